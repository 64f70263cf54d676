//! Writes a file beside its target and renames it, so that a failed run damages nothing.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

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
/// Devices and pipes cannot be replaced, and are written directly.
#[derive(Debug)]
pub struct AtomicFile {
    target: PathBuf,
    temporary: Option<tempfile::TempPath>,
}

impl AtomicFile {
    /// Fails at once if the target cannot be written.
    pub fn create(target: &Path) -> io::Result<Self> {
        let existing = fs::metadata(target).ok();
        let target = match &existing {
            Some(metadata) if metadata.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
            Some(metadata) if !metadata.is_file() => {
                return Ok(Self { target: target.to_owned(), temporary: None });
            }
            // A rename would get round the file's own permissions, and replace a link.
            Some(_) => File::options().append(true).open(target).and(fs::canonicalize(target))?,
            None if target.to_string_lossy().ends_with(std::path::is_separator) => {
                return Err(io::ErrorKind::IsADirectory.into());
            }
            None => std::path::absolute(target)?,
        };
        let mut unfinished = unfinished();
        let unfinished = unfinished.as_mut().ok_or(io::ErrorKind::Interrupted)?;
        let folder = target.parent().ok_or(io::ErrorKind::InvalidInput)?;
        // `make_in` gives the usual permissions, and errors that do not name the temporary file.
        let (file, temporary) = tempfile::Builder::new()
            .suffix(".part")
            .make_in(folder, |path| File::create_new(path))?
            .into_parts();
        if let Some(metadata) = existing {
            file.set_permissions(metadata.permissions())?;
        }
        unfinished.push(temporary.to_path_buf());
        Ok(Self { target, temporary: Some(temporary) })
    }

    /// Where to put the content, for writers that want a path.
    pub fn path(&self) -> &Path {
        self.temporary.as_deref().unwrap_or(&self.target)
    }

    /// Writes the content and commits it.
    pub fn write(self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        let file = File::options().write(true).open(self.path())?;
        let mut writer = BufWriter::with_capacity(1 << 16, file);
        content(&mut writer)?;
        writer.into_inner()?;
        self.commit()
    }

    /// Moves the file to its target.
    pub fn commit(mut self) -> io::Result<()> {
        match self.release() {
            Some((temporary, _lock)) => Ok(temporary.persist(&self.target)?),
            None => Ok(()),
        }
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
