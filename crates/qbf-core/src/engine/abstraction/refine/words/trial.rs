//! Evaluates a move whose variables are set to circuits, in 64 plays at once.

use qbf_graph::{Edge, Graph, Level, Node};

#[derive(Default)]
pub(super) struct Trial {
    /// By variable: its values, and the circuit that takes their place in some plays.
    pub values: Vec<u64>,
    pub sources: Vec<Option<(Edge, u64)>>,
    /// By node: its values, and when they were found.
    words: Vec<(u64, u64)>,
    /// The time at which the earlier blocks were last changed, and that of the latest run.
    outer_time: u64,
    time: u64,
    /// The block's variables that the latest run has met, each after those that its circuit reads.
    pub order: Vec<Node>,
    /// The operands that have been read.
    pub work: u64,
    stack: Vec<(Node, usize, u64)>,
}

impl Trial {
    /// To be called when the values of earlier blocks have changed, or the graph has grown.
    pub fn reset(&mut self, graph: &Graph) {
        self.time += 2;
        self.outer_time = self.time;
        self.words.resize(graph.len(), (0, 0));
    }

    /// The plays in which all edges hold. `None` if the circuits read each other in a cycle.
    pub fn run(&mut self, graph: &Graph, level: Level, edges: &[Edge]) -> Option<u64> {
        self.time += 2;
        self.order.clear();
        edges.iter().try_fold(u64::MAX, |all, &edge| Some(all & self.evaluate(graph, level, edge)?))
    }

    fn evaluate(&mut self, graph: &Graph, level: Level, root: Edge) -> Option<u64> {
        let (outer_time, time) = (self.outer_time, self.time);
        let due = |node: Node| if graph.level(node.is(true)) < level { outer_time } else { time };
        self.stack.clear();
        self.stack.extend((self.words[root.node().index()].1 != due(root.node())).then_some((
            root.node(),
            0,
            u64::MAX,
        )));
        'nodes: while let Some((node, first, mut all)) = self.stack.pop() {
            let source = self.sources.get(node.index()).copied().flatten();
            let read =
                source.as_ref().map_or(graph.operands(node), |it| std::slice::from_ref(&it.0));
            for (at, operand) in read.iter().enumerate().skip(first) {
                let (word, found) = self.words[operand.node().index()];
                if found != due(operand.node()) {
                    // An odd time marks the nodes on the stack.
                    self.words[node.index()].1 = time + 1;
                    if self.words[operand.node().index()].1 == time + 1 {
                        return None;
                    }
                    self.stack.extend([(node, at, all), (operand.node(), 0, u64::MAX)]);
                    continue 'nodes;
                }
                all &= operand.mask(word);
            }
            self.work += 1 + read.len() as u64;
            if !graph.is_gate(node) {
                let plays = source.map_or(0, |it| it.1);
                all = all & plays | self.values[node.index()] & !plays;
                self.order.extend((due(node) == time).then_some(node));
            }
            self.words[node.index()] = (all, due(node));
        }
        Some(root.mask(self.words[root.node().index()].0))
    }
}
