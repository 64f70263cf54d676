//! `cargo xtask dist`

mod command_lines;

use std::env::consts::{ARCH, OS};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use walkdir::WalkDir;

use crate::workspace;

const PROGRAMS: [&str; 4] = ["quabs", "qbf-check", "qbf-petri", "qbf-synth"];
const LIBRARIES: [&str; 2] = ["libqipasir.so", "libqipasir.a"];
const VERSION: &str = env!("CARGO_PKG_VERSION");

#[derive(clap::Args)]
pub struct Arguments {
    /// Pack the programs and libraries in this folder, and do not build
    #[arg(long, value_name = "DIR")]
    bin_dir: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let binaries = workspace::binaries(arguments.bin_dir.as_deref(), &PROGRAMS)?;
    let name = format!("quabs-{VERSION}-{ARCH}-{OS}");
    let scratch = tempfile::tempdir()?;
    let stage = scratch.path().join(&name);
    let pages = stage.join("share/man/man1");
    fs::create_dir_all(&pages)?;
    for command in command_lines::all() {
        let program = command.get_name();
        let binary = binaries.join(program);
        fs::copy(&binary, with_folder(stage.join("bin").join(program))?)?;
        for (shell, file) in [
            ("bash", format!("share/bash-completion/completions/{program}")),
            ("zsh", format!("share/zsh/site-functions/_{program}")),
            ("fish", format!("share/fish/vendor_completions.d/{program}.fish")),
        ] {
            fs::write(with_folder(stage.join(file))?, output(&binary, &["completions", shell])?)?;
        }
        clap_mangen::generate_to(command, &pages)?;
    }
    if arguments.bin_dir.is_none() {
        workspace::run(&mut workspace::cargo(&["build", "--release", "--package", "qbf-ffi"]))?;
    }
    add_c_library(&binaries, &stage)?;
    let root = workspace::root();
    for part in
        ["README.md", "LICENSE", "docs", "benchmarks/examples", "crates/qbf-python/examples"]
    {
        for entry in WalkDir::new(root.join(part)) {
            let file = entry?.into_path();
            if file.is_file() {
                let copy = stage.join("share/doc/quabs").join(file.strip_prefix(&root)?);
                fs::copy(&file, with_folder(copy)?)?;
            }
        }
    }
    let archive = with_folder(workspace::target().join(format!("dist/{name}.tar.gz")))?;
    workspace::run(
        Command::new("tar").arg("-czf").arg(&archive).arg("-C").arg(scratch.path()).arg(name),
    )?;
    println!("{}", archive.display());
    Ok(())
}

/// The pkg-config file names its folders relative to itself, so the archive unpacks anywhere.
fn add_c_library(binaries: &Path, stage: &Path) -> Result<()> {
    // A folder that was given may hold the programs alone.
    if !LIBRARIES.iter().any(|library| binaries.join(library).exists()) {
        eprintln!("warning: there is no C library in {}", binaries.display());
        return Ok(());
    }
    for library in LIBRARIES {
        fs::copy(binaries.join(library), with_folder(stage.join("lib").join(library))?)
            .with_context(|| format!("cannot copy {library} from {}", binaries.display()))?;
    }
    let header = workspace::root().join("crates/qbf-ffi/include/qipasir.h");
    fs::copy(header, with_folder(stage.join("include/qipasir.h"))?)?;
    let lines = [
        "prefix=${pcfiledir}/../..",
        "Name: qipasir",
        "Description: The QBF solver quabs behind the interface QIPASIR",
        &format!("Version: {VERSION}"),
        "Cflags: -I${prefix}/include",
        "Libs: -L${prefix}/lib -lqipasir",
        "Libs.private: -lstdc++ -lm -lpthread -ldl\n",
    ];
    Ok(fs::write(with_folder(stage.join("lib/pkgconfig/qipasir.pc"))?, lines.join("\n"))?)
}

fn with_folder(file: PathBuf) -> Result<PathBuf> {
    file.parent().map(fs::create_dir_all).transpose()?;
    Ok(file)
}

fn output(binary: &Path, arguments: &[&str]) -> Result<String> {
    let mut command = Command::new(binary);
    let output =
        command.args(arguments).output().with_context(|| format!("cannot start {command:?}"))?;
    ensure!(output.status.success(), "{command:?} failed");
    Ok(String::from_utf8(output.stdout)?)
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_program_and_subcommand_gets_a_manual_page() {
        let folder = tempfile::tempdir().unwrap();
        for command in super::command_lines::all() {
            clap_mangen::generate_to(command, folder.path()).unwrap();
        }
        for (page, text) in [
            ("quabs-solve", "\\-\\-cert"),
            ("qbf-check", "Exit status"),
            ("qbf-petri-encode", "\\-\\-timeout"),
            ("qbf-synth-bounded", "\\-\\-automaton"),
        ] {
            let page = std::fs::read_to_string(folder.path().join(format!("{page}.1"))).unwrap();
            assert!(page.contains(text), "{page}");
        }
    }
}
