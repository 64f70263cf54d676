//! SYNTCOMP's safety and parity games, with the status that each is known to have.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

#[test]
#[ignore = "reads ../shared/corpus/safety"]
fn most_are_decided_and_none_wrongly() {
    decide_all("safety", &["safety", "--timeout", "60"]);
}

#[test]
#[ignore = "reads ../shared/corpus/parity"]
fn most_parity_games_get_their_final_verdict() {
    decide_all("parity", &["bounded", "--timeout", "10"]);
}

fn decide_all(corpus: &str, arguments: &[&str]) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/corpus").join(corpus);
    let index = std::fs::read_to_string(folder.join("index.tsv")).unwrap();
    let mut decided = 0;
    for line in index.lines().skip(1) {
        let [file, expected, ..] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let mut command = Command::new(env!("CARGO_BIN_EXE_qbf-synth"));
        let start = Instant::now();
        let output = command.args(arguments).arg(folder.join(file)).output().unwrap();
        let status = output.status.code();
        println!("{file}: exit status {status:?} after {:.2?}", start.elapsed());
        if status != Some(30) {
            assert_eq!(status, Some(if expected == "realizable" { 10 } else { 20 }), "{file}");
            assert!(output.stdout.starts_with(expected.to_uppercase().as_bytes()), "{file}");
            decided += 1;
        }
    }
    assert!(decided >= 34, "only {decided} are decided");
}
