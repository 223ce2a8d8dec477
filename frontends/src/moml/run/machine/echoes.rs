//! What the guards and actions of a modal model see when they name one of its outputs.
//!
//! The controller has a receiver of its own for each output. In each tick it is unknown until
//! a refinement writes to it, and a guard that names it waits until then.

use deferent_core::Term;

use super::Step;
use crate::moml::model::{Machine, Model, Target};

use crate::moml::run::{Run, channel};

use crate::moml::tree::Id;

/// The outputs that an expression of the machine names.
fn named_outputs(model: &Model, node: Id, machine: &Machine) -> Vec<Id> {
    let mut ports = Vec::new();
    for transition in &machine.transitions {
        let actions = transition.output_actions.iter().chain(&transition.set_actions);
        let expressions = transition.guard.iter().chain(actions.map(|action| &action.value));
        let names = expressions.flat_map(|expression| expression.names());
        ports.extend(names.filter_map(|name| machine.port_read_as(model, node, name)));
    }
    ports.retain(|port| !model.ports[port].is_input);
    ports.sort();
    ports.dedup();
    ports
}

impl Step<'_> {
    /// Lets expressions see what the refinements have written so far.
    pub(super) fn show_echoes(&mut self, run: &mut Run<'_>) {
        let model = run.model;
        for port in named_outputs(model, self.node, self.machine) {
            let is_cleared = self.cleared.get(&port).copied().unwrap_or(Term::FALSE);
            let echo = |at| {
                let output = channel(&self.outputs, port, at);
                let is_written = run.or(output.present, is_cleared);
                output.known_if(run, is_written)
            };
            let width = model.ports[&port].width.max(1);
            let channels = (0..width).map(echo).collect();
            self.ports.insert(port, channels);
        }
    }

    /// A transition whose guard waits for an output that never comes takes back its own outputs.
    pub(super) fn withdraw_for_waiting(&mut self, run: &mut Run<'_>) {
        if named_outputs(run.model, self.node, self.machine).is_empty() {
            return;
        }
        for (at, waits) in self.waiting.clone() {
            let is_stuck = run.and(waits, self.are_inputs_known);
            for action in &self.machine.transitions[at].output_actions {
                let Target::Port(port, _) = action.target else { continue };
                if run.model.is_refinement(self.node) {
                    run.unmodelled(is_stuck, "an inner guard on an output that was never written");
                } else if let Some(output) = self.outputs.get_mut(&port).and_then(|c| c.last_mut())
                {
                    output.present = run.unless(output.present, is_stuck);
                }
            }
        }
    }
}
