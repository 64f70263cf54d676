//! The states and edges of a HOA file.

use qbf_graph::Edge;
use qcir_parse::ReadError;
use rustc_hash::FxHashSet;

use super::header::{Header, conjunction};
use super::lex::{Kind, Token, Tokens};
use crate::Error;
use crate::omega::{Omega, Transition};
use crate::query::Budget;
use crate::sat::Sat;

/// Returns whether the automaton is universal: its choices are all conjunctions of states, so that
/// every run must accept.
pub(super) fn read<'a>(
    tokens: &mut Tokens<'a>,
    header: &Header<'a>,
    automaton: &mut Omega,
) -> Result<bool, Error> {
    let mut reader = Reader { tokens, header, automaton, conjunction: None, choices: Vec::new() };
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
    let Reader { conjunction, choices, .. } = reader;
    if !tokens.skips("--END--") {
        return Err(tokens.expected("an edge, `State:` or `--END--`").into());
    }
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
        let letters: Vec<_> =
            self.header.labels.propositions.iter().map(|proposition| proposition.0).collect();
        let alphabet =
            u32::try_from(letters.len()).ok().and_then(|count| 1usize.checked_shl(count));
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
                    self.automaton.aig.has_value(&letters, implicit - 1)
                }
                (None, None) => return Err(self.tokens.expected("a label")),
            };
            let targets = conjunction(self.tokens, self.header.state_limit)?;
            self.admit(at, &targets);
            self.choices.push((from, guard));
            let colours =
                self.header.acceptance.colours(&[self.sets()?, state_sets.clone()].concat());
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

    fn admit(&mut self, at: Token<'a>, states: &[usize]) {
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

    /// Reads the acceptance sets, if any are given.
    fn sets(&mut self) -> Result<Vec<usize>, ReadError> {
        let mut sets = Vec::new();
        if self.tokens.skips("{") {
            while !self.tokens.skips("}") {
                sets.push(self.tokens.number("an acceptance set", self.header.acceptance.sets)?);
            }
        }
        Ok(sets)
    }
}
