//! The Hanoi Omega-Automata format, version 1.

mod body;
mod header;
mod label;
mod lex;

use self::header::Header;
use self::lex::Tokens;
use crate::{Automaton, Error};

impl Automaton {
    /// Reads an automaton in the HOA format.
    ///
    /// With Büchi acceptance, `Inf(0)`, its words are those that the machine must avoid. With
    /// co-Büchi acceptance, `Fin(0)`, it is the specification itself, and all its runs must accept.
    ///
    /// `outputs` names the propositions that the machine sets; without it they are those of the
    /// header `controllable-AP`.
    pub fn from_hoa(bytes: &[u8], outputs: Option<&[String]>) -> Result<Self, Error> {
        let text = qcir_parse::decode(bytes)?;
        let mut tokens = Tokens::new(&text)?;
        let mut automaton = Self::default();
        let header = Header::read(&mut tokens, &mut automaton.aig)?;
        body::read(&mut tokens, &header, &mut automaton)?;

        let propositions = &header.labels.propositions;
        let position = |name: &String| {
            let unknown = || Error::Invalid(format!("the automaton has no proposition `{name}`"));
            propositions.iter().position(|(_, known)| known == name).ok_or_else(unknown)
        };
        let outputs = match outputs {
            Some(names) => names.iter().map(position).collect::<Result<_, _>>()?,
            None => header.controllable.ok_or_else(|| {
                Error::Invalid("no `controllable-AP` header says which propositions are outputs; name them with --outputs".into())
            })?,
        };
        for (index, proposition) in propositions.iter().enumerate() {
            let side = if outputs.contains(&index) {
                &mut automaton.outputs
            } else {
                &mut automaton.inputs
            };
            side.push(proposition.clone());
        }
        Ok(automaton)
    }
}
