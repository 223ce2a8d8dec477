//! Writes a copy of a model that makes the choices of one run, so that Ptolemy II can show it.
//!
//! The copy is the text of the file with a few elements replaced and a few added, so it keeps its
//! layout, plotters and comments. It is then read again with machine numbers and simulated. Only if
//! it repeats the run is it handed out, so the edits need not foresee every model.

mod comparison;
mod document;
mod orders;
mod recording;
mod settings;
mod sources;
mod transitions;

use std::path::Path;

use deferent_core::{Diagnostic, Diagnostics, LoadOptions, Numbers, Source, System, Trace};

use super::Moml;
use super::model::{Domain, Model};
use super::tree::Id;
use document::Document;
use orders::Orders;
use recording::Recording;

/// A copy that is being made.
struct Draft<'a> {
    model: &'a Model,
    /// That of the top level.
    domain: Domain,
    run: &'a Recording<'a>,
    document: Document<'a>,
    /// How the names of the inputs start that the copy still has, but that no longer matter.
    settled: Vec<String>,
    refusals: Vec<Diagnostic>,
}

impl Draft<'_> {
    fn refuse(&mut self, object: Id, reason: &str) {
        let tree = &self.model.tree;
        let message = format!("`{}` cannot be replayed: {reason}", tree.label(object));
        self.refusals.push(tree.error(object, message));
    }
}

/// The text of the copy in which `trace`, a run of `system`, happens.
pub(super) fn write(
    moml: &Moml,
    path: &Path,
    options: &LoadOptions,
    system: &System,
    trace: &Trace,
    notes: &mut Vec<String>,
) -> Result<String, Diagnostics> {
    let model = &moml.build(super::xml::source(path)?, options)?;
    let Some(top) = model.nodes[&model.top].composite() else {
        let message = "a model whose top level is a state machine cannot be replayed";
        return Err(model.tree.error(model.top, message).into());
    };
    let run = &Recording::of(system, trace);
    let document = Document::new(&model.tree)?;
    let (settled, refusals) = Default::default();
    let mut draft = Draft { model, domain: top.domain, run, document, settled, refusals };
    draft.drive_inputs();
    let replaced = draft.replace_random_actors();
    draft.fix_choices();
    draft.set_parameters(&options.overrides, &replaced);
    draft.end_with_the_run(top.director);
    if !draft.refusals.is_empty() {
        return Err(Diagnostics(draft.refusals));
    }
    let text = draft.document.finish();

    let mut as_ptolemy = LoadOptions::default();
    (as_ptolemy.numbers, as_ptolemy.abstract_unknown) = (Numbers::Machine, true);
    as_ptolemy.class_path.clone_from(&options.class_path);
    as_ptolemy.overflow = options.overflow;
    let copy = moml.encode(Source::new(path, text.as_str()), &as_ptolemy).map_err(|errors| {
        let reasons = errors.0.iter().map(|error| format!("in the copy, {}", error.message));
        let error =
            Diagnostic::new("this run cannot be replayed: the model needs what was replaced");
        reasons.fold(error, Diagnostic::with_note)
    })?;
    let orders = Orders::of(&copy, &draft.settled)?;
    comparison::check(run, &copy, &orders, top.domain == Domain::De)?;
    notes.extend(orders.caveat(top.domain));
    Ok(text)
}
