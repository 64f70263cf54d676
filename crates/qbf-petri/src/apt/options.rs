//! Reads the net's bounds, and checks that its objective fits what the file calls bad.

use super::keys::CONDITIONS;
use super::lex::Token;
use super::parse::Sections;
use super::{Fault, syntax};
use crate::Game;

/// What the system has to avoid.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Objective {
    /// The places with the key `bad`.
    Places,
    /// Covering one of the final markings.
    Markings,
}

/// After this, the file has either bad places or final markings, and all of them count.
pub(super) fn read_options(sections: &Sections<'_>, game: &mut Game) -> Result<(), Fault> {
    let mut objective = None;
    for &(key, value) in &sections.options {
        let value = value.unwrap_or_default();
        let no_bound = || syntax(key.offset, format!("the option {key} is not a bound"));
        match key.text {
            "n" => game.steps = Some(value.parse().map_err(|_| no_bound())?),
            "b" => game.memory = Some(value.parse().map_err(|_| no_bound())?),
            text if CONDITIONS.contains(&text) => {
                let named = objective_named(key, value)?;
                if objective.get_or_insert((named, key.offset)).0 != named {
                    return Err(syntax(key.offset, "a second, different objective"));
                }
            }
            _ => {}
        }
    }
    let Some((Objective::Markings, named_at)) = objective else {
        let cause = "final markings count only under the option `condition=\"GLOBAL_SAFETY\"`; \
            set it, or remove them";
        return sections.final_markings.first().map_or(Ok(()), |set| Err(syntax(set.0, cause)));
    };
    let mut keys = sections.places.iter().flat_map(|(_, options)| options);
    if let Some((key, _)) = keys.find(|(key, _)| key.text == "bad") {
        let cause = "`bad` has no effect under GLOBAL_SAFETY; remove it, and list the place under \
            `.final_markings` if it is bad";
        return Err(syntax(key.offset, cause));
    }
    if sections.final_markings.is_empty() {
        let cause = "GLOBAL_SAFETY needs a set under `.final_markings`; is the file cut off?";
        return Err(syntax(named_at, cause));
    }
    match sections.final_markings.iter().find(|(_, places)| places.is_empty()) {
        Some(&(offset, _)) => Err(syntax(offset, "an empty final marking makes every marking bad")),
        None => Ok(()),
    }
}

fn objective_named(key: Token<'_>, value: &str) -> Result<Objective, Fault> {
    match value {
        "A_SAFETY" | "SAFETY" => Ok(Objective::Places),
        "GLOBAL_SAFETY" => Ok(Objective::Markings),
        _ => {
            let value = format!("{value:.60}");
            let cause = format!(
                "the objective is {value:?}; only A_SAFETY and GLOBAL_SAFETY are supported"
            );
            Err(syntax(key.offset, cause))
        }
    }
}
