//! Invariants that come from outside a lane: shared by other lanes, or hinted by an earlier proof.

use std::rc::Rc;
use std::sync::Arc;

use deferent_core::{Certificate, Lemmas, Link, Op, System, Task, Term, Terms};
use deferent_solvers::smt::{Ast, Profile, SmtContext, SmtResult, SmtUnrolling};
use rustc_hash::FxHashSet;

/// Lemmas times depth, beyond which nobody reads a certificate and pruning it only delays it.
const MAX_PRUNED: usize = 150;

/// Lemmas over a task's own variables that are inductive together.
pub struct Known<'a> {
    system: &'a System,
    variables: FxHashSet<Term>,
    hints: Option<Arc<Lemmas>>,
    lemmas: Vec<Term>,
    batches_seen: usize,
    /// Whether a shared lemma was left out, on which later ones may rest.
    has_gaps: bool,
}

impl<'a> Known<'a> {
    pub fn new(task: &'a Task) -> Known<'a> {
        let system = &task.system;
        let inputs = system.inputs.iter().map(|input| input.var);
        let variables = inputs.chain(system.states.iter().map(|state| state.var)).collect();
        let hints = task.hints.clone();
        Known { system, variables, hints, lemmas: Vec::new(), batches_seen: 0, has_gaps: false }
    }

    pub fn lemmas(&self) -> &[Term] {
        &self.lemmas
    }

    /// Adds lemmas that are inductive by themselves.
    pub fn adopt(&mut self, lemmas: &[Term]) {
        self.lemmas.extend(lemmas);
    }

    /// Takes in what has arrived, and gives the new lemmas.
    pub fn update(
        &mut self,
        context: &Rc<SmtContext>,
        link: &Arc<dyn Link>,
        terms: &mut Terms,
    ) -> SmtResult<&[Term]> {
        let (hints, batches) = (self.hints.take(), link.shared(self.batches_seen));
        self.batches_seen += batches.len();
        let mut offered: Vec<Term> =
            batches.iter().flat_map(|batch| self.import(batch, terms)).collect();
        let is_doubtful = self.has_gaps || hints.is_some();
        if let Some(hints) = hints {
            let had_gaps = self.has_gaps;
            offered.extend(self.import(&hints, terms));
            self.has_gaps = had_gaps;
        }
        if !offered.is_empty() {
            let mut seen: FxHashSet<Term> = self.lemmas.iter().copied().collect();
            offered.retain(|&lemma| lemma != Term::TRUE && seen.insert(lemma));
        }
        if is_doubtful && !offered.is_empty() {
            offered = inductive_subset(context, self.system, terms, &self.lemmas, offered)?;
        }
        let old = self.lemmas.len();
        self.lemmas.extend(offered);
        Ok(&self.lemmas[old..])
    }

    fn import(&mut self, batch: &Lemmas, terms: &mut Terms) -> Vec<Term> {
        let mut imported = Vec::new();
        for lemma in batch.roots.iter().flat_map(|&root| batch.terms.flatten(Op::And, root)) {
            let copy = terms.import(&batch.terms, &[lemma]).filter(|copy| {
                terms.vars_of(copy.iter().copied()).iter().all(|var| self.variables.contains(var))
            });
            self.has_gaps |= copy.is_none();
            imported.extend(copy.into_iter().flatten());
        }
        imported
    }
}

/// The most `candidates` that are inductive together, given the `proved` invariants (Houdini:
/// Flanagan and Leino, 2001).
pub fn inductive_subset(
    context: &Rc<SmtContext>,
    system: &System,
    terms: &mut Terms,
    proved: &[Term],
    mut candidates: Vec<Term>,
) -> SmtResult<Vec<Term>> {
    let profile = Profile::of(terms, system.roots().chain(candidates.iter().copied()));
    let mut step = SmtUnrolling::anywhere(context, system, profile);
    step.extend();
    proved.iter().for_each(|&lemma| step.solver.assert_term(terms, lemma, 0));
    for SmtUnrolling { mut solver, last, .. } in
        [SmtUnrolling::from_start(context, system, profile), step]
    {
        loop {
            let all = terms.all(candidates.iter().copied());
            let broken = terms.not(all);
            let mut assumed = vec![solver.assumption(terms, broken, last)];
            if last > 0 {
                assumed.extend(candidates.iter().map(|&lemma| solver.assumption(terms, lemma, 0)));
            }
            if !solver.check(&assumed)? {
                break;
            }
            let mut kept = Vec::new();
            for &lemma in &candidates {
                kept.extend(solver.value(terms, lemma, last)?.is_true().then_some(lemma));
            }
            // Only candidates that contradict each other outright can all seem to hold.
            candidates = if kept.len() < candidates.len() { kept } else { Vec::new() };
        }
    }
    Ok(candidates)
}

/// A certificate from invariants that make the property inductive in `depth` steps. It leaves out
/// those that the proof does not need, since people read it.
pub fn certificate(
    context: &Rc<SmtContext>,
    system: &System,
    mut terms: Terms,
    lemmas: Vec<Term>,
    depth: usize,
) -> SmtResult<Certificate> {
    let is_worthwhile = (1..=MAX_PRUNED).contains(&(lemmas.len() * depth));
    let needed =
        if is_worthwhile { needed(context, system, &mut terms, &lemmas, depth)? } else { None };
    let mut certificate = Certificate::inductive(terms, needed.unwrap_or(lemmas));
    certificate.depth = depth;
    Ok(certificate)
}

/// The lemmas that the property's induction rests on, those that theirs rests on, and so on.
fn needed(
    context: &Rc<SmtContext>,
    system: &System,
    terms: &mut Terms,
    lemmas: &[Term],
    depth: usize,
) -> SmtResult<Option<Vec<Term>>> {
    let profile = Profile::of(terms, system.roots().chain(lemmas.iter().copied()));
    let mut path = SmtUnrolling::anywhere(context, system, profile);
    let mut spare: Vec<(Term, Ast)> =
        lemmas.iter().map(|&lemma| (lemma, path.solver.switch())).collect();
    let mut goal = terms.not(system.properties[0].bad);
    for step in 0..depth {
        path.solver.assert_term(terms, goal, step);
        for &(lemma, switch) in &spare {
            let holds = path.solver.encode(terms, lemma, step);
            path.solver.assert_clause(&[path.solver.not(switch), holds]);
        }
        path.extend();
    }
    let (mut solver, mut needed) = (path.solver, Vec::new());
    while goal != Term::TRUE {
        let fails = terms.not(goal);
        let mut assumed: Vec<Ast> = spare.iter().map(|entry| entry.1).collect();
        assumed.push(solver.assumption(terms, fails, depth));
        if solver.check(&assumed)? {
            return Ok(None);
        }
        let core = solver.core()?;
        goal = Term::TRUE;
        for (lemma, switch) in spare.extract_if(.., |entry| core.contains(&entry.1)) {
            solver.assert(switch);
            goal = terms.and(goal, lemma);
            needed.push(lemma);
        }
    }
    Ok(Some(needed))
}
