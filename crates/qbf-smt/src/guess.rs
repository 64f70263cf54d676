//! Proposes terms for the variables of inner blocks. A solver tries them, and proves what it uses.
//!
//! A comparison is solved for its inner variables by matching its two sides, or by inverting the
//! operators on the way down (Niemetz, Preiner, Reynolds, Barrett and Tinelli, CAV 2018).

use qbf_words::{BigUint, Operator};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::blast::Levels;
use crate::prenex::Prenex;
use crate::terms::{Kind, Term, Terms, ones};

/// How deep a comparison is looked into, and how many terms are visited there.
const DEPTH: usize = 12;
const VISITS: usize = 100;
/// The most solutions of one comparison, and in all.
const PER_COMPARISON: usize = 6;
const SOLUTIONS: usize = 2000;

/// Values for some variables, by their positions.
type Solution = Vec<(usize, Term)>;

#[derive(Default)]
pub(crate) struct Proposal {
    pub definitions: Solution,
    pub solutions: Vec<Solution>,
    pub terms: Vec<Term>,
}

struct Solver<'a> {
    terms: &'a mut Terms,
    levels: &'a Levels,
    positions: &'a FxHashMap<Term, usize>,
    /// That of the comparison.
    level: usize,
    visits_left: usize,
}

pub(crate) fn propose(
    terms: &mut Terms,
    prenex: &Prenex,
    variables: &[(Term, usize)],
    levels: &Levels,
) -> Proposal {
    let (outermost, mut proposal) = (variables.first().map_or(0, |it| it.1), Proposal::default());
    let inner = variables.iter().filter(|it| it.1 > outermost).map(|it| terms.width(it.0));
    let mut widths: Vec<usize> = inner.collect();
    widths.sort_unstable();
    widths.dedup();
    if widths.last().is_none_or(|&widest| widest == 1) {
        return proposal;
    }
    let positions: FxHashMap<Term, usize> =
        variables.iter().zip(0..).map(|(it, at)| (it.0, at)).collect();
    proposal.definitions =
        prenex.definitions.iter().map(|&[it, value]| (positions[&it], value)).collect();
    let defined: FxHashSet<Term> = prenex.definitions.iter().map(|pair| pair[0]).collect();
    let (cone, innermost) =
        (terms.cone(&prenex.outputs, |_| true), variables[variables.len() - 1].1);

    let is_useful = |&&term: &&Term| {
        let is_fitting = terms.width(term) > 1 || terms.name(term).is_some();
        is_fitting
            && widths.contains(&terms.width(term))
            && levels.of(term) < innermost
            && !defined.contains(&term)
    };
    proposal.terms = cone.iter().filter(is_useful).copied().collect();
    for &width in &widths {
        let corners =
            [BigUint::ZERO, 1u8.into(), ones(width), ones(width - 1), ones(width - 1) + 1u8];
        proposal.terms.extend(corners.map(|corner| terms.constant(width, corner)));
    }
    proposal.terms.sort_unstable();
    proposal.terms.dedup();

    // The first solution of each equation, for the conjunctions above it.
    let mut firsts: FxHashMap<Term, Solution> = FxHashMap::default();
    for term in cone.into_iter().filter(|&term| levels.of(term) > outermost) {
        let shape = terms.shape(term);
        let mut solver = Solver {
            terms,
            levels,
            positions: &positions,
            level: levels.of(term),
            visits_left: VISITS,
        };
        let found = match (&shape.kind, &shape.operands[..]) {
            (Kind::Equal, [left, _]) if defined.contains(left) => continue,
            (Kind::Equal | Kind::Less { .. }, &[left, right]) => {
                solver.solve_comparison(left, right, shape.kind != Kind::Equal)
            }
            (Kind::And, all) if shape.width == 1 => {
                let parts: Vec<&Solution> = all.iter().filter_map(|it| firsts.get(it)).collect();
                Vec::from_iter(
                    (parts.len() > 1).then(|| parts.into_iter().flatten().copied().collect()),
                )
            }
            _ => continue,
        };
        if let (Kind::Equal | Kind::And, Some(first)) =
            (&shape.kind, found.first().filter(|it| it.len() <= VISITS))
        {
            firsts.insert(term, first.clone());
        }
        proposal.solutions.extend(found);
        if proposal.solutions.len() >= SOLUTIONS {
            break;
        }
    }
    let mut seen = FxHashSet::default();
    proposal.solutions.retain(|solution| seen.insert(solution.clone()));
    proposal
}

impl Solver<'_> {
    /// An inequality is solved at its border: for equality, and for one step beyond that.
    fn solve_comparison(&mut self, left: Term, right: Term, is_less: bool) -> Vec<Solution> {
        let (width, mut found) = (self.terms.width(left), Vec::new());
        for (pattern, target, step) in [(left, right, ones(width)), (right, left, 1u8.into())] {
            let step = self.terms.constant(width, step);
            let beyond = is_less.then(|| self.terms.apply(Operator::Add, target, step));
            for target in [target].into_iter().chain(beyond) {
                self.visits_left = VISITS;
                found.extend(self.solve(pattern, target, DEPTH));
            }
        }
        found.retain(|solution| !solution.is_empty());
        found
    }

    fn is_inner(&self, term: Term) -> bool {
        self.levels.of(term) == self.level
    }

    /// Ways in which the pattern, which is part of the matrix, may come to equal the target.
    fn solve(&mut self, pattern: Term, target: Term, depth: usize) -> Vec<Solution> {
        if !self.is_inner(pattern)
            || depth == 0
            || self.visits_left == 0
            || self.terms.is_exhausted()
        {
            return Vec::new();
        } else if let Some(&position) = self.positions.get(&pattern) {
            return vec![vec![(position, target)]];
        }
        self.visits_left -= 1;
        let ([own, other], mut found) =
            ([pattern, target].map(|it| self.terms.shape(it)), Vec::new());
        let widths =
            |operands: &[Term]| Vec::from_iter(operands.iter().map(|&it| self.terms.width(it)));
        let is_alike = own.kind == other.kind && widths(&own.operands) == widths(&other.operands);
        let mut ways = self.inverses(pattern, target);
        ways.splice(
            ..0,
            is_alike.then(|| own.operands.iter().copied().zip(other.operands.clone()).collect()),
        );
        for way in ways {
            if let [(pattern, target)] = way[..] {
                found.extend(self.solve(pattern, target, depth - 1));
            } else {
                let parts = way
                    .into_iter()
                    .filter_map(|it| self.solve(it.0, it.1, depth - 1).into_iter().next());
                found.push(parts.flatten().collect());
            }
        }
        let mut seen = FxHashSet::default();
        found.retain(|solution: &Solution| !solution.is_empty() && seen.insert(solution.clone()));
        found.truncate(PER_COMPARISON);
        found
    }

    /// Each way lists operands with the values that they would need.
    fn inverses(&mut self, pattern: Term, target: Term) -> Vec<Vec<(Term, Term)>> {
        let shape = self.terms.shape(pattern);
        let (width, operands) = (shape.width, &shape.operands[..]);
        let inner: Vec<Term> =
            operands.iter().copied().filter(|&it| self.is_inner(it)).take(PER_COMPARISON).collect();
        let terms = &mut *self.terms;
        let invert = |&operand: &Term| {
            let other =
                if operands[0] == operand { operands[operands.len() - 1] } else { operands[0] };
            let value = match shape.kind {
                Kind::Not => terms.not(target),
                Kind::And => target,
                Kind::Ite if operand != operands[0] => target,
                Kind::Sum => summand(terms, pattern, operand, target)?,
                Kind::Extract { low } => {
                    let whole = terms.extend(target, terms.width(operand) - width, false);
                    let distance = terms.constant(terms.width(operand), low);
                    terms.apply(Operator::ShiftLeft, whole, distance)
                }
                Kind::Apply(Operator::Xor) => terms.apply(Operator::Xor, target, other),
                Kind::Apply(operator) if operand == operands[0] => match operator {
                    Operator::ShiftLeft => terms.apply(Operator::LogicalShiftRight, target, other),
                    Operator::LogicalShiftRight | Operator::ArithmeticShiftRight => {
                        terms.apply(Operator::ShiftLeft, target, other)
                    }
                    Operator::UnsignedDivide | Operator::SignedDivide => {
                        terms.apply(Operator::Multiply, target, other)
                    }
                    Operator::Multiply => return None,
                    _ => target,
                },
                _ => return None,
            };
            Some(vec![(operand, value)])
        };
        match (&shape.kind, operands) {
            (Kind::Concat, &[high, low]) => {
                let split = self.terms.width(low);
                let parts = [(high, split, width - split), (low, 0, split)]
                    .into_iter()
                    .filter(|it| inner.contains(&it.0));
                vec![
                    parts
                        .map(|(part, low, width)| (part, self.terms.extract(target, low, width)))
                        .collect(),
                ]
            }
            _ => inner.iter().filter_map(invert).collect(),
        }
    }
}

/// The value of a summand for which the sum is the target, if its low bits allow one. The coefficient
/// has to be a power of two or its negation, since a SAT solver cannot undo any other product.
fn summand(terms: &mut Terms, sum: Term, operand: Term, target: Term) -> Option<Term> {
    let width = terms.width(sum);
    let mut rest = terms.linear(width, [(1u8.into(), sum)]);
    let (factor, is_negated) = crate::sums::sparser(&rest.summands.remove(&operand)?, width);
    let (rest, mut signs) = (terms.of_linear(width, rest), [1u8.into(), ones(width)]);
    signs.rotate_left(is_negated.into());
    let difference = terms.sum(width, signs.into_iter().zip([target, rest]));
    let shift = (factor.count_ones() == 1).then(|| factor.bits() as usize - 1)?;
    let high = terms.extract(difference, shift, width - shift);
    Some(terms.extend(high, shift, false))
}
