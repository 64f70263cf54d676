//! Finding candidates by simulated annealing, as in stochastic superoptimisation (Schkufza, Sharma
//! and Aiken, ASPLOS 2013).
//!
//! The *tests* are a few inner moves. A candidate's cost is the number of conjuncts of its goal that
//! it breaks, over all tests. Where the goal makes two words equal, that counts wrong bits, and
//! leads to the right opcodes long before a SAT solver has reasoned through one copy per test.

use fastrand::Rng;
use qbf_graph::{Edge, NodeMap, Signature, Simulator, random_word};
use qbf_sat::Stop;
use rustc_hash::FxHashSet;

use super::Values;
use crate::budgets::{HASHING, SMALL_CONSTRAINT};
use crate::game::Game;

/// One simulation tries a change to each of several *chains*, on as many tests as a lane has bits.
type Lane = u8;
const TESTS: usize = Lane::BITS as usize;
const CHAINS: usize = size_of::<Signature>() / size_of::<Lane>();
/// Multiplying by this copies a lane to all of a word.
const ALL_LANES: u64 = u64::MAX / Lane::MAX as u64;
/// The first chain's temperature, per conjunct. The last is four times as hot.
const COLDEST: f64 = 0.03;
/// A chain starts anew after so many steps for each variable without a new best cost.
const PATIENCE: usize = 10;

/// Whether the goal's conjuncts are large circuits, and a byte's worth of them say that two bits agree.
/// Only then does their count tell good candidates from bad ones.
pub(crate) fn compares_words(game: &Game) -> bool {
    let (graph, conjuncts) = (&game.graph, conjuncts(game));
    let negated = conjuncts.iter().filter(|edge| edge.is_negated());
    let pairs = FxHashSet::from_iter(negated.map(|edge| graph.operands(edge.node())));
    // An equivalence is one gate, or two implications side by side.
    let is_equivalence = |edge: &&Edge| match *graph.operands(edge.node()) {
        _ if graph.as_ite(edge.node()).is_some_and(|[_, then, otherwise]| then == !otherwise) => {
            true
        }
        [left, right] => left.is_negated() && pairs.contains(&[!left, !right][..]),
        _ => false,
    };
    graph.size() - game.variables >= 2 * SMALL_CONSTRAINT * conjuncts.len()
        && conjuncts.iter().filter(is_equivalence).count() >= u8::BITS as usize
}

fn conjuncts(game: &Game) -> Vec<Edge> {
    let (mut conjuncts, mut seen) = (Vec::new(), NodeMap::default());
    game.graph
        .conjuncts(game.goal(game.player(0)), &mut conjuncts, |it| seen.insert(it.node(), ()));
    conjuncts
}

/// The word of a signature that holds a chain's lane, and the position of the lane in it.
fn place(chain: usize) -> (usize, usize) {
    (chain * TESTS / 64, chain * TESTS % 64)
}

fn lane(signature: &Signature, chain: usize) -> Lane {
    let (word, shift) = place(chain);
    (signature[word] >> shift) as Lane
}

fn flip(signature: &mut Signature, chain: usize) {
    let (word, shift) = place(chain);
    signature[word] ^= u64::from(Lane::MAX) << shift;
}

#[derive(Clone, Copy)]
struct Chain {
    cost: u32,
    best: u32,
    /// The steps since the best cost fell.
    idle: usize,
}

impl Chain {
    /// It accepts any change, which then gives it a cost.
    const FRESH: Self = Self { cost: u32::MAX, best: u32::MAX, idle: 0 };
}

pub(super) struct Annealer {
    rng: Rng,
    conjuncts: usize,
    /// From the outer variables and then the inner ones, it tells which conjuncts are broken.
    simulator: Simulator,
    /// By outer variable: its value in each chain.
    current: Vec<Signature>,
    chains: [Chain; CHAINS],
    /// The next counterexample takes the place of this test.
    oldest: usize,
}

impl Annealer {
    pub fn new(game: &Game, seed: u64) -> Self {
        let [outer, inner] = [0, 1].map(|level| &game.blocks[level].variables[..]);
        let broken = Vec::from_iter(conjuncts(game).into_iter().map(|conjunct| !conjunct));
        let mut annealer = Self {
            rng: Rng::with_seed(seed),
            conjuncts: broken.len(),
            simulator: Simulator::new(&game.graph, &[outer, inner].concat(), &broken),
            current: vec![Signature::default(); outer.len()],
            chains: [Chain::FRESH; CHAINS],
            oldest: 0,
        };
        for input in &mut annealer.simulator.inputs()[outer.len()..] {
            let tests = random_word(&mut annealer.rng) as Lane;
            input.fill(u64::from(tests) * ALL_LANES);
        }
        (0..CHAINS).for_each(|chain| annealer.restart(chain));
        annealer
    }

    pub fn bytes(&self) -> usize {
        self.simulator.bytes()
    }

    pub fn add_test(&mut self, reply: &[bool]) {
        let plays = ALL_LANES << self.oldest;
        let inner = &mut self.simulator.inputs()[self.current.len()..];
        for (signature, &value) in inner.iter_mut().zip(reply) {
            *signature = signature.map(|word| if value { word | plays } else { word & !plays });
        }
        (self.oldest, self.chains) = ((self.oldest + 1) % TESTS, [Chain::FRESH; CHAINS]);
    }

    /// Tries one change in each chain. Returns a candidate that passes all tests, if one does.
    pub fn step(&mut self, stop: &Stop) -> Option<Values> {
        let outer = self.current.len();
        let mut changed = self.current.clone();
        (0..CHAINS).for_each(|chain| self.change(&mut changed, chain));
        self.simulator.inputs()[..outer].copy_from_slice(&changed);
        let per_chain = HASHING + (self.conjuncts + outer) as u64 / 32;
        stop.charge(self.simulator.ticks() + CHAINS as u64 * per_chain);

        let mut costs = [0; CHAINS];
        // A lane is one byte, so all chains are counted side by side.
        for broken in self.simulator.run() {
            for (cost, lane) in costs.iter_mut().zip(broken.map(u64::to_le_bytes).as_flattened()) {
                *cost += lane.count_ones();
            }
        }
        let mut accepted = Signature::default();
        for (chain, &cost) in costs.iter().enumerate() {
            if self.accepts(chain, cost) {
                flip(&mut accepted, chain);
            }
        }
        for (current, changed) in self.current.iter_mut().zip(&changed) {
            *current =
                std::array::from_fn(|at| current[at] & !accepted[at] | changed[at] & accepted[at]);
        }
        for chain in 0..CHAINS {
            if self.chains[chain].idle > PATIENCE * outer {
                self.restart(chain);
            }
        }
        let chain = costs.iter().position(|&cost| cost == 0)?;
        Some(changed.iter().map(|signature| lane(signature, chain) != 0).collect())
    }

    /// Flips a variable, now and then with the next two, which are often bits of the same field.
    fn change(&mut self, values: &mut [Signature], chain: usize) {
        loop {
            let first = self.rng.usize(..values.len());
            let pattern = if self.rng.bool() { 1 } else { 1 | self.rng.u8(..8) };
            for (bit, value) in values[first..].iter_mut().take(3).enumerate() {
                if pattern >> bit & 1 == 1 {
                    flip(value, chain);
                }
            }
            if self.rng.u8(..3) > 0 {
                return;
            }
        }
    }

    /// The rule of Metropolis: a rise in cost is taken with a chance that falls exponentially.
    fn accepts(&mut self, chain: usize, cost: u32) -> bool {
        let warmth = (2.0 * chain as f64 / (CHAINS - 1) as f64).exp2();
        let temperature = COLDEST * warmth * self.conjuncts as f64;
        let state = &mut self.chains[chain];
        state.idle = if cost < state.best { 0 } else { state.idle + 1 };
        state.best = state.best.min(cost);
        let accepts = f64::from(cost) <= f64::from(state.cost) - temperature * self.rng.f64().ln();
        if accepts {
            state.cost = cost;
        }
        accepts
    }

    fn restart(&mut self, chain: usize) {
        self.chains[chain] = Chain::FRESH;
        self.current.iter_mut().filter(|_| self.rng.bool()).for_each(|value| flip(value, chain));
    }
}
