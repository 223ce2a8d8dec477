//! The type lattice.

use std::fmt;
use std::rc::Rc;

use super::{Kind, Refusal, Token};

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
    Matrix,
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
            Token::Matrix(_) => Type::Matrix,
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
        cases.sort();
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
            (Type::Record(left), Type::Record(right)) => {
                let shared = left.iter().filter_map(|(name, field)| {
                    let (_, other) = right.iter().find(|(other, _)| other == name)?;
                    Some((name.clone(), field.join(other, widens)))
                });
                let shared: Rc<[_]> = shared.collect();
                (widens || shared.len() == left.len().max(right.len()))
                    .then_some(Type::Record(shared))
            }
            _ => (self == other).then(|| self.clone()),
        }
    }

    /// The number of scalars in a token of this type.
    pub fn size(&self) -> usize {
        match self {
            Type::Array { element, longest, .. } => element.size().saturating_mul(*longest),
            Type::Record(fields) => fields.iter().map(|(_, field)| field.size()).sum(),
            Type::Union(cases) => cases.iter().map(Type::size).sum(),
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
            Type::Union(cases) => cases.iter().map(Type::depth).max().unwrap_or(0),
            _ => 0,
        }
    }

    /// Whether a free token of it can be made. A declared type may leave that open.
    pub fn is_sized(&self) -> bool {
        match self {
            Type::Never => false,
            Type::Array { element, longest, .. } => *longest > 0 && element.is_sized(),
            Type::Record(fields) => fields.iter().all(|(_, field)| field.is_sized()),
            _ => true,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts: Vec<String> = match self {
            Type::Never => return f.write_str("unknown"),
            Type::Nil => return f.write_str("niltype"),
            Type::Matrix => return f.write_str("matrix"),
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
