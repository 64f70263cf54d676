//! On random, true and damaged certificates the checker agrees with trying every play.

use fastrand::Rng;
use qbf_check::{Fault, Options, Verdict, check};
use qbf_testing::{brute_force, brute_force_assuming, random_formula};
use qcir_parse::{Formula, Quantifier, Var};

/// A certificate that the test can evaluate without any code of the checker.
#[derive(Clone)]
struct Circuit {
    claim: bool,
    inputs: Vec<Var>,
    ands: Vec<[usize; 2]>,
    outputs: Vec<(Var, usize)>,
}

impl Circuit {
    /// The true winner's strategy, as decision trees found by brute force.
    fn winning(formula: &Formula) -> Self {
        let claim = brute_force(formula);
        let (own, inputs): (Vec<Var>, Vec<Var>) = formula
            .vars()
            .partition(|&var| (formula.quantifier(var) == Quantifier::Exists) == claim);
        let mut circuit = Self { claim, inputs, ands: Vec::new(), outputs: Vec::new() };
        let literals = circuit.tree(formula, Vec::new());
        circuit.outputs = own.into_iter().zip(literals).collect();
        circuit
    }

    /// The functions for the winner's variables after these moves.
    fn tree(&mut self, formula: &Formula, moves: Vec<(Var, bool)>) -> Vec<usize> {
        let Some(var) = formula.vars().nth(moves.len()) else { return Vec::new() };
        let after = |value| [&moves[..], &[(var, value)]].concat();
        let Some(position) = self.inputs.iter().position(|&input| input == var) else {
            let value = brute_force_assuming(formula, &after(true)) == self.claim;
            return [vec![usize::from(value)], self.tree(formula, after(value))].concat();
        };
        let (input, high, low) =
            (2 * position + 2, self.tree(formula, after(true)), self.tree(formula, after(false)));
        let choose = |(high, low)| {
            let cases = [self.and(input, high) ^ 1, self.and(input ^ 1, low) ^ 1];
            self.and(cases[0], cases[1]) ^ 1
        };
        high.into_iter().zip(low).map(choose).collect()
    }

    fn and(&mut self, left: usize, right: usize) -> usize {
        self.ands.push([left, right]);
        self.literals() - 2
    }

    fn literals(&self) -> usize {
        2 * (1 + self.inputs.len() + self.ands.len())
    }

    fn damage(&mut self, rng: &mut Rng) {
        let (any, other) = (rng.usize(..self.literals()), rng.usize(..self.literals()));
        let Some(output) = rng.choice(0..self.outputs.len()) else { return self.claim ^= true };
        let old = self.outputs[output].1;
        match rng.u8(..8) {
            0 => self.outputs[output].1 ^= 1,
            1 => self.outputs[output].1 = any,
            2 => drop(self.outputs.remove(output)),
            3 => self.claim ^= true,
            4 => self.outputs[output].1 = self.and(any, other),
            5 => {
                // The same function, with anything at all in its cone.
                let cases = [self.and(old, any) ^ 1, self.and(old, any ^ 1) ^ 1];
                self.outputs[output].1 = self.and(cases[0], cases[1]) ^ 1;
            }
            6 => self.outputs[output].1 = 2 * self.inputs.len(),
            _ => rng
                .choice(0..self.ands.len())
                .into_iter()
                .for_each(|gate| self.ands[gate][rng.usize(..2)] ^= 1),
        }
    }

    fn play(&self, values: &mut [bool]) {
        let mut nodes = vec![false];
        nodes.extend(self.inputs.iter().map(|var| values[var.index()]));
        let value = |nodes: &[bool], literal: usize| nodes[literal / 2] != (literal % 2 == 1);
        self.ands
            .iter()
            .for_each(|&[left, right]| nodes.push(value(&nodes, left) && value(&nodes, right)));
        self.outputs
            .iter()
            .for_each(|&(var, literal)| values[var.index()] = value(&nodes, literal));
    }

    fn is_valid(&self, formula: &Formula) -> bool {
        let is_winners = |var| (formula.quantifier(var) == Quantifier::Exists) == self.claim;
        if self.inputs.iter().any(|&var| is_winners(var))
            || !self.outputs.iter().all(|&(var, _)| is_winners(var))
        {
            return false;
        }
        let plays: Vec<Vec<bool>> = (0..1_usize << formula.vars().len())
            .map(|row| {
                let mut values: Vec<bool> =
                    formula.vars().map(|var| row >> var.index() & 1 == 1).collect();
                self.play(&mut values);
                values
            })
            .collect();
        plays.iter().enumerate().all(|(row, play)| {
            let ignores_later = |&(var, _): &(Var, usize)| {
                plays[row % (1 << var.index())][var.index()] == play[var.index()]
            };
            formula.evaluate(play) == self.claim && self.outputs.iter().all(ignores_later)
        })
    }

    fn text(&self, formula: &Formula) -> String {
        let (inputs, outputs) = (self.inputs.len(), self.outputs.len());
        let mut lines = vec![format!(
            "aag {} {inputs} 0 {} {}",
            self.literals() / 2 - 1,
            outputs + 1,
            self.ands.len()
        )];
        lines.extend((1..=inputs).map(|var| (2 * var).to_string()));
        lines.extend(
            self.outputs
                .iter()
                .map(|output| output.1)
                .chain([self.claim.into()])
                .map(|literal| literal.to_string()),
        );
        lines.extend(
            self.ands
                .iter()
                .zip(inputs + 1..)
                .map(|([left, right], var)| format!("{} {left} {right}", 2 * var)),
        );
        lines.extend(
            self.inputs.iter().enumerate().map(|(at, &var)| format!("i{at} {}", formula.name(var))),
        );
        lines.extend(
            self.outputs
                .iter()
                .enumerate()
                .map(|(at, &(var, _))| format!("o{at} {}", formula.name(var))),
        );
        lines.push(format!("o{outputs} result"));
        lines.join("\n")
    }
}

const FORGED: [&str; 12] = [
    "1\nh\n",
    "1\ng 0\n",
    "1\ng 0\nh\n",
    "1\nh 2\nh 3\ng 1\nh 1\n",
    "1\ng 2\ng 3\nh\n",
    "1\nh 2 x\n",
    // A lemma that names itself, or a later one.
    "2\nm\nw 1 1\n",
    "2\nr 1\nh\n",
    "2\nm\nw 2 1\nw 1 1\n",
    "2\nm 2 4\nw 0 2\nw 1 3\n",
    "2\nr\nh 2\nm\nw 1 2\nr 1 2\nh\n",
    "2\nm\nr\nm\ng 1\nr\n",
];

#[test]
fn the_checker_agrees_with_brute_force() {
    let (mut valid, mut semantic, mut form, mut dependency, mut lost) = (0, 0, 0, 0, 0);
    for seed in 0..400 {
        let (formula, mut rng) = (random_formula(seed), Rng::with_seed(seed));
        if formula.vars().len() > 9 {
            continue;
        }
        let winning = Circuit::winning(&formula);
        assert!(winning.is_valid(&formula));
        let text = winning.text(&formula);
        let cut = &text.as_bytes()[..rng.usize(..text.len())];
        assert!(!check(&formula, cut, &Options::default()).is_ok_and(|verdict| verdict.is_valid()));
        for damages in [0, 1, 1, 1, 1, 1, 2, 2, 12] {
            let mut circuit = winning.clone();
            (0..damages).for_each(|_| circuit.damage(&mut rng));
            let text =
                circuit.text(&formula) + "\nc\nSAT\nhints " + FORGED[rng.usize(..FORGED.len())];
            let verdict = check(&formula, text.as_bytes(), &Options::default()).unwrap();
            assert_eq!(
                verdict.is_valid(),
                circuit.is_valid(&formula),
                "seed {seed}: {verdict}\n{text}"
            );
            match verdict {
                Verdict::Valid { semantic_dependencies: true, .. } => semantic += 1,
                Verdict::Valid { .. } => valid += 1,
                Verdict::Invalid(Fault::Loses { play, .. }) => {
                    let values: Vec<bool> = play.iter().map(|&(_, value)| value).collect();
                    let mut replayed = values.clone();
                    circuit.play(&mut replayed);
                    assert_eq!((formula.evaluate(&values), replayed), (!circuit.claim, values));
                    lost += 1;
                }
                Verdict::Invalid(Fault::Dependency { .. }) => dependency += 1,
                _ => form += 1,
            }
        }
    }
    let counts = [valid, semantic, form, dependency, lost];
    assert!(counts.iter().all(|&count| count >= 20), "{counts:?}");
}
