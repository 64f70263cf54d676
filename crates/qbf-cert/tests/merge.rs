//! Formulas that are split in several blocks, solved in parts, and merged.

use fastrand::Rng;
use qbf_cert::{Certificate, Encoding};
use qbf_core::split::Splitter;
use qbf_testing::{brute_force, random_clauses, random_formula, random_large};
use qcir_parse::{Formula, Quantifier, Var};

type Parts = Vec<(Vec<(Var, bool)>, Vec<u8>)>;

/// The verdict, and the leaves of the winning tree.
fn conquer(formula: &Formula, cube: Vec<(Var, bool)>, depth: usize) -> (bool, Parts) {
    let mut splitter = Splitter::new(formula).unwrap();
    let matrix = splitter.descend(&cube).unwrap();
    let part = splitter.formula(matrix);
    let Some(var) = splitter.choose(matrix).filter(|_| cube.len() < depth) else {
        let solution = qbf_core::solve(&part, &Default::default()).unwrap();
        let bytes = Certificate::new(&part, &solution.strategy()).to_bytes(Encoding::Binary);
        return (solution.is_true(), vec![(cube, bytes)]);
    };
    let (wanted, mut lost) = (formula.quantifier(var) == Quantifier::Exists, Parts::new());
    for value in [true, false] {
        match conquer(formula, [&cube[..], &[(var, value)]].concat(), depth) {
            won @ (is_true, _) if is_true == wanted => return won,
            (_, parts) => lost.extend(parts),
        }
    }
    (!wanted, lost)
}

fn merge(formula: &Formula, parts: &Parts) -> Result<Vec<u8>, String> {
    let parts: Vec<_> = parts.iter().map(|(cube, bytes)| (&cube[..], &bytes[..])).collect();
    Certificate::merge(formula, &parts).map(|merged| merged.to_bytes(Encoding::Text))
}

#[test]
fn merged_certificates_are_verified_by_their_proofs() {
    let mut in_several_blocks = 0;
    for seed in 0..1500 {
        let formula = match seed {
            0..2 => random_large(seed, seed),
            _ if seed % 4 == 0 => random_clauses(seed),
            _ => random_formula(seed),
        };
        let (is_true, parts) = conquer(&formula, Vec::new(), Rng::with_seed(seed).usize(..7));
        assert!(formula.vars().len() > 16 || is_true == brute_force(&formula), "seed {seed}");
        let options = qbf_check::Options::default();
        let verdict = qbf_check::check(&formula, &merge(&formula, &parts).unwrap(), &options);
        assert_eq!(verdict.unwrap().truth(), Some(is_true), "seed {seed}");
        assert!(!options.statistics.used_fallback(), "seed {seed}: {:?}", options.statistics);
        let blocks = || parts[0].0.iter().map(|&(var, _)| formula.block_of(var));
        in_several_blocks += usize::from(blocks().min() != blocks().max());
    }
    assert!(in_several_blocks > 300, "{in_several_blocks}");
}

#[test]
fn what_is_no_winning_tree_is_refused() {
    let formula = qcir_parse::read(b"forall(x)\nexists(y)\noutput(g)\ng = xor(x, y)\n").unwrap();
    let (_, mut parts) = conquer(&formula, Vec::new(), 1);
    assert!(merge(&formula, &parts).is_ok());
    parts.pop();
    assert!(merge(&formula, &parts).unwrap_err().contains("lacks"));
    parts[0].0[0].0 = formula.prefix()[1].vars[0];
    assert!(merge(&formula, &parts).unwrap_err().contains("outermost"));
}
