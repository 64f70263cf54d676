//! Finding counterexamples by simulating 64 inner moves at a time, and choosing among them.
//!
//! The best counterexample leaves the least of the goal open once it is put in. Its copy is cheap to
//! encode, and says much about few outer variables. Among the inputs of a sorting network, say, it
//! is one that is nearly sorted (Ehlers and Müller, CiE 2015). It also has few true variables. Such
//! moves are close to each other, so that their copies share many gates.

use fastrand::Rng;
use qbf_graph::{Edge, Node, random_word};
use qbf_sat::Stop;

use super::Values;
use crate::game::Game;

/// The simulations in a search for a counterexample, and for a better one. Together they take about
/// as long as making one copy of the goal.
const SIMULATIONS: usize = 8;

pub(super) struct Sampler {
    rng: Rng,
    /// By node: its value in each of the 64 plays.
    words: Vec<u64>,
}

impl Sampler {
    pub fn new(game: &Game, seed: u64) -> Self {
        Self { rng: Rng::with_seed(seed), words: vec![0; game.graph.len()] }
    }

    /// A random inner move that beats the candidate.
    pub fn counterexample(
        &mut self,
        game: &Game,
        candidate: &[bool],
        stop: &Stop,
    ) -> Option<Values> {
        self.put(&game.blocks[0].variables, candidate);
        (0..SIMULATIONS).find_map(|_| {
            for variable in &game.blocks[1].variables {
                self.words[variable.index()] = random_word(&mut self.rng);
            }
            let wins = self.inner_wins(game, stop);
            (wins != 0).then(|| self.reply(game, wins.trailing_zeros()))
        })
    }

    /// Goes from a counterexample to neighbouring ones with ever smaller copies and fewer true variables.
    pub fn shrink(
        &mut self,
        game: &Game,
        candidate: &[bool],
        mut reply: Values,
        stop: &Stop,
    ) -> Values {
        let inner = &game.blocks[1].variables;
        self.put(&game.blocks[0].variables, candidate);
        for _ in 0..SIMULATIONS {
            // Play 0 keeps the reply, and the later plays change more and more of it.
            self.put(inner, &reply);
            for play in 1..64 {
                for _ in 0..=play / 16 {
                    self.words[inner[self.rng.usize(..inner.len())].index()] ^= 1 << play;
                }
            }
            let (wins, sizes) = (self.inner_wins(game, stop), self.copy_sizes(game, stop));
            let mut weights = Counter::default();
            inner.iter().for_each(|variable| weights.add(self.words[variable.index()]));
            // All true counts as much as a copy of twice the size.
            let cost = |play| {
                (1 + u64::from(sizes[play])) * (inner.len() as u64 + u64::from(weights.get(play)))
            };
            let winning = (0..64).filter(|play| wins >> play & 1 == 1);
            match winning.min_by_key(|&play| cost(play as usize)) {
                Some(best @ 1..) => reply = self.reply(game, best),
                _ => break,
            }
        }
        reply
    }

    fn put(&mut self, variables: &[Node], values: &[bool]) {
        for (variable, &value) in variables.iter().zip(values) {
            self.words[variable.index()] = if value { u64::MAX } else { 0 };
        }
    }

    fn reply(&self, game: &Game, play: u32) -> Values {
        let inner = game.blocks[1].variables.iter();
        inner.map(|variable| self.words[variable.index()] >> play & 1 == 1).collect()
    }

    fn inner_wins(&mut self, game: &Game, stop: &Stop) -> u64 {
        stop.charge(game.graph.size() as u64 / 2);
        for gate in game.gates() {
            self.words[gate.index()] = game.graph.word_of(gate, &self.words).unwrap_or(0);
        }
        let goal = game.goal(game.player(1));
        goal.mask(self.words[goal.node().index()])
    }

    /// By play: the two-input gates that are left of the matrix once the inner move is put in.
    fn copy_sizes(&self, game: &Game, stop: &Stop) -> [u32; 64] {
        let graph = &game.graph;
        stop.charge(graph.size() as u64);
        // By edge: the plays in which it holds whatever the outer move is.
        let mut sure = vec![0; 2 * graph.len()];
        let at = |edge: Edge| edge.code() as usize;
        for &variable in &game.blocks[1].variables {
            let word = self.words[variable.index()];
            (sure[at(variable.is(true))], sure[at(variable.is(false))]) = (word, !word);
        }
        for gate in game.gates() {
            let (mut all, mut any) = (u64::MAX, 0);
            for &operand in graph.operands(gate) {
                (all, any) = (all & sure[at(operand)], any | sure[at(!operand)]);
            }
            (sure[at(gate.is(true))], sure[at(gate.is(false))]) = (all, any);
        }
        let open = |edge: Edge| !(sure[at(edge)] | sure[at(!edge)]);
        let (mut reached, mut counter) = (vec![0; graph.len()], Counter::default());
        reached[game.matrix.node().index()] = open(game.matrix);
        for gate in game.gates().rev() {
            let (plays, mut has_operand) = (reached[gate.index()], 0);
            for &operand in graph.operands(gate) {
                let kept = plays & open(operand);
                reached[operand.node().index()] |= kept;
                counter.add(kept & has_operand);
                has_operand |= kept;
            }
        }
        std::array::from_fn(|play| counter.get(play))
    }
}

/// One number for each play. Word `i` holds bit `i` of all of them.
#[derive(Default)]
struct Counter([u64; 32]);

impl Counter {
    fn add(&mut self, mut carry: u64) {
        for word in &mut self.0 {
            if carry == 0 {
                return;
            }
            (*word, carry) = (*word ^ carry, *word & carry);
        }
    }

    fn get(&self, play: usize) -> u32 {
        self.0.iter().rev().fold(0, |sum, word| 2 * sum + (word >> play & 1) as u32)
    }
}
