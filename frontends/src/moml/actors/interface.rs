//! The ports and parameters of an actor class.

use super::scheduling::Scheduling;
use crate::moml::expr::parse;
use crate::moml::token::{Kind, Type};

const PARAMETER: &str = "ptolemy.data.expr.Parameter";

/// What a MoML file leaves unsaid about an actor: its ports, and its parameters' defaults.
#[derive(Clone, Debug, Default)]
pub struct Interface {
    pub(in crate::moml) class: String,
    pub(in crate::moml) ports: Vec<PortSpec>,
    pub(in crate::moml) parameters: Vec<ParameterSpec>,
    /// Parameters of the Java class that need no default here. `*` stands for all.
    accepted: Vec<&'static str>,
    /// Parameters of the Java class that are refused unless they have this value.
    pub(in crate::moml) fixed: Vec<(&'static str, &'static str)>,
    pub(in crate::moml) is_strict: bool,
    pub(in crate::moml) scheduling: Scheduling,
    pub(in crate::moml) output_width: Option<WidthRule>,
    /// Whether Ptolemy II defines it in MoML, so that its file is used if it can be found.
    pub(in crate::moml) has_class_file: bool,
    /// Whether it computes on fixed-point numbers of any precision, and sends the exact result.
    pub(in crate::moml) keeps_precisions: bool,
    equally_wide: &'static [&'static str],
    rates: Vec<(&'static str, &'static [&'static str])>,
}

/// How wide the relations on an actor's outputs are, where nothing else decides it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::moml) enum WidthRule {
    /// As wide as the port `input`, whose own width does not follow in turn.
    AsInput,
    SumOfInputs,
    OneByDefault,
}

#[derive(Clone, Debug)]
pub(in crate::moml) struct PortSpec {
    pub name: String,
    pub is_input: bool,
    pub is_multiport: bool,
    pub is_delayed: bool,
    pub takes_anything: bool,
    type_name: String,
}

#[derive(Clone, Debug)]
pub(in crate::moml) struct ParameterSpec {
    pub name: String,
    pub class: &'static str,
    pub default: String,
    type_name: String,
}

fn named_type(name: &str) -> Type {
    match Kind::named(name) {
        Some(kind) => Type::Scalar(kind),
        None if name.is_empty() => Type::Never,
        None => parse(name).ok().and_then(|expr| expr.as_type()).unwrap_or_default(),
    }
}

impl PortSpec {
    pub fn declared(&self) -> Type {
        named_type(&self.type_name)
    }
}

impl ParameterSpec {
    pub fn declared(&self) -> Type {
        named_type(&self.type_name)
    }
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

    /// Adds a parameter. `default` is an expression. A type to which its value is converted may
    /// follow a colon, as in `"gain:double"`.
    #[must_use]
    pub fn parameter(self, name: &str, default: &str) -> Interface {
        self.with_parameter(name, PARAMETER, default)
    }

    /// Names parameters of the Java class that cannot affect a run, separated by spaces.
    #[must_use]
    pub fn inert(mut self, names: &'static str) -> Interface {
        self.accepted.extend(names.split_whitespace());
        self
    }

    /// Names a parameter of the Java class that is not modelled. A model that gives it a value
    /// other than the expression `value` is refused.
    #[must_use]
    pub fn fixed(mut self, name: &'static str, value: &'static str) -> Interface {
        self.fixed.push((name, value));
        self
    }

    /// Names modelled parameters that are read straight from the file, and get no default.
    pub(in crate::moml) fn optional(self, names: &'static str) -> Interface {
        self.inert(names)
    }

    /// Whether a parameter of this name is modelled, inert or fixed.
    pub(in crate::moml) fn knows(&self, name: &str) -> bool {
        self.parameters.iter().any(|parameter| parameter.name == name)
            || self.fixed.iter().any(|(own, _)| *own == name)
            || self.accepted.iter().any(|own| *own == name || *own == "*")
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
                type_name: type_name.to_owned(),
            });
        }
        self
    }

    fn with_parameter(mut self, name: &str, class: &'static str, default: &str) -> Interface {
        let (name, type_name) = name.split_once(':').unwrap_or((name, ""));
        self.parameters.push(ParameterSpec {
            type_name: type_name.to_owned(),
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
    pub(in crate::moml) fn text(self, name: &str, default: &str) -> Interface {
        self.with_parameter(name, "ptolemy.data.expr.StringParameter", default)
    }

    /// A parameter that has one value in all actors of the class.
    pub(super) fn shared(self, name: &str, default: &str) -> Interface {
        self.with_parameter(name, "ptolemy.actor.parameters.SharedParameter", default)
    }

    /// Text that no expression can name.
    pub(super) fn attribute(self, name: &str) -> Interface {
        self.with_parameter(name, "ptolemy.kernel.util.StringAttribute", "")
    }

    /// A parameter that tokens on a port of the same name set.
    pub(super) fn port_parameter(self, port: &str, default: &str) -> Interface {
        self.inputs(port).with_parameter(port, "ptolemy.actor.parameters.PortParameter", default)
    }

    pub(super) fn yields_to_class_file(self) -> Interface {
        Interface { has_class_file: true, ..self }
    }

    pub(super) fn keeping_precisions(self) -> Interface {
        Interface { keeps_precisions: true, ..self }
    }

    pub(super) fn output_width(self, rule: WidthRule) -> Interface {
        Interface { output_width: Some(rule), ..self }
    }

    pub(super) fn equally_wide(self, ports: &'static [&'static str]) -> Interface {
        Interface { equally_wide: ports, ..self }
    }

    /// Under SDF a port's rate is the product of these parameters, and of these ports' widths.
    /// A firing then has that many tokens for each channel, one channel after the other.
    #[must_use]
    pub fn rate(mut self, port: &'static str, factors: &'static [&'static str]) -> Interface {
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
