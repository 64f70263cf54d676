//! Finding the chain of resolutions behind a lemma of the log, which lists its premises in any order.

use crate::lit::Lit;

/// Tables by literal, which are clean between calls.
pub struct Resolver {
    is_false: Vec<bool>,
    is_in_resolvent: Vec<bool>,
}

impl Resolver {
    /// For clauses over so many variables.
    pub fn new(vars: usize) -> Self {
        Self { is_false: vec![false; 2 * vars], is_in_resolvent: vec![false; 2 * vars] }
    }

    /// The positions of the premises in the order in which they are resolved, each but the first
    /// with its pivot. The lemma shrinks to the resolvent. No premise may repeat a literal.
    pub fn chain<'a>(
        &mut self,
        lemma: &mut Vec<Lit>,
        premises: usize,
        premise: impl Fn(usize) -> &'a [Lit],
    ) -> Vec<(usize, Option<Lit>)> {
        lemma.iter().for_each(|lit| self.is_false[lit.index()] = true);
        let trail = self.propagate(premises, &premise);
        let mut chain = Vec::new();
        for &(position, unit) in trail.iter().rev() {
            unit.inspect(|&unit| self.is_false[(!unit).index()] = false);
            if unit.is_none_or(|unit| std::mem::take(&mut self.is_in_resolvent[(!unit).index()])) {
                let others = premise(position).iter().filter(|&&lit| Some(lit) != unit);
                others.for_each(|lit| self.is_in_resolvent[lit.index()] = true);
                chain.push((position, unit));
            }
        }
        lemma.retain(|lit| {
            self.is_false[lit.index()] = false;
            std::mem::take(&mut self.is_in_resolvent[lit.index()])
        });
        chain
    }

    /// The premises that propagate, each with its literal, and last the one that is false.
    fn propagate<'a>(
        &mut self,
        premises: usize,
        premise: impl Fn(usize) -> &'a [Lit],
    ) -> Vec<(usize, Option<Lit>)> {
        let (mut waiting, mut trail) = ((0..premises).collect::<Vec<_>>(), Vec::new());
        loop {
            let mut later = Vec::new();
            for &position in &waiting {
                let mut open = premise(position).iter().filter(|lit| !self.is_false[lit.index()]);
                match (open.next(), open.next()) {
                    (None, _) => {
                        trail.push((position, None));
                        return trail;
                    }
                    (Some(&unit), None) if self.is_false[(!unit).index()] => {}
                    (Some(&unit), None) => {
                        self.is_false[(!unit).index()] = true;
                        trail.push((position, Some(unit)));
                    }
                    _ => later.push(position),
                }
            }
            assert!(later.len() < waiting.len(), "a lemma follows by unit propagation");
            // CaDiCaL lists premises in the order of propagation, and the light solver against it.
            later.reverse();
            waiting = later;
        }
    }
}
