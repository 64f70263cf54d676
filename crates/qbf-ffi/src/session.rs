//! One solver with the states of QIPASIR. Errors are messages for the programmer.

use std::io::Write;
use std::path::Path;
use std::time::Duration;

use qbf_core::{CallError, Numbered, Term};
use qcir_parse::write;

pub type Terminate = Box<dyn FnMut() -> bool + Send>;

/// The literals that are the winning move of the outermost block, or the core of its loss. Sorted.
pub enum Answer {
    Move(Vec<i32>),
    Core(Vec<i32>),
}

#[derive(Default)]
pub struct Session {
    numbered: Numbered,
    clause: Vec<Term>,
    assumptions: Vec<i32>,
    pub answer: Option<Answer>,
    pub terminate: Option<Terminate>,
    pub has_timed_out: bool,
}

const NO_ANSWER: &str = "there is no answer: the latest call gave none, or input has followed it";

fn literal(literal: i32) -> Result<i32, String> {
    match literal {
        0 | i32::MIN => Err(format!("{literal} is not a literal")),
        _ => Ok(literal),
    }
}

fn cannot_write(path: &Path, cause: std::io::Error) -> String {
    format!("cannot write {}: {cause}", path.display())
}

impl Session {
    pub fn declare(&mut self, variable: i32, level: i32) -> Result<(), String> {
        let level = level.try_into().map_err(|_| format!("{level} is not a level"))?;
        self.numbered.declare(variable, level).map(drop)
    }

    pub fn add(&mut self, literal: i32) -> Result<(), String> {
        match literal {
            0 => self.numbered.solver.add_clause(self.clause.drain(..)),
            _ => self.clause.push(self.numbered.term(literal)?),
        }
        Ok(())
    }

    pub fn assume(&mut self, assumption: i32) -> Result<(), String> {
        self.answer = None;
        self.assumptions.push(literal(assumption)?);
        Ok(())
    }

    pub fn push(&mut self) -> Result<(), String> {
        self.between_clauses().map(|()| self.numbered.push())
    }

    pub fn pop(&mut self) -> Result<(), String> {
        self.between_clauses()?;
        self.numbered.pop()
    }

    pub fn set_timeout(&mut self, seconds: f64) -> Result<(), String> {
        if seconds.is_nan() {
            return Err("NaN is not a number of seconds".into());
        }
        self.numbered.solver.options.timeout = Duration::try_from_secs_f64(seconds).ok();
        Ok(())
    }

    fn between_clauses(&self) -> Result<(), String> {
        self.clause.is_empty().then_some(()).ok_or("the current clause lacks its closing 0".into())
    }

    /// A call uses up its assumptions, even if it fails because earlier `input` was refused.
    pub fn solve(&mut self, input: Result<(), String>) -> Result<i32, String> {
        (self.answer, self.has_timed_out) = (None, false);
        let assumptions = std::mem::take(&mut self.assumptions);
        input?;
        self.between_clauses()?;
        let numbered = &mut self.numbered;
        let assumptions = numbered.terms(&assumptions)?;
        if let Some(warning) = numbered.take_warning() {
            _ = writeln!(std::io::stderr(), "quabs: warning: {warning}");
        }
        let result = match &mut self.terminate {
            Some(terminate) => numbered.solver.solve_polling(&assumptions, terminate),
            None => numbered.solver.solve(&assumptions),
        };
        let answer = match numbered.lenient(result) {
            Ok(answer) => answer,
            Err(CallError::NotOuter(term)) => {
                let literal = numbered.literal(term).expect("assumptions have numbers");
                return Err(format!("the assumption {literal} is not in the outermost block"));
            }
            Err(error @ (CallError::OutOfMemory | CallError::HasDependencies)) => {
                return Err(error.to_string());
            }
            Err(stopped) => {
                self.has_timed_out = stopped == CallError::TimedOut;
                return Ok(0);
            }
        };
        let sorted = |terms: Vec<Term>| {
            let mut literals: Vec<i32> =
                terms.iter().filter_map(|&term| numbered.literal(term)).collect();
            literals.sort_unstable();
            literals
        };
        let core = answer.core.map(sorted).map(Answer::Core);
        self.answer = answer.outer_move.map(sorted).map(Answer::Move).or(core);
        Ok(if answer.is_true { 10 } else { 20 })
    }

    pub fn value(&self, wanted: i32) -> Result<i32, String> {
        let Answer::Move(literals) = self.answer.as_ref().ok_or(NO_ANSWER)? else {
            return Err("the player of the outermost block has lost, and has no move".into());
        };
        let both = [literal(wanted)?, -wanted];
        match both.into_iter().find(|literal| literals.binary_search(literal).is_ok()) {
            None if self.numbered.level(wanted).is_some() => {
                Err(format!("{wanted} is not in the outermost block"))
            }
            value => Ok(value.unwrap_or(0)),
        }
    }

    pub fn has_failed(&self, assumption: i32) -> Result<bool, String> {
        match self.answer.as_ref().ok_or(NO_ANSWER)? {
            Answer::Core(literals) => Ok(literals.binary_search(&literal(assumption)?).is_ok()),
            Answer::Move(_) => Err("the player of the outermost block has won".into()),
        }
    }

    pub fn write_certificate(&self, path: &Path) -> Result<(), String> {
        self.answer.as_ref().ok_or(NO_ANSWER)?;
        let certificate = qbf_cert::Certificate::of_latest(&self.numbered.solver);
        let certificate = certificate.ok_or("no play agrees with the assumptions")?;
        qbf_output::check_suffix(path, qbf_output::CIRCUIT)
            .and_then(|()| certificate.save(path))
            .map_err(|cause| cannot_write(path, cause))
    }

    pub fn write_formula(&self, path: &Path) -> Result<(), String> {
        self.between_clauses()?;
        let formula = self.numbered.solver.formula();
        let written = if qbf_output::CLAUSES.contains(&&*qbf_output::format_suffix(path)) {
            qbf_output::write_packed(path, |out| write::qdimacs(&formula, out))
        } else {
            qbf_output::check_suffix(path, qbf_output::QCIR).and_then(|()| {
                qbf_output::write_packed(path, |out| write::named_qcir(&formula, out))
            })
        };
        written.map_err(|cause| cannot_write(path, cause))
    }
}
