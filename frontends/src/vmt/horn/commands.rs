//! Runs a script's commands, to find which clauses are in force at each `check-sat` or `query`.

use deferent_core::{Diagnostic, Place, Sort, Term};
use rustc_hash::FxHashSet;

use super::clauses::{self, Clause};
use super::unfold::{NotLinear, make_linear};
use crate::vmt::reader::Reader;
use crate::vmt::syntax::{Node, Script};

/// `check-sat` and `query` commands in one script.
const MAX_CHECKS: usize = 1000;
/// The end of the range of checks of a clause that is still in force.
const OPEN: usize = usize::MAX;

/// What a script asks.
pub struct Asked<'s> {
    pub reader: Reader<'s>,
    /// They are linear.
    pub clauses: Vec<Clause>,
    /// The predicates that were unfolded to make them so.
    pub unfolded: FxHashSet<usize>,
    /// Where each question is asked. A script without any is read as if it ended with one.
    pub checks: Vec<Option<Place>>,
}

/// The state of things at a `push`, which may open many levels at once.
struct Scope {
    levels: u32,
    clauses: usize,
    declarations: usize,
}

struct Interpreter<'s> {
    asked: Asked<'s>,
    /// Where each clause was written.
    origins: Vec<&'s Node<'s>>,
    scopes: Vec<Scope>,
    /// The positions of the clauses in force, oldest first.
    in_force: Vec<usize>,
    keeps_declarations: bool,
    has_rules: bool,
    /// The first assertion since the latest check.
    unasked: Option<&'s Node<'s>>,
}

pub fn run<'s>(script: &'s Script<'s>) -> Result<Asked<'s>, Diagnostic> {
    let mut reader = Reader::new(script);
    reader.reads_quantifiers = true;
    let mut names = script.commands.iter().filter_map(|command| Some(script.call(command)?.0));
    let mut interpreter = Interpreter {
        asked: Asked {
            reader,
            clauses: Vec::new(),
            checks: Vec::new(),
            unfolded: FxHashSet::default(),
        },
        origins: Vec::new(),
        scopes: Vec::new(),
        in_force: Vec::new(),
        keeps_declarations: false,
        has_rules: names.any(|name| matches!(name, "rule" | "query")),
        unasked: None,
    };
    script.commands.iter().try_for_each(|command| interpreter.command(command))?;
    interpreter.finish()
}

impl<'s> Interpreter<'s> {
    fn command(&mut self, command: &'s Node<'s>) -> Result<(), Diagnostic> {
        let reader = &mut self.asked.reader;
        let script = reader.script;
        let levels = |rest: &[Node<'s>]| rest.first().map_or(Ok(1), |count| script.index(count));
        match script.call(command) {
            Some(("declare-fun", [name, _, result]) | ("declare-const", [name, result]))
                if reader.sort(result)? != Sort::Bool =>
            {
                let message = format!("`{}` is no predicate", script.name(name)?);
                let error = script.error(result, message);
                return Err(error.with_note("Horn clauses declare only Boolean predicates"));
            }
            Some(("declare-fun", [name, sorts, _]) | ("declare-rel", [name, sorts, ..])) => {
                reader.declare_predicate(name, script.members(sorts))?;
            }
            Some(("declare-const", [name, _])) => reader.declare_predicate(name, &[])?,
            Some(("declare-var", [name, sort])) => reader.declare_placeholder(name, sort)?,
            // Z3 takes an assertion there as a background axiom, and `check-sat` ignores rules.
            Some((name @ ("assert" | "check-sat"), _)) if self.has_rules => {
                let message = format!("Deferent does not read `{name}` beside `rule` and `query`");
                return Err(script.error(command, message));
            }
            Some(("assert", [formula]) | ("rule", [formula] | [formula, _])) => {
                let holds = reader.term(formula, Sort::Bool)?;
                let violation = reader.terms().not(holds);
                self.forbid(violation, formula)?;
                self.unasked.get_or_insert(command);
            }
            Some(("query", [goal, ..])) => {
                let reached = match goal.symbol().and_then(|name| reader.any_atom(name)) {
                    Some(atom) => atom,
                    None => reader.term(goal, Sort::Bool)?,
                };
                let rules = self.in_force.len();
                self.forbid(reached, goal)?;
                self.check(command)?;
                self.retract(rules);
            }
            Some(("check-sat", [])) => self.check(command)?,
            Some(("check-sat", [assumption, ..])) => {
                return Err(script.error(assumption, "Deferent does not read assumptions here"));
            }
            Some(("push", rest)) => {
                let (clauses, declarations) = (self.in_force.len(), reader.declarations());
                self.scopes.push(Scope { levels: levels(rest)?, clauses, declarations });
            }
            Some(("pop", rest)) => self.pop(levels(rest)?, command)?,
            Some((name @ ("reset" | "reset-assertions"), [])) => {
                self.keeps_declarations &= name != "reset";
                self.scopes.clear();
                self.return_to(0, 0);
            }
            Some(("set-option", [option, value])) if option.is_keyword(":global-declarations") => {
                self.keeps_declarations = value.symbol() == Some("true");
            }
            _ => reader.common_command(command)?,
        }
        Ok(())
    }

    /// Adds the clauses which say that `violation` never holds.
    fn forbid(&mut self, violation: Term, at: &'s Node<'s>) -> Result<(), Diagnostic> {
        let Asked { reader, clauses, checks, .. } = &mut self.asked;
        let found = clauses::forbidding(reader, violation);
        for clause in found.map_err(|why| reader.script.error(at, why))? {
            self.in_force.push(clauses.len());
            self.origins.push(at);
            clauses.push(Clause { checks: checks.len()..OPEN, ..clause });
        }
        Ok(())
    }

    fn check(&mut self, command: &Node<'s>) -> Result<(), Diagnostic> {
        let script = self.asked.reader.script;
        if self.asked.checks.len() == MAX_CHECKS {
            return Err(
                script.error(command, format!("this is past the limit of {MAX_CHECKS} checks"))
            );
        }
        self.asked.checks.push(Some(script.source().place(command.offset)));
        self.unasked = None;
        Ok(())
    }

    /// Takes back all but the oldest `kept` clauses in force.
    fn retract(&mut self, kept: usize) {
        for position in self.in_force.drain(kept..) {
            self.asked.clauses[position].checks.end = self.asked.checks.len();
        }
    }

    fn return_to(&mut self, clauses: usize, declarations: usize) {
        self.retract(clauses);
        if !self.keeps_declarations {
            self.asked.reader.forget_since(declarations);
        }
    }

    fn pop(&mut self, mut levels: u32, command: &Node<'s>) -> Result<(), Diagnostic> {
        while levels > 0 {
            let Some(mut scope) = self.scopes.pop() else {
                return Err(self.asked.reader.script.error(command, "this `pop` has no `push`"));
            };
            self.return_to(scope.clauses, scope.declarations);
            let closed = levels.min(scope.levels);
            (levels, scope.levels) = (levels - closed, scope.levels - closed);
            if scope.levels > 0 {
                self.scopes.push(scope);
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Asked<'s>, Diagnostic> {
        let script = self.asked.reader.script;
        match (self.asked.checks.is_empty(), self.unasked) {
            (true, _) if self.has_rules => {
                let place = Place::whole_file(script.source().path());
                return Err(Diagnostic::at(place, "these rules have no `query`"));
            }
            (true, _) => self.asked.checks.push(None),
            (false, Some(late)) => {
                let warning =
                    script.error(late, "no check follows this clause, so it does not count");
                self.asked.reader.theory.system.warnings.push(warning);
            }
            (false, None) => {}
        }
        self.retract(0);
        let Asked { reader, clauses, unfolded, .. } = &mut self.asked;
        let written = std::mem::take(clauses).into_iter().zip(self.origins);
        let origins: Vec<&Node<'s>>;
        (*clauses, origins) = written.filter(|(clause, _)| !clause.checks.is_empty()).unzip();
        let predicates = reader.predicates.len();
        *unfolded = make_linear(reader.terms(), clauses, predicates)
            .map_err(|NotLinear(position, why)| script.error(origins[position], why))?;
        Ok(self.asked)
    }
}
