//! How much memory this process can still have: the least that the machine, a job's limits and `ulimit` allow.

use std::path::Path;
use sysinfo::System;

const IF_UNKNOWN: u64 = 4 << 30;
/// The first version of cgroups writes no limit as a number above this. A group's statistics are slow to read.
const UNLIMITED: u64 = 1 << 62;
/// For each version of cgroups: the folder, the files with limits, the one with the use, and its statistics' prefix.
const CGROUPS: [(&str, &[&str], &str, &str); 2] = [
    ("/sys/fs/cgroup", &["memory.max", "memory.high"], "memory.current", ""),
    ("/sys/fs/cgroup/memory", &["memory.limit_in_bytes"], "memory.usage_in_bytes", "total_"),
];

/// Gives the text of a file of the system's, or nothing.
type Read<'a> = &'a dyn Fn(&Path) -> String;

/// In bytes.
pub(crate) fn free_memory() -> u64 {
    let mut system = System::new();
    system.refresh_memory();
    // On macOS the first takes compressed pages off twice.
    let machine = system.available_memory().max(system.total_memory().saturating_sub(system.used_memory()));
    let machine = if machine == 0 { IF_UNKNOWN } else { machine };
    let read = |path: &Path| std::fs::read_to_string(path).unwrap_or_default();
    left_in_cgroups(&read).into_iter().chain(left_by_ulimit(&read)).fold(machine, u64::min)
}

/// The number after `label`, on the line of `text` that begins with it.
fn entry(text: &str, label: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(label)?.split_whitespace().next()?.parse().ok())
}

/// Slurm and systemd put a process in a nested group, and a limit may be on any group around it.
fn left_in_cgroups(read: Read) -> Option<u64> {
    let (memberships, mut left) = (read(Path::new("/proc/self/cgroup")), Vec::new());
    for membership in memberships.lines() {
        let [_, controllers, group] = membership.splitn(3, ':').collect::<Vec<_>>()[..] else { continue };
        let (root, limits, usage, prefix) = match controllers {
            "" => CGROUPS[0],
            _ if controllers.split(',').any(|name| name == "memory") => CGROUPS[1],
            _ => continue,
        };
        for group in Path::new(group.trim_start_matches('/')).ancestors() {
            let file = |name: &str| read(&Path::new(root).join(group).join(name));
            let own = limits.iter().filter_map(|name| entry(&file(name), "")).filter(|limit| *limit < UNLIMITED);
            let Some(limit) = own.min() else { continue };
            // The kernel drops cached files to make room.
            let statistics = file("memory.stat");
            let cached = ["active_file ", "inactive_file "].map(|name| entry(&statistics, &format!("{prefix}{name}")));
            let used = entry(&file(usage), "").unwrap_or(0).saturating_sub(cached.into_iter().flatten().sum());
            left.push(limit.saturating_sub(used));
        }
    }
    left.into_iter().min()
}

/// `ulimit -v` and `-d` count addresses, of which threads and the allocator reserve more than they use.
fn left_by_ulimit(read: Read) -> Option<u64> {
    let [limits, status] = ["/proc/self/limits", "/proc/self/status"].map(|path| read(Path::new(path)));
    let left = |(limit, used)| Some(entry(&limits, limit)?.saturating_sub(entry(&status, used)? << 10) / 4 * 3);
    [("Max address space", "VmSize:"), ("Max data size", "VmData:")].into_iter().filter_map(left).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn system(files: &'static [(&str, &str)]) -> impl Fn(&Path) -> String {
        |path| files.iter().find(|(name, _)| Path::new(name) == path).map_or("", |(_, text)| text).into()
    }

    #[test]
    fn the_tightest_group_around_the_process_counts_less_its_cached_files() {
        let second_version = system(&[
            ("/proc/self/cgroup", "0::/slurm/job_7/step_0\n"),
            ("/sys/fs/cgroup/slurm/job_7/step_0/memory.max", "max\n"),
            ("/sys/fs/cgroup/slurm/job_7/memory.max", "1000\n"),
            ("/sys/fs/cgroup/slurm/job_7/memory.current", "700\n"),
            ("/sys/fs/cgroup/slurm/job_7/memory.stat", "anon 300\ninactive_file 250\nactive_file 150\n"),
            ("/sys/fs/cgroup/slurm/memory.high", "5000\n"),
        ]);
        let first_version = system(&[
            ("/proc/self/cgroup", "5:cpu,cpuacct:/other\n4:memory:/job\n"),
            ("/sys/fs/cgroup/memory/job/memory.limit_in_bytes", "900\n"),
            ("/sys/fs/cgroup/memory/job/memory.usage_in_bytes", "400\n"),
        ]);
        let unlimited = system(&[("/proc/self/cgroup", "0::/\n")]);
        let left = [&second_version as Read, &first_version, &unlimited].map(left_in_cgroups);
        assert_eq!(left, [Some(700), Some(500), None]);
    }

    #[test]
    fn a_limit_on_addresses_counts() {
        let limited = system(&[
            (
                "/proc/self/limits",
                "Max data size  unlimited  unlimited  bytes\nMax address space  5120  unlimited  bytes\n",
            ),
            ("/proc/self/status", "VmSize:\t 1 kB\nVmData:\t 1 kB\n"),
        ]);
        assert_eq!(left_by_ulimit(&limited), Some(3072));
    }
}
