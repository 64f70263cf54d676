//! The one way from a file to its text: through compression, archives and text encodings.
//!
//! Each reader passes the most bytes that it can hold. [`most`] is that limit for formulas and
//! circuits, and no reader gets more.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use crate::error::{ErrorKind, ReadError};
use crate::unpack::{append, decompress, unpack};

/// Enough for a compressed archive of a compressed file. Some archives contain themselves.
const MAX_LAYERS: usize = 4;

/// The most bytes of a formula or a circuit.
pub fn most() -> usize {
    crate::limits::input_bytes()
}

/// The content of a file, or of standard input for `-`, after [`decode`].
pub fn read(path: &Path, limit: usize) -> Result<Vec<u8>, ReadError> {
    let (limit, mut raw) = (limit.min(most()), Vec::new());
    let outcome = if path == "-" {
        append(io::stdin().lock(), limit, &mut raw)
    } else {
        let file =
            File::open(path).map_err(|error| refusal("open", &error, limit).in_file(path))?;
        let size = file.metadata().map_or(0, |metadata| metadata.len());
        raw.reserve_exact(size.min(limit as u64 + 1) as usize);
        append(file, limit, &mut raw)
    };
    let text = outcome.map_err(|error| refusal("read", &error, limit));
    let text = text.and_then(|()| decode(raw, limit)).map_err(|error| error.in_file(path))?;
    Ok(text.into_owned())
}

/// A file, or standard input for `-`, with one layer of compression undone as it is read. Any other
/// packing is left for [`decode`].
pub(crate) fn open(path: &Path) -> Result<Box<dyn BufRead>, ReadError> {
    let mut source: Box<dyn Read> = match path == "-" {
        true => Box::new(io::stdin()),
        false => Box::new(File::open(path).map_err(|error| refusal("open", &error, 0))?),
    };
    let mut start = Vec::new();
    source.by_ref().take(8).read_to_end(&mut start).map_err(|error| refusal("read", &error, 0))?;
    let whole = BufReader::new(io::Cursor::new(start.clone()).chain(source));
    Ok(match decompress(&start, whole).map_err(|error| refusal("unpack", &error, 0))? {
        Ok(decoder) => Box::new(BufReader::new(decoder)),
        Err(whole) => Box::new(whole),
    })
}

/// Undoes compression and archives. Then follows a byte-order mark, and drops it.
pub fn decode<'a>(raw: impl Into<Cow<'a, [u8]>>, limit: usize) -> Result<Cow<'a, [u8]>, ReadError> {
    let (mut bytes, limit) = (raw.into(), limit.min(most()));
    for _ in 0..=MAX_LAYERS {
        if bytes.len() > limit {
            return Err(too_large(limit));
        }
        match unpack(&bytes, limit).map_err(|error| refusal("unpack", &error, limit))? {
            Some(inner) => bytes = Cow::Owned(inner),
            None => return to_utf8(bytes, limit),
        }
    }
    Err(ReadError::limit("layers of compression and archives", MAX_LAYERS))
}

fn to_utf8(mut bytes: Cow<'_, [u8]>, limit: usize) -> Result<Cow<'_, [u8]>, ReadError> {
    if encoding_rs::Encoding::for_bom(&bytes).is_some() {
        let mut text = Vec::new();
        let mut decoder = encoding_rs_io::DecodeReaderBytesBuilder::new();
        append(decoder.utf8_passthru(true).strip_bom(true).build(&*bytes), limit, &mut text)
            .map_err(|error| refusal("decode", &error, limit))?;
        bytes = Cow::Owned(text);
    }
    // Every format starts with text, binary AIGER too.
    if bytes.iter().take(8).any(|&byte| byte == 0) {
        return Err(ReadError::malformed(
            "this is neither UTF-8, nor UTF-16 with a byte-order mark, nor packed with gzip, xz, \
             lzma, bzip2, zstd, tar or zip; unpack it, or save it as UTF-8",
        ));
    }
    Ok(bytes)
}

fn too_large(limit: usize) -> ReadError {
    ReadError::limit("bytes of input after decompression", limit)
}

pub(crate) fn refusal(action: &str, error: &io::Error, limit: usize) -> ReadError {
    match error.kind() {
        io::ErrorKind::FileTooLarge => too_large(limit),
        _ => ReadError::new(ErrorKind::Io, format!("cannot {action} the file: {error}")),
    }
}
