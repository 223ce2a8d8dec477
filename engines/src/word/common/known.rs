//! Invariants that come from outside a lane: shared by other lanes, or hinted by an earlier proof.

use std::rc::Rc;
use std::sync::Arc;

use deferent_core::{Certificate, Lemmas, Link, Op, System, Task, Term, Terms};
use deferent_solvers::smt::{Ast, Profile, SmtContext, SmtResult, SmtUnrolling};
use rustc_hash::FxHashSet;

/// Lemmas times depth, beyond which nobody reads a certificate and pruning it only delays it.
const MAX_PRUNED: usize = 150;

/// Invariants over a task's own variables.
///
/// Where it can, it keeps to lemmas that are inductive together, so that a certificate stays within
/// the task. A shared lemma whose proof needs more is borrowed: it is true, but a certificate that
/// uses it must hold all that was shared.
pub struct Known<'a> {
    system: &'a System,
    variables: FxHashSet<Term>,
    hints: Option<Arc<Lemmas>>,
    lemmas: Vec<Term>,
    /// All shared lemmas, whatever they mention.
    shared: Vec<Term>,
    batches_seen: usize,
    /// Whether a shared lemma was left out, on which later ones may rest.
    has_gaps: bool,
    /// The position of the first borrowed lemma. Those after it may rest on it.
    borrowed_from: Option<usize>,
    may_borrow: bool,
}

impl<'a> Known<'a> {
    pub fn new(task: &'a Task) -> Known<'a> {
        let system = &task.system;
        let inputs = system.inputs.iter().map(|input| input.var);
        Known {
            system,
            variables: inputs.chain(system.states.iter().map(|state| state.var)).collect(),
            hints: task.hints.clone(),
            lemmas: Vec::new(),
            shared: Vec::new(),
            batches_seen: 0,
            has_gaps: false,
            borrowed_from: None,
            may_borrow: true,
        }
    }

    pub fn lemmas(&self) -> &[Term] {
        &self.lemmas
    }

    /// Adds lemmas that are inductive by themselves.
    pub fn adopt(&mut self, lemmas: &[Term]) {
        self.lemmas.extend(lemmas);
    }

    /// Forgets what was borrowed, for good, and gives whether there was anything.
    pub fn stop_borrowing(&mut self) -> bool {
        self.may_borrow = false;
        let first = self.borrowed_from.take();
        self.lemmas.truncate(first.unwrap_or(usize::MAX));
        first.is_some()
    }

    /// Takes in what has arrived, and gives the new lemmas.
    pub fn update(
        &mut self,
        context: &Rc<SmtContext>,
        link: &Arc<dyn Link>,
        terms: &mut Terms,
    ) -> SmtResult<&[Term]> {
        let old = self.lemmas.len();
        let mut proved = Vec::new();
        for batch in link.shared(self.batches_seen) {
            self.batches_seen += 1;
            for lemma in conjuncts(&batch, terms) {
                self.shared.extend(lemma);
                match lemma {
                    Some(lemma) if self.is_within_task(terms, lemma) => proved.push(lemma),
                    _ => self.has_gaps = true,
                }
            }
        }
        let mut hinted = Vec::new();
        if let Some(hints) = self.hints.take() {
            hinted.extend(conjuncts(&hints, terms).into_iter().flatten());
            hinted.retain(|&lemma| self.is_within_task(terms, lemma));
        }
        if proved.is_empty() && hinted.is_empty() {
            return Ok(&[]);
        }
        let mut seen: FxHashSet<Term> = self.lemmas.iter().copied().collect();
        for offered in [&mut proved, &mut hinted] {
            offered.retain(|&lemma| lemma != Term::TRUE && seen.insert(lemma));
        }
        if !self.has_gaps {
            self.lemmas.append(&mut proved);
        }
        let doubtful = [&proved[..], &hinted].concat();
        if !doubtful.is_empty() {
            let kept = inductive_subset(context, self.system, terms, &self.lemmas, doubtful)?;
            let is_kept: FxHashSet<Term> = kept.iter().copied().collect();
            proved.retain(|lemma| !is_kept.contains(lemma));
            self.lemmas.extend(kept);
        }
        if self.may_borrow && !proved.is_empty() {
            self.borrowed_from.get_or_insert(self.lemmas.len());
            self.lemmas.append(&mut proved);
        }
        Ok(&self.lemmas[old..])
    }

    fn is_within_task(&self, terms: &Terms, lemma: Term) -> bool {
        terms.vars_of([lemma]).iter().all(|var| self.variables.contains(var))
    }

    /// As [`certificate`], for a lane's `own` lemmas together with these.
    pub fn certificate(
        &self,
        context: &Rc<SmtContext>,
        terms: Terms,
        own: Vec<Term>,
        depth: usize,
    ) -> SmtResult<Certificate> {
        let lemmas = [&own[..], &self.lemmas].concat();
        let support = if self.borrowed_from.is_some() { &self.shared[..] } else { &[] };
        certificate(context, self.system, terms, lemmas, support, depth)
    }
}

/// The conjuncts of some lemmas in `terms`; `None` for one about a variable that is not there.
fn conjuncts(lemmas: &Lemmas, terms: &mut Terms) -> Vec<Option<Term>> {
    let all = lemmas.roots.iter().flat_map(|&root| lemmas.terms.flatten(Op::And, root));
    all.map(|lemma| Some(terms.import(&lemmas.terms, &[lemma])?[0])).collect()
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
/// those that the proof does not need, since people read it. Unless the rest are then seen to be
/// inductive, it also holds their `support`.
pub fn certificate(
    context: &Rc<SmtContext>,
    system: &System,
    mut terms: Terms,
    lemmas: Vec<Term>,
    support: &[Term],
    depth: usize,
) -> SmtResult<Certificate> {
    let is_worthwhile = (1..=MAX_PRUNED).contains(&(lemmas.len() * depth));
    let needed =
        if is_worthwhile { needed(context, system, &mut terms, &lemmas, depth)? } else { None };
    let roots = needed.unwrap_or_else(|| {
        let mut seen = FxHashSet::default();
        lemmas.iter().chain(support).copied().filter(|&lemma| seen.insert(lemma)).collect()
    });
    let mut certificate = Certificate::inductive(terms, roots);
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
