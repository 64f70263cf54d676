//! What is known of the play, given the assumptions of the open scopes. The callers of
//! [`Facts::add`] and [`Facts::equate`] see to it that this is true.

use crate::{clauses::Clauses, edge::Edge, values::Values};

#[derive(Default)]
pub(crate) struct Facts {
    pub values: Values,
    pub clauses: Clauses,
    /// How many clauses have been added, and how many values have been supposed and taken back.
    pub added: u32,
    pub work: u64,
    /// The nodes that have come to stand for another within a scope.
    merged: Vec<usize>,
    /// Each assumption, and what there was before it: a contradiction, values, clauses, merged nodes.
    pub scopes: Vec<(Edge, bool, usize, u32, usize)>,
    pub is_contradictory: bool,
    buffer: Vec<Edge>,
}

impl Facts {
    pub fn grow(&mut self, nodes: usize) {
        self.values.grow(nodes);
        self.clauses.grow(nodes);
    }

    /// Whether all edges being false is contradictory, at once or as the test finds.
    pub fn suppose_false(&mut self, all: &[Edge], test: impl FnOnce(&mut Self) -> bool) -> bool {
        let len = self.values.trail.len();
        let result = self.is_contradictory
            || !all.iter().all(|&edge| self.values.assign(!edge))
            || test(self);
        self.work += (self.values.trail.len() - len) as u64;
        self.values.backtrack(len);
        result
    }

    pub fn add(&mut self, literals: impl IntoIterator<Item = Edge>) {
        let clause = &mut self.buffer;
        clause.clear();
        clause.extend(literals);
        if self.is_contradictory || !self.values.reduce(clause) {
            return;
        }
        if clause.len() > 1 {
            self.clauses.add(self.added, clause);
            self.added += 1;
        } else {
            self.is_contradictory = !(clause.first().is_some_and(|&unit| self.values.assign(unit))
                && self.clauses.propagate(&mut self.values, usize::MAX, |_, _| ()));
        }
    }

    pub fn equate(&mut self, pair: [Edge; 2]) {
        let roots @ [first, second] = pair.map(|edge| self.values.find(edge));
        if let Some([edge, other]) = self.clauses.replaceable(&self.values, roots) {
            self.values.equals[edge.node()] = other.negate_if(edge.is_negated());
            self.merged.extend((!self.scopes.is_empty()).then_some(edge.node()));
        } else if first != second {
            self.add([!first, second]);
            self.add([first, !second]);
        }
    }

    pub fn open_scope(&mut self, assumption: Edge) {
        let (values, merged) = (self.values.trail.len(), self.merged.len());
        self.scopes.push((assumption, self.is_contradictory, values, self.added, merged));
        self.add([assumption]);
    }

    /// Forgets all that was found in the latest scope, and adds the negation of its assumption.
    /// Returns false, and does nothing, unless there is a scope and it has a contradiction.
    pub fn close_scope(&mut self) -> bool {
        let Some(scope) = self.scopes.pop_if(|_| self.is_contradictory) else { return false };
        let (assumption, was_contradictory, values, clauses, merged) = scope;
        self.is_contradictory = was_contradictory;
        self.values.backtrack(values);
        self.clauses.forget(clauses..self.added, drop);
        self.merged.drain(merged..).for_each(|node| self.values.equals[node] = Edge::to(node));
        self.add([!assumption]);
        true
    }
}
