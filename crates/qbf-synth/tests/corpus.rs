//! SYNTCOMP's safety specifications, with the status that each file states.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

#[test]
#[ignore = "reads ../shared/corpus/safety"]
fn most_are_decided_and_none_wrongly() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/corpus/safety");
    let index = std::fs::read_to_string(folder.join("index.tsv")).unwrap();
    let mut decided = 0;
    for line in index.lines().skip(1) {
        let [file, expected, ..] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let mut command = Command::new(env!("CARGO_BIN_EXE_qbf-synth"));
        let start = Instant::now();
        let output =
            command.args(["safety", "--timeout", "60"]).arg(folder.join(file)).output().unwrap();
        let status = output.status.code();
        println!("{file}: exit status {status:?} after {:.2?}", start.elapsed());
        if status != Some(30) {
            assert_eq!(status, Some(if expected == "realizable" { 10 } else { 20 }), "{file}");
            decided += 1;
        }
    }
    assert!(decided >= 34, "only {decided} are decided");
}
