//! Each option can be set without changing a verdict, and a lane with a seed repeats exactly.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use deferent_core::{
    Engine, Lane, Lemmas, Link, Op, OptionInfo, Progress, Registry, Sort, System, Task, Verdict,
};
use deferent_engines::{Portfolio, check_certificate};

use crate::{counter, engines, equals, forbid};

/// A race of one lane, which ends with its first verdict.
#[derive(Default)]
pub struct Solo {
    verdict: Mutex<Option<Verdict>>,
    queries: AtomicU64,
    progress: Mutex<Progress>,
    /// What the last run on this link has kept.
    kept: Mutex<Option<Arc<Lemmas>>>,
}

impl Link for Solo {
    fn proceed(&self) -> bool {
        !self.cancelled()
    }

    fn proceed_when(&self, _: &dyn Fn() -> bool) -> bool {
        self.proceed()
    }

    fn cancelled(&self) -> bool {
        self.verdict.lock().unwrap().is_some()
    }

    fn is_open(&self, _: usize) -> bool {
        self.proceed()
    }

    fn report(&self, _: &[usize], verdict: Verdict) -> bool {
        *self.verdict.lock().unwrap() = Some(verdict);
        true
    }

    fn clear(&self, _: usize, _: usize) {}

    fn cleared(&self, _: usize) -> usize {
        0
    }

    fn progress(&self, progress: Progress) {
        *self.progress.lock().unwrap() = progress;
    }

    fn count_queries(&self, queries: u64) {
        self.queries.fetch_add(queries, Relaxed);
    }

    fn keep_lemmas(&self, lemmas: &mut dyn FnMut() -> Lemmas) {
        *self.kept.lock().unwrap() = Some(Arc::new(lemmas()));
    }

    fn kept_lemmas(&self) -> Option<Arc<Lemmas>> {
        self.kept.lock().unwrap().clone()
    }

    fn share(&self, _: Lemmas) {}

    fn shared(&self, _: usize) -> Vec<Arc<Lemmas>> {
        Vec::new()
    }
}

/// All that can be seen of a lane's run. Its evidence has been checked.
#[derive(Debug, PartialEq)]
pub struct Record {
    pub holds: Option<bool>,
    pub queries: u64,
    pub progress: Progress,
    evidence: String,
}

pub fn run_lane(engine: &dyn Engine, task: &Task, lane: &Lane) -> Record {
    run_on(&Arc::default(), engine, task, lane)
}

fn run_on(solo: &Arc<Solo>, engine: &dyn Engine, task: &Task, lane: &Lane) -> Record {
    let _ = engine.run(task, lane, &(solo.clone() as Arc<dyn Link>));
    let (holds, evidence) = match solo.verdict.lock().unwrap().take() {
        Some(Verdict::Holds(certificate)) => {
            assert_eq!(check_certificate(&task.system, &[0], &certificate), Ok(()), "{lane:?}");
            let Lemmas { terms, roots } = &certificate.lemmas;
            (Some(true), roots.iter().map(|&root| terms.show(root)).collect())
        }
        Some(Verdict::Fails(trace)) => {
            assert!(trace.replay(&task.system).unwrap()[0].is_some(), "{lane:?}");
            (Some(false), format!("{trace:?}"))
        }
        _ => (None, String::new()),
    };
    let progress = *solo.progress.lock().unwrap();
    Record { holds, queries: solo.queries.swap(0, Relaxed), progress, evidence }
}

/// `total` follows a counter of period 12 from a distance, whenever an input lets it. It can be 9,
/// but not 13.
pub fn follower(sort: Sort, is_safe: bool) -> Task {
    let mut system = System::new("follower");
    let count = counter(&mut system, sort, 12);
    let (total, go) = (system.terms.var("total", sort), system.add_input("go", Sort::Bool));
    let [zero, one] = [0, 1].map(|value| system.terms.number(sort, value));
    let (is_behind, more) = (system.terms.lt(total, count), system.terms.add(total, one));
    let moves = system.terms.apply(Op::And, &[go, is_behind]);
    let next = system.terms.ite(moves, more, total);
    system.add_state(total, Some(zero), next);
    let bad = equals(&mut system, total, if is_safe { 13 } else { 9 });
    forbid(&mut system, bad);
    let mut task = Task::new(system);
    task.bound = Some(30);
    task
}

fn lane(engine: &dyn Engine, settings: &[(&str, &str)], seed: u64) -> Lane {
    let mut lane = Lane::new("lane");
    lane.seed = seed;
    for (name, value) in settings {
        lane.settings.parse(&engine.options(), name, value).unwrap();
    }
    lane
}

/// Each other word that an option takes, or a small number.
fn other_values(option: &OptionInfo) -> Vec<String> {
    let range = option.range_text();
    let mut values: Vec<&str> = match range.strip_prefix("one of ") {
        Some(words) => words.split(", ").collect(),
        None if range == "on or off" => vec!["on", "off"],
        None if range.starts_with("a whole number from 0") => vec!["0"],
        None => vec!["1"],
    };
    values.retain(|&value| value != option.default_text());
    values.into_iter().map(str::to_owned).collect()
}

#[test]
fn no_option_changes_a_verdict() {
    for engine in engines(&["bmc", "kind", "ic3"]) {
        for option in engine.options() {
            let sort =
                if option.reason().starts_with("on words") { Sort::Int } else { Sort::BitVec(6) };
            for (value, is_safe) in
                other_values(&option).iter().flat_map(|v| [(v, true), (v, false)])
            {
                let lane = lane(&*engine, &[(option.name(), value)], 0);
                let holds = run_lane(&*engine, &follower(sort, is_safe), &lane).holds;
                // Only IC3 is sure to decide both, and a joint lane looks for no failure. This
                // circuit cannot be run backwards.
                let may_give_up = engine.name() != "ic3" && (is_safe || option.name() == "joint")
                    || option.name() == "backward";
                assert!(holds == Some(is_safe) || may_give_up && holds.is_none(), "{lane:?}");
            }
        }
    }
}

#[test]
fn options_and_seeds_steer_ic3() {
    let engine = &*engines(&["ic3"])[0];
    let bits = [("ctg", "off"), ("order", "reverse"), ("shuffle", "1"), ("samples", "off")];
    let words = [("abstraction", "on"), ("drop-failures", "0"), ("guess-effort", "0")];
    for (sort, settings) in [(Sort::BitVec(6), &bits[..]), (Sort::Int, &words)] {
        let tasks = [follower(sort, false), follower(sort, true), deep_counter(sort)];
        let records = |lane: Lane| tasks.each_ref().map(|task| run_lane(engine, task, &lane));
        let usual = records(lane(engine, &[], 0));
        for &setting in settings {
            assert_ne!(records(lane(engine, &[setting], 0)), usual, "{setting:?}");
        }
        assert_ne!(records(lane(engine, &[], 1)), usual);
    }
}

#[test]
fn a_lane_repeats_exactly_whether_or_not_it_is_alone() {
    for engine in engines(&["bmc", "kind", "ic3", "sim", "accel"]) {
        for sort in [Sort::BitVec(6), Sort::Int] {
            if engine.name() == "accel" && sort != Sort::Int {
                continue;
            }
            let lane = lane(&*engine, &[], 5);
            let alone = run_lane(&*engine, &follower(sort, false), &lane);
            let mut crowded = follower(sort, false);
            (crowded.alone, crowded.threads) = (false, 16);
            assert_eq!(run_lane(&*engine, &crowded, &lane), alone, "{}", engine.name());
            assert_eq!(alone.holds, Some(false), "{} on {sort}", engine.name());
            if engine.name() != "sim" {
                assert!(alone.queries > 0 && alone.progress.depth > 0, "{alone:?}");
            }
        }
    }
}

/// Two counters that first meet at their last values in step 55.
fn deep_counter(sort: Sort) -> Task {
    let mut system = System::new("deep");
    let at_ends = [7, 8].map(|period| {
        let count = counter(&mut system, sort, period);
        equals(&mut system, count, period - 1)
    });
    let bad = system.terms.all(at_ends);
    forbid(&mut system, bad);
    Task::new(system)
}

#[test]
fn ic3_goes_deep_with_few_frame_solvers() {
    let engine = &*engines(&["ic3"])[0];
    let settings = [("frame-memory", "0"), ("ctg", "off"), ("attempts", "1")];
    let record = run_lane(engine, &deep_counter(Sort::BitVec(6)), &lane(engine, &settings, 0));
    assert!(record.holds == Some(false) && record.progress.depth > 8, "{record:?}");
}

#[test]
fn an_option_that_makes_two_lanes_alike_leaves_one() {
    let mut registry = Registry::default();
    deferent_engines::register(&mut registry);
    let system = follower(Sort::Int, true).system;
    for (choice, count) in [("ic3", 2), ("ic3:sum-queries=0", 2), ("ic3:abstraction=off", 1)] {
        let portfolio = Portfolio::select(&registry, &[choice]).unwrap();
        let result = portfolio.race(&system, &crate::options(None), &mut |_| {});
        assert_eq!(result.lanes.len(), count, "{choice}");
    }
}

#[test]
fn ic3_resumes_from_kept_lemmas_and_trusts_none() {
    let ic3 = &*engines(&["ic3"])[0];
    for sort in [Sort::BitVec(6), Sort::Int] {
        let (solo, lane, safe) = (Arc::default(), Lane::new("lane"), follower(sort, true));
        let [first, second] = [(); 2].map(|()| run_on(&solo, ic3, &safe, &lane));
        assert_eq!((first.holds, second.holds), (Some(true), Some(true)));
        assert!(second.queries < first.queries, "{first:?} and then {second:?}");

        // The proof's lemmas are false where `total` goes on counting.
        let mut broken = safe.system.clone();
        let (total, one) = (broken.states[1].var, broken.terms.number(sort, 1));
        broken.states[1].next = broken.terms.add(total, one);
        assert_eq!(run_on(&solo, ic3, &safe.for_system(broken), &lane).holds, Some(false));
    }
}
