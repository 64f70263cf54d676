//! The steps of a proof, and their encoding as bytes.

use std::ops::Not;

use crate::packed::{Packed, Packer};

/// The most variables that the checker simulates for one [tautology](Writer::tautology).
pub const MAX_SIMULATED: usize = 16;
/// Steps are packed once they fill this many bytes.
const PIECE: usize = 1 << 16;
/// A literal further than this from every recent one takes the place of the oldest.
const NEAR: u32 = 1 << 11;

/// A literal of the proof: twice the number of a node, plus one if it is negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Name(pub(crate) u32);

impl Name {
    /// Node 0 is the constant false.
    pub const FALSE: Self = Self(0);

    /// The node with this number. Variables count from 1, and the certificate's gates follow.
    pub fn of_node(number: usize) -> Self {
        Self(2 * number as u32)
    }

    /// The opposite literal if the condition holds, and else the same.
    #[must_use]
    pub fn negate_if(self, condition: bool) -> Self {
        Self(self.0 ^ u32::from(condition))
    }
}

impl Not for Name {
    type Output = Self;

    fn not(self) -> Self {
        self.negate_if(true)
    }
}

/// The clauses that one step has added.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ClauseId(u32);

impl ClauseId {
    /// The id that was given out so many steps earlier.
    pub(crate) fn back(self, distance: u64) -> Option<Self> {
        self.0.checked_sub(distance.try_into().ok()?).map(Self)
    }
}

/// What a step may use beyond the clauses that the checker holds.
#[derive(Clone, Debug, Default)]
pub struct Window {
    /// Gates whose definitions hold. Their signs do not matter.
    pub gates: Vec<Name>,
    /// Conjunctions with one operand each, which they imply. This is cheaper for wide gates.
    pub operands: Vec<[Name; 2]>,
    /// Nodes whose two values are tried in turn. There may be at most 12.
    pub splits: Vec<Name>,
    /// Lemmas that were proved for this step alone, and are dropped after it.
    pub helpers: Vec<ClauseId>,
}

impl Window {
    /// A window of just these gates.
    pub fn of(gates: impl IntoIterator<Item = Name>) -> Self {
        Self { gates: gates.into_iter().collect(), ..Self::default() }
    }
}

#[derive(Clone, Copy)]
enum Kind {
    Gate,
    Define,
    Lemma,
    Equate,
    Substitute,
    Levels,
    Drop,
    Assume,
    Discharge,
    Tautology,
}

/// A proof under construction. Methods that take a [`Window`] leave it empty.
#[derive(Debug)]
pub struct Writer {
    /// The latest steps, which are not packed yet.
    bytes: Vec<u8>,
    packer: Packer,
    /// Literals are written as their distance from one of these, each with the time of its use.
    recent: [(u32, usize); 4],
    nodes: usize,
    /// By [`ClauseId`].
    is_held: Vec<bool>,
    is_broken: bool,
}

impl Writer {
    /// A proof whose own gates follow this many nodes: the constant, the variables, and the gates
    /// of the certificate and the matrix.
    pub fn new(nodes: usize) -> Self {
        Self {
            bytes: Vec::new(),
            packer: Packer::default(),
            recent: [(0, 0); 4],
            nodes,
            is_held: Vec::new(),
            is_broken: false,
        }
    }

    /// The bytes so far, before compression.
    pub fn size(&self) -> usize {
        self.packer.size() + self.bytes.len()
    }

    /// Declares the conjunction of the operands, which get sorted.
    pub fn gate(&mut self, operands: &mut [Name]) -> Name {
        operands.sort_unstable();
        self.kind(Kind::Gate);
        self.names(operands);
        self.nodes += 1;
        Name::of_node(self.nodes - 1)
    }

    /// Adds the clauses by which each literal implies its gate's definition.
    pub fn define(&mut self, literals: &[Name]) -> ClauseId {
        self.kind(Kind::Define);
        self.names(literals);
        self.new_id()
    }

    /// Adds a clause whose negation propagates to a conflict.
    pub fn lemma(&mut self, clause: &[Name], window: &mut Window) -> ClauseId {
        self.kind(Kind::Lemma);
        self.names(clause);
        let id = self.new_id();
        self.window(window);
        id
    }

    /// Adds a clause that holds for all values of the variables. It needs
    /// [exact](crate::Named::is_exact) names, and at most [`MAX_SIMULATED`] variables below it that
    /// are not its own literals.
    pub fn tautology(&mut self, clause: &[Name]) -> ClauseId {
        self.kind(Kind::Tautology);
        self.names(clause);
        self.new_id()
    }

    /// Makes two literals the same from now on. Both implications must follow as lemmas do.
    pub fn equate(&mut self, first: Name, second: Name, window: &mut Window) {
        self.kind(Kind::Equate);
        self.name(first);
        self.name(second);
        self.window(window);
    }

    /// Adds a clause whose negation makes each pair equal and the cube true once the pairs are put
    /// in above `floor`, and then propagates to a conflict. `gate` is a window of one gate.
    ///
    /// The checker looks the result up by its shape, so the cube and what it becomes must have
    /// [exact](crate::Named::is_exact) names.
    pub fn substitute(
        &mut self,
        clause: &[Name],
        gate: Option<Name>,
        pairs: &mut [[Name; 2]],
        floor: u32,
        cube: &[Name],
    ) -> ClauseId {
        pairs.sort_unstable();
        self.kind(Kind::Substitute);
        self.names(clause);
        self.window(&mut Window::of(gate));
        self.pairs(pairs);
        self.number(floor.into());
        self.names(cube);
        self.new_id()
    }

    /// Gives each variable the position of its list as its level, and all others level 0.
    pub fn levels(&mut self, lists: &[Vec<Name>]) {
        self.kind(Kind::Levels);
        self.number(lists.len() as u64);
        lists.iter().for_each(|variables| self.names(variables));
    }

    /// Assumes a literal until [`Writer::discharge`].
    pub fn assume(&mut self, literal: Name) {
        self.kind(Kind::Assume);
        self.name(literal);
    }

    /// Ends the latest assumption, which must have led to a contradiction, and adds its negation.
    /// All clauses and equalities since then are lost, but gates stay.
    pub fn discharge(&mut self) {
        self.kind(Kind::Discharge);
    }

    /// Lets the checker forget clauses. The literals that they have fixed stay fixed.
    pub fn drop(&mut self, ids: impl IntoIterator<Item = ClauseId>) {
        let is_held = |id: &ClauseId| std::mem::take(&mut self.is_held[id.0 as usize]);
        let mut ids: Vec<ClauseId> = ids.into_iter().filter(is_held).collect();
        if !ids.is_empty() {
            ids.sort_unstable();
            self.kind(Kind::Drop);
            self.number(ids.len() as u64);
            let mut previous = self.is_held.len() as u32;
            for ClauseId(id) in ids.into_iter().rev() {
                self.number((std::mem::replace(&mut previous, id) - id).into());
            }
        }
    }

    /// The id that the next clauses will get.
    pub fn mark(&self) -> ClauseId {
        ClauseId(self.is_held.len() as u32)
    }

    /// Drops all clauses that were added since the [mark](Writer::mark).
    pub fn drop_since(&mut self, mark: ClauseId) {
        self.drop((mark.0..self.mark().0).map(ClauseId));
    }

    /// Notes that a step could not be justified, which is a fault of the technique that made it.
    /// The certificate then goes without a proof, and the checker has to search.
    pub(crate) fn give_up(&mut self, what: std::fmt::Arguments<'_>) {
        debug_assert!(false, "no proof was found for {what}");
        self.is_broken = true;
    }

    /// `None` if a step could not be justified.
    pub fn finish(mut self) -> Option<Packed> {
        self.packer.take(&mut self.bytes);
        (!self.is_broken).then(|| self.packer.finish())
    }

    fn new_id(&mut self) -> ClauseId {
        self.is_held.push(true);
        ClauseId(self.is_held.len() as u32 - 1)
    }

    fn window(&mut self, window: &mut Window) {
        self.number(window.gates.len() as u64);
        window.gates.drain(..).for_each(|gate| self.name(Name(gate.0 & !1)));
        self.pairs(&window.operands);
        self.names(&window.splits);
        window.operands.clear();
        window.splits.clear();
        self.drop(window.helpers.drain(..));
    }

    fn kind(&mut self, kind: Kind) {
        if self.bytes.len() >= PIECE {
            self.packer.take(&mut self.bytes);
        }
        self.bytes.push(kind as u8);
    }

    fn pairs(&mut self, pairs: &[[Name; 2]]) {
        self.number(pairs.len() as u64);
        pairs.as_flattened().iter().for_each(|&name| self.name(name));
    }

    fn names(&mut self, names: &[Name]) {
        self.number(names.len() as u64);
        names.iter().for_each(|&name| self.name(name));
    }

    /// A step tends to move through a few parts of the graph at once, and each of the recent
    /// literals follows one of them. So most literals take a byte or two, and repeat.
    #[inline]
    fn name(&mut self, Name(name): Name) {
        let distance = |slot: &usize| self.recent[*slot].0.abs_diff(name);
        let nearest = (0..4).min_by_key(distance).expect("four slots");
        let oldest = || (0..4).min_by_key(|&slot| self.recent[slot].1).expect("four slots");
        let slot = if distance(&nearest) < NEAR { nearest } else { oldest() };
        let change = i64::from(name) - i64::from(self.recent[slot].0);
        self.recent[slot] = (name, self.size());
        self.number(((change << 1 ^ change >> 63) as u64) << 2 | slot as u64);
    }

    #[inline]
    fn number(&mut self, mut number: u64) {
        while number >= 128 {
            self.bytes.push(number as u8 | 128);
            number >>= 7;
        }
        self.bytes.push(number as u8);
    }
}
