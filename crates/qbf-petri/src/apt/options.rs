//! Reads the net's objective and bounds, and refuses options that would change its meaning.
//!
//! The format allows any key anywhere, and most only serve layout or ADAM's own engines.

use super::lex::Token;
use super::parse::{Options, Sections};
use super::{Fault, syntax};
use crate::Game;

/// These change when a transition may fire, or what a firing does.
const OTHER_FIRING_RULES: &str = "inhibitor inhibit reset read transfer weight capacity priority guard \
    predicate arcExpression colorDomain colorTokens";
/// Nearly any option of an arc changes the firing rule, so there all but these are refused.
const HARMLESS_ON_FLOWS: &str = "tfl label name id origID comment description xCoord yCoord color";
/// These mark places for objectives other than safety.
const OTHER_GOALS: &str = "reach buchi parity";

/// What the system has to avoid.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Objective {
    /// The places with the key `bad`.
    Places,
    /// Covering one of the final markings.
    Markings,
}

pub(super) fn read_options(sections: &Sections<'_>, game: &mut Game) -> Result<Objective, Fault> {
    let of_places = || keys(sections.places.iter().map(|(_, options)| options));
    let of_transitions = || keys(sections.transitions.iter().map(|(_, options)| options));
    let mut of_flows = keys(sections.flows.iter().map(|flow| &flow.options));
    let mut others = of_places().chain(of_transitions()).chain(keys([&sections.options]));
    let unsupported = (others.find(|key| is_among(key, OTHER_FIRING_RULES)))
        .or_else(|| of_flows.find(|key| !is_among(key, HARMLESS_ON_FLOWS)))
        .or_else(|| of_transitions().find(|key| is_among(key, "bad")));
    if let Some(key) = unsupported {
        let cause = format!(
            "the option {key} is not supported: the net must have plain arcs, with no inhibitor \
             arcs or other firing rules, and only places or markings can be bad"
        );
        return Err(syntax(key.offset, cause));
    }

    let mut objective = None;
    for &(key, value) in &sections.options {
        let no_bound = || syntax(key.offset, format!("the option {key} is not a bound"));
        match key.text {
            "condition" | "winningCondition" => {
                let named = objective_named(key, value)?;
                if *objective.get_or_insert(named) != named {
                    return Err(syntax(key.offset, "a second, different objective"));
                }
            }
            "n" => game.steps = Some(value.parse().map_err(|_| no_bound())?),
            "b" => game.memory = Some(value.parse().map_err(|_| no_bound())?),
            _ => {}
        }
    }
    let final_marking = sections.final_markings.first().map(|&(offset, _)| offset);
    if objective.is_none() {
        let goal = of_places().find(|key| is_among(key, OTHER_GOALS)).map(|key| key.offset);
        if let Some(offset) = goal.or(final_marking) {
            return Err(syntax(
                offset,
                "this belongs to an objective, but no `condition` names one",
            ));
        }
        game.warnings.push("no `condition` option; taking the objective to be A_SAFETY".into());
    } else if objective == Some(Objective::Places) && final_marking.is_some() {
        game.warnings
            .push("final markings are ignored, as the objective is not GLOBAL_SAFETY".into());
    }
    Ok(objective.unwrap_or(Objective::Places))
}

fn objective_named(key: Token<'_>, value: &str) -> Result<Objective, Fault> {
    match value {
        "A_SAFETY" | "SAFETY" => Ok(Objective::Places),
        "GLOBAL_SAFETY" => Ok(Objective::Markings),
        _ => Err(syntax(
            key.offset,
            format!("the objective is {value:?}; only A_SAFETY and GLOBAL_SAFETY are supported"),
        )),
    }
}

fn keys<'a>(lists: impl IntoIterator<Item = &'a Options<'a>>) -> impl Iterator<Item = Token<'a>> {
    lists.into_iter().flatten().map(|&(key, _)| key)
}

fn is_among(key: &Token<'_>, words: &str) -> bool {
    words.split(' ').any(|word| word.eq_ignore_ascii_case(key.text))
}
