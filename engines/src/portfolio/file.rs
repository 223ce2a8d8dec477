//! Portfolio files: TOML, version 1. The standard portfolio is one.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use deferent_core::{Diagnostic, Engine, Pass, Registry, Settings, Source};
use serde::Deserialize;
use toml::{Spanned, Value};

use super::lineup::{Entry, LanePlan, Portfolio};
use super::selection::{engine_named, not_registered};

const VERSION: i64 = 1;
/// Each lane is a thread.
const MAX_LANES: usize = 1024;
const USUAL_WEIGHT: u32 = 100;

/// Read first, so that a later format is refused for its version and not for a new key.
#[derive(Deserialize)]
struct Header {
    version: Option<Spanned<i64>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "version")]
    _version: i64,
    #[serde(default)]
    passes: Vec<Spanned<String>>,
    #[serde(default)]
    engines: Vec<Spanned<String>>,
    #[serde(default)]
    lane: Vec<LaneTable>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct LaneTable {
    engine: Spanned<String>,
    label: Option<String>,
    #[serde(default)]
    passes: Vec<Spanned<String>>,
    #[serde(default)]
    options: BTreeMap<Spanned<String>, Value>,
    #[serde(default)]
    seed: u64,
    weight: Option<Spanned<u32>>,
    weight_beside_bits: Option<Spanned<u32>>,
    #[serde(default)]
    delay: u32,
    #[serde(default)]
    min_threads: usize,
    #[serde(default)]
    spare: bool,
    repeat: Option<Spanned<bool>>,
}

impl Portfolio {
    /// The file that [`Portfolio::standard`] reads, as a start for one's own.
    pub const STANDARD_FILE: &str = include_str!("default.toml");

    /// The default race: the standard file's lanes, and the lanes of every plugin's engine.
    ///
    /// # Panics
    /// Never, unless the standard file is at odds with the built-in engines.
    pub fn standard(registry: &Registry) -> Portfolio {
        let source = Source::new("default.toml", Portfolio::STANDARD_FILE);
        let reader = Reader { source: &source, registry };
        let mut file = reader.parse().expect("the standard portfolio is well formed");
        // A registry may lack a part, and a plugin that replaces an engine has other options.
        let has_pass = |name: &Spanned<String>| reader.pass(name).is_ok();
        let has_engine =
            |name: &Spanned<String>| reader.engine(name).is_ok_and(|e| e.is_built_in());
        file.passes.retain(has_pass);
        file.engines.retain(has_engine);
        file.lane.retain(|lane| has_engine(&lane.engine) && lane.passes.iter().all(has_pass));
        let mut portfolio = reader.resolve(file).expect("the standard portfolio fits its engines");
        let plugins = registry.engines().iter().filter(|engine| !engine.is_built_in());
        plugins.for_each(|engine| portfolio.add_engine(engine.clone()));
        portfolio
    }

    /// Reads a portfolio file. Its names are those of `registry`.
    pub fn read(registry: &Registry, path: &Path) -> Result<Portfolio, Diagnostic> {
        Portfolio::parse(registry, &Source::read(path)?)
    }

    /// As [`Portfolio::read`], from text.
    pub fn parse(registry: &Registry, source: &Source) -> Result<Portfolio, Diagnostic> {
        let reader = Reader { source, registry };
        let portfolio = reader.resolve(reader.parse()?)?;
        if portfolio.entries.is_empty() {
            let error = source.error(0, "this portfolio has no lane");
            return Err(error.with_note("add a table `[[lane]]` with `engine = \"ic3\"`"));
        }
        Ok(portfolio)
    }
}

struct Reader<'a> {
    source: &'a Source,
    registry: &'a Registry,
}

impl Reader<'_> {
    fn parse(&self) -> Result<File, Diagnostic> {
        let located = |error: toml::de::Error| {
            self.source.error(error.span().map_or(0, |span| span.start), error.message())
        };
        match toml::from_str::<Header>(self.source.text()).map_err(located)?.version {
            None => Err(self.source.error(0, "a portfolio file starts with `version = 1`")),
            Some(version) if *version.get_ref() != VERSION => Err(self.error(
                &version,
                format!("this is version {version} of the format; Deferent reads {VERSION}"),
            )),
            Some(_) => toml::from_str(self.source.text()).map_err(located),
        }
    }

    fn resolve(&self, file: File) -> Result<Portfolio, Diagnostic> {
        if let Some(extra) = file.lane.get(MAX_LANES) {
            let message = format!("a portfolio may have at most {MAX_LANES} lanes");
            return Err(self.error(&extra.engine, message));
        }
        let mut portfolio = Portfolio { passes: self.passes(&file.passes)?, entries: Vec::new() };
        for name in &file.engines {
            portfolio.add_engine(self.engine(name)?);
        }
        for table in file.lane {
            portfolio.entries.push(self.lane(table)?);
        }
        Ok(portfolio)
    }

    fn lane(&self, table: LaneTable) -> Result<Entry, Diagnostic> {
        let engine = self.engine(&table.engine)?;
        let (options, mut settings) = (engine.options(), Settings::default());
        for (name, value) in &table.options {
            let text = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
            settings.parse(&options, name.get_ref(), &text).map_err(|e| self.place(name, e))?;
        }
        let repeat = table.repeat.filter(|repeat| *repeat.get_ref());
        if let (Some(repeat), false) = (&repeat, table.spare) {
            return Err(self.error(repeat, "only a lane with `spare = true` can repeat"));
        }
        let weight = self.weight(table.weight, USUAL_WEIGHT)?;
        let names = table.passes.iter().chain([&table.engine]).map(|name| name.get_ref().as_str());
        let plan = LanePlan {
            label: table.label.unwrap_or_else(|| names.collect::<Vec<_>>().join(" ")),
            passes: self.passes(&table.passes)?,
            seed: table.seed,
            weight,
            weight_beside_bits: self.weight(table.weight_beside_bits, weight)?,
            delay: Duration::from_millis(table.delay.into()),
            min_threads: table.min_threads,
            is_spare: table.spare,
            repeats: repeat.is_some(),
        };
        Ok(Entry { engine, settings, plan: Some(plan) })
    }

    fn weight(&self, given: Option<Spanned<u32>>, default: u32) -> Result<u32, Diagnostic> {
        match given {
            Some(weight) if *weight.get_ref() == 0 => {
                Err(self.error(&weight, "a weight is at least 1"))
            }
            _ => Ok(given.map_or(default, Spanned::into_inner)),
        }
    }

    fn engine(&self, name: &Spanned<String>) -> Result<Arc<dyn Engine>, Diagnostic> {
        engine_named(self.registry, name.get_ref()).map_err(|error| self.place(name, error))
    }

    fn passes(&self, names: &[Spanned<String>]) -> Result<Vec<Arc<dyn Pass>>, Diagnostic> {
        names.iter().map(|name| self.pass(name)).collect()
    }

    fn pass(&self, name: &Spanned<String>) -> Result<Arc<dyn Pass>, Diagnostic> {
        let passes = self.registry.passes();
        passes.iter().find(|pass| pass.name() == name.get_ref()).cloned().ok_or_else(|| {
            let known = passes.iter().map(|pass| pass.name()).collect();
            self.place(name, not_registered("pass", "passes", name.get_ref(), known))
        })
    }

    fn error<T>(&self, at: &Spanned<T>, message: impl Into<String>) -> Diagnostic {
        self.source.error(at.span().start, message)
    }

    /// The same error, at the place of `at`.
    fn place<T>(&self, at: &Spanned<T>, error: Diagnostic) -> Diagnostic {
        error.notes.into_iter().fold(self.error(at, error.message), Diagnostic::with_note)
    }
}
