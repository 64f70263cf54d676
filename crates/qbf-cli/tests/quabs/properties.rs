//! Seeded tests of the whole program against brute force.

use qbf_testing::{brute_force, brute_force_assuming, random_formula, random_non_prenex};
use qcir_parse::{Formula, Quantifier, Var};

use crate::harness::Scratch;

#[test]
fn non_prenex_formulas_agree_with_direct_evaluation() {
    for seed in 0..150 {
        let (text, truth) = random_non_prenex(seed);
        let scratch = Scratch::new(&text);
        assert_eq!(scratch.certified("f", ""), truth, "{text}");
        scratch.run("convert f --to named-qcir -o g");
        assert_eq!(scratch.proved("g", "c.aag"), Some(truth), "{text}");
    }
}

#[test]
fn each_conversion_keeps_the_verdict() {
    for seed in 0..50 {
        let formula = random_formula(seed);
        let scratch = Scratch::of(&formula);
        for target in ["qcir", "named-qcir", "portable-qcir", "qdimacs", "qaiger"] {
            assert_eq!(scratch.run(&format!("convert f --to {target} -o g")).status, 0);
            assert_eq!(scratch.certified("g", ""), brute_force(&formula), "seed {seed}, {target}");
        }
    }
}

fn value_lines(formula: &Formula, out: &str) -> Vec<Vec<(Var, bool)>> {
    let value = |word: &str| {
        let var = formula.vars().find(|&var| formula.name(var) == word.trim_start_matches('-'));
        (var.unwrap(), !word.starts_with('-'))
    };
    let lines = out.lines().filter_map(|line| line.strip_prefix('V')?.strip_suffix(" 0"));
    lines.map(|line| line.split_whitespace().map(value).collect()).collect()
}

#[test]
fn the_value_line_wins_and_the_cubes_are_exactly_the_winning_moves() {
    for seed in 0..150 {
        let formula = random_formula(seed);
        let (scratch, outer) = (Scratch::of(&formula), &formula.prefix()[0]);
        let wins = |values: &[(Var, bool)]| {
            brute_force_assuming(&formula, values) == (outer.quantifier == Quantifier::Exists)
        };
        let lines = value_lines(&formula, &scratch.run("--partial-assignment f").out);
        assert_eq!(lines.len(), usize::from(wins(&[])), "seed {seed}");
        assert!(
            lines.iter().all(|line| line.len() == outer.vars.len() && wins(line)),
            "seed {seed}"
        );
        if outer.vars.len() > 6 {
            continue;
        }
        let all = scratch.run("solve f --all --check");
        assert_eq!(all.truth(), brute_force(&formula));
        let cubes = value_lines(&formula, &all.out);
        for row in 0..1 << outer.vars.len() {
            let values: Vec<_> =
                outer.vars.iter().map(|&var| (var, row >> var.index() & 1 == 1)).collect();
            let covering =
                cubes.iter().filter(|cube| cube.iter().all(|value| values.contains(value)));
            assert_eq!(covering.count(), usize::from(wins(&values)), "seed {seed}");
        }
    }
}
