//! Actors that route tokens.

use deferent_core::Term;

use super::logic::for_each_channel;
use super::memory::latest;
use super::sources::{counter, cycle};
use super::{Library, domain_lib, lib};
use crate::moml::token::Type;
use crate::moml::{Channel, Firing, Kind, Operator, Outcome, Token};

pub(super) fn register(library: &mut Library) {
    library.define(lib("Switch").inputs("input control:int").outputs("output*"), switch);
    let splits =
        lib("BooleanSwitch").inputs("input* control:boolean").outputs("trueOutput* falseOutput*");
    library.define(splits.equally_wide(&["input", "trueOutput", "falseOutput"]), boolean_switch);
    library.define(
        lib("Multiplexor").inputs("input* select:int").outputs("output").non_strict(),
        multiplexor,
    );
    let picks =
        lib("BooleanMultiplexor").inputs("trueInput falseInput select:boolean").outputs("output");
    library.define(picks.non_strict(), boolean_multiplexor);
    library.define(
        lib("Default")
            .inputs("preferred alternate")
            .outputs("output")
            .independent("alternate", "output")
            .non_strict(),
        default,
    );
    let gated = |interface: super::Interface| {
        interface.inputs("input*").outputs("output*").equally_wide(&["input", "output"])
    };
    library
        .define(gated(lib("Sampler")).inputs("trigger*:general"), |f| pass_if(f, "trigger", true));
    library.define(gated(domain_lib("de", "Inhibit")).inputs("inhibit*:general"), |f| {
        pass_if(f, "inhibit", false)
    });
    library.define(
        domain_lib("sr", "SingleTokenDistributor").inputs("input").outputs("output*"),
        distribute,
    );
    let dialog = domain_lib("sr", "InstantaneousDialogGenerator")
        .inputs("dataInput")
        .outputs("indexOutput:int dataOutput");
    library.define(
        dialog
            .non_strict()
            .independent("dataInput", "indexOutput")
            .independent("dataInput", "dataOutput"),
        |f| {
            let (index, next) = counter(f, "index")?;
            f.send("indexOutput", index);
            f.send_each("dataOutput", vec![f.input("dataInput")]);
            f.keep("index", next);
            Ok(())
        },
    );
}

/// The token on `control`, or else the last one. Before the first it is zero or false.
pub(super) fn control(f: &mut Firing, kind: Kind) -> Outcome<Token> {
    let (input, last, zero) =
        (f.input("control"), f.state("lastControl"), f.zero_of(&Type::Scalar(kind)));
    let current =
        f.choose(input.present, &input.value, if last == Token::Never { &zero } else { &last })?;
    if input.present != Term::TRUE {
        f.keep("lastControl", current.clone());
    }
    Ok(current)
}

/// Sends a token to the channel of `output` that has this number.
fn send_to(f: &mut Firing, number: &Token, input: &Channel) -> Outcome {
    let outputs = (0..f.width("output")).map(|at| {
        let is_chosen = f.is(number, at)?;
        Ok(Channel::new(f.and(input.present, is_chosen), input.value.clone()))
    });
    let outputs = outputs.collect::<Outcome<_>>()?;
    f.send_each("output", outputs);
    Ok(())
}

fn switch(f: &mut Firing) -> Outcome {
    let number = control(f, Kind::Int)?;
    for at in 0..f.width("output") {
        let is_chosen = f.is(&number, at)?;
        f.note_route(("input", 0), ("output", at), is_chosen);
    }
    send_to(f, &number, &f.input("input"))
}

fn distribute(f: &mut Firing) -> Outcome {
    let ((position, _), width) = (counter(f, "position")?, f.width("output"));
    let width = f.integer(width as i64);
    let (next, _) = cycle(f, "position", &width)?;
    f.keep("position", next);
    send_to(f, &position, &f.input("input"))
}

fn boolean_switch(f: &mut Firing) -> Outcome {
    let control = control(f, Kind::Boolean)?;
    let holds = f.truth(&control)?;
    for (port, is_chosen) in [("trueOutput", holds), ("falseOutput", f.not(holds))] {
        let mut outputs = f.inputs("input");
        outputs.truncate(f.width(port));
        for (at, output) in outputs.iter_mut().enumerate() {
            output.present = f.and(output.present, is_chosen);
            f.note_route(("input", at), (port, at), is_chosen);
        }
        f.send_each(port, outputs);
    }
    Ok(())
}

/// The channel of `input` that has this number. It is absent if there is none.
pub(super) fn numbered_input(f: &mut Firing, number: &Token) -> Outcome<Channel> {
    let mut chosen = Channel::ABSENT;
    for (at, input) in f.inputs("input").iter().enumerate().rev() {
        let is_chosen = f.is(number, at)?;
        f.note_route(("input", at), ("output", 0), is_chosen);
        chosen = either(f, is_chosen, input, &chosen)?;
    }
    Ok(chosen)
}

pub(super) fn either(
    f: &mut Firing,
    condition: Term,
    then: &Channel,
    otherwise: &Channel,
) -> Outcome<Channel> {
    let (known, present) = (
        f.ite(condition, then.known, otherwise.known),
        f.ite(condition, then.present, otherwise.present),
    );
    Ok(Channel { known, present, value: f.choose(condition, &then.value, &otherwise.value)? })
}

/// Sends the chosen input, once `select` is known and has ever had a token.
fn send_selected(f: &mut Firing, has_selection: Term, chosen: Channel) {
    let is_decided = f.input("select").known;
    let is_known = f.implies(has_selection, chosen.known);
    let (known, present) =
        (f.and(is_decided, is_known), f.all([is_decided, has_selection, chosen.present]));
    f.send_each("output", vec![Channel { known, present, value: chosen.value }]);
}

fn multiplexor(f: &mut Firing) -> Outcome {
    let (given, width) = (f.input("select"), f.width("input"));
    let width = f.integer(width as i64);
    let is_within = f.is_index(&given.value, &width)?;
    let is_outside = f.unless(given.present, is_within);
    f.fault(is_outside, "channel out of range");
    let selection = latest(f, "select", "lastSelect")?;
    numbered_input(f, &selection.value).map(|chosen| send_selected(f, selection.present, chosen))
}

fn boolean_multiplexor(f: &mut Firing) -> Outcome {
    let selection = latest(f, "select", "lastSelect")?;
    let holds = f.truth(&selection.value)?;
    for (port, is_chosen) in [("trueInput", holds), ("falseInput", f.not(holds))] {
        f.note_route((port, 0), ("output", 0), is_chosen);
    }
    either(f, holds, &f.input("trueInput"), &f.input("falseInput"))
        .map(|chosen| send_selected(f, selection.present, chosen))
}

fn default(f: &mut Firing) -> Outcome {
    let (preferred, alternate) = (f.input("preferred"), f.input("alternate"));
    let falls_back = f.unless(preferred.known, preferred.present);
    f.note_route(("alternate", 0), ("output", 0), falls_back);
    either(f, falls_back, &alternate, &preferred).map(|chosen| f.send_each("output", vec![chosen]))
}

fn pass_if(f: &mut Firing, port: &str, is_wanted: bool) -> Outcome {
    let is_present = f.any_present(port);
    let passes = f.test(Operator::Equal, &is_present.into(), &Term::from(is_wanted).into())?;
    f.proceed_if(passes);
    for_each_channel(f, |_, input| Ok(input))
}
