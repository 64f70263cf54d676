//! Makes terms, in a simpler form where there plainly is one. Each result equals what was asked for.

use qbf_words::{BigUint, Operator, Values, Words, number};
use rustc_hash::FxHashSet;

use crate::blast::{circuit, most_gates};
use crate::terms::{Kind, Term, Terms, ones};

/// Evaluating so many gates takes about as long as making one term.
const GATES_PER_TERM: usize = 64;

impl Terms {
    /// The operands fit the kind, and `width` is that of the result.
    pub fn make(&mut self, kind: Kind, operands: &[Term], width: usize) -> Term {
        if operands.iter().all(|&operand| self.value(operand).is_some()) && kind != Kind::And {
            return self.fold(&kind, operands, width);
        }
        let truth =
            |term: Term| self.value(term).filter(|_| self.width(term) == 1).map(|it| it.bit(0));
        match (&kind, operands) {
            (Kind::Not, &[inner]) if *self.kind(inner) == Kind::Not => self.operands(inner)[0],
            (Kind::And, _) => self.conjoin(operands, width),
            (Kind::Ite, &[condition, then, otherwise]) => {
                match [condition, then, otherwise].map(truth) {
                    [Some(value), ..] => {
                        if value {
                            then
                        } else {
                            otherwise
                        }
                    }
                    _ if then == otherwise => then,
                    [_, Some(true), _] => self.or(&[condition, otherwise]),
                    [_, _, Some(false)] => self.and(&[condition, then]),
                    [_, Some(false), _] | [_, _, Some(true)] => {
                        let opposite = self.not(condition);
                        self.ite(opposite, otherwise, then)
                    }
                    _ => self.intern(kind, operands, width),
                }
            }
            (Kind::Equal, &[left, right]) => match [left, right].map(truth) {
                _ if left == right => self.constant(1, 1u8),
                [Some(value), _] => self.negate_if(right, !value),
                [_, Some(value)] => self.negate_if(left, !value),
                _ => self.equate(left, right),
            },
            (Kind::Less { .. }, &[left, right]) if left == right => self.constant(1, 0u8),
            (Kind::Sum, _) => self.sum_again(operands, width),
            (&Kind::Apply(operator), &[left, right]) => self.simplify(operator, left, right),
            (Kind::Extract { .. } | Kind::Repeat, &[inner]) if self.width(inner) == width => inner,
            (&Kind::Extract { low }, &[inner]) => self.select(inner, low, width),
            _ => self.intern(kind, operands, width),
        }
    }

    fn fold(&mut self, kind: &Kind, operands: &[Term], width: usize) -> Term {
        self.charge(most_gates(self, kind, operands, width) / GATES_PER_TERM);
        if self.is_exhausted() {
            return self.constant(width, 0u8);
        }
        let mut words = Words::new(Values);
        let bits =
            |&term: &Term| words.constant(self.width(term), self.value(term).expect("a constant"));
        let bits: Vec<_> = operands.iter().map(bits).collect();
        let bits: Vec<&[bool]> = bits.iter().map(Vec::as_slice).collect();
        let value = number(&circuit(&mut words, self, kind, operands, &bits, width));
        self.constant(width, value)
    }

    fn conjoin(&mut self, operands: &[Term], width: usize) -> Term {
        let (mut mask, mut seen) = (ones(width), FxHashSet::default());
        operands.iter().filter_map(|&operand| self.value(operand)).for_each(|value| mask &= value);
        let mut kept = operands.to_vec();
        kept.retain(|&operand| self.value(operand).is_none() && seen.insert(operand));
        if mask == BigUint::ZERO {
            kept.clear();
        }
        if kept.is_empty() || mask != ones(width) {
            kept.push(self.constant(width, mask));
        }
        if let [only] = kept[..] { only } else { self.intern(Kind::And, &kept, width) }
    }

    fn simplify(&mut self, operator: Operator, left: Term, right: Term) -> Term {
        let (width, one) = (self.width(left), BigUint::from(1u8));
        match (operator, self.value(left).cloned(), self.value(right).cloned()) {
            (Operator::Add, ..) => self.sum(width, [(one.clone(), left), (one, right)]),
            (Operator::Subtract, ..) => self.sum(width, [(one, left), (ones(width), right)]),
            (Operator::Multiply, Some(factor), _) => self.sum(width, [(factor, right)]),
            (Operator::Multiply, _, Some(factor)) => self.sum(width, [(factor, left)]),
            (Operator::And, ..) => self.and(&[left, right]),
            (Operator::Or, ..) => self.or(&[left, right]),
            // No SAT solver can tell that two multipliers with swapped operands agree.
            (Operator::Multiply | Operator::Xor, ..)
                if let Some(swapped) = self.find(Kind::Apply(operator), &[right, left], width) =>
            {
                swapped
            }
            _ => self.intern(Kind::Apply(operator), &[left, right], width),
        }
    }

    fn select(&mut self, mut inner: Term, mut low: usize, width: usize) -> Term {
        while width < self.width(inner) {
            self.charge(1);
            (inner, low) = match (self.kind(inner), self.operands(inner)) {
                _ if self.is_exhausted() => break,
                (Kind::Extract { low: base }, &[source]) => (source, low + base),
                (Kind::Concat, &[high, part]) if low >= self.width(part) => {
                    (high, low - self.width(part))
                }
                (Kind::Concat, &[_, part]) if low + width <= self.width(part) => (part, low),
                (Kind::Constant(value), _) => return self.constant(width, value >> low),
                _ => break,
            };
        }
        if width == self.width(inner) {
            inner
        } else {
            self.intern(Kind::Extract { low }, &[inner], width)
        }
    }

    pub fn not(&mut self, term: Term) -> Term {
        self.make(Kind::Not, &[term], self.width(term))
    }

    pub fn negate_if(&mut self, term: Term, condition: bool) -> Term {
        if condition { self.not(term) } else { term }
    }

    /// Without operands it is the truth value true.
    pub fn and(&mut self, operands: &[Term]) -> Term {
        self.conjoin(operands, operands.first().map_or(1, |&first| self.width(first)))
    }

    pub fn or(&mut self, operands: &[Term]) -> Term {
        let negated: Vec<Term> = operands.iter().map(|&operand| self.not(operand)).collect();
        let none = self.and(&negated);
        self.not(none)
    }

    pub fn ite(&mut self, condition: Term, then: Term, otherwise: Term) -> Term {
        self.make(Kind::Ite, &[condition, then, otherwise], self.width(then))
    }

    pub fn equal(&mut self, left: Term, right: Term) -> Term {
        self.make(Kind::Equal, &[left, right], 1)
    }

    pub fn less(&mut self, left: Term, right: Term, is_signed: bool) -> Term {
        self.make(Kind::Less { is_signed }, &[left, right], 1)
    }

    pub fn apply(&mut self, operator: Operator, left: Term, right: Term) -> Term {
        self.make(Kind::Apply(operator), &[left, right], self.width(left))
    }

    pub fn concat(&mut self, high: Term, low: Term) -> Term {
        self.make(Kind::Concat, &[high, low], self.width(high) + self.width(low))
    }

    pub fn extract(&mut self, term: Term, low: usize, width: usize) -> Term {
        self.make(Kind::Extract { low }, &[term], width)
    }

    pub fn extend(&mut self, term: Term, more: usize, is_signed: bool) -> Term {
        if more == 0 {
            return term;
        }
        let fill = if is_signed {
            self.extract(term, self.width(term) - 1, 1)
        } else {
            self.constant(1, 0u8)
        };
        let high = self.make(Kind::Repeat, &[fill], more);
        self.concat(high, term)
    }

    /// The conjuncts of a truth value, from left to right. Only conjunctions that `is_opened` accepts
    /// are taken apart.
    pub fn conjuncts(&self, root: Term, is_opened: impl Fn(Term) -> bool) -> Vec<Term> {
        let (mut stack, mut seen, mut conjuncts) = (vec![root], FxHashSet::default(), Vec::new());
        while let Some(term) = stack.pop() {
            match self.kind(term) {
                _ if !seen.insert(term) => {}
                Kind::And if is_opened(term) => stack.extend(self.operands(term).iter().rev()),
                _ => conjuncts.push(term),
            }
        }
        conjuncts
    }

    /// The quantifier, pushed past the disjuncts and then the conjuncts that have none of its variables.
    /// Those are the newest ones that are free in the body.
    pub fn exists(&mut self, variables: &[Term], body: Term) -> Term {
        let split = |terms: &Self, root| -> (Vec<Term>, Vec<Term>) {
            let reads = |term: Term| terms.may_read(term, variables[0]);
            terms.conjuncts(root, reads).into_iter().partition(|&term| reads(term))
        };
        let opposite = self.not(body);
        let (inner, mut outer) = split(self, opposite);
        if !inner.is_empty() {
            let inner = self.and(&inner);
            let body = self.not(inner);
            let (inner, mut beside) = split(self, body);
            let body = self.and(&inner);
            beside.push(self.intern(Kind::Exists, &[variables, &[body]].concat(), 1));
            let holds = self.and(&beside);
            outer.push(self.not(holds));
        }
        let fails = self.and(&outer);
        self.not(fails)
    }
}
