//! Random DQBFs, decided by trying all function tables.

use fastrand::Rng;
use qcir_parse::{Builder, Formula, Lit, Quantifier, Var};

/// A formula with a few restricted variables, and whether it is true.
pub fn random_dqbf(seed: u64) -> (Formula, bool) {
    let (mut rng, mut builder) = (Rng::with_seed(seed), Builder::new());
    let mut declare = |quantifier, name: &str, count: usize| {
        Vec::from_iter((0..count).map(|at| builder.var(quantifier, format!("{name}{at}"))))
    };
    let outer = declare(Quantifier::Exists, "c", rng.usize(..2));
    let universals = declare(Quantifier::Forall, "x", rng.usize(2..5));
    let boxes = declare(Quantifier::Exists, "y", rng.usize(2..4));
    let free = declare(Quantifier::Exists, "t", rng.usize(..2));
    let mut nodes: Vec<Lit> = [&outer, &universals, &boxes, &boxes, &free]
        .into_iter()
        .flatten()
        .map(|&it| it.into())
        .collect();
    let pick = |rng: &mut Rng, nodes: &[Lit]| {
        if rng.bool() { nodes[rng.usize(..nodes.len())] } else { !nodes[rng.usize(..nodes.len())] }
    };
    for _ in 0..rng.usize(2..9) {
        let [a, b, c] = [(); 3].map(|()| pick(&mut rng, &nodes));
        nodes.push(match rng.u8(..3) {
            0 => builder.xor(a, b),
            1 => builder.and([a, b]),
            _ => builder.ite(a, b, c),
        });
    }
    let mut clauses = Vec::from_iter(
        (0..rng.usize(..4)).map(|_| builder.or([(); 3].map(|()| pick(&mut rng, &nodes)))),
    );
    // Two variables have to compute something together, which is where their dependencies matter.
    let inputs = Vec::from_iter(universals.iter().map(|&var| Lit::from(var)));
    let [a, b, c] = [(); 3].map(|()| pick(&mut rng, &inputs));
    let (wanted, joint) = (builder.ite(a, b, c), builder.xor(boxes[0].into(), boxes[1].into()));
    let misses = builder.xor(wanted, joint);
    clauses
        .push(builder.or([!misses].into_iter().chain(rng.bool().then(|| pick(&mut rng, &nodes)))));
    let matrix = builder.and(clauses);
    let (mut formula, mut tables) =
        (builder.finish(matrix), Vec::from_iter(outer.iter().map(|&var| (var, Vec::new()))));
    for &var in &boxes {
        let reads = rng.choose_multiple(
            universals.iter().copied(),
            2 - usize::from(seed % 3 == var.index() as u64 % 3),
        );
        formula.restrict(var, &reads).expect("earlier universal variables");
        tables.push((var, reads));
    }
    let truth = has_functions(&formula, &universals, &tables, free.first().copied());
    (formula, truth)
}

/// The one `free` variable reads everything, so it gets its value for each play by itself.
fn has_functions(
    formula: &Formula,
    universals: &[Var],
    tables: &[(Var, Vec<Var>)],
    free: Option<Var>,
) -> bool {
    let (rows, mut values) =
        (tables.iter().map(|it| 1 << it.1.len()).sum::<u32>(), vec![false; formula.vars().len()]);
    let truth_table = crate::brute_force::truth_table(formula);
    (0..1u32 << rows).any(|entries| {
        (0..1 << universals.len()).all(|play: u32| {
            universals
                .iter()
                .zip(0..)
                .for_each(|(var, bit)| values[var.index()] = play >> bit & 1 == 1);
            let mut rest = entries;
            for (var, reads) in tables {
                let row = reads.iter().fold(0, |row, it| 2 * row + u32::from(values[it.index()]));
                (values[var.index()], rest) = (rest >> row & 1 == 1, rest >> (1 << reads.len()));
            }
            let row = values.iter().rev().fold(0, |row, &value| 2 * row + usize::from(value));
            truth_table[row] || free.is_some_and(|var| truth_table[row | 1 << var.index()])
        })
    })
}
