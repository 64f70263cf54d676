//! The formula "the system can stay in the winning region", whose certificate is a controller.

use qbf_core::Options;
use qbf_graph::Edge;
use qcir_parse::Formula;
use qcir_parse::Quantifier::{Exists, Forall};

use super::SafetyGame;
use super::region::{self, Outcome, Region};
use crate::circuit::{Circuit, replace};
use crate::query::{Budget, Query};
use crate::{Controller, Error, Verdict};

/// A way to say that the system can stay in the winning region `W`. Below, `l` are the latches,
/// `u` the environment's inputs, `c` the system's, and `T` ties `l'` to the next state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// `∀ l,u ∃ c. W(l) → ¬error ∧ W(next state)`, which is true. Controllers come from this one.
    Direct,
    /// `∀ l,u ∃ c,l'. W(l) → T ∧ W(l')`, which is true. The error is one more latch.
    Skolem,
    /// `∃ l,u ∀ c ∃ l'. W(l) ∧ T ∧ ¬W(l')`, which is false.
    Herbrand,
}

struct Encoding {
    query: Query,
    matrix: Edge,
    /// The environment's inputs and the latches.
    seen: Vec<Edge>,
    controls: Vec<Edge>,
}

impl SafetyGame {
    /// A verified controller, or `None` if the game is unrealizable.
    pub fn synthesize(&self, options: &Options) -> Result<Option<Controller>, Error> {
        let budget = Budget::new(options);
        let game = self.with_fouls(&budget)?;
        let Some(region) = Region::of(&game, &budget)? else { return Ok(None) };
        game.controller(&region, &budget).map(Some)
    }

    /// A verified circuit of whichever player wins. The environment's takes longer to find than
    /// the bare answer of [`Self::synthesize`].
    pub fn decide(&self, options: &Options) -> Result<Verdict, Error> {
        let budget = Budget::new(options);
        let game = self.with_fouls(&budget)?;
        Ok(match region::solve(&game, true, &budget)? {
            Outcome::Won(region) => Verdict::Realizable {
                controller: game.controller(&region, &budget)?,
                states: None,
                is_smallest: false,
            },
            Outcome::Lost(attack) => {
                let attack = attack.expect("it was asked for");
                Verdict::Unrealizable { strategy: game.counter_strategy(&attack, &budget)? }
            }
        })
    }

    fn controller(&self, region: &Region, budget: &Budget) -> Result<Controller, Error> {
        let Encoding { query, matrix, seen, controls } = self.encode(region, Form::Direct);
        let skolem = query.solve(matrix, budget)?;
        let skolem =
            skolem.ok_or_else(|| Error::unverified("the winning region cannot be kept"))?;
        let mut strategy = Circuit::default();
        let inputs = strategy.add_inputs(seen.len());
        strategy.outputs = skolem.apply(&mut strategy.aig, replace(&seen, &inputs), &controls);
        let invariant = region.contains(&mut strategy.aig, &inputs[self.move_count()..]);
        self.verified_solution(&strategy, invariant, budget)
    }

    /// The formula over the winning region, or `None` if the game is unrealizable.
    pub fn region_formula(&self, form: Form, options: &Options) -> Result<Option<Formula>, Error> {
        let budget = Budget::new(options);
        let game = self.with_fouls(&budget)?;
        let encoding = Region::of(&game, &budget)?.map(|region| game.encode(&region, form));
        Ok(encoding.map(|encoding| encoding.query.formula(encoding.matrix)))
    }

    fn encode(&self, region: &Region, form: Form) -> Encoding {
        let environment = if form == Form::Herbrand { Exists } else { Forall };
        let mut query = Query::default();
        let state = query.word(environment, "l", self.circuit.latches.len());
        let moves = query.word(environment, "u", self.move_count());
        let controls = query.word(!environment, "c", self.control_count());
        let (mut next, mut error) = self.step(&mut query.aig, &state, &moves, &controls);
        let mut transition = Edge::TRUE;
        if form != Form::Direct {
            next.push(error);
            let primed = query.word(Exists, "next", next.len());
            transition = query.aig.equal(&primed, &next);
            (next, error) = (primed[..state.len()].to_vec(), primed[state.len()]);
        }
        let aig = &mut query.aig;
        let (before, after) = (region.contains(aig, &state), region.contains(aig, &next));
        let stays = aig.and(!error, after);
        let matrix = if form == Form::Herbrand {
            aig.all([before, transition, !stays])
        } else {
            let good = aig.and(transition, stays);
            aig.or(!before, good)
        };
        Encoding { query, matrix, seen: [moves, state].concat(), controls }
    }
}
