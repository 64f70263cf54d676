//! Questions about a growing graph, answered by simulation where it can and by SAT otherwise.

use qbf_sat::{Answer, Log, Settings, Step, Stop};

use crate::edge::{Edge, Node};
use crate::encoding::Encoding;
use crate::graph::Graph;
use crate::simulate::{Signature, WORDS, signed};

/// A solver with more variables has seen many cones, is slow at finding models, and is replaced.
const ORACLE_VARIABLES: usize = 20_000;
/// It answers this many calls first, so that one large cone is not encoded again for each.
const ORACLE_CALLS: usize = 100;

/// What a SAT solver has derived about the nodes of a graph.
#[derive(Debug)]
pub struct Derivations {
    /// Its steps.
    pub log: Log,
    /// By SAT variable: its node.
    pub nodes: Vec<Node>,
}

impl From<Encoding> for Derivations {
    fn from(mut encoding: Encoding) -> Self {
        Self { log: std::mem::take(encoding.sat.log()), nodes: encoding.nodes }
    }
}

/// Simulation and SAT on one graph. Each model that the solver finds joins the simulated plays.
pub struct Oracle<'a> {
    encoding: Encoding,
    /// What the earlier solvers have derived.
    retired: Vec<Derivations>,
    calls: usize,
    inputs: usize,
    signatures: Vec<Signature>,
    /// How many models have taken the place of random plays.
    pub models: usize,
    logs: bool,
    stop: &'a Stop,
}

impl<'a> Oracle<'a> {
    /// An oracle for a graph whose first nodes, after the constant, are its `inputs`.
    pub fn new(inputs: usize, logs: bool, stop: &'a Stop) -> Self {
        let mut rng = fastrand::Rng::with_seed(0);
        let mut signatures = vec![[0; WORDS]; 1 + inputs];
        signatures[1..].iter_mut().flatten().for_each(|word| *word = rng.u64(..));
        let encoding = Encoding::new(0, Settings::logging(logs));
        Self { encoding, retired: Vec::new(), calls: 0, inputs, signatures, models: 0, logs, stop }
    }

    /// The values of the edge in all simulated plays.
    pub fn signature(&mut self, graph: &Graph, edge: Edge) -> Signature {
        for gate in (self.signatures.len()..=edge.node().index()).map(Node::from_index) {
            self.signatures.push(graph.signature_of(gate, &self.signatures));
        }
        signed(self.signatures[edge.node().index()], edge)
    }

    /// If each cube is proved never to hold: the position of the solver, and its step for each. If
    /// one can hold, a play in which it does joins the signatures.
    pub fn refute<const N: usize>(
        &mut self,
        graph: &Graph,
        cubes: [&[Edge]; N],
        conflicts: u64,
    ) -> Option<(usize, [Step; N])> {
        self.calls += 1;
        if self.calls > ORACLE_CALLS && self.encoding.sat.vars() > ORACLE_VARIABLES {
            let fresh = Encoding::new(0, Settings::logging(self.logs));
            self.retired.push(std::mem::replace(&mut self.encoding, fresh).into());
            self.calls = 0;
        }
        let mut steps = [Step::NONE; N];
        for (cube, step) in cubes.into_iter().zip(&mut steps) {
            let lits: Vec<_> =
                cube.iter().map(|&edge| self.encoding.literal(graph, edge)).collect();
            match self.encoding.sat.solve(&lits, conflicts, self.stop).ok()? {
                Answer::Unsatisfiable(_, derived) => *step = derived,
                Answer::Satisfiable => {
                    self.add_model();
                    return None;
                }
                Answer::Unknown => return None,
            }
        }
        Some((self.retired.len(), steps))
    }

    fn add_model(&mut self) {
        // The first word stays random.
        let bit = 64 + self.models % (64 * (WORDS - 1));
        self.models += 1;
        self.signatures.truncate(1 + self.inputs);
        for &(input, lit) in &self.encoding.variables {
            let (word, value) =
                (&mut self.signatures[input.index()][bit / 64], self.encoding.sat.value(lit));
            *word = *word & !(1 << (bit % 64)) | u64::from(value) << (bit % 64);
        }
    }

    /// What all solvers have derived, by position.
    pub fn into_solvers(mut self) -> Vec<Derivations> {
        self.retired.push(self.encoding.into());
        self.retired
    }
}
