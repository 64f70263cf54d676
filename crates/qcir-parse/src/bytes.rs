//! The one way from a file to its text: through compression, archives and text encodings.

use std::borrow::Cow;
use std::io::{self, Read};
use std::path::Path;

use crate::error::{ErrorKind, ReadError};
use crate::limits::INPUT_BYTES;
use crate::unpack::unpack;

/// Enough for a compressed archive of a compressed file. Some archives contain themselves.
const MAX_LAYERS: usize = 4;

/// The content of a file, or of standard input for `-`, after [`decode`].
pub fn read_bytes(path: &Path) -> Result<Vec<u8>, ReadError> {
    let read = || {
        let raw = if path == "-" {
            read_limited(io::stdin().lock(), 0)?
        } else {
            let file = std::fs::File::open(path).map_err(|error| io_error("open", &error))?;
            let size = file.metadata().map_or(0, |metadata| metadata.len());
            read_limited(file, size)?
        };
        Ok(match decode(&raw)? {
            Cow::Borrowed(same) if same.len() == raw.len() => raw,
            changed => changed.into_owned(),
        })
    };
    read().map_err(|error: ReadError| error.in_file(path))
}

/// Unpacks gzip, xz, lzma, bzip2 and zstd, and a tar or zip archive of one file. Then turns UTF-16
/// into UTF-8 and drops a byte-order mark. All of that goes by content.
pub fn decode(raw: &[u8]) -> Result<Cow<'_, [u8]>, ReadError> {
    if raw.len() > INPUT_BYTES {
        return Err(ReadError::too_large());
    }
    let mut bytes = Cow::Borrowed(raw);
    for _ in 0..=MAX_LAYERS {
        match unpack(&bytes)? {
            Some(inner) => bytes = Cow::Owned(inner),
            None => return to_utf8(bytes),
        }
    }
    Err(ReadError::limit("layers of compression and archives", MAX_LAYERS))
}

fn to_utf8(bytes: Cow<'_, [u8]>) -> Result<Cow<'_, [u8]>, ReadError> {
    let (units, little_endian) = match &*bytes {
        [0xef, 0xbb, 0xbf, rest @ ..] => return Ok(Cow::Owned(rest.to_vec())),
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err(ReadError::malformed("UTF-32 is not supported; save the file as UTF-8"));
        }
        [0xff, 0xfe, rest @ ..] => (rest, true),
        [0xfe, 0xff, rest @ ..] => (rest, false),
        // Every format starts with ASCII, which gives away UTF-16 without a mark.
        all @ [1..128, 0, _, 0, ..] => (all, true),
        all @ [0, 1..128, 0, _, ..] => (all, false),
        _ => return Ok(bytes),
    };
    let unit = if little_endian { u16::from_le_bytes } else { u16::from_be_bytes };
    let (pairs, odd) = units.as_chunks::<2>();
    let text: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(unit)).collect();
    match text {
        Ok(text) if text.len() > INPUT_BYTES => Err(ReadError::too_large()),
        Ok(text) if odd.is_empty() => Ok(Cow::Owned(text.into_bytes())),
        _ => Err(ReadError::malformed("the UTF-16 text is damaged or cut off")),
    }
}

fn read_limited(source: impl Read, size: u64) -> Result<Vec<u8>, ReadError> {
    if size > INPUT_BYTES as u64 {
        return Err(ReadError::too_large());
    }
    let mut bytes = Vec::with_capacity(size as usize);
    let outcome = source.take(INPUT_BYTES as u64 + 1).read_to_end(&mut bytes);
    match outcome.map_err(|error| io_error("read", &error))? {
        0..=INPUT_BYTES => Ok(bytes),
        _ => Err(ReadError::too_large()),
    }
}

fn io_error(action: &str, error: &io::Error) -> ReadError {
    ReadError::new(ErrorKind::Io, format!("cannot {action} the file: {error}"))
}
