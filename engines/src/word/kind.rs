//! k-induction on words (Sheeran, Singh and Stålmarck, 2000).
//!
//! A property is proved if it holds in the first k steps of every run (the base), and after any k
//! steps in which it held (the step). Every invariant and every property that a lane has proved is
//! assumed in each step. That is sound because the certificate includes their proofs, and what is
//! inductive at one k is so at any greater one. Two states are required to differ only where a
//! model repeats one (Eén and Sörensson, 2003).

use std::rc::Rc;
use std::sync::Arc;

use deferent_core::{
    Certificate, Engine, EngineOption, GaveUp, Lane, Link, OptionInfo, Progress, Settings, Slicer,
    Task, Term, Verdict,
};
use deferent_solvers::smt::{Profile, SmtContext, SmtResult, SmtUnrolling};
use rustc_hash::FxHashSet;

use super::bmc::SmtBmc;
use super::common::known::{Known, inductive_subset};
use super::common::{ARITHMETIC, in_context};
use super::invariants::Generator;
use crate::options::{SIMPLE_PATH, weighted_lane};

/// The search for an inductive subset is quadratic, so more properties than this go in batches.
const MAX_JOINT: usize = 512;
const BATCH: usize = 128;

const JOINT: EngineOption<bool> = EngineOption::switch(
    "joint",
    false,
    "on words, only prove the properties that are inductive together with k = 1, as most faults are",
);
const LAG: EngineOption<bool> = EngineOption::switch(
    "lag",
    true,
    "on words, let the base fall behind by half, since another lane may clear it first",
);

pub(crate) struct WordKind;

impl Engine for WordKind {
    fn name(&self) -> &str {
        "word-kind"
    }

    fn summary(&self) -> &str {
        "k-induction on Z3"
    }

    fn options(&self) -> Vec<OptionInfo> {
        vec![SIMPLE_PATH.info(), JOINT.info(), LAG.info(), ARITHMETIC.info()]
    }

    fn lanes(&self, task: &Task) -> Result<Vec<Lane>, GaveUp> {
        let (mut single, mut joint) = (Settings::default(), Settings::default());
        if task.alone {
            single.set(&LAG, false);
        }
        joint.set(&JOINT, true);
        let lanes = [self.lane_with(task, &single)?, self.lane_with(task, &joint)?];
        Ok(lanes.into_iter().flatten().collect())
    }

    fn lane_with(&self, task: &Task, settings: &Settings) -> Result<Option<Lane>, GaveUp> {
        let is_joint = settings.get(&JOINT);
        if is_joint && task.system.properties.len() < 2 {
            return Ok(None);
        }
        let mut lane =
            if is_joint { weighted_lane("kind joint", 120) } else { weighted_lane("kind", 60) };
        (lane.takes_many, lane.settings) = (is_joint, settings.clone());
        Ok(Some(lane))
    }

    fn run(&self, task: &Task, lane: &Lane, link: &Arc<dyn Link>) -> Result<(), GaveUp> {
        in_context(lane, link, |context| {
            if lane.takes_many || lane.settings.get(&JOINT) {
                prove_inductive_ones(context, task, link)
            } else {
                prove(context, task, &lane.settings, link)
            }
        })
    }

    fn is_built_in(&self) -> bool {
        true
    }
}

/// Most run-time faults are ruled out by plain induction, or with simple invariants. Once those are
/// gone, the other lanes need not interrupt their work on a hard property to try them.
fn prove_inductive_ones(
    context: &Rc<SmtContext>,
    task: &Task,
    link: &Arc<dyn Link>,
) -> SmtResult<()> {
    let count = task.system.properties.len();
    if count <= MAX_JOINT {
        return prove_batch(context, task, link, 0);
    }
    let slicer = Slicer::new(task.system.clone());
    for first in (0..count).step_by(BATCH) {
        let batch: Vec<usize> = (first..count.min(first + BATCH)).collect();
        if batch.iter().any(|&property| link.is_open(property)) {
            prove_batch(context, &task.for_system(slicer.slice(&batch, &[])), link, first)?;
        }
    }
    Ok(())
}

/// The task's properties are those of the link from `first` on.
fn prove_batch(
    context: &Rc<SmtContext>,
    task: &Task,
    link: &Arc<dyn Link>,
    first: usize,
) -> SmtResult<()> {
    let mut generator = Generator::new(context, task);
    report_inductive(context, task, link, first, &mut generator)?;
    let properties = first..first + task.system.properties.len();
    if properties.filter(|&property| link.is_open(property)).count() > 1 {
        generator.find_constant_booleans()?;
        generator.find_ranges()?;
        report_inductive(context, task, link, first, &mut generator)?;
    }
    Ok(())
}

fn report_inductive(
    context: &Rc<SmtContext>,
    task: &Task,
    link: &Arc<dyn Link>,
    first: usize,
    Generator { terms, lemmas, .. }: &mut Generator,
) -> SmtResult<()> {
    let system = &task.system;
    let claims: Vec<Term> = system.properties.iter().map(|p| terms.not(p.bad)).collect();
    let kept =
        FxHashSet::from_iter(inductive_subset(context, system, terms, lemmas, claims.clone())?);
    let proved: Vec<usize> =
        (0..claims.len()).filter(|&p| kept.contains(&claims[p])).map(|p| first + p).collect();
    if proved.iter().any(|&property| link.is_open(property)) {
        link.report(&proved, Verdict::Holds(Certificate::inductive(terms.clone(), lemmas.clone())));
    }
    Ok(())
}

fn prove(
    context: &Rc<SmtContext>,
    task: &Task,
    settings: &Settings,
    link: &Arc<dyn Link>,
) -> SmtResult<()> {
    let system = &task.system;
    let (mut terms, profile) = (system.terms.clone(), Profile::of(&system.terms, system.roots()));
    let bad = system.properties[0].bad;
    let good = terms.not(bad);
    let (mut base, mut known) = (SmtBmc::new(context, system), Known::new(task));
    let mut path = SmtUnrolling::anywhere(context, system, profile);
    let allows_simple_path = task.allow_simple_path && settings.get(&SIMPLE_PATH) != "off";
    let mut simple_path = false;
    loop {
        let depth = path.last + 1;
        let due = if settings.get(&LAG) { depth / 2 } else { depth };
        if link.cleared(0) < due && !base.clear(link, due)? {
            return Ok(());
        }
        if task.bound.is_some_and(|bound| depth > bound.max(1)) {
            return base.clear(link, task.bound.unwrap_or(0) + 1).map(drop);
        }
        if !known.update(context, link, &mut terms)?.is_empty() {
            // With new invariants a small depth may do, and its proof is quicker to check.
            (path, simple_path) = (SmtUnrolling::anywhere(context, system, profile), false);
        }
        let assumed = terms.all(known.lemmas().iter().copied());
        path.solver.assert_term(&terms, good, path.last);
        if path.last == 0 {
            path.solver.assert_term(&terms, assumed, 0);
        }
        path.extend();
        path.solver.assert_term(&terms, assumed, path.last);
        link.progress(Progress { depth: path.last, lemmas: known.lemmas().len() });
        let fails = [path.solver.assumption(&terms, bad, path.last)];
        let mut is_open = path.solver.check(&fails)?;
        if is_open && allows_simple_path && !path.repeated_states()?.is_empty() {
            (simple_path, is_open) = (true, path.check_simple_path(&fails)?);
        }
        if is_open {
            continue;
        }
        // Borrowed lemmas bring variables with them, in which repeated states could still differ.
        if simple_path && known.stop_borrowing() {
            (path, simple_path) = (SmtUnrolling::anywhere(context, system, profile), false);
            continue;
        }
        if base.clear(link, path.last + usize::from(simple_path))? {
            let certificate = if simple_path {
                let mut certificate = Certificate::inductive(terms, known.lemmas().to_vec());
                (certificate.depth, certificate.simple_path) = (path.last, true);
                certificate
            } else {
                known.certificate(context, terms, Vec::new(), path.last)?
            };
            link.report(&[0], Verdict::Holds(certificate));
        }
        return Ok(());
    }
}
