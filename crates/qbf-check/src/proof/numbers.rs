//! Unpacks the numbers of a proof: Deflate, then LEB128.

use std::io::{BufReader, Read, Take};

use flate2::bufread::DeflateDecoder;
use qbf_kernel::{Edge, Objection, Window};

use super::packed::{Cursor, Proof};

/// A proof may unpack to this many times its size, plus the base. That bounds the memory that a
/// small file can claim.
const MAX_EXPANSION: u64 = 64;
const BASE_EXPANSION: u64 = 1 << 20;

pub(super) struct Numbers {
    stream: Take<DeflateDecoder<BufReader<Cursor>>>,
    buffer: Vec<u8>,
    next: usize,
    /// A literal is written as its distance from one of these.
    recent: [i64; 4],
    /// By the proof's number for a node.
    pub nodes: Vec<Edge>,
}

impl Numbers {
    pub fn new(proof: &Proof) -> Result<Self, Objection> {
        if !proof.is_base64 {
            return Err("a line is not Base64");
        }
        let packed = BufReader::new(Cursor { proof: proof.clone(), position: 0 });
        let stream = DeflateDecoder::new(packed).take(BASE_EXPANSION + MAX_EXPANSION * proof.len);
        Ok(Self { stream, buffer: Vec::new(), next: 0, recent: [0; 4], nodes: Vec::new() })
    }

    /// How much has been read.
    pub fn percent(&self) -> u64 {
        let cursor = self.stream.get_ref().get_ref().get_ref();
        100 * cursor.position / cursor.proof.len.max(1)
    }

    #[cold]
    fn refill(&mut self) -> Result<(), Objection> {
        self.buffer.resize(1 << 15, 0);
        let filled = self.stream.read(&mut self.buffer).unwrap_or(0);
        self.buffer.truncate(filled);
        self.next = 0;
        if filled > 0 { Ok(()) } else { Err("the steps end without a contradiction") }
    }

    #[inline]
    fn wide_number(&mut self) -> Result<u64, Objection> {
        let mut number = 0;
        for shift in [0, 7, 14, 21, 28, 35] {
            if self.next == self.buffer.len() {
                self.refill()?;
            }
            let byte = self.buffer[self.next];
            self.next += 1;
            number |= u64::from(byte & 127) << shift;
            if byte < 128 {
                return Ok(number);
            }
        }
        Err("a number is too large")
    }

    pub fn number(&mut self) -> Result<u32, Objection> {
        self.wide_number()?.try_into().map_err(|_| "a number is too large")
    }

    #[inline]
    pub fn edge(&mut self) -> Result<Edge, Objection> {
        let code = self.wide_number()? as i64;
        let literal = &mut self.recent[code as usize % 4];
        *literal += (code >> 3) ^ -(code >> 2 & 1);
        let node = usize::try_from(*literal >> 1).ok().and_then(|node| self.nodes.get(node));
        Ok(node.ok_or("a node is not declared")?.negate_if(*literal & 1 == 1))
    }

    /// Replaces the list by the next one.
    pub fn edges(&mut self, edges: &mut Vec<Edge>) -> Result<(), Objection> {
        edges.clear();
        (0..self.number()?).try_for_each(|_| self.edge().map(|edge| edges.push(edge)))
    }

    /// Replaces the list by the next one.
    pub fn pairs(&mut self, pairs: &mut Vec<[Edge; 2]>) -> Result<(), Objection> {
        pairs.clear();
        for _ in 0..self.number()? {
            pairs.push([self.edge()?, self.edge()?]);
        }
        Ok(())
    }

    /// Replaces the window by the next one.
    pub fn window(&mut self, window: &mut Window) -> Result<(), Objection> {
        self.edges(&mut window.gates)?;
        self.pairs(&mut window.operands)?;
        self.edges(&mut window.splits)
    }
}
