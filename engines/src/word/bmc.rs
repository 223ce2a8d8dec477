//! Bounded model checking on words (Biere, Cimatti, Clarke and Zhu, 1999).
//!
//! It adds one step at a time to an incremental Z3 solver, and asks whether the property can fail
//! there. No earlier step has a failure by then, so the first counterexample is a shortest one. A
//! step that another lane has cleared is skipped. A model may be slightly wrong about a function
//! such as `sin`, so each trace is replayed before it is reported.

use std::rc::Rc;
use std::sync::Arc;

use deferent_core::{Engine, GaveUp, Lane, Link, OptionInfo, Progress, System, Task};
use deferent_solvers::smt::{Profile, SmtContext, SmtResult, SmtUnrolling};

use super::common::{ARITHMETIC, in_context, report_trace};
use crate::options::{steps_within_bound, weighted_lane};

pub(crate) struct WordBmc;

impl Engine for WordBmc {
    fn name(&self) -> &str {
        "word-bmc"
    }

    fn summary(&self) -> &str {
        "bounded model checking on Z3"
    }

    fn options(&self) -> Vec<OptionInfo> {
        vec![ARITHMETIC.info()]
    }

    fn lanes(&self, _: &Task) -> Result<Vec<Lane>, GaveUp> {
        Ok(vec![weighted_lane("bmc", 80)])
    }

    fn run(&self, task: &Task, lane: &Lane, link: &Arc<dyn Link>) -> Result<(), GaveUp> {
        in_context(lane, link, |context| {
            let mut search = SmtBmc::new(context, &task.system);
            search.clear(link, steps_within_bound(task).unwrap_or(usize::MAX)).map(drop)
        })
    }

    fn is_built_in(&self) -> bool {
        true
    }
}

/// A search for counterexamples that can be resumed.
pub struct SmtBmc<'a> {
    system: &'a System,
    run: SmtUnrolling<'a>,
    cleared: usize,
}

impl<'a> SmtBmc<'a> {
    pub fn new(context: &Rc<SmtContext>, system: &'a System) -> SmtBmc<'a> {
        let profile = Profile::of(&system.terms, system.roots());
        SmtBmc { system, run: SmtUnrolling::from_start(context, system, profile), cleared: 0 }
    }

    /// Whether the property holds in the first `steps` steps. If not, the trace has been reported.
    pub fn clear(&mut self, link: &Arc<dyn Link>, steps: usize) -> SmtResult<bool> {
        let (terms, bad) = (&self.system.terms, self.system.properties[0].bad);
        while self.cleared < steps {
            if self.cleared > 0 {
                self.run.extend();
            }
            let (solver, step) = (&mut self.run.solver, self.cleared);
            let fails = solver.assumption(terms, bad, step);
            if link.cleared(0) <= step && solver.check(&[fails])? {
                return report_trace(self.system, link, self.run.trace()?).map(|()| false);
            }
            let bad = solver.encode(terms, bad, step);
            solver.assert(solver.not(bad));
            self.cleared += 1;
            link.clear(0, self.cleared);
            link.progress(Progress { depth: step, lemmas: 0 });
        }
        Ok(true)
    }
}
