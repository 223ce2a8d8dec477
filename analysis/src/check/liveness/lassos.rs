//! Liveness-to-safety: one race that looks for a lasso against each claim.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use deferent_core::{Justice, System, Trace};
use deferent_engines::{Answer, Outcome};

use super::{Decision, Message, Shared};
use crate::findings::Reduction;

pub(super) fn seek(shared: &Arc<Shared>) {
    let mut monitored = System::clone(&shared.system);
    let closings = monitored.add_lasso_monitors(shared.claims());
    let watched = shared.clone();
    let outcomes = shared.race(
        shared.search.clone(),
        (&monitored, &closings),
        move |claim| !watched.is_open(claim),
        |claim, outcome| take_answer(shared, claim, outcome.clone()),
    );
    for (claim, outcome) in outcomes.into_iter().enumerate() {
        if let (Answer::Unknown(reason), None) = (outcome.answer, outcome.claim) {
            shared.send(Message::Reason(claim, reason));
        }
    }
    shared.lassos_ended.store(true, Relaxed);
}

fn take_answer(shared: &Shared, claim: usize, mut outcome: Outcome) {
    let (justice, reduction) = (&shared.claims()[claim], Some(Reduction::Lasso));
    let leave_open = |reason: &str| shared.send(Message::Reason(claim, reason.to_owned()));
    match &outcome.answer {
        Answer::Unknown(_) if outcome.is_said_to_hold() == Some(false) => {
            shared.conclude(claim, Decision { outcome, reduction, loop_start: None });
        }
        Answer::Falsified(run)
            if let Some((lasso, start)) = lasso_of(&shared.system, justice, run) =>
        {
            outcome.depth = Some(lasso.steps.len() - 1);
            outcome.answer = Answer::Falsified(Arc::new(lasso));
            shared.conclude(claim, Decision { outcome, reduction, loop_start: Some(start) });
        }
        Answer::Falsified(_) => {
            let error = format!("the lasso for `{}` does not replay", justice.name);
            leave_open(&error);
            shared.search.report_internal_error(error);
        }
        _ if shared.search.needs_rounds => {
            leave_open("there is no lasso, but the certificate needs a bound on the rounds");
        }
        _ if shared.system.must_loop(justice) => {
            shared.conclude(claim, Decision { outcome, reduction, loop_start: None });
        }
        _ => leave_open("there is no lasso, but on infinite state that is no proof"),
    }
}

/// The lasso within a run of the system with lasso monitors, checked by the evaluator alone.
pub(crate) fn lasso_of(system: &System, claim: &Justice, run: &Trace) -> Option<(Trace, usize)> {
    let mut steps = run.steps.clone();
    steps.pop();
    for step in &mut steps {
        step.retain(|(var, _)| var.index() < system.terms.len());
    }
    let lasso = Trace::new(steps);
    lasso.loop_start(system, claim).map(|start| (lasso, start))
}
