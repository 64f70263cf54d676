//! Checks that an AIGER certificate is a winning strategy for a quantified Boolean formula.
//!
//! This crate shares no code with the solver, apart from the readers.
//!
//! ```
//! let formula = qcir_parse::read(b"forall(x)\nexists(y)\noutput(g)\ng = xor(x, y)\n")?;
//! let y_is_not_x = b"aag 1 1 0 2 0\n2\n3\n1\ni0 x\no0 y\no1 result\n";
//! let verdict = qbf_check::check(&formula, y_is_not_x, &qbf_check::Options::default())?;
//! assert!(verdict.is_valid());
//! # Ok::<(), qcir_parse::ReadError>(())
//! ```

mod certificate;
mod check;
mod cnf;
mod dependencies;
mod limits;
mod lrat;
mod ports;
mod proof;
mod search;
mod statistics;
mod verdict;

pub use certificate::Certificate;
pub use check::Options;
pub use proof::Proof;
use qcir_parse::aiger::Aiger;
use qcir_parse::{Formula, ReadError};
pub use statistics::Statistics;
pub use verdict::{Fault, Method, Verdict};

/// Checks a certificate in text or binary AIGER. The error is for bytes that are not AIGER.
pub fn check(
    formula: &Formula,
    certificate: &[u8],
    options: &Options,
) -> Result<Verdict, ReadError> {
    let circuit = Aiger::from_bytes(certificate)?;
    Ok(match Certificate::new(formula, &circuit) {
        Ok(certificate) => certificate.check(options),
        Err(fault) => Verdict::Invalid(fault),
    })
}
