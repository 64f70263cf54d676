//! The generators against the thresholds published with the families.

use qbf_petri::Memory::{Copies, Exact};
use qbf_petri::{Error, Limits, Memory, Outcome, encode, generate};

fn solve(
    family: &str,
    parameters: &[usize],
    steps: Option<usize>,
    memory: Option<Memory>,
) -> Outcome {
    let mut limits = Limits::default();
    (limits.steps, limits.memory) = (steps, memory);
    qbf_petri::solve(&generate(family, parameters).unwrap(), &limits).unwrap()
}

#[track_caller]
fn check(
    family: &str,
    parameters: &[usize],
    winning: &[(usize, Memory)],
    losing: &[(usize, Memory)],
) {
    for (bounds, expected) in [(winning, true), (losing, false)] {
        for &(steps, memory) in bounds {
            let wins =
                matches!(solve(family, parameters, Some(steps), Some(memory)), Outcome::Winning(_));
            assert_eq!(wins, expected, "{family} {parameters:?} -n {steps} -b {memory}");
        }
    }
}

#[test]
fn thresholds_with_memory() {
    check("AS", &[2], &[(7, Exact)], &[(6, Exact), (7, Copies(1))]);
    check("CM", &[2, 1], &[(6, Exact), (6, Copies(3))], &[(5, Exact), (6, Copies(2))]);
    check("CM", &[3, 1], &[(6, Exact)], &[(5, Exact)]);
    check("CM", &[3, 2], &[(8, Exact)], &[]);
    check("JP", &[2], &[(7, Exact)], &[(6, Exact), (7, Copies(2))]);
    check("JP", &[3], &[(8, Exact)], &[]);
    check("SR", &[2, 1], &[(6, Copies(2))], &[]);
    for m in 2..=3 {
        check("SR", &[m, 1], &[(m + 4, Exact)], &[(m + 3, Exact), (m + 4, Copies(1))]);
    }
    check("PL", &[2], &[(6, Exact)], &[(7, Copies(1))]);
    check("DR", &[2], &[(8, Copies(1))], &[(7, Exact)]);
}

#[test]
fn thresholds_without_memory() {
    for m in 1..=3 {
        check("DW", &[m], &[(2 * m + 6, Copies(1))], &[(2 * m + 5, Copies(1))]);
        check("DWs", &[m], &[(2 * m + 3, Copies(1))], &[(2 * m + 2, Copies(1))]);
        check("RC", &[4, m], &[(2 * m + 3, Copies(1))], &[]);
    }
}

#[test]
fn hopeless_games_get_a_final_answer() {
    for family in ["CM", "SR"] {
        let Outcome::Losing(refutation) = solve(family, &[2, 2], None, None) else {
            panic!("{family}")
        };
        assert!(refutation.is_final(), "{family}");
    }
}

#[test]
fn formulas_grow_about_linearly() {
    let operands = |clerks| {
        let formula = encode(&generate("DW", &[clerks]).unwrap(), 5, Copies(1)).unwrap();
        formula.gates().map(|gate| gate.operands.len()).sum::<usize>()
    };
    assert!(operands(40) < 5 * operands(10));
}

#[test]
fn what_is_too_large_is_refused_with_advice() {
    let game = generate("CM", &[9, 1]).unwrap();
    for (steps, memory, advice) in [
        (20, Exact, "-b 2"),
        (6, Copies(usize::MAX), "smaller -b"),
        (usize::MAX, Copies(1), "lower"),
    ] {
        assert!(
            matches!(encode(&game, steps, memory), Err(Error::TooLarge(text)) if text.contains(advice))
        );
    }
    assert!(matches!(generate("CM", &[1, 1]), Err(Error::Parameter(_))));
}
