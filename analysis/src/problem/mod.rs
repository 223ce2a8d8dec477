//! A model together with what is asked of it.

mod bounds;
mod build;
mod cone;
mod contracts;
mod cuts;
mod goal;
mod model;
mod names;
mod questions;

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use deferent_core::property::Requirement;
use deferent_core::{CaveatKind, Constraint, Property, Registry, System, Term, Writer};

use crate::error::Error;
pub(crate) use bounds::{Bound, Bounds};
pub(crate) use cone::{abstractions_in_cone, components_behind, refuse, signals_of};
pub(crate) use contracts::Contracted;
pub(crate) use cuts::describe_cut;
pub use goal::GoalKind;
pub(crate) use goal::{Goal, Role, Target};
pub use model::Model;
pub(crate) use model::Origin;
pub use questions::Questions;
pub(crate) use questions::{Parsed, parse_assumptions};

/// A model with its properties and assumptions compiled in. Clones share the system.
#[derive(Clone, Debug)]
pub struct Problem {
    /// Its `properties` and `justice` are exactly the targets of the goals.
    pub(crate) system: Arc<System>,
    /// Those that were stated come first, in order, and the faults aside come last.
    pub(crate) goals: Arc<[Goal]>,
    /// Whether the check is of the model as a whole: all its faults, states and transitions.
    pub(crate) is_whole_model: bool,
    /// How many of the system's constraints are the model's; the user's follow.
    pub(crate) model_constraints: usize,
    /// How many properties and justice properties the model itself has.
    pub(crate) model_properties: usize,
    /// The components with contracts, but for one that is checked alone.
    pub(crate) contracts: Arc<[Contracted]>,
    /// The contract of the component that is checked alone.
    own_contract: Option<Contracted>,
    pub(crate) origin: Option<Origin>,
    pub(crate) questions: Questions,
    parsed: Arc<Parsed>,
}

impl Problem {
    /// Asks whether the own properties of a system that was built in memory hold.
    pub fn from_system(system: System) -> Result<Problem, Error> {
        Model::from_system(system)?.ask(&Questions::default())
    }

    /// The model's system with the monitors of the properties. Evidence is about this system.
    pub fn system(&self) -> &System {
        &self.system
    }

    /// The user's assumptions.
    pub fn assumptions(&self) -> &[Constraint] {
        &self.system.constraints[self.model_constraints..]
    }

    /// The model's file, unless it was built in memory.
    pub fn path(&self) -> Option<&Path> {
        self.origin.as_ref().map(|origin| origin.path.as_path())
    }

    /// The name of the frontend that read the model.
    pub(crate) fn frontend(&self) -> Option<&str> {
        self.origin.as_ref().map(|origin| origin.frontend.as_str())
    }

    /// Whether the model is in the format that `writer` is for.
    pub(crate) fn is_native_to(&self, writer: &dyn Writer) -> bool {
        // A cut adds inputs, which that format's witnesses would not have room for.
        self.frontend().is_some_and(|name| writer.native_to() == Some(name)) && !self.has_cuts()
    }

    /// The files that it was made from: the model, its classes and imports, and the property file.
    pub fn files(&self) -> Vec<&Path> {
        let read = self.system.files.iter().chain(&self.parsed.file).map(|path| path.as_path());
        BTreeSet::from_iter(self.path().into_iter().chain(read)).into_iter().collect()
    }

    /// A model with no possible fault passes, but a circuit with no property is a mistake.
    pub(crate) fn require_goals(&self) -> Result<(), Error> {
        if self.goals.is_empty() && (self.system.numbers.is_none() || !self.is_whole_model) {
            return Err(Error::input("there is no property to check: give one with -p"));
        }
        Ok(())
    }

    /// The same questions, of the model as it is read from `origin`.
    pub(crate) fn reloaded(&self, registry: &Registry, origin: Origin) -> Result<Problem, Error> {
        let problem = Model::load(registry, origin)?.ask_parsed(Parsed::clone(&self.parsed))?;
        Ok(Problem { questions: self.questions.clone(), ..problem })
    }

    fn has_cuts(&self) -> bool {
        cuts::is_cut(&self.system) || !self.parsed.drives.is_empty()
    }

    /// The same questions of the model without `--free` and `--component`, if it can be read so.
    pub(crate) fn uncut(&self) -> Option<Problem> {
        let mut origin = self.origin.clone()?;
        (origin.options.free, origin.options.component) = (Vec::new(), None);
        self.reloaded(&origin.registry.clone(), origin).ok()
    }

    /// The question whether a component alone keeps its contract. Its goals are the guarantees
    /// and then its faults, and the assumptions are its last constraints.
    pub(crate) fn alone(&self, contract: usize) -> Result<Problem, Error> {
        let path = &self.contracts[contract].path;
        let mut origin =
            self.origin.clone().ok_or_else(|| Error::input("the model has no file"))?;
        origin.options.component = Some(path.clone());
        origin.options.free.retain(|name| cuts::is_within(name, path));
        let assumed = self.parsed.statements.iter().filter(|statement| statement.is_assumption());
        let parsed = Parsed {
            statements: assumed.cloned().collect(),
            contracts: self.parsed.contracts.clone(),
            drives: self.parsed.drives.clone(),
            all_faults: self.is_whole_model,
            for_contract: Some(questions::ForContract {
                has_arithmetic: self.system.has_arithmetic(),
            }),
            ..Parsed::default()
        };
        Model::load(&origin.registry.clone(), origin)?.ask_parsed(parsed)
    }

    /// The contract of a problem that [`Problem::alone`] has made.
    pub(crate) fn own_contract(&self) -> &Contracted {
        self.own_contract.as_ref().expect("the component was chosen for its contract")
    }

    pub(crate) fn requirements(&self) -> &[Requirement] {
        &self.parsed.requirements
    }

    /// The property of a safety goal.
    pub(crate) fn property(&self, goal: &Goal) -> Option<&Property> {
        match goal.target {
            Target::Safety(position) => Some(&self.system.properties[position]),
            Target::Liveness(_) => None,
        }
    }

    /// The terms whose cone decides the goal.
    pub(crate) fn roots(&self, goal: &Goal) -> Vec<Term> {
        cone::roots(&self.system, goal.target)
    }

    /// The system with just the properties that were asked for.
    pub(crate) fn asked_system(&self) -> System {
        let mut system = System::clone(&self.system);
        let aside = self.goals.iter().filter(|goal| goal.is_aside).count();
        system.properties.truncate(system.properties.len() - aside);
        system
    }
}

/// How the model's differential equations were replaced, if they were.
pub(crate) fn discretisation(system: &System) -> Option<String> {
    let all = system.caveats.iter().filter(|caveat| caveat.kind == CaveatKind::Discretised);
    let texts: Vec<&str> = all.map(|caveat| caveat.text.as_str()).collect();
    (!texts.is_empty()).then(|| texts.join("; "))
}
