//! Assignments, branches and loops.

use deferent_core::Term;

use super::{Access, Assigned, Elaborator, each};
use crate::xlang::data::Data;
use crate::xlang::model::Fault;
use crate::xlang::problems::{Outcome, Reported, Span};
use crate::xlang::syntax::{Expression, ExpressionKind, Name, Range, Statement, StatementKind};

pub(super) const OMITTED: &str = "code is left out here, so this class cannot be run or verified";

/// Makes the new value of a place from its old one.
type Change<'c, 'a, 'b> = &'c mut dyn FnMut(&mut Elaborator<'a, 'b>, &Data) -> Outcome<Data>;

/// An evaluated `first : stride : last`.
pub(super) struct Counting {
    pub first: Term,
    pub stride: i64,
    pub last: Term,
}

impl<'a, 'b> Elaborator<'a, 'b> {
    pub(super) fn block(&mut self, statements: &'a [Statement]) -> Outcome<()> {
        each(statements, |statement| self.execute(statement))
    }

    pub(super) fn execute(&mut self, statement: &'a Statement) -> Outcome<()> {
        let span = statement.span;
        self.nested(span, |this| match &statement.kind {
            StatementKind::Equals(place, value) => this.assign(place, value),
            StatementKind::Increment(place, operator) => {
                let one = Data::Scalar(this.terms.whole(1));
                let old = this.evaluate(place)?;
                let new = this.binary(*operator, &old, &one, span)?;
                this.update(place, &mut |_, _| Ok(new.clone()))
            }
            StatementKind::Call(call) => this.command(call),
            StatementKind::Omitted => this.error(span, OMITTED),
            StatementKind::When(_) => {
                this.error(span, "`when` cannot stand inside a handler or a function")
            }
            StatementKind::If { branches, otherwise } => this.branch(branches, otherwise),
            StatementKind::For { counter, range, body } => this.count(counter, range, body),
            StatementKind::While { condition, body } => {
                this.repeat(span, &mut |this, _| this.condition(condition), &mut |this, _| {
                    this.block(body)
                })
            }
        })
    }

    pub(super) fn assign(&mut self, place: &Expression, value: &Expression) -> Outcome<()> {
        let new = self.evaluate(value)?;
        if new.may_be_infinite()
            && let Some(Data::Scalar(cell)) =
                place.as_name().and_then(|name| Some(&self.frame.bindings.get(name)?.declared))
            && let Some(cell) = self.model.cells.get(cell).filter(|_| !self.frame.is_function)
            && self.may_hold_infinite(cell.role)
            && self.terms.is_real(cell.leader)
        {
            // The next pass declares the variable with room for `infinite`.
            self.learned.infinite.insert(cell.name.clone());
            return Ok(());
        }
        self.update(place, &mut |this, old| this.convert(&new, old, value.span))
    }

    pub(super) fn update(&mut self, place: &Expression, change: Change<'_, 'a, 'b>) -> Outcome<()> {
        match &place.kind {
            ExpressionKind::Name(name) => {
                let old = self.evaluate(place)?;
                match self
                    .frame
                    .bindings
                    .get_key_value(name.as_str())
                    .map(|(name, binding)| (*name, binding.access))
                {
                    Some((name, Access::Writable)) => {
                        let new = change(self, &old)?;
                        self.frame.assigned.insert(name, new);
                        Ok(())
                    }
                    Some((_, Access::ReadOnly(what))) => self
                        .error(place.span, format!("`{name}` is {what}, so it cannot be assigned")),
                    Some((_, Access::Broken)) => Err(Reported),
                    None => self.error(place.span, format!("`{name}` cannot be assigned")),
                }
            }
            ExpressionKind::Field(whole, field) => self.update(whole, &mut |this, record| {
                let position = this.field_position(record, field)?;
                let Data::Group(kind, items) = record else {
                    unreachable!("only records have fields")
                };
                let mut items = items.to_vec();
                items[position] = change(this, &items[position])?;
                Ok(Data::group(kind.clone(), items))
            }),
            ExpressionKind::Index(whole, index) => {
                let key = self.evaluate(index)?;
                self.update(whole, &mut |this, old| {
                    this.with_element(old, &key, index.span, change)
                })
            }
            _ => self.error(place.span, "only a variable, a field or an element can be assigned"),
        }
    }

    /// Branches that cannot be taken are run too, so that their names and types are checked.
    fn branch(
        &mut self,
        branches: &'a [(Expression, Vec<Statement>)],
        otherwise: &'a [Statement],
    ) -> Outcome<()> {
        let outer = self.path;
        let mut taken = Vec::new();
        let outcome = each(branches, |(condition, body)| {
            let checked = self.condition(condition);
            let condition = checked.unwrap_or(Term::FALSE);
            let before = self.frame.assigned.clone();
            let outcome = self.provided(condition, |this| this.block(body));
            taken.push((condition, std::mem::replace(&mut self.frame.assigned, before)));
            self.path = self.terms.unless(self.path, condition);
            checked.and(outcome)
        });
        let outcome = self.block(otherwise).and(outcome);
        self.path = outer;
        let span = branches[0].0.span;
        taken
            .into_iter()
            .rev()
            .try_for_each(|(condition, assigned)| self.merge_branch(condition, &assigned, span))
            .and(outcome)
    }

    /// Makes the variables those of `other` where `condition` holds.
    fn merge_branch(&mut self, condition: Term, other: &Assigned<'a>, span: Span) -> Outcome<()> {
        let ours = self.frame.assigned.keys().filter(|name| !other.contains_key(*name));
        let names: Vec<&str> = other.keys().chain(ours).copied().collect();
        for name in names {
            let declared = &self.frame.bindings[name].declared;
            let (then, otherwise) = (
                other.get(name).unwrap_or(declared),
                self.frame.assigned.get(name).unwrap_or(declared),
            );
            let merged = then.or_else(condition, otherwise, &mut self.terms);
            self.spend(1 + merged.items().len() / 8, span)?;
            self.frame.assigned.insert(name, merged);
        }
        Ok(())
    }

    pub(super) fn counting(&mut self, range: &Range) -> Outcome<Counting> {
        let (first, last) = (self.integer(&range.first)?, self.integer(&range.last)?);
        let Some(written) = &range.stride else { return Ok(Counting { first, stride: 1, last }) };
        let stride = self.integer(written)?;
        match self.terms.known_int(stride) {
            Some(stride) if stride != 0 && i32::try_from(stride).is_ok() => {
                Ok(Counting { first, stride, last })
            }
            _ => self
                .error(written.span, "the stride of a loop must be a 32-bit constant other than 0"),
        }
    }

    /// The counter in this turn, and whether it is still in range.
    pub(super) fn counter_at(&mut self, counting: &Counting, turn: i64) -> (Term, Term) {
        let offset = self.terms.whole(turn * counting.stride);
        let counter = self.terms.add(counting.first, offset);
        (
            counter,
            if counting.stride > 0 {
                self.terms.le(counter, counting.last)
            } else {
                self.terms.le(counting.last, counter)
            },
        )
    }

    pub(super) fn with_counter<T>(
        &mut self,
        name: &'a Name,
        value: Term,
        run: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let name = name.text.as_str();
        let hidden = self.frame.bind(name, Data::Scalar(value), Access::ReadOnly("a loop counter"));
        let hidden_value = self.frame.assigned.remove(name);
        let result = run(self);
        self.frame.bindings.remove(name);
        self.frame.bindings.extend(hidden.map(|binding| (name, binding)));
        self.frame.assigned.extend(hidden_value.map(|value| (name, value)));
        result
    }

    fn count(&mut self, counter: &'a Name, range: &Range, body: &'a [Statement]) -> Outcome<()> {
        let counting = self.counting(range)?;
        self.repeat(
            counter.span,
            &mut |this, turn| Ok(this.counter_at(&counting, turn).1),
            &mut |this, turn| {
                let (value, _) = this.counter_at(&counting, turn);
                this.with_counter(counter, value, |this| this.block(body))
            },
        )
    }

    /// Unrolls a loop. Only turns whose condition is not a constant count towards the bound.
    fn repeat(
        &mut self,
        span: Span,
        goes_on: &mut dyn FnMut(&mut Self, i64) -> Outcome<Term>,
        body: &mut dyn FnMut(&mut Self, i64) -> Outcome<()>,
    ) -> Outcome<()> {
        let outer = self.path;
        let mut exits = Vec::new();
        let mut unroll = || {
            for turn in 0.. {
                self.spend(1, span)?;
                let condition = goes_on(self, turn)?;
                let is_reached = self.terms.and(self.path, condition) != Term::FALSE;
                if !is_reached && turn > 0 {
                    break;
                }
                if condition != Term::TRUE {
                    if exits.len() == self.settings.turns {
                        let turns = exits.len();
                        let what = format!(
                            "more than {turns} turns of a loop (raise with --set @turns=N)"
                        );
                        self.add_fault(Fault::of_bound(what, span, condition, "@turns", turns));
                        break;
                    }
                    exits.push((self.terms.not(condition), self.frame.assigned.clone()));
                    self.path = self.terms.and(self.path, condition);
                }
                body(self, turn)?;
            }
            Ok(())
        };
        let outcome = unroll();
        self.path = outer;
        exits
            .into_iter()
            .rev()
            .try_for_each(|(ends, assigned)| self.merge_branch(ends, &assigned, span))
            .and(outcome)
    }
}
