//! The choices that a copy leaves open. Only the order in which actors fire may be among them,
//! since Ptolemy II has its own, and no model can ask for another.

use deferent_core::{Diagnostic, Draw, System, Term, Value};

use crate::moml::model::Domain;

/// Each input that stands for an order, with its name and the value that Ptolemy II gives it.
pub(super) struct Orders(Vec<(Term, String, bool)>);

impl Orders {
    /// Fails if `copy` has any other choice, but for those whose names start as in `settled`.
    pub fn of(copy: &System, settled: &[String]) -> Result<Orders, Diagnostic> {
        let mut orders = Vec::new();
        for input in &copy.inputs {
            let name = copy.terms.name(input.var);
            // What is not modelled lies outside the property's cone, and runs as it is.
            let is_unmodelled =
                copy.abstractions.iter().any(|found| found.inputs.contains(&input.var));
            match input.draw {
                _ if is_unmodelled || settled.iter().any(|start| name.starts_with(start)) => {}
                Draw::Bernoulli { probability } if probability == 0.0 || probability == 1.0 => {
                    orders.push((input.var, format!("`{name}`"), probability == 1.0));
                }
                _ => {
                    let message =
                        format!("`{name}` cannot be replayed: no source can make this choice");
                    return Err(Diagnostic::new(message));
                }
            }
        }
        Ok(Orders(orders))
    }

    /// The inputs of each tick in Ptolemy II.
    pub fn choices(&self) -> Vec<(Term, Value)> {
        self.0.iter().map(|(var, _, value)| (*var, Value::Bool(*value))).collect()
    }

    /// The error for a copy that does not repeat the run.
    pub fn refusal(&self, difference: String) -> Diagnostic {
        let error = Diagnostic::new(format!("this run cannot be replayed: {difference}"));
        let literal = |(_, name, value): &(Term, String, bool)| {
            format!("{}{name}", if *value { "" } else { "!" })
        };
        match self.0.iter().map(literal).collect::<Vec<_>>().join(" && ") {
            own if own.is_empty() => error,
            own => error.with_note(format!(
                "it may need another order of firing than Ptolemy's; that one is {own}"
            )),
        }
    }

    /// Under DE, Ptolemy's order is only estimated.
    pub fn caveat(&self, domain: Domain) -> Option<String> {
        let names: Vec<&str> = self.0.iter().map(|(_, name, _)| name.as_str()).collect();
        (domain == Domain::De && !names.is_empty()).then(|| {
            format!(
                "the replay may differ if Ptolemy II breaks a tie otherwise: {}",
                names.join(", ")
            )
        })
    }
}
