//! What the operating system says of this process's memory.

use std::fs;
use std::path::Path;

/// The bytes that this process could take: free and reclaimable memory, within the limits of its control groups.
pub fn available() -> usize {
    let machine = fs::read_to_string("/proc/meminfo").ok().and_then(|text| field(&text, "MemAvailable:"));
    let machine = machine.map_or_else(physical, |kib| kib.saturating_mul(1024));
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    room_in_groups(&groups, Path::new("/sys/fs/cgroup")).map_or(machine, |room| room.min(machine))
}

fn physical() -> usize {
    // SAFETY: `sysconf` has no preconditions.
    let pages = unsafe { libc::sysconf(libc::_SC_PHYS_PAGES) };
    usize::try_from(pages).unwrap_or(1 << 18).saturating_mul(page_size())
}

pub fn page_size() -> usize {
    // SAFETY: `sysconf` has no preconditions.
    usize::try_from(unsafe { libc::sysconf(libc::_SC_PAGESIZE) }).unwrap_or(4096)
}

/// The number that follows `name` at the start of a line.
fn field(text: &str, name: &str) -> Option<usize> {
    text.lines().map(str::split_whitespace).find_map(|mut words| (words.next()? == name).then(|| words.next())?)?.parse().ok()
}

/// The least room under any memory limit of the groups in `membership` or their ancestors, in either cgroup version.
fn room_in_groups(membership: &str, root: &Path) -> Option<usize> {
    let rooms = membership.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (mount, limit, usage, cache) = if controllers.is_empty() {
            (root.to_owned(), "memory.max", "memory.current", "inactive_file")
        } else if controllers.split(',').any(|controller| controller == "memory") {
            (root.join("memory"), "memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file")
        } else {
            return None;
        };
        let room = |group: &Path| {
            let read = |name| fs::read_to_string(mount.join(group).join(name)).ok();
            let number = |name| read(name)?.trim().parse::<usize>().ok();
            let reclaimable = read("memory.stat").and_then(|stat| field(&stat, cache)).unwrap_or(0);
            Some(number(limit)?.saturating_sub(number(usage).unwrap_or(0).saturating_sub(reclaimable)))
        };
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(room).min()
    });
    rooms.min()
}
