//! Turns the guards into a constraint, for an engine that knows only those.
//!
//! A new state remembers whether the guards held in the step before, and a constraint keeps it
//! true. The runs are the same, and a failing step still needs no successor.

use std::sync::Arc;

use deferent_core::{
    Certificate, GaveUp, Lemmas, Lift, Link, Pass, Sort, Task, Term, Trace, Transformed,
};

pub(super) struct Guards;

impl Pass for Guards {
    fn name(&self) -> &str {
        "guards"
    }

    fn summary(&self) -> &str {
        "turns the conditions for leaving a step into one state and one constraint"
    }

    fn apply(&self, task: &Task, _: &Arc<dyn Link>) -> Result<Option<Transformed>, GaveUp> {
        if task.system.guards.is_empty() {
            return Ok(None);
        }
        let mut system = task.system.clone();
        let all_hold = system.terms.all(std::mem::take(&mut system.guards));
        let allowed = system.terms.var("@allowed", Sort::Bool);
        system.add_state(allowed, Some(Term::TRUE), all_hold);
        system.add_constraint("the guards held", allowed);
        system.terms.freeze();
        Ok(Some((system, Box::new(Allowed(allowed)))))
    }

    fn is_built_in(&self) -> bool {
        true
    }
}

/// The new state, which is true in every step of every run.
struct Allowed(Term);

impl Lift for Allowed {
    fn trace(&self, mut trace: Trace) -> Trace {
        trace.steps.iter_mut().for_each(|step| step.retain(|given| given.0 != self.0));
        trace
    }

    fn certificate(&self, mut certificate: Certificate) -> Certificate {
        let Lemmas { terms, roots } = &mut certificate.lemmas;
        *roots = terms.substitute(roots, &mut [(self.0, Term::TRUE)].into_iter().collect());
        certificate
    }
}
