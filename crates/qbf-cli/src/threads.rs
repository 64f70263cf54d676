//! How many threads fit into memory, given that each searches a copy of the formula.

use nix::sys::resource::{Resource, getrlimit};
use qcir_parse::Formula;

/// What one thread may need per variable, gate and operand. A chain of gates, the costliest shape
/// seen, keeps about 200 bytes resident, and growing arrays briefly take up to three times their size.
const BYTES_PER_PART: u64 = 600;

/// At most `wanted`, and fewer if those could pass the limit on resident memory or address space.
pub fn that_fit(wanted: usize, formula: &Formula, mebibytes: Option<u64>) -> usize {
    let address_space = getrlimit(Resource::RLIMIT_AS).ok().map(|(soft, _)| soft);
    let resident = mebibytes.map(|limit| limit.saturating_mul(1 << 20));
    let room = address_space.into_iter().chain(resident).min().unwrap_or(u64::MAX);
    let gates: usize = formula.gates().map(|gate| 1 + gate.operands.len()).sum();
    let need = BYTES_PER_PART * (1 + formula.vars().len() + gates) as u64;
    usize::try_from(room / need).map_or(wanted, |fitting| wanted.min(fitting.max(1)))
}
