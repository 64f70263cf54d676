//! The scheduler with engines that misbehave.

use qbf_graph::{Edge, Encoding, Graph, Node};
use qbf_sat::{Answer, Settings, Stop, Stopped};
use qbf_testing::{brute_force, random_formula};
use qcir_parse::Quantifier;

use super::Scheduler;
use super::table::{FULL, Row, SEARCH};
use crate::engine::interface::{Engine, Outcome, Turn};
use crate::game::{Outer, Pins};
use crate::options::{Options, Technique};
use crate::progress::Progress;
use crate::statistics::Statistics;

/// Its only SAT call is to put 41 pigeons into 40 holes, which no CDCL solver ever finishes.
struct Endless {
    encoding: Encoding,
    turns: u64,
}

impl Endless {
    fn new() -> Self {
        let mut graph = Graph::new([0; 41 * 40]);
        let sits = |pigeon: usize, hole: usize| Node::of_variable(40 * pigeon + hole).is(true);
        let mut encoding = Encoding::new(0, Settings::default());
        for pigeon in 0..41 {
            let homeless: Vec<Edge> = (0..40).map(|hole| !sits(pigeon, hole)).collect();
            encoding.forbid(&graph, &homeless, None);
            for (other, hole) in (0..pigeon).flat_map(|other| (0..40).map(move |it| (other, it))) {
                let both = graph.and2(sits(pigeon, hole), sits(other, hole));
                encoding.forbid(&graph, &[both], None);
            }
        }
        Self { encoding, turns: 0 }
    }
}

impl Engine for Endless {
    fn run(&mut self, turn: &Turn<'_>) -> Result<Outcome, Stopped> {
        self.turns += 1;
        let answer = self.encoding.sat.solve_for(&[], turn.length, &turn.stop)?;
        assert!(matches!(answer, Answer::Unknown));
        Ok(Outcome::Paused)
    }

    fn bytes(&self) -> usize {
        self.encoding.bytes()
    }

    fn statistics(&self) -> Statistics {
        let is_heavy = self.encoding.sat.is_heavy().into();
        Statistics(vec![("endless_turns", self.turns), ("endless_in_cadical", is_heavy)])
    }
}

/// The endless engine leads, and the search waits for the end of its head start.
static STUCK: &[Row] = &[
    Row {
        name: "endless",
        share: |_, _| Some(FULL),
        start: |_, _, _| Box::new(Endless::new()),
        restarts: false,
    },
    Row { name: "search", share: |_, _| Some(1), start: SEARCH.start, restarts: false },
];

#[test]
fn a_sat_call_that_never_ends_keeps_no_other_engine_from_deciding() {
    for seed in 0..4 {
        let (formula, mut options) = (random_formula(seed), Options::default());
        options.threads = 1 + seed as usize % 2;
        options.disabled = Technique::ALL.to_vec();
        let mut scheduler =
            Scheduler::with_table(STUCK, &formula, Outer::Free, &options, &Progress::default());
        let answer = scheduler.solve(&Pins::default(), &Stop::default()).unwrap();
        assert_eq!(answer.decision.winner == Quantifier::Exists, brute_force(&formula));
        let statistics = scheduler.statistics();
        assert!(statistics.get("endless_turns") > 1, "{statistics:?}");
        assert_eq!(statistics.get("endless_in_cadical"), 1);
    }
}
