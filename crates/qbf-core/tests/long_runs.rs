//! What a caller sees of a run that is long or large: memory, progress, and work that stays linear.

use std::sync::mpsc;

use qbf_core::{Callback, Options, SolveError, Solver};
use qcir_parse::{Builder, Formula, Lit, Quantifier};

/// For each placement of pigeons, some pigeon has no hole or shares one. The outer variable has
/// to be true, which is the first candidate, and no engine gets further in the time of a test.
fn pigeons() -> Formula {
    let mut builder = Builder::new();
    let outer = builder.exists("outer");
    let mut row =
        |pigeon| (0..25).map(|hole| builder.forall(format!("p{pigeon}_{hole}"))).collect();
    let rows: Vec<Vec<Lit>> = (0..26).map(&mut row).collect();
    let mut flaws: Vec<Lit> = rows.iter().map(|row| !builder.or(row.clone())).collect();
    for (index, row) in rows.iter().enumerate() {
        for (&one, &other) in rows[..index].iter().flat_map(|other| row.iter().zip(other)) {
            flaws.push(builder.and([one, other]));
        }
    }
    let flawed = builder.or(flaws);
    let matrix = builder.and([outer, flawed]);
    builder.finish(matrix)
}

fn searching() -> Options {
    let mut options = Options::default();
    options.disabled = qbf_core::Technique::ALL.to_vec();
    options
}

#[test]
fn a_call_past_its_memory_fails_and_the_process_lives() {
    for threads in [1, 2] {
        let mut options = Options::default();
        (options.memory, options.threads) = (Some(1 << 20), threads);
        assert_eq!(qbf_core::solve(&pigeons(), &options).unwrap_err(), SolveError::OutOfMemory);
    }
}

#[test]
fn a_long_call_reports_its_engines_and_leaves_a_candidate() {
    let (formula, mut options, (sender, reports)) = (pigeons(), searching(), mpsc::channel());
    let cancel = options.cancel.clone();
    options.on_progress = Some(Callback::new(move |report| {
        if report.engines.iter().any(|engine| engine.name == "search") {
            sender.send(report.clone()).unwrap();
            cancel.cancel();
        }
    }));
    let mut solver = Solver::new(&formula, &options);
    assert_eq!(solver.solve().unwrap_err(), SolveError::Stopped);
    assert!(reports.recv().unwrap().memory > 0);
    let outer = formula.prefix()[0].vars[0];
    assert_eq!(solver.progress().candidate(&formula), Some(vec![(outer, true)]));
}

/// Each pair of blocks is won by a constant, though its variable occurs in both signs.
#[test]
fn ten_times_the_blocks_take_about_ten_times_the_work() {
    let ticks = |pairs: usize| {
        let mut builder = Builder::new();
        let declare = |pair| {
            [(Quantifier::Forall, "x"), (Quantifier::Exists, "y")]
                .map(|(player, name)| Lit::from(builder.var(player, format!("{name}{pair}"))))
        };
        let blocks: Vec<[Lit; 2]> = (0..pairs).map(declare).collect();
        let mut rest = builder.and([]);
        for &[x, y] in blocks.iter().rev() {
            let differ = builder.xor(x, y);
            let ways = [builder.and([x, y]), builder.and([differ, rest])];
            rest = builder.or(ways);
        }
        let formula = builder.finish(rest);
        let mut solver = Solver::new(&formula, &Options::default());
        assert!(solver.solve().unwrap().is_true());
        solver.statistics().entries().iter().find(|entry| entry.0 == "ticks").unwrap().1
    };
    assert!(ticks(2000) <= 12 * ticks(200));
}
