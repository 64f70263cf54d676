//! Seeded automata against explicit games that share no code or method with the library: letters
//! are enumerated, and McNaughton's algorithm works on the acceptance condition as it is written.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::time::Duration;

use fastrand::Rng;
use qbf_synth::{Automaton, Reading, Search, Semantics, Verdict};

/// Three propositions. The lowest bits of a letter are the inputs.
const LETTERS: usize = 8;
/// The colour of a run that has got stuck, above those of the files.
const STUCK: u8 = 16;
/// Counting visits is exact from some bound on, and this one is past it for the seeds in use.
const MOST_VISITS: u8 = 8;

enum Condition {
    Atom { is_inf: bool, set: u8 },
    Gate { is_and: bool, operands: Box<[Condition; 2]> },
}

impl Condition {
    fn random(rng: &mut Rng, depth: u8) -> Self {
        if depth == 0 || rng.u8(..5) == 0 {
            return Self::Atom { is_inf: rng.bool(), set: rng.u8(..4) };
        }
        Self::Gate {
            is_and: rng.bool(),
            operands: Box::new([(); 2].map(|()| Self::random(rng, depth - 1))),
        }
    }

    fn holds(&self, recurring: u8) -> bool {
        match self {
            Self::Atom { is_inf, set } => (recurring >> set & 1 == 1) == *is_inf,
            Self::Gate { is_and: true, operands } => {
                operands.iter().all(|one| one.holds(recurring))
            }
            Self::Gate { operands, .. } => operands.iter().any(|one| one.holds(recurring)),
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Atom { is_inf, set } => format!("{}({set})", if *is_inf { "Inf" } else { "Fin" }),
            Self::Gate { is_and, operands } => {
                format!(
                    "({} {} {})",
                    operands[0].text(),
                    if *is_and { '&' } else { '|' },
                    operands[1].text()
                )
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Deterministic,
    CoBuchi,
    Buchi,
}

struct Sample {
    kind: Kind,
    condition: Condition,
    /// Targets and colours, by state and letter.
    edges: Vec<Vec<Vec<(usize, u8)>>>,
    inputs: usize,
    is_moore: bool,
    is_specification: bool,
}

/// Whether the owner wants the automaton to accept, the colours, and the successors.
type Node = (bool, u8, Vec<usize>);

impl Sample {
    fn random(rng: &mut Rng) -> Self {
        let kind =
            [Kind::Deterministic, Kind::Deterministic, Kind::CoBuchi, Kind::Buchi][rng.usize(..4)];
        let (states, condition) = match kind {
            Kind::Deterministic => (rng.usize(1..6), Condition::random(rng, 3)),
            _ => (rng.usize(2..4), Condition::Atom { is_inf: kind == Kind::Buchi, set: 0 }),
        };
        let mut edges = vec![vec![Vec::new(); LETTERS]; states];
        for targets in edges.iter_mut().flatten() {
            let count = if kind == Kind::Deterministic { rng.u8(..16).min(1) } else { rng.u8(..3) };
            targets.extend(
                (0..count).map(|_| (rng.usize(..states), rng.u8(..16) & (rng.u8(..16) | 1))),
            );
        }
        Self {
            kind,
            condition,
            edges,
            inputs: rng.usize(1..3),
            is_moore: rng.bool(),
            is_specification: rng.bool(),
        }
    }

    fn hoa(&self) -> String {
        let outputs = if self.inputs == 1 { "1 2" } else { "2" };
        let mut text = format!(
            "HOA: v1 Start: 0 AP: 3 \"a\" \"b\" \"c\" controllable-AP: {outputs}\nAcceptance: 4 {}\n--BODY--\n",
            self.condition.text()
        );
        for (state, row) in self.edges.iter().enumerate() {
            text += &format!("State: {state}\n");
            for (letter, targets) in row.iter().enumerate() {
                let label =
                    [0, 1, 2].map(|bit| format!("{}{bit}", ["!", ""][letter >> bit & 1])).join("&");
                for (to, colours) in targets {
                    let sets: String = (0..4)
                        .filter(|set| colours >> set & 1 == 1)
                        .map(|set| format!(" {set}"))
                        .collect();
                    text += &format!("[{label}] {to} {{{sets}}}\n");
                }
            }
        }
        text + "--END--\n"
    }

    /// One step of a deterministic automaton whose states give a number to each of ours, with 0
    /// where no run is. The empty state has seen too many visits, and accepts.
    fn step(&self, numbers: &[u8], letter: usize) -> (Vec<u8>, u8) {
        let mut next = vec![0; numbers.len()];
        let (mut colours, is_breakpoint) = (0, !numbers.contains(&2));
        for (state, &number) in numbers.iter().enumerate().filter(|pair| *pair.1 > 0) {
            for &(to, marks) in &self.edges[state][letter] {
                colours = marks;
                next[to] = next[to].max(match self.kind {
                    Kind::Deterministic => 1,
                    // Miyano and Hayashi: 2 is a run without a mark since the last breakpoint.
                    Kind::CoBuchi => 1 + u8::from(marks & 1 == 0 && (number == 2 || is_breakpoint)),
                    Kind::Buchi => number + (marks & 1),
                });
            }
        }
        match self.kind {
            Kind::Buchi if next.is_empty() || next.iter().any(|&visits| visits > MOST_VISITS) => {
                (Vec::new(), 1)
            }
            _ if next.iter().all(|&number| number == 0) => (next, STUCK),
            Kind::Deterministic => (next, colours),
            Kind::CoBuchi => (next, is_breakpoint.into()),
            Kind::Buchi => (next, 0),
        }
    }

    fn is_realizable(&self) -> bool {
        let first_seeks = self.is_moore == self.is_specification;
        let first_bits =
            if self.is_moore { LETTERS - (1 << self.inputs) } else { (1 << self.inputs) - 1 };
        let start: Vec<_> = (0..self.edges.len()).map(|state| u8::from(state == 0)).collect();
        let mut nodes: Vec<Node> = vec![(first_seeks, 0, Vec::new())];
        let (mut known, mut open) = (BTreeMap::from([((start.clone(), 0), 0)]), vec![(start, 0)]);
        while let Some((numbers, node)) = open.pop() {
            for opening in (0..LETTERS).filter(|letter| letter & !first_bits == 0) {
                let mut replies = Vec::new();
                for letter in (0..LETTERS).filter(|letter| letter & first_bits == opening) {
                    replies.push(*known.entry(self.step(&numbers, letter)).or_insert_with_key(
                        |(next, colours)| {
                            open.push((next.clone(), nodes.len()));
                            nodes.push((first_seeks, *colours, Vec::new()));
                            nodes.len() - 1
                        },
                    ));
                }
                let reply = nodes.len();
                nodes.push((!first_seeks, 0, replies));
                nodes[node].2.push(reply);
            }
        }
        self.won(&nodes, &(0..nodes.len()).collect(), true).contains(&0) == self.is_specification
    }

    /// The nodes of a subgame that a player wins.
    fn won(&self, nodes: &[Node], game: &BTreeSet<usize>, player: bool) -> BTreeSet<usize> {
        let colours = game.iter().fold(0, |all, &node| all | nodes[node].1);
        let favoured = colours & STUCK == 0 && self.condition.holds(colours);
        if favoured != player {
            return game - &self.won(nodes, game, favoured);
        }
        for colour in (0..5).map(|bit| 1 << bit).filter(|colour| colours & colour != 0) {
            let coloured = game.iter().copied().filter(|&node| nodes[node].1 & colour != 0);
            let lost = self.won(
                nodes,
                &(game - &attractor(nodes, game, coloured.collect(), player)),
                !player,
            );
            if !lost.is_empty() {
                return self.won(nodes, &(game - &attractor(nodes, game, lost, !player)), player);
            }
        }
        game.clone()
    }
}

fn attractor(
    nodes: &[Node],
    game: &BTreeSet<usize>,
    mut set: BTreeSet<usize>,
    player: bool,
) -> BTreeSet<usize> {
    loop {
        let size = set.len();
        for &node in game.iter().rev() {
            let mut inside = nodes[node].2.iter().filter(|to| game.contains(to));
            if if nodes[node].0 == player {
                inside.any(|to| set.contains(to))
            } else {
                inside.all(|to| set.contains(to))
            } {
                set.insert(node);
            }
        }
        if set.len() == size {
            return set;
        }
    }
}

fn agree(seeds: Range<u64>) {
    let (mut counts, mut search) = ([0, 0], Search::default());
    search.shrinking = Some(Duration::ZERO);
    for seed in seeds.clone() {
        let sample = Sample::random(&mut Rng::with_seed(seed));
        let reading =
            if sample.is_specification { Reading::Specification } else { Reading::Negation };
        let semantics = if sample.is_moore { Semantics::Moore } else { Semantics::Mealy };
        let automaton =
            Automaton::from_hoa(sample.hoa().as_bytes(), None).unwrap().read_as(reading);
        let expected = sample.is_realizable();
        counts[usize::from(expected)] += 1;
        // The formulas must find a machine where the game's has one state, and none if it is lost.
        let formula = automaton.formula(semantics, 1).unwrap();
        let by_formula = qbf_core::solve(&formula, &Default::default()).unwrap().is_true();
        match automaton.decide(semantics, search, &Default::default()).unwrap() {
            Verdict::Realizable { states, .. } if expected && (by_formula || states != Some(1)) => {
            }
            Verdict::Unrealizable { .. } if !expected && !by_formula => {}
            verdict => {
                panic!("seed {seed}, {reading:?}, {semantics:?}: {verdict:?}\n{}", sample.hoa())
            }
        }
    }
    println!("unrealizable and realizable: {counts:?}");
    assert!(counts.iter().all(|count| 4 * count > seeds.end - seeds.start), "{counts:?}");
}

#[test]
fn a_few_hundred_agree_with_an_explicit_game() {
    agree(0..200);
}

#[test]
#[ignore = "takes ten times as long"]
fn two_thousand_agree_with_an_explicit_game() {
    agree(0..2000);
}
