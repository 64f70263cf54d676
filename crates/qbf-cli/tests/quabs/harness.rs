//! Runs `quabs` in a scratch folder. In formulas ` / ` stands for a line break.

use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output};

use qcir_parse::Formula;

pub const QUABS: &str = env!("CARGO_BIN_EXE_quabs");

pub fn workspace() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// A `PATH` with all four programs.
///
/// `cargo test --workspace` has built the other programs; a test of this package alone has not.
pub fn search_path() -> String {
    let folder = Path::new(QUABS).parent().unwrap();
    for program in ["qbf-check", "qbf-petri", "qbf-synth"]
        .into_iter()
        .filter(|program| !folder.join(program).exists())
    {
        let mut cargo = Command::new(env!("CARGO"));
        cargo
            .args(["build", "--quiet", "--package", program])
            .args(folder.ends_with("release").then_some("--release"));
        assert!(cargo.status().unwrap().success());
    }
    format!("{}:{}", folder.display(), std::env::var("PATH").unwrap())
}

/// Starts a program with no signal ignored. Tests in the background or under `nohup` inherit
/// ignored signals, which the programs would rightly keep ignoring.
fn with_default_signals(program: &str) -> Command {
    let mut command = Command::new("env");
    command.args(["--default-signal", program]);
    command
}

/// Returns once the program has set up its signals, which it does before it starts a second thread.
pub fn wait_until_listening(child: &Child) {
    let threads = || std::fs::read_dir(format!("/proc/{}/task", child.id())).unwrap().count();
    let has_two = |_| {
        std::thread::sleep(std::time::Duration::from_millis(5));
        threads() > 1
    };
    assert!((0..10_000).any(has_two));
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
        let mut command = with_default_signals(QUABS);
        command.current_dir(&self.0).args(arguments.split_whitespace());
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        self.command(arguments).output().unwrap().into()
    }

    /// A shell script, in which `$0` is `quabs` and all programs are on the path.
    pub fn bash(&self, script: &str) -> Command {
        let mut command = with_default_signals("bash");
        command.current_dir(&self.0).env("PATH", search_path()).args(["-c", script, QUABS]);
        command
    }

    pub fn shell(&self, script: &str) -> Run {
        self.bash(script).output().unwrap().into()
    }

    pub fn text(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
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
