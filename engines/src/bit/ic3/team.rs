//! Lanes that build one sequence of frames together.
//!
//! A lemma is inductive relative to the lemmas that its author had. Each member takes all lemmas
//! in the order in which they were posted, so the same goes for its own frames.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use deferent_core::Task;

use super::frames::Cube;

#[derive(Default)]
struct Log {
    /// The author, the last frame and the cube of each lemma.
    entries: Mutex<Vec<(usize, usize, Cube)>>,
    length: AtomicUsize,
    members: AtomicUsize,
}

pub(super) struct Member {
    log: Arc<Log>,
    id: usize,
    seen: usize,
}

impl Member {
    pub fn join(task: &Task) -> Member {
        let log: Arc<Log> = task.shared().get_or_init(Arc::<Log>::default).clone();
        Member { id: log.members.fetch_add(1, Relaxed), log, seen: 0 }
    }

    pub fn post(&self, frame: usize, cube: &Cube) {
        let mut entries = self.log.entries.lock().unwrap_or_else(PoisonError::into_inner);
        entries.push((self.id, frame, cube.clone()));
        self.log.length.store(entries.len(), Relaxed);
    }

    /// What the others have posted since the last call.
    pub fn news(&mut self) -> Vec<(usize, Cube)> {
        if self.log.length.load(Relaxed) == self.seen {
            return Vec::new();
        }
        let entries = self.log.entries.lock().unwrap_or_else(PoisonError::into_inner);
        let unseen = &entries[std::mem::replace(&mut self.seen, entries.len())..];
        let foreign = unseen.iter().filter(|entry| entry.0 != self.id);
        foreign.map(|(_, frame, cube)| (*frame, cube.clone())).collect()
    }
}
