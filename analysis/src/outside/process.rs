//! Runs a program under limits of time and memory, and leaves none of its processes behind.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

const POLL_INTERVAL: Duration = Duration::from_millis(25);
/// Of a longer output we keep the end, where verdicts are.
const KEPT_OUTPUT_BYTES: u64 = 64 << 20;

#[derive(Clone, Copy, Default)]
pub struct Limits {
    pub time: Option<Duration>,
    pub memory_bytes: Option<u64>,
}

/// Why we killed a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Time,
    Memory,
    Cancelled,
}

pub struct Finished {
    pub stopped: Option<Stop>,
    /// `None` when a signal ended it.
    pub exit_code: Option<i32>,
    pub signal: Option<i32>,
    pub elapsed: Duration,
    pub peak_bytes: u64,
    pub stdout: String,
    pub stderr: String,
}

impl Finished {
    pub fn describe_failure(&self) -> String {
        let ending = match (self.exit_code, self.signal) {
            (Some(code), _) => format!("exit code {code}"),
            (None, signal) => format!("signal {}", signal.unwrap_or_default()),
        };
        match self.stderr.lines().chain(self.stdout.lines()).find(|line| !line.trim().is_empty()) {
            Some(line) => {
                format!("{ending}: {}", line.trim().chars().take(200).collect::<String>())
            }
            None => ending,
        }
    }
}

pub fn run(
    mut command: Command,
    limits: Limits,
    cancelled: &dyn Fn() -> bool,
) -> io::Result<Finished> {
    // Files, not pipes: a talkative program never waits for us.
    let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
    command.stdin(Stdio::null()).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?);
    command.process_group(0);
    die_with_parent(&mut command);
    let start = Instant::now();
    let pid = command.spawn()?.id() as libc::pid_t;
    let (stopped, watched_peak, end) = watch(pid, start, limits, cancelled);
    let (status, reported_peak) = reap(pid)?;
    let elapsed = end - start;
    let peak_bytes = watched_peak.max(reported_peak);
    Ok(Finished {
        stopped: stopped.or(limits.passed_by(elapsed, peak_bytes)),
        exit_code: status.code(),
        signal: status.signal(),
        elapsed,
        peak_bytes,
        stdout: read_back(stdout)?,
        stderr: read_back(stderr)?,
    })
}

impl Limits {
    fn passed_by(self, elapsed: Duration, bytes: u64) -> Option<Stop> {
        if self.memory_bytes.is_some_and(|limit| bytes > limit) {
            Some(Stop::Memory)
        } else {
            self.time.is_some_and(|limit| elapsed > limit).then_some(Stop::Time)
        }
    }
}

/// Waits for the process to end or pass a limit, then kills its whole group.
fn watch(
    pid: libc::pid_t,
    start: Instant,
    limits: Limits,
    cancelled: &dyn Fn() -> bool,
) -> (Option<Stop>, u64, Instant) {
    let (sender, ended) = mpsc::channel();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            await_exit(pid);
            sender.send(Instant::now()).ok();
        });
        let mut peak = 0;
        let (stopped, end) = loop {
            match ended.recv_timeout(POLL_INTERVAL) {
                Ok(end) => break (None, end),
                Err(RecvTimeoutError::Disconnected) => break (None, Instant::now()),
                Err(RecvTimeoutError::Timeout) => peak = peak.max(resident_bytes(pid)),
            }
            let stop = limits.passed_by(start.elapsed(), peak);
            if let Some(stop) = stop.or(cancelled().then_some(Stop::Cancelled)) {
                break (Some(stop), Instant::now());
            }
        };
        // SAFETY: plain system calls. The child is not reaped yet, so its id is still its own.
        unsafe {
            libc::killpg(pid, libc::SIGKILL);
            libc::kill(pid, libc::SIGKILL);
        }
        (stopped, peak, end)
    })
}

/// Returns when the process has ended, without reaping it.
fn await_exit(pid: libc::pid_t) {
    let mut info = std::mem::MaybeUninit::<libc::siginfo_t>::zeroed();
    let options = libc::WEXITED | libc::WNOWAIT;
    // SAFETY: `info` is valid for writing.
    while unsafe { libc::waitid(libc::P_PID, pid as libc::id_t, info.as_mut_ptr(), options) } != 0 {
        if io::Error::last_os_error().kind() != io::ErrorKind::Interrupted {
            break;
        }
    }
}

/// The exit status, and the peak resident size in bytes as the kernel counted it.
fn reap(pid: libc::pid_t) -> io::Result<(ExitStatus, u64)> {
    let mut status = 0;
    // SAFETY: `rusage` is plain numbers, for which zero is valid.
    let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
    // SAFETY: both pointers are valid for writing.
    if unsafe { libc::wait4(pid, &mut status, 0, &mut usage) } < 0 {
        return Err(io::Error::last_os_error());
    }
    let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    Ok((ExitStatus::from_raw(status), usage.ru_maxrss as u64 * unit))
}

/// Resident memory of a process and its descendants. A limit on address space would instead
/// punish programs for what their threads reserve and never touch.
fn resident_bytes(root: libc::pid_t) -> u64 {
    let (mut pending, mut pages) = (vec![root.to_string()], 0);
    while let Some(pid) = pending.pop() {
        let sizes = fs::read_to_string(format!("/proc/{pid}/statm")).unwrap_or_default();
        pages += sizes.split(' ').nth(1).and_then(|field| field.parse::<u64>().ok()).unwrap_or(0);
        for task in fs::read_dir(format!("/proc/{pid}/task")).into_iter().flatten().flatten() {
            let children = fs::read_to_string(task.path().join("children")).unwrap_or_default();
            pending.extend(children.split_whitespace().map(str::to_owned));
        }
    }
    // SAFETY: a query with no pointers.
    pages * unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as u64
}

#[cfg(target_os = "linux")]
fn die_with_parent(command: &mut Command) {
    // SAFETY: `prctl` is a bare system call, which is allowed between fork and exec.
    unsafe {
        command.pre_exec(|| {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
            Ok(())
        });
    }
}

#[cfg(not(target_os = "linux"))]
fn die_with_parent(_: &mut Command) {}

fn read_back(mut file: File) -> io::Result<String> {
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(KEPT_OUTPUT_BYTES)))?;
    let mut bytes = Vec::new();
    file.take(KEPT_OUTPUT_BYTES).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
