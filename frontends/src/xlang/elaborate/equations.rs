//! Equation sections: `for` is unrolled, and the branches of an `if` are merged pair by pair.

use deferent_core::Term;

use super::classes::{Flat, Member};
use super::statements::OMITTED;
use super::{Access, Context, Elaborator, each};
use crate::xlang::model::{Effect, Equation, Handler, State};
use crate::xlang::problems::{Outcome, Span};
use crate::xlang::syntax::{Expression, Name, Range, Statement, StatementKind};

/// Where `when` clauses go; `None` where neither they nor `connect` may stand.
type Clauses<'c> = Option<&'c mut Vec<Handler>>;

impl<'a> Elaborator<'a, '_> {
    pub(super) fn equation_section(&mut self, statements: &[&'a Statement]) -> Outcome<()> {
        self.context = Context::Equation;
        let mut handlers = Vec::new();
        let equations = self.equations_of(statements.iter().copied(), Some(&mut handlers))?;
        self.model.equations.extend(equations);
        if let Some(span) = handlers.first().map(|handler| handler.span) {
            let (entry, first_entry) = (Default::default(), Effect::default());
            let state = State {
                name: "running".to_owned(),
                span,
                constant: Term::FALSE,
                entry,
                first_entry,
                handlers,
                equations: Vec::new(),
                faults: Vec::new(),
            };
            self.add_machine(vec![state], 0);
        }
        Ok(())
    }

    /// A function at the top is a model of its own, with free inputs. A record is one with no actions.
    pub(super) fn actions_as_equations(&mut self, flat: &Flat<'a>) -> Outcome<()> {
        (self.context, self.frame.is_function) = (Context::Equation, true);
        let is_local =
            |member: &&Member| self.frame.bindings[member.name()].access == Access::Writable;
        let locals: Vec<Member> = flat.members.iter().filter(is_local).copied().collect();
        for local in &locals {
            let first = self.frame.bindings[local.name()].declared.map(&mut |cell| {
                self.model.cells[&cell].start.unwrap_or_else(|| self.terms.zero_like(cell))
            });
            self.frame.assigned.insert(local.name(), first);
        }
        each(&flat.actions, |statement| self.execute(statement))?;
        for local in locals {
            let (cells, span) =
                (self.frame.bindings[local.name()].declared.leaves(), local.declaration.name.span);
            let sides = cells.into_iter().zip(self.frame.assigned[local.name()].leaves());
            self.model.equations.extend(sides.map(|(left, right)| Equation {
                left,
                right,
                span,
                part: self.part,
            }));
        }
        Ok(())
    }

    pub(super) fn initial_equations(&mut self, statements: &[&'a Statement]) -> Outcome<()> {
        self.context = Context::Equation;
        let equations = self.equations_of(statements.iter().copied(), None)?;
        self.model.initial_equations.extend(equations);
        Ok(())
    }

    pub(super) fn equations_of(
        &mut self,
        statements: impl IntoIterator<Item = &'a Statement>,
        mut clauses: Clauses<'_>,
    ) -> Outcome<Vec<Equation>> {
        let mut equations = Vec::new();
        each(statements, |statement| {
            equations.extend(
                self.nested(statement.span, |this| {
                    this.equation(statement, clauses.as_deref_mut())
                })?,
            );
            Ok(())
        })?;
        Ok(equations)
    }

    fn equation(
        &mut self,
        statement: &'a Statement,
        clauses: Clauses<'_>,
    ) -> Outcome<Vec<Equation>> {
        let span = statement.span;
        match (&statement.kind, clauses) {
            (StatementKind::Equals(left, right), _) => {
                let sides = (self.evaluate(left), self.evaluate(right));
                let pairs = self.paired(&sides.0?, &sides.1?, right.span)?;
                self.spend(50 * pairs.len(), span)?;
                return Ok(pairs
                    .into_iter()
                    .map(|(left, right)| Equation { left, right, span, part: self.part })
                    .collect());
            }
            (StatementKind::If { branches, otherwise }, clauses) => {
                return self.if_equation(branches, otherwise, clauses);
            }
            (StatementKind::For { counter, range, body }, clauses) => {
                return self.for_equation(counter, range, body, clauses);
            }
            (StatementKind::When(handler), Some(clauses)) => {
                let handler = self.handler(handler);
                self.context = Context::Equation;
                clauses.push(handler?);
            }
            (StatementKind::Call(call), Some(_))
                if let Some(("connect", arguments)) = call.as_call() =>
            {
                let [from, to] = self.positional(arguments, span)?;
                self.connect(from, to, span)?;
            }
            (StatementKind::Omitted, _) => return self.error(span, OMITTED),
            _ => return self.error(span, "expected an equation here"),
        }
        Ok(Vec::new())
    }

    fn for_equation(
        &mut self,
        counter: &'a Name,
        range: &Range,
        body: &'a [Statement],
        mut clauses: Clauses<'_>,
    ) -> Outcome<Vec<Equation>> {
        let counting = self.counting(range)?;
        let mut equations = Vec::new();
        for turn in 0.. {
            self.spend(1, counter.span)?;
            match self.counter_at(&counting, turn) {
                (value, Term::TRUE) => {
                    equations.extend(self.with_counter(counter, value, |this| {
                        this.equations_of(body, clauses.as_deref_mut())
                    })?)
                }
                (_, Term::FALSE) => break,
                _ => {
                    return self.error(
                        range.first.span.to(range.last.span),
                        "the range of a for-equation must be constant",
                    );
                }
            }
        }
        Ok(equations)
    }

    /// A constant condition selects its branch, which may then hold anything.
    fn if_equation(
        &mut self,
        branches: &'a [(Expression, Vec<Statement>)],
        otherwise: &'a [Statement],
        clauses: Clauses<'_>,
    ) -> Outcome<Vec<Equation>> {
        let Some(((written, body), rest)) = branches.split_first() else {
            return self.equations_of(otherwise, clauses);
        };
        self.nested(written.span, |this| match this.condition(written)? {
            Term::TRUE => this.equations_of(body, clauses),
            Term::FALSE => this.if_equation(rest, otherwise, clauses),
            condition => {
                let then = this.provided(condition, |this| this.equations_of(body, None));
                let unless = this.terms.not(condition);
                let otherwise =
                    this.provided(unless, |this| this.if_equation(rest, otherwise, None));
                this.merge_equations(condition, then?, otherwise?, written.span)
            }
        })
    }

    /// Any pairing is correct. Pairing equations that share a side keeps them out of loops.
    fn merge_equations(
        &mut self,
        condition: Term,
        then: Vec<Equation>,
        mut otherwise: Vec<Equation>,
        span: Span,
    ) -> Outcome<Vec<Equation>> {
        if then.len() != otherwise.len() {
            let message = format!(
                "every branch needs equally many equations, but this one has {} and the rest {}",
                then.len(),
                otherwise.len()
            );
            return self.error(span, message);
        }
        self.spend(then.len() * then.len() / 64, span)?;
        let flipped = |equation: Equation| Equation {
            left: equation.right,
            right: equation.left,
            ..equation
        };
        let (mut pairs, mut single) = (Vec::new(), Vec::new());
        for ours in then {
            let found = [ours, flipped(ours)]
                .into_iter()
                .filter(|ours| self.terms.is_var(ours.left))
                .find_map(|ours| {
                    let position = otherwise.iter().position(|theirs| theirs.left == ours.left);
                    Some((
                        ours,
                        position.or_else(|| {
                            otherwise.iter().position(|theirs| theirs.right == ours.left)
                        })?,
                    ))
                });
            match found.map(|(ours, position)| (ours, otherwise.remove(position))) {
                Some((ours, theirs)) => pairs
                    .push((ours, if theirs.left == ours.left { theirs } else { flipped(theirs) })),
                None => single.push(ours),
            }
        }
        let merge = |(ours, theirs): (Equation, Equation)| {
            if self.terms.sort(ours.left) != self.terms.sort(theirs.left) {
                return self
                    .error(ours.span, "the other branch has no equation of this type to match");
            }
            Ok(Equation {
                left: self.terms.ite(condition, ours.left, theirs.left),
                right: self.terms.ite(condition, ours.right, theirs.right),
                ..ours
            })
        };
        pairs.into_iter().chain(single.into_iter().zip(otherwise)).map(merge).collect()
    }
}
