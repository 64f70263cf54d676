//! Binary decision diagrams: their way from and to gates, and functions from relations.

pub(crate) use oxidd::bcdd::BCDDFunction as Bdd;
use oxidd::bcdd::BCDDManagerRef;
use oxidd::util::{AllocResult, OutOfMemory};
use oxidd::{
    BooleanFunction, BooleanFunctionQuant, BooleanOperator, Function, HasLevel, Manager, ManagerRef,
};
use qbf_graph::{Aig, Edge};
use rustc_hash::FxHashMap;

use crate::Error;
use crate::query::Budget;

/// Operations on diagrams recurse once for each variable.
const STACK_PER_VARIABLE: usize = 2048;

/// Runs `work` with a stack that suffices for diagrams over so many variables.
pub(crate) fn with_stack<T: Send>(
    variables: usize,
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> Result<T, Error> {
    let thread = std::thread::Builder::new().stack_size((1 << 23) + variables * STACK_PER_VARIABLE);
    std::thread::scope(|scope| {
        let worker = thread.spawn_scoped(scope, work);
        let worker =
            worker.map_err(|error| Error::TooLarge(format!("cannot start a thread: {error}")))?;
        worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// Why an attempt ended early.
pub(crate) enum Abort {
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
pub(crate) struct Allowance<'a> {
    pub budget: &'a Budget,
    pub nodes: usize,
}

impl Allowance<'_> {
    pub fn admit(&self, diagram: Bdd) -> Result<Bdd, Abort> {
        self.budget.check().map_err(|_| Abort::Stopped)?;
        if diagram.node_count() > self.nodes { Err(Abort::Costly) } else { Ok(diagram) }
    }
}

/// Adds variables to a manager that has none, in the order of their levels.
pub(crate) fn variables(manager: &BCDDManagerRef, count: usize) -> AllocResult<Vec<Bdd>> {
    manager.with_manager_exclusive(|manager| {
        manager.add_vars(count as u32).map(|number| Bdd::var(manager, number)).collect()
    })
}

/// The diagram of each root. That of a gate is dropped after its last use.
pub(crate) fn diagrams<'a>(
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

/// Functions for the variables `chosen`, over the others, that satisfy the relation wherever any
/// values do. Also returns the relation narrowed to these functions.
pub(crate) fn skolemize(
    mut relation: Bdd,
    chosen: &[Bdd],
    allowance: &Allowance<'_>,
) -> Result<(Vec<Bdd>, Bdd), Abort> {
    let everything = relation.with_manager_shared(|manager, _| Bdd::t(manager));
    let all = chosen.iter().try_fold(everything, |all, variable| all.and(variable))?;
    let mut functions = Vec::new();
    for variable in chosen {
        let function =
            relation.apply_exists(BooleanOperator::And, &variable.not()?, &all)?.not()?;
        relation = allowance.admit(relation.and(&variable.equiv(&function)?)?)?;
        functions.push(function);
    }
    Ok((functions, relation))
}

/// Turns diagrams into gates of one graph, with one multiplexer for each node.
pub(crate) struct Multiplexers {
    /// What stands for the variable of each level.
    leaves: Vec<Edge>,
    image: FxHashMap<Bdd, Edge>,
}

impl Multiplexers {
    pub fn new(leaves: Vec<Edge>) -> Self {
        Self { leaves, image: FxHashMap::default() }
    }

    pub fn build(&mut self, aig: &mut Aig, root: &Bdd) -> Edge {
        let Self { leaves, image } = self;
        let mut open = vec![root.clone()];
        while let Some(node) = open.pop() {
            let Some((high, low)) = node.cofactors() else {
                image.insert(node.clone(), Edge::constant(node.valid()));
                continue;
            };
            if let (Some(&then), Some(&otherwise)) = (image.get(&high), image.get(&low)) {
                let level = node.with_manager_shared(|manager, edge| {
                    manager.get_node(edge).unwrap_inner().level()
                });
                image.insert(node, aig.ite(leaves[level as usize], then, otherwise));
            } else {
                open.extend([node, high, low]);
            }
        }
        image[root]
    }
}
