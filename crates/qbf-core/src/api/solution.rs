//! A verdict, and the way from it to moves and strategies.

use std::sync::Arc;

use qcir_parse::{Formula, Quantifier, Var};

use crate::certify::{Strategy, Unfolded};
use crate::game::Outer;
use crate::schedule::Answer;

/// What a solution needs of its formula. All solutions of one solver share it.
pub(super) struct Prefix {
    /// By variable.
    players: Vec<Quantifier>,
    outer: Vec<Var>,
    has_dependencies: bool,
}

impl Prefix {
    pub fn of(formula: &Formula) -> Arc<Self> {
        let players = formula.vars().map(|var| formula.quantifier(var)).collect();
        let outer = formula.prefix().first().map(|block| block.vars.clone()).unwrap_or_default();
        Arc::new(Self { players, outer, has_dependencies: formula.has_dependencies() })
    }
}

/// A verdict, and the means to get the winner's strategy.
#[derive(Clone)]
pub struct Solution {
    pub(super) answer: Answer,
    pub(super) prefix: Arc<Prefix>,
    pub(super) has_proof: bool,
    /// For a false DQBF: the formula that the other fields are about.
    pub(super) unfolded: Option<Arc<Unfolded>>,
}

impl Solution {
    /// Whether the formula is true.
    pub fn is_true(&self) -> bool {
        self.answer.decision.winner == Quantifier::Exists
    }

    /// A winning move for the whole outermost block, if that block is the winner's. A false DQBF has none.
    pub fn outer_assignment(&self) -> Option<Vec<(Var, bool)>> {
        let values = self.outer_values()?;
        Some(self.prefix.outer.iter().map(|&var| (var, values[var.index()])).collect())
    }

    /// The same by variable. The values of inner variables mean nothing.
    pub(super) fn outer_values(&self) -> Option<Vec<bool>> {
        let (Answer { decision, history, outer }, players) = (&self.answer, &self.prefix.players);
        players.first().filter(|&&player| player == decision.winner && self.unfolded.is_none())?;
        let mut values = vec![false; players.len()];
        if self.prefix.has_dependencies {
            self.strategy().play(&mut values);
            return Some(values);
        }
        for literal in &decision.outer_move {
            values[literal.node().index() - 1] = !literal.is_negated();
        }
        if *outer != Outer::Frozen {
            history.complete_outer_move(decision.winner, &mut values);
        }
        Some(values)
    }

    /// Builds the winner's strategy, in time linear in the wins that the verdict rests on.
    pub fn strategy(&self) -> Strategy {
        let Answer { decision, history, .. } = &self.answer;
        let players = &self.prefix.players;
        let mut strategy =
            Strategy::new(decision.winner, &*decision.evidence, history, players, self.has_proof);
        strategy.unfolded.clone_from(&self.unfolded);
        strategy
    }
}

impl std::fmt::Debug for Solution {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Solution").field("is_true", &self.is_true()).finish_non_exhaustive()
    }
}
