//! The arena of hash-consed terms.

mod build;
mod print;
mod real_value;
mod simplify;
mod walk;

pub(crate) use walk::Visited;

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::{EnumId, Op, Sort, SortError, Value};

/// A term in a [`Terms`] arena. Arguments are always older, so ids are in evaluation order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(u32);

impl Term {
    pub const FALSE: Term = Term(0);
    pub const TRUE: Term = Term(1);

    /// A dense number below [`Terms::len`], for side tables.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl From<bool> for Term {
    fn from(value: bool) -> Term {
        if value { Term::TRUE } else { Term::FALSE }
    }
}

#[derive(Clone, Copy)]
struct Node {
    op: Op,
    arguments: [Term; 3],
    arity: u8,
    sort: Sort,
}

/// The terms made between two calls of [`Terms::freeze`].
#[derive(Clone, Default)]
struct Layer {
    first_term: u32,
    first_enum: u32,
    nodes: Vec<Node>,
    values: Vec<Value>,
    names: Vec<Arc<str>>,
    enums: Vec<Vec<Arc<str>>>,
    applications: FxHashMap<(Op, [Term; 3]), Term>,
    constants: FxHashMap<Value, Term>,
    variables: FxHashMap<Arc<str>, Term>,
}

/// An arena of terms, simplified as they are built. Equal terms get equal ids.
///
/// Clones share all that was frozen, so a thread gets its own arena on top of a system's by
/// cloning it, and the system's ids stay valid there.
#[derive(Clone)]
pub struct Terms {
    frozen: Vec<Arc<Layer>>,
    top: Layer,
}

impl Default for Terms {
    fn default() -> Terms {
        let mut terms = Terms { frozen: Vec::new(), top: Layer::default() };
        terms.constant(Value::Bool(false));
        terms.constant(Value::Bool(true));
        terms
    }
}

impl fmt::Debug for Terms {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Terms({})", self.len())
    }
}

impl Terms {
    /// The number of terms, including the two truth values that every arena has.
    #[expect(clippy::len_without_is_empty, reason = "an arena is never empty")]
    pub fn len(&self) -> usize {
        self.top.first_term as usize + self.top.nodes.len()
    }

    /// Makes everything so far shared between clones.
    pub fn freeze(&mut self) {
        if self.top.nodes.is_empty() && self.top.enums.is_empty() {
            return;
        }
        let next = Layer {
            first_term: self.len() as u32,
            first_enum: self.top.first_enum + self.top.enums.len() as u32,
            ..Layer::default()
        };
        self.frozen.push(Arc::new(std::mem::replace(&mut self.top, next)));
    }

    pub fn op(&self, term: Term) -> Op {
        self.node(term).op
    }

    pub fn args(&self, term: Term) -> &[Term] {
        let node = self.node(term);
        &node.arguments[..node.arity as usize]
    }

    pub fn sort(&self, term: Term) -> Sort {
        self.node(term).sort
    }

    /// The value of a constant.
    pub fn value(&self, term: Term) -> Option<&Value> {
        match self.op(term) {
            Op::Const(slot) => Some(&self.layer_of(term).values[slot as usize]),
            _ => None,
        }
    }

    pub fn is_var(&self, term: Term) -> bool {
        matches!(self.op(term), Op::Var(_))
    }

    /// The name of a variable; empty for any other term.
    pub fn name(&self, term: Term) -> &str {
        match self.op(term) {
            Op::Var(slot) => &self.layer_of(term).names[slot as usize],
            _ => "",
        }
    }

    /// The variable with this name.
    pub fn find_var(&self, name: &str) -> Option<Term> {
        self.layers().find_map(|layer| layer.variables.get(name).copied())
    }

    /// A new variable. Names are unique: one that is taken gets a suffix such as `#2`.
    pub fn var(&mut self, name: &str, sort: Sort) -> Term {
        let mut unique = name.to_owned();
        // After a few tries jump ahead, or many variables of one name would take quadratic time.
        let mut suffixes = (2..8).chain(self.len().max(8)..);
        while self.find_var(&unique).is_some() {
            unique = format!("{name}#{}", suffixes.next().unwrap_or_default());
        }
        let unique: Arc<str> = unique.into();
        let term = self.push(Op::Var(self.top.names.len() as u32), &[], sort);
        self.top.names.push(unique.clone());
        self.top.variables.insert(unique, term);
        term
    }

    pub fn constant(&mut self, value: Value) -> Term {
        if let Some(known) = self.layers().find_map(|layer| layer.constants.get(&value)) {
            return *known;
        }
        let term = self.push(Op::Const(self.top.values.len() as u32), &[], value.sort());
        self.top.values.push(value.clone());
        self.top.constants.insert(value, term);
        term
    }

    /// A new enumeration. It must have a variant by the time that the system is finished.
    pub fn declare_enum<S: AsRef<str>>(&mut self, variants: impl IntoIterator<Item = S>) -> EnumId {
        self.top.enums.push(variants.into_iter().map(|name| name.as_ref().into()).collect());
        EnumId(self.top.first_enum + self.top.enums.len() as u32 - 1)
    }

    /// The constant for the variant `name`, which is added if it is new.
    ///
    /// # Panics
    /// If it is new and the enumeration is frozen.
    pub fn variant(&mut self, id: EnumId, name: &str) -> Term {
        let known = self.variants(id).iter().position(|variant| &**variant == name);
        let position = known.unwrap_or_else(|| {
            let slot = id.0.checked_sub(self.top.first_enum).expect("the enumeration is frozen");
            let variants = &mut self.top.enums[slot as usize];
            variants.push(name.into());
            variants.len() - 1
        });
        self.constant(Value::Enum(id, position as u32))
    }

    pub fn variants(&self, id: EnumId) -> &[Arc<str>] {
        let layer = self.layers().find(|layer| layer.first_enum <= id.0);
        let layer = layer.expect("the oldest layer starts at 0");
        &layer.enums[(id.0 - layer.first_enum) as usize]
    }

    /// `op` applied to `arguments`, simplified. For input that may be ill-sorted.
    pub fn try_apply(&mut self, op: Op, arguments: &[Term]) -> Result<Term, SortError> {
        let sort = match *arguments {
            [a] => op.result_sort(&[self.sort(a)]),
            [a, b] => op.result_sort(&[self.sort(a), self.sort(b)]),
            _ => op.result_sort(&arguments.iter().map(|&a| self.sort(a)).collect::<Vec<_>>()),
        }?;
        let mut padded = [Term::FALSE; 3];
        padded[..arguments.len()].copy_from_slice(arguments);
        if op.is_commutative() && self.operand_rank(padded[1]) < self.operand_rank(padded[0]) {
            padded.swap(0, 1);
        }
        let arguments = &padded[..arguments.len()];
        if let Some(simpler) = self.simplify(op, arguments, sort) {
            return Ok(simpler);
        }
        if let Some(known) = self.layers().find_map(|layer| layer.applications.get(&(op, padded))) {
            return Ok(*known);
        }
        let term = self.push(op, arguments, sort);
        self.top.applications.insert((op, padded), term);
        Ok(term)
    }

    /// `op` applied to `arguments`, simplified.
    ///
    /// # Panics
    /// If the sorts do not fit, as do all the named constructors.
    #[track_caller]
    pub fn apply(&mut self, op: Op, arguments: &[Term]) -> Term {
        match self.try_apply(op, arguments) {
            Ok(term) => term,
            Err(error) => panic!("{error}"),
        }
    }

    /// Commutative operators keep a constant on the right, and otherwise the older term left.
    fn operand_rank(&self, term: Term) -> (bool, Term) {
        (matches!(self.op(term), Op::Const(_)), term)
    }

    fn push(&mut self, op: Op, given: &[Term], sort: Sort) -> Term {
        let mut arguments = [Term::FALSE; 3];
        arguments[..given.len()].copy_from_slice(given);
        let term = Term(u32::try_from(self.len()).expect("fewer than 2^32 terms"));
        self.top.nodes.push(Node { op, arguments, arity: given.len() as u8, sort });
        term
    }

    /// Newest first.
    fn layers(&self) -> impl Iterator<Item = &Layer> {
        std::iter::once(&self.top).chain(self.frozen.iter().rev().map(|layer| &**layer))
    }

    fn layer_of(&self, term: Term) -> &Layer {
        if term.0 >= self.top.first_term {
            return &self.top;
        }
        let layer = self.frozen.iter().rev().find(|layer| layer.first_term <= term.0);
        layer.expect("the oldest layer starts at 0")
    }

    fn node(&self, term: Term) -> &Node {
        let layer = self.layer_of(term);
        &layer.nodes[(term.0 - layer.first_term) as usize]
    }

    /// How many of the oldest terms both arenas have from one frozen source.
    fn shared_len(&self, other: &Terms) -> usize {
        let common = self.frozen.iter().zip(&other.frozen).take_while(|(a, b)| Arc::ptr_eq(a, b));
        common.map(|(layer, _)| layer.nodes.len()).sum()
    }
}
