//! Writes a file beside its target and renames it, so that a failed run damages nothing.

use std::fs::{self, File, Metadata};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, fchown};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::target::{Target, duplicate};

/// The temporary files of this process; `None` once they have been discarded for good.
static UNFINISHED: Mutex<Option<Vec<PathBuf>>> = Mutex::new(Some(Vec::new()));

fn unfinished() -> MutexGuard<'static, Option<Vec<PathBuf>>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes the temporary file of every [`AtomicFile`] and makes later ones fail. For a program
/// that is about to exit while another thread may be writing.
pub fn discard_unfinished_files() {
    for path in unfinished().take().into_iter().flatten() {
        let _ = fs::remove_file(path);
    }
}

/// Replaces `path` with what `content` writes, or leaves it as it was.
pub fn write_atomically(
    path: &Path,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    AtomicFile::create(path)?.write(content)
}

/// A file that replaces its target on [`commit`](Self::commit) and vanishes when dropped.
///
/// Links are followed, and the target keeps its owner and mode. Where a rename would lose its owner
/// or its other hard links, or is not allowed, the finished content is copied into it. Devices,
/// pipes and open descriptors are never replaced, and are written directly.
#[derive(Debug)]
pub struct AtomicFile {
    target: PathBuf,
    /// `None` for a pipe or a device, since opening one may wait for its reader.
    file: Option<File>,
    temporary: Option<tempfile::TempPath>,
    may_rename: bool,
}

impl AtomicFile {
    /// Fails at once if the target cannot be written.
    pub fn create(target: &Path) -> io::Result<Self> {
        let direct = |target, file| Self { target, file, temporary: None, may_rename: false };
        let target = match Target::of(target)? {
            Target::Descriptor(number) => {
                return Ok(direct(target.into(), Some(duplicate(number)?)));
            }
            Target::Stream(path) => return fs::metadata(&path).map(|_| direct(path, None)),
            Target::File(path) => path,
        };
        // A rename would get round the file's own permissions, so they are tried first.
        let old = match File::options().append(true).open(&target) {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            opened => Some(opened?.metadata()?),
        };
        let mut unfinished = unfinished();
        let unfinished = unfinished.as_mut().ok_or(ErrorKind::Interrupted)?;
        let mut options = File::options();
        options.write(true).create_new(true).mode(if old.is_some() { 0o600 } else { 0o666 });
        // `make_in` gives errors that do not name the temporary file.
        let make_in = |folder: &Path| {
            tempfile::Builder::new().suffix(".part").make_in(folder, |path| options.open(path))
        };
        let (temporary, may_rename) = match (make_in(target.parent().unwrap_or(&target)), old) {
            (Ok(temporary), Some(old)) => {
                let may_rename = old.nlink() == 1 && imitate(temporary.as_file(), &old).is_ok();
                (temporary, may_rename)
            }
            (Err(error), Some(_)) if error.kind() == ErrorKind::PermissionDenied => {
                (make_in(&std::env::temp_dir())?, false)
            }
            (temporary, _) => (temporary?, true),
        };
        let (file, temporary) = temporary.into_parts();
        unfinished.push(temporary.to_path_buf());
        Ok(Self { target, file: Some(file), temporary: Some(temporary), may_rename })
    }

    /// Where to put the content, for writers that want a path.
    pub fn path(&self) -> &Path {
        self.temporary.as_deref().unwrap_or(&self.target)
    }

    /// Writes the content and commits it.
    pub fn write(self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        let open = || File::options().append(true).open(&self.target);
        let file = self.file.as_ref().map_or_else(open, File::try_clone)?;
        let mut writer = BufWriter::with_capacity(1 << 16, file);
        content(&mut writer)?;
        writer.into_inner()?;
        self.commit()
    }

    /// Moves the file to its target.
    pub fn commit(mut self) -> io::Result<()> {
        if let (Some(file), true) = (&self.file, self.may_rename) {
            sync(file)?;
        }
        let Some((mut temporary, _lock)) = self.release() else { return Ok(()) };
        if self.may_rename {
            temporary = match temporary.persist(&self.target) {
                // The target is mounted by itself, as is common in containers.
                Err(failure) if failure.error.kind() == ErrorKind::ResourceBusy => failure.path,
                renamed => return Ok(renamed?),
            };
        }
        let (mut content, mut target) = (File::open(temporary)?, File::create(&self.target)?);
        io::copy(&mut content, &mut target).and_then(|_| sync(&target))
    }

    /// Takes the temporary file off the list. The lock keeps the process from ending in between.
    fn release(&mut self) -> Option<(tempfile::TempPath, impl Sized + use<>)> {
        let temporary = self.temporary.take()?;
        let mut lock = unfinished();
        if let Some(paths) = lock.as_mut() {
            paths.retain(|path| **path != *temporary);
        }
        Some((temporary, lock))
    }
}

impl Drop for AtomicFile {
    fn drop(&mut self) {
        self.release();
    }
}

fn imitate(file: &File, old: &Metadata) -> io::Result<()> {
    // Changing the owner clears some bits of the mode, so it comes first.
    fchown(file, Some(old.uid()), Some(old.gid()))?;
    file.set_permissions(old.permissions())
}

/// Without this, a crash after the rename could leave an empty file in place of the old one.
fn sync(file: &File) -> io::Result<()> {
    file.sync_all().or_else(|error| match error.kind() {
        ErrorKind::Unsupported | ErrorKind::InvalidInput => Ok(()),
        _ => Err(error),
    })
}
