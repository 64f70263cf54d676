//! The table of engines: what runs, on which games, and with what share of the time.

use std::sync::Arc;

use qcir_parse::Quantifier;

use crate::budgets::SMALL_BLOCK;
use crate::engine::abstraction::Abstraction;
use crate::engine::diagrams::Diagrams;
use crate::engine::exhaustion::{Exhausting, MAX_EXHAUSTED};
use crate::engine::expansion::Expansion;
use crate::engine::interface::Engine;
use crate::engine::pinning::Pinning;
use crate::engine::sampling::{Sampling, compares_words};
use crate::engine::simplification::Simplification;
use crate::engine::trivial::TrivialWins;
use crate::game::{Block, Game, Outer, Version};
use crate::limits::Limits;
use crate::options::{Options, Refinement, Technique};

/// A task's first share of the time, in percent of the leading search's. All shares grow towards 100.
pub(super) const FULL: u64 = 100;
/// For an engine that suits the game's shape.
pub(super) const LARGE: u64 = 70;
/// For one that wins now and then.
pub(super) const MODEST: u64 = 5;
/// For one that seldom wins, or only early. It is too little to be missed.
const SMALL: u64 = 2;

/// Starts an attempt, of which the first has the number 0.
type Start = fn(&Arc<Version>, &Options, u32) -> Box<dyn Engine>;

pub(super) struct Row {
    pub name: &'static str,
    /// Its share on a version. `None` where it does not apply.
    pub share: fn(&Version, &Options) -> Option<u64>,
    pub start: Start,
    /// Whether its attempts rely on luck, and are ended after a growing time to try another seed.
    pub restarts: bool,
}

/// The search that is never given up. It can finish any game, so every version has it.
pub(super) const SEARCH: &Row = named("search");
pub(super) const SIMPLIFICATION: &Row = named("simplification");
pub(super) const PINNING: &Row = named("pinning");
const TWIN: &Row = named("twin");
const ANNEALING: &Row = named("annealing");
const SAMPLING: &Row = named("sampling");
const EXTREMES: &Row = named("extremes");
const PROJECT: &Row = named("project");
const REPAIR: &Row = named("repair");
const EXPANSION: &Row = named("expansion");
/// The rows that do without a SAT solver, and so may get past a call that holds up the search.
pub(super) const WITHOUT_SAT: [&Row; 2] = [named("diagrams"), named("exhaustion")];
pub(super) const WORDS: &Row = named("words");

/// A name that is not in the table fails the build.
const fn named(name: &str) -> &'static Row {
    let mut position = 0;
    while !TABLE[position].name.eq_ignore_ascii_case(name) {
        position += 1;
    }
    &TABLE[position]
}

pub(super) static TABLE: &[Row] = &[
    Row {
        name: "search",
        share: |version, options| {
            Some(if is_synthesis(version, options) { 2 * MODEST } else { FULL })
        },
        start: |version, options, _| Box::new(Abstraction::new(version, options.clone())),
        restarts: false,
    },
    Row {
        name: "simplification",
        share: |version, _| (!version.game.matrix.is_constant()).then_some(SMALL),
        start: |version, options, attempt| {
            Box::new(Simplification::again(version, options, attempt))
        },
        restarts: false,
    },
    Row {
        name: "pinning",
        share: |version, _| (version.outer == Outer::Frozen).then_some(LARGE),
        start: |version, options, _| Box::new(Pinning::new(version, options)),
        restarts: false,
    },
    Row {
        name: "twin",
        share: |version, options| {
            let is_wanted = options.threads > 1 && !is_synthesis(version, options);
            member(version, options, [LARGE; 2]).filter(|_| is_wanted)
        },
        start: |version, options, _| search(version, options, 1, options.refine),
        restarts: false,
    },
    Row {
        name: "annealing",
        share: |version, options| sampling(version, options, Technique::Annealing, [1, MODEST]),
        start: |version, options, _| Box::new(Sampling::by_annealing(version, options)),
        restarts: false,
    },
    Row {
        name: "sampling",
        share: |version, options| sampling(version, options, Technique::Sampling, [MODEST, FULL]),
        start: |version, options, _| Box::new(Sampling::by_copies(version, options)),
        restarts: false,
    },
    Row {
        name: "extremes",
        share: |version, options| sampling(version, options, Technique::Extremes, [SMALL, MODEST]),
        start: |version, options, _| Box::new(Sampling::by_extremes(version, options)),
        restarts: false,
    },
    Row {
        name: "plain",
        share: |version, options| member(version, options, [SMALL, MODEST]),
        start: |version, options, _| {
            // These two are what most often leads the leading search astray.
            let mut options = options.clone();
            options.disabled.extend([Technique::KillerMoves, Technique::Improving]);
            // In a long game, the leading search waits for more proof of a function than it gets.
            // Guesses fit best if all moves start from false, which other seeds would upset.
            if version.game.blocks.len() > 3 && options.uses(Technique::Functions) {
                (options.refine, options.seed) = (Refinement::Functions, 0);
            }
            Box::new(Abstraction::new(version, options))
        },
        restarts: false,
    },
    Row {
        name: "project",
        share: |version, options| member(version, options, [SMALL, 1]),
        start: |version, options, attempt| search(version, options, attempt, Refinement::Project),
        restarts: true,
    },
    Row {
        name: "repair",
        share: |version, options| member(version, options, [SMALL, 1]),
        start: |version, options, attempt| search(version, options, attempt, Refinement::Repair),
        restarts: true,
    },
    Row {
        name: "reseeding",
        share: |version, options| member(version, options, [SMALL, MODEST]),
        start: |version, options, attempt| {
            let mut options = options.clone();
            options.disabled.extend((attempt % 4 < 2).then_some(Technique::PartialModels));
            let refinements = [Refinement::Substitute, Refinement::Justify];
            search(version, &options, attempt, refinements[attempt as usize % 2])
        },
        restarts: true,
    },
    Row {
        name: "expansion",
        share: |version, options| {
            let game = plain(version)?;
            let (technique, share) = match game.blocks.len() {
                2 => (Technique::Instantiation, 1),
                3 => (Technique::Lookahead, LARGE),
                _ => (Technique::Instantiation, SMALL),
            };
            let is_sure = game.blocks.len() > 2 && has_small_expansion(game);
            options.uses(technique).then_some(if is_sure { FULL } else { share })
        },
        start: |version, options, _| Box::new(Expansion::new(version, options)),
        restarts: false,
    },
    Row {
        name: "diagrams",
        share: |version, options| {
            let is_shallow = version.game.blocks.len() == 2 || lone_block(version).is_some();
            // Sampling tries a diagram itself, once it has a candidate to prove.
            let share = if is_synthesis(version, options) { 1 } else { MODEST };
            (is_shallow && options.uses(Technique::Diagrams)).then_some(share)
        },
        start: |version, options, attempt| Box::new(Diagrams::new(version, options, attempt)),
        restarts: false,
    },
    Row {
        name: "exhaustion",
        share: |version, options| {
            let fits = lone_block(version)?.variables.len() <= MAX_EXHAUSTED;
            (fits && options.uses(Technique::Exhaustion)).then_some(LARGE)
        },
        start: |version, options, _| Box::new(Exhausting::new(version, options)),
        restarts: false,
    },
    Row {
        name: "trivial-wins",
        share: |version, options| {
            let blocks = version.game.blocks.len();
            let share = if blocks > 2 { MODEST } else { SMALL };
            (blocks > 1 && options.uses(Technique::TrivialWins)).then_some(share)
        },
        start: |version, options, _| Box::new(TrivialWins::new(version, options)),
        restarts: false,
    },
    Row {
        name: "words",
        share: |version, options| {
            version.guesses.as_ref()?;
            Some(if is_synthesis(version, options) { 2 * MODEST } else { FULL })
        },
        start: |version, options, _| {
            let mut options = options.clone();
            options.disabled.extend([Technique::Improving, Technique::Postponing]);
            search(version, &options, 0, Refinement::Substitute)
        },
        restarts: false,
    },
];

/// The game, if it has two players and no pins are waiting to be put in.
fn plain(version: &Version) -> Option<&Game> {
    Some(&version.game).filter(|game| game.blocks.len() > 1 && version.outer != Outer::Frozen)
}

/// The game's block, if it has only one and no pins are waiting to be put in.
fn lone_block(version: &Version) -> Option<&Block> {
    let [block] = &version.game.blocks[..] else { return None };
    (version.outer != Outer::Frozen).then_some(block)
}

/// The share of a further member of the portfolio of searches, for up to three blocks and for more.
/// There are none if the user has chosen how to search, and none of them suits synthesis.
fn member(version: &Version, options: &Options, shares: [u64; 2]) -> Option<u64> {
    let is_wanted = options.uses(Technique::Restarts) && options.refine == Refinement::Auto;
    let game = plain(version).filter(|_| is_wanted)?;
    Some(if is_synthesis(version, options) {
        1
    } else {
        shares[usize::from(game.blocks.len() > 3)]
    })
}

/// The share of an engine that samples counterexamples: the usual one, and that for a goal that
/// compares words.
fn sampling(
    version: &Version,
    options: &Options,
    technique: Technique,
    shares: [u64; 2],
) -> Option<u64> {
    let game = plain(version).filter(|game| game.blocks.len() == 2 && options.uses(technique))?;
    Some(shares[usize::from(compares_words(game))])
}

/// The share that a row has on trial by this time, and up to how many ticks, given its first `share`.
/// The least share marks a game that the row does not suit.
///
/// `project` first gets enough to show that it is promising. It, `repair` and `sampling` often win
/// soon if at all, so they get a longer trial once the search has run for a good part of a second.
/// `annealing` and `words` are like that on synthesis, where they start at once. The engines that
/// copy the goal decide some games with a few copies, however long the search would take.
pub(super) fn trial(row: &Row, share: u64, clock: u64, limits: &Limits) -> (u64, u64) {
    let is_among = |rows: &[&Row]| share >= SMALL && rows.iter().any(|it| it.name == row.name);
    if is_among(&[ANNEALING, WORDS]) {
        (LARGE, 8 * limits.head_start)
    } else if is_among(&[PROJECT, REPAIR, SAMPLING]) && clock > 8 * limits.head_start {
        (LARGE, 2 * limits.head_start)
    } else if is_among(&[PROJECT]) {
        (LARGE, limits.turn)
    } else if is_among(&[EXPANSION]) {
        (8 * MODEST, limits.head_start)
    } else if is_among(&[SAMPLING, EXTREMES]) {
        (8 * MODEST, limits.turn)
    } else {
        (share, 0)
    }
}

/// The ticks for which a row has a large share while its engine is promising. In a long game,
/// `repair` shows promise more often than it helps, but it wins soon where it does.
pub(super) fn favour(row: &Row, limits: &Limits) -> u64 {
    if row.name == REPAIR.name { 6 * limits.head_start } else { u64::MAX }
}

/// The share of a row during a race. The leading search's counterexamples are whatever the SAT solver
/// finds, and so are seldom the best.
pub(super) fn share_in_race(row: &Row) -> Option<u64> {
    let shares = [(SAMPLING, FULL), (EXTREMES, FULL), (PROJECT, 4 * MODEST), (SEARCH, 4 * MODEST)];
    shares.into_iter().find(|(it, _)| it.name == row.name).map(|(_, share)| share)
}

/// Whether sampling takes the lead. It finds the same refutations there as the search would.
fn is_synthesis(version: &Version, options: &Options) -> bool {
    sampling(version, options, Technique::Sampling, [0, FULL]) == Some(FULL)
}

fn search(
    version: &Arc<Version>,
    options: &Options,
    attempt: u32,
    refine: Refinement,
) -> Box<dyn Engine> {
    let seed = options.seed.wrapping_add(attempt.into());
    Box::new(Abstraction::new(version, Options { refine, seed, ..options.clone() }))
}

/// Whether one player has so few variables that a copy of the goal for each of its moves would fit
/// into some hundred megabytes. Expansion is then sure to end.
fn has_small_expansion(game: &Game) -> bool {
    let count = |player| -> usize {
        let blocks = game.blocks.iter().filter(|block| block.player == player);
        blocks.map(|block| block.variables.len()).sum()
    };
    let fewest = count(Quantifier::Exists).min(count(Quantifier::Forall));
    fewest <= SMALL_BLOCK && fewest + game.graph.size().ilog2() as usize <= 23
}

/// What runs on a version if the user has chosen one engine, given the rows that apply to it.
pub(super) fn alone(name: &str, applying: &[(&'static Row, u64)]) -> Vec<(&'static Row, u64)> {
    let find = |name: &str| applying.iter().map(|&(row, _)| row).find(|row| row.name == name);
    let chosen = find(name).or(find(PINNING.name)).unwrap_or(SEARCH);
    // These two need never come to an end, so the search runs beside them.
    let beside = [SIMPLIFICATION.name, ANNEALING.name].contains(&chosen.name).then_some(SEARCH);
    [chosen].into_iter().chain(beside).map(|row| (row, FULL)).collect()
}

/// The names that [`Options::engine`] takes.
pub fn engine_names() -> impl Iterator<Item = &'static str> {
    TABLE.iter().map(|row| row.name)
}

/// The engine of a cluster's worker with this number, from 1 on. The rows that need no pins, threads
/// or words are handed out in turn. Those that run the leading search come last, as worker 0 has it.
pub(crate) fn rival(number: u64) -> &'static str {
    let last = [ANNEALING.name, SIMPLIFICATION.name, SEARCH.name];
    let is_early =
        |name: &&str| !last.contains(name) && ![PINNING.name, TWIN.name, WORDS.name].contains(name);
    let rows: Vec<_> = engine_names().filter(is_early).chain(last).collect();
    rows[(number - 1) as usize % rows.len()]
}
