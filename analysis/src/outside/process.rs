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
pub struct ProcessLimits {
    pub time: Option<Duration>,
    /// Of all its threads and child processes together.
    pub cpu_time: Option<Duration>,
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
    pub cpu_time: Duration,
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
    limits: ProcessLimits,
    cancelled: &dyn Fn() -> bool,
) -> io::Result<Finished> {
    // Files, not pipes: a talkative program never waits for us.
    let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
    command.stdin(Stdio::null()).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?);
    command.process_group(0);
    die_with_parent(&mut command);
    let start = Instant::now();
    let pid = command.spawn()?.id() as libc::pid_t;
    let (stopped, watched, end) = watch(pid, start, limits, cancelled);
    let (status, reported) = reap(pid)?;
    let (elapsed, used) = (end - start, watched.or_more(reported));
    Ok(Finished {
        stopped: stopped.or(limits.passed_by(elapsed, used)),
        exit_code: status.code(),
        signal: status.signal(),
        elapsed,
        cpu_time: used.cpu_time,
        peak_bytes: used.bytes,
        stdout: read_back(stdout)?,
        stderr: read_back(stderr)?,
    })
}

/// What a process and its descendants have used.
#[derive(Clone, Copy, Default)]
struct Usage {
    bytes: u64,
    cpu_time: Duration,
}

impl Usage {
    fn or_more(self, other: Usage) -> Usage {
        Usage { bytes: self.bytes.max(other.bytes), cpu_time: self.cpu_time.max(other.cpu_time) }
    }
}

impl ProcessLimits {
    fn passed_by(self, elapsed: Duration, used: Usage) -> Option<Stop> {
        if self.memory_bytes.is_some_and(|limit| used.bytes > limit) {
            return Some(Stop::Memory);
        }
        let is_late = self.time.is_some_and(|limit| elapsed > limit)
            || self.cpu_time.is_some_and(|limit| used.cpu_time > limit);
        is_late.then_some(Stop::Time)
    }
}

/// Waits for the process to end or pass a limit, then kills its whole group.
fn watch(
    pid: libc::pid_t,
    start: Instant,
    limits: ProcessLimits,
    cancelled: &dyn Fn() -> bool,
) -> (Option<Stop>, Usage, Instant) {
    let (sender, ended) = mpsc::channel();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            await_exit(pid);
            sender.send(Instant::now()).ok();
        });
        let mut peak = Usage::default();
        let (stopped, end) = loop {
            match ended.recv_timeout(POLL_INTERVAL) {
                Ok(end) => break (None, end),
                Err(RecvTimeoutError::Disconnected) => break (None, Instant::now()),
                Err(RecvTimeoutError::Timeout) => peak = peak.or_more(usage_of_tree(pid)),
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

/// The exit status, and the usage as the kernel counted it.
fn reap(pid: libc::pid_t) -> io::Result<(ExitStatus, Usage)> {
    let mut status = 0;
    // SAFETY: `rusage` is plain numbers, for which zero is valid.
    let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
    // SAFETY: both pointers are valid for writing.
    if unsafe { libc::wait4(pid, &mut status, 0, &mut usage) } < 0 {
        return Err(io::Error::last_os_error());
    }
    let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    let duration =
        |time: libc::timeval| Duration::new(time.tv_sec as u64, time.tv_usec as u32 * 1000);
    let cpu_time = duration(usage.ru_utime) + duration(usage.ru_stime);
    Ok((ExitStatus::from_raw(status), Usage { bytes: usage.ru_maxrss as u64 * unit, cpu_time }))
}

/// Memory is what is resident. A limit on address space would instead punish programs for what
/// their threads reserve and never touch.
fn usage_of_tree(root: libc::pid_t) -> Usage {
    let (mut pending, mut pages, mut ticks) = (vec![root.to_string()], 0, 0);
    while let Some(pid) = pending.pop() {
        // Fields 14 to 17 are its user and system time, and those of the children it has reaped.
        // The name, which is field 2, may hold anything.
        let status = fs::read_to_string(format!("/proc/{pid}/stat")).unwrap_or_default();
        let from_third = status.rsplit(')').next().unwrap_or_default().split_whitespace();
        ticks +=
            from_third.skip(11).take(4).filter_map(|field| field.parse::<u64>().ok()).sum::<u64>();
        let sizes = fs::read_to_string(format!("/proc/{pid}/statm")).unwrap_or_default();
        pages += sizes.split(' ').nth(1).and_then(|field| field.parse::<u64>().ok()).unwrap_or(0);
        for task in fs::read_dir(format!("/proc/{pid}/task")).into_iter().flatten().flatten() {
            let children = fs::read_to_string(task.path().join("children")).unwrap_or_default();
            pending.extend(children.split_whitespace().map(str::to_owned));
        }
    }
    // SAFETY: queries with no pointers.
    let [page_bytes, ticks_a_second] =
        [libc::_SC_PAGESIZE, libc::_SC_CLK_TCK].map(|name| unsafe { libc::sysconf(name) } as u64);
    Usage {
        bytes: pages * page_bytes,
        cpu_time: Duration::from_millis(1000 * ticks / ticks_a_second),
    }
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
