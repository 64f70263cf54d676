//! Prints a verdict, and writes the circuit or the formula that comes with it.

use std::path::Path;

use clap::CommandFactory;
use qbf_program::output::{self, Output};
use qbf_program::{Result, status, streams};
use qbf_synth::Controller;
use qcir_parse::Formula;

use crate::arguments::{Command, Job};

pub enum Answer {
    /// With what kind of controller it is.
    Realizable(Controller, String),
    /// With what the environment can force, and how.
    Unrealizable(&'static str, Option<Controller>),
    /// With what does not exist, and the option whose bound that is.
    NoneWithin(String, &'static str),
    Formula(Formula),
}

/// Where the results go.
pub struct Outputs {
    /// For the formula or the controller.
    main: Output,
    counter_strategy: Option<Output>,
    has_reset: bool,
}

impl Outputs {
    /// Exits on a usage error.
    pub fn prepare(job: &Job, counter_strategy: Option<&Path>) -> Result<Self> {
        let wanted = [
            (job.emit.as_deref(), output::QCIR),
            (job.output.as_deref(), output::CIRCUIT),
            (counter_strategy, output::CIRCUIT),
        ];
        let [formula, controller, counter_strategy] = output::prepare(&[&job.spec], wanted)?;
        if job.reset && !controller.iter().chain(&counter_strategy).any(Output::is_verilog) {
            let cause = "--reset needs an output in Verilog, such as `-o controller.v`";
            Command::command().error(clap::error::ErrorKind::ArgumentConflict, cause).exit();
        }
        let main = formula.or(controller).unwrap_or_default();
        Ok(Self { main, counter_strategy, has_reset: job.reset })
    }

    /// Returns the exit status.
    pub fn deliver(&self, answer: Answer) -> Result<i32> {
        match answer {
            Answer::Formula(formula) => {
                self.main.write(|out| qcir_parse::write::named_qcir(&formula, out)).map(|()| 0)
            }
            Answer::NoneWithin(what, option) => {
                let advice = format!("There is no {what}; a larger {option} may find one.");
                streams::print(|out| writeln!(out, "NO CONTROLLER WITHIN THE BOUND\n{advice}"))?;
                Ok(status::FALSE)
            }
            Answer::Unrealizable(what, strategy) => {
                let wanted = self.counter_strategy.as_ref().zip(strategy);
                let reason = format!("The environment can force {what}. This is final.");
                streams::print(|out| writeln!(out, "UNREALIZABLE"))?;
                explain(&reason, wanted.as_ref().map(|(output, _)| *output))?;
                if let Some((output, strategy)) = wanted {
                    self.write(output, &strategy, "A counter-strategy")?;
                }
                Ok(status::FALSE)
            }
            Answer::Realizable(controller, what) => {
                streams::print(|out| writeln!(out, "REALIZABLE"))?;
                self.write(&self.main, &controller, &what).map(|()| status::TRUE)
            }
        }
    }

    /// Writes a circuit that follows its verdict, and says what it is.
    fn write(&self, output: &Output, circuit: &Controller, what: &str) -> Result<()> {
        if output.is_verilog() {
            let text = circuit.verilog(self.has_reset)?;
            output.write(|out| out.write_all(text.as_bytes()))?;
        } else {
            output.write_circuit(circuit.aiger().as_bytes(), "")?;
        }
        let (gates, latches) = (circuit.gate_count(), circuit.latch_count());
        let summary =
            format!("{what} was found and verified. Latches: {latches}, AND gates: {gates}.");
        explain(&summary, Some(output))
    }
}

/// SYNTCOMP's scripts expect nothing but the circuit after the verdict, so a line goes to standard
/// error if the circuit goes to standard output.
fn explain(line: &str, circuit: Option<&Output>) -> Result<()> {
    if circuit.is_some_and(Output::is_standard) {
        streams::note(line);
        return Ok(());
    }
    streams::print(|out| writeln!(out, "{line}"))
}
