//! Bounded model checking (Biere, Cimatti, Clarke and Zhu, 1999): one more step at a time, so the
//! first counterexample is a shortest one.

use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant};

use deferent_core::{Engine, GaveUp, Lane, Link, Progress, System, Task, Trace};
use deferent_solvers::smt::{Profile, SmtContext, SmtResult, SmtUnrolling};

use super::common::report_trace;

/// How long a counterexample waits for a shorter one.
const SHORTENING: Duration = Duration::from_millis(100);

pub struct WordBmc;

impl Engine for WordBmc {
    fn name(&self) -> &str {
        "word-bmc"
    }

    fn summary(&self) -> &str {
        "bounded model checking on Z3"
    }

    fn lanes(&self, _: &Task) -> Result<Vec<Lane>, GaveUp> {
        Ok(vec![super::common::lane("bmc", 0, 80)])
    }

    fn run(&self, task: &Task, _: &Lane, link: &Arc<dyn Link>) -> Result<(), GaveUp> {
        SmtContext::run(link, |context| {
            let mut search = SmtBmc::new(context, &task.system);
            search.clear(link, task.bound.map_or(usize::MAX, |bound| bound + 1)).map(drop)
        })
    }
}

/// Reports a counterexample that another method found. In a race it first spends a moment on
/// looking for a shorter one, which is easier to read.
pub fn report_short(
    context: &Rc<SmtContext>,
    task: &Task,
    link: &Arc<dyn Link>,
    trace: Trace,
) -> SmtResult<()> {
    let system = &task.system;
    if !task.alone && Profile::of(&system.terms, system.roots()) == Profile::Linear {
        let (mut search, started) = (SmtBmc::new(context, system), Instant::now());
        for steps in
            (link.cleared(0) + 1..trace.steps.len()).take_while(|_| started.elapsed() < SHORTENING)
        {
            if !search.clear(link, steps)? {
                return Ok(());
            }
        }
    }
    report_trace(system, link, trace)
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
