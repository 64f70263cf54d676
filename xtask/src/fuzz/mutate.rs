//! Damages a file: by lines and tokens, which often keeps it readable, or by bytes.

use std::io::Write;
use std::ops::Range;

use fastrand::Rng;

const AWKWARD: &str = "0 1 2 007 -0 -1 65536 999999999 2147483647 2147483648 -2147483648 4294967295 4294967296 \
    18446744073709551615 99999999999999999999999 é \u{a0} \u{feff} \0 \r \n \t";

pub fn mutate(bytes: &mut Vec<u8>, words: &str, rng: &mut Rng) {
    for _ in 0..[1, 1, 1, 2, 3, 8][rng.usize(..6)] {
        match rng.u8(..8) {
            0 | 1 => change_bytes(bytes, rng),
            2 | 3 => change_piece(bytes, &lines(bytes), words, rng),
            _ => change_piece(bytes, &tokens(bytes), words, rng),
        }
    }
    let encoded = match rng.u8(..50) {
        0 => String::from_utf8_lossy(bytes).encode_utf16().flat_map(u16::to_le_bytes).collect(),
        1 => {
            let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
            gzip.write_all(bytes).and(gzip.finish()).expect("writing to memory")
        }
        _ => return,
    };
    *bytes = encoded;
    if rng.bool() {
        change_bytes(bytes, rng);
    }
}

pub fn lines(bytes: &[u8]) -> Vec<Range<usize>> {
    ranges(bytes.split_inclusive(|&byte| byte == b'\n'))
}

/// Runs of letters and digits, and the single bytes between them.
pub fn tokens(bytes: &[u8]) -> Vec<Range<usize>> {
    ranges(bytes.chunk_by(|a, b| a.is_ascii_alphanumeric() && b.is_ascii_alphanumeric()))
}

fn ranges<'a>(pieces: impl Iterator<Item = &'a [u8]>) -> Vec<Range<usize>> {
    let mut end = 0;
    pieces
        .map(|piece| {
            end += piece.len();
            end - piece.len()..end
        })
        .collect()
}

fn change_piece(bytes: &mut Vec<u8>, pieces: &[Range<usize>], words: &str, rng: &mut Rng) {
    let Some(piece) = rng.choice(pieces).cloned() else { return };
    // A piece of the same sort is the likeliest to keep the file readable.
    let sort = |piece: &Range<usize>| {
        (bytes[piece.start].is_ascii_digit(), bytes[piece.start].is_ascii_alphabetic())
    };
    let alike: Vec<_> = pieces.iter().filter(|other| sort(other) == sort(&piece)).collect();
    let other = bytes[alike[rng.usize(..alike.len())].clone()].to_vec();
    let word = |list: &str, rng: &mut Rng| {
        let word = list.split(' ').nth(rng.usize(..list.split(' ').count())).unwrap_or_default();
        word.replace('_', " ").into_bytes()
    };
    let before = piece.start..piece.start;
    let (place, new) = match rng.u8(..16) {
        0 | 1 => (piece, Vec::new()),
        2 | 3 => (before, other),
        4 | 5 => (before, word(words, rng)),
        6 | 7 => (piece, word(words, rng)),
        8 | 9 => (piece, word(AWKWARD, rng)),
        10 => (before, word(words, rng).repeat(rng.usize(..2000))),
        _ => (piece, other),
    };
    bytes.splice(place, new);
}

fn change_bytes(bytes: &mut Vec<u8>, rng: &mut Rng) {
    let Some(at) = rng.choice(0..bytes.len()) else { return };
    match rng.u8(..5) {
        0 => bytes.truncate(at),
        1 => bytes.insert(at, rng.u8(..)),
        2 => drop(bytes.drain(at..bytes.len().min(at + rng.usize(1..20)))),
        3 => bytes[at] = rng.u8(..),
        _ => bytes[at] ^= 1 << rng.u8(..8),
    }
}
