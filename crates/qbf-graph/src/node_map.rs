//! A table over nodes that is emptied in constant time.

use crate::edge::Node;

/// A value for some nodes of one graph.
#[derive(Clone, Debug, Default)]
pub struct NodeMap<T> {
    /// A slot is filled if its stamp is one more than `cleared`.
    slots: Vec<(u32, T)>,
    cleared: u32,
}

impl<T: Copy + Default> NodeMap<T> {
    /// Removes all values.
    pub fn clear(&mut self) {
        self.cleared += 1;
        if self.cleared == u32::MAX {
            *self = Self::default();
        }
    }

    /// The value of the node, if it has one.
    pub fn get(&self, node: Node) -> Option<T> {
        let &(stamp, value) = self.slots.get(node.index())?;
        (stamp == self.cleared + 1).then_some(value)
    }

    /// Whether the node has a value.
    pub fn contains(&self, node: Node) -> bool {
        self.get(node).is_some()
    }

    /// Sets the value, and returns whether the node is new.
    pub fn insert(&mut self, node: Node, value: T) -> bool {
        if node.index() >= self.slots.len() {
            self.slots.resize(node.index() + 64, (0, T::default()));
        }
        let stamp = self.cleared + 1;
        std::mem::replace(&mut self.slots[node.index()], (stamp, value)).0 != stamp
    }
}
