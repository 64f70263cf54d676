//! The winning region, as a greatest fixed point over binary decision diagrams.

use oxidd::bcdd::{BCDDFunction as Bdd, BCDDManagerRef};
use oxidd::util::{AllocResult, OutOfMemory};
use oxidd::{
    BooleanFunction, BooleanFunctionQuant, BooleanOperator, Function, FunctionSubst, HasLevel,
    Manager, ManagerRef, Subst,
};
use qbf_graph::{Aig, Edge};
use qbf_tuning::{BDD_ALLOWANCES, BDD_CACHE_ENTRIES, BDD_HEADROOM, BDD_MAX_NODES};
use rustc_hash::FxHashMap;

use super::{SafetyGame, order};
use crate::Error;
use crate::circuit::{Circuit, replace};
use crate::query::Budget;

/// Operations on diagrams recurse once for each variable.
const STACK_PER_VARIABLE: usize = 2048;

/// The states from which the system can avoid the error for ever.
pub(super) struct Region {
    aig: Aig,
    latches: Vec<Edge>,
    root: Edge,
}

impl Region {
    /// `None` if the initial state is outside it.
    pub fn of(game: &SafetyGame, budget: &Budget) -> Result<Option<Self>, Error> {
        let variables = game.circuit.inputs.len() + game.circuit.latches.len();
        let thread =
            std::thread::Builder::new().stack_size((1 << 23) + variables * STACK_PER_VARIABLE);
        std::thread::scope(|scope| {
            let worker = thread.spawn_scoped(scope, || try_orders(game, budget));
            let worker = worker
                .map_err(|error| Error::TooLarge(format!("cannot start a thread: {error}")))?;
            worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }

    pub fn contains(&self, aig: &mut Aig, state: &[Edge]) -> Edge {
        aig.copy(&self.aig, replace(&self.latches, state), &[self.root])[0]
    }
}

/// Why an attempt with one order ended early.
enum Abort {
    /// It has used up its allowance, or all nodes.
    Costly,
    Stopped,
}

impl From<OutOfMemory> for Abort {
    fn from(_: OutOfMemory) -> Self {
        Self::Costly
    }
}

/// Counts nodes and not seconds, so that the result does not depend on the machine.
struct Allowance<'a> {
    budget: &'a Budget,
    nodes: usize,
}

impl Allowance<'_> {
    fn admit(&self, diagram: Bdd) -> Result<Bdd, Abort> {
        self.budget.check().map_err(|_| Abort::Stopped)?;
        if diagram.node_count() > self.nodes { Err(Abort::Costly) } else { Ok(diagram) }
    }
}

/// No order suits every circuit, so they take turns with a rising allowance.
fn try_orders(game: &SafetyGame, budget: &Budget) -> Result<Option<Region>, Error> {
    let orders = order::candidates(&game.circuit);
    for nodes in BDD_ALLOWANCES {
        for order in &orders {
            tracing::info!("winning region, with up to {nodes} nodes in a diagram");
            match fixed_point(game, order, &Allowance { budget, nodes }) {
                Ok(region) => return Ok(region),
                Err(Abort::Stopped) => return Err(Error::Stopped),
                Err(Abort::Costly) => {}
            }
        }
    }
    Err(Error::TooLarge("the decision diagrams for the winning region grow too large".into()))
}

fn fixed_point(
    game: &SafetyGame,
    order: &[Edge],
    allowance: &Allowance<'_>,
) -> Result<Option<Region>, Abort> {
    let circuit = &game.circuit;
    let manager = oxidd::bcdd::new_manager(
        BDD_MAX_NODES.min(allowance.nodes.saturating_mul(BDD_HEADROOM)),
        BDD_CACHE_ENTRIES,
        1,
    );
    let level: FxHashMap<_, _> = order.iter().copied().zip(0u32..).collect();
    let latches: Vec<_> =
        (0..circuit.latches.len()).filter(|&i| level.contains_key(&circuit.latches[i])).collect();
    let roots: Vec<_> =
        latches.iter().map(|&i| circuit.next[i]).chain([!circuit.outputs[0]]).collect();
    let variables = manager.with_manager_exclusive(|manager| {
        let numbers = manager.add_vars(order.len() as u32);
        numbers.map(|number| Bdd::var(manager, number)).collect::<AllocResult<Vec<_>>>()
    })?;
    let mut next =
        diagrams(&manager, &circuit.aig, order.iter().zip(&variables), &roots, allowance)?;
    let safe = next.pop().expect("the last root");
    let levels: Vec<_> = latches.iter().map(|&i| level[&circuit.latches[i]]).collect();
    let initial: Vec<_> =
        levels.iter().zip(&latches).map(|(&l, &i)| (l, circuit.initial[i] == Edge::TRUE)).collect();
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
        let after = allowance.admit(region.substitute(&step)?)?;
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
    leaves: impl Iterator<Item = (&'a Edge, &'a Bdd)>,
    roots: &[Edge],
    allowance: &Allowance<'_>,
) -> Result<Vec<Bdd>, Abort> {
    let mut uses = aig.uses(roots);
    let mut image = vec![None; aig.len()];
    image[0] = Some(manager.with_manager_shared(|manager| Bdd::f(manager)));
    leaves.for_each(|(leaf, variable)| image[leaf.node().index()] = Some(variable.clone()));
    let mut take = |image: &mut [Option<Bdd>], lit: Edge| {
        uses[lit.node().index()] -= 1;
        let slot = &mut image[lit.node().index()];
        let diagram = if uses[lit.node().index()] == 0 { slot.take() } else { slot.clone() };
        let diagram = diagram.expect("operands come first");
        if lit.is_negated() { diagram.not() } else { Ok(diagram) }
    };
    for (node, [high, low]) in aig.gates_below(roots) {
        let gate = take(&mut image, low)?.and(&take(&mut image, high)?)?;
        image[node.index()] = Some(allowance.admit(gate)?);
    }
    Ok(roots.iter().map(|&root| take(&mut image, root)).collect::<AllocResult<_>>()?)
}

/// One multiplexer for each node of the diagram.
#[expect(clippy::mutable_key_type, reason = "a diagram hashes by its identity")]
fn as_circuit(region: &Bdd, order: &[Edge], circuit: &Circuit) -> Region {
    let mut aig = Aig::default();
    let latches: Vec<_> = circuit.latches.iter().map(|_| aig.leaf()).collect();
    let leaf: FxHashMap<_, _> = replace(&circuit.latches, &latches).collect();
    let mut image = FxHashMap::default();
    let mut open = vec![region.clone()];
    while let Some(node) = open.pop() {
        let Some((high, low)) = node.cofactors() else {
            image.insert(node.clone(), Edge::constant(node.valid()));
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
