//! What the name of an output asks for: a format, and perhaps compression, as in `out.aig.gz`.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use lzma_rust2::{LzmaOptions, LzmaWriter, XzOptions, XzWriter};

use crate::write_atomically;

const COMPRESSED: [&str; 5] = ["gz", "xz", "lzma", "bz2", "zst"];
/// Higher presets of xz take several times as long, and gain little on circuits.
const LZMA_PRESET: u32 = 3;

fn suffix(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

/// The suffix before that of a compression, in lower case. It is empty if there is none.
pub fn format_suffix(path: &Path) -> String {
    let is_packed = COMPRESSED.contains(&&*suffix(path));
    suffix(path.file_stem().filter(|_| is_packed).map_or(path, Path::new))
}

/// As [`write_atomically`], and compressed if the suffix says so.
pub fn write_packed(
    path: &Path,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    write_atomically(path, |out| {
        match &*suffix(path) {
            "gz" => fill(flate2::write::GzEncoder::new(out, Default::default()), content)?.finish(),
            "bz2" => fill(bzip2::write::BzEncoder::new(out, Default::default()), content)?.finish(),
            "xz" => {
                fill(XzWriter::new(out, XzOptions::with_preset(LZMA_PRESET))?, content)?.finish()
            }
            "lzma" => {
                let options = LzmaOptions::with_preset(LZMA_PRESET);
                fill(LzmaWriter::new_use_header(out, &options, None)?, content)?.finish()
            }
            "zst" => {
                let mut encoder = zstd::Encoder::new(out, zstd::DEFAULT_COMPRESSION_LEVEL)?;
                encoder.include_checksum(true)?;
                fill(encoder, content)?.finish()
            }
            _ => return content(out),
        }
        .map(drop)
    })
}

fn fill<W: Write>(
    encoder: W,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<W> {
    let mut buffered = BufWriter::new(encoder);
    content(&mut buffered)?;
    buffered.into_inner().map_err(io::IntoInnerError::into_error)
}
