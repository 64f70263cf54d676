//! The Hanoi Omega-Automata format, version 1.

mod acceptance;
mod body;
mod header;
mod label;
mod lex;
mod outputs;

use std::path::Path;

use qcir_parse::{ReadError, bytes, slips};
use rustc_hash::FxHashSet;

use self::header::Header;
pub(crate) use self::header::READING;
use self::lex::Tokens;
use crate::omega::Omega;
use crate::{Automaton, Error, limits};

impl Automaton {
    /// Reads an automaton in the HOA format, compressed or not. It accepts a word if some run on
    /// it accepts. [`Self::read_as`] says what these words are, unless the file does.
    ///
    /// `outputs` names the propositions that the machine sets; without it they are those of the
    /// header `controllable-AP`. A name that the file lacks becomes an output that does not matter,
    /// but one that is nearly a proposition's is refused.
    pub fn from_hoa(bytes: &[u8], outputs: Option<&[String]>) -> Result<Self, Error> {
        let text = bytes::decode(bytes, limits::input_bytes())?;
        read(&text, outputs).map_err(|error| other_format(&text).map_or(error, Error::Read))
    }

    /// The same for a file, or for standard input if the path is `-`.
    pub fn from_path(path: impl AsRef<Path>, outputs: Option<&[String]>) -> Result<Self, Error> {
        let bytes = bytes::read(path.as_ref(), limits::input_bytes())?;
        Self::from_hoa(&bytes, outputs).map_err(|error| error.in_file(path.as_ref()))
    }
}

fn read(text: &[u8], outputs: Option<&[String]>) -> Result<Automaton, Error> {
    let mut tokens = Tokens::new(text)?;
    let mut omega = Omega::default();
    let header = Header::read(&mut tokens, &mut omega.aig)?;
    let is_universal = body::read(&mut tokens, &header, &mut omega)?;

    let Header { labels, controllable, acceptance, reading, .. } = header;
    let known: Vec<_> = labels.propositions.iter().map(|(_, name)| &**name).collect();
    let (outputs, free): (FxHashSet<&str>, _) = match (outputs, controllable.as_deref()) {
        (Some(names), listed) => (
            names.iter().map(|name| &**name).collect(),
            outputs::unmentioned(names, &known, listed.unwrap_or_default())?,
        ),
        (None, Some(listed)) => (listed.iter().map(|&index| known[index]).collect(), Vec::new()),
        (None, None) => {
            let cause = "no `controllable-AP` header says which propositions are outputs; name \
                them with --outputs, and say what the words are with --automaton";
            return Err(Error::Invalid(cause.into()));
        }
    };
    let added: Vec<_> = free.iter().map(|&name| (omega.aig.leaf(), name.to_owned())).collect();
    let (mut input_names, mut output_names) = (Vec::new(), Vec::new());
    for (leaf, name) in labels.propositions.iter().chain(&added) {
        let (leaves, names) = match outputs.contains(&**name) {
            true => (&mut omega.outputs, &mut output_names),
            false => (&mut omega.inputs, &mut input_names),
        };
        leaves.push(*leaf);
        names.push(name.clone());
    }
    (omega.accepting, omega.rejecting) = (acceptance.accepting, acceptance.rejecting);
    Ok(Automaton {
        omega: if is_universal { omega.dual() } else { omega },
        is_dual: is_universal,
        reading,
        is_extended: controllable.is_some(),
        is_co_buchi: acceptance.is_co_buchi,
        input_names,
        output_names,
        free_outputs: free.len(),
    })
}

/// SYNTCOMP's LTL specifications come in TLSF, so users try it and need to know the way from there.
fn other_format(text: &[u8]) -> Option<ReadError> {
    let find = |word: &[u8]| text.windows(word.len()).position(|window| window == word);
    if find(b"HOA:").is_none()
        && let (Some(at), Some(_)) = (find(b"INFO"), find(b"MAIN"))
    {
        let cause = "TLSF is not supported; translate it to LTL with `syfco -f ltlxba -m fully`, \
            and that to an automaton with Spot's `ltl2tgba`";
        return Some(ReadError::at(text, at, cause));
    }
    slips::other_format(text, &["HOA"])
}
