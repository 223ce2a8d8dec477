//! IC3 (Bradley, 2011) modulo theories.
//!
//! Frame k is a set of lemmas that hold in every state that runs reach within k steps before the
//! property first fails. Each frame implies the next, and a step from it leads into the next. A
//! failing state of the last frame is a proof obligation, which is blocked by a lemma or leads to a
//! predecessor. When propagation makes two frames equal, they are the certificate.
//!
//! A state is no finite cube here, so a predecessor comes from model-based projection (Komuravelli,
//! Gurfinkel and Chaki, 2014), and every state of an obligation leads to a failure. With the option
//! `abstraction` it is widened further, to the predicates that hold in it. When such a chain reaches
//! the start, the exact search decides it, and its lemmas give new predicates. Generalisation also
//! guesses sums of inequalities, and where a series of lemmas is heading.
//!
//! A lemma is only ever added after queries have shown initiation and consecution, so guesses cost
//! time and never soundness.

mod carry;
mod cube;
mod engine;
mod frames;
mod generalise;
mod options;
mod predicates;
mod preimage;
mod trends;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;
use std::sync::Arc;

use deferent_core::{Link, Progress, System, Task, Term, Verdict};
use deferent_solvers::smt::{Halt, Profile, SmtContext, SmtResult, SmtUnrolling};
use rustc_hash::FxHashSet;

use super::common::known::Known;
use super::common::report_trace;
use super::common::survey::Survey;
use super::invariants::Generator;
use cube::{Literals, SmtCube};
pub(crate) use engine::WordIc3;
use frames::{Consecution, FOR_EVER, SmtFrames};
use generalise::LemmaDraft;
use options::SmtIc3Options;
use predicates::Predicates;
use preimage::Preimages;
use trends::Trends;

/// A cube to be shown unreachable, and the obligation that it leads to.
struct SmtObligation {
    cube: SmtCube,
    successor: Option<Rc<SmtObligation>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Pursuit {
    Exact,
    Abstract,
    /// Exact, with limited effort and no guesses of its own.
    Guess,
}

enum Blocking {
    Done,
    /// An initial state is in the first cube of this chain.
    Reached(Rc<SmtObligation>),
    Abandoned,
}

struct SmtIc3<'a> {
    context: &'a Rc<SmtContext>,
    task: &'a Task,
    link: &'a Arc<dyn Link>,
    options: SmtIc3Options,
    random: fastrand::Rng,
    literals: Literals,
    frames: SmtFrames<'a>,
    preimages: Preimages<'a>,
    known: Known<'a>,
    trends: Trends,
    predicates: Option<Predicates>,
    /// Numbers that only name modes, so that sums of them mean nothing.
    modes: FxHashSet<Term>,
}

impl<'a> SmtIc3<'a> {
    fn new(
        context: &'a Rc<SmtContext>,
        task: &'a Task,
        system: &'a System,
        link: &'a Arc<dyn Link>,
        options: SmtIc3Options,
    ) -> SmtIc3<'a> {
        let mut literals = Literals::new(system.terms.clone());
        let preimages = Preimages::new(system);
        SmtIc3 {
            context,
            task,
            link,
            frames: SmtFrames::new(context, system, &mut literals.terms, options.rebuild),
            options,
            random: fastrand::Rng::with_seed(context.seed()),
            predicates: options
                .abstraction
                .then(|| Predicates::new(system, &preimages.states, &mut literals)),
            literals,
            preimages,
            known: Known::new(task),
            trends: Trends::default(),
            modes: Survey::of(task).modes.iter().copied().collect(),
        }
    }

    /// Remainders are hard to reason about without ranges.
    fn assume_ranges(&mut self) -> SmtResult<()> {
        let mut generator = Generator::new(self.context, self.task);
        generator.find_ranges()?;
        let terms = &mut self.literals.terms;
        let ranges = terms.import(&generator.terms, &generator.lemmas).unwrap_or_default();
        self.known.adopt(&ranges);
        self.frames.assume(terms, &ranges);
        Ok(())
    }

    fn run(&mut self) -> SmtResult<()> {
        if self.options.ranges && !Survey::of(self.task).moduli.is_empty() {
            self.assume_ranges()?;
        }
        self.resume_from_kept_lemmas()?;
        loop {
            if let Some(chain) = self.block_bad_states()? {
                return self.report_chain(&chain);
            }
            let last = self.frames.last();
            self.link.clear(0, last + 1);
            self.frames.add_frame();
            if let Some(level) = self.propagate()? {
                return self.report_proof(level);
            }
            if self.task.bound.is_some_and(|bound| last >= bound) {
                return Ok(());
            }
            self.frames.rebuild_failing(&self.literals.terms);
        }
    }

    /// Blocks every failing state of the last frame, or gives a chain from the start to one.
    fn block_bad_states(&mut self) -> SmtResult<Option<Rc<SmtObligation>>> {
        let last = self.frames.last();
        loop {
            self.take_shared()?;
            let (terms, wanted) = (&self.literals.terms, &self.preimages.wanted);
            let Some(mut model) = self.frames.failure(terms, wanted)? else { return Ok(None) };
            let cube = self.preimages.failing(&mut self.literals, &mut model);
            if self.frames.known_level(&self.literals, &cube, last).is_some() {
                return Halt::gave_up("its approximation of a function is too coarse");
            }
            if self.predicates.is_some()
                && let Blocking::Done = self.block(cube.clone(), last, Pursuit::Abstract)?
            {
                continue;
            }
            if let Blocking::Reached(chain) = self.block(cube, last, Pursuit::Exact)? {
                return Ok(Some(chain));
            }
        }
    }

    fn take_shared(&mut self) -> SmtResult<()> {
        let fresh = self.known.update(self.context, self.link, &mut self.literals.terms)?;
        self.frames.assume(&self.literals.terms, fresh);
        self.link
            .progress(Progress { depth: self.frames.last(), lemmas: self.frames.lemmas.len() });
        Ok(())
    }

    /// Shows that no state of `cube` is reached within `top` steps.
    fn block(&mut self, cube: SmtCube, top: usize, pursuit: Pursuit) -> SmtResult<Blocking> {
        let mut obligations = vec![Rc::new(SmtObligation { cube, successor: None })];
        let mut queue = BinaryHeap::from([(Reverse(top), 0)]);
        while let Some((Reverse(level), position)) = queue.pop() {
            let obligation = obligations[position].clone();
            let cube = &obligation.cube;
            if self.frames.initiation(&self.literals.terms, cube)?.is_none() || level == 0 {
                return Ok(Blocking::Reached(obligation));
            }
            if pursuit == Pursuit::Guess && obligations.len() > self.options.guess_effort {
                return Ok(Blocking::Abandoned);
            }
            self.take_shared()?;
            let blocked = match self.frames.known_level(&self.literals, cube, level) {
                Some(known) => known,
                None => match self.draft(cube, level)? {
                    Some(draft) => self.learn(draft, pursuit)?,
                    None => {
                        let cube = self.predecessor(cube, pursuit)?;
                        queue.extend([
                            (Reverse(level), position),
                            (Reverse(level - 1), obligations.len()),
                        ]);
                        obligations
                            .push(Rc::new(SmtObligation { cube, successor: Some(obligation) }));
                        continue;
                    }
                },
            };
            if position == 0 {
                break;
            }
            if blocked < top && self.task.bound.is_none() {
                queue.push((Reverse(blocked + 1), position));
            }
        }
        Ok(Blocking::Done)
    }

    /// The cube around the state from which a step into `target` has just been found.
    fn predecessor(&mut self, target: &[Term], pursuit: Pursuit) -> SmtResult<SmtCube> {
        let mut model = self.frames.step_model(&self.literals.terms, &self.preimages.wanted, 0)?;
        let exact = self.preimages.leading_to(&mut self.literals, &mut model, target);
        Ok(match &self.predicates {
            Some(predicates) if pursuit == Pursuit::Abstract => {
                predicates.abstraction(&self.literals, &mut model, &exact)
            }
            _ => exact,
        })
    }

    /// Turns a draft into lemmas, and gives the level up to which its cube is then blocked.
    fn learn(&mut self, mut draft: LemmaDraft, pursuit: Pursuit) -> SmtResult<usize> {
        self.mic(&mut draft)?;
        if pursuit != Pursuit::Abstract && draft.level != FOR_EVER {
            self.combine(&mut draft)?;
        }
        self.add_lemma(draft.cube.clone(), draft.level);
        if pursuit == Pursuit::Exact && draft.level != FOR_EVER && self.options.guess_effort > 0 {
            for guess in self.trends.extrapolate(&mut self.literals, &draft.cube, &self.modes) {
                if let Blocking::Done = self.block(guess, draft.level, Pursuit::Guess)? {
                    break;
                }
            }
        }
        Ok(draft.level)
    }

    fn add_lemma(&mut self, cube: SmtCube, level: usize) {
        if tracing::enabled!(tracing::Level::TRACE) {
            let clause = self.literals.clause(&cube);
            tracing::trace!(level, lemma = self.literals.terms.show(clause));
        }
        if let Some(predicates) = &mut self.predicates {
            predicates.extend(&mut self.literals, &cube);
        }
        self.frames.add(&self.literals, cube, level);
    }

    /// Pushes each lemma as far as it goes. Gives a level from which on the lemmas are inductive.
    fn propagate(&mut self) -> SmtResult<Option<usize>> {
        tracing::debug!(
            frame = self.frames.last(),
            lemmas = self.frames.lemmas.len(),
            queries = self.frames.queries
        );
        for level in 1..self.frames.last() {
            let lemmas = self.frames.lemmas.iter().filter(|lemma| lemma.level == level);
            for cube in lemmas.map(|lemma| lemma.cube.clone()).collect::<Vec<_>>() {
                self.push_lemma(cube, level)?;
            }
            if self.frames.lemmas.iter().all(|lemma| lemma.level != level) {
                return Ok(Some(level + 1));
            }
        }
        Ok(None)
    }

    fn push_lemma(&mut self, cube: SmtCube, level: usize) -> SmtResult<()> {
        let (lemmas, terms) = (&mut self.frames.lemmas, &self.literals.terms);
        let is_it = |lemma: &frames::SmtLemma| lemma.level == level && lemma.cube == cube;
        let Some(position) = lemmas.iter().position(is_it) else { return Ok(()) };
        if let Some(mut state) = lemmas[position].ctp.take()
            && !lemmas
                .iter()
                .any(|lemma| lemma.level >= level && state.holds_all(terms, &lemma.cube))
        {
            lemmas[position].ctp = Some(state);
            return Ok(());
        }
        match self.frames.consecution(&mut self.literals, &cube, level + 1)? {
            Consecution::Blocked { level, .. } => self.frames.add(&self.literals, cube, level),
            Consecution::Predecessor => {
                let state =
                    self.frames.step_model(&self.literals.terms, &self.preimages.wanted, 0)?;
                self.frames.lemmas[position].ctp = Some(state);
            }
        }
        Ok(())
    }

    fn report_proof(&mut self, level: usize) -> SmtResult<()> {
        let lemmas = self.frames.lemmas.iter().filter(|lemma| lemma.level >= level);
        let roots = lemmas.map(|lemma| self.literals.clause(&lemma.cube)).collect();
        let proof = self.known.certificate(self.context, self.literals.terms.clone(), roots, 1)?;
        self.link.report(&[0], Verdict::Holds(proof));
        Ok(())
    }

    /// Finds the inputs that lead through a chain of cubes.
    fn report_chain(&self, chain: &SmtObligation) -> SmtResult<()> {
        let (system, terms) = (&self.task.system, &self.literals.terms);
        let mut run =
            SmtUnrolling::from_start(self.context, system, Profile::of(terms, system.roots()));
        for obligation in std::iter::successors(Some(chain), |o| o.successor.as_deref()) {
            obligation
                .cube
                .iter()
                .for_each(|&literal| run.solver.assert_term(terms, literal, run.last));
            if obligation.successor.is_some() {
                run.extend();
            }
        }
        run.solver.assert_term(terms, system.properties[0].bad, run.last);
        if !run.solver.check(&[])? {
            return Halt::gave_up("its approximation of a function is too coarse");
        }
        report_trace(system, self.link, run.trace()?)
    }
}
