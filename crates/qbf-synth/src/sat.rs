//! Plain satisfiability, with which controllers are verified apart from the QBF solver.

use qbf_graph::{Edge, Encoding, Graph};
use qbf_sat::{Answer, Settings, Stop, UNLIMITED};

use crate::Error;
use crate::query::Budget;

/// Asks CaDiCaL about one graph, which may grow between the questions.
pub(crate) struct Sat(Encoding, Stop);

impl Sat {
    pub fn new(budget: &Budget) -> Self {
        let settings = Settings { starts_heavy: true, ..Settings::default() };
        Self(Encoding::new(0, settings), budget.stop.clone())
    }

    /// Whether some values of the leaves make `goal` true.
    pub fn can_hold(&mut self, graph: &Graph, goal: Edge) -> Result<bool, Error> {
        if goal.is_constant() {
            return Ok(goal == Edge::TRUE);
        }
        let (goal, Self(encoding, stop)) = (self.0.literal(graph, goal), self);
        let answer = encoding.sat.solve(&[goal], UNLIMITED, stop).map_err(|_| Error::Stopped)?;
        Ok(!matches!(answer, Answer::Unsatisfiable(..)))
    }
}
