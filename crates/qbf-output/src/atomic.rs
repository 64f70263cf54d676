//! Writes a file beside its target and renames it, so that a failed run damages nothing.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::Path;

use atomic_write_file::AtomicWriteFile;

use crate::target::{Target, duplicate};

/// Replaces `path` with what `content` writes, or leaves it as it was.
///
/// Symbolic links are followed, and the file keeps its mode and, if permitted, its owner. Devices,
/// pipes and open descriptors are never replaced, and are written directly.
pub fn write_atomically(
    path: &Path,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let fill = |file: &File| {
        let mut writer = BufWriter::with_capacity(1 << 16, file);
        content(&mut writer).and_then(|()| writer.flush())
    };
    match Target::of(path)? {
        Target::Descriptor(number) => fill(&duplicate(number)?),
        Target::Stream(path) => fill(&File::options().append(true).open(path)?),
        Target::File(path) => {
            let file = replacement(&path)?;
            fill(&file).and_then(|()| file.commit())
        }
    }
}

/// Fails if [`write_atomically`] would, as far as that can be told without writing.
pub fn check_writable(path: &Path) -> io::Result<()> {
    match Target::of(path)? {
        Target::Descriptor(number) => duplicate(number).map(drop),
        // Opening a pipe would wait for its reader.
        Target::Stream(path) => fs::metadata(path).map(drop),
        Target::File(path) => replacement(&path).map(drop),
    }
}

/// The new file has no name until it is committed, so not even a killed process leaves it behind.
fn replacement(path: &Path) -> io::Result<AtomicWriteFile> {
    match File::options().append(true).open(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => {}
        // A rename would get round the file's own permissions.
        Err(error) => return Err(error),
        Ok(old) if is_mount_point(&old) => {
            let cause = "a file that is mounted by itself cannot be replaced; mount its folder";
            return Err(io::Error::other(cause));
        }
        Ok(_) => {}
    }
    AtomicWriteFile::open(path)
}

#[cfg(target_os = "linux")]
fn is_mount_point(file: &File) -> bool {
    use rustix::fs::{AtFlags, StatxAttributes, StatxFlags, statx};
    statx(file, "", AtFlags::EMPTY_PATH, StatxFlags::empty())
        .is_ok_and(|found| found.stx_attributes.contains(StatxAttributes::MOUNT_ROOT))
}

#[cfg(not(target_os = "linux"))]
fn is_mount_point(_: &File) -> bool {
    false
}
