//! Actors that take the tokens of some channels only. SR forgets the others at the end of the
//! tick, and under DE they wait.

use deferent_core::Term;

use super::flow::{control, either, numbered_input};
use super::memory::{recall, remember};
use super::sources::{counter, cycle};
use super::{Intake, Library, domain_lib, lib};
use crate::moml::model::Domain;
use crate::moml::{Channel, Firing, Kind, Outcome, Refusal};

const PENDING_CONTROL: &str = "pendingControl";

pub(super) fn register(library: &mut Library) {
    let numbered = lib("Select").inputs("input* control:int").outputs("output");
    library.define(numbered.intake(Intake::Draining), select);
    let joins =
        lib("BooleanSelect").inputs("trueInput* falseInput* control:boolean").outputs("output*");
    let joins = joins.equally_wide(&["output", "trueInput", "falseInput"]);
    library.define(joins.intake(Intake::Draining), boolean_select);
    library.define(domain_lib("sr", "When").transformer().inputs("control:boolean"), when);
    library.define(lib("SingleTokenCommutator").inputs("input*").outputs("output"), commute);
}

/// An SDF schedule has room for the tokens of one iteration, and Ptolemy II throws at the next.
fn refuse_under_sdf(f: &Firing) -> Outcome {
    if f.domain() == Domain::Sdf {
        return Err(Refusal::unsupported(
            "this actor under SDF, where the tokens that it leaves overfill their channels,",
        ));
    }
    Ok(())
}

fn select(f: &mut Firing) -> Outcome {
    refuse_under_sdf(f)?;
    let (number, width) = (control(f, Kind::Int)?, f.width("input"));
    let is_past_end = f.is(&number, width)?;
    f.fault(is_past_end, "channel out of range");
    let chosen = numbered_input(f, &number)?;
    if f.domain() == Domain::De {
        f.take_anyway("control");
        for at in 0..width {
            let is_chosen = f.is(&number, at)?;
            let is_left = f.not(is_chosen);
            f.leave("input", at, is_left);
        }
        f.require(chosen.present);
    }
    f.send_each("output", vec![chosen]);
    Ok(())
}

/// One firing stores the control, and a later one forwards the input that it chose. DE makes the
/// second firing at once if it can, so there the two are one.
fn boolean_select(f: &mut Firing) -> Outcome {
    refuse_under_sdf(f)?;
    let (pending, given) = (recall(f, PENDING_CONTROL), f.input("control"));
    let has_queues = f.domain() == Domain::De;
    let control =
        if has_queues { either(f, pending.present, &pending, &given)? } else { pending.clone() };
    let holds = f.truth(&control.value)?;
    let (trues, falses) = (f.inputs("trueInput"), f.inputs("falseInput"));
    let [has_true, has_false] =
        [&trues, &falses].map(|inputs| f.all(inputs.iter().map(|input| input.present)));
    let has_chosen = f.ite(holds, has_true, has_false);
    let (forwards, fails) = (f.and(control.present, has_chosen), f.not(holds));
    let mut stores = f.unless(given.present, pending.present);
    if has_queues {
        let is_ready = f.or(forwards, stores);
        f.require(is_ready);
        f.leave("control", 0, pending.present);
        for (port, is_other) in [("trueInput", fails), ("falseInput", holds)] {
            let is_left = f.implies(forwards, is_other);
            (0..f.width(port)).for_each(|at| f.leave(port, at, is_left));
        }
        stores = f.unless(stores, forwards);
    }
    let outputs = (0..f.width("output").max(1)).map(|at| {
        f.note_route(("trueInput", at), ("output", at), holds);
        f.note_route(("falseInput", at), ("output", at), fails);
        let [yes, no] =
            [&trues, &falses].map(|inputs| inputs.get(at).cloned().unwrap_or(Channel::ABSENT));
        let chosen = either(f, holds, &yes, &no)?;
        Ok(Channel::new(f.and(forwards, chosen.present), chosen.value))
    });
    let outputs = outputs.collect::<Outcome<_>>()?;
    f.send_each("output", outputs);
    f.keep_if("pendingControl.present", forwards, Term::FALSE.into());
    f.proceed_if(stores);
    remember(f, PENDING_CONTROL, given.value);
    Ok(())
}

/// It takes its input only to pass it on.
fn when(f: &mut Firing) -> Outcome {
    let (passes, has_input) = (f.any_true("control")?, f.input("input").present);
    let is_left = f.unless(has_input, passes);
    match f.domain() {
        Domain::Sr => {}
        Domain::Sdf => {
            let was_left = f.state_flag("hasLeftToken");
            f.run.unmodelled(was_left, "a token that was left on an SDF channel");
            f.keep_if("hasLeftToken", is_left, Term::TRUE.into());
        }
        Domain::De => {
            let has_next_control = f.has_backlog("control", 0);
            let (waits, hangs) =
                (f.and(is_left, has_next_control), f.unless(is_left, has_next_control));
            f.run.unmodelled(waits, "an input that waits for a later control of its tag");
            f.limit(hangs, "an input without a true control (DE fires the actor for ever)");
        }
    }
    let value = f.take("input");
    f.note_route(("input", 0), ("output", 0), passes);
    f.send_if("output", passes, value);
    Ok(())
}

fn commute(f: &mut Firing) -> Outcome {
    refuse_under_sdf(f)?;
    if f.domain() == Domain::De {
        return commute_one_round(f);
    }
    let ((position, _), width) = (counter(f, "position")?, f.width("input"));
    let width = f.integer(width as i64);
    let (next, _) = cycle(f, "position", &width)?;
    f.keep("position", next);
    numbered_input(f, &position).map(|chosen| f.send_each("output", vec![chosen]))
}

/// DE fires it while it has tokens, so it passes over empty channels and stops after the last token.
fn commute_one_round(f: &mut Firing) -> Outcome {
    let (inputs, (position, _)) = (f.inputs("input"), counter(f, "position")?);
    let width = inputs.len();
    f.run.spend(width * width)?;
    let (mut sent, mut next) = (vec![Channel::ABSENT; width], position.clone());
    for start in 0..width {
        let starts_here = f.is(&position, start)?;
        for (turn, at) in (start..start + width).map(|at| at % width).enumerate() {
            sent[turn] = either(f, starts_here, &inputs[at], &sent[turn])?;
            let is_sent = f.and(starts_here, inputs[at].present);
            let following = f.integer(((at + 1) % width) as i64);
            next = f.choose(is_sent, &following, &next)?;
        }
    }
    f.send_each("output", sent);
    f.keep("position", next);
    Ok(())
}
