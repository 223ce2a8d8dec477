//! The lanes that work on liveness itself. They find ranks and long lassos, on finite systems.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use deferent_core::Term;
use deferent_engines::{Answer, LivenessNews, Outcome, liveness_engines};

use super::{Decision, Shared};
use crate::findings::Reduction;

pub(super) fn seek(shared: &Arc<Shared>) {
    // A user who names the engines gets no others.
    if shared.search.has_standard_lanes && shared.wait_for_head_start() {
        let (listening, watched) = (shared.clone(), shared.clone());
        let engines = liveness_engines(
            shared.monitored.relation(),
            shared.monitors.clone(),
            Box::new(move |engine, claim, news| take_news(&listening, engine, claim, news)),
        );
        let claims: Vec<Term> = shared.monitors.iter().map(|monitor| monitor.completes).collect();
        shared.race(
            shared.search.with_only(&engines),
            (&shared.monitored, &claims),
            move |claim| !watched.is_open(claim),
            |_, _| {},
        );
    }
    shared.ranks_ended.store(true, Relaxed);
}

fn take_news(shared: &Shared, engine: &str, claim: usize, news: LivenessNews) {
    let justice = &shared.claims()[claim];
    let conclude = |answer, depth, reduction, loop_start| {
        let mut outcome = Outcome::new(answer, Some(depth));
        (outcome.engine, outcome.certified) = (Some(engine.to_owned()), true);
        shared.conclude(claim, Decision { outcome, reduction, loop_start });
    };
    let refuse = |what: &str, why: &str| {
        let error = format!("a {what} from {engine} for `{}` was refused: {why}", justice.name);
        shared.search.report_internal_error(error);
    };
    match news {
        LivenessNews::Stable(rank) => _ = shared.ranks[claim].set(*rank),
        LivenessNews::Proof(proof) => {
            let certificate = proof.certificate();
            let reduction = Reduction::of_ranked_rounds(certificate, 0);
            conclude(Answer::Proved(certificate.clone()), certificate.depth, Some(reduction), None);
        }
        LivenessNews::Lasso(lasso) => match lasso.loop_start(&shared.system, justice) {
            Some(start) => {
                let last = lasso.steps.len() - 1;
                conclude(Answer::Falsified(Arc::new(lasso)), last, None, Some(start));
            }
            None => refuse("lasso", "it does not replay"),
        },
        LivenessNews::Refused(why) => refuse("proof", &why),
    }
}
