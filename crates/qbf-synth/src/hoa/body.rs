//! The states and edges of a HOA file.

use qbf_graph::Edge;
use qcir_parse::ReadError;
use rustc_hash::{FxHashMap, FxHashSet};

use super::header::{Header, conjunction};
use super::lex::{Kind, Token, Tokens};
use crate::omega::{Colours, Omega, Transition};
use crate::query::Budget;
use crate::sat::Sat;
use crate::{Error, limits};

/// Returns whether the automaton is universal: its choices are all conjunctions of states, so that
/// every run must accept.
pub(super) fn read<'a>(
    tokens: &mut Tokens<'a>,
    header: &Header<'a>,
    automaton: &mut Omega,
) -> Result<bool, Error> {
    let mut reader = Reader {
        tokens,
        header,
        automaton,
        letters: header.labels.propositions.iter().map(|proposition| proposition.0).collect(),
        used: FxHashMap::default(),
        most_parts: limits::parts(),
        conjunction: None,
        choices: Vec::new(),
    };
    reader.make_room(0)?;
    for (at, states) in &header.starts {
        reader.admit(*at, states);
        reader.automaton.initial.extend(states);
    }
    reader.automaton.initial.sort_unstable();
    reader.automaton.initial.dedup();
    let mut described = FxHashSet::default();
    while reader.tokens.skips("State:") {
        reader.state(&mut described)?;
    }
    let Reader { conjunction, choices, used, .. } = reader;
    if !tokens.skips("--END--") {
        return Err(tokens.expected("an edge, `State:` or `--END--`").into());
    }
    // Such a state would reject all words, but far more often its lines were lost.
    let unlisted = used.iter().filter(|(state, _)| !described.contains(state));
    if let Some((state, &at)) = unlisted.min_by_key(|&(state, _)| state) {
        let cause = format!(
            "state {state} is used but never listed; if it has no edges, add `State: {state}`"
        );
        return Err(tokens.error(at, cause).into());
    }
    tokens.skip_aborted();
    if tokens.peek().kind != Kind::End {
        return Err(tokens.expected("only one automaton in the file").into());
    }
    let Some(at) = conjunction else { return Ok(false) };
    let mut aig = automaton.aig.clone();
    let overlap = crate::omega::overlap(&mut aig, automaton.states, choices);
    if header.starts.len() > 1
        || Sat::new(&Budget::new(&Default::default())).can_hold(&aig, overlap)?
    {
        let cause = "alternating automata are not supported: this one has both conjunctions of \
            states and choices between edges";
        return Err(tokens.error(at, cause).into());
    }
    Ok(true)
}

struct Reader<'a, 'b> {
    tokens: &'b mut Tokens<'a>,
    header: &'b Header<'a>,
    automaton: &'b mut Omega,
    /// The leaves of the propositions.
    letters: Vec<Edge>,
    /// Where each state is first named.
    used: FxHashMap<usize, Token<'a>>,
    most_parts: usize,
    /// The first place where states are joined by `&`.
    conjunction: Option<Token<'a>>,
    /// The source and guard of each edge as it is written, with however many targets.
    choices: Vec<(usize, Edge)>,
}

impl<'a> Reader<'a, '_> {
    fn state(&mut self, described: &mut FxHashSet<usize>) -> Result<(), ReadError> {
        let state_label = self.label()?;
        let head = self.tokens.peek();
        let from = self.tokens.number("a state", self.header.state_limit)?;
        if !described.insert(from) {
            return Err(self.tokens.error(head, "this state is described twice"));
        }
        self.admit(head, &[from]);
        self.tokens.take(Kind::Text);
        let state_sets = self.sets()?;
        let alphabet =
            u32::try_from(self.letters.len()).ok().and_then(|count| 1usize.checked_shl(count));
        let (mut labelled, mut implicit) = (0, 0);
        while self.tokens.peek().kind == Kind::Number || self.tokens.peek().text == b"[" {
            let at = self.tokens.peek();
            let guard = match (state_label, self.label()?) {
                (Some(_), Some(_)) => {
                    return Err(self.tokens.error(at, "its state has a label already"));
                }
                (Some(guard), None) | (None, Some(guard)) => {
                    labelled += 1;
                    guard
                }
                // Edges without labels stand for the letters in order.
                (None, None) if alphabet.is_some() => {
                    implicit += 1;
                    self.automaton.aig.has_value(&self.letters, implicit - 1)
                }
                (None, None) => return Err(self.tokens.expected("a label")),
            };
            let targets = conjunction(self.tokens, self.header.state_limit)?;
            self.make_room(targets.len())?;
            self.admit(at, &targets);
            self.choices.push((from, guard));
            let colours = self.header.acceptance.colours(self.sets()? | state_sets);
            self.automaton.edges.extend(targets.into_iter().map(|to| Transition {
                from,
                to,
                guard,
                colours,
            }));
        }
        if implicit > 0 && (labelled > 0 || Some(implicit) != alphabet) {
            return Err(self
                .tokens
                .error(head, "give every edge a label, or give one edge for each letter"));
        }
        Ok(())
    }

    /// Fails unless the automaton has room for so many more edges.
    fn make_room(&self, edges: usize) -> Result<(), ReadError> {
        if self.automaton.edges.len() + edges + self.automaton.aig.len() > self.most_parts {
            return Err(ReadError::limit("edges and gates of labels", self.most_parts));
        }
        Ok(())
    }

    fn admit(&mut self, at: Token<'a>, states: &[usize]) {
        states.iter().for_each(|&state| _ = self.used.entry(state).or_insert(at));
        if states.iter().any(|&state| state != states[0]) {
            self.conjunction.get_or_insert(at);
        }
        self.automaton.states =
            states.iter().map(|state| state + 1).fold(self.automaton.states, usize::max);
    }

    fn label(&mut self) -> Result<Option<Edge>, ReadError> {
        if !self.tokens.skips("[") {
            return Ok(None);
        }
        let label = self.header.labels.read(self.tokens, &mut self.automaton.aig)?;
        self.tokens.expect("]")?;
        Ok(Some(label))
    }

    /// Reads the acceptance sets, if any are given. Returns the colours that speak of them.
    fn sets(&mut self) -> Result<Colours, ReadError> {
        let (acceptance, mut colours) = (&self.header.acceptance, 0);
        if self.tokens.skips("{") {
            while !self.tokens.skips("}") {
                let set = self.tokens.number("an acceptance set", acceptance.sets)?;
                colours |= acceptance.mentioning(set);
            }
        }
        Ok(colours)
    }
}
