//! Lanes that build one sequence of frames together.
//!
//! A lemma is inductive relative to the lemmas that its author had. Each member takes all lemmas
//! in the order in which they were posted, so the same goes for its own frames.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use deferent_core::Task;

use super::frames::SharedCube;

/// Lemmas that all members have read are kept up to this many, for a lane that joins late.
const KEPT_FOR_LATECOMERS: usize = 1 << 16;

struct Post {
    author: usize,
    frame: usize,
    cube: SharedCube,
}

#[derive(Default)]
struct Posts {
    /// How many of the oldest were dropped.
    dropped: usize,
    kept: VecDeque<Post>,
    /// For each member how many it has read, or `usize::MAX` once it has left.
    read: Vec<usize>,
}

#[derive(Default)]
struct TeamLog {
    posts: Mutex<Posts>,
    length: AtomicUsize,
}

impl TeamLog {
    fn posts(&self) -> MutexGuard<'_, Posts> {
        self.posts.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(super) struct TeamMember {
    log: Arc<TeamLog>,
    id: usize,
    read: usize,
}

impl TeamMember {
    /// Joins the team on the reduced or the unreduced circuit, unless its first lemmas are gone.
    pub fn join(task: &Task, is_reduced: bool) -> Option<TeamMember> {
        let logs = task.shared::<[Arc<TeamLog>; 2]>();
        let log = &logs.get_or_init(Default::default)[usize::from(is_reduced)];
        let mut posts = log.posts();
        if posts.dropped > 0 {
            return None;
        }
        posts.read.push(0);
        Some(TeamMember { log: log.clone(), id: posts.read.len() - 1, read: 0 })
    }

    pub fn post(&self, frame: usize, cube: &SharedCube) {
        let mut posts = self.log.posts();
        posts.kept.push_back(Post { author: self.id, frame, cube: cube.clone() });
        self.log.length.store(posts.dropped + posts.kept.len(), Relaxed);
    }

    /// The frame and the cube of each lemma that the others have posted since the last call.
    pub fn news(&mut self) -> Vec<(usize, SharedCube)> {
        if self.log.length.load(Relaxed) == self.read {
            return Vec::new();
        }
        let posts = &mut *self.log.posts();
        let unread = posts.kept.range(self.read - posts.dropped..);
        let foreign = unread.filter(|post| post.author != self.id);
        let news = foreign.map(|post| (post.frame, post.cube.clone())).collect();
        self.read = posts.dropped + posts.kept.len();
        posts.read[self.id] = self.read;
        let read_by_all = posts.read.iter().copied().min().unwrap_or(0);
        if read_by_all > KEPT_FOR_LATECOMERS {
            posts.kept.drain(..read_by_all - posts.dropped);
            posts.dropped = read_by_all;
        }
        news
    }
}

impl Drop for TeamMember {
    fn drop(&mut self) {
        self.log.posts().read[self.id] = usize::MAX;
    }
}
