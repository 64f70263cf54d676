//! Finding variables that their constraints define, and putting the definitions in.
//!
//! This recovers gates from clauses, whatever their shape, and finds units and equivalences on the
//! way. It works forwards like incremental determinization (Rabe and Seshia, SAT 2016): a
//! constraint is *ready* for a variable once all its other variables are settled, so definitions
//! cannot form a cycle. When nothing is defined, some open variable is settled as an input.

mod choice;
mod constraints;
mod elimination;
mod forcing;
pub(super) mod occurrences;
pub(super) mod order;
mod peeling;
mod premises;
mod replay;
mod tseitin;

use std::collections::VecDeque;

use qbf_graph::{Edge, Graph, Node, Substitution};
use qbf_proof::Signs;
use qbf_sat::Stopped;
use qcir_parse::Quantifier;

use crate::budgets::SMALL_CONSTRAINT;
use crate::simplify::simplifier::Simplifier;
use choice::best_definitions;
use elimination::Elimination;
use forcing::{Definition, Forcing, Ready};
use occurrences::Occurrences;
use premises::Premises;
use replay::Reading;

#[derive(Clone, Default)]
struct Variable {
    is_settled: bool,
    is_defined: bool,
    is_queued: bool,
    constant: Option<Edge>,
    ready: Vec<Ready>,
    /// For each value, in how many places that are not ready it can help.
    waiting: [usize; 2],
    /// The random plays in which the ready constraints rule out at least one value.
    forced: u64,
}

/// One pass, for one order of choosing inputs.
struct Pass<'a, 'b> {
    graph: &'a mut Graph,
    occurrences: &'a Occurrences,
    forcing: &'a mut Forcing<'b>,
    /// For the definitions that need premises. All orders share its effort.
    last_try: &'a mut Forcing<'b>,
    /// By constraint: how many of its innermost variables are open.
    open: Vec<usize>,
    variables: Vec<Variable>,
    queue: VecDeque<Node>,
    substitution: Substitution,
    found: Vec<Definition>,
    settled: Vec<Node>,
}

impl Simplifier {
    pub(super) fn substitute_definitions(&mut self, player: Quantifier) -> Result<(), Stopped> {
        let blocks = self.game.blocks.iter().enumerate();
        let own = blocks.filter(|&(level, block)| block.player == player && self.may_remove(level));
        let inputs: Vec<Node> = own.flat_map(|(_, block)| &block.variables).copied().collect();
        let (goal, graph) = (self.game.goal(player), &mut self.game.graph);
        let Some(occurrences) = Occurrences::new(graph, goal, &inputs, &self.switches) else {
            return Ok(());
        };
        let mut forcing = [Forcing::new, Forcing::impatient].map(|new| new(graph, &self.stop));
        let find = |order: &[Node], graph: &mut Graph| {
            Pass::new(graph, &occurrences, &mut forcing).run(order)
        };
        let mut best = best_definitions(graph, &occurrences, &inputs, find)?;
        if best.is_empty() {
            return Ok(());
        }
        put_off_unprovable(graph, &occurrences, &mut best);
        self.statistics.count("variables_defined", best.len());
        let functions: Vec<_> = best.iter().map(|found| (found.variable, found.function)).collect();
        let (images, rules) = self.substitution(&functions);
        let graph = &mut self.game.graph;
        let (goal, why) = Elimination::new(graph, occurrences, best, images, self.keeps_proofs);
        self.commit(goal.negate_if(player == Quantifier::Forall), rules, why);
        Ok(())
    }
}

/// The proof speaks of each context by its old condition. A one-sided definition can narrow that
/// condition, and another that reads it then meets its constraints only under the new one. So the
/// latter waits for the next round. The definitions are sorted by level.
fn put_off_unprovable(graph: &Graph, occurrences: &Occurrences, definitions: &mut Vec<Definition>) {
    let Occurrences { constraints, .. } = occurrences;
    let is_in_condition = graph.reached(&Vec::from_iter(constraints.dont_cares()));
    let level = |found: &Definition| graph.level(found.variable.is(true));
    let is_one_sided = |found: &Definition| found.signs != Signs::BOTH;
    let narrowing =
        definitions.iter().find(|it| is_one_sided(it) && is_in_condition[it.variable.index()]);
    let Some(first) = narrowing.map(level) else { return };
    definitions.retain(|found| {
        let is_in_scope =
            |&at: &usize| constraints.list[at].context == occurrences.scope(found.variable);
        // Other definitions may rest on a constant.
        level(found) <= first
            || !is_one_sided(found)
            || found.function.is_constant()
            || found.constraints.iter().all(is_in_scope)
    });
}

impl<'a, 'b> Pass<'a, 'b> {
    fn new(
        graph: &'a mut Graph,
        occurrences: &'a Occurrences,
        [forcing, last_try]: &'a mut [Forcing<'b>; 2],
    ) -> Self {
        forcing.renew_effort();
        let variable = |&waiting| Variable { waiting, ..Variable::default() };
        Self {
            open: occurrences.supports.iter().map(|support| support.variables.len()).collect(),
            variables: occurrences.helps.iter().map(variable).collect(),
            queue: VecDeque::new(),
            substitution: Substitution::default(),
            found: Vec::new(),
            settled: Vec::new(),
            graph,
            occurrences,
            forcing,
            last_try,
        }
    }

    fn run(mut self, inputs: &[Node]) -> Result<Reading, Stopped> {
        (0..self.open.len()).for_each(|constraint| self.offer(constraint));
        for &input in inputs {
            while let Some(variable) = self.queue.pop_front() {
                self.define(variable)?.into_iter().for_each(|found| self.accept(found));
            }
            self.define_under_premises(input)?.into_iter().for_each(|found| self.accept(found));
            self.settle(input);
        }
        self.found.sort_by_key(|definition| self.graph.level(definition.variable.is(true)));
        Ok(Reading { definitions: self.found, settled: self.settled })
    }

    fn accept(&mut self, definition: Definition) {
        let Definition { variable, function, .. } = definition;
        let state = &mut self.variables[variable.index()];
        (state.is_defined, state.constant) = (true, function.is_constant().then_some(function));
        self.forcing.note_progress();
        self.found.push(definition);
        self.settle(variable);
    }

    fn settle(&mut self, variable: Node) {
        if !std::mem::replace(&mut self.variables[variable.index()].is_settled, true) {
            self.settled.push(variable);
            for &constraint in self.occurrences.of(variable) {
                self.open[constraint] -= 1;
                self.offer(constraint);
            }
        }
    }

    /// Hands the constraint to its last open variable, if only one is left.
    fn offer(&mut self, constraint: usize) {
        if self.open[constraint] != 1 {
            return;
        }
        let support = &self.occurrences.supports[constraint];
        let open = support
            .variables
            .iter()
            .find(|(variable, _)| !self.variables[variable.index()].is_settled);
        let &(variable, polarity) = open.expect("one open variable");
        let Some(edge) = self.occurrences.within_scope(self.graph, constraint, variable) else {
            return;
        };
        let level = self.graph.level(edge);
        let demands = [Edge::FALSE, Edge::TRUE].map(|value| {
            // Half of all cofactors are those of a clause that the value satisfies.
            let falsified = variable.is(value == Edge::FALSE);
            if edge.is_negated()
                && self.graph.operands(edge.node()).binary_search(&falsified).is_ok()
            {
                return Edge::TRUE;
            }
            self.substitution.clear();
            self.substitution.set(variable, value);
            self.substitution.apply_with(self.graph, edge, level, |other| {
                self.variables[other.index()].constant.unwrap_or(other.is(true))
            })
        });
        let state = &mut self.variables[variable.index()];
        for value in [false, true] {
            state.waiting[usize::from(value)] -= usize::from(polarity.helps(value));
        }
        state.ready.push(Ready { constraint, demands, size: support.size });
        state.forced |= !self.forcing.random_plays_with(self.graph, &demands);
        if !std::mem::replace(&mut state.is_queued, true) {
            self.queue.push_back(variable);
        }
    }

    fn define(&mut self, variable: Node) -> Result<Option<Definition>, Stopped> {
        let state = &mut self.variables[variable.index()];
        state.is_queued = false;
        if state.is_settled || !self.forcing.spend(state.ready.len()) {
            return Ok(None);
        }
        if state.forced == u64::MAX
            && let Some(definition) = self.forcing.unique_value(
                self.graph,
                variable,
                &mut state.ready,
                &Premises::default(),
            )?
        {
            return Ok(Some(definition));
        }
        // A value that helps nowhere else need only be taken where it is forced.
        let two_sided = state.ready.iter().filter(|ready| !ready.demands.contains(&Edge::TRUE));
        let is_cheap = two_sided.map(|ready| ready.size).sum::<usize>() <= SMALL_CONSTRAINT;
        let pure = state.waiting.iter().position(|&count| count == 0).filter(|_| is_cheap);
        Ok(pure.map(|value| {
            Forcing::only_where_forced(self.graph, variable, &state.ready, value == 1)
        }))
    }

    /// The last try before a variable becomes an input. It has a budget of its own, so that it cannot
    /// end a pass that would have found other definitions.
    fn define_under_premises(&mut self, variable: Node) -> Result<Option<Definition>, Stopped> {
        let state = &self.variables[variable.index()];
        let forces = |value: usize| state.ready.iter().any(|it| it.demands[value] != Edge::TRUE);
        let is_inner = self.graph.level(variable.is(true)) > 0;
        if state.is_settled || !is_inner || !forces(0) || !forces(1) || !self.last_try.spend(1) {
            return Ok(None);
        }
        // The proof could not carry a premise past a one-sided definition that was read from it.
        let is_input = |node: Node| {
            self.variables.get(node.index()).is_some_and(|it| it.is_settled && !it.is_defined)
        };
        let demands = state.ready.iter().flat_map(|ready| ready.demands).collect();
        let premises = Premises::new(self.graph, self.occurrences, variable, demands, is_input);
        if !self.last_try.spend(premises.work) || premises.list.is_empty() {
            return Ok(None);
        }
        let ready = &mut self.variables[variable.index()].ready;
        let definition = self.last_try.unique_value(self.graph, variable, ready, &premises)?;
        if definition.is_some() {
            self.last_try.note_progress();
        }
        Ok(definition)
    }
}

#[cfg(test)]
mod tests {
    use qbf_sat::Stop;

    use super::*;
    use crate::game::{Outer, Version};

    /// The four outputs of each decoder come first, and so are taken for inputs. Their clauses then
    /// define an input of the decoder backwards.
    #[test]
    fn a_second_pass_corrects_gates_that_were_read_backwards() {
        let (mut builder, mut clauses) = (qcir_parse::Builder::new(), Vec::new());
        for at in 0..5 {
            let outputs = [0, 1, 2, 3].map(|row| builder.exists(format!("s{at}_{row}")));
            let [a, b] = ["a", "b"].map(|name| builder.exists(format!("{name}{at}")));
            for (out, [a, b]) in outputs.into_iter().zip([[a, b], [a, !b], [!a, b], [!a, !b]]) {
                let gate = [vec![out, !a, !b], vec![!out, a], vec![!out, b]];
                clauses.extend(gate.map(|clause| builder.or(clause)));
            }
        }
        let matrix = builder.and(clauses);
        let version = Version::of(&builder.finish(matrix), Outer::Free);
        let Simplifier { mut game, switches, .. } = Simplifier::new(version, &Default::default());
        let (graph, declared, stop) = (&mut game.graph, &game.blocks[0].variables, Stop::default());
        let occurrences = Occurrences::new(graph, game.matrix, declared, &switches).unwrap();
        let mut forcing = [Forcing::new, Forcing::impatient].map(|new| new(graph, &stop));
        let first = Pass::new(graph, &occurrences, &mut forcing).run(declared).unwrap();
        let order = first.corrected_order(graph, &occurrences).expect("broken clauses");
        let second = Pass::new(graph, &occurrences, &mut forcing).run(&order).unwrap();
        assert_eq!([first.definitions.len(), second.definitions.len()], [5, 20]);
        assert!(second.corrected_order(graph, &occurrences).is_none());
    }
}
