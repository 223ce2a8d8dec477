//! Actors on arrays and records.

use deferent_core::Term;

use super::arithmetic::map;
use super::{Library, lib};
use crate::moml::{Channel, Firing, Operator, Outcome, Refusal, Token};

pub(super) fn register(library: &mut Library) {
    library.define(lib("RecordAssembler").outputs("output").waiting(), |f| assemble(f, None));
    library.define(lib("RecordUpdater").transformer().waiting(), |f| assemble(f, Some("input")));
    library.define(lib("RecordDisassembler").inputs("input"), disassemble);
    library.define(
        lib("ArrayContains")
            .inputs("array")
            .outputs("output:boolean")
            .port_parameter("element", ""),
        contains,
    );
    library.define(lib("ArrayElement").transformer().port_parameter("index:int", "0"), |f| {
        f.update_parameters()?;
        map(f, |f, array| f.parameter("index").and_then(|index| f.element(array, &index)))
    });
    let updates = lib("ArrayUpdate")
        .transformer()
        .port_parameter("index:int", "0")
        .port_parameter("value", "1");
    library.define(updates, |f| {
        f.update_parameters()?;
        let (index, value) = (f.parameter("index")?, f.parameter("value")?);
        map(f, |f, array| f.update(array, &index, &value))
    });
    library.define(lib("ArrayLength").inputs("input").outputs("output:int"), |f| {
        map(f, |f, array| {
            f.map_cases(array, &mut |algebra, array| algebra.member(array, "length", &[]))
        })
    });
    library.define(lib("ArraySum").transformer(), |f| map(f, |f, array| f.sum(array)));
    library.define(lib("ArrayAverage").transformer(), |f| map(f, |f, array| f.average(array)));
    library.define(lib("ArrayMaximum").transformer().outputs("index:int"), |f| {
        best(f, Operator::Greater)
    });
    library.define(lib("ArrayMinimum").transformer().outputs("index:int"), |f| {
        best(f, Operator::Less)
    });
    library.define(lib("ArrayToElements").inputs("input").outputs("output*"), |f| {
        let (array, width) = (f.take("input"), f.width("output"));
        let items = f.items(&array)?.into_iter().take(width);
        f.send_each("output", items.map(|(counts, item)| Channel::new(counts, item)).collect());
        Ok(())
    });
    library.define(lib("ElementsToArray").inputs("input*").outputs("output").waiting(), collect);
    library.define(
        lib("LookupTable").inputs("input:int").outputs("output").parameter("table", "{0, 1}"),
        |f| {
            let (index, table) = (f.take("input"), f.parameter("table")?);
            f.find_element(&table, &index)
                .map(|(is_within, item)| f.send_if("output", is_within, item))
        },
    );
}

/// Sends all the tokens on `input` as one array.
pub(super) fn collect(f: &mut Firing) -> Outcome {
    let items = f.require_all("input");
    f.array_of(&items, None).map(|array| f.send("output", array))
}

/// Makes a field of each connected input, on top of the record on `base`.
fn assemble(f: &mut Firing, base: Option<&str>) -> Outcome {
    let mut fields = Vec::new();
    for port in f.port_names(true) {
        match f.require_all(&port).pop() {
            Some(Token::Never) => return Ok(()),
            Some(Token::Record(old)) if base == Some(&port) => fields.extend(old.iter().cloned()),
            Some(other) if base == Some(&port) => return Err(other.mismatch("a record")),
            Some(value) if base.is_none() => fields.push((f.label_of(&port), value)),
            Some(value) => {
                let old =
                    fields.iter().find(|(label, _)| *label == port).map(|(_, old)| old.clone());
                fields.push((port, replacement(f, value, &old.unwrap_or_default())?));
            }
            None if base.is_some() => {
                return Err(Refusal::unsupported("a RecordUpdater with an unconnected input"));
            }
            None => {}
        }
    }
    f.send("output", Token::record(fields));
    Ok(())
}

/// A field keeps its type unless the new value's is wider.
fn replacement(f: &mut Firing, new: Token, old: &Token) -> Outcome<Token> {
    let common = new.type_of().widened(&old.type_of());
    match (&new, old) {
        (Token::Scalar(..), Token::Scalar(..)) if common.cases().len() > 1 => {
            f.fault(Term::TRUE, "a value that does not fit the type of its field");
            Ok(new)
        }
        _ => f.choose(Term::TRUE, &new, old),
    }
}

fn disassemble(f: &mut Firing) -> Outcome {
    let record = f.take("input");
    for port in f.port_names(false) {
        if f.width(&port) == 0 {
            continue;
        }
        let label = f.label_of(&port);
        let field =
            f.map_cases(&record, &mut |algebra, record| algebra.member(record, &label, &[]))?;
        f.send(&port, field);
    }
    Ok(())
}

fn contains(f: &mut Firing) -> Outcome {
    f.update_parameters()?;
    let (array, element) = (f.take("array"), f.parameter("element")?);
    let mut is_found = Term::FALSE;
    for (counts, item) in f.items(&array)? {
        let is_same = f.test(Operator::Equal, &item, &element)?;
        let is_here = f.and(counts, is_same);
        is_found = f.or(is_found, is_here);
    }
    f.send("output", is_found.into());
    Ok(())
}

fn best(f: &mut Firing, beats: Operator) -> Outcome {
    let array = f.take("input");
    let (value, index) = f.best_element(beats, &array)?;
    f.send("output", value);
    f.send("index", index);
    Ok(())
}
