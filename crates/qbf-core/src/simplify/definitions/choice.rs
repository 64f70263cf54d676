//! Which orders of the variables get a pass, and which pass is kept.

use std::cmp::Reverse;

use qbf_graph::{Graph, Node};
use qbf_sat::Stopped;

use super::forcing::Definition;
use super::occurrences::Occurrences;
use super::order::inputs_first;
use super::peeling::{MIN_PEELED, circuit_order};
use super::replay::Reading;
use super::tseitin::NEARLY_ALL;

/// The best that `find` makes of a few orders of the variables.
pub(super) fn best_definitions(
    graph: &mut Graph,
    occurrences: &Occurrences,
    declared: &[Node],
    mut find: impl FnMut(&[Node], &mut Graph) -> Result<Reading, Stopped>,
) -> Result<Vec<Definition>, Stopped> {
    // Gates that are read backwards can outnumber the true ones, but they satisfy fewer constraints.
    let satisfied =
        |found: &Reading| found.definitions.iter().map(|one| one.satisfied.len()).sum::<usize>();
    let explained = |found: &Reading| 100 * satisfied(found) / occurrences.supports.len();
    let count = |found: &Reading| found.definitions.len();
    // Encoders tend to number the inputs of a circuit first.
    let mut best = find(declared, graph)?;
    let by_numbers = count(&best);
    let is_numbered = follows_numbers(occurrences, &best.definitions);
    let mut is_done = explained(&best) >= NEARLY_ALL;
    if by_numbers == declared.len()
        || is_done && is_numbered
        || best.corrected_order(graph, occurrences).is_none()
    {
        return Ok(best.definitions);
    }
    if let Some(order) = circuit_order(graph, occurrences, declared, satisfied(&best)) {
        let found = find(&order, graph)?;
        let is_trusted = explained(&found) >= MIN_PEELED;
        if satisfied(&found) > satisfied(&best) && (is_trusted || count(&found) > by_numbers) {
            best = found;
        }
        is_done |= is_trusted;
    }
    // Failing that, the clauses suggest an order, or inputs come last, or they occur most often. The
    // declared order is trusted once it has beaten one other, or two if it leaves most variables open.
    for attempt in 0..3 {
        if is_done
            || count(&best) == declared.len()
            || count(&best) == by_numbers && attempt > usize::from(2 * by_numbers < declared.len())
        {
            break;
        }
        let mut order = declared.to_vec();
        match attempt {
            0 => order = inputs_first(graph, occurrences, declared),
            1 => order.reverse(),
            _ => order.sort_by_key(|&input| Reverse(occurrences.of(input).len())),
        }
        let found = find(&order, graph)?;
        if count(&found) > count(&best) {
            best = found;
        }
    }
    // An order that is not the encoder's is seldom quite right.
    if count(&best) > by_numbers || !is_numbered {
        for _ in 0..3 {
            let Some(order) = best.corrected_order(graph, occurrences) else { break };
            let found = find(&order, graph)?;
            if count(&found) <= count(&best) {
                break;
            }
            best = found;
        }
    }
    Ok(best.definitions)
}

/// Whether most variables are defined by those with lower numbers. If not, the declared order was as
/// good as a random one. That finds nearly all gates too, but the few that it reads backwards leave
/// others undefined for good.
fn follows_numbers(occurrences: &Occurrences, definitions: &[Definition]) -> bool {
    let is_last = |found: &&Definition| {
        let mut read = found.satisfied.iter().flat_map(|&at| &occurrences.supports[at].variables);
        read.all(|&(other, _)| other <= found.variable)
    };
    2 * definitions.iter().filter(is_last).count() >= definitions.len()
}
