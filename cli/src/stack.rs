//! Room for recursion, whatever thread the caller is on.

use std::panic::resume_unwind;
use std::thread;

/// Parsers recurse on nested input, up to their limit. Only the pages that are touched count.
const STACK_BYTES: usize = 256 << 20;

/// Runs `work` on a large stack, or on the caller's if no thread can be made.
pub(crate) fn on_large_stack<T: Send>(work: impl Fn() -> T + Sync) -> T {
    thread::scope(|scope| {
        match thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, &work) {
            Ok(thread) => thread.join().unwrap_or_else(|panic| resume_unwind(panic)),
            Err(_) => work(),
        }
    })
}
