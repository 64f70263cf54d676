//! Bounded synthesis from universal co-Büchi automata, after Finkbeiner and Schewe, and its
//! interplay with the parity game, which gives final verdicts.

mod encode;
mod families;

use std::borrow::Cow;
use std::ops::RangeInclusive;
use std::time::{Duration, Instant};

use qbf_core::Options;
use qcir_parse::Formula;

use self::encode::Encoding;
use crate::automaton::Player;
use crate::circuit::Circuit;
use crate::omega::Omega;
use crate::parity::{Attempt, Win};
use crate::query::Budget;
use crate::{Automaton, Controller, Error, Semantics};

/// The steps for an automaton's parity game, before and after the search for a small machine. The
/// first take a fraction of a second, and the second some tens of seconds.
const PARITY_GAME_STEPS: [usize; 2] = [200_000, 30_000_000];
/// The time for the first of them, since steps on large diagrams are slow.
const QUICK_PARITY_GAME: Duration = Duration::from_millis(500);
/// The time for determinising beside a bounded search, if that took less so far. The search will
/// give an answer, and the user should not wait much longer for a better one.
const LATE_DETERMINIZING: Duration = Duration::from_secs(3);
/// The time to look for a smaller machine than the game's. Later sizes seldom end at all.
const MACHINE_SHRINKING: Duration = Duration::from_secs(1);

/// Which machines [`Automaton::decide`] looks for.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Search {
    /// The most states of the system's machine; no bound by default.
    pub max_states: Option<usize>,
    /// How long to look for a smaller machine than the game's; a second by default. With `None`
    /// the machine is a smallest one, unless a limit ends the search.
    pub shrinking: Option<Duration>,
}

impl Default for Search {
    fn default() -> Self {
        Self { max_states: None, shrinking: Some(MACHINE_SHRINKING) }
    }
}

/// Who wins, with a verified circuit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Verdict {
    /// The system wins.
    #[non_exhaustive]
    Realizable {
        /// Its circuit.
        controller: Controller,
        /// For an automaton, the states of the machine.
        states: Option<usize>,
        /// Whether it was shown that fewer states do not suffice.
        is_smallest: bool,
    },
    /// The environment wins, whatever the bound.
    #[non_exhaustive]
    Unrealizable {
        /// A machine that reads what the system sets, and sets what the system reads.
        strategy: Controller,
    },
    /// The system has no machine within the caller's bound, but may have a larger one.
    NoneWithinBound,
}

impl Automaton {
    /// The formula that is true if a machine with this many states meets the specification.
    pub fn formula(&self, semantics: Semantics, states: usize) -> Result<Formula, Error> {
        let budget = Budget::new(&Options::default());
        let buchi =
            Task::new(self, semantics, &budget)?.violations(Player::System, None)?.to_buchi()?;
        Encoding::new(&buchi, semantics, states)
            .map(|encoding| encoding.query.formula(encoding.matrix))
    }

    /// A verified machine of the system, or else one of the environment. If the time runs out while
    /// a smaller machine is sought, the one that is known is the answer.
    pub fn decide(
        &self,
        semantics: Semantics,
        search: Search,
        options: &Options,
    ) -> Result<Verdict, Error> {
        self.decide_and_tell(semantics, search, options, &|_| {})
    }

    /// The same, but `tell` hears of a verified machine before a smaller one is sought. That serves
    /// a caller who cannot wait until the search has noticed its time limit.
    pub fn decide_and_tell(
        &self,
        semantics: Semantics,
        search: Search,
        options: &Options,
        tell: &dyn Fn(&Verdict),
    ) -> Result<Verdict, Error> {
        Task::new(self, semantics, &Budget::new(options))?.decide(search, tell)
    }
}

struct Task<'a> {
    automaton: &'a Automaton,
    /// The system's.
    semantics: Semantics,
    is_deterministic: bool,
    /// Who wins the plays that the automaton accepts.
    seeker: Player,
    budget: &'a Budget,
}

impl<'a> Task<'a> {
    fn new(
        automaton: &'a Automaton,
        semantics: Semantics,
        budget: &'a Budget,
    ) -> Result<Self, Error> {
        let is_deterministic = automaton.omega.is_deterministic(budget)?;
        let seeker = automaton.seeker(is_deterministic)?;
        Ok(Self { automaton, semantics, is_deterministic, seeker, budget })
    }

    /// Most games are small. A large one may still have a small machine, which the formulas find
    /// without determinising, so they get their turn before the game gets all its steps.
    fn decide(&self, search: Search, tell: &dyn Fn(&Verdict)) -> Result<Verdict, Error> {
        let play = |steps, limit| {
            let attempt = Attempt { budget: &self.budget.within(limit), ..self.attempt(steps) };
            attempt.solve(self.seeker, self.semantics)
        };
        let mut sizes = 1..=search.max_states.unwrap_or(usize::MAX);
        let ([quick, thorough], start) = (PARITY_GAME_STEPS, Instant::now());
        match play(quick, Some(QUICK_PARITY_GAME)) {
            Err(Error::TooLarge(_) | Error::Stopped) => self.budget.check()?,
            win => return self.conclude(win?, sizes, search.shrinking, tell),
        }
        if self.seeker == Player::System && !self.is_deterministic {
            // The formulas would need the parity automaton too.
            return self.conclude(play(thorough, None)?, sizes, search.shrinking, tell);
        }
        // Determinising may never end, and neither may the formulas. So they take turns that grow,
        // until one of them is past its size limit and the other gets all the time.
        let violations = self.violations(Player::System, None)?;
        let mut turn = Some(MACHINE_SHRINKING);
        loop {
            let has_rival = match self.smallest(&violations, &mut sizes, turn) {
                Ok(None) if turn.is_some() => true,
                Err(Error::Stopped) if turn.is_some() => self.budget.check().map(|()| true)?,
                Err(Error::TooLarge(_)) if turn.is_some() => false,
                found => return found.map(smallest_verdict),
            };
            let is_limited = has_rival && !self.is_deterministic;
            match play(thorough, is_limited.then(|| LATE_DETERMINIZING.max(start.elapsed()))) {
                Err(Error::TooLarge(_) | Error::Stopped) if sizes.is_empty() => {
                    return Ok(Verdict::NoneWithinBound);
                }
                Err(Error::TooLarge(_)) => turn = None,
                Err(Error::Stopped) => turn = Some(start.elapsed()),
                win => return self.conclude(win?, sizes, search.shrinking, tell),
            }
        }
    }

    /// Verifies the winner's machine, or a smaller one of the system. `sizes` are those within the
    /// caller's bound that are not yet ruled out.
    fn conclude(
        &self,
        win: Win,
        mut sizes: RangeInclusive<usize>,
        shrinking: Option<Duration>,
        tell: &dyn Fn(&Verdict),
    ) -> Result<Verdict, Error> {
        let Win { player, states, machine, complement } = win;
        tracing::info!("the {player:?} wins the game with {states} states");
        let violations = self.violations(player, complement)?;
        if player == Player::Environment {
            return Ok(Verdict::Unrealizable {
                strategy: self.verified(player, &machine, &violations)?,
            });
        }
        if states > *sizes.end() {
            return self.smallest(&violations, &mut sizes, None).map(smallest_verdict);
        }
        let missed = || Error::unverified("the formulas miss a machine that exists");
        if !sizes.contains(&states) {
            return Err(missed());
        }
        // This comes first, so that a limit that ends the search below loses nothing.
        let controller = self.verified(player, &machine, &violations)?;
        let known = |is_smallest| Verdict::Realizable {
            controller: controller.clone(),
            states: Some(states),
            is_smallest,
        };
        tell(&known(false));
        // Without a hurry the same size is tried too, since certificates give smaller circuits.
        let mut sizes = *sizes.start()..=states - usize::from(shrinking.is_some());
        match self.smallest(&violations, &mut sizes, shrinking) {
            Ok(None) if shrinking.is_none() => Err(missed()),
            Ok(None) => Ok(known(true)),
            Err(Error::Stopped | Error::TooLarge(_)) => Ok(known(*sizes.start() == states)),
            found => found.map(smallest_verdict),
        }
    }

    fn attempt(&self, steps: usize) -> Attempt<'a> {
        let Self { automaton, is_deterministic, budget, .. } = *self;
        Attempt { omega: &automaton.omega, is_deterministic, steps, budget }
    }

    /// An automaton for the plays that a player loses, with the inputs and outputs of its machine.
    /// It is as close to the file as possible, since machines are verified against it.
    fn violations(
        &self,
        player: Player,
        complement: Option<Omega>,
    ) -> Result<Cow<'a, Omega>, Error> {
        let omega = &self.automaton.omega;
        let mut violations = match complement {
            _ if player != self.seeker => Cow::Borrowed(omega),
            _ if self.is_deterministic => Cow::Owned(omega.clone().dual()),
            Some(complement) => Cow::Owned(complement),
            None => Cow::Owned(self.attempt(PARITY_GAME_STEPS[1]).complement()?),
        };
        if player == Player::Environment {
            let Omega { inputs, outputs, .. } = violations.to_mut();
            std::mem::swap(inputs, outputs);
        }
        Ok(violations)
    }

    /// The system's verified machine of the first size that has one. The sizes that have none are
    /// taken out of `sizes`, so that a later call goes on from there. `limit` is for the search alone.
    fn smallest(
        &self,
        violations: &Omega,
        sizes: &mut RangeInclusive<usize>,
        limit: Option<Duration>,
    ) -> Result<Option<(usize, Controller)>, Error> {
        let (buchi, budget) = (violations.to_buchi()?, self.budget.within(limit));
        for states in sizes.clone() {
            budget.check()?;
            tracing::info!("trying {states} states");
            let encoding = Encoding::new(&buchi, self.semantics, states)?;
            if let Some(skolem) = encoding.query.solve(encoding.matrix, &budget)? {
                let machine = encoding.machine(&skolem);
                return Ok(Some((states, self.verified(Player::System, &machine, violations)?)));
            }
            sizes.next();
        }
        Ok(None)
    }

    fn verified(
        &self,
        player: Player,
        machine: &Circuit,
        violations: &Omega,
    ) -> Result<Controller, Error> {
        let Automaton { input_names, output_names, .. } = self.automaton;
        let listing = match player {
            Player::System => machine.listing(input_names, output_names),
            Player::Environment => machine.listing(output_names, input_names),
        };
        let controller = Controller::of(&listing, player);
        let written = Circuit::reread(controller.aiger())?;
        violations.verify_avoided(&written, player.semantics(self.semantics), self.budget)?;
        Ok(controller)
    }
}

fn smallest_verdict(found: Option<(usize, Controller)>) -> Verdict {
    found.map_or(Verdict::NoneWithinBound, |(states, controller)| Verdict::Realizable {
        controller,
        states: Some(states),
        is_smallest: true,
    })
}
