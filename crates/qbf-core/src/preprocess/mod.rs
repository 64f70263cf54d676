//! Removing variables before the search.
//!
//! Every pass rests on one rule: a player's variables may be replaced by functions of variables
//! that are not quantified further in, if in no play the player is worse off for it. If that player
//! wins, the functions become part of the strategy. If the opponent wins, its strategy ignores the
//! variables and wins against any other values all the more. So certificates always survive.
//!
//! Each pass leaves a [`Stage`], which holds those functions and the pass's part of the proof.

mod constraints;
mod definitions;
mod diagrams;
mod elimination;
mod expansion;
mod factoring;
mod forcing;
mod inprocessing;
mod instantiation;
mod literals;
mod occurrences;
mod order;
mod peeling;
mod stage;
mod synthesis;
mod trivial;
mod tseitin;

use qbf_tuning::{LARGE_GAIN, MAX_ROUNDS, MIN_GAIN};
use qcir_parse::{Formula, Quantifier};

pub(crate) use inprocessing::Inprocessor;
use stage::Justification;
pub(crate) use stage::{Rule, Stage, StageProof, levels, nth_move, pairs};

use crate::game::{Game, Images};
use crate::options::{Options, Technique};
use crate::statistics::Statistics;
use qbf_graph::{Edge, Graph, Level, Node, Substitution};
use qbf_sat::{Stop, Stopped};

struct Preprocessor<'a> {
    game: Game,
    stages: Vec<Stage>,
    keeps_proofs: bool,
    /// Whether the outer block must stay as it is, for assumptions to refer to.
    frozen: bool,
    statistics: &'a mut Statistics,
    stop: &'a Stop,
}

/// The simplified game on a layered graph, and how to play the variables that it has lost.
pub(crate) fn preprocess(
    formula: &Formula,
    options: &Options,
    frozen: bool,
    statistics: &mut Statistics,
    stop: &Stop,
) -> Result<(Game, Vec<Stage>), Stopped> {
    let (game, keeps_proofs) = (Game::new(formula), options.proofs);
    let mut preprocessor =
        Preprocessor { game, stages: Vec::new(), keeps_proofs, frozen, statistics, stop };
    preprocessor.reorder();
    if options.uses(Technique::Definitions) {
        preprocessor.recover_gates();
    }
    if options.uses(Technique::Factoring) {
        preprocessor.factor_clauses();
    }
    let mut synthesis_limit = usize::MAX;
    for _ in 0..MAX_ROUNDS {
        stop.check()?;
        if !preprocessor.round(options, &mut synthesis_limit)? {
            break;
        }
    }
    preprocessor.rebuild(Graph::layered);
    let Preprocessor { game, stages, .. } = preprocessor;
    statistics.blocks = game.blocks.len() as u64;
    statistics.variables = game.open_variables() as u64;
    statistics.gates = (game.graph.len() - game.variables - 1) as u64;
    tracing::info!(variables = statistics.variables, gates = statistics.gates, "searching");
    Ok((game, stages))
}

impl Preprocessor<'_> {
    /// Returns whether the game changed enough for another round. Synthesis is tried if the
    /// innermost block has at most `synthesis_limit` variables.
    fn round(&mut self, options: &Options, synthesis_limit: &mut usize) -> Result<bool, Stopped> {
        let before = self.game.open_variables();
        if options.uses(Technique::Literals) {
            self.fix_literals();
        }
        // Synthesis comes first, as it needs the constraints in the shape that the user gave them.
        // Variables that stand for gates can defeat it, so it gets one more try once most are gone.
        let innermost = self.game.blocks.last().map_or(0, |block| block.variables.len());
        if innermost <= *synthesis_limit && options.uses(Technique::Synthesis) {
            let is_first = std::mem::take(synthesis_limit) == usize::MAX;
            if self.synthesise_innermost()? {
                return Ok(true);
            }
            *synthesis_limit = if is_first { innermost / 2 } else { 0 };
        }
        if options.uses(Technique::Definitions) {
            for player in [Quantifier::Exists, Quantifier::Forall] {
                self.substitute_definitions(player)?;
            }
        }
        let removed = before - self.game.open_variables();
        let gain = if self.game.graph.size() < LARGE_GAIN.0 { MIN_GAIN } else { LARGE_GAIN.1 };
        Ok(removed > before / gain
            || (options.uses(Technique::Expansion) && self.expand_innermost()?))
    }

    fn may_remove(&self, level: usize) -> bool {
        level > 0 || !self.frozen
    }

    /// The substitution of the functions, each of which may read the variables of those before it,
    /// and the rules that play them.
    fn substitution(
        &mut self,
        functions: &[(Node, Edge)],
    ) -> (Substitution, Vec<(Quantifier, Rule)>) {
        let (Game { graph, blocks, .. }, mut substitution) =
            (&mut self.game, Substitution::default());
        let rule = |&(variable, function): &(Node, Edge)| {
            let function = substitution.apply(graph, function, 0);
            substitution.set(variable, function);
            (
                blocks[graph.level(variable.is(true)) as usize].player,
                Rule::Function(variable, function),
            )
        };
        let rules = functions.iter().map(rule).collect();
        (substitution, rules)
    }

    /// Makes an edge of the current graph the new matrix.
    fn commit(
        &mut self,
        matrix: Edge,
        rules: Vec<(Quantifier, Rule)>,
        why: impl Justification + 'static,
    ) {
        let before = std::mem::replace(&mut self.game.matrix, matrix);
        let next = self.game.rebuilt(self.frozen, Graph::new);
        self.advance(next, [before, matrix], rules, Some(Box::new(why)));
    }

    /// Moves the game to a fresh graph, which drops what failed passes have left behind.
    fn rebuild(&mut self, new_graph: fn(Vec<Level>) -> Graph) {
        let next = self.game.rebuilt(self.frozen, new_graph);
        self.advance(next, [self.game.matrix; 2], Vec::new(), None);
    }

    /// Rebuilds the game with its gates in an order of our own. Their numbers decide what the SAT
    /// solvers see first and what lies together in memory, which should not be up to the file.
    fn reorder(&mut self) {
        let Game { graph, matrix, .. } = &self.game;
        let next = self.game.rebuilt_in_order(graph.depth_first(*matrix), self.frozen, Graph::new);
        self.advance(next, [*matrix; 2], Vec::new(), None);
    }

    fn advance(
        &mut self,
        (next, images): (Game, Images),
        matrices: [Edge; 2],
        rules: Vec<(Quantifier, Rule)>,
        justification: Option<Box<dyn Justification>>,
    ) {
        let mut graph = std::mem::replace(&mut self.game, next).graph;
        debug_assert!(
            rules.iter().all(|(_, rule)| rule.is_causal(&graph)),
            "a rule reads no later block"
        );
        graph.shrink();
        if !rules.is_empty() {
            let Statistics { fixed, defined, synthesised, expanded, .. } = *self.statistics;
            let (blocks, size) = (self.game.blocks.len(), self.game.graph.size());
            tracing::info!(fixed, defined, synthesised, expanded, blocks, size, "preprocessed");
        }
        let stage = Stage { graph, matrices, rules, justification, images };
        if self.keeps_proofs {
            self.stages.push(stage);
        } else if !stage.rules.is_empty() {
            self.stages.push(stage.without_proof(self.game.variables));
        }
    }
}
