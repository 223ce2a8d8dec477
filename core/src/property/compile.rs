//! Turns statements into terms.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::names::Index;
use super::operand::{self, Operand, Typed};
use super::parser::{Expr, Form};
use super::statement::{Body, Statement};
use super::words;
use crate::timeline::Curved;
use crate::{
    Counter, Datum, Diagnostic, Numbers, SignalId, Sort, Source, Style, System, Term, Terms, Value,
};

/// What a statement says about a system.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Claim {
    /// The term is true in every step.
    Invariant(Term),
    /// Only steps in which the term is true count.
    Assumption(Term),
    /// The term is true in some step of some run.
    Reach(Term),
    /// No endless run makes the term true again and again.
    NotForever(Term),
}

/// A statement in a system's terms.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Compiled {
    pub claim: Claim,
    /// The signals that it names, in order.
    pub reads: Vec<SignalId>,
    /// The left sides of its implications and its triggers, as text and as terms.
    pub premises: Vec<(String, Term)>,
    /// The invariant as it would be if reading an absent value made a comparison true.
    pub ignoring_absence: Option<Term>,
}

/// Compiles statements against one system, and adds the monitors that they need.
///
/// Call [`System::finish`] afterwards.
pub struct Compiler<'a> {
    pub(super) system: &'a mut System,
    pub(super) index: Index,
    pub(super) tick: Option<Term>,
    /// Counts of the steps that stop, by their last value.
    short_ticks: FxHashMap<u64, Term>,
    /// For each token of a step but the first, whether to look at it.
    pub(super) picks: Vec<Term>,
    pub(super) reads: Vec<SignalId>,
    premises: Vec<(String, Term)>,
    pub(super) source: Arc<Source>,
    absence_is_true: bool,
}

impl<'a> Compiler<'a> {
    pub fn new(system: &'a mut System) -> Compiler<'a> {
        Compiler {
            index: Index::of(system),
            system,
            tick: None,
            short_ticks: FxHashMap::default(),
            picks: Vec::new(),
            reads: Vec::new(),
            premises: Vec::new(),
            source: Arc::new(Source::new("", "")),
            absence_is_true: false,
        }
    }

    pub fn compile(&mut self, statement: &Statement) -> Result<Compiled, Diagnostic> {
        self.source = statement.source.clone();
        self.reads.clear();
        self.premises.clear();
        let claim = match &statement.body {
            Body::Invariant(expr) => Claim::Invariant(self.condition(expr)?),
            Body::Assume(expr) => {
                let condition = self.condition(expr)?;
                Claim::Assumption(self.in_time(expr, |system| system.throughout(condition))?)
            }
            Body::Reach(expr) => Claim::Reach(self.condition(expr)?),
            Body::Eventually(expr) => {
                let goal = self.condition(expr)?;
                let reached = self.in_time(expr, |system| system.once_any_instant(goal))?;
                Claim::NotForever(self.system.terms.not(reached))
            }
            Body::LeadsTo(trigger, response) => {
                let (asks, answers) = (self.premise(trigger)?, self.condition(response)?);
                let monitor = |system: &mut System| system.unanswered_any_instant(asks, answers);
                Claim::NotForever(self.in_time(trigger, monitor)?)
            }
        };
        let (reads, premises) = (self.reads.clone(), self.premises.clone());
        let may_be_absent = reads.iter().any(|id| self.system.signals[id.0].present != Term::TRUE);
        let mut ignoring_absence = None;
        if let (Body::Invariant(expr), true) = (&statement.body, may_be_absent) {
            self.absence_is_true = true;
            ignoring_absence = self.condition(expr).ok();
            self.absence_is_true = false;
        }
        Ok(Compiled { claim, reads, premises, ignoring_absence })
    }

    /// Compiles a statement of the contract of `component`, where a name is looked for first.
    /// With it come its monitors, which no other statement uses.
    pub fn compile_within(
        &mut self,
        component: &str,
        statement: &Statement,
    ) -> Result<(Compiled, Vec<Term>), Diagnostic> {
        let shared = (self.tick.take(), std::mem::take(&mut self.short_ticks));
        let known = self.system.states.len();
        self.index.scope = Some(component.to_owned());
        let compiled = self.compile(statement);
        self.index.scope = None;
        (self.tick, self.short_ticks) = shared;
        Ok((compiled?, self.system.states[known..].iter().map(|state| state.var).collect()))
    }

    pub(super) fn error(&self, offset: usize, message: impl Into<String>) -> Diagnostic {
        self.source.error(offset, message)
    }

    /// Gives a type error the position of `expr`.
    pub(super) fn at<T>(&self, expr: &Expr, result: Result<T, String>) -> Result<T, Diagnostic> {
        result.map_err(|message| self.error(expr.start, message))
    }

    /// Adds a monitor that sees every instant, or refuses `expr` if that cannot be done.
    pub(super) fn in_time(
        &mut self,
        expr: &Expr,
        monitor: impl FnOnce(&mut System) -> Result<Term, Curved>,
    ) -> Result<Term, Diagnostic> {
        monitor(self.system).map_err(|Curved| {
            let message = "this must be followed between events, but what it compares is not \
                           linear in time, or has too many pieces";
            self.error(expr.start, message).with_note(
                "a plain invariant has no such limit, nor has a variable that `--step` integrates",
            )
        })
    }

    pub(super) fn condition(&mut self, expr: &Expr) -> Result<Term, Diagnostic> {
        let operand = self.value(expr)?;
        self.truth(expr, &operand)
    }

    /// A condition that makes the statement empty if it is never true.
    pub(super) fn premise(&mut self, expr: &Expr) -> Result<Term, Diagnostic> {
        let term = self.condition(expr)?;
        self.premises.push((self.source.text()[expr.start..expr.end].to_owned(), term));
        Ok(term)
    }

    fn truth(&mut self, expr: &Expr, operand: &Operand) -> Result<Term, Diagnostic> {
        let value = operand.scalar().and_then(|value| value.truth(&mut self.system.terms));
        let value = self.at(expr, value)?;
        Ok(self.when_present(operand.present, value))
    }

    fn when_present(&mut self, present: Term, value: Term) -> Term {
        let terms = &mut self.system.terms;
        if self.absence_is_true { terms.implies(present, value) } else { terms.and(present, value) }
    }

    pub(super) fn value(&mut self, expr: &Expr) -> Result<Operand, Diagnostic> {
        let terms = &mut self.system.terms;
        let term = match &expr.form {
            Form::Truth(value) => Term::from(*value),
            Form::Whole(value) => {
                let style = suffix_style(&self.source.text()[expr.start..expr.end]);
                return Ok(Operand::new(Typed::new(terms.int(value.clone()), style), Term::TRUE));
            }
            Form::Decimal(value) if self.system.numbers == Some(Numbers::Machine) => {
                terms.float(value.to_f64().value())
            }
            Form::Decimal(value) => terms.real(value.clone()),
            Form::Text(text) => {
                let id = terms.declare_enum([text]);
                let term = terms.variant(id, text);
                return Ok(Operand::new(Typed::new(term, Style::Quoted), Term::TRUE));
            }
            Form::Not(inner) => {
                let inner = self.condition(inner)?;
                self.system.terms.not(inner)
            }
            Form::Implies(premise, conclusion) => {
                let (premise, conclusion) = (self.premise(premise)?, self.condition(conclusion)?);
                self.system.terms.implies(premise, conclusion)
            }
            Form::Name(path) => return self.named(path, expr.start),
            Form::Call(name, arguments) => return self.call(expr, name, arguments),
            Form::Negative(inner) => return self.prefixed(inner, operand::negate),
            Form::Inverse(inner) => return self.prefixed(inner, words::invert),
            Form::Slice(parts) => return self.slice(parts),
            Form::Chain(first, rest) => return self.chain(first, rest),
            Form::Choice(parts) => return self.choice(parts),
            Form::Index(base, index) => return self.indexed(base, index),
            Form::Field(base, name) => {
                let base = self.value(base)?;
                return self.field(base, name, expr.start);
            }
            Form::Setting(..) => return Err(self.error(expr.start, "equality is written `==`")),
        };
        Ok(Operand::always(term))
    }

    fn prefixed(
        &mut self,
        inner: &Expr,
        operator: fn(&mut Terms, Typed) -> Result<Typed, String>,
    ) -> Result<Operand, Diagnostic> {
        let operand = self.value(inner)?;
        let result = operand.scalar().and_then(|x| operator(&mut self.system.terms, x));
        Ok(Operand::new(self.at(inner, result)?, operand.present))
    }

    fn slice(&mut self, [word, high, low]: &[Expr; 3]) -> Result<Operand, Diagnostic> {
        let (whole, from, to) = (self.value(word)?, self.value(high)?, self.value(low)?);
        let value = self.at(word, whole.scalar())?;
        let ends = [self.at(high, from.scalar())?, self.at(low, to.scalar())?];
        let part = words::slice(&mut self.system.terms, value, ends);
        Ok(Operand::new(self.at(high, part)?, whole.present))
    }

    fn choice(&mut self, [test, then, otherwise]: &[Expr; 3]) -> Result<Operand, Diagnostic> {
        let (test, first, second) =
            (self.condition(test)?, self.value(then)?, self.value(otherwise)?);
        let chosen = operand::choose(&mut self.system.terms, test, &first, &second);
        self.at(then, chosen)
    }

    fn indexed(&mut self, base: &Expr, index: &Expr) -> Result<Operand, Diagnostic> {
        // A channel of a wide port is a signal of its own.
        if let (Form::Name(path), Form::Whole(channel)) = (&base.form, &index.form)
            && let Some(signal) = self.exactly_named(&format!("{path}[{channel}]"))
        {
            return Ok(signal);
        }
        let base = self.value(base)?;
        self.element(&base, index)
    }

    pub(super) fn element(&mut self, base: &Operand, index: &Expr) -> Result<Operand, Diagnostic> {
        let position = self.value(index)?;
        let terms = &mut self.system.terms;
        let found = position.scalar().and_then(|at| operand::element(terms, &base.datum, at));
        let found = self.at(index, found)?;
        let present = self.system.terms.all([base.present, position.present, found.present]);
        Ok(Operand { present, ..found })
    }

    fn chain(&mut self, first: &Expr, rest: &[(&str, Expr)]) -> Result<Operand, Diagnostic> {
        let mut left = match rest {
            [(symbol, limit)] => self.compared_value(first, symbol, limit)?,
            _ => self.value(first)?,
        };
        for (symbol, next) in rest {
            let right = self.value(next)?;
            left = match *symbol {
                "&&" | "||" => {
                    let (a, b) = (self.truth(first, &left)?, self.truth(next, &right)?);
                    let terms = &mut self.system.terms;
                    Operand::always(if *symbol == "&&" { terms.and(a, b) } else { terms.or(a, b) })
                }
                _ => {
                    self.check_state_name(&left, next)?;
                    self.check_state_name(&right, first)?;
                    let sides = [self.at(first, left.scalar())?, self.at(next, right.scalar())?];
                    let present = self.system.terms.and(left.present, right.present);
                    let result = self.binary(symbol, sides, present);
                    self.at(next, result)?
                }
            };
        }
        Ok(left)
    }

    /// The value of `expr`, for a comparison with `limit`. To compare `tick` with a constant, a
    /// count that stops just above it is enough, and keeps a finite system finite.
    fn compared_value(
        &mut self,
        expr: &Expr,
        symbol: &str,
        limit: &Expr,
    ) -> Result<Operand, Diagnostic> {
        if let (Form::Name(name), Form::Whole(limit)) = (&expr.form, &limit.form)
            && name == "tick"
            && matches!(symbol, "<" | "<=" | ">" | ">=" | "==" | "!=")
            && let Ok(limit) = u32::try_from(limit)
            && self.index.signal(name).is_none()
            && self.system.terms.find_var(name).is_none()
            && !self.system.has_arithmetic()
        {
            let last = (u64::from(limit) + 2).next_power_of_two() - 1;
            let term = *self.short_ticks.entry(last).or_insert_with(|| {
                let counter = Counter::declare(self.system, &format!("@tick up to {last}"), last);
                counter.drive(self.system, Term::TRUE, Term::FALSE);
                counter.var
            });
            return Ok(Operand::new(Typed::new(term, Style::Unsigned), Term::TRUE));
        }
        self.value(expr)
    }

    fn binary(
        &mut self,
        symbol: &str,
        sides: [Typed; 2],
        present: Term,
    ) -> Result<Operand, String> {
        let [left, right] = sides;
        let levels = [self.as_level_of(left, right), self.as_level_of(right, left)];
        let terms = &mut self.system.terms;
        let result = match symbol {
            "+" | "-" | "*" | "/" | "%" => operand::calculate(terms, symbol, left, right)?,
            "<<" | ">>" => words::shift(terms, symbol, sides)?,
            // A modeller would read `x ^ 2` as a power.
            "^" if self.system.numbers.is_some() && terms.sort(left.term) != Sort::Bool => {
                return Err("`^` is exclusive or, for conditions and a circuit's words only".into());
            }
            "&" | "|" | "^" => Operand::new(words::bitwise(terms, symbol, levels)?, Term::TRUE),
            _ => {
                let holds = operand::compare(terms, symbol, levels[0], levels[1])?;
                return Ok(Operand::always(self.when_present(present, holds)));
            }
        };
        Ok(Operand { present: terms.and(present, result.present), ..result })
    }

    /// Lets 0 and 1 stand for the levels of a circuit's wire.
    fn as_level_of(&self, value: Typed, other: Typed) -> Typed {
        let terms = &self.system.terms;
        let is_wire = self.system.numbers.is_none() && terms.sort(other.term) == Sort::Bool;
        let level = [0, 1].into_iter().find(|&n| terms.value(value.term) == Some(&Value::int(n)));
        level.filter(|_| is_wire).map_or(value, |level| Typed::plain(Term::from(level == 1)))
    }

    /// A misspelled state would make `!=` true for ever, so it is an error.
    fn check_state_name(&self, state: &Operand, other: &Expr) -> Result<(), Diagnostic> {
        if let (Datum::Scalar(term, Style::Plain), Form::Text(name)) = (&state.datum, &other.form)
            && let Sort::Enum(id) = self.system.terms.sort(*term)
            && let known = self.system.terms.variants(id)
            && !known.iter().any(|variant| **variant == **name)
        {
            let error = self.error(other.start, format!("there is no state named \"{name}\""));
            let error = error.suggesting(name, known);
            return Err(error.with_note(format!("the states are {}", known.join(", "))));
        }
        Ok(())
    }
}

/// The type that Ptolemy II gives a whole number that is written so.
fn suffix_style(written: &str) -> Style {
    match written.trim_end_matches([')', ' ']) {
        long if long.ends_with(['L', 'l']) => Style::Long,
        byte if byte.ends_with("ub") => Style::UnsignedByte,
        short if short.ends_with('s') => Style::Short,
        _ => Style::Plain,
    }
}
