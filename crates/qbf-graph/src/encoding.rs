//! Nodes as clauses: on demand, and in the needed polarity only (Plaisted and Greenbaum, 1986).
//!
//! Each clause is logged with the [`Axiom`] from which it follows, so that a refutation can be
//! turned into a proof about the graph.

use std::collections::VecDeque;

use qbf_sat::{Entry, Lit, Log, Sat, Settings, Step};
use rustc_hash::FxHashMap;

use crate::edge::{Edge, Level, Node};
use crate::graph::Graph;
use crate::multiplexer;

/// The new gates for which a clause is postponed. Fewer cost less than the extra call would.
const MIN_POSTPONED: usize = 8;

/// The caller's number for a constraint. It comes back with the axioms that a refutation used.
pub type Tag = u32;

/// Why some clauses hold: by a tagged constraint, and by what edges imply about their operands.
pub struct Axiom<'a>(pub &'a Entry);

impl Axiom<'_> {
    /// Logs an axiom that also rests on the axiom `premise`.
    pub fn log(log: &mut Log, tag: Option<Tag>, edges: &[Edge], premise: Step) -> Step {
        if tag.is_none() && edges.is_empty() {
            return premise;
        }
        let tag = std::iter::once(tag.map_or(0, |tag| tag + 1));
        log.axiom(tag.chain(edges.iter().map(|edge| edge.code())), premise)
    }

    /// The constraint, if one is needed.
    pub fn tag(&self) -> Option<Tag> {
        self.0.words[0].checked_sub(1)
    }

    /// The edges whose definitions are needed.
    pub fn edges(&self) -> impl Iterator<Item = Edge> {
        self.0.words[1..].iter().map(|&code| Edge::from_code(code))
    }
}

#[derive(Clone, Copy)]
struct Slot {
    lit: Lit,
    /// Whether the clauses exist by which the literal implies the node, and the same negated.
    defined: [bool; 2],
}

/// When a proof has to state a clause, because it propagates more than its axiom does.
enum Statement {
    Never,
    /// If the gates that were merged into it share an operand.
    IfRepeating,
    Always,
}

/// The clause of `head` and the negated edges of the cube, which the solver does not have yet.
struct Postponed {
    head: Lit,
    cube: Vec<Edge>,
    axiom: Step,
}

impl Postponed {
    fn is_broken(&self, sat: &Sat, holds: impl FnMut(Edge) -> bool) -> bool {
        !sat.value(self.head) && self.cube.iter().copied().all(holds)
    }
}

/// A SAT solver that speaks of the nodes of one graph.
pub struct Encoding {
    /// The solver.
    pub sat: Sat,
    /// By SAT variable: its node.
    pub nodes: Vec<Node>,
    /// Nodes of a lower level are leaves: they get a literal and no clauses.
    floor: Level,
    /// By SAT variable: its copy, if [copies](Encoding::enter_copies) are in use.
    pub copies: Vec<u32>,
    /// By level: the copy that its nodes currently stand for.
    current: Vec<u32>,
    /// By copy.
    slots: Vec<FxHashMap<Node, Slot>>,
    /// The leaves met so far, each with the literal for its positive edge.
    pub leaves: Vec<(Node, Lit)>,
    /// Likewise the variables that are not leaves.
    pub variables: Vec<(Node, Lit)>,
    pending: VecDeque<Edge>,
    /// How many more gates may be defined.
    allowance: usize,
    may_postpone: bool,
    postponed: Vec<Postponed>,
    /// How many clauses have been postponed so far.
    pub postponements: u64,
    /// The gates that the current clause has merged into itself.
    merged: Vec<Edge>,
}

impl Encoding {
    /// An encoding that treats nodes of a level below `floor` as inputs.
    pub fn new(floor: Level, settings: Settings) -> Self {
        Self {
            sat: Sat::new(settings),
            nodes: Vec::new(),
            floor,
            copies: Vec::new(),
            current: Vec::new(),
            slots: vec![FxHashMap::default()],
            leaves: Vec::new(),
            variables: Vec::new(),
            pending: VecDeque::new(),
            allowance: usize::MAX,
            may_postpone: false,
            postponed: Vec::new(),
            postponements: 0,
            merged: Vec::new(),
        }
    }

    /// From now on, a node stands for the copy of it with the number that is listed for its level.
    /// Each clause is then logged as a lemma, since an axiom does not say which copies it is about.
    pub fn enter_copies(&mut self, by_level: Vec<u32>) {
        let count =
            by_level.iter().map(|&copy| copy as usize + 1).fold(self.slots.len(), usize::max);
        self.slots.resize_with(count, FxHashMap::default);
        self.current = by_level;
    }

    /// An estimate of the memory in use.
    pub fn bytes(&self) -> usize {
        self.sat.bytes() + 32 * self.nodes.len()
    }

    /// By node, for a graph with so many variables: the values in the solver's latest model. Those
    /// that it does not know are false.
    pub fn model(&self, variables: usize) -> Vec<bool> {
        let mut values = vec![false; 1 + variables];
        self.variables.iter().for_each(|&(node, lit)| values[node.index()] = self.sat.value(lit));
        values
    }

    /// A literal that implies the edge.
    pub fn literal(&mut self, graph: &Graph, edge: Edge) -> Lit {
        let lit = self.request(graph, edge);
        self.define_pending(graph);
        lit
    }

    /// Literals for the edges in a solver that defines only so many gates nearest to them. Its
    /// refutations are right, but its models may be spurious.
    pub fn window(graph: &Graph, edges: &[Edge], gates: usize) -> (Sat, Vec<Lit>) {
        let mut encoding =
            Self { allowance: gates + edges.len(), ..Self::new(0, Settings::default()) };
        let lits = edges.iter().map(|&edge| encoding.request(graph, edge)).collect();
        encoding.define_pending(graph);
        (encoding.sat, lits)
    }

    /// Adds the constraint that the edge holds.
    pub fn require(&mut self, graph: &Graph, edge: Edge, tag: Option<Tag>) {
        let (mut conjuncts, mut opened) = (Vec::new(), Vec::new());
        graph.conjuncts(edge, &mut conjuncts, |inner| {
            let opens =
                self.inlines(graph, inner) || (inner == edge && !self.is_leaf(graph, inner));
            opened.extend(opens.then_some(inner));
            opens
        });
        let axiom = Axiom::log(self.sat.log(), tag, &opened, Step::NONE);
        for conjunct in conjuncts {
            self.add_clause(graph, None, &[!conjunct], axiom);
            self.define_pending(graph);
        }
    }

    /// Adds the constraint that not all edges of the cube hold.
    pub fn forbid(&mut self, graph: &Graph, cube: &[Edge], tag: Option<Tag>) {
        let axiom = Axiom::log(self.sat.log(), tag, &[], Step::NONE);
        self.add_clause(graph, None, cube, axiom);
        self.define_pending(graph);
    }

    /// As [`Encoding::forbid`], but if the cube brings over `many` new leaves, those of each level are
    /// joined into one. A refutation that uses the clause needs them all anyway, and a conjunction
    /// is mostly found false without a look at each (Lagniez and Biere, SAT 2013).
    pub fn forbid_in_bulk(
        &mut self,
        graph: &mut Graph,
        cube: &[Edge],
        tag: Option<Tag>,
        many: usize,
    ) {
        let is_new_leaf =
            |&edge: &Edge| self.is_leaf(graph, edge) && self.slot(graph, edge).is_none();
        let (mut new, mut rest): (Vec<Edge>, Vec<Edge>) =
            cube.iter().copied().partition(is_new_leaf);
        if new.len() <= many {
            return self.forbid(graph, cube, tag);
        }
        new.sort_unstable_by_key(|&edge| (graph.level(edge), edge));
        let layers: Vec<_> = new.chunk_by(|&a, &b| graph.level(a) == graph.level(b)).collect();
        let mut joined = Vec::new();
        for layer in layers {
            let gate = graph.and(layer.iter().copied());
            // If the graph has simplified the gate, its definition would not prove the clause.
            if graph.is_and(gate) && graph.operands(gate.node()) == layer {
                joined.push(gate);
            } else {
                rest.extend(layer);
            }
        }
        rest.extend(&joined);
        let axiom = Axiom::log(self.sat.log(), tag, &joined, Step::NONE);
        let (edges, axiom, _) = self.flatten(graph, &rest, axiom);
        self.emit(graph, None, edges, axiom, Statement::Always);
        self.define_pending(graph);
    }

    /// From now on, leaves out the clauses that make two words differ. They are costly and tend to
    /// hold by themselves (Eén and Sörensson, BMC 2003). Models may then be spurious.
    pub fn allow_postponing(&mut self) {
        self.may_postpone = true;
    }

    /// Whether a postponed clause is false in the model, whose play `holds` evaluates.
    pub fn may_be_spurious(&self, mut holds: impl FnMut(Edge) -> bool) -> bool {
        self.postponed.iter().any(|clause| clause.is_broken(&self.sat, &mut holds))
    }

    /// Adds all such clauses.
    pub fn catch_up(&mut self, graph: &Graph, mut holds: impl FnMut(Edge) -> bool) {
        let is_broken = |clause: &mut Postponed| clause.is_broken(&self.sat, &mut holds);
        let broken: Vec<_> = self.postponed.extract_if(.., is_broken).collect();
        assert!(!broken.is_empty(), "a spurious model breaks a postponed clause");
        for Postponed { head, cube, axiom } in broken {
            self.emit(graph, Some(head), cube, axiom, Statement::IfRepeating);
        }
        self.define_pending(graph);
    }

    fn copy_of(&self, graph: &Graph, edge: Edge) -> usize {
        self.current.get(graph.level(edge) as usize).map_or(0, |&copy| copy as usize)
    }

    fn slot(&self, graph: &Graph, edge: Edge) -> Option<&Slot> {
        self.slots[self.copy_of(graph, edge)].get(&edge.node())
    }

    fn is_leaf(&self, graph: &Graph, edge: Edge) -> bool {
        graph.level(edge) < self.floor
    }

    fn is_new(&self, graph: &Graph, edge: Edge) -> bool {
        !self.is_leaf(graph, edge) && self.slot(graph, edge).is_none()
    }

    /// Whether a gate is better merged into its only parent than given a literal.
    fn inlines(&self, graph: &Graph, edge: Edge) -> bool {
        graph.is_private(edge.node()) && self.is_new(graph, edge)
    }

    fn request(&mut self, graph: &Graph, edge: Edge) -> Lit {
        let (node, is_leaf) = (edge.node(), self.is_leaf(graph, edge));
        let copy = self.copy_of(graph, edge);
        let slot = self.slots[copy].entry(node).or_insert_with(|| {
            let is_input = is_leaf || !graph.is_gate(node);
            let lit = self.sat.new_var(is_input);
            self.nodes.push(node);
            self.copies.extend((!self.current.is_empty()).then_some(copy as u32));
            if edge.is_constant() {
                self.sat.add(&[!lit], Step::NONE);
            } else if is_leaf {
                self.leaves.push((node, lit));
            } else if is_input {
                self.variables.push((node, lit));
            }
            Slot { lit, defined: [is_input; 2] }
        });
        if !std::mem::replace(&mut slot.defined[usize::from(edge.is_negated())], true) {
            self.pending.push_back(edge);
        }
        slot.lit.negate_if(edge.is_negated())
    }

    fn define_pending(&mut self, graph: &Graph) {
        let (mut conjuncts, mut opened) = (Vec::new(), Vec::new());
        while let Some(edge) = self.pending.pop_front() {
            let Some(allowance) = self.allowance.checked_sub(1) else { continue };
            self.allowance = allowance;
            let (node, negated) = (edge.node(), edge.is_negated());
            let head = self.slot(graph, edge).map(|slot| !slot.lit.negate_if(negated));
            let inlined = |operand: &Edge| self.inlines(graph, *operand);
            match graph.as_ite(node) {
                Some([condition, then, otherwise]) if graph.operands(node).iter().all(inlined) => {
                    let [first, second] =
                        [0, 1].map(|at| graph.operands(node)[at].negate_if(negated));
                    let axiom =
                        Axiom::log(self.sat.log(), None, &[edge, first, second], Step::NONE);
                    for cube in [(condition, then), (!condition, otherwise)] {
                        self.add_clause(graph, head, &[cube.0, !cube.1.negate_if(negated)], axiom);
                    }
                }
                _ if negated => {
                    let axiom = Axiom::log(self.sat.log(), None, &[edge], Step::NONE);
                    self.add_clause(graph, head, graph.operands(node), axiom);
                }
                _ => {
                    opened.clear();
                    graph.conjuncts(edge, &mut conjuncts, |inner| {
                        let opens = inner == edge || self.inlines(graph, inner);
                        opened.extend(opens.then_some(inner));
                        opens
                    });
                    let axiom = Axiom::log(self.sat.log(), None, &opened, Step::NONE);
                    for conjunct in conjuncts.drain(..) {
                        self.add_clause(graph, head, &[!conjunct], axiom);
                    }
                }
            }
        }
    }

    /// Adds the clause of `head` and the negated edges of the cube.
    fn add_clause(&mut self, graph: &Graph, head: Option<Lit>, cube: &[Edge], axiom: Step) {
        let (edges, axiom, statement) = self.flatten(graph, cube, axiom);
        match head {
            Some(head) if self.may_postpone && self.compares_words(graph, &edges) => {
                self.postponements += 1;
                self.postponed.push(Postponed { head, cube: edges, axiom })
            }
            _ => match self.multiplexer_gaps(graph, &edges) {
                Some(gaps) => {
                    let terms = edges.iter().map(|&edge| !edge).filter(|&term| graph.is_and(term));
                    let axiom = Axiom::log(self.sat.log(), None, &Vec::from_iter(terms), axiom);
                    for gap in gaps {
                        self.emit(graph, head, gap, axiom, Statement::Always);
                    }
                }
                None => self.emit(graph, head, edges, axiom, statement),
            },
        }
    }

    /// Cubes to forbid in the place of this one, if it negates a [`multiplexer`] and that spares the
    /// variables of several terms. One with two terms has clauses that no proof needs to state.
    fn multiplexer_gaps(&self, graph: &Graph, cube: &[Edge]) -> Option<Vec<Vec<Edge>>> {
        let terms = cube.iter().map(|&edge| !edge);
        let mut gates = terms.clone().filter(|&term| graph.is_and(term));
        let pays = cube.len() > 2
            && gates.clone().filter(|&term| self.inlines(graph, term)).nth(1).is_some()
            && gates.all(|term| !self.is_leaf(graph, term));
        pays.then(|| multiplexer::gaps(graph, terms.collect()))?
    }

    /// The cube with its private conjunctions opened, and the axiom with their definitions.
    fn flatten(
        &mut self,
        graph: &Graph,
        cube: &[Edge],
        axiom: Step,
    ) -> (Vec<Edge>, Step, Statement) {
        let (mut edges, mut merged) =
            (Vec::with_capacity(cube.len()), std::mem::take(&mut self.merged));
        merged.clear();
        for &edge in cube {
            graph.conjuncts(edge, &mut edges, |inner| {
                let opens = self.inlines(graph, inner);
                merged.extend(opens.then_some(!inner));
                opens
            });
        }
        let axiom = Axiom::log(self.sat.log(), None, &merged, axiom);
        let may_repeat =
            !merged.is_empty() && edges.len() > cube.len() && (cube.len() > 1 || merged.len() > 1);
        self.merged = merged;
        (edges, axiom, if may_repeat { Statement::IfRepeating } else { Statement::Never })
    }

    /// Whether the cube has many new gates, and each is an equivalence or an implication.
    fn compares_words(&self, graph: &Graph, cube: &[Edge]) -> bool {
        let is_new = |edge: &&Edge| self.is_new(graph, **edge);
        let compares_bits = |edge: &Edge| match *graph.operands(edge.node()) {
            [first, second] if !graph.is_gate(first.node()) && !graph.is_gate(second.node()) => {
                edge.is_negated() && first.is_negated() != second.is_negated()
            }
            _ => graph.as_ite(edge.node()).is_some_and(|[_, then, otherwise]| then == !otherwise),
        };
        cube.len() >= MIN_POSTPONED
            && cube.iter().all(compares_bits)
            && cube.iter().filter(is_new).count() >= MIN_POSTPONED
    }

    fn emit(
        &mut self,
        graph: &Graph,
        head: Option<Lit>,
        mut edges: Vec<Edge>,
        mut reason: Step,
        statement: Statement,
    ) {
        let mut clause = Vec::with_capacity(edges.len() + 1);
        clause.extend(head);
        let open = edges.iter().filter(|&&edge| edge != Edge::TRUE);
        clause.extend(open.map(|&edge| self.request(graph, !edge)));
        let is_stated = match statement {
            _ if !self.current.is_empty() => true,
            Statement::Always => true,
            Statement::IfRepeating if self.sat.log().is_on() => {
                edges.sort_unstable();
                edges.windows(2).any(|pair| pair[0] == pair[1])
            }
            _ => false,
        };
        if is_stated {
            reason = self.sat.log().consequence(&clause, reason);
        }
        if head.is_some() {
            self.sat.define(&clause, reason)
        } else {
            self.sat.add(&clause, reason)
        }
    }
}
