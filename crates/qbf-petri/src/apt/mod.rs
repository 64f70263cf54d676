//! The `.apt` format of the tool ADAM.

mod lex;
mod options;
mod parse;
mod resolve;
mod write;

use qcir_parse::ReadError;

use crate::{Error, Game};

impl Game {
    /// Reads a safety game in ADAM's `.apt` format.
    ///
    /// Whether the net is 1-safe shows only when it runs: [`solve`](crate::solve) and
    /// [`encode`](crate::encode) test that.
    pub fn from_apt(bytes: &[u8]) -> Result<Self, Error> {
        let bytes = qcir_parse::bytes::decode(bytes, usize::MAX)?;
        // Other encodings can occur only in strings and comments.
        let text = String::from_utf8_lossy(&bytes);
        if text.trim_start().starts_with('<') {
            let format = if text.contains("pnml") { "PNML" } else { "XML" };
            let cause = format!("this is {format}; only ADAM's .apt format is read");
            return Err(ReadError::at(text.as_bytes(), 0, cause).into());
        }
        let game = lex::tokens(&text).and_then(parse::parse).and_then(resolve::resolve);
        Ok(game.map_err(|Fault { offset, cause }| ReadError::at(text.as_bytes(), offset, cause))?)
    }
}

/// What is wrong, and at which byte.
struct Fault {
    offset: usize,
    cause: String,
}

fn syntax(offset: usize, cause: impl Into<String>) -> Fault {
    Fault { offset, cause: cause.into() }
}
