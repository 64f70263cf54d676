//! The proof that a strategy wins, which retraces the solver's work without its dead ends.
//!
//! It starts from a play that the loser wins. Each stage of preprocessing shows that the loser's
//! next goal holds in that play too. Then, from the innermost block out, no guard of the winner can
//! hold in it: the first that did would select its move, and that move wins. So the winner plays
//! false in those blocks, as the loser's abstractions assumed, and their refutations apply. The
//! last of them has no conditions, and is the contradiction.

use qbf_graph::{Edge, Encoding, Graph, Level, Node, Tag, Translation};
use qbf_proof::{ClauseId, Name, Named, Replay, Window, Writer};
use qcir_parse::Quantifier;
use rustc_hash::{FxHashMap, FxHashSet};

use super::build::{BlockOrigin, Origin};
use crate::game::Game;
use crate::portfolio::Portfolio;
use crate::preprocess::{Rule, Stage, StageProof, levels, nth_move, pairs};
use crate::search::Search;
use crate::wins::{Reason, Win, WinId};

/// The gates of the formula's matrix, in the order of their numbers.
pub(super) fn matrix_gates(portfolio: &Portfolio) -> Vec<Node> {
    let Stage { graph, matrices: [matrix, _], .. } = &portfolio.stages[0];
    let mut cone = graph.cone(&[*matrix]);
    cone.retain(|&node| graph.is_gate(node));
    cone
}

pub(super) struct Prover<'a, 's> {
    writer: &'a mut Writer,
    /// The strategy's graph.
    strategy: &'a mut Named<'s>,
    winner: Quantifier,
    /// The guard of each move as one node, and whether that is a gate made for the purpose.
    guards: FxHashMap<WinId, (Name, bool)>,
}

/// What the proof needs of one worker's search.
struct Worker<'a> {
    game: &'a Game,
    wins: &'a [Win],
    named: Named<'a>,
}

impl<'a, 's> Prover<'a, 's> {
    pub fn new(writer: &'a mut Writer, strategy: &'a mut Named<'s>, winner: Quantifier) -> Self {
        Self { writer, strategy, winner, guards: FxHashMap::default() }
    }

    pub fn prove(mut self, portfolio: &mut Portfolio, origin: &Origin, first_gate: usize) {
        let gates = matrix_gates(portfolio);
        let Portfolio { searches, stages, .. } = portfolio;
        let variables = searches[0].game.variables;
        let mut named = Named::with_variables(&stages[0].graph, variables);
        named.number(gates, first_gate);
        for (position, (stage, (copies, selectors))) in
            stages.iter().zip(&origin.stages).enumerate()
        {
            self.prove_stage(stage, &mut named, copies, selectors);
            if let Some(next) = stages.get(position + 1) {
                let is_exact = next.justification.as_ref().is_some_and(|why| why.substitutes());
                named = self.link(stage, &mut named, &next.graph, variables, is_exact);
            }
        }
        let last = stages.last().expect("the copy into layers");
        let (mut workers, mut solvers) = (Vec::new(), Vec::new());
        for Search { game, wins, abstractions, generaliser, .. } in searches {
            let named = match workers.first() {
                None => self.link(last, &mut named, &game.graph, variables, true),
                Some(Worker { named, .. }) => {
                    named.for_copy(&game.graph, 1 + variables.max(game.matrix.node().index()))
                }
            };
            workers.push(Worker { game, wins, named });
            solvers.push([abstractions, &mut generaliser.dual.by_level]);
        }
        drop(named);
        self.link_guards(&mut workers, origin);

        // By level: the refutations that its block is the last to need.
        let mut cores: Vec<Vec<ClauseId>> = vec![Vec::new(); origin.blocks.len()];
        for (level, block) in origin.blocks.iter().enumerate().rev() {
            let is_winners = workers[0].game.blocks[level].player == self.winner;
            for (index, trace) in &block.support.traces {
                let abstraction = &mut solvers[*index][usize::from(is_winners)][level];
                let Encoding { sat, nodes, .. } = &mut abstraction.encoding;
                let mut replay = Replay::new(sat.log(), trace, nodes);
                let Worker { game, wins, named } = &mut workers[*index];
                let (guards, winner, seed) = (&self.guards, self.winner, abstraction.seed);
                let mut constraint = |writer: &mut Writer, named: &mut Named<'_>, tag: Tag| {
                    let Some(id) = WinId::of_tag(tag) else {
                        prove_seed(writer, named, game, winner, level, seed);
                        return None;
                    };
                    guards.get(&id).and_then(|&(guard, is_gate)| is_gate.then_some(!guard))
                };
                replay.finish_with(self.writer, named, &mut constraint);
                for id in block.support.wins.iter().filter(|id| id.worker() == *index) {
                    let Win { guard, reason, .. } = &wins[id.position()];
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
                self.prove_moves(&mut workers, block);
            }
            if level > 0 {
                self.writer.drop(std::mem::take(&mut cores[level]));
            }
        }
    }

    fn prove_stage(
        &mut self,
        stage: &Stage,
        named: &mut Named<'_>,
        copies: &Translation,
        selectors: &[Edge],
    ) {
        let Some(justification) = &stage.justification else { return };
        let (mark, loser) = (self.writer.mark(), !self.winner);
        let goals = stage.matrices.map(|matrix| matrix.negate_if(loser == Quantifier::Forall));
        let own =
            || stage.rules.iter().filter(|&&(player, _)| player != loser).map(|(_, rule)| rule);
        let roots: Vec<Edge> = own().flat_map(Rule::edges).copied().collect();
        if justification.substitutes() {
            self.writer.declare(named, &roots);
        }
        if !roots.is_empty() {
            self.writer.link_cone(named, self.strategy, &roots, |node| copies.image(node.is(true)));
        }
        for rule in own() {
            if let Rule::Choice { variables, conditions } = rule {
                self.define_selectors(selectors);
                let goal = self.writer.name_of(named, !goals[0]);
                for (bits, &condition) in conditions.iter().enumerate() {
                    let reply = nth_move(variables, bits)
                        .map(|(node, value)| (node, Edge::constant(value)));
                    let mut pairs = pairs(self.writer, named, reply);
                    let condition = self.writer.name_of(named, condition);
                    self.writer.substitute(&[!condition], None, &mut pairs, 0, &[goal]);
                }
            }
        }
        justification.prove(&mut StageProof {
            writer: self.writer,
            named,
            loser,
            goals,
            rules: &stage.rules,
        });
        let goal = self.writer.name_of(named, goals[1]);
        self.writer.lemma(&[goal], &mut Window::default());
        self.writer.drop_since(mark);
    }

    /// Names the graph that a stage was copied into.
    fn link<'g>(
        &mut self,
        stage: &Stage,
        named: &mut Named<'_>,
        next: &'g Graph,
        variables: usize,
        is_exact: bool,
    ) -> Named<'g> {
        let mut next = Named::with_variables(next, variables).exactly(is_exact);
        self.writer
            .link_cone(named, &mut next, &stage.matrices[1..], |node| stage.images.get(node));
        next
    }

    /// Equates the guards and moves of the search with their copies in the strategy.
    fn link_guards(&mut self, workers: &mut [Worker<'_>], origin: &Origin) {
        let Worker { game, named, .. } = &mut workers[0];
        levels(self.writer, named, &game.blocks);
        let moves =
            || origin.blocks.iter().flat_map(|block| block.support.wins.iter().zip(&block.guards));
        for (index, Worker { wins, named, .. }) in workers.iter_mut().enumerate() {
            let (copies, mut roots) = (&origin.workers[index], Vec::new());
            let own = || moves().filter(|(id, _)| id.worker() == index);
            for (id, _) in own() {
                let Win { guard, reply, .. } = &wins[id.position()];
                roots.extend(guard);
                roots.extend(
                    reply
                        .iter()
                        .flatten()
                        .map(|&(_, edge)| edge)
                        .filter(|edge| !edge.is_constant()),
                );
            }
            self.writer.declare(named, &roots);
            self.writer.link_cone(named, self.strategy, &roots, |node| copies.image(node.is(true)));
            for (&id, &copy) in own() {
                let cube = &wins[id.position()].guard;
                let mut names = self.writer.names_of(named, cube);
                let guard = match names[..] {
                    [] => !Name::FALSE,
                    [only] => only,
                    _ => {
                        let (guard, copied) =
                            (self.writer.gate(&mut names), |&edge: &Edge| copies.image(edge));
                        let mut operands = cube.iter().filter_map(copied).collect();
                        self.writer.equate_conjunction(
                            guard,
                            self.strategy,
                            &mut operands,
                            copy,
                            &mut Window::of([guard]),
                        );
                        guard
                    }
                };
                self.guards.insert(id, (guard, names.len() > 1));
            }
        }
    }

    fn define_selectors(&mut self, selectors: &[Edge]) -> ClauseId {
        let names = self.writer.names_of(self.strategy, selectors);
        self.writer.define(&names.into_iter().flat_map(|name| [name, !name]).collect::<Vec<_>>())
    }

    /// Shows that none of the guards of a block holds, in the order of their priority.
    fn prove_moves(&mut self, workers: &mut [Worker<'_>], block: &BlockOrigin) {
        let mark = self.writer.mark();
        self.define_selectors(&block.selectors);
        let mut defined = FxHashSet::default();
        for (id, _) in
            block.support.wins.iter().zip(&block.guards).filter(|&(_, &copy)| copy != Edge::FALSE)
        {
            let Worker { game, wins, named } = &mut workers[id.worker()];
            let Win { guard: cube, level, reply, reason, narrowing } = &wins[id.position()];
            let (guard, is_gate) = self.guards[id];
            let (core, known) = match *reason {
                Reason::Substituted(core) => (core, &[][..]),
                Reason::Justified(core) => (core, &cube[..]),
                Reason::Refuted(_) | Reason::Dual(_) => {
                    self.writer.lemma(&[!guard], &mut Window::of(is_gate.then_some(guard)));
                    continue;
                }
            };
            if let Some(&(inner, true)) = core.and_then(|core| self.guards.get(&core)) {
                self.writer.define(&[!inner]);
            }
            let goal = [game.goal(self.winner)];
            let mut core = core.map_or(&goal[..], |core| &wins[core.position()].guard);
            if let Some(narrowing) = narrowing {
                let gates = narrowing.opened.iter().map(|&gate| !gate);
                let new: Vec<Edge> =
                    gates.filter(|&gate| defined.insert((id.worker(), gate))).collect();
                if !new.is_empty() {
                    let names = self.writer.names_of(named, &new);
                    self.writer.define(&names);
                }
                core = &narrowing.cube;
            }
            let core = self.writer.names_of(named, core);
            let known = known.iter().map(|edge| (edge.node(), Edge::constant(!edge.is_negated())));
            let mut pairs = pairs(self.writer, named, reply.iter().flatten().copied().chain(known));
            self.writer.substitute(&[!guard], is_gate.then_some(guard), &mut pairs, *level, &core);
        }
        self.writer.drop_since(mark);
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
