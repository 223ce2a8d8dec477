//! Infers the widths of relations, by the rules of Ptolemy's `RelationWidthInference`.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::{Side, Wiring, inside, outside};
use crate::moml::actors::WidthRule;
use crate::moml::limits::MAX_WIDTH;
use crate::moml::model::build::Builder;
use crate::moml::model::{Model, NodeKind};
use crate::moml::tree::Id;

/// Where an equation comes from. Those listed first are solved first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reason {
    /// The two sides of a composite's port.
    Boundary,
    /// An actor's own constraint.
    Actor,
    /// The other side of a composite's port has no links.
    Unlinked,
    Default,
}

/// The side `open` is as wide as all of `closed` together.
struct Equation {
    reason: Reason,
    open: Side,
    closed: Vec<Side>,
}

impl Builder<'_> {
    pub(super) fn infer_widths(&mut self, wiring: &mut Wiring) {
        let model = &self.model;
        for net in &mut wiring.nets {
            if net.sides.iter().any(|side| !model.is_multiport(side.port)) {
                net.width.get_or_insert(1);
            } else if net
                .sides
                .iter()
                .any(|&side| model.width_rule(side) == Some(WidthRule::SumOfInputs))
            {
                net.width = None;
            }
        }
        let open_nets = wiring.nets.iter().filter(|net| net.width.is_none());
        let equations =
            open_nets.flat_map(|net| &net.sides).flat_map(|&side| model.equations(side, wiring));
        let equations: Vec<Equation> = equations.collect();
        let mut mentions: FxHashMap<Side, Vec<(Reason, usize)>> = FxHashMap::default();
        for (at, equation) in equations.iter().enumerate() {
            for &side in equation.closed.iter().chain([&equation.open]) {
                mentions.entry(side).or_default().push((equation.reason, at));
            }
        }
        let mut pending: BTreeSet<(Reason, usize)> =
            equations.iter().map(|e| e.reason).zip(0..).collect();
        while let Some((_, at)) = pending.pop_first() {
            let solved = wiring.solve(&equations[at]).unwrap_or_default();
            let sides: rustc_hash::FxHashSet<&Side> =
                solved.iter().flat_map(|&net| &wiring.nets[net].sides).collect();
            pending.extend(sides.into_iter().filter_map(|side| mentions.get(side)).flatten());
        }
        self.settle_open_nets(wiring);
    }

    /// A relation that leads nowhere has no channels. One between two multiports is an error.
    fn settle_open_nets(&mut self, wiring: &mut Wiring) {
        let preference = self.model.variable(self.model.top, "_defaultInferredWidthTo1");
        if preference.is_some_and(|id| self.model.tree[id].value.as_deref() == Some("true")) {
            return;
        }
        for net in wiring.nets.iter_mut().filter(|net| net.width.is_none()) {
            let is_atomic = |side: &Side| {
                let owner = self.model.owner(side.port);
                owner
                    .is_some_and(|node| matches!(self.model.nodes[&node].kind, NodeKind::Atomic(_)))
            };
            match net.sides[..] {
                _ if !net.sides.iter().all(is_atomic) => {}
                [] | [_] => net.width = Some(0),
                [first, ..] => {
                    self.refuse(first.port, "the width of its relation cannot be inferred")
                }
            }
        }
    }
}

impl Model {
    fn is_multiport(&self, port: Id) -> bool {
        self.ports
            .get(&port)
            .map_or(self.tree.has_flag(port, "multiport"), |port| port.is_multiport)
    }

    fn width_rule(&self, side: Side) -> Option<WidthRule> {
        let port = self.ports.get(&side.port).filter(|port| !port.is_input)?;
        match &self.nodes[&port.node].kind {
            NodeKind::Atomic(class) => class.interface.output_width,
            _ => None,
        }
    }

    fn equations(&self, open: Side, wiring: &Wiring) -> Vec<Equation> {
        let equation = |reason, closed| Equation { reason, open, closed };
        let node = self.owner(open.port).map(|id| (id, &self.nodes[&id]));
        if let Some((id, node)) = node
            && let NodeKind::Atomic(class) = &node.kind
        {
            let named = |name: &&str| self.port(id, name).map(outside);
            return match self.width_rule(open) {
                Some(WidthRule::OneByDefault) => vec![equation(Reason::Default, Vec::new())],
                Some(WidthRule::SumOfInputs) => {
                    vec![equation(
                        Reason::Actor,
                        node.inputs.iter().copied().map(outside).collect(),
                    )]
                }
                Some(WidthRule::AsInput) => {
                    vec![equation(Reason::Actor, named(&"input").into_iter().collect())]
                }
                None => {
                    let partners = class
                        .interface
                        .as_wide_as(&self.tree[open.port].name)
                        .iter()
                        .filter_map(named);
                    let linked =
                        partners.filter(|side| *side != open && wiring.links.contains_key(side));
                    linked.map(|side| equation(Reason::Actor, vec![side])).collect()
                }
            };
        }
        let closed = if open.is_inside { self.outermost(open.port) } else { inside(open.port) };
        // The top level's ports are free, and the links inside a machine are not read.
        let has_two_sides = self.owner(closed.port) != Some(self.top)
            && (!closed.is_inside || node.is_none_or(|(_, node)| node.composite().is_some()));
        match wiring.links.contains_key(&closed) {
            true => vec![equation(Reason::Boundary, vec![closed])],
            false if has_two_sides => vec![equation(Reason::Unlinked, Vec::new())],
            false => Vec::new(),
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
    /// Gives the open nets of an equation their width, if it settles that, and returns them.
    fn solve(&mut self, equation: &Equation) -> Option<Vec<usize>> {
        let width = |link: &Option<usize>| link.map_or(Some(1), |net| self.nets[net].width);
        let closed = equation.closed.iter().filter_map(|side| self.links.get(side)).flatten();
        let total: usize = closed.map(width).sum::<Option<_>>()?;
        let links = self.links.get(&equation.open)?;
        let open: Vec<usize> =
            links.iter().filter(|link| width(link).is_none()).flatten().copied().collect();
        let missing = match equation.reason {
            Reason::Boundary => total.saturating_sub(links.iter().filter_map(width).sum()),
            // Ptolemy II gives each open relation as many channels as there are open relations.
            Reason::Default => open.len() * open.len(),
            Reason::Actor | Reason::Unlinked => total,
        };
        let is_even = open.len() == 1 || missing == open.len() || missing == 0;
        if open.is_empty() || !(is_even || equation.reason == Reason::Default) {
            return None;
        }
        for &net in &open {
            self.nets[net].width = Some((missing / open.len()).min(MAX_WIDTH + 1));
        }
        Some(open)
    }
}
