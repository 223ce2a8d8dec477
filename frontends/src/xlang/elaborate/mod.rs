//! Flattens the top class into a [`Model`], checking names, types and connections on the way.
//!
//! Statements are run once on symbols: branches are merged, and loops and calls are unrolled.

mod calls;
mod classes;
mod collections;
mod connections;
mod cuts;
mod declarations;
mod equations;
mod expressions;
mod infinite;
mod instances;
mod machines;
mod operators;
mod statements;
mod strings;

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use deferent_core::limits::MAX_NESTING;
use deferent_core::{EnumId, Term};
use rustc_hash::FxHashMap;

use super::data::Data;
use super::library::Library;
use super::limits::{MAX_TERMS, MAX_WORK};
use super::model::{Effect, Fault, Model};
use super::numbers::Builder;
use super::problems::{Outcome, Reported, Span};
use super::settings::Settings;
use super::syntax::Class;
use classes::Flat;

/// Expressions, blocks and calls inside one another, across all functions.
const MAX_DEPTH: usize = 10 * MAX_NESTING;

/// What the type of a variable depends on, but only its uses show.
#[derive(Clone, Default, PartialEq)]
struct Learned {
    /// The paths of the reals that are assigned `infinite`.
    infinite: BTreeSet<String>,
    strings: strings::Holdings,
}

/// Elaborates until a pass learns nothing new. For most models that is the first.
pub(super) fn flatten<'a>(
    top: &'a Class,
    library: &mut Library<'a>,
    settings: &Settings,
) -> Outcome<(Model, Builder)> {
    let (mut learned, mut work) = (Learned::default(), 0);
    loop {
        let pass = elaborate(top, library, settings, learned.clone(), work)?;
        if pass.learned == learned {
            return Ok((pass.model, pass.terms));
        }
        (learned, work) = (pass.learned, pass.work);
    }
}

fn elaborate<'a, 'b>(
    top: &'a Class,
    library: &'b mut Library<'a>,
    settings: &'b Settings,
    learned: Learned,
    work: usize,
) -> Outcome<Elaborator<'a, 'b>> {
    let mut terms = Builder::new(&top.name.text, settings.numbers);
    let real = terms.real_sort;
    let model = Model {
        time: terms.var("time", real),
        parts: Vec::new(),
        cells: BTreeMap::new(),
        variables: Vec::new(),
        frozen: Vec::new(),
        randoms: Vec::new(),
        rates: FxHashMap::default(),
        equations: Vec::new(),
        initial_equations: Vec::new(),
        wires: Vec::new(),
    };
    let mut elaborator = Elaborator {
        strings: terms.declare_enum([""]),
        library,
        settings,
        terms,
        model,
        frame: Frame::default(),
        context: Context::Declaration,
        part: 0,
        path: Term::TRUE,
        effect: Effect::default(),
        states: FxHashMap::default(),
        flattened: FxHashMap::default(),
        open_classes: Vec::new(),
        settable: Vec::new(),
        passed_by: Vec::new(),
        joints: Vec::new(),
        lower_ends: FxHashMap::default(),
        learned,
        reads_strings: false,
        work,
        depth: 0,
    };
    elaborator.top_instance(top)?;
    elaborator.library.problems.check()?;
    if elaborator.reads_strings {
        elaborator.learn_strings();
    }
    Ok(elaborator)
}

/// Where an expression stands, which decides what it may use.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    Declaration,
    Equation,
    Condition,
    Entry,
    Handler,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Access {
    Writable,
    /// What it is instead, for the message.
    ReadOnly(&'static str),
    /// Its declaration had an error, so its uses add none.
    Broken,
}

#[derive(Clone)]
struct Binding {
    /// Its cells, whatever has been assigned since.
    declared: Data,
    access: Access,
}

/// The names in scope.
#[derive(Clone, Default)]
struct Frame<'a> {
    /// The class's own name, by which a couple may reach its ports.
    class: &'a str,
    bindings: FxHashMap<&'a str, Binding>,
    assigned: Assigned<'a>,
    is_function: bool,
}

type Assigned<'a> = BTreeMap<&'a str, Data>;

impl<'a> Frame<'a> {
    fn bind(&mut self, name: &'a str, declared: Data, access: Access) -> Option<Binding> {
        self.bindings.insert(name, Binding { declared, access })
    }

    fn current(&self, name: &str) -> Option<&Data> {
        self.assigned.get(name).or_else(|| Some(&self.bindings.get(name)?.declared))
    }
}

struct Elaborator<'a, 'b> {
    library: &'b mut Library<'a>,
    settings: &'b Settings,
    terms: Builder,
    model: Model,
    strings: EnumId,
    frame: Frame<'a>,
    context: Context,
    part: usize,
    /// The condition under which the current statement runs.
    path: Term,
    /// What the statements so far have done, apart from assignments.
    effect: Effect,
    /// The positions of the current part's states.
    states: FxHashMap<&'a str, usize>,
    flattened: FxHashMap<Span, Outcome<Rc<Flat<'a>>>>,
    /// Classes being instantiated or called, to catch one that contains itself.
    open_classes: Vec<Span>,
    /// Every path that `--set` could name.
    settable: Vec<String>,
    /// The paths of the parts that `--component` has left out.
    passed_by: Vec<String>,
    joints: Vec<connections::Joint>,
    /// The lower end of each random number.
    lower_ends: FxHashMap<Term, Term>,
    learned: Learned,
    /// Whether an operator took apart or joined a string that is no constant.
    reads_strings: bool,
    work: usize,
    depth: usize,
}

impl<'a> Elaborator<'a, '_> {
    fn error<T>(&mut self, span: Span, message: impl Into<String>) -> Outcome<T> {
        Err(self.library.problems.error(span, message))
    }

    /// Records a run-time fault that happens if the current statement runs while `condition` holds.
    fn fault(&mut self, condition: Term, span: Span, what: impl Into<String>) {
        self.add_fault(Fault::new(what, span, condition));
    }

    fn add_fault(&mut self, fault: Fault) {
        let when = self.terms.and(self.path, fault.when);
        if when != Term::FALSE {
            self.effect.faults.push(Fault { when, ..fault });
        }
    }

    fn spend(&mut self, amount: usize, span: Span) -> Outcome<()> {
        if self.work > MAX_WORK || self.library.problems.is_full() {
            return Err(Reported);
        }
        self.work += amount;
        if self.work > MAX_WORK || self.terms.len() > MAX_TERMS {
            self.work = MAX_WORK + 1;
            return self.error(
                span,
                format!(
                    "with its loops and calls unrolled, the model passes the limit of \
                 {MAX_WORK} operations or {MAX_TERMS} terms here"
                ),
            );
        }
        Ok(())
    }

    fn nested<T>(&mut self, span: Span, run: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.spend(1, span)?;
        if self.depth >= MAX_DEPTH {
            return self.error(
                span,
                format!(
                    "with its calls unrolled, this is nested more than {MAX_DEPTH} levels deep"
                ),
            );
        }
        self.depth += 1;
        let result = run(self);
        self.depth -= 1;
        result
    }

    /// Runs `run` as code that is reached only if `condition` holds.
    fn provided<T>(&mut self, condition: Term, run: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.path;
        self.path = self.terms.and(outer, condition);
        let result = run(self);
        self.path = outer;
        result
    }

    /// Runs `run` with only the names of `class` in scope.
    fn inside<T>(
        &mut self,
        class: &'a Class,
        used_at: Span,
        run: impl FnOnce(&mut Self, &Flat<'a>) -> Outcome<T>,
    ) -> Outcome<T> {
        let name = class.name.text.as_str();
        if self.open_classes.contains(&class.name.span) {
            return self.error(
                used_at,
                format!("`{name}` is used inside itself, and recursion is not supported"),
            );
        }
        if self.open_classes.len() >= MAX_NESTING {
            return self
                .error(used_at, format!("classes are nested more than {MAX_NESTING} levels deep"));
        }
        let flat = self.flat(class, 0)?;
        self.spend(1 + flat.members.len(), used_at)?;
        self.open_classes.push(class.name.span);
        let outer = std::mem::replace(&mut self.frame, Frame { class: name, ..Frame::default() });
        let result = run(self, &flat);
        self.frame = outer;
        self.open_classes.pop();
        result
    }
}

/// Runs `run` on every item, so that each gets its own errors, and fails if any did.
fn each<T>(
    items: impl IntoIterator<Item = T>,
    mut run: impl FnMut(T) -> Outcome<()>,
) -> Outcome<()> {
    let mut outcome = Ok(());
    for item in items {
        outcome = run(item).and(outcome);
    }
    outcome
}
