//! The results file: one JSON object a line, appended as each run ends.

use std::collections::BTreeMap;
use std::fs::{File, OpenOptions};
use std::io::Write;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::validate::Validation;

const VERSION: u32 = 1;
const LINE_START: &[u8] = br#"{"version":"#;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Verdict {
    Safe,
    Unsafe,
    Unknown,
    Timeout,
    Memout,
    Error,
    /// The solver cannot read the problem, so it did not run.
    Unsupported,
    /// The task that should have run it never reported.
    Lost,
}

impl Verdict {
    pub fn is_decided(self) -> bool {
        matches!(self, Self::Safe | Self::Unsafe)
    }

    pub fn word(self) -> &'static str {
        match self {
            Self::Safe => "safe",
            Self::Unsafe => "unsafe",
            Self::Unknown => "unknown",
            Self::Timeout => "timeout",
            Self::Memout => "memout",
            Self::Error => "error",
            Self::Unsupported => "unsupported",
            Self::Lost => "lost",
        }
    }
}

/// One run of one solver on one problem.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Record {
    pub problem: String,
    pub solver: String,
    pub verdict: Verdict,
    pub expected: Option<Verdict>,
    pub seconds: f64,
    pub peak_bytes: u64,
    pub time_limit: f64,
    /// Digest of the program, its arguments, the problem file and the limits. A run is repeated
    /// when it has changed.
    pub setup: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub detail: String,
    /// This and all that follows is missing from older results.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cpu_seconds: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cpu_limit: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub validation: Option<Validation>,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub solver_version: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub command: Vec<String>,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub host: String,
    /// Those that it was pinned to.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cores: Vec<usize>,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub log: String,
}

#[derive(Serialize, Deserialize)]
struct Line<Body> {
    version: u32,
    #[serde(flatten)]
    body: Body,
}

#[derive(Deserialize)]
struct AnyBody {}

/// An open results file, and the latest record in it of each problem and solver.
pub(super) struct Results {
    path: PathBuf,
    file: File,
    latest: BTreeMap<(String, String), Record>,
}

impl Results {
    pub fn open(path: &Path) -> Result<Self, String> {
        let failed = |error: std::io::Error| format!("{}: {error}", path.display());
        let file = OpenOptions::new().create(true).append(true).open(path).map_err(failed)?;
        if let Err(std::fs::TryLockError::WouldBlock) = file.try_lock() {
            return Err(format!(
                "{} is in use by another run; name another with --results",
                path.display()
            ));
        }
        let (records, whole_bytes) = read_whole_lines(path)?;
        file.set_len(whole_bytes).map_err(failed)?;
        let latest = records.into_iter().map(|record| (record.key(), record)).collect();
        Ok(Self { path: path.to_owned(), file, latest })
    }

    pub fn get(&self, problem: &str, solver: &str) -> Option<&Record> {
        self.latest.get(&(problem.to_owned(), solver.to_owned()))
    }

    pub fn append(&mut self, record: Record) -> Result<(), String> {
        serde_json::to_string(&Line { version: VERSION, body: &record })
            .map_err(std::io::Error::from)
            .and_then(|line| self.file.write_all((line + "\n").as_bytes()))
            .map_err(|error| format!("{}: {error}", self.path.display()))?;
        self.latest.insert(record.key(), record);
        Ok(())
    }
}

impl Record {
    fn key(&self) -> (String, String) {
        (self.problem.clone(), self.solver.clone())
    }
}

pub(super) fn read(path: &Path) -> Result<Vec<Record>, String> {
    Ok(read_whole_lines(path)?.0)
}

/// The records, and how many bytes they take. A last line that a kill cut short is left out.
fn read_whole_lines(path: &Path) -> Result<(Vec<Record>, u64), String> {
    let bytes = std::fs::read(path).map_err(|error| format!("{}: {error}", path.display()))?;
    let (mut records, mut whole_bytes) = (Vec::new(), 0);
    for (index, line) in bytes.split_inclusive(|&byte| byte == b'\n').enumerate() {
        let is_ours = line.starts_with(LINE_START) || LINE_START.starts_with(line);
        if is_ours && !line.ends_with(b"\n") {
            break;
        }
        if !line.trim_ascii().is_empty() {
            let located = |why| format!("{}:{}: {why}", path.display(), index + 1);
            records.push(parse_line(line).map_err(located)?);
        }
        whole_bytes += line.len() as u64;
    }
    Ok((records, whole_bytes))
}

fn parse_line(line: &[u8]) -> Result<Record, String> {
    let malformed = |error| format!("not a benchmark result ({error})");
    let version = serde_json::from_slice::<Line<AnyBody>>(line).map_err(malformed)?.version;
    if version != VERSION {
        return Err(format!("version {version} is not known; we read version {VERSION}"));
    }
    Ok(serde_json::from_slice::<Line<Record>>(line).map_err(malformed)?.body)
}
