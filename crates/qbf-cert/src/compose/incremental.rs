//! The certificate of an incremental call, whose strategy may have been found for an earlier formula.

use qbf_core::{Evidence, Incremental};
use qbf_graph::{Edge, Encoding as Clauses, Graph, Node, Translation};
use qbf_proof::{Name, Named, Replay, Window, Writer};
use qbf_sat::{Answer, Settings, Stop, UNLIMITED};
use qcir_parse::aiger::Aiger;
use qcir_parse::{Formula, GateKind, Lit, Quantifier};

use super::{Assembly, Piece, name_of};
use crate::{Certificate, Encoding};

impl Certificate {
    /// The certificate of the solver's latest answer, for [the formula](Incremental::formula) as it
    /// stands. If the call had assumptions, it holds for the plays that agree with them. `None` if
    /// that call gave no answer, or the formula has changed since.
    ///
    /// If an earlier strategy gave the answer, [minimising](Certificate::minimize) drops the proof.
    pub fn of_latest(solver: &Incremental) -> Option<Self> {
        let evidence = solver.evidence()?;
        let Evidence { formula, base, strategy, vars, .. } = &evidence;
        let Some(formula) = formula else { return Some(Self::new(base, strategy)) };
        let earlier = Self::new(base, strategy);
        let aiger = Aiger::from_bytes(&earlier.to_bytes(Encoding::Binary)).expect("our own file");

        let mut assembly = Assembly::new(formula, strategy.winner());
        let piece = assembly.import(&earlier.ports, aiger, |var| vars[var.index()]);
        let mut functions = vec![Edge::FALSE; formula.vars().len()];
        for (var, &function) in vars.iter().zip(&piece.functions) {
            var.iter().for_each(|var| functions[var.index()] = function);
        }
        assembly.set_outputs(&functions);
        let proof = prove(&assembly, &piece, &evidence);
        Some(assembly.finish(proof))
    }
}

/// A matrix as the conjunction of its constraints, of which the graph may have dropped some.
struct Conjunction {
    whole: Edge,
    parts: Vec<Edge>,
}

impl Conjunction {
    fn of_matrix(formula: &Formula, edge: impl Fn(Lit) -> Edge) -> Self {
        let output = formula.output();
        let gate = match output.node() {
            qcir_parse::Node::Gate(index) if !output.is_negated() => formula.gates().nth(index),
            _ => None,
        };
        let parts = gate.filter(|gate| gate.kind == GateKind::And).map(|gate| gate.operands);
        let parts = parts.unwrap_or(std::slice::from_ref(&output));
        Self { whole: edge(output), parts: parts.iter().map(|&lit| edge(lit)).collect() }
    }

    /// From the whole, which the checker holds, to each part.
    fn spread(&self, writer: &mut Writer, named: &mut Named<'_>) {
        let (mark, whole) = (writer.mark(), writer.name_of(named, self.whole));
        writer.define(&[whole]);
        let is_and = named.graph.is_and(self.whole);
        let kept = if is_and { named.graph.operands(self.whole.node()) } else { &[] };
        let mut dropped = self.parts.clone();
        dropped.retain(|part| *part != self.whole && kept.binary_search(part).is_err());
        for part in writer.names_of(named, &dropped) {
            writer.lemma(&[part], &mut Window::of([part]));
        }
        writer.drop_since(mark);
    }

    /// From the parts, which the checker holds, to the whole.
    fn gather(&self, writer: &mut Writer, named: &mut Named<'_>) {
        // Only a contradiction among the parts needs a look into them.
        let gates = if self.whole == Edge::FALSE { &self.parts[..] } else { &[self.whole] };
        let mut window = Window::of(writer.names_of(named, gates));
        let whole = writer.name_of(named, self.whole);
        writer.lemma(&[whole], &mut window);
    }
}

/// If `forall` wins, a play that it loses satisfies all constraints, and so those of the base. If
/// `exists` wins, a play that it loses breaks a constraint, which is none of the newer ones.
fn prove(assembly: &Assembly<'_>, piece: &Piece, evidence: &Evidence<'_>) -> Option<Writer> {
    let (mut graph, edge) = Graph::of_gates(assembly.formula);
    let now = Conjunction::of_matrix(assembly.formula, &edge);
    let (base_graph, base_edge) = Graph::of_gates(evidence.base);
    let base = Conjunction::of_matrix(evidence.base, base_edge);

    let is_true = assembly.ports.winner == Quantifier::Exists;
    let parts: Vec<Edge> =
        evidence.newer.iter().filter(|_| is_true).map(|&lit| edge(lit)).collect();
    let newer = Conjunction { whole: graph.and(parts.iter().copied()), parts };
    let (mut circuit, mut copies) = (assembly.circuit.graph.clone(), Translation::default());
    let images = assembly.ports.images(&assembly.circuit.outputs);
    let image =
        copies.copy_with(&graph, newer.whole, &mut circuit, |node: Node| images[node.index()]);

    let (mut writer, mut wires, mut named) = assembly.begin(&circuit, &graph, now.whole);
    let names = evidence.vars.iter().map(|var| var.map_or(Name::FALSE, name_of));
    let mut base_named = Named::new(&base_graph, names);
    let nodes = piece.declare(&mut writer, &mut wires, &mut base_named, base.whole);
    if is_true {
        let all_newer = writer.name_of(&mut named, newer.whole);
        writer.assume(!all_newer);
        writer
            .link_cone(&mut named, &mut wires, &[newer.whole], |node| copies.image(node.is(true)));
        prove_valid(&mut writer, &mut wires, image)?;
        writer.discharge();
        newer.spread(&mut writer, &mut named);

        let all_older = writer.name_of(&mut base_named, base.whole);
        writer.assume(all_older);
        base.spread(&mut writer, &mut base_named);
        now.gather(&mut writer, &mut named);
        writer.discharge();
    } else {
        now.spread(&mut writer, &mut named);
        base.gather(&mut writer, &mut base_named);
    }
    writer.embed(&piece.comment, nodes)?;
    Some(writer)
}

/// Refutes the negation of the edge, which the checker holds.
fn prove_valid(writer: &mut Writer, named: &mut Named<'_>, edge: Edge) -> Option<()> {
    if edge != Edge::TRUE {
        let mut clauses = Clauses::new(0, Settings::logging(true));
        let negation = clauses.literal(named.graph, !edge);
        let answer = clauses.sat.solve(&[negation], UNLIMITED, &Stop::default());
        let Ok(Answer::Unsatisfiable(_, conclusion)) = answer else { return None };
        let log = clauses.sat.log();
        Replay::new(log, &log.trace([conclusion]), &clauses.nodes).finish(writer, named);
    }
    Some(())
}
