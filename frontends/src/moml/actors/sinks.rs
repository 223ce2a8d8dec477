//! Actors that only consume: displays, tests, and those that throw.

use deferent_core::Term;

use super::sources::counter;
use super::{Library, domain_lib, lib};
use crate::moml::{Firing, Operator, Outcome};

const DISPLAYS: [&str; 13] = [
    "Discard",
    "FileWriter",
    "MonitorValue",
    "NonStrictTest",
    "Recorder",
    "TestExceptionHandler",
    "Writer",
    "gui.ArrayPlotter",
    "gui.BarGraph",
    "gui.Display",
    "gui.HistogramPlotter",
    "gui.MonitorValue",
    "gui.SequenceScope",
];
const PLOTTERS: [&str; 6] = [
    "gui.RealTimePlotter",
    "gui.SequencePlotter",
    "gui.TimedDisplay",
    "gui.TimedPlotter",
    "gui.TimedScope",
    "gui.XYPlotter",
];

pub(super) fn register(library: &mut Library) {
    let others = [domain_lib("sr", "NonStrictDisplay"), domain_lib("sr", "gui.NonStrictDisplay")];
    for display in DISPLAYS.into_iter().chain(PLOTTERS).map(lib).chain(others) {
        let ports = if display.class.ends_with("XYPlotter") {
            "inputX*:general inputY*:general"
        } else {
            "input*:general"
        };
        library.define(display.inputs(ports), |_| Ok(()));
    }
    let tests = lib("Test").inputs("input*:general").outputs("output:boolean");
    library.define(
        tests.parameter("correctValues", "{true}").parameter("trainingMode", "false"),
        test,
    );
    for name in ["ThrowException", "ThrowModelError"] {
        library.define(
            lib(name).inputs("input*:boolean").parameter("throwInPostfire", "false"),
            throw,
        );
    }
}

/// Says when the expected values are used up. They are not compared.
fn test(f: &mut Firing) -> Outcome {
    let (expected, is_training) = (f.parameter("correctValues")?, f.flag("trainingMode")?);
    let (length, (before, seen)) = (f.member(&expected, "length", &[])?, counter(f, "seen")?);
    let was_done = f.test(Operator::GreaterOrEqual, &before, &length)?;
    let is_done = f.test(Operator::GreaterOrEqual, &seen, &length)?;
    let is_connected = f.width("output") > 0;
    let is_sent = f.any([was_done, is_training, is_connected.into()]);
    let (output, goes_on) = (f.unless(is_done, is_training), f.not(was_done));
    f.send_if("output", is_sent, output.into());
    f.keep_if("seen", goes_on, seen);
    Ok(())
}

fn throw(f: &mut Firing) -> Outcome {
    if f.flag("throwInPostfire")? != Term::FALSE {
        return f.any_true("input").map(|throws| f.limit(throws, "exception"));
    }
    f.any_true("input").map(|throws| f.fault(throws, "exception"))
}
