//! Outside programs as engines: each gets an export of the system, and its evidence is checked.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, RwLock};
use std::time::{Duration, Instant};

use deferent_checker::check_certificate;
use deferent_core::{
    Certificate, Engine, GaveUp, Lane, Link, Registry, Source, System, Task, Term, Verdict,
};

use super::definition::{self, Definition, Reply};
use super::process::{self, Finished, ProcessLimits};
use crate::exchange::certify::up_to_failure;
use crate::exchange::circuit::{ExportedCircuit, Format};
use crate::exchange::export::export;

const EVIDENCE: &str = "evidence";
/// A program that has lost is killed within a poll; this only bounds a surprise.
const LONGEST_FAREWELL: Duration = Duration::from_secs(2);

/// The programs of one `check`.
#[derive(Default)]
pub(crate) struct Outsiders {
    programs: Vec<Outsider>,
    shared: Arc<Shared>,
}

#[derive(Default)]
struct Shared {
    /// The bad states that the user asked about. Deferent's own side questions stay inside.
    admitted: OnceLock<Vec<Term>>,
    /// Held for reading while a program or its folder exists.
    at_work: RwLock<()>,
    warnings: Mutex<Vec<String>>,
}

#[derive(Clone)]
struct Outsider {
    name: String,
    definition: Definition,
    program: PathBuf,
    shared: Arc<Shared>,
}

impl Outsiders {
    pub fn read(files: &[PathBuf]) -> Result<Outsiders, String> {
        let mut all = Outsiders::default();
        for file in files {
            for (name, definition) in definition::read_file(file)? {
                let located = |why| format!("{}: solver `{name}`: {why}", file.display());
                if definition.deferent.is_some() {
                    return Err(located("a configuration of Deferent is only for `bench`".into()));
                }
                let program = definition.locate().map_err(located)?;
                all.programs.push(Outsider {
                    name,
                    definition,
                    program,
                    shared: all.shared.clone(),
                });
            }
        }
        Ok(all)
    }

    pub fn added_to(&self, registry: &Registry) -> Result<Registry, String> {
        let mut registry = registry.clone();
        for outsider in &self.programs {
            if registry.engines().iter().any(|engine| engine.name() == outsider.name) {
                return Err(format!("there is an engine named `{}` already", outsider.name));
            }
            registry.add_engine(outsider.clone());
        }
        Ok(registry)
    }

    pub fn admit(&self, system: &System) {
        self.shared.admitted.get_or_init(|| system.properties.iter().map(|p| p.bad).collect());
    }

    /// The race does not wait for losers, but a program and its folder must not outlive us.
    /// Gives what the user should know of them.
    pub fn await_their_end(&self) -> Vec<String> {
        let started = Instant::now();
        while self.shared.at_work.try_write().is_err() && started.elapsed() < LONGEST_FAREWELL {
            std::thread::sleep(Duration::from_millis(2));
        }
        self.shared.warnings.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

impl Engine for Outsider {
    fn name(&self) -> &str {
        &self.name
    }

    fn summary(&self) -> &str {
        "an outside program"
    }

    fn lanes(&self, task: &Task) -> Result<Vec<Lane>, GaveUp> {
        let admitted = self.shared.admitted.get().map_or(&[][..], Vec::as_slice);
        if !task.system.properties.iter().all(|property| admitted.contains(&property.bad)) {
            return Err(GaveUp::new("outside programs take only invariants"));
        }
        let mut lane = Lane::new(&self.name);
        // The lane only waits; the program runs beside the race's threads.
        (lane.takes_many, lane.weight) = (true, 0);
        Ok(vec![lane])
    }

    fn run(&self, task: &Task, _lane: &Lane, link: &Arc<dyn Link>) -> Result<(), GaveUp> {
        let mut ending = Ok(());
        for (position, property) in task.system.properties.iter().enumerate() {
            let has_lost = || link.cancelled() || !link.is_open(position);
            if has_lost() {
                continue;
            }
            match self.decide(&task.system.slice(vec![property.clone()]), &has_lost) {
                Ok(verdict) => _ = link.report(&[position], verdict),
                Err(reason) => ending = Err(GaveUp(reason)),
            }
        }
        ending
    }
}

impl Outsider {
    fn decide(&self, system: &System, has_lost: &dyn Fn() -> bool) -> Result<Verdict, String> {
        let (file, bytes, circuit) = self.export(system)?;
        let _at_work = self.shared.at_work.read().unwrap_or_else(PoisonError::into_inner);
        if has_lost() {
            return Err("it was not needed".into());
        }
        let failed = |error: std::io::Error| format!("cannot run it: {error}");
        let folder = tempfile::tempdir().map_err(failed)?;
        std::fs::write(folder.path().join(&file), bytes).map_err(failed)?;
        let values = [("model", &*file), ("link", &*file), ("evidence", EVIDENCE)];
        let command = self.definition.command(&self.program, folder.path(), &values);
        let finished = process::run(command, ProcessLimits::default(), has_lost).map_err(failed)?;
        let holds = match self.definition.answer(&finished) {
            _ if finished.stopped.is_some() => return Err("it was stopped".into()),
            Reply::Safe => true,
            Reply::Unsafe => false,
            Reply::Unknown => return Err("it gave no verdict".into()),
            Reply::Failed(why) => return Err(format!("it ended with {why}")),
        };
        let Some(circuit) = circuit else { return Ok(Verdict::Vouched { holds }) };
        let evidence = folder.path().join(EVIDENCE);
        let verdict = match holds {
            true => proof(system, &circuit, &evidence),
            false => counterexample(system, &circuit, &evidence, &finished),
        };
        verdict.map_err(|why| {
            let mut warnings = self.shared.warnings.lock().unwrap_or_else(PoisonError::into_inner);
            warnings.push(format!("the evidence of {} is refused: {why}", self.name));
            "its evidence is refused".to_owned()
        })
    }

    /// The system in the first format that the program reads and that can hold it.
    fn export(
        &self,
        system: &System,
    ) -> Result<(String, Vec<u8>, Option<ExportedCircuit>), String> {
        let mut refusal = String::new();
        for ending in &self.definition.reads {
            let file = format!("problem.{ending}");
            match export(system.clone(), Path::new(&file)) {
                Ok((bytes, circuit)) => return Ok((file, bytes, circuit)),
                Err(error) => refusal = error.message,
            }
        }
        Err(refusal)
    }
}

fn is_written(evidence: &Path) -> bool {
    evidence.metadata().is_ok_and(|file| file.len() > 0)
}

fn proof(system: &System, circuit: &ExportedCircuit, evidence: &Path) -> Result<Verdict, String> {
    if !is_written(evidence) || circuit.format != Format::Aiger {
        return Ok(Verdict::Vouched { holds: true });
    }
    let lemmas = circuit.lemmas_of(evidence).map_err(|error| error.message)?;
    let certificate = Certificate::inductive(lemmas.terms, lemmas.roots);
    if check_certificate(system, &[0], &certificate).is_ok() {
        return Ok(Verdict::Holds(certificate));
    }
    // A valid witness circuit with latches of its own gives no invariant of the model.
    let flaw = circuit.flaw_of(evidence).map_err(|error| error.message)?;
    flaw.map_or(Ok(Verdict::Vouched { holds: true }), Err)
}

fn counterexample(
    system: &System,
    circuit: &ExportedCircuit,
    evidence: &Path,
    run: &Finished,
) -> Result<Verdict, String> {
    let source = if is_written(evidence) {
        Source::read(evidence).map_err(|error| error.message)?
    } else if let Some(text) = printed_witness(&run.stdout) {
        Source::new("stdout", text)
    } else {
        return Ok(Verdict::Vouched { holds: false });
    };
    let mut witnesses = circuit.read_witnesses(&source).map_err(|error| error.message)?;
    let witness = witnesses.pop().ok_or("it holds no counterexample")?;
    up_to_failure(system, 0, witness.trace).map(Verdict::Fails)
}

/// The witness among a program's other output: from the line before `b0` to the closing dot.
fn printed_witness(stdout: &str) -> Option<String> {
    let lines: Vec<&str> = stdout.lines().map(str::trim).collect();
    let start = lines
        .windows(3)
        .position(|lines| matches!(lines, ["1" | "sat", "b0", next] if *next != "."))?;
    let length = lines[start..].iter().position(|&line| line == ".")?;
    Some(lines[start..=start + length].join("\n"))
}
