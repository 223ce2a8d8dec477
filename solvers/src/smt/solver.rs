//! An incremental SMT solver for our terms, each read in some step of a run.

use std::rc::Rc;

use deferent_core::axioms::is_inexact;
use deferent_core::{Op, Sort, Term, Terms, Value};
use rustc_hash::FxHashMap;

use super::context::{Halt, SmtContext, SmtResult, Tuning};
use super::encode;
use super::refine::{self, Facts};
use super::z3::{Ast, Kernel, RawFunction, TermPool, Z3Setting};

/// Conflicts after which a check pauses so that other lanes get their turn. It then doubles.
const CONFLICTS_PER_TURN: u32 = 1000;
/// A rough price list for checks, in the units of `Link::count_work`.
const WORK_PER_CHECK: u64 = 8;
const TERMS_PER_WORK: u64 = 20;
const WORK_PER_CONFLICT: u64 = 5;
/// Refinements of inexact functions in one check, after which a model is taken as it is.
const INEXACT_ROUNDS: u32 = 200;

/// For small incremental queries the older simplex is faster, and tracking relevance or
/// propagating equalities costs more than it saves.
const LINEAR_SETTINGS: [Z3Setting; 3] = [
    Z3Setting::Number(c"arith.solver", 2),
    Z3Setting::Number(c"relevancy", 0),
    Z3Setting::Flag(c"arith.propagate_eqs", false),
];

/// How a solver will be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Profile {
    /// Many checks over linear arithmetic.
    Linear,
    /// Many checks over any theory.
    General,
}

impl Profile {
    /// The incremental profile that suits these terms.
    pub fn of(terms: &Terms, roots: impl IntoIterator<Item = Term>) -> Profile {
        let is_plain = |&term: &Term| {
            matches!(terms.sort(term), Sort::Bool | Sort::Int | Sort::Real | Sort::Enum(_))
                && !refine::is_deferred(terms, term)
        };
        if terms.subterms(roots).iter().all(is_plain) { Profile::Linear } else { Profile::General }
    }
}

/// An application that the solver so far knows only by some [`Facts`].
struct Deferred {
    op: Op,
    sort: Sort,
    /// The two arguments and the result.
    parts: [Ast; 3],
    rounds: u32,
}

pub struct SmtSolver {
    context: Rc<SmtContext>,
    z3: Rc<TermPool>,
    /// Only `None` while it is dropped.
    kernel: Option<Kernel>,
    /// What each term is in each step.
    steps: Vec<FxHashMap<Term, Ast>>,
    proxies: FxHashMap<Ast, Ast>,
    functions: FxHashMap<(Op, Sort), RawFunction>,
    deferred: Vec<Deferred>,
    retired: Vec<Ast>,
    /// For each open scope, the definitions made in it, which must outlive it.
    scopes: Vec<Vec<Ast>>,
    /// Whether Z3 failed to take an assertion, as when it runs out of memory.
    is_broken: bool,
}

impl Drop for SmtSolver {
    fn drop(&mut self) {
        if let Some(kernel) = self.kernel.take() {
            kernel.release(&self.z3);
        }
    }
}

impl SmtSolver {
    pub fn new(context: &Rc<SmtContext>, profile: Profile) -> SmtSolver {
        let z3 = Rc::new(TermPool::new(&context.z3));
        let kernel = Kernel::new(&z3);
        let mut settings = vec![
            Z3Setting::Flag(c"ctrl_c", false),
            Z3Setting::Number(c"max_conflicts", CONFLICTS_PER_TURN),
        ];
        let Tuning { seed, has_default_arithmetic } = context.tuning;
        if seed != 0 {
            settings.push(Z3Setting::Number(c"random_seed", (seed ^ seed >> 32) as u32));
        }
        if profile == Profile::Linear && !has_default_arithmetic {
            settings.extend(LINEAR_SETTINGS);
        }
        kernel.configure(&z3, &settings);
        SmtSolver {
            context: context.clone(),
            z3,
            kernel: Some(kernel),
            steps: Vec::new(),
            proxies: FxHashMap::default(),
            functions: FxHashMap::default(),
            deferred: Vec::new(),
            retired: Vec::new(),
            scopes: Vec::new(),
            is_broken: false,
        }
    }

    /// How many terms it holds. Each query may leave some behind.
    pub fn size(&self) -> usize {
        self.z3.size()
    }

    fn kernel(&mut self) -> (&TermPool, &mut Kernel) {
        (&self.z3, self.kernel.as_mut().expect("the solver is not being dropped"))
    }

    /// `term` as it is in `step`. Each variable is a new constant in each step, unless
    /// [bound](SmtSolver::bind).
    pub fn encode(&mut self, terms: &Terms, term: Term, step: usize) -> Ast {
        if let Some(&known) = self.step(step).get(&term) {
            return known;
        }
        let mut known = std::mem::take(self.step(step));
        let ast = self.translate(terms, term, &mut known, true);
        self.steps[step] = known;
        ast
    }

    /// Makes `var` stand for `ast` in `step`, where it must not have been encoded yet.
    pub fn bind(&mut self, var: Term, step: usize, ast: Ast) {
        self.step(step).insert(var, ast);
    }

    fn step(&mut self, step: usize) -> &mut FxHashMap<Term, Ast> {
        if self.steps.len() <= step {
            self.steps.resize_with(step + 1, FxHashMap::default);
        }
        &mut self.steps[step]
    }

    fn translate(
        &mut self,
        terms: &Terms,
        root: Term,
        known: &mut FxHashMap<Term, Ast>,
        may_defer: bool,
    ) -> Ast {
        let z3 = &self.z3.clone();
        for term in terms.subterms_until([root], |term| known.contains_key(&term)) {
            let args: Vec<Ast> = terms.args(term).iter().map(|arg| known[arg]).collect();
            let ast = if let Some(value) = terms.value(term) {
                encode::constant(z3, terms, value)
            } else if terms.is_var(term) {
                self.variable(terms, terms.sort(term))
            } else if may_defer && refine::is_deferred(terms, term) {
                self.defer(terms, term, &args)
            } else {
                let first = terms.sort(terms.args(term)[0]);
                encode::operator(z3, terms, terms.op(term), first, &args)
                    .expect("an operator that Z3 lacks is deferred")
            };
            known.insert(term, ast);
        }
        known[&root]
    }

    fn variable(&mut self, terms: &Terms, sort: Sort) -> Ast {
        let z3 = &self.z3;
        let var = z3.fresh(encode::sort(z3, terms, sort));
        if let Sort::Enum(id) = sort {
            self.define(encode::is_variant(z3, terms, id, var));
        }
        var
    }

    fn defer(&mut self, terms: &Terms, term: Term, args: &[Ast]) -> Ast {
        let (z3, op, sort) = (&self.z3, terms.op(term), terms.sort(term));
        let function = *self.functions.entry((op, sort)).or_insert_with(|| {
            let sort = encode::sort(z3, terms, sort);
            z3.fresh_function(&[sort, sort], sort)
        });
        let (x, y) = (args[0], args[args.len() - 1]);
        let parts = [x, y, z3.application(function, &[x, y])];
        let mut facts = Facts::new(op, sort);
        let basic = facts.basic(x == y);
        self.define_fact(&facts, basic, parts);
        self.deferred.push(Deferred { op, sort, parts, rounds: 0 });
        parts[2]
    }

    fn define_fact(&mut self, facts: &Facts, fact: Term, parts: [Ast; 3]) {
        let mut known =
            [facts.axioms.x, facts.axioms.y, facts.axioms.result].into_iter().zip(parts).collect();
        let fact = self.translate(&facts.axioms.terms, fact, &mut known, false);
        self.define(fact);
    }

    /// Asserts something that no [`SmtSolver::pop`] takes back.
    fn define(&mut self, fact: Ast) {
        self.assert(fact);
        if let Some(scope) = self.scopes.last_mut() {
            scope.push(fact);
        }
    }

    pub fn assert(&mut self, fact: Ast) {
        let (z3, kernel) = self.kernel();
        self.is_broken |= !kernel.assert(z3, fact);
    }

    pub fn assert_term(&mut self, terms: &Terms, term: Term, step: usize) {
        let fact = self.encode(terms, term, step);
        self.assert(fact);
    }

    pub fn assert_clause(&mut self, options: &[Ast]) {
        self.assert(self.any(options));
    }

    /// Asserts that at least one of `values` differs between the two steps.
    pub fn assert_distinct(&mut self, terms: &Terms, values: &[Term], steps: [usize; 2]) {
        let mut differences = Vec::new();
        for &value in values {
            let [a, b] = steps.map(|step| self.encode(terms, value, step));
            differences.push(self.not(self.equal(a, b)));
        }
        self.assert_clause(&differences);
    }

    pub fn not(&self, fact: Ast) -> Ast {
        self.z3.not(fact)
    }

    pub fn any(&self, options: &[Ast]) -> Ast {
        self.z3.or(options)
    }

    pub fn equal(&self, left: Ast, right: Ast) -> Ast {
        self.z3.eq(left, right)
    }

    /// A new Boolean constant.
    pub fn switch(&self) -> Ast {
        self.z3.fresh(self.z3.bool_sort())
    }

    /// A Boolean constant to assume, which implies `term` in `step`.
    pub fn assumption(&mut self, terms: &Terms, term: Term, step: usize) -> Ast {
        let fact = self.encode(terms, term, step);
        if let Some(&proxy) = self.proxies.get(&fact) {
            return proxy;
        }
        let proxy = self.switch();
        self.define(self.any(&[self.not(proxy), fact]));
        self.proxies.insert(fact, proxy);
        proxy
    }

    /// Turns a switch off for good, once the latest answer is no longer needed.
    pub fn retire(&mut self, switch: Ast) {
        self.retired.push(switch);
    }

    pub fn push(&mut self) {
        let (z3, kernel) = self.kernel();
        kernel.push(z3);
        self.scopes.push(Vec::new());
    }

    pub fn pop(&mut self) {
        let (z3, kernel) = self.kernel();
        kernel.pop(z3);
        for fact in self.scopes.pop().unwrap_or_default() {
            self.define(fact);
        }
    }

    /// Whether the assertions and `assumed` have a model. A model may be slightly wrong about
    /// functions such as `sin`; the lack of one is exact.
    pub fn check(&mut self, assumed: &[Ast]) -> SmtResult<bool> {
        self.context.count_query();
        while let Some(switch) = self.retired.pop() {
            self.define(self.not(switch));
        }
        for round in 0.. {
            if !self.check_abstraction(assumed)? {
                return Ok(false);
            }
            if !self.refine(round < INEXACT_ROUNDS)? {
                break;
            }
        }
        Ok(true)
    }

    fn check_abstraction(&mut self, assumed: &[Ast]) -> SmtResult<bool> {
        let mut conflicts = CONFLICTS_PER_TURN;
        let encoded: usize = self.steps.iter().map(|step| step.len()).sum();
        self.context.count_work(WORK_PER_CHECK + encoded as u64 / TERMS_PER_WORK);
        loop {
            self.context.proceed()?;
            if self.is_broken {
                return Halt::gave_up("Z3 could not take a formula");
            }

            let (z3, kernel) = self.kernel();
            let answer = kernel.check(z3, assumed);
            // Z3 tells of a reached limit only in words.
            let is_paused = matches!(&answer, Err(why) if why.contains("conflicts"));
            if is_paused || conflicts > CONFLICTS_PER_TURN {
                conflicts =
                    if is_paused { conflicts.saturating_mul(2) } else { CONFLICTS_PER_TURN };
                kernel.configure(z3, &[Z3Setting::Number(c"max_conflicts", conflicts)]);
            }
            if !is_paused {
                let unknown = |why| Halt::GaveUp(format!("Z3 could not decide a query ({why})"));
                return self.context.vouch(answer)?.map_err(unknown);
            }
            self.context.count_work(WORK_PER_CONFLICT * u64::from(conflicts / 2));
        }
    }

    /// Rules out what the model gets wrong about deferred applications; gives whether it did.
    fn refine(&mut self, also_inexact: bool) -> SmtResult<bool> {
        let mut corrections = Vec::new();
        for position in 0..self.deferred.len() {
            let Deferred { op, sort, parts, rounds } = self.deferred[position];
            if is_inexact(op, sort) && !also_inexact || rounds == u32::MAX {
                continue;
            }
            let [x, y, result] = parts.map(|part| self.read(part, sort));
            let mut facts = Facts::new(op, sort);
            if let Some(fact) = facts.against(&[x?, y?, result?], rounds) {
                let is_exact = facts.axioms.terms.op(fact) == Op::Eq;
                self.deferred[position].rounds = if is_exact { u32::MAX } else { rounds + 1 };
                corrections.push((facts, fact, parts));
            }
        }
        corrections.iter().for_each(|(facts, fact, parts)| self.define_fact(facts, *fact, *parts));
        Ok(!corrections.is_empty())
    }

    /// The assumptions that the latest check, which had no model, rests on.
    pub fn core(&mut self) -> SmtResult<Vec<Ast>> {
        let (z3, kernel) = self.kernel();
        let core = kernel.core(z3);
        self.context.vouch(core)?.ok_or_else(|| Halt::GaveUp("Z3 gave no core".to_owned()))
    }

    /// The value of `term` in `step`, in the model of the latest check.
    ///
    /// Encoding a term may assert facts, which discards the model: so it must be a variable, or
    /// have been encoded before the check.
    pub fn value(&mut self, terms: &Terms, term: Term, step: usize) -> SmtResult<Value> {
        match self.step(step).get(&term) {
            Some(&ast) => self.read(ast, terms.sort(term)),
            None => Ok(terms.value(term).cloned().unwrap_or(Value::zero(terms.sort(term)))),
        }
    }

    fn read(&mut self, ast: Ast, sort: Sort) -> SmtResult<Value> {
        let (z3, kernel) = self.kernel();
        match encode::read(z3, kernel, ast, sort) {
            Some(value) => Ok(value),
            None => {
                self.context.vouch(()).and(Halt::gave_up("Z3 gave a model that cannot be read"))
            }
        }
    }
}
