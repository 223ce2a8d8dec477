//! The ConstantPublisherPort, whose subscribers get a constant in place of each token.

use std::collections::BTreeSet;

use super::build::{Builder, PARAMETER};
use super::{Domain, HELPER_PREFIX, Port};
use crate::moml::tree::Id;

pub(super) const CONSTANT_PUBLISHER: &str = "ptolemy.actor.ConstantPublisherPort";

/// What a port sends in place of its tokens.
#[derive(Clone, Copy)]
pub(in crate::moml) struct Constant {
    /// The parameter `constantValue`.
    pub value: Id,
    /// After this many tokens it sends nothing.
    pub limit: Option<i64>,
}

impl Builder<'_> {
    /// Reads the parameters of a port that publishes in the composite `scope`.
    pub(super) fn read_constant(&mut self, port: Id, scope: Id, is_global: bool) -> Constant {
        let tree = &mut self.model.tree;
        let value = tree.default_property(port, "constantValue", PARAMETER, "0");
        tree.default_property(port, "UNBOUNDED", PARAMETER, "-1");
        tree.default_property(port, "numberOfTokens", PARAMETER, "UNBOUNDED");
        let limit = self.setting(port, "numberOfTokens").map_or(Ok(-1), |text| text.parse::<i64>());
        if limit.is_err() {
            self.refuse(port, "its `numberOfTokens` must be an int");
        }
        let limit = limit.ok().filter(|&limit| limit >= 0);
        let owner = self.model.tree[port].parent.and_then(|owner| self.model.nodes.get(&owner));
        let domain = self.model.nodes[&scope].composite().map(|composite| composite.domain);
        let unsupported = match owner {
            Some(node) if node.composite().is_none() => Some("on anything but a composite"),
            None if is_global => Some("that is global, on a composite without a director,"),
            None if domain == Some(Domain::De) => {
                Some("on a composite without a director under DE")
            }
            // SR may send a token several times in a tick, and each time would count.
            _ if limit.is_some() && domain == Some(Domain::Sr) => Some("with a limit under SR"),
            _ if self.model.tree.text(port, "initialTokens").is_some() => {
                Some("with `initialTokens`")
            }
            _ => None,
        };
        if let Some(which) = unsupported {
            self.refuse(port, format!("a constant port {which} is not supported"));
        }
        Constant { value, limit }
    }

    /// Ptolemy II replaces all that a reading port gets: its other channels and initial tokens too.
    pub(super) fn check_constant_readers(&mut self) {
        let model = &self.model;
        let gets_more = |port: &Port| {
            let is_delay = model.tree[port.node].name.starts_with(HELPER_PREFIX);
            is_delay || port.sources.iter().flatten().count() > 1
        };
        let sources =
            model.ports.values().filter(|port| gets_more(port)).flat_map(|port| &port.sources);
        let constants = sources.flatten().filter_map(|from| model.constants.get(&from.port));
        let ports: BTreeSet<Id> =
            constants.filter_map(|own| model.tree[own.value].parent).collect();
        for port in ports {
            self.refuse(
                port,
                "a reader of this port that also has other channels or `initialTokens` is not supported",
            );
        }
    }
}
