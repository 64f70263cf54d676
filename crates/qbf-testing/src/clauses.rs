//! Random formulas of about thirty variables.

use fastrand::Rng;
use qcir_parse::{Builder, Formula, Lit, Quantifier};

/// Clauses over two to four blocks, near the ratio at which the formula turns false. A small last
/// block invites expansion. They are too large for brute force, and take a real search.
pub fn random_clauses(seed: u64) -> Formula {
    let mut rng = Rng::with_seed(seed);
    let sizes = [&[14, 14][..], &[6, 10, 12], &[5, 5, 8, 10], &[8, 10, 3]][rng.usize(..4)];
    let (mut builder, mut player) = (Builder::new(), Quantifier::Exists);
    let mut owned: [Vec<Lit>; 2] = Default::default();
    if sizes.len() % 2 == 0 {
        player = !player;
    }
    for (block, &size) in sizes.iter().enumerate() {
        let vars =
            (0..size).map(|index| Lit::from(builder.var(player, format!("v{block}_{index}"))));
        owned[usize::from(player == Quantifier::Exists)].extend(vars);
        player = !player;
    }
    let clause = |_| {
        let mut pick = |side: usize| {
            let lit = owned[side][rng.usize(..owned[side].len())];
            if rng.bool() { lit } else { !lit }
        };
        [0, 0, 1, 1, 1].map(&mut pick)
    };
    let clauses: Vec<_> = (0..6 * owned[1].len()).map(clause).collect();
    let clauses: Vec<Lit> = clauses.into_iter().map(|clause| builder.or(clause)).collect();
    let matrix = builder.and(clauses);
    builder.finish(matrix)
}
