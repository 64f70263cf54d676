//! Turns the log of a SAT solver into steps of a proof.
//!
//! Only what the conclusions rest on is written. Each clause is added just before its first use and
//! dropped after its last, so the checker propagates over far fewer clauses than the solver did
//! (Heule, Hunt and Wetzler, "Trimming while checking clausal proofs", FMCAD 2013).

use qbf_graph::{Axiom, Edge, Node, Tag};
use qbf_sat::{Entry, Log, Step, Trace};

use crate::names::Named;
use crate::writer::{ClauseId, Name, Window, Writer};

/// A lemma over gates with at most this many operands names them, which beats adding and dropping.
pub const SMALL_WINDOW: usize = 24;

/// Makes sure that the checker knows a tagged constraint. It may return a literal whose definition
/// has to be added for that.
type Constraints<'a, 'g> = dyn FnMut(&mut Writer, &mut Named<'g>, Tag) -> Option<Name> + 'a;

/// The lemmas of one log, written in order.
pub struct Replay<'a> {
    log: &'a Log,
    trace: &'a Trace,
    /// By SAT variable.
    nodes: &'a [Node],
    /// How many lemmas have been written.
    done: usize,
    /// By step: its clauses, if they have been added.
    ids: Vec<Option<ClauseId>>,
    lemma: Entry,
    axiom: Entry,
    prefers_windows: bool,
}

impl<'a> Replay<'a> {
    /// The solver's axioms must be [`Axiom`]s, and `nodes` gives the node of each variable.
    pub fn new(log: &'a Log, trace: &'a Trace, nodes: &'a [Node]) -> Self {
        let last = trace.lemmas.last().max(trace.axioms.last());
        let ids = vec![None; last.map_or(0, |last| last.index() + 1)];
        let (lemma, axiom) = Default::default();
        Self { log, trace, nodes, done: 0, ids, lemma, axiom, prefers_windows: false }
    }

    /// Names small gates in the window of each lemma that needs them, and never adds their clauses.
    /// That takes more bytes. It is faster to check where many calls each need little of a circuit,
    /// since values then do not spread through the rest.
    #[must_use]
    pub fn in_windows(self) -> Self {
        Self { prefers_windows: true, ..self }
    }

    /// The clause of a conclusion that has been written. The caller has to drop it.
    pub fn clause(&self, conclusion: Step) -> ClauseId {
        self.ids[conclusion.index()].expect("a lemma that was written")
    }

    /// Writes all lemmas of a solver whose constraints the checker holds already.
    pub fn finish(&mut self, writer: &mut Writer, named: &mut Named<'_>) {
        self.finish_with(writer, named, &mut |_, _, _| None);
    }

    /// Writes all lemmas.
    pub fn finish_with<'g>(
        &mut self,
        writer: &mut Writer,
        named: &mut Named<'g>,
        constraints: &mut Constraints<'_, 'g>,
    ) {
        while self.done < self.trace.lemmas.len() {
            self.write_next(writer, named, constraints);
        }
    }

    /// Writes the lemmas up to a conclusion, for a solver that has no tagged constraints.
    pub fn advance(&mut self, writer: &mut Writer, named: &mut Named<'_>, conclusion: Step) {
        while self.trace.lemmas.get(self.done).is_some_and(|&next| next <= conclusion) {
            self.write_next(writer, named, &mut |_, _, _| None);
        }
    }

    fn write_next<'g>(
        &mut self,
        writer: &mut Writer,
        named: &mut Named<'g>,
        constraints: &mut Constraints<'_, 'g>,
    ) {
        let step = self.trace.lemmas[self.done];
        self.done += 1;
        self.log.read(step, &mut self.lemma);
        // The premises, with those of the axioms among them that start or end here.
        let (mut premises, mut next) = (std::mem::take(&mut self.lemma.premises), 0);
        let (mut new, mut edges, mut ending) = (Vec::new(), Vec::new(), Vec::new());
        while let Some(&premise) = premises.get(next) {
            next += 1;
            let is_new = self.ids[premise.index()].is_none();
            let ends = self.trace.last_use(premise) == Some(step);
            ending.extend(ends.then_some(premise));
            if is_new || ends || self.prefers_windows {
                self.log.read(premise, &mut self.axiom);
                premises.extend(self.axiom.premises.iter().filter(|_| self.axiom.is_axiom));
            }
            if is_new {
                let start = edges.len();
                edges.extend(Axiom(&self.axiom).edges());
                new.push((premise, Axiom(&self.axiom).tag(), start..edges.len()));
            }
        }
        writer.declare(named, &edges);

        let graph = named.graph;
        let is_small = |edges: &[Edge]| {
            edges.iter().map(|edge| graph.operands(edge.node()).len()).sum::<usize>()
                <= SMALL_WINDOW
        };
        let fits_window = new.len() == premises.len()
            && is_small(&edges)
            && new.iter().all(|(_, tag, _)| tag.is_none());
        let mut window = Window::default();
        for (axiom, tag, range) in new {
            let edges = &edges[range];
            if fits_window || self.prefers_windows && tag.is_none() && is_small(edges) {
                window.gates.extend(edges.iter().map(|&edge| writer.name_of(named, edge)));
            } else if self.ids[axiom.index()].is_none() {
                let mut names = writer.names_of(named, edges);
                names.extend(tag.and_then(|tag| constraints(writer, named, tag)));
                self.ids[axiom.index()] = Some(writer.define(&names));
            }
        }
        window.gates.sort_unstable();
        window.gates.dedup();
        let edge = |lit: qbf_sat::Lit| self.nodes[lit.var()].is(!lit.is_negated());
        let clause: Vec<Edge> = self.lemma.lits().map(edge).collect();
        let mut clause = writer.names_of(named, &clause);
        clause.sort_unstable();
        self.ids[step.index()] = Some(writer.lemma(&clause, &mut window));
        writer.drop(ending.into_iter().filter_map(|premise| self.ids[premise.index()]));
        self.lemma.premises = premises;
    }
}
