//! `quabs convert`

use std::io::{self, Write};
use std::path::Path;

use qbf_check::command_line::{self, cannot_write};
use qcir_parse::aiger::{self, Aiger};
use qcir_parse::{Formula, Input, ReadError, write};

use crate::arguments::{Convert, Target};
use crate::{Result, streams};

enum Content {
    Formula(Formula),
    /// To be drawn as it is, since it may be a certificate.
    Circuit(Aiger),
}

pub fn run(arguments: &Convert) -> Result<()> {
    let Convert { source, to, output } = arguments;
    // The input is read in full before the rename, so a file may be converted in place.
    let file = (output != Path::new("-")).then(|| command_line::create(output, &[])).transpose()?;
    let content =
        read(&source.file, *to).map_err(|error| format!("{:#}", error.in_file(&source.file)))?;
    match file {
        Some(file) => {
            file.write(|out| write(&content, *to, out)).map_err(|error| cannot_write(output, error))
        }
        None => streams::print(|out| write(&content, *to, out)),
    }
}

fn read(path: &Path, target: Target) -> std::result::Result<Content, ReadError> {
    let bytes = qcir_parse::read_bytes(path)?;
    if target == Target::Dot && aiger::recognizes(&bytes) {
        Aiger::from_bytes(&bytes).map(Content::Circuit)
    } else {
        Input::from_bytes(&bytes).map(|input| Content::Formula(streams::warned(input).formula))
    }
}

fn write(content: &Content, target: Target, out: &mut dyn Write) -> io::Result<()> {
    let formula = match content {
        Content::Formula(formula) => formula,
        Content::Circuit(circuit) => return write::aiger_dot(circuit, out),
    };
    match target {
        Target::Qcir => write::qcir(formula, out),
        Target::NamedQcir => write::named_qcir(formula, out),
        Target::PortableQcir => write::portable_qcir(formula, out),
        Target::Qdimacs => write::qdimacs(formula, out),
        Target::Qaiger => write::qaiger(formula, out),
        Target::Dot => write::dot(formula, out),
    }
}
