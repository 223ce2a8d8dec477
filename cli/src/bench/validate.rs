//! Has an outside program judge the evidence of a run, as competitions do.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use deferent_analysis::outside::process::{self, ProcessLimits};
use serde::{Deserialize, Serialize};

use super::{BenchArgs, interrupted};

const EVIDENCE: &str = "{evidence}";
/// A validator gets this many times the solver's limit, as in HWMCC.
pub(super) const TIME_FACTOR: f64 = 10.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Validation {
    Accepted,
    Refused,
    /// The solver wrote no evidence.
    Missing,
    /// The validator crashed, or passed a limit.
    Undecided,
}

impl Validation {
    pub fn word(self) -> &'static str {
        match self {
            Self::Accepted => "accepted",
            Self::Refused => "refused",
            Self::Missing => "missing",
            Self::Undecided => "undecided",
        }
    }
}

/// A command that exits with 0 if `{evidence}` backs a verdict on `{model}`.
#[derive(Clone, Debug, Serialize)]
pub(super) struct Validator {
    pub text: String,
}

impl Validator {
    pub fn parse(text: &str) -> Result<Validator, String> {
        if !text.split_whitespace().skip(1).any(|word| word.contains(EVIDENCE)) {
            return Err(format!("expected a program, and arguments with {EVIDENCE} among them"));
        }
        Ok(Validator { text: text.to_owned() })
    }

    /// The file that the validator reads. What follows the placeholder is its ending.
    pub fn evidence_in(&self, scratch: &Path) -> PathBuf {
        let word = self.text.split_whitespace().find_map(|word| word.split_once(EVIDENCE));
        scratch.join(format!("evidence{}", word.map_or("", |(_, ending)| ending)))
    }

    /// The judgement, and what the validator said if it did not accept.
    pub fn judge(&self, model: &Path, scratch: &Path, args: &BenchArgs) -> (Validation, String) {
        let (plain, wanted) = (scratch.join("evidence"), self.evidence_in(scratch));
        // An outside solver writes to the name without an ending.
        if !wanted.exists() && std::fs::rename(&plain, &wanted).is_err() {
            return (Validation::Missing, String::new());
        }
        let (model, plain) = (model.to_string_lossy(), plain.to_string_lossy());
        let mut words = self.text.split_whitespace().map(|word| {
            let pieces: Vec<String> =
                word.split("{model}").map(|piece| piece.replace(EVIDENCE, &plain)).collect();
            pieces.join(&model)
        });
        let mut command = Command::new(words.next().unwrap_or_default());
        command.args(words);
        let limits = ProcessLimits {
            time: Some(Duration::from_secs_f64(TIME_FACTOR * args.timeout)),
            memory_bytes: Some(args.memory),
            ..ProcessLimits::default()
        };
        match process::run(command, limits, &interrupted) {
            Ok(run) if run.stopped.is_some() => {
                (Validation::Undecided, "the validator passed a limit".into())
            }
            Ok(run) if run.exit_code == Some(0) => (Validation::Accepted, String::new()),
            Ok(run) => {
                let judged = if run.exit_code.is_some() {
                    Validation::Refused
                } else {
                    Validation::Undecided
                };
                (judged, format!("the validator ended with {}", run.describe_failure()))
            }
            Err(error) => (Validation::Undecided, format!("the validator did not start: {error}")),
        }
    }
}
