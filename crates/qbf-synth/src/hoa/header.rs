//! The part of a HOA file before `--BODY--`.

use qbf_graph::Aig;
use qcir_parse::ReadError;
use qcir_parse::slips::nearest;
use rustc_hash::FxHashSet;

use super::acceptance::Acceptance;
use super::label::Labels;
use super::lex::{Kind, Token, Tokens};
use crate::{Reading, limits};

const STATE_LIMIT: usize = 1_000_000;

/// Our own header, with the values of the option `--automaton`. Other tools pass over it.
pub(crate) const READING: &str = "qbf-synth-automaton:";

pub(super) struct Header<'a> {
    /// State numbers are below this.
    pub state_limit: usize,
    /// Each with its place; a conjunction has several states.
    pub starts: Vec<(Token<'a>, Vec<usize>)>,
    pub labels: Labels<'a>,
    pub controllable: Option<Vec<usize>>,
    pub acceptance: Acceptance,
    pub reading: Option<Reading>,
}

impl<'a> Header<'a> {
    pub fn read(tokens: &mut Tokens<'a>, aig: &mut Aig) -> Result<Self, ReadError> {
        tokens.expect("HOA:")?;
        if !tokens.skips("v1") && !tokens.skips("v1.1") {
            return Err(tokens.expected("the version `v1`"));
        }
        let (mut state_limit, mut starts, mut labels) =
            (STATE_LIMIT, Vec::new(), Labels::default());
        let (mut controllable, mut condition, mut reading) = (None, None, None);
        // Headers come in any order, but aliases need the propositions.
        let mut after_propositions = tokens.after("AP:");
        if let Some(tokens) = &mut after_propositions {
            propositions(tokens, aig, &mut labels)?;
        }
        let mut seen = FxHashSet::default();
        while let Some(heading) = tokens.take(Kind::Heading) {
            let once =
                matches!(heading.text, b"States:" | b"AP:" | b"Acceptance:" | b"controllable-AP:")
                    || heading.text == READING.as_bytes();
            if once && !seen.insert(heading.text) {
                return Err(tokens.error(heading, "this header may be given only once"));
            }
            match heading.text {
                b"States:" => state_limit = tokens.number("the number of states", STATE_LIMIT)?,
                b"Start:" => starts.push((tokens.peek(), conjunction(tokens, STATE_LIMIT)?)),
                b"AP:" => *tokens = after_propositions.take().expect("the first such header"),
                b"Alias:" => {
                    let name =
                        tokens.take(Kind::Word).ok_or_else(|| tokens.expected("an alias"))?;
                    let value = labels.read(tokens, aig)?;
                    if !name.text.starts_with(b"@")
                        || labels.aliases.insert(name.text, value).is_some()
                    {
                        return Err(tokens.error(name, "expected a new name that starts with `@`"));
                    }
                }
                b"Acceptance:" => condition = Some(Acceptance::read(tokens)?),
                b"controllable-AP:" => {
                    let indices = controllable.insert(Vec::new());
                    while tokens.peek().kind == Kind::Number {
                        indices.push((tokens.peek(), tokens.number("a proposition", usize::MAX)?));
                    }
                }
                name if name == READING.as_bytes() => {
                    reading = Some(if tokens.skips("negation") {
                        Reading::Negation
                    } else if tokens.skips("specification") {
                        Reading::Specification
                    } else {
                        return Err(tokens.expected("`specification` or `negation`"));
                    });
                }
                b"spot-state-player:" | b"spot.state-player:" => {
                    let cause = "game arenas, whose states belong to players, are not supported; \
                        give the automaton before it is split";
                    return Err(tokens.error(heading, cause));
                }
                // The format reserves capitals for headers that change the meaning.
                [b'A'..=b'Z', ..] => {
                    let name = String::from_utf8_lossy(heading.text);
                    return Err(
                        tokens.error(heading, format!("the header `{name:.60}` is not supported"))
                    );
                }
                name => {
                    // An unknown header is passed over, but the loss of these changes the game.
                    let name = String::from_utf8_lossy(name);
                    let near = nearest(&name, ["Start:", "controllable-AP:", READING]);
                    if let Some((meant, _)) =
                        near.filter(|&(meant, edits)| edits <= meant.len() / 6)
                    {
                        let cause = format!("unknown header `{name:.60}`; did you mean `{meant}`?");
                        return Err(tokens.error(heading, cause));
                    }
                    while [Kind::Word, Kind::Number, Kind::Text]
                        .iter()
                        .any(|&kind| tokens.take(kind).is_some())
                        || tokens.skips("!")
                    {}
                }
            }
        }
        let acceptance = condition.ok_or_else(|| tokens.expected("an `Acceptance:` header"))?;
        tokens.expect("--BODY--")?;
        // Headers come in any order, so only now can they be held against each other.
        if let Some((at, _)) =
            starts.iter().find(|(_, states)| states.iter().any(|&s| s >= state_limit))
        {
            return Err(tokens.error(*at, format!("a state must be less than {state_limit}")));
        }
        if let Some((at, _)) =
            controllable.iter().flatten().find(|(_, i)| *i >= labels.propositions.len())
        {
            return Err(tokens.error(*at, "there is no such proposition"));
        }
        let controllable =
            controllable.map(|indices| indices.into_iter().map(|(_, index)| index).collect());
        Ok(Self { state_limit, starts, labels, controllable, acceptance, reading })
    }
}

/// States joined by `&`.
pub(super) fn conjunction(tokens: &mut Tokens<'_>, limit: usize) -> Result<Vec<usize>, ReadError> {
    let mut states = vec![tokens.number("a state", limit)?];
    while tokens.skips("&") {
        states.push(tokens.number("a state", limit)?);
    }
    Ok(states)
}

fn propositions(
    tokens: &mut Tokens<'_>,
    aig: &mut Aig,
    labels: &mut Labels<'_>,
) -> Result<(), ReadError> {
    let mut names = FxHashSet::default();
    for _ in 0..tokens.number("the number of propositions", limits::variables() + 1)? {
        let name =
            tokens.take(Kind::Text).ok_or_else(|| tokens.expected("the name of a proposition"))?;
        if !names.insert(name.unquoted()) {
            return Err(tokens.error(name, "this proposition is declared twice"));
        }
        labels.propositions.push((aig.leaf(), name.unquoted()));
    }
    Ok(())
}
