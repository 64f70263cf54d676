//! The states and edges of a HOA file.

use qbf_graph::Edge;
use qcir_parse::ReadError;
use rustc_hash::FxHashSet;

use super::header::{Acceptance, Header, conjunction};
use super::lex::{Kind, Token, Tokens};
use crate::Automaton;
use crate::bounded::Transition;

pub(super) fn read<'a>(
    tokens: &mut Tokens<'a>,
    header: &Header<'a>,
    automaton: &mut Automaton,
) -> Result<(), ReadError> {
    automaton.negated = !matches!(header.acceptance, Acceptance::CoBuchi(_));
    let mut reader = Reader { tokens, header, automaton };
    for (at, states) in &header.starts {
        reader.admit(*at, states)?;
        reader.automaton.initial.extend(states);
    }
    reader.automaton.initial.sort_unstable();
    reader.automaton.initial.dedup();
    let mut described = FxHashSet::default();
    while reader.tokens.skips("State:") {
        reader.state(&mut described)?;
    }
    if !tokens.skips("--END--") {
        return Err(tokens.expected("an edge, `State:` or `--END--`"));
    }
    if tokens.peek().kind != Kind::End {
        return Err(tokens.expected("only one automaton in the file"));
    }
    if !automaton.negated {
        reject_dead_ends(automaton);
    }
    Ok(())
}

/// By the format, a word on which a run gets stuck is not accepted. Our edges only add obligations, so
/// the missing letters lead to a rejecting sink.
fn reject_dead_ends(automaton: &mut Automaton) {
    let sink = automaton.states;
    automaton.states += 1;
    let mut stuck = vec![Edge::TRUE; automaton.states];
    for edge in &automaton.edges {
        stuck[edge.from] = automaton.aig.and(stuck[edge.from], !edge.guard);
    }
    let edge = |(from, guard)| Transition { from, to: sink, guard, rejecting: true };
    automaton.edges.extend(stuck.into_iter().enumerate().map(edge));
    if automaton.initial.is_empty() {
        automaton.initial.push(sink);
    }
}

struct Reader<'a, 'b> {
    tokens: &'b mut Tokens<'a>,
    header: &'b Header<'a>,
    automaton: &'b mut Automaton,
}

impl Reader<'_, '_> {
    fn state(&mut self, described: &mut FxHashSet<usize>) -> Result<(), ReadError> {
        let state_label = self.label()?;
        let head = self.tokens.peek();
        let from = self.tokens.number("a state", self.header.state_limit)?;
        if !described.insert(from) {
            return Err(self.tokens.error(head, "this state is described twice"));
        }
        self.admit(head, &[from])?;
        self.tokens.take(Kind::Text);
        let state_rejects = self.is_rejecting()?;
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
            self.admit(at, &targets)?;
            let rejecting = self.is_rejecting()? || state_rejects;
            self.automaton.edges.extend(targets.into_iter().map(|to| Transition {
                from,
                to,
                guard,
                rejecting,
            }));
        }
        if implicit > 0 && (labelled > 0 || Some(implicit) != alphabet) {
            return Err(self
                .tokens
                .error(head, "give every edge a label, or give one edge for each letter"));
        }
        Ok(())
    }

    fn admit(&mut self, at: Token<'_>, states: &[usize]) -> Result<(), ReadError> {
        if states.len() > 1 && self.automaton.negated {
            return Err(self.tokens.error(at, "alternating Büchi automata are not supported"));
        }
        self.automaton.states =
            states.iter().map(|state| state + 1).fold(self.automaton.states, usize::max);
        Ok(())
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
    fn is_rejecting(&mut self) -> Result<bool, ReadError> {
        let mut sets = Vec::new();
        if self.tokens.skips("{") {
            while !self.tokens.skips("}") {
                sets.push(self.tokens.number("an acceptance set", self.header.sets)?);
            }
        }
        Ok(match self.header.acceptance {
            Acceptance::Buchi(set) | Acceptance::CoBuchi(set) => sets.contains(&set),
            Acceptance::Constant(accepts) => accepts,
        })
    }
}
