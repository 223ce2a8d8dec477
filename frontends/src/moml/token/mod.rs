//! Ptolemy's tokens, with terms where the real tool has values.

mod arithmetic;
mod closeness;
mod convert;
mod display;
mod fixed;
mod matrices;
mod numbers;
mod types;

use std::ops::{Deref, DerefMut};
use std::rc::Rc;

pub use arithmetic::Operator;
use deferent_core::{EnumId, LoadOptions, Numbers, RaisedBy, Sort, System, Term, Terms};
pub use fixed::Precision;
pub(super) use fixed::Quantization;
pub(super) use types::Type;

use super::expr::Closure;
use super::tree::Id;

/// The type of a scalar token.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Kind {
    Boolean,
    Byte,
    Short,
    Int,
    Long,
    Double,
    /// An infinity or NaN among ideal numbers, which can only be compared.
    NonFinite,
    String,
    /// The state of a machine.
    Mode(EnumId),
    /// A fixed-point number, held as a bit-vector.
    Fixed(Precision),
}

/// A value that flows through a model.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Token {
    /// What a signal that is never present holds. Every operation on it gives it back.
    #[default]
    Never,
    Nil,
    Scalar(Kind, Term),
    /// With a length (an `int`), only that many of the items count.
    Array(Rc<[Token]>, Option<Term>),
    /// Fields sorted by name.
    Record(Rc<[(Rc<str>, Token)]>),
    /// Cases of different types, of which exactly one holds.
    Union(Rc<[(Term, Token)]>),
    /// A string made of changing values: the parts whose conditions hold. It can only be shown.
    Phrase(Rc<[(Term, Token)]>),
    /// Rows, which are arrays of one length.
    Matrix(Rc<[Token]>),
    Function(Rc<Closure>),
}

impl From<Term> for Token {
    /// The Boolean token for a condition.
    fn from(condition: Term) -> Token {
        Token::Scalar(Kind::Boolean, condition)
    }
}

impl Token {
    pub fn array(items: Vec<Token>) -> Token {
        Token::Array(items.into(), None)
    }

    /// A record in which the last field of each name counts.
    pub fn record(fields: impl IntoIterator<Item = (Rc<str>, Token)>) -> Token {
        let sorted: std::collections::BTreeMap<_, _> = fields.into_iter().collect();
        Token::Record(sorted.into_iter().collect())
    }

    /// The term of a scalar.
    pub fn term(&self) -> Option<Term> {
        match self {
            Token::Scalar(_, term) => Some(*term),
            _ => None,
        }
    }

    /// The empty array `{}` is nil too.
    pub(super) fn is_nil(&self) -> bool {
        matches!(self, Token::Nil) || matches!(self, Token::Array(items, None) if items.is_empty())
    }

    /// Whether it is a fixed-point number, perhaps of several precisions.
    pub(super) fn has_precision(&self) -> bool {
        match self {
            Token::Union(cases) => cases.iter().all(|(_, case)| case.has_precision()),
            _ => matches!(self, Token::Scalar(Kind::Fixed(_), _)),
        }
    }

    /// A field of a record.
    pub(super) fn field(&self, name: &str) -> Option<&Token> {
        let Token::Record(fields) = self else { return None };
        Some(&fields[fields.binary_search_by(|(label, _)| (**label).cmp(name)).ok()?].1)
    }

    /// Each case with its condition. Anything but a union is its own one case.
    pub(super) fn cases(&self) -> Vec<(Term, Token)> {
        match self {
            Token::Union(cases) => cases.to_vec(),
            Token::Never => Vec::new(),
            _ => vec![(Term::TRUE, self.clone())],
        }
    }
}

/// Why part of a model cannot be encoded.
#[derive(Clone, Debug)]
pub struct Refusal {
    pub(super) message: String,
    pub(super) is_unsupported: bool,
    /// The parameter at fault, if it is not the actor that meets the problem.
    pub(super) object: Option<Id>,
}

impl Refusal {
    /// The model is wrong: Ptolemy II would refuse it too.
    pub fn invalid(message: impl Into<String>) -> Refusal {
        Refusal { message: message.into(), is_unsupported: false, object: None }
    }

    /// `what` has no encoding, so free values may stand in for its results.
    pub fn unsupported(what: impl AsRef<str>) -> Refusal {
        let message = format!("{} is not supported", what.as_ref());
        Refusal { message, is_unsupported: true, object: None }
    }

    pub(super) fn at(mut self, object: Id) -> Refusal {
        self.object.get_or_insert(object);
        self
    }
}

/// A result, or the reason that there is none.
pub type Outcome<T = ()> = Result<T, Refusal>;

/// A way in which a step can go wrong.
#[derive(Clone, Debug)]
pub(super) struct Fault {
    pub site: Id,
    pub what: String,
    pub condition: Term,
    /// Whether Ptolemy II throws, so that an error transition can catch it.
    pub is_thrown: bool,
    /// If it is only a bound of the encoding, what raises the bound.
    pub raised_by: Option<RaisedBy>,
}

/// What asks for an operation. Ptolemy II gives the result a type in a different way for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Caller {
    /// Java code, whose output has the least type above its inputs.
    Actor,
    /// Java code that may get and send fixed-point numbers of another precision than its ports have.
    ExactActor,
    /// An expression whose type is inferred before the run, for a port.
    Formula,
    /// The expression of a parameter, which takes the type of its value.
    Parameter,
}

/// Computes with tokens as Ptolemy II does. It dereferences to the arena, for conditions.
pub struct Algebra {
    pub(super) system: System,
    pub(super) numbers: Numbers,
    checks_overflow: bool,
    strings: EnumId,
    nil: Option<Term>,
    /// True while types are inferred: constant conditions may then hide no case.
    pub(super) is_typing: bool,
    /// The condition under which the real tool would be running the code at hand.
    pub(super) when: Term,
    /// The actor or transition at hand.
    pub(super) site: Id,
    pub(super) caller: Caller,
    pub(super) faults: Vec<Fault>,
}

impl Deref for Algebra {
    type Target = Terms;

    fn deref(&self) -> &Terms {
        &self.system.terms
    }
}

impl DerefMut for Algebra {
    fn deref_mut(&mut self) -> &mut Terms {
        &mut self.system.terms
    }
}

impl Algebra {
    pub(super) fn new(name: &str, options: &LoadOptions, is_typing: bool) -> Algebra {
        let mut system = System::new(name);
        system.numbers = Some(options.numbers);
        Algebra {
            strings: system.terms.declare_enum([""]),
            nil: None,
            system,
            numbers: options.numbers,
            checks_overflow: options.overflow,
            is_typing,
            when: Term::TRUE,
            site: Id::default(),
            caller: Caller::Actor,
            faults: Vec::new(),
        }
    }

    /// Says that the model throws if `condition` holds here. `what` is a noun phrase.
    pub fn fault(&mut self, condition: Term, what: &str) {
        self.record_fault(condition, what, true);
    }

    /// Says that the encoding is no longer true to the model if `condition` holds here.
    pub(super) fn limit(&mut self, condition: Term, what: &str) {
        self.record_fault(condition, what, false);
    }

    /// As [`Algebra::limit`], where the real model goes on and a setting would let us follow it.
    pub(super) fn bound(&mut self, condition: Term, what: &str, raised_by: RaisedBy) {
        let before = self.faults.len();
        self.limit(condition, what);
        if let Some(fault) = self.faults.get_mut(before) {
            fault.raised_by = Some(raised_by);
        }
    }

    fn record_fault(&mut self, condition: Term, what: &str, is_thrown: bool) {
        let when = self.when;
        let condition = self.and(when, condition);
        if condition != Term::FALSE && !self.is_typing {
            self.faults.push(Fault {
                site: self.site,
                what: what.to_owned(),
                condition,
                is_thrown,
                raised_by: None,
            });
        }
    }

    /// Adds `condition` to [`Algebra::when`], and returns the value to put back.
    pub(super) fn narrow(&mut self, condition: Term) -> Term {
        let outer = self.when;
        self.when = self.and(outer, condition);
        outer
    }

    /// `left` and not `right`.
    pub(super) fn unless(&mut self, left: Term, right: Term) -> Term {
        let right = self.not(right);
        self.and(left, right)
    }

    pub(super) fn sort_of(&self, kind: Kind) -> Sort {
        match kind {
            Kind::Boolean => Sort::Bool,
            Kind::Byte | Kind::Short | Kind::Int | Kind::Long => self.numbers.integer(kind.width()),
            Kind::Double => self.numbers.double(),
            Kind::NonFinite => Sort::Float64,
            Kind::String => Sort::Enum(self.strings),
            Kind::Mode(id) => Sort::Enum(id),
            Kind::Fixed(precision) => Sort::BitVec(precision.width()),
        }
    }

    pub fn string(&mut self, text: &str) -> Token {
        let strings = self.strings;
        Token::Scalar(Kind::String, self.variant(strings, text))
    }

    /// Whether a Boolean token is true. `nil` is not.
    pub fn truth(&mut self, token: &Token) -> Outcome<Term> {
        let mut holds = Term::FALSE;
        for (condition, case) in token.cases() {
            match case {
                Token::Scalar(Kind::Boolean, term) => {
                    let here = self.and(condition, term);
                    holds = self.or(holds, here);
                }
                Token::Nil => {}
                other => return Err(other.mismatch("a boolean")),
            }
        }
        Ok(holds)
    }
}
