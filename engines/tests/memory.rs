//! The memory limit is about the whole process, so its test has a process of its own.

#![cfg(target_os = "linux")]

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;

use deferent_core::{
    Certificate, Engine, GaveUp, Lane, Link, Property, PropertyKind, System, Task, Term, Verdict,
};
use deferent_engines::{RaceOptions, race};

const LIMIT: u64 = 200 << 20;

/// Its first lane takes ever more memory. Its second has the proof, but only once the first is gone.
#[derive(Default)]
struct Pair {
    is_hog_gone: AtomicBool,
}

impl Engine for Pair {
    fn name(&self) -> &str {
        "pair"
    }

    fn summary(&self) -> &str {
        "a large lane and a small one"
    }

    fn lanes(&self, _: &Task) -> Result<Vec<Lane>, GaveUp> {
        Ok(vec![Lane::new("hog"), Lane::new("modest")])
    }

    fn run(&self, task: &Task, lane: &Lane, link: &Arc<dyn Link>) -> Result<(), GaveUp> {
        if lane.label == "hog" {
            let mut hoard = Vec::new();
            while link.proceed() {
                hoard.push(std::hint::black_box(vec![1_u8; 1 << 20]));
                std::thread::sleep(Duration::from_millis(2));
            }
            drop(hoard);
            self.is_hog_gone.store(true, SeqCst);
        } else if link.proceed_when(&|| self.is_hog_gone.load(SeqCst)) {
            let proof = Certificate::inductive(task.system.terms.clone(), Vec::new());
            link.report(&[0], Verdict::Holds(proof));
        }
        Ok(())
    }
}

#[test]
fn near_the_limit_the_largest_lane_ends_and_the_race_goes_on() {
    let mut system = System::new("trivial");
    system.properties.push(Property::new("p", PropertyKind::Invariant, Term::FALSE));
    let options = RaceOptions { memory: Some(LIMIT), ..RaceOptions::default() };
    let result = race(&system, &[Arc::new(Pair::default())], &options, &mut |_| {});
    assert!(result.outcomes[0].certified, "{result:?}");
    let [hog, modest] = &result.lanes[..] else { panic!("{result:?}") };
    assert!(hog.memory > LIMIT / 2 && modest.memory < LIMIT / 4, "{result:?}");
}
