//! Refuses the options that would be passed over although they are meant to change the game.
//!
//! The format allows any key anywhere, and most only serve layout or ADAM's own engines. So a
//! misspelt or misplaced key would silently give another game.

use qcir_parse::slips::nearest;

use super::lex::Token;
use super::parse::{Options, Sections};
use super::{Fault, syntax};

/// The keys of a place that are read. ADAM looks at their presence alone.
const FLAGS: [&str; 2] = ["bad", "env"];
/// The net options that name the objective.
pub(super) const CONDITIONS: [&str; 2] = ["condition", "winningCondition"];
/// Other words for `bad`.
const LIKE_BAD: &str = "unsafe error forbidden avoid";
/// These change when a transition may fire, or what a firing does.
const OTHER_FIRING_RULES: &str = "inhibitor inhibit reset read transfer weight capacity priority guard \
    predicate arcExpression colorDomain colorTokens";
/// These mark places for objectives other than safety.
const OTHER_GOALS: &str = "reach buchi parity";
/// The objectives of ADAM end in these words.
const OBJECTIVES: [&str; 4] = ["SAFETY", "REACHABILITY", "BUCHI", "PARITY"];
/// These only name, describe or draw, whatever their value. Nearly any other option of an arc
/// changes the firing rule, so there no other is accepted.
const HARMLESS: &str = "tfl label name id origID comment description xCoord yCoord color";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Owner {
    Net,
    Place,
    Transition,
    Flow,
}

pub(super) fn check(sections: &Sections<'_>) -> Result<(), Fault> {
    let check_list = |owner, options: &Options<'_>| {
        options.iter().try_for_each(|&(key, value)| {
            objection(owner, key, value).map_or(Ok(()), |cause| Err(syntax(key.offset, cause)))
        })
    };
    check_list(Owner::Net, &sections.options)?;
    sections.places.iter().try_for_each(|(_, list)| check_list(Owner::Place, list))?;
    sections.transitions.iter().try_for_each(|(_, list)| check_list(Owner::Transition, list))?;
    sections.flows.iter().try_for_each(|flow| check_list(Owner::Flow, &flow.options))
}

fn objection(owner: Owner, key: Token<'_>, value: Option<&str>) -> Option<String> {
    if is_among(key.text, HARMLESS) || owner == Owner::Net && CONDITIONS.contains(&key.text) {
        return None;
    }
    if owner == Owner::Place && FLAGS.contains(&key.text) {
        let value = value.filter(|value| !means_yes(value))?;
        return Some(format!(
            "{key} has the value {:?}, but ADAM counts the key whatever its value; \
             remove it, or give it the value \"true\"",
            format!("{value:.60}")
        ));
    }
    if owner == Owner::Flow || is_among(key.text, OTHER_FIRING_RULES) {
        return Some(format!(
            "the option {key} is not supported: the net must have plain arcs, with no inhibitor \
             arcs or other firing rules"
        ));
    }
    if is_among(key.text, OTHER_GOALS) {
        return Some(format!("{key} belongs to an objective other than safety"));
    }
    let value = value.unwrap_or_default();
    if let Some(flag) = flag_meant(key.text, value) {
        return Some(match owner {
            Owner::Place => format!("the option {key} has no effect; did you mean `{flag}`?"),
            _ => format!("the option {key} has no effect here; only a place can be `{flag}`"),
        });
    }
    let names_objective = OBJECTIVES.iter().any(|objective| value.ends_with(objective));
    let is_near = nearest(key.text, CONDITIONS).is_some_and(|(_, edits)| edits <= 2);
    (owner == Owner::Net && (names_objective || is_near))
        .then(|| format!("the option {key} has no effect; did you mean `condition`?"))
}

/// Published games have `"true"`, a start of that word, or the number of a player.
fn means_yes(value: &str) -> bool {
    let value = value.to_ascii_lowercase();
    let is_word = !value.is_empty() && ("true".starts_with(&value) || value == "yes");
    is_word || value.parse::<u64>().is_ok_and(|number| number > 0)
}

/// The flag behind an option such as `Bad`, `evn`, `isBad`, `environment` or `owner="env"`.
fn flag_meant(key: &str, value: &str) -> Option<&'static str> {
    if is_among(key, LIKE_BAD) || is_among(value, "bad") {
        return Some("bad");
    }
    if is_among(value, "env environment") {
        return Some("env");
    }
    let key = key.to_ascii_lowercase();
    let within = FLAGS.into_iter().find(|flag| key.contains(flag));
    within.or_else(|| nearest(&key, FLAGS).filter(|&(_, edits)| edits <= 1).map(|(flag, _)| flag))
}

fn is_among(text: &str, words: &str) -> bool {
    words.split(' ').any(|word| word.eq_ignore_ascii_case(text))
}
