//! The tuning constants of the solver and its encoders. This crate is internal, and may change.
//!
//! No verdict depends on a value here: each trades time, memory or the size of certificates. Sizes
//! count operands, and budgets count steps and not seconds, so that equal runs give equal results.
//! The values are round numbers of the right magnitude, not optima. The checker has its own.

use std::time::Duration;

// SAT solving.
/// Conflicts before CaDiCaL takes over. With fewer, its fixed cost per call would dominate.
pub const LIGHT_CONFLICTS: u64 = 1000;
/// What each call adds to that, so that a long run of easy calls stays with the light solver.
pub const LIGHT_CONFLICTS_PER_CALL: u64 = 30;
/// One call with this many conflicts is real search, and goes to CaDiCaL in any case.
pub const MAX_LIGHT_CONFLICTS: u64 = 3000;
/// A solver that has had this many calls before it got hard is likely to get many more.
pub const MANY_CALLS: u64 = 4;
/// Conflicts between restarts: more than most calls have, so that they keep their trail.
pub const RESTART_INTERVAL: u64 = 50;
/// Conflicts of one call after which partial models give way to the queue, which refutes faster.
pub const JUSTIFIED_CONFLICTS: u64 = 100;
/// The least number of learnt clauses between reductions, each of which rebuilds all watches.
pub const REDUCTION_INTERVAL: usize = 2000;
/// Learnt clauses up to this length are kept for good: they prune much and cost little.
pub const KEPT_CLAUSE_LENGTH: usize = 4;
/// So are those with at most so many decision levels (Audemard and Simon, IJCAI 2009).
pub const KEPT_GLUE: usize = 2;
/// The reasons that are followed to show a learnt literal redundant. It bounds the recursion.
pub const MINIMIZING_DEPTH: u32 = 30;
/// The literals ahead of propagation whose watches are loaded early. A large solver mostly waits for them.
pub const PREFETCHED_LITERALS: usize = 8;
/// Bytes of derivations before the first garbage collection. Few runs get there, so tests go lower.
pub const FIRST_COLLECTION: usize = if cfg!(debug_assertions) { 1 << 10 } else { 32 << 20 };
/// The new gates for which a clause is postponed. Fewer cost less than the extra call would.
pub const MIN_POSTPONED: usize = 8;

// Preprocessing.
/// Later rounds seldom find much, and each costs a few passes over the graph.
pub const MAX_ROUNDS: usize = 24;
/// A round has to remove more than one in this many variables to be worth another.
pub const MIN_GAIN: usize = 200;
/// From this size on a round takes about a second, and has to remove one in so many variables.
pub const LARGE_GAIN: (usize, usize) = (400_000, 12);
/// The percentage of clauses that Tseitin's pattern must explain, or they stay for the general pass.
pub const MIN_EXPLAINED: usize = 75;
/// The same where the numbering does not follow the circuit. Then the pattern has to do nearly all.
pub const MIN_EXPLAINED_IN_ANY_ORDER: usize = 97;
/// The clauses that must share a literal for it to be taken out, and their percentage of those around.
pub const MIN_GROUP: (usize, usize) = if cfg!(debug_assertions) { (2, 10) } else { (20, 20) };
/// The percentage of the formula that this must save. Other passes know clauses best as they are.
pub const MIN_FACTORED: usize = if cfg!(debug_assertions) { 5 } else { 25 };
/// The nesting of contexts, which bounds the cost of walking up from one.
pub const MAX_CONTEXT_DEPTH: u32 = 128;
/// The largest constraint that may define a variable, since it is cofactored for each.
pub const MAX_CONSTRAINT: usize = 4000;
/// The steps for listing occurrences, per operand, which keep that linear in the formula.
pub const OCCURRENCE_EFFORT: usize = 10;
/// The steps for one pass over definitions, per operand, for the same reason.
pub const DEFINITION_EFFORT: usize = 20;
/// The part of those that may pass since the latest definition. A barren pass thus ends early.
pub const BARREN_DIVISOR: usize = 16;
/// Added to both: a few milliseconds, so that small formulas are examined in full.
pub const BASE_EFFORT: usize = 200_000;
/// The gates below its constraints that a query for a definition sees. Definitions are local.
pub const DEFINITION_WINDOW: usize = 50;
/// The conflicts of that query. There is one for each variable, so each has to be short.
pub const DEFINITION_CONFLICTS: u64 = 100;
/// The percentage of constraints that the declared order must explain for no other to be tried.
pub const FULLY_EXPLAINED: usize = 99;
/// The percentage of constraints that peeling must explain to be trusted over the other orders.
pub const MIN_PEELED: usize = 90;
/// The most pairs of clauses that peeling compares for one variable, enough for a very wide gate.
pub const MAX_CLASHES: usize = 4000;
/// The most that a one-sided definition may copy. More would grow the formula for little.
pub const MAX_COPIED: usize = 30;
/// The largest constraint that may join a synthesised function, and so the certificate.
pub const SYNTHESIS_CONSTRAINT: usize = 200;
/// The sum of graph sizes over all guesses, which bounds the loss when synthesis fails.
pub const SYNTHESIS_WORK: usize = 1_000_000;
/// Synthesis seldom succeeds in fewer guesses, so it is skipped if the work allows no more.
pub const SYNTHESIS_MIN_ROUNDS: usize = 40;
/// The most variables for which synthesis tries a second order, which takes quadratic time to find.
pub const MAX_REORDERED: usize = 1000;
/// How often it corrects that order, which is about once for each step of a game.
pub const MAX_REORDERINGS: usize = 24;
/// The conflicts for testing one guess. A harder test is no easier than the search itself.
pub const SYNTHESIS_CONFLICTS: u64 = 5000;
/// The largest block to expand: 256 copies, which covers the cells of a large board.
pub const EXPANSION_VARIABLES: usize = 8;
/// The widest gate whose branches are examined one by one, each by a SAT call.
pub const EXPANSION_BRANCHES: usize = 8;
/// The largest product of copies and their size, which bounds the memory of an expansion.
pub const EXPANSION_WORK: usize = 2_000_000;

// Inprocessing.
/// The largest game that is tried. Diagrams of larger ones hardly ever fit the steps.
pub const MAX_INPROCESSED: usize = 200_000;
/// The steps for a diagram under each order, attempt by attempt. Each step takes 50 bytes of proof.
pub const INPROCESSING_STEPS: &[usize] =
    if cfg!(debug_assertions) { &[30, 3000] } else { &[32_000, 128_000, 384_000] };
/// The search's work per such step before an attempt, which keeps failures near a tenth of the
/// time. No small formula would get there, so tests do not wait, and get fewer steps.
pub const INPROCESSING_DELAY: u64 = if cfg!(debug_assertions) { 0 } else { 500 };
/// The steps for each conflict of the look for a trivial win, so that it costs about two orders.
pub const STEPS_PER_CONFLICT: usize = 15;
/// The most atoms of a diagram, which bounds the depth of recursion.
pub const MAX_DIAGRAM_ATOMS: usize = 3000;
/// A node with more operands and readers than this joins distant parts of a circuit.
pub const MAX_NEIGHBOURS: usize = 32;
/// The search's work before instantiation starts, by which most formulas are solved.
pub const INSTANTIATION_DELAY: u64 = if cfg!(debug_assertions) { 0 } else { 8_000_000 };
/// Its first work, as a percentage of the search's and in all. The first pair is for games whose
/// whole expansion fits, which it mostly wins. The second is for other games of up to three blocks.
pub const INSTANTIATION_BURSTS: [(u64, u64); 2] = [(50, 70_000_000), (50, 10_000_000)];
/// The percentages that it gets besides. The first suits a method that is sure to end, and the second
/// is too little to be missed. In tests, both sides get to win.
pub const INSTANTIATION_TRICKLES: [u64; 2] =
    if cfg!(debug_assertions) { [400; 2] } else { [100, 3] };
/// The conflicts after which instantiation looks at its share again. Fewer would disturb CaDiCaL.
pub const INSTANTIATION_CONFLICTS: u64 = 1000;
/// The work of copying and encoding a goal, per node and operand.
pub const WORK_PER_COPIED_NODE: u64 = 4;
/// The memory of a SAT variable with its clauses, in nodes and operands.
pub const SIZE_OF_SAT_VARIABLE: usize = 20;
/// The size at which instantiation gives up, which is a few hundred megabytes.
pub const MAX_INSTANTIATED: usize = 12_000_000;
/// If fewer copies of the goal fit into that, a partial expansion is not worth starting.
pub const MIN_INSTANCES: usize = 16;

// The search.
/// A move that has to drop more preferences than this, at one SAT call each, drops all.
pub const MAX_DROPPED_PREFERENCES: usize = 16;
/// The most new leaves that a guard brings one by one. Each is evaluated and assumed in every call.
pub const MAX_NEW_LEAVES: usize = if cfg!(debug_assertions) { 1 } else { 16 };
/// The size from which a tiny last block is simulated, since encoding it would take 20 ms or more.
pub const MIN_ENUMERATED_SIZE: usize = if cfg!(debug_assertions) { 40 } else { 100_000 };
/// The killer moves that a block keeps, which is about the number of squares of a small board.
pub const KEPT_KILLERS: usize = 32;
/// Those that it tries against one outer move. Later ones are no better than the SAT solver's choice.
pub const TRIED_KILLERS: usize = 8;
/// The tries that may fail in a row, and how many failures a killer that gets played makes up for.
pub const KILLER_CREDIT: (u32, u32) = (64, 16);
/// The share of their scores that killers keep at each win, so that about the last ten count.
pub const KILLER_DECAY: f64 = 0.9;
/// A block's wins before it guesses functions. Failed guesses leave nodes that slow later calls.
pub const FIRST_GUESS: u64 = 8;
/// Up to this many variables, a block has so few moves that constants soon exhaust them.
pub const SMALL_BLOCK: usize = 8;
/// Such a block therefore waits this many times as long for each guess.
pub const SMALL_BLOCK_DELAY: u64 = 16;
/// The further percentage of recorded plays that functions must cover. They were fitted to those.
pub const FUNCTION_MARGIN: u32 = 62;
/// With fewer recorded plays, some node would agree with all of them by chance.
pub const TRUSTED_PLAYS: u64 = 16;
/// The depth of a guessed decision tree. A deeper one would only memorise the 64 recorded plays.
pub const TREE_DEPTH: u32 = 3;
/// The largest constraint on several variables that a repair respects, and so copies into its guard.
pub const MAX_REPAIRED: u32 = 30;
/// The size from which a projection keeps one disjunct only. Smaller ones are cheap to keep whole.
pub const MIN_NARROWED: u32 = if cfg!(debug_assertions) { 4 } else { 1000 };
/// The last block's wins before its moves are improved, by which most formulas are solved.
pub const FIRST_IMPROVEMENT: u64 = if cfg!(debug_assertions) { 1 } else { 32 };
/// A large game waits one win for so much of its size. Trials on it cost more, and seldom succeed.
pub const SIZE_PER_WAITED_WIN: u64 = 200;
/// An improvement is worth its time if it leaves at most this percentage of the outer nodes.
pub const WORTHWHILE_PERCENT: usize = 80;
/// It also has to save this many, since each can at most double what a guard covers.
pub const MIN_IMPROVEMENT: usize = if cfg!(debug_assertions) { 1 } else { 5 };
/// The failures in a row that a method may have after it has done well, since luck varies.
pub const IMPROVEMENT_CREDIT: u32 = 8;
/// The steps of one local search, per variable. More find slightly better moves, but too slowly.
pub const FLIPS_PER_VARIABLE: usize = 6;
/// The most steps in all, which keeps a search on a large goal near the cost of a SAT call.
pub const MAX_FLIPS: usize = 3000;
/// The steps for which a flipped variable stays, so that the search does not just undo them.
pub const TABU_STEPS: usize = 3;
/// The branches of a goal that get a local search each, which bounds the cost of a move.
pub const MAX_WALKS: usize = 16;
/// The SAT calls for doing without outer nodes in one move.
pub const SHRINKING_CALLS: usize = 100;
/// How many of them may fail, in a mere trial and once the method has done well.
pub const SHRINKING_FAILURES: [usize; 2] = [8, 30];
/// The conflicts of each. A move that is harder to find is not worth one outer node.
pub const SHRINKING_CONFLICTS: u64 = 30;
/// The most that the copies of lookahead may add to the graph, which bounds their memory.
pub const LOOKAHEAD_SIZE: usize = 2_000_000;
/// Beyond this many threads, searches mostly repeat each other's work.
pub const MAX_WORKERS: usize = 16;
/// The first search runs alone for this long, so that easy formulas get the same answer each time.
pub const HEAD_START: Duration = Duration::from_millis(if cfg!(debug_assertions) { 0 } else { 10 });
/// A larger guard costs another thread more than it is likely to save.
pub const MAX_SHARED_GUARD: usize = 2000;

// Restarts.
/// The main search's work before restarts get any, by which most formulas are solved.
pub const RESTART_DELAY: u64 = if cfg!(debug_assertions) { 0 } else { 10_000_000 };
/// The work of projection, repair and the other restarts, as percentages of the main search's. The
/// second row is for more than three blocks, where they seldom win. In tests, all get to win.
pub const RESTART_SHARES: [[u64; 3]; 2] =
    if cfg!(debug_assertions) { [[200, 300, 400]; 2] } else { [[3, 5, 12], [1, 0, 8]] };
/// The share of projection while it is promising. It then needs few refinements, but costly ones.
pub const PROMISING_SHARE: u64 = if cfg!(debug_assertions) { 400 } else { 70 };
/// It is promising while this percentage of its moves' values are functions. Most are far from it.
pub const PROMISING_PERCENT: u64 = 40;
/// With several threads, the one that runs the restarts spends most of its time on them.
pub const SPARE_THREAD_FACTOR: u64 = 6;
/// The work of the first search of each series. The last relies on luck, which comes early or never.
pub const RESTART_LIVES: [u64; 3] =
    if cfg!(debug_assertions) { [3000; 3] } else { [300_000_000, 100_000_000, 50_000_000] };
/// The least work of a turn. A shorter one would mostly warm the caches.
pub const MIN_TURN: u64 = if cfg!(debug_assertions) { 1 } else { 2_000_000 };
/// The conflicts of one SAT call that end a turn. It is enough for CaDiCaL to take over.
pub const TURN_CONFLICTS: u64 = if cfg!(debug_assertions) { 2 } else { MAX_LIGHT_CONFLICTS + 1000 };
/// The work of adding an operand to the graph and encoding it.
pub const WORK_PER_NEW_OPERAND: u64 = 20;
/// The largest game that is restarted, since each restart needs as much memory as the search.
pub const MAX_RESTARTED: usize = 1_000_000;
/// The size of its graph at which a restart is given up, which is a few hundred megabytes.
pub const MAX_RESTART_SIZE: usize = 6_000_000;

// Rivals on a cluster.
/// Once each refinement has a rival, later ones go without one in so many optional techniques.
pub const RIVAL_ODDS: u8 = 3;

// Certificates and proofs.
/// The recent groups of a decision list that an entry may join. A bound keeps that linear.
pub const MERGE_CANDIDATES: usize = 64;
/// If formula and circuit are both smaller, a proof would be clutter and save no time.
pub const MIN_SIZE_FOR_PROOF: usize = 40;
/// The checker tries up to two to this power cases for a local fact. Beyond, lemmas are cheaper.
pub const MAX_CASE_SPLITS: u32 = 5;
/// Likewise for the leaves of a rewritten cut, of whose truth table only few rows matter.
pub const MAX_CUT_SPLITS: usize = 4;
/// The operands that a local proof first looks at, which is enough for nearly all.
pub const FIRST_WINDOW: usize = 50;
/// The factor by which that window grows, so that the last attempt dominates the cost.
pub const WINDOW_GROWTH: usize = 4;
/// A lemma over gates with at most this many operands names them, which beats adding and dropping.
pub const SMALL_WINDOW: usize = 24;

// Incremental solving.
/// The searches that are kept for later calls. Each holds as much memory as a solver.
pub const KEPT_ENGINES: usize = 4;
/// The answers that are kept for each. Every call that misses has tried them all.
pub const KEPT_FINDINGS: usize = 16;
/// The conflicts for showing that an old strategy meets a new constraint. A failure wastes them.
pub const RECALL_CONFLICTS: u64 = 300;
/// The least room for later outer variables. It grows with their number, so new searches get rare.
pub const MIN_SPARES: usize = 64;
/// How often a caller is asked whether to cancel: too rarely to cost, and too often to notice.
pub const POLL_INTERVAL: Duration = Duration::from_millis(5);
/// The stack of a thread that solves: what a program's main thread usually has.
pub const SOLVER_STACK: usize = 8 << 20;

// Splitting.
/// The most frequent free variables that lookahead tries. Each costs up to two passes over the matrix.
pub const SPLIT_CANDIDATES: usize = 64;

// Minimising.
/// Above this many gates, even one cheap pass would be noticed next to the solving time.
pub const MAX_TIDIED_GATES: usize = 4000;
/// A byte of a pass's proof takes up to this many times as long to check as one of the solver's.
pub const ALLOWANCE_DIVISOR: usize = 3;
/// The bytes that passes may always add to a proof: about what starting the checker costs.
pub const BASE_ALLOWANCE: usize = 40_000;
/// The nodes over which a gate may be rewritten. Pairs and triples of them are tried.
pub const MAX_DIVISORS: usize = 48;
/// The parents of each node that may join them, so that a large fan-out costs no more.
pub const MAX_PARENTS: usize = 8;
/// The conflicts for proving two nodes equal. A harder merge would cost too much proof.
pub const SWEEP_CONFLICTS: u64 = 300;
/// The earlier nodes of its class that a node is compared with. A bound keeps sweeping linear.
pub const SWEEP_CANDIDATES: usize = 32;
/// A solver with more variables has seen many cones, is slow at finding models, and is replaced.
pub const ORACLE_VARIABLES: usize = 20_000;
/// It answers this many calls first, so that one large cone is not encoded again for each.
pub const ORACLE_CALLS: usize = 100;
/// The conflicts for showing that a changed strategy still wins. That call becomes its whole proof.
pub const FREEDOM_CONFLICTS: u64 = 5000;
/// The replacements tried for one gate, since each costs such a call.
pub const FREEDOM_ATTEMPTS: usize = 4;

// Synthesis.
/// The most gates of an encoder's formula, by an estimate. More would not fit into memory.
pub const MAX_ENCODED_GATES: usize = 30_000_000;
/// The markings searched, in milliseconds, before a net's structure is asked whether it is 1-safe.
pub const QUICK_MARKINGS: usize = 20_000;
/// The markings searched if its structure does not show that. More would not fit into memory.
pub const MAX_MARKINGS: usize = 2_000_000;
/// The time for minimising a controller. Users keep the circuit, and hardly notice this long.
pub const CONTROLLER_MINIMIZING: Duration = Duration::from_millis(300);
/// The most nodes of a decision diagram, round by round. Failed rounds cost little in sum.
pub const BDD_ALLOWANCES: [usize; 5] = [1 << 13, 1 << 16, 1 << 19, 1 << 22, 1 << 24];
/// Room for all diagrams, and for the steps between them, as a multiple of the allowance.
pub const BDD_HEADROOM: usize = 256;
/// The most nodes in all, which is about a gigabyte.
pub const BDD_MAX_NODES: usize = 1 << 26;
/// The entries of the operation cache, which every round has to set up anew.
pub const BDD_CACHE_ENTRIES: usize = 1 << 20;
/// The steps for an automaton's parity game, before and after the search for a small machine. The
/// first take a fraction of a second, and the second some tens of seconds.
pub const PARITY_GAME_STEPS: [usize; 2] = [200_000, 30_000_000];
/// The time for the first of them, since steps on large diagrams are slow.
pub const QUICK_PARITY_GAME: Duration = Duration::from_millis(500);
/// The time for determinising beside a bounded search, if that took less so far. The search will
/// give an answer, and the user should not wait much longer for a better one.
pub const LATE_DETERMINIZING: Duration = Duration::from_secs(3);
/// The room for nodes of that game's diagrams, for each step.
pub const PARITY_NODES_PER_STEP: usize = 4;
/// The time to look for a smaller machine than the game's. Later sizes seldom end at all.
pub const MACHINE_SHRINKING: Duration = Duration::from_secs(1);
/// The most terms of an acceptance condition as a disjunction, which 12 Streett pairs reach.
pub const MAX_ACCEPTANCE_TERMS: usize = 4096;
/// The comparisons of such terms after which a condition is refused, within a second.
pub const MAX_ACCEPTANCE_WORK: usize = 200_000_000;
