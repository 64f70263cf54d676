//! From guards and moves to one function per variable.

use rustc_hash::FxHashMap;

use crate::graph::{Edge, Graph, Node};
use crate::log::Move;

/// Entries that can make the same move.
pub(super) struct Group {
    /// Their positions.
    pub entries: Vec<usize>,
    pub reply: Move,
}

/// How many recent groups an entry is compared with, if none has exactly its move.
const CANDIDATES: usize = 64;

/// Joins entries whose moves agree wherever both matter. Each entry wins by itself, so their order
/// is free.
pub(super) fn group(replies: impl Iterator<Item = Move>) -> Vec<Group> {
    let (mut groups, mut known) = (Vec::<Group>::new(), FxHashMap::default());
    for (entry, mut reply) in replies.enumerate() {
        reply.sort_unstable();
        let agrees = |group: &Group| {
            reply.iter().all(|&(variable, function)| {
                function_in(&group.reply, variable).is_none_or(|other| other == function)
            })
        };
        let index = known.get(&reply).copied().unwrap_or_else(|| {
            let recent = groups.len().saturating_sub(CANDIDATES)..groups.len();
            recent.into_iter().find(|&index| agrees(&groups[index])).unwrap_or(groups.len())
        });
        if index == groups.len() {
            groups.push(Group { entries: Vec::new(), reply: Move::new() });
        }
        let group = &mut groups[index];
        group.entries.push(entry);
        if known.insert(reply.clone(), index).is_none() {
            group.reply.extend(reply);
            group.reply.sort_unstable();
            group.reply.dedup();
        }
    }
    groups
}

fn function_in(reply: &Move, variable: Node) -> Option<Edge> {
    reply.binary_search_by_key(&variable, |&(other, _)| other).ok().map(|index| reply[index].1)
}

/// The move of the first entry whose condition holds, or of the last entry if none does. Variables
/// that matter in no entry are left out.
///
/// The list is folded as a balanced tree. Where the entries of a subtree agree on a variable, that
/// costs no gate, and a checker that fixes one condition reaches the move in a few steps.
pub(super) fn first_that_holds(graph: &mut Graph, mut entries: Vec<(Edge, Move)>) -> Move {
    while entries.len() > 1 {
        let mut rest = entries.into_iter();
        entries = Vec::new();
        while let Some((condition, first)) = rest.next() {
            let Some((other, second)) = rest.next() else {
                entries.push((condition, first));
                break;
            };
            let mut reply = Move::with_capacity(first.len());
            for &(variable, then) in &first {
                let otherwise = function_in(&second, variable).unwrap_or(then);
                reply.push((variable, choose(graph, condition, then, otherwise)));
            }
            reply.extend(
                second.iter().filter(|&&(variable, _)| function_in(&first, variable).is_none()),
            );
            reply.sort_unstable();
            entries.push((graph.or2(condition, other), reply));
        }
    }
    entries.pop().map(|(_, reply)| reply).unwrap_or_default()
}

fn choose(graph: &mut Graph, condition: Edge, then: Edge, otherwise: Edge) -> Edge {
    match (then, otherwise) {
        (Edge::TRUE, _) => graph.or2(condition, otherwise),
        (_, Edge::TRUE) => graph.or2(!condition, then),
        _ => graph.ite(condition, then, otherwise),
    }
}
