//! Reads the states and transitions of FSMActors and modal models.

use deferent_core::limits::MAX_NESTING;
use rustc_hash::{FxHashMap, FxHashSet};

use super::build::Builder;
use super::{Model, NodeKind, Writer};
use crate::moml::expr::{Expr, parse, parse_actions};
use crate::moml::token::{Outcome, Refusal};
use crate::moml::tree::{CONTROLLER, Id, LinkEnd, Role};

/// Files up to this version keep history unless a transition says `reset`.
const LAST_VERSION_WITH_RESET: (u32, u32) = (9, 0);

#[derive(Default)]
pub(in crate::moml) struct Machine {
    /// The entity that holds the states: the node itself, or its controller.
    pub controller: Id,
    pub states: Vec<State>,
    pub transitions: Vec<Transition>,
    pub initial: usize,
    /// The refinements that it contains. A controller that is a refinement uses its siblings.
    pub refinements: Vec<Id>,
    /// Whether it writes to a modal model's ports, where a later value replaces an earlier one.
    pub is_modal: bool,
    pub has_timeout: bool,
}

pub(in crate::moml) struct State {
    pub id: Id,
    pub is_final: bool,
    pub refinements: Vec<Id>,
    /// Positions in [`Machine::transitions`].
    pub outgoing: Vec<usize>,
}

/// When a transition's guard is tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::moml) enum Trigger {
    Preemptive,
    Ordinary,
    Termination,
    Error,
}

pub(in crate::moml) struct Transition {
    pub id: Id,
    pub from: usize,
    pub to: usize,
    pub trigger: Trigger,
    pub is_default: bool,
    pub is_immediate: bool,
    pub is_nondeterministic: bool,
    pub keeps_history: bool,
    pub guard: Outcome<Expr>,
    pub output_actions: Vec<Action>,
    pub set_actions: Vec<Action>,
    pub refinements: Vec<Id>,
}

pub(in crate::moml) struct Action {
    pub target: Target,
    pub value: Expr,
}

#[derive(Clone, Copy)]
pub(in crate::moml) enum Target {
    /// One channel of a port, or all.
    Port(Id, Option<usize>),
    Variable(Id),
}

impl Machine {
    /// The port that `in`, `in_1`, `in_isPresent` or `inArray` reads in an expression of `node`.
    pub fn port_read_as(&self, model: &Model, node: Id, name: &str) -> Option<Id> {
        let stem = name.strip_suffix("_isPresent").or(name.strip_suffix("Array")).unwrap_or(name);
        let numbered = stem.rsplit_once('_').filter(|(_, number)| number.parse::<usize>().is_ok());
        let names = [Some(name), Some(stem), numbered.map(|(port, _)| port)];
        let port = names.into_iter().flatten().find_map(|name| model.port(node, name));
        port.filter(|port| self.is_modal || model.ports[port].is_input)
    }
}

impl Transition {
    /// Whether its output actions name this channel. Ptolemy II does not count its refinements.
    pub fn writes(&self, port: Id, channel: usize) -> bool {
        let is_written = |action: &Action| matches!(action.target, Target::Port(own, at) if own == port && at.is_none_or(|at| at == channel));
        self.output_actions.iter().any(is_written)
    }
}

impl Builder<'_> {
    pub(super) fn read_machines(&mut self) {
        for id in self.model.entities.clone() {
            if matches!(
                self.model.nodes.get(&id).map(|node| &node.kind),
                Some(NodeKind::Machine(_))
            ) {
                let machine = self.read_machine(id);
                self.model.nodes.get_mut(&id).expect("it is a node").kind =
                    NodeKind::Machine(machine);
            }
        }
        let mut depths = FxHashMap::default();
        if let Some(&id) =
            self.model.entities.iter().find(|&&id| self.depth(id, 0, &mut depths) > MAX_NESTING)
        {
            self.refuse(
                id,
                format!(
                    "its refinements refine themselves, or pass the depth limit of {MAX_NESTING}"
                ),
            );
        }
    }

    /// How deeply the firing of a node nests, or more than the limit.
    fn depth(&self, id: Id, above: usize, known: &mut FxHashMap<Id, usize>) -> usize {
        let Some(NodeKind::Machine(machine)) = self.model.nodes.get(&id).map(|node| &node.kind)
        else {
            return 0;
        };
        if let Some(&depth) = known.get(&id) {
            return depth;
        }
        known.insert(id, MAX_NESTING + 1);
        if above <= MAX_NESTING {
            let of_states = machine.states.iter().flat_map(|state| &state.refinements);
            let inner = of_states.chain(machine.transitions.iter().flat_map(|t| &t.refinements));
            let depth = inner.map(|&inner| 1 + self.depth(inner, above + 1, known)).max();
            known.insert(id, depth.unwrap_or(0));
        }
        known[&id]
    }

    fn read_machine(&mut self, node: Id) -> Machine {
        let tree = &self.model.tree;
        let controller = tree.child(node, Role::Entity, CONTROLLER).unwrap_or(node);
        if let Some(director) = tree.text(node, "directorClass") {
            if !(director.ends_with(".FSMDirector") || director.ends_with(".MultirateFSMDirector"))
            {
                self.refuse(node, format!("the director `{director}` is not supported"));
            } else if director.starts_with("ptolemy.domains.fsm.") {
                let renamed = director.replace(".fsm.", ".modal.");
                self.refuse(
                    node,
                    format!("Ptolemy II rejects this `directorClass`; write `{renamed}`"),
                );
            }
        }
        let mut machine = Machine {
            controller,
            refinements: self.model.nodes[&node].children().to_vec(),
            is_modal: controller != node || self.model.is_refinement(node),
            ..Machine::default()
        };
        self.read_states(&mut machine);
        for (id, from, to) in self.arrows(&machine) {
            machine.states[from].outgoing.push(machine.transitions.len());
            let transition = self.read_transition(node, &machine, id, (from, to));
            machine.has_timeout |=
                transition.guard.as_ref().is_ok_and(|guard| guard.names().contains(&"timeout"));
            machine.transitions.push(transition);
        }
        self.refuse_guards_on_own_outputs(node, &machine);
        machine
    }

    /// Without a refinement, only the choice of a transition can settle an output. If a guard waits
    /// for that output, the result in Ptolemy II depends on how often it fires the machine.
    fn refuse_guards_on_own_outputs(&mut self, node: Id, machine: &Machine) {
        for state in machine.states.iter().filter(|state| state.refinements.is_empty()) {
            let transitions = state.outgoing.iter().map(|&at| &machine.transitions[at]);
            let leaving: Vec<(&Transition, Vec<Id>)> =
                transitions.map(|own| (own, self.ports_in_guard(node, machine, own))).collect();
            let mut written = FxHashSet::default();
            for (transition, read) in &leaving {
                for action in &transition.output_actions {
                    if let Target::Port(port, _) = action.target
                        && !read.contains(&port)
                    {
                        written.insert(port);
                    }
                }
            }
            for (transition, read) in leaving.iter().filter(|(own, _)| !own.is_immediate) {
                if let Some(&port) = read.iter().find(|port| written.contains(port)) {
                    let name = &self.model.tree[port].name;
                    let message = format!(
                        "its guard reads `{name}`, an output that another transition out of its state sets"
                    );
                    self.refuse(transition.id, message);
                }
            }
        }
    }

    fn ports_in_guard(&self, node: Id, machine: &Machine, transition: &Transition) -> Vec<Id> {
        let names = transition.guard.iter().flat_map(|guard| guard.names());
        names.filter_map(|name| machine.port_read_as(&self.model, node, name)).collect()
    }

    fn read_states(&mut self, machine: &mut Machine) {
        let (tree, controller) = (&self.model.tree, machine.controller);
        let named_initial = tree.text(controller, "initialStateName").map(str::to_owned);
        let mut initial = None;
        for id in tree.children(controller, Role::Entity).collect::<Vec<_>>() {
            let name = self.model.tree[id].name.clone();
            if named_initial
                .as_ref()
                .map_or_else(|| self.flag(id, "isInitialState"), |named| *named == *name)
            {
                initial = Some(machine.states.len());
            }
            let is_final = self.flag(id, "isFinalState");
            let refinements = self.refinements(controller, id);
            for &refinement in &refinements {
                self.model.controllers.entry(refinement).or_insert(controller);
            }
            machine.states.push(State { id, is_final, refinements, outgoing: Vec::new() });
        }
        // The first state is made initial, and stays so unless the file says otherwise of it.
        let tree = &self.model.tree;
        if let Some(first) = machine.states.first().filter(|_| named_initial.is_none())
            && tree.property(first.id, "isInitialState").is_none()
            && initial.replace(0).is_some()
        {
            let message = format!(
                "`{}` is the initial state, since it comes first and does not set `isInitialState` to false",
                tree.label(first.id)
            );
            self.model.warnings.push(tree.error(first.id, message));
        }
        match initial {
            Some(initial) => machine.initial = initial,
            None => self.refuse(controller, "it has no initial state"),
        }
    }

    /// Each transition with the positions of its two states.
    fn arrows(&mut self, machine: &Machine) -> Vec<(Id, usize, usize)> {
        let tree = &self.model.tree;
        let positions: FxHashMap<&str, usize> =
            machine.states.iter().map(|s| &*tree[s.id].name).zip(0..).collect();
        let mut ends: FxHashMap<(&str, &str), usize> = FxHashMap::default();
        for link in &tree[machine.controller].links {
            if let (LinkEnd::Port { path, .. }, Some(relation)) = (&link.end, &link.relation)
                && let Some((state, port)) = path.rsplit_once('.')
                && let Some(&position) = positions.get(state)
            {
                ends.insert((relation, port), position);
            }
        }
        let (mut arrows, mut loose) = (Vec::new(), Vec::new());
        for id in tree.children(machine.controller, Role::Relation) {
            match ["outgoingPort", "incomingPort"].map(|port| ends.get(&(&*tree[id].name, port))) {
                [Some(&from), Some(&to)] => arrows.push((id, from, to)),
                [Some(_), None] => loose.push(id),
                [None, _] => {}
            }
        }
        loose.into_iter().for_each(|id| self.refuse(id, "this transition leads to no state"));
        arrows
    }

    fn read_transition(
        &mut self,
        node: Id,
        machine: &Machine,
        id: Id,
        (from, to): (usize, usize),
    ) -> Transition {
        let triggers = [
            ("error", Trigger::Error),
            ("termination", Trigger::Termination),
            ("preemptive", Trigger::Preemptive),
        ];
        let marked: Vec<_> = triggers.into_iter().filter(|(name, _)| self.flag(id, name)).collect();
        if let [(first, _), (second, _), ..] = marked[..] {
            self.refuse(id, format!("a transition cannot be both `{first}` and `{second}`"));
        }
        let trigger = marked.first().copied();
        let is_old = self.model.tree.is_saved_by_at_most(self.model.top, LAST_VERSION_WITH_RESET);
        Transition {
            id,
            from,
            to,
            trigger: trigger.map_or(Trigger::Ordinary, |(_, trigger)| trigger),
            is_default: self.flag(id, "defaultTransition"),
            is_immediate: self.flag(id, "immediate"),
            is_nondeterministic: self.flag(id, "nondeterministic"),
            keeps_history: if is_old { !self.flag(id, "reset") } else { self.flag(id, "history") },
            guard: parse(self.model.tree.text(id, "guardExpression").unwrap_or("true")),
            output_actions: self.actions(node, machine, id, "outputActions"),
            set_actions: self.actions(node, machine, id, "setActions"),
            refinements: self.refinements(machine.controller, id),
        }
    }

    fn flag(&mut self, owner: Id, name: &str) -> bool {
        let text = self.model.tree.text(owner, name).unwrap_or("false");
        text.parse().unwrap_or_else(|_| {
            self.refuse(owner, format!("`{name}` must be plain `true` or `false`"));
            false
        })
    }

    fn refinements(&mut self, controller: Id, owner: Id) -> Vec<Id> {
        let tree = &self.model.tree;
        let names = tree.text(owner, "refinementName").unwrap_or_default().to_owned();
        let container = tree[controller]
            .parent
            .filter(|id| self.model.nodes.get(id).is_some_and(|n| n.has_refinements()));
        let mut found = Vec::new();
        for name in names.split(',').map(str::trim).filter(|name| !name.is_empty()) {
            let sibling = container
                .and_then(|container| self.model.tree.child(container, Role::Entity, name));
            match sibling.filter(|id| self.model.nodes.contains_key(id)) {
                Some(refinement) => found.push(refinement),
                None => self.refuse(owner, format!("its modal model has no refinement `{name}`")),
            }
        }
        found
    }

    fn actions(&mut self, node: Id, machine: &Machine, transition: Id, list: &str) -> Vec<Action> {
        // Old files add further lists under other names.
        let (tree, class) = (
            &self.model.tree,
            if list == "setActions" { "CommitActionsAttribute" } else { "OutputActionsAttribute" },
        );
        let lists = tree
            .children(transition, Role::Property)
            .filter(|&id| &*tree[id].name == list || tree.short_class(id) == class);
        let parsed: Outcome<Vec<_>> =
            lists.map(|id| parse_actions(tree[id].value.as_deref().unwrap_or_default())).collect();
        let parsed = parsed.map(|lists| lists.concat());
        let actions = parsed.and_then(|assignments| {
            let actions = assignments.into_iter().map(|assignment| {
                let name = &assignment.target;
                let port =
                    self.model.port(node, name).filter(|port| !self.model.ports[port].is_input);
                let variable =
                    self.model.variable(machine.controller, name).filter(|_| list == "setActions");
                let target = match (port, variable) {
                    (Some(port), _) => Target::Port(port, assignment.channel),
                    (None, Some(variable)) => {
                        self.model.written.entry(variable).or_insert(Writer::Actions);
                        Target::Variable(variable)
                    }
                    _ => {
                        return Err(Refusal::invalid(format!(
                            "`{name}` is nothing that they can set"
                        )));
                    }
                };
                Ok(Action { target, value: assignment.value })
            });
            actions.collect()
        });
        actions.unwrap_or_else(|refusal| {
            self.refuse(transition, format!("in its `{list}`: {}", refusal.message));
            Vec::new()
        })
    }
}
