//! Splits HOA text into tokens.

use qcir_parse::ReadError;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A name with its colon, such as `States:`.
    Heading,
    /// An identifier, or an alias with its `@`.
    Word,
    Number,
    /// With its quotes.
    Text,
    /// Punctuation, `--BODY--`, `--END--` or `--ABORT--`.
    Symbol,
    End,
}

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a [u8],
    offset: usize,
}

impl Token<'_> {
    /// The content of a string.
    pub fn unquoted(self) -> String {
        let mut bytes = self.text[1..self.text.len() - 1].iter();
        let mut content = Vec::new();
        while let Some(byte) = bytes.next() {
            content.extend(if *byte == b'\\' { bytes.next() } else { Some(byte) });
        }
        String::from_utf8_lossy(&content).into_owned()
    }
}

pub(super) struct Tokens<'a> {
    source: &'a [u8],
    /// In reverse; the token [`Kind::End`] is never taken.
    rest: Vec<Token<'a>>,
}

impl<'a> Tokens<'a> {
    pub fn new(source: &'a [u8]) -> Result<Self, ReadError> {
        let (mut rest, mut offset) = (Vec::<Token<'a>>::new(), 0);
        while offset < source.len() {
            let (kind, length) =
                measure(&source[offset..]).map_err(|cause| ReadError::at(source, offset, cause))?;
            rest.extend(kind.map(|kind| Token {
                kind,
                text: &source[offset..offset + length],
                offset,
            }));
            offset += length;
            // A tool that gives up on an automaton says so, and may then start another.
            if rest.last().is_some_and(|token| token.text == b"--ABORT--") {
                while rest.pop_if(|token| token.text != b"--END--").is_some() {}
                if rest.is_empty() && source[offset..].trim_ascii().is_empty() {
                    let cause = "the automaton was aborted, and no other follows";
                    return Err(ReadError::at(source, offset - length, cause));
                }
            }
        }
        rest.push(Token { kind: Kind::End, text: b"", offset });
        rest.reverse();
        Ok(Self { source, rest })
    }

    /// Makes the first header of this name, with its numbers and strings, the next to be read.
    pub fn hoist(&mut self, heading: &str) {
        let found = self
            .rest
            .iter()
            .rposition(|token| token.text == heading.as_bytes() || token.text == b"--BODY--");
        if let Some(at) = found.filter(|&at| self.rest[at].kind == Kind::Heading) {
            let is_value = |token: &&Token<'_>| matches!(token.kind, Kind::Number | Kind::Text);
            let values = self.rest[..at].iter().rev().take_while(is_value).count();
            self.rest[at - values..].rotate_left(values + 1);
        }
    }

    pub fn peek(&self) -> Token<'a> {
        self.rest[self.rest.len() - 1]
    }

    pub fn take(&mut self, kind: Kind) -> Option<Token<'a>> {
        self.rest.pop_if(|token| token.kind == kind)
    }

    pub fn skips(&mut self, text: &str) -> bool {
        self.rest.pop_if(|token| token.text == text.as_bytes()).is_some()
    }

    pub fn expect(&mut self, text: &str) -> Result<(), ReadError> {
        if self.skips(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    /// A number below `limit`; `what` says what it stands for.
    pub fn number(&mut self, what: &str, limit: usize) -> Result<usize, ReadError> {
        let token = self.take(Kind::Number).ok_or_else(|| self.expected(what))?;
        let value = String::from_utf8_lossy(token.text).parse().ok().filter(|&value| value < limit);
        value.ok_or_else(|| self.error(token, format!("{what} must be less than {limit}")))
    }

    pub fn expected(&self, what: &str) -> ReadError {
        let end = if self.peek().kind == Kind::End { ", but the file ends" } else { "" };
        self.error(self.peek(), format!("expected {what}{end}"))
    }

    pub fn error(&self, at: Token<'_>, cause: impl Into<String>) -> ReadError {
        ReadError::at(self.source, at.offset, cause)
    }
}

/// The kind and length of the token that starts `rest`; blanks and comments have no kind.
fn measure(rest: &[u8]) -> Result<(Option<Kind>, usize), &'static str> {
    let span =
        |accepts: fn(&u8) -> bool| 1 + rest[1..].iter().take_while(|byte| accepts(byte)).count();
    Ok(match rest {
        [first, ..] if first.is_ascii_whitespace() => (None, span(u8::is_ascii_whitespace)),
        [b'/', b'*', ..] => (None, comment_length(rest).ok_or("this comment is never closed")?),
        [b'"', ..] => (Some(Kind::Text), string_length(rest).ok_or("this string is never closed")?),
        [b'0'..=b'9', ..] => (Some(Kind::Number), span(u8::is_ascii_digit)),
        [b'a'..=b'z' | b'A'..=b'Z' | b'_' | b'@', ..] => {
            let length = span(|byte| byte.is_ascii_alphanumeric() || b"_-.".contains(byte));
            if rest.get(length) == Some(&b':') {
                (Some(Kind::Heading), length + 1)
            } else {
                (Some(Kind::Word), length)
            }
        }
        _ => {
            let marker = ["--BODY--", "--END--", "--ABORT--"]
                .into_iter()
                .find(|marker| rest.starts_with(marker.as_bytes()));
            (Some(Kind::Symbol), marker.map_or(1, str::len))
        }
    })
}

/// Comments nest.
fn comment_length(rest: &[u8]) -> Option<usize> {
    let (mut depth, mut length) = (1, 2);
    while depth > 0 {
        (depth, length) = match rest.get(length..length + 2)? {
            b"/*" => (depth + 1, length + 2),
            b"*/" => (depth - 1, length + 2),
            _ => (depth, length + 1),
        };
    }
    Some(length)
}

fn string_length(rest: &[u8]) -> Option<usize> {
    let mut length = 1;
    loop {
        match rest.get(length)? {
            b'"' => return Some(length + 1),
            b'\\' => length += 2,
            _ => length += 1,
        }
    }
}
