//! Who sets each input of a game. Only its name says so, so a lost or misspelt name would silently
//! hand an input to the environment.

use qcir_parse::aiger::Aiger;
use qcir_parse::slips::nearest;
use qcir_parse::{ReadError, printable};

/// How the names of the system's inputs start. SYNTCOMP's tools ask for no underscore after it.
pub(super) const CONTROLLABLE: &str = "controllable";

/// For each input, whether the system sets it. `text` is the file.
pub(super) fn controllable(file: &Aiger, text: &[u8]) -> Result<Vec<bool>, ReadError> {
    let names: Vec<_> = file.inputs.iter().map(|port| port.name.as_deref()).collect();
    let refuse = |input: usize, cause: String| {
        let start = format!("i{input}");
        let is_symbol = |window: &[u8]| {
            window.starts_with(start.as_bytes()) && window[start.len()].is_ascii_whitespace()
        };
        let offset = text.windows(start.len() + 1).position(is_symbol);
        Err(ReadError::at(text, offset.unwrap_or(text.len()), cause))
    };
    let is_controllable = |name: &Option<&str>| name.is_some_and(|n| n.starts_with(CONTROLLABLE));
    let controllable: Vec<_> = names.iter().map(is_controllable).collect();
    let Some(last_named) = names.iter().rposition(Option::is_some) else { return Ok(controllable) };

    // A file may name the system's inputs alone, if it plainly has not lost the end of that list.
    let names_environment = names.iter().any(|name| name.is_some() && !is_controllable(name));
    let needed_from = if names_environment { 0 } else { last_named };
    if let Some(input) = (needed_from..names.len()).find(|&input| names[input].is_none()) {
        let cause = format!(
            "input {input} has no name, so nothing says who sets it; is the symbol table cut off? \
             If not, add a line `i{input} NAME`"
        );
        return refuse(last_named, cause);
    }
    for (input, name) in names.iter().enumerate().filter(|&(input, _)| !controllable[input]) {
        let name = name.unwrap_or_default();
        let is_cut =
            CONTROLLABLE.starts_with(name) && text.ends_with(format!("i{input} {name}").as_bytes());
        if is_cut {
            return refuse(input, "this name has no line end; is the file cut off?".into());
        }
        if name.split_whitespace().any(is_nearly_controllable) {
            let cause = format!(
                "`{:.60}` would be an input of the environment; the name of one of the system \
                 starts with `{CONTROLLABLE}`",
                printable(name)
            );
            return refuse(input, cause);
        }
    }
    Ok(controllable)
}

fn is_nearly_controllable(name: &str) -> bool {
    let name = name.to_lowercase();
    let word = name.split(|c: char| !c.is_alphabetic()).find(|word| !word.is_empty());
    let edits = |text: &str| nearest(text, [CONTROLLABLE]).map_or(usize::MAX, |(_, edits)| edits);
    let mut starts =
        (CONTROLLABLE.len() - 1..=CONTROLLABLE.len() + 1).filter_map(|n| name.get(..n));
    // Its opposite is two edits away.
    starts.any(|start| edits(start) <= 1)
        || word.is_some_and(|word| word != "uncontrollable" && edits(word) <= 2)
}
