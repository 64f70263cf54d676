//! The record of one solver on one file, and its form as CSV.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

/// The value of the column `format`. Columns may be added without raising it.
pub const FORMAT: u32 = 1;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Expected {
    #[serde(rename = "SAT", alias = "sat", alias = "true")]
    True,
    #[serde(rename = "UNSAT", alias = "unsat", alias = "false")]
    False,
    /// The file is malformed.
    Refuse,
    #[default]
    #[serde(alias = "-", alias = "")]
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    #[serde(rename = "SAT")]
    True,
    #[serde(rename = "UNSAT")]
    False,
    Timeout,
    Memory,
    /// The solver gave up by itself.
    Unknown,
    /// It exited with status 1.
    Refused,
    Crashed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Check {
    Valid,
    Invalid,
    /// The checker ran out of time or memory.
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    Ours,
    Peer,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Row {
    pub format: u32,
    #[serde(with = "text")]
    pub family: String,
    #[serde(with = "text")]
    pub file: String,
    #[serde(with = "text")]
    pub solver: String,
    pub role: Role,
    pub expected: Expected,
    pub outcome: Outcome,
    pub seconds: f64,
    pub timeout: f64,
    pub peak_mib: f64,
    pub certificate: Option<Check>,
    pub gates: Option<u64>,
    pub check_seconds: Option<f64>,
    pub reference_gates: Option<u64>,
    /// What the solver or the checker said when it failed.
    #[serde(with = "text")]
    pub note: String,
    /// The size of the certificate as binary AIGER. Older results lack this column and the next.
    #[serde(default)]
    pub certificate_bytes: Option<u64>,
    #[serde(default)]
    pub check_peak_mib: Option<f64>,
}

impl Row {
    pub fn verdict(&self) -> Option<bool> {
        match self.outcome {
            Outcome::True => Some(true),
            Outcome::False => Some(false),
            _ => None,
        }
    }

    pub fn is_solved(&self) -> bool {
        self.verdict().is_some()
    }

    pub fn is_verified(&self) -> bool {
        self.certificate == Some(Check::Valid)
    }

    /// The time, or twice the limit if unsolved.
    pub fn par2(&self) -> f64 {
        if self.is_solved() { self.seconds } else { 2.0 * self.timeout }
    }

    /// The time, or why there is no answer.
    pub fn summary(&self) -> String {
        if self.is_solved() {
            format!("{:.3} s", self.seconds)
        } else {
            format!("{:?}", self.outcome).to_lowercase()
        }
    }
}

/// A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first.
mod text {
    use serde::{Deserialize, Deserializer, Serializer};

    pub fn serialize<S: Serializer>(text: &str, serializer: S) -> Result<S::Ok, S::Error> {
        let risky = text.starts_with(|c: char| "=+-@'".contains(c) || c.is_whitespace());
        serializer.serialize_str(&format!("{}{text}", if risky { "'" } else { "" }))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
        let text = String::deserialize(deserializer)?;
        Ok(text.strip_prefix('\'').unwrap_or(&text).into())
    }
}

pub fn to_csv<'a>(rows: impl IntoIterator<Item = &'a Row>, header: bool) -> Result<Vec<u8>> {
    let mut format = csv::WriterBuilder::new();
    // Quotes keep a name whole in spreadsheets that also split cells at semicolons.
    format.has_headers(header).quote_style(csv::QuoteStyle::NonNumeric);
    let mut writer = format.from_writer(Vec::new());
    rows.into_iter().try_for_each(|row| writer.serialize(row))?;
    Ok(writer.into_inner()?)
}

pub fn load(path: &Path) -> Result<Vec<Row>> {
    let read = || {
        let mut reader = csv::Reader::from_path(path)?;
        let header = reader.headers()?.clone();
        ensure!(header.get(0) == Some("format"), "it does not hold the results of a benchmark");
        let parse = |record: csv::Result<csv::StringRecord>| {
            let record = record?;
            ensure!(record[0].parse() == Ok(FORMAT), "it has format {}, not {FORMAT}", &record[0]);
            Ok(record.deserialize(Some(&header))?)
        };
        reader.records().map(parse).collect::<Result<Vec<Row>>>()
    };
    read().with_context(|| format!("cannot read {}", path.display()))
}
