//! The formulas in a folder, with what its `index.tsv` says about them.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use walkdir::WalkDir;

use super::instance::{Instance, Source};
use super::row::Expected;

const EXTENSIONS: [&str; 8] =
    ["qcir", "qdimacs", "dqcir", "dqdimacs", "qaiger", "smt2", "aag", "aig"];

#[derive(Default, Deserialize)]
struct Entry {
    file: String,
    #[serde(default)]
    expected: Expected,
    #[serde(default, deserialize_with = "csv::invalid_option")]
    quabs_gates: Option<u64>,
}

/// Each subfolder is a family.
pub fn instances(folder: &Path) -> Result<Vec<Instance>> {
    let mut entries = BTreeMap::new();
    for item in WalkDir::new(folder).follow_links(true) {
        let item = item?;
        let name = item.path().strip_prefix(folder)?.to_string_lossy().into_owned();
        let is_formula = EXTENSIONS.contains(&&*qbf_output::format_suffix(item.path()));
        if item.file_type().is_file() && is_formula && !is_certificate(item.path()) {
            entries.insert(name, (item.into_path(), Entry::default()));
        }
    }
    let index = folder.join("index.tsv");
    if index.exists() {
        for entry in read_tsv::<Entry>(&index)? {
            let name = entry.file.trim_start_matches("./").to_owned();
            let path = folder.join(&name);
            ensure!(path.is_file(), "{} lists {name}, which does not exist", index.display());
            entries.insert(name, (path, entry));
        }
    }
    let own_name =
        folder.canonicalize()?.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let instances = entries.into_iter().map(|(name, (path, entry))| Instance {
        family: name.split_once('/').map_or(&*own_name, |(family, _)| family).into(),
        name,
        expected: entry.expected,
        reference_gates: entry.quabs_gates,
        source: Source::File(path),
        seed: None,
    });
    Ok(instances.collect())
}

/// Whether this is `f.qcir.aag` or `f.aag` beside a formula `f.qcir`.
fn is_certificate(path: &Path) -> bool {
    let beside = |extension| path.with_extension(extension).is_file();
    path.extension().is_some_and(|extension| extension == "aag" || extension == "aig")
        && ["", "qcir", "qdimacs", "dqcir", "dqdimacs", "smt2"].into_iter().any(beside)
}

/// Reads a table by the names in its first line. Lines that start with `#` are comments.
pub fn read_tsv<T: DeserializeOwned>(path: &Path) -> Result<Vec<T>> {
    let mut format = csv::ReaderBuilder::new();
    format.delimiter(b'\t').quoting(false).comment(Some(b'#')).trim(csv::Trim::All);
    let rows = format.from_path(path).and_then(|reader| reader.into_deserialize().collect());
    rows.with_context(|| format!("cannot read {}", path.display()))
}

#[cfg(test)]
mod tests {
    #[test]
    fn certificates_beside_their_formulas_are_not_run() {
        let folder = tempfile::tempdir().unwrap();
        for name in ["a.qcir", "a.qcir.aag", "a.aig", "b.aag", "notes.txt"] {
            std::fs::write(folder.path().join(name), "").unwrap();
        }
        let instances = super::instances(folder.path()).unwrap();
        let names: Vec<_> = instances.iter().map(|instance| &instance.name).collect();
        assert_eq!(names, ["a.qcir", "b.aag"]);
    }
}
