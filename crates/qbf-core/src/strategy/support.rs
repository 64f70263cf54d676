//! Finds the wins and the SAT steps that a verdict rests on. Only those wins become the strategy.

use qbf_graph::{Axiom, Encoding, Level};
use qbf_sat::{Entry, Trace};
use rustc_hash::FxHashSet;

use crate::search::{Search, Verdict};
use crate::wins::{Reason, WinId};

/// What is needed of one block.
#[derive(Default)]
pub(super) struct Support {
    /// In the order in which they were found.
    pub wins: Vec<WinId>,
    /// For each worker whose SAT solver of this block is needed: the part of its log.
    pub traces: Vec<(usize, Trace)>,
}

/// The solver that has refuted the loser's block, or generalised the wins of the winner's.
pub(super) fn encoding_of(search: &mut Search, level: Level, is_winners: bool) -> &mut Encoding {
    let all =
        if is_winners { &mut search.generaliser.dual.by_level } else { &mut search.abstractions };
    &mut all[level as usize].encoding
}

/// By level, for so many of the outermost blocks.
pub(super) fn support(searches: &mut [Search], verdict: &Verdict, levels: usize) -> Vec<Support> {
    let mut blocks: Vec<Support> =
        searches[0].game.blocks.iter().map(|_| Support::default()).collect();
    let mut seen = FxHashSet::default();
    let mut need = |blocks: &mut [Support], searches: &[Search], id: WinId| {
        if seen.insert(id) {
            blocks[searches[id.worker()].wins[id.position()].level as usize].wins.push(id);
        }
    };
    verdict.win.into_iter().for_each(|id| need(&mut blocks, searches, id));
    if !searches[0].options.proofs && levels > 1 {
        // Without a log, any win may have been used.
        for (worker, search) in searches.iter().enumerate() {
            let inner = search.wins.iter().enumerate().filter(|(_, win)| win.level > 0);
            inner.for_each(|(position, _)| {
                need(&mut blocks, searches, WinId::new(worker, position))
            });
        }
    }
    // A win rests on deeper ones only, so a block's wins are all known when its turn comes.
    for level in 0..levels.min(blocks.len()) {
        let mut wins = std::mem::take(&mut blocks[level].wins);
        wins.sort_unstable();
        let mut conclusions = vec![Vec::new(); searches.len()];
        for &id in &wins {
            match searches[id.worker()].wins[id.position()].reason {
                Reason::Refuted(step) | Reason::Dual(step) => conclusions[id.worker()].push(step),
                Reason::Substituted(core) | Reason::Justified(core) => {
                    core.into_iter().for_each(|core| need(&mut blocks, searches, core));
                }
            }
        }
        let is_winners = searches[0].game.player(level as Level) == verdict.winner;
        for (worker, steps) in
            conclusions.into_iter().enumerate().filter(|(_, steps)| !steps.is_empty())
        {
            let log = encoding_of(&mut searches[worker], level as Level, is_winners).sat.log();
            let (trace, mut entry) = (log.trace(steps), Entry::default());
            let tag = |&axiom: &_| {
                log.read(axiom, &mut entry);
                Axiom(&entry).tag().and_then(WinId::of_tag)
            };
            let guards: Vec<WinId> = trace.axioms.iter().filter_map(tag).collect();
            guards.into_iter().for_each(|id| need(&mut blocks, searches, id));
            blocks[level].traces.push((worker, trace));
        }
        blocks[level].wins = wins;
    }
    blocks.truncate(levels);
    blocks
}
