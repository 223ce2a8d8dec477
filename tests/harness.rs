//! Runs the binary, and gives tests their files.

use std::path::Path;
use std::process::{Command, Output};

use serde_json::Value;

/// What one run of the binary did.
#[derive(Debug)]
pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

/// The binary with these arguments, to be run from the root of the checkout.
pub fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_deferent"));
    command.args(arguments).current_dir(env!("CARGO_MANIFEST_DIR"));
    command
}

pub fn deferent(arguments: &[&str]) -> Run {
    command(arguments).output().expect("the binary starts").into()
}

impl From<Output> for Run {
    fn from(output: Output) -> Run {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let (stdout, stderr) = (text(&output.stdout), text(&output.stderr));
        assert!(!stderr.contains("panicked"), "{stderr}");
        Run { code: output.status.code().expect("no signal ends the binary"), stdout, stderr }
    }
}

impl Run {
    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error} in {self:#?}"))
    }

    /// The verdicts of `check --json`, with the tick of each counterexample: `falsified@3`.
    #[track_caller]
    pub fn verdicts(&self) -> Vec<String> {
        let verdict = |property: &Value| match property["verdict"].as_str().expect("a verdict") {
            "falsified" if property.get("trace").is_some() => {
                format!("falsified@{}", property["depth"])
            }
            other => other.to_owned(),
        };
        self.json()["properties"].as_array().expect("a list").iter().map(verdict).collect()
    }

    /// Asserts that the input was refused, with a message that has each of `parts`.
    #[track_caller]
    pub fn assert_refused(&self, parts: &[&str]) {
        assert_eq!(self.code, 2, "{self:#?}");
        assert!(
            parts.iter().all(|part| self.stderr.contains(part)),
            "{parts:?} in {}",
            self.stderr
        );
    }
}

/// A folder that is removed with this value.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Scratch {
        Scratch(tempfile::tempdir().expect("a temporary folder"))
    }

    pub fn path(&self, name: &str) -> String {
        self.0.path().join(name).display().to_string()
    }

    /// Writes a file, and gives its path.
    pub fn file(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        std::fs::write(self.path(name), content).expect("the folder is writable");
        self.path(name)
    }
}

/// What the Z3 that `scripts/setup` installs prints for an SMT-LIB file.
pub fn z3(file: &str) -> String {
    let program = Path::new(env!("CARGO_MANIFEST_DIR")).join(".z3/bin/z3");
    let output = Command::new(program).args(["-T:60", file]).output();
    let output = output.expect("scripts/setup installs z3");
    String::from_utf8_lossy(&output.stdout).trim().to_owned()
}

/// The path of a file under `examples/`.
pub fn example(name: &str) -> String {
    format!("{}/examples/{name}", env!("CARGO_MANIFEST_DIR"))
}

/// The path of reference material in `../shared`, for a test marked `#[needs(shared)]`.
#[track_caller]
pub fn shared(name: &str) -> String {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared").join(name);
    assert!(path.exists(), "{} is missing", path.display());
    path.display().to_string()
}
