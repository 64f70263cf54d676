//! `quabs`: the command line around the solver. No algorithm lives here.

mod answer;
mod arguments;
mod convert;
mod explain;
mod info;
mod play;
mod smt;
mod solve;
mod watchdog;
mod words;

use clap::CommandFactory;
use qbf_program::arguments::print_completions;

use arguments::{Arguments, Command};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() {
    let command = arguments::parse();
    let outcome = watchdog::listen().and_then(|()| match &command {
        Command::Solve(arguments) => solve::run(arguments).map(|never| match never {}),
        Command::Convert(arguments) => convert::run(arguments),
        Command::Smt(arguments) => smt::run(arguments),
        Command::Explain(arguments) => explain::run(arguments).map(|never| match never {}),
        Command::Info(arguments) => info::run(arguments),
        Command::Play(arguments) => play::run(arguments),
        Command::Completions { shell } => print_completions(*shell, Arguments::command()),
    });
    watchdog::claim_answer();
    if let Err(error) = outcome {
        qbf_program::fail(&error, command.wants_json(), qbf_program::status::FAILED);
    }
}
