//! `deferent plugins`.

use deferent_analysis::Error;
use deferent_core::{Engine, OptionInfo, Registry};
use deferent_engines::Portfolio;
use serde_json::{Value, json};

use super::inspect::section;
use crate::exit::Exit;
use crate::output;

/// List the frontends, engines, passes and writers at hand, and the engines' options
#[derive(clap::Args)]
pub(crate) struct PluginsArgs {
    /// Print the default portfolio instead, as a start for `check --portfolio`
    #[arg(long, conflicts_with = "json")]
    portfolio: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: &PluginsArgs, registry: &Registry) -> Result<Exit, Error> {
    if args.portfolio {
        output::print(Portfolio::STANDARD_FILE)?;
        return Ok(Exit::PROVED);
    }
    let frontends = registry.frontends().iter().map(|frontend| {
        let (name, summary) = (frontend.name(), frontend.summary());
        json!({"name": name, "extensions": frontend.extensions(), "summary": summary})
    });
    let frontends: Vec<Value> = frontends.collect();
    let writers = registry.writers().iter().map(|writer| {
        let (name, summary) = (writer.name(), writer.summary());
        json!({"name": name, "extensions": writer.extensions(), "summary": summary})
    });
    let writers: Vec<Value> = writers.collect();
    let passes: Vec<Value> =
        registry.passes().iter().map(|pass| entry(pass.name(), pass.summary())).collect();
    let mut engines: Vec<Value> =
        registry.engines().iter().map(|engine| entry(engine.name(), engine.summary())).collect();
    if args.json {
        for (entry, engine) in engines.iter_mut().zip(registry.engines()) {
            entry["options"] = engine.options().iter().map(option).collect();
        }
        output::print_json(
            json!({"frontends": frontends, "engines": engines, "passes": passes, "writers": writers}),
        )?;
    } else {
        let lists = [
            ("frontends", frontends),
            ("engines", engines),
            ("passes", passes),
            ("writers", writers),
        ];
        let mut sections: Vec<String> =
            lists.iter().map(|(name, list)| section(name, list)).collect();
        sections.extend(registry.engines().iter().filter_map(|engine| options_of(&**engine)));
        output::print(&sections.join("\n"))?;
    }
    Ok(Exit::PROVED)
}

fn entry(name: &str, summary: &str) -> Value {
    json!({"name": name, "summary": summary})
}

fn option(option: &OptionInfo) -> Value {
    let (default, range) = (option.default_text(), option.range_text());
    json!({"name": option.name(), "default": default, "range": range, "reason": option.reason()})
}

/// Each option as `-e` takes it, with its default.
fn options_of(engine: &dyn Engine) -> Option<String> {
    let describe = |option: &OptionInfo| {
        let (name, default, range) = (option.name(), option.default_text(), option.range_text());
        format!("  {name}={default}  ({range})\n      {}\n", option.reason())
    };
    let lines: String = engine.options().iter().map(describe).collect();
    (!lines.is_empty()).then(|| format!("options of {}:\n{lines}", engine.name()))
}
