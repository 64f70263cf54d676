//! The proof that a strategy from a tree interpolant wins. It walks down the tree, and shows from
//! the leaves up that no interpolant on the way is false.
//!
//! All copies of a variable are the one variable of the play here. That is why each vertex gets a
//! scope of its own, in which its lemmas speak of its copies alone.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use qbf_graph::{Edge, Level};
use qbf_proof::{SMALL_WINDOW, Window};
use rustc_hash::FxHashSet;

use super::interpolation::{Interpolant, Lemma};
use super::selection::Selection;
use super::tree::{ROOT, Vertex, path};
use crate::game::Block;
use crate::game::stage::{Justification, StageProof, levels, pairs};

pub(super) struct Descent {
    pub blocks: Vec<Block>,
    pub vertices: Vec<Vertex>,
    pub interpolants: Vec<Interpolant>,
    pub selection: Selection,
}

impl Justification for Descent {
    fn prove(&self, proof: &mut StageProof<'_, '_>) {
        let Selection { interpolants, children, gates, .. } = &self.selection;
        levels(proof.writer, proof.named, &self.blocks);
        proof.define(&gates.iter().flat_map(|&gate| [gate, !gate]).collect::<Vec<_>>());
        let mut stack = vec![(ROOT, children[ROOT].iter())];
        while let Some((vertex, rest)) = stack.last_mut() {
            if let Some(&child) = rest.next() {
                // The earlier children's interpolants hold, so the strategy goes to this one.
                let is_false = proof.writer.name_of(proof.named, !interpolants[child]);
                proof.writer.assume(is_false);
                stack.push((child, children[child].iter()));
                continue;
            }
            let vertex = *vertex;
            stack.pop();
            self.refute(proof, vertex);
            if vertex != ROOT {
                proof.writer.discharge();
            }
        }
    }

    fn substitutes(&self) -> bool {
        true
    }
}

impl Descent {
    /// Derives a contradiction where the children's interpolants hold, and that of the vertex fails.
    fn refute(&self, proof: &mut StageProof<'_, '_>, vertex: usize) {
        let Selection { interpolants, children, .. } = &self.selection;
        let known: Vec<Edge> = children[vertex].iter().map(|&child| interpolants[child]).collect();
        if known == [Edge::FALSE] {
            return;
        }
        proof.define(&known);
        if let Some(goal) = self.vertices[vertex].goal {
            let StageProof { writer, named, goals, .. } = proof;
            let moves = path(&self.vertices, vertex).map(|at| &self.vertices[at]);
            let mut pairs = pairs(writer, named, moves.flat_map(|at| at.values(&self.blocks)));
            let [copy, goal] = [goal, goals[0]].map(|edge| writer.name_of(named, edge));
            writer.substitute(&[copy], None, &mut pairs, self.vertices[1].level as Level, &[!goal]);
        }
        write_lemmas(proof, &self.interpolants[vertex].lemmas);
        proof.lemma(&[], &[interpolants[vertex]]);
    }
}

fn write_lemmas(proof: &mut StageProof<'_, '_>, lemmas: &[Lemma]) {
    let (mut held, mut defined) = (BinaryHeap::new(), FxHashSet::default());
    for &Lemma { ref clause, ref gates, step, last_use, is_given } in lemmas {
        let StageProof { writer, named, .. } = proof;
        let mut unused = Vec::new();
        while let Some(&Reverse((_, id))) = held.peek().filter(|Reverse((end, _))| *end < step) {
            held.pop();
            unused.push(id);
        }
        writer.drop(unused);
        // Many given clauses may rest on one wide gate, which is therefore defined only once.
        let is_wide =
            |edge: &Edge| is_given && named.graph.operands(edge.node()).len() > SMALL_WINDOW;
        let (mut wide, narrow): (Vec<Edge>, Vec<Edge>) = gates.iter().copied().partition(is_wide);
        wide.retain(|&edge| defined.insert(edge));
        if !wide.is_empty() {
            let both: Vec<Edge> = wide.iter().flat_map(|&edge| [edge, !edge]).collect();
            let names = writer.names_of(named, &both);
            writer.define(&names);
        }
        let mut window = Window::of(writer.names_of(named, &narrow));
        let clause = writer.names_of(named, clause);
        let id = writer.lemma(&clause, &mut window);
        held.extend(last_use.map(|end| Reverse((end, id))));
    }
}
