//! Why a formula is false: a minimal set of its constraints that `exists` cannot meet, and a play.

use std::time::Instant;

use qbf_graph::{Edge, Encoding, Graph, Node, Translation};
use qbf_sat::{Answer, Settings, Stop};
use qcir_parse::{Formula, Lit};

use super::solution::Solution;
use super::solver::{SolveError, solve};
use crate::certify::Strategy;
use crate::options::Options;

/// What [`explain`] has found. Constraints are given by their positions, in rising order.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explanation {
    /// Candidates under which `exists` loses, together with the constraints that are no candidates.
    /// Without any one of them it would win.
    pub needed: Vec<usize>,
    /// By variable: a play of `forall`'s winning strategy, in which `exists` does its best.
    pub play: Vec<bool>,
    /// The constraints that are false in that play. No play against that strategy breaks only some
    /// of them, and later constraints are broken rather than earlier ones.
    pub broken: Vec<usize>,
}

/// Explains why the conjunction of the constraints is false under the formula's prefix. `None` if it is
/// true. The time limit is for the whole search.
///
/// # Panics
///
/// If a constraint is no literal of the formula.
pub fn explain(
    formula: &Formula,
    constraints: &[Lit],
    is_candidate: impl Fn(usize) -> bool,
    options: &Options,
) -> Result<Option<Explanation>, SolveError> {
    if formula.has_dependencies() {
        return Err(SolveError::HasDependencies);
    }
    let (candidates, mut kept): (Vec<_>, Vec<_>) =
        (0..constraints.len()).partition(|&at| is_candidate(at));
    let subsets = Subsets { formula, constraints, options, start: Instant::now() };
    if subsets.solve(&[&kept[..], &candidates].concat())?.is_true() {
        return Ok(None);
    }
    let needed = subsets.shrink(&kept, &candidates, true)?;
    kept.extend(&needed);
    kept.sort_unstable();
    let strategy = subsets.solve(&kept)?.strategy();
    let others = candidates.iter().filter(|at| needed.binary_search(at).is_err());
    let (play, mut broken) =
        subsets.play(&strategy, &[kept, others.copied().collect()].concat())?;
    broken.sort_unstable();
    Ok(Some(Explanation { needed, play, broken }))
}

struct Subsets<'a> {
    formula: &'a Formula,
    constraints: &'a [Lit],
    options: &'a Options,
    start: Instant,
}

impl Subsets<'_> {
    fn options(&self) -> Options {
        let timeout = self.options.timeout.map(|it| it.saturating_sub(self.start.elapsed()));
        Options { timeout, ..self.options.clone() }
    }

    /// Each subset is solved afresh. Behind switches, its definitions could not be substituted.
    fn solve(&self, subset: &[usize]) -> Result<Solution, SolveError> {
        let formula =
            self.formula.clone().with_conjuncts(subset.iter().map(|&at| self.constraints[at]));
        solve(&formula, &self.options())
    }

    /// The candidates that are needed beside those kept, by halving (Junker, AAAI 2004). All together
    /// lose. Unless the kept ones are `untested`, they win by themselves.
    fn shrink(
        &self,
        kept: &[usize],
        candidates: &[usize],
        untested: bool,
    ) -> Result<Vec<usize>, SolveError> {
        if untested && !self.solve(kept)?.is_true() {
            return Ok(Vec::new());
        } else if candidates.len() <= 1 {
            return Ok(candidates.to_vec());
        }
        let (early, late) = candidates.split_at(candidates.len() / 2);
        let late = self.shrink(&[kept, early].concat(), late, true)?;
        let early = self.shrink(&[kept, &late].concat(), early, !late.is_empty())?;
        Ok([early, late].concat())
    }

    /// A play against the strategy that meets each constraint in turn if it still can, and the others.
    fn play(
        &self,
        strategy: &Strategy,
        order: &[usize],
    ) -> Result<(Vec<bool>, Vec<usize>), SolveError> {
        let ((matrix, edge), variables) =
            (Graph::of_gates(self.formula), self.formula.vars().len());
        let (mut graph, mut copies) = (strategy.graph().clone(), Translation::default());
        for var in self.formula.vars() {
            strategy
                .function(var)
                .into_iter()
                .for_each(|it| copies.set(Node::of_variable(var.index()), it.edge()));
        }
        let edges: Vec<Edge> =
            self.constraints.iter().map(|&it| copies.copy(&matrix, edge(it), &mut graph)).collect();
        let (mut encoding, options) = (Encoding::new(0, Settings::default()), self.options());
        let stop = Stop::new(&options.cancel, options.timeout);
        let (mut model, mut broken, mut groups) =
            (vec![false; 1 + variables], Vec::new(), vec![order]);
        while let Some(group) = groups.pop() {
            let literals: Vec<_> =
                group.iter().map(|&at| encoding.literal(&graph, edges[at])).collect();
            match (
                encoding.sat.solve(&literals, u64::MAX, &stop).map_err(|_| SolveError::Stopped)?,
                group,
            ) {
                (Answer::Satisfiable, _) => {
                    model = encoding.model(variables);
                    group.iter().for_each(|&at| encoding.require(&graph, edges[at], None));
                }
                (_, [] | [_]) => broken.extend(group),
                _ => groups.extend([&group[group.len() / 2..], &group[..group.len() / 2]]),
            }
        }
        strategy.play(&mut model[1..]);
        Ok((model.split_off(1), broken))
    }
}
