//! Makes each nondeterministic choice the one that the run made.
//!
//! A state with such a choice gets a list of the transitions that the run took out of it, and a
//! count of those taken so far. A guard then also asks that its transition be next in the list.
//! That needs no clock, and a reset leaves the count alone, as it does every variable.

use super::Draft;
use super::document::{array, parameter, setting};
use crate::moml::model::{Machine, NodeKind};
use crate::moml::tree::Id;

/// Ends each list, so that no transition is next once the run is over.
const NO_TRANSITION: i64 = -1;

impl Draft<'_> {
    pub fn fix_choices(&mut self) {
        let (model, mut numbers) = (self.model, 1..);
        for &id in &model.entities {
            let Some(NodeKind::Machine(machine)) = model.nodes.get(&id).map(|node| &node.kind)
            else {
                continue;
            };
            for state in &machine.states {
                self.fix_choice(id, machine, &state.outgoing, &mut numbers);
            }
        }
    }

    fn fix_choice(
        &mut self,
        id: Id,
        machine: &Machine,
        outgoing: &[usize],
        numbers: &mut impl Iterator<Item = usize>,
    ) {
        let (model, tree) = (self.model, &self.model.tree);
        let is_marked = |at: &usize| machine.transitions[*at].is_nondeterministic;
        let rivals: Vec<usize> = outgoing.iter().copied().filter(is_marked).collect();
        if rivals.len() < 2 {
            return;
        }
        let path = tree.path(id);
        let Some(position) = self.run.system.machines.iter().position(|m| m.path == path) else {
            return self.refuse(id, "the run does not show its transitions");
        };
        let taken = self.run.ticks.iter().flat_map(|tick| &tick.taken[position]);
        let choices = taken.filter_map(|at| rivals.iter().position(|rival| rival == at));
        let list = array(choices.map(|choice| choice as i64).chain([NO_TRANSITION]));

        let mut names =
            numbers.map(|number| [format!("choices{number}"), format!("chosen{number}")]);
        let is_unused = |name: &String| {
            model.variable(machine.controller, name).is_none() && model.port(id, name).is_none()
        };
        let Some([choices, count]) = names.find(|pair| pair.iter().all(is_unused)) else { return };
        self.document
            .add_to(machine.controller, parameter(&choices, &list) + &parameter(&count, "0"));
        for (choice, &at) in rivals.iter().enumerate() {
            let transition = machine.transitions[at].id;
            self.settled.push(format!("{}.", tree.label(transition)));
            let (mut guard, mut actions) =
                (format!("{choices}({count}) == {choice}"), format!("{count} = {count} + 1"));
            if let Some(own) = tree.text(transition, "guardExpression") {
                // The guard may end in a comment.
                let line_break = if own.contains("//") { "\n" } else { "" };
                guard = format!("({own}{line_break}) && {guard}");
            }
            if let Some(own) = tree.text(transition, "setActions") {
                actions = format!("{actions}; {own}");
            }
            self.document.add_to(
                transition,
                setting("guardExpression", &guard) + &setting("setActions", &actions),
            );
        }
    }
}
