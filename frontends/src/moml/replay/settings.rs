//! Gives the copy the parameters of the run, and its length.

use super::Draft;
use super::document::{parameter, setting};
use crate::moml::model::{Domain, QUEUE_CAPACITY};
use crate::moml::tree::{Id, Role};

/// At its stop time Ptolemy II joins microsteps, so that time lies just after the run's last one.
const STOP_MARGIN: &str = "1.0E-6";

impl Draft<'_> {
    /// Writes what `--set` has changed or left open. Actors that were `replaced` need none of it.
    pub fn set_parameters(&mut self, overrides: &[(String, String)], replaced: &[Id]) {
        let (model, tree) = (self.model, &self.model.tree);
        for (name, _) in overrides {
            let by_path = model.parameters().find(|&id| tree.path(id) == *name);
            let Some(id) = by_path.or_else(|| tree.find(model.top, Role::Property, name)) else {
                continue;
            };
            let Some(owner) = tree[id].parent.filter(|owner| !replaced.contains(owner)) else {
                continue;
            };
            let value = match model.symbolic.contains(&id) {
                true => self.chosen_value(id),
                false => tree[id].value.as_deref().map(str::to_owned),
            };
            match (value, &*tree[id].name) {
                (None, _) => self.refuse(id, "the run gives it no value"),
                // Ptolemy II has no such parameter, but Deferent needs it to follow the copy.
                (Some(value), QUEUE_CAPACITY) => {
                    self.document.add_to(owner, parameter(QUEUE_CAPACITY, &value))
                }
                (Some(value), name) => self.document.add_to(owner, setting(name, &value)),
            }
        }
    }

    fn chosen_value(&self, parameter: Id) -> Option<String> {
        let token = self.run.tokens(&self.model.tree.path(parameter), 0).first()?;
        let text = token.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        Some(text.filter(|_| self.model.is_text(parameter)).unwrap_or(token).to_owned())
    }

    /// A check looks past the end that the model states, so the run may be longer or shorter.
    pub fn end_with_the_run(&mut self, director: Id) {
        let ending = match self.domain {
            Domain::De => setting("stopTime", &format!("{:?} + {STOP_MARGIN}", self.run.end())),
            Domain::Sr | Domain::Sdf => setting("iterations", &self.run.ticks.len().to_string()),
        };
        self.document.add_to(director, ending);
    }
}
