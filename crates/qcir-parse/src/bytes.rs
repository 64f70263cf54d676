//! The one place that undoes compression and text encodings.

use std::borrow::Cow;
use std::io::{self, Read};
use std::path::Path;

use crate::error::{ErrorKind, ReadError};
use crate::limits::INPUT_BYTES;

/// The content of a file, or of standard input for `-`, after [`decode`].
pub fn read_bytes(path: &Path) -> Result<Vec<u8>, ReadError> {
    let read = || {
        let raw = if path == "-" {
            read_limited(io::stdin().lock(), 0, "read")?
        } else {
            let file = std::fs::File::open(path).map_err(|error| io_error("open", &error))?;
            let size = file.metadata().map_or(0, |metadata| metadata.len());
            read_limited(file, size, "read")?
        };
        Ok(match decode(&raw)? {
            Cow::Borrowed(same) if same.len() == raw.len() => raw,
            changed => changed.into_owned(),
        })
    };
    read().map_err(|error: ReadError| error.in_file(path))
}

/// Unpacks gzip and xz, turns UTF-16 into UTF-8 and drops a byte-order mark, all by content.
pub fn decode(raw: &[u8]) -> Result<Cow<'_, [u8]>, ReadError> {
    let unpacked = match raw {
        [0x1f, 0x8b, ..] => read_limited(flate2::bufread::MultiGzDecoder::new(raw), 0, "unpack")?,
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => {
            read_limited(lzma_rust2::XzReader::new(raw, true), 0, "unpack")?
        }
        _ if raw.len() > INPUT_BYTES => return Err(too_large()),
        _ => return to_utf8(Cow::Borrowed(raw)),
    };
    to_utf8(Cow::Owned(unpacked))
}

fn to_utf8(bytes: Cow<'_, [u8]>) -> Result<Cow<'_, [u8]>, ReadError> {
    let unsupported = |what| Err(ReadError::malformed(format!("{what}; unpack the file first")));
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
        [b'B', b'Z', b'h', _, b'1', b'A', b'Y', ..] => {
            return unsupported("bzip2 is not supported");
        }
        [0x28, 0xb5, 0x2f, 0xfd, ..] => return unsupported("zstd is not supported"),
        [b'P', b'K', 3, 4, ..] => return unsupported("zip is not supported"),
        _ => return Ok(bytes),
    };
    let unit = if little_endian { u16::from_le_bytes } else { u16::from_be_bytes };
    let (pairs, odd) = units.as_chunks::<2>();
    let text: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(unit)).collect();
    match text {
        Ok(text) if text.len() > INPUT_BYTES => Err(too_large()),
        Ok(text) if odd.is_empty() => Ok(Cow::Owned(text.into_bytes())),
        _ => Err(ReadError::malformed("the UTF-16 text is damaged or cut off")),
    }
}

fn read_limited(source: impl Read, size: u64, action: &str) -> Result<Vec<u8>, ReadError> {
    if size > INPUT_BYTES as u64 {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(size as usize);
    let outcome = source.take(INPUT_BYTES as u64 + 1).read_to_end(&mut bytes);
    match outcome.map_err(|error| io_error(action, &error))? {
        0..=INPUT_BYTES => Ok(bytes),
        _ => Err(too_large()),
    }
}

fn io_error(action: &str, error: &io::Error) -> ReadError {
    ReadError::new(ErrorKind::Io, format!("cannot {action} the file: {error}"))
}

fn too_large() -> ReadError {
    ReadError::limit("bytes of input after decompression", INPUT_BYTES)
}
