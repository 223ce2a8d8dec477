//! Ptolemy's expression language.

mod arrays;
mod closures;
mod evaluate;
mod functions;
mod methods;
mod parse;
mod spell;

use std::rc::Rc;

pub use closures::Closure;
pub(super) use closures::Lambda;
pub(super) use evaluate::{Evaluation, Scope};
pub(super) use parse::{parse, parse_actions, parse_template};

use super::token::{Kind, Operator, Precision, Type};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Expr {
    Integer(Kind, i64),
    Double(f64),
    String(String),
    Name(Rc<str>),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    Complement(Box<Expr>),
    /// Operators of one precedence, applied from the left. A long sum makes no deep tree.
    Chain(Box<Expr>, Vec<(Operator, Expr)>),
    /// `&&`, which stops at the first false operand.
    All(Vec<Expr>),
    Any(Vec<Expr>),
    Conditional(Box<[Expr; 3]>),
    Array(Vec<Expr>),
    Record(Vec<(Rc<str>, Expr)>),
    /// Rows, each an [`Expr::Array`].
    Matrix(Vec<Expr>),
    /// Rows, each an [`Expr::Array`] of a start, a step and an end.
    Ranges(Vec<Expr>),
    Function(Rc<Lambda>),
    /// A function call, or an index into an array.
    Apply(Box<Expr>, Vec<Expr>),
    /// A field or a method.
    Member(Box<Expr>, Rc<str>, Vec<Expr>),
}

/// One assignment of a transition.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Assignment {
    pub target: String,
    pub channel: Option<usize>,
    pub value: Expr,
}

impl Expr {
    fn operands(&self) -> Vec<&Expr> {
        match self {
            Expr::Integer(..) | Expr::Double(_) | Expr::String(_) | Expr::Name(_) => Vec::new(),
            Expr::Negate(only) | Expr::Not(only) | Expr::Complement(only) => vec![only],
            Expr::Function(lambda) => vec![&lambda.body],
            Expr::Chain(first, rest) => rest.iter().map(|(_, e)| e).chain([&**first]).collect(),
            Expr::All(all)
            | Expr::Any(all)
            | Expr::Array(all)
            | Expr::Matrix(all)
            | Expr::Ranges(all) => all.iter().collect(),
            Expr::Conditional(parts) => parts.iter().collect(),
            Expr::Record(fields) => fields.iter().map(|(_, field)| field).collect(),
            Expr::Apply(base, rest) | Expr::Member(base, _, rest) => {
                rest.iter().chain([&**base]).collect()
            }
        }
    }

    /// Every name in it that it does not bind itself, those of functions too.
    pub fn names(&self) -> Vec<&str> {
        match self {
            Expr::Name(name) => vec![name],
            Expr::Function(lambda) => lambda.free_names(),
            _ => self.operands().into_iter().flat_map(Expr::names).collect(),
        }
    }

    /// Whether `name` stands where only a Boolean can. `is_condition` says so of the whole.
    pub fn tests(&self, name: &str, is_condition: bool) -> bool {
        let is_truth =
            |expr: &Expr| matches!(expr, Expr::Name(word) if matches!(&**word, "true" | "false"));
        match self {
            Expr::Name(own) => is_condition && &**own == name,
            Expr::Conditional(parts) => {
                parts[0].tests(name, true)
                    || parts[1..].iter().any(|part| part.tests(name, is_condition))
            }
            _ => {
                let operands = self.operands();
                let wants_truth = matches!(self, Expr::All(_) | Expr::Any(_) | Expr::Not(_))
                    || matches!(self, Expr::Chain(..)) && operands.iter().copied().any(is_truth);
                operands.iter().any(|operand| operand.tests(name, wants_truth))
            }
        }
    }

    /// The kind of its value, if it is a literal.
    pub fn literal_kind(&self) -> Option<Kind> {
        match self {
            Expr::Integer(kind, _) => Some(*kind),
            Expr::Double(_) => Some(Kind::Double),
            Expr::String(_) => Some(Kind::String),
            Expr::Name(name) if matches!(&**name, "true" | "false") => Some(Kind::Boolean),
            Expr::Negate(operand) => operand.literal_kind(),
            _ => None,
        }
    }

    /// Whether Ptolemy II knows its length before the run, if it is an array.
    fn has_known_length(&self) -> bool {
        match self {
            Expr::Name(_) | Expr::Array(_) => true,
            Expr::Apply(function, parts) => {
                **function == Expr::Name("concatenate".into())
                    && parts.iter().all(Expr::has_known_length)
            }
            _ => false,
        }
    }

    /// Whether it draws on a method of arrays whose result has no type of item in Ptolemy II.
    fn has_untyped_items(&self) -> bool {
        match self {
            Expr::Member(_, name, _) if &**name == "length" => false,
            Expr::Member(_, name, _)
                if matches!(
                    &**name,
                    "append" | "getElement" | "subarray" | "update" | "reverse"
                ) =>
            {
                true
            }
            _ => self.operands().into_iter().any(Expr::has_untyped_items),
        }
    }

    /// The dotted path that it spells, if it is no more than that.
    fn path(&self) -> Option<String> {
        match self {
            Expr::Name(name) => Some(name.to_string()),
            Expr::Member(base, name, arguments) if arguments.is_empty() => {
                Some(format!("{}.{name}", base.path()?))
            }
            _ => None,
        }
    }

    /// The type that it names, as in `{x = int}`. [`Type::Never`] leaves the type open.
    pub fn as_type(&self) -> Option<Type> {
        let array = |element: &Expr, longest: usize| {
            Some(Type::Array { element: Rc::new(element.as_type()?), shortest: longest, longest })
        };
        match self {
            Expr::Name(name)
                if matches!(
                    &**name,
                    "unknown" | "general" | "scalar" | "matrix" | "fixedpoint"
                ) =>
            {
                Some(Type::Never)
            }
            Expr::Name(name) => Kind::named(name).map(Type::Scalar),
            Expr::Function(_) => Some(Type::Never),
            Expr::Matrix(rows)
                if let [Expr::Array(row)] = &rows[..]
                    && row.len() == 1 =>
            {
                let element = Rc::new(array(&row[0], 0)?);
                Some(Type::Matrix(Rc::new(Type::Array { element, shortest: 0, longest: 0 })))
            }
            Expr::Array(items) if items.len() == 1 => array(&items[0], 0),
            Expr::Apply(function, arguments) if **function == Expr::Name("arrayType".into()) => {
                match &arguments[..] {
                    [element] => array(element, 0),
                    [element, Expr::Integer(_, length @ 0..=1000)] => {
                        array(element, *length as usize)
                    }
                    _ => None,
                }
            }
            Expr::Apply(function, arguments) if **function == Expr::Name("fix".into()) => {
                let [_, Expr::Integer(_, bits @ 0..=1000), Expr::Integer(_, whole @ 0..=1000)] =
                    arguments[..]
                else {
                    return None;
                };
                let precision = Precision::new(whole as i32, (bits - whole) as i32).ok()?;
                Some(Type::Scalar(Kind::Fixed(precision)))
            }
            Expr::Record(fields) => {
                let fields = fields.iter().map(|(name, of)| Some((name.clone(), of.as_type()?)));
                let mut fields = fields.collect::<Option<Vec<_>>>()?;
                fields.sort();
                Some(Type::Record(fields.into()))
            }
            _ => None,
        }
    }
}
