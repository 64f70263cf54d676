//! Follows the proof in a certificate step by step. Nothing here searches.
//!
//! Suppose that the claimed winner loses some play. In that play every node of the [`Graph`] has a
//! value, and everything in [`Facts`] is true: at the start by that supposition, and after each
//! step because the step was checked. A contradiction therefore shows that there is no such play.
//! The manual's page on proofs has the format and the whole argument.

mod facts;
mod graph;
mod reader;
mod substitution;
mod tautology;
mod team;

use crate::certificate::Certificate;
use crate::edge::Edge;
use facts::{Facts, Window};
use graph::Graph;
use reader::{Objection, Reader};
use substitution::Substitution;
use tautology::is_tautology;
use team::Claims;
pub(crate) use team::follow;

/// A step tries at most two to this power cases.
const MAX_SPLITS: usize = 12;

struct Checker {
    reader: Reader,
    graph: Graph,
    facts: Facts,
    substitution: Substitution,
    window: Window,
    edges: Vec<Edge>,
    claims: Claims,
}

impl Checker {
    /// The facts are that the winner plays by the certificate, and loses.
    fn new(certificate: &Certificate<'_>, mut reader: Reader, claims: Claims) -> Self {
        let Certificate { formula, circuit, inputs, functions, assumptions, .. } = certificate;
        let mut graph = Graph::with_variables(formula.vars().len());
        let matrix = graph.add_matrix(formula);
        let matrix_gates = graph.gates_below(matrix);
        let mut wires = vec![Edge::FALSE];
        wires.extend(inputs.iter().map(|var| Edge::input(var.index())));
        let wire =
            |wires: &[Edge], literal: u32| wires[literal as usize / 2].negate_if(literal % 2 == 1);
        for operands in &circuit.ands {
            let [left, right] = operands.map(|literal| wire(&wires, literal));
            wires.push(graph.push(&[left.min(right), left.max(right)]));
        }
        reader.nodes.extend((0..=formula.vars().len()).map(Edge::to));
        reader.nodes.extend(&wires[1 + inputs.len()..]);
        reader.nodes.extend(matrix_gates);

        let mut facts = Facts::new(graph.len());
        for &(var, literal) in functions {
            facts.equate(Edge::input(var.index()), wire(&wires, literal));
        }
        for &(var, value) in assumptions {
            facts.add(&mut vec![Edge::input(var.index()).negate_if(!value)]);
        }
        facts.add(&mut vec![matrix.negate_if(certificate.claim())]);
        let (substitution, window, edges) = Default::default();
        Self { reader, graph, facts, substitution, window, edges, claims }
    }

    fn step(&mut self) -> Result<(), Objection> {
        match self.reader.number()? {
            0 => self.gate(),
            1 => self.define(),
            2 => self.lemma(),
            3 => self.equate(),
            4 => self.substitute(),
            5 => self.levels(),
            6 => self.drop_clauses(),
            7 => self.reader.edge().map(|edge| self.facts.open_scope(edge)),
            8 => require(self.facts.close_scope(), "an assumption has led to no contradiction"),
            9 => self.tautology(),
            _ => Err("a step is of no known kind"),
        }
    }

    /// A new gate says nothing about the play.
    fn gate(&mut self) -> Result<(), Objection> {
        self.reader.edges(&mut self.edges)?;
        require(!self.edges.is_empty(), "a gate has no operands")?;
        require(self.graph.has_room(), "there are too many gates")?;
        self.edges.sort_unstable();
        self.reader.nodes.push(self.graph.intern(&self.edges));
        self.facts.grow(self.graph.len());
        Ok(())
    }

    /// The definition of a gate holds in every play.
    fn define(&mut self) -> Result<(), Objection> {
        let Self { reader, graph, facts, edges: clause, .. } = self;
        facts.group(|facts| {
            for _ in 0..reader.number()? {
                let edge = reader.edge()?;
                let operands = graph.operands(edge.node());
                require(facts.has_room(), "there are too many clauses")?;
                if edge.is_negated() && !operands.is_empty() {
                    clause.clear();
                    clause.extend(operands.iter().chain([&edge]).map(|&edge| !edge));
                    facts.add(clause);
                } else {
                    for &operand in operands {
                        clause.clear();
                        clause.extend([!edge, operand]);
                        facts.add(clause);
                    }
                }
            }
            Ok(())
        })
    }

    /// A lemma that another thread has claimed is tested there. The test leaves no fact behind.
    fn lemma(&mut self) -> Result<(), Objection> {
        self.reader.edges(&mut self.edges)?;
        self.read_window()?;
        require(
            !self.claims.take_next() || self.facts.implies(&self.graph, &self.window, &self.edges),
            "a lemma does not follow",
        )?;
        self.add_lemma()
    }

    /// A clause that holds in every play needs no facts.
    fn tautology(&mut self) -> Result<(), Objection> {
        self.reader.edges(&mut self.edges)?;
        let holds = !self.claims.take_next() || is_tautology(&self.graph, &self.edges);
        require(holds, "a clause is not shown to be a tautology")?;
        self.add_lemma()
    }

    fn equate(&mut self) -> Result<(), Objection> {
        let pair = [self.reader.edge()?, self.reader.edge()?];
        self.read_window()?;
        require(
            self.facts.implies_equal(&self.graph, &self.window, pair),
            "an equality does not follow",
        )?;
        require(self.facts.has_room(), "there are too many clauses")?;
        self.facts.equate(pair[0], pair[1]);
        Ok(())
    }

    /// Where the clause is false, each node of a pair equals its partner, so each edge of the cube
    /// equals its image. The images hold, so the cube does, and that gives a conflict.
    fn substitute(&mut self) -> Result<(), Objection> {
        let (mut pairs, mut cube) = (Vec::new(), Vec::new());
        self.reader.edges(&mut self.edges)?;
        self.read_window()?;
        self.reader.pairs(&mut pairs)?;
        let floor = self.reader.number()?;
        self.reader.edges(&mut cube)?;
        let Self { graph, facts, substitution, window, edges, .. } = self;
        let follows = facts.supposing_false(edges, |facts| {
            !facts.propagate_with(graph, window)
                || pairs.iter().all(|&pair| facts.implies_equal(graph, &Window::default(), pair))
                    && substitution
                        .images_hold(graph, &pairs, floor, &cube, |edge| facts.holds(edge))
                    && facts.implies(
                        graph,
                        &Window::default(),
                        &cube.iter().map(|&edge| !edge).collect::<Vec<_>>(),
                    )
        });
        require(follows, "a substitution does not follow")?;
        self.add_lemma()
    }

    /// Levels choose how substitutions bracket their gates and where they stop, and nothing else.
    fn levels(&mut self) -> Result<(), Objection> {
        let mut levels = Vec::new();
        for level in 0..self.reader.number()? {
            self.reader.edges(&mut self.edges)?;
            levels.extend(self.edges.iter().map(|edge| (edge.node(), level)));
        }
        self.graph.set_levels(&levels);
        Ok(())
    }

    fn drop_clauses(&mut self) -> Result<(), Objection> {
        let mut group = self.facts.groups();
        for _ in 0..self.reader.number()? {
            let back = self.reader.number()? as usize;
            group = group
                .checked_sub(back)
                .filter(|_| back > 0)
                .ok_or("an unknown clause is dropped")?;
            self.facts.drop_group(group);
        }
        Ok(())
    }

    fn read_window(&mut self) -> Result<(), Objection> {
        self.reader.edges(&mut self.window.gates)?;
        self.reader.pairs(&mut self.window.operands)?;
        self.reader.edges(&mut self.window.splits)?;
        let is_operand = |&[gate, operand]: &[Edge; 2]| self.graph.has_operand(gate, operand);
        require(self.window.operands.iter().all(is_operand), "a gate lacks the operand named")?;
        require(self.window.splits.len() <= MAX_SPLITS, "a step has too many cases")
    }

    fn add_lemma(&mut self) -> Result<(), Objection> {
        require(self.facts.has_room(), "there are too many clauses")?;
        self.facts.group(|facts| facts.add(&mut self.edges));
        Ok(())
    }
}

fn require(condition: bool, objection: Objection) -> Result<(), Objection> {
    if condition { Ok(()) } else { Err(objection) }
}

#[cfg(test)]
mod tests;
