//! Passing guards between the searches of a portfolio.
//!
//! The searches start from copies of one graph, so only newer nodes need to be sent along. A guard
//! travels with the number of its win, and with that the move that goes into the certificate.
//!
//! The first search only sends. Foreign guards would change its course, and with that lose formulas
//! that one thread solves quickly.

use std::sync::{Arc, Mutex, PoisonError};

use qbf_graph::{Edge, Graph, Level, Node, NodeMap};
use qbf_tuning::MAX_SHARED_GUARD;

use crate::wins::Core;

/// A guard with the gates, in topological order, that its reader does not have.
struct Message {
    level: Level,
    guard: Core,
    gates: Vec<(Node, Vec<Edge>)>,
}

type Inbox = Mutex<Vec<Arc<Message>>>;

/// One search's access to the inboxes of all.
pub(crate) struct Exchange {
    inboxes: Arc<[Inbox]>,
    pub worker: usize,
    common_nodes: usize,
    seen: NodeMap<()>,
    images: NodeMap<Edge>,
}

impl Exchange {
    pub fn for_workers(workers: usize, common_nodes: usize) -> Vec<Self> {
        let inboxes: Arc<[Inbox]> = (0..workers).map(|_| Inbox::default()).collect();
        let exchange = |worker| Self {
            inboxes: inboxes.clone(),
            worker,
            common_nodes,
            seen: NodeMap::default(),
            images: NodeMap::default(),
        };
        (0..workers).map(exchange).collect()
    }

    /// For a search that shares nothing.
    pub fn alone() -> Self {
        Self::for_workers(1, 0).remove(0)
    }

    pub fn send(&mut self, graph: &Graph, level: Level, guard: &Core) {
        let (inboxes, own) = (&self.inboxes, self.worker);
        let mut readers = (1..inboxes.len()).filter(|&worker| worker != own).peekable();
        if readers.peek().is_none() {
            return;
        }
        self.seen.clear();
        let (mut gates, mut size, mut stack) = (Vec::new(), 0, guard.cube.clone());
        while let Some(node) = stack.pop().map(Edge::node) {
            if node.index() >= self.common_nodes && self.seen.insert(node, ()) {
                size += graph.operands(node).len();
                if size > MAX_SHARED_GUARD {
                    return;
                }
                stack.extend(graph.operands(node));
                gates.push((node, graph.operands(node).to_vec()));
            }
        }
        gates.sort_unstable_by_key(|&(node, _)| node);
        let message = Arc::new(Message { level, guard: guard.clone(), gates });
        for reader in readers {
            inboxes[reader].lock().unwrap_or_else(PoisonError::into_inner).push(message.clone());
        }
    }

    /// The guards that others have sent, in the reader's graph, each with the level to avoid it.
    pub fn receive(&mut self, graph: &mut Graph) -> Vec<(Level, Core)> {
        let messages = std::mem::take(
            &mut *self.inboxes[self.worker].lock().unwrap_or_else(PoisonError::into_inner),
        );
        let image = |images: &NodeMap<Edge>, edge: Edge| {
            images.get(edge.node()).map_or(edge, |image| image.negate_if(edge.is_negated()))
        };
        let translate = |message: &Arc<Message>| {
            self.images.clear();
            for (node, operands) in &message.gates {
                let gate = graph.and(operands.iter().map(|&operand| image(&self.images, operand)));
                self.images.insert(*node, gate);
            }
            let cube = message.guard.cube.iter().map(|&edge| image(&self.images, edge)).collect();
            (message.level, Core { cube, win: message.guard.win })
        };
        messages.iter().map(translate).collect()
    }
}
