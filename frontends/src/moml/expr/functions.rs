//! The functions of the expression language.

use deferent_core::MathFunction;

use super::Expr;
use super::evaluate::Evaluator;
use crate::moml::run::machine;
use crate::moml::token::{Algebra, Kind, Operator, Outcome, Refusal, Token, Type};

impl Evaluator<'_, '_> {
    pub(super) fn call(&mut self, name: &str, arguments: &[Expr]) -> Outcome<Token> {
        match (name, arguments, self.scope.machine) {
            ("cast", [target, value], _) => {
                let target = target.as_type().ok_or_else(|| Refusal::unsupported("this `cast`"))?;
                let value = self.evaluate(value)?;
                self.run.convert(&value, &target)
            }
            ("emptyArray", [_], _) => Ok(Token::array(Vec::new())),
            ("timeout", [duration], Some(machine)) => {
                let duration = self.evaluate(duration)?;
                machine::has_timed_out(self.run, machine, &duration).map(Token::from)
            }
            _ => {
                let arguments = self.each(arguments)?;
                let result = self.run.function(name, &arguments)?;
                self.run.spend(result.type_of().size())?;
                Ok(result)
            }
        }
    }
}

impl Algebra {
    /// Calls a function of the expression language.
    pub(in crate::moml) fn function(&mut self, name: &str, arguments: &[Token]) -> Outcome<Token> {
        let beats = if name == "max" { Operator::Greater } else { Operator::Less };
        let result = match (name, arguments) {
            ("sum" | "average" | "max" | "min", [array]) => {
                self.map_cases(array, &mut |algebra, array| match name {
                    "sum" => algebra.sum(array),
                    "average" => algebra.average(array),
                    _ => Ok(algebra.best_element(beats, array)?.0),
                })?
            }
            (_, [Token::Array(items, length)]) if name != "concatenate" => {
                let items =
                    items.iter().map(|item| self.function(name, std::slice::from_ref(item)));
                Token::Array(items.collect::<Outcome<_>>()?, *length)
            }
            ("concatenate", arrays) => self.concatenate_arrays(arrays)?,
            (_, [only]) => return self.unary_function(name, only),
            ("max" | "min", [left, right]) => self.better(beats, right, left)?,
            ("pow", [base, exponent]) => self.pow(base, exponent)?,
            ("compare", [left, right]) => self.order(left, right)?,
            ("repeat", [count, item]) => self.repeat(count, item)?,
            ("update", [array, index, item]) => self.update(array, index, item)?,
            ("subarray", [array, from, count]) => self.subarray(array, from, Some(count))?,
            ("merge", [Token::Record(first), Token::Record(second)]) => {
                Token::record(second.iter().chain(first.iter()).cloned())
            }
            ("merge", [Token::Never, _] | [_, Token::Never]) => Token::Never,
            ("within", [left, right, distance]) => {
                let difference = self.binary(Operator::Subtract, left, right)?;
                let magnitude = self.absolute(&difference)?;
                self.binary(Operator::LessOrEqual, &magnitude, distance)?
            }
            _ => return Err(unknown_function(name)),
        };
        Ok(result)
    }

    fn unary_function(&mut self, name: &str, argument: &Token) -> Outcome<Token> {
        use MathFunction::*;
        let functions = [Sin, Cos, Tan, Asin, Acos, Atan, Exp, Ln, Sqrt];
        if let Some(function) = functions.into_iter().find(|function| function.name() == name) {
            return self.math(function, argument);
        }
        match name {
            "abs" => self.absolute(argument),
            "floor" | "ceil" => self.map_double(argument, &mut |algebra, value| {
                Token::Scalar(Kind::Double, algebra.rounded(name, value))
            }),
            "round" => self.round_to(Kind::Long, "round", argument),
            "roundToInt" => self.round_to(Kind::Int, "round", argument),
            "sgn" => {
                let [minus_one, zero, one] = [-1, 0, 1].map(|n| self.integer(n));
                let is_negative = self.test(Operator::Less, argument, &zero)?;
                self.choose(is_negative, &minus_one, &one)
            }
            "signum" => {
                let zero = self.integer(0);
                let sign = self.order(argument, &zero)?;
                self.convert(&sign, &Type::Scalar(Kind::Double))
            }
            "log10" | "log2" => {
                let base = self.double(if name == "log2" { 2f64.ln() } else { 10f64.ln() });
                let logarithm = self.math(Ln, argument)?;
                self.binary(Operator::Divide, &logarithm, &base)
            }
            "isNaN" => self.binary(Operator::NotEqual, argument, argument),
            "isInfinite" => {
                let (magnitude, infinity) = (self.absolute(argument)?, self.double(f64::INFINITY));
                self.binary(Operator::Equal, &magnitude, &infinity)
            }
            _ => Err(unknown_function(name)),
        }
    }

    /// -1, 0 or 1.
    fn order(&mut self, left: &Token, right: &Token) -> Outcome<Token> {
        let [minus_one, zero, one] = [-1, 0, 1].map(|n| self.integer(n));
        let is_less = self.test(Operator::Less, left, right)?;
        let is_greater = self.test(Operator::Greater, left, right)?;
        let otherwise = self.choose(is_greater, &one, &zero)?;
        self.choose(is_less, &minus_one, &otherwise)
    }

    /// A field of a record, or a method of any token.
    pub(in crate::moml) fn member(
        &mut self,
        base: &Token,
        name: &str,
        arguments: &[Token],
    ) -> Outcome<Token> {
        if let (Token::Record(fields), []) = (base, arguments)
            && let Some((_, field)) = fields.iter().find(|(label, _)| &**label == name)
        {
            return Ok(field.clone());
        }
        let operator = match (base, name, arguments) {
            (Token::Array(items, length), "length", []) => {
                return Ok(Token::Scalar(Kind::Int, self.length(items, *length)));
            }
            (Token::Record(fields), "length", []) => return Ok(self.integer(fields.len() as i64)),
            (Token::Record(_), "get", [label]) if let Some(label) = self.text_of(label) => {
                return self.member(base, &label, &[]);
            }
            (Token::Record(_), _, []) => {
                return Err(base.mismatch(&format!("a record with the field `{name}`")));
            }
            (_, "getElement", [index]) => return self.element(base, index),
            (_, "subarray", [from, count @ ..]) => return self.subarray(base, from, count.first()),
            (_, "update", [index, item]) => return self.update(base, index, item),
            (_, "append", [other]) => {
                return self.concatenate_arrays(&[base.clone(), other.clone()]);
            }
            (_, "toString", []) => return self.written(base),
            (_, "absolute", []) => return self.absolute(base),
            (_, "zero", []) => return self.zero_like(base),
            (_, "doubleValue", []) => return self.convert(base, &Type::Scalar(Kind::Double)),
            (_, "longValue", []) => return self.convert(base, &Type::Scalar(Kind::Long)),
            (_, "intValue", []) => return self.convert(base, &Type::Scalar(Kind::Int)),
            (Token::Scalar(Kind::String, _), "equals", [_]) | (_, "isEqualTo", [_]) => {
                Operator::Equal
            }
            (_, "add", [_]) => Operator::Add,
            (_, "subtract", [_]) => Operator::Subtract,
            (_, "multiply", [_]) => Operator::Multiply,
            (_, "divide", [_]) => Operator::Divide,
            (_, "modulo", [_]) => Operator::Remainder,
            _ => return Err(Refusal::unsupported(format!("the method `{name}`"))),
        };
        self.binary(operator, base, &arguments[0])
    }
}

fn unknown_function(name: &str) -> Refusal {
    Refusal::unsupported(format!("the function `{name}`"))
}
