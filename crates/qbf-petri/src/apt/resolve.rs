//! Turns parsed sections into a game: resolves the names.

use rustc_hash::FxHashMap;

use super::lex::Token;
use super::options::{Objective, read_options};
use super::parse::{Options, Sections};
use super::{Fault, syntax};
use crate::Game;
use crate::game::{Place, Transition, doubled};

type Names<'a> = FxHashMap<&'a str, usize>;

pub(super) fn resolve(sections: Sections<'_>) -> Result<Game, Fault> {
    let mut game = Game { title: sections.title.into(), ..Game::default() };
    let objective = read_options(&sections, &mut game)?;
    let places = declare(&sections.places, &Names::default())?;
    let transitions = declare(&sections.transitions, &places)?;
    for (name, options) in &sections.places {
        // As in ADAM, only the presence of a key counts.
        let mut has = |wanted: &str| {
            let value = options.iter().find(|(key, _)| key.text == wanted).map(|option| option.1);
            if value == Some("false") {
                game.warnings.push(format!(
                    "{wanted}=\"false\" on {name} counts as {wanted}, as in ADAM; remove it to unset it"
                ));
            }
            value.is_some()
        };
        let (environment, bad) = (has("env"), has("bad"));
        if bad && objective == Objective::Markings {
            game.warnings
                .push(format!("`bad` on {name} is ignored, as the objective is GLOBAL_SAFETY"));
        }
        let bad = bad && objective == Objective::Places;
        game.places.push(Place { name: name.text.into(), environment, bad });
    }
    game.initial = place_set(&sections.initial, &places, &game)?;
    if objective == Objective::Markings {
        let bad = sections.final_markings.iter().map(|(_, names)| place_set(names, &places, &game));
        game.bad_markings = bad.collect::<Result<_, _>>()?;
    }

    let mut flows = vec![(Vec::new(), Vec::new()); transitions.len()];
    for flow in sections.flows {
        let (pre, post) = &mut flows[look_up(flow.transition, &transitions, "transition")?];
        pre.extend(flow.pre);
        post.extend(flow.post);
    }
    for ((name, _), (pre, post)) in sections.transitions.iter().zip(flows) {
        if let ([], [place, ..]) = (&pre[..], &post[..]) {
            let cause =
                format!("{name} takes no token and so fills {place}: the net must be 1-safe");
            return Err(syntax(place.offset, cause));
        }
        if pre.is_empty() {
            game.warnings.push(format!("{name} has no flow and is dropped"));
            continue;
        }
        let (pre, post) = (place_set(&pre, &places, &game)?, place_set(&post, &places, &game)?);
        game.transitions.push(Transition { name: name.text.into(), pre, post });
    }
    Ok(game)
}

fn declare<'a>(nodes: &[(Token<'a>, Options<'a>)], taken: &Names<'a>) -> Result<Names<'a>, Fault> {
    let mut names = Names::default();
    for (index, (name, _)) in nodes.iter().enumerate() {
        if names.insert(name.text, index).is_some() || taken.contains_key(name.text) {
            return Err(syntax(name.offset, format!("{name} is declared twice")));
        }
    }
    Ok(names)
}

fn look_up(name: Token<'_>, names: &Names<'_>, kind: &str) -> Result<usize, Fault> {
    let undeclared = || syntax(name.offset, format!("{name} is not a declared {kind}"));
    names.get(name.text).copied().ok_or_else(undeclared)
}

fn place_set(names: &[Token<'_>], places: &Names<'_>, game: &Game) -> Result<Vec<usize>, Fault> {
    let set = names.iter().map(|&name| look_up(name, places, "place"));
    let mut set = set.collect::<Result<Vec<_>, _>>()?;
    set.sort_unstable();
    if let Some(place) = doubled(&set) {
        let name = &game.places[place].name;
        let cause = format!("`{name}` is named twice, for weight 2: the net must be 1-safe");
        return Err(syntax(names[names.len() - 1].offset, cause));
    }
    Ok(set)
}
