//! The packed bytes of a proof, which several threads read at their own pace.

use std::io::{self, BufRead, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use base64::Engine;
use qcir_parse::ReadError;
use qcir_parse::aiger::Aiger;
use tempfile::SpooledTempFile;

/// The line of the comment after which the proof starts.
const MARKER: &str = "hints 3";
/// A larger proof waits in a temporary file.
const IN_MEMORY: usize = 16 << 20;
/// The most text of a proof.
const MAX_BYTES: u64 = 64 << 30;
/// A longer line is decoded in pieces of this size, which is a multiple of four.
const MAX_LINE: u64 = 1 << 16;

/// A proof that was read apart from its circuit, so that it need not fit into memory.
#[derive(Clone, Debug)]
pub struct Proof {
    bytes: Arc<Mutex<SpooledTempFile>>,
    pub(super) len: u64,
    pub(super) is_base64: bool,
}

impl Proof {
    /// Reads a certificate from a file, or from standard input for `-`. If no proof is returned, the
    /// circuit's comment may still hold one.
    pub fn split(path: &Path) -> Result<(Aiger, Option<Self>), ReadError> {
        Aiger::from_path_until(path, MARKER, |rest| Self::decode(rest, IN_MEMORY))
    }

    /// The same for bytes that are not compressed.
    pub fn split_stream(source: impl BufRead) -> Result<(Aiger, Option<Self>), ReadError> {
        Aiger::from_stream_until(source, MARKER, |rest| Self::decode(rest, IN_MEMORY))
    }

    pub(crate) fn in_comment(comment: &str) -> Option<Self> {
        let mut rest = comment;
        loop {
            let (line, after) = rest.split_once('\n')?;
            if line.split_ascii_whitespace().eq(MARKER.split(' ')) {
                return Self::decode(&mut after.as_bytes(), usize::MAX).ok();
            }
            rest = after;
        }
    }

    fn decode(text: &mut dyn BufRead, in_memory: usize) -> io::Result<Self> {
        let (mut text, mut out) = (text.take(MAX_BYTES), SpooledTempFile::new(in_memory));
        let (mut line, mut bytes, mut len, mut is_base64) = (Vec::new(), Vec::new(), 0, true);
        let mut is_over = false;
        while !is_over {
            line.clear();
            is_over = text.by_ref().take(MAX_LINE).read_until(b'\n', &mut line)? == 0;
            let engine = base64::engine::general_purpose::STANDARD;
            is_base64 = is_base64 && engine.decode_vec(line.trim_ascii(), &mut bytes).is_ok();
            if is_over || bytes.len() as u64 >= MAX_LINE {
                out.write_all(&bytes).map_err(|error| {
                    io::Error::other(format!(
                        "its proof does not fit into a temporary file: {error}"
                    ))
                })?;
                len += bytes.len() as u64;
                bytes.clear();
            }
        }
        if text.limit() == 0 {
            return Err(io::Error::other(format!("its proof is over {} GiB", MAX_BYTES >> 30)));
        }
        Ok(Self { bytes: Arc::new(Mutex::new(out)), len, is_base64 })
    }
}

/// One reader's place in a proof.
pub(super) struct Cursor {
    pub proof: Proof,
    pub position: u64,
}

impl Read for Cursor {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut bytes = self.proof.bytes.lock().unwrap_or_else(PoisonError::into_inner);
        bytes.seek(SeekFrom::Start(self.position))?;
        bytes.read(buffer).inspect(|&count| self.position += count as u64)
    }
}
