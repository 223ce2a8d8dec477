//! Steps of a system in a Z3 solver with its default settings.
//!
//! A costly operator starts as an unknown function, since most proofs only need equal arguments to
//! give equal results. It gets its definition, or one more axiom, when a model has it wrong. Either
//! is true of the operator, so where Z3 finds no model there is none.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use deferent_core::axioms::{Axioms, is_inexact};
use deferent_core::{Op, Rational, Sort, System, Term, Terms, Value};
use rustc_hash::FxHashMap;
use z3::ast::{Bool, Dynamic};
use z3::{FuncDecl, Model, Params, SatResult, Solver};

use super::encode::{self, boolean};
use crate::error::CertificateError;
use crate::induction::Steps;

/// Models that axioms may rule out in one query. There can be no end to them.
const MAX_ROUNDS: usize = 1000;
/// Products and quotients of narrower words are cheap.
const WIDE_WORD: u32 = 16;

type Translations = FxHashMap<Term, Dynamic>;

/// An application that the solver does not know exactly.
struct Postponed {
    op: Op,
    sort: Sort,
    /// The first argument, the last argument and the result.
    parts: [Dynamic; 3],
}

pub struct SmtSteps<'a> {
    system: &'a System,
    is_stopped: &'a AtomicBool,
    solver: Solver,
    model: Option<Model>,
    steps: Vec<Translations>,
    postponed: Vec<Postponed>,
}

impl<'a> SmtSteps<'a> {
    pub fn new(system: &'a System, effort: u32, is_stopped: &'a AtomicBool) -> SmtSteps<'a> {
        let solver = Solver::new();
        let mut settings = Params::new();
        // Z3 would otherwise take over the host's handler for Ctrl-C.
        settings.set_bool("ctrl_c", false);
        settings.set_u32("rlimit", effort);
        solver.set_params(&settings);
        let steps = vec![Translations::default()];
        SmtSteps { system, is_stopped, solver, model: None, steps, postponed: Vec::new() }
    }

    fn formula(&mut self, term: Term, step: usize) -> Dynamic {
        while self.steps.len() <= step {
            self.add_step();
        }
        let mut known = std::mem::take(&mut self.steps[step]);
        let formula = self.translate(&self.system.terms, term, &mut known);
        self.steps[step] = known;
        formula
    }

    fn add_step(&mut self) {
        let (system, step) = (self.system, self.steps.len());
        self.steps.push(Translations::default());
        for state in &system.states {
            let next = self.formula(state.next, step - 1);
            if system.terms.args(state.next).is_empty() {
                self.steps[step].insert(state.var, next);
            } else {
                let var = self.formula(state.var, step);
                self.solver.assert(var.eq(next));
            }
        }
    }

    fn translate(&mut self, terms: &Terms, root: Term, known: &mut Translations) -> Dynamic {
        for term in terms.subterms_until([root], |term| known.contains_key(&term)) {
            let (op, sort) = (terms.op(term), terms.sort(term));
            let arguments: Vec<Dynamic> =
                terms.args(term).iter().map(|a| known[a].clone()).collect();
            let formula = if let Some(value) = terms.value(term) {
                encode::constant(terms, value)
            } else if terms.is_var(term) {
                let var = Dynamic::fresh_const("v", &encode::sort(terms, sort));
                encode::within_sort(terms, sort, var)
            } else if is_costly(terms, term) {
                self.postpone(op, sort, &arguments)
            } else {
                encode::operator(terms, op, terms.sort(terms.args(term)[0]), &arguments)
            };
            known.insert(term, formula);
        }
        known[&root].clone()
    }

    fn postpone(&mut self, op: Op, sort: Sort, arguments: &[Dynamic]) -> Dynamic {
        let z3_sort = encode::sort(&self.system.terms, sort);
        // Declarations with the same name and sorts are one function.
        let function = FuncDecl::new(format!("unknown {op:?}"), &[&z3_sort, &z3_sort], &z3_sort);
        let (x, y) = (&arguments[0], &arguments[arguments.len() - 1]);
        let result = function.apply(&[x, y]);
        let parts = [x.clone(), y.clone(), result.clone()];
        let mut axioms = Axioms::new(op, sort);
        let basic = axioms.basic();
        let basic = self.instance(&axioms, basic, &parts);
        self.solver.assert(basic);
        self.postponed.push(Postponed { op, sort, parts });
        result
    }

    fn instance(&mut self, axioms: &Axioms, axiom: Term, parts: &[Dynamic; 3]) -> Bool {
        let mut known =
            [axioms.x, axioms.y, axioms.result].into_iter().zip(parts.clone()).collect();
        boolean(&self.translate(&axioms.terms, axiom, &mut known))
    }

    /// Tells the solver what `model` has wrong, and gives whether there was anything.
    fn correct(&mut self, model: &Model) -> bool {
        let mut corrections = Vec::new();
        for application in std::mem::take(&mut self.postponed) {
            let Postponed { op, sort, ref parts } = application;
            if is_inexact(op, sort) {
                let mut axioms = Axioms::new(op, sort);
                if let [Some(x), Some(y), Some(result)] = parts.each_ref().map(|p| number(model, p))
                    && let Some(axiom) = axioms.against(&[x, y, result])
                {
                    corrections.push(self.instance(&axioms, axiom, parts));
                }
            } else {
                let exact = encode::operator(&self.system.terms, op, sort, &parts[..2]);
                let definition = parts[2].eq(exact);
                if !holds(model, &definition) {
                    corrections.push(definition);
                    continue;
                }
            }
            self.postponed.push(application);
        }
        corrections.iter().for_each(|correction| self.solver.assert(correction));
        !corrections.is_empty()
    }
}

impl Steps for SmtSteps<'_> {
    type Formula = Bool;

    fn at(&mut self, term: Term, step: usize) -> Bool {
        // Z3 takes quadratic time to flatten a long chain of conjunctions itself.
        let conjuncts = self.system.terms.flatten(Op::And, term).into_iter();
        Bool::and(&conjuncts.map(|part| boolean(&self.formula(part, step))).collect::<Vec<_>>())
    }

    fn differs(&mut self, var: Term, steps: [usize; 2]) -> Bool {
        let [first, second] = steps.map(|step| self.formula(var, step));
        !first.eq(second)
    }

    fn start(&mut self, var: Term, init: Term) {
        let [var, init] = [var, init].map(|term| self.formula(term, 0));
        self.solver.assert(var.eq(init));
    }

    fn require_any(&mut self, options: &[Bool]) {
        self.solver.assert(Bool::or(options));
    }

    fn can_hold(&mut self, assumptions: &[Bool]) -> Result<bool, CertificateError> {
        let undecided =
            |why: &str| CertificateError::Undecided(format!("Z3 could not decide it ({why})"));
        let switch = Bool::fresh_const("query");
        self.solver.assert(switch.implies(Bool::and(assumptions)));
        for _ in 0..MAX_ROUNDS {
            let answer = self.solver.check_assumptions(std::slice::from_ref(&switch));
            // A context that was interrupted can answer wrongly.
            if self.is_stopped.load(SeqCst) {
                return Err(CertificateError::stopped());
            }
            let model = match answer {
                SatResult::Unsat => return Ok(false),
                SatResult::Sat => self.solver.get_model().ok_or_else(|| undecided("no model"))?,
                SatResult::Unknown => {
                    return Err(undecided(&self.solver.get_reason_unknown().unwrap_or_default()));
                }
            };
            if !self.correct(&model) {
                self.model = Some(model);
                return Ok(true);
            }
        }
        Err(undecided("it rests on a function that has no exact value"))
    }

    fn repeats(&mut self, var: Term, steps: [usize; 2]) -> bool {
        let is_same = !self.differs(var, steps);
        self.model.as_ref().is_some_and(|model| holds(model, &is_same))
    }
}

/// Whether the operator is inexact, rounds, or is far from linear.
fn is_costly(terms: &Terms, term: Term) -> bool {
    let is_constant = |position: usize| terms.value(terms.args(term)[position]).is_some();
    match (terms.op(term), terms.sort(term)) {
        (Op::Math(_), _) | (Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Rem, Sort::Float64) => true,
        (_, Sort::BitVec(..WIDE_WORD)) => false,
        (Op::Mul, _) => !is_constant(0) && !is_constant(1),
        (Op::Div | Op::DivEuclid | Op::UnsignedDiv, _) => !is_constant(1),
        (Op::Rem | Op::ModEuclid | Op::UnsignedRem, _) => !is_constant(1),
        _ => false,
    }
}

fn holds(model: &Model, formula: &Bool) -> bool {
    model.eval(formula, true).and_then(|value| value.as_bool()) == Some(true)
}

/// The value of a double, or nearly that of a real. It only picks the next axiom.
fn number(model: &Model, formula: &Dynamic) -> Option<Value> {
    let Some(double) = formula.as_float() else {
        let decimal: f64 = model.eval(&formula.as_real()?, true)?.approx(30).parse().ok()?;
        return Rational::try_from(decimal).ok().map(Value::real);
    };
    if holds(model, &double.is_nan()) {
        return Some(Value::float(f64::NAN));
    }
    let bits = model.eval(&double.to_ieee_bv(), true)?.as_u64()?;
    Some(Value::float(f64::from_bits(bits)))
}
