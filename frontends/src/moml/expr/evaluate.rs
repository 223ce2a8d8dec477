//! Turns an expression into a token, left to right, minding what `&&`, `||` and `?:` skip.

use deferent_core::Term;

use super::Expr;
use super::closures::Call;
use crate::moml::run::{Channel, Run};
use crate::moml::token::{Caller, Kind, Operator, Outcome, Refusal, Token, Type};
use crate::moml::tree::{Id, Role};

/// Where the names of an expression are looked up: first `ports`, then variables around `object`.
#[derive(Clone, Copy)]
pub(in crate::moml) struct Scope<'a> {
    pub object: Id,
    pub ports: &'a dyn Fn(&str) -> Option<Channel>,
    /// The machine whose `timeout` may be called.
    pub machine: Option<Id>,
}

impl Scope<'_> {
    pub fn of(object: Id) -> Scope<'static> {
        Scope { object, ports: &|_| None, machine: None }
    }
}

/// The result of an expression, which means nothing if it stopped at a port without a value.
pub(in crate::moml) struct Evaluation {
    pub value: Outcome<Token>,
    pub reads_absent: Term,
    pub reads_unknown: Term,
}

pub(super) struct Evaluator<'a, 'm> {
    pub run: &'a mut Run<'m>,
    pub scope: Scope<'a>,
    /// What [`Algebra::when`](crate::moml::Algebra) was at the start.
    outer: Term,
    /// Whether the part at hand is reached, if every port has a value.
    pub path: Term,
    pub calls: Vec<Call>,
    reads_absent: Term,
    reads_unknown: Term,
}

impl Run<'_> {
    pub(in crate::moml) fn evaluate(&mut self, expr: &Expr, scope: Scope<'_>) -> Evaluation {
        let (outer, never) = (self.when, Term::FALSE);
        let is_parameter = self.model.tree[scope.object].role == Role::Property;
        let caller = if is_parameter { Caller::Parameter } else { Caller::Formula };
        let outer_caller = std::mem::replace(&mut self.caller, caller);
        let mut evaluator = Evaluator {
            run: self,
            scope,
            outer,
            path: Term::TRUE,
            calls: Vec::new(),
            reads_absent: never,
            reads_unknown: never,
        };
        let value = evaluator.evaluate(expr);
        let Evaluator { reads_absent, reads_unknown, .. } = evaluator;
        (self.when, self.caller) = (outer, outer_caller);
        Evaluation { value, reads_absent, reads_unknown }
    }
}

impl Evaluator<'_, '_> {
    pub fn evaluate(&mut self, expr: &Expr) -> Outcome<Token> {
        self.run.spend(1)?;
        match expr {
            Expr::Integer(kind, value) => Ok(Token::Scalar(*kind, self.run.whole(*kind, *value))),
            Expr::Double(value) => Ok(self.run.double(*value)),
            Expr::String(text) => Ok(self.run.string(text)),
            Expr::Name(name) => self.lookup(name)?.ok_or_else(|| self.undefined(name)),
            Expr::Negate(operand) => {
                self.evaluate(operand).and_then(|value| self.run.negate(&value))
            }
            Expr::Not(operand) => {
                let value = self.evaluate(operand)?;
                if value == Token::Nil {
                    return Err(value.mismatch("a boolean"));
                }
                self.run.truth(&value)?;
                self.run.complement(&value)
            }
            Expr::Complement(operand) => {
                self.evaluate(operand).and_then(|value| self.run.complement(&value))
            }
            Expr::Chain(first, rest) => {
                rest.iter().try_fold(self.evaluate(first)?, |left, (operator, right)| {
                    let right = self.evaluate(right)?;
                    if *operator == Operator::Power {
                        // Only `pow` takes other exponents.
                        self.run.convert(&right, &Type::Scalar(Kind::Int))?;
                    }
                    self.run.binary(*operator, &left, &right)
                })
            }
            Expr::All(operands) => self.junction(operands, true),
            Expr::Any(operands) => self.junction(operands, false),
            Expr::Conditional(parts) => self.conditional(parts),
            Expr::Array(items) => {
                let items = self.each(items)?;
                self.run.spend(items.iter().map(|item| item.type_of().size()).sum())?;
                self.run.array_of(&items, None)
            }
            Expr::Record(fields) => {
                let fields =
                    fields.iter().map(|(name, field)| Ok((name.clone(), self.evaluate(field)?)));
                let record = Token::record(fields.collect::<Outcome<Vec<_>>>()?);
                self.run.spend(record.type_of().size())?;
                Ok(record)
            }
            Expr::Matrix(rows) | Expr::Ranges(rows) => {
                let mut evaluated = Vec::new();
                for row in rows {
                    let items = row.operands().into_iter().map(|item| self.evaluate(item));
                    let items = items.collect::<Outcome<Vec<_>>>()?;
                    let row = match (expr, &items[..]) {
                        (Expr::Ranges(_), [start, step, end]) => {
                            self.run.range(start, step, end)?
                        }
                        _ => items,
                    };
                    self.run.spend(row.len())?;
                    evaluated.push(row);
                }
                self.run.matrix_of(&evaluated)
            }
            Expr::Function(lambda) => self.define(lambda),
            Expr::Apply(function, arguments) => self.apply(function, arguments),
            Expr::Member(base, name, arguments) => {
                // `Actor.parameter` reaches into another object, unless `Actor` has a value itself.
                if let Some(path) = expr.path()
                    && self.calls.is_empty()
                    && (self.scope.ports)(path.split('.').next().unwrap_or_default()).is_none()
                    && let Some(variable) = self.run.model.variable(self.scope.object, &path)
                {
                    return self.run.value_of(variable);
                }
                let (base, arguments) = (self.evaluate(base)?, self.each(arguments)?);
                self.run.map_every_case(&base, &mut |algebra, base| {
                    algebra.map_arguments(&arguments, &mut |algebra, arguments| {
                        algebra.member(base, name, arguments)
                    })
                })
            }
        }
    }

    pub fn each(&mut self, exprs: &[Expr]) -> Outcome<Vec<Token>> {
        exprs.iter().map(|expr| self.evaluate(expr)).collect()
    }

    /// Goes on where `path` holds and no port has failed to give a value.
    pub fn follow(&mut self, path: Term) -> Term {
        self.path = path;
        let stopped = self.run.or(self.reads_absent, self.reads_unknown);
        let reached = self.run.unless(path, stopped);
        self.run.when = self.run.and(self.outer, reached);
        reached
    }

    /// Whether the part at hand is reached.
    pub fn reached(&mut self) -> Term {
        self.follow(self.path)
    }

    pub fn lookup(&mut self, name: &str) -> Outcome<Option<Token>> {
        if let Some(call) = self.calls.last() {
            return Ok(call.names.field(name).cloned().or_else(|| self.constant(name)));
        }
        if let Some(mut channel) = (self.scope.ports)(name) {
            // A variable stands in for a port of its name that has no token.
            if channel.present != Term::TRUE
                && let Some(variable) = self.run.model.variable(self.scope.object, name)
            {
                let fallback = self.run.value_of(variable)?;
                channel.value = self.run.select(channel.present, &channel.value, &fallback);
                channel.present = channel.known;
            }
            let reached = self.reached();
            let (unknown, absent) = (
                self.run.unless(reached, channel.known),
                self.run.unless(channel.known, channel.present),
            );
            let absent = self.run.and(reached, absent);
            self.reads_unknown = self.run.or(self.reads_unknown, unknown);
            self.reads_absent = self.run.or(self.reads_absent, absent);
            self.reached();
            return Ok(Some(channel.value));
        }
        match self.run.model.variable(self.scope.object, &name.replace("::", ".")) {
            Some(variable) => self.run.value_of(variable).map(Some),
            None => Ok(self.constant(name)),
        }
    }

    fn constant(&mut self, name: &str) -> Option<Token> {
        let mut whole = |kind, value| Some(Token::Scalar(kind, self.run.whole(kind, value)));
        let double = match name {
            "true" | "false" => return Some(Term::from(name == "true").into()),
            "nil" => return Some(Token::Nil),
            "MaxInt" => return whole(Kind::Int, i32::MAX.into()),
            "MinInt" => return whole(Kind::Int, i32::MIN.into()),
            "MaxLong" => return whole(Kind::Long, i64::MAX),
            "MinLong" => return whole(Kind::Long, i64::MIN),
            "MaxShort" => return whole(Kind::Short, i16::MAX.into()),
            "MinShort" => return whole(Kind::Short, i16::MIN.into()),
            "MaxUnsignedByte" => return whole(Kind::Byte, 255),
            "MinUnsignedByte" => return whole(Kind::Byte, 0),
            "PI" | "pi" => std::f64::consts::PI,
            "E" | "e" => std::f64::consts::E,
            "Infinity" | "PositiveInfinity" => f64::INFINITY,
            "NegativeInfinity" => f64::NEG_INFINITY,
            "NaN" => f64::NAN,
            "MaxFloat" => f32::MAX.into(),
            "MinFloat" => f32::from_bits(1).into(),
            "MaxDouble" => f64::MAX,
            "MinDouble" => f64::from_bits(1),
            _ => {
                return Kind::named(name).filter(|kind| kind.name() == name).and_then(|kind| {
                    Some(self.run.zero_of(&Expr::Name(kind.name().into()).as_type()?))
                });
            }
        };
        Some(self.run.double(double))
    }

    fn undefined(&self, name: &str) -> Refusal {
        match name {
            "i" | "j" | "complex" | "float" | "fixedpoint" | "null" | "this" | "errorMessage"
            | "general" | "scalar" | "unknown" | "matrix" | "record" | "object" | "date"
            | "USERNAME" | "CLASSPATH" | "errorClass" | "errorCause" | "PTII" | "CWD" | "HOME"
            | "TMPDIR" => Refusal::unsupported(format!("`{name}`")),
            _ => Refusal::invalid(format!("`{name}` is not defined")),
        }
    }

    fn junction(&mut self, operands: &[Expr], is_conjunction: bool) -> Outcome<Token> {
        let start = self.path;
        let mut goes_on = Term::TRUE;
        for operand in operands {
            let value = self.evaluate(operand)?;
            if value == Token::Nil {
                return Err(value.mismatch("a boolean"));
            }
            let holds = self.run.truth(&value)?;
            let passes = if is_conjunction { holds } else { self.run.not(holds) };
            goes_on = self.run.and(goes_on, passes);
            if goes_on == Term::FALSE && !self.run.is_typing {
                break;
            }
            let path = self.run.and(start, goes_on);
            self.follow(path);
        }
        self.follow(start);
        Ok(if is_conjunction { goes_on } else { self.run.not(goes_on) }.into())
    }

    fn conditional(&mut self, [condition, then, otherwise]: &[Expr; 3]) -> Outcome<Token> {
        let start = self.path;
        let condition = self.evaluate(condition)?;
        let holds = self.run.truth(&condition)?;
        let fails = self.run.not(holds);
        let [then, otherwise] = [(holds, then), (fails, otherwise)].map(|(taken, branch)| {
            let path = self.run.and(start, taken);
            self.follow(path);
            match self.evaluate(branch) {
                Err(refusal) if refusal.is_unsupported && taken == Term::FALSE => Ok(Token::Never),
                result => result,
            }
        });
        self.follow(start);
        self.run.choose(holds, &then?, &otherwise?)
    }

    /// A name with a value is indexed or called, and so hides a built-in function.
    fn apply(&mut self, function: &Expr, arguments: &[Expr]) -> Outcome<Token> {
        let applied = match function {
            Expr::Name(name) if !self.has_value(name) => return self.call(name, arguments),
            _ => self.evaluate(function)?,
        };
        let arguments = self.each(arguments)?;
        if applied.cases().iter().any(|(_, case)| matches!(case, Token::Function(_))) {
            return self.invoke(&applied, &arguments);
        }
        self.run.map_cases(&applied, &mut |algebra, applied| algebra.index(applied, &arguments))
    }

    fn has_value(&self, name: &str) -> bool {
        match self.calls.last() {
            Some(call) => call.names.field(name).is_some(),
            // A machine's own parameters of these names stand for built-in functions.
            None if self.scope.machine.is_some() && matches!(name, "timeout" | "probability") => {
                false
            }
            None => {
                let variable = self.run.model.variable(self.scope.object, &name.replace("::", "."));
                (self.scope.ports)(name).is_some() || variable.is_some()
            }
        }
    }
}
