//! The type lattice.

use std::collections::BTreeMap;
use std::fmt;
use std::rc::Rc;

use super::{Kind, Refusal, Token};
use crate::moml::expr::Lambda;

/// The shape of a [`Token`], and so of the state variables that can hold it.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::moml) enum Type {
    #[default]
    Never,
    Nil,
    Scalar(Kind),
    Array {
        element: Rc<Type>,
        shortest: usize,
        longest: usize,
    },
    Record(Rc<[(Rc<str>, Type)]>),
    /// At least two types that do not merge, in order.
    Union(Rc<[Type]>),
    /// Its rows, as an array of arrays.
    Matrix(Rc<Type>),
    /// A definition, and a record of what it captured.
    Function(Rc<Lambda>, Rc<Type>),
}

impl Kind {
    pub(in crate::moml) fn is_integer(self) -> bool {
        matches!(self, Kind::Byte | Kind::Short | Kind::Int | Kind::Long)
    }

    pub(super) fn width(self) -> u32 {
        match self {
            Kind::Byte => 8,
            Kind::Short => 16,
            Kind::Int => 32,
            _ => 64,
        }
    }

    /// The least kind that both convert to without loss.
    pub(super) fn common(self, other: Kind) -> Option<Kind> {
        match (self.min(other), self.max(other)) {
            (low, high) if low == high => Some(high),
            (Kind::Fixed(low), Kind::Fixed(high)) => {
                low.widens_to(high).then_some(Kind::Fixed(high))
            }
            (Kind::String, Kind::Fixed(_)) => Some(Kind::String),
            (Kind::Long, Kind::Double) => None,
            (low, high) if low.is_integer() && high <= Kind::Double => Some(high),
            (_, Kind::String) => Some(Kind::String),
            _ => None,
        }
    }

    pub(in crate::moml) fn named(name: &str) -> Option<Kind> {
        let kinds = [
            Kind::Boolean,
            Kind::Byte,
            Kind::Short,
            Kind::Int,
            Kind::Long,
            Kind::Double,
            Kind::String,
        ];
        kinds.into_iter().find(|kind| kind.name().eq_ignore_ascii_case(name))
    }

    pub(in crate::moml) fn name(self) -> &'static str {
        match self {
            Kind::Boolean => "boolean",
            Kind::Byte => "unsignedByte",
            Kind::Short => "short",
            Kind::Int => "int",
            Kind::Long => "long",
            Kind::Double | Kind::NonFinite => "double",
            Kind::String => "string",
            Kind::Mode(_) => "state",
            Kind::Fixed(_) => "fixedpoint",
        }
    }
}

impl Token {
    pub(in crate::moml) fn type_of(&self) -> Type {
        match self {
            Token::Never => Type::Never,
            Token::Nil => Type::Nil,
            Token::Scalar(kind, _) => Type::Scalar(*kind),
            Token::Array(items, length) => Type::Array {
                element: Rc::new(Type::holding(items.iter())),
                shortest: if length.is_some() { 0 } else { items.len() },
                longest: items.len(),
            },
            Token::Record(fields) => Type::Record(
                fields.iter().map(|(name, item)| (name.clone(), item.type_of())).collect(),
            ),
            Token::Union(cases) => Type::holding(cases.iter().map(|(_, case)| case)),
            Token::Phrase(_) => Type::Scalar(Kind::String),
            Token::Matrix(rows) => {
                Type::Matrix(Rc::new(Token::Array(rows.clone(), None).type_of()))
            }
            Token::Function(closure) => {
                Type::Function(closure.lambda.clone(), Rc::new(closure.captured.type_of()))
            }
        }
    }

    pub(in crate::moml) fn mismatch(&self, expected: &str) -> Refusal {
        Refusal::invalid(format!("expected {expected}, but this has the type {}", self.type_of()))
    }
}

impl Type {
    fn holding<'a>(tokens: impl Iterator<Item = &'a Token>) -> Type {
        tokens.fold(Type::Never, |so_far, token| so_far.or(&token.type_of()))
    }

    /// The least type that both convert to, as for a port.
    pub fn widened(&self, other: &Type) -> Type {
        self.join(other, true)
    }

    /// The type that holds either as it is, as for a variable that actions set.
    pub fn or(&self, other: &Type) -> Type {
        self.join(other, false)
    }

    pub fn cases(&self) -> &[Type] {
        match self {
            Type::Union(cases) => cases,
            Type::Never => &[],
            _ => std::slice::from_ref(self),
        }
    }

    fn join(&self, other: &Type, widens: bool) -> Type {
        if self == other && !(widens && matches!(self, Type::Union(_) | Type::Array { .. })) {
            return self.clone();
        }
        let mut cases: Vec<Type> = Vec::new();
        for case in self.cases().iter().chain(other.cases()) {
            let mut case = case.clone();
            cases.retain(|known| known.merge(&case, widens).map(|merged| case = merged).is_none());
            cases.push(case);
        }
        if widens {
            widen_shared_fields(&mut cases);
            widen_to_matrices(&mut cases);
        }
        cases.sort();
        cases.dedup();
        if cases.len() > 1 { Type::Union(cases.into()) } else { cases.pop().unwrap_or_default() }
    }

    /// One case that serves for both, if there is any.
    pub fn merge(&self, other: &Type, widens: bool) -> Option<Type> {
        match (self, other) {
            (Type::Scalar(left), Type::Scalar(right)) if widens => {
                left.common(*right).map(Type::Scalar)
            }
            (
                Type::Array { element, shortest, longest },
                Type::Array { element: other, shortest: low, longest: high },
            ) => Some(Type::Array {
                element: Rc::new(element.join(other, widens)),
                shortest: *shortest.min(low),
                longest: *longest.max(high),
            }),
            (array @ Type::Array { .. }, item @ (Type::Scalar(_) | Type::Record(_)))
            | (item @ (Type::Scalar(_) | Type::Record(_)), array @ Type::Array { .. })
                if widens && array.depth() <= item.depth() + 1 =>
            {
                array.merge(&item.alone_in_array(), true)
            }
            (Type::Record(left), Type::Record(right)) => {
                let is_alike =
                    left.iter().map(|field| &field.0).eq(right.iter().map(|field| &field.0));
                let fields = left
                    .iter()
                    .zip(right.iter())
                    .map(|(a, b)| (a.0.clone(), a.1.join(&b.1, widens)));
                is_alike.then(|| Type::Record(fields.collect()))
            }
            (matrix @ Type::Matrix(_), number @ Type::Scalar(kind))
            | (number @ Type::Scalar(kind), matrix @ Type::Matrix(_))
                if widens && (Kind::Int..=Kind::Double).contains(kind) =>
            {
                matrix.merge(&Type::Matrix(Rc::new(number.alone_in_array().alone_in_array())), true)
            }
            (Type::Matrix(left), Type::Matrix(right)) => {
                let rows = left.merge(right, widens)?;
                let is_one_shape = left.size() == rows.size() && right.size() == rows.size();
                is_one_shape.then(|| Type::Matrix(Rc::new(rows)))
            }
            (Type::Function(lambda, left), Type::Function(other, right)) if lambda == other => {
                Some(Type::Function(lambda.clone(), Rc::new(left.merge(right, false)?)))
            }
            _ => (self == other).then(|| self.clone()),
        }
    }

    /// Whether Ptolemy II would convert some of these cases in a way that is not modelled: to a
    /// matrix or to a nested array.
    pub(super) fn mixes_shapes(cases: &[Type]) -> bool {
        let count =
            |is_wanted: fn(&Type) -> bool| cases.iter().filter(|case| is_wanted(case)).count();
        let has_matrix = count(|case| matches!(case, Type::Matrix(_))) > 0;
        let has_nested = count(|case| matches!(case, Type::Array { .. }) && case.depth() > 1) > 0;
        let are_alike = || cases.windows(2).all(|pair| pair[0].to_string() == pair[1].to_string());
        has_matrix && !are_alike()
            || has_nested && count(|case| matches!(case, Type::Scalar(_))) > 0
    }

    /// The precisions of the fixed-point cases, as text.
    pub(super) fn precisions(cases: &[Type]) -> Vec<String> {
        let text = |case: &Type| match case {
            Type::Scalar(Kind::Fixed(precision)) => Some(precision.to_string()),
            _ => None,
        };
        cases.iter().filter_map(text).collect()
    }

    /// The kind of a scalar, or of the entries of a matrix.
    fn entry_kind(&self) -> Option<Kind> {
        let Type::Matrix(rows) = self else {
            return if let Type::Scalar(kind) = self { Some(*kind) } else { None };
        };
        let mut inner = &**rows;
        while let Type::Array { element, .. } = inner {
            inner = element;
        }
        inner.entry_kind()
    }

    fn with_innermost(&self, kind: Kind) -> Type {
        match *self {
            Type::Array { ref element, shortest, longest } => {
                Type::Array { element: Rc::new(element.with_innermost(kind)), shortest, longest }
            }
            _ => Type::Scalar(kind),
        }
    }

    fn alone_in_array(&self) -> Type {
        Type::Array { element: Rc::new(self.clone()), shortest: 1, longest: 1 }
    }

    /// The number of scalars in a token of this type.
    pub fn size(&self) -> usize {
        match self {
            Type::Array { element, longest, .. } => element.size().saturating_mul(*longest),
            Type::Record(fields) => fields.iter().map(|(_, field)| field.size()).sum(),
            Type::Union(cases) => cases.iter().map(Type::size).sum(),
            Type::Matrix(inner) | Type::Function(_, inner) => inner.size(),
            _ => 1,
        }
        .saturating_add(1)
        .min(u32::MAX as usize)
    }

    /// How many arrays and records lie inside one another.
    pub fn depth(&self) -> usize {
        match self {
            Type::Array { element, .. } => 1 + element.depth(),
            Type::Record(fields) => 1 + fields.iter().map(|(_, of)| of.depth()).max().unwrap_or(0),
            Type::Function(_, captured) => captured.depth(),
            Type::Union(cases) => cases.iter().map(Type::depth).max().unwrap_or(0),
            _ => 0,
        }
    }

    /// Whether a free token of it can be made. A declared type may leave that open.
    pub fn is_sized(&self) -> bool {
        match self {
            Type::Never => false,
            Type::Matrix(rows) => rows.is_sized(),
            Type::Array { element, longest, .. } => *longest > 0 && element.is_sized(),
            Type::Record(fields) => fields.iter().all(|(_, field)| field.is_sized()),
            _ => true,
        }
    }
}

/// Beside a matrix, a number is a matrix of one entry, and all have entries of one kind.
fn widen_to_matrices(cases: &mut [Type]) {
    if !cases.iter().any(|case| matches!(case, Type::Matrix(_))) {
        return;
    }
    let mut kinds = cases.iter().map(Type::entry_kind);
    let first = kinds.next().flatten();
    let common = kinds.fold(first, |so_far, kind| so_far?.common(kind?));
    let Some(kind) = common.filter(|kind| (Kind::Int..=Kind::Double).contains(kind)) else {
        return;
    };
    for case in cases {
        let rows = if let Type::Matrix(rows) = case {
            (**rows).clone()
        } else {
            case.alone_in_array().alone_in_array()
        };
        *case = Type::Matrix(Rc::new(rows.with_innermost(kind)));
    }
}

/// Records with different labels stay apart, but the fields that all of them have get one type.
fn widen_shared_fields(cases: &mut [Type]) {
    let is_record = |case: &&mut Type| matches!(case, Type::Record(_));
    let records: Vec<&mut Type> = cases.iter_mut().filter(is_record).collect();
    if records.len() < 2 {
        return;
    }
    let mut fields: BTreeMap<Rc<str>, (usize, Type)> = BTreeMap::new();
    for record in &records {
        let Type::Record(own) = &**record else { continue };
        for (name, of) in own.iter() {
            let (count, widest) = fields.entry(name.clone()).or_default();
            (*count, *widest) = (*count + 1, widest.widened(of));
        }
    }
    fields.retain(|_, (count, _)| *count == records.len());
    for record in records {
        let Type::Record(own) = record else { continue };
        let widen = |(name, of): &(Rc<str>, Type)| {
            (name.clone(), fields.get(name).map_or(of, |field| &field.1).clone())
        };
        *own = own.iter().map(widen).collect();
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts: Vec<String> = match self {
            Type::Never => return f.write_str("unknown"),
            Type::Nil => return f.write_str("niltype"),
            Type::Matrix(rows) => {
                return write!(f, "[{}]", rows.to_string().trim_matches(['{', '}']));
            }
            Type::Function(..) => return f.write_str("function"),
            Type::Scalar(kind) => return f.write_str(kind.name()),
            Type::Array { element, .. } => vec![element.to_string()],
            Type::Record(fields) => {
                fields.iter().map(|(name, of)| format!("{name} = {of}")).collect()
            }
            Type::Union(cases) => {
                let names: Vec<String> = cases.iter().map(Type::to_string).collect();
                return f.write_str(&names.join(" or "));
            }
        };
        write!(f, "{{{}}}", parts.join(", "))
    }
}
