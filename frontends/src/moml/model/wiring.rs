//! Follows links, relations and transparent ports to the source of every channel.

use deferent_core::Diagnostic;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::build::Builder;
use super::{Model, NodeKind, Port, Source, Writer};
use crate::moml::limits::{MAX_OBJECTS, MAX_WIDTH};
use crate::moml::tree::{Id, Link, LinkEnd, Role};

/// Files up to this version give a relation width 1 unless it says otherwise.
const LAST_VERSION_WITHOUT_INFERENCE: (u32, u32) = (7, 1);

/// The inside or the outside of a port.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Side {
    port: Id,
    is_inside: bool,
}

/// Relations that are linked to one another, and so act as one.
#[derive(Default)]
struct Net {
    width: Option<usize>,
    sides: Vec<Side>,
}

#[derive(Default)]
struct Wiring {
    nets: Vec<Net>,
    /// The nets on each side, in channel order. `None` is an empty channel.
    links: FxHashMap<Side, Vec<Option<usize>>>,
    /// The net and the position in it of each channel of a side.
    channels: FxHashMap<Side, Vec<Option<(usize, usize)>>>,
    /// The sides that write to each position of a net, with their channels.
    drivers: FxHashMap<(usize, usize), Vec<(Side, usize)>>,
    sources: FxHashMap<(usize, usize), Vec<Source>>,
}

fn outside(port: Id) -> Side {
    Side { port, is_inside: false }
}

fn inside(port: Id) -> Side {
    Side { port, is_inside: true }
}

impl Builder<'_> {
    pub(super) fn connect(&mut self) {
        let mut wiring = Wiring::default();
        for id in self.model.entities.clone() {
            if self.model.nodes.get(&id).is_none_or(|node| node.composite().is_some()) {
                self.read_links(id, &mut wiring);
            }
        }
        self.direct_unknown_ports(&wiring);
        wiring.infer_widths(&self.model);
        let total: usize =
            wiring.nets.iter().map(|net| net.width.unwrap_or(1) * net.sides.len()).sum();
        if total > MAX_OBJECTS {
            return self.refuse(
                self.model.top,
                format!("the model passes the limit of {MAX_OBJECTS} channels"),
            );
        }
        wiring.lay_out_channels(&self.model);
        for id in self.model.entities.clone() {
            for port in self.model.tree.children(id, Role::Port).collect::<Vec<_>>() {
                self.connect_port(port, &mut wiring);
            }
        }
    }

    fn read_links(&mut self, container: Id, wiring: &mut Wiring) {
        let links = std::mem::take(&mut self.model.tree[container].links);
        let tree = &self.model.tree;
        let relations: Vec<Id> = tree.children(container, Role::Relation).collect();
        let positions: FxHashMap<_, usize> =
            relations.iter().map(|&id| tree[id].name.clone()).zip(0..).collect();
        let mut groups = UnionFind::new(relations.len());
        for Link { end, relation, origin } in &links {
            let other = if let LinkEnd::Relation(other) = end { Some(other) } else { None };
            if let Some(name) =
                relation.iter().chain(other).find(|&name| !positions.contains_key(name))
            {
                return self.errors.push(Diagnostic::at(
                    tree.place_of(*origin),
                    format!("there is no relation `{name}`"),
                ));
            }
            if let Some((first, second)) = other.zip(relation.as_ref()) {
                groups.union(positions[first], positions[second]);
            }
        }
        let first = wiring.nets.len();
        wiring.nets.extend(relations.iter().map(|_| Net::default()));
        for (position, &relation) in relations.iter().enumerate() {
            let net = &mut wiring.nets[first + groups.find_mut(position)];
            net.width = net.width.max(self.stated_width(relation));
        }
        for Link { end, relation, origin } in &links {
            let LinkEnd::Port { path, position } = end else { continue };
            let net = relation.as_ref().map(|name| first + groups.find_mut(positions[name]));
            match self.linked_side(container, path) {
                Ok(side) => wiring.link(side, net, *position),
                Err(message) => {
                    self.errors.push(Diagnostic::at(self.model.tree.place_of(*origin), message))
                }
            }
        }
    }

    fn stated_width(&mut self, relation: Id) -> Option<usize> {
        let tree = &self.model.tree;
        let is_old = tree.is_saved_by_at_most(self.model.top, LAST_VERSION_WITHOUT_INFERENCE);
        let Some(text) = tree.text(relation, "width") else { return is_old.then_some(1) };
        let named = self.model.variable(relation, text).and_then(|id| tree[id].value.as_deref());
        match named.filter(|_| text != "Auto").unwrap_or(text).trim() {
            "Auto" | "-1" => None,
            "0" if is_old => None,
            number if let Ok(width @ 0..=MAX_WIDTH) = number.parse() => Some(width),
            _ => {
                self.refuse(
                    relation,
                    format!("its width must be `Auto` or a number up to {MAX_WIDTH}"),
                );
                None
            }
        }
    }

    fn linked_side(&mut self, container: Id, path: &str) -> Result<Side, String> {
        let tree = &mut self.model.tree;
        let (owner, name) = match path.split_once('.') {
            Some((_, rest)) if rest.contains('.') => {
                return Err("a link across levels is not supported".into());
            }
            Some((entity, name)) => {
                let owner = tree
                    .child(container, Role::Entity, entity)
                    .filter(|&id| !tree[id].is_class_definition);
                (owner.ok_or_else(|| format!("there is no actor `{entity}`"))?, name)
            }
            None => (container, path),
        };
        let kind = self.model.nodes.get(&owner).map(|node| &node.kind);
        let port = match tree.child(owner, Role::Port, name) {
            _ if tree
                .property(owner, name)
                .is_some_and(|p| tree[p].class.ends_with("PortParameter"))
                && kind.is_none() =>
            {
                return Err(format!("the port parameter `{path}` needs a director beside it"));
            }
            Some(port) => port,
            None if matches!(kind, Some(NodeKind::Unknown(_))) => {
                tree.add(Some(owner), Role::Port, name, "")
            }
            None => {
                return Err(format!(
                    "`{}` has no port `{name}` that is supported",
                    tree.label(owner)
                ));
            }
        };
        Ok(Side { port, is_inside: owner == container })
    }

    /// A file does not say which way the ports of a Java class point. Where nothing else writes to
    /// a net they are taken for outputs, so that free values reach whatever may read them.
    fn direct_unknown_ports(&mut self, wiring: &Wiring) {
        for net in &wiring.nets {
            let model = &self.model;
            let undirected = net.sides.iter().filter(|side| !model.ports.contains_key(&side.port));
            let mut undirected: Vec<_> = undirected
                .filter_map(|side| {
                    Some((side.port, model.owner(side.port)?, model.tree[side.port].name.clone()))
                })
                .collect();
            undirected.sort_by_key(|(_, _, name)| {
                (!name.to_lowercase().contains("out"), name.contains("in"))
            });
            let mut is_driven = net.sides.iter().any(|&side| model.drives(side));
            for (port, node, name) in undirected {
                if !matches!(self.model.nodes[&node].kind, NodeKind::Unknown(_)) {
                    self.refuse(port, "this port is neither an input nor an output");
                    continue;
                }
                let is_input = is_driven && !name.to_lowercase().contains("output");
                self.add_port(
                    node,
                    &name,
                    Port {
                        is_input,
                        is_multiport: true,
                        takes_anything: is_input,
                        ..Port::default()
                    },
                );
                is_driven = true;
            }
        }
    }

    fn connect_port(&mut self, id: Id, wiring: &mut Wiring) {
        let model = &mut self.model;
        let Some(port) = model.ports.get(&id) else {
            let from = if model.drives(inside(id)) { outside(id) } else { inside(id) };
            let sources = wiring.sources_of(model, from);
            return model.aliases.push((id, sources));
        };
        let parent = model.nodes[&port.node].parent;
        let width = match parent {
            Some(modal) if model.is_refinement(port.node) => {
                model.mirrored(modal, id).map_or(0, |outer| model.ports[&outer].width)
            }
            Some(_) => wiring.width(outside(id)),
            None => wiring.width(inside(id)).max(1),
        };
        let sources =
            wiring.sources_of(model, if port.is_input { outside(id) } else { inside(id) });
        let is_too_wide = width > if port.is_multiport { MAX_WIDTH } else { 1 } && parent.is_some();
        if let Some(parameter) = port.parameter.filter(|_| width > 0) {
            model.written.insert(parameter, Writer::Actor);
        }
        let port = model.ports.get_mut(&id).expect("it was found above");
        (port.width, port.sources) = (width, sources);
        if is_too_wide {
            self.refuse(id, format!("{width} channels are more than this port takes"));
        }
    }
}

impl Model {
    /// The node that a port is on, unless it is on a transparent composite.
    fn owner(&self, port: Id) -> Option<Id> {
        self.tree[port].parent.filter(|owner| self.nodes.contains_key(owner))
    }

    fn drives(&self, side: Side) -> bool {
        match self.ports.get(&side.port) {
            Some(port) => port.is_input == side.is_inside,
            None if self.owner(side.port).is_some() => false,
            None => self.tree.has_flag(side.port, if side.is_inside { "input" } else { "output" }),
        }
    }

    /// The side that has as many channels as the inside of a port.
    fn outermost(&self, port: Id) -> Side {
        let modal = self
            .owner(port)
            .filter(|&node| self.is_refinement(node))
            .and_then(|node| self.nodes[&node].parent);
        modal
            .and_then(|modal| self.mirrored(modal, port))
            .map_or(outside(port), |outer| self.outermost(outer))
    }
}

impl Wiring {
    fn link(&mut self, side: Side, net: Option<usize>, position: Option<usize>) {
        let links = self.links.entry(side).or_default();
        let position = position.unwrap_or(links.len());
        links.resize(links.len().max(position), None);
        links.insert(position, net);
        if let Some(net) = net {
            self.nets[net].sides.push(side);
        }
    }

    fn width(&self, side: Side) -> usize {
        self.channels.get(&side).map_or(0, Vec::len)
    }

    /// A net is as wide as a single port on it, or as the far side of a multiport demands.
    fn infer_widths(&mut self, model: &Model) {
        let is_multiport = |port| {
            model
                .ports
                .get(&port)
                .map_or(model.tree.has_flag(port, "multiport"), |p| p.is_multiport)
        };
        let mut equations: Vec<[Side; 2]> = Vec::new();
        for net in &mut self.nets {
            if net.sides.iter().any(|side| !is_multiport(side.port)) {
                net.width.get_or_insert(1);
            }
            for &side in
                net.sides.iter().filter(|side| net.width.is_none() && is_multiport(side.port))
            {
                match model.owner(side.port).map(|node| (node, &model.nodes[&node].kind)) {
                    _ if side.is_inside => equations.push([side, model.outermost(side.port)]),
                    Some((node, NodeKind::Atomic(class))) => {
                        let partners = class.interface.as_wide_as(&model.tree[side.port].name);
                        equations.extend(
                            partners
                                .iter()
                                .filter_map(|name| Some([side, outside(model.port(node, name)?)])),
                        );
                    }
                    _ => equations.push([side, inside(side.port)]),
                }
            }
        }
        let mut mentions: FxHashMap<Side, Vec<usize>> = FxHashMap::default();
        for (at, [_, closed]) in equations.iter().enumerate() {
            mentions.entry(*closed).or_default().push(at);
        }
        let mut pending: Vec<usize> = (0..equations.len()).collect();
        while let Some(at) = pending.pop() {
            if let Some(net) = self.solve(equations[at][0], equations[at][1]) {
                pending.extend(
                    self.nets[net].sides.iter().filter_map(|side| mentions.get(side)).flatten(),
                );
            }
        }
    }

    /// Fixes the one open net of `open`, if `closed` has none, and returns it.
    fn solve(&mut self, open: Side, closed: Side) -> Option<usize> {
        let width = |link: &Option<usize>| link.map_or(Some(1), |net| self.nets[net].width);
        let links = self.links.get(&open)?;
        let mut unknown = links.iter().filter(|link| width(link).is_none());
        let (&Some(net), None) = (unknown.next()?, unknown.next()) else { return None };
        let total: usize = self.links.get(&closed)?.iter().map(width).sum::<Option<_>>()?;
        let rest: usize = links.iter().filter_map(width).sum();
        self.nets[net].width = Some(total.saturating_sub(rest).min(MAX_WIDTH + 1));
        Some(net)
    }

    fn lay_out_channels(&mut self, model: &Model) {
        for (&side, links) in &self.links {
            let mut channels = Vec::new();
            for &link in links {
                match link {
                    Some(net) => channels
                        .extend((0..self.nets[net].width.unwrap_or(1)).map(|at| Some((net, at)))),
                    None => channels.push(None),
                }
            }
            for (channel, position) in channels.iter().enumerate().filter(|_| model.drives(side)) {
                position
                    .iter()
                    .for_each(|&at| self.drivers.entry(at).or_default().push((side, channel)));
            }
            self.channels.insert(side, channels);
        }
    }

    fn sources_of(&mut self, model: &Model, side: Side) -> Vec<Vec<Source>> {
        (0..self.width(side)).map(|channel| self.trace(model, side, channel)).collect()
    }

    /// The ports of nodes that write to one channel of a side.
    fn trace(&mut self, model: &Model, side: Side, channel: usize) -> Vec<Source> {
        let Some(position) = self.channels.get(&side).and_then(|all| *all.get(channel)?) else {
            return Vec::new();
        };
        // The drivers are taken out, so a ring of transparent ports ends here.
        let Some(drivers) = self.drivers.remove(&position) else {
            return self.sources.get(&position).cloned().unwrap_or_default();
        };
        let mut found = Vec::new();
        for (Side { port, is_inside }, channel) in drivers {
            match model.ports.contains_key(&port) {
                true => found.push(Source { port, channel }),
                false => {
                    found.extend(self.trace(model, Side { port, is_inside: !is_inside }, channel))
                }
            }
        }
        found.sort();
        found.dedup();
        self.sources.insert(position, found.clone());
        found
    }
}
