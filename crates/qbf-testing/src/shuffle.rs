//! The same formula in another spelling.

use fastrand::Rng;
use qcir_parse::{Builder, Formula, GateKind, Lit, Node, Var};

/// A copy in which the variables of each block, the gates and their operands are in a random order.
/// Variables are named by their new positions.
pub fn shuffled(formula: &Formula, seed: u64) -> Formula {
    let (mut rng, mut builder) = (Rng::with_seed(seed), Builder::new());
    let (mut vars, mut position) = (vec![None; formula.vars().len()], 0);
    for block in formula.prefix() {
        let mut order = block.vars.clone();
        rng.shuffle(&mut order);
        for var in order {
            position += 1;
            vars[var.index()] = Some(builder.var(block.quantifier, position.to_string()));
        }
    }
    let copy = |copies: &[Option<Lit>], lit: Lit| {
        let copy = match lit.node() {
            Node::Var(var) => vars[var.index()].map(Lit::from),
            Node::Gate(index) => copies[index],
        };
        copy.map(|copy: Lit| if lit.is_negated() { !copy } else { copy })
    };
    // Each gate gets a random time, which is put off until its operands have had theirs.
    let (gates, mut times) = (Vec::from_iter(formula.gates()), Vec::<u64>::new());
    for gate in &gates {
        let after = gate.operands.iter().filter_map(|lit| match lit.node() {
            Node::Var(_) => None,
            Node::Gate(index) => Some(times[index]),
        });
        times.push(after.max().unwrap_or(0) + rng.u64(1..1 << 30));
    }
    let (mut order, mut copies) = (Vec::from_iter(0..gates.len()), vec![None; gates.len()]);
    order.sort_by_key(|&index| times[index]);
    for index in order {
        let operands = gates[index].operands.iter().filter_map(|&lit| copy(&copies, lit));
        let mut operands: Vec<Lit> = operands.collect();
        if gates[index].kind != GateKind::Ite {
            rng.shuffle(&mut operands);
        }
        copies[index] = Some(match gates[index].kind {
            GateKind::And => builder.and(operands),
            GateKind::Or => builder.or(operands),
            GateKind::Xor => builder.xor(operands[0], operands[1]),
            GateKind::Ite => builder.ite(operands[0], operands[1], operands[2]),
        });
    }
    let mut shuffled =
        builder.finish(copy(&copies, formula.output()).expect("every node is copied"));
    let moved = |var: &Var| vars[var.index()].expect("every variable is copied");
    for (var, reads) in formula.restrictions() {
        shuffled
            .restrict(moved(&var), &Vec::from_iter(reads.iter().map(moved)))
            .expect("the same blocks");
    }
    shuffled
}

#[cfg(test)]
mod tests {
    use crate::{brute_force, random_formula, shuffled};

    #[test]
    fn the_spelling_changes_and_the_truth_does_not() {
        let text = |formula: &_| {
            let mut text = Vec::new();
            qcir_parse::write::qcir(formula, &mut text).map(|()| text).unwrap()
        };
        let mut changed = 0;
        for seed in 0..200 {
            let formula = random_formula(seed);
            let copy = shuffled(&formula, seed);
            assert_eq!(brute_force(&copy), brute_force(&formula), "seed {seed}");
            changed += usize::from(text(&copy) != text(&formula));
        }
        assert!(changed > 190, "{changed}");
    }
}
