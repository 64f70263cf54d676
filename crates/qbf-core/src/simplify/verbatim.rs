//! The version that keeps a formula's own gates, so that guesses about its words can refer to them.
//! An instance is easy to refute mostly because its gates hash to those of the outer terms.

use std::sync::Arc;

use qbf_graph::{Edge, Graph, Translation};
use qcir_parse::Formula;

use super::simplifier::Simplifier;
use crate::game::{Outer, Version};
use crate::options::Options;

/// `None` if there is nothing to guess.
pub(crate) fn verbatim(formula: &Formula, options: &Options) -> Option<Version> {
    if formula.guesses.words.is_empty() {
        return None;
    }
    let (old, edge) = Graph::of_gates(formula);
    // The images of the stage are needed, whether a proof is or not.
    let options = Options { proofs: true, ..options.clone() };
    let (mut version, _) = Simplifier::new(Version::of(formula, Outer::Free), &options).finish();
    let (images, mut translation) = (&version.history.0[0].images, Translation::default());
    let mut is_open = vec![false; 1 + version.game.variables];
    version
        .game
        .blocks
        .iter()
        .flat_map(|it| &it.variables)
        .for_each(|it| is_open[it.index()] = true);
    for node in old.nodes().skip(1) {
        let is_gone = is_open.get(node.index()) == Some(&false);
        let image = if is_gone { Some(Edge::FALSE) } else { images.get(node) };
        image.into_iter().for_each(|image| translation.set(node, image));
    }
    let guesses =
        formula.guesses.map(|lit| translation.copy(&old, edge(lit), &mut version.game.graph));
    version.guesses = Some(Arc::new(guesses));
    (version.game.blocks.len() > 1).then_some(version)
}
