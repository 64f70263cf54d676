//! The functions of the theories Core and FixedSizeBitVectors, and of the logic BV.

use qbf_words::{Operator, Operator::*};

use crate::elaborate::{MAX_WIDTH, Sort, Value};
use crate::error::shown;
use crate::terms::{Kind, Term, Terms, ones};

/// The error says what is wrong.
type Applied = Result<Value, String>;

/// `None` if there is no such function.
pub(crate) fn apply(
    terms: &mut Terms,
    name: &str,
    indices: &[usize],
    values: &[Value],
) -> Option<Applied> {
    let mut call =
        Call { terms, name, values, operands: values.iter().map(|it| it.term).collect() };
    Some(match (name, indices) {
        ("not" | "and" | "or" | "=>" | "xor", []) => call.connective(),
        ("=" | "distinct" | "ite", []) => call.on_any_sort(),
        ("concat", []) => call.concat(),
        ("bvnot" | "bvneg" | "bvnego", [])
        | ("extract", [_, _])
        | ("zero_extend" | "sign_extend" | "repeat" | "rotate_left" | "rotate_right", [_]) => {
            call.unary(indices)
        }
        ("bvult" | "bvule" | "bvugt" | "bvuge" | "bvslt" | "bvsle" | "bvsgt" | "bvsge", []) => {
            call.comparison()
        }
        ("bvuaddo" | "bvsaddo" | "bvusubo" | "bvssubo" | "bvumulo" | "bvsmulo" | "bvsdivo", []) => {
            call.overflow()
        }
        ("bvnand" | "bvnor" | "bvxnor" | "bvcomp", []) => call.negated(),
        (_, []) => call.binary(Operator::from_name(name)?),
        _ => return None,
    })
}

struct Call<'a> {
    terms: &'a mut Terms,
    name: &'a str,
    values: &'a [Value],
    operands: Vec<Term>,
}

impl Call<'_> {
    fn mismatch(&self, wanted: &str) -> String {
        let sorts: Vec<String> = self.values.iter().take(4).map(|it| it.sort.to_string()).collect();
        let found = if sorts.is_empty() { "nothing".to_owned() } else { sorts.join(", ") };
        let dots = if self.values.len() > sorts.len() { ", ..." } else { "" };
        format!("{} takes {wanted}, and is given {found}{dots}", shown(self.name))
    }

    /// The common width of so many operands.
    fn width(&self, count: std::ops::RangeInclusive<usize>) -> Result<usize, String> {
        match self.values.first().map(|first| first.sort) {
            Some(sort @ Sort::Word(width))
                if count.contains(&self.values.len())
                    && self.values.iter().all(|it| it.sort == sort) =>
            {
                Ok(width)
            }
            _ if *count.end() == 1 => Err(self.mismatch("one bit-vector")),
            _ if *count.end() == 2 => Err(self.mismatch("two bit-vectors of one width")),
            _ => Err(self.mismatch("bit-vectors of one width")),
        }
    }

    fn word(&self, term: Term) -> Applied {
        Ok(Value { term, sort: Sort::Word(self.terms.width(term)) })
    }

    fn connective(&mut self) -> Applied {
        let is_bool = self.values.iter().all(|value| value.sort == Sort::Bool);
        let Self { terms, operands, .. } = self;
        Ok(Value::truth(match (self.name, &mut operands[..]) {
            _ if !is_bool => return Err(self.mismatch("truth values")),
            ("not", [only]) => terms.not(*only),
            ("and", all) => terms.and(all),
            ("or", all) => terms.or(all),
            ("xor", [first, rest @ ..]) => {
                rest.iter().fold(*first, |sum, &it| terms.apply(Xor, sum, it))
            }
            ("=>", all @ [_, _, ..]) => {
                let premises = all.len() - 1;
                all[..premises].iter_mut().for_each(|premise| *premise = terms.not(*premise));
                terms.or(all)
            }
            _ => return Err(self.mismatch("another number of truth values")),
        }))
    }

    fn on_any_sort(&mut self) -> Applied {
        let Self { terms, operands, values, .. } = self;
        let is_uniform =
            values.len() > 1 && values.iter().all(|value| value.sort == values[0].sort);
        let mut all = Vec::new();
        match (self.name, &values[..]) {
            ("ite", [condition, then, otherwise])
                if condition.sort == Sort::Bool && then.sort == otherwise.sort =>
            {
                return Ok(Value {
                    term: terms.ite(condition.term, then.term, otherwise.term),
                    sort: then.sort,
                });
            }
            ("ite", _) => return Err(self.mismatch("a truth value and two terms of one sort")),
            _ if !is_uniform => return Err(self.mismatch("two or more terms of one sort")),
            ("=", _) => all.extend(operands.windows(2).map(|pair| terms.equal(pair[0], pair[1]))),
            _ => {
                terms.charge(operands.len().saturating_mul(operands.len() - 1) / 2);
                for at in 0..if terms.is_exhausted() { 0 } else { operands.len() } {
                    for &earlier in &operands[..at] {
                        let is_equal = terms.equal(earlier, operands[at]);
                        all.push(terms.not(is_equal));
                    }
                }
            }
        }
        Ok(Value::truth(terms.and(&all)))
    }

    fn concat(&mut self) -> Applied {
        if self.values.is_empty() || self.values.iter().any(|value| value.sort == Sort::Bool) {
            return Err(self.mismatch("bit-vectors"));
        }
        within_limit(self.operands.iter().map(|&part| self.terms.width(part)).sum())?;
        // A balanced tree, since each term's circuit lists all of its bits.
        while self.operands.len() > 1 {
            let join =
                |pair: &[Term]| pair.get(1).map_or(pair[0], |&low| self.terms.concat(pair[0], low));
            self.operands = self.operands.chunks(2).map(join).collect();
        }
        self.word(self.operands[0])
    }

    fn unary(&mut self, indices: &[usize]) -> Applied {
        let width = self.width(1..=1)?;
        let (terms, word) = (&mut *self.terms, self.operands[0]);
        let term = match (self.name, indices) {
            ("bvnot", _) => terms.not(word),
            ("bvneg", _) => terms.sum(width, [(ones(width), word)]),
            ("bvnego", _) => {
                let least = terms.constant(width, ones(width) ^ ones(width - 1));
                return Ok(Value::truth(terms.equal(word, least)));
            }
            (_, &[high, low]) if low <= high && high < width => {
                terms.extract(word, low, high - low + 1)
            }
            (_, &[high, low]) => {
                return Err(format!("a word of {width} bits has no bits {high} down to {low}"));
            }
            ("repeat", &[0]) => return Err("`repeat` takes a count of at least 1".into()),
            ("repeat", &[count]) => {
                terms.make(Kind::Repeat, &[word], within_limit(width.saturating_mul(count))?)
            }
            ("zero_extend" | "sign_extend", &[more]) => {
                within_limit(width + more)?;
                terms.extend(word, more, self.name == "sign_extend")
            }
            _ if indices[0].is_multiple_of(width) => word,
            (name, _) => {
                let right = if name == "rotate_right" {
                    indices[0] % width
                } else {
                    width - indices[0] % width
                };
                let (high, low) =
                    (terms.extract(word, 0, right), terms.extract(word, right, width - right));
                terms.concat(high, low)
            }
        };
        self.word(term)
    }

    fn comparison(&mut self) -> Applied {
        self.width(2..=2)?;
        let (relation, is_signed) = (&self.name[3..], self.name.starts_with("bvs"));
        if matches!(relation, "gt" | "le") {
            self.operands.reverse();
        }
        let is_less = self.terms.less(self.operands[0], self.operands[1], is_signed);
        Ok(Value::truth(self.terms.negate_if(is_less, relation.ends_with('e'))))
    }

    /// Whether the exact result differs from the extended one.
    fn overflow(&mut self) -> Applied {
        let (width, is_signed) = (self.width(2..=2)?, self.name.starts_with("bvs"));
        let (operator, more) = match &self.name[3..6] {
            "add" => (Add, 1),
            "sub" => (Subtract, 1),
            "mul" => (Multiply, width),
            _ => (SignedDivide, 1),
        };
        let terms = &mut *self.terms;
        let [left, right] = [0, 1].map(|at| terms.extend(self.operands[at], more, is_signed));
        let exact = terms.apply(operator, left, right);
        let cut = terms.extract(exact, 0, width);
        let kept = terms.extend(cut, more, is_signed);
        let mut fits = vec![terms.equal(exact, kept)];
        if operator == SignedDivide {
            let zero = terms.constant(width + more, 0u8);
            fits.push(terms.equal(right, zero));
        }
        let fits = terms.or(&fits);
        Ok(Value::truth(terms.not(fits)))
    }

    fn negated(&mut self) -> Applied {
        self.width(2..=2)?;
        let (left, right) = (self.operands[0], self.operands[1]);
        let term = match Operator::from_name(&self.name.replacen('n', "", 1)) {
            Some(operator) => {
                let plain = self.terms.apply(operator, left, right);
                self.terms.not(plain)
            }
            None => self.terms.equal(left, right),
        };
        self.word(term)
    }

    fn binary(&mut self, operator: Operator) -> Applied {
        let is_chained = matches!(operator, And | Or | Xor | Add | Subtract | Multiply);
        self.width(if is_chained { 2..=usize::MAX } else { 2..=2 })?;
        let Self { terms, operands, .. } = self;
        let term =
            operands[1..].iter().fold(operands[0], |left, &it| terms.apply(operator, left, it));
        self.word(term)
    }
}

pub(crate) fn within_limit(width: usize) -> Result<usize, String> {
    match width {
        0 => Err("a bit-vector has at least one bit".into()),
        1..=MAX_WIDTH => Ok(width),
        _ => Err(format!("a word of {width} bits is past the limit of {MAX_WIDTH}")),
    }
}
