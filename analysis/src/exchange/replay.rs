//! A copy of the model that repeats one run in the model's own tool.

use deferent_core::{Diagnostic, Diagnostics, Frontend, Registry};

use super::Written;
use crate::error::Error;
use crate::findings::Finding;
use crate::problem::{Origin, Problem, abstractions_in_cone};

/// The frontend that can write such a copy, and how it read the model.
pub(crate) fn replayer<'a>(
    problem: &'a Problem,
    registry: &'a Registry,
) -> Result<(&'a dyn Frontend, &'a Origin), Error> {
    let Some(origin) = &problem.origin else {
        return Err(Error::input(
            "a system that was built in memory has no file to replay a run in",
        ));
    };
    let frontend = registry.frontend_for(&origin.path)?;
    if !frontend.can_replay() {
        let message = format!("a model in the format `{}` cannot be replayed", frontend.name());
        let instead = "--csv writes the run's inputs, for `deferent simulate --inputs`";
        return Err(Diagnostic::new(message).with_note(instead).into());
    }
    if let Some(cut) = origin.options.component.iter().chain(&origin.options.free).next() {
        return Err(Error::input(format!("a model that is cut at `{cut}` cannot be replayed")));
    }
    Ok((frontend, origin))
}

pub(crate) fn model(
    problem: &Problem,
    finding: &Finding,
    registry: &Registry,
) -> Result<Written, Error> {
    let (frontend, origin) = replayer(problem, registry)?;
    let (system, name) = (&*problem.system, finding.name());
    let trace = finding.trace().ok_or_else(|| Error::input(format!("`{name}` has no run")))?;
    let unmodelled = abstractions_in_cone(system, problem.roots(&finding.goal));
    if !unmodelled.is_empty() {
        let refusal = |what: &Diagnostic| {
            let message =
                format!("this run cannot be replayed, since it rests on a guess: {}", what.message);
            Diagnostic::at(what.place.clone(), message)
        };
        return Err(
            Diagnostics(unmodelled.iter().map(|found| refusal(&found.what)).collect()).into()
        );
    }
    if finding.recurs_on_machine == Some(false) {
        let error = Diagnostic::new(format!(
            "the run of `{name}` cannot be replayed: it needs ideal numbers"
        ));
        return Err(error.with_note("--numbers machine looks for one that can").into());
    }
    let mut notes = Vec::new();
    let bytes = frontend.replay(&origin.path, &origin.options, system, trace, &mut notes)?;
    if let Some(start) = finding.loop_start {
        notes.push(format!("the replay goes once round the loop that starts in tick {start}"));
    }
    if !system.files.is_empty() {
        notes.push(
            "the replay needs the model's other files, so keep it in the model's folder".into(),
        );
    }
    Ok(Written { notes, ..Written::of(bytes) })
}
