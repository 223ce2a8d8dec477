//! `deferent plugins`.

use deferent_analysis::Error;
use deferent_core::Registry;
use serde_json::{Value, json};

use super::inspect::section;
use crate::exit::Exit;
use crate::output;

/// List the frontends and engines at hand
#[derive(clap::Args)]
pub(crate) struct PluginsArgs {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: &PluginsArgs, registry: &Registry) -> Result<Exit, Error> {
    let frontends = registry.frontends().iter().map(|frontend| {
        let (name, summary) = (frontend.name(), frontend.summary());
        json!({"name": name, "extensions": frontend.extensions(), "summary": summary})
    });
    let engines =
        registry.engines().iter().map(|e| json!({"name": e.name(), "summary": e.summary()}));
    let (frontends, engines): (Vec<Value>, Vec<Value>) = (frontends.collect(), engines.collect());
    if args.json {
        output::print_json(json!({"frontends": frontends, "engines": engines}))?;
    } else {
        output::print(
            &[section("frontends", &frontends), section("engines", &engines)].join("\n"),
        )?;
    }
    Ok(Exit::PROVED)
}
