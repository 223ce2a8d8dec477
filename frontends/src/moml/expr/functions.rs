//! The functions of the expression language, with the overloads that Java gives them.

use deferent_core::{MathFunction, Term};

use super::Expr;
use super::evaluate::Evaluator;
use crate::moml::run::machine;
use crate::moml::token::{
    Algebra, Caller, Kind, Operator, Outcome, Quantization, Refusal, Token, Type,
};

impl Evaluator<'_, '_> {
    pub(super) fn call(&mut self, name: &str, arguments: &[Expr]) -> Outcome<Token> {
        match (name, arguments, self.scope.machine) {
            ("cast", [target, value], _) => {
                // The type of `{double}` has the length of that array.
                let target = match target.as_type().filter(|_| !matches!(target, Expr::Array(_))) {
                    Some(named) => named,
                    None => self.evaluate(target)?.type_of(),
                };
                let value = self.evaluate(value)?;
                self.run.convert(&value, &target)
            }
            // Ptolemy II infers no length for a computed array, and needs both here.
            ("concatenate", [_, _], None)
                if self.run.caller == Caller::Formula
                    && !arguments.iter().all(Expr::has_known_length) =>
            {
                Err(Refusal::unsupported(
                    "`concatenate` of computed arrays, unlike the method `append`,",
                ))
            }
            ("emptyArray", [_], _) => Ok(self.run.empty_array()),
            ("map" | "filter" | "fold" | "iterate", [function, rest @ ..], _) => {
                let (function, rest) = (self.evaluate(function)?, self.each(rest)?);
                self.higher_order(name, &function, &rest)
            }
            ("timeout", [duration], Some(machine)) => {
                let duration = self.evaluate(duration)?;
                machine::has_timed_out(self.run, machine, &duration).map(Token::from)
            }
            _ => {
                let is_untyped = self.run.caller == Caller::Formula
                    && arguments.iter().any(Expr::has_untyped_items);
                let arguments = self.each(arguments)?;
                let has_array = arguments.iter().any(|argument| argument.term().is_none());
                if is_untyped && !(has_array && TAKE_ANY_ARRAY.contains(&name)) {
                    return Err(Refusal::unsupported(format!(
                        "`{name}` of an item that a method of arrays gave"
                    )));
                }
                let result = self.run.function(name, &arguments)?;
                self.run.spend(result.type_of().size())?;
                Ok(result)
            }
        }
    }
}

/// The functions for which Ptolemy II infers a type although that of an array's items is unknown.
const TAKE_ANY_ARRAY: [&str; 10] = [
    "concatenate",
    "find",
    "max",
    "min",
    "repeat",
    "sort",
    "sortAscending",
    "sortDescending",
    "subarray",
    "sum",
];

type Function<'a> = dyn FnMut(&mut Algebra, &[Token]) -> Outcome<Token> + 'a;

impl Algebra {
    /// Calls a function of the expression language.
    pub(in crate::moml) fn function(&mut self, name: &str, arguments: &[Token]) -> Outcome<Token> {
        self.map_arguments(arguments, &mut |algebra, arguments| algebra.overload(name, arguments))
    }

    /// Applies `function` to each combination of the cases of the arguments.
    pub(super) fn map_arguments(
        &mut self,
        arguments: &[Token],
        function: &mut Function<'_>,
    ) -> Outcome<Token> {
        let Some(at) =
            arguments.iter().position(|token| matches!(token, Token::Union(_) | Token::Never))
        else {
            return function(self, arguments);
        };
        self.map_every_case(&arguments[at], &mut |algebra, case| {
            let mut arguments = arguments.to_vec();
            arguments[at] = case.clone();
            algebra.map_arguments(&arguments, function)
        })
    }

    fn overload(&mut self, name: &str, arguments: &[Token]) -> Outcome<Token> {
        if let Some(result) = self.structure_function(name, arguments)? {
            return Ok(result);
        }
        match arguments {
            _ if matches!(name, "average" | "update") => {
                Err(Refusal::invalid(format!("Ptolemy II has no function `{name}`")))
            }
            [Token::Scalar(..)] => self.unary_function(name, &arguments[0]),
            [left @ Token::Scalar(..), right @ Token::Scalar(..)] => {
                self.binary_function(name, left, right)
            }
            [value @ Token::Scalar(..), bits, integer_bits]
                if matches!(name, "fix" | "quantize") =>
            {
                let fixed = self
                    .quantized(value, Quantization::nearest(self.precision(bits, integer_bits)?))?;
                if name == "fix" { Ok(fixed) } else { self.fixed_to_double(&fixed) }
            }
            // A function of one number applies to each item.
            [Token::Array(items, length)]
                if !items.is_empty()
                    && items
                        .iter()
                        .all(|item| item.type_of().depth() == items[0].type_of().depth()) =>
            {
                let mut results = Vec::new();
                for (counts, item) in self.items(&arguments[0])? {
                    let outer = self.narrow(counts);
                    let result = self.function(name, &[item]);
                    self.when = outer;
                    results.push(result?);
                }
                Ok(Token::Array(results.into(), *length))
            }
            [Token::Matrix(_)] => self.map_entries(&arguments[0], &mut |algebra, entry| {
                algebra.unary_function(name, entry)
            }),
            _ => Err(unknown_function(name, arguments)),
        }
    }

    /// The functions on arrays, records and matrices.
    fn structure_function(&mut self, name: &str, arguments: &[Token]) -> Outcome<Option<Token>> {
        use Token::{Array, Matrix, Record};
        Ok(Some(match (name, arguments) {
            ("sum", [array @ Array(..)]) => self.sum(array)?,
            ("max", [array @ Array(..)]) => self.best_element(Operator::Greater, array)?.0,
            ("min", [array @ Array(..)]) => self.best_element(Operator::Less, array)?.0,
            ("sort" | "sortAscending", [array @ Array(..)]) => {
                self.sorted(array, Operator::Less)?
            }
            ("sortDescending", [array @ Array(..)]) => self.sorted(array, Operator::Greater)?,
            ("find", [array @ Array(..)]) => {
                if matches!(array, Array(items, _) if items.is_empty()) {
                    return Err(unknown_function(name, arguments));
                }
                let wanted = Type::Scalar(Kind::Boolean);
                for (_, item) in self.items(array)? {
                    self.convert(&item, &wanted)?;
                }
                self.positions_of(array, &Term::TRUE.into())?
            }
            ("find", [array @ Array(..), wanted]) => self.positions_of(array, wanted)?,
            ("concatenate", [first @ Array(..), second @ Array(..)]) => {
                // Ptolemy II cannot type the result unless it knows both lengths.
                first.fixed_items().and(second.fixed_items())?;
                self.join_strictly(arguments)?
            }
            ("concatenate", [arrays @ Array(..)]) => self.join_strictly(arrays.fixed_items()?)?,
            ("repeat", [count, item]) => self.repeat(count, item)?,
            ("subarray", [array @ Array(..), from, count]) => {
                self.subarray(array, from, Some(count))?
            }
            ("merge", [Record(first), Record(second)]) => {
                Token::record(second.iter().chain(first.iter()).cloned())
            }
            ("intersect", [Record(first), second @ Record(_)]) => Token::record(
                first.iter().filter(|(name, _)| second.field(name).is_some()).cloned(),
            ),
            ("emptyRecord", []) => Token::record([]),
            ("within", [left, right, distance]) => {
                let distance = self.convert(distance, &Type::Scalar(Kind::Double))?;
                self.is_close(left, right, &distance, false)?.into()
            }
            ("transpose", [matrix @ Matrix(_)]) => self.transposed(matrix)?,
            ("matrixToArray", [matrix @ Matrix(_)]) => Token::array(matrix.rows()?.concat()),
            ("arrayToMatrix", [array @ Array(..), rows, columns]) => {
                let [rows, columns] = [rows, columns].map(|count| self.constant_count(count, name));
                self.reshape(array.fixed_items()?, rows?, columns?)?
            }
            (
                "zeroMatrix" | "zeroMatrixDouble" | "zeroMatrixInt" | "zeroMatrixLong",
                [rows, columns],
            ) => {
                let size = [self.constant_count(rows, name)?, self.constant_count(columns, name)?];
                self.diagonal(entry_kind(name), size, 0)?
            }
            ("identityMatrixDouble" | "identityMatrixInt" | "identityMatrixLong", [size]) => {
                self.diagonal(entry_kind(name), [self.constant_count(size, name)?; 2], 1)?
            }
            _ => return Ok(None),
        }))
    }

    /// Java has no overloads for the two narrowest integers, and takes those of `int`.
    fn promoted(&mut self, name: &str, token: &Token) -> Outcome<(Kind, Token)> {
        match *token {
            Token::Scalar(Kind::Byte | Kind::Short, _) => {
                Ok((Kind::Int, self.convert(token, &Type::Scalar(Kind::Int))?))
            }
            Token::Scalar(kind @ (Kind::Int | Kind::Long), _) => Ok((kind, token.clone())),
            Token::Scalar(Kind::Double | Kind::NonFinite, _) => Ok((Kind::Double, token.clone())),
            _ => Err(unknown_function(name, std::slice::from_ref(token))),
        }
    }

    fn unary_function(&mut self, name: &str, given: &Token) -> Outcome<Token> {
        use MathFunction::*;
        let (kind, argument) = self.promoted(name, given)?;
        let functions = [Sin, Cos, Tan, Asin, Acos, Atan, Exp, Ln, Sqrt];
        if let Some(function) = functions.into_iter().find(|function| function.name() == name) {
            return self.math(function, &argument);
        }
        let [minus_one, zero, one] = [-1, 0, 1].map(|n| self.integer(n));
        match name {
            "abs" => return self.absolute(&argument),
            "signum" if kind != Kind::Double => return self.order(&argument, &zero),
            // The overload for `float` would compete.
            "round" if argument != *given => {
                return Err(unknown_function(name, std::slice::from_ref(given)));
            }
            _ => {}
        }
        let x = &self
            .convert(&argument, &Type::Scalar(Kind::Double))
            .map_err(|_| unknown_function(name, &[argument]))?;
        match name {
            "floor" | "ceil" => self.map_double(x, &mut |algebra, value| {
                Token::Scalar(Kind::Double, algebra.rounded(name, value))
            }),
            "round" => self.round_to(Kind::Long, "round", x),
            "roundToInt" => {
                let whole = self.map_double(x, &mut |algebra, value| {
                    Token::Scalar(Kind::Double, algebra.rounded("round", value))
                })?;
                self.round_to(Kind::Int, "floor", &whole)
            }
            "sgn" => {
                let is_negative = self.test(Operator::Less, x, &zero)?;
                self.choose(is_negative, &minus_one, &one)
            }
            "signum" => {
                let sign = self.order(x, &zero)?;
                // The zeros and NaN are their own signs.
                let has_sign = self.test(Operator::NotEqual, &sign, &zero)?;
                self.choose(has_sign, &sign, x)
            }
            "log10" | "log2" => {
                let factor = self.double(1.0 / if name == "log2" { 2f64.ln() } else { 10f64.ln() });
                let logarithm = self.math(Ln, x)?;
                self.binary(Operator::Multiply, &logarithm, &factor)
            }
            "sinh" | "cosh" => {
                let (negated, two) = (self.negate(x)?, self.integer(2));
                let (rising, falling) = (self.math(Exp, x)?, self.math(Exp, &negated)?);
                let operator = if name == "sinh" { Operator::Subtract } else { Operator::Add };
                let twice = self.binary(operator, &rising, &falling)?;
                self.binary(Operator::Divide, &twice, &two)
            }
            "tanh" => {
                let (sinh, cosh) =
                    (self.unary_function("sinh", x)?, self.unary_function("cosh", x)?);
                self.binary(Operator::Divide, &sinh, &cosh)
            }
            "toRadians" | "toDegrees" => {
                let factor = self.double(if name == "toRadians" {
                    1f64.to_radians()
                } else {
                    1f64.to_degrees()
                });
                self.binary(Operator::Multiply, x, &factor)
            }
            "isNaN" => self.binary(Operator::NotEqual, x, x),
            "isInfinite" => {
                let (magnitude, infinity) = (self.absolute(x)?, self.double(f64::INFINITY));
                self.binary(Operator::Equal, &magnitude, &infinity)
            }
            _ => Err(unknown_function(name, std::slice::from_ref(given))),
        }
    }

    fn binary_function(&mut self, name: &str, left: &Token, right: &Token) -> Outcome<Token> {
        let beats = if name == "max" { Operator::Greater } else { Operator::Less };
        if let ("max" | "min", Token::Scalar(Kind::Byte, _), Token::Scalar(Kind::Byte, _)) =
            (name, left, right)
        {
            return self.better(beats, right, left);
        }
        let ((left_kind, left), (right_kind, right)) =
            (self.promoted(name, left)?, self.promoted(name, right)?);
        let is_double = left_kind.max(right_kind) == Kind::Double;
        match name {
            "pow" => self.pow(&left, &right),
            "atan2" => self.angle_of(&right, &left),
            "compare" if is_double => self.total_order(&left, &right),
            "compare" => self.order(&left, &right),
            "max" | "min" if is_double => {
                let (order, zero) = (self.total_order(&right, &left)?, self.integer(0));
                let is_better = self.test(beats, &order, &zero)?;
                let [is_left_nan, is_right_nan] =
                    [&left, &right].map(|x| self.test(Operator::NotEqual, x, x));
                let wins = self.or(is_better, is_right_nan?);
                let wins = self.unless(wins, is_left_nan?);
                self.choose(wins, &right, &left)
            }
            "max" | "min" => self.better(beats, &right, &left),
            _ => Err(unknown_function(name, &[left, right])),
        }
    }

    /// -1, 0 or 1.
    pub(in crate::moml) fn order(&mut self, left: &Token, right: &Token) -> Outcome<Token> {
        let [minus_one, zero, one] = [-1, 0, 1].map(|n| self.integer(n));
        let is_less = self.test(Operator::Less, left, right)?;
        let is_greater = self.test(Operator::Greater, left, right)?;
        let otherwise = self.choose(is_greater, &one, &zero)?;
        self.choose(is_less, &minus_one, &otherwise)
    }

    /// Java's order of doubles, in which -0.0 is below 0.0 and NaN is above all.
    pub(super) fn total_order(&mut self, left: &Token, right: &Token) -> Outcome<Token> {
        let [minus_one, zero, one] = [-1, 0, 1].map(|n| self.integer(n));
        let mut rank = |value: &Token| {
            let (is_nan, is_negative_zero) =
                (self.test(Operator::NotEqual, value, value)?, self.is_negative_zero(value));
            let otherwise = self.choose(is_negative_zero, &minus_one, &zero)?;
            self.choose(is_nan, &one, &otherwise)
        };
        let ranks = [rank(left)?, rank(right)?];
        let (plain, special) = (self.order(left, right)?, self.order(&ranks[0], &ranks[1])?);
        if self.as_i64(&special) == Some(0) {
            return Ok(plain);
        }
        let is_tied = self.is(&plain, 0)?;
        self.choose(is_tied, &special, &plain)
    }

    fn is_negative_zero(&mut self, value: &Token) -> Term {
        match *value {
            Token::Scalar(Kind::Double, term) if !self.is_ideal() => {
                let negative_zero = self.float(-0.0);
                self.eq(term, negative_zero)
            }
            _ => Term::FALSE,
        }
    }

    /// The angle of a point with finite coordinates, as `atan2(y, x)` gives it.
    pub(in crate::moml) fn angle_of(&mut self, x: &Token, y: &Token) -> Outcome<Token> {
        use std::f64::consts::PI;
        let [zero, one, right_angle, straight] = [0.0, 1.0, PI / 2.0, PI].map(|n| self.double(n));
        let (x, y) = (self.convert(x, &zero.type_of())?, self.convert(y, &zero.type_of())?);
        let mut is_negative = |value: &Token| {
            let (is_below, is_signed) =
                (self.test(Operator::Less, value, &zero)?, self.is_negative_zero(value));
            Outcome::Ok(self.or(is_below, is_signed))
        };
        let (is_left, is_down) = (is_negative(&x)?, is_negative(&y)?);
        let (width, height) = (self.absolute(&x)?, self.absolute(&y)?);
        let (is_upright, is_flat) = (self.is(&width, 0)?, self.is(&height, 0)?);
        let divisor = self.choose(is_upright, &one, &width)?;
        let slope = self.binary(Operator::Divide, &height, &divisor)?;
        let (acute, is_vertical) =
            (self.math(MathFunction::Atan, &slope)?, self.unless(is_upright, is_flat));
        let acute = self.choose(is_vertical, &right_angle, &acute)?;
        let obtuse = self.binary(Operator::Subtract, &straight, &acute)?;
        let upper = self.choose(is_left, &obtuse, &acute)?;
        let minus_one = self.double(-1.0);
        let lower = self.binary(Operator::Multiply, &minus_one, &upper)?;
        self.choose(is_down, &lower, &upper)
    }
}

fn entry_kind(function: &str) -> Kind {
    match function {
        _ if function.ends_with("Int") => Kind::Int,
        _ if function.ends_with("Long") => Kind::Long,
        _ => Kind::Double,
    }
}

fn unknown_function(name: &str, arguments: &[Token]) -> Refusal {
    let types: Vec<String> = arguments.iter().map(|token| token.type_of().to_string()).collect();
    Refusal::unsupported(format!("the function `{name}({})`", types.join(", ")))
}
