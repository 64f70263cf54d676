//! Makes up and damages the proofs in certificates. It reads and writes their format with code of
//! its own, from the manual's grammar, so that damage lands in the steps and not in the packing.

use std::io::{Read, Write};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use fastrand::Rng;
use flate2::Compression;
use flate2::read::DeflateDecoder;
use flate2::write::DeflateEncoder;

const HEADER: &[u8] = b"hints 3\n";

/// By kind of step: `l` is a literal, `n` a number, and each capital a list with its length first.
/// `L` lists literals, `P` pairs of them, `N` numbers, and `M` lists of literals.
const GRAMMAR: [&str; 10] = ["L", "L", "LLPL", "llLPL", "LLPLPnL", "M", "N", "l", "", "L"];

/// The items of a list in the grammar.
fn items(list: char) -> &'static str {
    match list {
        'L' => "l",
        'P' => "ll",
        'N' => "n",
        _ => "L",
    }
}

/// One item of a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    /// The kind of a step, a length or a level.
    Number(u64),
    /// Twice the number of a node, plus one if it is negated.
    Literal(i64),
}

/// Its kind comes first.
pub type Step = Vec<Token>;

/// A well-formed step with short lists, about the first so many nodes. It need not be true.
pub fn random_step(nodes: usize, rng: &mut Rng) -> Step {
    fn extend(step: &mut Step, symbols: &str, nodes: usize, rng: &mut Rng) {
        for symbol in symbols.chars() {
            match symbol {
                'l' => step.push(Token::Literal(rng.i64(0..2 * nodes as i64))),
                'n' => step.push(Token::Number(rng.u64(..3))),
                list => {
                    let longest = if list == 'P' { rng.u64(..3) } else { 4 };
                    let len = rng.u64(..=longest);
                    step.push(Token::Number(len));
                    (0..len).for_each(|_| extend(step, items(list), nodes, rng));
                }
            }
        }
    }
    let kind = [0, 1, 2, 2, 3, 3, 4, 4, 4, 5, 6, 7, 8, 8, 9][rng.usize(..15)];
    let mut step = vec![Token::Number(kind as u64)];
    extend(&mut step, GRAMMAR[kind], nodes, rng);
    step
}

/// The lines of a certificate's comment that hold these steps.
pub fn pack(steps: &[Step]) -> String {
    let (mut bytes, mut previous) = (Vec::new(), 0);
    for &token in steps.iter().flatten() {
        let mut number = match token {
            Token::Number(number) => number,
            Token::Literal(literal) => {
                let change = literal - std::mem::replace(&mut previous, literal);
                ((change << 1 ^ change >> 63) as u64) << 2
            }
        };
        while number >= 128 {
            bytes.push(number as u8 | 128);
            number >>= 7;
        }
        bytes.push(number as u8);
    }
    let mut encoder = DeflateEncoder::new(Vec::new(), Compression::fast());
    let packed = encoder.write_all(&bytes).and(encoder.finish()).expect("writing to memory");
    let lines = packed.chunks(90).map(|line| STANDARD.encode(line) + "\n");
    String::from_utf8_lossy(HEADER).into_owned() + &lines.collect::<String>()
}

/// The part of a certificate before its proof, and the steps, which must be well-formed.
pub fn unpack(certificate: &[u8]) -> Option<(&[u8], Vec<Step>)> {
    let start = certificate.windows(HEADER.len()).rposition(|text| text == HEADER)?;
    let lines = certificate[start + HEADER.len()..].split(|&byte| byte == b'\n');
    let packed: Vec<u8> = lines.flat_map(|line| STANDARD.decode(line).expect("Base64")).collect();
    let mut bytes = Vec::new();
    DeflateDecoder::new(&packed[..]).read_to_end(&mut bytes).expect("Deflate");
    let (mut parser, mut steps) = (Parser { bytes: &bytes, recent: [0; 4] }, Vec::new());
    while !parser.bytes.is_empty() {
        let kind = parser.number();
        let mut step = vec![Token::Number(kind)];
        parser.extend(&mut step, GRAMMAR[kind as usize]);
        steps.push(step);
    }
    Some((&certificate[..start], steps))
}

struct Parser<'a> {
    bytes: &'a [u8],
    recent: [i64; 4],
}

impl Parser<'_> {
    fn number(&mut self) -> u64 {
        let last = self.bytes.iter().position(|&byte| byte < 128).expect("a whole number");
        let digits = self.bytes.split_off(..=last).expect("a position in the bytes");
        digits.iter().rev().fold(0, |number, &digit| number << 7 | u64::from(digit & 127))
    }

    fn extend(&mut self, step: &mut Step, symbols: &str) {
        for symbol in symbols.chars() {
            let number = self.number();
            if symbol == 'l' {
                let (literal, change) = (&mut self.recent[number as usize % 4], number as i64 >> 2);
                *literal += if change % 2 == 0 { change / 2 } else { -(change + 1) / 2 };
                step.push(Token::Literal(*literal));
            } else {
                step.push(Token::Number(number));
                let len = if symbol == 'n' { 0 } else { number };
                (0..len).for_each(|_| self.extend(step, items(symbol)));
            }
        }
    }
}

/// Changes, adds, removes, reorders or inflates a few steps, or cuts the proof off.
pub fn forge(steps: &mut Vec<Step>, rng: &mut Rng) {
    let literal = |token: &Token| match *token {
        Token::Literal(literal) => literal as usize,
        Token::Number(_) => 0,
    };
    let nodes = 1 + steps.iter().flatten().map(literal).max().unwrap_or(0) / 2;
    for _ in 0..[1, 1, 2, 3, 10][rng.usize(..5)] {
        let Some(at) = rng.choice(0..steps.len()) else { return };
        let other = rng.usize(..steps.len());
        match rng.u8(..12) {
            0 => steps.truncate(at),
            1 => drop(steps.remove(at)),
            2 => steps.swap(at, other),
            3 => steps.insert(at, steps[other].clone()),
            4 | 5 => steps.insert(at, random_step(nodes, rng)),
            // The empty clause, as a lemma with an empty window.
            6 => steps.insert(at, [2, 0, 0, 0, 0].map(Token::Number).to_vec()),
            7 => steps[at] = steps[at].repeat(rng.usize(1..200)),
            _ => {
                let token = rng.usize(..steps[at].len());
                let huge =
                    [1 << 20, (1 << 31) - 1, (1 << 32) - 1, 1 << 32, 1 << 50][rng.usize(..5)];
                steps[at][token] = match (steps[at][token], rng.u8(..6)) {
                    (Token::Number(_), 0) => Token::Number(huge),
                    (Token::Number(number), _) => Token::Number(rng.u64(..=number + 2)),
                    (Token::Literal(_), 0) => Token::Literal(huge as i64 * rng.i64(-1..=1)),
                    (Token::Literal(_), 1 | 2) => Token::Literal(rng.i64(0..2 * nodes as i64)),
                    (Token::Literal(literal), _) => Token::Literal(literal ^ 1),
                };
            }
        }
    }
}

/// Negates an output or an operand of a gate in text AIGER, which often makes a certificate lose.
pub fn spoil(circuit: &[u8], rng: &mut Rng) -> Vec<u8> {
    let text = String::from_utf8_lossy(circuit);
    let mut lines: Vec<String> = text.lines().map(String::from).collect();
    let counts: Vec<usize> = lines[0].split(' ').filter_map(|word| word.parse().ok()).collect();
    let [_, inputs, _, outputs, gates] = counts[..] else { panic!("no header of text AIGER") };
    let line = &mut lines[1 + inputs + rng.usize(..outputs + gates)];
    let last = line.rfind(' ').map_or(0, |blank| blank + 1);
    *line = format!("{}{}", &line[..last], line[last..].parse::<u32>().expect("a literal") ^ 1);
    (lines.join("\n") + "\n").into()
}
