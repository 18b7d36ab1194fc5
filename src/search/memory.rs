//! Asks the operating system how much memory this process uses and may use, and tunes the allocator.
//!
//! No query fails: where the system does not answer, a coarser figure is given.

#![allow(unsafe_code, reason = "libc tells the memory in use and tunes the allocator")]

use std::fs::{self, File};
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::LazyLock;

/// The bytes of this process that are in memory now. Where the system does not tell, the most there have ever been.
pub fn resident() -> usize {
    static STATM: LazyLock<Option<File>> = LazyLock::new(|| File::open("/proc/self/statm").ok());
    let pages = STATM.as_ref().and_then(|file| {
        let mut buffer = [0; 128];
        let length = file.read_at(&mut buffer, 0).ok()?;
        str::from_utf8(&buffer[..length]).ok()?.split(' ').nth(1)?.parse::<usize>().ok()
    });
    pages.map_or_else(peak, |pages| pages * page_size())
}

fn peak() -> usize {
    // SAFETY: all zeros are a valid `rusage`, and the call only writes to it.
    let usage = unsafe {
        let mut usage = std::mem::zeroed::<libc::rusage>();
        libc::getrusage(libc::RUSAGE_SELF, &raw mut usage);
        usage
    };
    usize::try_from(usage.ru_maxrss).unwrap_or(0) * if cfg!(target_os = "macos") { 1 } else { 1024 }
}

/// Makes the allocator map large blocks one by one, so that they grow without a copy and vanish when freed. Left to
/// itself, glibc raises that threshold up to 32 MiB.
pub fn map_large_blocks() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: `mallopt` has no preconditions.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 1 << 20);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 2 << 20);
    }
}

/// Makes the allocator give its free pages back to the operating system.
pub fn return_free_pages() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: `malloc_trim` has no preconditions.
    unsafe {
        libc::malloc_trim(0);
    }
}

/// Takes the pages of code and of read-only files out of the process's resident set, and tells how many bytes that
/// frees. They stay in the system's cache and come back when they are used, and most were used only at the start.
pub fn release_file_pages() -> usize {
    let before = resident();
    let (maps, own) = (fs::read_to_string("/proc/self/maps").unwrap_or_default(), std::env::current_exe().ok());
    for addresses in maps.lines().filter_map(|line| unchanging_mapping(line, own.as_deref()?)) {
        // SAFETY: no page of the mapping has been written, so each is read again from its file with the same contents.
        unsafe { libc::madvise(addresses.start as *mut libc::c_void, addresses.len(), libc::MADV_DONTNEED) };
    }
    before.saturating_sub(resident())
}

/// The addresses in a line of `/proc/self/maps`, if they hold the code of `executable` or a file that is shared for reading.
fn unchanging_mapping(line: &str, executable: &Path) -> Option<Range<usize>> {
    let (mut words, file) = (line.split(' '), Path::new(&line[line.find('/')?..]));
    let ((start, end), rights) = (words.next()?.split_once('-')?, words.next()?);
    let addresses = usize::from_str_radix(start, 16).ok()?..usize::from_str_radix(end, 16).ok()?;
    (rights == "r--s" || rights == "r-xp" && file == executable).then_some(addresses)
}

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
    text.lines()
        .map(str::split_whitespace)
        .find_map(|mut words| (words.next()? == name).then(|| words.next())?)?
        .parse()
        .ok()
}

/// The least room under any memory limit of the groups in `membership` or their ancestors, in either cgroup version.
fn room_in_groups(membership: &str, root: &Path) -> Option<usize> {
    let rooms = membership.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (mount, limits, usage, cache) = if controllers.is_empty() {
            (root.to_owned(), &["memory.max", "memory.high"][..], "memory.current", "inactive_file")
        } else if controllers.split(',').any(|controller| controller == "memory") {
            (root.join("memory"), &["memory.limit_in_bytes"][..], "memory.usage_in_bytes", "total_inactive_file")
        } else {
            return None;
        };
        let room = |group: &Path| {
            let read = |name| fs::read_to_string(mount.join(group).join(name)).ok();
            let number = |name| read(name)?.trim().parse::<usize>().ok();
            let reclaimable = read("memory.stat").and_then(|stat| field(&stat, cache)).unwrap_or(0);
            // Above `memory.high` a group is not killed, but it is slowed to a crawl.
            let limit = limits.iter().copied().filter_map(number).min()?;
            Some(limit.saturating_sub(number(usage).unwrap_or(0).saturating_sub(reclaimable)))
        };
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(room).min()
    });
    rooms.min()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn room(membership: &str, files: &[(&str, &str)]) -> Option<usize> {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = root.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        room_in_groups(membership, root.path())
    }

    #[test]
    fn only_mappings_that_cannot_have_been_written_are_released() {
        let mapping = |rights: &str, file: &str| {
            unchanging_mapping(
                &format!("1000-3000 {rights} 00000000 fe:00 7     {file}"),
                Path::new("/my tools/surely"),
            )
        };
        assert_eq!(mapping("r-xp", "/my tools/surely"), Some(0x1000..0x3000));
        assert_eq!(mapping("r--s", "/jdk/lib/modules"), Some(0x1000..0x3000));
        // The loader writes addresses into a private mapping before it makes that read-only.
        let kept =
            [("r--p", "/my tools/surely"), ("rw-p", "/my tools/surely"), ("r-xp", "/lib/libc.so"), ("r-xp", "[vdso]")];
        assert_eq!(kept.map(|(rights, file)| mapping(rights, file)), [None, None, None, None]);
    }

    #[test]
    fn the_tightest_ancestor_counts_and_its_cache_is_reclaimable() {
        let files = [
            ("pod/job/memory.max", "max\n"),
            ("pod/memory.max", "1000\n"),
            ("pod/memory.current", "400\n"),
            ("pod/memory.stat", "anon 250\ninactive_file 150\n"),
            ("memory.max", "5000\n"),
        ];
        assert_eq!(room("0::/pod/job\n", &files), Some(750));
    }

    #[test]
    fn the_throttling_limit_counts_if_it_is_the_lower_one() {
        let limits = |max, high| room("0::/\n", &[("memory.max", max), ("memory.high", high)]);
        assert_eq!([limits("max", "600"), limits("900", "600"), limits("500", "max")], [600, 600, 500].map(Some));
    }

    #[test]
    fn a_version_1_container_sees_its_limit_at_the_mount_point() {
        let files = [("memory/memory.limit_in_bytes", "900\n"), ("memory/memory.usage_in_bytes", "100\n")];
        assert_eq!(room("5:cpu,cpuacct:/docker/a\n4:memory:/docker/a\n", &files), Some(800));
        assert_eq!(room("0::/\n", &[]), None);
    }
}
