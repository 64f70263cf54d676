//! A strict and slow checker of text LRAT, written from the format's definition (Cruz-Filipe and
//! others, 2017).

use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
struct Clauses {
    by_id: BTreeMap<i64, Vec<i64>>,
    /// By literal: the clauses that have held it, deleted ones too.
    holders: BTreeMap<i64, Vec<i64>>,
}

impl Clauses {
    fn add(&mut self, id: i64, clause: &[i64]) {
        clause.iter().for_each(|&literal| self.holders.entry(literal).or_default().push(id));
        self.by_id.insert(id, clause.to_vec());
    }

    fn with(&self, literal: i64) -> impl Iterator<Item = (i64, &Vec<i64>)> {
        let ids = self.holders.get(&literal).into_iter().flatten();
        ids.filter_map(|id| Some((*id, self.by_id.get(id)?)))
    }
}

fn numbers(line: &str) -> Vec<i64> {
    line.split(' ')
        .filter(|&word| word != "d")
        .map(|word| word.parse().expect("a number"))
        .collect()
}

/// Whether the proof derives the empty clause from the DIMACS formula. The error is the line that fails.
pub fn refutes(cnf: &[u8], proof: &[u8]) -> Result<(), String> {
    let [cnf, proof] = [cnf, proof].map(String::from_utf8_lossy);
    let (header, body) = cnf.split_once('\n').ok_or("no header")?;
    let (mut clauses, mut latest) = (Clauses::default(), 0);
    for line in body.lines() {
        latest += 1;
        clauses.add(latest, numbers(line).strip_suffix(&[0]).ok_or(line)?);
    }
    let most = clauses.holders.keys().map(|it| it.abs()).max().unwrap_or(0);
    let counts = numbers(header.strip_prefix("p cnf ").ok_or(header)?);
    if counts[0] < most || counts[1] != latest {
        return Err(header.into());
    }
    for line in proof.lines() {
        let step = numbers(line);
        let lists: Vec<&[i64]> = step[1..].split(|&number| number == 0).collect();
        if line.contains('d') {
            lists[0].iter().try_for_each(|id| clauses.by_id.remove(id).map(drop)).ok_or(line)?;
            continue;
        }
        let (clause, hints) = (lists[0], lists[1]);
        let is_pure = clause.first().is_some_and(|pivot| clauses.with(-pivot).next().is_none());
        if step[0] <= latest || !(is_pure || follows(&clauses, clause, hints) == Some(true)) {
            return Err(line.into());
        } else if clause.is_empty() {
            return Ok(());
        }
        latest = step[0];
        clauses.add(latest, clause);
    }
    Err("there is no empty clause".into())
}

/// By propagation, or as a clause that is blocked on its first literal.
fn follows(clauses: &Clauses, clause: &[i64], hints: &[i64]) -> Option<bool> {
    let mut is_false: BTreeSet<i64> = clause.iter().copied().collect();
    if hints.first()? < &0 {
        let pivot = *clause.first()?;
        let mut partners = clauses.with(-pivot);
        let clashes = |&literal: &i64| literal != -pivot && is_false.contains(&-literal);
        return Some(partners.all(|(id, other)| hints.contains(&-id) && other.iter().any(clashes)));
    }
    for hint in hints {
        let open = clauses.by_id.get(hint)?.iter().filter(|literal| !is_false.contains(literal));
        match Vec::from_iter(open)[..] {
            [] => return Some(true),
            [unit] if is_false.insert(-unit) => {}
            _ => return Some(false),
        }
    }
    Some(false)
}
