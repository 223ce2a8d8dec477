//! What the AIGER and BTOR2 frontends share: how a circuit's parts are named and shown.

use std::path::Path;

use deferent_core::{
    Datum, Diagnostic, LoadOptions, Place, Signal, SignalKind, Sort, Source, Style, System, Term,
};
use rustc_hash::FxHashSet;

/// An empty system named after its file.
pub(crate) fn system_for(path: &Path) -> System {
    System::new(Source::unpacked_name(path).file_stem().unwrap_or_default().to_string_lossy())
}

pub(crate) fn refuse_overrides(path: &Path, options: &LoadOptions) -> Result<(), Diagnostic> {
    let Some((name, _)) = options.overrides.first() else { return Ok(()) };
    let message = format!("cannot set `{name}`: a circuit has no parameters");
    Err(Diagnostic::at(Place::whole_file(path), message))
}

/// Finishes a system, whose only possible fault is a cycle of initial values. `init_lines` has
/// the line on which each state gets its own.
pub(crate) fn finish(
    mut system: System,
    path: &Path,
    init_lines: impl Iterator<Item = u32>,
) -> Result<System, Diagnostic> {
    let Err(Diagnostic { message, .. }) = system.finish() else { return Ok(system) };
    let is_meant = |var| message.contains(&format!("`{}`", system.terms.name(var)));
    let culprit = system.states.iter().zip(init_lines).find(|(state, _)| is_meant(state.var));
    let line = culprit.map_or(0, |(_, line)| line);
    Err(Diagnostic::at(Place { line, ..Place::whole_file(path) }, message))
}

/// A place as Yosys writes it: `counter.sv:12.5-12.40`. Of several with `|` between, the last.
pub(crate) fn verilog_place(text: &str) -> Option<Place> {
    let (file, span) = text.rsplit('|').next()?.trim().rsplit_once(':')?;
    let (line, column) = span.split_once('-')?.0.split_once('.')?;
    Some(Place {
        line: line.parse().ok()?,
        column: column.parse().ok()?,
        ..Place::whole_file(Path::new(file))
    })
}

/// Shows an input or a state under its variable's name.
pub(crate) fn show_variable(system: &mut System, var: Term, kind: SignalKind) {
    let signal = signal(system.terms.name(var).to_owned(), kind, var, true);
    system.add_signal(signal);
}

/// Shows outputs and wires. One that only repeats a variable's name and value is left out.
pub(crate) fn show_wires(system: &mut System, wires: impl IntoIterator<Item = Wire>) {
    let mut names = Names::default();
    for Wire { name, term, is_output } in wires {
        let name = match system.terms.find_var(&name) {
            Some(var) if var == term => continue,
            Some(_) => format!("{name}#wire"),
            None => name,
        };
        system.add_signal(signal(names.unique(name), SignalKind::Output, term, is_output));
    }
}

/// A named term that is no variable.
pub(crate) struct Wire {
    pub name: String,
    pub term: Term,
    pub is_output: bool,
}

fn signal(name: String, kind: SignalKind, term: Term, is_column: bool) -> Signal {
    let mut signal = Signal::new(name, kind, Term::TRUE, Datum::Scalar(term, Style::Unsigned));
    signal.is_column = is_column;
    signal
}

/// Keeps names apart: files may give one symbol to several things.
#[derive(Default)]
pub(crate) struct Names(FxHashSet<String>);

impl Names {
    pub fn unique(&mut self, mut name: String) -> String {
        while !self.0.insert(name.clone()) {
            name = format!("{name}#{}", self.0.len() + 1);
        }
        name
    }
}

/// The same runs without initial conditions and guards, which neither format has. Each kind
/// becomes a constraint over one more state, after the system's own.
pub(crate) fn with_constraints_only(mut system: System) -> System {
    let initial = system.terms.all(std::mem::take(&mut system.initial));
    if initial != Term::TRUE {
        let is_first = system.terms.var("@first", Sort::Bool);
        system.add_state(is_first, Some(Term::TRUE), Term::FALSE);
        let constraint = system.terms.implies(is_first, initial);
        system.add_constraint("@initial", constraint);
    }
    let guards = system.terms.all(std::mem::take(&mut system.guards));
    if guards != Term::TRUE {
        let is_reached = system.terms.var("@reached", Sort::Bool);
        system.add_state(is_reached, Some(Term::TRUE), guards);
        system.add_constraint("@guards", is_reached);
    }
    system
}

/// The inputs, then the states.
pub(crate) fn leaves(system: &System) -> impl Iterator<Item = Term> {
    system.inputs.iter().map(|input| input.var).chain(system.states.iter().map(|state| state.var))
}
