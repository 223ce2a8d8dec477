//! What the user asks, before it meets the model.

use std::path::{Path, PathBuf};

use deferent_core::property::{Contract, Drive, PropertyFile, Requirement, Statement};
use deferent_core::{Diagnostic, Source};

/// Properties and assumptions, in the property language.
///
/// With no property and no property file, the question is whether the model's own properties
/// hold and whether it is free of run-time faults.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Questions {
    pub(crate) properties: Vec<String>,
    pub(crate) property_file: Option<PathBuf>,
    pub(crate) assumptions: Vec<String>,
    pub(crate) only: Vec<String>,
    pub(crate) covers: bool,
}

impl Questions {
    /// Adds an invariant, or a `lemma`, `reach`, `eventually` or `leads_to` statement, as `-p` does.
    pub fn property(mut self, statement: impl Into<String>) -> Questions {
        self.properties.push(statement.into());
        self
    }

    /// Reads this property file instead of the one beside the model, as `--props` does.
    pub fn property_file(mut self, path: impl Into<PathBuf>) -> Questions {
        self.property_file = Some(path.into());
        self
    }

    /// Considers only runs in which this holds in every tick, as `--assume` does.
    pub fn assume(mut self, condition: impl Into<String>) -> Questions {
        self.assumptions.push(condition.into());
        self
    }

    /// Adds a name to those of the only properties to check, as `--only` does.
    pub fn only(mut self, name: impl Into<String>) -> Questions {
        self.only.push(name.into());
        self
    }

    /// Reads the model's own bad states as states to reach, as `--covers` does.
    pub fn covers(mut self, covers: bool) -> Questions {
        self.covers = covers;
        self
    }

    /// Parses the statements, with those of the property file that goes with `model`.
    pub(super) fn parse(&self, model: Option<&Path>) -> Result<Parsed, Diagnostic> {
        let given = self.properties.iter().map(|text| Statement::parse(Source::new("-p", text)));
        let mut statements = given.collect::<Result<Vec<_>, _>>()?;
        statements.extend(parse_assumptions(&self.assumptions)?);
        let file = self.property_file.clone().or_else(|| file_beside(model?));
        let stated = file.as_ref().map(|path| PropertyFile::parse(Source::read(path)?));
        let stated = stated.transpose()?.unwrap_or_default();
        statements.extend(stated.statements);
        Ok(Parsed {
            statements,
            contracts: stated.contracts,
            requirements: stated.requirements,
            drives: stated.drives,
            file,
            all_faults: self.properties.is_empty() && self.property_file.is_none(),
            only: self.only.clone(),
            covers: self.covers,
            for_contract: None,
        })
    }
}

/// [`Questions`] whose statements are parsed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Parsed {
    pub statements: Vec<Statement>,
    pub contracts: Vec<Contract>,
    pub requirements: Vec<Requirement>,
    pub drives: Vec<Drive>,
    /// The property file that was read.
    pub file: Option<PathBuf>,
    /// Whether every run-time fault is a goal, and not just those that bear on the properties.
    pub all_faults: bool,
    /// If not empty, the names of the only goals.
    pub only: Vec<String>,
    /// Whether the model's own properties are `reach` goals.
    pub covers: bool,
    /// Set if the question is only whether a component alone keeps its contract.
    pub for_contract: Option<ForContract>,
}

/// What the problem of one contract must know of the whole model.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ForContract {
    /// Whether it has unbounded numbers, which decides what its monitors count with.
    pub has_arithmetic: bool,
}

pub(crate) fn parse_assumptions(texts: &[String]) -> Result<Vec<Statement>, Diagnostic> {
    texts.iter().map(|text| Statement::parse_assumption(Source::new("--assume", text))).collect()
}

fn file_beside(model: &Path) -> Option<PathBuf> {
    let candidates = [model.with_extension("props"), model.with_added_extension("props")];
    candidates.into_iter().find(|path| path.is_file())
}
