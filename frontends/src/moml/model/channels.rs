//! Turns the named channels of publishers and subscribers into ports, relations and links.
//!
//! Ptolemy II does the same before a run, and the ports that it adds have the same names here.

use std::rc::Rc;

use regex_lite::Regex;
use rustc_hash::FxHashMap;

use super::build::{Builder, PARAMETER};
use super::constant_ports::CONSTANT_PUBLISHER;
use super::{Domain, HELPER_PREFIX, NodeKind};
use crate::moml::tree::{Id, Link, LinkEnd, Role};

const PUBLISHER: &str = "ptolemy.actor.PublisherPort";
const SUBSCRIBER: &str = "ptolemy.actor.SubscriberPort";
const AGGREGATOR: &str = "ptolemy.actor.SubscriptionAggregatorPort";
const AGGREGATING_ACTOR: &str = "ptolemy.actor.lib.SubscriptionAggregator";
const TEXT: &str = "ptolemy.data.expr.StringParameter";

pub(super) fn is_channel_end(class: &str) -> bool {
    is_publisher(class) || [SUBSCRIBER, AGGREGATOR].contains(&class)
}

fn is_publisher(class: &str) -> bool {
    [PUBLISHER, CONSTANT_PUBLISHER].contains(&class)
}

/// A channel within one opaque composite.
struct Topic {
    name: Rc<str>,
    publishers: Vec<Id>,
    relation: Option<Id>,
}

#[derive(Default)]
struct Directory {
    topics: FxHashMap<Id, Vec<Topic>>,
    positions: FxHashMap<(Id, Rc<str>), usize>,
    /// The relation inside each port that brings a channel in from outside.
    imports: FxHashMap<Id, Id>,
}

struct End {
    port: Id,
    /// The opaque composite in which the port's actor runs.
    scope: Id,
    channel: Rc<str>,
    is_global: bool,
}

impl Builder<'_> {
    /// Adds the wiring to the tree, and says whether there was any.
    pub(super) fn link_channels(&mut self) -> bool {
        let mut ends = Vec::new();
        for id in self.model.entities.clone() {
            self.equip_actor(id);
            let tree = &self.model.tree;
            let ports = tree.children(id, Role::Port).filter(|&p| is_channel_end(&tree[p].class));
            for port in ports.collect::<Vec<_>>() {
                ends.extend(self.channel_end(id, port));
            }
            self.check_hidden_ends(id);
        }
        let mut directory = Directory::default();
        let (publishers, subscribers): (Vec<&End>, Vec<&End>) =
            ends.iter().partition(|end| is_publisher(&self.model.tree[end.port].class));
        for end in publishers {
            let port = if &*self.model.tree[end.port].class == CONSTANT_PUBLISHER {
                self.constant_port(end)
            } else {
                self.after_initial_tokens(end, "output", "input")
            };
            self.publish(&mut directory, end, end.scope, port);
        }
        for end in subscribers {
            if &*self.model.tree[end.port].class == AGGREGATOR {
                self.aggregate(&mut directory, end);
            } else {
                let port = self.after_initial_tokens(end, "input", "output");
                self.subscribe(&mut directory, end, end.scope, port);
            }
        }
        !ends.is_empty()
    }

    /// The actors of the library hand their parameters to a port that does the work.
    fn equip_actor(&mut self, id: Id) {
        let tree = &mut self.model.tree;
        let (name, class) = match tree[id].class.strip_prefix("ptolemy.actor.lib.") {
            Some("Publisher" | "PublisherTest" | "PublisherNonStrictTest") => ("output", PUBLISHER),
            Some("Subscriber") => ("input", SUBSCRIBER),
            Some("SubscriptionAggregator") => ("input", AGGREGATOR),
            _ => return,
        };
        let Some(port) = tree.child(id, Role::Port, name) else { return };
        tree[port].class = tree.intern(class);
        tree.default_property(port, "channel", TEXT, "$channel");
        tree.default_property(port, "global", PARAMETER, "global");
    }

    /// Nothing would stand for what an unknown composite publishes or reads.
    fn check_hidden_ends(&mut self, id: Id) {
        let Some(unknown) = self.model.unknown(id) else { return };
        let (tree, mut pending) = (&self.model.tree, vec![id]);
        while let Some(inner) = pending.pop() {
            let has_port = tree.children(inner, Role::Port).any(|p| is_publisher(&tree[p].class));
            if inner != id && (has_port || tree.short_class(inner).starts_with("Publisher")) {
                return self.errors.push(unknown.with_note("it may publish on a channel"));
            }
            pending.extend(tree.children(inner, Role::Entity));
        }
    }

    fn channel_end(&mut self, owner: Id, port: Id) -> Option<End> {
        let tree = &mut self.model.tree;
        let direction = if is_publisher(&tree[port].class) { "output" } else { "input" };
        tree.default_property(port, direction, "", "true");
        tree.default_property(port, "channel", TEXT, "");
        let tree = &self.model.tree;
        let scope = tree.ancestry(owner).skip(1).find(|id| self.model.nodes.contains_key(id));
        let is_plain = |scope: &Id| self.model.nodes[scope].composite().is_some();
        let Some(scope) = scope.filter(is_plain) else {
            self.refuse(port, "a channel on the top level or on a refinement is not supported");
            return None;
        };
        let is_global = self.setting(port, "global").as_deref() == Some("true");
        let channel = self.setting(port, "channel").filter(|name| !name.trim().is_empty());
        if channel.is_none() {
            self.refuse(port, "it names no channel");
        }
        Some(End { port, scope, channel: channel?.into(), is_global })
    }

    /// The port that takes the place of `end`: that of a SampleDelay, if it has initial tokens.
    fn after_initial_tokens(&mut self, end: &End, far: &str, near: &str) -> Id {
        let Some(tokens) = self.model.tree.text(end.port, "initialTokens").map(str::to_owned)
        else {
            return end.port;
        };
        let domain = self.model.nodes[&end.scope].composite().map(|composite| composite.domain);
        if domain != Some(Domain::Sdf) {
            self.refuse(end.port, "`initialTokens` outside SDF is not supported");
        }
        let tokens = self.evaluate_exactly(end.port, &tokens);
        let delay = self.add_helper(end, "ptolemy.domains.sdf.lib.SampleDelay", near);
        self.model.tree.default_property(delay, "initialOutputs", PARAMETER, &tokens);
        self.model.tree.add(Some(delay), Role::Port, far, "")
    }

    /// The port that sends the constant of `end`. Only that of an opaque composite sends itself.
    fn constant_port(&mut self, end: &End) -> Id {
        let constant = self.read_constant(end.port, end.scope, end.is_global);
        let mut port = end.port;
        if !self.model.tree[port].parent.is_some_and(|own| self.model.nodes.contains_key(&own)) {
            let forwarder = self.add_helper(end, "ptolemy.actor.lib.Sleep", "input");
            port = self.model.tree.add(Some(forwarder), Role::Port, "output", "");
        }
        self.model.constants.insert(port, constant);
        port
    }

    /// An expression that has the value of `text` at `port`, wherever it stands.
    fn evaluate_exactly(&mut self, port: Id, text: &str) -> String {
        let has_names = crate::moml::expr::parse(text).is_ok_and(|expr| !expr.names().is_empty());
        if has_names { self.evaluate(port, text).unwrap_or_default() } else { text.to_owned() }
    }

    /// Adds an actor whose port `near` is wired to `end`.
    fn add_helper(&mut self, end: &End, class: &str, near: &str) -> Id {
        let tree = &mut self.model.tree;
        let name = format!("{HELPER_PREFIX}{}", tree.path(end.port).replace('.', "_"));
        let actor = tree.add(Some(end.scope), Role::Entity, &name, class);
        tree[actor].origin = tree[end.port].origin;
        let port = tree.add(Some(actor), Role::Port, near, "");
        let relation = self.add_relation(end.scope);
        self.link(end.port, relation);
        self.link(port, relation);
        actor
    }

    fn publish(&mut self, directory: &mut Directory, end: &End, scope: Id, port: Id) {
        let topics = directory.topics.entry(scope).or_default();
        let at = *directory.positions.entry((scope, end.channel.clone())).or_insert_with(|| {
            topics.push(Topic {
                name: end.channel.clone(),
                publishers: Vec::new(),
                relation: None,
            });
            topics.len() - 1
        });
        if topics[at].publishers.contains(&port) {
            return;
        }
        topics[at].publishers.push(port);
        if let Some(outer) = self.scope_around(end, scope) {
            let (export, is_new) = self.boundary_port(scope, "_publisher_", end, "output");
            let relation = self.relation_of(&mut topics[at], scope, end);
            if is_new {
                self.link(export, relation);
            }
            self.publish(directory, end, outer, export);
        }
    }

    fn subscribe(&mut self, directory: &mut Directory, end: &End, scope: Id, port: Id) {
        if let Some(&at) = directory.positions.get(&(scope, end.channel.clone())) {
            let topics = directory.topics.entry(scope).or_default();
            let relation = self.relation_of(&mut topics[at], scope, end);
            return self.link(port, relation);
        }
        match self.scope_around(end, scope) {
            Some(outer) => {
                if let Some(import) = self.import(directory, end, scope, port) {
                    self.subscribe(directory, end, outer, import);
                }
            }
            None => self.refuse(end.port, format!("nothing publishes on `{}`", end.channel)),
        }
    }

    /// Wires `port` to a port on the boundary of `scope`, and returns that one if it is new.
    fn import(&mut self, directory: &mut Directory, end: &End, scope: Id, port: Id) -> Option<Id> {
        let (import, is_new) = self.boundary_port(scope, "_subscriber_", end, "input");
        let relation = *directory.imports.entry(import).or_insert_with(|| {
            let relation = self.add_relation(scope);
            self.link(import, relation);
            relation
        });
        self.link(port, relation);
        is_new.then_some(import)
    }

    fn aggregate(&mut self, directory: &mut Directory, end: &End) {
        let Ok(pattern) = Regex::new(&format!("^(?:{})$", end.channel)) else {
            return self.refuse(end.port, "this regular expression is not supported");
        };
        let (mut port, mut scope) = (self.aggregating_port(end), end.scope);
        loop {
            let topics = directory.topics.entry(scope).or_default();
            let mut matching: Vec<usize> =
                (0..topics.len()).filter(|&at| pattern.is_match(&topics[at].name)).collect();
            // The order of the sum matters to doubles and strings.
            matching.sort_by_key(|&at| java_bucket(&topics[at].name, topics.len()));
            for &at in &matching {
                if topics[at].publishers.iter().any(|port| self.model.constants.contains_key(port))
                {
                    self.refuse(end.port, "aggregating a constant port is not supported");
                }
                let relation = self.relation_of(&mut topics[at], scope, end);
                self.link(port, relation);
            }
            let Some(outer) = self.scope_around(end, scope) else {
                if matching.is_empty() {
                    self.refuse(end.port, format!("nothing publishes on `{}`", end.channel));
                }
                return;
            };
            let Some(import) = self.import(directory, end, scope, port) else { return };
            (port, scope) = (import, outer);
        }
    }

    /// The port of the actor that combines the tokens for `end`.
    fn aggregating_port(&mut self, end: &End) -> Id {
        let owner = self.model.tree[end.port].parent.unwrap_or(end.scope);
        if self.model.tree.text(end.port, "initialTokens").is_some() {
            self.refuse(end.port, "`initialTokens` on an aggregating port is not supported");
        }
        if &*self.model.tree[owner].class == AGGREGATING_ACTOR {
            return end.port;
        }
        if !self.model.nodes.contains_key(&owner) {
            self.refuse(end.port, "aggregating on a composite without a director is not supported");
        }
        if self.model.tree.property(end.port, "operation").is_some() {
            self.model.tree.default_property(end.port, "operation", TEXT, "add");
        }
        let operation = self.setting(end.port, "operation").unwrap_or_else(|| "add".to_owned());
        let actor = self.add_helper(end, AGGREGATING_ACTOR, "output");
        let multiport = self.model.tree.default_property(end.port, "multiport", "", "");
        self.model.tree[multiport].value = Some(self.model.tree.intern("false"));
        self.model.tree.default_property(actor, "operation", TEXT, &operation);
        self.model.tree.add(Some(actor), Role::Port, "input", "")
    }

    /// The next scope that a channel reaches, if it is global.
    fn scope_around(&mut self, end: &End, scope: Id) -> Option<Id> {
        let outer = self.model.nodes[&scope].parent.filter(|_| end.is_global)?;
        if !matches!(self.model.nodes[&outer].kind, NodeKind::Composite(_)) {
            self.refuse(end.port, "a global channel across a refinement is not supported");
            return None;
        }
        Some(outer)
    }

    fn boundary_port(&mut self, scope: Id, prefix: &str, end: &End, flag: &str) -> (Id, bool) {
        let tree = &mut self.model.tree;
        let name = format!("{prefix}{}", java_identifier(&end.channel));
        if let Some(known) = tree.child(scope, Role::Port, &name) {
            return (known, false);
        }
        let port = tree.add(Some(scope), Role::Port, &name, "");
        for flag in [flag, "multiport"] {
            tree.default_property(port, flag, "", "true");
        }
        (port, true)
    }

    fn relation_of(&mut self, topic: &mut Topic, scope: Id, end: &End) -> Id {
        if topic.publishers.len() > 1 {
            self.refuse(end.port, format!("several ports publish on `{}`", topic.name));
        }
        *topic.relation.get_or_insert_with(|| {
            let relation = self.add_relation(scope);
            self.link(topic.publishers[0], relation);
            relation
        })
    }

    pub(super) fn add_relation(&mut self, container: Id) -> Id {
        let tree = &mut self.model.tree;
        let name = format!("{HELPER_PREFIX}{}", tree.size);
        let relation = tree.add(Some(container), Role::Relation, &name, "");
        tree.default_property(relation, "width", PARAMETER, "Auto");
        relation
    }

    /// Links a port to a relation whose container holds it, at any depth.
    pub(super) fn link(&mut self, port: Id, relation: Id) {
        let tree = &mut self.model.tree;
        let Some(container) = tree[relation].parent else { return };
        let mut names: Vec<&str> = tree
            .ancestry(port)
            .take_while(|&id| id != container)
            .map(|id| &*tree[id].name)
            .collect();
        names.reverse();
        let end = LinkEnd::Port { path: names.join(".").into(), position: None };
        let link =
            Link { end, relation: Some(tree[relation].name.clone()), origin: tree[port].origin };
        tree[container].links.push(link);
    }
}

/// As Ptolemy's `sanitizeName`.
fn java_identifier(name: &str) -> String {
    let legal = |c: char| if c.is_alphanumeric() || c == '$' { c } else { '_' };
    let prefix = if name.starts_with(|c: char| c.is_numeric()) { "_" } else { "" };
    prefix.chars().chain(name.chars().map(legal)).collect()
}

/// Where a Java `HashMap` of `count` strings keeps this one, and so when it lists it.
fn java_bucket(name: &str, count: usize) -> usize {
    let hash = name
        .encode_utf16()
        .fold(0u32, |hash, unit| hash.wrapping_mul(31).wrapping_add(unit.into()));
    let buckets = (count * 4).div_ceil(3).next_power_of_two().max(16);
    (hash ^ (hash >> 16)) as usize % buckets
}
