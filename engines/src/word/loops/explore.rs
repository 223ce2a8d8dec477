//! Finds the locations and modes of a system, by asking the solver for a step that none covers.

use std::rc::Rc;

use deferent_core::{Op, Rational, Sort, State, System, Term, Terms, Value};
use deferent_solvers::smt::{Halt, Profile, SmtContext, SmtResult, SmtSolver, initial_conditions};
use rustc_hash::{FxHashMap, FxHashSet};

use super::affine::Interval;
use super::mode::Mode;
use crate::word::common::assignment::Assignment;
use crate::word::common::implicant::implicant;

const MAX_LOCATIONS: usize = 32;

/// What the steps of a mode do.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Purpose {
    Start,
    PlannedStep,
    Fail,
}

/// A system seen as a piecewise affine one: all its steps from a region lie in the known modes.
pub struct Explorer<'a> {
    system: &'a System,
    pub terms: Terms,
    solver: SmtSolver,
    /// The loop's variables.
    pub variables: Vec<Term>,
    /// Their updates, each with a variable that stands for its result.
    updates: Vec<(&'a State, Term)>,
    /// The state variables whose values make a location. Any other that is no real is free.
    discrete: Vec<&'a State>,
    /// For each location, the constants that those variables have.
    locations: Vec<Vec<Term>>,
    pub modes: Vec<Mode>,
    max_modes: usize,
    /// For each purpose, the condition that a step lies in no known mode.
    is_uncovered: FxHashMap<Purpose, Term>,
}

impl<'a> Explorer<'a> {
    /// Finds the modes of the initial states.
    pub fn new(
        context: &Rc<SmtContext>,
        system: &'a System,
        variables: &[Term],
        discrete: Vec<&'a State>,
        max_modes: usize,
    ) -> SmtResult<Explorer<'a>> {
        let mut terms = system.terms.clone();
        let mut solver = SmtSolver::new(context, Profile::of(&terms, system.roots()));
        system
            .constraints
            .iter()
            .for_each(|constraint| solver.assert_term(&terms, constraint.term, 0));
        system.roots().for_each(|root| _ = solver.encode(&terms, root, 0));
        let states = system.states.iter().filter(|state| variables.contains(&state.var));
        let updates: Vec<_> = states.map(|state| (state, terms.var("@next", Sort::Real))).collect();
        let mut explorer = Explorer {
            system,
            terms,
            solver,
            variables: updates.iter().map(|update| update.0.var).collect(),
            updates,
            discrete,
            locations: Vec::new(),
            modes: Vec::new(),
            max_modes,
            is_uncovered: FxHashMap::default(),
        };
        while explorer.find_mode(Purpose::Start, None, Term::TRUE)? {}
        Ok(explorer)
    }

    pub fn location_count(&self) -> usize {
        self.locations.len()
    }

    /// The condition that the system is in this location.
    pub fn is_in(&mut self, location: usize) -> Term {
        let pairs = self.discrete.iter().zip(&self.locations[location]);
        let equations: Vec<Term> =
            pairs.map(|(state, &value)| self.terms.eq(state.var, value)).collect();
        self.terms.all(equations)
    }

    /// Finds every mode that has a step from `region`, in every location that those reach.
    pub fn cover(&mut self, region: &[Interval]) -> SmtResult<()> {
        let mut is_inside = Term::TRUE;
        for (&var, range) in self.variables.iter().zip(region) {
            let [low, high] = [range.low, range.high]
                .map(|end| self.terms.real(Rational::try_from(end).unwrap_or_default()));
            let bounds = [is_inside, self.terms.le(low, var), self.terms.le(var, high)];
            is_inside = self.terms.all(bounds);
        }
        let mut location = 0;
        while location < self.locations.len() {
            for purpose in [Purpose::PlannedStep, Purpose::Fail] {
                while self.find_mode(purpose, Some(location), is_inside)? {}
            }
            location += 1;
        }
        Ok(())
    }

    /// Adds one more mode, and gives whether there was one.
    fn find_mode(
        &mut self,
        purpose: Purpose,
        source: Option<usize>,
        is_inside: Term,
    ) -> SmtResult<bool> {
        let system = self.system;
        let mut conditions = match purpose {
            Purpose::Start => initial_conditions(system, &mut self.terms),
            Purpose::PlannedStep => system.guards.clone(),
            Purpose::Fail => vec![system.properties[0].bad],
        };
        let is_here = source.map_or(Term::TRUE, |location| self.is_in(location));
        let is_uncovered = self.is_uncovered.get(&purpose).copied().unwrap_or(Term::TRUE);
        let wanted = conditions.iter().copied().chain([is_here, is_inside, is_uncovered]);
        let assumed: Vec<_> =
            wanted.map(|term| self.solver.assumption(&self.terms, term, 0)).collect();
        if !self.solver.check(&assumed)? {
            return Ok(false);
        }
        if self.modes.len() == self.max_modes {
            return Halt::gave_up(format!("the loop has more than {} modes", self.max_modes));
        }
        let mut model =
            Assignment::read(&mut self.solver, &self.terms, &Assignment::leaves(system), 0)?;
        conditions.extend(system.constraints.iter().map(|constraint| constraint.term));
        let mut target = None;
        if purpose != Purpose::Fail {
            let result =
                |state: &State| if purpose == Purpose::Start { state.var } else { state.next };
            target = Some(self.enter(&mut model, &mut conditions, result)?);
            for &(state, stand_in) in &self.updates {
                let value = model.value(&self.terms, result(state)).clone();
                model.set(stand_in, value);
                conditions.push(self.terms.eq(stand_in, result(state)));
            }
        }
        let literals = implicant(&mut self.terms, &mut model, &conditions, &FxHashSet::default());
        let (literals, next) = self.separate(self.with_location(source), literals);
        let is_covered = self.terms.all(literals.iter().copied().chain([is_here]));
        let is_uncovered = self.terms.ite(is_covered, Term::FALSE, is_uncovered);
        self.is_uncovered.insert(purpose, is_uncovered);
        self.modes.push(Mode::new(&self.terms, &self.variables, [source, target], literals, &next));
        Ok(true)
    }

    /// The location that `model` enters. The conditions for entering it are added.
    fn enter(
        &mut self,
        model: &mut Assignment,
        conditions: &mut Vec<Term>,
        result: impl Fn(&State) -> Term,
    ) -> SmtResult<usize> {
        let mut values = Vec::new();
        for &state in &self.discrete {
            let value: Value = model.value(&self.terms, result(state)).clone();
            let constant = *values.push_mut(self.terms.constant(value));
            conditions.push(self.terms.eq(result(state), constant));
        }
        if let Some(known) = self.locations.iter().position(|location| *location == values) {
            return Ok(known);
        }
        if self.locations.len() == MAX_LOCATIONS {
            return Halt::gave_up(format!(
                "the loop has more than {MAX_LOCATIONS} discrete states"
            ));
        }
        self.locations.push(values);
        Ok(self.locations.len() - 1)
    }

    fn with_location(&self, location: Option<usize>) -> FxHashMap<Term, Term> {
        let values = location.iter().flat_map(|&location| &self.locations[location]);
        self.discrete.iter().map(|state| state.var).zip(values.copied()).collect()
    }

    /// Fills in the `known` values, and takes the next value of each variable out of `literals`.
    fn separate(
        &mut self,
        mut known: FxHashMap<Term, Term>,
        literals: Vec<Term>,
    ) -> (Vec<Term>, Vec<Term>) {
        let mut literals = self.terms.substitute(&literals, &mut known);
        let mut next = Vec::new();
        for &(_, stand_in) in &self.updates {
            let terms = &self.terms;
            let defines = |&literal: &Term| {
                terms.op(literal) == Op::Eq && terms.args(literal).contains(&stand_in)
            };
            if let Some(position) = literals.iter().position(defines) {
                next.extend(
                    terms.args(literals.remove(position)).iter().find(|&&side| side != stand_in),
                );
            }
        }
        (literals, next)
    }
}
