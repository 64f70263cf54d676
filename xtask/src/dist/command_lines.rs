//! The programs' own definitions of their command lines. The manual pages are made from these, so
//! they cannot disagree with `--help`.

// The programs read the fields and call the helpers; only the definitions are needed here.
#![allow(dead_code)]

#[path = "../../../crates/qbf-check/src/bin/qbf-check/arguments.rs"]
mod check;
#[path = "../../../crates/qbf-petri/src/bin/qbf-petri/arguments.rs"]
mod petri;
#[path = "../../../crates/qbf-cli/src/arguments.rs"]
mod quabs;
#[path = "../../../crates/qbf-synth/src/bin/qbf-synth/arguments.rs"]
mod synth;

use clap::CommandFactory;

pub fn all() -> [clap::Command; 4] {
    // The section NAME has room for one line, and this program's summary goes on with examples.
    let quabs = quabs::Arguments::command();
    let about = quabs.get_about().map(ToString::to_string).unwrap_or_default();
    [
        quabs.about(about.lines().next().unwrap_or_default().to_owned()).long_about(about),
        check::Arguments::command(),
        petri::Command::command(),
        synth::Command::command(),
    ]
}
