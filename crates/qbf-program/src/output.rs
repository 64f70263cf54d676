//! The files that a run was asked to write.
//!
//! All that can be wrong with them is found before the work starts.

use std::io::{self, Write};
use std::os::fd::RawFd;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

pub use qbf_output::{CIRCUIT, CLAUSES, DOT, QCIR, Suffixes};
use qbf_output::{Identity, Target, check_suffix, check_writable, format_suffix};
use qcir_parse::aiger::Aiger;

use crate::{Error, Result, streams};

/// The outputs at whose paths there is still a file from before the run.
static STALE: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn stale() -> MutexGuard<'static, Vec<PathBuf>> {
    STALE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// For a run that ends: warns of old files that could pass for new.
pub fn abandon_unwritten() {
    let paths = std::mem::take(&mut *stale());
    for path in paths.iter().map(|path| path.display()) {
        streams::warn(format_args!("{path} was not written; the file at that path is an old one"));
    }
}

/// A file that is known to be writable, or standard output for `-`.
#[derive(Debug)]
pub struct Output(PathBuf);

/// Checks the outputs that are wanted. None may be an input, by whatever route, or another output.
pub fn prepare<const N: usize>(
    inputs: &[&Path],
    wanted: [(Option<&Path>, Suffixes); N],
) -> Result<[Option<Output>; N]> {
    let identity = |path: &Path, stream: RawFd| match path == "-" {
        true => Identity::of_descriptor(stream),
        false => Identity::of_path(path),
    };
    let inputs: Vec<_> = inputs.iter().filter_map(|path| identity(path, 0)).collect();
    let is_input = |path: &Path| identity(path, 1).is_some_and(|file| inputs.contains(&file));
    let files =
        || wanted.iter().filter_map(|&(path, fit)| Some((path.filter(|&path| path != "-")?, fit)));
    let is_old = |path: &&Path| {
        matches!(Target::of(path), Ok(Target::File(file)) if file.exists()) && !is_input(path)
    };
    stale().extend(files().map(|(path, _)| path).filter(is_old).map(PathBuf::from));
    stale().dedup();

    if is_input(Path::new("-")) {
        return Err("cannot write to standard output: it is also an input".into());
    }
    let mut earlier = Vec::new();
    for (path, suffixes) in files() {
        let refuse = |cause: &str| Err(cannot_write(path, cause));
        if is_input(path) {
            return refuse("it is also an input");
        }
        check_suffix(path, suffixes).map_err(|error| cannot_write(path, error))?;
        match Target::of(path).map_err(|error| cannot_write(path, error))? {
            Target::File(file) => {
                let place = Identity::of_path(&file).ok_or(file);
                if earlier.contains(&place) {
                    return refuse("it is also another output");
                }
                earlier.push(place);
            }
            Target::Descriptor(number) if !is_inherited_for_writing(number) => {
                return refuse(&format!("descriptor {number} is not open for writing"));
            }
            _ => {}
        }
        check_writable(path).map_err(|error| cannot_write(path, error))?;
    }
    Ok(wanted.map(|(path, _)| path.map(|path| Output(path.into()))))
}

/// If the shell has not opened a descriptor, its number may belong to one of our own. Those are
/// closed on `exec`, which an inherited one cannot be.
fn is_inherited_for_writing(descriptor: RawFd) -> bool {
    const WRITES: u32 = 0o3;
    const CLOSES_ON_EXEC: u32 = 0o2_000_000;
    let info =
        std::fs::read_to_string(format!("/proc/self/fdinfo/{descriptor}")).unwrap_or_default();
    let flags = info.lines().find_map(|line| line.strip_prefix("flags:"));
    let flags = flags.and_then(|digits| u32::from_str_radix(digits.trim(), 8).ok());
    flags.is_none_or(|flags| flags & WRITES != 0 && flags & CLOSES_ON_EXEC == 0)
}

fn cannot_write(path: &Path, cause: impl std::fmt::Display) -> Error {
    format!("cannot write {}: {cause}", path.display()).into()
}

impl Default for Output {
    fn default() -> Self {
        Self("-".into())
    }
}

impl Output {
    /// Whether it was given as `-`, or not at all.
    pub fn is_standard(&self) -> bool {
        self.0 == Path::new("-")
    }

    /// Whether its suffix asks for Verilog.
    pub fn is_verilog(&self) -> bool {
        matches!(&*format_suffix(&self.0), "v" | "sv")
    }

    /// The path as the user gave it.
    pub fn path(&self) -> &Path {
        &self.0
    }

    /// Writes the content, compressed if the suffix says so.
    pub fn write(&self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        if self.is_standard() {
            return streams::print(content);
        }
        // Held from the end of the content, so that a signal cannot call the new file an old one.
        let mut lock = None;
        let written = qbf_output::write_packed(&self.0, |out| {
            content(out).map(|()| lock = Some(stale()).filter(|paths| paths.contains(&self.0)))
        });
        written.map_err(|error| cannot_write(&self.0, error))?;
        lock.iter_mut().for_each(|paths| paths.retain(|path| *path != self.0));
        Ok(())
    }

    /// Writes text AIGER as it is, or as the binary AIGER or Verilog that the suffix asks for.
    pub fn write_circuit(&self, text: &[u8], module: &str) -> Result<()> {
        match &*format_suffix(&self.0) {
            suffix @ ("aig" | "v" | "sv") => {
                let circuit = Aiger::with_properties(text)?;
                self.write(|out| qcir_parse::write::circuit(&circuit, suffix, module, out))
            }
            _ => self.write(|out| out.write_all(text)),
        }
    }
}
