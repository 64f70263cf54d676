//! Writes a picture as SVG, so that no other program is needed to look at it.

use layout::backends::svg::SVGWriter;
use layout::core::base::Orientation;
use layout::core::color::Color;
use layout::core::style::{LineStyleKind, StyleAttr};
use layout::std_shapes::render::get_shape_size;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;

use super::{Node, Picture, Shape, ink};
use crate::strategy::Status;

/// The time for untangling and aligning grows with the cube of the size. A larger picture has its
/// nodes in plain rows.
const TIDIED_ARCS: usize = 300;
const FONT_SIZE: usize = 14;
const FLOW: Orientation = Orientation::TopToBottom;

pub(super) fn write(picture: &Picture) -> String {
    let mut graph = VisualGraph::new(FLOW);
    // The library would otherwise search the whole graph for cycles after each arc.
    graph.dag.set_validate(false);
    let nodes: Vec<_> = picture.nodes.iter().map(|node| graph.add_node(element(node))).collect();
    for &(from, to, status) in &picture.arcs {
        let is_dashed = status == Status::Forbidden;
        let line_style = if is_dashed { LineStyleKind::Dashed } else { LineStyleKind::Normal };
        let arrow = Arrow { line_style, look: look(status, None), ..Arrow::default() };
        graph.add_edge(arrow, nodes[from], nodes[to]);
    }
    let mut writer = SVGWriter::new();
    let is_plain = picture.arcs.len() > TIDIED_ARCS;
    graph.do_it(false, is_plain, is_plain, &mut writer);
    // Without a background the arcs would vanish on a dark page.
    writer.finalize().replacen("<svg ", "<svg style=\"background:#fff\" ", 1)
}

fn look(status: Status, fill: Option<&str>) -> StyleAttr {
    StyleAttr::new(Color::fast(ink(status)), 1, fill.map(Color::fast), 0, FONT_SIZE)
}

/// The writer escapes markup, and names hold no control characters.
fn element(node: &Node) -> Element {
    let token =
        if matches!(node.shape, Shape::Place { marked: true, .. }) { "\n\u{25cf}" } else { "" };
    let label = format!("{}{token}", node.label);
    let shape = match node.shape {
        Shape::Place { bad: true, .. } => ShapeKind::DoubleCircle(label),
        Shape::Place { .. } => ShapeKind::Circle(label),
        Shape::Transition => ShapeKind::Box(label),
    };
    let size = get_shape_size(FLOW, &shape, FONT_SIZE, false);
    let mut element = Element::create(shape, look(node.status, Some(node.fill())), FLOW, size);
    element.properties =
        (node.status == Status::Forbidden).then(|| "stroke-dasharray=\"5,5\"".into());
    element
}
