//! The log of wins, from which the strategy is read after solving.
//!
//! Each clause in a SAT solver holds the step that justifies it, and each step holds its premises.
//! The final refutation therefore reaches exactly what it depends on, and reference counting frees
//! a step once no clause and no other step can lead to it.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::graph::{Edge, Level, Node};

/// Functions of outer variables for some variables of a block. The others do not matter.
pub(crate) type Move = Vec<(Node, Edge)>;

/// The statement that a player wins every play in which all edges of the guard hold.
#[derive(Debug)]
pub(crate) struct Win {
    /// The worker in whose graph the edges are.
    pub worker: usize,
    pub guard: Vec<Edge>,
    /// The block that makes the move or, if there is none, the block that was refuted. The
    /// statement rests only on wins of deeper levels.
    pub level: Level,
    pub reply: Option<Move>,
}

#[derive(Debug)]
struct Step {
    win: Option<Box<Win>>,
    premises: Vec<Proof>,
}

impl Drop for Step {
    // Chains of steps are far longer than the stack is deep.
    fn drop(&mut self) {
        while let Some(Proof(premise)) = self.premises.pop() {
            if let Some(mut step) = premise.and_then(Arc::into_inner) {
                self.premises.append(&mut step.premises);
            }
        }
    }
}

/// The wins that a clause depends on. The default is none: it follows from the formula.
#[derive(Clone, Debug, Default)]
pub(crate) struct Proof(Option<Arc<Step>>);

impl Proof {
    pub fn of_win(win: Win, premise: Proof) -> Self {
        let premises = if premise.is_empty() { Vec::new() } else { vec![premise] };
        Self(Some(Arc::new(Step { win: Some(Box::new(win)), premises })))
    }

    pub fn join(mut premises: Vec<Proof>) -> Self {
        premises.retain(|premise| !premise.is_empty());
        if premises.len() <= 1 {
            return premises.pop().unwrap_or_default();
        }
        Self(Some(Arc::new(Step { win: None, premises })))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// The wins, each after those that it depends on, and with its premise if that is a single win.
    pub fn wins(&self) -> Vec<(&Win, Option<&Win>)> {
        let (mut wins, mut seen) = (Vec::new(), FxHashSet::default());
        let mut stack: Vec<(&Step, usize)> = self.0.iter().map(|step| (&**step, 0)).collect();
        while let Some((step, next)) = stack.pop() {
            match step.premises.get(next) {
                None => {
                    let premise =
                        step.premises.first().and_then(|Proof(step)| step.as_ref()?.win.as_deref());
                    wins.extend(step.win.as_deref().map(|win| (win, premise)));
                }
                Some(Proof(premise)) => {
                    stack.push((step, next + 1));
                    let new = premise.as_ref().filter(|step| seen.insert(Arc::as_ptr(step)));
                    stack.extend(new.map(|step| (&**step, 0)));
                }
            }
        }
        wins
    }
}
