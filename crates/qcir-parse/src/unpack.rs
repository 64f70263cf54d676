//! Undoes compression and opens archives, by their content and within the limit on input.

use std::io::{self, Write};
use std::path::Path;

use lzma_rust2::{LzmaReader, XzReader};

use crate::error::{ErrorKind, ReadError, quoted};
use crate::limits::INPUT_BYTES;

/// Past this many bytes the content is first only counted, and unpacked again if it is within the
/// limit. So a small file that unpacks without end cannot claim the limit's worth of memory.
const KEPT_AT_ONCE: usize = 256 << 20;
/// A decoder's window may take two to this power bytes, whatever a header asks for.
const WINDOW_BITS: u32 = 30;

type Unpacker = fn(&[u8], &mut dyn Write) -> io::Result<()>;

/// What is inside, or `None` if the bytes are neither compressed nor an archive.
pub(crate) fn unpack(packed: &[u8]) -> Result<Option<Vec<u8>>, ReadError> {
    let Some(unpacker) = recognize(packed)? else { return Ok(None) };
    let mut sink = Sink { bytes: Vec::new(), count: 0, kept: KEPT_AT_ONCE };
    let mut outcome = unpacker(packed, &mut sink);
    if outcome.is_ok() && sink.count > sink.kept {
        sink = Sink { bytes: Vec::new(), count: 0, kept: sink.count };
        outcome = sink.bytes.try_reserve_exact(sink.kept).map_err(io::Error::from);
        outcome = outcome.and_then(|()| unpacker(packed, &mut sink));
    }
    match outcome {
        _ if sink.count > INPUT_BYTES => Err(ReadError::too_large()),
        Err(error) => {
            Err(ReadError::new(ErrorKind::Io, format!("cannot unpack the file: {error}")))
        }
        Ok(()) => Ok(Some(sink.bytes)),
    }
}

fn recognize(packed: &[u8]) -> Result<Option<Unpacker>, ReadError> {
    const WINDOW_KIB: u32 = 1 << (WINDOW_BITS - 10);
    let unsupported =
        |name| Err(ReadError::malformed(format!("{name} is not supported; unpack the file first")));
    Ok(Some(match packed {
        _ if matches!(packed.get(257..265), Some(b"ustar\x0000" | b"ustar  \0")) => tar,
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => zip,
        [0x1f, 0x8b, ..] => |packed, out| {
            each_stream(packed, |rest| io::copy(&mut flate2::bufread::GzDecoder::new(rest), out))
        },
        [b'B', b'Z', b'h', b'1'..=b'9', 0x31, 0x41, 0x59, 0x26, ..]
        | [b'B', b'Z', b'h', b'1'..=b'9', 0x17, 0x72, 0x45, 0x38, ..] => |packed, out| {
            each_stream(packed, |rest| io::copy(&mut bzip2::bufread::BzDecoder::new(rest), out))
        },
        // The second is a frame to be skipped, with which `pzstd` starts.
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => |packed, out| {
            each_stream(packed, |rest| {
                let mut decoder = zstd::Decoder::with_buffer(rest)?.single_frame();
                decoder.window_log_max(WINDOW_BITS)?;
                io::copy(&mut decoder, out)
            })
        },
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => |packed, out| {
            io::copy(&mut XzReader::new_mem_limit(packed, true, WINDOW_KIB), out).map(drop)
        },
        _ if is_lzma(packed) => |packed, out| {
            let mut decoder = LzmaReader::new_mem_limit(packed, WINDOW_KIB, None)?;
            io::copy(&mut decoder, out)?;
            let (unread, buffered) = decoder.into_parts();
            let is_padding = buffered.iter().chain(unread).all(|&byte| byte == 0);
            is_padding.then_some(()).ok_or_else(|| io::Error::other("data follows the lzma stream"))
        },
        [b'7', b'z', 0xbc, 0xaf, ..] => return unsupported("7z"),
        [b'R', b'a', b'r', b'!', 0x1a, ..] => return unsupported("rar"),
        [b'L', b'Z', b'I', b'P', 1, ..] => return unsupported("lzip"),
        [0x04, 0x22, 0x4d, 0x18, ..] => return unsupported("lz4"),
        [0x1f, 0x9d, ..] => return unsupported("the format of `compress`"),
        _ => return Ok(None),
    }))
}

/// The format has no magic number. Its header has properties, a round size of the dictionary, and a
/// length that is small or unknown, which no text has.
fn is_lzma(packed: &[u8]) -> bool {
    let &[..225, a, b, c, d, _, _, _, _, _, high, higher, highest, 0, ..] = packed else {
        return false;
    };
    let dictionary = u32::from_le_bytes([a, b, c, d]);
    let is_round = dictionary >= 1 << 12 && dictionary.count_ones() <= 2 && a == 0;
    is_round && matches!([high, higher, highest], [0, 0, 0] | [255, 255, 255])
}

/// Compressed streams may follow each other, and tapes and block devices pad them with zeros.
fn each_stream(
    mut rest: &[u8],
    mut decode: impl FnMut(&mut &[u8]) -> io::Result<u64>,
) -> io::Result<()> {
    while let Some(start) = rest.iter().position(|&byte| byte != 0) {
        rest = &rest[start..];
        decode(&mut rest)?;
    }
    Ok(())
}

fn tar(packed: &[u8], out: &mut dyn Write) -> io::Result<()> {
    let mut only = OnlyFile::default();
    for entry in tar::Archive::new(packed).entries()? {
        let mut entry = entry?;
        let kind = entry.header().entry_type();
        let has_content = kind.is_file() || kind.is_gnu_sparse() || kind.is_contiguous();
        // The reader takes the end of a cut-off archive for the end of the file in it.
        if has_content && only.admits(&entry.path()?)? && io::copy(&mut entry, out)? < entry.size()
        {
            return Err(io::Error::other("the archive is cut off"));
        }
    }
    only.finish()
}

fn zip(packed: &[u8], out: &mut dyn Write) -> io::Result<()> {
    let (mut archive, mut only) =
        (zip::ZipArchive::new(io::Cursor::new(packed))?, OnlyFile::default());
    for index in 0..archive.len() {
        let mut entry = archive.by_index(index)?;
        if entry.is_file() && only.admits(Path::new(&*String::from_utf8_lossy(entry.name_raw())))? {
            io::copy(&mut entry, out)?;
        }
    }
    only.finish()
}

/// The name of the one file that an archive may hold.
#[derive(Default)]
struct OnlyFile(Option<String>);

impl OnlyFile {
    /// False for the files that macOS adds by itself.
    fn admits(&mut self, path: &Path) -> io::Result<bool> {
        let name = path.file_name().unwrap_or_default().as_encoded_bytes();
        if name.starts_with(b"._") || name == b".DS_Store" {
            return Ok(false);
        }
        let Some(first) = self.0.replace(quoted(name)) else { return Ok(true) };
        let second = quoted(name);
        Err(io::Error::other(format!(
            "the archive holds several files, such as {first} and {second}"
        )))
    }

    fn finish(self) -> io::Result<()> {
        self.0.map(drop).ok_or_else(|| io::Error::other("the archive holds no file"))
    }
}

/// Keeps the bytes if there are at most `kept`, and fails once they pass the limit on input.
struct Sink {
    bytes: Vec<u8>,
    count: usize,
    kept: usize,
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.count += bytes.len();
        if self.count > INPUT_BYTES {
            return Err(io::ErrorKind::FileTooLarge.into());
        } else if self.count > self.kept {
            self.bytes = Vec::new();
        } else {
            self.bytes.try_reserve(bytes.len())?;
            self.bytes.extend_from_slice(bytes);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
