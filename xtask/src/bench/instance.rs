//! A formula to run, and the files that the solvers get.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;
use qcir_parse::Formula;

use super::recipe::Recipe;
use super::row::Expected;

#[derive(Debug)]
pub enum Source {
    File(PathBuf),
    Generated(Recipe),
}

#[derive(Debug)]
pub struct Instance {
    pub family: String,
    pub name: String,
    pub expected: Expected,
    /// The size of the original QuAbS's certificate, if the index gives it.
    pub reference_gates: Option<u64>,
    pub source: Source,
}

pub struct Files {
    pub ours: PathBuf,
    /// `None` if no peer is to run, or if the formula cannot be read.
    pub cleansed: Option<PathBuf>,
}

impl Instance {
    /// Generates, decompresses and converts, so that none of it is timed.
    pub fn prepare(&self, scratch: &Path, for_peers: bool) -> Result<Files> {
        let cleanse = |formula: &Formula| -> Result<PathBuf> {
            let path = scratch.join("cleansed.qcir");
            let mut file = BufWriter::new(File::create(&path)?);
            qcir_parse::write::portable_qcir(formula, &mut file)?;
            file.flush()?;
            Ok(path)
        };
        match &self.source {
            Source::Generated(recipe) => {
                let path = cleanse(&recipe.formula()?)?;
                Ok(Files { ours: path.clone(), cleansed: Some(path) })
            }
            Source::File(path) => {
                let mut ours = std::path::absolute(path)?;
                let format = qbf_output::format_suffix(path);
                if path.extension().is_some_and(|last| !last.eq_ignore_ascii_case(&format)) {
                    ours = scratch.join("formula").with_extension(format);
                    fs::write(&ours, qcir_parse::read_bytes(path)?)?;
                }
                // If it cannot be read, our solver's row says why.
                let formula = for_peers.then(|| qcir_parse::read_path(&ours).ok()).flatten();
                Ok(Files { cleansed: formula.as_ref().map(cleanse).transpose()?, ours })
            }
        }
    }
}
