//! Why an input was refused, and where.

use std::fmt;
use std::path::Path;

/// The broad cause of a [`ReadError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The file could not be opened, read or decompressed.
    Io,
    /// The content breaks a rule of its format.
    Malformed,
    /// The content is past a limit on its size.
    Limit,
}

/// A refused input. It prints as `file:line:column: cause`; the alternate form `{:#}` adds the
/// offending line with a mark under the place.
#[derive(Clone, Debug, thiserror::Error)]
pub struct ReadError(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    cause: String,
    file: Option<String>,
    place: Option<Place>,
}

#[derive(Clone, Debug)]
struct Place {
    line: usize,
    column: usize,
    before: String,
    after: String,
}

/// How many bytes of a line are shown on each side of the mark; generated lines can be huge.
const CONTEXT: usize = 60;

impl ReadError {
    pub(crate) fn new(kind: ErrorKind, cause: impl Into<String>) -> Self {
        Self(Box::new(Details { kind, cause: cause.into(), file: None, place: None }))
    }

    pub(crate) fn malformed(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Malformed, cause)
    }

    /// Content that is past a limit.
    #[doc(hidden)]
    pub fn limit(what: &str, limit: usize) -> Self {
        Self::new(ErrorKind::Limit, format!("past the limit of {limit} {what}"))
    }

    /// Malformed content at a byte offset of `text`.
    #[cold]
    #[doc(hidden)]
    pub fn at(text: &[u8], offset: usize, cause: impl Into<String>) -> Self {
        let (head, tail) = text.split_at(offset.min(text.len()));
        let head = &head[head.iter().rposition(is_line_end).map_or(0, |end| end + 1)..];
        let tail = &tail[..tail.iter().position(is_line_end).unwrap_or(tail.len())];
        let dots = |part: &[u8]| if part.len() > CONTEXT { "..." } else { "" };
        let mut error = Self::malformed(cause);
        error.0.place = Some(Place {
            line: line_of(text, offset),
            column: 1 + head.iter().filter(|&&byte| byte & 0xc0 != 0x80).count(),
            before: dots(head).to_owned() + &excerpt(&head[head.len().saturating_sub(CONTEXT)..]),
            after: excerpt(&tail[..tail.len().min(CONTEXT)]) + dots(tail),
        });
        error
    }

    pub(crate) fn of_kind(mut self, kind: ErrorKind) -> Self {
        self.0.kind = kind;
        self
    }

    /// The same error, naming the file that was read.
    pub fn in_file(mut self, path: &Path) -> Self {
        let name = if path == "-" { "<stdin>".to_owned() } else { path.display().to_string() };
        self.0.file = Some(name);
        self
    }

    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause in words, without the place.
    pub fn cause(&self) -> &str {
        &self.0.cause
    }

    /// The line and column, counted from 1, if the fault has a place.
    pub fn position(&self) -> Option<(usize, usize)> {
        self.0.place.as_ref().map(|place| (place.line, place.column))
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { cause, file, place, .. } = &*self.0;
        match (file, self.position()) {
            (Some(file), Some((line, column))) => write!(out, "{file}:{line}:{column}: {cause}"),
            (Some(file), None) => write!(out, "{file}: {cause}"),
            (None, Some((line, column))) => write!(out, "line {line}, column {column}: {cause}"),
            (None, None) => write!(out, "{cause}"),
        }?;
        if let Some(Place { line, before, after, .. }) = place.as_ref().filter(|_| out.alternate())
        {
            let (margin, indent) = (line.to_string().len(), before.chars().count());
            write!(out, "\n {line} | {before}{after}\n {:margin$} | {:indent$}^", "", "")?;
        }
        Ok(())
    }
}

pub(crate) fn is_line_end(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// The line of a byte offset, counted from 1. Lines end with LF, CRLF or CR.
pub(crate) fn line_of(text: &[u8], offset: usize) -> usize {
    let ends_line =
        |&at: &usize| text[at] == b'\n' || (text[at] == b'\r' && text.get(at + 1) != Some(&b'\n'));
    1 + (0..offset.min(text.len())).filter(ends_line).count()
}

/// `line N` for each offset. They must not fall.
pub(crate) fn lines_of(text: &[u8], offsets: impl IntoIterator<Item = usize>) -> Vec<String> {
    let (mut line, mut last) = (1, 0);
    let name = |offset| {
        line += line_of(&text[last..], offset - last) - 1;
        last = offset;
        format!("line {line}")
    };
    offsets.into_iter().map(name).collect()
}

/// A name from a file that can neither end a line nor steer a terminal.
#[doc(hidden)]
pub fn printable(name: &str) -> String {
    name.replace(char::is_control, "\u{fffd}")
}

fn excerpt(bytes: &[u8]) -> String {
    printable(&String::from_utf8_lossy(bytes).replace('\t', " "))
}

/// A word from a file, shortened and quoted for a message.
pub(crate) fn quoted(word: impl AsRef<[u8]>) -> String {
    let word = word.as_ref();
    let dots = if word.len() > CONTEXT { "..." } else { "" };
    format!("`{}{dots}`", excerpt(&word[..word.len().min(CONTEXT)]))
}
