//! Repeats the steps of a finished proof inside another, under new names for its nodes.

use std::io::Read;

use base64::Engine;
use flate2::read::DeflateDecoder;

use crate::packed::{BASE_EXPANSION, MAX_EXPANSION};
use crate::writer::{Name, Window, Writer};

/// The numbers of a proof, which may have come from anywhere.
struct Steps {
    bytes: std::vec::IntoIter<u8>,
    recent: [i64; 4],
    /// By the embedded proof's number for a node.
    nodes: Vec<Name>,
}

impl Steps {
    fn unpack(comment: &str, nodes: Vec<Name>) -> Option<Self> {
        let (mut packed, mut bytes) = (Vec::new(), Vec::new());
        for line in comment.split_once("hints 3")?.1.lines() {
            base64::engine::general_purpose::STANDARD.decode_vec(line.trim(), &mut packed).ok()?;
        }
        let limit = (BASE_EXPANSION + MAX_EXPANSION * packed.len()) as u64;
        DeflateDecoder::new(&packed[..]).take(limit).read_to_end(&mut bytes).ok()?;
        Some(Self { bytes: bytes.into_iter(), recent: [0; 4], nodes })
    }

    fn number(&mut self) -> Option<u64> {
        let mut number = 0;
        for shift in [0, 7, 14, 21, 28, 35] {
            let byte = self.bytes.next()?;
            number |= u64::from(byte & 127) << shift;
            if byte < 128 {
                return Some(number);
            }
        }
        None
    }

    fn name(&mut self) -> Option<Name> {
        let code = self.number()? as i64;
        let literal = &mut self.recent[code as usize % 4];
        *literal += (code >> 3) ^ -(code >> 2 & 1);
        Some(self.nodes.get(usize::try_from(*literal >> 1).ok()?)?.negate_if(*literal & 1 == 1))
    }

    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.number()?).map(|_| item(self)).collect()
    }

    fn names(&mut self) -> Option<Vec<Name>> {
        self.list(Self::name)
    }

    fn pairs(&mut self) -> Option<Vec<[Name; 2]>> {
        self.list(|steps| Some([steps.name()?, steps.name()?]))
    }

    fn window(&mut self) -> Option<Window> {
        let (gates, operands, splits) = (self.names()?, self.pairs()?, self.names()?);
        Some(Window { gates, operands, splits, helpers: Vec::new() })
    }
}

impl Writer {
    /// Writes the steps of the proof in a certificate's comment. `nodes` names what that proof
    /// starts with, and the checker must hold the facts that it starts with. Returns `None`, after
    /// which this proof is worthless, if there is no proof or it cannot be read.
    pub fn embed(&mut self, comment: &str, nodes: Vec<Name>) -> Option<()> {
        let mut steps = Steps::unpack(comment, nodes)?;
        let first = self.mark();
        while let Some(kind) = steps.bytes.next() {
            match kind {
                0 => {
                    let gate = self.gate(&mut steps.names()?);
                    steps.nodes.push(gate);
                }
                1 => _ = self.define(&steps.names()?),
                2 => _ = self.lemma(&steps.names()?, &mut steps.window()?),
                3 => self.equate(steps.name()?, steps.name()?, &mut steps.window()?),
                4 => {
                    let (clause, gate) = (steps.names()?, steps.window()?.gates.pop());
                    let (mut pairs, floor) = (steps.pairs()?, steps.number()?.try_into().ok()?);
                    self.substitute(&clause, gate, &mut pairs, floor, &steps.names()?);
                }
                5 => self.levels(&steps.list(Steps::names)?),
                6 => {
                    let (mut id, mut ids) = (self.mark(), Vec::new());
                    for distance in steps.list(Steps::number)? {
                        id = id.back(distance).filter(|&id| first <= id && id < self.mark())?;
                        ids.push(id);
                    }
                    self.drop(ids);
                }
                7 => self.assume(steps.name()?),
                8 => self.discharge(),
                9 => _ = self.tautology(&steps.names()?),
                _ => return None,
            }
        }
        // Whatever follows starts without levels, as every proof does.
        self.levels(&[]);
        Some(())
    }
}
