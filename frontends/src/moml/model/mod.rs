//! The graph of actors that a tree describes.

mod audit;
mod build;
mod causality;
mod channels;
mod constant_ports;
mod cuts;
mod directors;
mod instances;
mod machine;
mod order;
mod settings;
mod wiring;

use std::collections::BTreeMap;
use std::sync::Arc;

pub(super) use build::is_structural;
pub(super) use causality::{Causality, Depths};
pub(super) use constant_ports::Constant;
pub(super) use machine::{Action, Machine, Target, Transition, Trigger};
pub(super) use order::{Preferences, Readers};
use rustc_hash::{FxHashMap, FxHashSet};

use super::actors::ActorClass;
use super::token::Type;
use super::tree::{CONTROLLER, Id, Role, Tree};

/// An Assert passes each input on through a port whose name starts so.
pub(super) const ASSERT_OUTPUT: &str = "_correspondingOutputPort_";
/// What the names of the actors and relations that are added to a model start with.
pub(super) const HELPER_PREFIX: &str = "@";
pub(super) const QUEUE_CAPACITY: &str = "queueCapacity";

#[derive(Default)]
pub(super) struct Model {
    pub tree: Tree,
    pub top: Id,
    /// Whether the file itself gives the top level a [`QUEUE_CAPACITY`].
    pub states_capacity: bool,
    pub nodes: FxHashMap<Id, Node>,
    /// Nodes and transparent composites, each before its contents.
    pub entities: Vec<Id>,
    pub ports: FxHashMap<Id, Port>,
    /// The ports of transparent composites, with what drives each channel.
    pub aliases: Vec<(Id, Vec<Vec<Source>>)>,
    /// The order in which the ports are first linked, which is that of their receivers.
    pub link_order: FxHashMap<Id, usize>,
    /// The ports that send a constant in place of their tokens.
    pub constants: BTreeMap<Id, Constant>,
    /// The variables that change during a run.
    pub written: FxHashMap<Id, Writer>,
    /// The variable of each SetVariable.
    pub targets: FxHashMap<Id, Id>,
    /// The types to which Java classes convert their parameters.
    pub parameter_types: FxHashMap<Id, Type>,
    /// Parameters that `--set` leaves open.
    pub symbolic: FxHashSet<Id>,
    pub cuts: cuts::Cuts,
    pub warnings: Vec<deferent_core::Diagnostic>,
    /// For each refinement of a state, the controller whose variables it sees.
    controllers: FxHashMap<Id, Id>,
    /// The attributes of each object whose parameters count as its own.
    extenders: FxHashMap<Id, Vec<Id>>,
}

/// What changes a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Writer {
    /// Set actions, which keep the type of each value.
    Actions,
    /// A SetVariable or a port, whose type the variable takes on.
    Actor,
}

/// Something that a director fires.
pub(super) struct Node {
    pub parent: Option<Id>,
    pub inputs: Vec<Id>,
    pub outputs: Vec<Id>,
    pub kind: NodeKind,
}

pub(super) enum NodeKind {
    Atomic(Arc<ActorClass>),
    Composite(Composite),
    Machine(Machine),
    /// A Case actor, with its refinements.
    Case(Vec<Id>),
    /// Something without an encoding, as it is described to the user.
    Unknown(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Domain {
    Sr,
    Sdf,
    De,
}

/// A composite actor with a director.
pub(super) struct Composite {
    pub domain: Domain,
    pub director: Id,
    /// The actors inside, through transparent composites.
    pub children: Vec<Id>,
    /// The children in an order in which data flows forwards.
    pub stages: Vec<Stage>,
}

/// One actor, or the actors of an instantaneous loop.
pub(super) struct Stage {
    pub members: Vec<Id>,
    /// Channels that a member reads before their writer has fired.
    pub feedback: Vec<Source>,
}

/// One channel of the port that drives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Source {
    pub port: Id,
    pub channel: usize,
}

#[derive(Default)]
pub(super) struct Port {
    pub node: Id,
    pub is_input: bool,
    pub is_multiport: bool,
    /// Whether it affects only later steps.
    pub is_delayed: bool,
    /// Whether only presence matters, so that its channels need no common type.
    pub takes_anything: bool,
    pub declared: Type,
    /// The parameter that its tokens set.
    pub parameter: Option<Id>,
    pub default_value: Option<Id>,
    /// Its channels on the outside.
    pub width: usize,
    /// What drives each channel: from outside for an input, from inside for an output.
    pub sources: Vec<Vec<Source>>,
}

impl Port {
    pub fn is_driven(&self) -> bool {
        self.sources.iter().any(|sources| !sources.is_empty())
    }
}

impl Node {
    pub fn children(&self) -> &[Id] {
        match &self.kind {
            NodeKind::Composite(composite) => &composite.children,
            NodeKind::Machine(machine) => &machine.refinements,
            NodeKind::Case(refinements) => refinements,
            _ => &[],
        }
    }

    pub fn composite(&self) -> Option<&Composite> {
        match &self.kind {
            NodeKind::Composite(composite) => Some(composite),
            _ => None,
        }
    }

    /// Whether it hands its ports, by name, to refinements.
    pub fn has_refinements(&self) -> bool {
        matches!(self.kind, NodeKind::Machine(_) | NodeKind::Case(_))
    }
}

impl Model {
    pub fn port(&self, node: Id, name: &str) -> Option<Id> {
        self.tree.child(node, Role::Port, name).filter(|port| self.ports.contains_key(port))
    }

    /// The nodes around `node`, from the inside out.
    pub fn enclosing(&self, node: Id) -> impl Iterator<Item = Id> + '_ {
        std::iter::successors(self.nodes[&node].parent, |outer| self.nodes[outer].parent)
    }

    /// The domain of the nearest director around `node`.
    pub fn domain_around(&self, node: Id) -> Domain {
        let nearest = self.enclosing(node).find_map(|outer| self.nodes[&outer].composite());
        nearest.map_or(Domain::Sr, |composite| composite.domain)
    }

    pub fn is_refinement(&self, node: Id) -> bool {
        self.nodes[&node].parent.is_some_and(|parent| self.nodes[&parent].has_refinements())
    }

    /// The port of the enclosing modal model that a refinement's port stands for.
    pub fn mirrored(&self, machine: Id, port: Id) -> Option<Id> {
        let name = &*self.tree[port].name;
        self.port(machine, name).or_else(|| self.port(machine, name.strip_suffix("_in")?))
    }

    /// Whether expressions can name this property.
    pub fn is_variable(&self, id: Id) -> bool {
        let class = self.tree.short_class(id);
        class.ends_with("Parameter") || class == "Variable"
    }

    /// Whether the value of this parameter is text, and no expression.
    pub fn is_text(&self, parameter: Id) -> bool {
        matches!(
            self.tree.short_class(parameter),
            "StringParameter" | "FileParameter" | "ChoiceParameter" | "FilePortParameter"
        ) || self.tree.property(parameter, "_stringMode").is_some()
    }

    /// The expression of the type that the file gives a port or a parameter.
    pub fn stated_type(&self, id: Id) -> Option<&str> {
        let tree = &self.tree;
        let attributes = tree.children(id, Role::Property);
        let last =
            attributes.filter(|&p| &*tree[p].class == "ptolemy.actor.TypeAttribute").last()?;
        tree.text(id, &tree[last].name)
    }

    /// The variable that `name` means in an expression that belongs to `user`.
    pub fn variable(&self, user: Id, name: &str) -> Option<Id> {
        let tree = &self.tree;
        let scopes = std::iter::successors(Some(user), |&scope| {
            self.controllers.get(&scope).copied().or(tree[scope].parent)
        });
        // Refinements that refine one another are refused, but only after this may have run.
        scopes.take(4 * deferent_core::limits::MAX_NESTING).find_map(|scope| {
            let extenders = self.extenders.get(&scope).into_iter().flatten();
            (std::iter::once(&scope).chain(extenders))
                .filter_map(|&holder| tree.find(holder, Role::Property, name))
                .find(|&found| found != user && self.is_variable(found))
        })
    }

    /// Every parameter of an actor, a director or a controller that a user would know.
    pub fn parameters(&self) -> impl Iterator<Item = Id> + '_ {
        let tree = &self.tree;
        let holders = self.entities.iter().flat_map(move |&id| {
            let director =
                self.nodes.get(&id).and_then(Node::composite).map(|composite| composite.director);
            let extenders = self.extenders.get(&id).into_iter().flatten().copied();
            [Some(id), director, tree.child(id, Role::Entity, CONTROLLER)]
                .into_iter()
                .flatten()
                .chain(extenders)
        });
        let is_shown = move |&id: &Id| self.is_variable(id) && !tree[id].name.starts_with('_');
        holders.flat_map(move |holder| tree.children(holder, Role::Property)).filter(is_shown)
    }

    /// The refusal of a node that has no encoding.
    pub fn unknown(&self, id: Id) -> Option<deferent_core::Diagnostic> {
        let NodeKind::Unknown(what) = &self.nodes.get(&id)?.kind else { return None };
        let message = format!("`{}`: {what} is not supported", self.tree.label(id));
        (!self.is_stand_in(id)).then(|| self.tree.error(id, message))
    }
}
