//! Values with their reasons, and the lemmas that a conflict among them gives.
//!
//! Every lemma holds the negation of each open decision. So an LRAT checker starts its test with all
//! decisions made, and a lemma that was derived under some of them serves like any other clause.

use qbf_kernel::{Clauses, Edge, Graph, Objection, Values, Window};

use super::text::{Name, Text};

/// What has to hold for a clause to force its literal.
#[derive(Clone, Copy, Default)]
pub(super) enum Premise {
    /// Only the decisions.
    #[default]
    None,
    Edge(Edge),
    /// The other literals of the long clause of this gate are false.
    Gate(u32),
    /// The other literals of the stored clause that starts here are false.
    Clause(u32),
}

/// An LRAT clause that forces a literal, which need not be a root. It is a conflict if that is false.
#[derive(Clone, Copy, Default)]
pub(super) struct Reason {
    /// The number of a stored clause is looked up only when it is needed.
    pub id: u32,
    pub literal: Edge,
    pub premise: Premise,
}

impl Reason {
    pub fn lemma(id: u32, literal: Edge) -> Self {
        Self { id, literal, premise: Premise::None }
    }

    pub fn implication(id: u32, premise: Edge, literal: Edge) -> Self {
        Self { id, literal, premise: Premise::Edge(premise) }
    }
}

/// The error is the conflict.
pub(super) type Propagated = Result<(), Reason>;

/// The hints of a lemma are collected depth first.
enum Task {
    Show(Edge),
    /// A clause, and the literal that it forces.
    Hint(u32, Edge),
}

pub(super) struct Trail<'a> {
    pub graph: Graph,
    pub values: Values,
    pub clauses: Clauses,
    pub text: Text<'a>,
    /// Edges to roots.
    pub decisions: Vec<Edge>,
    /// By edge to a node that stands for another: the clause by which it implies its equal.
    pub lifts: Vec<u32>,
    /// By root with a value.
    reasons: Vec<Reason>,
    /// By edge: the latest lemma whose hints have made it true.
    shown: Vec<u32>,
    tasks: Vec<Task>,
    hints: Vec<u32>,
    forced: Vec<(Edge, u32)>,
}

impl<'a> Trail<'a> {
    pub fn new(graph: Graph, text: Text<'a>) -> Self {
        let (values, clauses, decisions, lifts, reasons, shown, tasks, hints, forced) =
            Default::default();
        Self {
            graph,
            values,
            clauses,
            text,
            decisions,
            lifts,
            reasons,
            shown,
            tasks,
            hints,
            forced,
        }
    }

    /// Makes room for the nodes of the graph.
    pub fn grow(&mut self) {
        let nodes = self.graph.nodes();
        self.text.names.resize(nodes, Name::default());
        if nodes > self.reasons.len() {
            self.values.grow(nodes);
            self.clauses.grow(nodes);
            self.reasons.resize(nodes, Reason::default());
            self.lifts.resize(2 * nodes, 0);
            self.shown.resize(2 * nodes, 0);
        }
    }

    #[inline]
    pub fn assign(&mut self, reason: Reason) -> Propagated {
        let root = self.values.find(reason.literal);
        if self.values.holds(!root) {
            return Err(reason);
        } else if !self.values.holds(root) {
            self.values.assign(root);
            self.reasons[root.node()] = reason;
        }
        Ok(())
    }

    /// The edge must have no value.
    pub fn decide(&mut self, edge: Edge) {
        let root = self.values.find(edge);
        self.values.assign(root);
        self.reasons[root.node()] = Reason::default();
        self.decisions.push(root);
    }

    /// The clause by which a gate implies its operand at this position.
    #[inline]
    pub fn short_clause(&self, node: usize, position: usize) -> u32 {
        self.text.names[node].definition + 1 + position as u32
    }

    /// One of the literals of a gate's long clause, as forced by the others.
    #[inline]
    pub fn long_clause(&self, node: usize, literal: Edge) -> Reason {
        let premise = Premise::Gate(node as u32);
        Reason { id: self.text.names[node].definition, literal, premise }
    }

    /// Draws what follows from the definition of a gate.
    pub fn apply(&mut self, node: usize) -> Propagated {
        let (gate, width) = (Edge::to(node), self.graph.operands(node).len());
        if width == 0 || self.values.holds(gate) {
            return (0..width).try_for_each(|at| {
                let operand = self.graph.operands(node)[at];
                self.assign(Reason::implication(self.short_clause(node, at), gate, operand))
            });
        }
        let (mut open, mut last) = (0, Edge::TRUE);
        for (at, &operand) in self.graph.operands(node).iter().enumerate() {
            let root = self.values.find(operand);
            if self.values.holds(!root) {
                let id = self.short_clause(node, at);
                return self.assign(Reason::implication(id, !operand, !gate));
            } else if !self.values.holds(root) {
                (open, last) = (open + 1, operand);
            }
        }
        match open {
            0 => self.assign(self.long_clause(node, gate)),
            1 if self.values.holds(!gate) => self.assign(self.long_clause(node, !last)),
            _ => Ok(()),
        }
    }

    /// Takes turns between the window and the stored clauses, as the kernel does.
    pub fn propagate(&mut self, window: &Window) -> Propagated {
        let mut turn = 16 + window.gates.len() + window.operands.len();
        loop {
            let len = self.values.trail.len();
            for gate in window.gates.iter().chain(window.gates.iter().rev()) {
                self.apply(gate.node())?;
            }
            for &[gate, operand] in window.operands.iter().chain(window.operands.iter().rev()) {
                let (premise, literal) = match self.values.holds(gate) {
                    true if !self.values.holds(operand) => (gate, operand),
                    false if self.values.holds(!operand) => (!operand, !gate),
                    _ => continue,
                };
                let at = self.graph.operands(gate.node()).partition_point(|&it| it < operand);
                self.assign(Reason::implication(
                    self.short_clause(gate.node(), at),
                    premise,
                    literal,
                ))?;
            }
            self.propagate_clauses(turn)?;
            if self.values.trail.len() == len && self.values.propagated == len {
                return Ok(());
            }
            turn = turn.saturating_mul(2);
        }
    }

    pub fn propagate_clauses(&mut self, most: usize) -> Propagated {
        let note = |edge, start| self.forced.push((edge, start));
        let is_consistent = self.clauses.propagate(&mut self.values, most, note);
        let reason = |(literal, start)| Reason { id: 0, literal, premise: Premise::Clause(start) };
        let conflict = self.forced.pop_if(|_| !is_consistent);
        self.forced.drain(..).for_each(|it| self.reasons[it.0.node()] = reason(it));
        conflict.map(reason).map_or(Ok(()), Err)
    }

    /// Writes the lemma that the decisions do not all hold.
    pub fn learn(&mut self, conflict: Reason) -> u32 {
        self.tasks.push(Task::Show(!conflict.literal));
        let id = self.push_premise(conflict);
        self.collect_hints();
        self.hints.push(id);
        self.text.lemma(self.decisions.iter().map(|&edge| !edge), &self.hints)
    }

    /// Gives an edge that holds a lemma of its own, which later hints then stop at.
    pub fn settle(&mut self, edge: Edge) {
        let root = self.values.find(edge);
        if !matches!(self.reasons[root.node()].premise, Premise::None) {
            self.tasks.push(Task::Show(root));
            self.collect_hints();
            let clause = self.decisions.iter().map(|&edge| !edge).chain([root]);
            self.reasons[root.node()] = Reason::lemma(self.text.lemma(clause, &self.hints), root);
        }
    }

    /// Returns the number of the reason's clause.
    #[inline]
    fn push_premise(&mut self, Reason { id, literal, premise }: Reason) -> u32 {
        let is_needed =
            |&edge: &Edge| edge != !literal && self.shown[edge.index()] <= self.text.latest;
        match premise {
            Premise::None => {}
            Premise::Edge(edge) => self.tasks.push(Task::Show(edge)),
            Premise::Gate(node) => {
                let all = self.graph.operands(node as usize).iter().copied();
                let all = all.chain([!Edge::to(node as usize)]);
                self.tasks.extend(all.filter(is_needed).map(Task::Show));
            }
            Premise::Clause(start) => {
                let (id, literals) = self.clauses.get(start);
                let all = literals.iter().map(|&word| !Edge(word));
                self.tasks.extend(all.filter(is_needed).map(Task::Show));
                return id;
            }
        }
        id
    }

    /// Works off the tasks. A clause names nodes as its definition does, whereas values belong to
    /// roots. So hints also lead up from a node to its root, and down again to another.
    fn collect_hints(&mut self) {
        let lemma = self.text.latest + 1;
        self.hints.clear();
        self.decisions.iter().for_each(|edge| self.shown[edge.index()] = lemma);
        while let Some(task) = self.tasks.pop() {
            let (Task::Show(edge) | Task::Hint(_, edge)) = task;
            if self.shown[edge.index()] == lemma {
                continue;
            } else if let Task::Hint(id, _) = task {
                self.shown[edge.index()] = lemma;
                self.hints.push(id);
                continue;
            }
            let (root, len) = (self.values.find(edge), self.tasks.len());
            let reason = self.reasons[root.node()];
            if edge == reason.literal {
                self.tasks.push(Task::Hint(0, edge));
                self.tasks[len] = Task::Hint(self.push_premise(reason), edge);
            } else if edge == root {
                let mut lower = reason.literal;
                while lower != root {
                    let upper = lower.through(&self.values.equals);
                    self.tasks.push(Task::Hint(self.lifts[lower.index()], upper));
                    lower = upper;
                }
                self.tasks[len..].reverse();
                self.tasks.push(Task::Show(reason.literal));
            } else {
                self.tasks.push(Task::Hint(self.lifts[(!edge).index()], edge));
                self.tasks.push(Task::Show(edge.through(&self.values.equals)));
            }
        }
    }

    /// The lemma that `refute` derives with the clause false. It has roots for the clause's literals,
    /// and lacks those that are false anyway. `None` if the clause is true, and so of no use.
    pub fn suppose_false<E>(
        &mut self,
        clause: &[Edge],
        refute: impl FnOnce(&mut Self) -> Result<u32, E>,
    ) -> Result<Option<u32>, E> {
        let (values, decisions) = (self.values.trail.len(), self.decisions.len());
        let can_be_false = clause.iter().all(|&edge| {
            if self.values.is_open(edge) {
                self.decide(!edge);
            }
            self.values.holds(!edge)
        });
        let lemma = can_be_false.then(|| refute(self)).transpose();
        self.values.backtrack(values);
        self.decisions.truncate(decisions);
        lemma
    }
}

/// Derives a lemma by propagation, and one more for each case of the window's splits.
pub(super) fn refute(trail: &mut Trail<'_>, window: &Window) -> Result<u32, Objection> {
    loop {
        if let Err(conflict) = trail.propagate(window) {
            return Ok(trail.learn(conflict));
        }
        let open = window.splits.iter().find(|&&edge| trail.values.is_open(edge));
        let open = open.filter(|_| !trail.text.has_failed()).ok_or("a lemma does not follow")?;
        let split = trail.values.find(*open);
        if let Some(id) = trail.suppose_false(&[split], |trail| refute(trail, window))? {
            trail.values.assign(split);
            trail.reasons[split.node()] = Reason::lemma(id, split);
        }
    }
}
