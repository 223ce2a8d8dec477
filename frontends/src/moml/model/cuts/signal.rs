//! `--free`: a stand-in takes over the wires of one port.

use super::{Cuts, FreeSource, Plan, Surveyed};
use crate::moml::model::Domain;
use crate::moml::model::build::{Builder, is_structural};
use crate::moml::renamed::current_member;
use crate::moml::tree::{Id, LinkEnd, Role, Tree};

/// A link of a port: its container, and its position among the links there.
type LinkAt = (Id, usize);

/// The actor that has the port of this path, and the name of the port.
fn owner_of<'a>(tree: &Tree, start: Id, path: &'a str) -> Option<(Id, &'a str)> {
    let Some((owner, name)) = path.rsplit_once('.') else { return Some((start, path)) };
    Some((tree.find(start, Role::Entity, owner)?, name))
}

/// Makes unknown actors of those whose ports are freed, in case they are what cannot be built.
pub(super) fn forget_sources(tree: &mut Tree, top: Id, names: &[String]) {
    for name in names {
        let owner = owner_of(tree, top, name).map(|(owner, _)| owner);
        if let Some(owner) = owner.filter(|&owner| owner != top) {
            tree[owner].class = tree.intern(&format!("{} as it is set up here", tree[owner].class));
        }
    }
}

impl Builder<'_> {
    /// Does nothing if `name` is no port, since a variable is freed in the finished system.
    pub(super) fn free_port(&mut self, name: &str, plan: &Plan, cuts: &mut Cuts) {
        let model = &self.model;
        // The plain name of a port that sets a parameter is the parameter's.
        let path = name.strip_suffix(".port").filter(|_| !plan.ports.contains_key(name));
        let Some((owner, port_name)) = owner_of(&model.tree, model.top, path.unwrap_or(name))
        else {
            return self.refuse_channel(name, plan);
        };
        let has_parameter = model
            .tree
            .property(owner, port_name)
            .is_some_and(|parameter| model.tree[parameter].class.ends_with("PortParameter"));
        if has_parameter != path.is_some() || !model.entities.contains(&owner) {
            return;
        }
        let known = model.tree.child(owner, Role::Port, port_name);
        let surveyed = plan.ports.get(path.unwrap_or(name)).cloned();
        let Some(surveyed) = surveyed.or_else(|| Some(self.guess_at(known?))) else {
            return self.refuse_channel(name, plan);
        };
        let tree = &mut self.model.tree;
        let port = known.unwrap_or_else(|| tree.add(Some(owner), Role::Port, port_name, ""));
        cuts.freed.push(name.to_owned());
        let is_free = cuts.sources.iter().any(|source| source.original == port);
        if is_free || owner == self.model.top && surveyed.is_input {
            return;
        }
        let model = &self.model;
        let is_mirrored = model.nodes.contains_key(&owner) && model.is_refinement(owner);
        let is_composite = model.nodes.get(&owner).is_none_or(|node| node.composite().is_some());
        match model.tree[owner].parent.filter(|_| !is_mirrored) {
            Some(outer) => cuts.sources.push(self.intercept(port, outer, surveyed)),
            None if is_composite && !surveyed.is_input => {
                cuts.sources.push(self.intercept(port, owner, surveyed));
            }
            None => self.refuse(port, "no wire feeds this port, so `--free` has none to cut"),
        }
    }

    fn refuse_channel(&mut self, name: &str, plan: &Plan) {
        let port = name.rsplit_once('[').map(|(port, _)| port);
        if let Some(port) = port.filter(|&port| plan.ports.contains_key(port)) {
            self.refuse(self.model.top, format!("`--free` takes the whole port `{port}`"));
        }
    }

    /// What the file says of a port, where there is no survey.
    pub(super) fn guess_at(&self, id: Id) -> Surveyed {
        let (tree, port) = (&self.model.tree, self.model.ports.get(&id));
        let outer = tree.ancestry(id).nth(2);
        Surveyed {
            is_input: port.map_or(tree.has_flag(id, "input"), |port| port.is_input),
            is_multiport: port.map_or(tree.has_flag(id, "multiport"), |port| port.is_multiport),
            width: outer.map_or(0, |outer| self.links_of(id, outer).len()),
            of: port.map(|port| port.declared.clone()).unwrap_or_default(),
        }
    }

    /// Cuts the wires that `port` has in `container`.
    fn intercept(&mut self, port: Id, container: Id, like: Surveyed) -> FreeSource {
        let links = self.links_of(port, container);
        let is_bypassed = !like.is_input && self.model.tree[port].parent != Some(container);
        let stand_in = self.add_stand_in(container, port);
        let output = self.add_stand_in_port(stand_in, "output", &like);
        // Under SDF the stand-in takes a token for each that it sends, which keeps the schedule.
        // Elsewhere another one takes them, so that the free tokens depend on nothing.
        let taker = match self.domain_in(container) {
            Domain::Sdf => stand_in,
            _ => self.add_stand_in(container, port),
        };
        let input = self.add_stand_in_port(taker, "input", &like);
        let (far_end, near_end) = if is_bypassed { (output, input) } else { (input, output) };
        for &link in &links {
            self.move_link(link, far_end, (links.len() == 1).then_some(like.width));
        }
        self.wire(container, &[port, near_end], like.width);
        FreeSource { output, original: port, is_bypassed, of: like.of }
    }

    /// The domain of the director that fires the actors in `container`.
    fn domain_in(&self, container: Id) -> Domain {
        let mut directed = self.model.tree.ancestry(container);
        let nearest = directed.find_map(|id| self.model.nodes.get(&id)?.composite());
        nearest.map_or(Domain::Sr, |composite| composite.domain)
    }

    /// The links of `port` on its side that faces `container`.
    fn links_of(&self, port: Id, container: Id) -> Vec<LinkAt> {
        let tree = &self.model.tree;
        let is_inside = tree[port].parent == Some(container);
        let holders = tree.ancestry(container).take(if is_inside { 1 } else { usize::MAX });
        let mut found = Vec::new();
        for holder in holders.filter(|&holder| is_structural(&tree[holder].class)) {
            for (at, link) in tree[holder].links.iter().enumerate() {
                if let LinkEnd::Port { path, .. } = &link.end
                    && let Some((owner, name)) = owner_of(tree, holder, path)
                    && tree[port].parent == Some(owner)
                    && current_member(&tree[owner].class, name) == &*tree[port].name
                {
                    found.push((holder, at));
                }
            }
        }
        found
    }

    /// A stand-in tells nothing of its width, so the relation is given it where that is known.
    fn move_link(&mut self, (holder, at): LinkAt, to: Id, width: Option<usize>) {
        let tree = &mut self.model.tree;
        let inner = tree.ancestry(to).take_while(|&id| id != holder);
        let mut names: Vec<&str> = inner.map(|id| &*tree[id].name).collect();
        names.reverse();
        let moved = names.join(".");
        let link = &mut tree[holder].links[at];
        if let LinkEnd::Port { path, .. } = &mut link.end {
            *path = moved.into();
        }
        let name = link.relation.clone();
        let relation = name.and_then(|name| tree.find(holder, Role::Relation, &name));
        if let (Some(relation), Some(width @ 1..)) = (relation, width) {
            self.set_parameter(relation, "width", &width.to_string());
        }
    }
}
