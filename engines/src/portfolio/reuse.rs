//! Starts a race from the lemmas of an earlier proof.

use std::sync::Arc;

use deferent_core::{Certificate, Engine, GaveUp, Lane, Lemmas, Link, Task, Term, Verdict};
use rustc_hash::FxHashSet;

use crate::bit;

const NAME: &str = "reuse";

/// Offers the hints as a proof. If they are none any more, shares those that are still inductive.
pub(super) struct Reuse {
    /// The depth of the earlier proof's induction.
    pub depth: usize,
}

impl Reuse {
    pub fn lane() -> Lane {
        let mut lane = Lane::new(NAME);
        lane.takes_many = true;
        lane
    }
}

impl Engine for Reuse {
    fn name(&self) -> &str {
        NAME
    }

    fn summary(&self) -> &str {
        "the lemmas of an earlier proof"
    }

    fn lanes(&self, _task: &Task) -> Result<Vec<Lane>, GaveUp> {
        Ok(vec![Reuse::lane()])
    }

    fn run(&self, task: &Task, _lane: &Lane, link: &Arc<dyn Link>) -> Result<(), GaveUp> {
        let Some(hints) = task.hints.as_deref() else { return Ok(()) };
        let holds = |lemmas: &Lemmas| {
            Verdict::Holds(Certificate::inductive(lemmas.terms.clone(), lemmas.roots.clone()))
        };
        // The way back through a pass needs lemmas in the arena of the system that it made.
        let mut terms = task.system.terms.clone();
        let whole = match terms.import(&hints.terms, &hints.roots) {
            Some(roots) => Lemmas { terms, roots },
            None => hints.clone(),
        };
        let all: Vec<usize> = (0..task.system.properties.len()).collect();
        let proves_all = |simple_path: bool| {
            let mut earlier = Certificate::inductive(whole.terms.clone(), whole.roots.clone());
            (earlier.depth, earlier.simple_path) = (self.depth, simple_path);
            link.report(&all, Verdict::Holds(earlier))
        };
        if proves_all(false) || self.depth > 1 && task.allow_simple_path && proves_all(true) {
            return Ok(());
        }
        let mut system = task.system.clone();
        let imported = |root: &Term| system.terms.import(&hints.terms, &[*root]);
        let mut candidates: Vec<Term> = hints.roots.iter().filter_map(imported).flatten().collect();
        let claims: Vec<Term> = system.properties.iter().map(|p| system.terms.not(p.bad)).collect();
        candidates.extend(&claims);
        let watched = link.clone();
        let stop = Arc::new(move || watched.cancelled());
        let roots = bit::inductive_subset(&system, candidates, stop);
        let kept: FxHashSet<Term> = roots.iter().copied().collect();
        let proved: Vec<usize> = all.into_iter().filter(|&p| kept.contains(&claims[p])).collect();
        let survivors = Lemmas { terms: system.terms, roots };
        tracing::info!(kept = survivors.roots.len(), of = hints.roots.len(), "reused lemmas");
        if proved.is_empty() || !link.report(&proved, holds(&survivors)) {
            link.share(survivors);
        }
        Ok(())
    }

    fn is_built_in(&self) -> bool {
        true
    }
}
