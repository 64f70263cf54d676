//! From terms without quantifiers to gates.

use qbf_words::{Gates, Guesses, Words};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::elaborate::Sort;
use crate::guess;
use crate::prenex::Prenex;
use crate::sums::{add_up, sparser};
use crate::terms::{Kind, Term, Terms};

/// Guesses may take so many gates, plus as many as the matrix has.
const GUESSED_GATES: usize = 300_000;

/// Something that can make variables.
pub trait Prefix: Gates {
    /// A variable inside all earlier ones. Levels never fall, and even ones are existential.
    fn new_variable(&mut self, level: usize, name: String) -> Self::Bit;
}

/// A variable of the script. The name of a copy ends in `@2`, `@3` and so on.
#[derive(Clone, Debug)]
pub struct Word<B> {
    /// Its bits are named `NAME[0]`, `NAME[1]` and so on, unless it is a truth value.
    pub name: String,
    /// Which of the two it is.
    pub sort: Sort,
    /// The least significant first.
    pub bits: Vec<B>,
}

/// A script as gates.
pub struct Circuit<B> {
    /// Outermost first. The script's constants come first, in the order of their declaration.
    pub words: Vec<Word<B>>,
    /// How many are constants.
    pub constants: usize,
    /// They all have to hold.
    pub outputs: Vec<B>,
    /// By objective.
    pub costs: Vec<Vec<B>>,
    /// Their gates come after all others.
    pub guesses: Guesses<B>,
}

pub(crate) struct Blaster<G: Gates> {
    pub words: Words<G>,
    pub bits: FxHashMap<Term, Vec<G::Bit>>,
    /// How many more gates there may be.
    pub room: usize,
}

/// `None` if there would be more variables and gates than the limit. None is built then.
pub(crate) fn translate<G: Prefix>(
    terms: &mut Terms,
    prenex: &Prenex,
    costs: &[Term],
    mut gates: G,
    limit: usize,
) -> Option<Circuit<G::Bit>> {
    let mut variables = prenex.variables.clone();
    variables.sort_by_key(|&(_, level)| level);
    let room = limit.checked_sub(variables.iter().map(|it| terms.width(it.0)).sum())?;
    let mut namer = Namer::default();
    let declare = |&(variable, level): &(Term, usize)| {
        let name = terms.name(variable).expect("a variable");
        let sort = if name.is_bool { Sort::Bool } else { Sort::Word(terms.width(variable)) };
        let (name, bits) = namer.names(&name.text, sort);
        Word {
            name,
            sort,
            bits: bits.into_iter().map(|bit| gates.new_variable(level, bit)).collect(),
        }
    };
    let words: Vec<_> = variables.iter().map(declare).collect();
    let bits = variables.iter().zip(&words).map(|(it, word)| (it.0, word.bits.clone())).collect();
    let mut blaster = Blaster { words: Words::new(gates), bits, room };

    let mut levels = Levels(variables.iter().copied().collect());
    let roots = [&prenex.outputs, costs].concat();
    levels.extend(terms, &roots);
    blaster.build(terms, &roots, |term| levels.of(term))?;
    let outputs = prenex.outputs.iter().map(|output| blaster.bits[output][0]).collect();
    let costs = costs.iter().map(|cost| blaster.bits[cost].clone()).collect();

    blaster.room = blaster.room.min(GUESSED_GATES + room - blaster.room);
    let proposed = guess::propose(terms, prenex, &variables, &levels);
    let guessed = if proposed.terms.is_empty() { &[] } else { &words[..] };
    let mut build = |term: Term| {
        levels.extend(terms, &[term]);
        blaster.build(terms, &[term], |term| levels.of(term)).map(|()| blaster.bits[&term].clone())
    };
    let all_terms = proposed.terms.into_iter().filter_map(&mut build).collect();
    let mut guess = |list: Vec<(usize, Term)>| {
        list.into_iter().map(|(at, it)| Some((at, build(it)?))).collect()
    };
    let definitions: Option<_> = guess(proposed.definitions);
    let guesses = Guesses {
        words: guessed.iter().map(|word| word.bits.clone()).collect(),
        definitions: definitions.unwrap_or_default(),
        solutions: proposed.solutions.into_iter().filter_map(guess).collect(),
        terms: all_terms,
    };
    Some(Circuit { words, constants: prenex.constants, outputs, costs, guesses })
}

/// By term: the level of its innermost variable.
pub(crate) struct Levels(FxHashMap<Term, usize>);

impl Levels {
    pub fn of(&self, term: Term) -> usize {
        self.0[&term]
    }

    fn extend(&mut self, terms: &Terms, roots: &[Term]) {
        for term in terms.cone(roots, |term| !self.0.contains_key(&term)) {
            let level = terms.operands(term).iter().map(|&operand| self.of(operand)).max();
            self.0.insert(term, level.unwrap_or(0));
        }
    }
}

#[derive(Default)]
struct Namer {
    /// The names of words and of bits.
    taken: FxHashSet<String>,
    uses: FxHashMap<String, usize>,
}

impl Namer {
    /// A certificate cannot tell control characters apart, nor keep blanks at the ends of a name.
    fn names(&mut self, wanted: &str, sort: Sort) -> (String, Vec<String>) {
        let mut wanted = wanted.replace(char::is_control, "\u{fffd}");
        if wanted.is_empty() || wanted.trim() != wanted {
            wanted = format!("|{wanted}|");
        }
        loop {
            let uses = self.uses.entry(wanted.clone()).or_default();
            *uses += 1;
            let name = if *uses == 1 { wanted.clone() } else { format!("{wanted}@{uses}") };
            let bits: Vec<String> = match sort {
                Sort::Bool => vec![name.clone()],
                Sort::Word(width) => (0..width).map(|at| format!("{name}[{at}]")).collect(),
            };
            if !bits.iter().chain([&name]).any(|name| self.taken.contains(name)) {
                self.taken.extend(bits.iter().chain([&name]).cloned());
                return (name, bits);
            }
        }
    }
}

impl<G: Gates> Blaster<G> {
    /// Gives the roots their bits. `None` if there is no room, and then nothing is built.
    ///
    /// A sum adds its outer summands first, so that an inner move changes only its last adders.
    pub fn build(
        &mut self,
        terms: &Terms,
        roots: &[Term],
        level: impl Fn(Term) -> usize,
    ) -> Option<()> {
        let cone = terms.cone(roots, |term| !self.bits.contains_key(&term));
        let size =
            |&it: &Term| most_gates(terms, terms.kind(it), terms.operands(it), terms.width(it));
        self.room = self.room.checked_sub(cone.iter().map(size).fold(0, usize::saturating_add))?;
        for term in cone {
            let mut operands = terms.operands(term).to_vec();
            if *terms.kind(term) == Kind::Sum {
                operands[1..].as_chunks_mut::<2>().0.sort_by_key(|pair| level(pair[1]));
            }
            let bits: Vec<&[G::Bit]> = operands.iter().map(|it| &self.bits[it][..]).collect();
            let bits = circuit(
                &mut self.words,
                terms,
                terms.kind(term),
                &operands,
                &bits,
                terms.width(term),
            );
            self.bits.insert(term, bits);
        }
        Some(())
    }
}

/// A term that only rearranges bits counts a gate for each sixteen, since it has to list them.
pub(crate) fn most_gates(terms: &Terms, kind: &Kind, operands: &[Term], width: usize) -> usize {
    match kind {
        Kind::And | Kind::Ite => width.saturating_mul(operands.len() / 4 + 1),
        Kind::Equal | Kind::Less { .. } => 2 * terms.width(operands[0]),
        Kind::Apply(operator) => operator.most_gates(width),
        Kind::Sum => {
            let factors = operands[1..].iter().step_by(2).filter_map(|&it| terms.value(it));
            let rows = factors.map(|factor| sparser(factor, width).0.count_ones() as usize);
            rows.sum::<usize>().saturating_mul(5 * width)
        }
        _ => width / 16,
    }
}

/// The circuit of a term that is neither a variable nor a quantifier, given those of its operands.
pub(crate) fn circuit<G: Gates>(
    words: &mut Words<G>,
    terms: &Terms,
    kind: &Kind,
    operands: &[Term],
    bits: &[&[G::Bit]],
    width: usize,
) -> Vec<G::Bit> {
    match kind {
        Kind::Constant(value) => words.constant(width, value),
        Kind::Not => bits[0].iter().map(|&bit| !bit).collect(),
        Kind::And => (0..width).map(|at| words.all(bits.iter().map(|word| word[at]))).collect(),
        Kind::Ite => words.choose(bits[0][0], bits[1], bits[2]),
        Kind::Equal => vec![words.equal(bits[0], bits[1])],
        Kind::Less { is_signed } => vec![words.less(bits[0], bits[1], *is_signed)],
        Kind::Sum => add_up(words, terms, operands, bits),
        Kind::Apply(operator) => words.apply(*operator, bits[0], bits[1]),
        Kind::Concat => [bits[1], bits[0]].concat(),
        Kind::Extract { low } => bits[0][*low..][..width].to_vec(),
        Kind::Repeat => bits[0].repeat(width / bits[0].len()),
        Kind::Variable(_) | Kind::Exists => unreachable!("the prefix has every variable"),
    }
}
