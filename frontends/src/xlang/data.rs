//! X values as trees of terms. A value also serves as its own type.

use std::rc::Rc;

use deferent_core::{Datum, Sort, Style, Term, Terms};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Data {
    Scalar(Term),
    /// The endless hold, which is no number.
    Infinite,
    Group(Kind, Rc<[Data]>),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Kind {
    Array,
    /// The length, then as many items as there is room for.
    List,
    /// Slots, each an array of whether it is used, its key and its value.
    Map,
    /// A real that can be `infinite`: whether it is, and else its value.
    Extended,
    /// A record, a connector, or what a part shows of itself.
    Record(Rc<Fields>),
}

#[derive(Debug, PartialEq)]
pub(super) struct Fields {
    pub class: String,
    pub names: Vec<String>,
}

impl Data {
    pub fn group(kind: Kind, items: impl IntoIterator<Item = Data>) -> Data {
        Data::Group(kind, items.into_iter().collect())
    }

    pub fn record(class: &str, fields: Vec<(String, Data)>) -> Data {
        let (names, items): (Vec<String>, Vec<Data>) = fields.into_iter().unzip();
        Data::group(Kind::Record(Rc::new(Fields { class: class.to_owned(), names })), items)
    }

    pub fn slot(used: Term, key: Data, value: Data) -> Data {
        Data::group(Kind::Array, [Data::Scalar(used), key, value])
    }

    pub fn items(&self) -> &[Data] {
        match self {
            Data::Group(_, items) => items,
            _ => &[],
        }
    }

    /// The length of a list, whether a map's slot is used, or whether a real is infinite.
    pub fn head(&self) -> Term {
        match self.items().first() {
            Some(Data::Scalar(term)) => *term,
            _ => unreachable!("lists and slots start with a scalar"),
        }
    }

    pub fn leaves(&self) -> Vec<Term> {
        fn collect(data: &Data, into: &mut Vec<Term>) {
            match data {
                Data::Scalar(term) => into.push(*term),
                _ => data.items().iter().for_each(|item| collect(item, into)),
            }
        }
        let mut leaves = Vec::new();
        collect(self, &mut leaves);
        leaves
    }

    /// The number of nodes in the tree.
    pub fn size(&self) -> usize {
        1 + self.items().iter().map(Data::size).sum::<usize>()
    }

    pub fn map(&self, change: &mut dyn FnMut(Term) -> Term) -> Data {
        match self {
            Data::Scalar(term) => Data::Scalar(change(*term)),
            Data::Infinite => Data::Infinite,
            Data::Group(kind, items) => {
                Data::group(kind.clone(), items.iter().map(|item| item.map(change)))
            }
        }
    }

    /// As [`Data::map`], also giving each leaf's path.
    pub fn map_named(&self, path: &str, change: &mut dyn FnMut(&str, Term) -> Term) -> Data {
        let Data::Group(kind, items) = self else {
            return self.map(&mut |term| change(path, term));
        };
        let items = items.iter().enumerate().map(|(position, item)| {
            let path = match kind {
                Kind::Record(fields) => format!("{path}.{}", fields.names[position]),
                Kind::Extended if position == 0 => format!("{path}.@infinite"),
                Kind::Extended => path.to_owned(),
                Kind::List if position == 0 => format!("{path}.size"),
                Kind::List => format!("{path}[{}]", position - 1),
                Kind::Array | Kind::Map => format!("{path}[{position}]"),
            };
            item.map_named(&path, change)
        });
        Data::group(kind.clone(), items)
    }

    /// `self` if `condition` holds, else `other`, which has the same type.
    pub fn or_else(&self, condition: Term, other: &Data, terms: &mut Terms) -> Data {
        match (self, other) {
            _ if condition == Term::FALSE => other.clone(),
            (Data::Scalar(then), Data::Scalar(otherwise)) => {
                Data::Scalar(terms.ite(condition, *then, *otherwise))
            }
            (Data::Group(kind, ours), Data::Group(_, theirs))
                if condition != Term::TRUE && !Rc::ptr_eq(ours, theirs) =>
            {
                Data::group(
                    kind.clone(),
                    ours.iter().zip(&**theirs).map(|(a, b)| a.or_else(condition, b, terms)),
                )
            }
            _ => self.clone(),
        }
    }

    pub fn has_collection(&self) -> bool {
        matches!(self, Data::Group(Kind::List | Kind::Map, _))
            || self.items().iter().any(Data::has_collection)
    }

    pub fn type_name(&self, terms: &Terms) -> String {
        let of = |item: Option<&Data>| item.map(|item| item.type_name(terms)).unwrap_or_default();
        match self {
            Data::Scalar(term) => match terms.sort(*term) {
                Sort::Bool => "bool",
                Sort::Int | Sort::BitVec(_) => "int",
                Sort::Enum(_) => "string",
                _ => "real",
            }
            .to_owned(),
            Data::Infinite => "infinite".to_owned(),
            Data::Group(Kind::Extended, _) => "real".to_owned(),
            Data::Group(Kind::Array, items) => {
                let inner = of(items.first());
                let (element, dimensions) = inner.split_at(inner.find('[').unwrap_or(inner.len()));
                format!("{element}[{}]{dimensions}", items.len())
            }
            Data::Group(Kind::List, items) => format!("list<{}>", of(items.get(1))),
            Data::Group(Kind::Map, slots) => {
                let slot = slots.first().map(Data::items).unwrap_or_default();
                format!("map<{}, {}>", of(slot.get(1)), of(slot.get(2)))
            }
            Data::Group(Kind::Record(fields), _) => fields.class.clone(),
        }
    }

    /// The form that signals have. A map is an array of its slots.
    pub fn datum(&self, terms: &Terms) -> Datum {
        let all = |items: &[Data]| items.iter().map(|item| item.datum(terms)).collect::<Vec<_>>();
        let record = |mut fields: Vec<(String, Datum)>| {
            fields.sort_by(|a, b| a.0.cmp(&b.0));
            Datum::Record(fields)
        };
        match self {
            Data::Scalar(term) if matches!(terms.sort(*term), Sort::Enum(_)) => {
                Datum::Scalar(*term, Style::Quoted)
            }
            Data::Scalar(term) => Datum::plain(*term),
            Data::Infinite => Datum::Record(Vec::new()),
            Data::Group(Kind::Extended, items) => record(
                ["infinite", "value"].map(str::to_owned).into_iter().zip(all(items)).collect(),
            ),
            Data::Group(Kind::Array, items) => Datum::Array { items: all(items), length: None },
            Data::Group(Kind::List, items) => {
                Datum::Array { items: all(&items[1..]), length: Some(self.head()) }
            }
            Data::Group(Kind::Map, slots) => {
                let names = ["used", "key", "value"].map(str::to_owned);
                let slot = |slot: &Data| {
                    record(names.clone().into_iter().zip(all(slot.items())).collect())
                };
                Datum::Array { items: slots.iter().map(slot).collect(), length: None }
            }
            Data::Group(Kind::Record(fields), items) => {
                record(fields.names.iter().cloned().zip(all(items)).collect())
            }
        }
    }
}
