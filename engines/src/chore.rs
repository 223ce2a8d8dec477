//! Preparation that one lane does for all lanes on a task.

use std::marker::PhantomData;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use deferent_core::{Link, Task};

#[derive(Default)]
struct ChoreStatus {
    is_claimed: AtomicBool,
    is_over: AtomicBool,
}

/// The status of the chore that makes a `T`.
struct ChoreSlot<T>(Arc<ChoreStatus>, PhantomData<fn() -> T>);

/// Held by the lane that does the chore. The others go on when it is dropped, even by a panic.
pub(crate) struct ChoreClaim(Arc<ChoreStatus>);

impl Drop for ChoreClaim {
    fn drop(&mut self) {
        self.0.is_over.store(true, Release);
    }
}

fn status<T: 'static>(task: &Task) -> Arc<ChoreStatus> {
    task.shared().get_or_init(|| ChoreSlot::<T>(Arc::default(), PhantomData)).0.clone()
}

/// Gives the first lane the claim to make a `T`. Later ones stand aside until that is dropped or
/// they are cancelled, and must make it themselves if it is still missing.
pub(crate) fn claim_or_await<T: 'static>(task: &Task, link: &dyn Link) -> Option<ChoreClaim> {
    let status = status::<T>(task);
    if !status.is_claimed.swap(true, Relaxed) {
        return Some(ChoreClaim(status));
    }
    link.proceed_when(&|| status.is_over.load(Acquire));
    None
}

pub(crate) fn is_under_way<T: 'static>(task: &Task) -> bool {
    let status = status::<T>(task);
    status.is_claimed.load(Relaxed) && !status.is_over.load(Acquire)
}
