//! The proof that a strategy from the search wins, which retraces the search without its dead ends.
//!
//! It starts from a play that the loser wins. From the innermost block out, no guard of the winner
//! can hold in that play: the first that did would select its move, and that move wins. So the winner
//! plays false in those blocks, as the loser's abstractions assumed, and their refutations apply.
//! The last of them has no conditions, and is the contradiction.

use qbf_graph::{Edge, Encoding, Level, Tag, Translation};
use qbf_proof::{ClauseId, Name, Named, Replay, Window, Writer};
use qcir_parse::Quantifier;
use rustc_hash::{FxHashMap, FxHashSet};

use super::support::Support;
use crate::certify::Prover;
use crate::engine::abstraction::search::Search;
use crate::engine::abstraction::wins::{Reason, Win, WinId};
use crate::game::Game;
use crate::game::stage::{levels, pairs};

pub(super) struct BlockOrigin {
    /// The winner's wins are in the order of their priority.
    pub support: Support,
    /// For the winner's block: the guard of each win, and the gates that select the move.
    pub guards: Vec<Edge>,
    pub selectors: Vec<Edge>,
}

struct Retracing<'a, 's, 'g> {
    prover: Prover<'a, 's>,
    game: &'g Game,
    wins: &'g [Win],
    named: Named<'g>,
    /// The guard of each move as one node, and whether that is a gate made for the purpose.
    guards: FxHashMap<WinId, (Name, bool)>,
}

pub(super) fn prove(
    mut prover: Prover<'_, '_>,
    search: &mut Search,
    origins: &[BlockOrigin],
    copies: &Translation,
) {
    let Search { game, wins, blocks, generaliser, .. } = search;
    let (named, winner) = (prover.enter(&game.graph, true), prover.winner);
    let mut proof = Retracing { prover, game, wins, named, guards: FxHashMap::default() };
    proof.link_guards(origins, copies);

    // By level: the refutations that its block is the last to need.
    let mut cores: Vec<Vec<ClauseId>> = vec![Vec::new(); origins.len()];
    for (level, origin) in origins.iter().enumerate().rev() {
        let is_winners = game.blocks[level].player == winner;
        if let Some(trace) = &origin.support.trace {
            let all = if is_winners { &mut generaliser.dual.by_level } else { &mut *blocks };
            let (seed, guards) = (all[level].seed, &proof.guards);
            let Encoding { sat, nodes, .. } = &mut all[level].encoding;
            let mut replay = Replay::new(sat.log(), trace, nodes);
            let mut constraint = |writer: &mut Writer, named: &mut Named<'_>, tag: Tag| {
                let Some(id) = WinId::of_tag(tag) else {
                    prove_seed(writer, named, game, winner, level, seed);
                    return None;
                };
                guards.get(&id).and_then(|&(guard, is_gate)| is_gate.then_some(!guard))
            };
            replay.finish_with(proof.prover.writer, &mut proof.named, &mut constraint);
            for Win { guard, reason, .. } in
                origin.support.wins.iter().map(|id| &wins[id.position()])
            {
                match *reason {
                    Reason::Refuted(step) => {
                        let user = game.graph.innermost(guard).unwrap_or(0);
                        cores[user as usize].push(replay.clause(step));
                    }
                    Reason::Dual(step) => cores[level].push(replay.clause(step)),
                    Reason::Substituted(_) | Reason::Justified(_) => {}
                }
            }
        }
        if is_winners {
            proof.prove_moves(origin);
        }
        if level > 0 {
            proof.prover.writer.drop(std::mem::take(&mut cores[level]));
        }
    }
}

impl Retracing<'_, '_, '_> {
    /// Equates the guards and moves of the search with their copies in the strategy.
    fn link_guards(&mut self, origins: &[BlockOrigin], copies: &Translation) {
        let Self { prover: Prover { writer, strategy, .. }, game, wins, named, guards } = self;
        levels(writer, named, &game.blocks);
        let moves =
            || origins.iter().flat_map(|block| block.support.wins.iter().zip(&block.guards));
        let mut roots = Vec::new();
        for Win { guard, reply, .. } in moves().map(|(id, _)| &wins[id.position()]) {
            let functions = reply.iter().flatten().map(|&(_, edge)| edge);
            roots.extend(guard);
            roots.extend(functions.filter(|edge| !edge.is_constant()));
        }
        writer.declare(named, &roots);
        writer.link_cone(named, strategy, &roots, |node| copies.image(node.is(true)));
        for (&id, &copy) in moves() {
            let cube = &wins[id.position()].guard;
            let mut names = writer.names_of(named, cube);
            let guard = match names[..] {
                [] => !Name::FALSE,
                [only] => only,
                _ => {
                    let guard = writer.gate(&mut names);
                    let mut operands = cube.iter().filter_map(|&it| copies.image(it)).collect();
                    let window = &mut Window::of([guard]);
                    writer.equate_conjunction(guard, strategy, &mut operands, copy, window);
                    guard
                }
            };
            guards.insert(id, (guard, names.len() > 1));
        }
    }

    /// Shows that none of the guards of a block holds, in the order of their priority.
    fn prove_moves(&mut self, block: &BlockOrigin) {
        let mark = self.prover.writer.mark();
        self.prover.define_selectors(&block.selectors);
        let Self { prover: Prover { writer, winner, .. }, game, wins, named, guards } = self;
        let mut defined = FxHashSet::default();
        let moves = block.support.wins.iter().zip(&block.guards);
        for (id, _) in moves.filter(|&(_, &copy)| copy != Edge::FALSE) {
            let Win { guard: cube, level, reply, reason, narrowing } = &wins[id.position()];
            let (guard, is_gate) = guards[id];
            let (core, known) = match *reason {
                Reason::Substituted(core) => (core, &[][..]),
                Reason::Justified(core) => (core, &cube[..]),
                Reason::Refuted(_) | Reason::Dual(_) => {
                    writer.lemma(&[!guard], &mut Window::of(is_gate.then_some(guard)));
                    continue;
                }
            };
            if let Some(&(inner, true)) = core.and_then(|core| guards.get(&core)) {
                writer.define(&[!inner]);
            }
            let goal = [game.goal(*winner)];
            let mut core = core.map_or(&goal[..], |core| &wins[core.position()].guard);
            if let Some(narrowing) = narrowing {
                let gates = narrowing.opened.iter().map(|&gate| !gate);
                let new: Vec<Edge> = gates.filter(|&gate| defined.insert(gate)).collect();
                if !new.is_empty() {
                    let names = writer.names_of(named, &new);
                    writer.define(&names);
                }
                core = &narrowing.cube;
            }
            let core = writer.names_of(named, core);
            let known = known.iter().map(|edge| (edge.node(), Edge::constant(!edge.is_negated())));
            let mut pairs = pairs(writer, named, reply.iter().flatten().copied().chain(known));
            writer.substitute(&[!guard], is_gate.then_some(guard), &mut pairs, *level, &core);
        }
        writer.drop_since(mark);
    }
}

/// Shows that the loser's goal holds with false for the winner's inner variables.
fn prove_seed(
    writer: &mut Writer,
    named: &mut Named<'_>,
    game: &Game,
    winner: Quantifier,
    level: usize,
    seed: Edge,
) {
    let goal = game.goal(!winner);
    if seed != goal {
        let inner = game.blocks[level..].iter().filter(|block| block.player == winner);
        let values = inner.flat_map(|block| &block.variables).map(|&node| (node, Edge::FALSE));
        let mut pairs = pairs(writer, named, values);
        let [seed, goal] = [seed, goal].map(|edge| writer.name_of(named, edge));
        writer.substitute(&[seed], None, &mut pairs, level as Level + 1, &[!goal]);
    }
}
