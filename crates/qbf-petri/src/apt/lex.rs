//! Splits `.apt` text into tokens.

use std::fmt;

use super::{Fault, syntax};
use crate::limits::NAME_BYTES;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// `.places` and the like.
    Section,
    /// An identifier or a natural number.
    Name,
    /// A negative or fractional number.
    Number,
    /// The text between double quotes.
    Text,
    Symbol,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub offset: usize,
}

impl fmt::Display for Token<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.kind {
            Kind::End => f.write_str("the end of the file"),
            Kind::Text => f.write_str("a string"),
            _ => write!(f, "`{}`", format!("{:.60}", self.text).escape_debug()),
        }
    }
}

/// All tokens; the last is [`Kind::End`].
pub(super) fn tokens(text: &str) -> Result<Vec<Token<'_>>, Fault> {
    let mut tokens = Vec::new();
    let mut offset = 0;
    while offset < text.len() {
        let rest = &text[offset..];
        let (kind, length) = measure(rest).map_err(|cause| syntax(offset, cause))?;
        if kind == Some(Kind::Name) && length > NAME_BYTES {
            return Err(syntax(offset, format!("past the limit of {NAME_BYTES} bytes in a name")));
        }
        let lexeme = &rest[..length];
        if let Some(kind) = kind {
            let text = if kind == Kind::Text { &lexeme[1..length - 1] } else { lexeme };
            tokens.push(Token { kind, text, offset });
        }
        offset += length;
    }
    tokens.push(Token { kind: Kind::End, text: "", offset });
    Ok(tokens)
}

/// The kind and length of the token that starts `rest`; blanks and comments have no kind.
fn measure(rest: &str) -> Result<(Option<Kind>, usize), String> {
    let span = |from: usize, accepts: fn(char) -> bool| {
        rest[from..].find(|c| !accepts(c)).map_or(rest.len(), |length| from + length)
    };
    let word = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let digit = |c: char| c.is_ascii_digit();
    let closed = |open: usize, close: &str, what: &str| {
        let length = rest[open..].find(close).ok_or(format!("this {what} is never closed"))?;
        Ok::<_, String>(open + length + close.len())
    };
    let first = rest.chars().next().unwrap_or_default();
    Ok(match rest.as_bytes() {
        _ if first.is_whitespace() => (None, span(0, char::is_whitespace)),
        [b'/', b'/', ..] => (None, span(0, |c| c != '\n' && c != '\r')),
        [b'/', b'*', ..] => (None, closed(2, "*/", "comment")?),
        [b'"', ..] => (Some(Kind::Text), closed(1, "\"", "string")?),
        [b'-', b'>', ..] => (Some(Kind::Symbol), 2),
        [b'.', b'a'..=b'z' | b'A'..=b'Z', ..] => (Some(Kind::Section), span(1, word)),
        [b'-', b'0'..=b'9', ..] | [b'0'..=b'9', ..] => {
            let whole = span(1, digit);
            match rest.as_bytes()[whole..] {
                [b'.', b'0'..=b'9', ..] => (Some(Kind::Number), span(whole + 1, digit)),
                [next, ..] if word(next.into()) => {
                    let name = &rest[..span(whole, word)];
                    return Err(format!("`{name:.60}` is neither a number nor a name"));
                }
                _ => (Some(if first == '-' { Kind::Number } else { Kind::Name }), whole),
            }
        }
        _ if word(first) => (Some(Kind::Name), span(0, word)),
        // The parser names a stray character, after it has had the chance to name the dialect.
        _ => (Some(Kind::Symbol), first.len_utf8()),
    })
}
