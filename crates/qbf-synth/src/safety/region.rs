//! The winning region, as a greatest fixed point over binary decision diagrams.

use oxidd::bcdd::{BCDDFunction as Bdd, BCDDManagerRef};
use oxidd::util::{AllocResult, OutOfMemory};
use oxidd::{
    BooleanFunction, BooleanFunctionQuant, BooleanOperator, Function, FunctionSubst, HasLevel,
    Manager, ManagerRef, Subst,
};
use rustc_hash::FxHashMap;

use super::SafetyGame;
use crate::Error;
use crate::aig::{Aig, Lit, replace};
use crate::circuit::Circuit;
use crate::query::Budget;

const NODE_LIMIT: usize = 1 << 26;
const CACHE_ENTRIES: usize = 1 << 20;

/// Operations on diagrams recurse once for each variable.
const STACK_PER_VARIABLE: usize = 2048;

impl From<OutOfMemory> for Error {
    fn from(_: OutOfMemory) -> Self {
        Self::TooLarge(format!("the winning region needs more than {NODE_LIMIT} decision nodes"))
    }
}

/// The states from which the system can avoid the error for ever.
pub(super) struct Region {
    aig: Aig,
    latches: Vec<Lit>,
    root: Lit,
}

impl Region {
    /// `None` if the initial state is outside it.
    pub fn of(game: &SafetyGame, budget: &Budget) -> Result<Option<Self>, Error> {
        let order = variable_order(&game.circuit);
        let thread =
            std::thread::Builder::new().stack_size((1 << 23) + order.len() * STACK_PER_VARIABLE);
        std::thread::scope(|scope| {
            let worker = thread.spawn_scoped(scope, || fixed_point(game, &order, budget));
            let worker = worker
                .map_err(|error| Error::TooLarge(format!("cannot start a thread: {error}")))?;
            worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }

    pub fn contains(&self, aig: &mut Aig, state: &[Lit]) -> Lit {
        aig.copy(&self.aig, replace(&self.latches, state), &[self.root])[0]
    }
}

/// The inputs and latches on which the error depends, now or later, in depth-first order. That
/// keeps those together that meet in a gate.
fn variable_order(circuit: &Circuit) -> Vec<Lit> {
    let next: FxHashMap<_, _> = replace(&circuit.latches, &circuit.next).collect();
    let mut seen = vec![false; circuit.aig.nodes.len()];
    seen[0] = true;
    let mut roots = std::collections::VecDeque::from([circuit.outputs[0]]);
    let (mut order, mut open) = (Vec::new(), Vec::new());
    while let Some(lit) = open.pop().or_else(|| roots.pop_front()) {
        if std::mem::replace(&mut seen[lit.node()], true) {
            continue;
        }
        if let Some([low, high]) = circuit.aig.nodes[lit.node()] {
            open.extend([high, low]);
        } else {
            let leaf = lit.is(!lit.is_negated());
            order.push(leaf);
            roots.extend(next.get(&leaf));
        }
    }
    order
}

fn fixed_point(game: &SafetyGame, order: &[Lit], budget: &Budget) -> Result<Option<Region>, Error> {
    let circuit = &game.circuit;
    let manager = oxidd::bcdd::new_manager(NODE_LIMIT, CACHE_ENTRIES, 1);
    let level: FxHashMap<_, _> = order.iter().copied().zip(0u32..).collect();
    let latches: Vec<_> =
        (0..circuit.latches.len()).filter(|&i| level.contains_key(&circuit.latches[i])).collect();
    let roots: Vec<_> =
        latches.iter().map(|&i| circuit.next[i]).chain([!circuit.outputs[0]]).collect();
    let variables = manager.with_manager_exclusive(|manager| {
        let numbers = manager.add_vars(order.len() as u32);
        numbers.map(|number| Bdd::var(manager, number)).collect::<AllocResult<Vec<_>>>()
    })?;
    let mut next = diagrams(&manager, &circuit.aig, order.iter().zip(&variables), &roots, budget)?;
    let safe = next.pop().expect("the last root");
    let levels: Vec<_> = latches.iter().map(|&i| level[&circuit.latches[i]]).collect();
    let initial: Vec<_> =
        levels.iter().zip(&latches).map(|(&l, &i)| (l, circuit.initial[i] == Lit::TRUE)).collect();
    let step = Subst::new(levels, next);

    let everything = manager.with_manager_shared(|manager| Bdd::t(manager));
    let mut sides = [everything.clone(), everything.clone()];
    for (input, &controllable) in circuit.inputs.iter().zip(&game.controllable) {
        if let Some(&level) = level.get(input) {
            let side = &mut sides[usize::from(controllable)];
            *side = side.and(&variables[level as usize])?;
        }
    }
    let [moves, controls] = sides;
    let mut region = everything;
    loop {
        budget.check()?;
        let after = region.substitute(&step)?;
        let smaller = after.apply_exists(BooleanOperator::And, &safe, &controls)?.forall(&moves)?;
        if smaller == region {
            return Ok(Some(as_circuit(&region, order, circuit)));
        }
        if !smaller.eval(initial.iter().copied()) {
            return Ok(None);
        }
        region = smaller;
    }
}

/// The diagram of each root. That of a gate is dropped after its last use.
fn diagrams<'a>(
    manager: &BCDDManagerRef,
    aig: &Aig,
    leaves: impl Iterator<Item = (&'a Lit, &'a Bdd)>,
    roots: &[Lit],
    budget: &Budget,
) -> Result<Vec<Bdd>, Error> {
    let mut uses = aig.uses(roots);
    let gates: Vec<_> = (0..uses.len()).filter(|&node| uses[node] > 0).collect();
    let mut image = vec![None; aig.nodes.len()];
    image[0] = Some(manager.with_manager_shared(|manager| Bdd::f(manager)));
    leaves.for_each(|(leaf, variable)| image[leaf.node()] = Some(variable.clone()));
    let mut take = |image: &mut [Option<Bdd>], lit: Lit| {
        uses[lit.node()] -= 1;
        let slot = &mut image[lit.node()];
        let diagram = if uses[lit.node()] == 0 { slot.take() } else { slot.clone() };
        let diagram = diagram.expect("operands come first");
        if lit.is_negated() { diagram.not() } else { Ok(diagram) }
    };
    for node in gates {
        if let Some([one, other]) = aig.nodes[node] {
            budget.check()?;
            image[node] = Some(take(&mut image, one)?.and(&take(&mut image, other)?)?);
        }
    }
    Ok(roots.iter().map(|&root| take(&mut image, root)).collect::<AllocResult<_>>()?)
}

/// One multiplexer for each node of the diagram.
#[expect(clippy::mutable_key_type, reason = "a diagram hashes by its identity")]
fn as_circuit(region: &Bdd, order: &[Lit], circuit: &Circuit) -> Region {
    let mut aig = Aig::default();
    let latches: Vec<_> = circuit.latches.iter().map(|_| aig.leaf()).collect();
    let leaf: FxHashMap<_, _> = replace(&circuit.latches, &latches).collect();
    let mut image = FxHashMap::default();
    let mut open = vec![region.clone()];
    while let Some(node) = open.pop() {
        let Some((high, low)) = node.cofactors() else {
            image.insert(node.clone(), Lit::TRUE.is(node.valid()));
            continue;
        };
        if let (Some(&then), Some(&otherwise)) = (image.get(&high), image.get(&low)) {
            let level = node
                .with_manager_shared(|manager, edge| manager.get_node(edge).unwrap_inner().level());
            image.insert(node, aig.ite(leaf[&order[level as usize]], then, otherwise));
        } else {
            open.extend([node, high, low]);
        }
    }
    Region { root: image[region], aig, latches }
}
