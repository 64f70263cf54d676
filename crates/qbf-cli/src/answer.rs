//! The lines that `quabs solve` prints. Programs parse them, so every byte is a promise.

use std::io::{self, Write};

use qbf_core::Solution;
use qbf_smt::Sort;
use qcir_parse::{Format, Input, Quantifier, Var, printable};
use serde_json::{Value, json};

#[derive(Clone, Copy)]
pub enum Style {
    Plain,
    Qdimacs { variables: u64, clauses: u64 },
    SmtLib,
    Json,
}

/// Values for variables, by name.
pub type Move<'a> = Vec<(&'a str, bool)>;

/// Everything that was asked for.
#[derive(Default)]
pub struct Answer<'a> {
    pub is_true: bool,
    pub assignment: Option<Move<'a>>,
    /// The same as the constants of a script: each one's name, sort and bits.
    pub model: Option<Vec<(&'a str, Sort, Vec<bool>)>>,
    /// Only for JSON; otherwise they are printed as they are found.
    pub cubes: Option<Vec<Move<'a>>>,
    /// Text AIGER to print in place of the verdict.
    pub certificate: Option<Vec<u8>>,
    pub certificate_gates: Option<usize>,
    pub checked: bool,
    pub statistics: Vec<(&'static str, u64)>,
}

impl Style {
    /// With `qdo`, a circuit gets the lines of QDIMACS too, and its gates count as clauses.
    pub fn for_input(self, Input { format, formula, .. }: &Input, qdo: bool) -> Self {
        match (self, *format) {
            (Self::Plain, Format::Qdimacs { variables, clauses }) => {
                Self::Qdimacs { variables, clauses }
            }
            (Self::Plain, _) if qdo => Self::Qdimacs {
                variables: formula.vars().len() as u64,
                clauses: formula.gates().len() as u64,
            },
            (Self::Plain, Format::SmtLib) => Self::SmtLib,
            _ => self,
        }
    }

    /// A candidate goes on a comment line, so that no client takes it for a winning move.
    pub fn write_unknown(
        self,
        reason: &str,
        candidate: Option<Move<'_>>,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        if let (Some(values), Self::Plain | Self::Qdimacs { .. }) = (&candidate, self) {
            write_line("c unproved candidate:", values, out)?;
        }
        match self {
            Self::Plain => writeln!(out, "r UNKNOWN"),
            Self::SmtLib => {
                candidate.iter().try_for_each(|it| write_line("; unproved candidate:", it, out))?;
                writeln!(out, "unknown")
            }
            Self::Qdimacs { variables, clauses } => writeln!(out, "s cnf -1 {variables} {clauses}"),
            Self::Json => {
                let mut object = json!({"format": 1, "result": "UNKNOWN", "reason": reason});
                if let Some(values) = candidate {
                    object["unproved_candidate"] = values.into_iter().collect();
                }
                writeln!(out, "{object}")
            }
        }
    }

    pub fn write(self, answer: &Answer<'_>, out: &mut dyn Write) -> io::Result<()> {
        match (self, &answer.certificate) {
            (Self::Json, _) => writeln!(out, "{}", answer.to_json()),
            (Self::Qdimacs { variables, clauses }, None) => {
                writeln!(out, "s cnf {} {variables} {clauses}", u8::from(answer.is_true))?;
                answer
                    .assignment
                    .iter()
                    .flatten()
                    .try_for_each(|&value| write_values(&[value], out))
            }
            (Self::SmtLib, None) => {
                writeln!(out, "{}", answer.word().to_lowercase())?;
                let model = answer
                    .model
                    .iter()
                    .map(|it| it.iter().map(|(name, sort, bits)| (*name, *sort, &bits[..])));
                model
                    .into_iter()
                    .try_for_each(|model| writeln!(out, "{}", qbf_smt::model_text(model)))
            }
            (_, certificate) => {
                answer.assignment.iter().try_for_each(|values| write_values(values, out))?;
                match certificate {
                    Some(certificate) => out.write_all(certificate),
                    None => writeln!(out, "r {}", answer.word()),
                }
            }
        }
    }
}

impl Answer<'_> {
    fn word(&self) -> &'static str {
        if self.is_true { "SAT" } else { "UNSAT" }
    }

    fn to_json(&self) -> Value {
        let values = |values: &Move<'_>| values.iter().copied().collect::<Value>();
        let mut object = json!({"format": 1, "result": self.word()});
        if let Some(assignment) = &self.assignment {
            object["assignment"] = values(assignment);
        }
        if let Some(model) = &self.model {
            object["words"] =
                model.iter().map(|(name, sort, bits)| (*name, sort.literal(bits))).collect();
        }
        if let Some(cubes) = &self.cubes {
            object["cubes"] = cubes.iter().map(values).collect();
        }
        if let Some(gates) = self.certificate_gates {
            object["certificate"] = json!({"and_gates": gates, "checked": self.checked});
        }
        object["statistics"] = self.statistics.iter().copied().collect();
        object
    }
}

pub fn write_values(values: &[(&str, bool)], out: &mut dyn Write) -> io::Result<()> {
    write_line("V", values, out)
}

fn write_line(start: &str, values: &[(&str, bool)], out: &mut dyn Write) -> io::Result<()> {
    write!(out, "{start}")?;
    for &(name, value) in values {
        write!(out, " {}{}", if value { "" } else { "-" }, printable(name))?;
    }
    writeln!(out, " 0")
}

/// The values of those variables that are in the file's own prefix, not pulled out of gates.
pub fn own_values<'a>(input: &'a Input, values: &[(Var, bool)]) -> Move<'a> {
    let own = values.iter().filter(|(var, _)| var.index() < own_vars(input));
    own.map(|&(var, value)| (input.formula.name(var), value)).collect()
}

pub fn own_vars(input: &Input) -> usize {
    input.formula.vars().len() - input.prenexed_vars
}

/// The winning move of the file's outermost block, if that block is the winner's.
pub fn outer_move<'a>(input: &'a Input, solution: &Solution) -> Option<Move<'a>> {
    let winner = if solution.is_true() { Quantifier::Exists } else { Quantifier::Forall };
    let empty_block =
        input.empty_outer_block.or((own_vars(input) == 0).then_some(Quantifier::Exists));
    let values = solution.outer_assignment().map(|values| own_values(input, &values));
    values.filter(|values| !values.is_empty()).or((empty_block == Some(winner)).then(Vec::new))
}

/// The constants of a script that is satisfiable, with their values.
pub fn model<'a>(input: &'a Input, solution: &Solution) -> Option<Vec<(&'a str, Sort, Vec<bool>)>> {
    let played = outer_move(input, solution)
        .filter(|_| input.format == Format::SmtLib && solution.is_true())?;
    let mut values = played.into_iter().map(|(_, value)| value);
    let word = |word: &'a qbf_smt::Word<_>| {
        let bits: Vec<bool> = values.by_ref().take(word.bits.len()).collect();
        (!bits.is_empty()).then_some((&*word.name, word.sort, bits))
    };
    Some(input.words.iter().map_while(word).collect())
}
