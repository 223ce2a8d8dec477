//! IC3 (Bradley, 2011) modulo theories.
//!
//! Frame k over-approximates the states that runs reach within k steps before the property first
//! fails. Two lanes differ in what a predecessor is. One uses model-based projection, so every
//! state of an obligation leads to a failure. The other widens it by predicate abstraction; when
//! such a chain reaches the start, the exact search decides it, and its lemmas give new predicates.
//!
//! A lemma is only ever added after a query has shown that it holds, so guesses cost time and
//! never soundness.

mod cube;
mod frames;
mod generalise;
mod predicates;
mod preimage;
mod trends;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;
use std::sync::Arc;

use deferent_core::{Engine, GaveUp, Lane, Link, Progress, System, Task, Term, Verdict};
use deferent_solvers::smt::{Halt, Profile, SmtContext, SmtResult, SmtUnrolling};
use rustc_hash::FxHashSet;

use super::bmc;
use super::common::known::{Known, certificate};
use super::common::lane;
use super::common::survey::Survey;
use super::invariants::{Generator, Scope};
use cube::{Cube, Literals};
use frames::{Entry, FOR_EVER, SmtFrames};
use generalise::Draft;
use predicates::Predicates;
use preimage::Preimages;
use trends::Trends;

const PROJECTION: usize = 0;
const ABSTRACTION: usize = 1;
/// Obligations that the proof of one guess may take.
const GUESS_EFFORT: usize = 30;

pub struct WordIc3;

impl Engine for WordIc3 {
    fn name(&self) -> &str {
        "word-ic3"
    }

    fn summary(&self) -> &str {
        "IC3 on Z3, with model-based projection and with predicate abstraction"
    }

    fn lanes(&self, _: &Task) -> Result<Vec<Lane>, GaveUp> {
        Ok(vec![lane("ic3 projection", PROJECTION, 120), lane("ic3 abstraction", ABSTRACTION, 70)])
    }

    fn run(&self, task: &Task, lane: &Lane, link: &Arc<dyn Link>) -> Result<(), GaveUp> {
        SmtContext::run(link, |context| {
            if !bmc::SmtBmc::new(context, &task.system).clear(link, 1)? {
                return Ok(());
            }
            let system = with_stateful_start(&task.system);
            SmtIc3::new(context, task, &system, link, lane.variant == ABSTRACTION).run()
        })
    }
}

/// Makes a state of each input that both the initial condition and the rest of step 0 read, since
/// lemmas must be able to tell its values apart. Certificates may mention inputs.
fn with_stateful_start(original: &System) -> System {
    let mut system = original.clone();
    let inits = original.states.iter().filter_map(|state| state.init);
    let at_start = original.terms.vars_of(inits.chain(original.initial.iter().copied()));
    let constraints = original.constraints.iter().map(|constraint| constraint.term);
    let updates = original.states.iter().map(|state| state.next).chain(original.guards.clone());
    let later =
        original.terms.vars_of(updates.chain(constraints).chain([original.properties[0].bad]));
    let is_shared =
        |var: &Term| at_start.binary_search(var).is_ok() && later.binary_search(var).is_ok();
    system.inputs.retain(|input| !is_shared(&input.var));
    for input in original.inputs.iter().filter(|input| is_shared(&input.var)) {
        let next = system.add_input("next", original.terms.sort(input.var));
        system.add_state(input.var, None, next);
    }
    system
}

/// A cube to be shown unreachable, and the obligation that it leads to.
struct SmtObligation {
    cube: Cube,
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
        abstracts: bool,
    ) -> SmtIc3<'a> {
        let mut literals = Literals::new(system.terms.clone());
        let preimages = Preimages::new(system);
        SmtIc3 {
            context,
            task,
            link,
            frames: SmtFrames::new(context, system, &mut literals.terms),
            predicates: abstracts
                .then(|| Predicates::new(system, &preimages.states, &mut literals)),
            literals,
            preimages,
            known: Known::new(task),
            trends: Trends::default(),
            modes: Survey::of(task).modes.iter().copied().collect(),
        }
    }

    /// Remainders are hard to reason about without ranges, and alone nobody else finds those.
    fn assume_ranges(&mut self) -> SmtResult<()> {
        let mut generator = Generator::new(self.context, self.task);
        generator.strengthen(Scope::Ranges)?;
        let terms = &mut self.literals.terms;
        let ranges = terms.import(&generator.terms, &generator.lemmas).unwrap_or_default();
        self.known.adopt(&ranges);
        self.frames.assume(terms, &ranges);
        Ok(())
    }

    fn run(&mut self) -> SmtResult<()> {
        if self.task.alone && !Survey::of(self.task).moduli.is_empty() {
            self.assume_ranges()?;
        }
        loop {
            if let Some(chain) = self.clear_last_frame()? {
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
    fn clear_last_frame(&mut self) -> SmtResult<Option<Rc<SmtObligation>>> {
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
    fn block(&mut self, cube: Cube, top: usize, pursuit: Pursuit) -> SmtResult<Blocking> {
        let mut obligations = vec![Rc::new(SmtObligation { cube, successor: None })];
        let mut queue = BinaryHeap::from([(Reverse(top), 0)]);
        while let Some((Reverse(level), position)) = queue.pop() {
            let obligation = obligations[position].clone();
            let cube = &obligation.cube;
            if self.frames.apart_from_start(&self.literals.terms, cube)?.is_none() || level == 0 {
                return Ok(Blocking::Reached(obligation));
            }
            if pursuit == Pursuit::Guess && obligations.len() > GUESS_EFFORT {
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
    fn predecessor(&mut self, target: &[Term], pursuit: Pursuit) -> SmtResult<Cube> {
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
    fn learn(&mut self, mut draft: Draft, pursuit: Pursuit) -> SmtResult<usize> {
        self.generalise(&mut draft)?;
        if pursuit != Pursuit::Abstract && draft.level != FOR_EVER {
            self.combine(&mut draft)?;
        }
        self.add_lemma(draft.cube.clone(), draft.level);
        if pursuit == Pursuit::Exact && draft.level != FOR_EVER {
            for guess in self.trends.extrapolate(&mut self.literals, &draft.cube, &self.modes) {
                if let Blocking::Done = self.block(guess, draft.level, Pursuit::Guess)? {
                    break;
                }
            }
        }
        Ok(draft.level)
    }

    fn add_lemma(&mut self, cube: Cube, level: usize) {
        if tracing::enabled!(tracing::Level::TRACE) {
            let clause = self.literals.clause(&cube);
            tracing::trace!(level, lemma = self.literals.terms.show(clause));
        }
        if let Some(predicates) = &mut self.predicates {
            predicates.extend(&mut self.literals, &cube);
        }
        self.frames.add(&self.literals, cube, level);
    }

    /// Raises each lemma as far as it goes. Gives a level from which on the lemmas are inductive.
    fn propagate(&mut self) -> SmtResult<Option<usize>> {
        tracing::debug!(
            frame = self.frames.last(),
            lemmas = self.frames.lemmas.len(),
            queries = self.frames.queries
        );
        for level in 1..self.frames.last() {
            let lemmas = self.frames.lemmas.iter().filter(|lemma| lemma.level == level);
            for cube in lemmas.map(|lemma| lemma.cube.clone()).collect::<Vec<_>>() {
                self.raise(cube, level)?;
            }
            if self.frames.lemmas.iter().all(|lemma| lemma.level != level) {
                return Ok(Some(level + 1));
            }
        }
        Ok(None)
    }

    fn raise(&mut self, cube: Cube, level: usize) -> SmtResult<()> {
        let (lemmas, terms) = (&mut self.frames.lemmas, &self.literals.terms);
        let is_it = |lemma: &frames::SmtLemma| lemma.level == level && lemma.cube == cube;
        let Some(position) = lemmas.iter().position(is_it) else { return Ok(()) };
        if let Some(mut state) = lemmas[position].obstacle.take()
            && !lemmas
                .iter()
                .any(|lemma| lemma.level >= level && state.holds_all(terms, &lemma.cube))
        {
            lemmas[position].obstacle = Some(state);
            return Ok(());
        }
        match self.frames.entry(&mut self.literals, &cube, level + 1)? {
            Entry::Blocked { level, .. } => self.frames.add(&self.literals, cube, level),
            Entry::Open => {
                let state =
                    self.frames.step_model(&self.literals.terms, &self.preimages.wanted, 0)?;
                self.frames.lemmas[position].obstacle = Some(state);
            }
        }
        Ok(())
    }

    fn report_proof(&mut self, level: usize) -> SmtResult<()> {
        let lemmas = self.frames.lemmas.iter().filter(|lemma| lemma.level >= level);
        let mut roots: Vec<Term> = lemmas.map(|lemma| self.literals.clause(&lemma.cube)).collect();
        roots.extend(self.known.lemmas());
        let proof =
            certificate(self.context, &self.task.system, self.literals.terms.clone(), roots, 1)?;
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
        bmc::report_short(self.context, self.task, self.link, run.trace()?)
    }
}
