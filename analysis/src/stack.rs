//! Room for recursion, whatever thread the caller is on.

use std::panic::resume_unwind;
use std::thread;

/// Parsers recurse on nested input, up to their limit. Only the pages that are touched count.
const STACK_BYTES: usize = 256 << 20;

/// Runs `work` on a large stack, or on the caller's if no thread can be made.
pub fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let mut work = Some(work);
    let result = thread::scope(|scope| {
        let run = || work.take().map(|work| work());
        let thread =
            thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, run).ok()?;
        thread.join().unwrap_or_else(|panic| resume_unwind(panic))
    });
    result.or_else(|| work.map(|work| work())).expect("the work is done on one stack or the other")
}
