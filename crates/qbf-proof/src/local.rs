//! Proofs of facts about a few gates, found by cases or by a SAT solver, on a window that grows
//! until it holds the reason. The search happens here, once, so that the checker needs none.

use std::collections::VecDeque;

use qbf_graph::{Axiom, Edge, Graph, Node};
use qbf_sat::{Answer, Lit, Sat, Settings, Step, Stop, UNLIMITED};
use rustc_hash::FxHashMap;

use crate::cases::{Cases, SmallWindow};
use crate::names::Named;
use crate::query::{Known, Query};
use crate::replay::Replay;
use crate::writer::{ClauseId, Window, Writer};

/// The operands that a local proof first looks at, which is enough for nearly all.
const FIRST_WINDOW: usize = 50;
/// The factor by which that window grows, so that the last attempt dominates the cost.
const WINDOW_GROWTH: usize = 4;

impl Writer {
    /// Proves clauses that hold for all values of the variables. The reason should lie in the
    /// `gates` or near the clauses' own, since the time grows with the distance.
    pub fn prove_locally(
        &mut self,
        named: &mut Named<'_>,
        gates: &[Edge],
        clauses: &[Vec<Edge>],
    ) -> Vec<ClauseId> {
        self.answer(named, &Query { gates, premises: &[], known: &|_| Known::Nothing, clauses })
    }

    pub(crate) fn answer(&mut self, named: &mut Named<'_>, query: &Query<'_>) -> Vec<ClauseId> {
        if query.clauses.is_empty() {
            return Vec::new();
        }
        let (mut small, mut ids, mut hard) =
            (SmallWindow::new(named.graph, query), Vec::new(), Vec::new());
        for clause in query.clauses {
            let Some(Cases { gates, splits }) =
                small.as_mut().and_then(|small| small.prove(clause))
            else {
                hard.push(clause.clone());
                continue;
            };
            let mut window = Window::of(self.names_of(named, &gates));
            window.splits = self.names_of(named, &splits);
            let clause = self.names_of(named, clause);
            ids.push(self.lemma(&clause, &mut window));
        }
        if !hard.is_empty() {
            ids.extend(self.answer_by_sat(named, &Query { clauses: &hard, ..*query }));
        }
        ids
    }

    fn answer_by_sat(&mut self, named: &mut Named<'_>, query: &Query<'_>) -> Vec<ClauseId> {
        let mut encoder = Encoder::new(named.graph, query);
        let named_size: usize =
            encoder.queue.iter().map(|&node| 1 + named.graph.operands(node).len()).sum();
        let (mut conclusions, mut size) = (Vec::new(), named_size + FIRST_WINDOW);
        encoder.widen(size);
        for clause in query.clauses {
            let opposite: Vec<Lit> = clause.iter().map(|&edge| encoder.literal(!edge)).collect();
            loop {
                match encoder.sat.solve(&opposite, UNLIMITED, &Stop::default()) {
                    Ok(Answer::Unsatisfiable(_, step)) => break conclusions.push(step),
                    _ if encoder.queue.is_empty() => {
                        break self.give_up(format_args!("{clause:?}"));
                    }
                    _ => encoder.widen((WINDOW_GROWTH - 1) * size),
                }
                size *= WINDOW_GROWTH;
            }
        }
        let log = encoder.sat.log();
        let trace = log.trace(conclusions.iter().copied());
        let mut replay = Replay::new(log, &trace, &encoder.nodes);
        replay.finish(self, named);
        conclusions.into_iter().map(|step| replay.clause(step)).collect()
    }
}

/// Tseitin's encoding of the gates nearest to a query.
struct Encoder<'a> {
    graph: &'a Graph,
    query: &'a Query<'a>,
    sat: Sat,
    lits: FxHashMap<Node, Lit>,
    nodes: Vec<Node>,
    /// The nodes that have a literal and no clauses yet.
    queue: VecDeque<Node>,
}

impl<'a> Encoder<'a> {
    fn new(graph: &'a Graph, query: &'a Query<'a>) -> Self {
        let mut encoder = Self {
            graph,
            query,
            sat: Sat::new(Settings::logging(true)),
            lits: FxHashMap::default(),
            nodes: Vec::new(),
            queue: VecDeque::new(),
        };
        for &edge in query.clauses.iter().flatten().chain(query.gates) {
            encoder.literal(edge);
        }
        query.premises.iter().for_each(|clause| encoder.add(clause, Step::NONE));
        encoder
    }

    fn literal(&mut self, edge: Edge) -> Lit {
        let (edge, has_clauses) = self.query.resolve(edge);
        let node = edge.node();
        let lit = *self.lits.entry(node).or_insert_with(|| {
            let lit = self.sat.new_var(true);
            self.nodes.push(node);
            if edge.is_constant() {
                self.sat.add(&[!lit], Step::NONE);
            } else if self.graph.is_gate(node) || has_clauses {
                self.queue.push_back(node);
            }
            lit
        });
        lit.negate_if(edge.is_negated())
    }

    fn add(&mut self, clause: &[Edge], mut reason: Step) {
        let mut lits: Vec<Lit> = clause.iter().map(|&edge| self.literal(edge)).collect();
        lits.sort_unstable();
        lits.dedup();
        // Where two operands are equal, the clause propagates more than the gate's definition.
        if lits.len() < clause.len() {
            reason = self.sat.log().consequence(&lits, reason);
        }
        self.sat.add(&lits, reason);
    }

    /// Adds gates with about this many operands. One that is too wide for that waits its turn.
    fn widen(&mut self, mut size: usize) {
        let mut waiting = Vec::new();
        while let Some(node) = self.queue.pop_front_if(|_| size > 0) {
            let Some(left) = size.checked_sub(1 + self.graph.operands(node).len()) else {
                waiting.push(node);
                continue;
            };
            size = left;
            if let Known::Clauses(clauses) = (self.query.known)(node) {
                clauses.iter().for_each(|clause| self.add(clause, Step::NONE));
            }
            let (gate, operands) = (node.is(true), self.graph.operands(node));
            if !operands.is_empty() {
                let [holds, fails] =
                    [gate, !gate].map(|edge| Axiom::log(self.sat.log(), None, &[edge], Step::NONE));
                operands.iter().for_each(|&operand| self.add(&[!gate, operand], holds));
                let clause: Vec<Edge> = operands.iter().map(|&edge| !edge).chain([gate]).collect();
                self.add(&clause, fails);
            }
        }
        waiting.into_iter().rev().for_each(|node| self.queue.push_front(node));
    }
}
