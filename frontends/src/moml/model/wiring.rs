//! Follows links, relations and transparent ports to the source of every channel.

mod widths;

use deferent_core::Diagnostic;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::build::Builder;
use super::{Model, NodeKind, Port, Source, Writer};
use crate::moml::limits::{MAX_OBJECTS, MAX_WIDTH};
use crate::moml::renamed::current_member;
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
        self.read_links(&mut wiring);
        self.direct_two_way_ports(&wiring);
        self.direct_unknown_ports(&wiring);
        self.infer_widths(&mut wiring);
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

    fn read_links(&mut self, wiring: &mut Wiring) {
        let (model, tree) = (&self.model, &self.model.tree);
        let is_wired = |id: &Id| model.nodes.get(id).is_none_or(|node| node.composite().is_some());
        // A file lists the links inside a composite before those that reach into it.
        let containers: Vec<Id> = model.entities.iter().rev().copied().filter(is_wired).collect();
        let relations: Vec<Id> =
            containers.iter().flat_map(|&id| tree.children(id, Role::Relation)).collect();
        let positions: FxHashMap<Id, usize> = relations.iter().copied().zip(0..).collect();
        let (mut groups, mut port_links) = (UnionFind::new(relations.len()), Vec::new());
        for &container in &containers {
            for Link { end, relation, origin } in &tree[container].links {
                let find = |name: &str| {
                    let found = tree.find(container, Role::Relation, name);
                    found.and_then(|id| positions.get(&id).copied()).ok_or_else(|| {
                        Diagnostic::at(
                            tree.place_of(*origin),
                            format!("there is no relation `{name}`"),
                        )
                    })
                };
                let linked = relation.as_deref().map(find).transpose().and_then(|relation| {
                    match (end, relation) {
                        (LinkEnd::Port { path, position }, _) => {
                            port_links.push((container, path.clone(), *position, relation, *origin))
                        }
                        (LinkEnd::Relation(other), Some(own)) => {
                            groups.union(find(other)?, own);
                        }
                        (LinkEnd::Relation(_), None) => {}
                    }
                    Ok(())
                });
                self.errors.extend(linked.err());
            }
        }
        wiring.nets.extend(relations.iter().map(|_| Net::default()));
        for (position, &relation) in relations.iter().enumerate() {
            let (net, width) =
                (&mut wiring.nets[groups.find_mut(position)], self.stated_width(relation));
            net.width = net.width.max(width);
        }
        for (container, path, position, relation, origin) in port_links {
            let holder = relation.and_then(|at| self.model.tree[relations[at]].parent);
            match self.linked_side(container, &path, holder.unwrap_or(container)) {
                Ok(side) => {
                    let count = self.model.link_order.len();
                    self.model.link_order.entry(side.port).or_insert(count);
                    wiring.link(side, relation.map(|at| groups.find_mut(at)), position)
                }
                Err(message) => {
                    self.errors.push(Diagnostic::at(self.model.tree.place_of(origin), message))
                }
            }
        }
    }

    fn stated_width(&mut self, relation: Id) -> Option<usize> {
        let tree = &self.model.tree;
        let is_old = tree.is_saved_by_at_most(self.model.top, LAST_VERSION_WITHOUT_INFERENCE);
        match tree.text(relation, "width") {
            None => return is_old.then_some(1),
            Some("Auto") => return None,
            Some(_) => {}
        }
        match &*self.setting(relation, "width")? {
            "-1" => None,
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

    /// The side of the port at `path` in `container` that a relation in `holder` meets.
    fn linked_side(&mut self, container: Id, path: &str, holder: Id) -> Result<Side, String> {
        let (nodes, tree) = (&self.model.nodes, &mut self.model.tree);
        let (owner, name) = match path.rsplit_once('.') {
            Some((entity, name)) => {
                let owner = tree.find(container, Role::Entity, entity).filter(|&id| {
                    !tree
                        .ancestry(id)
                        .any(|id| id != self.model.top && tree[id].is_class_definition)
                });
                (owner.ok_or_else(|| format!("there is no actor `{entity}`"))?, name)
            }
            None => (container, path),
        };
        let name = current_member(&tree[owner].class, name);
        let is_inside = tree.ancestry(holder).any(|id| id == owner);
        let governor = |from: Id, skipped: usize| {
            tree.ancestry(from).skip(skipped).find(|id| nodes.contains_key(id))
        };
        if governor(holder, 0) != governor(owner, usize::from(!is_inside)) {
            return Err("a link across the boundary of a director is not supported".into());
        }
        let kind = nodes.get(&owner).map(|node| &node.kind);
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
        Ok(Side { port, is_inside })
    }

    /// A port that is both an input and an output must carry tokens one way only. On a composite
    /// without a director that may be either way, and elsewhere it is outwards.
    fn direct_two_way_ports(&mut self, wiring: &Wiring) {
        let (model, tree) = (&self.model, &self.model.tree);
        let is_two_way = |port: Id| tree.has_flag(port, "input") && tree.has_flag(port, "output");
        let writers = |net: &Net| net.sides.iter().filter(|&&side| model.drives(side)).count();
        let writers: Vec<usize> = wiring.nets.iter().map(writers).collect();
        let is_fed = |side: Side| {
            let mut nets = wiring.links.get(&side).into_iter().flatten().flatten();
            nets.any(|&net| writers[net] > usize::from(model.drives(side)))
        };
        let ports = model.entities.iter().flat_map(|&id| tree.children(id, Role::Port));
        let fed: Vec<_> = ports
            .filter(|&port| is_two_way(port))
            .map(|port| (port, is_fed(outside(port)), is_fed(inside(port))))
            .collect();
        for (port, is_fed_outside, is_fed_inside) in fed {
            let is_transparent = self.model.owner(port).is_none();
            if is_fed_outside && (is_fed_inside || !is_transparent) {
                self.refuse(port, "a port that carries tokens both ways is not supported");
            } else if is_transparent {
                let tree = &mut self.model.tree;
                let unused = tree.property(port, if is_fed_outside { "output" } else { "input" });
                unused.into_iter().for_each(|flag| tree.remove(flag));
            }
        }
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
