//! Writes a system of Booleans, words, enumerations and arrays as a BTOR2 file.

use std::fmt::{Arguments, Write};

use deferent_core::{Diagnostic, Op, Sort, State, System, Term, Terms, Value};
use rustc_hash::FxHashMap;

use super::layout::{Layout, digits, width};
use crate::hardware::leaves;

/// The file for a system, with its inputs, states and properties in their order and by name.
pub fn write(system: &System) -> Result<String, Diagnostic> {
    let Layout { system, inputs, feeders } = &Layout::of(system)?;
    let mut file = Writer::new(&system.terms);
    for &var in inputs {
        file.variable("input", var);
    }
    for state in &system.states {
        file.state(state)?;
    }
    for state in system.states.iter().filter(|state| !feeders.contains_key(&state.var)) {
        let next = file.node(state.next)?;
        file.update("next", state.var, next);
    }
    for var in leaves(system) {
        file.keep_in_range(var);
    }
    for constraint in &system.constraints {
        let node = file.node(constraint.term)?;
        file.line(format_args!("constraint {node} {}", symbol(&constraint.name)));
    }
    for property in &system.properties {
        let node = file.node(property.bad)?;
        file.line(format_args!("bad {node} {}", symbol(&property.name)));
    }
    system.liveness_terms().try_for_each(|term| file.node(term).map(drop))?;
    for justice in &system.justice {
        let (count, nodes) = (justice.recurring.len(), file.operands(&justice.recurring));
        file.line(format_args!("justice {count}{nodes} {}", symbol(&justice.name)));
    }
    for &term in &system.fairness {
        file.line(format_args!("fair{}", file.operands(&[term])));
    }
    Ok(file.text)
}

/// A name as one word that starts no comment.
fn symbol(name: &str) -> String {
    let word = name.replace(|c: char| c.is_whitespace() || c.is_control() || c == ';', "_");
    if word.is_empty() { "_".to_owned() } else { word }
}

struct Writer<'a> {
    terms: &'a Terms,
    text: String,
    lines: usize,
    sorts: FxHashMap<String, usize>,
    nodes: FxHashMap<Term, usize>,
}

impl<'a> Writer<'a> {
    fn new(terms: &'a Terms) -> Writer<'a> {
        let (sorts, nodes) = Default::default();
        Writer { terms, text: String::new(), lines: 0, sorts, nodes }
    }

    fn line(&mut self, body: Arguments) -> usize {
        self.lines += 1;
        writeln!(self.text, "{} {body}", self.lines).expect("a string takes any text");
        self.lines
    }

    fn sort(&mut self, sort: Sort) -> usize {
        let body = match sort {
            Sort::Array { index, element } => {
                format!("array {} {}", self.sort(index.into()), self.sort(element.into()))
            }
            _ => format!("bitvec {}", width(self.terms, sort).unwrap_or(1)),
        };
        self.sorts.get(&body).copied().unwrap_or_else(|| {
            let id = self.line(format_args!("sort {body}"));
            self.sorts.insert(body, id);
            id
        })
    }

    fn variable(&mut self, keyword: &str, var: Term) {
        let (sort, name) = (self.sort(self.terms.sort(var)), symbol(self.terms.name(var)));
        let id = self.line(format_args!("{keyword} {sort} {name}"));
        self.nodes.insert(var, id);
    }

    fn update(&mut self, keyword: &str, var: Term, value: usize) {
        let (sort, state) = (self.sort(self.terms.sort(var)), self.nodes[&var]);
        self.line(format_args!("{keyword} {sort} {state} {value}"));
    }

    fn state(&mut self, state: &State) -> Result<(), Diagnostic> {
        let filling = |init: Term| match self.terms.op(init) {
            Op::ConstArray(_) => self.terms.args(init)[0],
            _ => init,
        };
        let init = state.init.map(filling).map(|init| self.node(init)).transpose()?;
        self.variable("state", state.var);
        init.into_iter().for_each(|init| self.update("init", state.var, init));
        Ok(())
    }

    /// An enumeration may not fill its bits.
    fn keep_in_range(&mut self, var: Term) {
        let (Sort::Enum(id), Some(&node)) = (self.terms.sort(var), self.nodes.get(&var)) else {
            return;
        };
        let last = self.constant(&Value::Enum(id, self.terms.variants(id).len() as u32 - 1));
        let bit = self.sort(Sort::Bool);
        let is_valid = self.line(format_args!("ulte {bit} {node} {last}"));
        self.line(format_args!("constraint {is_valid}"));
    }

    fn constant(&mut self, value: &Value) -> usize {
        let sort = self.sort(value.sort());
        let Value::Array(array) = value else {
            return self.line(format_args!("const {sort} {}", digits(self.terms, value)));
        };
        let element = self.constant(array.default_element());
        let filled = self.filled_array(sort, element);
        array.entries().fold(filled, |array, (index, element)| {
            let (index, element) = (self.constant(index), self.constant(element));
            self.line(format_args!("write {sort} {array} {index} {element}"))
        })
    }

    /// The format has no constant arrays, but a state that never changes is one.
    fn filled_array(&mut self, sort: usize, element: usize) -> usize {
        let state = self.line(format_args!("state {sort}"));
        self.line(format_args!("init {sort} {state} {element}"));
        self.line(format_args!("next {sort} {state} {state}"));
        state
    }

    fn operands(&self, terms: &[Term]) -> String {
        terms.iter().map(|term| format!(" {}", self.nodes[term])).collect()
    }

    fn node(&mut self, root: Term) -> Result<usize, Diagnostic> {
        for term in self.terms.subterms_until([root], |term| self.nodes.contains_key(&term)) {
            let id = self.definition(term).ok_or_else(|| {
                Diagnostic::new(format!("BTOR2 has no form for `{}`", self.terms.show(term)))
            })?;
            self.nodes.insert(term, id);
        }
        Ok(self.nodes[&root])
    }

    fn definition(&mut self, term: Term) -> Option<usize> {
        let terms = self.terms;
        if let Some(value) = terms.value(term) {
            return Some(self.constant(value));
        }
        let (sort, operands) = (self.sort(terms.sort(term)), self.operands(terms.args(term)));
        let (name, indices) = match (terms.op(term), terms.args(term)) {
            (Op::ConstArray(_), &[element]) if terms.value(element).is_some() => {
                return Some(self.filled_array(sort, self.nodes[&element]));
            }
            (Op::Extract { high, low }, _) => ("slice", format!(" {high} {low}")),
            (Op::ZeroExtend(more), _) => ("uext", format!(" {more}")),
            (Op::SignExtend(more), _) => ("sext", format!(" {more}")),
            (op, _) => (super::operators::name_of(op)?, String::new()),
        };
        Some(self.line(format_args!("{name} {sort}{operands}{indices}")))
    }
}
