//! The Hanoi Omega-Automata format, version 1.

mod acceptance;
mod body;
mod header;
mod label;
mod lex;

use qcir_parse::ReadError;

use self::header::Header;
use self::lex::Tokens;
use crate::omega::Omega;
use crate::{Automaton, Error, Reading};

impl Automaton {
    /// Reads an automaton in the HOA format. It accepts a word if some run on it accepts.
    ///
    /// With co-Büchi acceptance, which has only `Fin`, it is taken as the specification itself.
    /// Otherwise its words are those that the machine must avoid. [`Self::read_as`] overrides that.
    ///
    /// `outputs` names the propositions that the machine sets; without it they are those of the
    /// header `controllable-AP`. A name that the file lacks becomes an output that does not matter.
    pub fn from_hoa(bytes: &[u8], outputs: Option<&[String]>) -> Result<Self, Error> {
        let text = qcir_parse::bytes::decode(bytes, usize::MAX)?;
        refuse_tlsf(&text)?;
        let mut tokens = Tokens::new(&text)?;
        let mut omega = Omega::default();
        let header = Header::read(&mut tokens, &mut omega.aig)?;
        let is_universal = body::read(&mut tokens, &header, &mut omega)?;

        let mut propositions = header.labels.propositions;
        let declared = propositions.len();
        let mut position = |name: &String| {
            propositions.iter().position(|(_, known)| known == name).unwrap_or_else(|| {
                propositions.push((omega.aig.leaf(), name.clone()));
                propositions.len() - 1
            })
        };
        let outputs = match outputs {
            Some(names) => names.iter().map(&mut position).collect(),
            None => header.controllable.ok_or_else(|| {
                Error::Invalid("no `controllable-AP` header says which propositions are outputs; name them with --outputs".into())
            })?,
        };
        let free_outputs = propositions.len() - declared;
        let (mut input_names, mut output_names) = (Vec::new(), Vec::new());
        for (index, (leaf, name)) in propositions.into_iter().enumerate() {
            let (leaves, names) = match outputs.contains(&index) {
                true => (&mut omega.outputs, &mut output_names),
                false => (&mut omega.inputs, &mut input_names),
            };
            leaves.push(leaf);
            names.push(name);
        }
        let acceptance = header.acceptance;
        (omega.accepting, omega.rejecting) = (acceptance.accepting, acceptance.rejecting);
        Ok(Self {
            omega: if is_universal { omega.dual() } else { omega },
            is_dual: is_universal,
            reading: if acceptance.is_co_buchi {
                Reading::Specification
            } else {
                Reading::Negation
            },
            input_names,
            output_names,
            free_outputs,
        })
    }
}

/// SYNTCOMP's LTL specifications come in this format, so users try them.
fn refuse_tlsf(text: &[u8]) -> Result<(), ReadError> {
    let find = |word: &[u8]| text.windows(word.len()).position(|window| window == word);
    if find(b"HOA:").is_none()
        && let (Some(at), Some(_)) = (find(b"INFO"), find(b"MAIN"))
    {
        let cause = "TLSF is not supported; translate it to LTL with `syfco -f ltlxba -m fully`, \
            and that to an automaton with Spot's `ltl2tgba`";
        return Err(ReadError::at(text, at, cause));
    }
    Ok(())
}
