//! The `.apt` format of the tool ADAM.

mod keys;
mod lex;
mod options;
mod parse;
mod resolve;
mod write;

use std::path::Path;

use qcir_parse::{ReadError, bytes, slips};

use crate::{Error, Game, limits};

impl Game {
    /// Reads a safety game in ADAM's `.apt` format, compressed or not.
    ///
    /// Whether the net is 1-safe shows only when it runs: [`solve`](crate::solve) and
    /// [`encode`](crate::encode) test that.
    pub fn from_apt(bytes: &[u8]) -> Result<Self, Error> {
        Ok(read(&bytes::decode(bytes, limits::input_bytes())?)?)
    }

    /// The same for a file, or for standard input if the path is `-`.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self, Error> {
        let bytes = bytes::read(path.as_ref(), limits::input_bytes())?;
        Ok(read(&bytes).map_err(|error| error.in_file(path.as_ref()))?)
    }
}

fn read(bytes: &[u8]) -> Result<Game, ReadError> {
    // Other encodings can occur only in strings and comments.
    let text = String::from_utf8_lossy(bytes);
    if text.trim_start().starts_with('<') {
        let format = if text.contains("pnml") { "PNML" } else { "XML" };
        let cause = format!("this file is in {format}, but ADAM's .apt format is needed here");
        return Err(ReadError::at(text.as_bytes(), 0, cause));
    }
    let game = lex::tokens(&text).and_then(parse::parse).and_then(resolve::resolve);
    game.map_err(|Fault { offset, cause }| {
        slips::other_format(bytes, &["APT"])
            .unwrap_or_else(|| ReadError::at(text.as_bytes(), offset, cause))
    })
}

/// What is wrong, and at which byte.
struct Fault {
    offset: usize,
    cause: String,
}

fn syntax(offset: usize, cause: impl Into<String>) -> Fault {
    Fault { offset, cause: cause.into() }
}
