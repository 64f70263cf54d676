//! What an output path leads to, which decides whether it may be replaced.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::os::fd::RawFd;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

/// As many symbolic links as Linux follows.
const MAX_LINKS: usize = 40;

/// The end of a path's symbolic links.
#[derive(Debug)]
pub enum Target {
    /// A descriptor of this process. Writing to a duplicate of it keeps the position in step with
    /// whoever else writes there, which opening the path anew would not.
    Descriptor(RawFd),
    /// A pipe, a device, or a descriptor of another process.
    Stream(PathBuf),
    /// A regular file, which need not exist.
    File(PathBuf),
}

impl Target {
    /// Fails for a folder, and for a path in a folder that does not exist.
    pub fn of(path: &Path) -> io::Result<Self> {
        let mut path = std::path::absolute(path)?;
        for _ in 0..MAX_LINKS {
            let names_folder = path.to_string_lossy().ends_with(std::path::is_separator);
            let parts = path.parent().zip(path.file_name()).filter(|_| !names_folder);
            let (folder, name) = parts.ok_or(ErrorKind::IsADirectory)?;
            let folder = fs::canonicalize(folder)?;
            let (number, resolved) = (name.to_string_lossy().parse().ok(), folder.join(name));
            if folder == Path::new("/dev/fd")
                || folder.starts_with("/proc") && folder.ends_with("fd")
            {
                let is_own =
                    fs::canonicalize("/proc/self").map_or(true, |own| folder.starts_with(own));
                let own = number.filter(|_| is_own);
                return Ok(own.map_or(Self::Stream(resolved), Self::Descriptor));
            }
            match fs::symlink_metadata(&resolved) {
                Ok(found) if found.is_symlink() => path = folder.join(fs::read_link(resolved)?),
                Ok(found) if found.is_dir() => return Err(ErrorKind::IsADirectory.into()),
                Ok(found) if !found.is_file() => return Ok(Self::Stream(resolved)),
                Ok(found) => {
                    // In `--cert log >> log`, replacing the file would also lose the verdict.
                    let is_same =
                        |&stream: &RawFd| Identity::of_descriptor(stream) == Identity::of(&found);
                    let stream = [1, 2].into_iter().find(is_same);
                    return Ok(stream.map_or(Self::File(resolved), Self::Descriptor));
                }
                Err(error) if error.kind() == ErrorKind::NotFound => {
                    return Ok(Self::File(resolved));
                }
                Err(error) => return Err(error),
            }
        }
        Err(io::Error::other("too many levels of symbolic links"))
    }
}

/// Tells a regular file from all others, whatever links lead to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Identity(u64, u64);

impl Identity {
    fn of(metadata: &Metadata) -> Option<Self> {
        metadata.is_file().then(|| Self(metadata.dev(), metadata.ino()))
    }

    /// `None` unless the path leads to a regular file.
    pub fn of_path(path: &Path) -> Option<Self> {
        Self::of(&fs::metadata(path).ok()?)
    }

    /// `None` unless the descriptor is open on a regular file.
    pub fn of_descriptor(descriptor: RawFd) -> Option<Self> {
        Self::of(&duplicate(descriptor).ok()?.metadata().ok()?)
    }
}

pub(crate) fn duplicate(descriptor: RawFd) -> io::Result<File> {
    let copy = filedescriptor::FileDescriptor::dup(&descriptor).and_then(|copy| copy.as_file());
    copy.map_err(|_| io::Error::other(format!("descriptor {descriptor} is not open")))
}
