//! The symbol table and the comment, which both encodings share.

use super::Aiger;
use super::lines::Lines;
use crate::error::ReadError;

pub(super) fn read(aiger: &mut Aiger, lines: &mut Lines<'_>) -> Result<(), ReadError> {
    while let Some(line) = lines.next() {
        let names_constraint =
            !aiger.constraints.is_empty() && line.get(1).is_some_and(u8::is_ascii_digit);
        // ABC puts binary records right after the `c`, so the line need not end there.
        if line[0] == b'c' && !names_constraint {
            let comment =
                String::from_utf8_lossy(lines.bytes[lines.start + 1..].trim_ascii_start());
            aiger.comment = match comment.contains('\r') {
                true => comment.replace("\r\n", "\n").replace('\r', "\n"),
                false => comment.into_owned(),
            };
            break;
        }
        let text = str::from_utf8(line).map_err(|_| lines.error("this symbol is not UTF-8"))?;
        let entry = text.split_once([' ', '\t']).and_then(|(port, name)| {
            let position: usize = port.get(1..)?.parse().ok()?;
            let slot = match line[0] {
                b'i' => aiger.inputs.get_mut(position).map(|input| &mut input.name),
                b'l' => aiger.latches.get_mut(position).map(|latch| &mut latch.name),
                b'o' => aiger.outputs.get_mut(position).map(|output| &mut output.name),
                b'b' => aiger.bad.get_mut(position).map(|bad| &mut bad.name),
                b'c' => aiger.constraints.get_mut(position).map(|assumed| &mut assumed.name),
                _ => return None,
            };
            Some((slot, name.trim_ascii_start()))
        });
        match entry {
            Some((Some(slot @ None), name)) => *slot = Some(name.to_owned()),
            Some((Some(_), _)) => return Err(lines.error("this position already has a symbol")),
            Some((None, _)) => return Err(lines.error("this position is past the header's count")),
            None => {
                return Err(lines.error("expected a symbol such as `i0 NAME`, or `c`, since the header announces no more gates"));
            }
        }
    }
    Ok(())
}
