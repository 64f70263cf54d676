//! `quabs`: the command line around the solver. No algorithm lives here.

mod answer;
mod arguments;
mod convert;
mod info;
mod play;
mod solve;
mod streams;
mod threads;
mod watchdog;

use arguments::{Arguments, Command};
use clap::CommandFactory;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The error is a message for the user.
type Result<T> = std::result::Result<T, String>;

const FAILED: i32 = 1;

fn main() {
    let command = arguments::parse();
    let outcome = watchdog::listen().and_then(|()| match &command {
        Command::Solve(arguments) => solve::run(arguments).map(|never| match never {}),
        Command::Convert(arguments) => convert::run(arguments),
        Command::Info(arguments) => info::run(arguments),
        Command::Play(arguments) => play::run(arguments),
        Command::Completions { shell } => streams::print(|out| {
            out.write_all(&qbf_check::command_line::completions(*shell, Arguments::command()))
        }),
    });
    watchdog::claim_answer();
    if let Err(message) = outcome {
        if command.wants_json() {
            let object = serde_json::json!({"format": 1, "result": "ERROR", "error": message});
            let _ = streams::print(|out| writeln!(out, "{object}"));
        }
        streams::note(format_args!("error: {message}"));
        watchdog::exit(FAILED);
    }
}
