//! The process's use of processors and memory.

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
        Some(pages) => pages * page_bytes(),
        None if cfg!(target_os = "macos") => usage().ru_maxrss as u64,
        None => usage().ru_maxrss as u64 * 1024,
    }
}

/// The pages that the process has touched for the first time.
pub(super) fn page_faults() -> u64 {
    usage().ru_minflt as u64
}

/// The memory of the machine.
pub(super) fn physical_bytes() -> Option<u64> {
    // SAFETY: the call takes no pointer.
    let pages = unsafe { libc::sysconf(libc::_SC_PHYS_PAGES) };
    u64::try_from(pages).ok()?.checked_mul(page_bytes())
}

pub(super) fn page_bytes() -> u64 {
    // SAFETY: the call takes no pointer.
    unsafe { libc::sysconf(libc::_SC_PAGESIZE) as u64 }
}

/// Hands freed memory back to the system. The allocator would keep it for the thread that ended.
pub(super) fn release_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: the call takes no pointer.
    unsafe {
        libc::malloc_trim(0);
    }
}

/// What a thread has used so far.
#[derive(Clone, Copy, Default)]
pub(super) struct ThreadUsage {
    pub time: Duration,
    pub page_faults: u64,
}

/// A lane's thread, as other threads see it.
#[cfg(target_os = "linux")]
#[derive(Clone, Copy)]
pub(super) struct Thread {
    id: libc::pid_t,
    clock: libc::clockid_t,
}

#[cfg(target_os = "linux")]
impl Thread {
    pub fn current() -> Thread {
        let mut clock = 0;
        // SAFETY: the thread is the caller's own, and the call only writes to `clock`.
        unsafe {
            libc::pthread_getcpuclockid(libc::pthread_self(), &mut clock);
            Thread { id: libc::gettid(), clock }
        }
    }

    /// Gives `None` once the thread has ended.
    pub fn time(self) -> Option<Duration> {
        let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
        // SAFETY: the call only writes to `time`, and refuses the clock of a thread that is gone.
        let status = unsafe { libc::clock_gettime(self.clock, &mut time) };
        (status == 0).then(|| Duration::new(time.tv_sec as u64, time.tv_nsec as u32))
    }

    pub fn page_faults(self) -> Option<u64> {
        let status = std::fs::read_to_string(format!("/proc/self/task/{}/stat", self.id)).ok()?;
        // The name in brackets may hold anything. The minor faults are the eighth field after it.
        status.rsplit_once(')')?.1.split_whitespace().nth(7)?.parse().ok()
    }

    /// Keeps `threads` on `count` of the allowed processors, starting with the caller's own.
    fn confine(threads: impl Iterator<Item = Thread>, count: usize) {
        let size = size_of::<libc::cpu_set_t>();
        // SAFETY: the sets are plain bits, `size` is theirs, and each index is below their length.
        unsafe {
            let (mut allowed, mut chosen): (libc::cpu_set_t, libc::cpu_set_t) = std::mem::zeroed();
            libc::sched_getaffinity(0, size, &mut allowed);
            let first = libc::sched_getcpu().max(0) as usize;
            let all = (0..size * 8).map(|offset| (first + offset) % (size * 8));
            let usable = all.filter(|&processor| libc::CPU_ISSET(processor, &allowed));
            usable.take(count).for_each(|processor| libc::CPU_SET(processor, &mut chosen));
            threads.for_each(|thread| _ = libc::sched_setaffinity(thread.id, size, &chosen));
        }
    }
}

/// Other systems tell nothing of another thread, and a lane that overruns its turn may use one more
/// processor for that long.
#[cfg(not(target_os = "linux"))]
#[derive(Clone, Copy)]
pub(super) struct Thread;

#[cfg(not(target_os = "linux"))]
impl Thread {
    pub fn current() -> Thread {
        Thread
    }

    pub fn time(self) -> Option<Duration> {
        None
    }

    pub fn page_faults(self) -> Option<u64> {
        None
    }

    fn confine(_threads: impl Iterator<Item = Thread>, _count: usize) {}
}

/// Notices when lanes that overrun their turns use more processors than the race was given.
pub(super) struct Overrun {
    threads: usize,
    started: Instant,
    processor_time: Duration,
    is_confined: bool,
}

impl Overrun {
    pub fn new(threads: usize) -> Overrun {
        let (started, processor_time) = (Instant::now(), processor_time());
        Overrun { threads, started, processor_time, is_confined: false }
    }

    pub fn keep_within_threads(&mut self, lanes: impl Iterator<Item = Thread>) {
        let allowed = self.started.elapsed() * self.threads as u32 + Duration::from_millis(50);
        if !self.is_confined && processor_time() - self.processor_time > allowed {
            self.is_confined = true;
            Thread::confine(lanes, self.threads);
        }
    }
}

/// The processor time that the whole process has used.
pub fn processor_time() -> Duration {
    let libc::rusage { ru_utime, ru_stime, .. } = usage();
    let micros = |time: libc::timeval| time.tv_sec as u64 * 1_000_000 + time.tv_usec as u64;
    Duration::from_micros(micros(ru_utime) + micros(ru_stime))
}
