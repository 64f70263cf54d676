//! The grammar of QCIR. Line breaks count as blanks, and the header as a comment.

use nom::bytes::complete::{take_till, take_while1};
use nom::character::complete::char;
use nom::sequence::{preceded, terminated};
use nom::{IResult, Parser};

use super::circuit::{Circuit, Operation, Ref};
use crate::error::{ReadError, is_line_end, quoted};
use crate::formula::{GateKind, Quantifier};
use crate::names::leading_number;

const IN_NAME: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = b'!' as usize;
    while byte < 256 {
        table[byte] = !matches!(byte as u8, b'(' | b')' | b',' | b';' | b'=' | b'#' | 0x7f);
        byte += 1;
    }
    table
};

/// Whether this is read as one name. Look-alikes of blanks and of the minus sign, which word
/// processors put in, would silently make a new variable, and so are no part of names.
pub(crate) fn is_name(bytes: &[u8]) -> bool {
    let is_invisible =
        |c: char| c.is_whitespace() || matches!(c, '\u{200b}'..='\u{200f}' | '\u{feff}');
    let is_dash = |c: char| matches!(c, '\u{2010}'..='\u{2015}' | '\u{2212}');
    matches!(name(bytes), Ok(([], _)))
        && str::from_utf8(bytes)
            .is_ok_and(|name| !name.contains(is_invisible) && !name.starts_with(is_dash))
}

#[inline]
fn name(input: &[u8]) -> IResult<&[u8], &[u8], ()> {
    if input.first() == Some(&b'-') {
        return Err(nom::Err::Error(()));
    }
    take_while1(|byte: u8| IN_NAME[byte as usize]).parse(input)
}

fn comment(input: &[u8]) -> IResult<&[u8], &[u8], ()> {
    preceded(char('#'), take_till(|byte| is_line_end(&byte))).parse(input)
}

#[inline]
fn blanks(mut input: &[u8]) -> IResult<&[u8], (), ()> {
    loop {
        input = match input {
            [b' ' | b'\t'..=b'\r', rest @ ..] => rest,
            [b'#', ..] => comment(input)?.0,
            _ => return Ok((input, ())),
        };
    }
}

pub(super) fn parse(text: &[u8]) -> Result<Circuit<'_>, ReadError> {
    let mut reader = Reader { text, rest: text, circuit: Circuit::new(text) };
    reader.token(blanks);
    while !reader.rest.is_empty() {
        reader.statement()?;
    }
    Ok(reader.circuit)
}

/// `rest` always starts at a token.
struct Reader<'a> {
    text: &'a [u8],
    rest: &'a [u8],
    circuit: Circuit<'a>,
}

impl<'a> Reader<'a> {
    fn statement(&mut self) -> Result<(), ReadError> {
        let start = self.offset();
        let word = self.token(name).ok_or_else(|| self.expected("a statement"))?;
        if self.eat('=') {
            let symbol = self.circuit.symbols.named(word, start)?;
            let operation = self.body()?;
            return self.circuit.define(symbol, operation, start);
        }
        let quantifier = quantifier(word);
        if quantifier.is_some() || word.eq_ignore_ascii_case(b"free") {
            self.expect('(')?;
            quantifier.inspect(|&quantifier| self.circuit.open_block(quantifier));
            self.list(0, ')', |reader| {
                let offset = reader.offset();
                let symbol = reader.symbol("a variable")?;
                reader.circuit.declare(symbol, quantifier, start, offset)
            })?;
            Ok(())
        } else if word.eq_ignore_ascii_case(b"output") {
            self.expect('(')?;
            let (offset, output) = (self.offset(), self.literal()?);
            self.expect(')')?;
            self.circuit.set_output(output, offset)
        } else if word.eq_ignore_ascii_case(b"depend") {
            let mut symbols = Vec::new();
            self.expect('(')?;
            self.list(0, ')', |reader| reader.symbol("a variable").map(|it| symbols.push(it)))?;
            self.circuit.depend(symbols, start)
        } else {
            let cause = format!(
                "expected `exists`, `forall`, `free`, `depend`, `output` or `NAME = ...`, found {}",
                quoted(word)
            );
            Err(ReadError::at(self.text, start, cause))
        }
    }

    /// Reads what follows `=`, handing the operands to the circuit.
    fn body(&mut self) -> Result<Operation, ReadError> {
        let start = self.offset();
        let word = self.token(name).ok_or_else(|| self.expected("a gate type"))?;
        let is = |keyword: &str| word.eq_ignore_ascii_case(keyword.as_bytes());
        let (kind, arity) = if is("and") {
            (GateKind::And, None)
        } else if is("or") {
            (GateKind::Or, None)
        } else if is("xor") {
            (GateKind::Xor, Some(2))
        } else if is("ite") {
            (GateKind::Ite, Some(3))
        } else if let Some(quantifier) = quantifier(word) {
            return self.binder().map(|()| Operation::Bind(quantifier));
        } else {
            let types = "`and`, `or`, `xor`, `ite`, `exists` and `forall`";
            let cause = format!("unknown gate type {}; the types are {types}", quoted(word));
            return Err(ReadError::at(self.text, start, cause));
        };
        self.expect('(')?;
        let (mut count, is_closed) = self.plain_numbers()?;
        if !is_closed {
            if count > 0 {
                // A comma was read, so the list cannot end here.
                self.operand()?;
                count += 1;
            }
            count = self.list(count, ')', Self::operand)?;
        }
        match arity {
            Some(arity) if arity != count => {
                let cause = format!("{} takes {arity} operands, not {count}", quoted(word));
                Err(ReadError::at(self.text, start, cause))
            }
            _ => Ok(Operation::Plain(kind)),
        }
    }

    /// The fast path, for the bulk of generated files: reads operands for as long as they are
    /// numbers directly followed by `,` or `)`. Returns how many, and whether the list has ended.
    fn plain_numbers(&mut self) -> Result<(usize, bool), ReadError> {
        let (text, mut at, mut count, mut is_closed) = (self.text, self.offset(), 0, false);
        while !is_closed {
            let start = at + usize::from(text.get(at) == Some(&b'-'));
            let Some((number, length)) = leading_number(&text[start..]) else { break };
            match text.get(start + length) {
                Some(b',') => {}
                Some(b')') => is_closed = true,
                _ => break,
            }
            let symbol = self.circuit.symbols.numbered(number, start, length)?;
            self.circuit.push_operand(Ref::new(symbol, start > at));
            at = start + length + 1;
            at += usize::from(text.get(at) == Some(&b' '));
            count += 1;
        }
        self.rest = &text[at..];
        self.token(blanks);
        Ok((count, is_closed))
    }

    fn binder(&mut self) -> Result<(), ReadError> {
        self.expect('(')?;
        self.list(0, ';', |reader| {
            let symbol = reader.symbol("a variable")?;
            reader.circuit.push_operand(Ref::new(symbol, false));
            Ok(())
        })?;
        self.operand()?;
        self.expect(')')
    }

    /// Reads the rest of a list that has `count` items so far, and returns the number of all.
    #[inline]
    fn list(
        &mut self,
        mut count: usize,
        close: char,
        mut item: impl FnMut(&mut Self) -> Result<(), ReadError>,
    ) -> Result<usize, ReadError> {
        while !self.eat(close) {
            if count > 0 && !self.eat(',') {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
            item(self)?;
            count += 1;
        }
        Ok(count)
    }

    #[inline]
    fn operand(&mut self) -> Result<(), ReadError> {
        let operand = self.literal()?;
        self.circuit.push_operand(operand);
        Ok(())
    }

    #[inline]
    fn literal(&mut self) -> Result<Ref, ReadError> {
        let negated = self.eat('-');
        Ok(Ref::new(self.symbol("a variable or gate")?, negated))
    }

    #[inline]
    fn symbol(&mut self, what: &str) -> Result<usize, ReadError> {
        let offset = self.offset();
        let name = self.token(name).ok_or_else(|| self.expected(what))?;
        self.circuit.symbols.named(name, offset)
    }

    #[inline]
    fn token<T>(&mut self, parser: impl Parser<&'a [u8], Output = T, Error = ()>) -> Option<T> {
        let (rest, token) = terminated(parser, blanks).parse(self.rest).ok()?;
        self.rest = rest;
        Some(token)
    }

    #[inline]
    fn eat(&mut self, mark: char) -> bool {
        self.token(char(mark)).is_some()
    }

    #[inline]
    fn expect(&mut self, mark: char) -> Result<(), ReadError> {
        if self.eat(mark) { Ok(()) } else { Err(self.expected(&format!("`{mark}`"))) }
    }

    fn offset(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    #[cold]
    fn expected(&self, what: &str) -> ReadError {
        let (offset, found) = match (name(self.rest), self.rest) {
            (Ok((_, word)), _) => (self.offset(), quoted(word)),
            (_, [byte, ..]) if byte.is_ascii_graphic() => (self.offset(), quoted([*byte])),
            (_, [byte, ..]) => (self.offset(), format!("the byte {byte:#04x}")),
            (_, []) => (self.text.trim_ascii_end().len(), "the end of the file".to_owned()),
        };
        ReadError::at(self.text, offset, format!("expected {what}, found {found}"))
    }
}

fn quantifier(word: &[u8]) -> Option<Quantifier> {
    [("exists", Quantifier::Exists), ("forall", Quantifier::Forall)].into_iter().find_map(
        |(keyword, quantifier)| word.eq_ignore_ascii_case(keyword.as_bytes()).then_some(quantifier),
    )
}
