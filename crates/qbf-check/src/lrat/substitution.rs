//! Translates a substitution. Each rebuilt gate gets a lemma that its image implies it, or that it
//! implies its image, as far as the cube needs them. Images that are new get fresh variables.

use qbf_kernel::{Edge, Graph, Objection, Replacement, Substitution, Window};

use super::trail::{Propagated, Reason, Trail, refute};

/// Marks an edge whose lemma is needed and not, or not yet, written.
const PENDING: u32 = u32::MAX;

/// Why the translation of a substitution ends.
enum End {
    Conflict(Reason),
    Failure(Objection),
}

impl From<Reason> for End {
    fn from(conflict: Reason) -> Self {
        Self::Conflict(conflict)
    }
}

#[derive(Default)]
pub(super) struct Substituter {
    images: Substitution,
    /// By edge: the lemma by which its image implies it, [`PENDING`], or 0.
    lemmas: Vec<u32>,
    /// The edges that are not 0 there.
    needed: Vec<Edge>,
    /// The nodes of the pairs, sorted.
    replaced: Vec<usize>,
    /// For the gate at hand: the images of its operands, sorted, and the gates that lead from them to
    /// its own image.
    operands: Vec<Edge>,
    layers: Vec<usize>,
}

impl Substituter {
    /// Derives the step's lemma, whose clause is supposed to be false.
    pub fn refute(
        &mut self,
        trail: &mut Trail<'_>,
        window: &Window,
        replacement: &Replacement,
    ) -> Result<u32, Objection> {
        let nodes = trail.graph.nodes();
        let lemma = match self.find_conflict(trail, window, replacement) {
            Err(End::Conflict(conflict)) => Ok(trail.learn(conflict)),
            Err(End::Failure(objection)) => Err(objection),
            Ok(()) => Err("a cube gives no conflict"),
        };
        self.needed.drain(..).for_each(|edge| self.lemmas[edge.index()] = 0);
        trail.graph.truncate(nodes);
        trail.grow();
        lemma
    }

    fn find_conflict(
        &mut self,
        trail: &mut Trail<'_>,
        window: &Window,
        replacement: &Replacement,
    ) -> Result<(), End> {
        trail.propagate(window)?;
        self.lemmas.resize(2 * trail.graph.nodes(), 0);
        let images = self.images.apply(&mut trail.graph, replacement);
        trail.grow();
        self.replaced.clear();
        self.replaced.extend(replacement.pairs.iter().map(|pair| pair[0].node()));
        self.replaced.sort_unstable();
        self.find_needed(trail, &replacement.cube);

        // These lemmas need the stored clauses, and so come before any value that has not gone
        // through them. Propagating such a value under a supposition would lose what it forces.
        for &edge in self.needed.iter().filter(|it| self.replaced.binary_search(&it.node()).is_ok())
        {
            let clause = [edge, !self.image(trail, edge)];
            let lemma = trail.suppose_false(&clause, |trail| refute(trail, &Window::default()));
            self.lemmas[edge.index()] = lemma.map_err(End::Failure)?.unwrap_or(PENDING);
        }
        make_true(trail, images)?;
        for at in 0..self.needed.len() {
            let edge = self.needed[at];
            if self.replaced.binary_search(&edge.node()).is_err() {
                self.derive(trail, edge)?;
            }
            self.use_lemma(trail, edge)?;
        }
        Ok(trail.propagate_clauses(usize::MAX)?)
    }

    fn image(&self, trail: &Trail<'_>, edge: Edge) -> Edge {
        self.images.image(&trail.graph, edge).expect("an edge that the substitution has met")
    }

    /// Lists the edges that have to follow from their images, operands first.
    fn find_needed(&mut self, trail: &Trail<'_>, cube: &[Edge]) {
        let mut stack = cube.to_vec();
        while let Some(edge) = stack.pop() {
            let image = self.image(trail, edge);
            let is_plain = image == edge || trail.values.holds(edge) || trail.values.holds(!image);
            if is_plain || std::mem::replace(&mut self.lemmas[edge.index()], PENDING) != 0 {
                continue;
            }
            self.needed.push(edge);
            if self.replaced.binary_search(&edge.node()).is_err() {
                let operands = trail.graph.operands(edge.node());
                let signed = |&operand: &Edge| operand.negate_if(edge.is_negated());
                match operands.iter().find(|&&it| self.image(trail, it) == Edge::FALSE) {
                    Some(operand) => stack.push(signed(operand)),
                    None => stack.extend(operands.iter().map(signed)),
                }
            }
        }
        self.needed.sort_unstable();
    }

    /// Propagates through the lemma of an edge, if it has one.
    fn use_lemma(&self, trail: &mut Trail<'_>, edge: Edge) -> Propagated {
        let id = self.lemmas[edge.index()];
        if id == 0 || id == PENDING {
            return Ok(());
        }
        let [edge, image] = [edge, self.image(trail, edge)].map(|it| trail.values.find(it));
        if trail.values.holds(image) {
            trail.assign(Reason::implication(id, image, edge))?;
        } else if trail.values.holds(!edge) {
            trail.assign(Reason::implication(id, !edge, !image))?;
        }
        Ok(())
    }

    /// Makes an edge to a gate true if its operands do, and else writes its lemma.
    fn derive(&mut self, trail: &mut Trail<'_>, edge: Edge) -> Result<(), End> {
        let (node, image) = (edge.node(), self.image(trail, edge));
        trail.apply(node)?;
        if trail.values.holds(edge) {
            return Ok(());
        }
        self.operands.clear();
        for at in 0..trail.graph.operands(node).len() {
            let operand = trail.graph.operands(node)[at];
            let image = self.image(trail, operand);
            self.operands.push(image);
            trail.text.define(&trail.graph, image.node());
            // Otherwise each gate that reads the operand would repeat all of its reasons.
            if !edge.is_negated() && trail.values.holds(operand) {
                trail.settle(operand);
            }
        }
        self.operands.sort_unstable();
        trail.text.define(&trail.graph, image.node());
        let lemma = trail.suppose_false(&[edge, !image], |trail| {
            self.layers.clear();
            self.add_layers(&trail.graph, image.node());
            let outcome = self.connect(trail, edge).and_then(|()| {
                self.add_simplifying_gates(&trail.graph);
                self.connect(trail, edge)
            });
            let conflict = outcome.err().ok_or(End::Failure("a gate differs from its image"));
            conflict.map(|conflict| trail.learn(conflict))
        })?;
        self.lemmas[edge.index()] = lemma.unwrap_or(PENDING);
        Ok(())
    }

    /// Adds the gate if it is made of the operands and at most one more edge, and so on below that.
    fn add_layers(&mut self, graph: &Graph, mut node: usize) {
        while (1..=self.operands.len()).contains(&graph.operands(node).len()) {
            let all = graph.operands(node).iter();
            let mut others = all.filter(|operand| self.operands.binary_search(operand).is_err());
            let (first, None) = (others.next(), others.next()) else { return };
            self.layers.push(node);
            let Some(lower) = first.filter(|it| !it.is_negated()) else { return };
            node = lower.node();
        }
    }

    /// Adds all that the kernel may have looked into when it made the conjunction.
    fn add_simplifying_gates(&mut self, graph: &Graph) {
        for at in 0..self.operands.len() {
            let node = self.operands[at].node();
            self.add_layers(graph, node);
            if graph.operands(node).len() <= Graph::NARROW {
                self.layers.push(node);
                graph.operands(node).iter().for_each(|inner| self.add_layers(graph, inner.node()));
            }
        }
    }

    /// Propagates through the edge's gate, the lemmas of its operands, and the layers.
    fn connect(&self, trail: &mut Trail<'_>, edge: Edge) -> Propagated {
        loop {
            let len = trail.values.trail.len();
            if !edge.is_negated() {
                self.layers.iter().try_for_each(|&node| trail.apply(node))?;
            }
            trail.apply(edge.node())?;
            for at in 0..trail.graph.operands(edge.node()).len() {
                let operand = trail.graph.operands(edge.node())[at];
                self.use_lemma(trail, operand.negate_if(edge.is_negated()))?;
            }
            trail.apply(edge.node())?;
            self.layers.iter().rev().try_for_each(|&node| trail.apply(node))?;
            if trail.values.trail.len() == len {
                return Ok(());
            }
        }
    }
}

/// Each edge is a conjunction of edges that hold, as the kernel has found.
fn make_true(trail: &mut Trail<'_>, edges: Vec<Edge>) -> Propagated {
    let mut stack: Vec<(Edge, bool)> = edges.into_iter().map(|edge| (edge, false)).collect();
    while let Some((edge, is_opened)) = stack.pop() {
        if is_opened {
            trail.text.define(&trail.graph, edge.node());
            trail.apply(edge.node())?;
        } else if !trail.values.holds(edge) {
            stack.push((edge, true));
            stack.extend(trail.graph.operands(edge.node()).iter().map(|&operand| (operand, false)));
        }
    }
    Ok(())
}
