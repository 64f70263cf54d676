//! Games with the bad states, constraints and open latches of AIGER 1.9, against explicit games
//! that share no code with the library. Words are numbers, first port lowest.

use std::collections::BTreeSet;

use fastrand::Rng;
use qbf_core::Options;
use qbf_synth::{Controller, Error, Form, SafetyGame, Verdict};
use qcir_parse::aiger::Aiger;

/// The environment has the first two inputs, and the system the third.
const MOVES: u64 = 4;
/// With at most three latches, constraints that can be kept this long can be kept for ever.
const FOR_EVER: u8 = 10;

/// Up to three latches, the first perhaps without an initial value, two bad states and a
/// constraint. The one output shows the system's input.
fn random_game(random: &mut Rng) -> String {
    let (latches, gates) = (random.u32(..4), random.u32(2..10));
    let last = 3 + latches + gates;
    let mut text = format!("aag {last} 3 {latches} 1 {gates} 2 1\n2\n4\n6\n");
    for latch in 4..4 + latches {
        let reset = if latch == 4 && random.u8(..3) == 0 { 8 } else { random.u8(..2) };
        text += &format!("{} {} {reset}\n", 2 * latch, random.u32(..2 * last + 2));
    }
    text += &format!("6\n{}\n{}\n{}\n", 2 * last, 2 * last - 2, random.u32(2..2 * last + 2));
    for gate in 4 + latches..=last {
        text += &format!("{} {} {}\n", 2 * gate, random.u32(2..2 * gate), random.u32(2..2 * gate));
    }
    text + "i0 u\ni1 v\ni2 controllable_c\nb1 worse\nc0 assumed\n"
}

struct Step {
    next: u64,
    outputs: u64,
    is_bad: bool,
    is_kept: bool,
}

fn step(circuit: &Aiger, state: u64, inputs: u64) -> Step {
    let mut values = vec![false];
    values.extend((0..circuit.inputs.len()).map(|bit| inputs >> bit & 1 == 1));
    values.extend((0..circuit.latches.len()).map(|bit| state >> bit & 1 == 1));
    let value = |values: &[bool], literal: u32| values[literal as usize / 2] != (literal % 2 == 1);
    for &[one, other] in &circuit.ands {
        values.push(value(&values, one) && value(&values, other));
    }
    let append = |word, literal| word * 2 + u64::from(value(&values, literal));
    Step {
        next: circuit.latches.iter().rev().map(|latch| latch.next).fold(0, append),
        outputs: circuit.outputs.iter().rev().map(|port| port.literal).fold(0, append),
        is_bad: circuit.bad.iter().any(|port| value(&values, port.literal)),
        is_kept: circuit.constraints.iter().all(|port| value(&values, port.literal)),
    }
}

fn initial_states(circuit: &Aiger) -> Vec<u64> {
    let mut states = vec![0];
    for (bit, latch) in circuit.latches.iter().enumerate() {
        let values = [false, true].into_iter().filter(|&value| latch.reset != Some(!value));
        let with = |value| states.iter().map(move |state| state | u64::from(value) << bit);
        states = values.flat_map(with).collect();
    }
    states
}

struct Explicit {
    file: Aiger,
    /// By state, the most steps for which the constraint can be kept.
    lasting: Vec<u8>,
}

impl Explicit {
    fn new(text: &str) -> Self {
        let file = Aiger::with_properties(text.as_bytes()).unwrap();
        let mut game = Self { lasting: vec![0; 1 << file.latches.len()], file };
        for _ in 0..FOR_EVER {
            let best =
                |state| (0..2 * MOVES).map(|inputs| game.lasts(state, inputs)).max().unwrap();
            game.lasting = game.states().map(best).collect();
        }
        game
    }

    fn states(&self) -> std::ops::Range<u64> {
        0..self.lasting.len() as u64
    }

    fn lasts(&self, state: u64, inputs: u64) -> u8 {
        let step = step(&self.file, state, inputs);
        if step.is_kept { FOR_EVER.min(1 + self.lasting[step.next as usize]) } else { 0 }
    }

    fn is_foul(&self, state: u64, inputs: u64) -> bool {
        self.lasts(state, inputs) < self.lasts(state, inputs ^ MOVES)
    }

    fn is_realizable(&self, allows_fouls: bool) -> bool {
        let mut winning: BTreeSet<_> = self.states().collect();
        for _ in self.states() {
            let before = winning.clone();
            let stays = |state, inputs| {
                let step = step(&self.file, state, inputs);
                (allows_fouls || !self.is_foul(state, inputs))
                    && (!step.is_kept || !step.is_bad && before.contains(&step.next))
            };
            let answers = |state, moves| stays(state, moves) || stays(state, moves + MOVES);
            winning.retain(|&state| (0..MOVES).all(|moves| answers(state, moves)));
        }
        initial_states(&self.file).iter().all(|state| winning.contains(state))
    }

    /// No play of the closed circuit has a foul or a bad state while the constraint holds.
    fn is_won_by(&self, controller: &Controller) -> bool {
        let closed = Aiger::with_properties(controller.aiger().as_bytes()).unwrap();
        let (mut seen, mut open) = (BTreeSet::new(), initial_states(&closed));
        while let Some(state) = open.pop() {
            for moves in (0..MOVES).filter(|&moves| seen.insert((state, moves))) {
                let step = step(&closed, state, moves);
                let is_foul = self.is_foul(state % self.states().end, moves + MOVES * step.outputs);
                if is_foul || step.is_kept && step.is_bad {
                    return false;
                }
                open.extend(step.is_kept.then_some(step.next));
            }
        }
        true
    }

    /// Every reply leads to a foul or a bad state within so many steps. The strategy's latches are
    /// the game's, after one of its own.
    fn is_lost_to(&self, strategy: &Aiger, memory: u64, steps: u8) -> bool {
        let moves = step(strategy, memory, 0).outputs;
        let loses = |control| {
            let (state, inputs) = (memory >> 1, moves + MOVES * control);
            let (real, next) =
                (step(&self.file, state, inputs), step(strategy, memory, control).next);
            self.is_foul(state, inputs)
                || real.is_kept
                    && (real.is_bad
                        || next >> 1 == real.next && self.is_lost_to(strategy, next, steps - 1))
        };
        steps > 0 && loses(0) && loses(1)
    }
}

#[test]
fn random_games_agree_with_an_explicit_game() {
    let (options, [mut won, mut lost, mut only_by_fouls, mut void]) = (Options::default(), [0; 4]);
    for seed in 0..500 {
        let text = random_game(&mut Rng::with_seed(seed));
        let explicit = Explicit::new(&text);
        let game = SafetyGame::from_aiger(text.as_bytes()).unwrap();
        let starts = initial_states(&explicit.file);
        if starts.iter().all(|&state| explicit.lasting[state as usize] < FOR_EVER) {
            let refusal = game.synthesize(&options);
            assert!(matches!(refusal, Err(Error::Invalid(cause)) if cause.contains("constraints")));
            void += 1;
            continue;
        }
        let expected = explicit.is_realizable(false);
        *(if expected { &mut won } else { &mut lost }) += 1;
        only_by_fouls += usize::from(!expected && explicit.is_realizable(true));

        let rewritten = SafetyGame::from_aiger(game.to_aiger().as_bytes()).unwrap();
        let mut found = vec![rewritten.synthesize(&options).unwrap()];
        let is_true = |formula| qbf_core::solve(&formula, &options).unwrap().is_true();
        if starts.len() == 1 {
            found.push(game.decide_tree(&options).unwrap().map(|(_, controller)| controller));
            assert!(expected || !is_true(game.tree_formula(3).unwrap()), "{text}");
        }
        let formula = game.region_formula(Form::Skolem, &options).unwrap();
        assert_eq!(formula.map(is_true), expected.then_some(true), "{text}");
        match game.decide(&options).unwrap() {
            Verdict::Realizable { controller, .. } => found.push(Some(controller)),
            Verdict::Unrealizable { strategy, .. } => {
                let strategy = Aiger::from_bytes(strategy.aiger().as_bytes()).unwrap();
                let [memory] = initial_states(&strategy)[..] else { panic!("{text}") };
                assert!(starts.contains(&(memory >> 1)), "{text}");
                assert!(explicit.is_lost_to(&strategy, memory, FOR_EVER), "{text}");
                found.push(None);
            }
            verdict => panic!("{text}{verdict:?}"),
        }
        for controller in found {
            let wins = controller.map(|controller| explicit.is_won_by(&controller));
            assert_eq!(wins, expected.then_some(true), "{text}");
        }
    }
    assert!(
        won > 50 && lost > 50 && only_by_fouls > 10 && void > 10,
        "{won} {lost} {only_by_fouls} {void}"
    );
}

#[test]
fn the_system_is_blamed_for_what_it_does_and_not_for_what_the_environment_does() {
    // The bad state is `u`. A value takes two steps through the latches 6 and 8.
    for (delayed, constraint, is_realizable) in [
        // The constraint is `c`, and then that `c` was never set two steps ago.
        (0, 4, false),
        (4, 9, false),
        // The constraint rules out `u`.
        (4, 3, true),
    ] {
        let text = format!(
            "aag 4 2 2 0 0 1 1\n2\n4\n6 {delayed}\n8 6\n2\n{constraint}\ni0 u\ni1 controllable_c\n"
        );
        let found =
            SafetyGame::from_aiger(text.as_bytes()).unwrap().synthesize(&Options::default());
        assert_eq!(found.unwrap().is_some(), is_realizable, "{text}");
    }
    // The environment may run into a dead end by itself: `u` breaks the constraint two steps later.
    let text = b"aag 4 2 2 0 0 1 1\n2\n4\n6 2\n8 6\n8\n9\ni0 u\ni1 controllable_c\n";
    let found = SafetyGame::from_aiger(text).unwrap().synthesize(&Options::default()).unwrap();
    let solution = Aiger::with_properties(found.unwrap().aiger().as_bytes()).unwrap();
    let mut binary = Vec::new();
    qcir_parse::write::circuit(&solution, "aig", "", &mut binary).unwrap();
    let binary = Aiger::with_properties(&binary).unwrap();
    assert_eq!((binary.bad, binary.constraints), (solution.bad, solution.constraints));
}
