//! Reads the hints in a certificate's comment. They are claims, to be proved before any use.
//!
//! The lines after `hints 1` are `a LHS LEFT RIGHT` for a further AND gate, `h LITERAL...` for a
//! cube in which the next goal holds, and `g LITERAL` for a goal. The real goal comes last.

use qcir_parse::aiger::Aiger;

use crate::prove::{Edge, Graph, Stage};

/// `None` if there are no hints of a known version, or one of them is malformed. `edges` holds the
/// edge of each variable of the circuit.
pub(crate) fn parse(circuit: &Aiger, edges: &[Edge], graph: &mut Graph) -> Option<Vec<Stage>> {
    let mut lines = circuit.comment.lines().map(str::split_ascii_whitespace);
    lines.find(|words| words.clone().eq(["hints", "1"]))?;
    let (mut stages, mut gates, mut literals) = (Vec::new(), Vec::new(), Vec::new());
    let mut cubes = Vec::new();
    for mut words in lines {
        let kind = words.next();
        literals.clear();
        for word in words {
            literals.push(word.parse::<u32>().ok()?);
        }
        let edge = |&literal: &u32| {
            let edge = match (literal as usize / 2).checked_sub(edges.len()) {
                Some(gate) => *gates.get(gate)?,
                None => edges[circuit.renumbered(literal & !1)? as usize / 2],
            };
            Some(edge.negate_if(literal % 2 == 1))
        };
        match (kind?, &literals[..]) {
            ("a", [own, left, right]) if *own as usize == 2 * (edges.len() + gates.len()) => {
                gates.push(graph.and(edge(left)?, edge(right)?));
            }
            ("g", [goal]) => {
                stages.push(Stage { goal: Some(edge(goal)?), cubes: std::mem::take(&mut cubes) })
            }
            ("h", cube) => cubes.push(cube.iter().map(edge).collect::<Option<_>>()?),
            _ => return None,
        }
    }
    stages.push(Stage { goal: None, cubes });
    Some(stages)
}
