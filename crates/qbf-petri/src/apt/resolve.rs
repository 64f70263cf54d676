//! Turns parsed sections into a game: resolves the names.

use rustc_hash::FxHashMap;

use super::lex::Token;
use super::options::read_options;
use super::parse::{Options, Sections};
use super::{Fault, keys, syntax};
use crate::Game;
use crate::game::{Place, Transition, doubled};

type Names<'a> = FxHashMap<&'a str, usize>;

pub(super) fn resolve(sections: Sections<'_>) -> Result<Game, Fault> {
    let mut game = Game { title: sections.title.into(), ..Game::default() };
    keys::check(&sections)?;
    read_options(&sections, &mut game)?;
    let places = declare(&sections.places, &Names::default())?;
    let transitions = declare(&sections.transitions, &places)?;
    for (name, options) in &sections.places {
        let has = |flag: &str| options.iter().any(|(key, _)| key.text == flag);
        game.places.push(Place {
            name: name.text.into(),
            environment: has("env"),
            bad: has("bad"),
        });
    }
    game.initial = place_set(&sections.initial, &places, &game)?;
    let bad = sections.final_markings.iter().map(|(_, names)| place_set(names, &places, &game));
    game.bad_markings = bad.collect::<Result<_, _>>()?;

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
            let cause = format!("{name} has no arc under `.flows`; give it one, or remove it");
            return Err(syntax(name.offset, cause));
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
