//! Makes a system finite once each of its integers has a proved range.
//!
//! Each integer becomes Boolean digits, so that the bit-level engines can take the system. A proof
//! is translated back, and includes the lemmas that gave the ranges.

mod encode;

use std::rc::Rc;
use std::sync::Arc;

use deferent_core::{
    Certificate, Engine, GaveUp, Lane, Lemmas, Lift, Link, Pass, Sort, System, Task, Term, Trace,
    Transformed,
};
use deferent_solvers::smt::{SmtContext, SmtResult};

use super::run_behind;
use crate::bit;
use crate::word::invariants::{Generator, range};
use encode::Digitised;

/// Values of one variable. Beyond that, arithmetic beats bits.
const MAX_VALUES: u32 = 1 << 12;

pub(super) struct Narrow;

impl Pass for Narrow {
    fn name(&self) -> &str {
        "narrow"
    }

    fn summary(&self) -> &str {
        "proves a range for each integer, and turns it into bits"
    }

    fn suits(&self, task: &Task) -> Result<(), GaveUp> {
        let System { terms, states, .. } = &task.system;
        let is_infinite = |&term: &Term| {
            matches!(terms.sort(term), Sort::Real | Sort::Float64 | Sort::Array { .. })
        };
        let has_numbers =
            states.iter().any(|state| matches!(terms.sort(state.var), Sort::Int | Sort::Real));
        if !has_numbers {
            return Err(GaveUp::new("the state has no integer and no real"));
        }
        if terms.subterms(task.system.roots()).iter().any(is_infinite) {
            return Err(GaveUp::new("the system has reals or arrays"));
        }
        Ok(())
    }

    fn apply(&self, task: &Task, link: &Arc<dyn Link>) -> Result<Option<Transformed>, GaveUp> {
        let mut narrowed = None;
        SmtContext::run(link, |context| {
            narrowed = narrow(context, task, link)?;
            Ok(())
        })?;
        narrowed.map(Some).ok_or(GaveUp::new("some integer has no small range that can be proved"))
    }

    fn is_built_in(&self) -> bool {
        true
    }
}

fn narrow(
    context: &Rc<SmtContext>,
    task: &Task,
    link: &Arc<dyn Link>,
) -> SmtResult<Option<Transformed>> {
    let (system, mut generator) = (&task.system, Generator::new(context, task));
    generator.find_ranges()?;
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
    let Some((finite, digitised)) = Digitised::new(system, ranges) else { return Ok(None) };
    Ok(Some((finite, Box::new(Widening { digitised, ranges: proved }))))
}

/// The way back from digits to integers.
struct Widening {
    digitised: Digitised,
    /// The invariants that make the two systems equivalent.
    ranges: Lemmas,
}

impl Lift for Widening {
    fn trace(&self, trace: Trace) -> Trace {
        self.digitised.widen_trace(trace)
    }

    fn certificate(&self, mut certificate: Certificate) -> Certificate {
        let Lemmas { terms, roots } = &mut certificate.lemmas;
        *roots = self.digitised.widen_lemmas(terms, roots);
        roots.extend(terms.import(&self.ranges.terms, &self.ranges.roots).into_iter().flatten());
        certificate
    }
}

/// `-e narrow`: the bit-level engines behind the pass.
pub(super) struct NarrowEngine;

/// Each with its weight.
const METHODS: [(&dyn Engine, u32); 3] =
    [(&bit::BitIc3, 100), (&bit::BitKind, 15), (&bit::BitBmc, 15)];

impl Engine for NarrowEngine {
    fn name(&self) -> &str {
        Narrow.name()
    }

    fn summary(&self) -> &str {
        "proves ranges for all integers, then runs the bit-level engines"
    }

    fn lanes(&self, task: &Task) -> Result<Vec<Lane>, GaveUp> {
        if let Err(reason) = Narrow.suits(task) {
            return if task.alone { Err(reason) } else { Ok(Vec::new()) };
        }
        let lane = |(variant, (method, weight)): (usize, (&dyn Engine, u32))| {
            let mut lane = Lane::new(format!("narrow {}", method.name()));
            (lane.variant, lane.weight) = (variant, weight);
            lane
        };
        Ok(METHODS.into_iter().enumerate().map(lane).collect())
    }

    fn run(&self, task: &Task, lane: &Lane, link: &Arc<dyn Link>) -> Result<(), GaveUp> {
        let method = METHODS[lane.variant].0;
        run_behind(&[Arc::new(Narrow)], task, link, |task, link| {
            let Some(mut inner) = method.lanes(task)?.into_iter().next() else { return Ok(()) };
            inner.seed = lane.seed;
            method.run(task, &inner, link)
        })
    }

    fn is_built_in(&self) -> bool {
        true
    }
}
