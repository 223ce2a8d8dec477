//! Parameters and variables.

use std::rc::Rc;

use deferent_core::{LoadOptions, Numbers, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Run, drift};
use crate::moml::expr::{Expr, Scope, parse, parse_template};
use crate::moml::limits::MAX_PARAMETER_CHAIN;
use crate::moml::model::{Model, Writer};
use crate::moml::token::{Operator, Outcome, Refusal, Token, Type};
use crate::moml::tree::Id;

const VALUE: &str = "";
const IS_SET: &str = "isSet";

#[derive(Default)]
pub(super) struct Variables {
    /// By the address of the text, and whether it is a string with `$` in it.
    parsed: FxHashMap<(*const u8, bool), Outcome<Rc<Expr>>>,
    constants: FxHashMap<Id, Outcome<Token>>,
    initialized: FxHashSet<Id>,
    being_defined: Vec<Id>,
    /// The changing variables that were read.
    pub read: Vec<Id>,
    /// Actors whose `initialize` met something unsupported.
    pub unsupported: FxHashMap<Id, Refusal>,
}

impl Model {
    /// The value of a parameter, or of an expression in its place, while the model is being built.
    /// With it come all the parameters that it rests on.
    pub(in crate::moml) fn evaluate_early(
        &self,
        id: Id,
        expression: Option<&str>,
    ) -> (Outcome<String>, Vec<Id>) {
        let mut options = LoadOptions::default();
        options.numbers = Numbers::Machine;
        let mut run = Run::new(self, &options, false);
        let value = match expression {
            Some(text) => parse(text).and_then(|expr| run.evaluate(&expr, Scope::of(id)).value),
            None => run.value_of(id),
        };
        let text = value.and_then(|value| {
            if let Some(fault) = run.faults.first() {
                return Err(Refusal::invalid(fault.what.clone()));
            }
            let text = run.text_of(&value).or_else(|| run.constant_text(&value));
            text.ok_or_else(|| Refusal::unsupported("a value that is left open"))
        });
        let Variables { constants, mut read, .. } = run.variables;
        read.extend(constants.into_keys());
        (text, read)
    }
}

impl Run<'_> {
    pub(super) fn initialize_variables(&mut self) {
        let mut variables: Vec<Id> =
            self.model.written.keys().chain(&self.model.symbolic).copied().collect();
        variables.sort();
        for variable in variables {
            self.attempt(variable, |run| run.value_of(variable));
        }
    }

    /// The value of a parameter or variable at this point of the step.
    pub(in crate::moml) fn value_of(&mut self, variable: Id) -> Outcome<Token> {
        if !self.model.written.contains_key(&variable) {
            return self.defined_value(variable);
        }
        if self.variables.initialized.insert(variable) {
            let outer = std::mem::replace(&mut self.when, Term::TRUE);
            let result = self.restore(variable);
            self.when = outer;
            result?;
        }
        self.variables.read.push(variable);
        let stored = self.read(variable, VALUE);
        if !self.store.has(variable, IS_SET) {
            return Ok(stored);
        }
        let (is_set, defined) = (self.read_flag(variable, IS_SET), self.defined_value(variable)?);
        self.choose(is_set, &stored, &defined)
    }

    /// Whether a variable has a value. One without an expression has none until it is set.
    pub(super) fn has_value(&mut self, variable: Id) -> Term {
        let is_blank =
            self.model.tree[variable].value.as_ref().is_none_or(|text| text.trim().is_empty());
        if is_blank && !self.model.is_text(variable) {
            self.read_flag(variable, IS_SET)
        } else {
            Term::TRUE
        }
    }

    /// Puts a variable back to its expression, which it follows until it is set.
    pub(super) fn restore(&mut self, variable: Id) -> Outcome {
        let before = self.variables.read.len();
        let value = self.defined_value(variable)?;
        if self.variables.read.len() > before || value == Token::Never {
            self.write_flag(variable, IS_SET, Term::FALSE)?;
        }
        self.write(variable, VALUE, &value)
    }

    pub(super) fn assign(&mut self, variable: Id, value: &Token) -> Outcome {
        let declared = self.declared_type(variable)?;
        let value = self.convert(value, &declared)?;
        let restarts = self.inference.restarts.get(&variable).cloned().unwrap_or_default();
        let mut is_news = Term::TRUE;
        if !restarts.is_empty() && self.model.written[&variable] == Writer::Actor {
            let old = self.value_of(variable)?;
            is_news = self.test(Operator::NotEqual, &old, &value)?;
        }
        self.write(variable, VALUE, &value)?;
        if self.store.has(variable, IS_SET) {
            self.write_flag(variable, IS_SET, Term::TRUE)?;
        }
        for restart in restarts {
            let start = self.value_of(restart.parameter)?;
            let condition = if self.site == restart.actor { Term::TRUE } else { is_news };
            self.under(condition, |run| run.write(restart.actor, restart.state, &start))?;
        }
        drift::follow(self, variable)
    }

    /// The value of the expression that a parameter has in the file.
    pub(super) fn defined_value(&mut self, parameter: Id) -> Outcome<Token> {
        if let Some(known) = self.variables.constants.get(&parameter) {
            return known.clone();
        }
        if self.variables.being_defined.contains(&parameter) {
            return Err(Refusal::invalid("it is defined in terms of itself").at(parameter));
        }
        if self.variables.being_defined.len() > MAX_PARAMETER_CHAIN {
            let message =
                format!("parameters depend on one another past the limit of {MAX_PARAMETER_CHAIN}");
            return Err(Refusal::invalid(message).at(parameter));
        }
        let before = (self.variables.read.len(), self.faults.len());
        let outer = std::mem::replace(&mut self.when, Term::TRUE);
        self.variables.being_defined.push(parameter);
        let value = self.compute(parameter).map_err(|refusal| refusal.at(parameter));
        self.variables.being_defined.pop();
        self.when = outer;
        if before == (self.variables.read.len(), self.faults.len()) {
            self.variables.constants.insert(parameter, value.clone());
        }
        for at in before.1..self.faults.len() {
            let condition = self.faults[at].condition;
            self.faults[at].condition = self.and(outer, condition);
        }
        value
    }

    fn compute(&mut self, parameter: Id) -> Outcome<Token> {
        if &*self.model.tree[parameter].name == "firingsPerIteration" {
            return Err(Refusal::unsupported("reading a parameter that the SDF scheduler sets"));
        }
        let value = match self.expression(parameter, self.model.is_text(parameter))? {
            Some(expr) => self.evaluate(&expr, Scope::of(parameter)).value?,
            None => Token::Never,
        };
        let declared = self.declared_type(parameter)?;
        let value = self.convert(&value, &declared)?;
        if !self.model.symbolic.contains(&parameter) {
            return Ok(value);
        }
        if value == Token::Never {
            return Err(Refusal::invalid(
                "`--set NAME=?` takes the type from a value, and this has none",
            ));
        }
        let is_written = self.model.written.contains_key(&parameter);
        let name = self.model.tree.path(parameter) + if is_written { ".initial" } else { "" };
        let constant = self.assemble(&value.type_of(), &name, &mut |algebra, name, kind| {
            let sort = algebra.sort_of(kind);
            let var = algebra.var(name, sort);
            algebra.system.add_state(var, None, var);
            var
        });
        self.variables.constants.insert(parameter, Ok(constant.clone()));
        Ok(constant)
    }

    /// The parsed text of a property, unless it is a blank expression.
    pub(super) fn expression(&mut self, property: Id, is_text: bool) -> Outcome<Option<Rc<Expr>>> {
        let text = self.model.tree[property].value.as_deref().unwrap_or_default();
        if !is_text && text.trim().is_empty() {
            return Ok(None);
        }
        let parsed = (self.variables.parsed.entry((text.as_ptr(), is_text))).or_insert_with(|| {
            if is_text { parse_template(text) } else { parse(text) }.map(Rc::new)
        });
        parsed.clone().map(Some).map_err(|refusal| refusal.at(property))
    }

    fn declared_type(&self, variable: Id) -> Outcome<Type> {
        let Some(text) = self.model.stated_type(variable) else {
            return Ok(self.model.parameter_types.get(&variable).cloned().unwrap_or_default());
        };
        parse(text)?
            .as_type()
            .ok_or_else(|| Refusal::unsupported(format!("the type `{text}`")).at(variable))
    }

    /// The value of a parameter of `owner`. A missing one has none.
    pub(super) fn parameter(&mut self, owner: Id, name: &str) -> Outcome<Token> {
        self.model.tree.property(owner, name).map_or(Ok(Token::Never), |id| self.value_of(id))
    }

    /// A parameter that shapes the encoding, and so cannot change or be left open.
    pub(super) fn fixed_number(&mut self, owner: Id, name: &str) -> Outcome<Option<f64>> {
        let before = self.variables.read.len();
        match self.parameter(owner, name)? {
            Token::Never => Ok(None),
            value => match self.as_f64(&value).filter(|_| self.variables.read.len() == before) {
                Some(number) => Ok(Some(number)),
                None => {
                    Err(Refusal::unsupported(format!("a `{name}` that is not a constant number")))
                }
            },
        }
    }
}
