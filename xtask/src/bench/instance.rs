//! A formula to run, and the files that the solvers get.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;
use qcir_parse::{Format, Formula, Input, write};

use super::abc::Query;
use super::arguments::{Peer, Reads};
use super::recipe::Recipe;
use super::row::Expected;

#[derive(Clone, Debug)]
pub enum Source {
    File(PathBuf),
    Generated(Recipe),
}

#[derive(Clone, Debug)]
pub struct Instance {
    pub family: String,
    pub name: String,
    pub expected: Expected,
    /// The size of the original QuAbS's certificate, if the index gives it.
    pub reference_gates: Option<u64>,
    pub source: Source,
    /// If the file is run with several seeds: this one.
    pub seed: Option<u64>,
}

pub struct Files {
    pub ours: PathBuf,
    /// `None` if no peer reads that format, or if the formula cannot be read.
    qcir: Option<PathBuf>,
    qdimacs: Option<PathBuf>,
    pub abc: Option<Query>,
}

impl Files {
    /// The file of a peer other than ABC.
    pub fn of(&self, peer: &Peer) -> Option<&Path> {
        match peer.reads {
            Reads::File => Some(&self.ours),
            Reads::Qdimacs => self.qdimacs.as_deref(),
            _ => self.qcir.as_deref(),
        }
    }
}

impl Instance {
    /// Each seed has rows of its own, and an order of its own if the formula is shuffled.
    pub fn with_seed(&self, seed: u64) -> Self {
        Self { name: format!("{} (seed {seed})", self.name), seed: Some(seed), ..self.clone() }
    }

    /// Generates, decompresses, shuffles and converts, so that none of it is timed.
    pub fn prepare(&self, scratch: &Path, peers: &[&Peer], shuffle: Option<u64>) -> Result<Files> {
        let (given, formula, is_clausal) = match &self.source {
            Source::Generated(recipe) => (None, recipe.formula()?, false),
            Source::File(path) => {
                let ours = unpacked(path, scratch)?;
                // If it cannot be read, our solver's row says why.
                let is_needed = shuffle.is_some() || !peers.is_empty();
                let Some(input) = is_needed.then(|| Input::from_path(&ours).ok()).flatten() else {
                    return Ok(Files { ours, qcir: None, qdimacs: None, abc: None });
                };
                let is_clausal = matches!(input.format, Format::Qdimacs { .. });
                (Some(ours).filter(|_| shuffle.is_none()), input.formula, is_clausal)
            }
        };
        let formula = shuffle
            .map(|seed| seed.wrapping_add(self.seed.unwrap_or(0)))
            .into_iter()
            .fold(formula, |formula, seed| qbf_testing::shuffled(&formula, seed));
        let ours = given.map_or_else(|| save(&formula, is_clausal, scratch), Ok)?;
        let is_wanted = |reads: Reads| peers.iter().any(|peer| peer.reads == reads);
        let abc = if is_wanted(Reads::Abc) && !formula.has_dependencies() {
            Query::new(&formula, scratch)?
        } else {
            None
        };
        let for_peers = |reads: Reads| {
            let clausal = reads == Reads::Qdimacs;
            let file = || {
                if clausal && is_clausal {
                    Ok(ours.clone())
                } else {
                    save(&formula, clausal, scratch)
                }
            };
            is_wanted(reads).then(file).transpose()
        };
        Ok(Files { qcir: for_peers(Reads::Qcir)?, qdimacs: for_peers(Reads::Qdimacs)?, abc, ours })
    }
}

fn unpacked(path: &Path, scratch: &Path) -> Result<PathBuf> {
    let format = qbf_output::format_suffix(path);
    if path.extension().is_none_or(|last| last.eq_ignore_ascii_case(&format)) {
        return Ok(std::path::absolute(path)?);
    }
    let copy = scratch.join("formula").with_extension(format);
    fs::write(&copy, qcir_parse::bytes::read(path, usize::MAX)?)?;
    Ok(copy)
}

fn save(formula: &Formula, as_clauses: bool, scratch: &Path) -> Result<PathBuf> {
    let path = scratch.join(if as_clauses { "cleansed.qdimacs" } else { "cleansed.qcir" });
    let mut file = BufWriter::new(File::create(&path)?);
    match as_clauses {
        true => write::qdimacs(formula, &mut file)?,
        false if formula.has_dependencies() => write::qcir(formula, &mut file)?,
        false => write::portable_qcir(formula, &mut file)?,
    }
    file.flush()?;
    Ok(path)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_solver_gets_its_format_and_clauses_stay_clauses() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("f.qdimacs");
        let text = "p cnf 6 3\na 1 2 3 0\ne 4 5 6 0\n1 4 0\n-2 5 6 0\n3 -4 -6 0\n";
        fs::write(&path, text).unwrap();
        let (family, name, expected, reference_gates, seed) = Default::default();
        let instance =
            Instance { family, name, expected, reference_gates, seed, source: Source::File(path) };
        let circuits: Peer = "a=b".parse().unwrap();
        let clauses = Peer { reads: Reads::Qdimacs, ..circuits.clone() };
        for shuffle in [None, Some(1)] {
            let files = instance.prepare(folder.path(), &[&circuits, &clauses], shuffle).unwrap();
            let ours = fs::read_to_string(&files.ours).unwrap();
            assert!(ours.contains("p cnf 6 3\n") && (ours == text) == shuffle.is_none(), "{ours}");
            assert_eq!(files.of(&clauses), Some(&*files.ours));
            assert_eq!(
                Input::from_path(files.of(&circuits).unwrap()).unwrap().format,
                Format::Qcir
            );
        }
    }
}
