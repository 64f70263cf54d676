//! Bounded synthesis for safety Petri games.
//!
//! A game is unfolded to give its players memory, the question "is there a strategy that wins
//! every run?" is encoded as a QBF, and the solver's certificate is read back: as a winning
//! strategy if the formula is true, and as counterexample runs if it is false. The method is that
//! of Finkbeiner, "Bounded Synthesis for Petri Games" (2015).
//!
//! ```
//! use qbf_petri::{Limits, Outcome};
//!
//! let game = qbf_petri::generate("DW", &[2])?;
//! match qbf_petri::solve(&game, &Limits::default())? {
//!     Outcome::Winning(strategy) => println!("{strategy}"),
//!     Outcome::Losing(_) => unreachable!("the clerks can agree"),
//! }
//! # Ok::<(), qbf_petri::Error>(())
//! ```

mod apt;
mod behaviour;
mod budget;
mod counterexample;
mod draw;
mod encode;
mod error;
mod families;
mod game;
mod gates;
mod limits;
mod play;
mod safeness;
mod search;
mod strategy;
mod unfold;

pub use counterexample::{Counterexample, Flaw, Refutation};
pub use encode::{encode, encode_with};
pub use error::Error;
pub use families::generate;
pub use game::Game;
pub use play::Ban;
pub use search::{Limits, Outcome, solve};
pub use strategy::Strategy;
pub use unfold::Memory;
