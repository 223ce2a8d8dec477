//! A model together with what is asked of it.

use std::mem::take;

use deferent_core::property::{Claim, Compiled, Compiler, Statement};
use deferent_core::{
    Abstraction, ComponentId, Constraint, DeclaredProperty, Diagnostic, Diagnostics, Justice,
    Place, Property, PropertyKind, SignalId, Source, System, Term,
};
use rustc_hash::FxHashSet;

use crate::exit::Failure;

/// What the user asks, before it meets the model.
#[derive(Clone, Debug, Default)]
pub(crate) struct Questions {
    pub statements: Vec<Statement>,
    /// Whether every run-time fault is a goal, and not just those that bear on the properties.
    pub all_faults: bool,
    /// If not empty, the names of the only goals.
    pub only: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GoalKind {
    Invariant,
    Fault,
    /// It holds if its property fails.
    Reach,
    Liveness,
}

impl GoalKind {
    pub fn name(self) -> &'static str {
        match self {
            GoalKind::Invariant => "invariant",
            GoalKind::Fault => "fault",
            GoalKind::Reach => "reach",
            GoalKind::Liveness => "liveness",
        }
    }
}

/// A position in the system's `properties` or `justice`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    Safety(usize),
    Liveness(usize),
}

/// One thing to decide.
#[derive(Clone, Debug)]
pub(crate) struct Goal {
    pub name: String,
    pub kind: GoalKind,
    pub place: Option<Place>,
    pub target: Target,
    /// What a statement compiled to; the model's own properties have none.
    pub compiled: Option<Compiled>,
    /// A fault that bears on the properties. It is reported unless it is proved absent.
    pub is_aside: bool,
    /// Its position among the model's own properties of its kind.
    pub in_model: Option<usize>,
}

impl Goal {
    pub fn reads(&self) -> &[SignalId] {
        self.compiled.as_ref().map_or(&[], |compiled| &compiled.reads)
    }
}

/// A system whose `properties` and `justice` are exactly the targets of the goals.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub system: System,
    /// Those of the command line first, in order.
    pub goals: Vec<Goal>,
    /// Whether the check is of the model as a whole: all its faults, states and transitions.
    pub is_whole_model: bool,
    /// How many of the system's constraints are the model's; the user's follow.
    model_constraints: usize,
}

impl Problem {
    pub fn new(mut system: System, questions: &Questions) -> Result<Problem, Failure> {
        let (own, justice) = (take(&mut system.properties), take(&mut system.justice));
        let mut statements = questions.statements.clone();
        for declared in &system.declared {
            statements.push(parse_declared(declared)?);
        }
        let compiled = compile(&mut system, &statements)?;
        let mut problem = Problem {
            model_constraints: system.constraints.len(),
            system,
            goals: Vec::new(),
            is_whole_model: questions.all_faults && questions.only.is_empty(),
        };
        let mut filter = Filter::new(&questions.only);
        for (statement, compiled) in statements.iter().zip(compiled) {
            if matches!(compiled.claim, Claim::Assumption(_)) || filter.keeps(&statement.name, None)
            {
                problem.add_statement(statement, compiled);
            }
        }
        let other_faults = problem.add_own(own, justice, questions, &mut filter);
        filter.check_all_found()?;
        problem.add_faults_in_cone(other_faults);
        if !statements.is_empty() {
            problem.system.finish().map_err(|error| Failure::internal(error.message))?;
        }
        problem.refuse_unmodelled()?;
        Ok(problem)
    }

    /// The user's assumptions.
    pub fn assumptions(&self) -> &[Constraint] {
        &self.system.constraints[self.model_constraints..]
    }

    /// The terms whose cone decides the goal.
    pub fn roots(&self, goal: &Goal) -> Vec<Term> {
        match goal.target {
            Target::Safety(position) => vec![self.system.properties[position].bad],
            Target::Liveness(position) => {
                [&self.system.justice[position].recurring[..], &self.system.fairness].concat()
            }
        }
    }

    fn add_statement(&mut self, statement: &Statement, compiled: Compiled) {
        let (name, place) = (statement.name.clone(), statement.place.clone());
        let (kind, bad) = match compiled.claim {
            Claim::Assumption(term) => return self.system.add_constraint(name, term),
            Claim::Invariant(holds) => (GoalKind::Invariant, self.system.terms.not(holds)),
            Claim::Reach(wanted) => (GoalKind::Reach, wanted),
            Claim::NotForever(term) => {
                let goal = self.add_justice(Justice { name, recurring: vec![term] });
                (goal.place, goal.compiled) = (place, Some(compiled));
                return;
            }
        };
        let mut property = Property::new(name, PropertyKind::Invariant, bad);
        property.place = place;
        let goal = self.add_property(property);
        (goal.kind, goal.compiled) = (kind, Some(compiled));
    }

    fn add_property(&mut self, property: Property) -> &mut Goal {
        let is_fault = property.kind == PropertyKind::Fault;
        let goal = Goal {
            name: property.name.clone(),
            kind: if is_fault { GoalKind::Fault } else { GoalKind::Invariant },
            place: property.place.clone(),
            target: Target::Safety(self.system.properties.len()),
            compiled: None,
            is_aside: false,
            in_model: None,
        };
        self.system.properties.push(property);
        self.goals.push_mut(goal)
    }

    fn add_justice(&mut self, justice: Justice) -> &mut Goal {
        let goal = Goal {
            name: justice.name.clone(),
            kind: GoalKind::Liveness,
            place: None,
            target: Target::Liveness(self.system.justice.len()),
            compiled: None,
            is_aside: false,
            in_model: None,
        };
        self.system.justice.push(justice);
        self.goals.push_mut(goal)
    }

    /// Adds the model's own properties, and gives the faults that were not asked for.
    fn add_own(
        &mut self,
        properties: Vec<Property>,
        justice: Vec<Justice>,
        questions: &Questions,
        filter: &mut Filter<'_>,
    ) -> Vec<Property> {
        let mut other_faults = Vec::new();
        for (position, property) in properties.into_iter().enumerate() {
            let is_fault = property.kind == PropertyKind::Fault;
            let is_asked = !is_fault || questions.all_faults || !questions.only.is_empty();
            if is_asked && filter.keeps(&property.name, Some(('b', position))) {
                self.add_property(property).in_model = Some(position);
            } else if is_fault {
                other_faults.push(property);
            }
        }
        for (position, justice) in justice.into_iter().enumerate() {
            if filter.keeps(&justice.name, Some(('j', position))) {
                self.add_justice(justice).in_model = Some(position);
            }
        }
        other_faults
    }

    fn add_faults_in_cone(&mut self, mut faults: Vec<Property>) {
        if faults.is_empty() || self.goals.iter().all(|goal| goal.kind == GoalKind::Fault) {
            return;
        }
        let system = &self.system;
        let reads: Vec<SignalId> = self.goals.iter().flat_map(Goal::reads).copied().collect();
        let owners = components_behind(system, &reads, self.asked_roots());
        faults.retain(|fault| {
            let is_inside = system.lineage(fault.owner).any(|owner| owners.contains(&owner));
            (is_inside || fault.owner.is_none() || system.links.is_empty())
                && abstractions_in_cone(system, [fault.bad]).iter().all(|found| found.permitted)
        });
        faults.into_iter().for_each(|fault| self.add_property(fault).is_aside = true);
    }

    fn asked_roots(&self) -> Vec<Term> {
        self.goals.iter().flat_map(|goal| self.roots(goal)).collect()
    }

    /// What is not modelled may lie outside the cone, unless the whole model is to be vouched for.
    fn refuse_unmodelled(&mut self) -> Result<(), Diagnostics> {
        let only_faults = self.goals.iter().all(|goal| goal.kind == GoalKind::Fault);
        match self.is_whole_model && only_faults {
            true => refuse(self.system.abstractions.iter().collect())?,
            false => refuse(abstractions_in_cone(&self.system, self.asked_roots()))?,
        }
        for abstraction in &self.system.abstractions {
            let Diagnostic { message, place, .. } = &abstraction.what;
            let what = Diagnostic::at(place.clone(), message);
            self.system.notes.push(match abstraction.permitted {
                true => format!("{what}; its outputs are free"),
                false => format!("{what}; it lies outside the cone of the properties"),
            });
        }
        Ok(())
    }
}

/// The components that own what feeds `signals`, or a state in the cone of `roots`.
pub(crate) fn components_behind(
    system: &System,
    signals: &[SignalId],
    roots: Vec<Term>,
) -> FxHashSet<ComponentId> {
    let cone = system.cone(roots);
    let states = system.states.iter().filter(|state| cone.binary_search(&state.var).is_ok());
    let signals = system.upstream(signals, |_| true).into_iter();
    let owners =
        signals.map(|id| system.signals[id.0].owner).chain(states.map(|state| state.owner));
    owners.flatten().collect()
}

/// What is not modelled and can influence `roots` or the system's restrictions.
pub(crate) fn abstractions_in_cone(
    system: &System,
    roots: impl IntoIterator<Item = Term>,
) -> Vec<&Abstraction> {
    if system.abstractions.is_empty() {
        return Vec::new();
    }
    let cone = system.cone(roots.into_iter().chain(system.restrictions()));
    let is_inside = |input: &Term| cone.binary_search(input).is_ok();
    system.abstractions.iter().filter(|found| found.inputs.iter().any(is_inside)).collect()
}

/// Fails with all of `abstractions` that the user has not permitted.
pub(crate) fn refuse(abstractions: Vec<&Abstraction>) -> Result<(), Diagnostics> {
    let refused = abstractions.into_iter().filter(|abstraction| !abstraction.permitted);
    let mut refused: Vec<Diagnostic> = refused.map(|found| found.what.clone()).collect();
    let Some(last) = refused.last_mut() else { return Ok(()) };
    last.notes.push("with --abstract-unknown, what cannot be modelled gives any output".to_owned());
    Err(Diagnostics(refused))
}

fn parse_declared(declared: &DeclaredProperty) -> Result<Statement, Diagnostic> {
    let origin = declared.place.as_ref().map_or(String::new(), |place| format!("{place}: "));
    let label = format!("{origin}property `{}`", declared.name);
    let mut statement = Statement::parse(Source::new(label, &declared.text))?;
    (statement.name, statement.place) = (declared.name.clone(), declared.place.clone());
    Ok(statement)
}

/// Compiles every statement, so that all mistakes are listed at once.
fn compile(system: &mut System, statements: &[Statement]) -> Result<Vec<Compiled>, Diagnostics> {
    if statements.is_empty() {
        return Ok(Vec::new());
    }
    let mut compiler = Compiler::new(system);
    let (mut compiled, mut errors) = (Vec::new(), Vec::new());
    for statement in statements {
        match compiler.compile(statement) {
            Ok(one) => compiled.push(one),
            Err(error) => errors.push(error),
        }
    }
    if errors.is_empty() { Ok(compiled) } else { Err(Diagnostics(errors)) }
}

/// Applies `--only`, and notices a name that matches nothing.
struct Filter<'a> {
    only: &'a [String],
    seen: Vec<String>,
}

impl<'a> Filter<'a> {
    fn new(only: &'a [String]) -> Filter<'a> {
        Filter { only, seen: Vec::new() }
    }

    fn keeps(&mut self, name: &str, position: Option<(char, usize)>) -> bool {
        if self.only.is_empty() {
            return true;
        }
        let first = self.seen.len();
        self.seen.push(name.to_owned());
        self.seen.extend(position.map(|(letter, position)| format!("{letter}{position}")));
        self.seen[first..].iter().any(|name| self.only.contains(name))
    }

    fn check_all_found(&self) -> Result<(), Diagnostic> {
        let Some(wrong) = self.only.iter().find(|name| !self.seen.contains(name)) else {
            return Ok(());
        };
        let error = Diagnostic::new(format!("there is no property named `{wrong}`"));
        Err(error.suggesting(wrong, &self.seen))
    }
}
