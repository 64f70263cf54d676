//! The engines that draw counterexamples by simulation, and each way in which they end.

use qbf_core::{Options, Technique};
use qbf_testing::{brute_force, random_formula};
use qcir_parse::{Builder, Formula, Lit};

use crate::harness::{assert_certified, only};

fn alone(engine: &str, techniques: &[Technique]) -> Options {
    let mut options = only(techniques);
    options.engine = Some(engine.into());
    options
}

/// Certifies the verdict, and returns one counter of the run.
fn count(formula: &Formula, truth: bool, options: &Options, counter: &str) -> u64 {
    let entries = assert_certified(formula, truth, options).entries();
    entries.iter().filter(|entry| entry.0 == counter).map(|entry| entry.1).sum()
}

fn assert_both_players_win(engine: &str, technique: Technique) {
    let (mut options, mut wins) = (alone(engine, &[technique]), [0; 2]);
    for formula in (0..4000).map(random_formula).filter(|formula| formula.prefix().len() == 2) {
        let truth = brute_force(&formula);
        let outer_wins =
            truth == (formula.prefix()[0].quantifier == qcir_parse::Quantifier::Exists);
        options.seed += 1;
        wins[usize::from(outer_wins)] += count(&formula, truth, &options, &format!("{engine}_won"));
    }
    assert!(wins.iter().all(|&count| count >= 50), "{wins:?}");
}

#[test]
fn both_players_win_by_sampling() {
    assert_both_players_win("sampling", Technique::Sampling);
}

#[test]
fn both_players_win_by_extremes() {
    assert_both_players_win("extremes", Technique::Extremes);
}

fn sum(builder: &mut Builder, left: &[Lit], right: &[Lit]) -> Vec<Lit> {
    let mut carry = builder.or([]);
    let bit = |(&a, &b): (&Lit, &Lit)| {
        let half = builder.xor(a, b);
        let bit = builder.xor(half, carry);
        carry = builder.ite(half, carry, a);
        bit
    };
    left.iter().zip(right).map(bit).collect()
}

/// There is a `c` for which `x + (y + c)` equals `(x + 5) + y`. If `needle`, one pair of words breaks
/// that, which no random play hits.
fn associativity(width: usize, needle: bool) -> Formula {
    let mut builder = Builder::new();
    let c: Vec<Lit> = (0..width).map(|bit| builder.exists(format!("c{bit}"))).collect();
    let [x, y]: [Vec<Lit>; 2] = ["x", "y"]
        .map(|name| (0..width).map(|bit| builder.forall(format!("{name}{bit}"))).collect());
    let truth = builder.and([]);
    let five: Vec<Lit> =
        (0..width).map(|bit| if 5 >> bit & 1 == 1 { truth } else { !truth }).collect();
    let (first, second) = (sum(&mut builder, &y, &c), sum(&mut builder, &x, &five));
    let (left, right) = (sum(&mut builder, &x, &first), sum(&mut builder, &second, &y));
    let mut bits: Vec<Lit> = left.iter().zip(&right).map(|(&a, &b)| !builder.xor(a, b)).collect();
    if needle {
        // The sum hides the pair from unit propagation.
        let cube = left.iter().chain(&y).enumerate();
        bits.push(!builder.and(cube.map(|(at, &lit)| if at % 3 == 0 { lit } else { !lit })));
    }
    let matrix = builder.and(bits);
    builder.finish(matrix)
}

#[test]
fn candidates_are_proved_by_exhaustion_and_by_diagrams() {
    let options = alone("sampling", &[Technique::Sampling]);
    assert_eq!(count(&associativity(5, false), true, &options, "variables_exhausted"), 10);
    let options = alone("sampling", &[Technique::Sampling, Technique::Diagrams]);
    assert_eq!(count(&associativity(16, false), true, &options, "candidates_compiled"), 1);
}

#[test]
fn a_lone_counterexample_is_found() {
    let options = alone("sampling", &[Technique::Sampling, Technique::Diagrams]);
    for width in 3..17 {
        assert_eq!(count(&associativity(width, true), false, &options, "sampling_won"), 1);
    }
}

#[test]
fn annealing_finds_constants() {
    let mut options = alone("annealing", &[Technique::Annealing, Technique::Diagrams]);
    let mut wins = 0;
    for seed in 0..10 {
        options.seed = seed;
        wins += count(&associativity(6, false), true, &options, "annealing_won");
    }
    assert!(wins >= 5, "{wins}");
}

/// The product of `x` and `c` has to be `x` again, after a further factor of 0x9E37.
#[test]
fn exhaustion_splits_what_one_step_cannot_simulate() {
    let (mut builder, width) = (Builder::new(), 18);
    let c: Vec<Lit> = (0..width).map(|bit| builder.exists(format!("c{bit}"))).collect();
    let x: Vec<Lit> = (0..width).map(|bit| builder.forall(format!("x{bit}"))).collect();
    let zero = builder.or([]);
    let odd: Vec<Lit> =
        (0..width).map(|at| if 0x9E37 >> at & 1 == 1 { !zero } else { zero }).collect();
    let product = [odd, c].iter().fold(x.clone(), |word, factor| {
        (0..width).fold(vec![zero; width], |total, shift| {
            let shifted =
                word[..width - shift].iter().map(|&bit| builder.and([bit, factor[shift]]));
            let row: Vec<Lit> = std::iter::repeat_n(zero, shift).chain(shifted).collect();
            sum(&mut builder, &total, &row)
        })
    });
    let bits: Vec<Lit> = product.iter().zip(&x).map(|(&a, &b)| !builder.xor(a, b)).collect();
    let matrix = builder.and(bits);
    let options = alone("sampling", &[Technique::Sampling]);
    assert_eq!(count(&builder.finish(matrix), true, &options, "variables_exhausted"), 18);
}
