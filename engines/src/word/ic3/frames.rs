//! The lemmas of all frames, and the solvers that answer questions about them.

use std::rc::Rc;

use deferent_core::{System, Term, Terms};
use deferent_solvers::smt::{
    Ast, Profile, SmtContext, SmtResult, SmtSolver, SmtUnrolling, initial_conditions,
};
use rustc_hash::FxHashMap;

use super::cube::{Literals, SmtCube};
use crate::word::common::assignment::Assignment;

/// The level of a lemma that holds in every frame.
pub const FOR_EVER: usize = usize::MAX;
/// Terms that queries may leave in the solver of the initial states before it is rebuilt.
const SPARE_START_TERMS: usize = 20_000;

/// No state of `cube` is reached within `level` steps.
pub struct SmtLemma {
    pub cube: SmtCube,
    pub level: usize,
    /// A state of its frame that leads into the cube, which kept the lemma from being pushed.
    pub ctp: Option<Assignment>,
}

pub enum Consecution {
    /// No step leads from the frame into the cube. That needs only the literals of `core`, which
    /// are excluded up to `level`.
    Blocked { core: SmtCube, level: usize },
    /// A step leads into the cube: see [`SmtFrames::step_model`].
    Predecessor,
}

pub struct SmtFrames<'a> {
    pub lemmas: Vec<SmtLemma>,
    pub queries: usize,
    context: Rc<SmtContext>,
    system: &'a System,
    profile: Profile,
    initial: Term,
    invariants: Vec<Term>,
    /// One step out of a state in which the property holds.
    step: SmtSolver,
    /// For each level, what turns on its lemmas in `step`. Level 0 is the initial condition.
    switches: Vec<Ast>,
    queries_per_solver: usize,
    rebuild_at: usize,
    start: SmtSolver,
    /// The size of `start` at which it is rebuilt.
    start_limit: usize,
    /// The states of the last frame in which the property fails.
    failing: SmtSolver,
    excludes_start: FxHashMap<Term, bool>,
}

impl<'a> SmtFrames<'a> {
    /// Frames 0 and 1.
    pub fn new(
        context: &Rc<SmtContext>,
        system: &'a System,
        terms: &mut Terms,
        queries_per_solver: usize,
    ) -> SmtFrames<'a> {
        let profile = Profile::of(terms, system.roots());
        let conditions = initial_conditions(system, terms);
        let mut frames = SmtFrames {
            lemmas: Vec::new(),
            queries: 0,
            context: context.clone(),
            system,
            profile,
            initial: terms.all(conditions),
            invariants: Vec::new(),
            step: SmtSolver::new(context, profile),
            switches: Vec::new(),
            queries_per_solver,
            rebuild_at: 0,
            start_limit: 0,
            start: SmtUnrolling::from_start(context, system, profile).solver,
            failing: SmtSolver::new(context, profile),
            excludes_start: FxHashMap::default(),
        };
        frames.start_limit = 2 * frames.start.size() + SPARE_START_TERMS;
        frames.rebuild_step(terms, 1);
        frames.rebuild_failing(terms);
        frames
    }

    /// The level of the last frame.
    pub fn last(&self) -> usize {
        self.switches.len() - 1
    }

    pub fn add_frame(&mut self) {
        self.switches.push(self.step.switch());
    }

    fn rebuild_step(&mut self, terms: &Terms, last: usize) {
        let mut step = SmtUnrolling::anywhere(&self.context, self.system, self.profile);
        step.extend();
        let mut step = step.solver;
        let bad = step.encode(terms, self.system.properties[0].bad, 0);
        step.assert(step.not(bad));
        self.invariants.iter().for_each(|&invariant| step.assert_term(terms, invariant, 0));
        self.switches = (0..=last).map(|_| step.switch()).collect();
        let initial = step.encode(terms, self.initial, 0);
        step.assert_clause(&[step.not(self.switches[0]), initial]);
        for lemma in &self.lemmas {
            exclude(&mut step, terms, &lemma.cube, self.switches.get(lemma.level));
        }
        (self.step, self.rebuild_at) =
            (step, self.queries + self.queries_per_solver + self.lemmas.len());
    }

    /// Call it when the last frame has changed.
    pub fn rebuild_failing(&mut self, terms: &Terms) {
        let mut failing = SmtUnrolling::anywhere(&self.context, self.system, self.profile).solver;
        failing.assert_term(terms, self.system.properties[0].bad, 0);
        self.invariants.iter().for_each(|&invariant| failing.assert_term(terms, invariant, 0));
        for lemma in self.lemmas.iter().filter(|lemma| lemma.level >= self.last()) {
            exclude(&mut failing, terms, &lemma.cube, None);
        }
        self.failing = failing;
    }

    pub fn assume(&mut self, terms: &Terms, invariants: &[Term]) {
        for &invariant in invariants {
            self.invariants.push(invariant);
            self.step.assert_term(terms, invariant, 0);
            self.failing.assert_term(terms, invariant, 0);
        }
        if !invariants.is_empty() {
            self.lemmas.iter_mut().for_each(|lemma| lemma.ctp = None);
        }
    }

    /// Adds a lemma and drops those that it implies.
    pub fn add(&mut self, literals: &Literals, cube: SmtCube, level: usize) {
        self.lemmas.retain(|old| old.level > level || !literals.contains(&cube, &old.cube));
        exclude(&mut self.step, &literals.terms, &cube, self.switches.get(level));
        if level >= self.last() {
            exclude(&mut self.failing, &literals.terms, &cube, None);
        }
        self.lemmas.push(SmtLemma { cube, level, ctp: None });
    }

    /// The highest level at which a single lemma excludes `cube`.
    pub fn known_level(&self, literals: &Literals, cube: &[Term], from: usize) -> Option<usize> {
        let high = self.lemmas.iter().filter(|lemma| lemma.level >= from);
        high.filter(|lemma| literals.contains(&lemma.cube, cube)).map(|lemma| lemma.level).max()
    }

    /// A state of the last frame in which the property fails.
    pub fn failure(&mut self, terms: &Terms, wanted: &[Term]) -> SmtResult<Option<Assignment>> {
        let found = self.failing.check(&[])?;
        found.then(|| Assignment::read(&mut self.failing, terms, wanted, 0)).transpose()
    }

    /// Whether a step from outside `cube`, in frame `level - 1`, enters it.
    pub fn consecution(
        &mut self,
        literals: &mut Literals,
        cube: &[Term],
        level: usize,
    ) -> SmtResult<Consecution> {
        self.queries += 1;
        if self.queries > self.rebuild_at {
            self.rebuild_step(&literals.terms, self.last());
        }
        let terms = &literals.terms;
        let inside: Vec<Ast> = cube.iter().map(|&l| self.step.assumption(terms, l, 1)).collect();
        let outside = self.step.switch();
        exclude(&mut self.step, terms, cube, Some(&outside));
        let frame = &self.switches[level - 1..];
        let assumed = [frame, &[outside], &inside].concat();
        let is_open = self.step.check(&assumed)?;
        self.step.retire(outside);
        if is_open {
            return Ok(Consecution::Predecessor);
        }
        let core = self.step.core()?;
        let lowest = frame.iter().position(|switch| core.contains(switch));
        let needed = cube.iter().zip(&inside).filter(|(_, proxy)| core.contains(proxy));
        let level = lowest.map_or(FOR_EVER, |offset| (level + offset).min(self.last()).max(level));
        Ok(Consecution::Blocked { core: needed.map(|(&literal, _)| literal).collect(), level })
    }

    /// Values before (step 0) or after (step 1) the step that [`SmtFrames::consecution`] has just found.
    pub fn step_model(
        &mut self,
        terms: &Terms,
        wanted: &[Term],
        step: usize,
    ) -> SmtResult<Assignment> {
        Assignment::read(&mut self.step, terms, wanted, step)
    }

    /// Literals of `cube` that no initial state satisfies, or `None` if one is in the cube.
    pub fn initiation(&mut self, terms: &Terms, cube: &[Term]) -> SmtResult<Option<SmtCube>> {
        if self.start.size() > self.start_limit {
            self.start = SmtUnrolling::from_start(&self.context, self.system, self.profile).solver;
        }
        for &literal in cube {
            if !self.excludes_start.contains_key(&literal) {
                let holds = self.start.assumption(terms, literal, 0);
                self.excludes_start.insert(literal, !self.start.check(&[holds])?);
            }
            if self.excludes_start[&literal] {
                return Ok(Some(vec![literal]));
            }
        }
        let inside: Vec<Ast> = cube.iter().map(|&l| self.start.assumption(terms, l, 0)).collect();
        if self.start.check(&inside)? {
            return Ok(None);
        }
        let core = self.start.core()?;
        let needed = cube.iter().zip(&inside).filter(|(_, proxy)| core.contains(proxy));
        Ok(Some(needed.map(|(&literal, _)| literal).collect()))
    }

    /// The initial state that [`SmtFrames::initiation`] has just found.
    pub fn start_model(&mut self, terms: &Terms, wanted: &[Term]) -> SmtResult<Assignment> {
        Assignment::read(&mut self.start, terms, wanted, 0)
    }
}

fn exclude(solver: &mut SmtSolver, terms: &Terms, cube: &[Term], switch: Option<&Ast>) {
    let inside: Vec<Ast> = cube.iter().map(|&literal| solver.encode(terms, literal, 0)).collect();
    let clause: Vec<Ast> = inside.iter().chain(switch).map(|&fact| solver.not(fact)).collect();
    solver.assert_clause(&clause);
}
