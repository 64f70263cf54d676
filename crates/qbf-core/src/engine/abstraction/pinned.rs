//! The pins of a call in the outer block's SAT solver.
//!
//! No win of an inner block depends on how the outer move was chosen, so all that is learnt serves
//! every call. Each frame has a switch: a variable that turns its constraints off, and is assumed
//! false while the frame lasts. A call thus costs nothing for the constraints that it has in common
//! with the one before. A proof knows no switch, takes it for false, and so sees the bare constraints.

use qbf_graph::{Edge, Encoding, Graph, Translation};

use crate::game::Pins;

#[derive(Default)]
pub(super) struct Pinned {
    /// What the outer block has to assume in the current call.
    pub assumptions: Vec<Edge>,
    /// For each frame: its number, its switch, and how many of its constraints the solver has.
    frames: Vec<(u64, Edge, usize)>,
    copies: Translation,
}

impl Pinned {
    pub fn has_constraints(&self) -> bool {
        !self.frames.is_empty()
    }

    pub fn update(&mut self, pins: &Pins, graph: &mut Graph, outer: &mut Encoding) {
        let kept = self.frames.iter().zip(&pins.frames).take_while(|(own, it)| own.0 == it.number);
        for (_, switch, _) in self.frames.split_off(kept.count()) {
            outer.forbid(graph, &[!switch], None);
        }
        for (position, frame) in pins.frames.iter().enumerate() {
            if position == self.frames.len() {
                self.frames.push((frame.number, graph.new_variable(0), 0));
            }
            let (_, switch, added) = &mut self.frames[position];
            for &constraint in
                &frame.constraints[std::mem::replace(added, frame.constraints.len())..]
            {
                let constraint = self.copies.copy(&pins.graph, constraint, graph);
                outer.forbid(graph, &[!*switch, !constraint], None);
            }
        }
        let switches = self.frames.iter().map(|&(_, switch, _)| !switch);
        self.assumptions = switches.chain(pins.literals.iter().copied()).collect();
    }
}
