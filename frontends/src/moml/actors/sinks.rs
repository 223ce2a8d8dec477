//! Actors that only consume: displays, and those that throw.

use deferent_core::Term;

use super::{Library, domain_lib, lib};
use crate::moml::{Firing, Outcome};

const DISPLAYS: [&str; 12] = [
    "Discard",
    "FileWriter",
    "MonitorValue",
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
        library.define(display.inputs(ports).inert("*"), |_| Ok(()));
    }
    for name in ["ThrowException", "ThrowModelError"] {
        library.define(
            lib(name)
                .inputs("input*:boolean")
                .parameter("throwInPostfire:boolean", "false")
                .inert("message"),
            throw,
        );
    }
}

fn throw(f: &mut Firing) -> Outcome {
    if f.flag("throwInPostfire")? != Term::FALSE {
        return f.any_true("input").map(|throws| f.limit(throws, "exception"));
    }
    f.any_true("input").map(|throws| f.fault(throws, "exception"))
}
