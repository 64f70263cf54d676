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

/// The suffixes that fit one kind of output.
pub type Suffixes = &'static [&'static str];

/// AIGER and Verilog.
pub const CIRCUIT: Suffixes = &["aag", "aig", "v", "sv", "aiger", "qaiger"];
/// QCIR.
pub const QCIR: Suffixes = &["qcir", "dqcir"];
/// QDIMACS and DIMACS.
pub const CLAUSES: Suffixes = &["qdimacs", "dimacs", "cnf", "qcnf", "dqdimacs"];
/// Drawings for Graphviz.
pub const DOT: Suffixes = &["dot", "gv"];

/// A name with one of these promises a format, so it is refused for an output in another. Any other
/// suffix, such as `.log` or `.tmp`, promises nothing.
const FORMATS: &str = "aag aig aiger qaiger v sv vhd vhdl blif bench btor btor2 smt2 smv pla \
    qcir qdimacs dimacs cnf qcnf dqdimacs lrat drat drup qrp hoa ehoa tlsf apt pnml \
    dot gv svg png jpg jpeg pdf eps html xml json yaml csv \
    gz xz lzma bz2 zst zstd gzip bzip2 lz lz4 lzo br z zip 7z rar tar tgz txz tbz2";

/// Fails if the name promises a format that is not among those that fit.
pub fn check_suffix(path: &Path, fitting: Suffixes) -> io::Result<()> {
    let suffix = format_suffix(path);
    if FORMATS.split(' ').any(|format| format == suffix) && !fitting.contains(&&*suffix) {
        let cause = format!("this output is not .{suffix}; name it .{}", fitting[0]);
        return Err(io::Error::new(io::ErrorKind::InvalidInput, cause));
    }
    Ok(())
}
