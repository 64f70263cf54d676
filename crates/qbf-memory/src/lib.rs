//! How much memory this process may use. This crate is internal, and its interface may change.

use std::sync::LazyLock;

use nix::sys::resource::{Resource, getrlimit};
use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

/// The memory of the machine, or of the process's control group if that has less.
static INSTALLED: LazyLock<Option<u64>> = LazyLock::new(|| {
    let (mut system, own) = (System::new().ok()?, sysinfo::Pid::from_u32(std::process::id()));
    system.refresh_memory();
    let nothing = ProcessRefreshKind::nothing().without_tasks();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[own]), false, nothing);
    let group = system.process(own).and_then(sysinfo::Process::cgroup_limits);
    let limits = group.map(|group| group.total_memory).into_iter().chain([system.total_memory()]);
    // A system that does not tell reports 0.
    limits.filter(|&bytes| bytes > 0).min()
});

/// The least that the machine, the control group and `ulimit -v` or `-d` allow, in bytes.
pub fn allowed() -> usize {
    let soft_limit = |resource| getrlimit(resource).map_or(u64::MAX, |(soft, _)| soft);
    let bytes = soft_limit(Resource::RLIMIT_AS).min(soft_limit(Resource::RLIMIT_DATA));
    usize::try_from(bytes.min(INSTALLED.unwrap_or(u64::MAX))).unwrap_or(usize::MAX)
}
