//! Translates a proof that the kernel has accepted into an LRAT refutation of the [`Cnf`].
//!
//! Nothing here is trusted, since an outside checker tests the result, and nothing searches. The
//! translation holds the same facts as the kernel, and knows for each the LRAT clause that states it.

mod facts;
mod start;
mod substitution;
mod text;
mod trail;

use std::io::{self, Write};

use qbf_kernel::Start;

use crate::certificate::Certificate;
use crate::cnf::Cnf;
use crate::limits::Limits;
use crate::proof::{Proof, Steps};
pub(crate) use text::Lines;
use text::Text;

/// Fails with [`io::ErrorKind::TimedOut`] once the time is over.
pub(crate) fn translate(
    certificate: &Certificate<'_>,
    proof: &Proof,
    limits: &Limits,
    out: &mut dyn Write,
) -> io::Result<()> {
    let bug = |what| io::Error::other(format!("the translation fails, which is a bug: {what}"));
    let (cnf, start) = (Cnf::new(certificate), Start::new(&certificate.to_claim()));
    let mut steps = Steps::new(proof, certificate, &start).map_err(bug)?;
    let text = Text::new(&cnf, limits, out);
    let (mut facts, mut outcome) = start::facts(certificate, cnf, start, text);
    while outcome.is_ok() && !facts.is_refuted() && !facts.trail.text.has_failed() {
        outcome = steps.next(&mut facts);
    }
    facts.trail.text.finish().and(outcome.map_err(bug))
}
