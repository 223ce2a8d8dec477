//! Compiles the questions into a model's system, and picks the goals.

use std::mem::take;
use std::sync::Arc;

use deferent_core::property::{Claim, Compiled, Compiler, Statement};
use deferent_core::{
    DeclaredProperty, Diagnostic, Diagnostics, Justice, Property, PropertyKind, SignalId, Source,
    System, Term,
};

use super::cone::{Influence, abstractions_in_cone, refuse, roots, signals_of};
use super::{Goal, GoalKind, Model, Parsed, Problem, Questions, Target};
use crate::error::Error;

pub(super) fn problem(model: Model, questions: Parsed) -> Result<Problem, Error> {
    let Model { mut system, origin } = model;
    let (own, justice) = (take(&mut system.properties), take(&mut system.justice));
    let model_properties = own.len() + justice.len();
    let mut statements = questions.statements.clone();
    for declared in &system.declared {
        statements.push(parse_declared(declared)?);
    }
    let compiled = compile(&mut system, &statements)?;
    let model_constraints = system.constraints.len();
    let is_whole_model = questions.all_faults && questions.only.is_empty();
    let mut draft = Draft { system, goals: Vec::new(), is_whole_model };
    let mut filter = Filter::new(&questions.only);
    for (statement, compiled) in statements.iter().zip(compiled) {
        if matches!(compiled.claim, Claim::Assumption(_)) || filter.keeps(&statement.name, None) {
            draft.add_statement(statement, compiled);
        }
    }
    let other_faults = draft.add_own(own, justice, &questions, &mut filter);
    filter.check_all_found()?;
    draft.add_faults_aside(other_faults);
    if !statements.is_empty() {
        draft.system.finish().map_err(|error| Error::internal(error.message))?;
    }
    draft.refuse_unmodelled()?;
    Ok(Problem {
        system: Arc::new(draft.system),
        goals: draft.goals.into(),
        is_whole_model,
        model_constraints,
        model_properties,
        origin,
        questions: Questions::default(),
        parsed: Arc::new(questions),
    })
}

/// A problem whose goals are being added.
struct Draft {
    system: System,
    goals: Vec<Goal>,
    is_whole_model: bool,
}

impl Draft {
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
        questions: &Parsed,
        filter: &mut Filter<'_>,
    ) -> Vec<Property> {
        let mut other_faults = Vec::new();
        for (position, property) in properties.into_iter().enumerate() {
            let is_fault = property.kind == PropertyKind::Fault;
            let is_asked = !is_fault || questions.all_faults || !questions.only.is_empty();
            if is_asked && filter.keeps(&property.name, Some(('b', position))) {
                let goal = self.add_property(property);
                goal.in_model = Some(position);
                if questions.covers && !is_fault {
                    goal.kind = GoalKind::Reach;
                }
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

    /// Adds the faults that can influence a property, and the bounds that can influence any goal.
    fn add_faults_aside(&mut self, mut faults: Vec<Property>) {
        if faults.is_empty() {
            return;
        }
        let system = &self.system;
        let mut reads: Vec<SignalId> = self.goals.iter().flat_map(Goal::reads).copied().collect();
        let has_properties = self.goals.iter().any(|goal| goal.kind != GoalKind::Fault);
        let for_faults = Influence::on(system, &reads, self.asked_roots());
        reads.extend(system.properties.iter().filter_map(|p| signals_of(system, p)).flatten());
        let for_bounds = Influence::with_restrictions(system, &reads, self.asked_roots());
        faults.retain(|fault| {
            if fault.raised_by.is_some() {
                return for_bounds.includes(fault);
            }
            has_properties
                && for_faults.includes(fault)
                && abstractions_in_cone(system, [fault.bad]).iter().all(|found| found.permitted)
        });
        faults.into_iter().for_each(|fault| self.add_property(fault).is_aside = true);
    }

    fn asked_roots(&self) -> Vec<Term> {
        let asked = self.goals.iter().filter(|goal| !goal.is_aside);
        asked.flat_map(|goal| roots(&self.system, goal.target)).collect()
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
