//! Rows grouped by file, and the faults among them.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};

use super::row::{Check, Expected, Outcome, Role, Row};

/// All runs on one file.
pub struct Runs {
    pub ours: Row,
    pub peers: Vec<Row>,
}

impl Runs {
    pub fn rows(&self) -> impl Iterator<Item = &Row> {
        std::iter::once(&self.ours).chain(&self.peers)
    }

    pub fn by(&self, solver: &str) -> Option<&Row> {
        self.rows().find(|row| row.solver == solver)
    }

    pub fn best_peer(&self) -> Option<&Row> {
        self.peers.iter().min_by(|one, other| one.par2().total_cmp(&other.par2()))
    }

    fn faults(&self, require_all: bool) -> Vec<String> {
        let Self { ours, .. } = self;
        let mut faults = Vec::new();
        let first = self.rows().find(|row| row.is_solved());
        let truth = match ours.expected {
            Expected::True => Some((true, "the expected answer")),
            Expected::False => Some((false, "the expected answer")),
            _ => first.and_then(|row| Some((row.verdict()?, &*row.solver))),
        };
        for row in self.rows() {
            if let (Some(verdict), Some((truth, witness))) = (row.verdict(), truth)
                && verdict != truth
            {
                faults.push(format!("{} says {verdict}, against {witness}", row.solver));
            }
        }
        let malformed = ours.expected == Expected::Refuse;
        match (ours.outcome, ours.certificate) {
            (Outcome::Refused, _) if malformed => {}
            (Outcome::Refused | Outcome::Crashed, _) => {
                faults.push(format!("{} {}: {}", ours.solver, ours.summary(), ours.note));
            }
            _ if malformed => faults.push("the malformed file was not refused".into()),
            (_, Some(Check::Invalid)) => faults.push(format!("invalid certificate: {}", ours.note)),
            (_, Some(Check::Unknown)) if require_all => {
                faults.push("the check did not finish".into())
            }
            (_, None) if require_all => faults.push(format!("unsolved: {}", ours.summary())),
            _ => {}
        }
        faults
    }
}

pub struct Results {
    /// Never empty.
    pub files: Vec<Runs>,
}

impl Results {
    pub fn new(rows: Vec<Row>) -> Result<Self> {
        let (ours, peers): (Vec<_>, Vec<_>) =
            rows.into_iter().partition(|row| row.role == Role::Ours);
        ensure!(!ours.is_empty(), "there are no results");
        let mut positions = BTreeMap::new();
        for (position, row) in ours.iter().enumerate() {
            let earlier = positions.insert((row.family.clone(), row.file.clone()), position);
            ensure!(earlier.is_none(), "{} has two results of our solver", row.file);
        }
        let name = ours[0].solver.clone();
        let runs = |row| Runs { ours: Row { solver: name.clone(), ..row }, peers: Vec::new() };
        let mut files: Vec<_> = ours.into_iter().map(runs).collect();
        for row in peers {
            let position = positions.get(&(row.family.clone(), row.file.clone()));
            files
                [*position.with_context(|| format!("{} has no result of our solver", row.file))?]
            .peers
            .push(row);
        }
        Ok(Self { files })
    }

    pub fn rows(&self) -> impl Iterator<Item = &Row> {
        self.files.iter().flat_map(Runs::rows)
    }

    /// Ours, then the peers.
    pub fn solvers(&self) -> Vec<&str> {
        distinct(self.rows().map(|row| &*row.solver))
    }

    pub fn timeout(&self) -> f64 {
        self.rows().map(|row| row.timeout).fold(0.0, f64::max)
    }

    /// The files that have an answer, by family, and then all together if there are several.
    pub fn families(&self) -> Vec<(&str, Vec<&Runs>)> {
        let formulas = || self.files.iter().filter(|runs| runs.ours.expected != Expected::Refuse);
        let names = distinct(formulas().map(|runs| &*runs.ours.family));
        let members = |name| (name, formulas().filter(|runs| runs.ours.family == name).collect());
        let total = (names.len() != 1).then(|| ("Total", formulas().collect()));
        names.into_iter().map(members).chain(total).collect()
    }

    /// Wrong verdicts, bad certificates and failures of our solver.
    pub fn faults(&self, require_all: bool) -> Vec<String> {
        let named = |runs: &Runs| {
            let faults = runs.faults(require_all).into_iter();
            faults.map(|fault| format!("{}: {fault}", runs.ours.file)).collect::<Vec<_>>()
        };
        self.files.iter().flat_map(named).collect()
    }
}

fn distinct<'a>(names: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut seen = std::collections::BTreeSet::new();
    names.filter(|name| seen.insert(*name)).collect()
}
