//! The commands of a script, and the stack of assertions that they keep.

use crate::blast::{self, Circuit, Prefix};
use crate::elaborate::{Scope, Sort, Value};
use crate::error::{Error, Result, shown};
use crate::evaluate::Model;
use crate::prenex::Prenex;
use crate::syntax::{Item, Tree};
use crate::terms::Term;

/// The terms that one command may make, plus one for each byte of the script so far.
const GROWTH: usize = 2_000_000;

/// What a command asks of whoever runs the script.
#[derive(Debug, PartialEq, Eq)]
pub enum Command {
    /// Nothing. The assertions are the same as before.
    Done,
    /// Nothing, but an earlier model no longer counts.
    Changed,
    /// The same, after an assertion.
    Asserted,
    /// A verdict on [`Script::translate`].
    Check,
    /// [`Script::values`].
    GetValue,
    /// [`Script::model`].
    GetModel,
    /// The same as for `get-value`, about the objectives.
    GetObjectives,
    /// `set-option` with a keyword and a value.
    SetOption(String, String),
    /// `get-info` or `get-option`, with a keyword.
    Get(String),
    /// A string with its quotes, to be printed.
    Echo(String),
    /// A command of the standard that changes nothing and has no answer here.
    Unsupported,
    /// The end of the script.
    Exit,
}

/// A word whose unsigned value is to be least or greatest.
pub struct Objective {
    text: String,
    /// Which of the two.
    pub is_maximum: bool,
    cost: Value,
}

/// How long each list was at a `push`, and for how many levels that stands.
#[derive(Clone, Copy)]
struct Frame {
    lengths: [usize; 5],
    levels: usize,
}

/// A script, as far as it has run.
pub struct Script {
    scope: Scope,
    constants: Vec<Value>,
    /// Each with its name, if it has one, and its offset.
    assertions: Vec<(Term, Option<String>, usize)>,
    objectives: Vec<Objective>,
    frames: Vec<Frame>,
    /// Those of the latest `check-sat-assuming`.
    assumptions: Vec<Term>,
    /// The terms of the latest `get-value`, each with its text.
    asked: Vec<(String, Value)>,
    /// That of the latest command.
    offset: usize,
    /// The most terms in all, and the most variables plus gates of a circuit.
    limit: usize,
    /// So many first names were bound before a `reset-assertions`. The standard forgets them, but
    /// some clients go on using them. So they stay, and may be declared again.
    stale: usize,
}

impl Script {
    /// A script that may make so many terms, and so many variables and gates for each verdict.
    pub fn new(limit: usize) -> Self {
        let (scope, constants, assertions, objectives, frames, assumptions, asked) =
            Default::default();
        Self {
            scope,
            constants,
            assertions,
            objectives,
            frames,
            assumptions,
            asked,
            offset: 0,
            limit,
            stale: 0,
        }
    }

    /// Where the latest command starts.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// The objectives, the most important first.
    pub fn objectives(&self) -> &[Objective] {
        &self.objectives
    }

    /// The name and the offset of each assertion.
    pub fn assertions(&self) -> impl Iterator<Item = (Option<&str>, usize)> {
        self.assertions.iter().map(|(_, name, offset)| (name.as_deref(), *offset))
    }

    /// Runs the one command of a text that starts at this offset. `None` if there is none.
    pub fn run(&mut self, text: &[u8], offset: usize) -> Result<Option<Command>> {
        let Some(tree) = Tree::parse(text, offset)? else { return Ok(None) };
        self.offset = tree.root().offset();
        self.scope.labels.clear();
        let room = self.limit.saturating_sub(self.scope.terms.len());
        self.scope.allow((GROWTH + offset + text.len()).min(room));
        let command = self.command(tree.root())?;
        for (name, value, offset) in std::mem::take(&mut self.scope.labels) {
            self.check_unused(&name, offset)?;
            self.scope.bind(&name, &[], value);
        }
        Ok(Some(command))
    }

    fn command(&mut self, root: Item<'_>) -> Result<Command> {
        let items = root.list().unwrap_or_default();
        let Some((head, arguments)) = items.split_first() else {
            return Err(root.expected("a command"));
        };
        let text = |item: Item<'_>| String::from_utf8_lossy(item.text()).into_owned();
        match (head.word(), arguments) {
            ("set-logic", [_]) | ("set-info", [_, ..]) => return Ok(Command::Done),
            ("set-option", [key, value]) => return Ok(Command::SetOption(text(*key), text(*value))),
            ("get-info" | "get-option", [key]) => return Ok(Command::Get(text(*key))),
            ("echo", [string]) => return Ok(Command::Echo(text(*string))),
            ("exit", []) => return Ok(Command::Exit),
            ("get-model", []) => return Ok(Command::GetModel),
            ("get-objectives", []) => {
                self.asked = self.objectives.iter().map(|it| (it.text.clone(), it.cost)).collect();
                return Ok(Command::GetObjectives);
            }
            ("get-value", [list]) => {
                let items = list.list().ok_or_else(|| list.expected("a list of terms"))?;
                let asked = items.into_iter().map(|item| match self.scope.term(item)? {
                    value if !self.scope.terms.has_quantifier(value.term) => Ok((text(item), value)),
                    _ => Err(item.refusal("a term with a quantifier has no value in a model")),
                });
                self.asked = asked.collect::<Result<_>>()?;
                return Ok(Command::GetValue);
            }
            ("check-sat", []) | ("check-sat-assuming", [_]) => {
                let listed = arguments.iter().map(|it| it.list().ok_or_else(|| it.expected("a list")));
                let items = listed.collect::<Result<Vec<_>>>()?.concat();
                self.assumptions = items.into_iter().map(|it| self.truth(it)).collect::<Result<_>>()?;
                return Ok(Command::Check);
            }
            ("get-proof" | "get-unsat-core" | "get-unsat-assumptions" | "get-assertions" | "get-assignment", []) => {
                return Ok(Command::Unsupported);
            }
            ("declare-const", &[name, sort]) => self.declare(name, sort)?,
            ("declare-fun", &[name, parameters, sort]) => match parameters.list().as_deref() {
                Some([]) => self.declare(name, sort)?,
                _ => return Err(root.refusal("uninterpreted functions are not supported; declare a constant, or define the function")),
            },
            ("define-const", &[name, sort, body]) => self.define(name, &[], sort, body)?,
            ("define-fun", &[name, parameters, sort, body]) => {
                self.define(name, &Scope::pairs(parameters, "`(NAME SORT)`")?, sort, body)?;
            }
            ("define-sort", &[name, parameters, sort]) => {
                if parameters.list().is_none_or(|list| !list.is_empty()) {
                    return Err(parameters.refusal("sorts with parameters are not supported"));
                }
                let sort = self.scope.sort(sort)?;
                self.scope.sorts.push((name.symbol()?.to_owned(), sort));
            }
            ("assert", &[body]) => {
                let term = self.truth(body)?;
                let is_named = body.list().is_some_and(|list| list[0].word() == "!");
                let label = self.scope.labels.last().filter(|it| is_named && it.1.term == term);
                self.assertions.push((term, label.map(|it| it.0.to_string()), root.offset()));
                return Ok(Command::Asserted);
            }
            (name @ ("minimize" | "maximize"), &[cost]) => match self.scope.term(cost)? {
                value @ Value { term, sort: Sort::Word(_) } if !self.scope.terms.has_quantifier(term) => {
                    self.objectives.push(Objective { text: text(cost), is_maximum: name == "maximize", cost: value });
                }
                _ => return Err(cost.expected("a bit-vector without quantifiers")),
            },
            (name @ ("push" | "pop"), [] | [_]) => {
                let levels = arguments.first().map_or(Ok(1), |count| count.numeral())?;
                if name == "push" { self.push(levels) } else { self.pop(levels)? }
            }
            ("reset", []) => *self = Self::new(self.limit),
            ("reset-assertions", []) => {
                self.pop(self.frames.iter().map(|frame| frame.levels).sum())?;
                (self.assertions, self.objectives) = Default::default();
                self.stale = self.scope.bindings();
            }
            (name @ ("declare-sort" | "declare-datatype" | "declare-datatypes" | "define-fun-rec" | "define-funs-rec" | "assert-soft"), _) => {
                return Err(head.refusal(format!("`{name}` is not supported")));
            }
            _ => return Err(root.expected("a command of SMT-LIB with its arguments")),
        }
        Ok(Command::Changed)
    }

    fn truth(&mut self, item: Item<'_>) -> Result<Term> {
        let Value { term, sort } = self.scope.term(item)?;
        (sort == Sort::Bool).then_some(term).ok_or_else(|| item.expected("a truth value"))
    }

    fn check_unused(&self, name: &str, offset: usize) -> Result<()> {
        let is_free = self.scope.function(name).is_none_or(|it| it.position < self.stale)
            && !matches!(name, "true" | "false");
        let taken = || Error::at(offset, format!("{} is declared already", shown(name)));
        is_free.then_some(()).ok_or_else(taken)
    }

    fn declare(&mut self, name: Item<'_>, sort: Item<'_>) -> Result<()> {
        self.check_unused(name.symbol()?, name.offset())?;
        let (name, sort) = (name.symbol()?, self.scope.sort(sort)?);
        let earlier = self.scope.function(name).map(|function| function.body);
        let is_same = |it: &Value| {
            it.sort == sort && self.scope.terms.name(it.term).is_some_and(|it| *it.text == *name)
        };
        let constant = earlier.filter(|it| {
            is_same(it) && self.constants.binary_search_by_key(&it.term, |it| it.term).is_ok()
        });
        let constant =
            constant.unwrap_or_else(|| *self.constants.push_mut(self.scope.variable(name, sort)));
        self.scope.bind(name, &[], constant);
        Ok(())
    }

    fn define(
        &mut self,
        name: Item<'_>,
        list: &[(&str, Item<'_>)],
        sort: Item<'_>,
        body: Item<'_>,
    ) -> Result<()> {
        self.check_unused(name.symbol()?, name.offset())?;
        let (sort, bindings) = (self.scope.sort(sort)?, self.scope.bindings());
        let sorts = list.iter().map(|it| self.scope.sort(it.1)).collect::<Result<Vec<_>>>()?;
        let parameters = sorts.into_iter().enumerate().map(|(at, it)| self.scope.parameter(at, it));
        let parameters: Vec<Value> = parameters.collect();
        list.iter().zip(&parameters).for_each(|(it, &value)| self.scope.bind(it.0, &[], value));
        let value = self.scope.term(body);
        self.scope.labels.retain(|_| list.is_empty());
        self.scope.unbind(bindings);
        let value = Some(value?).filter(|value| value.sort == sort);
        let value = value.ok_or_else(|| body.expected(&format!("a term of the sort {sort}")))?;
        self.scope.bind(name.symbol()?, &parameters, value);
        Ok(())
    }

    fn push(&mut self, levels: usize) {
        let Self { scope, constants, assertions, objectives, .. } = self;
        let lengths = [
            scope.bindings(),
            scope.sorts.len(),
            constants.len(),
            assertions.len(),
            objectives.len(),
        ];
        self.frames.extend((levels > 0).then_some(Frame { lengths, levels }));
    }

    fn pop(&mut self, mut levels: usize) -> Result<()> {
        let open = self.frames.iter().rev().take(levels).map(|frame| frame.levels).sum::<usize>();
        if open < levels {
            return Err(Error::at(self.offset, format!("there are only {open} levels to pop")));
        }
        while let Some(frame) = self.frames.last_mut().filter(|_| levels > 0) {
            let ([bindings, sorts, constants, assertions, objectives], taken) =
                (frame.lengths, levels.min(frame.levels));
            (frame.levels, levels) = (frame.levels - taken, levels - taken);
            self.frames.pop_if(|frame| frame.levels == 0);
            self.scope.unbind(bindings);
            self.scope.sorts.truncate(sorts);
            self.constants.truncate(constants);
            self.assertions.truncate(assertions);
            self.objectives.truncate(objectives);
        }
        Ok(())
    }

    /// Builds the assertions and the objectives. If they are kept `apart`, no assertion is used to
    /// simplify another, and each has its own output. Otherwise there is one output.
    pub fn translate<G: Prefix>(&mut self, gates: G, apart: bool) -> Result<Circuit<G::Bit>> {
        let constants: Vec<Term> = self.constants.iter().map(|constant| constant.term).collect();
        let asserted = self.assertions.iter().map(|assertion| assertion.0);
        let asserted: Vec<Term> = asserted.chain(self.assumptions.iter().copied()).collect();
        let terms = &mut self.scope.terms;
        let prenex = Prenex::new(terms, &constants, &asserted, apart);
        let costs: Vec<Term> =
            self.objectives.iter().map(|objective| objective.cost.term).collect();
        self.scope.check_size(self.offset)?;
        blast::translate(&mut self.scope.terms, &prenex, &costs, gates, self.limit)
            .ok_or_else(|| Error::limit(self.offset, "variables plus gates", self.limit))
    }

    /// The answer to `get-model`, given the bits of each constant in the order of their declaration.
    pub fn model(&self, values: Vec<Vec<bool>>) -> Model {
        Model::new(&self.scope.terms, &self.constants, values)
    }

    /// The terms of the latest `get-value` with their values, a line for each.
    pub fn values(&self, model: &Model) -> Result<String> {
        let values = model.values(&self.scope.terms, &self.asked, self.limit);
        values.ok_or_else(|| Error::limit(self.offset, "gates", self.limit))
    }
}
