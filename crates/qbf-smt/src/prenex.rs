//! Pulls the quantifiers out, and puts in the values that equations give their variables.
//!
//! A quantifier is opened once for each polarity in which it occurs. The matrix is monotone in each
//! such copy, so one set of variables serves all its uses, in any block inside the variables that it
//! reads. It goes into the first such block.

use qbf_words::Operator;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::terms::{Kind, Name, Term, Terms};

/// Equations that are left after so many rounds of substitution stay as they are.
const ROUNDS: usize = 4;
/// The terms that may be visited to find earlier blocks and equations, for each term of the script.
/// Without a bound, a deep nest of quantifiers would take quadratic time.
const VISITS_PER_TERM: usize = 64;

pub(crate) struct Prenex {
    /// Each with its level, in the order of their discovery. Even levels are existential. The script's
    /// constants come first.
    pub variables: Vec<(Term, usize)>,
    pub constants: usize,
    /// Without quantifiers.
    pub outputs: Vec<Term>,
    /// The variables that their own player has to give these values. They occur nowhere else.
    pub definitions: Vec<[Term; 2]>,
}

/// A term, and whether the matrix rises with it.
type Occurrence = (Term, bool);

/// An occurrence whose copy waits for those of its parts.
struct Frame {
    occurrence: Occurrence,
    /// The copy is the conjunction of the parts' copies, or the negation of that.
    is_negated: bool,
    parts: Vec<Term>,
    done: usize,
    /// That of the innermost variable that the parts may read.
    level: usize,
}

struct Unfolding<'a> {
    terms: &'a mut Terms,
    prenex: Prenex,
    levels: FxHashMap<Term, usize>,
    copies: FxHashMap<Occurrence, Term>,
    visits_left: usize,
}

impl Prenex {
    pub fn new(terms: &mut Terms, constants: &[Term], asserted: &[Term], apart: bool) -> Self {
        let (variables, outputs, definitions, levels, copies) = Default::default();
        let prenex = Self { variables, constants: constants.len(), outputs, definitions };
        let visits_left = VISITS_PER_TERM * terms.len();
        let mut unfolding = Unfolding { terms, prenex, levels, copies, visits_left };
        let mut roots = asserted.to_vec();
        if apart {
            constants.iter().for_each(|&constant| unfolding.place(constant, 0));
        } else {
            let all = unfolding.terms.and(asserted);
            roots = vec![unfolding.open(constants, all, 0)];
        }
        unfolding.prenex.outputs = roots.into_iter().map(|root| unfolding.unfold(root)).collect();
        unfolding.prenex
    }
}

impl Unfolding<'_> {
    fn place(&mut self, variable: Term, level: usize) {
        self.levels.insert(variable, level);
        self.prenex.variables.push((variable, level));
    }

    fn copy(&self, occurrence: Occurrence) -> Option<Term> {
        let is_plain = !self.terms.has_quantifier(occurrence.0);
        if is_plain { Some(occurrence.0) } else { self.copies.get(&occurrence).copied() }
    }

    fn unfold(&mut self, root: Term) -> Term {
        let mut path =
            Vec::from_iter(self.copy((root, true)).is_none().then(|| self.frame((root, true), 0)));
        while let Some(frame) = path.last_mut().filter(|_| !self.terms.is_exhausted()) {
            let Some(&part) = frame.parts.get(frame.done) else {
                let all = self.terms.and(&frame.parts);
                self.copies.insert(frame.occurrence, self.terms.negate_if(all, frame.is_negated));
                path.pop();
                continue;
            };
            let (occurrence, level) = ((part, frame.occurrence.1 != frame.is_negated), frame.level);
            match self.copy(occurrence) {
                Some(copy) => (frame.parts[frame.done], frame.done) = (copy, frame.done + 1),
                None => path.push(self.frame(occurrence, level)),
            }
        }
        self.copy((root, true)).unwrap_or(root)
    }

    fn frame(&mut self, occurrence @ (term, is_positive): Occurrence, mut level: usize) -> Frame {
        let (shape, terms) = (self.terms.shape(term), &mut *self.terms);
        let parts = match (&shape.kind, &shape.operands[..]) {
            (Kind::Not | Kind::And, all) => all.to_vec(),
            (Kind::Exists, _) => {
                level = self.innermost_read(term, level);
                level += usize::from(level.is_multiple_of(2) != is_positive);
                vec![self.open(&[], term, level)]
            }
            (Kind::Ite, &[condition, then, otherwise]) => cases(terms, condition, then, otherwise),
            (kind @ (Kind::Equal | Kind::Apply(Operator::Xor)), &[left, right])
                if terms.width(left) == 1 =>
            {
                let then = terms.negate_if(right, *kind != Kind::Equal);
                let otherwise = terms.not(then);
                cases(terms, left, then, otherwise)
            }
            _ => vec![self.name_quantifiers(term)],
        };
        Frame { occurrence, is_negated: shape.kind == Kind::Not, parts, done: 0, level }
    }

    /// A level no less than that of each free variable of the term, given one such level.
    fn innermost_read(&mut self, term: Term, most: usize) -> usize {
        let mut level = 0;
        self.terms.cone(&[term], |term| {
            self.visits_left = self.visits_left.saturating_sub(1);
            let own =
                if self.visits_left == 0 { most } else { *self.levels.get(&term).unwrap_or(&0) };
            level = level.max(own).min(most);
            level < most
        });
        level
    }

    /// For a comparison of words with quantifiers in it: an equal term in which each has a variable.
    fn name_quantifiers(&mut self, atom: Term) -> Term {
        let (terms, mut binders) = (&mut *self.terms, Vec::new());
        terms.cone(&[atom], |term| {
            binders.extend((*terms.kind(term) == Kind::Exists).then_some(term));
            terms.has_quantifier(term) && *terms.kind(term) != Kind::Exists
        });
        let name = |_| terms.variable(Name { text: "condition".into(), is_bool: true }, 1);
        let mut operands: Vec<Term> = binders.iter().map(name).collect();
        let mut images: FxHashMap<_, _> = binders.iter().copied().zip(operands.clone()).collect();
        let mut conjuncts = vec![terms.substitute(atom, &mut images, Term::default())];
        conjuncts.extend(binders.iter().zip(&operands).map(|(&it, &name)| terms.equal(name, it)));
        operands.push(terms.and(&conjuncts));
        terms.intern(Kind::Exists, &operands, 1)
    }

    /// Places the variables, and those of the existential quantifiers among the conjuncts of the body.
    /// Returns the body without those quantifiers.
    fn open(&mut self, variables: &[Term], body: Term, level: usize) -> Term {
        let (first, mut seen) = (self.prenex.variables.len(), FxHashSet::default());
        variables.iter().for_each(|&variable| self.place(variable, level));
        let (mut stack, mut conjuncts) = (vec![body], Vec::new());
        while let Some(term) = stack.pop() {
            let shape = self.terms.shape(term);
            match (&shape.kind, &shape.operands[..]) {
                _ if !seen.insert(term) => {}
                (Kind::And, all) => stack.extend(all.iter().rev()),
                (Kind::Exists, [bound @ .., body]) => {
                    let is_used = bound.iter().any(|variable| self.levels.contains_key(variable));
                    let mut images = FxHashMap::default();
                    for &variable in bound {
                        let own =
                            if is_used { self.terms.copy_variable(variable) } else { variable };
                        self.place(own, level);
                        images.insert(variable, own);
                    }
                    let oldest = *bound.iter().min().expect("a variable");
                    stack.push(if is_used {
                        self.terms.substitute(*body, &mut images, oldest)
                    } else {
                        *body
                    });
                }
                _ => conjuncts.push(term),
            }
        }
        let open = self.prenex.variables[first..].iter().map(|&(variable, _)| variable).collect();
        let body = self.terms.and(&conjuncts);
        self.substitute_equations(open, body)
    }

    /// Turns `x = t and P(x)` into `x = t and P(t)`, which is the same function. The variable stays, so
    /// a strategy still has its value.
    fn substitute_equations(&mut self, mut open: FxHashSet<Term>, mut body: Term) -> Term {
        let (terms, mut defined) = (&mut *self.terms, Vec::<[Term; 2]>::new());
        // Two uses of one quantifier share its variables. Once one use is open, the other would capture them.
        let is_placed = |variable: &Term| self.levels.contains_key(variable);
        for _ in 0..ROUNDS {
            let found = equations(terms, &open, body);
            let order = acyclic(terms, found);
            let oldest = order.iter().map(|pair| pair[0]).min();
            let Some(oldest) = oldest.filter(|_| self.visits_left > 0) else { break };
            let (mut images, older) = (FxHashMap::default(), defined.len());
            for [variable, value] in order {
                let value = terms.substitute_outside(value, &mut images, oldest, is_placed);
                images.insert(variable, value);
                defined.push([variable, value]);
                open.remove(&variable);
            }
            for [_, value] in &mut defined[..older] {
                *value = terms.substitute_outside(*value, &mut images, oldest, is_placed);
            }
            body = terms.substitute_outside(body, &mut images, oldest, is_placed);
            self.visits_left = self.visits_left.saturating_sub(images.len());
        }
        let equation =
            |&[variable, value]: &[Term; 2]| terms.intern(Kind::Equal, &[variable, value], 1);
        let all: Vec<Term> = defined.iter().map(equation).chain([body]).collect();
        self.prenex.definitions.extend(defined);
        terms.and(&all)
    }
}

/// The two conjuncts of a choice between truth values.
fn cases(terms: &mut Terms, condition: Term, then: Term, otherwise: Term) -> Vec<Term> {
    let opposite = terms.not(condition);
    vec![terms.or(&[opposite, then]), terms.or(&[condition, otherwise])]
}

/// The open variables that a conjunct gives a value. Of two variables, the newer gets the older.
fn equations(terms: &mut Terms, open: &FxHashSet<Term>, body: Term) -> Vec<[Term; 2]> {
    let (mut found, mut taken) = (Vec::new(), FxHashSet::default());
    for conjunct in terms.conjuncts(body, |_| true) {
        let pairs = match (terms.kind(conjunct), terms.operands(conjunct)) {
            _ if terms.has_quantifier(conjunct) => continue,
            (Kind::Equal, &[left, right]) => vec![[right, left], [left, right]],
            (Kind::Not, &[inner]) => vec![[inner, terms.constant(1, 0u8)]],
            _ => vec![[conjunct, terms.constant(1, 1u8)]],
        };
        found.extend(pairs.into_iter().find(|it| open.contains(&it[0]) && taken.insert(it[0])));
    }
    found
}

/// The definitions, each after those that it reads. One that would close a cycle is left out.
fn acyclic(terms: &Terms, definitions: Vec<[Term; 2]>) -> Vec<[Term; 2]> {
    let Some(oldest) = definitions.iter().map(|pair| pair[0]).min() else { return definitions };
    let mut values: FxHashMap<Term, Term> =
        definitions.iter().map(|&[it, value]| (it, value)).collect();
    let (mut entered, mut done, mut order) =
        (FxHashSet::default(), FxHashSet::default(), Vec::new());
    let mut stack: Vec<(Term, bool)> = definitions.iter().rev().map(|it| (it[0], false)).collect();
    while let Some((term, is_left)) = stack.pop() {
        if is_left {
            order.extend(values.remove(&term).map(|value| [term, value]));
            done.insert(term);
        } else if done.contains(&term) || !terms.may_read(term, oldest) {
        } else if values.contains_key(&term) && !entered.insert(term) {
            values.remove(&term);
        } else {
            stack.push((term, true));
            stack.extend(
                values.get(&term).into_iter().chain(terms.operands(term)).map(|&it| (it, false)),
            );
        }
    }
    order
}
