//! What AIGER and BTOR2 witnesses have in common.

use std::fmt;

use deferent_core::{Diagnostic, Op, Simulator, Source, System, Term, Trace, Value, eval};

/// A counterexample in a competition format.
#[derive(Clone, Debug)]
pub struct Witness {
    /// What the run is said to refute.
    pub claims: Vec<Claim>,
    pub trace: Trace,
}

/// A property by its position in a circuit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Claim {
    Bad(usize),
    Justice(usize),
}

impl fmt::Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Claim::Bad(position) => write!(f, "b{position}"),
            Claim::Justice(position) => write!(f, "j{position}"),
        }
    }
}

/// The lines of a witness file that say something, with their offsets.
pub(crate) struct WitnessLines<'a> {
    source: &'a Source,
    latest: usize,
    next: usize,
}

impl<'a> WitnessLines<'a> {
    pub fn new(source: &'a Source) -> WitnessLines<'a> {
        WitnessLines { source, latest: 0, next: 0 }
    }

    /// The next line that is not skipped, trimmed.
    pub fn next_unless(&mut self, is_skipped: impl Fn(&str) -> bool) -> Option<&'a str> {
        loop {
            let rest = self.source.text().get(self.next..).filter(|rest| !rest.is_empty())?;
            let line = rest.split('\n').next().unwrap_or_default();
            (self.latest, self.next) = (self.next, self.next + line.len() + 1);
            if !is_skipped(line.trim()) {
                return Some(line.trim());
            }
        }
    }

    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        self.source.error(self.latest, message)
    }

    pub fn cut_short(&self) -> Diagnostic {
        self.error("the witness ends without its `.`")
    }

    /// Reads a line such as `b0 j1`; the blanks are optional.
    pub fn claims(&self, line: &str, system: &System) -> Result<Vec<Claim>, Diagnostic> {
        let spaced = line.replace('b', " b").replace('j', " j");
        let claim = |word: &str| {
            let (letter, digits) = word.split_at_checked(1)?;
            match (letter, digits.parse().ok()?) {
                ("b", position) if position < system.properties.len() => Some(Claim::Bad(position)),
                ("j", position) if position < system.justice.len() => {
                    Some(Claim::Justice(position))
                }
                _ => None,
            }
        };
        let unknown = |word| self.error(format!("the model has no property `{word}`"));
        spaced.split_whitespace().map(|word| claim(word).ok_or_else(|| unknown(word))).collect()
    }

    /// A witness may state values that the model decides. They must be the model's.
    pub fn confirm(&self, system: &System, trace: &Trace) -> Result<(), Diagnostic> {
        let mut simulator = Simulator::new(system, []);
        for (step, given) in trace.steps.iter().enumerate() {
            simulator.step(given);
            let differs = |(var, value): &&(Term, Value)| {
                !eval::apply(Op::Eq, &[simulator.value(*var), value]).is_true()
            };
            if let Some((var, _)) = given.iter().find(differs) {
                let name = system.terms.name(*var);
                return Err(self.error(format!("`{name}` cannot have its value in step {step}")));
            }
        }
        Ok(())
    }
}
