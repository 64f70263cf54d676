//! Random QCIR text with quantifier gates, evaluated directly by the standard's meaning.

use fastrand::Rng;

const VARS: usize = 4;

/// A truth table over the variables: bit `i` of a row's number is variable `i`.
type Table = [bool; 1 << VARS];

/// The text of a formula and its truth. Quantifier gates occur under negation, `xor` and `ite`,
/// are shared, and bind names that are also bound elsewhere, in the prefix, or free.
pub fn random_non_prenex(seed: u64) -> (String, bool) {
    let mut rng = Rng::with_seed(seed);
    let stem = if rng.bool() { "" } else { "n" };
    let name = |node: usize| format!("{stem}{}", node + 1);
    let word = |exists: bool| if exists { "exists" } else { "forall" };
    let mut tables: Vec<Table> =
        (0..VARS).map(|var| std::array::from_fn(|row| row >> var & 1 == 1)).collect();
    let mut gates = Vec::new();
    for node in VARS..VARS + rng.usize(2..=9) {
        let [(a, x), (b, y), (c, z)] =
            [node - 1, rng.usize(..node), rng.usize(..node)].map(|operand| {
                let negated = rng.bool();
                (
                    format!("{}{}", if negated { "-" } else { "" }, name(operand)),
                    tables[operand].map(|value| value != negated),
                )
            });
        let (body, table) = match rng.u8(..7) {
            0 => (format!("and({a}, {b})"), std::array::from_fn(|row| x[row] && y[row])),
            1 => (
                format!("or({a}, {b}, {c})"),
                std::array::from_fn(|row| x[row] || y[row] || z[row]),
            ),
            2 => (format!("xor({a}, {b})"), std::array::from_fn(|row| x[row] != y[row])),
            3 => (
                format!("ite({a}, {b}, {c})"),
                std::array::from_fn(|row| if x[row] { y[row] } else { z[row] }),
            ),
            4 => (
                format!("ite({b}, {a}, {c})"),
                std::array::from_fn(|row| if y[row] { x[row] } else { z[row] }),
            ),
            _ => {
                let exists = rng.bool();
                let bound: Vec<usize> = (0..rng.usize(1..=2)).map(|_| rng.usize(..VARS)).collect();
                let names = bound.iter().map(|&var| name(var)).collect::<Vec<_>>().join(", ");
                let table = bound.iter().fold(x, |table, &var| quantify(table, var, exists));
                (format!("{}({names}; {a})", word(exists)), table)
            }
        };
        gates.push(format!("{} = {body}\n", name(node)));
        tables.push(table);
    }
    rng.shuffle(&mut gates);

    let mut table = tables[tables.len() - 1];
    let mut text = format!("output({})\n{}", name(tables.len() - 1), gates.concat());
    let free = rng.usize(..=2);
    for var in (0..VARS).rev() {
        let exists = var < free || rng.bool();
        table = quantify(table, var, exists);
        if var >= free {
            text = format!("{}({})\n{text}", word(exists), name(var));
        }
    }
    if free > 0 {
        text = format!("free({})\n{text}", (0..free).map(name).collect::<Vec<_>>().join(", "));
    }
    (format!("#QCIR-G14\n{text}"), table[0])
}

fn quantify(table: Table, var: usize, exists: bool) -> Table {
    std::array::from_fn(|row| {
        let (this, other) = (table[row], table[row ^ 1 << var]);
        if exists { this || other } else { this && other }
    })
}
