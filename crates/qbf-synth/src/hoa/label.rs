//! Boolean expressions over propositions and aliases.

use qbf_graph::{Aig, Edge};
use qcir_parse::ReadError;
use rustc_hash::FxHashMap;

use super::lex::{Kind, Tokens};

#[derive(Default)]
pub(super) struct Labels<'a> {
    /// Leaf and name.
    pub propositions: Vec<(Edge, String)>,
    pub aliases: FxHashMap<&'a [u8], Edge>,
}

/// An open parenthesis: its finished disjuncts, and the conjunction being read.
struct Group {
    positive: bool,
    sum: Edge,
    product: Edge,
}

/// Reads a Boolean expression over whatever `atom` reads. It keeps its own stack, so that any
/// depth of parentheses is fine.
pub(super) fn expression<'a>(
    tokens: &mut Tokens<'a>,
    aig: &mut Aig,
    mut atom: impl FnMut(&mut Tokens<'a>, &mut Aig) -> Result<Edge, ReadError>,
) -> Result<Edge, ReadError> {
    let new_group = |positive| Group { positive, sum: Edge::FALSE, product: Edge::TRUE };
    let (mut group, mut outer) = (new_group(true), Vec::new());
    loop {
        let mut positive = true;
        while tokens.skips("!") {
            positive = !positive;
        }
        if tokens.skips("(") {
            outer.push(std::mem::replace(&mut group, new_group(positive)));
            continue;
        }
        let mut factor = atom(tokens, aig)?.negate_if(!positive);
        loop {
            group.product = aig.and(group.product, factor);
            if tokens.skips("&") {
                break;
            }
            group.sum = aig.or(group.sum, std::mem::replace(&mut group.product, Edge::TRUE));
            if tokens.skips("|") {
                break;
            }
            factor = group.sum.negate_if(!group.positive);
            let Some(enclosing) = outer.pop() else { return Ok(factor) };
            tokens.expect(")")?;
            group = enclosing;
        }
    }
}

impl Labels<'_> {
    pub fn read(&self, tokens: &mut Tokens<'_>, aig: &mut Aig) -> Result<Edge, ReadError> {
        expression(tokens, aig, |tokens, _| self.atom(tokens))
    }

    fn atom(&self, tokens: &mut Tokens<'_>) -> Result<Edge, ReadError> {
        let Some(word) = tokens.take(Kind::Word) else {
            return Ok(self.propositions[self.index(tokens)?].0);
        };
        match word.text {
            b"t" => Ok(Edge::TRUE),
            b"f" => Ok(Edge::FALSE),
            alias => self.aliases.get(alias).copied().ok_or_else(|| {
                tokens.error(
                    word,
                    "expected the number of a proposition, `t`, `f` or a defined alias",
                )
            }),
        }
    }

    pub fn index(&self, tokens: &mut Tokens<'_>) -> Result<usize, ReadError> {
        tokens.number("the number of a proposition", self.propositions.len())
    }
}
