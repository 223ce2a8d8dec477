//! Literals, names, fields and the order of evaluation.

use deferent_core::{Integer, Rational, Sort, Term, Value};

use super::{Access, Context, Elaborator};
use crate::xlang::data::{Data, Kind};
use crate::xlang::limits::{MAX_CONSTANT_SIZE, MAX_STRINGS};
use crate::xlang::problems::{Outcome, Reported, Span};
use crate::xlang::syntax::{Expression, ExpressionKind, Name, Operator};

/// As many digits as a double has.
const PI: &str = "3.141592653589793e0";

/// The exact value of the lexer's `digits.digits` `e` `exponent`.
fn decimal(text: &str) -> Option<Rational> {
    let (mantissa, exponent) = text.split_once('e')?;
    let (whole, fraction) = mantissa.split_once('.')?;
    let digits = Rational::from(format!("{whole}{fraction}").parse::<Integer>().ok()?);
    let shift = exponent.parse::<isize>().ok()? - fraction.len() as isize;
    let scale = Rational::from(Integer::from(10).pow(shift.unsigned_abs()));
    Some(if shift < 0 { digits / scale } else { digits * scale })
}

impl Elaborator<'_, '_> {
    pub(super) fn evaluate(&mut self, expression: &Expression) -> Outcome<Data> {
        self.nested(expression.span, |this| this.evaluate_kind(&expression.kind, expression.span))
    }

    fn evaluate_kind(&mut self, kind: &ExpressionKind, span: Span) -> Outcome<Data> {
        let term = match kind {
            ExpressionKind::Integer(digits) => {
                self.integer_literal(digits.parse().expect("the lexer gives digits"))
            }
            ExpressionKind::Decimal(text) => {
                self.terms.fraction(decimal(text).expect("the lexer gives a decimal"))
            }
            ExpressionKind::Text(text) => self.string(text, span)?,
            ExpressionKind::Bool(value) => Term::from(*value),
            ExpressionKind::Not(operand) => {
                let operand = self.condition(operand)?;
                self.terms.not(operand)
            }
            ExpressionKind::Negate(operand) => {
                let operand = self.evaluate(operand)?;
                return self.negate(&operand, span);
            }
            ExpressionKind::Name(name) => return self.name(name, span),
            ExpressionKind::Chain(first, rest) => return self.chain(first, rest),
            ExpressionKind::Field(whole, field) if self.is_own_class(whole) => {
                return self.name(&field.text, field.span);
            }
            ExpressionKind::Field(whole, field) => {
                let whole = self.evaluate(whole)?;
                return Ok(whole.items()[self.field_position(&whole, field)?].clone());
            }
            ExpressionKind::Index(whole, index) => {
                let (whole, key) = (self.evaluate(whole)?, self.evaluate(index)?);
                return self.element(&whole, &key, index.span);
            }
            ExpressionKind::Call(callee, arguments) => return self.call(callee, arguments, span),
            ExpressionKind::Sequence(items) => {
                let items =
                    items.iter().map(|item| self.evaluate(item)).collect::<Outcome<Vec<_>>>()?;
                return self.literal(Kind::Array, items, span);
            }
            ExpressionKind::Map(entries) => return self.map_literal(entries, span),
        };
        Ok(Data::Scalar(term))
    }

    fn integer_literal(&mut self, value: Integer) -> Term {
        let constant = if self.terms.is_exact() {
            Value::int(value)
        } else if value > Integer::from(1u32 << 31) {
            // Too long for a word, as in `real big = 10000000000`: wrapping it would be silent.
            Value::float(value.to_f64().value())
        } else {
            Value::bits(32, value)
        };
        self.terms.constant(constant)
    }

    /// Gives all items one type, so that `[1, 2.5]` is an array of reals.
    pub(super) fn literal(
        &mut self,
        kind: Kind,
        mut items: Vec<Data>,
        span: Span,
    ) -> Outcome<Data> {
        self.check_size(items.iter().map(Data::size).sum(), span)?;
        let reals =
            |item: &&Data| item.leaves().iter().filter(|&&leaf| self.terms.is_real(leaf)).count();
        let is_ragged = items.windows(2).any(|pair| pair[0].size() != pair[1].size());
        if let Some(like) = items.iter().max_by_key(reals).cloned().filter(|_| !is_ragged) {
            let mut column = 0;
            let leaves: Vec<Vec<Term>> = items.iter().map(Data::leaves).collect();
            let like = like.map(&mut |leaf| {
                column += 1;
                let mut peers = leaves.iter().filter_map(|leaves| leaves.get(column - 1).copied());
                peers.find(|&peer| self.terms.is_real(peer)).unwrap_or(leaf)
            });
            items =
                items.iter().map(|item| self.convert(item, &like, span)).collect::<Outcome<_>>()?;
        }
        Ok(Data::group(kind, items))
    }

    pub(super) fn string(&mut self, text: &str, span: Span) -> Outcome<Term> {
        let known = self.terms.variants(self.strings).len();
        if text.len() > MAX_CONSTANT_SIZE || known > MAX_STRINGS {
            return self.error(
                span,
                format!(
                    "a model may have {MAX_STRINGS} strings, each of up to \
                 {MAX_CONSTANT_SIZE} bytes"
                ),
            );
        }
        self.spend(known / 16, span)?;
        Ok(self.terms.variant(self.strings, text))
    }

    pub(super) fn is_string(&self, term: Term) -> bool {
        self.terms.sort(term) == Sort::Enum(self.strings)
    }

    /// `TankPI.qIn` inside `TankPI`.
    fn is_own_class(&self, whole: &Expression) -> bool {
        whole
            .as_name()
            .is_some_and(|name| name == self.frame.class && !self.frame.bindings.contains_key(name))
    }

    fn name(&mut self, name: &str, span: Span) -> Outcome<Data> {
        if self.frame.bindings.get(name).is_some_and(|binding| binding.access == Access::Broken) {
            return Err(Reported);
        }
        if let Some(data) = self.frame.current(name) {
            return Ok(data.clone());
        }
        Ok(match name {
            "infinite" | "infinity" => Data::Infinite,
            "pi" | "PI" => Data::Scalar(self.terms.fraction(decimal(PI).expect("it is a decimal"))),
            "time" | "elapsetime" if self.context == Context::Declaration => {
                Data::Scalar(self.terms.fraction(0))
            }
            "time" => Data::Scalar(self.model.time),
            "elapsetime" => Data::Scalar(self.model.parts[self.part].elapsed),
            _ => {
                let known = self.frame.bindings.keys().copied().chain([
                    "time",
                    "elapsetime",
                    "infinite",
                    "pi",
                ]);
                return Err(self.library.problems.unknown(
                    span,
                    "variable, port or parameter",
                    name,
                    known,
                ));
            }
        })
    }

    pub(super) fn field_position(&mut self, whole: &Data, field: &Name) -> Outcome<usize> {
        let Data::Group(Kind::Record(fields), _) = whole else {
            return self.mismatch(field.span, "record", whole);
        };
        fields.names.iter().position(|name| *name == field.text).ok_or_else(|| {
            self.library.problems.unknown(
                field.span,
                &format!("member of `{}` called", fields.class),
                &field.text,
                &fields.names,
            )
        })
    }

    fn chain(&mut self, first: &Expression, rest: &[(Operator, Expression)]) -> Outcome<Data> {
        let mut result = self.evaluate(first)?;
        for (operator, operand) in rest {
            result = match operator {
                Operator::And | Operator::Or => {
                    let left = self.expect(&result, Sort::Bool, "bool", first.span)?;
                    // As in C++, the right side only runs, and only faults, if it is needed.
                    let needed =
                        if *operator == Operator::And { left } else { self.terms.not(left) };
                    let right = self.provided(needed, |this| this.condition(operand))?;
                    Data::Scalar(if *operator == Operator::And {
                        self.terms.and(left, right)
                    } else {
                        self.terms.or(left, right)
                    })
                }
                _ => {
                    let right = self.evaluate(operand)?;
                    self.binary(*operator, &result, &right, operand.span)?
                }
            };
        }
        Ok(result)
    }

    pub(super) fn expect(
        &mut self,
        data: &Data,
        sort: Sort,
        name: &str,
        span: Span,
    ) -> Outcome<Term> {
        match data {
            Data::Scalar(term) if self.terms.sort(*term) == sort => Ok(*term),
            _ => self.mismatch(span, name, data),
        }
    }

    pub(super) fn expect_number(&mut self, data: &Data, span: Span) -> Outcome<Term> {
        match data {
            Data::Scalar(term) if self.terms.sort(*term).is_numeric() => Ok(*term),
            Data::Group(Kind::Extended, _) => self.finite(data, span),
            _ => self.mismatch(span, "int` or `real", data),
        }
    }

    pub(super) fn condition(&mut self, expression: &Expression) -> Outcome<Term> {
        let data = self.evaluate(expression)?;
        self.expect(&data, Sort::Bool, "bool", expression.span)
    }

    pub(super) fn integer(&mut self, expression: &Expression) -> Outcome<Term> {
        let data = self.evaluate(expression)?;
        self.expect(&data, self.terms.int_sort, "int", expression.span)
    }

    pub(super) fn number(&mut self, expression: &Expression) -> Outcome<Term> {
        let data = self.evaluate(expression)?;
        self.expect_number(&data, expression.span)
    }
}
