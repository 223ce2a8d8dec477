//! Built-in functions, and calls of function classes, which are inlined.

use deferent_core::{Draw, MathFunction, Op, Term, Value};

use super::classes::Member;
use super::operators::OUTSIDE_DOMAIN;
use super::{Context, Elaborator, each};
use crate::xlang::data::Data;
use crate::xlang::numbers::Substitution;
use crate::xlang::problems::{Outcome, Span};
use crate::xlang::syntax::{
    Argument, Class, ClassKind, Direction, Expression, ExpressionKind, Name, Operator, Section,
};

const MATH: [(&str, MathFunction); 9] = [
    ("sin", MathFunction::Sin),
    ("cos", MathFunction::Cos),
    ("tan", MathFunction::Tan),
    ("arcsin", MathFunction::Asin),
    ("arccos", MathFunction::Acos),
    ("arctan", MathFunction::Atan),
    ("sqrt", MathFunction::Sqrt),
    ("ln", MathFunction::Ln),
    ("exp", MathFunction::Exp),
];
const OTHER_BUILT_INS: [&str; 11] =
    ["abs", "sgn", "min", "max", "mod", "log", "floor", "ceil", "integer", "der", "random"];
const COMMANDS: [&str; 5] = ["send", "statehold", "transition", "connect", "seed"];

/// `a.b.c` as one name.
fn dotted(expression: &Expression) -> Option<String> {
    match &expression.kind {
        ExpressionKind::Field(whole, field) => Some(format!("{}.{}", dotted(whole)?, field.text)),
        _ => expression.as_name().map(str::to_owned),
    }
}

impl<'a> Elaborator<'a, '_> {
    /// Exactly `N` arguments without names.
    pub(super) fn positional<'e, const N: usize>(
        &mut self,
        arguments: &'e [Argument],
        span: Span,
    ) -> Outcome<[&'e Expression; N]> {
        if let Some(name) = arguments.iter().find_map(|argument| argument.name.as_ref()) {
            return self.error(name.span, "a built-in function takes no named arguments");
        }
        let values: Vec<&Expression> = arguments.iter().map(|argument| &argument.value).collect();
        let plural = if N == 1 { "" } else { "s" };
        values.try_into().or_else(|_| {
            self.error(
                span,
                format!("this call takes {N} argument{plural}, not {}", arguments.len()),
            )
        })
    }

    pub(super) fn call(
        &mut self,
        callee: &Expression,
        arguments: &[Argument],
        span: Span,
    ) -> Outcome<Data> {
        if let ExpressionKind::Field(whole, method) = &callee.kind
            && method.text == "size"
        {
            let [] = self.positional(arguments, span)?;
            let whole = self.evaluate(whole)?;
            return self.size(&whole, span).map(Data::Scalar);
        }
        let Some(text) = dotted(callee) else {
            return self.error(callee.span, "this is not a function");
        };
        let name = Name { text, span: callee.span };
        let built_ins = MATH.map(|(name, _)| name).into_iter().chain(OTHER_BUILT_INS);
        let is_built_in = built_ins.clone().any(|known| known == name.text);
        let may_be_class = !is_built_in || self.library.is_introduced(&name);
        match may_be_class.then(|| self.library.find(&name)).flatten() {
            Some(class) if class.kind == ClassKind::Function => self.inline(class, arguments, span),
            Some(class) if class.kind == ClassKind::Record => {
                self.construct(class, arguments, span)
            }
            _ if name.text == "der" => {
                let [operand] = self.positional(arguments, span)?;
                self.derivative(operand)
            }
            _ if matches!(name.text.as_str(), "min" | "max") => {
                let [left, right] = self.positional(arguments, span)?;
                let sides = [self.evaluate(left)?, self.evaluate(right)?];
                if sides.iter().any(Data::may_be_infinite) {
                    let order = if name.text == "min" { Operator::Less } else { Operator::Greater };
                    return self.extreme(order, sides.each_ref(), span);
                }
                let first = self.expect_number(&sides[0], left.span)?;
                let second = self.expect_number(&sides[1], right.span)?;
                self.of_two(&name.text, first, second, span).map(Data::Scalar)
            }
            _ if is_built_in => self.built_in(&name.text, arguments, span).map(Data::Scalar),
            _ if COMMANDS.contains(&name.text.as_str()) => {
                self.error(span, format!("`{}` cannot stand here", name.text))
            }
            _ => Err(self.library.problems.unknown(
                name.span,
                "function",
                &name.text,
                built_ins.chain(COMMANDS),
            )),
        }
    }

    fn built_in(&mut self, name: &str, arguments: &[Argument], span: Span) -> Outcome<Term> {
        if let "mod" | "log" | "random" = name {
            // The third argument of `random` names a distribution, which a free choice covers.
            let used =
                if name == "random" && arguments.len() == 3 { &arguments[..2] } else { arguments };
            let [left, right] = self.positional(used, span)?;
            let (left, right) = (self.number(left)?, self.number(right)?);
            return self.of_two(name, left, right, span);
        }
        let [operand] = self.positional(arguments, span)?;
        let operand = self.number(operand)?;
        Ok(match MATH.iter().find(|(known, _)| *known == name) {
            Some(&(_, function)) => self.math(function, operand, span),
            None if name == "abs" => self.terms.abs(operand),
            None if name == "ceil" => {
                let real = self.terms.widen(operand);
                let negated = self.terms.neg(real);
                let floor = self.floor(negated);
                self.terms.neg(floor)
            }
            None if matches!(name, "floor" | "integer") => {
                let real = self.terms.widen(operand);
                let floor = self.floor(real);
                if name == "floor" { floor } else { self.truncate(floor, span) }
            }
            None => {
                let sign = self.terms.sign(operand);
                let [minus, zero, plus] = [-1, 0, 1].map(|value| self.terms.whole(value));
                let otherwise = self.terms.ite(sign.above, plus, zero);
                self.terms.ite(sign.below, minus, otherwise)
            }
        })
    }

    fn of_two(&mut self, name: &str, left: Term, right: Term, span: Span) -> Outcome<Term> {
        let (left, right) = self.unify(left, right);
        match name {
            "mod" => self.arithmetic(Op::Rem, left, right, span),
            "random" => self.random(left, right, span),
            "log" => {
                let [base, power] =
                    [left, right].map(|operand| self.math(MathFunction::Ln, operand, span));
                let (one, left) = (self.terms.fraction(1), self.terms.widen(left));
                let is_one = self.terms.equal_values(left, one);
                self.fault(is_one, span, OUTSIDE_DOMAIN);
                Ok(self.terms.div(power, base))
            }
            _ => {
                let is_less = self.terms.lt(left, right);
                Ok(if name == "min" {
                    self.terms.ite(is_less, left, right)
                } else {
                    self.terms.ite(is_less, right, left)
                })
            }
        }
    }

    fn math(&mut self, function: MathFunction, operand: Term, span: Span) -> Term {
        let operand = self.terms.widen(operand);
        let sign = self.terms.sign(operand);
        let outside = match function {
            MathFunction::Sqrt => sign.below,
            MathFunction::Ln => self.terms.not(sign.above),
            MathFunction::Asin | MathFunction::Acos => {
                let (one, size) = (self.terms.fraction(1), self.terms.abs(operand));
                self.terms.lt(one, size)
            }
            _ => Term::FALSE,
        };
        self.fault(outside, span, OUTSIDE_DOMAIN);
        self.terms.apply(Op::Math(function), &[operand])
    }

    /// Any real between the two ends, both included.
    fn random(&mut self, first: Term, second: Term, span: Span) -> Outcome<Term> {
        if matches!(self.context, Context::Equation | Context::Condition) {
            return self.error(
                span,
                "`random` has no meaning in an equation or a condition: call it in a handler",
            );
        }
        let (first, second) = (self.terms.widen(first), self.terms.widen(second));
        let (low, high) =
            (self.of_two("min", first, second, span)?, self.of_two("max", first, second, span)?);
        let draw = match [low, high].map(|end| self.terms.value(end).and_then(Value::to_f64)) {
            [Some(low), Some(high)] => Draw::Uniform { low, high },
            _ => Draw::Any,
        };
        let (name, real) = (
            self.model.parts[self.part]
                .path_of(&format!("@random{}", self.terms.system.inputs.len())),
            self.terms.real_sort,
        );
        let choice = self.terms.input(&name, real, draw);
        let bounds = [self.terms.le(low, choice), self.terms.le(choice, high)];
        let is_within = self.terms.all(bounds);
        // Ends that vary depend on where the call stands, so no constraint can speak of them.
        let is_fixed = draw != Draw::Any && low != high;
        let value = if is_fixed { choice } else { self.terms.ite(is_within, choice, low) };
        self.model.randoms.push((choice, if is_fixed { is_within } else { Term::TRUE }));
        self.lower_ends.insert(value, low);
        Ok(value)
    }

    fn derivative(&mut self, operand: &Expression) -> Outcome<Data> {
        if !matches!(self.context, Context::Equation | Context::Condition) {
            return self.error(operand.span, "`der` belongs in an equation");
        }
        let data = self.evaluate(operand)?;
        let leaves = data.leaves();
        if data.may_be_infinite() || !leaves.iter().all(|&leaf| self.terms.sort(leaf).is_numeric())
        {
            return self.mismatch(operand.span, "real", &data);
        }
        let one = self.terms.fraction(1);
        let mut rates: Substitution = self.model.clocks().map(|clock| (clock, one)).collect();
        // What only a condition or an int reads does not move the value.
        for var in self.terms.subterms_until(leaves, |term| !self.terms.is_real(term)) {
            if let Some(cell) = self.model.cells.get(&var) {
                let (name, real) = (format!("der({})", cell.name), self.terms.real_sort);
                let rate = self.model.rates.entry(var);
                rates.insert(var, *rate.or_insert_with(|| self.terms.var(&name, real)));
            } else if self.terms.is_var(var) && self.model.rates.values().any(|&rate| rate == var) {
                return self.error(operand.span, "give the inner `der` a name with an equation");
            }
        }
        Ok(data.map(&mut |leaf| self.terms.derivative(leaf, &rates)))
    }

    /// The function's output, or a record of its outputs if it has several.
    fn inline(&mut self, class: &'a Class, arguments: &[Argument], span: Span) -> Outcome<Data> {
        let members = self.flat(class, 0)?.members.clone();
        let ports = |direction| {
            members
                .iter()
                .filter(move |member| member.declaration.prefixes.direction == Some(direction))
        };
        let inputs: Vec<&str> = ports(Direction::Input).map(Member::name).collect();
        let parameters = members
            .iter()
            .filter(|member| member.declaration.prefixes.section == Section::Parameter);
        let named: Vec<&str> = inputs.iter().copied().chain(parameters.map(Member::name)).collect();
        let given = self.given(arguments, &inputs, &named)?;
        let is_missing = |input: &&Member| {
            input.value.is_none() && given.iter().all(|given| given.name != input.name())
        };
        if let Some(input) = ports(Direction::Input).find(is_missing) {
            return self.error(span, format!("this call gives no value for `{}`", input.name()));
        }
        self.inside(class, span, |this, flat| {
            this.declare_locals(flat, &given)?;
            this.frame.is_function = true;
            each(&flat.actions, |statement| this.execute(statement))?;
            let output = |port: &Member| {
                Some((port.name().to_owned(), this.frame.current(port.name())?.clone()))
            };
            let mut outputs: Vec<(String, Data)> =
                ports(Direction::Output).filter_map(output).collect();
            match outputs.len() {
                0 => this.error(class.name.span, "this function has no `output` port"),
                1 => Ok(outputs.remove(0).1),
                _ => Ok(Data::record(&class.name.text, outputs)),
            }
        })
    }
}
