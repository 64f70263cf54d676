//! Which binders matter to a gate, so that prenexing copies it only when its meaning changes.
//!
//! Names that are bound by the same quantifier gates always share their nearest binder. They
//! form a *class*, and all sets here hold classes, which keeps them small.

use std::hash::Hash;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::circuit::{Circuit, Operation};
use crate::error::ReadError;
use crate::limits::PRENEX_GROWTH;

/// What prenexing may still make. Bookkeeping is charged too, at a lower rate.
pub(super) struct Budget {
    nodes: usize,
    steps_left: usize,
}

impl Budget {
    const STEPS_PER_NODE: usize = 16;

    pub(super) fn for_circuit(circuit: &Circuit<'_>) -> Self {
        let nodes = (PRENEX_GROWTH + 8 * circuit.size()).min(crate::limits::nodes());
        Self { nodes, steps_left: nodes * Self::STEPS_PER_NODE }
    }

    pub(super) fn spend_nodes(&mut self, nodes: usize) -> Result<(), ReadError> {
        self.spend_steps(nodes * Self::STEPS_PER_NODE)
    }

    fn spend_steps(&mut self, steps: usize) -> Result<(), ReadError> {
        let exceeded = || ReadError::limit("nodes of growth by prenexing", self.nodes);
        self.steps_left = self.steps_left.checked_sub(steps).ok_or_else(exceeded)?;
        Ok(())
    }
}

/// Numbers sorted lists. The empty list is 0.
struct Interner<T> {
    lists: Vec<Rc<[T]>>,
    ids: FxHashMap<Rc<[T]>, u32>,
}

impl<T: Ord + Hash> Interner<T> {
    fn new() -> Self {
        let mut interner = Self { lists: Vec::new(), ids: FxHashMap::default() };
        interner.id(Vec::new());
        interner
    }

    fn id(&mut self, mut list: Vec<T>) -> u32 {
        list.sort();
        list.dedup();
        *self.ids.entry(list.into()).or_insert_with_key(|list| {
            self.lists.push(Rc::clone(list));
            self.lists.len() as u32 - 1
        })
    }

    fn get(&self, id: u32) -> &[T] {
        &self.lists[id as usize]
    }
}

/// The binder in force for each class that has one.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Scope(u32);

pub(super) struct Scopes {
    /// By symbol; 0 for names that no gate binds.
    class: Vec<u32>,
    /// By symbol: the set of classes that occur free in it.
    free: Vec<u32>,
    /// By symbol: whether it is a quantifier gate or has one below it.
    quantified: Vec<bool>,
    sets: Interner<u32>,
    scopes: Interner<(u32, u32)>,
    narrowed: FxHashMap<(Scope, u32), Scope>,
}

impl Scopes {
    pub(super) fn new(
        circuit: &Circuit<'_>,
        gates: &[u32],
        budget: &mut Budget,
    ) -> Result<Self, ReadError> {
        let mut class = vec![0; circuit.symbol_count()];
        let mut splits = FxHashMap::default();
        for &gate in gates {
            for name in circuit.gate(gate).bound() {
                let fresh = splits.len() as u32 + 1;
                let class = &mut class[name.symbol()];
                *class = *splits.entry((*class, gate)).or_insert(fresh);
            }
        }
        let mut sets = Interner::new();
        let singleton = |&class: &u32| if class == 0 { 0 } else { sets.id(vec![class]) };
        let mut free: Vec<u32> = class.iter().map(singleton).collect();
        let mut quantified = vec![false; class.len()];
        for gate in gates.iter().map(|&gate| circuit.gate(gate)) {
            quantified[gate.symbol] = matches!(gate.operation, Operation::Bind(_))
                || gate.inputs().iter().any(|input| quantified[input.symbol()]);
            let mut parts: Vec<u32> =
                gate.inputs().iter().map(|input| free[input.symbol()]).collect();
            parts.retain(|&part| part != 0);
            parts.sort_unstable();
            parts.dedup();
            if let ([part], []) = (&parts[..], gate.bound()) {
                free[gate.symbol] = *part;
                continue;
            }
            budget.spend_steps(parts.iter().map(|&part| sets.get(part).len()).sum())?;
            let bound = classes(&class, gate.bound());
            let members = parts.iter().flat_map(|&part| sets.get(part)).copied();
            let members = members.filter(|class| bound.binary_search(class).is_err()).collect();
            free[gate.symbol] = sets.id(members);
        }
        Ok(Self {
            class,
            free,
            quantified,
            sets,
            scopes: Interner::new(),
            narrowed: FxHashMap::default(),
        })
    }

    pub(super) fn has_quantifier(&self, symbol: usize) -> bool {
        self.quantified[symbol]
    }

    /// The part of a scope that matters to a gate.
    pub(super) fn narrow(
        &mut self,
        scope: Scope,
        symbol: usize,
        budget: &mut Budget,
    ) -> Result<Scope, ReadError> {
        let key = (scope, self.free[symbol]);
        if let Some(&narrowed) = self.narrowed.get(&key) {
            return Ok(narrowed);
        }
        let free = self.sets.get(key.1);
        budget.spend_steps(free.len())?;
        let kept =
            free.iter().filter_map(|&class| Some((class, self.binder_of_class(scope, class)?)));
        let narrowed = Scope(self.scopes.id(kept.collect()));
        self.narrowed.insert(key, narrowed);
        Ok(narrowed)
    }

    /// The scope inside a binder of these names. `scope` is narrowed to the quantifier gate, and
    /// so holds none of them.
    pub(super) fn bind(
        &mut self,
        scope: Scope,
        names: &[super::circuit::Ref],
        binder: u32,
    ) -> Scope {
        let mut entries = self.scopes.get(scope.0).to_vec();
        entries.extend(classes(&self.class, names).into_iter().map(|class| (class, binder)));
        Scope(self.scopes.id(entries))
    }

    pub(super) fn binders(&self, scope: Scope) -> impl Iterator<Item = u32> {
        self.scopes.get(scope.0).iter().map(|&(_, binder)| binder)
    }

    pub(super) fn binder_of(&self, scope: Scope, symbol: usize) -> Option<u32> {
        self.binder_of_class(scope, self.class[symbol])
    }

    fn binder_of_class(&self, scope: Scope, class: u32) -> Option<u32> {
        let entries = self.scopes.get(scope.0);
        entries.binary_search_by_key(&class, |entry| entry.0).ok().map(|at| entries[at].1)
    }
}

fn classes(class: &[u32], names: &[super::circuit::Ref]) -> Vec<u32> {
    let mut classes: Vec<u32> = names.iter().map(|name| class[name.symbol()]).collect();
    classes.sort_unstable();
    classes.dedup();
    classes
}
