//! Parameters that shape the graph, such as widths and the names of channels.
//!
//! They are evaluated while the model is built, so they may not change during a run.

use super::build::Builder;
use crate::moml::token::Outcome;
use crate::moml::tree::Id;

impl Builder<'_> {
    /// The value of a parameter of `owner`, as Ptolemy II prints it. A string has no quotes.
    pub(super) fn setting(&mut self, owner: Id, name: &str) -> Option<String> {
        let id = self.model.tree.property(owner, name)?;
        let text = self.model.tree.text(owner, name)?;
        let is_plain = match self.model.is_text(id) {
            true => !text.contains('$'),
            false => matches!(text, "true" | "false" | "-1" | "0" | "1"),
        };
        if is_plain {
            let value = self.model.tree[id].value.as_deref().filter(|_| self.model.is_text(id));
            let value = value.unwrap_or(text).to_owned();
            self.rely_on(id);
            return Some(value);
        }
        let (value, read) = self.model.evaluate_early(id, None);
        self.accept(id, value, read)
    }

    /// The value of an expression in the scope of `user`.
    pub(super) fn evaluate(&mut self, user: Id, expression: &str) -> Option<String> {
        let (value, read) = self.model.evaluate_early(user, Some(expression));
        self.accept(user, value, read)
    }

    fn accept(&mut self, id: Id, value: Outcome<String>, read: Vec<Id>) -> Option<String> {
        self.settings.extend(read.into_iter().map(|variable| (id, variable)));
        value.map_err(|refusal| self.refuse(id, refusal.message)).ok()
    }

    /// Notes that the graph was built for the value that this parameter has in the file.
    pub(super) fn rely_on(&mut self, id: Id) {
        self.settings.push((id, id));
    }

    pub(super) fn check_settings(&mut self) {
        for (user, variable) in std::mem::take(&mut self.settings) {
            let model = &self.model;
            if model.written.contains_key(&variable) || model.symbolic.contains(&variable) {
                let name = model.tree.label(variable);
                self.refuse(user, format!("a value that changes with `{name}` is not supported"));
            }
        }
    }
}
