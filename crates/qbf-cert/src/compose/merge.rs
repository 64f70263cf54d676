//! Merges the certificates of the parts that a formula was split into.
//!
//! At a split of the winner, the strategy plays the value of the won branch. At a split of the
//! loser it is a multiplexer, and the proof takes the two values in turn. That reads no later
//! variable: the winner's earlier variables have left the matrix, so both branches agree on them.

use qbf_core::split::Splitter;
use qbf_graph::{Edge, Graph, Node};
use qbf_proof::{Name, Named, Window, Writer};
use qcir_parse::aiger::{Aiger, Port};
use qcir_parse::{Formula, Quantifier, Var, printable};

use super::{Assembly, Piece, name_of};
use crate::Certificate;

/// The splits that lead to a part, in order, and the part's certificate.
type Part<'a> = (&'a [(Var, bool)], &'a [u8]);

struct Tree {
    matrix: Edge,
    /// By variable; false for the loser's.
    functions: Vec<Edge>,
    shape: Shape,
}

enum Shape {
    /// The splits that lead here, and the part's certificate.
    Leaf(Vec<(Var, bool)>, Piece),
    /// The variable, and the branches that are needed, each with its value.
    Split(Var, Vec<(bool, Tree)>),
}

struct Merger<'a> {
    assembly: Assembly<'a>,
    splitter: Splitter<'a>,
}

impl Certificate {
    /// One certificate from those of the leaves of a winning tree of splits, which the caller has
    /// checked. This is for the Python package, and no part of the stable interface.
    #[doc(hidden)]
    pub fn merge(formula: &Formula, parts: &[Part<'_>]) -> Result<Self, String> {
        let first = read(parts.first().ok_or("there is no part to merge")?.1)?;
        let winner = match first.outputs.last() {
            Some(Port { literal: 1, .. }) => Quantifier::Exists,
            _ => Quantifier::Forall,
        };
        let (assembly, splitter) = (Assembly::new(formula, winner), Splitter::new(formula)?);
        let mut merger = Merger { assembly, splitter };
        let tree = merger.build(merger.splitter.root, parts, 0)?;
        merger.assembly.set_outputs(&tree.functions);

        let Merger { assembly, splitter } = &merger;
        let (mut writer, mut wires, mut named) =
            assembly.begin(&assembly.circuit.graph, &splitter.graph, splitter.root);
        let is_proved = merger.prove(&tree, &mut writer, &mut wires, &mut named);
        Ok(merger.assembly.finish(is_proved.map(|()| writer)))
    }
}

fn read(bytes: &[u8]) -> Result<Aiger, String> {
    Aiger::from_bytes(bytes).map_err(|error| format!("the certificate of a part: {error}"))
}

/// `high` where `select` holds, and `low` elsewhere.
fn multiplexer(graph: &mut Graph, select: Edge, [low, high]: [Edge; 2]) -> Edge {
    if low == high {
        return low;
    }
    let cases = [graph.plain_and(!select, low), graph.plain_and(select, high)];
    !graph.plain_and(!cases[0], !cases[1])
}

impl Merger<'_> {
    /// The parts agree on their first `depth` splits, which have led to this matrix.
    fn build(&mut self, matrix: Edge, parts: &[Part<'_>], depth: usize) -> Result<Tree, String> {
        let Some(&(var, _)) = parts[0].0.get(depth) else {
            return self.leaf(matrix, parts[0]);
        };
        if parts.iter().any(|(cube, _)| cube.get(depth).is_none_or(|&(other, _)| other != var)) {
            return Err("the parts do not form a tree".into());
        }
        let is_winners = self.assembly.formula.quantifier(var) == self.assembly.ports.winner;
        let mut branches = Vec::new();
        for value in [false, true] {
            let below: Vec<Part<'_>> =
                parts.iter().copied().filter(|(cube, _)| cube[depth].1 == value).collect();
            if !below.is_empty() && (branches.is_empty() || !is_winners) {
                let branch = self.splitter.branch(matrix, var, value)?;
                branches.push((value, self.build(branch, &below, depth + 1)?));
            }
        }
        let functions = match &branches[..] {
            [(_, won)] if is_winners => won.functions.clone(),
            [(_, low), (_, high)] => {
                let (select, graph) = (self.assembly.input(var), &mut self.assembly.circuit.graph);
                let pairs = low.functions.iter().zip(&high.functions);
                pairs.map(|(&low, &high)| multiplexer(graph, select, [low, high])).collect()
            }
            _ => return Err("a split of the loser lacks one of its branches".into()),
        };
        Ok(Tree { matrix, functions, shape: Shape::Split(var, branches) })
    }

    fn leaf(&mut self, matrix: Edge, (cube, bytes): Part<'_>) -> Result<Tree, String> {
        let (aiger, formula, ports) =
            (read(bytes)?, self.assembly.formula, self.assembly.ports.clone());
        let has_names = |ports: &[Port], vars: &[Var]| {
            let name = |&var: &Var| Some(printable(formula.name(var)).trim().to_owned());
            ports.iter().map(|port| port.name.clone()).eq(vars.iter().map(name))
        };
        let claim = u32::from(ports.winner == Quantifier::Exists);
        let fits = aiger.outputs.split_last().is_some_and(|(result, outputs)| {
            result.literal == claim && has_names(outputs, &ports.outputs)
        });
        if !fits || !has_names(&aiger.inputs, &ports.inputs) || !aiger.latches.is_empty() {
            return Err("the certificate of a part has other ports than the winner's".into());
        }
        let piece = self.assembly.import(&ports, aiger, Some);
        let (is_left, mut functions) =
            (self.splitter.graph.reached(&[matrix]), piece.functions.clone());
        for var in ports.outputs.iter().filter(|var| !is_left[1 + var.index()]) {
            functions[var.index()] = Edge::FALSE;
        }
        for &(var, value) in cube.iter().filter(|(var, _)| formula.quantifier(*var) == ports.winner)
        {
            functions[var.index()] = Edge::constant(value);
        }
        Ok(Tree { matrix, functions, shape: Shape::Leaf(cube.to_vec(), piece) })
    }

    /// Derives a contradiction, given that the winner plays by the tree's functions and loses its
    /// matrix. `None` if a part has no proof.
    fn prove(
        &self,
        tree: &Tree,
        writer: &mut Writer,
        wires: &mut Named<'_>,
        named: &mut Named<'_>,
    ) -> Option<()> {
        let (var, branches) = match &tree.shape {
            Shape::Split(var, branches) => (*var, branches),
            Shape::Leaf(cube, piece) => {
                // The part's proof numbers the gates in the order that a fresh graph gives them.
                let mut fresh = Splitter::new(self.assembly.formula).ok()?;
                let matrix = fresh.descend(cube).ok()?;
                let (graph, matrix) = Graph::of_formula(&fresh.formula(matrix));
                let mut own = Named::with_variables(&graph, piece.functions.len());
                let nodes = piece.declare(writer, wires, &mut own, matrix);
                return writer.embed(&piece.comment, nodes);
            }
        };
        let loses =
            |matrix: Edge| matrix.negate_if(self.assembly.ports.winner == Quantifier::Exists);
        for (position, (value, branch)) in branches.iter().enumerate() {
            // Once the first value is refuted, the second is a fact and needs no scope.
            let has_scope = position + 1 < branches.len();
            if has_scope {
                writer.assume(name_of(var).negate_if(!value));
            }
            let select = self.assembly.input(var).node();
            for (&whole, &part) in tree.functions.iter().zip(&branch.functions) {
                if whole != part {
                    let mut window = window(writer, wires, whole, select);
                    let [whole, part] = [whole, part].map(|edge| writer.name_of(wires, edge));
                    writer.equate(whole, part, &mut window);
                }
            }
            let [before, after] =
                [tree, branch].map(|tree| writer.name_of(named, loses(tree.matrix)));
            let pair = [name_of(var), Name::FALSE.negate_if(*value)];
            writer.substitute(&[after], None, &mut [pair], 0, &[!before]);
            self.prove(branch, writer, wires, named)?;
            if has_scope {
                writer.discharge();
            }
        }
        Some(())
    }
}

/// The output of a multiplexer, and those of its operands that read the selecting variable.
fn window(writer: &mut Writer, wires: &mut Named<'_>, output: Edge, select: Node) -> Window {
    let graph = wires.graph;
    let reads = |gate: &Edge| graph.operands(gate.node()).iter().any(|edge| edge.node() == select);
    let cases = graph.operands(output.node()).iter().copied().filter(reads);
    Window::of(writer.names_of(wires, &cases.chain([output]).collect::<Vec<_>>()))
}
