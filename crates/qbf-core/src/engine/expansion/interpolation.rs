//! A tree interpolant from a refutation, by McMillan's rules (CAV 2003).
//!
//! The interpolant of a vertex speaks only of what the vertices above it own. It follows from the
//! interpolants of its children, or for a leaf from its goal. Those of the root's children
//! contradict each other. So where the interpolant of a vertex is false, that of some child is, and
//! at a leaf the goal is false too.
//!
//! A clause has a *partial* interpolant for each vertex whose subtree owns one of its variables.
//! Once the last such variable is resolved away, the partial interpolant follows from the subtree
//! alone, and becomes a conjunct of the whole (Gurfinkel and Vizel, FMCAD 2014). So a clause costs
//! only as much as the vertices that it mentions, however large the tree is.

use qbf_graph::{Axiom, Edge, Encoding, Graph};
use qbf_sat::{Entry, Lit, Resolver, Step, Stop, Stopped};

use super::tree::{ROOT, Tree, Vertex, path};

/// What a clause of the refutation says at one vertex: if the children's partial interpolants
/// hold, so does that of the vertex, or one of the literals that the vertex owns.
#[derive(Default)]
pub(super) struct Lemma {
    pub clause: Vec<Edge>,
    /// The gates whose definitions it needs, besides earlier lemmas.
    pub gates: Vec<Edge>,
    /// Whether the encoding has given the clause to this vertex.
    pub is_given: bool,
    pub step: Step,
    pub last_use: Option<Step>,
}

#[derive(Default)]
pub(super) struct Interpolant {
    pub conjuncts: Vec<Edge>,
    /// The gates that were made for it.
    pub cost: usize,
    /// They derive the conjuncts from those of the children. Empty if no proof is wanted.
    pub lemmas: Vec<Lemma>,
}

#[derive(Clone, Default)]
struct Clause {
    lits: Vec<Lit>,
    partial: Vec<(usize, Edge)>,
}

/// The partial interpolant of one vertex, while a clause is being derived.
#[derive(Default)]
struct Draft {
    operands: Vec<Edge>,
    is_disjunction: bool,
    gates: Vec<Edge>,
    /// Whether the subtree owns the current pivot, or at the end a literal of the clause.
    is_marked: bool,
    lemma: Lemma,
}

impl Draft {
    /// Makes one gate of the operands so far. Lemmas rely on its shape, so it is not simplified.
    fn close(&mut self, graph: &mut Graph) -> Edge {
        let is_conjunction = !self.is_disjunction;
        let operands = self.operands.iter().map(|edge| edge.negate_if(is_conjunction));
        let gate = graph.plain_or(operands).negate_if(is_conjunction);
        self.gates.extend((!gate.is_constant() && !self.operands.contains(&gate)).then_some(gate));
        self.operands.clear();
        self.operands.push(gate);
        gate
    }
}

struct Interpolator<'a> {
    graph: &'a mut Graph,
    vertices: &'a [Vertex],
    encoding: &'a Encoding,
    keeps_proofs: bool,
    /// By vertex.
    drafts: Vec<Draft>,
    interpolants: Vec<Interpolant>,
    /// The vertices whose drafts are in use.
    open: Vec<usize>,
}

/// The interpolant of each vertex.
pub(super) fn interpolate(
    tree: &mut Tree,
    refutation: Step,
    keeps_proofs: bool,
    stop: &Stop,
) -> Result<Vec<Interpolant>, Stopped> {
    let log = std::mem::take(tree.encoding.sat.log());
    let Tree { game, vertices, encoding, .. } = tree;
    let mut interpolator = Interpolator {
        graph: &mut game.graph,
        vertices,
        encoding,
        keeps_proofs,
        drafts: vertices.iter().map(|_| Draft::default()).collect(),
        interpolants: vertices.iter().map(|_| Interpolant::default()).collect(),
        open: Vec::new(),
    };
    let (trace, mut resolver) = (log.trace([refutation]), Resolver::new(encoding.nodes.len()));
    let mut clauses = vec![Clause::default(); refutation.index() + 1];
    let (mut entry, mut axiom) = (Entry::default(), Entry::default());
    for &step in trace.lemmas.iter().take_while(|_| stop.check().is_ok()) {
        log.read(step, &mut entry);
        let mut lits: Vec<Lit> = entry.lits().collect();
        // The encoding states each of its clauses as a lemma whose only premise is an axiom.
        let is_given = entry.premises.first().is_some_and(|&first| log.is_axiom(first));
        if is_given {
            let (mut gates, mut leaf, mut next) = (Vec::new(), None, entry.premises.pop());
            while let Some(premise) = next {
                log.read(premise, &mut axiom);
                gates.extend(Axiom(&axiom).edges());
                (leaf, next) = (leaf.or(Axiom(&axiom).tag()), axiom.premises.pop());
            }
            lits.sort_unstable();
            lits.dedup();
            interpolator.open_given(&lits, leaf.map(|tag| tag as usize), gates);
        } else {
            let premises: Vec<&Clause> =
                entry.premises.iter().map(|premise| &clauses[premise.index()]).collect();
            for (position, pivot) in
                resolver.chain(&mut lits, premises.len(), |at| &premises[at].lits)
            {
                interpolator.resolve(premises[position], pivot);
            }
        }
        let partial = interpolator.close(&lits, step, trace.last_use(step));
        clauses[step.index()] = Clause { lits, partial };
        for &premise in entry.premises.iter().filter(|&&it| trace.last_use(it) == Some(step)) {
            clauses[premise.index()] = Clause::default();
        }
    }
    let interpolants = interpolator.interpolants;
    *tree.encoding.sat.log() = log;
    stop.check().map(|()| interpolants)
}

impl Interpolator<'_> {
    fn owner(&self, lit: Lit) -> usize {
        self.encoding.copies[lit.var()] as usize
    }

    fn edge(&self, lit: Lit) -> Edge {
        self.encoding.nodes[lit.var()].is(!lit.is_negated())
    }

    /// A given clause is part of a leaf's goal, or else defines a gate of its deepest owner. For
    /// each vertex from there up, it starts with the literals that are owned further up.
    fn open_given(&mut self, lits: &[Lit], leaf: Option<usize>, gates: Vec<Edge>) {
        let home = leaf.or(lits.iter().map(|&lit| self.owner(lit)).max()).unwrap_or(ROOT);
        self.drafts[home].lemma = Lemma { gates, is_given: true, ..Lemma::default() };
        for vertex in path(self.vertices, home) {
            let above = lits.iter().filter(|&&lit| self.owner(lit) < vertex);
            self.drafts[vertex].operands = above.map(|&lit| self.edge(lit)).collect();
            self.drafts[vertex].is_disjunction = true;
            self.open.push(vertex);
        }
    }

    /// Partial interpolants are joined by OR where the subtree owns the pivot, and else by AND.
    fn resolve(&mut self, premise: &Clause, pivot: Option<Lit>) {
        let owner = pivot.map_or(ROOT, |pivot| self.owner(pivot));
        path(self.vertices, owner).for_each(|vertex| self.drafts[vertex].is_marked = true);
        for &(vertex, partial) in &premise.partial {
            let draft = &mut self.drafts[vertex];
            if draft.operands.is_empty() {
                self.open.push(vertex);
            } else if draft.operands.len() > 1 && draft.is_disjunction != draft.is_marked {
                draft.close(self.graph);
            }
            // The premise has the pivot, so this reaches every vertex that was marked.
            draft.is_disjunction = std::mem::take(&mut draft.is_marked);
            draft.operands.push(partial);
        }
    }

    /// Ends the derivation of a clause, and returns its partial interpolants.
    fn close(&mut self, lits: &[Lit], step: Step, last_use: Option<Step>) -> Vec<(usize, Edge)> {
        for &lit in lits {
            let (owner, edge) = (self.owner(lit), self.edge(lit));
            self.drafts[owner].lemma.clause.push(edge);
            path(self.vertices, owner).for_each(|vertex| self.drafts[vertex].is_marked = true);
        }
        let mut partial = Vec::new();
        for &vertex in &self.open {
            let ends = [vertex, self.vertices[vertex].parent];
            let [draft, parent] = self.drafts.get_disjoint_mut(ends).expect("two vertices");
            let (edge, interpolant) = (draft.close(self.graph), &mut self.interpolants[vertex]);
            draft.operands.clear();
            draft.lemma.clause.push(edge);
            interpolant.cost += draft.gates.len();
            parent.lemma.gates.extend(&draft.gates);
            draft.lemma.gates.append(&mut draft.gates);
            if std::mem::take(&mut draft.is_marked) {
                parent.lemma.clause.push(!edge);
                partial.push((vertex, edge));
            } else {
                interpolant.conjuncts.push(edge);
            }
        }
        for vertex in self.open.drain(..).chain([ROOT]) {
            let mut lemma = std::mem::take(&mut self.drafts[vertex].lemma);
            lemma.clause.retain(|&edge| edge != Edge::FALSE);
            lemma.clause.sort_unstable();
            let is_trivial = lemma.clause.first() == Some(&Edge::TRUE)
                || lemma.clause.windows(2).any(|pair| pair[0] == !pair[1]);
            if self.keeps_proofs && !is_trivial {
                self.interpolants[vertex].lemmas.push(Lemma { step, last_use, ..lemma });
            }
        }
        partial
    }
}
