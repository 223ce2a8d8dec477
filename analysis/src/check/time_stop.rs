//! Warns when model time stops, so that a proof says nothing of later times.
//!
//! Events can come ever closer (a Zeno run), or an assumption can forbid every further wait. One
//! simulated run suggests the time, and the engines then prove that no run passes it.

use std::time::Duration;

use deferent_core::{Draw, Integer, Rational, SignalKind, Simulator, Sort, System, Term, Value};
use deferent_engines::{Answer, processor_time};

use crate::search::{ASIDE, Search};

const STEPS: usize = 160;
/// Processor time, so that the load of the machine does not decide whether there is a warning.
const SIMULATION_BUDGET: Duration = Duration::from_secs(1);
/// Time that gains less than this fraction in the last quarter of the run has all but stopped.
const STANDSTILL: f64 = 1e-6;

pub(crate) fn warning(system: &System, search: &Search) -> Option<String> {
    let delay = system.timeline.as_ref().filter(|timeline| timeline.flow.is_none())?.delay;
    let clock = system.signals.iter().find(|signal| signal.kind == SignalKind::Time)?;
    let time = *clock.terms().last()?;
    let (times, is_stuck) = follow(&system.slice_with(Vec::new(), &[time]), delay, time);
    let at = |quarter: usize| times[(times.len() - 1) * quarter / 4];
    let end = *times.last()?;
    let (earlier_gain, last_gain) = (at(3) - at(2), end - at(3));
    let slows_down = times.len() > 8 && last_gain <= 0.7 * earlier_gain && last_gain < 0.05 * end;
    let never_starts = times.len() > 8 && end == 0.0;
    if !is_stuck && !slows_down && !never_starts {
        return None;
    }
    let mut asked = system.clone();
    let limits = [end, 1.25 * end, 4.0 * end].map(rounded_up);
    let passes = limits.each_ref().map(|limit| {
        let limit = match asked.terms.sort(time) {
            Sort::Real => asked.terms.real(limit.clone()),
            _ => asked.terms.float(limit.to_f64().value()),
        };
        asked.terms.lt(limit, time)
    });
    let outcomes = search.probe(&asked, &passes, ASIDE);
    let shown = |position: usize| limits[position].to_f64().value();
    match outcomes.iter().position(|outcome| matches!(outcome.answer, Answer::Proved(_))) {
        Some(0) => Some(format!("time stops at {}: no proof covers a later time", shown(0))),
        Some(proved) => {
            Some(format!("time stops before {}: no proof covers a later time", shown(proved)))
        }
        None if !is_stuck && last_gain > 0.0 && last_gain < STANDSTILL * end => Some(format!(
            "on a simulated run, events come ever closer and time stops near {}: no proof covers \
             that run at a later time",
            shown(0)
        )),
        None => None,
    }
}

/// The time in each step of a run without outside events, and whether that run cannot go on.
fn follow(system: &System, delay: Term, time: Term) -> (Vec<f64>, bool) {
    let number = |value: f64| match system.terms.sort(delay) {
        Sort::Real => Value::real(Rational::try_from(value).unwrap_or_default()),
        _ => Value::float(value),
    };
    let middles = system.inputs.iter().filter_map(|input| match input.draw {
        Draw::Uniform { low, high } => Some((input.var, number(low.midpoint(high)))),
        _ => None,
    });
    let middles: Vec<(Term, Value)> = middles.collect();
    let (mut simulator, started) = (Simulator::new(system, [time]), processor_time());
    let mut times = Vec::new();
    while times.len() < STEPS && processor_time() - started < SIMULATION_BUDGET {
        let mut given = middles.clone();
        simulator.step(&given);
        simulator.compute_inputs(&mut given);
        let is_stuck = !simulator.constraints_hold();
        if is_stuck {
            // The longest wait that the assumptions allow is found by halving.
            let (mut allowed, mut refused) = (0.0, simulator.value(delay).to_f64().unwrap_or(0.0));
            let mut try_wait = |wait: f64| {
                simulator.retry(&[&middles[..], &[(delay, number(wait))]].concat());
                simulator.constraints_hold()
            };
            for _ in 0..40 {
                let middle = f64::midpoint(allowed, refused);
                *(if try_wait(middle) { &mut allowed } else { &mut refused }) = middle;
            }
            try_wait(allowed);
        }
        times.push(simulator.value(time).to_f64().unwrap_or(0.0));
        if is_stuck || !simulator.guards_hold() {
            return (times, true);
        }
    }
    (times, false)
}

/// The least number of three digits that is not below `time`, but for its rounding.
fn rounded_up(time: f64) -> Rational {
    if !time.is_normal() {
        return Rational::ZERO;
    }
    let exponent = time.log10().floor() as i32 - 2;
    let digits = Rational::from((time / 10f64.powi(exponent) - 1e-9).ceil() as i64);
    let scale = Rational::from(Integer::from(10).pow(exponent.unsigned_abs() as usize));
    if exponent < 0 { digits / scale } else { digits * scale }
}
