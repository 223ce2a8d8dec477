//! The library of atomic actors. Each is an [`Interface`] and a function that fires it.

mod arithmetic;
mod arrays;
mod blocks;
mod channels;
mod checks;
mod clocks;
mod conversions;
mod cubic;
mod delays;
mod estimation;
mod events;
mod filters;
mod flow;
mod functions;
mod interface;
mod logic;
mod matrices;
mod memory;
mod multirate;
mod old_clock;
mod random;
mod scheduling;
mod selects;
mod sinks;
mod sources;
mod structured;
mod timers;
mod waves;

#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use interface::Interface;
pub(super) use interface::WidthRule;
use rustc_hash::FxHashMap;
pub(super) use scheduling::{Intake, Requests};

use super::run::Firing;
use super::token::Outcome;

/// A class of atomic actor. Unless its [`Interface`] says otherwise, it fires once all its inputs
/// are known, and moves one token on each channel.
///
/// Its methods are called several times while a model is read, also on placeholders to infer
/// types, so they must do nothing but act on the [`Firing`].
pub trait Actor: Send + Sync {
    fn interface(&self) -> Interface;

    /// [Keeps](Firing::keep) the state with which the actor starts, and to which a reset returns.
    fn initialize(&self, _firing: &mut Firing<'_, '_>) -> Outcome {
        Ok(())
    }

    /// Ptolemy's `fire` and `postfire` in one.
    fn fire(&self, firing: &mut Firing<'_, '_>) -> Outcome;
}

pub(super) struct ActorClass {
    pub interface: Interface,
    pub actor: Arc<dyn Actor>,
}

type Behaviour = fn(&mut Firing<'_, '_>) -> Outcome;

struct BuiltIn {
    interface: Interface,
    initialize: Behaviour,
    fire: Behaviour,
}

impl Actor for BuiltIn {
    fn interface(&self) -> Interface {
        self.interface.clone()
    }

    fn initialize(&self, firing: &mut Firing<'_, '_>) -> Outcome {
        (self.initialize)(firing)
    }

    fn fire(&self, firing: &mut Firing<'_, '_>) -> Outcome {
        (self.fire)(firing)
    }
}

#[derive(Clone)]
pub(super) struct Library {
    classes: FxHashMap<String, Arc<ActorClass>>,
}

impl Default for Library {
    fn default() -> Library {
        let mut library = Library { classes: FxHashMap::default() };
        let families = [
            arithmetic::register,
            arrays::register,
            blocks::register,
            channels::register,
            checks::register,
            clocks::register,
            conversions::register,
            estimation::register,
            filters::register,
            delays::register,
            events::register,
            flow::register,
            functions::register,
            logic::register,
            matrices::register,
            memory::register,
            multirate::register,
            old_clock::register,
            random::register,
            selects::register,
            sinks::register,
            sources::register,
            structured::register,
            timers::register,
            waves::register,
        ];
        families.into_iter().for_each(|register| register(&mut library));
        library
    }
}

impl Library {
    pub fn add(&mut self, actor: Arc<dyn Actor>) {
        let interface = actor.interface();
        self.classes.insert(interface.class.clone(), Arc::new(ActorClass { interface, actor }));
    }

    pub fn get(&self, class: &str) -> Option<&Arc<ActorClass>> {
        self.classes.get(class)
    }

    /// Adds an actor whose state, if it has any, starts as zero or false.
    fn define(&mut self, interface: Interface, fire: Behaviour) {
        self.define_with(interface, |_| Ok(()), fire);
    }

    fn define_with(&mut self, interface: Interface, initialize: Behaviour, fire: Behaviour) {
        self.add(Arc::new(BuiltIn { interface, initialize, fire }));
    }
}

/// A class under `ptolemy.actor.lib`.
fn lib(name: &str) -> Interface {
    Interface::new(&format!("ptolemy.actor.lib.{name}"))
}

/// A class under `ptolemy.domains.DOMAIN.lib`.
fn domain_lib(domain: &str, name: &str) -> Interface {
    Interface::new(&format!("ptolemy.domains.{domain}.lib.{name}"))
}
