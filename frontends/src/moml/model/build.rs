//! Finds the actors in a tree, and gives each the ports and parameters of its class.

use deferent_core::limits::MAX_NESTING;
use deferent_core::{Diagnostic, Diagnostics, LoadOptions};

use super::{Composite, Domain, Model, Node, NodeKind, Port, QUEUE_CAPACITY, Writer, directors};
use crate::moml::actors::{ActorClass, Interface, Library};
use crate::moml::expr::parse;
use crate::moml::token::{Kind, Type};
use crate::moml::tree::{CONTROLLER, Id, Role, Tree};

pub(super) const MULTI_INSTANCE: &str = "ptolemy.actor.lib.hoc.MultiInstanceComposite";
pub(super) const PARAMETER: &str = "ptolemy.data.expr.Parameter";
const ENABLED_COMPOSITE: &str = "ptolemy.domains.sr.lib.EnabledComposite";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Structure {
    Composite,
    Machine,
    Modal,
    Case,
    State,
}

pub(super) fn structure(class: &str) -> Option<Structure> {
    Some(match class.strip_prefix("ptolemy.")? {
        "actor.TypedCompositeActor"
        | "actor.CompositeActor"
        | "actor.LazyTypedCompositeActor"
        | "actor.lib.hoc.MultiInstanceComposite"
        | "actor.lib.hoc.Refinement"
        | "domains.sr.lib.EnabledComposite"
        | "domains.modal.modal.Refinement"
        | "domains.modal.modal.TransitionRefinement" => Structure::Composite,
        "domains.modal.kernel.FSMActor"
        | "domains.modal.kernel.fmv.FmvAutomaton"
        | "domains.modal.modal.ModalController" => Structure::Machine,
        "domains.modal.modal.ModalModel" | "domains.modal.modal.ModalRefinement" => {
            Structure::Modal
        }
        "actor.lib.hoc.Case" => Structure::Case,
        "domains.modal.kernel.State" | "domains.modal.kernel.fmv.FmvState" => Structure::State,
        _ => return None,
    })
}

/// Whether this is the class of a composite, a machine or a state.
pub(in crate::moml) fn is_structural(class: &str) -> bool {
    structure(class).is_some()
}

pub(super) struct Builder<'a> {
    pub model: Model,
    library: &'a Library,
    pub errors: Vec<Diagnostic>,
    /// Parameters that shaped the graph, each with a variable that its value rests on.
    pub settings: Vec<(Id, Id)>,
}

impl Model {
    pub(super) fn build_as_planned(
        tree: Tree,
        top: Id,
        library: &Library,
        options: &LoadOptions,
        plan: Option<&super::cuts::Plan>,
    ) -> Result<Model, Diagnostics> {
        let states_capacity = tree.text(top, QUEUE_CAPACITY).is_some();
        let model = Model { tree, top, states_capacity, ..Model::default() };
        let mut builder = Builder { model, library, errors: Vec::new(), settings: Vec::new() };
        builder.model.tree.default_property(top, QUEUE_CAPACITY, PARAMETER, "8");
        builder.find_actors();
        match builder.model.nodes.get(&top).map(|node| &node.kind) {
            None | Some(NodeKind::Unknown(_)) => {
                builder.refuse(top, "the top level needs an SR, SDF or DE director")
            }
            _ => {}
        }
        let mut cuts = Default::default();
        if builder.errors.is_empty() {
            options.overrides.iter().for_each(|(name, value)| builder.set(name, value));
            while builder.errors.is_empty() && builder.multiply_instances() {
                builder.find_actors();
            }
            if let Some(plan) = plan.filter(|_| builder.errors.is_empty()) {
                cuts = builder.cut(plan, options);
                builder.find_actors();
            }
            if builder.link_channels() && builder.errors.is_empty() {
                builder.find_actors();
            }
        }
        if builder.errors.is_empty() {
            builder.read_machines();
            builder.find_targets();
            builder.connect();
            builder.check_constant_readers();
            builder.audit();
            builder.check_settings();
        }
        if !builder.errors.is_empty() {
            builder
                .errors
                .extend(builder.model.entities.iter().filter_map(|&id| builder.model.unknown(id)));
            return Err(Diagnostics(builder.errors));
        }
        builder.model.adopt(cuts);
        builder.model.order_actors();
        Ok(builder.model)
    }
}

impl Builder<'_> {
    pub fn refuse(&mut self, id: Id, message: impl AsRef<str>) {
        let tree = &self.model.tree;
        self.errors.push(tree.error(id, format!("`{}`: {}", tree.label(id), message.as_ref())));
    }

    /// Makes the nodes and their ports, anew if the tree has grown.
    pub fn find_actors(&mut self) {
        let Model { tree, top, states_capacity, symbolic, constants, .. } =
            std::mem::take(&mut self.model);
        self.model = Model { tree, top, states_capacity, symbolic, constants, ..Model::default() };
        self.add_entity(top, None, 0);
    }

    /// Adds an entity, and returns the nodes that its container's director fires for it.
    fn add_entity(&mut self, id: Id, parent: Option<Id>, depth: usize) -> Vec<Id> {
        if depth > MAX_NESTING {
            self.refuse(id, format!("nested deeper than the limit of {MAX_NESTING}"));
            return Vec::new();
        }
        self.model.entities.push(id);
        self.find_extenders(id);
        let class = self.model.tree[id].class.clone();
        let (structure, director) = (structure(&class), self.director(id));
        let is_refinement =
            parent.is_some_and(|parent| self.model.nodes[&parent].has_refinements());
        let kind = match (structure, self.library.get(&class)) {
            (_, Some(actor)) => NodeKind::Atomic(actor.clone()),
            (Some(Structure::Composite), _) => match director {
                Some(director) => self.composite(director, parent),
                None if is_refinement => {
                    NodeKind::Unknown("a refinement without a director".into())
                }
                None => return self.add_contents(id, parent, depth),
            },
            (Some(Structure::Machine | Structure::Modal), _) => {
                NodeKind::Machine(Default::default())
            }
            (Some(Structure::Case), _) => NodeKind::Case(Vec::new()),
            _ => NodeKind::Unknown(format!("the class `{class}`")),
        };
        self.model.nodes.insert(id, Node { parent, inputs: Vec::new(), outputs: Vec::new(), kind });
        self.add_ports(id, is_refinement);
        if matches!(self.model.nodes[&id].kind, NodeKind::Unknown(_)) {
            self.check_sealed(id);
        } else if matches!(
            structure,
            Some(Structure::Composite | Structure::Modal | Structure::Case)
        ) {
            let contents = self.add_contents(id, Some(id), depth);
            match &mut self.model.nodes.get_mut(&id).expect("it was just added").kind {
                NodeKind::Composite(Composite { children, .. }) | NodeKind::Case(children) => {
                    *children = contents
                }
                NodeKind::Machine(machine) => machine.refinements = contents,
                _ => {}
            }
        }
        vec![id]
    }

    fn add_contents(&mut self, id: Id, parent: Option<Id>, depth: usize) -> Vec<Id> {
        let tree = &self.model.tree;
        let is_modal = structure(&tree[id].class) == Some(Structure::Modal);
        let contents = tree
            .children(id, Role::Entity)
            .filter(|&e| !(is_modal && &*tree[e].name == CONTROLLER));
        let contents: Vec<Id> = contents.collect();
        contents.into_iter().flat_map(|entity| self.add_entity(entity, parent, depth + 1)).collect()
    }

    fn find_extenders(&mut self, id: Id) {
        let tree = &self.model.tree;
        let extends = |&property: &Id| {
            matches!(tree.short_class(property), "ScopeExtendingAttribute" | "PtolemyPreferences")
        };
        let extenders: Vec<Id> = tree.children(id, Role::Property).filter(extends).collect();
        if !extenders.is_empty() {
            self.model.extenders.insert(id, extenders);
        }
    }

    /// Free outputs stand for an unknown composite only if it sets no variable outside itself.
    fn check_sealed(&mut self, id: Id) {
        let tree = &self.model.tree;
        let mut pending = vec![id];
        while let Some(inner) = pending.pop() {
            let sets = |relation| tree.text(relation, "setActions").is_some();
            if tree.short_class(inner) == "SetVariable"
                || tree.children(inner, Role::Relation).any(sets)
            {
                return self
                    .refuse(id, "it may set variables, so free outputs cannot stand in for it");
            }
            pending.extend(tree.children(inner, Role::Entity));
        }
    }

    /// The last director wins, as in Ptolemy II.
    fn director(&mut self, id: Id) -> Option<Id> {
        let tree = &mut self.model.tree;
        if &*tree[id].class == ENABLED_COMPOSITE {
            tree.default_property(id, "SRDirector", "ptolemy.domains.sr.kernel.SRDirector", "");
        }
        tree.children(id, Role::Property).filter(|&p| tree[p].class.ends_with("Director")).last()
    }

    fn composite(&mut self, director: Id, parent: Option<Id>) -> NodeKind {
        let class = self.model.tree[director].class.clone();
        let Some((domain, interface)) = directors::director(&class) else {
            return NodeKind::Unknown(format!("the director `{class}`"));
        };
        self.add_parameters(director, &interface);
        let outer = parent.map(|parent| match self.model.nodes[&parent].composite() {
            Some(composite) => composite.domain,
            None => self.model.domain_around(parent),
        });
        if domain == Domain::De && outer.is_some_and(|outer| outer != Domain::De) {
            return NodeKind::Unknown("a DE director inside another domain".into());
        }
        NodeKind::Composite(Composite {
            domain,
            director,
            children: Vec::new(),
            stages: Vec::new(),
        })
    }

    fn add_ports(&mut self, id: Id, is_refinement: bool) {
        let input = || Port { is_input: true, ..Port::default() };
        match &self.model.nodes[&id].kind {
            NodeKind::Atomic(class) => self.add_interface(id, &class.clone()),
            NodeKind::Case(_) => {
                self.model.tree.default_property(
                    id,
                    "control",
                    "ptolemy.actor.parameters.PortParameter",
                    "true",
                );
            }
            _ if &*self.model.tree[id].class == ENABLED_COMPOSITE => {
                self.add_port(
                    id,
                    "enable",
                    Port { declared: Type::Scalar(Kind::Boolean), ..input() },
                );
            }
            _ => {}
        }
        if let Some(outer) = self.model.nodes[&id].parent.filter(|_| is_refinement) {
            let outer = &self.model.nodes[&outer];
            for port in [&outer.inputs[..], &outer.outputs].concat() {
                let &Port { is_input, is_multiport, parameter, .. } = &self.model.ports[&port];
                let name = self.model.tree[port].name.clone();
                if parameter.is_none() {
                    self.add_port(id, &name, Port { is_input, is_multiport, ..Port::default() });
                }
            }
        }
        let tree = &self.model.tree;
        let is_port_parameter = |&property: &Id| tree[property].class.ends_with("PortParameter");
        for parameter in
            tree.children(id, Role::Property).filter(is_port_parameter).collect::<Vec<_>>()
        {
            let name = self.model.tree[parameter].name.clone();
            self.add_port(id, &name, Port { parameter: Some(parameter), ..input() });
        }
        let is_unknown = matches!(self.model.nodes[&id].kind, NodeKind::Unknown(_));
        for port in self.model.tree.children(id, Role::Port).collect::<Vec<_>>() {
            let [is_input, is_output] =
                ["input", "output"].map(|flag| self.model.tree.has_flag(port, flag));
            let name = self.model.tree[port].name.clone();
            if is_input || is_output {
                self.add_port(
                    id,
                    &name,
                    Port { is_input: !is_output, takes_anything: is_unknown, ..Port::default() },
                );
            }
            if is_input && &*self.model.tree[id].class == "ptolemy.actor.lib.Assert" {
                self.add_port(id, &format!("{}{name}", super::ASSERT_OUTPUT), Port::default());
            }
        }
    }

    fn add_parameters(&mut self, owner: Id, interface: &Interface) {
        for parameter in &interface.parameters {
            let tree = &mut self.model.tree;
            let id =
                tree.default_property(owner, &parameter.name, parameter.class, &parameter.default);
            match parameter.declared() {
                Type::Never => {}
                declared => drop(self.model.parameter_types.insert(id, declared)),
            }
        }
    }

    fn add_interface(&mut self, id: Id, class: &ActorClass) {
        self.add_parameters(id, &class.interface);
        for spec in &class.interface.ports {
            let port = Port {
                is_input: spec.is_input,
                is_multiport: spec.is_multiport,
                is_delayed: spec.is_delayed,
                takes_anything: spec.takes_anything,
                declared: spec.declared(),
                parameter: self
                    .model
                    .tree
                    .property(id, &spec.name)
                    .filter(|&p| self.model.tree[p].class.ends_with("PortParameter")),
                ..Port::default()
            };
            self.add_port(id, &spec.name, port);
        }
    }

    /// Gives a node a port, unless it has that one already. The file may refine it.
    pub fn add_port(&mut self, node: Id, name: &str, mut port: Port) {
        let tree = &mut self.model.tree;
        let known = tree.child(node, Role::Port, name);
        let id = known.unwrap_or_else(|| tree.add(Some(node), Role::Port, name, ""));
        if self.model.ports.contains_key(&id) {
            return;
        }
        port.node = node;
        if tree.property(id, "multiport").is_some() {
            port.is_multiport = tree.has_flag(id, "multiport");
        }
        port.default_value =
            tree.text(id, "defaultValue").and_then(|_| tree.property(id, "defaultValue"));
        // A default value also gives the port its type.
        let default =
            tree.text(id, "defaultValue").and_then(|text| parse(text).ok()?.literal_kind());
        port.declared = default.map_or(port.declared, Type::Scalar);
        if let Some(text) = self.model.stated_type(id).map(str::to_owned) {
            match parse(&text).ok().and_then(|expr| expr.as_type()) {
                Some(Type::Never) => {}
                Some(declared) => port.declared = declared,
                None => self.refuse(id, format!("the type `{text}` is not supported")),
            }
        }
        let node = self.model.nodes.get_mut(&node).expect("ports belong to nodes");
        let side = if port.is_input { &mut node.inputs } else { &mut node.outputs };
        side.push(id);
        self.model.ports.insert(id, port);
    }

    /// Applies `--set`.
    fn set(&mut self, name: &str, value: &str) {
        let model = &mut self.model;
        let in_controller = match name.rsplit_once('.') {
            Some((owner, last)) => format!("{owner}.{CONTROLLER}.{last}"),
            None => format!("{CONTROLLER}.{name}"),
        };
        let found =
            [name, &in_controller].map(|path| model.tree.find(model.top, Role::Property, path));
        let is_open = value.trim() == "?";
        let is_settable = |&id: &Id| {
            model.is_variable(id) || !is_open && model.tree[id].class.ends_with("Attribute")
        };
        let Some(id) = found.into_iter().flatten().find(is_settable) else {
            let known: Vec<String> = model.parameters().map(|id| model.tree.path(id)).collect();
            let error = Diagnostic::new(format!("`--set`: the model has no parameter `{name}`"));
            return self.errors.push(error.suggesting(name, known));
        };
        if is_open {
            model.symbolic.insert(id);
        } else {
            let is_text = model.tree.short_class(id) == "StringParameter";
            let unquoted =
                value.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).filter(|_| is_text);
            model.symbolic.remove(&id);
            model.tree[id].value = Some(model.tree.intern(unquoted.unwrap_or(value)));
        }
    }

    fn find_targets(&mut self) {
        for id in self.model.entities.clone() {
            let model = &mut self.model;
            let name = model
                .tree
                .text(id, "variableName")
                .filter(|_| model.tree.short_class(id) == "SetVariable");
            let (Some(container), Some(name)) = (model.tree[id].parent, name.map(str::to_owned))
            else {
                continue;
            };
            let known = model.variable(container, &name);
            if known.is_none() && model.tree.find(container, Role::Property, &name).is_some() {
                self.refuse(
                    id,
                    format!("setting `{name}`, which is no parameter, is not supported"),
                );
                continue;
            }
            let variable = known.unwrap_or_else(|| {
                model.tree.add(Some(container), Role::Property, &name, PARAMETER)
            });
            model.written.insert(variable, Writer::Actor);
            model.targets.insert(id, variable);
        }
    }
}
