//! Proves a goal along hints, in stages that each assume the goal of the stage before.
//!
//! Every lemma is proved from earlier ones only. So the lists are independent jobs, and if all
//! succeed, all lemmas hold.

use std::sync::atomic::{AtomicBool, Ordering};

use super::claim::Claim;
use super::graph::{Edge, Graph};
use super::{Limits, windows};

#[derive(Default)]
pub(crate) struct Hints {
    /// The last one has the real goal.
    pub stages: Vec<Stage>,
    /// The outputs of the certificate.
    pub functions: Vec<Edge>,
    /// By input: the position of its block.
    pub blocks: Vec<usize>,
}

/// The claim that a goal holds wherever that of the stage before does.
#[derive(Clone, Default)]
pub(crate) struct Stage {
    /// `None` for the real goal.
    pub goal: Option<Edge>,
    pub lemmas: Vec<Lemma>,
    /// In order. Each ends where the next starts.
    pub lists: Vec<List>,
}

/// The claim that a conjunction implies the goal.
#[derive(Clone, Default)]
pub(crate) struct Lemma {
    pub cube: Vec<Edge>,
    /// For a guard: the earlier lemma that its move satisfies, if that is not the goal itself.
    pub core: Option<usize>,
}

impl Lemma {
    /// The cube if it is one edge, as a guard is.
    pub fn single(&self) -> Option<Edge> {
        (self.cube.len() == 1).then(|| self.cube[0])
    }
}

pub(super) fn singles(lemmas: &[Lemma]) -> impl Iterator<Item = Edge> {
    lemmas.iter().filter_map(Lemma::single)
}

/// Lemmas that are proved in the same way.
#[derive(Clone)]
pub(crate) struct List {
    pub start: usize,
    pub method: Method,
}

#[derive(Clone)]
pub(crate) enum Method {
    /// By search, from these lemmas, all of which come before the list.
    Refutations { premises: Vec<usize> },
    /// By putting in the move that the guard selects. The moves are made from these gates.
    Moves { choices: Vec<Edge> },
}

fn choices(lists: &[List]) -> impl Iterator<Item = Edge> {
    lists.iter().flat_map(|list| match &list.method {
        Method::Moves { choices } => choices.iter().copied(),
        Method::Refutations { .. } => [].iter().copied(),
    })
}

impl Stage {
    /// The next lemmas are proved by this method.
    pub fn begin_list(&mut self, method: Method) {
        let start = self.lemmas.len();
        self.lists.pop_if(|empty| empty.start == start);
        self.lists.push(List { start, method });
    }

    /// A lemma without conditions is the stage's claim, and nothing after it is needed.
    fn conclusion(&self) -> Option<usize> {
        self.lemmas.iter().position(|lemma| lemma.cube.iter().all(|&edge| edge == Edge::TRUE))
    }
}

/// Whether the stages were all proved, and with them that the real goal holds for all inputs.
pub(super) fn prove(graph: &Graph, real_goal: Edge, hints: &Hints, limits: &Limits) -> bool {
    let stages = &hints.stages;
    let has_lists = stages.iter().any(|stage| !stage.lists.is_empty());
    let goal_of = |stage: &Stage| stage.goal.unwrap_or(real_goal);
    // A job is a stage and one of its lists, or `None` for all that is in no list.
    let jobs = stages.iter().enumerate().flat_map(|(position, stage)| {
        (0..stage.lists.len()).map(Some).chain([None]).map(move |list| (position, list))
    });
    let run = |&(position, list): &(usize, Option<usize>)| {
        let (earlier, stage) = (&stages[..position], &stages[position]);
        let conclusion = stage.conclusion();
        let end = conclusion.map_or(stage.lemmas.len(), |last| last + 1);
        let start = |list: usize| stage.lists.get(list).map_or(end, |list| list.start.min(end));
        // The moves of outer blocks seldom matter, and choosing them takes most of the graph.
        let outer = earlier.iter().flat_map(|stage| choices(&stage.lists));
        let later = list.map_or(&[][..], |list| &stage.lists[list + 1..]);
        let free: Vec<Edge> = if has_lists {
            outer.chain(choices(later)).collect()
        } else {
            earlier.iter().flat_map(|stage| singles(&stage.lemmas)).collect()
        };
        let claim = Claim {
            graph,
            known: earlier.last().map_or(Edge::TRUE, goal_of),
            goal: goal_of(stage),
            lemmas: &stage.lemmas[..end],
            free: &free,
            limits,
        };
        if !has_lists {
            return windows::prove(&claim, hints, stage.goal.is_none());
        }
        let Some(list) = list else {
            return claim.prove_unlisted(0..start(0)) && (conclusion.is_some() || claim.conclude());
        };
        let range = start(list)..start(list + 1);
        match &stage.lists[list].method {
            _ if range.is_empty() => true,
            Method::Refutations { premises } => claim.prove_refutations(range, premises),
            Method::Moves { .. } => claim.prove_guards(range),
        }
    };
    // After one failure the other jobs are of no use.
    let has_failed = AtomicBool::new(false);
    let try_job = |job: &_| {
        if has_failed.load(Ordering::Relaxed) || limits.expired() || !run(job) {
            has_failed.store(true, Ordering::Relaxed);
        }
    };
    stages.last().is_some_and(|last| goal_of(last) == real_goal) && {
        limits.map(&jobs.collect::<Vec<_>>(), try_job);
        !has_failed.into_inner()
    }
}
