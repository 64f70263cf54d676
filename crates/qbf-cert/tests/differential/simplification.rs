//! Formulas on which one pass of the simplifier has to succeed.

use qbf_core::{Technique, solve};
use qbf_testing::{brute_force, shuffled};
use qcir_parse::{Formula, Lit};

use crate::harness::{assert_certified, counted, only, seeds, tiny};

/// Each block switches on all clauses further in, among which are units and repeated ones.
#[test]
fn factored_clauses_are_right_and_certified() {
    let mut factored = [0; 2];
    for seed in 0..1500 {
        let (mut rng, mut builder) = (fastrand::Rng::with_seed(seed), qcir_parse::Builder::new());
        let (mut lits, mut switches, mut clauses) = (Vec::new(), Vec::new(), Vec::new());
        for block in 0..3 {
            lits.push(builder.forall(format!("x{block}")));
            lits.extend(["y", "z"].map(|name| builder.exists(format!("{name}{block}"))));
            for _ in 0..rng.usize(..=4 * block + 1) {
                let width = rng.usize(1..4);
                let own = rng.choose_multiple(lits.iter().copied(), width).into_iter();
                let own = own.map(|lit| if rng.bool() { lit } else { !lit });
                clauses.push(builder.or(own.chain(switches.iter().copied())));
            }
            switches.push(lits[lits.len() - rng.usize(1..4)]);
        }
        let matrix = builder.and(clauses);
        let (formula, mut options) = (builder.finish(matrix), only(&[Technique::Factoring]));
        options.seed = seed;
        let (truth, count) = counted(&formula, &options, "literals_factored");
        factored[usize::from(truth)] += u32::from(count > 0);
        assert_certified(&formula, brute_force(&formula), &options);
        assert_certified(&formula, truth, &tiny());
    }
    assert!(factored.iter().all(|&count| count >= 100), "{factored:?}");
}

/// A game of three steps, each of which names only its own switch. Its gate is defined where that is
/// off, and later steps read it. A switch may be in its step's block or in the last one.
fn game_under_switches(seed: u64) -> Formula {
    let (mut rng, mut builder) = (fastrand::Rng::with_seed(seed), qcir_parse::Builder::new());
    let mut steps = Vec::new();
    for step in 0..3 {
        let opponent = builder.forall(format!("x{step}"));
        let [own, gate] = ["y", "g"].map(|name| builder.exists(format!("{name}{step}")));
        let switch = rng.bool().then(|| builder.exists(format!("s{step}")));
        steps.push(([opponent, own], gate, switch));
    }
    let (mut clauses, mut lits, mut previous) = (Vec::new(), Vec::new(), None::<Lit>);
    for (step, (moves, gate, switch)) in steps.into_iter().enumerate() {
        let switch = switch.unwrap_or_else(|| builder.exists(format!("s{step}")));
        lits.extend(moves);
        let mut pick = |lits: &[Lit], count: usize| {
            let picked = rng.choose_multiple(lits.iter().copied(), count).into_iter();
            Vec::from_iter(picked.map(|lit| if rng.bool() { lit } else { !lit }))
        };
        let [a, b] = pick(&lits, 2)[..] else { unreachable!() };
        let mut own = vec![vec![gate, !a, !b], vec![!gate, a], vec![!gate, b]];
        lits.push(gate);
        own.extend((0..4 + step).map(|at| pick(&lits, 2 + at % 3)));
        own.extend((seed % 3 == step as u64).then(|| pick(&lits, 1)));
        clauses.extend(own.into_iter().map(|clause| [clause, vec![switch]].concat()));
        // The switch needs a reason to be on, and an earlier one turns it on, at times by way of a cheat.
        clauses.push([pick(&lits, 1), vec![!switch], Vec::from_iter(previous)].concat());
        if let Some(earlier) = previous.replace(switch) {
            let cheat = (seed % 4 == step as u64).then(|| builder.exists("cheat"));
            clauses.push(vec![!earlier, cheat.unwrap_or(switch)]);
            clauses.extend(cheat.map(|cheat| vec![!cheat, switch]));
        }
    }
    let clauses: Vec<Lit> = clauses.into_iter().map(|clause| builder.or(clause)).collect();
    let matrix = builder.and(clauses);
    builder.finish(matrix)
}

#[test]
fn gates_under_a_chain_of_switches_are_right_and_certified() {
    let mut nested = [0; 2];
    for seed in seeds() {
        let formula = shuffled(&game_under_switches(seed), seed);
        let mut options = only(&[Technique::Factoring, Technique::Definitions]);
        (options.seed, options.threads) = (seed, 1);
        let truth = brute_force(&formula);
        let counters = assert_certified(&formula, truth, &options).entries();
        nested[usize::from(truth)] +=
            counters.iter().filter(|it| it.0 == "switches_nested").count();
        assert_certified(&formula, truth, &tiny());
    }
    assert!(nested.iter().all(|&count| count > seeds().count() / 20), "{nested:?}");
}

/// Each step has 60 exclusive ors that read the step before. All switches are in the last block.
#[test]
fn gates_under_a_chain_of_switches_are_recovered() {
    let (mut rng, mut builder) = (fastrand::Rng::with_seed(0), qcir_parse::Builder::new());
    let step = |at: usize| {
        let opponent = builder.forall(format!("x{at}"));
        (opponent, Vec::from_iter((0..61).map(|bit| builder.exists(format!("y{at}_{bit}")))))
    };
    let steps = Vec::from_iter((0..5).map(step));
    let switches = Vec::from_iter((0..5).map(|at| builder.exists(format!("s{at}"))));
    let mut clauses = Vec::from_iter(switches.windows(2).map(|pair| vec![!pair[0], pair[1]]));
    let mut lits = Vec::new();
    for ((opponent, own), &switch) in steps.iter().zip(&switches) {
        lits.extend([*opponent, own[0]]);
        for &gate in &own[1..] {
            let [a, b] = rng.choose_multiple(lits.iter().copied(), 2)[..] else { unreachable!() };
            let xor = [[!gate, a, b], [!gate, !a, !b], [gate, !a, b], [gate, a, !b]];
            clauses.extend(xor.map(|clause| [&clause[..], &[switch]].concat()));
            lits.push(gate);
        }
        clauses.push(vec![own[59], own[60], *opponent, switch]);
    }
    clauses.push(vec![!switches[4], steps[0].0]);
    let clauses: Vec<Lit> = clauses.into_iter().map(|clause| builder.or(clause)).collect();
    let matrix = builder.and(clauses);
    let formula = builder.finish(matrix);
    let mut options = only(&[Technique::Factoring, Technique::Definitions]);
    options.limits = Default::default();
    let (truth, left) = counted(&formula, &options, "variables_left");
    assert!(left <= 15, "{left}");
    assert_certified(&formula, truth, &options);
}

/// Five moves of three bits. A move must differ from most earlier ones, and wins if some random bits hold.
pub fn lifted_game(seed: u64) -> Formula {
    let (mut rng, mut builder) = (fastrand::Rng::with_seed(seed), qcir_parse::Builder::new());
    let (mut words, mut turns) = (Vec::<[Lit; 3]>::new(), Vec::new());
    for turn in 0..5 {
        let word = [0, 1, 2].map(|bit| match (turn + seed) % 2 {
            0 => builder.exists(format!("w{turn}_{bit}")),
            _ => builder.forall(format!("w{turn}_{bit}")),
        });
        let mut differences = Vec::new();
        for earlier in words.iter().filter(|_| rng.u8(..8) > 0) {
            let bits = [0, 1, 2].map(|bit| builder.xor(word[bit], earlier[bit]));
            differences.push(builder.or(bits));
        }
        words.push(word);
        let earlier = rng.choose_multiple(words.concat(), 2);
        let bits = word.into_iter().chain(earlier).map(|bit| if rng.bool() { bit } else { !bit });
        turns.push((builder.and(differences), builder.and(bits)));
    }
    // It holds if the player who moves next wins.
    let mut is_won = words[4][0];
    for (is_legal, wins) in turns.into_iter().rev() {
        let succeeds = builder.or([wins, !is_won]);
        is_won = builder.and([is_legal, succeeds]);
    }
    builder.finish(if seed.is_multiple_of(2) { is_won } else { !is_won })
}

#[test]
fn cofactored_comparisons_are_right_and_certified() {
    let mut cofactored = [0; 2];
    for seed in seeds() {
        let formula = lifted_game(seed);
        let mut options = only(&[Technique::Cofactoring, Technique::MinimalCores]);
        (options.seed, options.threads) = (seed, 1);
        let truth = brute_force(&formula);
        let counters = assert_certified(&formula, truth, &options).entries();
        cofactored[usize::from(truth)] +=
            counters.iter().filter(|it| it.0 == "comparisons_cofactored").count();
        assert_certified(&formula, truth, &tiny());
    }
    assert!(cofactored.iter().all(|&count| count > seeds().count() / 5), "{cofactored:?}");
}

/// Many of the clauses agree in their last block, or in their last two.
#[test]
fn clauses_with_the_same_inner_literals_are_joined() {
    let mut factored = [0; 2];
    for seed in 0..500 {
        let (mut rng, mut builder) = (fastrand::Rng::with_seed(seed), qcir_parse::Builder::new());
        let outer: Vec<Lit> = (0..4).map(|at| builder.exists(format!("a{at}"))).collect();
        let middle: Vec<Lit> = (0..3).map(|at| builder.forall(format!("x{at}"))).collect();
        let inner: Vec<Lit> = (0..3).map(|at| builder.exists(format!("y{at}"))).collect();
        let mut clause = |_| {
            let picks = [(&outer, 1), (&middle, 0), (&inner, 1)].map(|(block, fewest)| {
                let count = rng.usize(fewest..=fewest + 1);
                let picked = rng.choose_multiple(block.iter().copied(), count).into_iter();
                picked.map(|lit| if rng.bool() { lit } else { !lit }).collect::<Vec<_>>()
            });
            builder.or(picks.concat())
        };
        let clauses: Vec<Lit> = (0..20 + seed % 40).map(&mut clause).collect();
        let matrix = builder.and(clauses);
        let (formula, options) = (builder.finish(matrix), only(&[Technique::Factoring]));
        let truth = brute_force(&formula);
        factored[usize::from(truth)] += counted(&formula, &options, "literals_factored").1.min(1);
        assert_certified(&formula, truth, &options);
        assert_certified(&formula, truth, &tiny());
    }
    assert!(factored.iter().all(|&count| count >= 50), "{factored:?}");
}

/// Two adders of 24 bits of which some bit has to agree, with exclusive ors whose clauses do not show their
/// output. Only the inputs may be left, however the variables are numbered.
#[test]
fn gates_are_recovered_in_any_order() {
    let mut builder = qcir_parse::Builder::new();
    let words: Vec<_> =
        (0..24).map(|bit| ["a", "b"].map(|name| builder.forall(format!("{name}{bit}")))).collect();
    let (mut carries, mut agreements) = (words[0], Vec::new());
    for &[a, b] in &words[1..] {
        let half = builder.xor(a, b);
        let sums = carries.map(|carry| builder.xor(half, carry));
        agreements.push(!builder.xor(sums[0], sums[1]));
        carries = carries.map(|carry| builder.ite(half, carry, a));
    }
    let (matrix, mut text) = (builder.or(agreements), Vec::new());
    qcir_parse::write::qdimacs(&builder.finish(matrix), &mut text).unwrap();
    let clauses = qcir_parse::read(&text).unwrap();
    for seed in 0..10 {
        let formula = shuffled(&clauses, seed);
        let entries = qbf_core::summarize(&formula).entries();
        assert!(
            entries.iter().any(|&(name, left)| name == "variables_left" && left <= 48),
            "{entries:?}"
        );
        assert_certified(&formula, false, &tiny());
    }
}

/// Clauses for a circuit with four inputs of each player. `gate` gives those for an output and three
/// earlier variables. The root asks for one of the last gates.
fn circuit_as_clauses(seed: u64, gate: impl Fn(Lit, [Lit; 3]) -> Vec<Vec<Lit>>) -> Formula {
    let (mut rng, mut builder) = (fastrand::Rng::with_seed(seed), qcir_parse::Builder::new());
    let mut lits: Vec<Lit> = (0..4).map(|at| builder.forall(format!("x{at}"))).collect();
    lits.extend((0..4).map(|at| builder.exists(format!("y{at}"))));
    let mut clauses = Vec::new();
    for at in 0..200 {
        let operands = rng.choose_multiple(lits.iter().copied(), 3);
        let operands = [0, 1, 2].map(|at| if rng.bool() { operands[at] } else { !operands[at] });
        lits.push(builder.exists(format!("g{at}")));
        clauses.extend(gate(lits[lits.len() - 1], operands));
    }
    clauses.push(lits[108..].to_vec());
    let clauses: Vec<Lit> = clauses.into_iter().map(|clause| builder.or(clause)).collect();
    let matrix = builder.and(clauses);
    builder.finish(matrix)
}

#[test]
fn majority_gates_and_copies_are_recovered_in_any_order() {
    let majority = |out: Lit, [a, b, c]: [Lit; 3]| {
        let pairs = [[a, b], [a, c], [b, c]].into_iter();
        pairs.flat_map(|[x, y]| [vec![out, !x, !y], vec![!out, x, y]]).collect()
    };
    let and_or_copy = |out: Lit, [a, b, c]: [Lit; 3]| match c.is_negated() {
        true => vec![vec![out, !a], vec![!out, a]],
        false => vec![vec![out, !a, !b], vec![!out, a], vec![!out, b]],
    };
    for seed in 0..10 {
        for formula in [circuit_as_clauses(seed, majority), circuit_as_clauses(seed, and_or_copy)] {
            let truth = solve(&formula, &tiny()).unwrap().is_true();
            let formula = shuffled(&formula, seed);
            let entries = qbf_core::summarize(&formula).entries();
            let is_small = |&(name, left): &(&str, u64)| name == "variables_left" && left <= 8;
            assert!(entries.iter().any(is_small), "{entries:?}");
            assert_certified(&formula, truth, &tiny());
        }
    }
}

/// Any order finds the gates that read outer variables only, and these are nearly all.
#[test]
fn the_few_gates_above_inner_inputs_are_recovered_in_any_order() {
    for seed in 0..8 {
        let (mut rng, mut builder) = (fastrand::Rng::with_seed(seed), qcir_parse::Builder::new());
        let mut lits: Vec<Lit> = (0..4).map(|at| builder.forall(format!("x{at}"))).collect();
        let mut clauses = Vec::new();
        for at in 0..2100 {
            if at == 2000 {
                lits.drain(..lits.len() - 8);
                lits.extend((0..4).map(|at| builder.exists(format!("y{at}"))));
            }
            let operands = rng.choose_multiple(lits.iter().copied(), 3);
            let [a, b, c] =
                [0, 1, 2].map(|at| if rng.bool() { operands[at] } else { !operands[at] });
            let gate = builder.exists(format!("g{at}"));
            for (x, y) in [(a, b), (a, c), (b, c)] {
                clauses.extend([builder.or([gate, !x, !y]), builder.or([!gate, x, y])]);
            }
            lits.push(gate);
        }
        clauses.push(builder.or(lits[72..].iter().copied()));
        let matrix = builder.and(clauses);
        let formula = shuffled(&builder.finish(matrix), seed);
        let defined = counted(&formula, &only(&[Technique::Definitions]), "variables_defined").1;
        assert!(defined >= 2100, "seed {seed}: {defined}");
    }
}

/// With `g = a & b`, the clauses of `h = a & !g` also say that `g` is `a & !h`, and `a` is `g | h`.
#[test]
fn gates_whose_operands_read_each_other_are_recovered_in_any_order() {
    for seed in 0..10 {
        let previous = std::cell::Cell::new(None);
        let and = |out: Lit, [a, b, _]: [Lit; 3]| {
            let [a, b] = previous.take().unwrap_or_else(|| {
                previous.set(Some([a, !out]));
                [a, b]
            });
            vec![vec![out, !a, !b], vec![!out, a], vec![!out, b]]
        };
        let formula = circuit_as_clauses(seed, and);
        let truth = solve(&formula, &tiny()).unwrap().is_true();
        let formula = shuffled(&formula, seed);
        let options = only(&[Technique::Definitions]);
        let left = counted(&formula, &options, "variables_left").1;
        assert!(left <= 8, "seed {seed}: {left}");
        assert_certified(&formula, truth, &options);
    }
}

/// Each inner variable is implied by earlier ones, and the last ones have to stay false.
#[test]
fn synthesis_finds_the_order_of_shuffled_implications() {
    for seed in 0..20 {
        let (mut rng, mut builder) = (fastrand::Rng::with_seed(seed), qcir_parse::Builder::new());
        let outer: Vec<Lit> = (0..3).map(|at| builder.exists(format!("a{at}"))).collect();
        let moves: Vec<Lit> = (0..6).map(|at| builder.forall(format!("x{at}"))).collect();
        let state: Vec<Lit> = (0..12).map(|at| builder.exists(format!("y{at}"))).collect();
        let mut clauses = vec![builder.or([!moves[0], state[0]])];
        for at in 1..state.len() {
            for earlier in [at - 1, rng.usize(..at)] {
                clauses.push(builder.or([!state[earlier], !moves[rng.usize(..6)], state[at]]));
            }
        }
        clauses.extend((0..3).map(|at| builder.or([outer[at], !state[9 + at]])));
        clauses.push(builder.or(outer.iter().map(|&lit| !lit)));
        let matrix = builder.and(clauses);
        let (formula, options) =
            (shuffled(&builder.finish(matrix), seed), only(&[Technique::Synthesis]));
        let (truth, synthesised) = counted(&formula, &options, "variables_synthesised");
        assert_eq!((truth, synthesised), (false, 12), "seed {seed}");
        assert_certified(&formula, truth, &options);
    }
}

/// Three multiplexers, each of which reads earlier signals. A selector has one-hot lines or a code of
/// two bits. Its illegal value is ruled out, unless the formula is `careless`. Odd seeds swap the players.
fn multiplexers(seed: u64, careless: bool) -> Formula {
    let (mut rng, mut builder) = (fastrand::Rng::with_seed(seed), qcir_parse::Builder::new());
    let is_swapped = seed % 2 == 1;
    let mut block = |name: &str, size: usize, is_own: bool| {
        Vec::from_iter((0..size).map(|at| match is_own != is_swapped {
            true => builder.exists(format!("{name}{at}")),
            false => builder.forall(format!("{name}{at}")),
        }))
    };
    let (selectors, mut signals) = (block("s", 7, true), block("x", 3, false));
    let (outputs, mut clauses) = (block("y", 3, true), Vec::new());
    let mut pick = |lits: &[Lit], count: usize| {
        let picked = rng.choose_multiple(lits.iter().copied(), count).into_iter();
        Vec::from_iter(picked.map(|lit| if rng.bool() { lit } else { !lit }))
    };
    for (at, &output) in outputs.iter().enumerate() {
        let (s, is_hot) =
            (pick(&selectors[2 * at..][..3], 3), (seed / 2 + at as u64).is_multiple_of(3));
        let (unselected, legal) = match is_hot {
            true => ([vec![!s[0]], vec![!s[1]], vec![!s[2]]], s),
            false => ([vec![s[0], s[1]], vec![!s[0], s[1]], vec![s[0], !s[1]]], vec![!s[0], !s[1]]),
        };
        for (unselected, input) in unselected.iter().zip(pick(&signals, 3)) {
            let equal = [[input, !output], [!input, output]];
            clauses.extend(equal.map(|half| [&unselected[..], &half].concat()));
        }
        clauses.extend((!careless || seed % 5 != at as u64).then_some(legal));
        signals.push(output);
    }
    clauses.extend((0..3).map(|_| pick(&signals, 3)));
    clauses.extend(careless.then(|| pick(&selectors, 2)));
    let clauses: Vec<Lit> = clauses.into_iter().map(|clause| builder.or(clause)).collect();
    let matrix = builder.and(clauses);
    builder.finish(if is_swapped { !matrix } else { matrix })
}

#[test]
fn definitions_under_premises_are_right_and_certified() {
    let mut verdicts = [0; 2];
    for seed in seeds() {
        let formula = shuffled(&multiplexers(seed, true), seed);
        let (truth, mut options) = (brute_force(&formula), only(&[Technique::Definitions]));
        (options.seed, options.threads) = (seed, 1);
        assert_certified(&formula, truth, &options);
        assert_certified(&formula, truth, &tiny());
        verdicts[usize::from(truth != (seed % 2 == 1))] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > seeds().count() / 20), "{verdicts:?}");
}

#[test]
fn multiplexers_with_illegal_selectors_are_recovered() {
    let is_recovered = |&seed: &u64| {
        let options = only(&[Technique::Definitions]);
        counted(&multiplexers(seed, false), &options, "blocks_left").1 <= 2
    };
    let recovered = (0..100).filter(is_recovered).count();
    assert_eq!(recovered, 100);
}
