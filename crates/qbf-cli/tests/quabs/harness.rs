//! Runs `quabs` in a scratch folder. In formulas ` / ` stands for a line break.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use qcir_parse::Formula;

pub const QUABS: &str = env!("CARGO_BIN_EXE_quabs");

pub fn workspace() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { status: output.status.code().unwrap_or(-1), out, err }
    }
}

impl Run {
    pub fn truth(&self) -> bool {
        assert!(self.status == 10 || self.status == 20, "{self:?}");
        self.status == 10
    }

    pub fn assert_error(&self, words: &str) {
        assert!(
            self.status == 1 && self.err.starts_with("error: ") && self.err.contains(words),
            "{self:?}"
        );
    }
}

/// A folder with the formula in the file `f`.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new(formula: &str) -> Self {
        let scratch = Self(tempfile::tempdir().unwrap());
        std::fs::write(scratch.path("f"), formula.replace(" / ", "\n")).unwrap();
        scratch
    }

    pub fn of(formula: &Formula) -> Self {
        let mut text = Vec::new();
        qcir_parse::write::named_qcir(formula, &mut text).unwrap();
        Self::new(str::from_utf8(&text).unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn files(&self) -> Vec<String> {
        let entries = self.0.path().read_dir().unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(QUABS);
        command.current_dir(&self.0).args(arguments.split_whitespace());
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        self.command(arguments).output().unwrap().into()
    }

    /// Runs a shell script, in which `$0` is `quabs`.
    pub fn shell(&self, script: &str) -> Run {
        Command::new("bash")
            .current_dir(&self.0)
            .args(["-c", script, QUABS])
            .output()
            .unwrap()
            .into()
    }

    /// What the certificate in one file proves about the formula in another.
    pub fn proved(&self, formula: &str, certificate: &str) -> Option<bool> {
        let formula = qcir_parse::read_path(self.path(formula)).unwrap();
        let certificate = std::fs::read(self.path(certificate)).unwrap();
        qbf_check::check(&formula, &certificate, &Default::default()).unwrap().truth()
    }

    /// The verdict on a file, once its certificate has been checked.
    pub fn certified(&self, file: &str, options: &str) -> bool {
        let truth = self.run(&format!("solve {file} --cert c.aag {options}")).truth();
        assert_eq!(self.proved(file, "c.aag"), Some(truth), "{file} {options}");
        truth
    }
}

pub fn run(formula: &str, arguments: &str) -> Run {
    Scratch::new(formula).run(&format!("{arguments} f"))
}
