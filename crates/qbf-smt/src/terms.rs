//! One hashed graph of word-level terms. A truth value is a word of one bit.

use std::cell::Cell;
use std::rc::Rc;

use qbf_words::{BigUint, Operator};
use rustc_hash::{FxHashMap, FxHashSet};

/// Operands are older than their term, so rising numbers are a topological order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Term(u32);

impl Term {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Constant(BigUint),
    /// Its position among the names.
    Variable(usize),
    Not,
    /// Of any number of operands.
    And,
    Ite,
    Equal,
    Less {
        is_signed: bool,
    },
    /// Its operands are a constant, and then a coefficient and a term for each summand.
    Sum,
    Apply(Operator),
    /// The high part, and the low one.
    Concat,
    Extract {
        low: usize,
    },
    Repeat,
    /// Its operands are the variables, and then the body. `forall` is its dual.
    Exists,
}

#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Shape {
    pub kind: Kind,
    pub operands: Box<[Term]>,
    pub width: usize,
}

struct Record {
    shape: Rc<Shape>,
    /// No variable in it is newer than this term.
    newest: Term,
    has_quantifier: bool,
}

#[derive(Clone)]
pub(crate) struct Name {
    pub text: Rc<str>,
    pub is_bool: bool,
}

#[derive(Default)]
pub(crate) struct Terms {
    records: Vec<Record>,
    table: FxHashMap<Rc<Shape>, Term>,
    names: Vec<Name>,
    /// The terms and operands that have been made, and the steps that folding constants has taken.
    pub work: Cell<usize>,
    /// What the work may come to.
    pub limit: usize,
}

impl Terms {
    pub fn len(&self) -> usize {
        self.records.len()
    }

    /// Once this holds, the loops that make terms end early, and their results mean nothing.
    pub fn is_exhausted(&self) -> bool {
        self.work.get() > self.limit
    }

    pub fn charge(&self, work: usize) {
        self.work.set(self.work.get().saturating_add(work));
    }

    pub fn shape(&self, term: Term) -> Rc<Shape> {
        self.records[term.index()].shape.clone()
    }

    pub fn kind(&self, term: Term) -> &Kind {
        &self.records[term.index()].shape.kind
    }

    pub fn operands(&self, term: Term) -> &[Term] {
        &self.records[term.index()].shape.operands
    }

    pub fn width(&self, term: Term) -> usize {
        self.records[term.index()].shape.width
    }

    pub fn has_quantifier(&self, term: Term) -> bool {
        self.records[term.index()].has_quantifier
    }

    /// If this is false, the term has neither this variable nor a newer one.
    pub fn may_read(&self, term: Term, variable: Term) -> bool {
        self.records[term.index()].newest >= variable
    }

    pub fn value(&self, term: Term) -> Option<&BigUint> {
        if let Kind::Constant(value) = self.kind(term) { Some(value) } else { None }
    }

    /// `None` unless it is a variable.
    pub fn name(&self, term: Term) -> Option<&Name> {
        if let Kind::Variable(at) = self.kind(term) { self.names.get(*at) } else { None }
    }

    pub fn variable(&mut self, name: Name, width: usize) -> Term {
        self.names.push(name);
        let variable = self.intern(Kind::Variable(self.names.len() - 1), &[], width);
        self.records[variable.index()].newest = variable;
        variable
    }

    /// A new variable like this one.
    pub fn copy_variable(&mut self, variable: Term) -> Term {
        self.variable(self.name(variable).expect("a variable").clone(), self.width(variable))
    }

    /// The value is taken modulo two to the width.
    pub fn constant(&mut self, width: usize, value: impl Into<BigUint>) -> Term {
        let value: BigUint = value.into();
        self.charge(width / 256);
        let value = if value.bits() > width as u64 { value & ones(width) } else { value };
        self.intern(Kind::Constant(value), &[], width)
    }

    pub fn find(&self, kind: Kind, operands: &[Term], width: usize) -> Option<Term> {
        self.table.get(&Shape { kind, operands: operands.into(), width }).copied()
    }

    /// The term with exactly this shape.
    pub fn intern(&mut self, kind: Kind, operands: &[Term], width: usize) -> Term {
        // Term 0 is a constant, so that it can stand for no variable at all.
        if self.records.is_empty() && kind != Kind::Constant(BigUint::ZERO) {
            self.intern(Kind::Constant(BigUint::ZERO), &[], 1);
        }
        let shape = Shape { kind, operands: operands.into(), width };
        if let Some(&known) = self.table.get(&shape) {
            return known;
        }
        self.charge(1 + operands.len() / 8);
        let (term, shape) = (Term(self.records.len() as u32), Rc::new(shape));
        let records = operands.iter().map(|operand| &self.records[operand.index()]);
        self.records.push(Record {
            newest: records.clone().map(|it| it.newest).max().unwrap_or_default(),
            has_quantifier: shape.kind == Kind::Exists
                || records.clone().any(|it| it.has_quantifier),
            shape: shape.clone(),
        });
        self.table.insert(shape, term);
        term
    }

    /// The terms below the roots that `is_entered` accepts, and that no other term hides, oldest first.
    pub fn cone(&self, roots: &[Term], mut is_entered: impl FnMut(Term) -> bool) -> Vec<Term> {
        let (mut seen, mut stack, mut cone) = (FxHashSet::default(), roots.to_vec(), Vec::new());
        while let Some(term) = stack.pop() {
            if seen.insert(term) && is_entered(term) {
                cone.push(term);
                stack.extend(self.operands(term));
            }
        }
        cone.sort_unstable();
        cone
    }

    /// Replaces terms by their images, all at once, and notes the image of each term on the way. Each
    /// replaced term has the variable `oldest` or a newer one.
    pub fn substitute(
        &mut self,
        root: Term,
        images: &mut FxHashMap<Term, Term>,
        oldest: Term,
    ) -> Term {
        self.substitute_outside(root, images, oldest, |_| false)
    }

    /// The same, but a quantifier stays as it is if `is_taken` holds of a variable that it binds.
    pub fn substitute_outside(
        &mut self,
        root: Term,
        images: &mut FxHashMap<Term, Term>,
        oldest: Term,
        is_taken: impl Fn(&Term) -> bool,
    ) -> Term {
        let would_capture = |term: Term| {
            let shape = self.shape(term);
            shape.kind == Kind::Exists && shape.operands.iter().rev().skip(1).any(&is_taken)
        };
        let is_open = |term: Term| {
            self.may_read(term, oldest) && !images.contains_key(&term) && !would_capture(term)
        };
        for term in self.cone(&[root], is_open) {
            if self.is_exhausted() {
                break;
            }
            let (shape, image) = (self.shape(term), |it: &Term| *images.get(it).unwrap_or(it));
            let operands: Vec<Term> = shape.operands.iter().map(image).collect();
            let is_same = operands[..] == shape.operands[..];
            self.charge(usize::from(!is_same));
            let image =
                if is_same { term } else { self.make(shape.kind.clone(), &operands, shape.width) };
            images.insert(term, image);
        }
        *images.get(&root).unwrap_or(&root)
    }
}

/// The largest word.
pub(crate) fn ones(width: usize) -> BigUint {
    (BigUint::from(1u8) << width) - 1u8
}
