//! The functions of the property language.

use super::compile::Compiler;
use super::operand::{self, Operand, Typed};
use super::parser::{Expr, Form};
use crate::watch::{Watch, WatchOptions};
use crate::{Diagnostic, Rational, SignalId, Term, Value};

/// Each function, as an error message shows its use.
const USAGE: [&str; 11] = [
    "present(signal)",
    "state(machine)",
    "prev(value) or prev(value, first)",
    "once(condition)",
    "historically(condition)",
    "since(condition, start)",
    "within(ticks, trigger, response)",
    "settled(signal, quiet = 1, abs = 0.001)",
    "abs(number)",
    "min(a, b)",
    "max(a, b)",
];

fn function_name(usage: &str) -> &str {
    usage.split('(').next().unwrap_or(usage)
}

pub(super) fn is_function(name: &str) -> bool {
    USAGE.iter().any(|usage| function_name(usage) == name)
}

impl Compiler<'_> {
    pub(super) fn call(
        &mut self,
        call: &Expr,
        name: &str,
        arguments: &[Expr],
    ) -> Result<Operand, Diagnostic> {
        let term = match (name, arguments) {
            ("present", [signal]) => match self.signal(signal) {
                Ok(id) => self.system.signals[id.0].present,
                Err(_) => self.value(signal)?.present,
            },
            ("state", []) => return self.machine("", call.start),
            ("state", [Expr { form: Form::Name(path), start, .. }]) => {
                return self.machine(path, *start);
            }
            ("prev", [value]) => return self.previous(value, None),
            ("prev", [value, first]) => return self.previous(value, Some(first)),
            ("once", [condition]) => {
                let condition = self.condition(condition)?;
                self.in_time(call, |system| system.once_any_instant(condition))?
            }
            ("historically", [condition]) => {
                let condition = self.condition(condition)?;
                let fails = self.system.terms.not(condition);
                let failed = self.in_time(call, |system| system.once_any_instant(fails))?;
                self.system.terms.not(failed)
            }
            ("since", [condition, start]) => {
                let (condition, start) = (self.condition(condition)?, self.condition(start)?);
                self.in_time(call, |system| system.since_any_instant(condition, start))?
            }
            ("within", [ticks, trigger, response]) => {
                let ticks = self.count(ticks, 0)?;
                let (trigger, response) = (self.premise(trigger)?, self.condition(response)?);
                self.in_time(call, |system| system.within(ticks, trigger, response))?
            }
            ("settled", [_, ..]) => return self.settled(call, arguments),
            ("abs", [number]) => return self.magnitude(number),
            ("min", [a, b]) => return self.extreme("<", a, b),
            ("max", [a, b]) => return self.extreme(">", a, b),
            _ => return self.element_or_misuse(call, name, arguments),
        };
        Ok(Operand::always(term))
    }

    fn element_or_misuse(
        &mut self,
        call: &Expr,
        name: &str,
        arguments: &[Expr],
    ) -> Result<Operand, Diagnostic> {
        if let Some(usage) = USAGE.iter().find(|usage| function_name(usage) == name) {
            return Err(self.error(call.start, format!("write this as {usage}")));
        }
        match (self.named(name, call.start), arguments) {
            (Ok(array), [index]) => self.element(&array, index),
            (Err(unknown), _) if name.contains('.') => Err(unknown),
            _ if matches!(name, "eventually" | "leads_to") => {
                Err(self.error(call.start, format!("`{name}` can only start a property")))
            }
            _ if name == "lemma" => Err(self
                .error(call.start, "there is no array named `lemma`")
                .with_note("a lemma that starts with a bracket needs a colon: `lemma: (...)`")),
            _ => Err(self
                .error(call.start, format!("there is no function or array named `{name}`"))
                .suggesting(name, USAGE.map(function_name))),
        }
    }

    fn previous(&mut self, expr: &Expr, first: Option<&Expr>) -> Result<Operand, Diagnostic> {
        let now = self.value(expr)?;
        let value = self.at(expr, now.scalar())?;
        let earlier = Typed { term: self.remember(value.term), ..value.settled() };
        let earlier = Operand::new(earlier, self.remember(now.present));
        let Some(first) = first else { return Ok(earlier) };
        let (initial, started) = (self.value(first)?, self.remember(Term::TRUE));
        let chosen = operand::choose(&mut self.system.terms, started, &earlier, &initial);
        self.at(first, chosen)
    }

    /// The value of `term` one step ago. A statement of a contract shares no monitor, so that it
    /// has the same ones on its component alone and in the whole model.
    fn remember(&mut self, term: Term) -> Term {
        match self.index.scope {
            Some(_) => self.system.unshared_previous(term),
            None => self.system.previous(term),
        }
    }

    fn magnitude(&mut self, expr: &Expr) -> Result<Operand, Diagnostic> {
        let number = self.value(expr)?;
        let value = self.at(expr, number.scalar())?;
        let terms = &mut self.system.terms;
        if terms.sort(value.term).width().is_some() && value.is_unsigned(terms) {
            return Ok(number);
        }
        let negated = operand::negate(terms, value);
        let negated = Operand::new(self.at(expr, negated)?, number.present);
        let larger = self.pick(">", &number, &negated);
        self.at(expr, larger)
    }

    fn extreme(&mut self, symbol: &str, a: &Expr, b: &Expr) -> Result<Operand, Diagnostic> {
        let (first, second) = (self.value(a)?, self.value(b)?);
        let picked = self.pick(symbol, &first, &second);
        self.at(a, picked)
    }

    fn pick(&mut self, symbol: &str, a: &Operand, b: &Operand) -> Result<Operand, String> {
        let terms = &mut self.system.terms;
        let first_wins = operand::compare(terms, symbol, a.scalar()?, b.scalar()?)?;
        let picked = operand::choose(terms, first_wins, a, b)?;
        Ok(Operand { present: terms.and(a.present, b.present), ..picked })
    }

    /// A constant that is not negative.
    fn amount(&mut self, expr: &Expr) -> Result<Rational, Diagnostic> {
        let term = self.value(expr)?.scalar().ok().map(|value| value.term);
        let amount =
            term.and_then(|term| self.system.terms.value(term)).and_then(Value::to_rational);
        let amount = amount.filter(|amount| *amount >= Rational::ZERO);
        amount.ok_or_else(|| self.error(expr.start, "expected a constant that is not negative"))
    }

    fn count(&mut self, expr: &Expr, least: u32) -> Result<u32, Diagnostic> {
        let amount = Some(self.amount(expr)?).filter(|amount| amount.denominator().is_one());
        let count = amount.and_then(|amount| u32::try_from(amount.numerator()).ok());
        count.filter(|&count| count >= least).ok_or_else(|| {
            self.error(expr.start, format!("expected a whole number from {least} to {}", u32::MAX))
        })
    }

    fn settled(&mut self, call: &Expr, arguments: &[Expr]) -> Result<Operand, Diagnostic> {
        let mut options = WatchOptions::default();
        for argument in arguments {
            let Form::Setting(name, value) = &argument.form else {
                options.signals.push(self.signal(argument)?);
                continue;
            };
            match (name.as_str(), &value.form) {
                ("quiet", _) => options.quiet = self.count(value, 1)?,
                ("abs", _) => options.absolute = Some(self.amount(value)?),
                ("rel", _) => options.relative = Some(self.amount(value)?),
                ("floor", _) => options.floor = self.amount(value)?,
                ("reset", _) => options.reset = Some(self.signal(value)?),
                ("subsystem", Form::Name(path)) => options.subsystem = Some(path.clone()),
                _ => {
                    let known = "the settings are quiet, abs, rel, floor, reset and subsystem";
                    return Err(self.error(argument.start, known));
                }
            }
        }
        let watch = Watch::add(self.system, &options);
        let watch = watch.map_err(|error| self.error(call.start, error.message))?;
        Ok(Operand::always(watch.settled))
    }

    fn signal(&mut self, expr: &Expr) -> Result<SignalId, Diagnostic> {
        let name = match &expr.form {
            Form::Name(path) => path.clone(),
            Form::Index(base, index)
                if let (Form::Name(path), Form::Whole(channel)) = (&base.form, &index.form) =>
            {
                format!("{path}[{channel}]")
            }
            _ => return Err(self.error(expr.start, "expected the name of a signal")),
        };
        let id = self.index.signal(&name).ok_or_else(|| self.unknown_name(&name, expr.start))?;
        self.read_signal(id);
        Ok(id)
    }
}
