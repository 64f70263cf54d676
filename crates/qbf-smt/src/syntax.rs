//! From text to one tree for each command, without recursion.

use std::ops::Range;

use crate::error::{Error, Result, shown};

/// Whether the first thing after the comments is a parenthesis, as in no other format.
pub fn recognizes(text: &[u8]) -> bool {
    let lines = text.split(|&byte| matches!(byte, b'\n' | b'\r')).map(<[u8]>::trim_ascii_start);
    lines.filter_map(<[u8]>::first).find(|&&first| first != b';') == Some(&b'(')
}

/// A name as SMT-LIB spells it.
pub(crate) fn quoted_symbol(name: &str) -> String {
    const RESERVED: [&str; 8] = ["_", "!", "as", "let", "exists", "forall", "match", "par"];
    let is_simple =
        name.bytes().all(|it| it.is_ascii_alphanumeric() || b"~!@$%^&*_-+=<>.?/".contains(&it))
            && name.starts_with(|first: char| !first.is_ascii_digit())
            && !RESERVED.contains(&name);
    if is_simple { name.to_owned() } else { format!("|{name}|") }
}

/// Finds where a command ends, in text that may arrive piece by piece.
#[derive(Default)]
pub struct Splitter {
    depth: usize,
    /// The byte that ends the comment, string or quoted symbol that is open.
    closer: Option<u8>,
}

impl Splitter {
    /// The length of the piece up to the end of a command, if that is in it.
    pub fn end(&mut self, piece: &[u8]) -> Option<usize> {
        let is_last = |&byte: &u8| {
            match (self.closer, byte) {
                (Some(b'\n'), b'\r') => self.closer = None,
                (Some(closer), _) => self.closer = Some(closer).filter(|_| byte != closer),
                (None, b';') => self.closer = Some(b'\n'),
                (None, b'"' | b'|') => self.closer = Some(byte),
                (None, b'(') => self.depth += 1,
                (None, b')') => {
                    self.depth = self.depth.saturating_sub(1);
                    return self.depth == 0;
                }
                _ => {}
            }
            false
        };
        piece.iter().position(is_last).map(|last| last + 1)
    }
}

struct Node {
    text: Range<u32>,
    /// The position after its last descendant.
    end: u32,
}

/// The nodes of one command, each before its children.
pub(crate) struct Tree<'a> {
    text: &'a [u8],
    /// That of the text within the script.
    offset: usize,
    nodes: Vec<Node>,
}

impl<'a> Tree<'a> {
    /// The text has at most one command, and under 4 GiB. `None` if it has only blanks and comments.
    pub fn parse(text: &'a [u8], offset: usize) -> Result<Option<Self>> {
        let (mut nodes, mut open, mut at) = (Vec::<Node>::new(), Vec::new(), 0);
        // A dialogue is not decoded as a file is, so it may still have a byte-order mark.
        if text.starts_with("\u{feff}".as_bytes()) {
            at = 3;
        }
        let until = |from: usize, is_end: &dyn Fn(u8) -> bool| {
            text[from..].iter().position(|&byte| is_end(byte)).map(|length| from + length)
        };
        while let Some(&byte) = text.get(at) {
            let (start, refusal) = (at, move |cause: &str| Error::at(offset + at, cause));
            at += 1;
            match byte {
                _ if byte.is_ascii_whitespace() => continue,
                b';' => {
                    at = until(at, &|it| matches!(it, b'\n' | b'\r')).unwrap_or(text.len());
                    continue;
                }
                b')' => {
                    let (list, end): (usize, _) = (
                        open.pop().ok_or_else(|| refusal("this `)` closes nothing"))?,
                        nodes.len(),
                    );
                    (nodes[list].text.end, nodes[list].end) = (at as u32, end as u32);
                    continue;
                }
                b'(' => open.push(nodes.len()),
                _ if open.is_empty() => return Err(refusal("expected `(` and a command")),
                // In a string, two quotes stand for one.
                b'"' | b'|' => loop {
                    let unclosed = || refusal("this quote is not closed; is the file cut off?");
                    at = until(at, &|it| it == byte).ok_or_else(unclosed)? + 1;
                    if byte == b'|' || text.get(at) != Some(&byte) {
                        break;
                    }
                    at += 1;
                },
                _ => {
                    let is_end = |it: u8| it.is_ascii_whitespace() || b"();\"|".contains(&it);
                    at = until(at, &is_end).unwrap_or(text.len());
                }
            }
            nodes.push(Node { text: start as u32..at as u32, end: nodes.len() as u32 + 1 });
        }
        if let Some(&list) = open.first() {
            let cause = "this `(` is not closed; is the file cut off?";
            return Err(Error::at(offset + nodes[list].text.start as usize, cause));
        }
        Ok((!nodes.is_empty()).then_some(Self { text, offset, nodes }))
    }

    pub fn root(&self) -> Item<'_> {
        Item { tree: self, position: 0 }
    }
}

/// A list or an atom.
#[derive(Clone, Copy)]
pub(crate) struct Item<'a> {
    tree: &'a Tree<'a>,
    position: usize,
}

impl<'a> Item<'a> {
    pub fn text(self) -> &'a [u8] {
        let Range { start, end } = self.tree.nodes[self.position].text;
        &self.tree.text[start as usize..end as usize]
    }

    pub fn offset(self) -> usize {
        self.tree.offset + self.tree.nodes[self.position].text.start as usize
    }

    pub fn refusal(self, cause: impl Into<String>) -> Error {
        Error::at(self.offset(), cause)
    }

    pub fn expected(self, what: &str) -> Error {
        let start = String::from_utf8_lossy(&self.text()[..self.text().len().min(300)]);
        self.refusal(format!("expected {what}, found {}", shown(&start)))
    }

    /// `None` for an atom.
    pub fn list(self) -> Option<Vec<Self>> {
        let end_of = |position: usize| self.tree.nodes[position].end as usize;
        let within = |position: usize| (position < end_of(self.position)).then_some(position);
        let children = std::iter::successors(within(self.position + 1), |&at| within(end_of(at)));
        (self.text()[0] == b'(')
            .then(|| children.map(|position| Self { position, ..self }).collect())
    }

    /// The two items of a list such as `(NAME SORT)`.
    pub fn pair(self, what: &str) -> Result<[Self; 2]> {
        self.list().and_then(|list| list.try_into().ok()).ok_or_else(|| self.expected(what))
    }

    /// The text of an atom as it is written, and nothing for a list.
    pub fn word(self) -> &'a str {
        if self.text()[0] == b'(' { "" } else { str::from_utf8(self.text()).unwrap_or("") }
    }

    /// A name, without its bars.
    pub fn symbol(self) -> Result<&'a str> {
        match self.word().as_bytes() {
            [] | [b'0'..=b'9' | b'#' | b':' | b'"', ..] => Err(self.expected("a name in UTF-8")),
            [b'|', ..] => Ok(&self.word()[1..self.word().len() - 1]),
            _ => Ok(self.word()),
        }
    }

    pub fn numeral(self) -> Result<usize> {
        let digits = Some(self.word()).filter(|it| it.bytes().all(|byte| byte.is_ascii_digit()));
        let number = digits.and_then(|digits| digits.parse::<u32>().ok());
        Ok(number.ok_or_else(|| self.expected("a number below 2^32"))? as usize)
    }
}
