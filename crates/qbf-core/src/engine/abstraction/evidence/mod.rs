//! Reading the strategy off the wins, block by block from the outside in.

mod proof;
mod support;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use qbf_graph::{Edge, Node, Translation};

use super::search::{Search, Verdict};
use super::wins::WinId;
use crate::certify::decision_list::{DecisionList, group};
use crate::certify::{Derivation, Evidence, Functions, Prover};
use proof::BlockOrigin;
use support::{Support, support};

pub(super) fn lock(search: &Mutex<Search>) -> MutexGuard<'_, Search> {
    search.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) struct Conclusion {
    pub search: Arc<Mutex<Search>>,
    pub verdict: Verdict,
}

/// Where the parts of a strategy came from. Its proof follows this.
struct Origin {
    search: Arc<Mutex<Search>>,
    /// By level.
    blocks: Vec<BlockOrigin>,
    /// The way from the search's graph into the strategy's.
    copies: Translation,
}

impl Evidence for Conclusion {
    fn add_functions(&self, functions: &mut Functions) -> Box<dyn Derivation> {
        let (mut search, winner) = (lock(&self.search), self.verdict.winner);
        let last = search.final_win(&self.verdict);
        let (mut copies, mut blocks) = (Translation::default(), Vec::new());
        for (level, support) in support(&mut search, winner, last).into_iter().enumerate() {
            let block = &search.game.blocks[level];
            blocks.push(if block.player == winner {
                // The default move is needed only where a seed relied on it, and seeds look inwards.
                let default = (level > 0).then_some(&block.variables[..]);
                add_block(functions, &search, &mut copies, support, default)
            } else {
                BlockOrigin { support, guards: Vec::new(), selectors: Vec::new() }
            });
        }
        Box::new(Origin { search: self.search.clone(), blocks, copies })
    }
}

impl Derivation for Origin {
    fn prove(&self, prover: Prover<'_, '_>) {
        proof::prove(prover, &mut lock(&self.search), &self.blocks, &self.copies);
    }
}

/// Sets the functions of one of the winner's blocks. Where no guard holds, it plays false for the
/// `default` variables.
fn add_block(
    functions: &mut Functions,
    search: &Search,
    copies: &mut Translation,
    mut support: Support,
    default: Option<&[Node]>,
) -> BlockOrigin {
    let win = |id: WinId| &search.wins[id.position()];
    let mut copy = |edge: Edge| functions.copy(&search.game.graph, copies, edge);
    let groups = group(support.wins.iter().map(|&id| {
        win(id).reply.iter().flatten().map(|&(variable, edge)| (variable, copy(edge))).collect()
    }));
    let cube = |&id: &WinId| win(id).guard.iter().map(|&edge| copy(edge)).collect();
    let mut cubes: Vec<Vec<Edge>> = support.wins.iter().map(cube).collect();
    let (mut list, mut wins, mut guards) =
        (DecisionList::new(&mut functions.graph), Vec::new(), Vec::new());
    for group in groups {
        let start = guards.len();
        for position in group.entries {
            guards.push(list.graph.and_in_place(&mut cubes[position]));
            wins.push(support.wins[position]);
        }
        list.push(&guards[start..], group.reply);
    }
    if let Some(variables) = default {
        list.push(&[Edge::TRUE], variables.iter().map(|&node| (node, Edge::FALSE)).collect());
    }
    support.wins = wins;
    let (reply, selectors) = list.fold();
    functions.set(reply);
    BlockOrigin { support, guards, selectors }
}
