//! Compiles the questions into a model's system, and picks the goals.

use std::mem::take;
use std::sync::Arc;

use deferent_core::property::{Claim, Compiled, Compiler, Statement};
use deferent_core::{
    DeclaredProperty, Diagnostic, Diagnostics, Justice, Property, PropertyKind, SignalId, Sort,
    Source, System, Term,
};

use super::cone::{Influence, abstractions_in_cone, refuse, roots, signals_of};
use super::contracts::{self, Clause, Contracted};
use super::names::{Filter, check_verifiers};
use super::{Goal, GoalKind, Model, Parsed, Problem, Questions, Role, Target, cuts};
use crate::error::Error;

pub(super) fn problem(model: Model, questions: Parsed) -> Result<Problem, Error> {
    let Model { mut system, origin } = model;
    let (own, justice) = (take(&mut system.properties), take(&mut system.justice));
    let model_properties = own.len() + justice.len();
    let statements = statements(&mut system, &questions)?;
    let compiled = compile(&mut system, &statements)?;
    let (own_contract, mut contracts) = contracts(&mut system, &questions)?;
    let model_constraints = system.constraints.len();
    let is_whole_model = questions.all_faults && questions.only.is_empty();
    let mut draft = Draft { system, goals: Vec::new(), is_whole_model };
    let mut filter = Filter::new(&questions.only);
    for (statement, compiled) in statements.iter().zip(compiled) {
        // A proof may rest on a lemma, so `--only` keeps them all.
        if statement.is_assumption() || filter.keeps(&statement.name, None) || statement.is_lemma {
            draft.add_statement(statement, compiled);
        }
    }
    if let Some(contracted) = &own_contract {
        draft.add_own_contract(contracted, &mut filter);
    }
    for (position, contracted) in contracts.iter_mut().enumerate() {
        draft.add_contract(position, contracted, &mut filter);
    }
    if draft.system.component.is_none() {
        let stated = statements.iter().filter(|statement| !statement.is_assumption());
        let names = stated.map(|statement| statement.name.as_str());
        let names =
            names.chain(own.iter().map(|p| &*p.name)).chain(justice.iter().map(|j| &*j.name));
        let clauses = draft.goals.iter().flat_map(|goal| goal.clause.iter().chain([&goal.name]));
        check_verifiers(&questions, names.chain(clauses.map(String::as_str)))?;
    }
    let other_faults = draft.add_own(own, justice, &questions, &mut filter);
    filter.check_all_found()?;
    draft.add_faults_aside(other_faults);
    if !statements.is_empty() || !questions.contracts.is_empty() {
        draft.system.finish().map_err(|error| Error::internal(error.message))?;
    }
    draft.refuse_unmodelled()?;
    Ok(Problem {
        system: Arc::new(draft.system),
        goals: draft.goals.into(),
        is_whole_model,
        model_constraints,
        model_properties,
        contracts: contracts.into(),
        own_contract,
        origin,
        questions: Questions::default(),
        parsed: Arc::new(questions),
    })
}

/// Those that were given and those that the model carries, as far as they apply to the system.
fn statements(system: &mut System, questions: &Parsed) -> Result<Vec<Statement>, Diagnostic> {
    let mut statements = questions.statements.clone();
    for declared in &system.declared {
        statements.push(parse_declared(declared)?);
    }
    if questions.for_contract.is_some() {
        statements.retain(Statement::is_assumption);
    }
    cuts::leave_out_the_rest(system, &mut statements, questions.for_contract.is_some());
    Ok(statements)
}

/// The contract of the component that is checked alone, and those of the others.
fn contracts(
    system: &mut System,
    questions: &Parsed,
) -> Result<(Option<Contracted>, Vec<Contracted>), Diagnostics> {
    if questions.for_contract.is_some_and(|whole| whole.has_arithmetic) {
        system.add_input("@integer", Sort::Int);
    }
    if questions.for_contract.is_some() && system.timeline.is_some() {
        // The guards want an event in each step, but in the whole model it may be another part's.
        system.guards.clear();
    }
    let alone = system.component.clone();
    let is_own = |path: &str| alone.as_deref() == Some(path);
    let is_wanted = |path: &str| questions.for_contract.is_none() || is_own(path);
    let mut all = contracts::compile(system, &questions.contracts, is_wanted)?;
    let own = all.extract_if(.., |contracted| is_own(&contracted.path)).next();
    if !all.is_empty() && system.timeline.as_ref().is_some_and(|timeline| timeline.flow.is_some()) {
        let message = "contracts on differential equations need `--step`";
        return Err(Diagnostic::at(all[0].guarantees[0].statement.place.clone(), message).into());
    }
    Ok((own, all))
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
        if statement.is_lemma {
            goal.role = Role::Lemma;
        }
    }

    /// Alone, a component's assumptions are taken for granted.
    fn add_own_contract(&mut self, contracted: &Contracted, filter: &mut Filter<'_>) {
        for clause in &contracted.assumptions {
            self.system.add_constraint(clause.statement.name.clone(), clause.holds);
        }
        for clause in &contracted.guarantees {
            if filter.keeps_clause(contracted, clause) {
                self.add_clause(contracted, clause, Term::TRUE);
            }
        }
    }

    /// A proof may rest on any contract, so `--only` keeps them all.
    fn add_contract(
        &mut self,
        position: usize,
        contracted: &mut Contracted,
        filter: &mut Filter<'_>,
    ) {
        contracted.watch_assumptions(&mut self.system);
        contracted.clauses().for_each(|clause| _ = filter.keeps_clause(contracted, clause));
        let assumed = contracted.assumptions.iter().map(|clause| clause.holds);
        let is_bound = self.system.terms.all(assumed.chain([contracted.was_respected]));
        for clause in &contracted.guarantees {
            self.add_clause(contracted, clause, is_bound).role = Role::Guarantee(position);
        }
        for clause in &contracted.assumptions {
            self.add_clause(contracted, clause, Term::TRUE).role = Role::Assumption(position);
        }
    }

    /// Adds the goal that the clause holds wherever `premise` does.
    fn add_clause(&mut self, contracted: &Contracted, clause: &Clause, premise: Term) -> &mut Goal {
        let fails = self.system.terms.not(clause.holds);
        let bad = self.system.terms.and(premise, fails);
        let mut property = Property::new(contracted.name_of(clause), PropertyKind::Invariant, bad);
        property.place.clone_from(&clause.statement.place);
        let goal = self.add_property(property);
        goal.clause = Some(clause.statement.name.clone());
        goal.compiled = Some(clause.compiled.clone());
        goal
    }

    fn add_property(&mut self, property: Property) -> &mut Goal {
        let is_fault = property.kind == PropertyKind::Fault;
        let goal = Goal {
            name: property.name.clone(),
            kind: if is_fault { GoalKind::Fault } else { GoalKind::Invariant },
            place: property.place.clone(),
            target: Target::Safety(self.system.properties.len()),
            role: Role::Plain,
            clause: None,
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
            role: Role::Plain,
            clause: None,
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
