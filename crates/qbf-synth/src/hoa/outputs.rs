//! Finds the propositions that the caller names as outputs.
//!
//! A translator drops a proposition that does not matter, so an unknown name can be right. But if
//! it is a slip, the proposition that was meant goes to the environment and the verdict is wrong.

use qcir_parse::printable;
use qcir_parse::slips::nearest;
use rustc_hash::FxHashSet;

use crate::Error;

/// The names that are no propositions, in their order. `controllable` is the file's own list.
pub(super) fn unmentioned<'a>(
    names: &'a [String],
    propositions: &[&str],
    controllable: &[usize],
) -> Result<Vec<&'a str>, Error> {
    let mut named = FxHashSet::default();
    if let Some(name) = names.iter().find(|&name| !named.insert(&**name)) {
        return Err(Error::Invalid(format!("the output `{}` is named twice", printable(name))));
    }
    let known: FxHashSet<_> = propositions.iter().copied().collect();
    let unknown: Vec<_> = names.iter().map(|name| &**name).filter(|n| !known.contains(n)).collect();
    let inputs = || propositions.iter().copied().filter(|name| !named.contains(name));
    let mut controllable = controllable.iter().map(|&index| propositions[index]);
    let left_out = controllable.find(|name| !named.contains(name));
    for &name in &unknown {
        let by_case = nearest(name, propositions.iter().copied()).filter(|&(_, edits)| edits == 0);
        let meant = (by_case.map(|(proposition, _)| proposition))
            .or_else(|| nearest(name, inputs().filter(|input| is_near(name, input))).map(|n| n.0))
            .or_else(|| propositions.get(name.parse::<usize>().ok()?).copied())
            .or(left_out);
        if let Some(meant) = meant {
            let (name, meant) = (printable(name), printable(meant));
            return Err(Error::Invalid(format!(
                "the output `{name}` is no proposition of the automaton; did you mean `{meant}`? \
                 If not, add it to the header `AP:`"
            )));
        }
    }
    Ok(unknown)
}

/// Whether few edits lead from one name to the other, or one is a stem of the other, as `grant` is
/// of `grant[0]`.
fn is_near(one: &str, other: &str) -> bool {
    let mut pair = [one, other].map(|name| name.trim().to_lowercase());
    pair.sort_by_key(String::len);
    let [short, long] = pair;
    let is_stem = long
        .strip_prefix(&short)
        .is_some_and(|rest| short.len() >= 3 || !rest.starts_with(char::is_alphabetic));
    // Two names of one letter have nothing in common.
    let allowed = (long.len() / 3).clamp(1, 2).min(long.len().saturating_sub(1));
    // Punctuation costs nothing, so that `q0` is near `q[0]`.
    let [short, long] = [short, long].map(|name| name.replace(|c: char| !c.is_alphanumeric(), ""));
    is_stem || nearest(&short, [&*long]).is_some_and(|(_, edits)| edits <= allowed)
}
