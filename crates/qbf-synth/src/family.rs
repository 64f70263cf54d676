//! Looks up a family of parametric specifications.

use std::ops::RangeInclusive;

use crate::Error;

/// Name, the range of each parameter, and construction.
pub(crate) type Family<T> = (&'static str, &'static [RangeInclusive<usize>], fn(&[usize]) -> T);

pub(crate) fn build<T>(
    families: &[Family<T>],
    wanted: &str,
    parameters: &[usize],
) -> Result<T, Error> {
    let Some((name, ranges, build)) = families.iter().find(|(name, ..)| *name == wanted) else {
        let names: Vec<_> = families.iter().map(|(name, ..)| *name).collect();
        let names = names.join(", ");
        return Err(Error::Invalid(format!("no family `{wanted}`; there are {names}")));
    };
    if parameters.len() != ranges.len()
        || !ranges.iter().zip(parameters).all(|(range, value)| range.contains(value))
    {
        let word = |range: &RangeInclusive<_>| {
            format!("a number from {} to {}", range.start(), range.end())
        };
        let words: Vec<_> = ranges.iter().map(word).collect();
        return Err(Error::Invalid(format!("{name} takes {}", words.join(" and "))));
    }
    Ok(build(parameters))
}
