//! Variables as the user has named them: the words of a script, or else single bits.

use qbf_words::number;
use qcir_parse::{Formula, Lit, Node, Var, printable};

/// A name, and its variables from the least significant on.
pub type Word<'a> = (&'a str, Vec<Var>);

pub fn vars(bits: &[Lit]) -> Vec<Var> {
    let var = |bit: &Lit| if let Node::Var(var) = bit.node() { Some(var) } else { None };
    bits.iter().filter_map(var).collect()
}

/// By block.
pub fn by_block<'a>(formula: &'a Formula, words: &'a [qbf_smt::Word<Lit>]) -> Vec<Vec<Word<'a>>> {
    let bits =
        formula.vars().filter(|_| words.is_empty()).map(|var| (formula.name(var), vec![var]));
    let mut blocks = vec![Vec::new(); formula.prefix().len()];
    for word in words.iter().map(|word| (&*word.name, vars(&word.bits))).chain(bits) {
        blocks[formula.block_of(word.1[0])].push(word);
    }
    blocks
}

/// `NAME=NUMBER` for each word, given the values by variable.
pub fn shown(words: &[Word<'_>], values: &[bool]) -> String {
    let show = |(name, vars): &Word<'_>| {
        let bits: Vec<bool> = vars.iter().map(|var| values[var.index()]).collect();
        format!("{}={}", printable(name), number(&bits))
    };
    Vec::from_iter(words.iter().map(show)).join(" ")
}
