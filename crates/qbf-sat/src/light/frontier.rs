//! Deciding by justification, as circuit SAT solvers do: only to satisfy a clause that the goal
//! relies on. The rest of the circuit stays unassigned.
//!
//! The clauses that the goal relies on form the justification frontier. A clause that defines a
//! gate joins it once the gate's literal is true, and any other clause is always part of it.

use crate::lit::Lit;

const NONE: u32 = u32::MAX;
/// The words before a clause's literals: the next clause of its gate, the literal that satisfied it
/// last, and its length.
const HEADER: usize = 3;

/// How many of the unconditional clauses, and of the literals on the trail, have been seen to.
#[derive(Clone, Copy, Default)]
struct Cursor {
    roots: u32,
    trail: u32,
}

#[derive(Default)]
pub(super) struct Frontier {
    arena: Vec<Lit>,
    /// By literal: its first clause.
    first: Vec<u32>,
    roots: Vec<u32>,
    cursor: Cursor,
    /// By decision level: the cursor when the next level began.
    saved: Vec<Cursor>,
    /// Whether a literal behind the cursor may have got a new clause.
    is_stale: bool,
}

impl Frontier {
    pub fn new_var(&mut self) {
        self.first.extend([NONE; 2]);
    }

    /// Notes that one of `body` has to hold if `gate` does, which it may do already.
    pub fn add(&mut self, gate: Option<Lit>, body: &[Lit], is_needed: bool) {
        // Propagation sees to a single literal, unless it has already passed the gate.
        if body.len() <= usize::from(!is_needed) {
            return;
        }
        let start = self.arena.len() as u32;
        let next = match gate {
            Some(gate) => {
                self.is_stale |= is_needed;
                std::mem::replace(&mut self.first[gate.index()], start)
            }
            None => {
                self.roots.push(start);
                NONE
            }
        };
        self.arena.extend([Lit(next), body[0], Lit(body.len() as u32)]);
        self.arena.extend(body);
    }

    pub fn open_level(&mut self) {
        self.saved.push(self.cursor);
    }

    pub fn backtrack(&mut self, level: usize) {
        self.cursor = self.saved[level];
        self.saved.truncate(level);
    }

    /// A literal that would satisfy an open clause; `None` if there is none. Propagation must be done.
    pub fn next(&mut self, trail: &[Lit], values: &[i8], work: &mut u64) -> Option<Lit> {
        if std::mem::take(&mut self.is_stale) {
            self.saved.iter_mut().chain([&mut self.cursor]).for_each(|cursor| cursor.trail = 0);
        }
        while let Some(lit) = trail.get(self.cursor.trail as usize) {
            let mut clause = self.first[lit.index()];
            while clause != NONE {
                if let Some(lit) = self.open_literal(clause, values, work) {
                    return Some(lit);
                }
                clause = self.arena[clause as usize].0;
            }
            self.cursor.trail += 1;
        }
        while let Some(&clause) = self.roots.get(self.cursor.roots as usize) {
            if let Some(lit) = self.open_literal(clause, values, work) {
                return Some(lit);
            }
            self.cursor.roots += 1;
        }
        None
    }

    /// The first unassigned literal of a clause that is not satisfied. Encoders tend to list the simple
    /// cases first.
    #[inline]
    fn open_literal(&mut self, clause: u32, values: &[i8], work: &mut u64) -> Option<Lit> {
        let (header, rest) = self.arena[clause as usize..].split_at_mut(HEADER);
        *work += 1;
        if values[header[1].index()] > 0 {
            return None;
        }
        let body = &rest[..header[2].index()];
        *work += body.len() as u64 / 4;
        if let Some(&lit) = body.iter().find(|lit| values[lit.index()] > 0) {
            header[1] = lit;
            return None;
        }
        body.iter().copied().find(|lit| values[lit.index()] == 0)
    }
}
