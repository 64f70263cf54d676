//! How much memory this process may use. This crate is internal, and its interface may change.

use std::sync::LazyLock;

use nix::sys::resource::{Resource, getrlimit};
use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

/// The total and the free memory of the machine, or of the process's control group if that has less.
fn machine_and_group() -> Option<[usize; 2]> {
    let (mut system, own) = (System::new().ok()?, sysinfo::Pid::from_u32(std::process::id()));
    system.refresh_memory();
    let nothing = ProcessRefreshKind::nothing().without_tasks();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[own]), false, nothing);
    let mut bytes = [system.total_memory(), system.available_memory()];
    if let Some(group) = system.process(own).and_then(sysinfo::Process::cgroup_limits) {
        // The group's own figure for free memory counts the file cache as used.
        let free = group.total_memory.saturating_sub(group.rss);
        bytes = [bytes[0].min(group.total_memory), bytes[1].min(free)];
    }
    // A system that does not tell reports 0.
    (bytes[0] > 0).then(|| bytes.map(|bytes| usize::try_from(bytes).unwrap_or(usize::MAX)))
}

/// What `ulimit -v` and `-d` allow to be mapped, in bytes.
pub fn address_space() -> usize {
    let soft_limit = |resource| getrlimit(resource).map_or(u64::MAX, |(soft, _)| soft);
    let bytes = soft_limit(Resource::RLIMIT_AS).min(soft_limit(Resource::RLIMIT_DATA));
    usize::try_from(bytes).unwrap_or(usize::MAX)
}

/// The least that the machine, the control group and `ulimit -v` or `-d` allow, in bytes.
pub fn allowed() -> usize {
    static INSTALLED: LazyLock<usize> =
        LazyLock::new(|| machine_and_group().map_or(usize::MAX, |[total, _]| total));
    address_space().min(*INSTALLED)
}

/// Two measures of memory: what is resident, and what is mapped into the address space.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bytes {
    /// The machine and the control group limit this.
    pub resident: usize,
    /// `ulimit -v` limits this.
    pub mapped: usize,
}

/// What the process uses now. Zero if the system does not tell.
pub fn used() -> Bytes {
    memory_stats::memory_stats()
        .map(|used| Bytes { resident: used.physical_mem, mapped: used.virtual_mem })
        .unwrap_or_default()
}

/// How much more the process can make resident now. Other processes of the machine and of the
/// control group count too, so this takes longer to find out than [`used`].
pub fn free() -> usize {
    machine_and_group().map_or(usize::MAX, |[_, free]| free)
}
