//! Types, and the values that declarations give.

use deferent_core::{Sort, Term};

use super::classes::{Flat, Member};
use super::{Access, Elaborator};
use crate::xlang::data::{Data, Kind};
use crate::xlang::limits::MAX_SCALARS;
use crate::xlang::problems::{Outcome, Span};
use crate::xlang::syntax::{
    Argument, Class, ClassKind, Expression, ExpressionKind, Name, Section, TypeName,
};

/// An evaluated argument or modifier.
#[derive(Clone)]
pub(super) struct Given<'a> {
    pub name: &'a str,
    pub value: Data,
    pub span: Span,
}

impl<'a> Elaborator<'a, '_> {
    /// Evaluates arguments. Those without a name take the names in `positions` in turn.
    pub(super) fn given(
        &mut self,
        arguments: &[Argument],
        positions: &[&'a str],
        names: &[&'a str],
    ) -> Outcome<Vec<Given<'a>>> {
        let mut given: Vec<Given> = Vec::new();
        for (position, argument) in arguments.iter().enumerate() {
            let span = argument.value.span;
            let name = match (&argument.name, positions.get(position)) {
                (Some(name), _) => match names.iter().find(|known| **known == name.text) {
                    Some(known) => *known,
                    None => {
                        return Err(self.library.problems.unknown(
                            name.span,
                            "parameter",
                            &name.text,
                            names,
                        ));
                    }
                },
                (None, Some(name)) => name,
                (None, None) if positions.is_empty() => {
                    return self.error(span, "write this as `name = value`");
                }
                (None, None) => {
                    return self.error(
                        span,
                        format!("too many arguments: there is room for {}", positions.len()),
                    );
                }
            };
            if given.iter().any(|earlier| earlier.name == name) {
                return self.error(span, format!("`{name}` is given twice"));
            }
            given.push(Given { name, value: self.evaluate(&argument.value)?, span });
        }
        Ok(given)
    }

    /// A record or connector, as `Vector(x = 1.0)` makes it.
    pub(super) fn construct(
        &mut self,
        class: &'a Class,
        arguments: &[Argument],
        span: Span,
    ) -> Outcome<Data> {
        let names: Vec<&str> = self.flat(class, 0)?.members.iter().map(Member::name).collect();
        let given = self.given(arguments, &names, &names)?;
        self.inside(class, span, |this, flat| {
            this.declare_locals(flat, &given)?;
            let field =
                |name: &&str| ((*name).to_owned(), this.frame.bindings[name].declared.clone());
            let record = Data::record(&class.name.text, names.iter().map(field).collect());
            this.check_size(record.size(), span)?;
            Ok(record)
        })
    }

    /// Declares the members of a record or function, which are plain values.
    pub(super) fn declare_locals(&mut self, flat: &Flat<'a>, given: &[Given<'a>]) -> Outcome<()> {
        for member in flat.order.iter().map(|&position| flat.members[position]) {
            let default = self.default_of(member)?;
            let value = self.declared_value(member, given, &default)?.unwrap_or(default);
            self.frame.bind(member.name(), value, Access::Writable);
        }
        Ok(())
    }

    /// The value that a modifier or the declaration gives, in the type of `default`.
    pub(super) fn declared_value(
        &mut self,
        member: Member<'a>,
        given: &[Given<'a>],
        default: &Data,
    ) -> Outcome<Option<Data>> {
        let (value, span) =
            match (given.iter().find(|given| given.name == member.name()), member.value) {
                (Some(given), _) => (given.value.clone(), given.span),
                (None, Some(value)) => (self.evaluate(value)?, value.span),
                (None, None) => {
                    return Ok((!member.declaration.modifiers.is_empty()).then(|| default.clone()));
                }
            };
        self.convert_parameter(member, value, default, span).map(Some)
    }

    /// As [`Self::convert`], but a real parameter may be `infinite`.
    pub(super) fn convert_parameter(
        &mut self,
        member: Member<'a>,
        value: Data,
        like: &Data,
        span: Span,
    ) -> Outcome<Data> {
        let is_parameter = member.declaration.prefixes.section == Section::Parameter;
        match (&value, like) {
            (Data::Infinite, Data::Scalar(like)) if is_parameter && self.terms.is_real(*like) => {
                Ok(value)
            }
            _ => self.convert(&value, like, span),
        }
    }

    /// A member's type, as the value that it has when none is given.
    pub(super) fn default_of(&mut self, member: Member<'a>) -> Outcome<Data> {
        let declaration = member.declaration;
        let span = declaration.name.span;
        let written = match member.value.map(|value| &value.kind) {
            Some(ExpressionKind::Sequence(items)) => items.len(),
            Some(ExpressionKind::Map(entries)) => entries.len(),
            _ => 0,
        };
        let mut default = match (&declaration.type_name, declaration.modifiers.first()) {
            (TypeName::Class(name), _) => self.default_record(name, &declaration.modifiers)?,
            (_, Some(modifier)) => {
                return self.error(modifier.value.span, "only records and parts take modifiers");
            }
            (other, None) => {
                self.default_of_type(other, self.settings.items.max(2 * written), span)?
            }
        };
        for length in self.dimensions(&declaration.dimensions)?.into_iter().rev() {
            default = Data::group(Kind::Array, self.copies(default, length, span)?);
        }
        Ok(default)
    }

    pub(super) fn dimensions(&mut self, dimensions: &[Expression]) -> Outcome<Vec<usize>> {
        let length = |dimension: &Expression| {
            let length = self.integer(dimension)?;
            match self.terms.known_int(length).map(usize::try_from) {
                Some(Ok(length @ 1..)) => Ok(length),
                Some(_) => self.error(dimension.span, "an array needs at least one element"),
                None => self.error(dimension.span, "the length of an array must be a constant"),
            }
        };
        dimensions.iter().map(length).collect()
    }

    fn default_record(&mut self, name: &Name, modifiers: &[Argument]) -> Outcome<Data> {
        let class = self.library.class(name)?;
        if !matches!(class.kind, ClassKind::Record | ClassKind::Connector) {
            let message = format!(
                "`{}` is a `{}` class, and only a record or a connector can stand here",
                name.text,
                class.kind.word()
            );
            return self.error(name.span, message);
        }
        self.construct(class, modifiers, name.span)
    }

    fn default_of_type(
        &mut self,
        type_name: &TypeName,
        capacity: usize,
        span: Span,
    ) -> Outcome<Data> {
        let sort = match type_name {
            TypeName::Int => self.terms.int_sort,
            TypeName::Real => self.terms.real_sort,
            TypeName::Bool => Sort::Bool,
            TypeName::Text => Sort::Enum(self.strings),
            TypeName::Class(name) => return self.default_record(name, &[]),
            TypeName::List(item) => {
                let item = self.default_of_type(item, self.settings.items, span)?;
                let length = Data::Scalar(self.terms.whole(0));
                return Ok(Data::group(
                    Kind::List,
                    [length].into_iter().chain(self.copies(item, capacity, span)?),
                ));
            }
            TypeName::Map(key, value) => {
                let key = self.default_of_type(key, self.settings.items, span)?;
                let slot = Data::slot(
                    Term::FALSE,
                    key,
                    self.default_of_type(value, self.settings.items, span)?,
                );
                return Ok(Data::group(Kind::Map, self.copies(slot, capacity, span)?));
            }
        };
        Ok(Data::Scalar(self.terms.zero(sort)))
    }

    fn copies(&mut self, item: Data, count: usize, span: Span) -> Outcome<Vec<Data>> {
        self.check_size(item.size().saturating_mul(count), span)?;
        Ok(vec![item; count])
    }

    pub(super) fn check_size(&mut self, size: usize, span: Span) -> Outcome<()> {
        if size > MAX_SCALARS {
            return self
                .error(span, format!("this holds more than the limit of {MAX_SCALARS} scalars"));
        }
        self.spend(size, span)
    }

    /// `value` in the type of `like`: an int widens to a real, and a literal fills a list or map.
    pub(super) fn convert(&mut self, value: &Data, like: &Data, span: Span) -> Outcome<Data> {
        self.spend(1, span)?;
        match (value, like) {
            (Data::Scalar(term), Data::Scalar(wanted))
                if self.terms.sort(*term) == self.terms.sort(*wanted) =>
            {
                Ok(value.clone())
            }
            (Data::Scalar(term), Data::Scalar(wanted))
                if self.terms.is_int(*term) && self.terms.is_real(*wanted) =>
            {
                Ok(Data::Scalar(self.terms.widen(*term)))
            }
            (&Data::Scalar(term), Data::Scalar(wanted))
                if self.terms.is_real(term) && self.terms.is_int(*wanted) =>
            {
                if !self.is_whole(term) {
                    self.library.problems.warn(span, "this real is cut towards zero to fit an int");
                }
                Ok(Data::Scalar(self.truncate(term, span)))
            }
            (_, Data::Group(Kind::Extended, _)) => {
                let (is_infinite, value) = self.split(value, span)?;
                Ok(self.extended(is_infinite, value))
            }
            (Data::Group(Kind::Extended, _), Data::Scalar(_)) => {
                let value = Data::Scalar(self.finite(value, span)?);
                self.convert(&value, like, span)
            }
            (Data::Group(Kind::Array | Kind::List, _), Data::Group(Kind::List, room)) => {
                self.fill_list(value, &room[1..], span)
            }
            (Data::Group(kind, slots), Data::Group(Kind::Map, room))
                if *kind == Kind::Map || slots.is_empty() =>
            {
                self.fill_map(slots, room, span)
            }
            (Data::Group(kind, items), Data::Group(wanted, likes))
                if kind == wanted && items.len() == likes.len() =>
            {
                let items =
                    items.iter().zip(&**likes).map(|(item, like)| self.convert(item, like, span));
                Ok(Data::group(kind.clone(), items.collect::<Outcome<Vec<_>>>()?))
            }
            _ => self.mismatch(span, &like.type_name(&self.terms), value),
        }
    }

    pub(super) fn mismatch<T>(&mut self, span: Span, expected: &str, found: &Data) -> Outcome<T> {
        if *found == Data::Infinite {
            return self.error(
                span,
                "`infinite` is supported only as a hold time, in a comparison or a sum, and as \
                 the value of a real parameter or of a discrete class's real variable",
            );
        }
        let found = found.type_name(&self.terms);
        self.error(span, format!("expected `{expected}` here, found `{found}`"))
    }
}
