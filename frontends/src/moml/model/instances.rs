//! Makes the copies of each MultiInstanceComposite, and wires them as Ptolemy II does.

use rustc_hash::{FxHashMap, FxHashSet};

use super::build::{Builder, MULTI_INSTANCE, PARAMETER};
use crate::moml::limits::MAX_OBJECTS;
use crate::moml::tree::{Id, LinkEnd, Role, Tree};

/// A port of the first instance, with the relation on it and what else that joins.
struct Connection {
    port: Id,
    relation: Id,
    /// The ports that it sends to or receives from, and whether each is a multiport.
    partners: Vec<(Id, bool)>,
}

/// The links in one container.
#[derive(Default)]
struct Links {
    relations: FxHashMap<Id, Vec<Id>>,
    ports: FxHashMap<Id, Vec<Id>>,
    /// The relations that are linked to other relations.
    grouped: FxHashSet<Id>,
}

impl Links {
    fn of(tree: &Tree, container: Id) -> Links {
        let mut links = Links::default();
        let find = |role, path: &str| tree.find(container, role, path);
        for link in &tree[container].links {
            let Some(relation) = link.relation.as_ref().and_then(|name| find(Role::Relation, name))
            else {
                continue;
            };
            match &link.end {
                LinkEnd::Relation(other) => {
                    links.grouped.extend(find(Role::Relation, other).into_iter().chain([relation]))
                }
                LinkEnd::Port { path, .. } => {
                    let Some(port) = find(Role::Port, path) else { continue };
                    links.relations.entry(port).or_default().push(relation);
                    links.ports.entry(relation).or_default().push(port);
                }
            }
        }
        links
    }
}

impl Builder<'_> {
    /// Copies those that have not been copied yet, from the outside in. Says whether any was.
    pub(super) fn multiply_instances(&mut self) -> bool {
        let tree = &self.model.tree;
        let is_master = |id: Id| &*tree[id].class == MULTI_INSTANCE;
        let masters = self.model.entities.iter().copied().filter(|&id| is_master(id));
        let outermost: Vec<Id> =
            masters.filter(|&id| !tree.ancestry(id).skip(1).any(is_master)).collect();
        let mut known = FxHashMap::default();
        outermost.iter().for_each(|&master| self.multiply(master, &mut known));
        !outermost.is_empty()
    }

    fn multiply(&mut self, master: Id, known: &mut FxHashMap<Id, Links>) {
        let tree = &mut self.model.tree;
        tree[master].class = tree.intern("ptolemy.actor.TypedCompositeActor");
        tree.default_property(master, "nInstances", PARAMETER, "1");
        tree.default_property(master, "showClones", PARAMETER, "false");
        self.number_instance(master, 0);
        let count = self.setting(master, "nInstances").and_then(|text| text.parse::<i32>().ok());
        let model = &self.model;
        let (Some(count), Some(container)) = (count, model.tree[master].parent) else {
            return self.refuse(master, "it needs a container, and an int as `nInstances`");
        };
        if !model.nodes.contains_key(&master) {
            return self.refuse(master, "a MultiInstanceComposite needs a director");
        }
        if model.symbolic.iter().any(|&open| model.tree.ancestry(open).any(|id| id == master)) {
            return self.refuse(master, "`--set NAME=?` inside its instances is not supported");
        }
        let links = known.entry(container).or_insert_with(|| Links::of(&model.tree, container));
        let connections = self.connections(container, master, links);
        for number in 1..count {
            let tree = &mut self.model.tree;
            let name = format!("{}_{number}", tree[master].name);
            if tree.child(container, Role::Entity, &name).is_some() {
                return self.refuse(master, format!("the name `{name}` of a copy is taken"));
            }
            if tree.size > MAX_OBJECTS {
                return self.refuse(
                    master,
                    format!("the model passes the limit of {MAX_OBJECTS} objects"),
                );
            }
            let copy = tree.copy(master, Some(container), &name);
            self.number_instance(copy, number);
            connections
                .iter()
                .for_each(|connection| self.connect_copy(container, copy, connection));
        }
    }

    fn number_instance(&mut self, id: Id, number: i32) {
        let tree = &mut self.model.tree;
        let instance = tree.default_property(id, "instance", PARAMETER, "0");
        tree[instance].value = Some(tree.intern(&number.to_string()));
    }

    fn connections(&mut self, container: Id, master: Id, links: &Links) -> Vec<Connection> {
        let (model, tree) = (&self.model, &self.model.tree);
        let sends = |port: Id| {
            let is_input =
                model.ports.get(&port).map_or(tree.has_flag(port, "input"), |p| p.is_input);
            is_input == (tree[port].parent == Some(container))
        };
        let is_multiport = |port: Id| {
            model.ports.get(&port).map_or(tree.has_flag(port, "multiport"), |p| p.is_multiport)
        };
        let (mut connections, mut problems) = (Vec::new(), Vec::new());
        for port in tree.children(master, Role::Port) {
            let Some(&[relation, ref more @ ..]) = links.relations.get(&port).map(Vec::as_slice)
            else {
                continue;
            };
            let others =
                links.ports[&relation].iter().filter(|&&other| sends(other) != sends(port));
            let partners: Vec<_> = others.map(|&other| (other, is_multiport(other))).collect();
            let is_master = |other: Id| {
                tree[other].parent.is_some_and(|owner| tree.property(owner, "nInstances").is_some())
            };
            if links.grouped.contains(&relation) {
                problems.push((port, "a group of relations on this port is not supported"));
            } else if partners
                .iter()
                .any(|&(other, _)| tree[other].parent != Some(container) && is_master(other))
            {
                problems
                    .push((port, "a wire between two MultiInstanceComposites is not supported"));
            } else if !more.is_empty() {
                problems.push((port, "a port of a MultiInstanceComposite takes one relation"));
            } else if sends(port) && partners.iter().any(|(_, is_multiport)| !is_multiport) {
                problems
                    .push((port, "an output of a MultiInstanceComposite must go to multiports"));
            }
            connections.push(Connection { port, relation, partners });
        }
        problems.into_iter().for_each(|(port, message)| self.refuse(port, message));
        connections
    }

    /// A multiport gets a channel for each copy, and a single port is shared by all.
    fn connect_copy(&mut self, container: Id, copy: Id, connection: &Connection) {
        let tree = &self.model.tree;
        let Some(port) = tree.child(copy, Role::Port, &tree[connection.port].name) else { return };
        let Some(&(_, is_multiport)) = connection.partners.first() else { return };
        let own = self.add_relation(container);
        for &(partner, _) in connection.partners.iter().filter(|(_, is_multiport)| *is_multiport) {
            self.link(partner, own);
        }
        self.link(port, if is_multiport { own } else { connection.relation });
    }
}
