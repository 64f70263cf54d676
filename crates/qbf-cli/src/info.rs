//! `quabs info`

use std::io::{self, Write};

use qbf_program::{Result, output, streams};
use qcir_parse::{Formula, GateKind, Input, Var, printable};
use serde_json::{Value, json};

use crate::arguments::Info;

const BLOCKS_SHOWN: usize = 20;
const NAMES_SHOWN: usize = 8;

pub fn run(arguments: &Info) -> Result<()> {
    output::prepare(&[&arguments.source.file], [])?;
    let input = arguments.source.reading.read(&arguments.source.file)?;
    let sizes = sizes(&input);
    if arguments.json {
        let formula = &input.formula;
        let blocks = formula.prefix().iter().map(|block| {
            let names: Value = block.vars.iter().map(|&var| formula.name(var)).collect();
            json!({"quantifier": block.quantifier.to_string(), "variables": names})
        });
        let object = json!({
            "format": 1,
            "input_format": input.format.to_string(),
            "prefix": blocks.collect::<Value>(),
            "dependencies": formula.restrictions().map(|(var, reads)| {
                (formula.name(var), reads.iter().map(|&other| formula.name(other)).collect::<Value>())
            }).collect::<Value>(),
            "size": sizes.into_iter().collect::<Value>(),
            "preprocessing": qbf_core::summarize(formula).entries().into_iter().collect::<Value>(),
        });
        return streams::print(|out| writeln!(out, "{object}"));
    }
    // Preprocessing can take a while, so what is known goes out first.
    streams::print(|out| {
        writeln!(out, "format: {}", input.format)?;
        write_prefix(&input.formula, out)?;
        write_dependencies(&input.formula, out)?;
        write_counters("size", &sizes, out)
    })?;
    let found = qbf_core::summarize(&input.formula).entries();
    streams::print(|out| write_counters("preprocessing", &found, out))
}

fn sizes(input: &Input) -> Vec<(&'static str, u64)> {
    let formula = &input.formula;
    let gates = |kind| formula.gates().filter(|gate| gate.kind == kind).count();
    let sizes = [
        ("blocks", formula.prefix().len()),
        ("variables", formula.vars().len()),
        ("variables_from_quantifier_gates", input.prenexed_vars),
        ("gates", formula.gates().len()),
        ("and_gates", gates(GateKind::And)),
        ("or_gates", gates(GateKind::Or)),
        ("xor_gates", gates(GateKind::Xor)),
        ("ite_gates", gates(GateKind::Ite)),
        ("operands", formula.gates().map(|gate| gate.operands.len()).sum()),
    ];
    sizes.map(|(name, count)| (name, count as u64)).into()
}

fn write_prefix(formula: &Formula, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "prefix")?;
    for block in formula.prefix().iter().take(BLOCKS_SHOWN) {
        writeln!(
            out,
            "  {} {}: {}",
            block.quantifier,
            block.vars.len(),
            some_names(formula, &block.vars)
        )?;
    }
    match formula.prefix().len().saturating_sub(BLOCKS_SHOWN) {
        0 => Ok(()),
        more => writeln!(out, "  and {more} more"),
    }
}

fn write_dependencies(formula: &Formula, out: &mut dyn Write) -> io::Result<()> {
    if !formula.has_dependencies() {
        return Ok(());
    }
    let classes = formula.dependency_classes();
    writeln!(out, "dependencies, in {} sets", classes.len())?;
    classes.iter().take(BLOCKS_SHOWN).try_for_each(|(reads, vars)| {
        writeln!(
            out,
            "  {} on {}: {}",
            some_names(formula, vars),
            reads.len(),
            some_names(formula, reads)
        )
    })
}

/// The first few names.
pub fn some_names(formula: &Formula, vars: &[Var]) -> String {
    let names: Vec<String> =
        vars.iter().take(NAMES_SHOWN).map(|&var| printable(formula.name(var))).collect();
    names.join(" ") + if vars.len() > NAMES_SHOWN { " ..." } else { "" }
}

fn write_counters(title: &str, counters: &[(&str, u64)], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{title}")?;
    counters
        .iter()
        .try_for_each(|(name, count)| writeln!(out, "  {}: {count}", name.replace('_', " ")))
}
