//! What the actors on records, signals and tests need of a firing.

use std::rc::Rc;

use deferent_core::Term;

use super::Firing;
use crate::moml::token::{Outcome, Refusal};

impl Firing<'_, '_> {
    /// The label of the field that a port stands for: its display name, if it has one.
    pub(in crate::moml) fn label_of(&self, port: &Rc<str>) -> Rc<str> {
        let shown = self.port(port).and_then(|id| self.run.model.tree[id].display_name.clone());
        shown.filter(|name| !name.is_empty()).unwrap_or_else(|| port.clone())
    }

    pub(in crate::moml) fn is_publisher(&self) -> bool {
        self.run.model.tree.short_class(self.node).starts_with("Publisher")
    }

    pub(in crate::moml) fn is_multiport(&self, port: &str) -> bool {
        self.port(port).is_some_and(|port| self.run.model.ports[&port].is_multiport)
    }

    /// A Boolean parameter that shapes the encoding, and so cannot change.
    pub(in crate::moml) fn fixed_flag(&mut self, name: &str) -> Outcome<bool> {
        match self.flag(name)? {
            Term::TRUE => Ok(true),
            Term::FALSE => Ok(false),
            _ => Err(Refusal::unsupported(format!("a changing `{name}`"))),
        }
    }

    /// Adds a caveat about this actor to the result.
    pub(in crate::moml) fn note(&mut self, text: &str) {
        let label = self.run.model.tree.label(self.node);
        self.run.system.notes.push(format!("`{label}` {text}"));
    }
}
