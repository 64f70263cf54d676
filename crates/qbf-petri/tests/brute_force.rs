//! Random small games against a search over strategies that shares no code with the library.

use std::collections::{BTreeMap, BTreeSet};

use qbf_petri::{Error, Flaw, Game, Limits, Memory, Outcome};

/// Tokens only move to higher places, so all runs end. The last place is the bad one, unless
/// there are bad markings.
struct Net {
    environment: Vec<bool>,
    transitions: Vec<(BTreeSet<usize>, BTreeSet<usize>)>,
    initial: BTreeSet<usize>,
    bad_markings: Vec<BTreeSet<usize>>,
}

/// The causal past of the token on each marked place, as a term.
type Tokens = BTreeMap<usize, String>;

/// Whether the token on this place with this past allows this transition.
type Decision = (usize, String, usize);

impl Net {
    fn random(random: &mut fastrand::Rng) -> Self {
        let places = random.usize(6..10);
        let mut transitions = Vec::new();
        for _ in 0..random.usize(4..10) {
            let cut = random.usize(1..places);
            let pre =
                (0..random.usize(1..3)).map(|_| random.usize(cut.saturating_sub(3)..cut)).collect();
            let post = (0..random.usize(0..3)).map(|_| random.usize(cut..places)).collect();
            transitions.push((pre, post));
        }
        let environment = (0..places).map(|place| place == 0 || random.u8(..3) == 0).collect();
        let (initial, count) =
            ((0..random.usize(1..3)).collect(), random.usize(..6).saturating_sub(3));
        let bad_markings =
            (0..count).map(|_| [0; 2].map(|_| random.usize(1..places)).into()).collect();
        Self { environment, transitions, initial, bad_markings }
    }

    /// The environment picks a side and may tell the system, which then picks one too. Random
    /// pairs of picks are bad. Purely random nets almost never need memory.
    fn guessing(random: &mut fastrand::Rng) -> Self {
        let told = random.u8(..4) > 0;
        let mut transitions = Vec::new();
        for side in 0..3 {
            transitions
                .push(([0].into(), [1 + side].into_iter().chain(told.then_some(4)).collect()));
            transitions.push(([4].into(), [5 + side].into()));
            let clashes = (5..8).filter(|_| random.bool());
            transitions.extend(clashes.map(|pick| ([1 + side, pick].into(), [8].into())));
        }
        let environment = (0..9).map(|place| place < 4 || (place > 4 && random.bool())).collect();
        Self {
            environment,
            transitions,
            initial: [0].into_iter().chain((!told).then_some(4)).collect(),
            bad_markings: Vec::new(),
        }
    }

    fn apt(&self) -> String {
        let set = |places: &BTreeSet<usize>| format!("{places:?}");
        let mut text = format!(".type PN .initial_marking {}\n", set(&self.initial));
        for marking in &self.bad_markings {
            text += &format!(".options condition=GLOBAL_SAFETY .final_markings {}\n", set(marking));
        }
        for (place, &environment) in self.environment.iter().enumerate() {
            let is_bad = self.bad_markings.is_empty() && place + 1 == self.environment.len();
            let bad = if is_bad { ", bad" } else { "" };
            text += &format!(".places {place}[{}{bad}]\n", if environment { "env" } else { "sys" });
        }
        for (index, (pre, post)) in self.transitions.iter().enumerate() {
            text +=
                &format!(".transitions t{index} .flows t{index}: {} -> {}\n", set(pre), set(post));
        }
        text
    }

    /// Whether the decisions so far can be completed to a winning strategy.
    fn wins(&self, decided: &BTreeMap<Decision, bool>) -> bool {
        self.play(decided).unwrap_or_else(|open| {
            [true, false].into_iter().any(|value| {
                let mut more = decided.clone();
                more.insert(open.clone(), value);
                self.wins(&more)
            })
        })
    }

    /// Whether all runs are won, or the first decision that is missing.
    fn play(&self, decided: &BTreeMap<Decision, bool>) -> Result<bool, Decision> {
        let mut open: Vec<Tokens> =
            vec![self.initial.iter().map(|&place| (place, String::new())).collect()];
        while let Some(tokens) = open.pop() {
            let (mut enabled, mut allowed, mut busy) = (0, 0, BTreeSet::new());
            for (index, (pre, post)) in self.transitions.iter().enumerate() {
                if !pre.iter().all(|place| tokens.contains_key(place)) {
                    continue;
                }
                enabled += 1;
                let system = pre.iter().filter(|&&place| !self.environment[place]);
                let mut agreed = true;
                for decision in system.clone().map(|place| (*place, tokens[place].clone(), index)) {
                    agreed = agreed && *decided.get(&decision).ok_or(decision)?;
                }
                if agreed {
                    allowed += 1;
                    if !system.into_iter().all(|place| busy.insert(place)) {
                        return Ok(false);
                    }
                    let mut next = tokens.clone();
                    let pasts: Vec<_> = pre.iter().flat_map(|place| next.remove(place)).collect();
                    next.extend(
                        post.iter().map(|&place| (place, format!("{index}({})", pasts.join(",")))),
                    );
                    open.push(next);
                }
            }
            let is_covered = |bad: &BTreeSet<usize>| bad.iter().all(|at| tokens.contains_key(at));
            let is_bad = match self.bad_markings.is_empty() {
                true => tokens.contains_key(&(self.environment.len() - 1)),
                false => self.bad_markings.iter().any(is_covered),
            };
            if is_bad || (enabled > 0 && allowed == 0) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

#[test]
fn the_exact_unfolding_agrees_with_brute_force() {
    let (mut won, mut lost, mut won_by_memory) = (0, 0, 0);
    for seed in 0..800 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let net = if seed % 8 == 0 { Net::guessing(random) } else { Net::random(random) };
        let game = Game::from_apt(net.apt().as_bytes()).unwrap();
        let solve = |memory| {
            let mut limits = Limits::default();
            limits.memory = Some(memory);
            qbf_petri::solve(&game, &limits)
        };
        let outcome = match solve(Memory::Exact) {
            Err(Error::NotSafe { .. }) => continue,
            outcome => outcome.unwrap(),
        };
        let expected = net.wins(&BTreeMap::new());
        assert_eq!(matches!(outcome, Outcome::Winning(_)), expected, "seed {seed}\n{}", net.apt());
        let [forgetful, with_copies] =
            [1, 2].map(|copies| match solve(Memory::Copies(copies)).unwrap() {
                Outcome::Winning(_) => true,
                Outcome::Losing(refutation) => refutation.counterexamples().unwrap().is_empty(),
            });
        assert!(forgetful <= with_copies && with_copies <= expected, "seed {seed}");
        if let Outcome::Losing(refutation) = outcome {
            assert!(refutation.is_final(), "seed {seed}");
            assert!(
                refutation
                    .counterexamples()
                    .unwrap()
                    .iter()
                    .all(|run| run.flaw != Flaw::BoundTooSmall)
            );
            lost += 1;
        } else {
            won += 1;
            won_by_memory += usize::from(!forgetful);
        }
    }
    assert!(won > 100 && lost > 100 && won_by_memory > 10, "{won} {lost} {won_by_memory}");
}
