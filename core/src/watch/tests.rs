use super::*;
use crate::property::parse_decimal;
use crate::{Signal, SignalKind, SignalLink, Simulator, Value};

fn add_signal(system: &mut System, name: &str, value: Term) -> SignalId {
    system.add_signal(Signal::new(name, SignalKind::Output, Term::TRUE, Datum::plain(value)))
}

/// `#` for each step in which `term` holds, and `.` for the others.
fn picture(system: &System, term: Term, steps: &[Vec<(Term, Value)>]) -> String {
    let mut simulator = Simulator::new(system, [term]);
    let mark = |given: &Vec<(Term, Value)>| {
        simulator.step(given);
        if simulator.holds(term) { '#' } else { '.' }
    };
    steps.iter().map(mark).collect()
}

/// Watches one real input that takes `values`.
fn watch(values: &str, set: impl Fn(&mut WatchOptions), window: Option<u32>) -> String {
    let mut system = System::new("one");
    let x = system.add_input("x", Sort::Real);
    let signals = vec![add_signal(&mut system, "x", x)];
    let mut options = WatchOptions { signals, ..WatchOptions::default() };
    set(&mut options);
    let watch = Watch::add(&mut system, &options).unwrap();
    let shown = window.map_or(watch.settled, |length| watch.diverges(&mut system, length));
    let step = |text| vec![(x, Value::real(parse_decimal(text).unwrap()))];
    picture(&system, shown, &values.split(' ').map(step).collect::<Vec<_>>())
}

#[test]
fn quiet_ticks_must_come_in_a_row() {
    assert_eq!(watch("0 0 0 1 1 1 1", |_| {}, None), ".##.###");
    assert_eq!(watch("0 0 0 1 1 1 1", |o| o.quiet = 3, None), "......#");
}

#[test]
fn the_smaller_tolerance_judges() {
    let values = "100 110 110.5 1 1.5 0.001 0.002";
    let absolute = |o: &mut WatchOptions| o.absolute = parse_decimal("0.5");
    let relative = |o: &mut WatchOptions| o.relative = parse_decimal("0.095");
    let floor = |o: &mut WatchOptions| o.floor = parse_decimal("0.01").unwrap();
    assert_eq!(watch(values, absolute, None), "..#.#.#");
    assert_eq!(watch(values, relative, None), ".##....");
    assert_eq!(watch(values, |o| _ = (relative(o), floor(o)), None), ".##...#");
    assert_eq!(watch(values, |o| _ = (relative(o), absolute(o)), None), "..#....");
}

#[test]
fn a_run_diverges_when_its_largest_change_does_not_shrink() {
    assert_eq!(watch("0 8 9 13 14 18 19", |_| {}, Some(2)), "......#");
    assert_eq!(watch("0 8 9 13 14 16 17", |_| {}, Some(2)), ".......");
    assert_eq!(watch("0 1 1 5 9 20 40", |_| {}, Some(2)), ".......", "it settled in tick 2");
}

#[test]
fn only_the_selected_branch_counts_even_through_two_switches() {
    let mut system = System::new("switches");
    let [outer, inner] = ["outer", "inner"].map(|name| system.add_input(name, Sort::Bool));
    let tick = system.tick();
    let (ramp, owner) = (add_signal(&mut system, "ramp", tick), system.add_component("Ramp", ""));
    (system.signals[ramp.0].owner, system.states[0].owner) = (Some(owner), Some(owner));
    let [middle, output] =
        ["middle", "output"].map(|name| add_signal(&mut system, name, Term::TRUE));
    system.links = [(ramp, middle, inner), (middle, output, outer), (output, middle, outer)]
        .map(|(from, to, when)| SignalLink { from, to, when })
        .into();
    let options = WatchOptions { signals: vec![output], ..WatchOptions::default() };
    let watch = Watch::add(&mut system, &options).unwrap();
    let steps = [(false, false), (false, true), (true, false), (true, true)]
        .map(|(a, b)| vec![(outer, Value::Bool(a)), (inner, Value::Bool(b))]);
    assert_eq!(picture(&system, watch.settled, &steps), ".##.");
}

#[test]
fn hidden_state_that_moves_is_a_change() {
    let mut system = System::new("hidden");
    let counter = Counter::declare(&mut system, "count", 3);
    counter.drive(&mut system, Term::TRUE, Term::FALSE);
    let done = counter.at_least(&mut system, 3);
    let signals = vec![add_signal(&mut system, "done", done)];
    let watch =
        Watch::add(&mut system, &WatchOptions { signals, ..WatchOptions::default() }).unwrap();
    assert_eq!(picture(&system, watch.settled, &vec![Vec::new(); 6]), "....##");
    let overdue = watch.overdue(&mut system, 3);
    assert_eq!(picture(&system, overdue, &vec![Vec::new(); 6]), "...#..");
}
