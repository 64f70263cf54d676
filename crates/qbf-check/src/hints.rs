//! Reads the hints in a certificate's comment. They are claims, to be proved before any use.
//!
//! The manual's page on certificates has the format. Version 1 is version 2 without lists.

use qcir_parse::aiger::Aiger;

use crate::prove::{Edge, Graph, Lemma, Method, Stage};

/// `None` if there are no hints of a known version, or one of them is malformed. `edges` holds the
/// edge of each variable of the circuit.
pub(crate) fn parse(circuit: &Aiger, edges: &[Edge], graph: &mut Graph) -> Option<Vec<Stage>> {
    let mut lines = circuit.comment.lines().map(str::split_ascii_whitespace);
    lines.find(|words| ["1", "2"].iter().any(|version| words.clone().eq(["hints", version])))?;
    let (mut stages, mut gates, mut numbers) = (Vec::new(), Vec::new(), Vec::new());
    let mut stage = Stage::default();
    for mut words in lines {
        let kind = words.next();
        numbers.clear();
        for word in words {
            numbers.push(word.parse::<u32>().ok()?);
        }
        let edge = |&literal: &u32| {
            let edge = match (literal as usize / 2).checked_sub(edges.len()) {
                Some(gate) => *gates.get(gate)?,
                None => edges[circuit.renumbered(literal & !1)? as usize / 2],
            };
            Some(edge.negate_if(literal % 2 == 1))
        };
        let edges_of = |literals: &[u32]| literals.iter().map(edge).collect::<Option<Vec<_>>>();
        let count = stage.lemmas.len();
        // Only earlier lemmas can be named, so no argument goes in a circle.
        let earlier = |&number: &u32| (number as usize).checked_sub(1).filter(|&at| at < count);
        match (kind?, &numbers[..]) {
            ("a", [own, left, right]) if *own as usize == 2 * (edges.len() + gates.len()) => {
                gates.push(graph.and(edge(left)?, edge(right)?));
            }
            ("g", [goal]) => {
                stages.push(Stage { goal: Some(edge(goal)?), ..std::mem::take(&mut stage) })
            }
            ("r", premises) => {
                let premises = premises.iter().map(earlier).collect::<Option<_>>()?;
                stage.begin_list(Method::Refutations { premises });
            }
            ("m", choices) => {
                stage.begin_list(Method::Moves { choices: edges_of(choices)? });
            }
            ("h", cube) | ("w", [0, cube @ ..]) => {
                stage.lemmas.push(Lemma { cube: edges_of(cube)?, core: None })
            }
            ("w", [core, cube @ ..]) => {
                stage.lemmas.push(Lemma { cube: edges_of(cube)?, core: Some(earlier(core)?) })
            }
            _ => return None,
        }
    }
    stages.push(stage);
    Some(stages)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// For each stage, how many lemmas and lists it has.
    fn shape(hints: &str) -> Option<Vec<(usize, usize)>> {
        let text = format!("aag 2 2 0 1 0\n2\n4\n1\nc\nSAT\n{hints}");
        let circuit = Aiger::from_bytes(text.as_bytes()).unwrap();
        let edges = [Edge::FALSE, Edge::input(0), Edge::input(1)];
        let stages = parse(&circuit, &edges, &mut Graph::with_inputs(2))?;
        Some(stages.iter().map(|stage| (stage.lemmas.len(), stage.lists.len())).collect())
    }

    #[test]
    fn both_versions_are_read_and_others_ignored() {
        assert_eq!(shape("hints 1\na 6 2 5\nh 6\nh 2 4\ng 7\nh 3\n"), Some(vec![(2, 0), (1, 0)]));
        assert_eq!(shape("hints 2\nr\nh 2 4\nm\nw 1 2\nr 2\nh\ng 3\n"), Some(vec![(3, 3), (0, 0)]));
        assert_eq!(shape("hints 3\nh 2\n"), None);
    }

    #[test]
    fn only_earlier_lemmas_of_the_stage_can_be_named() {
        for hints in ["m\nw 1 2", "h 2\nr 2\nh 4", "h 2\nr 0", "h 2\ng 4\nm\nw 1 2"] {
            assert_eq!(shape(&format!("hints 2\n{hints}\n")), None, "{hints}");
        }
    }
}
