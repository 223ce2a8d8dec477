//! What the actors on records, signals and tests need of a firing.

use std::rc::Rc;

use deferent_core::{Draw, Term};

use super::Firing;
use crate::moml::Channel;
use crate::moml::expr::parse;
use crate::moml::limits::MAX_ELEMENTS;
use crate::moml::model::Domain;
use crate::moml::token::{Kind, Outcome, Refusal, Token, Type};

impl Firing<'_, '_> {
    /// The label of the field that a port stands for: its display name, if it has one.
    pub(in crate::moml) fn label_of(&self, port: &Rc<str>) -> Rc<str> {
        let shown = self.port(port).and_then(|id| self.run.model.tree[id].display_name.clone());
        shown.filter(|name| !name.is_empty()).unwrap_or_else(|| port.clone())
    }

    pub(in crate::moml) fn is_publisher(&self) -> bool {
        self.run.model.tree.short_class(self.node).starts_with("Publisher")
    }

    pub(in crate::moml) fn is_multiport(&self, port: &str) -> bool {
        self.port(port).is_some_and(|port| self.run.model.ports[&port].is_multiport)
    }

    /// A Boolean parameter that shapes the encoding, and so cannot change.
    pub(in crate::moml) fn fixed_flag(&mut self, name: &str) -> Outcome<bool> {
        match self.flag(name)? {
            Term::TRUE => Ok(true),
            Term::FALSE => Ok(false),
            _ => Err(Refusal::unsupported(format!("a changing `{name}`"))),
        }
    }

    /// A parameter on whose change the Java actor would start anew, which is not modelled.
    pub(in crate::moml) fn steady(&mut self, name: &str) -> Outcome<Token> {
        let before = self.run.variables.read.len();
        let value = self.parameter(name)?;
        match self.run.variables.read.len() == before {
            true => Ok(value),
            false => Err(Refusal::unsupported(format!("a changing `{name}`"))),
        }
    }

    /// The items of a steady array, of which there is at least one.
    pub(in crate::moml) fn steady_items(&mut self, name: &str) -> Outcome<Vec<Token>> {
        match self.steady(name)?.fixed_items()? {
            [] => Err(Refusal::invalid(format!("its `{name}` is empty"))),
            items => Ok(items.to_vec()),
        }
    }

    /// A parameter that is a constant `int`.
    pub(in crate::moml) fn fixed_integer(&mut self, name: &str) -> Outcome<i64> {
        let value = self.steady(name)?;
        let value = self.convert(&value, &Type::Scalar(Kind::Int))?;
        self.as_i64(&value)
            .ok_or_else(|| Refusal::unsupported(format!("a `{name}` that is not a constant")))
    }

    /// A parameter that is a constant size, of at least `least`.
    pub(in crate::moml) fn size(&mut self, name: &str, least: usize) -> Outcome<usize> {
        let size = usize::try_from(self.fixed_integer(name)?)
            .ok()
            .filter(|size| (least..=MAX_ELEMENTS).contains(size));
        let size = size.ok_or_else(|| {
            Refusal::invalid(format!("its `{name}` must be from {least} to {MAX_ELEMENTS}"))
        })?;
        self.run.spend(size).map(|()| size)
    }

    /// The next `count` tokens of a port, without which the actor declines.
    pub(in crate::moml) fn take_block(&mut self, port: &str, count: usize) -> Outcome<Vec<Token>> {
        if count > 1 {
            self.need_dataflow()?;
        }
        let mut tokens = self.require_all(port);
        if tokens.is_empty() {
            self.require(Term::FALSE);
        }
        tokens.resize(count, Token::Never);
        Ok(tokens)
    }

    /// Sends several tokens in a row.
    pub(in crate::moml) fn send_block(&mut self, port: &str, tokens: Vec<Token>) -> Outcome {
        if tokens.len() > 1 {
            self.need_dataflow()?;
        }
        self.send_each(
            port,
            tokens.into_iter().map(|token| Channel::new(Term::TRUE, token)).collect(),
        );
        Ok(())
    }

    pub(in crate::moml) fn need_dataflow(&self) -> Outcome {
        match self.domain() {
            Domain::Sdf => Ok(()),
            _ => Err(Refusal::unsupported("this actor outside SDF")),
        }
    }

    /// Keeps a list of tokens as one piece of state.
    pub(in crate::moml) fn keep_all(&mut self, name: &str, tokens: &[Token]) -> Outcome {
        if !tokens.is_empty() {
            let array = self.array_of(tokens, None)?;
            self.keep(name, array);
        }
        Ok(())
    }

    /// The list that was kept. Where there is none yet, it holds `zero`.
    pub(in crate::moml) fn state_items(
        &mut self,
        name: &str,
        count: usize,
        zero: &Token,
    ) -> Vec<Token> {
        match self.state(name) {
            Token::Array(items, _) if items.len() == count => items.to_vec(),
            _ => vec![zero.clone(); count],
        }
    }

    /// A free condition, which a random simulation makes true with this probability.
    pub(in crate::moml) fn toss(&mut self, suffix: &str, probability: f64) -> Term {
        self.run.free_condition(self.node, suffix, Draw::Bernoulli { probability })
    }

    /// Whether the file gives a parameter an expression.
    pub(in crate::moml) fn is_stated(&self, parameter: &str) -> bool {
        self.run.model.tree.text(self.node, parameter).is_some()
    }

    /// Whether the file gives a port a type.
    pub(in crate::moml) fn has_stated_type(&self, port: &str) -> bool {
        self.port(port).is_some_and(|port| self.run.model.ports[&port].declared != Type::Never)
    }

    /// Whether the actor's `expression` names this function.
    pub(in crate::moml) fn calls(&self, function: &str) -> bool {
        let text = self
            .run
            .model
            .tree
            .text(self.node, "expression")
            .filter(|text| text.contains(function));
        text.is_some_and(|text| parse(text).is_ok_and(|expr| expr.names().contains(&function)))
    }

    /// Adds a caveat about this actor to the result.
    pub(in crate::moml) fn note(&mut self, text: &str) {
        let label = self.run.model.tree.label(self.node);
        self.run.system.notes.push(format!("`{label}` {text}"));
    }
}
