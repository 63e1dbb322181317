//! How many threads the process's memory limits have room for.
//!
//! The allocator cannot tell: it grants memory that a control group will kill the process for touching,
//! and it knows nothing of what a new thread reserves. Linux tells both in files. Elsewhere the files are
//! missing, and there is no limit.

use std::fs::File;
use std::io::Read;
use std::path::Path;

/// A thread's stack, and the arena that glibc reserves at its first allocation.
const THREAD_ADDRESS_SPACE: u64 = (2 + 64) << 20;
/// Left for the rest of the program.
const MARGIN: u64 = 16 << 20;

/// The bytes that are left under each kind of limit.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Limits {
    /// Under `ulimit -v` and `ulimit -d`.
    address_space: Option<u64>,
    /// Under the process's control group and its ancestors.
    resident: Option<u64>,
}

impl Limits {
    pub(crate) fn now() -> Self {
        Self::read(|path| {
            // These files claim to be empty, so without room they would be read a few bytes at a time.
            let mut text = String::with_capacity(4096);
            let _ = File::open(path).and_then(|mut file| file.read_to_string(&mut text));
            text
        })
    }

    fn read(file: impl Fn(&Path) -> String) -> Self {
        let status = file(Path::new("/proc/self/status"));
        let used = |field| number_after(&status, field).unwrap_or(0) * 1024;
        let ulimits = file(Path::new("/proc/self/limits"));
        let left = |name, field| Some(number_after(&ulimits, name)?.saturating_sub(used(field)));
        let address_space =
            [left("Max address space", "VmSize:"), left("Max data size", "VmData:")];
        Self {
            address_space: address_space.into_iter().flatten().min(),
            // The group's own count of its use would include the page cache, which gives way.
            resident: group_limit(&file).map(|limit| limit.saturating_sub(used("RssAnon:"))),
        }
    }

    pub(crate) fn addressable_threads(&self, thread_memory: usize) -> usize {
        let each = (thread_memory as u64).saturating_add(THREAD_ADDRESS_SPACE);
        threads_within(self.address_space, each)
    }

    pub(crate) fn resident_threads(&self, thread_memory: usize) -> usize {
        threads_within(self.resident, thread_memory as u64)
    }
}

fn threads_within(room: Option<u64>, each: u64) -> usize {
    let threads = room.and_then(|room| room.saturating_sub(MARGIN).checked_div(each));
    threads.and_then(|threads| usize::try_from(threads).ok()).unwrap_or(usize::MAX).max(1)
}

/// The least limit on the way from the process's control group to the root. In a container the group's
/// own folder may be missing, and the root holds its limit.
fn group_limit(file: impl Fn(&Path) -> String) -> Option<u64> {
    let mut limits = Vec::new();
    for line in file(Path::new("/proc/self/cgroup")).lines() {
        // `0::/a/b` in version 2, and `7:memory:/a/b` in version 1.
        let mut fields = line.splitn(3, ':').skip(1);
        let Some(controllers) = fields.next() else { continue };
        let Some(group) = fields.next() else { continue };
        let (root, names): (_, &[_]) = if controllers.is_empty() {
            ("/sys/fs/cgroup", &["memory.max", "memory.high"])
        } else if controllers.split(',').any(|name| name == "memory") {
            ("/sys/fs/cgroup/memory", &["memory.limit_in_bytes"])
        } else {
            continue;
        };
        for folder in Path::new(group.trim_start_matches('/')).ancestors() {
            let paths = names.iter().map(|name| Path::new(root).join(folder).join(name));
            limits.extend(paths.filter_map(|path| file(&path).trim().parse::<u64>().ok()));
        }
    }
    limits.into_iter().min()
}

/// The first word after `label`, if it is a number and not `unlimited`.
fn number_after(text: &str, label: &str) -> Option<u64> {
    let rest = text.lines().find_map(|line| line.strip_prefix(label))?;
    rest.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    const MIB: usize = 1 << 20;

    fn limits(files: &[(&str, &str)]) -> Limits {
        Limits::read(|path| {
            let found = files.iter().find(|(name, _)| Path::new(name) == path);
            found.map_or("", |(_, text)| text).to_owned()
        })
    }

    #[test]
    fn with_no_files_there_is_no_limit() {
        assert_eq!(limits(&[]), Limits::default());
        assert_eq!(limits(&[]).addressable_threads(MIB), usize::MAX);
    }

    #[test]
    fn the_soft_ulimit_counts_less_what_is_in_use() {
        let limits = limits(&[
            (
                "/proc/self/limits",
                "Max data size  unlimited  unlimited  bytes\nMax address space  536870912  unlimited  bytes\n",
            ),
            ("/proc/self/status", "VmSize:\t  102400 kB\nVmData:\t 4096 kB\n"),
        ]);
        assert_eq!(limits.address_space, Some(412 << 20));
        assert_eq!(limits.addressable_threads(24 * MIB), 4);
        assert_eq!(limits.addressable_threads(1024 * MIB), 1);
    }

    #[test]
    fn the_least_limit_above_a_control_group_counts() {
        let version_2 = limits(&[
            ("/proc/self/cgroup", "0::/pods/one\n"),
            ("/sys/fs/cgroup/pods/one/memory.max", "max\n"),
            ("/sys/fs/cgroup/pods/memory.max", "1073741824\n"),
            ("/sys/fs/cgroup/memory.max", "8589934592\n"),
        ]);
        let version_1 = limits(&[
            ("/proc/self/cgroup", "8:cpu,cpuacct:/other\n7:memory:/docker/one\n"),
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "1073741824\n"),
        ]);
        assert_eq!(version_2.resident_threads(128 * MIB), 7);
        assert_eq!(version_1, version_2);
    }
}
