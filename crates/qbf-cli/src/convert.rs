//! `quabs convert`

use qbf_program::{Result, output};
use qcir_parse::aiger::{self, Aiger};
use qcir_parse::write;

use crate::arguments::{Convert, Source, Target};

pub fn run(arguments: &Convert) -> Result<()> {
    let Convert { source: Source { file, reading }, to, output } = arguments;
    let suffixes = match to {
        Target::Qcir | Target::NamedQcir | Target::PortableQcir => output::QCIR,
        Target::Qdimacs => output::CLAUSES,
        Target::Qaiger => &["aag", "aig", "aiger", "qaiger"],
        Target::Dot => output::DOT,
    };
    let [output] = output::prepare(&[file], [(Some(output), suffixes)])?;
    let (output, bytes) = (output.unwrap_or_default(), qcir_parse::bytes::read(file, usize::MAX)?);
    // A circuit is drawn as it is, since it may be a certificate.
    if *to == Target::Dot && aiger::recognizes(&bytes) {
        let circuit = Aiger::from_bytes(&bytes).map_err(|error| error.in_file(file))?;
        return output.write(|out| write::aiger_dot(&circuit, out));
    }
    let formula = &reading.parse(&bytes, file)?.formula;
    match to {
        Target::Qcir => output.write(|out| write::qcir(formula, out)),
        Target::NamedQcir => output.write(|out| write::named_qcir(formula, out)),
        Target::PortableQcir => output.write(|out| write::portable_qcir(formula, out)),
        Target::Qdimacs => output.write(|out| write::qdimacs(formula, out)),
        Target::Dot => output.write(|out| write::dot(formula, out)),
        Target::Qaiger => {
            let mut text = Vec::new();
            write::qaiger(formula, &mut text)?;
            output.write_circuit(&text, "matrix")
        }
    }
}
