//! The game graph of a parity automaton.
//!
//! In a state the first player picks its part of the letter, of which only matters which edges it
//! leaves open. The second player then picks one of those. A third node carries the edge's priority.

use std::collections::BTreeMap;

use oxidd::{BooleanFunction, BooleanFunctionQuant};
use rustc_hash::FxHashMap;

use super::solve::Node;
use super::{Context, Move, Parity, unite};
use crate::automaton::Player;
use crate::diagram::{Abort, Bdd};

pub(super) struct Arena {
    /// The automaton's states come first.
    pub nodes: Vec<Node>,
    first: Player,
    /// By state and successor: the first player's letters, and the positions of the open edges.
    offers: Vec<Vec<(Vec<usize>, Bdd)>>,
}

impl Arena {
    pub fn new(
        context: &Context<'_>,
        parity: &Parity,
        first: Player,
        seeker: Player,
    ) -> Result<Self, Abort> {
        // Every cycle has an edge's node, so the others get a priority that never counts.
        let neutral = parity.0.iter().flatten().map(|edge| edge.priority).max().unwrap_or(0);
        let node = |is_even, priority, successors| Node { is_even, priority, successors };
        let mut nodes: Vec<_> =
            parity.0.iter().map(|_| node(first == seeker, neutral, Vec::new())).collect();
        let replies = context.cube(context.sides(first).1)?;
        let (mut offers, mut edge_nodes) = (Vec::new(), FxHashMap::default());
        for (state, moves) in parity.0.iter().enumerate() {
            let mut classes = BTreeMap::from([(Vec::new(), context.everything.clone())]);
            let mut targets = Vec::new();
            for (position, Move { guard, to, priority }) in moves.iter().enumerate() {
                targets.push(*edge_nodes.entry((*to, *priority)).or_insert_with(|| {
                    nodes.push(node(true, *priority, vec![*to]));
                    nodes.len() - 1
                }));
                let open = guard.exists(&replies)?;
                for (mut edges, letters) in std::mem::take(&mut classes) {
                    context.spend(1 + edges.len() / 16)?;
                    unite(&mut classes, edges.clone(), letters.and(&open.not()?)?)?;
                    edges.push(position);
                    unite(&mut classes, edges, letters.and(&open)?)?;
                }
            }
            for edges in classes.keys() {
                let number = nodes.len();
                nodes[state].successors.push(number);
                nodes.push(node(
                    first != seeker,
                    neutral,
                    edges.iter().map(|&at| targets[at]).collect(),
                ));
            }
            offers.push(classes.into_iter().collect());
        }
        Ok(Self { nodes, first, offers })
    }

    /// The letters with which a player follows `choices`, a successor by node, in a state it wins.
    pub fn allowed_letters(
        &self,
        context: &Context<'_>,
        parity: &Parity,
        choices: &[usize],
        player: Player,
        state: usize,
    ) -> Result<Bdd, Abort> {
        let chosen = |node: usize| {
            let position = self.nodes[node].successors.iter().position(|&to| to == choices[node]);
            position.expect("the winner has a choice wherever it gets")
        };
        if player == self.first {
            return Ok(self.offers[state][chosen(state)].1.clone());
        }
        let mut allowed = context.everything.not()?;
        for (&node, (edges, letters)) in
            self.nodes[state].successors.iter().zip(&self.offers[state])
        {
            allowed = allowed.or(&letters.and(&parity.0[state][edges[chosen(node)]].guard)?)?;
        }
        Ok(allowed)
    }
}
