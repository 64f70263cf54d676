//! Removing variables before the search.
//!
//! Every pass rests on one rule: a player's variables may be replaced by functions of variables
//! that are not quantified further in, if in no play the player is worse off for it. If that player
//! wins, the functions become part of the strategy. If the opponent wins, its strategy ignores the
//! variables and wins against any other values all the more. So certificates always survive.

mod constraints;
mod definitions;
mod expansion;
mod forcing;
mod literals;
mod occurrences;
mod synthesis;
mod tseitin;

use qcir_parse::{Formula, Quantifier};

pub(crate) use expansion::nth_move;

use crate::game::Game;
use crate::graph::{Edge, Graph, Node, Substitution, Translation};
use crate::options::{Options, Technique};
use crate::statistics::Statistics;
use crate::stop::{Stop, Stopped};

/// How a player chooses variables that are no longer in the game.
#[derive(Debug)]
pub(crate) enum Rule {
    Function(Node, Edge),
    /// Any values of the variables that make the goal hold.
    Search {
        variables: Vec<Node>,
        goal: Edge,
    },
}

/// The rules in order of elimination. Each reads only variables that were left after it.
#[derive(Debug)]
pub(crate) struct Eliminated {
    pub graph: Graph,
    pub rules: Vec<(Quantifier, Rule)>,
}

struct Preprocessor<'a> {
    game: Game,
    eliminated: Eliminated,
    /// Whether the outer block must stay as it is, for assumptions to refer to.
    frozen: bool,
    statistics: &'a mut Statistics,
    stop: &'a Stop,
}

/// Later rounds seldom find much, and each costs a few passes over the graph.
const MAX_ROUNDS: usize = 24;
/// A round has to remove more than one in this many variables.
const MIN_GAIN: usize = 200;

/// The simplified game on a layered graph, and how to play the variables that it has lost.
pub(crate) fn preprocess(
    formula: &Formula,
    options: &Options,
    frozen: bool,
    statistics: &mut Statistics,
    stop: &Stop,
) -> Result<(Game, Eliminated), Stopped> {
    let game = Game::new(formula).rebuilt(frozen, Graph::new);
    let eliminated = Eliminated { graph: Graph::new(vec![0; game.variables]), rules: Vec::new() };
    let mut preprocessor = Preprocessor { game, eliminated, frozen, statistics, stop };
    if options.uses(Technique::Definitions) {
        preprocessor.recover_gates();
    }
    for round in 0..MAX_ROUNDS {
        stop.check()?;
        if !preprocessor.round(options, round == 0)? {
            break;
        }
    }
    let Preprocessor { game, eliminated, .. } = preprocessor;
    let game = game.rebuilt(frozen, Graph::layered);
    statistics.blocks = game.blocks.len() as u64;
    statistics.variables = game.open_variables() as u64;
    statistics.gates = (game.graph.len() - game.variables - 1) as u64;
    Ok((game, eliminated))
}

impl Preprocessor<'_> {
    /// Returns whether the game changed enough for another round.
    fn round(&mut self, options: &Options, is_first: bool) -> Result<bool, Stopped> {
        let before = self.game.open_variables();
        if options.uses(Technique::Literals) {
            self.fix_literals();
        }
        // Synthesis comes first, as it needs the constraints in the shape that the user gave them.
        if is_first && options.uses(Technique::Synthesis) && self.synthesise_innermost()? {
            return Ok(true);
        }
        if options.uses(Technique::Definitions) {
            for player in [Quantifier::Exists, Quantifier::Forall] {
                self.substitute_definitions(player)?;
            }
        }
        let removed = before - self.game.open_variables();
        Ok(removed > before / MIN_GAIN
            || (options.uses(Technique::Expansion) && self.expand_innermost()?))
    }

    fn may_remove(&self, level: usize) -> bool {
        level > 0 || !self.frozen
    }

    /// Makes `matrix` with the functions put in the new matrix. A function may read the variables
    /// of those before it.
    fn eliminate(&mut self, functions: &[(Node, Edge)]) {
        let Game { graph, matrix, blocks, .. } = &mut self.game;
        let (mut substitution, mut translation) = (Substitution::default(), Translation::default());
        for &(variable, function) in functions {
            let function = substitution.apply(graph, function, 0);
            substitution.set(variable, function);
            let kept = translation.copy(graph, function, &mut self.eliminated.graph);
            let player = blocks[graph.level(variable.is(true)) as usize].player;
            self.eliminated.rules.push((player, Rule::Function(variable, kept)));
        }
        *matrix = substitution.apply(graph, *matrix, 0);
        self.game = self.game.rebuilt(self.frozen, Graph::new);
    }
}
