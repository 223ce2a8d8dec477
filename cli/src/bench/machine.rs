//! The machine that the runs are on: its name, and the cores that they may be pinned to.

use std::io;
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::sync::LazyLock;

/// The host's name and its kind of processor.
pub(super) static HOST: LazyLock<String> = LazyLock::new(|| {
    let read = |path| std::fs::read_to_string(path).unwrap_or_default();
    let (name, processors) = (read("/proc/sys/kernel/hostname"), read("/proc/cpuinfo"));
    let model =
        processors.lines().find_map(|line| line.strip_prefix("model name")?.split_once(':'));
    match model {
        Some((_, model)) => format!("{} ({})", name.trim(), model.trim()),
        None => name.trim().to_owned(),
    }
});

/// The numbers of the cores that this process may use.
pub(super) fn allowed_cores() -> io::Result<Vec<usize>> {
    // SAFETY: the set is plain bits, for which zero is valid, and the calls stay within its size.
    unsafe {
        let mut set: libc::cpu_set_t = std::mem::zeroed();
        if libc::sched_getaffinity(0, size_of_val(&set), &mut set) != 0 {
            return Err(io::Error::last_os_error());
        }
        Ok((0..libc::CPU_SETSIZE as usize).filter(|&core| libc::CPU_ISSET(core, &set)).collect())
    }
}

/// Keeps the program and its children on `cores`, which come from [`allowed_cores`].
pub(super) fn pin(command: &mut Command, cores: &[usize]) {
    // SAFETY: as above. The closure is a bare system call, which is allowed between fork and exec.
    unsafe {
        let mut set: libc::cpu_set_t = std::mem::zeroed();
        cores.iter().for_each(|&core| libc::CPU_SET(core, &mut set));
        command.pre_exec(move || match libc::sched_setaffinity(0, size_of_val(&set), &set) {
            0 => Ok(()),
            _ => Err(io::Error::last_os_error()),
        });
    }
}
