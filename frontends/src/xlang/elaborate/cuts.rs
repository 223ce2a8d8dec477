//! `--free` and `--component`: which ports are open, and which parts are left out.
//!
//! A freed input loses its wires. A freed output gets an open twin, which takes over its name and
//! all that the couple around it connects to it.

use super::Elaborator;
use super::classes::Member;
use super::instances::Shape;
use crate::xlang::data::Data;
use crate::xlang::model::Role;
use crate::xlang::problems::{Outcome, Span};
use crate::xlang::syntax::{Direction, Section};

/// Whether `inner` is `outer`, or lies in it, or is one of its elements.
fn is_within(inner: &str, outer: &str) -> bool {
    let is_whole_name = |rest: &str| rest.is_empty() || rest.starts_with(['.', '[']);
    outer.is_empty() || inner.strip_prefix(outer).is_some_and(is_whole_name)
}

/// Whether `name` is the port, or an array of ports that holds it.
fn names_port(name: &str, port: &str) -> bool {
    is_within(port, name) && !name.is_empty() && !port[name.len()..].contains('.')
}

impl<'a> Elaborator<'a, '_> {
    /// Whether the current part lies around the component, and only gives it its parameters.
    pub(super) fn is_shell(&self) -> bool {
        let path = &self.model.parts[self.part].path;
        self.settings.component.as_ref().is_some_and(|component| !is_within(path, component))
    }

    /// Whether the part or array of parts at `path` has nothing to do with the component.
    pub(super) fn is_left_out(&self, path: &str) -> bool {
        let is_apart =
            |component: &String| !is_within(component, path) && !is_within(path, component);
        self.settings.component.as_ref().is_some_and(is_apart)
    }

    pub(super) fn leaves_out(&self, member: Member<'a>) -> bool {
        match member.declaration.prefixes.section {
            Section::Parameter => false,
            Section::Part => self.is_left_out(&self.model.parts[self.part].path_of(member.name())),
            Section::Value => self.is_shell() && member.value.is_none(),
            Section::Port => self.is_shell(),
        }
    }

    fn is_component(&self) -> bool {
        self.settings.component.as_ref() == Some(&self.model.parts[self.part].path)
    }

    fn is_named_free(&self, path: &str) -> bool {
        self.settings.free.iter().any(|name| names_port(name, path))
    }

    /// Whether this input of the current part is cut from its source.
    pub(super) fn frees_input(&self, path: &str) -> bool {
        self.is_component() || self.is_named_free(path)
    }

    pub(super) fn refuse_cut_connector(
        &mut self,
        path: &str,
        role: Role,
        span: Span,
    ) -> Outcome<()> {
        if matches!(role, Role::Connector { .. }) && self.frees_input(path) {
            return self.error(span, "a connector has no direction, so it has no source to cut");
        }
        Ok(())
    }

    /// Whether `path` lies in something that was left out.
    pub(super) fn was_passed_by(&self, path: &str) -> bool {
        self.passed_by.iter().any(|outer| is_within(path, outer))
    }

    /// The member as the couple around the current part sees it.
    pub(super) fn seen_from_outside(&mut self, member: Member<'a>, own: Data) -> Outcome<Data> {
        let path = self.model.parts[self.part].path_of(member.name());
        let prefixes = member.declaration.prefixes;
        if prefixes.direction != Some(Direction::Output) || !self.is_named_free(&path) {
            return Ok(own);
        }
        let leaves = own.leaves();
        for variable in self.model.variables.iter_mut().filter(|v| v.role.is_some()) {
            if variable.data.leaves().iter().any(|leaf| leaves.contains(leaf)) {
                variable.name += ".@source";
            }
        }
        let role = Role::Port { direction: Direction::Output, event: prefixes.event };
        let like = own.map(&mut |cell| self.terms.zero_like(cell));
        let first = own.map(&mut |cell| {
            self.model.cells[&cell].start.unwrap_or_else(|| self.terms.zero_like(cell))
        });
        let shape = Shape { role, dimensions: member.declaration.dimensions.len(), is_twin: true };
        self.variable(member, &path, shape, &like, Some(&first))
    }

    /// Refuses a component that was not met, and lists the ports that were cut.
    pub(super) fn conclude_cuts(&mut self, span: Span) -> Outcome<()> {
        let settings = self.settings;
        if let Some(component) = &settings.component {
            if !self.model.parts[1..].iter().any(|part| part.path == *component) {
                return Err(self.library.problems.unknown(
                    span,
                    "part",
                    component,
                    &self.passed_by,
                ));
            }
            self.terms.system.component = Some(component.clone());
        }
        let open = || self.model.cells.values().filter(|cell| cell.is_freed);
        let is_cut = |name: &&String| open().any(|cell| names_port(name, &cell.port));
        self.terms.system.freed = settings.free.iter().filter(is_cut).cloned().collect();
        if open().any(|cell| !cell.role.is_event()) {
            let note =
                "a free port without `event` changes at any time, and is constant in between";
            self.terms.system.notes.push(note.to_owned());
        }
        Ok(())
    }
}
