//! Gates that the encodings share.

use qcir_parse::{Builder, Lit};

pub(crate) fn all(builder: &mut Builder, lits: Vec<Lit>) -> Lit {
    if let [only] = lits[..] { only } else { builder.and(lits) }
}

pub(crate) fn any(builder: &mut Builder, lits: Vec<Lit>) -> Lit {
    if let [only] = lits[..] { only } else { builder.or(lits) }
}

/// At most one of the literals holds; linear in their number.
pub(crate) fn at_most_one(builder: &mut Builder, lits: &[Lit]) -> Lit {
    let mut conditions = Vec::new();
    let mut earlier = Vec::new();
    for &lit in lits {
        if !earlier.is_empty() {
            let seen = any(builder, earlier);
            conditions.push(builder.or([!seen, !lit]));
            earlier = vec![seen];
        }
        earlier.push(lit);
    }
    all(builder, conditions)
}
