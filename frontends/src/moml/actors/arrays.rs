//! Actors that cut, join, sort and search arrays.

use deferent_core::Term;

use super::arithmetic::map;
use super::{Library, lib};
use crate::moml::Operator::{
    Add, Divide, Equal, Greater, GreaterOrEqual, Less, LessOrEqual, Multiply, Subtract,
};
use crate::moml::model::Domain;
use crate::moml::{Firing, Outcome, Refusal, Token};

const SCALES: [&str; 4] =
    ["absolute", "relative linear", "relative amplitude decibels", "relative power decibels"];

pub(super) fn register(library: &mut Library) {
    library.define(lib("ArrayAppend").inputs("input*").outputs("output"), append);
    let extracts = lib("ArrayExtract")
        .transformer()
        .port_parameter("sourcePosition", "0")
        .port_parameter("extractLength", "1")
        .port_parameter("destinationPosition", "0")
        .port_parameter("outputArrayLength", "1");
    library.define(extracts, |f| with_parameters(f, extract));
    let grid = lib("ArrayElementAsMatrix")
        .transformer()
        .port_parameter("xOffset:int", "1")
        .port_parameter("yOffset:int", "1")
        .port_parameter("x:int", "0")
        .port_parameter("y:int", "0");
    library.define(grid, |f| with_parameters(f, element_of_grid));
    let sorts = lib("ArraySort").transformer().parameter("allowDuplicates:boolean", "true");
    library.define(sorts.parameter("ascending:boolean", "true"), |f| map(f, sort));
    library.define(
        lib("ArrayRemoveElement").inputs("array").outputs("output").port_parameter("element", ""),
        remove,
    );
    let crossings = lib("ArrayLevelCrossing")
        .inputs("array:{double}")
        .outputs("output:int")
        .port_parameter("start:int", "0")
        .port_parameter("threshold:double", "0.0")
        .parameter("forwards:boolean", "true")
        .parameter("above:boolean", "false");
    library.define(crossings.text("scale", "absolute"), level_crossing);
    let peaks = lib("ArrayPeakSearch")
        .inputs("input:{double}")
        .outputs("peakValues peakIndices")
        .port_parameter("startIndex:int", "0")
        .port_parameter("endIndex:int", "MaxInt")
        .parameter("dip:double", "0.0")
        .parameter("squelch:double", "-10.0")
        .parameter("maximumNumberOfPeaks:int", "MaxInt");
    library.define(peaks.text("scale", "absolute"), peak_search);
}

fn with_parameters(f: &mut Firing, function: fn(&mut Firing, &Token) -> Outcome<Token>) -> Outcome {
    f.update_parameters()?;
    map(f, function)
}

fn append(f: &mut Firing) -> Outcome {
    // A schedule gives every channel a token, so the length of the result does not vary.
    let is_scheduled = f.is_typing && f.domain() == Domain::Sdf;
    let inputs = f.inputs("input").into_iter();
    let arrays: Vec<_> = inputs
        .map(|input| (if is_scheduled { Term::TRUE } else { input.present }, input.value))
        .collect();
    f.fault(arrays.is_empty().into(), "an unconnected input");
    if f.is_typing && arrays.iter().any(|(_, array)| *array == Token::Never) && is_scheduled {
        return Ok(());
    }
    f.join(&arrays).map(|joined| f.send("output", joined))
}

fn extract(f: &mut Firing, array: &Token) -> Outcome<Token> {
    let (from, count, to) = (
        f.parameter("sourcePosition")?,
        f.parameter("extractLength")?,
        f.parameter("destinationPosition")?,
    );
    let (length, first) = (f.size("outputArrayLength", 0)?, f.integer(0));
    let (filler, end, limit) =
        (f.element(array, &first)?, f.binary(Add, &to, &count)?, f.integer(length as i64));
    let misfits = [
        f.test(Less, &to, &first)?,
        f.test(Greater, &end, &limit)?,
        f.test(Greater, &to, &limit)?,
        f.test(Less, &end, &first)?,
    ];
    let (misfits, filler) = (f.any(misfits), f.zero_like(&filler)?);
    f.fault(misfits, "index out of range");
    let mut items = Vec::new();
    for at in 0..length {
        let position = f.integer(at as i64);
        let offset = f.binary(Subtract, &position, &to)?;
        let (is_copied, source) = (f.is_index(&offset, &count)?, f.binary(Add, &from, &offset)?);
        let outer = f.narrow(is_copied);
        let item = f.element(array, &source);
        f.when = outer;
        items.push(f.choose(is_copied, &item?, &filler)?);
    }
    Ok(f.array_from(items))
}

fn element_of_grid(f: &mut Firing, array: &Token) -> Outcome<Token> {
    let factors = ["x", "xOffset", "y", "yOffset"]
        .into_iter()
        .map(|name| f.parameter(name))
        .collect::<Outcome<Vec<_>>>()?;
    let zero = f.integer(0);
    for factor in &factors {
        let is_negative = f.test(Less, factor, &zero)?;
        f.fault(is_negative, "index out of range");
    }
    let index = f.dot(zero, [(&factors[0], &factors[1]), (&factors[2], &factors[3])])?;
    f.element(array, &index)
}

fn sort(f: &mut Firing, array: &Token) -> Outcome<Token> {
    let precedes = if f.fixed_flag("ascending")? { Less } else { Greater };
    let sorted = f.map_cases(array, &mut |algebra, array| algebra.sorted(array, precedes))?;
    if f.fixed_flag("allowDuplicates")? || sorted == Token::Never {
        return Ok(sorted);
    }
    let mut items = f.items(&sorted)?;
    for at in 1..items.len() {
        let repeats = f.test(Equal, &items[at].1, &items[at - 1].1)?;
        items[at].0 = f.unless(items[at].0, repeats);
    }
    f.sift(&items)
}

fn remove(f: &mut Firing) -> Outcome {
    f.update_parameters()?;
    let (array, element) = (f.take("array"), f.parameter("element")?);
    if array == Token::Never || element == Token::Never {
        return Ok(());
    }
    let mut items = f.items(&array)?;
    for (is_kept, item) in &mut items {
        *item = f.convert(item, &item.type_of().widened(&element.type_of()))?;
        let is_same = f.is_same(item, &element)?;
        *is_kept = f.unless(*is_kept, is_same);
    }
    f.sift(&items).map(|rest| f.send("output", rest))
}

/// A level that lies `amount` above or below `reference` on the actor's scale.
fn level(f: &mut Firing, reference: &Token, amount: &Token, is_above: bool) -> Outcome<Token> {
    let per_decade = match f.choice("scale", &SCALES)? {
        "absolute" => return Ok(amount.clone()),
        "relative linear" => {
            return f.binary(if is_above { Add } else { Subtract }, reference, amount);
        }
        "relative amplitude decibels" => 20.0,
        _ => 10.0,
    };
    let (ten, per_decade) =
        (f.double(10.0), f.double(if is_above { per_decade } else { -per_decade }));
    let decades = f.binary(Divide, amount, &per_decade)?;
    let factor = f.pow(&ten, &decades)?;
    f.binary(Multiply, reference, &factor)
}

fn level_crossing(f: &mut Firing) -> Outcome {
    f.update_parameters()?;
    let (array, start, amount) =
        (f.take("array"), f.parameter("start")?, f.parameter("threshold")?);
    let (is_forwards, is_above) = (f.fixed_flag("forwards")?, f.fixed_flag("above")?);
    let reference = f.element(&array, &start)?;
    let threshold = level(f, &reference, &amount, is_above)?;
    let mut items: Vec<_> = f.items(&array)?.into_iter().enumerate().collect();
    if is_forwards {
        items.reverse();
    }
    // The nearest crossing is met last.
    let mut found = f.integer(-1);
    for (at, (counts, item)) in items {
        let position = f.integer(at as i64);
        let is_searched =
            f.test(if is_forwards { GreaterOrEqual } else { LessOrEqual }, &position, &start)?;
        let crosses = f.test(if is_above { Greater } else { Less }, &item, &threshold)?;
        let is_here = f.all([counts, is_searched, crosses]);
        found = f.choose(is_here, &position, &found)?;
    }
    f.send("output", found);
    Ok(())
}

/// A peak counts once the values have dipped after it, and the next is sought once they have risen.
fn peak_search(f: &mut Firing) -> Outcome {
    let array = f.take("input");
    if array == Token::Never {
        return Ok(());
    }
    let (items, given_start) = (array.fixed_items()?, f.steady("startIndex")?);
    let last =
        items.len().checked_sub(1).ok_or_else(|| Refusal::unsupported("an empty array here"))?
            as i64;
    let (start, end) = (
        f.fixed_integer("startIndex")?.clamp(0, last) as usize,
        f.fixed_integer("endIndex")?.clamp(0, last) as usize,
    );
    if end < start || f.fixed_integer("maximumNumberOfPeaks")? < last {
        return Err(Refusal::unsupported("searching backwards, or for a limited number of peaks,"));
    }
    let (dip, squelch, highest) =
        (f.parameter("dip")?, f.parameter("squelch")?, f.best_element(Greater, &array)?.0);
    let squelch = level(f, &highest, &squelch, false)?;
    let (mut peak, mut valley, mut position) =
        (items[start].clone(), items[start].clone(), f.integer(start as i64));
    let (mut seeks_peak, mut has_any, mut peaks, mut positions) =
        (Term::TRUE, Term::FALSE, Vec::new(), Vec::new());
    for (at, item) in items.iter().enumerate().take(end + 1).skip(start) {
        valley = f.better(Less, item, &valley)?;
        let rise = level(f, &valley, &dip, true)?;
        let (has_risen, is_higher) = (f.test(Greater, item, &rise)?, f.test(Greater, item, &peak)?);
        let (leads, is_loud, here) = (
            f.ite(seeks_peak, is_higher, has_risen),
            f.test(Greater, item, &squelch)?,
            f.integer(at as i64),
        );
        let leads = f.and(leads, is_loud);
        (peak, position) = (f.choose(leads, item, &peak)?, f.choose(leads, &here, &position)?);
        let fall = level(f, &peak, &dip, false)?;
        let conditions =
            [seeks_peak, f.test(Less, item, &fall)?, f.test(Greater, &peak, &squelch)?];
        let is_found = f.all(conditions);
        peaks.push((is_found, peak.clone()));
        positions.push((is_found, position.clone()));
        valley = f.choose(is_found, item, &valley)?;
        let goes_on = f.or(seeks_peak, leads);
        (seeks_peak, has_any) = (f.unless(goes_on, is_found), f.or(has_any, is_found));
    }
    let has_none = f.not(has_any);
    peaks.push((has_none, items[start].clone()));
    positions.push((has_none, given_start));
    f.sift(&peaks).map(|peaks| f.send("peakValues", peaks))?;
    f.sift(&positions).map(|positions| f.send("peakIndices", positions))
}
