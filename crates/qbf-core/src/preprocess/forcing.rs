//! What the constraints on one variable force it to be, by simulation and small SAT queries.

use crate::encoding::Encoding;
use crate::graph::{Edge, Graph, Signatures};
use crate::sat::Answer;
use crate::stop::{Stop, Stopped};

/// The gates and conflicts of one SAT query, beyond the constraints themselves.
const WINDOW: usize = 50;
const CONFLICTS: u64 = 100;
/// The work allowed for one pass, per operand of the graph and in addition.
const EFFORT: usize = 20;
const BASE_EFFORT: usize = 200_000;

/// A constraint seen from one of its variables.
#[derive(Clone, Copy)]
pub(super) struct Ready {
    pub constraint: usize,
    /// What it demands if the variable is false, and if it is true.
    pub demands: [Edge; 2],
    pub size: usize,
}

pub(super) struct Forcing<'a> {
    signatures: Signatures,
    effort: usize,
    effort_per_pass: usize,
    stop: &'a Stop,
}

impl<'a> Forcing<'a> {
    pub fn new(graph: &Graph, stop: &'a Stop) -> Self {
        Self {
            signatures: Signatures::new(),
            effort: 0,
            effort_per_pass: BASE_EFFORT + EFFORT * graph.size(),
            stop,
        }
    }

    pub fn renew_effort(&mut self) {
        self.effort = self.effort_per_pass;
    }

    /// Returns whether any effort is left.
    pub fn spend(&mut self, work: usize) -> bool {
        self.effort = self.effort.saturating_sub(work);
        self.effort > 0
    }

    /// The random plays in which all the edges hold.
    pub fn random_plays_with(&mut self, graph: &Graph, edges: &[Edge]) -> u64 {
        edges.iter().fold(u64::MAX, |all, &edge| all & self.signatures.of(graph, edge))
    }

    /// The function that takes `value` only where the constraints rule out the other value.
    /// Appends the constraints that this function is sure to satisfy.
    pub fn only_where_forced(
        graph: &mut Graph,
        ready: &[Ready],
        value: bool,
        satisfied: &mut Vec<usize>,
    ) -> Edge {
        let content = ready.iter().filter(|ready| ready.demands[usize::from(value)] == Edge::TRUE);
        satisfied.extend(content.map(|ready| ready.constraint));
        graph.and(ready.iter().map(|ready| ready.demands[usize::from(!value)])).negate_if(value)
    }

    /// The definition, if the constraints never allow both values.
    pub fn unique_value(
        &mut self,
        graph: &mut Graph,
        ready: &mut [Ready],
        satisfied: &mut Vec<usize>,
    ) -> Result<Option<Edge>, Stopped> {
        ready.sort_by_key(|ready| ready.size);
        let demands: Vec<Edge> = ready.iter().flat_map(|ready| ready.demands).collect();
        let Some(needed) = self.contradiction(graph, &demands)? else { return Ok(None) };
        let needed = ready.iter().zip(needed.chunks(2)).filter(|(_, pair)| pair.contains(&true));
        let ready: Vec<Ready> = needed.map(|(&ready, _)| ready).collect();
        let [if_false, if_true] = [0, 1].map(|value| {
            let demanding = ready.iter().filter(|ready| ready.demands[value] != Edge::TRUE);
            demanding.map(|ready| 2 + ready.size).sum::<usize>()
        });
        let function = Self::only_where_forced(graph, &ready, if_false <= if_true, satisfied);
        let neither =
            [0, 1].map(|value| !graph.and(ready.iter().map(|ready| ready.demands[value])));
        if self.contradiction(graph, &neither)?.is_some() {
            satisfied.extend(ready.iter().map(|ready| ready.constraint));
        }
        Ok(Some(function))
    }

    /// Marks edges that cannot hold together, preferring early ones, if a small query finds any.
    fn contradiction(
        &mut self,
        graph: &Graph,
        edges: &[Edge],
    ) -> Result<Option<Vec<bool>>, Stopped> {
        if self.random_plays_with(graph, edges) != 0 {
            return Ok(None);
        }
        if edges.contains(&Edge::FALSE) {
            return Ok(Some(edges.iter().map(|&edge| edge == Edge::FALSE).collect()));
        }
        self.stop.check()?;
        let (mut sat, lits) = Encoding::window(graph, edges, WINDOW);
        let answer = sat.solve(&lits, CONFLICTS, self.stop)?;
        self.spend(4 * sat.vars() + sat.work() as usize / 4);
        let Answer::Unsatisfiable(mut failed, _) = answer else { return Ok(None) };
        failed.sort_unstable();
        Ok(Some(lits.iter().map(|lit| failed.binary_search(lit).is_ok()).collect()))
    }
}
