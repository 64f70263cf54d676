//! ADAM's example games, with the answers that its own tests expect.

use std::path::Path;
use std::time::{Duration, Instant};

use qbf_petri::{Game, Limits, Outcome};

#[test]
#[ignore = "reads ../shared/corpus/petri"]
fn every_game_gets_its_answers() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/corpus/petri");
    let index = std::fs::read_to_string(folder.join("index.tsv")).unwrap();
    let (mut answers, mut slowest) = (0, (Duration::ZERO, ""));
    for line in index.lines().skip(1) {
        let [file, kind, bounds, ..] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let read = Game::from_path(folder.join(file));
        // The index has no answers for this objective, and lists its games as ones to refuse.
        if line.ends_with("GLOBAL_SAFETY") {
            qbf_petri::solve(&read.unwrap(), &Limits::default()).unwrap();
            continue;
        }
        assert_eq!(read.is_err(), kind == "refuse", "{file}");
        let Ok(game) = read else { continue };
        let start = Instant::now();
        for case in bounds.split(';').filter(|case| *case != "-") {
            let [_, steps, _, memory, answer] = case.split(['=', ',', ':']).collect::<Vec<_>>()[..]
            else {
                panic!("{case}")
            };
            let mut limits = Limits::default();
            (limits.steps, limits.memory) = (steps.parse().ok(), memory.parse().ok());
            limits.solver.timeout = Some(Duration::from_secs(300));
            match qbf_petri::solve(&game, &limits).unwrap() {
                Outcome::Winning(_) => assert_eq!(answer, "SAT", "{file} {case}"),
                Outcome::Losing(refutation) => {
                    assert_eq!(answer, "UNSAT", "{file} {case}");
                    refutation.counterexamples().unwrap();
                }
            }
            answers += 1;
        }
        slowest = slowest.max((start.elapsed(), file));
    }
    println!("{answers} answers as expected; the slowest game: {slowest:.2?}");
}
