//! Finds invariants whatever the properties are, and shares them with the other lanes.
//!
//! Each stage guesses lemmas, given those so far: from templates, from the one run of a system
//! without choices, or by abstract interpretation with polyhedra (Cousot and Halbwachs, 1978). The
//! lemmas are always inductive together. Only the guesses that Houdini (Flanagan and Leino, 2001)
//! shows to keep that true are added, so no stage has to be trusted.

mod flow;
mod locations;
mod orbit;
mod phases;
mod polyhedron;
mod templates;
mod twins;

use std::rc::Rc;
use std::sync::{Arc, OnceLock};

use deferent_core::{
    Engine, EngineOption, GaveUp, Integer, Lane, Lemmas, Link, Op, OptionInfo, Progress, Settings,
    Sort, System, Task, Term, Terms, Verdict,
};
use deferent_solvers::smt::{
    Profile, SmtContext, SmtResult, SmtSolver, SmtUnrolling, initial_conditions,
};
use rustc_hash::FxHashSet;

use super::common::assignment::Assignment;
use super::common::known::{certificate, inductive_subset};
use super::common::linear::Linear;
use super::common::survey::Survey;
use super::common::{ARITHMETIC, in_context, is_left_to_solvers};
use crate::bit;
use crate::options::weighted_lane;
use phases::Split;
use templates::Scope;

/// An integer with at most this many values can tell locations apart.
const FEW_VALUES: u32 = 12;

/// The states of this many machines are combined straight away.
const FEW_MACHINES: usize = 3;
const FEW_STATES: usize = 12;
const MANY_STATES: usize = 36;

const WEIGHT: u32 = 150;

const TEMPLATES: EngineOption<bool> = EngineOption::switch(
    "templates",
    true,
    "guess equations and bounds of fixed shapes, which are cheap and read well",
);
const ORBIT: EngineOption<bool> = EngineOption::switch(
    "orbit",
    true,
    "guess the states of a system that has one run, which proves timed models",
);
const POLYHEDRA: EngineOption<bool> = EngineOption::switch(
    "polyhedra",
    true,
    "guess a convex polyhedron for each mode, which finds relations that no template has",
);

pub struct InvariantEngine;

impl Engine for InvariantEngine {
    fn name(&self) -> &str {
        "invgen"
    }

    fn summary(&self) -> &str {
        "finds intervals, equations and polyhedra for each mode, and shares them"
    }

    fn options(&self) -> Vec<OptionInfo> {
        vec![TEMPLATES.info(), ORBIT.info(), POLYHEDRA.info(), ARITHMETIC.info()]
    }

    fn is_built_in(&self) -> bool {
        true
    }

    fn lanes(&self, task: &Task) -> Result<Vec<Lane>, GaveUp> {
        if !super::common::has_choices(&task.system) && !bit::suffices(task) {
            return Ok(vec![weighted_lane(self.name(), WEIGHT)]);
        }
        super::common::lane_for_numbers(task, self.name(), WEIGHT)
    }

    fn run(&self, task: &Task, lane: &Lane, link: &Arc<dyn Link>) -> Result<(), GaveUp> {
        in_context(lane, link, |context| {
            let stages = lane.settings.clone();
            let mut generator = Generator { stages, ..Generator::new(context, task) };
            generator.publish_facts_of_the_start(link)?;
            // The other stages lean on simulation, and would take a query for each of their guesses.
            if is_left_to_solvers(task) && task.system.states.len() > MANY_STATES {
                return Ok(());
            }
            generator.run(link)
        })
    }
}

/// The guesses at intervals that the first lane to need them has made, with the lemmas behind them.
struct RangeGuesses(Lemmas);

pub struct Generator<'a> {
    pub terms: Terms,
    /// They are inductive together.
    pub lemmas: Vec<Term>,
    context: &'a Rc<SmtContext>,
    system: &'a System,
    survey: Arc<Survey>,
    ranges: Arc<OnceLock<RangeGuesses>>,
    states: FxHashSet<Term>,
    /// What a model of a step must give values to.
    wanted: Vec<Term>,
    /// Which stages the engine runs.
    stages: Settings,
}

impl<'a> Generator<'a> {
    pub fn new(context: &'a Rc<SmtContext>, task: &'a Task) -> Generator<'a> {
        let system = &task.system;
        Generator {
            terms: system.terms.clone(),
            lemmas: Vec::new(),
            context,
            system,
            survey: Survey::of(task),
            ranges: task.shared(),
            states: system.states.iter().map(|state| state.var).collect(),
            wanted: Assignment::leaves(system),
            stages: Settings::default(),
        }
    }

    fn run(&mut self, link: &Arc<dyn Link>) -> SmtResult<()> {
        let system = self.system;
        let of_sort = |is_wanted: fn(Sort) -> bool| -> Vec<Term> {
            let states = system.states.iter().map(|state| state.var);
            states.filter(|&var| is_wanted(system.terms.sort(var))).collect()
        };
        let machines = of_sort(|sort| matches!(sort, Sort::Enum(_)));
        // Templates read better than an orbit, but take long on doubles or many variables.
        let is_plain = Profile::of(&self.terms, system.roots()) == Profile::Linear
            && system.states.len() <= FEW_STATES;
        if !is_plain {
            self.publish_orbit(link)?;
        }
        if !machines.is_empty() {
            self.publish_templates(link, Scope::Ranges)?;
        }
        self.publish_templates(link, Scope::Global)?;
        // An orbit is slow to check, and is mostly needed where clocks drift.
        let is_timed = !of_sort(|sort| sort == Sort::Real).is_empty();
        if is_plain && is_timed {
            self.publish_orbit(link)?;
        }
        // The states of many machines multiply, so each is first looked at alone.
        let is_concurrent = machines.len() > FEW_MACHINES;
        if is_concurrent {
            self.publish_templates(link, Scope::Conditional)?;
        }
        let phases =
            [Split::ByParameters, Split::ByTests].map(|by| phases::tests(self, &machines, by));
        let mut control = [machines, of_sort(|sort| sort == Sort::Bool)].concat();
        if !self.publish_polyhedra(link, &control)? && !control.is_empty() {
            control.clear();
            self.publish_polyhedra(link, &control)?;
        }
        for tests in phases.into_iter().filter(|tests| !tests.is_empty()) {
            self.publish_polyhedra(link, &[&control[..], &tests].concat())?;
        }
        if is_plain && !is_timed {
            self.publish_orbit(link)?;
        }
        let counters = self.small_counters()?;
        if !counters.is_empty() {
            self.publish_polyhedra(link, &[control, counters].concat())?;
        }
        if is_concurrent { Ok(()) } else { self.publish_templates(link, Scope::Conditional) }
    }

    /// Guesses that a restriction of the start lasts, as one on parameters does, or at least that
    /// it holds whenever a machine is in its first state.
    fn publish_facts_of_the_start(&mut self, link: &Arc<dyn Link>) -> SmtResult<()> {
        let (system, terms) = (self.system, &mut self.terms);
        let is_about_states =
            |terms: &Terms, fact| terms.vars_of([fact]).iter().all(|var| self.states.contains(var));
        let mut facts: Vec<Term> =
            system.initial.iter().flat_map(|&fact| terms.flatten(Op::And, fact)).collect();
        facts.retain(|&fact| is_about_states(terms, fact));
        if facts.is_empty() || !self.stages.get(&TEMPLATES) {
            return Ok(());
        }
        let mut whole = initial_conditions(system, terms);
        whole.retain(|&fact| is_about_states(terms, fact));
        let whole = terms.all(whole);
        for state in &system.states {
            if let (Sort::Enum(_), Some(first)) = (terms.sort(state.var), state.init) {
                let is_first = terms.eq(state.var, first);
                facts.push(terms.implies(is_first, whole));
            }
        }
        self.publish(link, facts)
    }

    fn publish_templates(&mut self, link: &Arc<dyn Link>, scope: Scope) -> SmtResult<()> {
        if !self.stages.get(&TEMPLATES) {
            return Ok(());
        }
        let guesses = match scope {
            Scope::Ranges => self.guess_ranges()?,
            _ => templates::guess(self, scope)?,
        };
        guesses.map_or(Ok(()), |guesses| self.publish(link, guesses))
    }

    /// A lane that has lemmas of its own may find tighter ranges, so only the others take the
    /// first guesses that were made.
    fn guess_ranges(&mut self) -> SmtResult<Option<Vec<Term>>> {
        if let (Some(RangeGuesses(known)), true) = (self.ranges.get(), self.lemmas.is_empty()) {
            return Ok(self.terms.import(&known.terms, &known.roots));
        }
        let guesses = templates::guess(self, Scope::Ranges)?;
        if let Some(guesses) = &guesses {
            let roots = [&self.lemmas[..], guesses].concat();
            self.ranges.get_or_init(|| RangeGuesses(Lemmas { terms: self.terms.clone(), roots }));
        }
        Ok(guesses)
    }

    /// A long orbit is a burden to other lanes, so it is kept only if it ends the race.
    fn publish_orbit(&mut self, link: &Arc<dyn Link>) -> SmtResult<()> {
        if !self.stages.get(&ORBIT) {
            return Ok(());
        }
        let good = self.terms.not(self.system.properties[0].bad);
        for states in orbit::guesses(self)? {
            let guess = self.terms.and(states, good);
            self.publish(link, vec![guess])?;
        }
        Ok(())
    }

    /// Gives whether the locations were few enough.
    fn publish_polyhedra(&mut self, link: &Arc<dyn Link>, control: &[Term]) -> SmtResult<bool> {
        if !self.stages.get(&POLYHEDRA) {
            return Ok(true);
        }
        let Some(guesses) = locations::guess(self, control)? else { return Ok(false) };
        self.publish(link, guesses).map(|()| true)
    }

    /// Guesses an interval for each number, and keeps those that can be proved.
    pub fn find_ranges(&mut self) -> SmtResult<()> {
        let guesses = self.guess_ranges()?;
        self.keep(guesses.unwrap_or_default()).map(drop)
    }

    /// Keeps that a Boolean has its initial value for ever, as many flags for presence do.
    pub fn find_constant_booleans(&mut self) -> SmtResult<()> {
        let states = self.system.states.iter();
        let guesses = states.filter_map(|state| match state.init? {
            Term::TRUE => Some(state.var),
            Term::FALSE => Some(self.terms.not(state.var)),
            _ => None,
        });
        let guesses = guesses.collect();
        self.keep(guesses).map(drop)
    }

    /// Gives the new lemmas.
    fn keep(&mut self, mut guesses: Vec<Term>) -> SmtResult<Vec<Term>> {
        let known: FxHashSet<Term> = self.lemmas.iter().copied().chain([Term::TRUE]).collect();
        guesses.retain(|guess| !known.contains(guess));
        let offered = guesses.len();
        let proved =
            inductive_subset(self.context, self.system, &mut self.terms, &self.lemmas, guesses)?;
        tracing::debug!(offered, proved = proved.len(), "invariants");
        proved.iter().for_each(|&lemma| tracing::trace!(invariant = self.terms.show(lemma)));
        self.lemmas.extend(&proved);
        Ok(proved)
    }

    /// Shares what can be proved, and reports the property if that makes it inductive.
    fn publish(&mut self, link: &Arc<dyn Link>, guesses: Vec<Term>) -> SmtResult<()> {
        let roots = self.keep(guesses)?;
        link.progress(Progress { depth: 1, lemmas: self.lemmas.len() });
        let good = vec![self.terms.not(self.system.properties[0].bad)];
        if !inductive_subset(self.context, self.system, &mut self.terms, &self.lemmas, good)?
            .is_empty()
        {
            let proof = certificate(
                self.context,
                self.system,
                self.terms.clone(),
                self.lemmas.clone(),
                &[],
                1,
            )?;
            link.report(&[0], Verdict::Holds(proof));
        } else if !roots.is_empty() {
            link.share(Lemmas { terms: self.terms.clone(), roots });
        }
        Ok(())
    }

    /// A solver for the initial states, and one for a step from a state that meets the lemmas.
    fn solvers(&self) -> (SmtSolver, SmtSolver) {
        let profile = Profile::of(&self.terms, self.system.roots());
        let mut step = SmtUnrolling::anywhere(self.context, self.system, profile);
        step.extend();
        self.lemmas.iter().for_each(|&lemma| step.solver.assert_term(&self.terms, lemma, 0));
        (SmtUnrolling::from_start(self.context, self.system, profile).solver, step.solver)
    }

    /// The survey's families, without their inputs. Counters that nothing compares can still move
    /// in step, so all that are no modes form one family if there are at most `most` of them.
    fn state_families(&self, most: usize) -> Vec<Vec<Term>> {
        let mut families = self.survey.families.clone();
        families.iter_mut().for_each(|family| family.retain(|var| self.states.contains(var)));
        families.retain(|family| !family.is_empty());
        let is_quantity = |family: &Vec<Term>| !self.survey.modes.contains(&family[0]);
        if (1..=most).contains(&families.iter().filter(|f| is_quantity(f)).map(Vec::len).sum()) {
            let merged = families.extract_if(.., |family| is_quantity(family)).flatten().collect();
            families.push(merged);
        }
        families
    }

    /// One step in any state that meets the lemmas.
    pub fn any_step(&self) -> SmtSolver {
        let profile = Profile::of(&self.terms, self.system.roots());
        let mut solver = SmtUnrolling::anywhere(self.context, self.system, profile).solver;
        self.lemmas.iter().for_each(|&lemma| solver.assert_term(&self.terms, lemma, 0));
        solver
    }

    /// The numbers that name modes or are proved to have only a few values.
    fn small_counters(&mut self) -> SmtResult<Vec<Term>> {
        let (mut solver, mut counters) = (self.any_step(), Vec::new());
        for var in self.system.states.iter().map(|state| state.var) {
            let sort = self.terms.sort(var);
            if (sort == Sort::Int || self.survey.modes.contains(&var))
                && range(&mut solver, &mut self.terms, var, FEW_VALUES)?
                    .is_some_and(|(low, high)| low < high)
            {
                counters.push(var);
            }
        }
        Ok(counters)
    }
}

/// The least whole bounds on a number in the solver's step 0, if they are less than `span` apart.
pub fn range(
    solver: &mut SmtSolver,
    terms: &mut Terms,
    var: Term,
    span: u32,
) -> SmtResult<Option<(Integer, Integer)>> {
    solver.encode(terms, var, 0);
    if !solver.check(&[])? {
        return Ok(Some((Integer::ZERO, Integer::ZERO)));
    }
    let inside = solver.value(terms, var, 0)?.to_rational().unwrap_or_default().floor();
    let mut reaches = [0; 2];
    for (reach, sign) in reaches.iter_mut().zip([-1, 1]) {
        let mut goes_beyond = |distance: u32| {
            let limit = Linear {
                parts: Vec::new(),
                constant: (&inside + Integer::from(i64::from(distance) * sign)).into(),
            };
            let limit = limit.to_term(terms, terms.sort(var));
            let beyond = if sign < 0 { terms.lt(var, limit) } else { terms.lt(limit, var) };
            let beyond = solver.assumption(terms, beyond, 0);
            solver.check(&[beyond])
        };
        if goes_beyond(span)? {
            return Ok(None);
        }
        let mut enough = span;
        while *reach < enough {
            let middle = (*reach + enough) / 2;
            (*reach, enough) =
                if goes_beyond(middle)? { (middle + 1, enough) } else { (*reach, middle) };
        }
    }
    Ok((reaches[0] + reaches[1] < span).then(|| (&inside - reaches[0], &inside + reaches[1])))
}
