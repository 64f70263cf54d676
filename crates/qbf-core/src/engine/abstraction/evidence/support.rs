//! Finds the wins and the SAT steps that a verdict rests on. Only those wins become the strategy.

use qbf_graph::{Axiom, Level};
use qbf_sat::{Entry, Trace};
use qcir_parse::Quantifier;
use rustc_hash::FxHashSet;

use crate::engine::abstraction::search::Search;
use crate::engine::abstraction::wins::{Reason, Win, WinId};

/// What is needed of one block.
#[derive(Default)]
pub(super) struct Support {
    /// In the order in which they were found.
    pub wins: Vec<WinId>,
    /// If its SAT solver is needed: the part of its log.
    pub trace: Option<Trace>,
}

/// By level. `last` is the win that states the verdict.
pub(super) fn support(
    search: &mut Search,
    winner: Quantifier,
    last: Option<WinId>,
) -> Vec<Support> {
    let mut blocks: Vec<Support> = search.game.blocks.iter().map(|_| Support::default()).collect();
    let mut seen = FxHashSet::default();
    let mut need = |blocks: &mut [Support], wins: &[Win], id: WinId| {
        if seen.insert(id) {
            blocks[wins[id.position()].level as usize].wins.push(id);
        }
    };
    last.into_iter().for_each(|id| need(&mut blocks, &search.wins, id));
    if !search.options.proofs {
        // Without a log, any move with which the winner has won an inner block may have been used.
        for (position, win) in search.wins.iter().enumerate() {
            if win.level > 0 && win.reply.is_some() && search.game.player(win.level) == winner {
                need(&mut blocks, &search.wins, WinId::new(position));
            }
        }
        return blocks;
    }
    // A win rests on deeper ones only, so a block's wins are all known when its turn comes.
    for level in 0..blocks.len() {
        let (mut wins, mut conclusions) = (std::mem::take(&mut blocks[level].wins), Vec::new());
        wins.sort_unstable();
        for &id in &wins {
            match search.wins[id.position()].reason {
                Reason::Refuted(step) | Reason::Dual(step) => conclusions.push(step),
                Reason::Substituted(core) | Reason::Justified(core) => {
                    core.into_iter().for_each(|core| need(&mut blocks, &search.wins, core));
                }
            }
        }
        if !conclusions.is_empty() {
            // The loser's block was refuted, and the winner's wins were generalised by its dual.
            let is_winners = search.game.player(level as Level) == winner;
            let all =
                if is_winners { &mut search.generaliser.dual.by_level } else { &mut search.blocks };
            let log = all[level].encoding.sat.log();
            let (trace, mut entry) = (log.trace(conclusions), Entry::default());
            for &axiom in &trace.axioms {
                log.read(axiom, &mut entry);
                let guard = Axiom(&entry).tag().and_then(WinId::of_tag);
                guard.into_iter().for_each(|id| need(&mut blocks, &search.wins, id));
            }
            blocks[level].trace = Some(trace);
        }
        blocks[level].wins = wins;
    }
    blocks
}
