//! The header `Acceptance:`, as disjunctions of terms over colours.

use qbf_graph::{Aig, Edge};
use qcir_parse::ReadError;

use super::label::expression;
use super::lex::{Kind, Tokens};
use crate::limits::ACCEPTANCE_OPERATORS;
use crate::omega::{Colours, Term};

/// The most terms of an acceptance condition as a disjunction, which 12 Streett pairs reach.
const MAX_ACCEPTANCE_TERMS: usize = 4096;
/// The comparisons of such terms after which a condition is refused, within a second.
const MAX_ACCEPTANCE_WORK: usize = 200_000_000;

/// A colour stands for the edges inside an acceptance set or, as in `Inf(!0)`, for those outside.
struct Colour {
    set: usize,
    is_inside: bool,
    /// True if the colour occurs infinitely often.
    leaf: Edge,
}

pub(super) struct Acceptance {
    /// The numbers of sets are below this.
    pub sets: usize,
    colours: Vec<Colour>,
    pub accepting: Vec<Term>,
    /// The negation.
    pub rejecting: Vec<Term>,
    /// Whether the condition has `Fin` and no `Inf`.
    pub is_co_buchi: bool,
}

impl Acceptance {
    pub fn read(tokens: &mut Tokens<'_>) -> Result<Self, ReadError> {
        let start = tokens.peek();
        let sets = tokens.number("the number of acceptance sets", usize::MAX)?;
        let (mut aig, mut colours, mut has_inf) = (Aig::default(), Vec::<Colour>::new(), false);
        let root = expression(tokens, &mut aig, |tokens, aig| {
            let at = tokens.peek();
            let is_inf = match tokens.take(Kind::Word).map(|word| word.text) {
                Some(constant @ (b"t" | b"f")) => return Ok(Edge::constant(constant == b"t")),
                Some(word @ (b"Inf" | b"Fin")) => word == b"Inf",
                _ => return Err(tokens.error(at, "expected `Inf`, `Fin`, `t` or `f`")),
            };
            has_inf |= is_inf;
            tokens.expect("(")?;
            let is_inside = !tokens.skips("!");
            let set = tokens.number("an acceptance set", sets)?;
            tokens.expect(")")?;
            let known =
                colours.iter().find(|known| (known.set, known.is_inside) == (set, is_inside));
            if let Some(known) = known {
                return Ok(known.leaf.negate_if(!is_inf));
            }
            if colours.len() == Colours::BITS as usize {
                let cause =
                    format!("more than {} acceptance sets are not supported", Colours::BITS);
                return Err(tokens.error(at, cause));
            }
            let leaf = aig.leaf();
            colours.push(Colour { set, is_inside, leaf });
            Ok(leaf.negate_if(!is_inf))
        })?;
        if aig.len() > 1 + colours.len() + ACCEPTANCE_OPERATORS {
            let cause =
                format!("past the limit of {ACCEPTANCE_OPERATORS} operators in a condition");
            return Err(tokens.error(start, cause));
        }
        let [accepting, rejecting] = normal_forms(&aig, &colours, root).ok_or_else(|| {
            let cause = format!(
                "acceptance conditions that take more than {MAX_ACCEPTANCE_TERMS} terms to write \
                 out are not supported; convert the automaton to parity acceptance"
            );
            tokens.error(start, cause)
        })?;
        Ok(Self {
            sets,
            is_co_buchi: !has_inf && !colours.is_empty(),
            colours,
            accepting,
            rejecting,
        })
    }

    /// The colours that speak of a set, whether of its inside or of its outside.
    pub fn mentioning(&self, set: usize) -> Colours {
        self.those(|colour| colour.set == set)
    }

    /// The colours of an edge, given [`Self::mentioning`] of all the sets that it is in.
    pub fn colours(&self, mentioning: Colours) -> Colours {
        mentioning ^ self.those(|colour| !colour.is_inside)
    }

    fn those(&self, holds: impl Fn(&Colour) -> bool) -> Colours {
        self.colours
            .iter()
            .rev()
            .fold(0, |higher, colour| higher << 1 | Colours::from(holds(colour)))
    }
}

/// The disjunctive normal forms of `root` and of its negation, unless they are too large.
fn normal_forms(aig: &Aig, colours: &[Colour], root: Edge) -> Option<[Vec<Term>; 2]> {
    // By the code of an edge.
    let mut forms = vec![Vec::new(); 2 * aig.len()];
    let at = |edge: Edge| edge.code() as usize;
    forms[at(Edge::TRUE)].push(Term { fin: 0, inf: 0 });
    for (bit, colour) in colours.iter().enumerate() {
        forms[at(colour.leaf)].push(Term { fin: 0, inf: 1 << bit });
        forms[at(!colour.leaf)].push(Term { fin: 1 << bit, inf: 0 });
    }
    let mut work = MAX_ACCEPTANCE_WORK;
    for (node, [one, other]) in aig.gates_below(&[root]) {
        let (left, right) = (&forms[at(one)], &forms[at(other)]);
        work = work.checked_sub(left.len() * right.len())?;
        let both = left
            .iter()
            .flat_map(|a| right.iter().map(|b| Term { fin: a.fin | b.fin, inf: a.inf | b.inf }));
        let product = simplified(both, &mut work)?;
        let sum = simplified(forms[at(!one)].iter().chain(&forms[at(!other)]).copied(), &mut work)?;
        (forms[at(node.is(true))], forms[at(node.is(false))]) = (product, sum);
    }
    Some([root, !root].map(|edge| forms[at(edge)].clone()))
}

/// Drops the terms that contradict themselves or imply another.
fn simplified(terms: impl Iterator<Item = Term>, work: &mut usize) -> Option<Vec<Term>> {
    let implies = |a: &Term, b: &Term| b.fin & !a.fin == 0 && b.inf & !a.inf == 0;
    let mut kept = Vec::new();
    for term in terms.filter(|term| term.fin & term.inf == 0) {
        *work = work.checked_sub(kept.len())?;
        if !kept.iter().any(|other| implies(&term, other)) {
            kept.retain(|other| !implies(other, &term));
            kept.push(term);
        }
        if kept.len() > MAX_ACCEPTANCE_TERMS {
            return None;
        }
    }
    Some(kept)
}
