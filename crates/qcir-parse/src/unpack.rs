//! Undoes compression and opens archives, by their magic numbers.
//!
//! Each decoder must read all streams of a file, or fail. One that stops after the first would
//! silently drop the rest of a formula.

use std::io::{self, BufRead, Read};
use std::path::Path;

use lzma_rust2::{LzmaReader, XzReader};

use crate::error::quoted;

/// Reads to the end, and fails as soon as there are more bytes than the limit.
pub(crate) fn append(source: impl Read, limit: usize, bytes: &mut Vec<u8>) -> io::Result<()> {
    source.take(limit as u64 + 1).read_to_end(bytes)?;
    (bytes.len() <= limit).then_some(()).ok_or(io::ErrorKind::FileTooLarge.into())
}

/// What is inside, or `None` if the bytes are neither compressed nor an archive.
pub(crate) fn unpack(packed: &[u8], limit: usize) -> io::Result<Option<Vec<u8>>> {
    let mut content = Vec::new();
    let out = &mut content;
    match packed {
        _ if matches!(packed.get(257..265), Some(b"ustar\x0000" | b"ustar  \0")) => {
            tar(packed, limit, out)
        }
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => zip(packed, limit, out),
        [0x5d, 0, ..] => {
            let mut decoder = LzmaReader::new_mem_limit(packed, window_kib(), None)?;
            append(&mut decoder, limit, out)?;
            let (unread, buffered) = decoder.into_parts();
            let is_all = unread.is_empty() && buffered.is_empty();
            is_all.then_some(()).ok_or_else(|| io::Error::other("data follows the lzma stream"))
        }
        _ => match decompress(packed, packed)? {
            Ok(decoder) => append(decoder, limit, out),
            Err(_) => return Ok(None),
        },
    }?;
    Ok(Some(content))
}

/// Decompresses a source that starts with these bytes as it is read, or gives the source back.
pub(crate) fn decompress<'a, R: BufRead + 'a>(
    start: &[u8],
    source: R,
) -> io::Result<Result<Box<dyn Read + 'a>, R>> {
    Ok(Ok(match start {
        [0x1f, 0x8b, ..] => Box::new(flate2::bufread::MultiGzDecoder::new(source)),
        [b'B', b'Z', b'h', b'1'..=b'9', 0x31, 0x41, 0x59, 0x26, ..] => {
            Box::new(bzip2::bufread::MultiBzDecoder::new(source))
        }
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            Box::new(zstd::Decoder::with_buffer(source)?)
        }
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => {
            Box::new(XzReader::new_mem_limit(source, true, window_kib()))
        }
        _ => return Ok(Err(source)),
    }))
}

/// A header may ask for any window. This allows those of all presets of `xz`, if memory does.
fn window_kib() -> u32 {
    (2 * crate::limits::input_bytes() / 1024) as u32
}

fn tar(packed: &[u8], limit: usize, out: &mut Vec<u8>) -> io::Result<()> {
    let mut only = OnlyFile::default();
    for entry in tar::Archive::new(packed).entries()? {
        let mut entry = entry?;
        let kind = entry.header().entry_type();
        let has_content = kind.is_file() || kind.is_gnu_sparse() || kind.is_contiguous();
        if has_content && only.admits(&entry.path()?)? {
            append(&mut entry, limit, out)?;
            // The reader takes the end of a cut-off archive for the end of the file in it.
            if (out.len() as u64) < entry.size() {
                return Err(io::Error::other("the archive is cut off"));
            }
        }
    }
    only.finish()
}

fn zip(packed: &[u8], limit: usize, out: &mut Vec<u8>) -> io::Result<()> {
    let (mut archive, mut only) =
        (zip::ZipArchive::new(io::Cursor::new(packed))?, OnlyFile::default());
    for index in 0..archive.len() {
        let entry = archive.by_index(index)?;
        if entry.is_file() && only.admits(Path::new(&*String::from_utf8_lossy(entry.name_raw())))? {
            append(entry, limit, out)?;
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
