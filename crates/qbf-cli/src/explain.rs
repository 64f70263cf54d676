//! `quabs explain`

use std::convert::Infallible;
use std::time::Instant;

use qbf_core::{Explanation, Options};
use qbf_program::{Result, output, status, streams};
use qcir_parse::{ReadOptions, printable};

use crate::answer::Style;
use crate::arguments::{Explain, Source};
use crate::{solve, watchdog, words};

pub fn run(
    Explain { source: Source { file, reading }, timeout, threads }: &Explain,
) -> Result<Infallible> {
    output::prepare(&[file], [])?;
    watchdog::status().style = Some(Style::Plain);
    watchdog::watch(Instant::now(), *timeout, None)?;
    let mut apart = ReadOptions::default();
    apart.names_constraints = true;
    let input = reading.parse_with(&qcir_parse::bytes::read(file, usize::MAX)?, file, apart)?;
    watchdog::status().phase = "explaining";
    let mut options = Options::default();
    options.threads = qbf_program::arguments::threads(*threads);
    let (names, constraints): (Vec<_>, Vec<_>) = input.constraints.iter().cloned().unzip();
    let found = qbf_core::explain(&input.formula, &constraints, |_| true, &options)
        .map_err(solve::give_up)?;
    watchdog::claim_answer();
    let Some(Explanation { needed, play, broken, .. }) = found else {
        streams::print(|out| writeln!(out, "the formula is true"))?;
        qbf_program::exit(status::TRUE)
    };
    streams::print(|out| {
        writeln!(out, "exists loses under {} of {} constraints:", needed.len(), names.len())?;
        needed.iter().try_for_each(|&at| writeln!(out, "  {}", printable(&names[at])))?;
        writeln!(out, "a losing play:")?;
        for (block, words) in
            input.formula.prefix().iter().zip(words::by_block(&input.formula, &input.words))
        {
            writeln!(out, "  {} {}", block.quantifier, words::shown(&words, &play))?;
        }
        writeln!(out, "it breaks:")?;
        broken.iter().try_for_each(|&at| writeln!(out, "  {}", printable(&names[at])))
    })?;
    qbf_program::exit(status::FALSE)
}
