//! The log of derivations: for each learnt clause, its literals and the clauses that it came from.
//!
//! Every lemma follows from its premises by unit propagation, as in an LRAT proof (Cruz-Filipe,
//! Heule, Hunt, Kaufmann and Schneider-Kamp, CADE 2017). Walking back from a refutation therefore
//! finds both the given clauses that it needs and a proof that takes no search to check.

use crate::lit::Lit;

/// Bytes of derivations before the first garbage collection, which few runs get to.
const FIRST_COLLECTION: usize = 32 << 20;

/// An entry of one [`Log`]. Premises are smaller than what they derive.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Step(pub(crate) u32);

impl Step {
    /// The reason of a clause that needs none, and of every clause if the log is off.
    pub const NONE: Self = Self(0);

    /// A dense number, for tables.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The content of a step, as [`Log::read`] fills it in.
#[derive(Debug, Default)]
pub struct Entry {
    /// Whether the caller gave it, as opposed to the solver deriving it.
    pub is_axiom: bool,
    /// The steps that it rests on.
    pub premises: Vec<Step>,
    /// For an axiom, what the caller noted. For a lemma, see [`Entry::lits`].
    pub words: Vec<u32>,
}

impl Entry {
    /// The clause of a lemma.
    pub fn lits(&self) -> impl Iterator<Item = Lit> {
        self.words.iter().map(|&word| Lit(word))
    }
}

/// The default log is off and stores nothing.
#[derive(Debug, Default)]
pub struct Log {
    /// Entries in LEB128: twice the number of premises plus one for an axiom, how far back each
    /// premise is, and the words.
    bytes: Vec<u8>,
    /// By step: where its entry ends. Empty if the log is off.
    ends: Vec<usize>,
    /// The steps that the caller has been told of, which must outlive every collection.
    handed_out: Vec<Step>,
    /// The size at which the next garbage collection is due.
    next_collection: usize,
}

impl Log {
    pub(crate) fn new(is_on: bool, first_collection: Option<usize>) -> Self {
        let next_collection = first_collection.unwrap_or(FIRST_COLLECTION);
        Self { ends: if is_on { vec![0] } else { Vec::new() }, next_collection, ..Self::default() }
    }

    /// The memory in use.
    pub fn bytes(&self) -> usize {
        self.bytes.len() + size_of_val(&self.ends[..]) + size_of_val(&self.handed_out[..])
    }

    /// Whether steps are stored.
    pub fn is_on(&self) -> bool {
        !self.ends.is_empty()
    }

    /// A reason for given clauses. The note is the caller's, and comes back with [`Log::read`].
    pub fn axiom(&mut self, note: impl IntoIterator<Item = u32>, premise: Step) -> Step {
        let step = self.push(true, note, &[premise]);
        self.hand_out(step)
    }

    /// The reason for a given clause that follows from an axiom by unit propagation.
    pub fn consequence(&mut self, clause: &[Lit], axiom: Step) -> Step {
        let step = self.lemma(clause.iter().copied(), &[axiom]);
        self.hand_out(step)
    }

    pub(crate) fn lemma(&mut self, lits: impl IntoIterator<Item = Lit>, premises: &[Step]) -> Step {
        self.push(false, lits.into_iter().map(|lit| lit.0), premises)
    }

    pub(crate) fn hand_out(&mut self, step: Step) -> Step {
        self.handed_out.extend(self.is_on().then_some(step));
        step
    }

    fn push(
        &mut self,
        is_axiom: bool,
        words: impl IntoIterator<Item = u32>,
        premises: &[Step],
    ) -> Step {
        if !self.is_on() {
            return Step::NONE;
        }
        let step = u32::try_from(self.ends.len()).expect("fewer than 2^32 steps");
        let premises = premises.iter().filter(|&&premise| premise != Step::NONE);
        write(&mut self.bytes, 2 * premises.clone().count() as u32 + u32::from(is_axiom));
        premises.for_each(|premise| write(&mut self.bytes, step - premise.0));
        words.into_iter().for_each(|word| write(&mut self.bytes, word));
        self.ends.push(self.bytes.len());
        Step(step)
    }

    /// Fills in the entry of a step that a kept step rests on.
    pub fn read(&self, step: Step, entry: &mut Entry) {
        let (is_axiom, mut numbers, count) = self.open(step);
        entry.is_axiom = is_axiom;
        entry.premises.clear();
        entry.premises.extend(numbers.by_ref().take(count).map(|back| Step(step.0 - back)));
        entry.words.clear();
        entry.words.extend(numbers);
    }

    /// Whether the caller gave the step, which a kept step must rest on.
    pub fn is_axiom(&self, step: Step) -> bool {
        self.open(step).0
    }

    /// Whether the step is an axiom, its numbers, and how many of them are premises.
    fn open(&self, step: Step) -> (bool, impl Iterator<Item = u32>, usize) {
        let mut bytes = self.bytes[self.ends[step.index() - 1]..self.ends[step.index()]].iter();
        let mut numbers = std::iter::from_fn(move || {
            let (mut number, mut shift) = (0, 0);
            loop {
                let byte = *bytes.next()?;
                number |= u32::from(byte & 127) << shift;
                if byte < 128 {
                    return Some(number);
                }
                shift += 7;
            }
        });
        let head = numbers.next().expect("a step that was not collected");
        (head & 1 == 1, numbers, head as usize / 2)
    }

    /// What the conclusions rest on, themselves included.
    pub fn trace(&self, conclusions: impl IntoIterator<Item = Step>) -> Trace {
        let mut last_uses = vec![Step::NONE; self.ends.len().max(1)];
        conclusions.into_iter().for_each(|step| last_uses[step.index()] = Trace::CONCLUSION);
        let (mut axioms, mut lemmas) = (Vec::new(), Vec::new());
        for step in (1..self.ends.len() as u32).rev().map(Step) {
            let last_use = last_uses[step.index()];
            if last_use != Step::NONE {
                let (is_axiom, numbers, count) = self.open(step);
                // An axiom needs its premises for as long as it is needed itself.
                let user = if is_axiom { last_use } else { step };
                for back in numbers.take(count) {
                    let premise = &mut last_uses[(step.0 - back) as usize];
                    *premise = user.max(*premise);
                }
                if is_axiom { axioms.push(step) } else { lemmas.push(step) }
            }
        }
        axioms.reverse();
        lemmas.reverse();
        Trace { axioms, lemmas, last_uses }
    }

    /// Whether the log has grown enough for [`Log::collect`] to be worth its time.
    pub(crate) fn is_crowded(&self) -> bool {
        self.bytes.len() > self.next_collection
    }

    /// Frees the entries on which neither the caller nor a `living` clause rests.
    pub(crate) fn collect(&mut self, living: impl Iterator<Item = Step>) {
        let kept = self.trace(living.chain(self.handed_out.iter().copied())).last_uses;
        let (mut start, mut filled) = (0, 0);
        for (end, last_use) in self.ends.iter_mut().zip(kept) {
            if last_use != Step::NONE {
                self.bytes.copy_within(start..*end, filled);
                filled += *end - start;
            }
            start = std::mem::replace(end, filled);
        }
        self.bytes.truncate(filled);
        self.next_collection = self.next_collection.max(2 * filled);
    }
}

#[inline]
fn write(bytes: &mut Vec<u8>, mut number: u32) {
    while number >= 128 {
        bytes.push(number as u8 | 128);
        number >>= 7;
    }
    bytes.push(number as u8);
}

/// The part of a log that some conclusions rest on.
#[derive(Debug, Default)]
pub struct Trace {
    /// In the order of the log.
    pub axioms: Vec<Step>,
    /// In the order of the log, so that each follows from axioms and earlier lemmas.
    pub lemmas: Vec<Step>,
    last_uses: Vec<Step>,
}

impl Trace {
    const CONCLUSION: Step = Step(u32::MAX);

    /// The last lemma that needs the step. `None` for a conclusion, which the caller needs.
    pub fn last_use(&self, step: Step) -> Option<Step> {
        Some(self.last_uses[step.index()]).filter(|&user| user != Self::CONCLUSION)
    }
}
