//! Proofs by a few cases on a window of at most 64 nodes, whose values fit into one word.
//!
//! Nearly all local facts are of this kind, and for them setting up a SAT solver would cost ten
//! times as much as the search.

use qbf_graph::{Edge, Graph, Node};

use crate::query::{Known, Query};

/// The checker tries up to two to this power cases for a local fact. Beyond, lemmas are cheaper.
const MAX_CASE_SPLITS: u32 = 5;

const MAX_NODES: usize = 64;

/// Sets of the window's nodes: those that are false, and those that are true.
#[derive(Clone, Copy, Default)]
struct Cube([u64; 2]);

impl Cube {
    fn of(position: usize, value: bool) -> Self {
        Self([u64::from(!value) << position, u64::from(value) << position])
    }

    fn nodes(self) -> u64 {
        self.0[0] | self.0[1]
    }

    fn and(self, other: Self) -> Self {
        Self([self.0[0] | other.0[0], self.0[1] | other.0[1]])
    }

    fn negated(self) -> Self {
        Self([self.0[1], self.0[0]])
    }

    fn without(self, other: Self) -> Self {
        Self([self.0[0] & !other.0[0], self.0[1] & !other.0[1]])
    }

    /// The nodes that have opposite values in the two.
    fn clashes(self, other: Self) -> u64 {
        self.0[0] & other.0[1] | self.0[1] & other.0[0]
    }
}

/// That a node is the conjunction of a cube. For a clause, that node is the constant false.
struct Constraint {
    node: usize,
    cube: Cube,
    /// Whether two operands are one here, which the checker need not notice.
    has_twins: bool,
}

/// The gates and the split nodes from which a clause follows.
pub(crate) struct Cases {
    pub gates: Vec<Edge>,
    pub splits: Vec<Edge>,
}

/// Values, and by node the gates that its value rests on.
#[derive(Clone, Copy)]
struct State {
    values: Cube,
    reasons: [u64; MAX_NODES],
}

pub(crate) struct SmallWindow<'a> {
    graph: &'a Graph,
    query: &'a Query<'a>,
    /// In the order in which they were met, the constant first.
    nodes: Vec<Node>,
    /// How many of the nodes have been looked into.
    opened: usize,
    constraints: Vec<Constraint>,
}

impl<'a> SmallWindow<'a> {
    /// `None` if what the query names does not fit.
    pub fn new(graph: &'a Graph, query: &'a Query<'a>) -> Option<Self> {
        let (mut nodes, constraints) =
            (Vec::with_capacity(MAX_NODES), Vec::with_capacity(MAX_NODES));
        nodes.push(Node::default());
        let mut window = Self { graph, query, nodes, opened: 1, constraints };
        for edges in query.clauses.iter().map(Vec::as_slice).chain([query.gates]) {
            window.cube(edges)?;
        }
        query.premises.iter().try_for_each(|clause| window.add(0, clause))?;
        window.widen();
        Some(window)
    }

    fn cube(&mut self, edges: &[Edge]) -> Option<Cube> {
        edges.iter().try_fold(Cube::default(), |cube, &edge| {
            let (edge, _) = self.query.resolve(edge);
            let position =
                self.nodes.iter().position(|&node| node == edge.node()).or_else(|| {
                    (self.nodes.len() < MAX_NODES).then(|| self.nodes.push(edge.node()))?;
                    Some(self.nodes.len() - 1)
                })?;
            Some(cube.and(Cube::of(position, !edge.is_negated())))
        })
    }

    /// Adds a gate with its operands or, for node 0, a clause.
    fn add(&mut self, node: usize, edges: &[Edge]) -> Option<()> {
        let cube = self.cube(edges)?;
        let has_twins = (cube.nodes().count_ones() as usize) < edges.len();
        let cube = if node == 0 { cube.negated() } else { cube };
        self.constraints.push(Constraint { node, cube, has_twins });
        Some(())
    }

    /// Looks into the nodes met so far, as far as their operands fit. Returns whether there were any.
    fn widen(&mut self) -> bool {
        let positions = std::mem::replace(&mut self.opened, self.nodes.len())..self.nodes.len();
        for position in positions.clone() {
            let (node, graph) = (self.nodes[position], self.graph);
            if let Known::Clauses(clauses) = (self.query.known)(node) {
                clauses.iter().for_each(|clause| _ = self.add(0, clause));
            }
            if (1..MAX_NODES).contains(&graph.operands(node).len()) {
                self.add(position, graph.operands(node));
            }
        }
        !positions.is_empty()
    }

    /// `None` if the window does not hold the reason, or that takes too many cases.
    pub fn prove(&mut self, clause: &[Edge]) -> Option<Cases> {
        let values = self.cube(clause)?.negated().and(Cube::of(0, false));
        loop {
            let (state, mut splits) = (State { values, reasons: [0; MAX_NODES] }, 0);
            if let Some(gates) = self.refute(state, &mut splits) {
                let edges = |set: u64| members(set).map(|at| self.nodes[at].is(true)).collect();
                return Some(Cases { gates: edges(gates & !1), splits: edges(splits) });
            }
            self.widen().then_some(())?;
        }
    }

    /// The gates that lead to a conflict in all cases. The nodes split on are added to `splits`.
    fn refute(&self, mut state: State, splits: &mut u64) -> Option<u64> {
        let open = match self.propagate(&mut state) {
            Ok(open) => open,
            Err(gates) => return Some(gates),
        };
        let again = open & *splits;
        let node = members(if again != 0 { again } else { open }).next()?;
        *splits |= 1 << node;
        (splits.count_ones() <= MAX_CASE_SPLITS).then_some(())?;
        let mut other = state;
        state.values = state.values.and(Cube::of(node, false));
        other.values = other.values.and(Cube::of(node, true));
        Some(self.refute(state, splits)? | self.refute(other, splits)?)
    }

    /// The open operands of the false gates that have no false operand yet, or else the gates
    /// behind a conflict.
    fn propagate(&self, State { values, reasons }: &mut State) -> Result<u64, u64> {
        if values.clashes(*values) != 0 {
            return Err(0);
        }
        loop {
            let (before, mut unjustified) = (values.nodes(), 0);
            for &Constraint { node, cube, has_twins } in &self.constraints {
                let (own, open, falsified) =
                    (1 << node, cube.without(*values), cube.clashes(*values));
                let (new, causes) = if values.0[1] & own != 0 {
                    (cube, own)
                } else if falsified != 0 {
                    (Cube::of(node, false), falsified & falsified.wrapping_neg())
                } else if open.nodes() == 0 {
                    (Cube::of(node, true), cube.nodes())
                } else if values.0[0] & own == 0 {
                    continue;
                } else if open.nodes().is_power_of_two() && !has_twins {
                    (open.negated(), own | cube.nodes() & !open.nodes())
                } else {
                    unjustified |= open.nodes();
                    continue;
                };
                let new = new.without(*values);
                if new.nodes() != 0 {
                    let clashes = new.clashes(values.and(new));
                    let causes = members(causes | clashes & clashes.wrapping_neg());
                    let gates = causes.fold(own, |gates, cause| gates | reasons[cause]);
                    if clashes != 0 {
                        return Err(gates);
                    }
                    members(new.nodes()).for_each(|node| reasons[node] = gates);
                    *values = values.and(new);
                }
            }
            if values.nodes() == before {
                return Ok(unjustified);
            }
        }
    }
}

/// The positions of a word's ones.
fn members(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(position)
    })
}
