//! Nodes as clauses: on demand, and in the needed polarity only (Plaisted and Greenbaum, 1986).

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::graph::{Edge, Graph, Level, Node};
use crate::log::Proof;
use crate::sat::{Lit, Sat};

/// A clause is worth postponing if it would bring in this many gates.
const MIN_POSTPONED: usize = 8;

#[derive(Clone, Copy)]
struct Slot {
    lit: Lit,
    /// Whether the clauses exist by which the literal implies the node, and the same negated.
    defined: [bool; 2],
}

/// A SAT solver that speaks of the nodes of one graph.
pub(crate) struct Encoding {
    pub sat: Sat,
    /// Nodes of a lower level are leaves: they get a literal and no clauses.
    floor: Level,
    slots: FxHashMap<Node, Slot>,
    /// The leaves met so far, each with the literal for its positive edge.
    pub leaves: Vec<(Node, Lit)>,
    /// Likewise the variables that are not leaves.
    pub variables: Vec<(Node, Lit)>,
    pending: VecDeque<Edge>,
    /// How many more gates may be defined.
    allowance: usize,
    may_postpone: bool,
    postponed: Vec<(Lit, Vec<Edge>)>,
}

impl Encoding {
    pub fn new(floor: Level, start_light: bool) -> Self {
        Self {
            sat: Sat::new(start_light),
            floor,
            slots: FxHashMap::default(),
            leaves: Vec::new(),
            variables: Vec::new(),
            pending: VecDeque::new(),
            allowance: usize::MAX,
            may_postpone: false,
            postponed: Vec::new(),
        }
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
        let mut encoding = Self { allowance: gates + edges.len(), ..Self::new(0, true) };
        let lits = edges.iter().map(|&edge| encoding.request(graph, edge)).collect();
        encoding.define_pending(graph);
        (encoding.sat, lits)
    }

    /// Adds the constraint that the edge holds.
    pub fn require(&mut self, graph: &Graph, edge: Edge, proof: &Proof) {
        let mut conjuncts = Vec::new();
        graph.conjuncts(edge, &mut conjuncts, |inner| {
            self.inlines(graph, inner) || (inner == edge && !self.is_leaf(graph, inner))
        });
        for conjunct in conjuncts {
            self.forbid(graph, &[!conjunct], proof.clone());
        }
    }

    /// Adds the constraint that not all edges of the cube hold.
    pub fn forbid(&mut self, graph: &Graph, cube: &[Edge], proof: Proof) {
        self.add_clause(graph, None, cube, proof);
        self.define_pending(graph);
    }

    /// From now on, leaves out the clauses that make two words differ. They are costly and tend to
    /// hold by themselves (Eén and Sörensson, BMC 2003). Models may then be spurious.
    pub fn allow_postponing(&mut self) {
        self.may_postpone = true;
    }

    /// Adds the postponed clauses that are false in the model, whose play `holds` evaluates.
    pub fn catch_up(&mut self, graph: &Graph, mut holds: impl FnMut(Edge) -> bool) {
        let is_broken = |(head, cube): &mut (Lit, Vec<Edge>)| {
            !self.sat.value(*head) && cube.iter().all(|&edge| holds(edge))
        };
        let broken: Vec<_> = self.postponed.extract_if(.., is_broken).collect();
        assert!(!broken.is_empty(), "a spurious model breaks a postponed clause");
        for (head, cube) in broken {
            self.emit(graph, Some(head), cube, Proof::default());
        }
        self.define_pending(graph);
    }

    fn is_leaf(&self, graph: &Graph, edge: Edge) -> bool {
        graph.level(edge) < self.floor
    }

    /// Whether a gate is better merged into its only parent than given a literal.
    fn inlines(&self, graph: &Graph, edge: Edge) -> bool {
        graph.is_private(edge.node())
            && !self.is_leaf(graph, edge)
            && !self.slots.contains_key(&edge.node())
    }

    fn request(&mut self, graph: &Graph, edge: Edge) -> Lit {
        let (node, is_leaf) = (edge.node(), self.is_leaf(graph, edge));
        let slot = self.slots.entry(node).or_insert_with(|| {
            let is_input = is_leaf || !graph.is_gate(node);
            let lit = self.sat.new_var(is_input);
            if edge.is_constant() {
                self.sat.add(&[!lit], Proof::default());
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
        let mut conjuncts = Vec::new();
        while let Some(edge) = self.pending.pop_front() {
            let Some(allowance) = self.allowance.checked_sub(1) else { continue };
            self.allowance = allowance;
            let (node, negated) = (edge.node(), edge.is_negated());
            let head = Some(!self.slots[&node].lit.negate_if(negated));
            let inlined = |operand: &Edge| self.inlines(graph, *operand);
            match graph.as_ite(node) {
                Some([condition, then, otherwise]) if graph.operands(node).iter().all(inlined) => {
                    for cube in [(condition, then), (!condition, otherwise)] {
                        let cube = [cube.0, !cube.1.negate_if(negated)];
                        self.add_clause(graph, head, &cube, Proof::default());
                    }
                }
                _ if negated => {
                    self.add_clause(graph, head, graph.operands(node), Proof::default())
                }
                _ => {
                    graph.conjuncts(edge, &mut conjuncts, |inner| {
                        inner == edge || self.inlines(graph, inner)
                    });
                    for conjunct in conjuncts.drain(..) {
                        self.add_clause(graph, head, &[!conjunct], Proof::default());
                    }
                }
            }
        }
    }

    /// Adds the clause of `head` and the negated edges of the cube.
    fn add_clause(&mut self, graph: &Graph, head: Option<Lit>, cube: &[Edge], proof: Proof) {
        let mut edges = Vec::with_capacity(cube.len());
        for &edge in cube {
            graph.conjuncts(edge, &mut edges, |inner| self.inlines(graph, inner));
        }
        match head {
            Some(head) if self.may_postpone && self.compares_words(graph, &edges) => {
                self.postponed.push((head, edges))
            }
            _ => self.emit(graph, head, edges, proof),
        }
    }

    /// Whether the cube has many new gates, and each is an equivalence or an implication.
    fn compares_words(&self, graph: &Graph, cube: &[Edge]) -> bool {
        let is_new =
            |edge: &&Edge| !self.is_leaf(graph, **edge) && !self.slots.contains_key(&edge.node());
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

    fn emit(&mut self, graph: &Graph, head: Option<Lit>, edges: Vec<Edge>, proof: Proof) {
        let mut clause = Vec::with_capacity(edges.len() + 1);
        clause.extend(head);
        clause.extend(edges.into_iter().map(|edge| self.request(graph, !edge)));
        if head.is_some() { self.sat.define(&clause) } else { self.sat.add(&clause, proof) }
    }
}
