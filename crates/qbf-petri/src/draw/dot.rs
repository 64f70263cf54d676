//! Writes a picture for Graphviz.

use super::{Picture, Shape, ink};
use crate::strategy::Status;

pub(super) fn write(picture: &Picture) -> String {
    let mut text = format!("digraph net {{\n  label={};\n", quoted(&picture.title));
    let dashes = |status| if status == Status::Forbidden { "dashed" } else { "solid" };
    for (index, node) in picture.nodes.iter().enumerate() {
        let (shape, token) = match node.shape {
            Shape::Place { bad, marked, .. } => {
                (if bad { "doublecircle" } else { "circle" }, if marked { "&#9679;" } else { "" })
            }
            Shape::Transition => ("square", ""),
        };
        text += &format!(
            "  n{index} [xlabel={}, label=\"{token}\", shape={shape}, width=0.35, fixedsize=true, \
             style=\"filled,{}\", fillcolor=\"{}\", color=\"{ink}\", fontcolor=\"{ink}\"];\n",
            quoted(&node.label),
            dashes(node.status),
            node.fill(),
            ink = ink(node.status),
        );
    }
    for &(from, to, status) in &picture.arcs {
        text +=
            &format!("  n{from} -> n{to} [style={}, color=\"{}\"];\n", dashes(status), ink(status));
    }
    text + "  nodesep=0.8;\n}\n"
}

/// Graphviz expands backslash sequences and character entities in labels.
fn quoted(text: &str) -> String {
    let text = text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", text.replace(char::is_control, " "))
}
