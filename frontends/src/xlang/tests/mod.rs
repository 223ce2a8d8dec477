//! Expected values here are worked out by hand, or by the plain interpreter in `reference`.

mod continuous;
mod discrete;
mod errors;
mod forms;
mod fuzz;
mod reference;

use deferent_core::{
    Diagnostics, Draw, Frontend, Input, LoadOptions, Numbers, Rational, Simulator, System, Term,
    Value,
};

use super::XLanguage;

fn load_with(text: &str, change: impl FnOnce(&mut LoadOptions)) -> Result<System, Diagnostics> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.x");
    std::fs::write(&path, text).unwrap();
    let mut options = LoadOptions::default();
    change(&mut options);
    XLanguage.load(&path, &options)
}

/// What a simulation shows in each step, and its first fault.
#[derive(Debug, PartialEq)]
struct Run {
    rows: Vec<String>,
    fault: Option<String>,
}

/// The middle of a random number's range.
fn middle(system: &System, input: &Input) -> Option<(Term, Value)> {
    let Draw::Uniform { low, high } = input.draw else { return None };
    let middle = low.midpoint(high);
    let exact = Rational::try_from(middle).ok().filter(|_| system.numbers == Some(Numbers::Ideal));
    Some((input.var, exact.map_or(Value::float(middle), Value::real)))
}

/// Runs with no outside events, until the model rests or has a fault.
fn simulate(system: &System, names: &str, ticks: usize) -> Run {
    let find = |name| system.signals.iter().find(|signal| signal.name == name).expect(name);
    let signals: Vec<_> = names.split(' ').map(find).collect();
    let mut simulator = Simulator::new(system, signals.iter().flat_map(|signal| signal.terms()));
    let mut run = Run { rows: Vec::new(), fault: None };
    while run.rows.len() < ticks && run.fault.is_none() {
        let mut given: Vec<_> =
            system.inputs.iter().filter_map(|input| middle(system, input)).collect();
        simulator.step(&given);
        simulator.compute_inputs(&mut given);
        if system.ended.is_some_and(|ended| simulator.holds(ended)) {
            break;
        }
        assert!(simulator.constraints_hold() && simulator.guards_hold(), "after {run:?}");
        run.rows.push(
            signals.iter().map(|signal| simulator.cell(signal)).collect::<Vec<_>>().join(" "),
        );
        let fault = system.properties.iter().find(|fault| simulator.holds(fault.bad));
        run.fault = fault.map(|fault| fault.name.clone());
    }
    run
}

/// The run, which must be the same with ideal and with machine numbers.
#[track_caller]
fn run_stepped(text: &str, step: Option<Rational>, names: &str, ticks: usize) -> Run {
    let [ideal, machine] = [Numbers::Ideal, Numbers::Machine].map(|numbers| {
        let system =
            load_with(text, |options| (options.numbers, options.step) = (numbers, step.clone()));
        let mut run = simulate(&system.unwrap_or_else(|errors| panic!("{errors}")), names, ticks);
        run.rows.iter_mut().for_each(|row| *row = row.replace("-0.0 ", "0.0 "));
        run
    });
    assert_eq!(ideal, machine);
    ideal
}

#[track_caller]
fn rows(text: &str, names: &str, ticks: usize) -> Vec<String> {
    let run = run_stepped(text, None, names, ticks);
    assert_eq!(run.fault, None);
    run.rows
}

/// A model that runs `body` once, at time 1.
fn once(declarations: &str, body: &str) -> String {
    format!(
        "discrete Once value: {declarations} state: initial state s
         when entry() then statehold(1); end; when timeover() then {body} end; end; end;"
    )
}
