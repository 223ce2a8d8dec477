//! Hands a system to the bit-level engines once each of its integers has a proved range.
//!
//! Their evidence is translated back, and a proof includes the lemmas that gave the ranges.

mod encode;

use std::rc::Rc;
use std::sync::Arc;

use deferent_core::{Engine, GaveUp, Lane, Lemmas, Link, Progress, Sort, Task, Term, Verdict};
use deferent_solvers::smt::{SmtContext, SmtResult};

use super::invariants::{Generator, Scope, range};
use crate::{bit, chore};
use encode::Narrowed;

/// Values of one variable. Beyond that, arithmetic beats bits.
const MAX_VALUES: u32 = 1 << 12;

/// Each with its weight.
const METHODS: [(&dyn Engine, u32); 3] =
    [(&bit::BitIc3, 100), (&bit::BitKind, 15), (&bit::BitBmc, 15)];

pub struct Narrow;

/// The finite system, and the invariants that make it equivalent.
struct Finite {
    narrowed: Narrowed,
    ranges: Lemmas,
    task: Task,
}

impl Engine for Narrow {
    fn name(&self) -> &str {
        "narrow"
    }

    fn summary(&self) -> &str {
        "proves ranges for all integers, then runs the bit-level engines"
    }

    fn lanes(&self, task: &Task) -> Result<Vec<Lane>, GaveUp> {
        let terms = &task.system.terms;
        let is_infinite = |&term: &Term| {
            matches!(terms.sort(term), Sort::Real | Sort::Float64 | Sort::Array { .. })
        };
        if terms.subterms(task.system.roots()).iter().any(is_infinite) {
            return if task.alone {
                Err(GaveUp::new("the system has reals or arrays"))
            } else {
                Ok(Vec::new())
            };
        }
        let mut lanes = Vec::new();
        for (variant, (method, weight)) in METHODS.into_iter().enumerate() {
            for mut lane in
                super::common::lane_for_numbers(task, &format!("narrow {}", method.name()), weight)?
            {
                lane.variant = variant;
                lanes.push(lane);
            }
        }
        Ok(lanes)
    }

    fn run(&self, task: &Task, lane: &Lane, link: &Arc<dyn Link>) -> Result<(), GaveUp> {
        let shared = task.shared::<Option<Arc<Finite>>>();
        let claim = chore::claim_or_await::<Finite>(task, &**link);
        if shared.get().is_none() {
            SmtContext::run(link, |context| {
                let finite = narrow(context, task, link)?;
                shared.get_or_init(|| finite.map(Arc::new));
                Ok(())
            })?;
        }
        drop(claim);
        match shared.get() {
            Some(Some(finite)) => {
                let method = METHODS[lane.variant].0;
                let widening: Arc<dyn Link> =
                    Arc::new(Widening { link: link.clone(), finite: finite.clone() });
                let lanes = method.lanes(&finite.task)?;
                lanes.first().map_or(Ok(()), |lane| method.run(&finite.task, lane, &widening))
            }
            Some(None) if task.alone => {
                Err(GaveUp::new("some integer has no small range that can be proved"))
            }
            _ => Ok(()),
        }
    }
}

fn narrow(
    context: &Rc<SmtContext>,
    task: &Task,
    link: &Arc<dyn Link>,
) -> SmtResult<Option<Finite>> {
    let (system, mut generator) = (&task.system, Generator::new(context, task));
    generator.strengthen(Scope::Ranges)?;
    let (mut solver, mut ranges) = (generator.any_step(), Vec::new());
    let variables =
        system.inputs.iter().map(|input| input.var).chain(system.states.iter().map(|s| s.var));
    for var in variables.filter(|&var| system.terms.sort(var) == Sort::Int) {
        let Some((low, high)) = range(&mut solver, &mut generator.terms, var, MAX_VALUES)? else {
            tracing::debug!(variable = system.terms.name(var), "has no small range");
            return Ok(None);
        };
        ranges.push((var, low, high));
    }
    let proved = Lemmas { terms: generator.terms, roots: generator.lemmas };
    link.share(proved.clone());
    Ok(Narrowed::new(system, ranges).map(|narrowed| {
        let mut task = task.for_system(narrowed.system.clone());
        task.hints = None;
        Finite { narrowed, ranges: proved, task }
    }))
}

/// The link of a bit-level engine, whose evidence is about the narrow system.
struct Widening {
    link: Arc<dyn Link>,
    finite: Arc<Finite>,
}

impl Link for Widening {
    fn proceed(&self) -> bool {
        self.link.proceed()
    }

    fn proceed_when(&self, is_ready: &dyn Fn() -> bool) -> bool {
        self.link.proceed_when(is_ready)
    }

    fn cancelled(&self) -> bool {
        self.link.cancelled()
    }

    fn is_open(&self, property: usize) -> bool {
        self.link.is_open(property)
    }

    fn report(&self, properties: &[usize], verdict: Verdict) -> bool {
        let Finite { narrowed, ranges, .. } = &*self.finite;
        let widened = match verdict {
            Verdict::Fails(trace) => Verdict::Fails(narrowed.widen_trace(trace)),
            Verdict::Holds(mut certificate) => {
                let Lemmas { terms, roots } = &mut certificate.lemmas;
                *roots = narrowed.widen_lemmas(terms, roots);
                roots.extend(terms.import(&ranges.terms, &ranges.roots).into_iter().flatten());
                Verdict::Holds(certificate)
            }
            other => other,
        };
        self.link.report(properties, widened)
    }

    fn clear(&self, property: usize, steps: usize) {
        self.link.clear(property, steps);
    }

    fn cleared(&self, property: usize) -> usize {
        self.link.cleared(property)
    }

    fn progress(&self, progress: Progress) {
        self.link.progress(progress);
    }

    /// Lemmas about digits would only slow down the lanes that see numbers.
    fn share(&self, _: Lemmas) {}

    fn shared(&self, _: usize) -> Vec<Arc<Lemmas>> {
        Vec::new()
    }
}
