//! A QBF that is true whenever a DQBF is. A certificate of falsity names one and refutes it, so this
//! file is trusted, and the order of its gates is part of the format of certificates.
//!
//! Given Skolem functions for the DQBF, `exists` wins the QBF: it writes them into the tables, and
//! plays them in each copy. That is legal, since each variable comes after all that it may read.
//! Each copy of the matrix then holds, and equal inputs give equal outputs. A clause over tables
//! holds for all values of the universal variables, and so each of its instances does.

use std::collections::BTreeMap;
use std::fmt;

use crate::Builder;
use crate::error::ReadError;
use crate::formula::{Formula, GateKind, Lit, Node, Quantifier, Var};
use crate::limits;

/// The most instances of one clause, and of all.
const INSTANCES: [usize; 2] = [1 << 12, 1 << 20];

/// By variable: what it reads, and its rows.
type Tables<'a> = BTreeMap<Var, (&'a [Var], Vec<Lit>)>;

/// The choices that give one such QBF. It prints as its line in a certificate.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unfolding {
    /// How often the game is played, one play after the other (Finkbeiner and Tentrup, SAT 2014).
    pub copies: usize,
    /// All universal variables, in the order in which each play has them.
    pub order: Vec<Var>,
    /// The variables whose functions are chosen before all plays, as tables. They rise.
    pub tables: Vec<Var>,
}

impl Unfolding {
    /// One play without tables, in which the variables of each set come before the others of the next.
    pub fn along<'a>(formula: &Formula, chain: impl Iterator<Item = &'a [Var]>) -> Self {
        let mut is_placed = vec![false; formula.vars().len()];
        let mut order: Vec<Var> = chain.flatten().copied().collect();
        order.extend(formula.vars().filter(|&var| formula.quantifier(var) == Quantifier::Forall));
        order.retain(|var| !std::mem::replace(&mut is_placed[var.index()], true));
        Self { copies: 1, order, tables: Vec::new() }
    }

    /// The one that a comment names, or else that of the formula's own prefix.
    pub fn in_comment(formula: &Formula, comment: &str) -> Result<Self, &'static str> {
        let mut lines = comment.lines().map(str::trim);
        let Some(line) = lines.find_map(|line| line.strip_prefix("unfolding ")) else {
            return Ok(Self::along(formula, [].into_iter()));
        };
        let vars = |list: &str| -> Option<Vec<Var>> {
            list.split_whitespace()
                .map(|it| it.parse().ok().map(Var).filter(|var| var.index() < formula.vars().len()))
                .collect()
        };
        let parsed = line.split_once(" order").and_then(|(copies, rest)| {
            let (order, tables) = rest.split_once(" tables")?;
            Some(Self { copies: copies.parse().ok()?, order: vars(order)?, tables: vars(tables)? })
        });
        parsed.ok_or("its line `unfolding` is damaged, or belongs to another formula")
    }
}

impl fmt::Display for Unfolding {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list = |vars: &[Var]| String::from_iter(vars.iter().map(|var| format!(" {}", var.0)));
        write!(
            out,
            "unfolding {} order{} tables{}",
            self.copies,
            list(&self.order),
            list(&self.tables)
        )
    }
}

impl Formula {
    /// The rows of the tables are its first variables, in the order of the
    /// [classes](Formula::dependency_classes). Bit `i` of a row's number is the value of dependency `i`.
    /// This is for the solver and the checker, and no part of the stable interface.
    #[doc(hidden)]
    pub fn unfolded(
        &self,
        Unfolding { copies, order, tables }: &Unfolding,
    ) -> Result<Formula, ReadError> {
        let (classes, mut places) = (self.dependency_classes(), vec![0; self.vars().len()]);
        let mut sorted = order.clone();
        sorted.sort_unstable();
        if !sorted
            .into_iter()
            .eq(self.vars().filter(|&it| self.quantifier(it) == Quantifier::Forall))
        {
            return Err(ReadError::malformed("an unfolding has to order all universal variables"));
        }
        let exists = |var: &Var| self.quantifier(*var) == Quantifier::Exists;
        if !tables.iter().all(exists) || !tables.is_sorted_by(|a, b| a < b) {
            return Err(ReadError::malformed("tables are for existential variables, in order"));
        }
        order.iter().zip(1..).for_each(|(var, place)| places[var.index()] = place);
        let has_table = |var: &Var| tables.binary_search(var).is_ok();
        let (mut size, mut after) =
            ((self.vars().len() + self.gates.size()) as f64, vec![vec![]; 1 + order.len()]);
        for (reads, vars) in &classes {
            let last = reads.iter().map(|var| places[var.index()]).max().unwrap_or(0);
            after[last].extend(vars.iter().filter(|var| !has_table(var)));
            size += vars
                .iter()
                .filter(|var| has_table(var))
                .map(|_| (1.0 + reads.len() as f64).exp2())
                .sum::<f64>();
            size += (copies.saturating_sub(1) as f64) * (reads.len() + 2 * vars.len()) as f64;
        }
        if *copies as f64 * (1.0 + size) > limits::nodes() as f64 {
            return Err(ReadError::limit(
                "variables and operands of an unfolding",
                limits::nodes(),
            ));
        }

        let (mut builder, mut rows) = (Builder::new(), Tables::new());
        for (reads, vars) in &classes {
            for &var in vars.iter().filter(|var| has_table(var)) {
                let row = |row: usize| builder.exists(format!("{} (row {row})", self.name(var)));
                rows.insert(var, (reads, Vec::from_iter((0..1 << reads.len()).map(row))));
            }
        }
        let (mut plays, mut conjuncts, mut open) =
            (Vec::<Vec<Lit>>::new(), Vec::new(), vec![self.output]);
        if let Some(all) = self.operands(self.output, GateKind::And).filter(|_| !rows.is_empty()) {
            open = all.to_vec();
            open.retain(|&clause| {
                self.instantiate(clause, &rows, &mut builder, &mut conjuncts).is_none()
            });
        }
        for copy in 1..=*copies {
            let mut play: Vec<Lit> = self.vars().map(Lit::from).collect();
            let later = order
                .iter()
                .zip(&after[1..])
                .flat_map(|(var, after)| [var].into_iter().chain(after));
            for &var in after[0].iter().chain(later) {
                let name = if copy == 1 {
                    self.name(var).into()
                } else {
                    format!("{} (play {copy})", self.name(var))
                };
                play[var.index()] = builder.var(self.quantifier(var), name).into();
            }
            for (var, (reads, rows)) in &rows {
                let halve = |rows: Vec<Lit>, input: &Var| {
                    rows.chunks(2)
                        .map(|pair| builder.ite(play[input.index()], pair[1], pair[0]))
                        .collect()
                };
                play[var.index()] = reads.iter().fold(rows.clone(), halve)[0];
            }
            conjuncts.extend(self.copy(&open, &mut builder, &play));
            for earlier in &plays {
                for (reads, vars) in classes.iter().filter(|class| class.0.len() < order.len()) {
                    let [inputs_differ, outputs_differ] = [reads, vars].map(|vars| {
                        let open = vars.iter().filter(|var| !has_table(var));
                        let differences = Vec::from_iter(
                            open.map(|it| builder.xor(earlier[it.index()], play[it.index()])),
                        );
                        builder.or(differences)
                    });
                    conjuncts.push(builder.or([inputs_differ, !outputs_differ]));
                }
            }
            plays.push(play);
        }
        let output = if let [only] = conjuncts[..] { only } else { builder.and(conjuncts) };
        Ok(builder.finish(output))
    }

    fn operands(&self, lit: Lit, kind: GateKind) -> Option<&[Lit]> {
        let Node::Gate(index) = lit.node() else { return None };
        Some(self.gates.get(index))
            .filter(|gate| gate.kind == kind && !lit.is_negated())
            .map(|gate| gate.operands)
    }

    /// For a clause whose existential variables all have tables: adds its instance for each value of
    /// their inputs under which its universal literals are false. `None` for any other, or too many.
    fn instantiate(
        &self,
        clause: Lit,
        tables: &Tables<'_>,
        builder: &mut Builder,
        instances: &mut Vec<Lit>,
    ) -> Option<()> {
        let (mut fixed, mut entries) = (BTreeMap::new(), Vec::new());
        for &lit in self.operands(clause, GateKind::Or)? {
            let Node::Var(var) = lit.node() else { return None };
            if self.quantifier(var) == Quantifier::Exists {
                entries.push((tables.get(&var)?, lit.is_negated()));
            } else if fixed.insert(var, lit.is_negated()) == Some(!lit.is_negated()) {
                return None;
            }
        }
        let mut free: Vec<Var> = entries.iter().flat_map(|entry| entry.0.0).copied().collect();
        free.retain(|var| !fixed.contains_key(var));
        free.sort_unstable();
        free.dedup();
        let count = 2usize.saturating_pow(free.len() as u32);
        (count <= INSTANCES[0] && instances.len() + count <= INSTANCES[1]).then_some(())?;
        for number in 0..count {
            fixed.extend(free.iter().zip(0..).map(|(&var, bit)| (var, number >> bit & 1 == 1)));
            instances.push(builder.or(entries.iter().map(|((reads, rows), is_negated)| {
                rows[reads.iter().rev().fold(0, |row, var| 2 * row + usize::from(fixed[var]))]
                    .negate_if(*is_negated)
            })));
        }
        Some(())
    }

    fn copy(&self, roots: &[Lit], builder: &mut Builder, play: &[Lit]) -> Vec<Lit> {
        let image = |gates: &[Lit], lit: Lit| match lit.node() {
            Node::Var(var) => play[var.index()].negate_if(lit.is_negated()),
            Node::Gate(index) => gates[index].negate_if(lit.is_negated()),
        };
        let mut gates = Vec::new();
        for gate in self.gates() {
            gates.push(builder.gate(gate.kind, gate.operands.iter().map(|&it| image(&gates, it))));
        }
        roots.iter().map(|&root| image(&gates, root)).collect()
    }
}
