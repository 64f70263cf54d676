//! Reads a circuit whose comment may be too long to hold.

use std::io::{self, BufRead, Read};
use std::path::Path;

use super::{Aiger, recognizes};
use crate::bytes::{decode, most, open, refusal};
use crate::error::ReadError;

impl Aiger {
    /// As [`Aiger::from_stream_until`], from a file or from standard input for `-`.
    #[doc(hidden)]
    pub fn from_path_until<T>(
        path: &Path,
        marker: &str,
        take_rest: impl FnOnce(&mut dyn BufRead) -> io::Result<T>,
    ) -> Result<(Self, Option<T>), ReadError> {
        let read = open(path).and_then(|source| Self::from_stream_until(source, marker, take_rest));
        read.map_err(|error| error.in_file(path))
    }

    /// Reads up to the line `marker` of the comment, and hands over what follows. A file without that
    /// line, an archive, and text with a byte-order mark are read whole.
    #[doc(hidden)]
    pub fn from_stream_until<T>(
        mut source: impl BufRead,
        marker: &str,
        take_rest: impl FnOnce(&mut dyn BufRead) -> io::Result<T>,
    ) -> Result<(Self, Option<T>), ReadError> {
        let (mut head, failure) = (Vec::new(), |error| refusal("read", &error, most()));
        let mut limited = source.by_ref().take(most() as u64 + 1);
        loop {
            let start = head.len();
            if limited.read_until(b'\n', &mut head).map_err(failure)? == 0 {
                break;
            } else if head[start..].trim_ascii() == marker.as_bytes() {
                // The bytes of binary gates could spell the line, too.
                match recognizes(&head).then(|| Self::from_decoded(&head)) {
                    Some(Ok(circuit)) => {
                        drop(head);
                        return Ok((circuit, Some(take_rest(&mut source).map_err(failure)?)));
                    }
                    _ => _ = limited.read_to_end(&mut head).map_err(failure)?,
                }
            }
        }
        Ok((Self::from_decoded(&decode(head, most())?)?, None))
    }
}
