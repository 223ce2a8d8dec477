//! Actors that stand at the ends of named channels and buses.

use super::arithmetic::combine;
use super::{Interface, Library, WidthRule, lib};
use crate::moml::{Channel, Firing, Operator, Outcome};

pub(super) fn register(library: &mut Library) {
    library.define(publisher("Publisher", "input*"), forward);
    library.define(
        channel_end("Subscriber", "input*", "channel1").output_width(WidthRule::AsInput),
        forward,
    );
    library.define(
        channel_end("SubscriptionAggregator", "input*", "channel1")
            .output_width(WidthRule::AsInput)
            .text("operation", "add"),
        aggregate,
    );
    library.define(
        lib("BusAssembler").outputs("output*").output_width(WidthRule::SumOfInputs),
        assemble_bus,
    );
    library.define(lib("BusDisassembler").inputs("input*"), disassemble_bus);
    let pauses =
        lib("Sleep").inputs("input*").outputs("output*").equally_wide(&["input", "output"]);
    library.define(pauses.port_parameter("sleepTime:long", "0L"), forward);
}

fn channel_end(name: &str, input: &str, channel: &str) -> Interface {
    lib(name)
        .inputs(input)
        .outputs("output*")
        .text("channel", channel)
        .parameter("global:boolean", "false")
}

pub(super) fn publisher(name: &str, input: &str) -> Interface {
    channel_end(name, input, "").output_width(WidthRule::AsInput).inert("propagateNameChanges")
}

/// Sends each channel of `input` on the same channel of `output`.
pub(super) fn forward(f: &mut Firing) -> Outcome {
    f.update_parameters()?;
    let mut inputs = f.inputs("input");
    let is_read = f.width("output") > 0 || f.is_publisher();
    inputs.truncate(f.width("output").max(is_read.into()));
    f.send_each("output", inputs);
    Ok(())
}

fn aggregate(f: &mut Firing) -> Outcome {
    let adds = f.choice("operation", &["add", "multiply"])? == "add";
    let operator = if adds { Operator::Add } else { Operator::Multiply };
    let total = combine(f, operator, Channel::ABSENT, "input")?;
    f.send_each("output", vec![total]);
    Ok(())
}

fn assemble_bus(f: &mut Firing) -> Outcome {
    let mut inputs: Vec<Channel> =
        f.port_names(true).iter().flat_map(|port| f.inputs(port)).collect();
    inputs.truncate(f.width("output"));
    f.send_each("output", inputs);
    Ok(())
}

/// An output that is not connected takes one channel all the same.
fn disassemble_bus(f: &mut Firing) -> Outcome {
    let mut inputs = f.inputs("input").into_iter();
    for port in f.port_names(false) {
        let share = inputs.by_ref().take(f.width(&port).max(1)).collect();
        f.send_each(&port, share);
    }
    Ok(())
}
