//! How a circuit came about, and the proof that follows from that.
//!
//! The proof goes backwards, from the gates of the file through each rewriting pass to a circuit
//! that is known to win. A gate that a pass has left as it was shares its name with its copy, so
//! only the changes take steps.

use std::sync::Arc;

use qbf_core::Strategy;
use qbf_graph::oracle::Derivations;
use qbf_graph::{Edge, Graph, Node};
use qbf_proof::{Name, Named, Replay, Window, Writer};
use qbf_sat::{Step, Trace};

use crate::circuit::{Circuit, Ports, functions};

/// Likewise for the leaves of a rewritten cut, of whose truth table only few rows matter.
const MAX_CUT_SPLITS: usize = 4;

fn replay<'a>(solver: &'a Derivations, trace: &'a Trace) -> Replay<'a> {
    Replay::new(&solver.log, trace, &solver.nodes).in_windows()
}

/// Why the first circuit of a history wins. `images` maps a graph of wide gates into that circuit.
#[derive(Debug)]
pub(crate) enum Basis {
    /// It is the solver's strategy.
    Strategy { strategy: Strategy, images: Vec<Edge> },
    /// A SAT solver has refuted that the matrix, with the outputs put in, favours the loser.
    Refutation {
        graph: Graph,
        matrix: Edge,
        images: Vec<Edge>,
        solver: Derivations,
        conclusion: Step,
    },
}

/// A pass that has copied a circuit gate by gate, and kept the function of each.
#[derive(Debug, Default)]
pub(crate) struct Rewriting {
    /// By node of the old circuit.
    pub images: Vec<Edge>,
    /// In the order of their gates.
    pub changes: Vec<Change>,
    pub solvers: Vec<Derivations>,
}

/// A gate whose image is not its plain copy.
#[derive(Debug)]
pub(crate) struct Change {
    pub gate: Node,
    pub copy: Edge,
    pub reason: Reason,
}

/// Why a copy equals the image.
#[derive(Debug)]
pub(crate) enum Reason {
    /// These gates give both the same truth table over the leaves.
    Cut { gates: Vec<Edge>, leaves: Vec<Edge> },
    /// The solver at this position has derived both implications.
    Sat(usize, [Step; 2]),
}

#[derive(Clone, Debug)]
pub(crate) struct History {
    pub basis: Arc<Basis>,
    /// Each with the circuit that it started from.
    pub passes: Vec<Arc<(Circuit, Rewriting)>>,
}

impl History {
    pub fn new(basis: Basis) -> Self {
        Self { basis: Arc::new(basis), passes: Vec::new() }
    }

    /// The proof for the circuit that the history ends with. `None` if the solver has kept none.
    pub fn prove(&self, ports: &Ports, circuit: &Circuit) -> Option<Writer> {
        let (variables, gates) = (ports.inputs.len() + ports.outputs.len(), circuit.gates());
        let first_of_matrix = 1 + variables + gates.len();
        let of_matrix = match &*self.basis {
            Basis::Strategy { strategy, .. } => strategy.matrix_gates()?,
            Basis::Refutation { graph, matrix, .. } => matrix_gates(graph, *matrix).count(),
        };
        let mut writer = Writer::new(first_of_matrix + of_matrix);
        let inputs = || ports.inputs.iter().map(|var| Name::of_node(1 + var.index()));
        let mut named = Named::new(&circuit.graph, inputs());
        named.number(gates.into_iter().map(|(gate, _)| gate), 1 + variables);
        for (before, rewriting) in self.passes.iter().rev().map(|pass| &**pass) {
            let mut earlier = Named::new(&before.graph, inputs());
            rewriting.prove(&mut writer, before, &mut earlier, &mut named);
            named = earlier;
        }
        match &*self.basis {
            Basis::Strategy { strategy, images } => {
                let mut wide = Named::with_variables(strategy.graph(), variables);
                let image = |node: Node| Some(images[node.index()]);
                writer.link_cone(&mut wide, &mut named, &functions(ports, strategy), image);
                strategy.prove(&mut writer, &mut wide, first_of_matrix);
            }
            Basis::Refutation { graph, matrix, images, solver, conclusion } => {
                let mut wide = Named::with_variables(graph, variables);
                wide.number(matrix_gates(graph, *matrix), first_of_matrix);
                writer.link_cone(&mut wide, &mut named, &[*matrix], |node| {
                    Some(images[node.index()])
                });
                let trace = solver.log.trace([*conclusion]);
                replay(solver, &trace).finish(&mut writer, &mut named);
            }
        }
        Some(writer)
    }
}

pub(crate) fn matrix_gates(graph: &Graph, matrix: Edge) -> impl Iterator<Item = Node> {
    graph.cone(&[matrix]).into_iter().filter(|&node| graph.is_gate(node))
}

impl Rewriting {
    /// The bytes that this pass adds to a proof, before compression.
    pub fn proof_size(&self, before: &Circuit, after: &Circuit) -> usize {
        let (inputs, gates) = (before.inputs, after.gates());
        let mut writer = Writer::new(1 + inputs + gates.len());
        let [mut old, mut new] =
            [before, after].map(|circuit| Named::with_variables(&circuit.graph, inputs));
        new.number(gates.into_iter().map(|(gate, _)| gate), 1 + inputs);
        self.prove(&mut writer, before, &mut old, &mut new);
        writer.size()
    }

    fn prove(
        &self,
        writer: &mut Writer,
        before: &Circuit,
        old: &mut Named<'_>,
        new: &mut Named<'_>,
    ) {
        let mut conclusions = vec![Vec::new(); self.solvers.len()];
        for change in &self.changes {
            if let Reason::Sat(solver, steps) = change.reason {
                conclusions[solver].extend(steps);
            }
        }
        let traces: Vec<_> = self
            .solvers
            .iter()
            .zip(conclusions)
            .map(|(solver, steps)| solver.log.trace(steps))
            .collect();
        let replays = self.solvers.iter().zip(&traces);
        let mut replays: Vec<_> = replays.map(|(solver, trace)| replay(solver, trace)).collect();

        let (mark, mut changes, mut operands) =
            (writer.mark(), self.changes.iter().peekable(), Vec::new());
        for (gate, _) in before.gates() {
            let (image, change) =
                (self.images[gate.index()], changes.next_if(|change| change.gate == gate));
            operands.clear();
            operands
                .extend(before.graph.operands(gate).iter().map(|edge| edge.through(&self.images)));
            writer.link(old, new, gate, &mut operands, change.map_or(image, |change| change.copy));
            let Some(Change { copy, reason, .. }) = change else { continue };
            let mut window = Window::default();
            match reason {
                Reason::Cut { gates, leaves } if leaves.len() > MAX_CUT_SPLITS => {
                    let implications = [vec![!*copy, image], vec![*copy, !image]];
                    window.helpers = writer.prove_locally(new, gates, &implications);
                }
                Reason::Cut { gates, leaves } => {
                    window.gates = writer.names_of(new, gates);
                    window.splits = writer.names_of(new, leaves);
                }
                &Reason::Sat(solver, [_, last]) => replays[solver].advance(writer, new, last),
            }
            let [copy, image] = [*copy, image].map(|edge| writer.name_of(new, edge));
            writer.equate(copy, image, &mut window);
        }
        writer.drop_since(mark);
    }
}
