//! Reads the hints in a certificate's comment. They are claims, to be proved before any use.
//!
//! After a line `hints 1`, each line `h TOKEN...` is a clause. A token is a literal of the
//! certificate, or `g` for "the winner wins the play that the certificate produces".

use qcir_parse::aiger::Aiger;

use crate::prove::Edge;

/// The clauses, in order. Malformed lines and other versions are left out.
pub(crate) fn parse(circuit: &Aiger, edge: impl Fn(u32) -> Edge, goal: Edge) -> Vec<Vec<Edge>> {
    let token = |word: &str| match word {
        "g" => Some(goal),
        _ => circuit.renumbered(word.parse().ok()?).map(&edge),
    };
    let mut is_known_version = false;
    let mut clauses = Vec::new();
    for mut words in circuit.comment.lines().map(str::split_ascii_whitespace) {
        match words.next() {
            Some("hints") => is_known_version = words.eq(["1"]),
            Some("h") if is_known_version => {
                clauses.extend(words.map(token).collect::<Option<Vec<_>>>())
            }
            _ => {}
        }
    }
    clauses
}
