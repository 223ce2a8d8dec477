//! Makes sure that nothing in a file is passed over in silence.
//!
//! An attribute acts in Ptolemy II through its Java class, or because its container looks it up
//! by name. Classes are sorted here, and one that is not listed is refused. Names are in the
//! [`Interface`] of each container. What remains is a user's own parameter, which acts only
//! through the expressions that name it.

use rustc_hash::FxHashMap;

use super::build::{Builder, Structure, structure};
use super::{NodeKind, directors};
use crate::moml::actors::Interface;
use crate::moml::tree::{CONTROLLER, Id, Role};

/// Attributes that hold a value for expressions, or for a container that reads it.
const VALUES: [&str; 20] = [
    "actor.TypeAttribute",
    "actor.parameters.DoubleRangeParameter",
    "actor.parameters.FilePortParameter",
    "actor.parameters.IntRangeParameter",
    "actor.parameters.PortParameter",
    "actor.parameters.Priority",
    "actor.parameters.SharedParameter",
    "data.expr.ChoiceParameter",
    "data.expr.ExpertParameter",
    "data.expr.FileParameter",
    "data.expr.NotEditableParameter",
    "data.expr.Parameter",
    "data.expr.ScopeExtendingAttribute",
    "data.expr.SingletonParameter",
    "data.expr.StringParameter",
    "data.expr.Variable",
    "domains.modal.kernel.CommitActionsAttribute",
    "domains.modal.kernel.OutputActionsAttribute",
    "kernel.util.Attribute",
    "kernel.util.StringAttribute",
];

/// Attributes that cannot affect a run, with all that they contain. A final dot names a package.
const INERT: [&str; 24] = [
    // Windows, icons, documentation and units that only a separate checker reads.
    "actor.gui.",
    "kernel.attributes.URIAttribute",
    "kernel.attributes.VersionAttribute",
    "kernel.util.ConfigurableAttribute",
    "kernel.util.Location",
    "kernel.util.SingletonAttribute",
    "kernel.util.SingletonConfigurableAttribute",
    "moml.Documentation",
    "moml.ParserAttribute",
    "moml.unit.UnitAttribute",
    "domains.modal.kernel.FSMTransitionParameter",
    // Tools that a user starts by hand.
    "cg.kernel.",
    "codegen.",
    "data.ontologies.",
    "verification.",
    // These act only once a run has failed.
    "actor.lib.TestExceptionAttribute",
    // A director's own scheduler, and what it leaves behind.
    "actor.sched.FixedPointScheduler",
    "actor.util.ConstVariableModelAnalysis",
    "actor.util.DependencyDeclaration",
    "domains.sdf.kernel.SDFScheduler",
    "domains.sr.kernel.SROptimizedScheduler",
    "domains.sr.kernel.SRRandomizedScheduler",
    // The `initialTokens` of a publishing or subscribing port.
    "actor.PubSubPort$1",
    "data.expr.TemporaryVariable",
];

/// Port classes that pass tokens on as they are.
const PLAIN_PORTS: [&str; 13] = [
    "actor.IOPort",
    "actor.TypedIOPort",
    "actor.lib.hoc.MirrorPort",
    "actor.lib.hoc.MultiCompositePort",
    "actor.lib.hoc.RefinementPort",
    "actor.parameters.ParameterPort",
    "domains.de.kernel.DEIOPort",
    "domains.modal.modal.ModalBasePort",
    "domains.modal.modal.ModalPort",
    "domains.modal.modal.ModalRefinementPort",
    "domains.modal.modal.RefinementPort",
    "domains.modal.modal.TransitionRefinementPort",
    "kernel.ComponentPort",
];

const RELATIONS: [&str; 2] = ["actor.IORelation", "actor.TypedIORelation"];

fn is_among(class: &str, list: &[&str]) -> bool {
    let Some(class) = class.strip_prefix("ptolemy.") else { return false };
    list.iter().any(|entry| class == *entry || entry.ends_with('.') && class.starts_with(entry))
}

/// The first shared parameter of each name, by the class of its container.
type Shared = FxHashMap<(std::rc::Rc<str>, std::rc::Rc<str>), Id>;

impl Builder<'_> {
    pub(super) fn audit(&mut self) {
        let mut shared = Shared::default();
        // Types would also flow against the wires.
        let composite = Interface::new("").fixed("enableBackwardTypeInference", "false");
        for id in self.model.entities.clone() {
            let tree = &self.model.tree;
            match self.model.nodes.get(&id).map(|node| &node.kind) {
                Some(NodeKind::Unknown(_)) => continue,
                Some(NodeKind::Atomic(class)) => {
                    let (class, inner) = (class.clone(), tree.children(id, Role::Entity).next());
                    if let Some(inner) = inner {
                        self.refuse(
                            inner,
                            "an actor inside a built-in one needs the file of its class",
                        );
                    }
                    self.audit_attributes(id, &class.interface, &mut shared)
                }
                Some(NodeKind::Machine(_)) => {
                    let controller = tree.child(id, Role::Entity, CONTROLLER);
                    self.audit_machine(id, controller.unwrap_or(id), &mut shared);
                }
                _ => self.audit_attributes(id, &composite, &mut shared),
            }
            for port in self.model.tree.children(id, Role::Port).collect::<Vec<_>>() {
                self.audit_port(id, port, &mut shared);
            }
            self.audit_relations(id, &mut shared);
        }
    }

    fn audit_machine(&mut self, node: Id, controller: Id, shared: &mut Shared) {
        let (machine, state) = (directors::machine(), directors::state());
        self.audit_attributes(node, &machine, shared);
        if controller != node {
            self.audit_attributes(controller, &machine, shared);
            for port in self.model.tree.children(controller, Role::Port).collect::<Vec<_>>() {
                self.audit_port(controller, port, shared);
            }
            self.audit_relations(controller, shared);
        }
        for id in self.model.tree.children(controller, Role::Entity).collect::<Vec<_>>() {
            if structure(&self.model.tree[id].class) == Some(Structure::State) {
                self.audit_attributes(id, &state, shared);
            } else {
                self.refuse_class(id, "state");
            }
        }
    }

    fn audit_relations(&mut self, container: Id, shared: &mut Shared) {
        let relations: Vec<Id> = self.model.tree.children(container, Role::Relation).collect();
        if relations.is_empty() {
            return;
        }
        let (wire, transition) = (Interface::new("").optional("width"), directors::transition());
        for id in relations {
            match &*self.model.tree[id].class {
                "ptolemy.domains.modal.kernel.Transition" => {
                    self.audit_attributes(id, &transition, shared)
                }
                class if class.is_empty() || is_among(class, &RELATIONS) => {
                    self.audit_attributes(id, &wire, shared)
                }
                _ => self.refuse_class(id, "relation"),
            }
        }
    }

    fn audit_port(&mut self, owner: Id, id: Id, shared: &mut Shared) {
        let model = &self.model;
        let (tree, class) = (&model.tree, &*model.tree[id].class);
        let is_channel_end = super::channels::is_channel_end(class);
        if !(class.is_empty() || is_channel_end || is_among(class, &PLAIN_PORTS)) {
            return self.refuse_class(id, "port");
        }
        if tree.children(id, Role::Property).next().is_none() {
            return;
        }
        let mut interface = Interface::new("")
            .optional("input output multiport defaultValue")
            .optional("tokenConsumptionRate tokenProductionRate tokenInitProduction");
        if is_channel_end {
            interface = interface.optional("channel global initialTokens operation");
            interface = interface.inert("propagateNameChanges");
        }
        if class == super::constant_ports::CONSTANT_PUBLISHER {
            interface = interface.optional("constantValue numberOfTokens UNBOUNDED");
        }
        let kind = model.nodes.get(&owner).map(|node| &node.kind);
        // Initial tokens are counted as they are sent, so an actor may not promise others.
        let promises_tokens = is_channel_end
            || tree.short_class(owner) == "SampleDelay"
            || !matches!(kind, Some(NodeKind::Atomic(_)));
        if !promises_tokens {
            interface = interface.fixed("tokenInitProduction", "0");
            interface = interface.fixed("tokenInitConsumption", "0");
        }
        if let (Some(NodeKind::Atomic(_)), Some(port)) = (kind, model.ports.get(&id)) {
            let (own, other) =
                if port.is_input { ("input", "output") } else { ("output", "input") };
            if tree.has_flag(id, other) || tree.text(id, own) == Some("false") {
                self.refuse(
                    id,
                    "a port that is not plainly an input or an output is not supported",
                );
            }
        }
        if !self.model.ports.get(&id).is_some_and(|port| port.is_input) {
            interface = interface.fixed("defaultValue", "");
        }
        self.audit_attributes(id, &interface, shared);
    }

    pub(super) fn refuse_class(&mut self, id: Id, what: &str) {
        let class = self.model.tree[id].class.clone();
        self.refuse(id, format!("the {what} class `{class}` is not supported"));
    }

    fn audit_attributes(&mut self, owner: Id, interface: &Interface, shared: &mut Shared) {
        for id in self.model.tree.children(owner, Role::Property).collect::<Vec<_>>() {
            let (name, class) =
                (self.model.tree[id].name.clone(), self.model.tree[id].class.clone());
            if let Some((_, value)) = interface.fixed.iter().find(|(own, _)| *own == &*name) {
                self.require_value(id, value);
            } else if &*name == "localClock" || &*class == "ptolemy.actor.LocalClock" {
                let clock = directors::local_clock(&self.model.tree[owner].class);
                self.audit_attributes(id, &clock, shared);
            } else if let Some(inner) = self.director_interface(owner, id) {
                self.audit_attributes(id, &inner, shared);
            } else if class.is_empty() || is_among(&class, &VALUES) {
                self.audit_value(owner, id, interface, shared);
            } else if !is_among(&class, &INERT) && !self.is_replaced_director(owner, id) {
                self.refuse_class(id, "attribute");
            }
        }
    }

    fn audit_value(&mut self, owner: Id, id: Id, interface: &Interface, shared: &mut Shared) {
        let tree = &self.model.tree;
        let (name, has_value) = (&tree[id].name, tree[id].value.is_some());
        let is_known = interface.knows(name) || name.starts_with('_');
        match tree.short_class(id) {
            // Only a parameter that the Java class makes can be set without a class.
            "" if has_value && !is_known && tree[owner].role != Role::Property => {
                self.refuse(id, "this parameter is not supported");
            }
            "SharedParameter" => {
                let first = *shared.entry((tree[owner].class.clone(), name.clone())).or_insert(id);
                let is_read = !is_known || interface.parameters.iter().any(|p| p.name == **name);
                let varies = [first, id].iter().any(|id| self.model.written.contains_key(id));
                if is_read && first != id && (varies || tree[first].value != tree[id].value) {
                    let other = tree.label(first);
                    self.refuse(
                        id,
                        format!("sharing a value that differs with `{other}` is not supported"),
                    );
                }
            }
            "PortParameter" if !is_known && self.model.written.contains_key(&id) => {
                // No Java actor updates a port parameter that it did not make.
                let kind = self.model.nodes.get(&owner).map(|node| &node.kind);
                let reads_ports = interface.knows("expression");
                if matches!(kind, Some(NodeKind::Atomic(_))) && !reads_ports {
                    self.refuse(
                        id,
                        "a port parameter that is added to this actor is not supported",
                    );
                }
            }
            _ => {}
        }
        if self.model.tree.children(id, Role::Property).next().is_some() {
            self.audit_attributes(id, &Interface::new("").inert("*"), shared);
        }
    }

    /// The parameters of `id`, if it is the director that runs `owner`.
    fn director_interface(&self, owner: Id, id: Id) -> Option<Interface> {
        let (tree, node) = (&self.model.tree, self.model.nodes.get(&owner)?);
        match node.composite() {
            Some(composite) if composite.director == id => {
                directors::director(&tree[id].class).map(|(_, interface)| interface)
            }
            None if node.has_refinements() => {
                let is_own = matches!(&*tree[id].name, "_Director" | "_director");
                let class = tree.short_class(id);
                let is_plain =
                    matches!(class, "" | "FSMDirector" | "MultirateFSMDirector" | "CaseDirector");
                (is_own && is_plain).then(directors::modal_director)
            }
            _ => None,
        }
    }

    /// Of several directors in a composite, the last wins.
    fn is_replaced_director(&self, owner: Id, id: Id) -> bool {
        self.model.tree[id].class.ends_with("Director")
            && self.model.nodes.get(&owner).is_some_and(|node| node.composite().is_some())
    }

    fn require_value(&mut self, id: Id, expected: &str) {
        let text = self.model.tree[id].value.clone().unwrap_or_default();
        if text.trim().is_empty() || text.trim() == expected {
            return self.rely_on(id);
        }
        let is_expected = !expected.is_empty()
            && self.evaluate(id, &format!("({text}\n) == ({expected})")).as_deref() == Some("true");
        self.rely_on(id);
        if !is_expected {
            let other =
                if expected.is_empty() { String::new() } else { format!(" other than {expected}") };
            self.refuse(id, format!("a value{other} is not supported"));
        }
    }
}
