//! The public files in `../shared/corpus/formats`.

use crate::harness::{Scratch, workspace};

#[test]
#[ignore = "reads ../shared/corpus/formats"]
fn every_dialect_gets_its_result() {
    let folder = workspace().join("../shared/corpus/formats");
    let index = std::fs::read_to_string(folder.join("index.tsv")).unwrap();
    assert!(index.lines().count() > 1);
    for row in index.lines().skip(1) {
        let [file, expected, ..] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
        println!("{file}");
        let scratch = Scratch::new("");
        std::fs::write(scratch.path("f"), std::fs::read(folder.join(file)).unwrap()).unwrap();
        match expected {
            "refuse" => scratch.run("f").assert_error("^"),
            _ => assert_eq!(scratch.certified("f", "--timeout 120"), expected == "SAT"),
        }
    }
}
