//! A pass: merges states that start alike and are updated alike, as copies of a register are.

use std::collections::BTreeMap;
use std::sync::Arc;

use deferent::model::{
    Certificate, GaveUp, Lemmas, Lift, Link, Pass, Task, Term, Trace, Transformed,
};

pub struct Twins;

impl Pass for Twins {
    fn name(&self) -> &str {
        "twins"
    }

    fn summary(&self) -> &str {
        "merges states that have the same start and the same update"
    }

    fn apply(&self, task: &Task, _: &Arc<dyn Link>) -> Result<Option<Transformed>, GaveUp> {
        let mut system = task.system.clone();
        // Equal terms have equal ids, so a map finds the first state of each kind.
        let (mut firsts, mut copies) = (BTreeMap::new(), Vec::new());
        system.states.retain(|state| {
            let Some(init) = state.init else { return true };
            let first = *firsts.entry((init, state.next)).or_insert(state.var);
            if first != state.var {
                copies.push((state.var, first));
            }
            first == state.var
        });
        if copies.is_empty() {
            return Ok(None);
        }
        system.substitute(copies.iter().copied());
        system.finish().map_err(|error| GaveUp::new(error.message))?;
        Ok(Some((system, Box::new(Copies(copies)))))
    }
}

/// Each state that was removed, with the one that stands for it.
struct Copies(Vec<(Term, Term)>);

impl Lift for Copies {
    /// A run is its inputs and free states, and those are the same in both systems.
    fn trace(&self, trace: Trace) -> Trace {
        trace
    }

    /// The checker sees the original system, so the proof must say that each copy equals its twin.
    fn certificate(&self, mut certificate: Certificate) -> Certificate {
        let Lemmas { terms, roots } = &mut certificate.lemmas;
        roots.extend(self.0.iter().map(|&(copy, twin)| terms.eq(copy, twin)));
        certificate
    }
}
