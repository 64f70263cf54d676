//! Safety games and tree models against explicit searches that share no code with the library.

use std::collections::BTreeSet;

use qbf_core::Options;
use qbf_synth::{Controller, Form, SafetyGame, Verdict};
use qcir_parse::aiger::Aiger;

/// The next state and the error; words are numbers, first port lowest.
fn step(circuit: &Aiger, state: u64, inputs: u64) -> (u64, bool) {
    let mut values = vec![false];
    values.extend((0..circuit.inputs.len()).map(|bit| inputs >> bit & 1 == 1));
    values.extend((0..circuit.latches.len()).map(|bit| state >> bit & 1 == 1));
    let value = |values: &[bool], literal: u32| values[literal as usize / 2] != (literal % 2 == 1);
    for &[one, other] in &circuit.ands {
        values.push(value(&values, one) && value(&values, other));
    }
    let next = circuit
        .latches
        .iter()
        .rev()
        .fold(0, |word, latch| word * 2 + u64::from(value(&values, latch.next)));
    (next, value(&values, circuit.outputs[0].literal))
}

fn initial(circuit: &Aiger) -> u64 {
    circuit.latches.iter().rev().fold(0, |word, latch| word * 2 + u64::from(latch.reset.unwrap()))
}

fn never_errs(controller: &Controller) -> bool {
    let circuit = Aiger::from_bytes(controller.aiger().as_bytes()).unwrap();
    let (mut seen, mut open) = (BTreeSet::new(), vec![(initial(&circuit), false)]);
    while let Some((state, error)) = open.pop() {
        if error {
            return false;
        }
        if seen.insert(state) {
            open.extend((0..1 << circuit.inputs.len()).map(|inputs| step(&circuit, state, inputs)));
        }
    }
    true
}

/// Two inputs of the environment, one of the system, and up to three latches.
fn random_game(random: &mut fastrand::Rng) -> String {
    let (latches, gates) = (random.u32(..4), random.u32(2..12));
    let last = 3 + latches + gates;
    let mut text = format!("aag {last} 3 {latches} 1 {gates}\n2\n4\n6\n");
    for latch in 4..4 + latches {
        text += &format!("{} {} {}\n", 2 * latch, random.u32(..2 * last + 2), random.u8(..2));
    }
    text += &format!("{}\n", 2 * last);
    for gate in 4 + latches..=last {
        text += &format!("{} {} {}\n", 2 * gate, random.u32(2..2 * gate), random.u32(2..2 * gate));
    }
    text + "i2 controllable_c\n"
}

fn is_realizable(game: &Aiger) -> bool {
    let mut winning: BTreeSet<u64> = (0..1 << game.latches.len()).collect();
    for _ in 0..winning.len() {
        let before = winning.clone();
        let stays = |state, inputs| matches!(step(game, state, inputs), (next, false) if before.contains(&next));
        winning.retain(|&state| (0..4).all(|moves| stays(state, moves) || stays(state, moves + 4)));
    }
    winning.contains(&initial(game))
}

#[test]
fn random_games_agree_with_an_explicit_fixed_point() {
    let options = Options::default();
    let mut counts = [0, 0];
    for seed in 0..150 {
        let text = random_game(&mut fastrand::Rng::with_seed(seed));
        let expected = is_realizable(&Aiger::from_bytes(text.as_bytes()).unwrap());
        counts[usize::from(expected)] += 1;
        let game = SafetyGame::from_aiger(text.as_bytes()).unwrap();
        let direct = game.synthesize(&options).unwrap();
        let tree = game.synthesize_tree(8, &options).unwrap().map(|(_, controller)| controller);
        for controller in [direct, tree] {
            assert_eq!(controller.as_ref().map(never_errs), expected.then_some(true), "{text}");
        }
    }
    assert!(counts[0] > 30 && counts[1] > 30, "{counts:?}");
}

#[test]
fn every_family_has_a_controller_and_its_formulas_the_stated_answers() {
    let options = Options::default();
    let games: [(_, &[usize]); 6] = [
        ("counter", &[4]),
        ("adder", &[3]),
        ("multiplier", &[2]),
        ("shifter", &[4]),
        ("arbiter", &[3, 3]),
        ("buffers", &[4, 2]),
    ];
    for (family, parameters) in games {
        let game = SafetyGame::generate(family, parameters).unwrap();
        assert!(never_errs(&game.synthesize(&options).unwrap().unwrap()), "{family}");
        for (form, answer) in [(Form::Direct, true), (Form::Skolem, true), (Form::Herbrand, false)]
        {
            let formula = game.region_formula(form, &options).unwrap().unwrap();
            assert_eq!(
                qbf_core::solve(&formula, &options).unwrap().is_true(),
                answer,
                "{family} {form:?}"
            );
        }
    }
    assert!(
        SafetyGame::generate("arbiter", &[3, 2]).unwrap().synthesize(&options).unwrap().is_none()
    );
}

#[test]
fn a_counter_needs_a_tree_as_deep_as_its_period() {
    let game = SafetyGame::generate("counter", &[3]).unwrap();
    assert!(game.synthesize_tree(3, &Options::default()).unwrap().is_none());
    let (depth, controller) = game.synthesize_tree(9, &Options::default()).unwrap().unwrap();
    assert!(depth == 4 && never_errs(&controller));
}

#[test]
fn a_solution_keeps_the_lines_of_its_specification() {
    let text = "aag 20 2 1 1 3\n40\n4\n18 13\n18\n8 40 5\n10 41 4\n12 9 11\ni0 u\ni1 controllable_c\nl0 late\no0 error\n";
    let game = SafetyGame::from_aiger(text.as_bytes()).unwrap();
    let controller = game.synthesize(&Options::default()).unwrap().unwrap();
    assert!(
        controller.aiger().contains("\n40\n18 13\n18\n8 40 5\n10 41 4\n12 9 11\n"),
        "{}",
        controller.aiger()
    );
    assert!(controller.aiger().ends_with(" 1\ni0 u\nl0 late\no0 error\n"));
}

#[test]
fn what_is_no_game_is_refused() {
    let refusal = SafetyGame::from_aiger(b"aag 1 1 0 2 0\n2\n2\n3\n").unwrap_err();
    assert!(refusal.to_string().contains("one output"));
    let open = SafetyGame::from_aiger(b"aag 1 0 1 1 0\n2 3 2\n2\n").unwrap();
    assert!(open.tree_formula(1).unwrap_err().to_string().contains("no initial value"));
}

/// A random game with two bad states, a constraint, an output that does not count, and perhaps a
/// latch without an initial value.
fn random_game_with_properties(random: &mut fastrand::Rng) -> String {
    let mut lines: Vec<_> = random_game(random).lines().map(String::from).collect();
    let counts: Vec<usize> = lines[0].split(' ').skip(1).map(|n| n.parse().unwrap()).collect();
    let (last, latches) = (counts[0], counts[2]);
    lines[0] += " 2 1";
    if latches > 0 && random.bool() {
        lines[4].pop();
        lines[4].push('8');
    }
    let constraint = random.usize(2..2 * last + 2);
    lines[4 + latches] = format!("1\n{}\n{}\n{constraint}", 2 * last, 2 * last - 2);
    lines.join("\n") + "\nb1 worse\nc0 assumed\n"
}

/// The next state, whether a bad state counts, and whether the constraint holds.
fn step_with_properties(game: &Aiger, state: u64, inputs: u64) -> (u64, bool, bool) {
    let [one, other, assumed] = [&game.bad[0], &game.bad[1], &game.constraints[0]].map(|port| {
        let mut plain = game.clone();
        plain.outputs[0] = port.clone();
        step(&plain, state, inputs)
    });
    (one.0, assumed.1 && (one.1 || other.1), assumed.1)
}

#[test]
fn games_with_bad_states_constraints_and_open_latches_agree_too() {
    let (options, mut counts) = (Options::default(), [0, 0]);
    for seed in 0..300 {
        let text = random_game_with_properties(&mut fastrand::Rng::with_seed(seed));
        let file = Aiger::with_properties(text.as_bytes()).unwrap();
        assert!(Aiger::from_bytes(text.as_bytes()).is_err());
        let states = 0..1u64 << file.latches.len();
        let mut winning: BTreeSet<_> = states.clone().collect();
        for _ in states.clone() {
            let before = winning.clone();
            let stays = |state, inputs| {
                let (next, error, assumed) = step_with_properties(&file, state, inputs);
                !assumed || !error && before.contains(&next)
            };
            winning.retain(|&state| {
                (0..4).all(|moves| stays(state, moves) || stays(state, moves + 4))
            });
        }
        let is_initial = |state: &u64| {
            file.latches
                .iter()
                .zip(0..)
                .all(|(latch, bit)| latch.reset != Some(state >> bit & 1 == 0))
        };
        let expected = states.filter(is_initial).all(|state| winning.contains(&state));
        counts[usize::from(expected)] += 1;

        let game = SafetyGame::from_aiger(text.as_bytes()).unwrap();
        if let Ok(tree) = game.tree_formula(1).map(|_| game.synthesize_tree(3, &options)) {
            assert!(tree.unwrap().is_none() || expected, "{text}");
        }
        let plain = SafetyGame::from_aiger(game.to_aiger().as_bytes()).unwrap();
        assert_eq!(plain.synthesize(&options).unwrap().is_some(), expected, "{text}");
        match game.decide(&options).unwrap() {
            Verdict::Realizable { controller, .. } if expected => {
                let solution = Aiger::with_properties(controller.aiger().as_bytes()).unwrap();
                let mut binary = Vec::new();
                qcir_parse::write::circuit(&solution, "aig", "", &mut binary).unwrap();
                let binary = Aiger::with_properties(&binary).unwrap();
                assert_eq!(binary.constraints[0].name.as_deref(), Some("assumed"));
                assert_eq!((binary.bad, binary.constraints), (solution.bad, solution.constraints));
            }
            Verdict::Unrealizable { .. } if !expected => {}
            verdict => panic!("{text}{verdict:?}"),
        }
    }
    assert!(counts[0] > 30 && counts[1] > 30, "{counts:?}");
}
