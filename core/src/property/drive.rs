//! `drive`: a signal of the model takes its value from an expression of the property language.

use std::sync::Arc;

use super::compile::Compiler;
use super::operand::{self, Operand};
use super::parser::{Expr, Parser};
use crate::{Datum, Diagnostic, Source, System, Term};

/// One parsed `drive SIGNAL = EXPRESSION`.
#[derive(Clone, Debug)]
pub struct Drive {
    /// The path of the signal.
    pub signal: String,
    value: Expr,
    start: usize,
    source: Arc<Source>,
}

impl Drive {
    /// Reads what follows the keyword.
    pub(super) fn read(
        parser: &mut Parser<'_>,
        source: &Arc<Source>,
        start: usize,
    ) -> Result<Drive, Diagnostic> {
        let signal = parser.label("the name of a signal")?;
        parser.expect("=")?;
        let value = parser.expression()?;
        parser.eat(";");
        Ok(Drive { signal, value, start, source: source.clone() })
    }

    /// The paths that its expression names.
    pub fn paths(&self) -> Vec<&str> {
        self.value.paths()
    }

    /// Its expression as it is written, on one line.
    pub fn text(&self) -> String {
        let lines = self.source.text()[self.value.start..self.value.end].lines();
        lines.map(str::trim).collect::<Vec<_>>().join(" ")
    }

    /// An error at this statement.
    pub fn error(&self, why: &str) -> Diagnostic {
        self.source.error(self.start, format!("cannot drive `{}`: {why}", self.signal))
    }

    /// Replaces the inputs of the signal, which must be free, by the expression.
    pub fn apply(&self, system: &mut System) -> Result<(), Diagnostic> {
        let mut compiler = Compiler::new(system);
        compiler.source = self.source.clone();
        let id = compiler.index.signal(&self.signal);
        let id = id.ok_or_else(|| compiler.unknown_name(&self.signal, self.start))?;
        let (target, value) = (compiler.read_signal(id), compiler.value(&self.value)?);
        let replacements = self.replacements(system, &target, &value)?;
        let read = system.terms.vars_of(replacements.iter().map(|(_, term)| *term));
        if replacements.iter().any(|(input, _)| read.contains(input)) {
            let error = self.error("its expression depends on it within one tick");
            return Err(error.with_note("`prev(..., false)` breaks the loop"));
        }
        system.inputs.retain(|input| replacements.iter().all(|(var, _)| *var != input.var));
        system.substitute(replacements);
        Ok(())
    }

    /// Each input of the signal, and the term that takes its place.
    fn replacements(
        &self,
        system: &mut System,
        target: &Operand,
        value: &Operand,
    ) -> Result<Vec<(Term, Term)>, Diagnostic> {
        let is_input = |term: Term| system.inputs.iter().any(|input| input.var == term);
        let Datum::Scalar(input, _) = target.datum else {
            return Err(self.error("it is not a single value in each tick"));
        };
        let may_be_absent = target.present != Term::TRUE;
        if system.timeline.is_some()
            || !is_input(input)
            || may_be_absent && !is_input(target.present)
        {
            return Err(self.error("it does not get a value in every tick of the model"));
        }
        let terms = &mut system.terms;
        let converted = operand::choose(terms, Term::TRUE, value, target).and_then(|x| x.scalar());
        let converted = converted.map_err(|why| self.error(&why))?.term;
        let (wanted, given) = (terms.sort(input), terms.sort(converted));
        if wanted != given {
            return Err(
                self.error(&format!("its type is {wanted}, but the expression's is {given}"))
            );
        }
        if !may_be_absent && value.present != Term::TRUE {
            let error = self.error("it is never absent, but the expression can be");
            return Err(error.with_note("`prev(x, first)` has a value in tick 0"));
        }
        let presence = may_be_absent.then_some((target.present, value.present));
        Ok(presence.into_iter().chain([(input, converted)]).collect())
    }
}
