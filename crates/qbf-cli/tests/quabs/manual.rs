//! Runs the commands in the `console` blocks of the README and the manual.
//!
//! A line that starts with `$ ` is a command, continued by a final `\`. The lines after it are its
//! standard output and error, where `...` stands for any text, line breaks included. Each page is
//! one `bash` session in a scratch folder that holds a copy of `benchmarks/examples`, at that path
//! and at its top.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::harness::{search_path, workspace};

const SEPARATOR: &str = "--- end of a command ---\n";

fn examples(page: &str) -> Vec<(String, String)> {
    let mut examples: Vec<(String, String)> = Vec::new();
    for block in page.split("```console\n").skip(1) {
        for line in block.lines().take_while(|line| !line.starts_with("```")) {
            match (line.strip_prefix("$ "), examples.last_mut()) {
                (Some(command), _) => examples.push((command.to_owned(), String::new())),
                (None, Some((command, _))) if command.ends_with('\\') => {
                    *command += &format!("\n{line}")
                }
                (None, Some((_, output))) => *output += &format!("{line}\n"),
                (None, None) => panic!("output without a command: {line}"),
            }
        }
    }
    examples
}

fn matches(shown: &str, output: &str) -> bool {
    let Some((head, rest)) = shown.split_once("...") else { return shown == output };
    let Some(output) = output.strip_prefix(head) else { return false };
    (0..=output.len())
        .any(|skipped| output.get(skipped..).is_some_and(|output| matches(rest, output)))
}

fn files(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    folder
        .read_dir()
        .into_iter()
        .flatten()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_file())
}

#[test]
fn the_commands_in_the_manual_print_what_it_shows() {
    let path = search_path();
    let pages = files(&workspace().join("docs")).chain([workspace().join("README.md")]);
    let (mut commands, mut faults) = (0, Vec::new());
    for page in pages.filter(|page| page.extension().is_some_and(|extension| extension == "md")) {
        let scratch = tempfile::tempdir().unwrap();
        for folder in [scratch.path(), &scratch.path().join("benchmarks/examples")] {
            std::fs::create_dir_all(folder).unwrap();
            for file in files(&workspace().join("benchmarks/examples")) {
                std::fs::copy(&file, folder.join(file.file_name().unwrap())).unwrap();
            }
        }
        let examples = examples(&std::fs::read_to_string(&page).unwrap());
        // The status is handed on, so that a page can show `echo $?`.
        let step = |(command, _): &(String, String)| {
            format!("{command}\nstatus=$?; printf %s '{SEPARATOR}'; (exit $status)\n")
        };
        let script = format!("exec 2>&1\n{}", examples.iter().map(step).collect::<String>());
        let output = Command::new("bash")
            .current_dir(&scratch)
            .env("PATH", &path)
            .args(["-c", &script])
            .output();
        let output = String::from_utf8(output.unwrap().stdout).unwrap();
        assert_eq!(
            output.matches(SEPARATOR).count(),
            examples.len(),
            "{}: {output}",
            page.display()
        );
        for ((command, shown), output) in examples.iter().zip(output.split(SEPARATOR)) {
            commands += 1;
            if !matches(shown.trim_end(), output.trim_end()) {
                faults.push(format!(
                    "{}\n$ {command}\n{output}but the page shows\n{shown}",
                    page.display()
                ));
            }
        }
    }
    assert!(commands > 0 && faults.is_empty(), "{}", faults.join("\n"));
}
