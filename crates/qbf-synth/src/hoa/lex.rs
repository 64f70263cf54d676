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

/// A place in the text. Tokens are cut as they are asked for, since a list of them would take many
/// times the room of the file.
#[derive(Clone)]
pub(super) struct Tokens<'a> {
    /// It is known to consist of tokens.
    source: &'a [u8],
    next: Token<'a>,
}

impl<'a> Tokens<'a> {
    /// Stands before the first automaton that was not aborted.
    pub fn new(source: &'a [u8]) -> Result<Self, ReadError> {
        let first = token_at(source, 0)?;
        let mut last = first;
        loop {
            match token_at(source, last.offset + last.text.len())? {
                Token { kind: Kind::End, .. } => break,
                token => last = token,
            }
        }
        let mut tokens = Self { source, next: first };
        tokens.skip_aborted();
        if tokens.next.kind == Kind::End && last.kind != Kind::End {
            return Err(tokens.error(last, "the automaton was aborted, and no other follows"));
        }
        Ok(tokens)
    }

    /// A tool that gives up on an automaton says so, and may then start another.
    pub fn skip_aborted(&mut self) {
        let mut ahead = self.clone();
        while ahead.next.kind != Kind::End && ahead.next.text != b"--END--" {
            if ahead.advance().text == b"--ABORT--" {
                self.next = ahead.next;
            }
        }
    }

    /// The place after the first header of this name.
    pub fn after(&self, heading: &str) -> Option<Self> {
        let mut ahead = self.clone();
        while ahead.next.kind != Kind::End && ahead.next.text != b"--BODY--" {
            if ahead.advance().text == heading.as_bytes() {
                return Some(ahead);
            }
        }
        None
    }

    fn advance(&mut self) -> Token<'a> {
        let after = token_at(self.source, self.next.offset + self.next.text.len());
        std::mem::replace(&mut self.next, after.expect("`new` has seen all tokens"))
    }

    pub fn peek(&self) -> Token<'a> {
        self.next
    }

    pub fn take(&mut self, kind: Kind) -> Option<Token<'a>> {
        (self.next.kind == kind).then(|| self.advance())
    }

    pub fn skips(&mut self, text: &str) -> bool {
        (self.next.text == text.as_bytes()).then(|| self.advance()).is_some()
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

/// The first token at or after `offset`.
fn token_at(source: &[u8], mut offset: usize) -> Result<Token<'_>, ReadError> {
    while offset < source.len() {
        let (kind, length) =
            measure(&source[offset..]).map_err(|cause| ReadError::at(source, offset, cause))?;
        if let Some(kind) = kind {
            return Ok(Token { kind, text: &source[offset..offset + length], offset });
        }
        offset += length;
    }
    Ok(Token { kind: Kind::End, text: b"", offset })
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
