//! The ports and parameters of an actor class.

use crate::moml::token::Kind;

/// What a MoML file leaves unsaid about an actor: its ports, and its parameters' defaults.
#[derive(Clone, Debug, Default)]
pub struct Interface {
    pub(in crate::moml) class: String,
    pub(in crate::moml) ports: Vec<PortSpec>,
    pub(in crate::moml) parameters: Vec<ParameterSpec>,
    pub(in crate::moml) is_strict: bool,
    /// Whether under DE its tokens wait until all inputs have one.
    pub(in crate::moml) waits: bool,
    /// Whether it asks to be fired at later times.
    pub(in crate::moml) is_timed: bool,
    equally_wide: &'static [&'static str],
    rates: Vec<(&'static str, &'static [&'static str])>,
}

#[derive(Clone, Debug)]
pub(in crate::moml) struct PortSpec {
    pub name: String,
    pub is_input: bool,
    pub is_multiport: bool,
    pub is_delayed: bool,
    pub takes_anything: bool,
    pub kind: Option<Kind>,
}

#[derive(Clone, Debug)]
pub(in crate::moml) struct ParameterSpec {
    pub name: String,
    pub class: &'static str,
    pub default: String,
}

impl Interface {
    /// `class` is the full name that MoML files use.
    pub fn new(class: &str) -> Interface {
        Interface { class: class.to_owned(), is_strict: true, ..Interface::default() }
    }

    /// Adds input ports, as in `"input reset*:boolean"`: a star marks a multiport, and a type
    /// may follow a colon.
    #[must_use]
    pub fn inputs(self, ports: &str) -> Interface {
        self.with_ports(ports, true)
    }

    /// Adds output ports, written as for [`Interface::inputs`].
    #[must_use]
    pub fn outputs(self, ports: &str) -> Interface {
        self.with_ports(ports, false)
    }

    /// Adds a parameter. `default` is an expression.
    #[must_use]
    pub fn parameter(self, name: &str, default: &str) -> Interface {
        self.with_parameter(name, "ptolemy.data.expr.Parameter", default)
    }

    fn with_ports(mut self, ports: &str, is_input: bool) -> Interface {
        for port in ports.split_whitespace() {
            let (name, type_name) = port.split_once(':').unwrap_or((port, ""));
            self.ports.push(PortSpec {
                name: name.trim_end_matches('*').to_owned(),
                is_input,
                is_multiport: name.ends_with('*'),
                is_delayed: false,
                takes_anything: type_name == "general",
                kind: Kind::named(type_name),
            });
        }
        self
    }

    fn with_parameter(mut self, name: &str, class: &'static str, default: &str) -> Interface {
        self.parameters.push(ParameterSpec {
            name: name.to_owned(),
            class,
            default: default.to_owned(),
        });
        self
    }

    /// One `input` and one `output`.
    pub(super) fn transformer(self) -> Interface {
        self.inputs("input").outputs("output")
    }

    /// A parameter whose value is plain text.
    pub(super) fn text(self, name: &str, default: &str) -> Interface {
        self.with_parameter(name, "ptolemy.data.expr.StringParameter", default)
    }

    /// Text that no expression can name.
    pub(super) fn attribute(self, name: &str) -> Interface {
        self.with_parameter(name, "ptolemy.kernel.util.StringAttribute", "")
    }

    /// A parameter that tokens on a port of the same name set.
    pub(super) fn port_parameter(self, port: &str, default: &str) -> Interface {
        let name = port.split(':').next().unwrap_or(port);
        self.inputs(port).with_parameter(name, "ptolemy.actor.parameters.PortParameter", default)
    }

    /// Marks all inputs so far as affecting only later steps.
    pub(super) fn delayed(mut self) -> Interface {
        self.ports.iter_mut().for_each(|port| port.is_delayed = port.is_input);
        self
    }

    pub(super) fn non_strict(self) -> Interface {
        Interface { is_strict: false, ..self }
    }

    pub(super) fn waiting(self) -> Interface {
        Interface { waits: true, ..self }
    }

    pub(super) fn timed(self) -> Interface {
        Interface { is_timed: true, ..self }
    }

    pub(super) fn equally_wide(self, ports: &'static [&'static str]) -> Interface {
        Interface { equally_wide: ports, ..self }
    }

    /// Under SDF a port's rate is the product of these parameters, and of these ports' widths.
    pub(super) fn rate(
        mut self,
        port: &'static str,
        factors: &'static [&'static str],
    ) -> Interface {
        self.rates.push((port, factors));
        self
    }

    pub(in crate::moml) fn as_wide_as(&self, port: &str) -> &[&str] {
        if self.equally_wide.contains(&port) { self.equally_wide } else { &[] }
    }

    pub(in crate::moml) fn rate_of(&self, port: &str) -> &[&str] {
        self.rates.iter().find(|(name, _)| *name == port).map_or(&[], |(_, factors)| factors)
    }
}
