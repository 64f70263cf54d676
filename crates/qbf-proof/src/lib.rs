//! Writes the proofs that come with certificates. This crate is internal, and its interface may
//! change. The manual's page on proofs has the format, and `qbf-check` reads it with code of its
//! own.
//!
//! A proof assumes that the winner loses a play, and derives a contradiction. Few techniques need
//! the single steps of the [`Writer`], since each common kind of reason has a tool:
//!
//! | The technique has | It calls |
//! |---|---|
//! | copied a graph | [`Writer::link_cone`] |
//! | replaced variables | [`Transport`] |
//! | used a fact about a few gates | [`Writer::prove_locally`] |
//! | refuted something by SAT | [`Replay`] |
//! | a certificate for a related formula | [`Writer::embed`] |

mod cases;
mod embed;
mod link;
mod local;
mod names;
mod packed;
mod query;
mod replay;
mod transport;
mod writer;

pub use names::Named;
pub use packed::Packed;
pub use replay::{Replay, SMALL_WINDOW};
pub use transport::{Context, Signs, Transport};
pub use writer::{ClauseId, MAX_SIMULATED, Name, Window, Writer};
