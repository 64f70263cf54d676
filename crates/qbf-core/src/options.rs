//! What a caller can choose.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use qbf_sat::{Cancel, Settings};

use crate::limits::Limits;
use crate::progress::Callback;

/// A name that is not in the list of [`Refinement`] or [`Technique`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{name}` is not one of {known}")]
pub struct UnknownName {
    name: String,
    known: String,
}

/// An enum whose values have names on the command line.
macro_rules! named {
    ($(#[$meta:meta])* $type:ident { $($(#[$doc:meta])* $value:ident = $name:literal,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $type { $($(#[$doc])* $value,)* }

        impl $type {
            /// Every value.
            pub const ALL: &[Self] = &[$(Self::$value,)*];

            /// The name on the command line.
            pub fn name(self) -> &'static str {
                match self { $(Self::$value => $name,)* }
            }
        }

        impl fmt::Display for $type {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.write_str(self.name())
            }
        }

        impl FromStr for $type {
            type Err = UnknownName;

            fn from_str(name: &str) -> Result<Self, UnknownName> {
                let unknown = || UnknownName { name: name.into(), known: [$($name,)*].join(", ") };
                Self::ALL.iter().copied().find(|value| value.name() == name).ok_or_else(unknown)
            }
        }
    };
}

named! {
    /// How one won play is generalised to many.
    Refinement {
        /// Substitutes, with functions wherever they cover more of the past plays than constants.
        Auto = "auto",
        /// By a second SAT solver per block, the paper's dual abstraction.
        Dual = "dual",
        /// By a cheap set of outer nodes that make the move win.
        Justify = "justify",
        /// By putting the move into the formula.
        Substitute = "substitute",
        /// By putting in functions of earlier variables that agree with the move.
        Functions = "functions",
        /// By putting in a move whose variables give way where small constraints rule them out.
        Repair = "repair",
        /// By repairing the move for one disjunct of the goal, and putting it into that alone.
        Project = "project",
    }
}

named! {
    /// A part of the solver that can be switched off, to measure it or to rule it out.
    Technique {
        /// Fixing pure and unit variables.
        Literals = "literals",
        /// Fixing variables of whose values one is never worse for their player.
        Unate = "unate",
        /// Replacing variables that their constraints define.
        Definitions = "definitions",
        /// Replacing the innermost block by functions that are proved optimal.
        Synthesis = "synthesis",
        /// Expanding a small innermost block.
        Expansion = "expansion",
        /// Trying functions in place of constants, under [`Refinement::Auto`].
        Functions = "functions",
        /// Copying the goal for each reply to the outer block, in games with three blocks.
        Lookahead = "lookahead",
        /// Leaving out costly clauses of the innermost block until a play breaks them.
        Postponing = "postponing",
        /// Spending half of the SAT effort on models that assign only what the goal needs.
        PartialModels = "partial-models",
        /// Answering easy SAT calls without CaDiCaL.
        LightSat = "light-sat",
        /// Looking for constants for all variables of one player that win whatever the other does.
        TrivialWins = "trivial-wins",
        /// Eliminating the inner of two blocks through a binary decision diagram.
        Diagrams = "diagrams",
        /// Expanding both goals for trees of the opponent's moves, unless there are three blocks.
        Instantiation = "instantiation",
        /// Trading the last block's winning move for one that relies on fewer outer nodes.
        Improving = "improving",
        /// Trying all moves of a tiny last block by simulation, instead of encoding a large goal.
        Enumeration = "enumeration",
        /// Giving turns to fresh searches with other seeds and refinements, under [`Refinement::Auto`].
        Restarts = "restarts",
        /// Taking literals out of the many clauses that share them.
        Factoring = "factoring",
        /// Letting a block first try the moves with which it has won other plays.
        KillerMoves = "killer-moves",
        /// Drawing counterexamples to the outer of two blocks by simulation.
        Sampling = "sampling",
        /// Letting both of two blocks make as many variables true as they can.
        Extremes = "extremes",
        /// Trying all moves of a game's only block by simulation.
        Exhaustion = "exhaustion",
        /// Looking for a winning move of the outer of two blocks by simulated annealing.
        Annealing = "annealing",
        /// Setting the inner words of an SMT-LIB script to terms over the outer ones.
        Words = "words",
        /// Computing the winning region of a DQBF that states a safety game.
        Fixpoint = "fixpoint",
        /// Splitting the comparisons of a short word with outer words by its values.
        Cofactoring = "cofactoring",
        /// Dropping needless leaves from the cores of the last block, in a long game.
        MinimalCores = "minimal-cores",
    }
}

/// The solver's settings. Start from the default and change fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Default: [`Refinement::Auto`].
    pub refine: Refinement,
    /// With one thread, equal seeds give equal runs. Default: 0.
    pub seed: u64,
    /// The most threads to use. Default: 1.
    pub threads: usize,
    /// The time allowed for each call. Default: no limit.
    pub timeout: Option<Duration>,
    /// Stops the solver from another thread.
    pub cancel: Cancel,
    /// Techniques not to use. Default: none.
    pub disabled: Vec<Technique>,
    /// Whether to keep the reasons for what the solver learns. Without them it needs less memory,
    /// but strategies are larger and their certificates come without a proof. Default: true.
    pub proofs: bool,
    /// The most resident memory of the whole process, in bytes. Near it, and in any case near what
    /// the machine, the control group and `ulimit -v` allow, engines are evicted, and then the call
    /// fails. Default: no limit of its own.
    pub memory: Option<usize>,
    /// Gets a report every two seconds of a call. Default: none.
    pub on_progress: Option<Callback>,
    /// Gives all time to one of the [engines](crate::engine_names). The search does what that one
    /// leaves undone, or all if there is no such engine. Default: all take turns.
    pub engine: Option<String>,
    /// The address space that the program's allocator has mapped ahead of need, in bytes.
    #[doc(hidden)]
    pub reserved: usize,
    #[doc(hidden)]
    pub limits: Limits,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            refine: Refinement::Auto,
            seed: 0,
            threads: 1,
            timeout: None,
            cancel: Cancel::default(),
            disabled: Vec::new(),
            proofs: true,
            memory: None,
            on_progress: None,
            engine: None,
            reserved: 0,
            limits: Limits::default(),
        }
    }
}

impl Options {
    pub(crate) fn uses(&self, technique: Technique) -> bool {
        !self.disabled.contains(&technique)
    }

    pub(crate) fn sat_settings(&self) -> Settings {
        let (starts_heavy, first_collection) =
            (!self.uses(Technique::LightSat), self.limits.first_collection);
        Settings { starts_heavy, first_collection, ..Settings::logging(self.proofs) }
    }
}
