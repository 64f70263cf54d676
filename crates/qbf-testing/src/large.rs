//! Random formulas with hundreds of variables.

use fastrand::Rng;
use qcir_parse::{Builder, Formula, Lit, Quantifier};

/// Clauses over 200 to 400 variables in two to six blocks. Each clause is about variables that are
/// near each other in their blocks, which keeps the formula easy for its size.
///
/// Formulas with one seed have one truth. Each `spelling` gives the variables other names, signs
/// and places in their blocks, and the clauses and their literals another order.
pub fn random_large(seed: u64, spelling: u64) -> Formula {
    let (mut rng, mut speller) = (Rng::with_seed(seed), Rng::with_seed(spelling));
    let blocks = rng.usize(2..=6);
    let width = rng.usize(205..=400) / blocks;
    let (mut builder, mut owned) = (Builder::new(), [Vec::new(), Vec::new()]);
    for block in 0..blocks {
        let side = (blocks - block) % 2;
        let player = [Quantifier::Forall, Quantifier::Exists][side];
        let mut declare = |index| {
            let lit = Lit::from(builder.var(player, format!("v{block}_{index}")));
            if speller.bool() { lit } else { !lit }
        };
        let mut lits: Vec<Lit> = (0..width).map(&mut declare).collect();
        speller.shuffle(&mut lits);
        owned[side].push(lits);
    }
    let count = width * owned[1].len() * rng.usize(12..=28) / 4;
    let mut clause = |_| {
        let place = rng.usize(..width);
        let mut lits = [0, 1, 1, 1].map(|side: usize| {
            let lit = owned[side][rng.usize(..owned[side].len())][(place + rng.usize(..8)) % width];
            if rng.bool() { lit } else { !lit }
        });
        speller.shuffle(&mut lits);
        lits
    };
    let mut clauses: Vec<_> = (0..count).map(&mut clause).collect();
    speller.shuffle(&mut clauses);
    let clauses: Vec<Lit> = clauses.into_iter().map(|clause| builder.or(clause)).collect();
    let matrix = builder.and(clauses);
    builder.finish(matrix)
}
