//! An engine: k-induction (Sheeran, Singh and Stålmarck, 2000) for any system.
//!
//! The property is proved if it holds in the first k steps of every run, and after any k steps in
//! which it held. The race checks that argument, so a mistake here cannot become a wrong verdict.

use std::sync::Arc;

use deferent::model::{
    Certificate, Engine, EngineOption, GaveUp, Lane, Link, OptionInfo, Progress, Task, Term,
    Verdict,
};
use deferent::toolkit::SmtUnroller;

const MAX_K: EngineOption<usize> = EngineOption::count(
    "max-k",
    100,
    1..=100_000,
    "the deepest induction to try; few proofs need more",
);
const SIMPLE_PATH: EngineOption<bool> = EngineOption::switch(
    "simple-path",
    true,
    "take the states of a path to differ, without which a loop of unreachable states is in the way",
);

pub struct Induction;

impl Engine for Induction {
    fn name(&self) -> &str {
        "induction"
    }

    fn summary(&self) -> &str {
        "k-induction in a hundred lines"
    }

    fn options(&self) -> Vec<OptionInfo> {
        vec![MAX_K.info(), SIMPLE_PATH.info()]
    }

    fn run(&self, task: &Task, lane: &Lane, link: &Arc<dyn Link>) -> Result<(), GaveUp> {
        let (system, bad) = (&task.system, task.system.properties[0].bad);
        let simple_path = lane.settings.get(&SIMPLE_PATH) && task.allow_simple_path;
        let mut base = SmtUnroller::new(system, link)?;
        base.require_initial();
        let mut step = SmtUnroller::new(system, link)?;
        let last = lane.settings.get(&MAX_K).min(task.bound.unwrap_or(usize::MAX));
        for k in 0..=last {
            link.progress(Progress { depth: k, lemmas: 0 });
            if base.can_hold(&[(k, bad)])? {
                link.report(&[0], Verdict::Fails(base.trace()?));
                return Ok(());
            }
            link.clear(0, k + 1);

            if k > 0 && !can_fail(&mut step, task, simple_path)? {
                let mut certificate = Certificate::inductive(system.terms.clone(), Vec::new());
                (certificate.depth, certificate.simple_path) = (k, simple_path);
                link.report(&[0], Verdict::Holds(certificate));
                return Ok(());
            }
            for path in [&mut base, &mut step] {
                path.forbid(k, bad);
                path.extend();
            }
        }
        Err(GaveUp(format!("the property is not inductive up to k = {last}")))
    }
}

/// Whether the property can fail in the last step of `path`.
fn can_fail(path: &mut SmtUnroller, task: &Task, simple_path: bool) -> Result<bool, GaveUp> {
    let (last, bad) = (path.last(), task.system.properties[0].bad);
    if simple_path {
        let states: Vec<Term> = task.system.states.iter().map(|state| state.var).collect();
        for earlier in 0..last {
            path.require_distinct([earlier, last], &states);
        }
    }
    path.can_hold(&[(last, bad)])
}
