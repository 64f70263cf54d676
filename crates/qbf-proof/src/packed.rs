//! Compresses the steps of a proof as they are made, and writes the result as text.

use std::io::{self, Write};

use base64::Engine;
use flate2::Compression;
use flate2::write::DeflateEncoder;

/// The checker refuses a proof that unpacks to more than this many times its size, plus the base.
pub(crate) const MAX_EXPANSION: usize = 64;
pub(crate) const BASE_EXPANSION: usize = 1 << 20;
/// The bytes that one line of text holds.
const LINE_BYTES: usize = 90;

#[derive(Debug)]
pub(crate) struct Packer {
    encoder: DeflateEncoder<Vec<u8>>,
    size: usize,
}

impl Default for Packer {
    fn default() -> Self {
        Self { encoder: DeflateEncoder::new(Vec::new(), Compression::new(2)), size: 0 }
    }
}

impl Packer {
    /// The bytes that it has taken.
    pub fn size(&self) -> usize {
        self.size
    }

    /// Leaves the list empty.
    pub fn take(&mut self, bytes: &mut Vec<u8>) {
        self.encoder.write_all(bytes).expect("writing to memory");
        self.size += bytes.len();
        bytes.clear();
    }

    pub fn finish(self) -> Packed {
        let mut packed = self.encoder.finish().expect("writing to memory");
        let least = self.size.saturating_sub(BASE_EXPANSION).div_ceil(MAX_EXPANSION);
        packed.resize(packed.len().max(least), 0);
        Packed(packed)
    }
}

/// A finished proof.
#[derive(Clone, Debug)]
pub struct Packed(Vec<u8>);

impl Packed {
    /// Writes the lines that end a certificate's comment.
    pub fn write(&self, mut out: impl Write) -> io::Result<()> {
        let mut text = "hints 3\n".to_owned();
        self.0.chunks(1024 * LINE_BYTES).try_for_each(|piece| {
            for line in piece.chunks(LINE_BYTES) {
                base64::engine::general_purpose::STANDARD.encode_string(line, &mut text);
                text.push('\n');
            }
            out.write_all(text.as_bytes()).map(|()| text.clear())
        })
    }
}
