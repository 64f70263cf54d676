//! What a user probably meant, for the messages of all readers. Nothing here decides how a file
//! is read: it only words a refusal.

use crate::error::{ReadError, is_line_end};

/// Longer names are compared by their start, which keeps each comparison quick.
const COMPARED_CHARACTERS: usize = 100;

/// The known name that the fewest edits lead to, and their number. Letter case costs nothing.
pub fn nearest<'a>(
    name: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Option<(&'a str, usize)> {
    let plain = |name: &str| -> String {
        name.chars().take(COMPARED_CHARACTERS).flat_map(char::to_lowercase).collect()
    };
    let (wanted, mut best) = (plain(name), None::<(&str, usize)>);
    for candidate in known {
        let may_be_nearer = |(_, least): (&str, usize)| {
            name.chars().count().abs_diff(candidate.chars().count()) < least
        };
        if best.is_none_or(may_be_nearer) {
            let edits = strsim::osa_distance(&wanted, &plain(candidate));
            best = best.filter(|&(_, least)| least <= edits).or(Some((candidate, edits)));
        }
    }
    best
}

/// For a text that a reader of the `accepted` formats has refused: if it is plainly in another
/// format, an error that names that format. It tells more than the reader's complaint does.
pub fn other_format(text: &[u8], accepted: &[&str]) -> Option<ReadError> {
    let format = format_of(text).filter(|format| !accepted.contains(format))?;
    let cause = format!("this file is in {format}, but {} is needed here", accepted.join(" or "));
    Some(ReadError::at(text, text.len() - text.trim_ascii_start().len(), cause))
}

/// How the first line that is no comment starts, in lower case.
const OPENINGS: [(&str, &[&str]); 11] = [
    ("QCIR", &["#qcir", "exists(", "forall(", "free(", "output("]),
    ("QDIMACS", &["p cnf"]),
    ("AIGER", &["aag ", "aig "]),
    ("HOA", &["hoa:"]),
    ("TLSF", &["info {", "info{"]),
    ("APT", &[".name ", ".type ", ".places", ".options", ".description"]),
    ("BLIF", &[".model"]),
    ("PNML", &["<pnml"]),
    ("XML", &["<!doctype", "<html", "<svg"]),
    ("SMT-LIB", &["(set-", "(declare-", "(define-", "(assert"]),
    ("Verilog", &["module "]),
];

fn format_of(text: &[u8]) -> Option<&'static str> {
    let starts = |line: &[u8], start: &str| {
        line.get(..start.len()).is_some_and(|head| head.eq_ignore_ascii_case(start.as_bytes()))
    };
    for line in text.split(is_line_end).map(<[u8]>::trim_ascii) {
        let fits = |(_, openings): &&(_, &[&str])| openings.iter().any(|start| starts(line, start));
        if let Some((format, _)) = OPENINGS.iter().find(fits) {
            return Some(format);
        }
        let is_comment = ["#", "//", ";", "c ", "<?"].iter().any(|start| starts(line, start));
        if !(is_comment || line.is_empty() || line == b"c") {
            break;
        }
    }
    None
}
