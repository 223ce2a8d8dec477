//! Compares the MoML frontend with runs of Ptolemy II, which are kept in `recorded/` for our own
//! models, and in `../shared/moml` for those of the Ptolemy project.
//!
//! Every model must match its run or be refused. `--nocapture` lists those that are refused.

use std::collections::BTreeMap;
use std::path::Path;

use deferent_core::{
    Draw, Frontend, LoadOptions, Numbers, Signal, Simulator, Sort, System, Term, Value,
};
use deferent_frontends::moml::Moml;
use deferent_needs::needs;

/// How the name of a fault starts if Ptolemy II goes on where our encoding does not.
const UNMODELLED: &str = "unmodelled behaviour";
/// Free choices of one step that are tried in all combinations.
const MAX_CHOICES: usize = 8;
/// What Ptolemy's message says, and what the name of our fault then says.
const FAULTS: &[(&str, &str)] = &[
    ("Unknown inputs remain", "causality loop"),
    ("Unknown inputs remain", "unknown inputs"),
    ("Receiver status is not known", "unknown inputs"),
    ("Exponent must", "exponent"),
    ("Input is Double.NaN", "rounding NaN"),
    ("is not the same as the length", "different lengths"),
    ("Test fails", "not the expected one"),
    ("out of range", "out of range"),
    ("/ by zero", "division by zero"),
    ("Multiple enabled", "multiple enabled"),
    ("Cycle of immediate", "cycle of immediate"),
    ("Cannot put a token", "conflicting outputs"),
    ("Cannot change from", "conflicting outputs"),
    ("is not ready to fire", "not ready"),
    ("Termination transition cannot", "termination transition"),
    ("Timing incompatibility", "timing incompatibility"),
    ("is undefined", "reads an"),
    ("Queue is at capacity", "left on an SDF channel"),
    ("Run-time type checking failed", "more fraction bits"),
    ("Self loop cannot", "cycle of immediate"),
];

#[derive(Debug, PartialEq)]
enum Outcome {
    Matches,
    /// It runs, but its random delays cannot be told from the recording.
    Runs,
    Refused(String),
    Differs(String),
}

#[derive(Default)]
struct Recording {
    columns: Vec<String>,
    rows: Vec<Vec<String>>,
    /// The message, if the run ends in a fault.
    fault: Option<String>,
}

impl Recording {
    fn read(model: &Path, expected: &str) -> Recording {
        let ending =
            if expected == "error" { "error.txt".to_owned() } else { format!("{expected}.csv") };
        let text = std::fs::read_to_string(model.with_extension(ending)).unwrap_or_default();
        let (fault, table) = match text.split_once("--- completed ticks ---\n") {
            Some((message, table)) => (Some(message), table),
            None if expected == "error" => (Some(&*text), ""),
            None => (None, &*text),
        };
        let mut reader = csv::ReaderBuilder::new().has_headers(false).from_reader(table.as_bytes());
        let mut rows = reader.records().map(|row| row.unwrap().iter().map(str::to_owned).collect());
        Recording {
            columns: rows.next().unwrap_or_default(),
            rows: rows.collect(),
            fault: fault.map(str::to_owned),
        }
    }

    fn cell(&self, tick: usize, column: &str) -> Option<&str> {
        Some(&self.rows.get(tick)?[self.columns.iter().position(|name| name == column)?])
    }

    /// The value that the recording shows for a random input.
    fn draw(&self, system: &System, input: Term, tick: usize) -> Option<Value> {
        let name = system.terms.name(input);
        // A free order of firings has Ptolemy's own as its certain draw.
        let draw = system.inputs.iter().find(|own| own.var == input)?.draw;
        if let Draw::Bernoulli { probability: certain @ (0.0 | 1.0) } = draw {
            return Some(Value::Bool(certain == 1.0));
        }
        if let Some((clock, kind)) =
            name.rsplit_once('.').filter(|(_, kind)| kind.ends_with("elay"))
        {
            let time = |tick| self.cell(tick, "@time")?.parse::<f64>().ok();
            let (from, start) = if kind == "delay" { (tick + 1, time(tick)?) } else { (0, 0.0) };
            let is_event =
                |&tick: &usize| self.cell(tick, &format!("{clock}.output")) != Some("absent");
            let next = (from..self.rows.len()).find(is_event).and_then(time);
            return Some(Value::float(next.map_or(1e6, |next| next - start)));
        }
        let cell = self.cell(tick, name)?;
        cell.parse().map(Value::Bool).or_else(|_| cell.parse().map(Value::float)).ok()
    }
}

/// Our doubles are compared as numbers: one recording spells 3.0 on a port of doubles as `3`.
fn agree(ours: &str, theirs: &str) -> bool {
    let pieces =
        |cell: &str| cell.split(['{', '}', ',', '|', ' ']).map(str::to_owned).collect::<Vec<_>>();
    let is_close = |(a, b): (&String, &String)| match (a.parse::<f64>(), b.parse::<f64>()) {
        (Ok(x), Ok(y)) if a.contains('.') => (x - y).abs() <= 1e-9 * x.abs().max(y.abs()),
        _ => a == b,
    };
    let (ours, theirs) = (pieces(ours), pieces(theirs));
    ours.len() == theirs.len() && ours.iter().zip(&theirs).all(is_close)
}

struct Replay<'a> {
    system: &'a System,
    recording: &'a Recording,
    columns: Vec<&'a Signal>,
}

impl Replay<'_> {
    fn faults(&self, simulator: &Simulator<'_>) -> Vec<&str> {
        let raised = self.system.properties.iter().filter(|fault| simulator.holds(fault.bad));
        raised.map(|fault| &*fault.name).collect()
    }

    fn has_ended(&self, simulator: &Simulator<'_>) -> bool {
        self.system.ended.is_some_and(|ended| simulator.holds(ended))
    }

    fn compare(&self, simulator: &Simulator<'_>, tick: usize) -> Result<(), String> {
        if let Some(fault) = self.faults(simulator).iter().find(|name| name.starts_with(UNMODELLED))
        {
            return Err((*fault).to_owned());
        }
        if self.has_ended(simulator) || !self.faults(simulator).is_empty() {
            return Err(format!(
                "tick {tick}: the run is over, with faults {:?}",
                self.faults(simulator)
            ));
        }
        for signal in &self.columns {
            let (name, ours) = (signal.column_name(), simulator.cell(signal));
            let is_last_time = name == "@time" && tick + 1 == self.recording.rows.len();
            let theirs = self.recording.cell(tick, &name).unwrap_or_default();
            if !is_last_time && !agree(&ours, theirs) {
                return Err(format!("tick {tick}: {name} is {ours}, not {theirs}"));
            }
        }
        Ok(())
    }

    /// Checks the steps from `tick` on, trying each way to make the choices that are not recorded.
    fn run(&self, before: &Simulator<'_>, tick: usize) -> Result<(), String> {
        let inputs = || self.system.inputs.iter().map(|input| input.var);
        let drawn: Vec<_> = inputs()
            .filter_map(|var| Some((var, self.recording.draw(self.system, var, tick)?)))
            .collect();
        let is_choice = |&var: &Term| {
            self.system.terms.name(var).ends_with(".preferred")
                && self.system.terms.sort(var) == Sort::Bool
        };
        let choices: Vec<Term> = inputs().filter(is_choice).take(MAX_CHOICES).collect();
        let (mut result, mut tried) = (Ok(()), Vec::new());
        for bits in 0..1 << choices.len() {
            let chosen = choices
                .iter()
                .enumerate()
                .map(|(at, &var)| (var, Value::Bool(bits >> at & 1 == 1)));
            let mut simulator = before.clone();
            simulator.step(&drawn.iter().cloned().chain(chosen).collect::<Vec<_>>());
            if tick == self.recording.rows.len() {
                return self.check_end(&simulator);
            }
            let next: Vec<Value> = self
                .system
                .states
                .iter()
                .map(|state| simulator.value(state.next).clone())
                .collect();
            match self.compare(&simulator, tick) {
                Ok(()) if tried.contains(&next) => continue,
                Ok(()) => result = self.run(&simulator, tick + 1),
                Err(difference) => {
                    result = if tried.is_empty() { Err(difference) } else { result };
                    continue;
                }
            }
            tried.push(next);
            if result.is_ok() {
                break;
            }
        }
        result
    }

    fn check_end(&self, simulator: &Simulator<'_>) -> Result<(), String> {
        let faults = self.faults(simulator);
        match &self.recording.fault {
            Some(message) => {
                let is_same = |(theirs, ours): &(&str, &str)| {
                    message.contains(theirs) && faults.iter().any(|f| f.contains(ours))
                };
                FAULTS
                    .iter()
                    .any(is_same)
                    .then_some(())
                    .ok_or(format!("faults {faults:?} in place of {message}"))
            }
            None if self.recording.rows.len() < 50
                && self.system.inputs.is_empty()
                && !self.has_ended(simulator) =>
            {
                Err("the run goes on".to_owned())
            }
            None => Ok(()),
        }
    }
}

fn try_model(root: &Path, file: &str, expected: &str) -> Outcome {
    let mut options = LoadOptions::default();
    options.class_path.push(root.join("public/classes"));
    let ideal = Moml::default().load(&root.join(file), &options);
    options.numbers = Numbers::Machine;
    let recording = Recording::read(&root.join(file), expected);
    let loaded = Moml::default().load(&root.join(file), &options);
    let refusal = match &loaded {
        Ok(system) => system.abstractions.first().map(|abstraction| abstraction.what.to_string()),
        Err(errors) => Some(errors.to_string()),
    };
    let fails_at_once =
        recording.fault.as_ref().is_some_and(|message| !message.starts_with("phase: tick"));
    let system = match (refusal, loaded) {
        (Some(_), _) if fails_at_once => return Outcome::Matches,
        (None, Ok(system)) => system,
        (refusal, _) => return Outcome::Refused(refusal.unwrap_or_default()),
    };
    if let Err(errors) = ideal {
        return Outcome::Differs(format!("it does not load with ideal numbers: {errors}"));
    }
    let columns: Vec<&Signal> = system.signals.iter().filter(|signal| signal.is_column).collect();
    let mut simulator =
        Simulator::new(&system, columns.iter().flat_map(|s| s.terms()).chain(system.ended));
    // This recording leaves out ports that are not connected, so it cannot be replayed.
    let is_partial = file.ends_with("modal-demo/ABP.xml");
    let is_delay_in_mode = |name: &str| name.ends_with(".delay") && name.matches('.').count() > 1;
    // One model fails in Ptolemy II only for the old name of its director, which we accept.
    let has_old_director =
        recording.fault.as_ref().is_some_and(|message| message.contains("Invalid directorClass"));
    if expected == "none"
        || has_old_director
        || is_partial
        || system.inputs.iter().any(|input| is_delay_in_mode(system.terms.name(input.var)))
    {
        (0..50).for_each(|_| simulator.step(&[]));
        return Outcome::Runs;
    }
    let mut names: Vec<String> =
        columns.iter().map(|signal| signal.column_name()).chain(["tick".to_owned()]).collect();
    let mut theirs = recording.columns.clone();
    names.sort();
    theirs.sort();

    if names != theirs && !recording.rows.is_empty() {
        return Outcome::Differs(format!("the columns are {names:?}, not {theirs:?}"));
    }
    let replay = Replay { system: &system, recording: &recording, columns };
    match replay.run(&simulator, 0) {
        Ok(()) => Outcome::Matches,
        Err(fault) if fault.starts_with(UNMODELLED) => Outcome::Refused(fault),
        Err(difference) => Outcome::Differs(difference),
    }
}

/// A model whose name starts with `refused_` must be refused, or end in an unmodelled step.
#[test]
fn our_own_models_match_their_recorded_runs() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/recorded");
    let files = std::fs::read_dir(&root).unwrap().map(|entry| entry.unwrap().file_name());
    let models: Vec<String> = files
        .filter_map(|name| name.into_string().ok())
        .filter(|name| name.ends_with(".xml"))
        .collect();
    assert!(!models.is_empty());
    let mut failures = Vec::new();
    for file in models {
        let throws = root.join(&file).with_extension("error.txt").exists();
        assert!(
            throws || root.join(&file).with_extension("trace.csv").exists(),
            "{file} has no run"
        );
        match (
            try_model(&root, &file, if throws { "error" } else { "trace" }),
            file.starts_with("refused_"),
        ) {
            (Outcome::Matches, false) | (Outcome::Refused(_), true) => {}
            (outcome, _) => failures.push(format!("{file}: {outcome:?}")),
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[needs(shared)]
#[test]
fn every_model_matches_its_run_or_is_refused() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/moml");
    let index = std::fs::read_to_string(root.join("index.tsv")).expect("../shared/moml is there");
    let (mut failures, mut counts) = (Vec::new(), BTreeMap::<String, (usize, usize)>::new());
    for line in index.lines().skip(1) {
        let [file, director, expected, ..] = line.split('\t').collect::<Vec<_>>()[..] else {
            continue;
        };
        let outcome = try_model(&root, file, expected);
        let is_required =
            file.starts_with("actors/") || file.contains("lee-report") && expected != "error";
        match &outcome {
            Outcome::Differs(_) => failures.push(format!("{file}: {outcome:?}")),
            Outcome::Refused(_) if is_required => failures.push(format!("{file}: {outcome:?}")),
            Outcome::Matches => {}
            _ => println!("{file}: {outcome:?}"),
        }
        let group = match director {
            _ if file.starts_with("actors/") => "probe",
            _ if file.contains("CausalityInterface") => continue,
            "SR" => "SR",
            _ => "SDF and DE",
        };
        let (matched, total) = counts.entry(format!("{group} {expected}")).or_default();
        (*matched, *total) = (*matched + usize::from(outcome == Outcome::Matches), *total + 1);
    }
    println!("{counts:?}");
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    for (group, percent) in [("probe trace", 100), ("SR trace", 90), ("SDF and DE trace", 75)] {
        let (matched, total) = counts[group];
        assert!(100 * matched >= percent * total, "{group}: {matched} of {total}");
    }
}
