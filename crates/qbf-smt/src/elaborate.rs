//! From trees to sorts and terms: names, binders and defined functions.

use std::fmt;
use std::rc::Rc;

use qbf_words::BigUint;
use rustc_hash::FxHashMap;

use crate::error::{Error, Result, shown};
use crate::operators::{self, within_limit};
use crate::syntax::Item;
use crate::terms::{Kind, Name, Term, Terms};

/// The most bits of a word.
pub(crate) const MAX_WIDTH: usize = 1 << 20;

/// The two kinds of value. It prints as SMT-LIB spells it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    /// A truth value.
    Bool,
    /// A bit-vector of so many bits.
    Word(usize),
}

impl Sort {
    pub(crate) fn width(self) -> usize {
        if let Self::Word(width) = self { width } else { 1 }
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool => out.write_str("Bool"),
            Self::Word(width) => write!(out, "(_ BitVec {width})"),
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Value {
    pub term: Term,
    pub sort: Sort,
}

impl Value {
    pub fn truth(term: Term) -> Self {
        Self { term, sort: Sort::Bool }
    }
}

/// What a name stands for. A constant has no parameters.
#[derive(Clone)]
pub(crate) struct Function {
    pub parameters: Rc<[Value]>,
    pub body: Value,
    /// How many names were bound before it.
    pub position: usize,
}

#[derive(Default)]
pub(crate) struct Scope {
    pub terms: Terms,
    /// By name: its meanings, the innermost last.
    functions: FxHashMap<Rc<str>, Vec<Function>>,
    /// The names in the order in which they were bound.
    bound: Vec<Rc<str>>,
    pub sorts: Vec<(String, Sort)>,
    /// All functions share the variable for a position and a sort. A function that passes its own
    /// parameters on, as each signal of a circuit does, then needs no copy of the one that it calls.
    parameters: FxHashMap<(usize, Sort), Term>,
    /// By list of parameters and arguments: what calls with those have made of each term.
    calls: FxHashMap<Vec<[Term; 2]>, FxHashMap<Term, Term>>,
    /// How many are open.
    quantifiers: usize,
    /// The names that `:named` has given since this was last emptied.
    pub labels: Vec<(Rc<str>, Value, usize)>,
}

enum Task<'a> {
    Visit(Item<'a>),
    /// Each of these takes its operands from the values.
    Call(Item<'a>, usize),
    Let(Vec<&'a str>),
    Quantify {
        body: Item<'a>,
        variables: Vec<Term>,
        is_universal: bool,
    },
    Label(Item<'a>),
    /// Leaves so many bindings.
    Unbind(usize),
}

impl Scope {
    pub fn bindings(&self) -> usize {
        self.bound.len()
    }

    pub fn function(&self, name: &str) -> Option<&Function> {
        self.functions.get(name)?.last()
    }

    pub fn bind(&mut self, name: &str, parameters: &[Value], body: Value) {
        let function = Function { parameters: parameters.into(), body, position: self.bound.len() };
        self.bound.push(name.into());
        self.functions.entry(name.into()).or_default().push(function);
    }

    pub fn unbind(&mut self, kept: usize) {
        for name in self.bound.drain(kept..) {
            self.functions.entry(name).or_default().pop();
        }
    }

    pub fn variable(&mut self, name: &str, sort: Sort) -> Value {
        let name = Name { text: name.into(), is_bool: sort == Sort::Bool };
        Value { term: self.terms.variable(name, sort.width()), sort }
    }

    pub fn parameter(&mut self, position: usize, sort: Sort) -> Value {
        let known = self.parameters.get(&(position, sort)).copied();
        let term = known.unwrap_or_else(|| self.variable("parameter", sort).term);
        self.parameters.insert((position, sort), term);
        Value { term, sort }
    }

    pub fn sort(&self, item: Item<'_>) -> Result<Sort> {
        let name = match item.list().as_deref() {
            Some([mark, name, width]) if mark.word() == "_" && name.symbol()? == "BitVec" => {
                return within_limit(width.numeral()?)
                    .map(Sort::Word)
                    .map_err(|it| width.refusal(it));
            }
            Some([mark, name, ..]) if mark.word() == "_" => name.symbol()?,
            Some([name, ..]) => name.symbol()?,
            _ => match self.sorts.iter().rfind(|it| Ok(&*it.0) == item.symbol()) {
                Some(&(_, sort)) => return Ok(sort),
                None if item.symbol()? == "Bool" => return Ok(Sort::Bool),
                None => item.symbol()?,
            },
        };
        let cause = "is not supported: the sorts are `Bool` and `(_ BitVec N)`";
        Err(item.refusal(format!("the sort {} {cause}", shown(name))))
    }

    /// The names and the second items of a list such as `((x Bool) (y Bool))`.
    pub fn pairs<'a>(list: Item<'a>, what: &str) -> Result<Vec<(&'a str, Item<'a>)>> {
        let items = list.list().ok_or_else(|| list.expected(&format!("a list of {what}")))?;
        let pair =
            |item: &Item<'a>| item.pair(what).and_then(|[name, it]| Ok((name.symbol()?, it)));
        let pairs = items.iter().map(pair).collect::<Result<Vec<_>>>()?;
        let mut names: Vec<&str> = pairs.iter().map(|pair| pair.0).collect();
        names.sort_unstable();
        match names.windows(2).find(|names| names[0] == names[1]) {
            Some(twice) => {
                Err(list.refusal(format!("{} is bound twice in this list", shown(twice[0]))))
            }
            None => Ok(pairs),
        }
    }

    /// The bindings are as before afterwards, also after an error.
    pub fn term(&mut self, root: Item<'_>) -> Result<Value> {
        let (mut tasks, mut values, bindings) =
            (vec![Task::Visit(root)], Vec::new(), self.bindings());
        self.quantifiers = 0;
        while let Some(task) = tasks.pop() {
            let done = self
                .work(task, &mut tasks, &mut values)
                .and_then(|()| self.check_size(root.offset()));
            done.inspect_err(|_| self.unbind(bindings))?;
        }
        Ok(values[0])
    }

    /// Lets so many more terms be made. What calls made past the last limit means nothing.
    pub fn allow(&mut self, terms: usize) {
        if self.terms.is_exhausted() {
            self.calls.clear();
        }
        (self.terms.work, self.terms.limit) = (0.into(), terms);
    }

    pub fn check_size(&self, offset: usize) -> Result<()> {
        let too_many =
            || Error::limit(offset, "terms, once functions are expanded", self.terms.limit);
        (!self.terms.is_exhausted()).then_some(()).ok_or_else(too_many)
    }

    fn work<'a>(
        &mut self,
        task: Task<'a>,
        tasks: &mut Vec<Task<'a>>,
        values: &mut Vec<Value>,
    ) -> Result<()> {
        match task {
            Task::Visit(item) => values.extend(self.visit(item, tasks)?),
            Task::Call(head, count) => {
                let arguments = values.split_off(values.len() - count);
                values.push(self.call(head, &arguments)?);
            }
            Task::Let(names) => {
                let bound = values.split_off(values.len() - names.len());
                names.iter().zip(bound).for_each(|(name, value)| self.bind(name, &[], value));
            }
            Task::Quantify { body, variables, is_universal } => {
                self.quantifiers -= 1;
                let value = values.pop().filter(|value| value.sort == Sort::Bool);
                let value =
                    value.ok_or_else(|| body.expected("a truth value under the quantifier"))?;
                let wanted = self.terms.negate_if(value.term, is_universal);
                let exists = self.terms.exists(&variables, wanted);
                values.push(Value::truth(self.terms.negate_if(exists, is_universal)));
            }
            Task::Label(name) => {
                self.labels.push((name.symbol()?.into(), values[values.len() - 1], name.offset()));
            }
            Task::Unbind(kept) => self.unbind(kept),
        }
        Ok(())
    }

    /// Returns the value of a leaf, and leaves the tasks for any other term.
    fn visit<'a>(&mut self, item: Item<'a>, tasks: &mut Vec<Task<'a>>) -> Result<Option<Value>> {
        let Some(items) = item.list() else { return self.atom(item).map(Some) };
        match (items.first().map_or("", |head| head.word()), &items[..]) {
            ("_", [_, name, width]) if let Some(digits) = name.word().strip_prefix("bv") => {
                return self.literal(item, digits, 10, width.numeral()?).map(Some);
            }
            ("let", &[_, list, body]) => {
                let (names, bound): (Vec<_>, Vec<_>) =
                    Self::pairs(list, "`(NAME TERM)`")?.into_iter().unzip();
                tasks.extend([Task::Unbind(self.bindings()), Task::Visit(body), Task::Let(names)]);
                tasks.extend(bound.into_iter().rev().map(Task::Visit));
            }
            (quantifier @ ("exists" | "forall"), [_, _, _]) => {
                tasks.push(Task::Unbind(self.bindings()));
                let (mut variables, mut body) = (Vec::new(), item);
                // Quantifiers of one kind that follow each other become one.
                while let Some(&[head, list, inner]) = body.list().as_deref()
                    && head.word() == quantifier
                {
                    for (name, sort) in Self::pairs(list, "`(NAME SORT)`")? {
                        let variable = self.variable(name, self.sort(sort)?);
                        self.bind(name, &[], variable);
                        variables.push(variable.term);
                    }
                    body = inner;
                }
                if variables.is_empty() {
                    return Err(item.refusal("a quantifier binds at least one variable"));
                }
                let is_universal = quantifier == "forall";
                self.quantifiers += 1;
                tasks.extend([Task::Quantify { body, variables, is_universal }, Task::Visit(body)]);
            }
            ("!", [_, term, attributes @ ..]) => {
                // A name for a term under a quantifier would let its variables escape.
                let is_label =
                    |pair: &&[Item<'_>]| pair[0].word() == ":named" && self.quantifiers == 0;
                let labels = attributes.windows(2).filter(is_label);
                tasks.extend(labels.map(|pair| Task::Label(pair[1])).chain([Task::Visit(*term)]));
            }
            ("as", &[_, name, sort]) => {
                let (value, sort) = (self.atom(name)?, self.sort(sort)?);
                let other = || item.refusal(format!("this has the sort {}", value.sort));
                return (value.sort == sort).then_some(Some(value)).ok_or_else(other);
            }
            ("_" | "let" | "exists" | "forall" | "!" | "as", _) | (_, []) => {
                return Err(item.expected("a term over bit-vectors"));
            }
            ("match" | "lambda", _) => return Err(unsupported(items[0])),
            _ => {
                tasks.push(Task::Call(items[0], items.len() - 1));
                tasks.extend(items[1..].iter().rev().copied().map(Task::Visit));
            }
        }
        Ok(None)
    }

    fn atom(&mut self, item: Item<'_>) -> Result<Value> {
        match item.word().split_at_checked(2) {
            Some(("#b", digits)) => self.literal(item, digits, 2, digits.len()),
            Some(("#x", digits)) => self.literal(item, digits, 16, 4 * digits.len()),
            _ if item.text()[0].is_ascii_digit() => Err(item.refusal(
                "integers and reals are not supported; write a bit-vector, as in `(_ bv5 8)` or `#x05`",
            )),
            _ => self.call(item, &[]),
        }
    }

    fn literal(&mut self, item: Item<'_>, digits: &str, radix: u32, width: usize) -> Result<Value> {
        let sort = Sort::Word(within_limit(width).map_err(|cause| item.refusal(cause))?);
        let is_number = digits.len() <= MAX_WIDTH && digits.chars().all(|it| it.is_digit(radix));
        let value = is_number.then(|| BigUint::parse_bytes(digits.as_bytes(), radix)).flatten();
        let value = value.ok_or_else(|| item.expected("the digits of a bit-vector"))?;
        Ok(Value { term: self.terms.constant(width, value), sort })
    }

    fn call(&mut self, head: Item<'_>, arguments: &[Value]) -> Result<Value> {
        let (name, indices) = match head.list().as_deref() {
            Some([mark, name, indices @ ..]) if mark.word() == "_" => {
                (*name, indices.iter().map(|index| index.numeral()).collect::<Result<_>>()?)
            }
            _ => (head, Vec::new()),
        };
        let text = name.symbol()?;
        if let Some(function) = self.function(text).filter(|_| indices.is_empty()).cloned() {
            let sorts =
                |values: &[Value]| Vec::from_iter(values.iter().map(|it| it.sort.to_string()));
            if !function.parameters.iter().map(|it| it.sort).eq(arguments.iter().map(|it| it.sort))
            {
                let [wanted, given] =
                    [&function.parameters[..], arguments].map(|it| sorts(it).join(" "));
                return Err(head
                    .refusal(format!("{} takes ({wanted}), and is given ({given})", shown(text))));
            }
            return Ok(Value { term: self.expand(&function, arguments), sort: function.body.sort });
        } else if let ("true" | "false", []) = (text, arguments) {
            return Ok(Value::truth(self.terms.constant(1, text == "true")));
        }
        match operators::apply(&mut self.terms, text, &indices, arguments) {
            Some(applied) => applied.map_err(|cause| head.refusal(cause)),
            None if arguments.is_empty() => {
                Err(head.refusal(format!("{} is not declared", shown(text))))
            }
            None => Err(unsupported(name)),
        }
    }

    /// The body with the arguments put in. Its quantifiers get new variables, so that no quantifier
    /// ever stands within another one with the same variables.
    fn expand(
        &mut self,
        Function { parameters, body, .. }: &Function,
        arguments: &[Value],
    ) -> Term {
        let pairs = parameters.iter().zip(arguments).map(|(old, new)| [old.term, new.term]);
        let pairs: Vec<[Term; 2]> = pairs.filter(|[old, new]| old != new).collect();
        let Some(mut oldest) = pairs.iter().map(|pair| pair[0]).min() else { return body.term };
        let terms = &mut self.terms;
        let start = |pairs: &Vec<[Term; 2]>| pairs.iter().map(|&[old, new]| (old, new)).collect();
        let images = self.calls.entry(pairs).or_insert_with_key(start);
        for binder in
            terms.cone(&[body.term], |it| terms.has_quantifier(it) && !images.contains_key(&it))
        {
            if let (Kind::Exists, [variables @ .., _]) =
                (terms.kind(binder), &terms.shape(binder).operands[..])
            {
                for &variable in variables {
                    images.entry(variable).or_insert_with(|| terms.copy_variable(variable));
                    oldest = oldest.min(variable);
                }
            }
        }
        terms.substitute(body.term, images, oldest)
    }
}

fn unsupported(name: Item<'_>) -> Error {
    let cause = "is neither defined nor a function of bit-vectors; arrays, integers and other theories are not supported";
    name.refusal(format!("{} {cause}", shown(name.word())))
}
