//! The unfolding with a fixed number of copies per place. It suits every game, cyclic or not.

use super::{Event, Net, SIZE_LIMIT};
use crate::{Game, limits};

/// One event for each transition and each choice of copies in its preset; `None` if too large.
pub(super) fn unfold(game: &Game, copies: usize) -> Option<Net> {
    // The limit guards against the blow-up of copying; the game itself always fits.
    let limit = if copies == 1 { usize::MAX } else { SIZE_LIMIT };
    let mut net = Net::default();
    let mut ranges = Vec::new();
    for (place, consumers) in game.consumers().iter().enumerate() {
        // A token that never moves again has no use for memory.
        let count = if consumers.is_empty() { 1 } else { copies };
        let start = net.original.len();
        let end = start.checked_add(count).filter(|&end| end <= limit)?;
        net.original.resize(end, place);
        ranges.push(start..end);
    }
    net.initial = game.initial.iter().map(|&place| ranges[place].start).collect();
    let mut arcs_left = limits::gates();
    for (index, transition) in game.transitions.iter().enumerate() {
        let presets = copies.checked_pow(transition.pre.len().try_into().ok()?)?;
        net.events.len().checked_add(presets).filter(|&total| total <= limit)?;
        arcs_left =
            arcs_left.checked_sub(presets * (transition.pre.len() + transition.post.len()))?;
        for mut digits in 0..presets {
            let pick = |&place: &usize| {
                let copy = ranges[place].start + digits % copies;
                digits /= copies;
                copy
            };
            let pre = transition.pre.iter().map(pick).collect();
            let post = transition.post.iter().map(|&place| ranges[place].clone()).collect();
            net.events.push(Event { transition: index, pre, post });
        }
    }
    Some(net)
}
