//! k-induction (Sheeran, Singh and Stålmarck, 2000), strengthened by shared invariants. States are
//! required to differ only where a model repeats one (Eén and Sörensson, 2003).

use std::rc::Rc;
use std::sync::Arc;

use deferent_core::{Certificate, Engine, GaveUp, Lane, Link, Progress, Task, Term, Verdict};
use deferent_solvers::smt::{Profile, SmtContext, SmtResult, SmtUnrolling};
use rustc_hash::FxHashSet;

use super::bmc::SmtBmc;
use super::common::known::{Known, certificate, inductive_subset};
use super::invariants::{Generator, Scope};

pub struct WordKind;

impl Engine for WordKind {
    fn name(&self) -> &str {
        "word-kind"
    }

    fn summary(&self) -> &str {
        "k-induction on Z3"
    }

    fn lanes(&self, task: &Task) -> Result<Vec<Lane>, GaveUp> {
        let mut lanes = vec![super::common::lane("kind", 0, 60)];
        if task.system.properties.len() > 1 {
            lanes.push_mut(super::common::lane("kind joint", 1, 120)).takes_many = true;
        }
        Ok(lanes)
    }

    fn run(&self, task: &Task, lane: &Lane, link: &Arc<dyn Link>) -> Result<(), GaveUp> {
        let method = if lane.takes_many { prove_inductive_ones } else { prove };
        SmtContext::run(link, |context| method(context, task, link))
    }
}

/// Most run-time faults are ruled out by plain induction, or with simple invariants. Once those are
/// gone, the other lanes need not interrupt their work on a hard property to try them.
fn prove_inductive_ones(
    context: &Rc<SmtContext>,
    task: &Task,
    link: &Arc<dyn Link>,
) -> SmtResult<()> {
    let mut generator = Generator::new(context, task);
    report_inductive(context, task, link, &mut generator)?;
    if (0..task.system.properties.len()).filter(|&property| link.is_open(property)).count() > 1 {
        generator.find_constant_booleans()?;
        generator.strengthen(Scope::Ranges)?;
        report_inductive(context, task, link, &mut generator)?;
    }
    Ok(())
}

fn report_inductive(
    context: &Rc<SmtContext>,
    task: &Task,
    link: &Arc<dyn Link>,
    Generator { terms, lemmas, .. }: &mut Generator,
) -> SmtResult<()> {
    let system = &task.system;
    let claims: Vec<Term> = system.properties.iter().map(|p| terms.not(p.bad)).collect();
    let kept =
        FxHashSet::from_iter(inductive_subset(context, system, terms, lemmas, claims.clone())?);
    let proved: Vec<usize> = (0..claims.len()).filter(|&p| kept.contains(&claims[p])).collect();
    if proved.iter().any(|&property| link.is_open(property)) {
        link.report(&proved, Verdict::Holds(Certificate::inductive(terms.clone(), lemmas.clone())));
    }
    Ok(())
}

fn prove(context: &Rc<SmtContext>, task: &Task, link: &Arc<dyn Link>) -> SmtResult<()> {
    let system = &task.system;
    let (mut terms, profile) = (system.terms.clone(), Profile::of(&system.terms, system.roots()));
    let bad = system.properties[0].bad;
    let good = terms.not(bad);
    let (mut base, mut known) = (SmtBmc::new(context, system), Known::new(task));
    let mut path = SmtUnrolling::anywhere(context, system, profile);
    let mut simple_path = false;
    loop {
        let depth = path.last + 1;
        // Beside other engines the base case can lag: one of them may clear it first.
        let due = if task.alone { depth } else { depth / 2 };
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
        if is_open && task.allow_simple_path && !path.repeated_states()?.is_empty() {
            (simple_path, is_open) = (true, path.check_simple_path(&fails)?);
        }
        if is_open {
            continue;
        }
        if base.clear(link, path.last + usize::from(simple_path))? {
            let lemmas = known.lemmas().to_vec();
            let certificate = if simple_path {
                let mut certificate = Certificate::inductive(terms, lemmas);
                (certificate.depth, certificate.simple_path) = (path.last, true);
                certificate
            } else {
                certificate(context, system, terms, lemmas, path.last)?
            };
            link.report(&[0], Verdict::Holds(certificate));
        }
        return Ok(());
    }
}
