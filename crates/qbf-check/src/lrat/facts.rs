//! The kernel's facts and steps once more, each with the lemmas that state it in LRAT.

use std::collections::BTreeSet;
use std::ops::Range;

use qbf_kernel::{Edge, Objection, Step, Window};

use super::substitution::Substituter;
use super::trail::{Propagated, Reason, Trail, refute};
use crate::proof::Follower;

/// In place of a lemma that no hint will ever name.
const UNUSED: u32 = 0;

/// What there was before an assumption.
struct Scope {
    contradiction: Option<u32>,
    values: usize,
    decisions: usize,
    merged: usize,
    next_clause: u32,
}

pub(super) struct Facts<'a> {
    pub trail: Trail<'a>,
    substituter: Substituter,
    /// The lemma that the assumptions of the open scopes do not all hold.
    contradiction: Option<u32>,
    scopes: Vec<Scope>,
    /// The nodes that have come to stand for another within a scope.
    merged: Vec<usize>,
    clause: Vec<Edge>,
}

impl<'a> Facts<'a> {
    pub fn new(trail: Trail<'a>) -> Self {
        let (substituter, contradiction, scopes, merged, clause) = Default::default();
        Self { trail, substituter, contradiction, scopes, merged, clause }
    }

    pub fn is_refuted(&self) -> bool {
        self.contradiction.is_some() && self.scopes.is_empty()
    }

    /// Adds a clause. `refute` derives a lemma while it is false, after any others that it needs.
    pub fn add(
        &mut self,
        clause: &[Edge],
        refute: impl FnOnce(&mut Trail<'a>, &mut Substituter) -> Result<u32, Objection>,
    ) -> Result<(), Objection> {
        self.clause.clear();
        self.clause.extend(clause);
        if self.contradiction.is_some() || !self.trail.values.reduce(&mut self.clause) {
            return Ok(());
        }
        let refute = |trail: &mut Trail<'a>| refute(trail, &mut self.substituter);
        let id = derive(&mut self.trail, &self.clause, refute)?;
        match self.clause[..] {
            [] => self.contradiction = Some(id),
            [unit] => self.fix(|trail| trail.assign(Reason::lemma(id, unit))),
            _ => self.trail.clauses.add(id, &self.clause),
        }
        Ok(())
    }

    /// Adds a clause that the reason states.
    pub fn add_known(&mut self, clause: &[Edge], reason: Reason) -> Result<(), Objection> {
        self.add(clause, |trail, _| Ok(trail.learn(reason)))
    }

    /// Each value that follows gets a lemma, since the clause that forces it may be dropped.
    pub fn fix(&mut self, assign: impl FnOnce(&mut Trail<'a>) -> Propagated) {
        let (len, trail) = (self.trail.values.trail.len(), &mut self.trail);
        match assign(trail).and_then(|()| trail.propagate_clauses(usize::MAX)) {
            Ok(()) => {
                (len..trail.values.trail.len()).for_each(|at| trail.settle(trail.values.trail[at]))
            }
            Err(conflict) => self.contradiction = Some(trail.learn(conflict)),
        }
    }

    /// `refute` derives a lemma while the two edges differ.
    pub fn equate(
        &mut self,
        pair: [Edge; 2],
        refute: impl Fn(&mut Trail<'a>) -> Result<u32, Objection>,
    ) -> Result<(), Objection> {
        let trail = &mut self.trail;
        let roots @ [first, second] = pair.map(|edge| trail.values.find(edge));
        match trail.clauses.replaceable(&trail.values, roots) {
            _ if self.contradiction.is_some() => {}
            Some([edge, other]) => {
                for [edge, other] in [[edge, other], [!edge, !other]] {
                    trail.lifts[edge.index()] = derive(trail, &[!edge, other], &refute)?;
                }
                trail.values.equals[edge.node()] = other.negate_if(edge.is_negated());
                self.merged.extend((!self.scopes.is_empty()).then_some(edge.node()));
            }
            None => {
                self.add(&[!first, second], |trail, _| refute(trail))?;
                self.add(&[first, !second], |trail, _| refute(trail))?;
            }
        }
        Ok(())
    }

    fn define(&mut self, edge: Edge) -> Result<(), Objection> {
        let (node, operands) = (edge.node(), self.trail.graph.operands(edge.node()));
        if edge.is_negated() && !operands.is_empty() {
            let clause: Vec<Edge> = operands.iter().chain([&edge]).map(|&it| !it).collect();
            return self.add_known(&clause, self.trail.long_clause(node, !edge));
        }
        (0..operands.len()).try_for_each(|at| {
            let operand = self.trail.graph.operands(node)[at];
            let reason = Reason::implication(self.trail.short_clause(node, at), edge, operand);
            self.add_known(&[!edge, operand], reason)
        })
    }

    fn open_scope(&mut self, assumption: Edge) {
        self.scopes.push(Scope {
            contradiction: self.contradiction,
            values: self.trail.values.trail.len(),
            decisions: self.trail.decisions.len(),
            merged: self.merged.len(),
            next_clause: self.next_clause(),
        });
        if self.trail.values.holds(!assumption) {
            self.contradiction.get_or_insert(UNUSED);
        } else if self.contradiction.is_none() && !self.trail.values.holds(assumption) {
            self.trail.decide(assumption);
            self.fix(|_| Ok(()));
        }
    }

    fn close_scope(&mut self) -> Option<()> {
        let (scope, id) = (self.scopes.pop()?, self.contradiction?);
        self.forget(scope.next_clause..self.next_clause());
        let values = &mut self.trail.values;
        values.backtrack(scope.values);
        self.merged.drain(scope.merged..).for_each(|node| values.equals[node] = Edge::to(node));
        // An assumption that held anyway is no decision, and its contradiction outlasts the scope.
        let decision = self.trail.decisions.drain(scope.decisions..).next();
        if decision.is_some() || id == UNUSED {
            self.contradiction = scope.contradiction;
        }
        if let Some(assumption) = decision {
            self.fix(|trail| trail.assign(Reason::lemma(id, !assumption)));
        }
        Some(())
    }
}

impl Follower for Facts<'_> {
    fn gate(&mut self, operands: &mut [Edge]) -> Result<Edge, Objection> {
        operands.sort_unstable();
        let gate = self.trail.graph.intern(operands);
        self.trail.grow();
        self.trail.text.define(&self.trail.graph, gate.node());
        Ok(gate)
    }

    fn take(&mut self, step: Step<'_>) -> Result<(), Objection> {
        match step {
            Step::Define(edge) => self.define(edge)?,
            Step::Lemma(clause, window) => self.add(clause, |trail, _| refute(trail, window))?,
            Step::Tautology(clause) => self.add(clause, |trail, _| {
                let window = cone(trail, clause);
                refute(trail, &window)
            })?,
            Step::TestedElsewhere(_) => return Err("a lemma comes without its reasons"),
            Step::Equate(pair, window) => self.equate(pair, |trail| refute(trail, window))?,
            Step::Substitute(clause, window, replacement) => {
                self.add(clause, |trail, it| it.refute(trail, window, replacement))?;
            }
            Step::Levels(levels) => self.trail.graph.set_levels(levels),
            Step::Assume(edge) => self.open_scope(edge),
            Step::Discharge => self.close_scope().ok_or("a scope has no contradiction")?,
        }
        Ok(())
    }

    fn next_clause(&self) -> u32 {
        self.trail.text.latest + 1
    }

    fn forget(&mut self, clauses: Range<u32>) {
        self.trail.clauses.forget(clauses, |id| self.trail.text.garbage.push(id));
    }
}

/// The lemma for a clause. The others that it has taken are deleted.
fn derive<'a>(
    trail: &mut Trail<'a>,
    clause: &[Edge],
    refute: impl FnOnce(&mut Trail<'a>) -> Result<u32, Objection>,
) -> Result<u32, Objection> {
    let first = trail.text.latest + 1;
    let id = trail.suppose_false(clause, refute)?.unwrap_or(UNUSED);
    trail.text.garbage.extend(first..id);
    Ok(id)
}

/// A window in which every value of the variables below the clause is tried.
fn cone(trail: &Trail<'_>, clause: &[Edge]) -> Window {
    let (mut nodes, mut stack) = (BTreeSet::new(), clause.to_vec());
    while let Some(edge) = stack.pop() {
        if nodes.insert(edge.node()) {
            stack.extend(trail.graph.operands(edge.node()));
        }
    }
    let is_leaf = |edge: &Edge| trail.graph.operands(edge.node()).is_empty();
    let (splits, gates) = nodes.into_iter().map(Edge::to).partition(is_leaf);
    Window { gates, operands: Vec::new(), splits }
}
