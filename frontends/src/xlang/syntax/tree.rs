//! The syntax tree of an X file.

use crate::xlang::problems::Span;

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClassKind {
    Continuous,
    Discrete,
    Couple,
    Connector,
    Record,
    Function,
    Agent,
}

impl ClassKind {
    pub const ALL: [Self; 7] = [
        Self::Continuous,
        Self::Discrete,
        Self::Couple,
        Self::Connector,
        Self::Record,
        Self::Function,
        Self::Agent,
    ];

    pub fn word(self) -> &'static str {
        match self {
            Self::Continuous => "continuous",
            Self::Discrete => "discrete",
            Self::Couple => "couple",
            Self::Connector => "connector",
            Self::Record => "record",
            Self::Function => "function",
            Self::Agent => "agent",
        }
    }

    /// Whether an instance is a part of a model, and not a piece of data.
    pub fn is_model(self) -> bool {
        matches!(self, Self::Continuous | Self::Discrete | Self::Couple | Self::Agent)
    }
}

#[derive(Debug)]
pub struct Class {
    pub kind: ClassKind,
    pub name: Name,
    pub imports: Vec<Import>,
    pub bases: Vec<Base>,
    pub declarations: Vec<Declaration>,
    /// The `equation` and `connection` sections.
    pub equations: Vec<Statement>,
    pub initial_equations: Vec<Statement>,
    pub actions: Vec<Statement>,
    pub states: Vec<State>,
}

#[derive(Debug)]
pub struct Import {
    /// The class's name, after any dotted folders.
    pub path: Name,
    pub alias: String,
}

#[derive(Debug)]
pub struct Base {
    pub class: Name,
    pub modifiers: Vec<Argument>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Section {
    Parameter,
    Value,
    Port,
    Part,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Input,
    Output,
}

#[derive(Clone, Copy, Debug)]
pub struct Prefixes {
    pub section: Section,
    pub direction: Option<Direction>,
    pub event: bool,
    pub flow: bool,
}

#[derive(Debug)]
pub struct Declaration {
    pub prefixes: Prefixes,
    pub type_name: TypeName,
    pub name: Name,
    pub dimensions: Vec<Expression>,
    pub modifiers: Vec<Argument>,
    pub value: Option<Expression>,
}

#[derive(Clone, Debug)]
pub enum TypeName {
    Int,
    Real,
    Bool,
    Text,
    List(Box<TypeName>),
    Map(Box<TypeName>, Box<TypeName>),
    Class(Name),
}

#[derive(Debug)]
pub struct State {
    pub name: Name,
    pub initial: bool,
    pub handlers: Vec<Handler>,
    /// The `catch` block's statements, which run on entry.
    pub setup: Vec<Statement>,
    /// The `catch` block's equations, which hold while the state lasts.
    pub equations: Vec<Statement>,
}

#[derive(Debug)]
pub struct Handler {
    pub trigger: Trigger,
    /// Covers the trigger's text.
    pub span: Span,
    pub body: Vec<Statement>,
    pub output: Vec<Statement>,
}

#[derive(Debug)]
pub enum Trigger {
    Entry,
    Timeover,
    Receive(Vec<Expression>),
    Condition(Expression),
}

#[derive(Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum StatementKind {
    /// An assignment or an equation, depending on where it stands.
    Equals(Expression, Expression),
    Call(Expression),
    Increment(Expression, Operator),
    Omitted,
    When(Handler),
    If {
        branches: Vec<(Expression, Vec<Statement>)>,
        otherwise: Vec<Statement>,
    },
    For {
        counter: Name,
        range: Box<Range>,
        body: Vec<Statement>,
    },
    While {
        condition: Expression,
        body: Vec<Statement>,
    },
}

#[derive(Debug)]
pub struct Range {
    pub first: Expression,
    pub stride: Option<Expression>,
    pub last: Expression,
}

#[derive(Debug)]
pub struct Expression {
    pub kind: ExpressionKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExpressionKind {
    Integer(String),
    Decimal(String),
    Text(String),
    Bool(bool),
    Name(String),
    Not(Box<Expression>),
    Negate(Box<Expression>),
    /// Operators of one precedence, applied from the left. A long sum is wide, not deep.
    Chain(Box<Expression>, Vec<(Operator, Expression)>),
    Field(Box<Expression>, Name),
    Index(Box<Expression>, Box<Expression>),
    Call(Box<Expression>, Vec<Argument>),
    /// `[a, b]` or `{a, b}`: the declared type decides between array and list.
    Sequence(Vec<Expression>),
    Map(Vec<(Expression, Expression)>),
}

#[derive(Debug)]
pub struct Argument {
    pub name: Option<Name>,
    pub value: Expression,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Equal,
    NotEqual,
    Add,
    Subtract,
    Multiply,
    Divide,
    MultiplyEach,
    DivideEach,
    Power,
}

impl Expression {
    pub fn as_name(&self) -> Option<&str> {
        match &self.kind {
            ExpressionKind::Name(name) => Some(name),
            _ => None,
        }
    }

    /// Appends every name that it reads.
    pub fn collect_names<'a>(&'a self, names: &mut Vec<&'a str>) {
        use ExpressionKind::*;
        let inner: Vec<&Expression> = match &self.kind {
            Integer(_) | Decimal(_) | Text(_) | Bool(_) => return,
            Name(name) => return names.push(name),
            Not(operand) | Negate(operand) | Field(operand, _) => vec![operand],
            Chain(first, rest) => {
                rest.iter().map(|(_, operand)| operand).chain([&**first]).collect()
            }
            Index(whole, index) => vec![whole, index],
            Call(callee, arguments) => {
                let receiver = callee.as_name().is_none().then_some(&**callee);
                arguments.iter().map(|argument| &argument.value).chain(receiver).collect()
            }
            Sequence(items) => items.iter().collect(),
            Map(entries) => entries.iter().flat_map(|(key, value)| [key, value]).collect(),
        };
        inner.into_iter().for_each(|expression| expression.collect_names(names));
    }

    /// The name and arguments of a plain call such as `send(port, 1)`.
    pub fn as_call(&self) -> Option<(&str, &[Argument])> {
        match &self.kind {
            ExpressionKind::Call(callee, arguments) => Some((callee.as_name()?, arguments)),
            _ => None,
        }
    }
}
