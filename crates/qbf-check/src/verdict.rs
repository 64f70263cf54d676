//! The outcome of a check.

use std::fmt;

use qcir_parse::{Quantifier, printable};

/// The outcome of a check. It prints as `qbf-check` does, without the line on the method.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub enum Verdict {
    /// The certificate is a winning strategy.
    #[non_exhaustive]
    Valid {
        /// Whether `exists` wins, or `forall`.
        truth: bool,
        /// Whether that holds only for the plays in which the loser keeps to assumptions. The
        /// formula itself may then have either value.
        under_assumptions: bool,
        /// Whether some function mentions a later variable, but provably does not depend on it.
        semantic_dependencies: bool,
        /// How the checker has found that out.
        method: Method,
    },
    /// The certificate proves nothing.
    Invalid(Fault),
    /// The time ran out.
    Unknown,
}

/// What a verdict of valid rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The kernel has followed the certificate's proof.
    Proof,
    /// There was no proof that could be followed, and a SAT solver has found no lost play.
    Search,
}

/// The names are `proof` and `search`.
impl fmt::Display for Method {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(if *self == Self::Proof { "proof" } else { "search" })
    }
}

impl Verdict {
    /// Whether the certificate is a winning strategy.
    pub fn is_valid(&self) -> bool {
        matches!(self, Self::Valid { .. })
    }

    /// The truth of the formula, if the certificate proves it. One that is valid only under
    /// assumptions does not.
    pub fn truth(&self) -> Option<bool> {
        match self {
            Self::Valid { truth, under_assumptions: false, .. } => Some(*truth),
            _ => None,
        }
    }

    /// What it rests on, if the certificate is valid.
    pub fn method(&self) -> Option<Method> {
        match self {
            Self::Valid { method, .. } => Some(*method),
            _ => None,
        }
    }

    /// The player who is shown to win every play that agrees with the assumptions.
    pub fn winner(&self) -> Option<Quantifier> {
        match self {
            Self::Valid { truth: true, .. } => Some(Quantifier::Exists),
            Self::Valid { truth: false, .. } => Some(Quantifier::Forall),
            _ => None,
        }
    }
}

/// Why a certificate is invalid.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// Its latches, its sides or its `result` break the convention.
    #[error("{0}")]
    Form(String),
    /// Its inputs and outputs cannot be matched with the variables of the formula, so nothing is
    /// known of it. It may follow another convention, or belong to another formula.
    #[error("{0}")]
    Unmatched(String),
    /// A function depends on a variable that is chosen after it.
    #[error(
        "the function for `{}` depends on the later variable `{}`",
        printable(function),
        printable(later)
    )]
    #[non_exhaustive]
    Dependency {
        /// The winner's variable.
        function: String,
        /// The loser's variable.
        later: String,
    },
    /// A function of a DQBF reads a variable that is not among its dependencies.
    #[error(
        "the function for `{}` reads `{}`, which is not among its dependencies",
        printable(function),
        printable(input)
    )]
    #[non_exhaustive]
    Undeclared {
        /// The existential variable.
        function: String,
        /// The universal one.
        input: String,
    },
    /// A proof is [required](crate::Options::requires_proof), and there is none that can be followed.
    /// The strategy may still win.
    #[error("a proof is required, but {0}")]
    Unproved(String),
    /// The claimed winner loses a play.
    #[error("the certificate claims that the formula is {claim}, but it loses a play")]
    #[non_exhaustive]
    Loses {
        /// The claimed truth of the formula.
        claim: bool,
        /// Each variable's name and value, outermost first.
        play: Vec<(String, bool)>,
    },
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Valid { truth, under_assumptions, semantic_dependencies, .. } => {
                let functions = if *truth { "Skolem" } else { "Herbrand" };
                write!(out, "VALID {functions} functions ")?;
                match under_assumptions {
                    true => write!(out, "win every play that agrees with the assumptions")?,
                    false => write!(out, "show that the formula is {truth}")?,
                }
                if *semantic_dependencies {
                    write!(
                        out,
                        "\nsemantically well-formed: later variables are mentioned, but never matter"
                    )?;
                }
                Ok(())
            }
            Self::Invalid(fault) => {
                write!(out, "INVALID {fault}")?;
                if let Fault::Loses { play, .. } = fault {
                    write!(out, "\nlosing play:")?;
                    for (name, value) in play {
                        write!(out, " {}={}", printable(name), u8::from(*value))?;
                    }
                }
                Ok(())
            }
            Self::Unknown => write!(out, "UNKNOWN the check was stopped"),
        }
    }
}
