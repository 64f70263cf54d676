//! The QBF encoding: there is a strategy such that every sequence of markings, as far as it is a
//! run under that strategy, is winning, and repeats a marking if it reaches the bound.

use std::ops::Range;

use indexmap::IndexMap;
use qbf_core::Options;
use qcir_parse::{Builder, Formula, Lit, Quantifier, Var};

use crate::budget::Budget;
use crate::gates::{all, any, at_most_one};
use crate::safeness::ensure_safe;
use crate::unfold::Unfolding;
use crate::{Error, Game, Memory, limits};

/// The formula that is true if the game has a winning strategy with this much memory, under which
/// every run of `steps` markings repeats one.
pub fn encode(game: &Game, steps: usize, memory: Memory) -> Result<Formula, Error> {
    encode_with(game, steps, memory, &Options::default())
}

/// The same as [`encode`], but it stops at the time limit of `options`, or when that is cancelled.
pub fn encode_with(
    game: &Game,
    steps: usize,
    memory: Memory,
    options: &Options,
) -> Result<Formula, Error> {
    let budget = Budget::new(options);
    ensure_safe(game, &budget)?;
    let unfolding = Unfolding::new(game, memory, steps, &budget)?;
    Ok(Encoding::new(&unfolding, steps, Goal::Win, &budget)?.formula)
}

/// What the formula asks of a strategy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    /// No flaw within the bound, and no run that needs a larger one. True is final.
    Win,
    /// The same for a game whose runs all end. No marking repeats there, so the formula needs no
    /// comparison of each pair of markings.
    Finish,
    /// Only no flaw within the bound. False holds for every larger bound too.
    Survive,
}

/// A formula and what its variables mean.
#[derive(Clone, Debug)]
pub(crate) struct Encoding {
    pub formula: Formula,
    /// By choice of the unfolding.
    pub allow: Vec<Var>,
    /// By event, token produced and copy on which it may land; empty where there is just one.
    pub route: Vec<Vec<Vec<Var>>>,
    /// By step and copy.
    pub marked: Vec<Vec<Var>>,
}

impl Encoding {
    pub fn new(
        unfolding: &Unfolding,
        steps: usize,
        goal: Goal,
        budget: &Budget,
    ) -> Result<Self, Error> {
        // In the exact unfolding no marking ever repeats.
        let loops = goal == Goal::Win && unfolding.memory != Memory::Exact;
        check_size(unfolding, steps, loops)?;
        let mut encoder = Encoder::declare(unfolding, steps, budget)?;
        let mut conditions = encoder.routes_are_functions();
        let mut sequence = encoder.initial();
        for step in 0..steps {
            budget.check()?;
            let (enabled, can) = encoder.activity(step);
            let mut win = encoder.win(step, &enabled, &can);
            if step + 1 == steps && goal != Goal::Survive {
                let repeats = if loops { encoder.repeats(budget)? } else { encoder.builder.or([]) };
                win = encoder.builder.and([win, repeats]);
            }
            conditions.push(encoder.builder.or([!sequence, win]));
            if step + 1 < steps {
                let flow = encoder.flow(step, &can);
                sequence = encoder.builder.and([sequence, flow]);
            }
        }
        let Encoder { mut builder, allow, route, marked, .. } = encoder;
        let output = builder.and(conditions);
        Ok(Self { formula: builder.finish(output), allow, route, marked })
    }
}

fn check_size(unfolding: &Unfolding, steps: usize, loops: bool) -> Result<(), Error> {
    if steps == 0 {
        return Err(Error::Parameter(
            "a run has at least one marking, so -n must be 1 or more".into(),
        ));
    }
    let Unfolding { game, net, choices, place_names, .. } = unfolding;
    let places = net.original.len() + 1;
    let comparisons = if loops { (steps / 2).saturating_mul(places) } else { 0 };
    let bad: usize = game.bad_markings.iter().map(Vec::len).sum();
    let landings = net.events.iter().flat_map(|event| &event.post).map(Range::len);
    let routes: usize = landings.filter(|&copies| copies > 1).sum();
    let arcs: usize = net.events.iter().map(|event| event.pre.len() + event.post.len()).sum();
    // Operands and the bytes of names take room too, though less than gates.
    let name_bytes: usize = place_names.iter().map(String::len).sum();
    let extras = routes + arcs / 4 + name_bytes / 256;
    let per_step = comparisons.saturating_add(3 * places + 5 * net.events.len() + bad + extras);
    let most = limits::gates();
    if per_step.saturating_mul(steps).saturating_add(4 * (choices.len() + routes)) > most {
        return Err(Error::TooLarge(format!(
            "the formula for -n {steps} -b {} has more than {most} gates; lower a bound",
            unfolding.memory
        )));
    }
    Ok(())
}

struct Encoder<'a> {
    unfolding: &'a Unfolding,
    builder: Builder,
    allow: Vec<Var>,
    route: Vec<Vec<Vec<Var>>>,
    marked: Vec<Vec<Var>>,
}

impl<'a> Encoder<'a> {
    fn declare(unfolding: &'a Unfolding, steps: usize, budget: &Budget) -> Result<Self, Error> {
        let Unfolding { game, net, choices, place_names: names, .. } = unfolding;
        let mut builder = Builder::new();
        let mut exists = |name: String| builder.var(Quantifier::Exists, name);
        let mut allow = Vec::new();
        for (index, &(copy, transition)) in choices.iter().enumerate() {
            let transition = &game.transitions[transition].name;
            allow.push(exists(format!("allow{index}_{}_{transition}", names[copy])));
        }
        let mut route = Vec::new();
        for (index, event) in net.events.iter().enumerate() {
            let landing = |copies: &Range<usize>| {
                let open = copies.clone().filter(|_| copies.len() > 1);
                open.map(|copy| exists(format!("route{index}_{}", names[copy]))).collect()
            };
            route.push(event.post.iter().map(landing).collect());
        }
        let marking = |step| {
            let var = |name| builder.var(Quantifier::Forall, format!("at{step}_{name}"));
            budget.check().map(|()| names.iter().map(var).collect())
        };
        let marked = (1..=steps).map(marking).collect::<Result<_, _>>()?;
        Ok(Self { unfolding, builder, allow, route, marked })
    }

    fn routes_are_functions(&mut self) -> Vec<Lit> {
        let mut conditions = Vec::new();
        for copies in self.route.iter().flatten().filter(|copies| !copies.is_empty()) {
            let copies: Vec<_> = copies.iter().map(|&var| Lit::from(var)).collect();
            conditions.push(at_most_one(&mut self.builder, &copies));
            conditions.push(self.builder.or(copies));
        }
        conditions
    }

    fn initial(&mut self) -> Lit {
        let initial = &self.unfolding.net.initial;
        let value = |(copy, var): (usize, &Var)| var.lit(initial.binary_search(&copy).is_ok());
        self.builder.and(self.marked[0].iter().enumerate().map(value))
    }

    /// For each event, whether it is enabled, and whether it is enabled and allowed.
    fn activity(&mut self, step: usize) -> (Vec<Lit>, Vec<Lit>) {
        let events = self.unfolding.net.events.iter().zip(&self.unfolding.guards);
        events
            .map(|(event, guards)| {
                let tokens = event.pre.iter().map(|&copy| self.marked[step][copy].into());
                let enabled = all(&mut self.builder, tokens.collect());
                let allowed = guards.iter().map(|&choice| self.allow[choice].into());
                (enabled, all(&mut self.builder, allowed.chain([enabled]).collect()))
            })
            .unzip()
    }

    /// No bad place or marking, no nondeterminism and no deadlock.
    fn win(&mut self, step: usize, enabled: &[Lit], can: &[Lit]) -> Lit {
        let mut conditions = Vec::new();
        for (copy, consumers) in self.unfolding.consumers.iter().enumerate() {
            let place = self.unfolding.place(copy);
            if place.bad {
                conditions.push(self.marked[step][copy].lit(false));
            }
            // Two events of one transition are never enabled together.
            let mut by_transition = IndexMap::<usize, Vec<Lit>>::new();
            for &event in consumers {
                let transition = self.unfolding.net.events[event].transition;
                by_transition.entry(transition).or_default().push(can[event]);
            }
            if !place.environment && by_transition.len() > 1 {
                let options = by_transition.into_values().map(|lits| any(&mut self.builder, lits));
                let options: Vec<_> = options.collect();
                conditions.push(at_most_one(&mut self.builder, &options));
            }
        }
        let Unfolding { game, net, .. } = self.unfolding;
        let mut copies = vec![Vec::new(); game.places.len()];
        net.original
            .iter()
            .zip(&self.marked[step])
            .for_each(|(&place, &var)| copies[place].push(var.into()));
        for bad in &game.bad_markings {
            let marked =
                bad.iter().map(|&place| any(&mut self.builder, copies[place].clone())).collect();
            conditions.push(!all(&mut self.builder, marked));
        }
        let ended = self.builder.and(enabled.iter().map(|&lit| !lit));
        conditions.push(self.builder.or(can.iter().copied().chain([ended])));
        self.builder.and(conditions)
    }

    /// Some allowed event turns the marking of this step into the next.
    fn flow(&mut self, step: usize, can: &[Lit]) -> Lit {
        let unchanged = self.equalities(step, step + 1);
        let frame = Frame::new(&mut self.builder, unchanged);
        let next = &self.marked[step + 1];
        let mut firings = Vec::new();
        for (index, event) in self.unfolding.net.events.iter().enumerate() {
            let mut effects = vec![can[index]];
            let mut touched = Vec::new();
            for (copies, route) in event.post.iter().zip(&self.route[index]) {
                touched.extend(copies.clone());
                if route.is_empty() {
                    effects.push(next[copies.start].into());
                }
                for (copy, &lands) in copies.clone().zip(route) {
                    effects.push(!self.builder.xor(next[copy].into(), lands.into()));
                }
            }
            let emptied = event.pre.iter().filter(|copy| !touched.contains(copy));
            effects.extend(emptied.map(|&copy| next[copy].lit(false)));
            touched.extend(&event.pre);
            frame.all_but(touched, &mut effects);
            firings.push(self.builder.and(effects));
        }
        self.builder.or(firings)
    }

    /// Two of the markings are the same.
    fn repeats(&mut self, budget: &Budget) -> Result<Lit, Error> {
        let mut pairs = Vec::new();
        for later in 1..self.marked.len() {
            budget.check()?;
            for earlier in 0..later {
                let equalities = self.equalities(earlier, later);
                pairs.push(self.builder.and(equalities));
            }
        }
        Ok(self.builder.or(pairs))
    }

    fn equalities(&mut self, one: usize, other: usize) -> Vec<Lit> {
        let pairs = self.marked[one].iter().zip(&self.marked[other]);
        pairs.map(|(&left, &right)| !self.builder.xor(left.into(), right.into())).collect()
    }
}

/// The conditions "this place does not change", in a balanced tree of conjunctions that all events
/// share. An event then names a logarithmic number of nodes, and not every place it leaves alone.
struct Frame {
    /// The leaves first; node `i` of a level joins nodes `2i` and `2i + 1` of the level before.
    levels: Vec<Vec<Lit>>,
}

impl Frame {
    fn new(builder: &mut Builder, leaves: Vec<Lit>) -> Self {
        let mut levels = vec![leaves];
        while let Some(level) = levels.last().filter(|level| level.len() > 2) {
            levels.push(level.chunks(2).map(|pair| all(builder, pair.to_vec())).collect());
        }
        Self { levels }
    }

    /// Adds nodes that cover exactly the leaves outside `touched`, which must not be empty.
    fn all_but(&self, mut touched: Vec<usize>, out: &mut Vec<Lit>) {
        touched.sort_unstable();
        for level in &self.levels {
            touched.dedup();
            let siblings = touched.iter().map(|node| node ^ 1);
            let untouched = siblings.filter(|node| touched.binary_search(node).is_err());
            out.extend(untouched.filter_map(|node| level.get(node)));
            touched.iter_mut().for_each(|node| *node /= 2);
        }
    }
}
