//! SMT-LIB's S-expressions. They are stored flat, since `let` nests thousands deep in real files.

use std::ops::Range;

use deferent_core::{Diagnostic, Source};

/// Characters in one numeral. Converting a longer one takes too long.
pub const MAX_NUMERAL_LENGTH: usize = 1 << 20;

#[derive(Clone, Debug)]
pub enum Form<'a> {
    /// Without its bars, if it had any.
    Symbol(&'a str),
    /// With its colon.
    Keyword(&'a str),
    Number(&'a str),
    Text,
    List(Range<usize>),
}

#[derive(Clone, Debug)]
pub struct Node<'a> {
    pub offset: usize,
    pub form: Form<'a>,
}

impl<'a> Node<'a> {
    pub fn symbol(&self) -> Option<&'a str> {
        match self.form {
            Form::Symbol(name) => Some(name),
            _ => None,
        }
    }

    pub fn is_keyword(&self, wanted: &str) -> bool {
        matches!(self.form, Form::Keyword(keyword) if keyword == wanted)
    }
}

pub struct Script<'a> {
    pub commands: Vec<Node<'a>>,
    source: &'a Source,
    members: Vec<Node<'a>>,
}

impl<'a> Script<'a> {
    /// Reads up to the first `exit`. What follows it need not even be well formed.
    pub fn parse(source: &'a Source) -> Result<Script<'a>, Diagnostic> {
        let text = source.text();
        let (mut members, mut open, mut nodes) = (Vec::<Node>::new(), Vec::new(), Vec::new());
        let mut at = 0;
        while let Some(first) = text[at..].chars().next() {
            let (offset, rest) = (at, &text[at..]);
            at += first.len_utf8();
            let form = match first {
                _ if first.is_whitespace() => continue,
                ';' => {
                    at = offset + rest.find('\n').unwrap_or(rest.len());
                    continue;
                }
                '(' => {
                    open.push((offset, nodes.len()));
                    continue;
                }
                ')' => {
                    let closed = open.pop();
                    let (offset, start) =
                        closed.ok_or_else(|| source.error(offset, "this `)` closes nothing"))?;
                    let first_member = members.len();
                    members.extend(nodes.drain(start..));
                    nodes.push(Node { offset, form: Form::List(first_member..members.len()) });
                    let head = members.get(first_member).and_then(Node::symbol);
                    if open.is_empty() && head == Some("exit") {
                        break;
                    }
                    continue;
                }
                // A doubled quote inside a string reads as two strings, which are only skipped.
                '|' | '"' => {
                    let unclosed =
                        || source.error(offset, format!("this `{first}` is never closed"));
                    let length = rest[1..].find(first).ok_or_else(unclosed)?;
                    at += length + 1;
                    if first == '|' { Form::Symbol(&rest[1..=length]) } else { Form::Text }
                }
                _ => {
                    let ends = |c: char| c.is_whitespace() || "();|\"".contains(c);
                    let word = &rest[..rest.find(ends).unwrap_or(rest.len())];
                    at = offset + word.len();
                    match first {
                        ':' => Form::Keyword(word),
                        '0'..='9' | '#' => Form::Number(word),
                        _ => Form::Symbol(word),
                    }
                }
            };
            nodes.push(Node { offset, form });
        }
        match open.first() {
            Some(&(offset, _)) => Err(source.error(offset, "this `(` is never closed")),
            None => Ok(Script { commands: nodes, source, members }),
        }
    }

    /// The members of a list; none for anything else.
    pub fn members(&self, node: &Node<'a>) -> &[Node<'a>] {
        match &node.form {
            Form::List(range) => &self.members[range.clone()],
            _ => &[],
        }
    }

    /// The symbol that a list starts with, and its other members.
    pub fn call(&self, node: &Node<'a>) -> Option<(&'a str, &[Node<'a>])> {
        let (head, rest) = self.members(node).split_first()?;
        Some((head.symbol()?, rest))
    }

    pub fn has_keyword(&self, keyword: &str) -> bool {
        self.members.iter().any(|node| node.is_keyword(keyword))
    }

    pub fn source(&self) -> &'a Source {
        self.source
    }

    pub fn error(&self, node: &Node<'a>, message: impl Into<String>) -> Diagnostic {
        self.source.error(node.offset, message)
    }

    pub fn name(&self, node: &Node<'a>) -> Result<&'a str, Diagnostic> {
        node.symbol().ok_or_else(|| self.error(node, "expected a name"))
    }

    pub fn index(&self, node: &Node<'a>) -> Result<u32, Diagnostic> {
        let number = if let Form::Number(digits) = node.form { digits.parse().ok() } else { None };
        number.ok_or_else(|| self.error(node, "expected a whole number below 2^32"))
    }

    /// The entries of a list such as `((x Int) (y Int))`.
    pub fn pairs(&self, list: &Node<'a>) -> Result<Vec<(&'a str, &Node<'a>)>, Diagnostic> {
        if !matches!(list.form, Form::List(_)) {
            return Err(self.error(list, "expected a list of names, each with a sort or a value"));
        }
        let pair = |entry: &Node<'a>| match self.members(entry) {
            [name, other] => Ok((self.name(name)?, other)),
            _ => Err(self.error(entry, "expected a name with one sort or value")),
        };
        self.members(list).iter().map(pair).collect()
    }
}
