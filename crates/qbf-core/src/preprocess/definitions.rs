//! Finding variables that their constraints define, and putting the definitions in.
//!
//! This recovers gates from clauses, whatever their shape, and finds units and equivalences on the
//! way. It works forwards like incremental determinization (Rabe and Seshia, SAT 2016): a
//! constraint is *ready* for a variable once all its other variables are settled, so definitions
//! cannot form a cycle. When nothing is defined, the first open variable is settled as an input.

use std::collections::VecDeque;

use qcir_parse::Quantifier;

use super::Preprocessor;
use super::constraints::{Constraints, SupportFinder};
use crate::encoding::Encoding;
use crate::graph::{Edge, Graph, Node, Polarity, Signatures, Substitution};
use crate::sat::Answer;
use crate::stop::{Stop, Stopped};

/// The largest constraint that is searched for a definition, in operands.
const MAX_CONSTRAINT: usize = 4000;
/// The gates and conflicts of one SAT query, beyond the constraints themselves.
const WINDOW: usize = 200;
const CONFLICTS: u64 = 200;
/// The work allowed, per operand of the graph and in addition.
const EFFORT: usize = 20;
const BASE_EFFORT: usize = 1_000_000;

/// A constraint in which one variable is left open.
#[derive(Clone, Copy)]
struct Ready {
    constraint: usize,
    /// What it demands if the variable is false, and if it is true.
    cofactors: [Edge; 2],
    size: usize,
}

#[derive(Clone, Default)]
struct Variable {
    is_open: bool,
    is_queued: bool,
    constant: Option<Edge>,
    occurrences: Vec<usize>,
    ready: Vec<Ready>,
    /// For each value, how many constraints that are not ready it can help.
    waiting: [usize; 2],
    /// The random plays in which the ready constraints rule out at least one value.
    forced: u64,
}

struct Search<'a> {
    graph: &'a mut Graph,
    constraints: Constraints,
    scopes: Vec<Option<u32>>,
    /// By constraint: its innermost variables, how many of them are open, and its size.
    supports: Vec<(Vec<(Node, Polarity)>, usize, usize)>,
    variables: Vec<Variable>,
    queue: VecDeque<Node>,
    signatures: Signatures,
    substitution: Substitution,
    effort: usize,
    stop: &'a Stop,
}

impl Preprocessor<'_> {
    pub(super) fn substitute_definitions(&mut self, player: Quantifier) -> Result<bool, Stopped> {
        let blocks = self.game.blocks.iter().enumerate();
        let own = blocks.filter(|&(level, block)| block.player == player && self.may_remove(level));
        let own: Vec<Node> = own.flat_map(|(_, block)| &block.variables).copied().collect();
        if own.is_empty() {
            return Ok(false);
        }
        let goal = self.game.goal(player);
        let mut search = Search::new(&mut self.game.graph, goal, &own, self.stop);
        let mut definitions = Vec::new();
        for &input in &own {
            while let Some(variable) = search.queue.pop_front() {
                if let Some(function) = search.define(variable)? {
                    definitions.push((variable, function));
                    search.settle(variable);
                }
            }
            search.settle(input);
        }
        if definitions.is_empty() {
            return Ok(false);
        }
        let goal = search.constraints.goal(search.graph);
        self.game.set_goal(player, goal);
        definitions.sort_by_key(|&(variable, _)| self.game.graph.level(variable.is(true)));
        self.statistics.defined += definitions.len() as u64;
        self.eliminate(&definitions);
        Ok(true)
    }
}

impl<'a> Search<'a> {
    fn new(graph: &'a mut Graph, goal: Edge, own: &[Node], stop: &'a Stop) -> Self {
        let constraints = Constraints::new(graph, goal);
        let mut variables =
            vec![Variable::default(); own.iter().max().map_or(0, |last| last.index() + 1)];
        own.iter().for_each(|variable| variables[variable.index()].is_open = true);
        let mut effort = BASE_EFFORT + EFFORT * graph.size();
        // Occurrences below these edges never become ready.
        let mut opaque: Vec<Edge> = constraints.excuses().collect();
        let (mut finder, mut supports) = (SupportFinder::default(), Vec::new());
        for (index, constraint) in constraints.list.iter().enumerate() {
            let is_own = |&(variable, _): &(Node, _)| {
                variables.get(variable.index()).is_some_and(|v| v.is_open)
            };
            let support = finder.find(graph, constraint.edge, MAX_CONSTRAINT.min(effort));
            effort =
                effort.saturating_sub(support.as_ref().map_or(MAX_CONSTRAINT, |found| found.size));
            let Some(support) = support.filter(|found| found.variables.first().is_some_and(is_own))
            else {
                opaque.push(constraint.edge);
                supports.push(Default::default());
                continue;
            };
            opaque.extend(support.outer);
            for &(variable, polarity) in &support.variables {
                let variable = &mut variables[variable.index()];
                variable.occurrences.push(index);
                variable.count_waiting(polarity, 1);
            }
            let open = support.variables.len();
            supports.push((support.variables, open, support.size));
        }
        for (variable, polarity) in variables.iter_mut().zip(graph.polarities(&opaque)) {
            variable.count_waiting(polarity, 1);
        }
        let mut search = Self {
            scopes: constraints.scopes(graph),
            effort: BASE_EFFORT + EFFORT * graph.size(),
            graph,
            constraints,
            supports,
            variables,
            queue: VecDeque::new(),
            signatures: Signatures::new(),
            substitution: Substitution::default(),
            stop,
        };
        (0..search.supports.len()).for_each(|constraint| search.offer(constraint));
        search
    }

    fn settle(&mut self, variable: Node) {
        let state = &mut self.variables[variable.index()];
        state.is_open = false;
        for constraint in std::mem::take(&mut state.occurrences) {
            self.supports[constraint].1 -= 1;
            self.offer(constraint);
        }
    }

    /// Hands the constraint to its last open variable, if only one is left.
    fn offer(&mut self, constraint: usize) {
        let (ref support, 1, size) = self.supports[constraint] else { return };
        let open = support.iter().find(|(variable, _)| self.variables[variable.index()].is_open);
        let &(variable, polarity) = open.expect("one open variable");
        let level = self.graph.level(variable.is(true));
        let scope = self.scopes[variable.index()].expect("an occurrence") as usize;
        let whole = &self.constraints.list[constraint];
        let mut disjuncts: Vec<Edge> =
            self.constraints.excuses_within(whole.context, scope).collect();
        if self.graph.innermost(&disjuncts) >= Some(level) {
            return;
        }
        disjuncts.push(whole.edge);
        let edge = self.graph.or(disjuncts);
        let cofactors = [Edge::FALSE, Edge::TRUE].map(|value| {
            self.substitution.clear();
            self.substitution.set(variable, value);
            self.substitution.apply_with(self.graph, edge, level, |other| {
                self.variables[other.index()].constant.unwrap_or(other.is(true))
            })
        });
        let state = &mut self.variables[variable.index()];
        state.count_waiting(polarity, -1);
        state.ready.push(Ready { constraint, cofactors, size });
        for cofactor in cofactors {
            state.forced |= !self.signatures.of(self.graph, cofactor);
        }
        if !std::mem::replace(&mut state.is_queued, true) {
            self.queue.push_back(variable);
        }
    }

    fn define(&mut self, variable: Node) -> Result<Option<Edge>, Stopped> {
        let state = &mut self.variables[variable.index()];
        state.is_queued = false;
        if !state.is_open || self.effort < state.ready.len() {
            return Ok(None);
        }
        self.effort -= state.ready.len();
        let (waiting, forced) = (state.waiting, state.forced);
        let mut ready = std::mem::take(&mut state.ready);
        let mut function = None;
        if forced == u64::MAX {
            ready.sort_by_key(|ready| ready.size);
            function = self.unique_value(&ready)?;
        }
        // A value that helps no other constraint need only be taken where it is forced.
        if let (None, Some(value)) = (function, waiting.iter().position(|&count| count == 0)) {
            function = Some(self.only_where_forced(&ready, value == 1));
        }
        let state = &mut self.variables[variable.index()];
        state.ready = ready;
        state.constant = function.filter(|function| function.is_constant());
        Ok(function)
    }

    /// The function that takes `value` only where the constraints rule out the other value.
    fn only_where_forced(&mut self, ready: &[Ready], value: bool) -> Edge {
        for ready in ready.iter().filter(|ready| ready.cofactors[usize::from(value)] == Edge::TRUE)
        {
            self.constraints.list[ready.constraint].edge = Edge::TRUE;
        }
        self.graph
            .and(ready.iter().map(|ready| ready.cofactors[usize::from(!value)]))
            .negate_if(value)
    }

    /// The definition, if the constraints never allow both values.
    fn unique_value(&mut self, ready: &[Ready]) -> Result<Option<Edge>, Stopped> {
        let demands: Vec<Edge> = ready.iter().flat_map(|ready| ready.cofactors).collect();
        let Some(needed) = self.contradiction(&demands)? else { return Ok(None) };
        let needed = ready.iter().zip(needed.chunks(2)).filter(|(_, pair)| pair.contains(&true));
        let ready: Vec<Ready> = needed.map(|(&ready, _)| ready).collect();
        let [allows_false, allows_true] =
            [0, 1].map(|value| self.graph.and(ready.iter().map(|ready| ready.cofactors[value])));
        let (neither, mut size) = ([!allows_false, !allows_true], [0, 0]);
        for ready in &ready {
            for value in [0, 1].into_iter().filter(|&value| ready.cofactors[value] != Edge::TRUE) {
                size[value] += 2 + ready.size;
            }
        }
        let function = self.only_where_forced(&ready, size[0] <= size[1]);
        if self.contradiction(&neither)?.is_some() {
            ready
                .iter()
                .for_each(|ready| self.constraints.list[ready.constraint].edge = Edge::TRUE);
        }
        Ok(Some(function))
    }

    /// Marks edges that cannot hold together, preferring early ones, if a small query finds any.
    fn contradiction(&mut self, edges: &[Edge]) -> Result<Option<Vec<bool>>, Stopped> {
        if edges.iter().fold(u64::MAX, |all, &edge| all & self.signatures.of(self.graph, edge)) != 0
        {
            return Ok(None);
        }
        if let Some(&culprit) = edges.iter().find(|&&edge| edge == Edge::FALSE) {
            return Ok(Some(edges.iter().map(|&edge| edge == culprit).collect()));
        }
        self.stop.check()?;
        let (mut sat, lits) = Encoding::window(self.graph, edges, WINDOW);
        let answer = sat.solve(&lits, CONFLICTS, self.stop)?;
        self.effort = self.effort.saturating_sub(4 * sat.vars() + sat.work() as usize / 4);
        let Answer::Unsatisfiable(mut failed, _) = answer else { return Ok(None) };
        failed.sort_unstable();
        Ok(Some(lits.iter().map(|lit| failed.binary_search(lit).is_ok()).collect()))
    }
}

impl Variable {
    fn count_waiting(&mut self, polarity: Polarity, change: isize) {
        for value in [false, true].into_iter().filter(|&value| polarity.helps(value)) {
            let count = &mut self.waiting[usize::from(value)];
            *count = count.wrapping_add_signed(change);
        }
    }
}
