//! The process's use of processors and memory.

use std::sync::Once;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::{Duration, Instant};

pub(super) fn processors() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

fn usage() -> libc::rusage {
    // SAFETY: the struct is plain numbers, and the call only writes to it.
    unsafe {
        let mut usage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_SELF, &mut usage);
        usage
    }
}

/// The memory in use now where the system tells, and otherwise the most ever in use.
pub(super) fn resident_bytes() -> u64 {
    let pages = std::fs::read_to_string("/proc/self/statm").ok();
    match pages.and_then(|text| text.split(' ').nth(1)?.parse::<u64>().ok()) {
        // SAFETY: the call takes no pointer.
        Some(pages) => pages * unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as u64,
        None if cfg!(target_os = "macos") => usage().ru_maxrss as u64,
        None => usage().ru_maxrss as u64 * 1024,
    }
}

static LIVE_LANES: AtomicUsize = AtomicUsize::new(0);

/// Held while a lane runs. A process that exits gives such lanes a moment to stop, because the
/// solvers' global state is torn down next.
pub(super) struct LiveLane;

impl LiveLane {
    pub fn new() -> LiveLane {
        extern "C" fn let_lanes_stop() {
            let started = Instant::now();
            while LIVE_LANES.load(SeqCst) > 0 && started.elapsed() < Duration::from_secs(2) {
                std::thread::sleep(Duration::from_millis(1));
            }
        }
        static HOOK: Once = Once::new();
        // SAFETY: the handler is a plain function that does not unwind.
        HOOK.call_once(|| _ = unsafe { libc::atexit(let_lanes_stop) });
        LIVE_LANES.fetch_add(1, SeqCst);
        LiveLane
    }
}

impl Drop for LiveLane {
    fn drop(&mut self) {
        LIVE_LANES.fetch_sub(1, SeqCst);
    }
}

/// Limits a thread to a number of processors from outside.
#[cfg(target_os = "linux")]
pub(super) mod confine {
    pub type Thread = libc::pid_t;

    pub fn current_thread() -> Thread {
        // SAFETY: the call takes no argument.
        unsafe { libc::gettid() }
    }

    /// Keeps `threads` on `count` of the allowed processors, starting with the caller's own.
    pub fn to_processors(threads: impl Iterator<Item = Thread>, count: usize) {
        let size = size_of::<libc::cpu_set_t>();
        // SAFETY: the sets are plain bits, `size` is theirs, and each index is below their length.
        unsafe {
            let (mut allowed, mut chosen): (libc::cpu_set_t, libc::cpu_set_t) = std::mem::zeroed();
            libc::sched_getaffinity(0, size, &mut allowed);
            let first = libc::sched_getcpu().max(0) as usize;
            let all = (0..size * 8).map(|offset| (first + offset) % (size * 8));
            let usable = all.filter(|&processor| libc::CPU_ISSET(processor, &allowed));
            usable.take(count).for_each(|processor| libc::CPU_SET(processor, &mut chosen));
            threads.for_each(|thread| _ = libc::sched_setaffinity(thread, size, &chosen));
        }
    }
}

/// Elsewhere a lane that overruns its turn may use one more processor for that long.
#[cfg(not(target_os = "linux"))]
pub(super) mod confine {
    pub type Thread = ();

    pub fn current_thread() -> Thread {}

    pub fn to_processors(_threads: impl Iterator<Item = Thread>, _count: usize) {}
}

/// Notices when lanes that overrun their turns use more processors than the race was given.
pub(super) struct Usage {
    threads: usize,
    started: Instant,
    processor_time: Duration,
    is_confined: bool,
}

impl Usage {
    pub fn new(threads: usize) -> Usage {
        let (started, processor_time) = (Instant::now(), processor_time());
        Usage { threads, started, processor_time, is_confined: threads >= processors() }
    }

    pub fn keep_within_threads(&mut self, lanes: impl Iterator<Item = confine::Thread>) {
        let allowed = self.started.elapsed() * self.threads as u32 + Duration::from_millis(50);
        if !self.is_confined && processor_time() - self.processor_time > allowed {
            self.is_confined = true;
            confine::to_processors(lanes, self.threads);
        }
    }
}

fn processor_time() -> Duration {
    let libc::rusage { ru_utime, ru_stime, .. } = usage();
    let micros = |time: libc::timeval| time.tv_sec as u64 * 1_000_000 + time.tv_usec as u64;
    Duration::from_micros(micros(ru_utime) + micros(ru_stime))
}
