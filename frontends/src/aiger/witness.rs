//! AIGER witnesses: the first value of each latch, then a line of inputs for each step.

use deferent_core::{Diagnostic, Simulator, Source, System, Term, Trace, Value};

use crate::hardware::with_constraints_only;
use crate::witness::WitnessLines;
use crate::{Claim, Witness};

/// The witness for the circuit that [`write`](super::write()) makes of `system`.
pub fn write_witness(system: &System, claim: Claim, trace: &Trace) -> String {
    let system = with_constraints_only(system.clone());
    let mut simulator = Simulator::new(&system, []);
    let mut text = format!("1\n{claim}\n");
    for (step, given) in trace.steps.iter().enumerate() {
        simulator.step(given);
        let digit = |var| if simulator.holds(var) { '1' } else { '0' };
        if step == 0 {
            text.extend(system.states.iter().map(|state| digit(state.var)).chain(['\n']));
        }
        text.extend(system.inputs.iter().map(|input| digit(input.var)).chain(['\n']));
    }
    text + ".\n"
}

/// The counterexamples in a file. Entries that say "safe" or "unknown" are passed over.
pub fn read_witnesses(system: &System, source: &Source) -> Result<Vec<Witness>, Diagnostic> {
    let system = &with_constraints_only(system.clone());
    let mut lines = WitnessLines::new(source);
    let mut witnesses = Vec::new();
    let is_idle = |line: &str| line.is_empty() || is_comment(line);
    while let Some(status) = lines.next_unless(is_idle) {
        if !matches!(status, "0" | "1" | "2") {
            return Err(lines.error("an AIGER witness starts with a line `1`"));
        }
        let claims = lines.next_unless(is_idle).ok_or_else(|| lines.cut_short())?;
        let claims = lines.claims(claims, system)?;
        if status == "1" {
            let trace = read_trace(system, &mut lines)?;
            lines.confirm(system, &trace)?;
            witnesses.push(Witness { claims, trace });
        } else if lines.next_unless(is_idle) != Some(".") {
            return Err(lines.cut_short());
        }
    }
    Ok(witnesses)
}

fn is_comment(line: &str) -> bool {
    line.starts_with('c')
}

fn read_trace(system: &System, lines: &mut WitnessLines) -> Result<Trace, Diagnostic> {
    let latches: Vec<Term> = system.states.iter().map(|state| state.var).collect();
    let inputs: Vec<Term> = system.inputs.iter().map(|input| input.var).collect();
    let mut start = read_vector(lines, &latches, "latch")?
        .ok_or_else(|| lines.error("expected the latches' values"))?;
    let mut steps = Vec::new();
    while let Some(mut step) = read_vector(lines, &inputs, "input")? {
        step.append(&mut start);
        steps.push(step);
    }
    Ok(Trace::new(steps))
}

/// `None` at the closing dot. An `x` is left out, so it stands for the reset value or for 0.
fn read_vector(
    lines: &mut WitnessLines,
    variables: &[Term],
    kind: &str,
) -> Result<Option<Vec<(Term, Value)>>, Diagnostic> {
    let is_skipped = |line: &str| is_comment(line) || line.is_empty() && !variables.is_empty();
    let line = lines.next_unless(is_skipped).ok_or_else(|| lines.cut_short())?;
    if line == "." {
        return Ok(None);
    }
    if line.len() != variables.len() || !line.bytes().all(|digit| b"01xX".contains(&digit)) {
        let count = variables.len();
        return Err(
            lines.error(format!("expected 0, 1 or x for each {kind}; the model has {count}"))
        );
    }
    let known = variables.iter().zip(line.bytes()).filter(|(_, digit)| digit.is_ascii_digit());
    Ok(Some(known.map(|(&var, digit)| (var, Value::Bool(digit == b'1'))).collect()))
}
