//! Safety games and tree models against explicit searches that share no code with the library.

use std::collections::BTreeSet;

use qbf_core::Options;
use qbf_synth::{Controller, Form, SafetyGame};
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
        let [tree, unbounded] = [game.synthesize_tree(8, &options), game.decide_tree(&options)]
            .map(|found| found.unwrap().map(|(_, controller)| controller));
        for controller in [direct, tree, unbounded] {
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

#[test]
fn a_tree_has_no_bound_on_its_depth_unless_one_is_given() {
    let game = SafetyGame::generate("counter", &[5]).unwrap();
    assert_eq!(game.decide_tree(&Options::default()).unwrap().unwrap().0, 16);
}

/// The error is the second of three inputs.
fn with_symbols(symbols: &str) -> Result<SafetyGame, qbf_synth::Error> {
    SafetyGame::from_aiger(format!("aag 3 3 0 1 0\n2\n4\n6\n4\n{symbols}").as_bytes())
}

#[test]
fn names_say_who_sets_an_input() {
    for (symbols, controls) in [
        ("i0 u\ni1 controllable0\ni2 controllable_x\n", 2),
        ("i0 uncontrollable_u\ni1 controller_on\ni2 c\n", 0),
        ("i2 controllable_c\n", 1),
    ] {
        assert_eq!(with_symbols(symbols).unwrap().control_count(), controls, "{symbols}");
    }
}

#[test]
fn names_that_are_lost_or_misspelt_are_refused() {
    let misspelt = [
        "Controllable_c",
        "controlable_c",
        "contorllablec",
        "\\controllable_c",
        "c controllable_c",
    ];
    let misspelt = misspelt.map(|name| (format!("i0 u\ni1 {name}\ni2 v\n"), 7, "starts with"));
    for (symbols, line, cause) in misspelt.into_iter().chain([
        ("i0 u\n".into(), 6, "input 1 has no name"),
        ("i0 controllable_c\n".into(), 6, "input 1 has no name"),
        ("i0 u\ni2 controllable_c\no0 error\n".into(), 7, "input 1 has no name"),
        ("i0 u\ni1 v\ni2 contr".into(), 8, "cut off"),
    ]) {
        let Err(qbf_synth::Error::Read(error)) = with_symbols(&symbols) else {
            panic!("{symbols}")
        };
        assert!(error.position().unwrap().0 == line && error.cause().contains(cause), "{error}");
    }
}
