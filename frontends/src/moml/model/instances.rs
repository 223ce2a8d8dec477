//! Makes the copies of each MultiInstanceComposite, and wires them as Ptolemy II does.

use super::build::{Builder, MULTI_INSTANCE, PARAMETER};
use crate::moml::limits::MAX_OBJECTS;
use crate::moml::tree::{Id, LinkEnd, Role};

/// A port of the first instance, with the relation on it and what else that joins.
struct Connection {
    port: Id,
    relation: Id,
    /// The ports that it sends to or receives from, and whether each is a multiport.
    partners: Vec<(Id, bool)>,
}

impl Builder<'_> {
    /// Copies those that have not been copied yet, from the outside in. Says whether any was.
    pub(super) fn multiply_instances(&mut self) -> bool {
        let tree = &self.model.tree;
        let is_master = |id: Id| &*tree[id].class == MULTI_INSTANCE;
        let masters = self.model.entities.iter().copied().filter(|&id| is_master(id));
        let outermost: Vec<Id> =
            masters.filter(|&id| !tree.ancestry(id).skip(1).any(is_master)).collect();
        outermost.iter().for_each(|&master| self.multiply(master));
        !outermost.is_empty()
    }

    fn multiply(&mut self, master: Id) {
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
        let connections = self.connections(container, master);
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

    fn connections(&mut self, container: Id, master: Id) -> Vec<Connection> {
        let (model, tree) = (&self.model, &self.model.tree);
        let resolved = tree[container].links.iter().filter_map(|link| {
            let LinkEnd::Port { path, .. } = &link.end else { return None };
            let relation = tree.find(container, Role::Relation, link.relation.as_ref()?)?;
            Some((tree.find(container, Role::Port, path)?, relation))
        });
        let links: Vec<(Id, Id)> = resolved.collect();
        let is_grouped = |relation: Id| {
            tree[container].links.iter().any(|link| match &link.end {
                LinkEnd::Relation(other) => {
                    *other == tree[relation].name
                        || link.relation.as_ref() == Some(&tree[relation].name)
                }
                LinkEnd::Port { .. } => false,
            })
        };
        let sends = |port: Id| {
            let is_input =
                model.ports.get(&port).map_or(tree.has_flag(port, "input"), |p| p.is_input);
            is_input == (tree[port].parent == Some(container))
        };
        let is_multiport = |port: Id| {
            model.ports.get(&port).map_or(tree.has_flag(port, "multiport"), |p| p.is_multiport)
        };
        let (mut connections, mut problems) = (Vec::<Connection>::new(), Vec::new());
        for &(port, relation) in links.iter().filter(|(port, _)| tree[*port].parent == Some(master))
        {
            let others =
                links.iter().filter(|link| link.1 == relation && sends(link.0) != sends(port));
            let partners: Vec<_> = others.map(|&(other, _)| (other, is_multiport(other))).collect();
            if is_grouped(relation) {
                problems.push((port, "a group of relations on this port is not supported"));
            } else if connections.iter().any(|known| known.port == port) {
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
