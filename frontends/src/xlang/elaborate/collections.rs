//! Arrays, lists and maps. Passing the capacity of a list or map is a fault, never a silent cut.

use deferent_core::Term;

use super::Elaborator;
use crate::xlang::data::{Data, Kind};
use crate::xlang::model::Fault;
use crate::xlang::problems::{Outcome, Span};
use crate::xlang::syntax::{Argument, Expression, Name};

const OUT_OF_RANGE: &str = "index out of range";

impl Elaborator<'_, '_> {
    /// The items that `key` may select, by position in `whole`, each with its condition.
    fn candidates(&mut self, whole: &Data, key: &Data, span: Span) -> Outcome<Vec<(usize, Term)>> {
        let (skipped, items) = match whole {
            Data::Group(Kind::Array, items) if !items.is_empty() => (0, items),
            Data::Group(Kind::List, items) => (1, items),
            Data::Group(Kind::Map, slots) => return self.matching_slots(slots, key, span),
            _ => return self.mismatch(span, "array`, `list` or `map", whole),
        };
        let index = self.expect(key, self.terms.int_sort, "int", span)?;
        let room = items.len() - skipped;
        let length = if skipped == 0 { self.terms.whole(room as i64) } else { whole.head() };
        let outside = [self.terms.sign(index).below, self.terms.le(length, index)];
        let outside = self.terms.any(outside);
        if outside == Term::TRUE && self.path == Term::TRUE && skipped == 0 {
            let index = self.terms.show(index);
            return self.error(
                span,
                format!(
                    "the index {index} is out of range: this array's indices run from 0 to {}",
                    room - 1
                ),
            );
        }
        self.fault(outside, span, OUT_OF_RANGE);
        let positions = match self.terms.known_int(index).map(usize::try_from) {
            Some(Ok(known)) if known < room => known..known + 1,
            Some(_) => 0..1,
            None => 0..room,
        };
        self.spend(positions.len() * items[skipped].size(), span)?;
        let condition = |position: usize| {
            let constant = self.terms.whole(position as i64);
            (position + skipped, self.terms.eq(index, constant))
        };
        Ok(positions.map(condition).collect())
    }

    fn matching_slots(
        &mut self,
        slots: &[Data],
        key: &Data,
        span: Span,
    ) -> Outcome<Vec<(usize, Term)>> {
        let matching = slots.iter().enumerate().map(|(position, slot)| {
            self.spend(slot.size(), span)?;
            let equal = self.equal(&slot.items()[1], key, span)?;
            Ok((position, self.terms.and(slot.head(), equal)))
        });
        matching.collect()
    }

    pub(super) fn element(&mut self, whole: &Data, key: &Data, span: Span) -> Outcome<Data> {
        if let Data::Scalar(text) = *whole
            && self.is_string(text)
        {
            let index = self.expect(key, self.terms.int_sort, "int", span)?;
            let (letter, is_outside) = self.letter(text, index, span)?;
            self.fault(is_outside, span, OUT_OF_RANGE);
            return Ok(Data::Scalar(letter));
        }
        let candidates = self.candidates(whole, key, span)?;
        let is_map = matches!(whole, Data::Group(Kind::Map, _));
        if is_map {
            let found = self.terms.any(candidates.iter().map(|(_, condition)| *condition));
            let missing = self.terms.not(found);
            self.fault(missing, span, "key not in the map");
        }
        let item = |position: usize| {
            if is_map { &whole.items()[position].items()[2] } else { &whole.items()[position] }
        };
        let mut result = item(candidates[candidates.len() - 1].0).clone();
        for &(position, condition) in candidates.iter().rev().skip(1) {
            let value = self.convert(item(position), &result, span)?;
            result = value.or_else(condition, &result, &mut self.terms);
        }
        Ok(result)
    }

    /// `whole` with the element at `key` changed. A map gains the key if it lacks it.
    pub(super) fn with_element(
        &mut self,
        whole: &Data,
        key: &Data,
        span: Span,
        change: &mut dyn FnMut(&mut Self, &Data) -> Outcome<Data>,
    ) -> Outcome<Data> {
        let mut candidates = self.candidates(whole, key, span)?;
        let Data::Group(kind, items) = whole else { unreachable!("only groups have candidates") };
        self.spend(items.len() / 8, span)?;
        if *kind == Kind::Map {
            self.claim_free_slot(items, &mut candidates, span);
        }
        let mut items = items.to_vec();
        for (position, condition) in candidates {
            let old = &items[position];
            let new = self.provided(condition, |this| match kind {
                Kind::Map => Ok(Data::slot(
                    Term::TRUE,
                    this.convert(key, &old.items()[1], span)?,
                    change(this, &old.items()[2])?,
                )),
                _ => change(this, old),
            })?;
            items[position] = new.or_else(condition, old, &mut self.terms);
        }
        Ok(Data::group(kind.clone(), items))
    }

    /// Adds the first unused slot to the candidates, for when no key matches.
    fn claim_free_slot(&mut self, slots: &[Data], candidates: &mut [(usize, Term)], span: Span) {
        let found = self.terms.any(candidates.iter().map(|(_, condition)| *condition));
        let mut homeless = self.terms.not(found);
        for (slot, (_, condition)) in slots.iter().zip(candidates) {
            let settles = self.terms.unless(homeless, slot.head());
            *condition = self.terms.or(*condition, settles);
            homeless = self.terms.and(homeless, slot.head());
        }
        self.overfull(homeless, slots.len(), span);
    }

    fn overfull(&mut self, condition: Term, capacity: usize, span: Span) {
        let what = format!("more than {capacity} items (raise with --set @items=N)");
        self.add_fault(Fault::of_bound(what, span, condition, "@items", capacity));
    }

    pub(super) fn size(&mut self, whole: &Data, span: Span) -> Outcome<Term> {
        let count = match whole {
            Data::Group(Kind::Array, items) => items.len(),
            Data::Group(Kind::List, _) => return Ok(whole.head()),
            Data::Group(Kind::Map, slots) => {
                let [zero, one] = [0, 1].map(|count| self.terms.whole(count));
                return Ok(slots.iter().fold(zero, |count, slot| {
                    let more = self.terms.ite(slot.head(), one, zero);
                    self.terms.add(count, more)
                }));
            }
            Data::Scalar(text) if self.is_string(*text) => return self.length(*text, span),
            _ => return self.mismatch(span, "array`, `list`, `map` or `string", whole),
        };
        Ok(self.terms.whole(count as i64))
    }

    pub(super) fn map_literal(
        &mut self,
        entries: &[(Expression, Expression)],
        span: Span,
    ) -> Outcome<Data> {
        let slots = entries.iter().map(|(key, value)| {
            Ok(Data::slot(Term::TRUE, self.evaluate(key)?, self.evaluate(value)?))
        });
        let mut slots = slots.collect::<Outcome<Vec<_>>>()?;
        // Of two equal keys the later one counts.
        for position in 0..slots.len() {
            let [_, key, value] = slots[position].items() else {
                unreachable!("a slot has three items")
            };
            let later = self.matching_slots(&slots[position + 1..], key, span)?;
            let repeated = self.terms.any(later.into_iter().map(|(_, condition)| condition));
            slots[position] = Data::slot(self.terms.not(repeated), key.clone(), value.clone());
        }
        self.literal(Kind::Map, slots, span)
    }

    /// As many of `items` as there is `room` for, then zeros.
    fn fill(&mut self, items: &[Data], room: &[Data], span: Span) -> Outcome<Vec<Data>> {
        let filled = room.iter().enumerate().map(|(position, like)| match items.get(position) {
            Some(item) => self.convert(item, like, span),
            None => self.spend(like.size(), span).map(|()| self.blank(like)),
        });
        filled.collect()
    }

    fn blank(&mut self, like: &Data) -> Data {
        like.map(&mut |leaf| self.terms.zero_like(leaf))
    }

    pub(super) fn fill_list(&mut self, source: &Data, room: &[Data], span: Span) -> Outcome<Data> {
        let items = &source.items()[usize::from(matches!(source, Data::Group(Kind::List, _)))..];
        let mut length = self.size(source, span)?;
        if items.len() > room.len() {
            length = self.within_capacity(length, room.len(), span);
        }
        Ok(Data::group(
            Kind::List,
            [Data::Scalar(length)].into_iter().chain(self.fill(items, room, span)?),
        ))
    }

    fn within_capacity(&mut self, length: Term, room: usize, span: Span) -> Term {
        let capacity = self.terms.whole(room as i64);
        let is_over = self.terms.lt(capacity, length);
        self.overfull(is_over, room, span);
        self.terms.ite(is_over, capacity, length)
    }

    pub(super) fn fill_map(&mut self, slots: &[Data], room: &[Data], span: Span) -> Outcome<Data> {
        let is_over = self.terms.any(slots.iter().skip(room.len()).map(Data::head));
        self.overfull(is_over, room.len(), span);
        Ok(Data::group(Kind::Map, self.fill(slots, room, span)?))
    }

    /// The list or map as a method such as `append` leaves it.
    pub(super) fn after_method(
        &mut self,
        whole: &Data,
        method: &Name,
        arguments: &[Argument],
        span: Span,
    ) -> Outcome<Data> {
        self.spend(whole.size(), span)?;
        match (whole, method.text.as_str()) {
            (Data::Group(Kind::List, _), "append") => {
                let [item] = self.positional(arguments, span)?;
                self.insert(whole, whole.head(), item)
            }
            (Data::Group(Kind::List, _), "insert") => {
                let [position, item] = self.positional(arguments, span)?;
                let index = self.integer(position)?;
                let outside = [self.terms.sign(index).below, self.terms.lt(whole.head(), index)];
                let outside = self.terms.any(outside);
                self.fault(outside, position.span, OUT_OF_RANGE);
                self.insert(whole, index, item)
            }
            (Data::Group(Kind::List, _), "remove") => {
                let [position] = self.positional(arguments, span)?;
                self.remove_item(whole, position)
            }
            (Data::Group(Kind::Map, _), "add") => {
                let [key, value] = self.positional(arguments, span)?;
                let (key, new) = (self.evaluate(key)?, self.evaluate(value)?);
                self.with_element(whole, &key, span, &mut |this, old| {
                    this.convert(&new, old, value.span)
                })
            }
            (Data::Group(Kind::Map, slots), "remove") => {
                let [key] = self.positional(arguments, span)?;
                let key = self.evaluate(key)?;
                let matching = self.matching_slots(slots, &key, span)?;
                let slots = matching.into_iter().map(|(position, found)| {
                    self.blank(&slots[position]).or_else(found, &slots[position], &mut self.terms)
                });
                Ok(Data::group(Kind::Map, slots))
            }
            _ => {
                let what = format!("method of `{}` called", whole.type_name(&self.terms));
                Err(self.library.problems.unknown(
                    method.span,
                    &what,
                    &method.text,
                    ["append", "insert", "remove", "add"],
                ))
            }
        }
    }

    fn insert(&mut self, list: &Data, index: Term, item: &Expression) -> Outcome<Data> {
        let items = &list.items()[1..];
        let value = self.evaluate(item)?;
        let value = self.convert(&value, &items[0], item.span)?;
        let one = self.terms.whole(1);
        let length = self.terms.add(list.head(), one);
        let mut result = vec![Data::Scalar(self.within_capacity(length, items.len(), item.span))];
        for (position, old) in items.iter().enumerate() {
            let here = self.terms.whole(position as i64);
            let shifts =
                if index == list.head() { Term::FALSE } else { self.terms.lt(index, here) };
            let kept = items[position.saturating_sub(1)].or_else(shifts, old, &mut self.terms);
            result.push(value.or_else(self.terms.eq(index, here), &kept, &mut self.terms));
        }
        Ok(Data::group(Kind::List, result))
    }

    fn remove_item(&mut self, list: &Data, position: &Expression) -> Outcome<Data> {
        let index = self.integer(position)?;
        self.candidates(list, &Data::Scalar(index), position.span)?;
        let items = &list.items()[1..];
        let (one, has_items) = (self.terms.whole(1), self.terms.sign(list.head()).above);
        let shorter = self.terms.sub(list.head(), one);
        let mut result = vec![Data::Scalar(self.terms.ite(has_items, shorter, list.head()))];
        for (position, old) in items.iter().enumerate() {
            let here = self.terms.whole(position as i64);
            let following = items.get(position + 1).unwrap_or(old);
            result.push(following.or_else(self.terms.le(index, here), old, &mut self.terms));
        }
        Ok(Data::group(Kind::List, result))
    }
}
