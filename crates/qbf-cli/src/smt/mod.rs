//! `quabs smt`: the dialogue of SMT-LIB.
//!
//! An error in a command ends the run, since going on without an assertion could give a wrong `sat`.

mod decide;

use std::io::{self, BufRead};
use std::time::Duration;

use qbf_core::Options;
use qbf_program::{Result, output, status, streams};
use qbf_smt::{Command, Model, Script, Splitter};
use qcir_parse::{ReadError, bytes, smt};

use crate::arguments::Smt;
use decide::decide;

pub fn run(arguments: &Smt) -> Result<()> {
    output::prepare(&[&arguments.file], [])?;
    arguments.verbosity.start_logging();
    let Err(error) = talk(arguments) else { return Ok(()) };
    let message = match error.downcast::<ReadError>() {
        Ok(error) => error.in_file(&arguments.file).to_string(),
        Err(error) => error.to_string(),
    };
    // Some clients never read standard error, and others take it for an answer.
    streams::print(|out| writeln!(out, "{}", error_line(&message)))?;
    qbf_program::exit(status::FAILED)
}

fn error_line(message: &str) -> String {
    format!("(error \"{}\")", message.replace('"', "\"\""))
}

fn talk(arguments: &Smt) -> Result<()> {
    let mut source: Box<dyn BufRead> = match arguments.file.as_os_str() == "-" {
        true => Box::new(io::stdin().lock()),
        false => Box::new(io::Cursor::new(bytes::read(&arguments.file, usize::MAX)?)),
    };
    let mut options = Options::default();
    (options.timeout, options.proofs) = (arguments.timeout, arguments.check);
    options.threads = qbf_program::arguments::threads(arguments.threads);
    let (text, model, prints_success) = Default::default();
    let mut dialogue = Dialogue { script: smt::script(), text, options, model, prints_success };
    let (mut splitter, mut start) = (Splitter::default(), 0);
    loop {
        let piece =
            source.fill_buf().map_err(|error| format!("cannot read the script: {error}"))?;
        let end = splitter.end(piece);
        let (length, is_over) = (end.unwrap_or(piece.len()), piece.is_empty());
        dialogue.text.extend(&piece[..length]);
        source.consume(length);
        if dialogue.text.len() > bytes::most() {
            return Err(ReadError::limit("bytes of input", bytes::most()).into());
        } else if is_over {
            return dialogue.answer(start).map(drop);
        } else if end.is_some() && !dialogue.answer(start)? {
            return Ok(());
        }
        start = end.map_or(start, |_| dialogue.text.len());
    }
}

struct Dialogue {
    script: Script,
    /// All that has been read, for the lines of errors.
    text: Vec<u8>,
    options: Options,
    /// While the assertions are those of the latest `sat`.
    model: Option<Model>,
    prints_success: bool,
}

impl Dialogue {
    /// Runs the command that starts here. Returns whether more may follow.
    fn answer(&mut self, start: usize) -> Result<bool> {
        let located = |error| smt::refusal(&self.text, error);
        let Some(command) = self.script.run(&self.text[start..], start).map_err(located)? else {
            return Ok(true);
        };
        let reply = match (&command, &self.model) {
            (Command::Done | Command::Exit, _) => None,
            (Command::Changed | Command::Asserted, _) => self.model.take().and(None),
            (Command::Check, _) => {
                let (verdict, values) = decide(&mut self.script, &self.text, &self.options)?;
                self.model = values.map(|values| self.script.model(values));
                Some(verdict.to_owned())
            }
            (Command::GetModel, Some(model)) => Some(model.to_string()),
            (Command::GetValue, Some(model)) => {
                Some(format!("({})", self.script.values(model).map_err(located)?))
            }
            (Command::GetObjectives, Some(model)) => {
                Some(format!("(objectives\n {}\n)", self.script.values(model).map_err(located)?))
            }
            (Command::GetModel | Command::GetValue | Command::GetObjectives, None) => Some(
                error_line("there is no model: the assertions have not been found satisfiable"),
            ),
            (Command::SetOption(key, value), _) => self.set(key, value),
            (Command::Get(key), _) => Some(self.get(key)),
            (Command::Echo(text), _) => Some(text.clone()),
            (Command::Unsupported, _) => Some("unsupported".to_owned()),
        };
        if let Some(line) = reply.as_deref().or(self.prints_success.then_some("success")) {
            streams::print(|out| writeln!(out, "{line}"))?;
        }
        Ok(command != Command::Exit)
    }

    /// Options that only tune another solver are accepted.
    fn set(&mut self, key: &str, value: &str) -> Option<String> {
        match (key, value, value.parse()) {
            (":print-success", ..) => self.prints_success = value == "true",
            (":random-seed", _, Ok(seed)) => self.options.seed = seed,
            (":timeout", _, Ok(milliseconds)) => {
                self.options.timeout =
                    (milliseconds > 0).then(|| Duration::from_millis(milliseconds));
            }
            (":regular-output-channel", "\"stdout\"", _) | (":opt.priority", "lex", _) => {}
            (":global-declarations", "true", _)
            | (":regular-output-channel" | ":opt.priority", ..) => {
                return Some("unsupported".to_owned());
            }
            _ => {}
        }
        None
    }

    fn get(&self, key: &str) -> String {
        match key {
            ":name" => "(:name \"quabs\")".to_owned(),
            ":version" => format!("(:version \"{}\")", env!("CARGO_PKG_VERSION")),
            ":error-behavior" => "(:error-behavior immediate-exit)".to_owned(),
            ":print-success" => self.prints_success.to_string(),
            ":produce-models" => "true".to_owned(),
            _ => "unsupported".to_owned(),
        }
    }
}
