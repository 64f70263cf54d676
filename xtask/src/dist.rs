//! `cargo xtask dist`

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
    for program in PROGRAMS {
        let binary = binaries.join(program);
        fs::copy(&binary, with_folder(stage.join("bin").join(program))?)?;
        let help = output(&binary, &["--help"])?;
        let page = with_folder(stage.join(format!("share/man/man1/{program}.1")))?;
        fs::write(page, manual(program, &binary, &help)?)?;
        if subcommands(&help).contains(&"completions") {
            for (shell, file) in [
                ("bash", format!("share/bash-completion/completions/{program}")),
                ("zsh", format!("share/zsh/site-functions/_{program}")),
                ("fish", format!("share/fish/vendor_completions.d/{program}.fish")),
            ] {
                fs::write(
                    with_folder(stage.join(file))?,
                    output(&binary, &["completions", shell])?,
                )?;
            }
        }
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

fn subcommands(help: &str) -> Vec<&str> {
    let list = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let entries = list.take_while(|line| !line.is_empty()).filter(|line| !line.starts_with("   "));
    entries
        .filter_map(|line| line.split_whitespace().next())
        .filter(|name| *name != "help")
        .collect()
}

/// A manual page made of the program's own help, so that the two cannot disagree.
fn manual(program: &str, binary: &Path, help: &str) -> Result<String> {
    let verbatim = |text: &str| {
        let escape = |line: &str| format!("\\&{}\n", line.replace('\\', "\\e").replace('-', "\\-"));
        text.lines().map(escape).collect::<String>()
    };
    let (summary, rest) = help.split_once('\n').unwrap_or((help, ""));
    let mut page = format!(
        ".TH {} 1 \"\" \"quabs {VERSION}\"\n.SH NAME\n{program} \\- {}.SH DESCRIPTION\n.nf\n{}.fi\n",
        program.to_uppercase(),
        verbatim(summary),
        verbatim(rest.trim())
    );
    for command in subcommands(help) {
        let help = verbatim(&output(binary, &[command, "--help"])?);
        page += &format!(".SH \"{program} {command}\"\n.nf\n{help}.fi\n");
    }
    Ok(page)
}
