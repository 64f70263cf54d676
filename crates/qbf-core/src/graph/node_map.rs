//! A table over nodes that is emptied in constant time.

use super::Node;

#[derive(Clone, Debug, Default)]
pub(crate) struct NodeMap<T> {
    /// A slot is filled if its stamp is one more than `cleared`.
    slots: Vec<(u32, T)>,
    cleared: u32,
}

impl<T: Copy + Default> NodeMap<T> {
    pub fn clear(&mut self) {
        self.cleared += 1;
        if self.cleared == u32::MAX {
            *self = Self::default();
        }
    }

    pub fn get(&self, node: Node) -> Option<T> {
        let &(stamp, value) = self.slots.get(node.index())?;
        (stamp == self.cleared + 1).then_some(value)
    }

    pub fn contains(&self, node: Node) -> bool {
        self.get(node).is_some()
    }

    /// Returns whether the node is new.
    pub fn insert(&mut self, node: Node, value: T) -> bool {
        if node.index() >= self.slots.len() {
            self.slots.resize(node.index() + 64, (0, T::default()));
        }
        let stamp = self.cleared + 1;
        std::mem::replace(&mut self.slots[node.index()], (stamp, value)).0 != stamp
    }
}
