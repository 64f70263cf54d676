//! A game together with the way to it from the formula.

use std::sync::Arc;

use qbf_graph::{Edge, Node};
use qbf_words::Guesses;
use qcir_parse::{Formula, Quantifier};

use super::blocks::Game;
use super::play::Play;
use super::stage::{Rule, Stage};

/// What has become of the formula's outermost block in a version.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outer {
    /// No call has pins, so it is simplified like any other block.
    Free,
    /// It is kept whole, so that the pins of any call can refer to it.
    Frozen,
    /// The pins of the current call are part of the matrix, and the version ends with that call.
    Pinned,
}

/// A game that has the same winner as the formula. It never changes, so engines can share it.
#[derive(Clone)]
pub(crate) struct Version {
    pub game: Game,
    pub history: History,
    pub outer: Outer,
    /// The effort with which it has been simplified, as a multiple of the first attempt's.
    pub effort: usize,
    /// Only the version that keeps the formula's own gates has these.
    pub guesses: Option<Arc<Guesses<Edge>>>,
}

impl Version {
    /// The formula as it is written. Only a simplifier can work on it.
    pub fn of(formula: &Formula, outer: Outer) -> Self {
        Self {
            game: Game::new(formula),
            history: History::default(),
            outer,
            effort: 1,
            guesses: None,
        }
    }
}

/// The stages that lead from the formula to a version, in order.
#[derive(Clone, Default)]
pub(crate) struct History(pub Vec<Arc<Stage>>);

impl History {
    /// Extends a move of the version's outer block, by variable, to the variables that the stages
    /// have removed from that block.
    pub fn complete_outer_move(&self, player: Quantifier, values: &mut [bool]) {
        for stage in self.0.iter().rev() {
            let is_outer = |rule: &Rule| stage.graph.level(rule.variables()[0].is(true)) == 0;
            let own = stage.rules.iter().rev().filter(|(owner, _)| *owner == player);
            let mut rules = own.map(|(_, rule)| rule).filter(|rule| is_outer(rule)).peekable();
            if rules.peek().is_none() {
                continue;
            }
            let mut play = Play::new(&stage.graph, 1);
            play.begin_move(0);
            (0..values.len()).for_each(|index| play.set(Node::of_variable(index), values[index]));
            for rule in rules {
                let mut holds = |edge: &Edge| play.holds(&stage.graph, *edge);
                let chosen = match rule {
                    Rule::Function(_, function) => &[holds(function)][..],
                    Rule::Choice { moves, conditions, .. } => {
                        &moves[conditions.iter().position(holds).unwrap_or(0)]
                    }
                };
                for (&variable, &value) in rule.variables().iter().zip(chosen) {
                    values[variable.index() - 1] = value;
                    play.set(variable, value);
                }
            }
        }
    }
}
