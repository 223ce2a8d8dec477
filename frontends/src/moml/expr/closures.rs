//! Functions that a model defines, and the functions that take them as arguments.
//!
//! A call is expanded in place. Recursion therefore needs constants to end it.

use std::cmp::Ordering;
use std::rc::Rc;

use deferent_core::Term;

use super::Expr;
use super::evaluate::Evaluator;
use crate::moml::limits::MAX_CALL_DEPTH;
use crate::moml::token::{Caller, Operator, Outcome, Refusal, Token, Type};

/// The definition of a function. Two are the same if they are written alike.
#[derive(Debug)]
pub(in crate::moml) struct Lambda {
    pub(super) text: String,
    /// Each with its declared type.
    pub(super) parameters: Vec<(Rc<str>, Option<Expr>)>,
    pub(super) body: Expr,
}

impl Lambda {
    pub(super) fn free_names(&self) -> Vec<&str> {
        let mut names = self.body.names();
        names.retain(|name| self.parameters.iter().all(|(own, _)| &**own != *name));
        names
    }

    /// The largest parts of the body that Ptolemy II computes when the function is made: those
    /// whose names are all in the record `captured`. Each comes with the label of its value.
    pub(super) fn settled_parts(&self, captured: &Token) -> Vec<(Rc<str>, &Expr)> {
        let mut parts = Vec::new();
        self.body.find_settled(&mut vec![self], captured, &mut parts);
        parts.into_iter().enumerate().map(|(at, part)| (format!("@{at}").into(), part)).collect()
    }
}

impl Expr {
    /// Says whether all of it is settled, and adds its largest settled parts to `parts`.
    fn find_settled<'e>(
        &'e self,
        binders: &mut Vec<&'e Lambda>,
        captured: &Token,
        parts: &mut Vec<&'e Expr>,
    ) -> bool {
        match self {
            Expr::Name(name) => {
                let is_bound = binders
                    .iter()
                    .flat_map(|lambda| &lambda.parameters)
                    .any(|(own, _)| own == name);
                !is_bound && (captured.field(name).is_some() || matches!(&**name, "true" | "false"))
            }
            Expr::Function(lambda) => {
                binders.push(lambda);
                lambda.body.find_settled(binders, captured, parts);
                binders.pop();
                false
            }
            _ => {
                let (before, operands) = (parts.len(), self.operands());
                let open = operands
                    .iter()
                    .filter(|operand| !operand.find_settled(binders, captured, parts))
                    .count();
                if open == 0 && !operands.is_empty() {
                    parts.truncate(before);
                    parts.push(self);
                }
                open == 0
            }
        }
    }
}

impl PartialEq for Lambda {
    fn eq(&self, other: &Lambda) -> bool {
        self.text == other.text
    }
}

impl Eq for Lambda {}

impl PartialOrd for Lambda {
    fn partial_cmp(&self, other: &Lambda) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Lambda {
    fn cmp(&self, other: &Lambda) -> Ordering {
        self.text.cmp(&other.text)
    }
}

/// A function, with the values that its free names had when it was made.
#[derive(Debug, PartialEq)]
pub struct Closure {
    pub(in crate::moml) lambda: Rc<Lambda>,
    /// A record.
    pub(in crate::moml) captured: Token,
}

impl Token {
    pub(in crate::moml) fn function(lambda: &Rc<Lambda>, captured: Token) -> Token {
        Token::Function(Rc::new(Closure { lambda: lambda.clone(), captured }))
    }
}

/// A call that is being expanded.
pub(super) struct Call {
    lambda: Rc<Lambda>,
    /// The arguments and captured values, which are all that the body can name.
    pub names: Token,
    /// Whether the body was reached when the call began.
    path: Term,
}

impl Evaluator<'_, '_> {
    pub(super) fn define(&mut self, lambda: &Rc<Lambda>) -> Outcome<Token> {
        let mut captured = Vec::new();
        for name in
            lambda.free_names().into_iter().filter(|name| !matches!(*name, "true" | "false"))
        {
            captured.extend(self.lookup(name)?.map(|value| (name.into(), value)));
        }
        let names = Token::record(captured.clone());
        for (label, part) in lambda.settled_parts(&names) {
            captured.push((label, self.evaluate(part)?));
        }
        Ok(Token::function(lambda, Token::record(captured)))
    }

    /// Calls each function that a token may be.
    pub(super) fn invoke(&mut self, function: &Token, arguments: &[Token]) -> Outcome<Token> {
        let (start, mut result) = (self.path, Token::Never);
        for (holds, case) in function.cases() {
            let Token::Function(closure) = &case else { return Err(case.mismatch("a function")) };
            let path = self.run.and(start, holds);
            self.follow(path);
            let value = self.expand(closure, arguments);
            self.follow(start);
            result = self.run.select(holds, &value?, &result);
        }
        Ok(result)
    }

    fn expand(&mut self, closure: &Closure, arguments: &[Token]) -> Outcome<Token> {
        let (lambda, count) = (&closure.lambda, closure.lambda.parameters.len());
        if arguments.len() != count {
            return Err(Refusal::invalid(format!("this function takes {count} arguments")));
        }
        if let Some(outer) = self.calls.iter().rfind(|call| call.lambda == *lambda) {
            // The branches that end a recursion give its type.
            let is_uncertain = self.path != outer.path;
            if self.path == Term::FALSE || is_uncertain && self.run.is_typing {
                return Ok(Token::Never);
            }
            if is_uncertain {
                return Err(Refusal::unsupported("recursion that changing values end"));
            }
        }
        if self.calls.len() >= MAX_CALL_DEPTH {
            return Err(Refusal::invalid(format!(
                "calls nest deeper than the limit of {MAX_CALL_DEPTH}"
            )));
        }
        let Token::Record(captured) = &closure.captured else { return Ok(Token::Never) };
        let mut names = captured.to_vec();
        // A call converts nothing, but the type of a port follows from the declared types.
        let types_port = self.run.is_typing && self.run.caller == Caller::Formula;
        for ((name, declared), argument) in lambda.parameters.iter().zip(arguments) {
            let declared = declared.as_ref().and_then(Expr::as_type).filter(|_| types_port);
            let converted = self.run.convert(argument, &declared.unwrap_or(Type::Never));
            names.push((name.clone(), converted.unwrap_or_else(|_| argument.clone())));
        }
        self.calls.push(Call {
            lambda: lambda.clone(),
            names: Token::record(names),
            path: self.path,
        });
        let result = self.evaluate(&lambda.body);
        self.calls.pop();
        result
    }

    /// `map`, `filter`, `fold` or `iterate`.
    pub(super) fn higher_order(
        &mut self,
        name: &str,
        function: &Token,
        rest: &[Token],
    ) -> Outcome<Token> {
        match (name, rest) {
            _ if *function == Token::Never || rest.contains(&Token::Never) => Ok(Token::Never),
            ("map", [array @ Token::Array(_, length)]) => {
                let spreads =
                    matches!(function, Token::Function(f) if f.lambda.parameters.len() > 1);
                let mut results = Vec::new();
                for (counts, item) in self.run.items(array)? {
                    let arguments = if spreads { item.fixed_items()?.to_vec() } else { vec![item] };
                    results.push(self.invoke_if(counts, function, &arguments)?);
                }
                self.run.need_an_element(array);
                self.run.array_of(&results, *length)
            }
            ("filter", [array, limit @ ..]) if limit.len() < 2 => {
                let (mut items, [mut count, one]) =
                    (self.run.items(array)?, [0, 1].map(|n| self.run.integer(n)));
                for (at, (is_kept, item)) in items.iter_mut().enumerate() {
                    // The limit is first looked at after an item. A negative one is never reached.
                    if let Some(limit) = limit.first().filter(|_| at > 0) {
                        let is_full = self.run.is_index(limit, &count)?;
                        let is_at_limit = self.run.test(Operator::Equal, limit, &count)?;
                        let has_stopped = self.run.or(is_full, is_at_limit);
                        *is_kept = self.run.unless(*is_kept, has_stopped);
                    }
                    let verdict = self.invoke_if(*is_kept, function, std::slice::from_ref(item))?;
                    let passes = self.run.truth(&verdict)?;
                    *is_kept = self.run.and(*is_kept, passes);
                    let more = self.run.binary(Operator::Add, &count, &one)?;
                    count = self.run.select(*is_kept, &more, &count);
                }
                self.run.sift(&items)
            }
            ("fold", [initial, array]) => self.run.items(array)?.into_iter().try_fold(
                initial.clone(),
                |so_far, (counts, item)| {
                    let next = self.invoke_if(counts, function, &[so_far.clone(), item])?;
                    Ok(if counts == Term::TRUE {
                        next
                    } else {
                        self.run.select(counts, &next, &so_far)
                    })
                },
            ),
            ("iterate", [count, initial]) => {
                let count = self.run.constant_count(count, name)?;
                self.run.fault((count < 2).into(), "`iterate` with a length below 2");
                let mut items = vec![initial.clone()];
                for at in 1..count {
                    let next = self.invoke(function, &items[at - 1..])?;
                    items.push(next);
                }
                self.run.array_of(&items, None)
            }
            _ => Err(Refusal::unsupported(format!("`{name}` with these arguments"))),
        }
    }

    fn invoke_if(
        &mut self,
        condition: Term,
        function: &Token,
        arguments: &[Token],
    ) -> Outcome<Token> {
        let start = self.path;
        let path = self.run.and(start, condition);
        self.follow(path);
        let result = self.invoke(function, arguments);
        self.follow(start);
        result
    }
}
