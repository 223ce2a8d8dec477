//! The part of Z3's C interface that we use. All unsafe code of the word-level engines is here.
//!
//! A term is made through a [`TermPool`], which holds one reference to it until the pool is dropped.
//! So a handle is `Copy`, and a solver that is rebuilt gives back all that it had. The `z3` crate
//! counts a reference for each handle instead, and hides the plain incremental solver that we use.
//!
//! The error handler is off, so a failed call gives null. That panics here, and ends only the
//! calling lane.

use std::cell::{Cell, RefCell};
use std::ffi::{CStr, CString};
use std::rc::Rc;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashSet;
use z3_sys::*;

/// A term of one solver. It must not be used with another, or after that one is dropped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Ast(Z3_ast);

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct AstSort(Z3_sort);

#[derive(Clone, Copy)]
pub struct RawFunction(Z3_func_decl);

type Made = Option<Z3_ast>;
pub type Unary = unsafe extern "C" fn(Z3_context, Z3_ast) -> Made;
pub type Binary = unsafe extern "C" fn(Z3_context, Z3_ast, Z3_ast) -> Made;
pub type Ternary = unsafe extern "C" fn(Z3_context, Z3_ast, Z3_ast, Z3_ast) -> Made;
pub type Variadic = unsafe extern "C" fn(Z3_context, u32, *const Z3_ast) -> Made;
pub type Indexed = unsafe extern "C" fn(Z3_context, u32, Z3_ast) -> Made;

/// Calls into Z3 with a live context as the first argument.
macro_rules! call {
    ($context:expr, $function:expr $(, $argument:expr)*) => {{
        let context = $context.raw;
        // SAFETY: the context is alive and on its own thread, the arguments were made in it, and
        // each pointer comes with the length of its slice.
        unsafe { $function(context $(, $argument)*) }
    }};
}

struct Sendable(Z3_context);

// SAFETY: the pointer is only passed to `Z3_interrupt`, which any thread may call.
unsafe impl Send for Sendable {}

/// Stops a context's work from another thread. After that the context's answers mean nothing.
#[derive(Clone)]
pub struct Interrupter(Arc<Mutex<Option<Sendable>>>);

impl Interrupter {
    pub fn interrupt(&self) {
        if let Some(context) = &*self.0.lock().unwrap_or_else(PoisonError::into_inner) {
            // SAFETY: the context takes this lock and empties the cell before it is deleted.
            unsafe { Z3_interrupt(context.0) }
        }
    }
}

pub struct RawContext {
    raw: Z3_context,
    interrupter: Interrupter,
}

impl Drop for RawContext {
    fn drop(&mut self) {
        self.interrupter.0.lock().unwrap_or_else(PoisonError::into_inner).take();
        call!(self, Z3_del_context);
    }
}

#[track_caller]
fn made<T>(result: Option<T>) -> T {
    result.expect("Z3 refused a call")
}

impl RawContext {
    pub fn new() -> RawContext {
        // SAFETY: the configuration is used once and deleted, and nothing else knows the context.
        let raw = unsafe {
            // Compacting a model takes longer than reading it.
            Z3_global_param_set(c"model.compact".as_ptr(), c"false".as_ptr());
            let config = made(Z3_mk_config());
            let raw = made(Z3_mk_context_rc(config));
            Z3_del_config(config);
            Z3_set_error_handler(raw, None);
            raw
        };
        RawContext { raw, interrupter: Interrupter(Arc::new(Mutex::new(Some(Sendable(raw))))) }
    }

    pub fn interrupter(&self) -> Interrupter {
        self.interrupter.clone()
    }
}

/// Makes terms in a context, and keeps them alive.
pub struct TermPool {
    raw: Z3_context,
    _context: Rc<RawContext>,
    kept: RefCell<FxHashSet<Z3_ast>>,
    /// The same terms, oldest first. Z3 reuses the numbers of freed terms, so the order in which
    /// they are freed steers its later searches, and must not depend on addresses.
    order: RefCell<Vec<Z3_ast>>,
    names: Cell<i32>,
}

impl Drop for TermPool {
    fn drop(&mut self) {
        for term in self.order.take().into_iter().rev() {
            call!(self, Z3_dec_ref, term);
        }
    }
}

impl TermPool {
    pub fn new(context: &Rc<RawContext>) -> TermPool {
        let (kept, order, names) = Default::default();
        TermPool { raw: context.raw, _context: context.clone(), kept, order, names }
    }

    /// How many terms it keeps alive.
    pub fn size(&self) -> usize {
        self.order.borrow().len()
    }

    /// Takes the result of the latest call, which Z3 itself keeps only until the next.
    #[track_caller]
    fn keep(&self, result: Made) -> Ast {
        let term = made(result);
        if self.kept.borrow_mut().insert(term) {
            call!(self, Z3_inc_ref, term);
            self.order.borrow_mut().push(term);
        }
        Ast(term)
    }

    #[track_caller]
    fn keep_sort(&self, result: Option<Z3_sort>) -> AstSort {
        let sort = made(result);
        self.keep(call!(self, Z3_sort_to_ast, sort));
        AstSort(sort)
    }

    /// Names are numbers, since Z3 never frees a name that is text.
    fn fresh_name(&self) -> Z3_symbol {
        self.names.set(self.names.get() + 1);
        made(call!(self, Z3_mk_int_symbol, self.names.get()))
    }

    pub fn bool_sort(&self) -> AstSort {
        self.keep_sort(call!(self, Z3_mk_bool_sort))
    }

    pub fn int_sort(&self) -> AstSort {
        self.keep_sort(call!(self, Z3_mk_int_sort))
    }

    pub fn real_sort(&self) -> AstSort {
        self.keep_sort(call!(self, Z3_mk_real_sort))
    }

    pub fn word_sort(&self, width: u32) -> AstSort {
        self.keep_sort(call!(self, Z3_mk_bv_sort, width))
    }

    pub fn double_sort(&self) -> AstSort {
        self.keep_sort(call!(self, Z3_mk_fpa_sort_double))
    }

    pub fn array_sort(&self, index: AstSort, element: AstSort) -> AstSort {
        self.keep_sort(call!(self, Z3_mk_array_sort, index.0, element.0))
    }

    pub fn truth(&self, value: bool) -> Ast {
        self.keep(if value { call!(self, Z3_mk_true) } else { call!(self, Z3_mk_false) })
    }

    /// A whole number or a fraction such as `-1/3`.
    pub fn numeral(&self, text: &str, sort: AstSort) -> Ast {
        let text = CString::new(text).expect("a numeral has no NUL");
        self.keep(call!(self, Z3_mk_numeral, text.as_ptr(), sort.0))
    }

    pub fn double(&self, value: f64) -> Ast {
        let sort = self.double_sort();
        if value.is_nan() {
            return self.keep(call!(self, Z3_mk_fpa_nan, sort.0));
        }
        let bits = self.numeral(&value.to_bits().to_string(), self.word_sort(64));
        self.unary(Z3_simplify, self.keep(call!(self, Z3_mk_fpa_to_fp_bv, bits.0, sort.0)))
    }

    pub fn fresh(&self, sort: AstSort) -> Ast {
        let name = self.fresh_name();
        self.keep(call!(self, Z3_mk_const, name, sort.0))
    }

    pub fn fresh_function(&self, domain: &[AstSort], range: AstSort) -> RawFunction {
        let (count, domain) = (domain.len() as u32, domain.as_ptr().cast());
        let name = self.fresh_name();
        let function = made(call!(self, Z3_mk_func_decl, name, count, domain, range.0));
        self.keep(call!(self, Z3_func_decl_to_ast, function));
        RawFunction(function)
    }

    pub fn application(&self, function: RawFunction, arguments: &[Ast]) -> Ast {
        let count = arguments.len() as u32;
        self.keep(call!(self, Z3_mk_app, function.0, count, arguments.as_ptr().cast()))
    }

    pub fn unary(&self, make: Unary, a: Ast) -> Ast {
        self.keep(call!(self, make, a.0))
    }

    pub fn binary(&self, make: Binary, a: Ast, b: Ast) -> Ast {
        self.keep(call!(self, make, a.0, b.0))
    }

    pub fn ternary(&self, make: Ternary, a: Ast, b: Ast, c: Ast) -> Ast {
        self.keep(call!(self, make, a.0, b.0, c.0))
    }

    pub fn variadic(&self, make: Variadic, arguments: &[Ast]) -> Ast {
        self.keep(call!(self, make, arguments.len() as u32, arguments.as_ptr().cast()))
    }

    pub fn indexed(&self, make: Indexed, index: u32, a: Ast) -> Ast {
        self.keep(call!(self, make, index, a.0))
    }

    pub fn not(&self, a: Ast) -> Ast {
        self.unary(Z3_mk_not, a)
    }

    pub fn eq(&self, a: Ast, b: Ast) -> Ast {
        self.binary(Z3_mk_eq, a, b)
    }

    pub fn ite(&self, condition: Ast, then: Ast, otherwise: Ast) -> Ast {
        self.ternary(Z3_mk_ite, condition, then, otherwise)
    }

    pub fn or(&self, options: &[Ast]) -> Ast {
        if options.is_empty() { self.truth(false) } else { self.variadic(Z3_mk_or, options) }
    }

    pub fn extract(&self, high: u32, low: u32, word: Ast) -> Ast {
        self.keep(call!(self, Z3_mk_extract, high, low, word.0))
    }

    pub fn filled_array(&self, index: AstSort, element: Ast) -> Ast {
        self.keep(call!(self, Z3_mk_const_array, index.0, element.0))
    }

    pub fn signed_to_int(&self, word: Ast) -> Ast {
        self.keep(call!(self, Z3_mk_bv2int, word.0, true))
    }

    pub fn nearest_even(&self) -> Ast {
        self.keep(call!(self, Z3_mk_fpa_rne))
    }

    pub fn downward(&self) -> Ast {
        self.keep(call!(self, Z3_mk_fpa_rtn))
    }

    pub fn signed_to_double(&self, word: Ast) -> Ast {
        let (mode, sort) = (self.nearest_even(), self.double_sort());
        self.keep(call!(self, Z3_mk_fpa_to_fp_signed, mode.0, word.0, sort.0))
    }

    /// Rounds toward zero; unspecified outside the range of the width.
    pub fn double_to_signed(&self, double: Ast, width: u32) -> Ast {
        let mode = self.keep(call!(self, Z3_mk_fpa_rtz)).0;
        self.keep(call!(self, Z3_mk_fpa_to_sbv, mode, double.0, width))
    }

    pub fn is_true(&self, value: Ast) -> bool {
        call!(self, Z3_get_bool_value, value.0) == Z3_L_TRUE
    }

    pub fn small_integer(&self, value: Ast) -> Option<i64> {
        let mut number = 0;
        call!(self, Z3_get_numeral_int64, value.0, &raw mut number).then_some(number)
    }

    /// A numeral as a whole number or a fraction. An irrational one is rounded.
    pub fn numeral_text(&self, mut value: Ast) -> Option<String> {
        if call!(self, Z3_is_algebraic_number, value.0) {
            value = self.keep(Some(call!(self, Z3_get_algebraic_number_lower, value.0, 20)?));
        }
        call!(self, Z3_is_numeral_ast, value.0)
            .then(|| copy_text(call!(self, Z3_get_numeral_string, value.0)))
    }

    /// The arguments, if this is an application of `kind`.
    pub fn arguments_of(&self, kind: DeclKind, term: Ast) -> Option<Vec<Ast>> {
        let application =
            call!(self, Z3_is_app, term.0).then(|| call!(self, Z3_to_app, term.0))??;
        let declaration = call!(self, Z3_get_app_decl, application)?;
        if call!(self, Z3_get_decl_kind, declaration) != kind {
            return None;
        }
        (0..call!(self, Z3_get_app_num_args, application))
            .map(|position| call!(self, Z3_get_app_arg, application, position).map(Ast))
            .collect()
    }
}

fn copy_text(text: Z3_string) -> String {
    // SAFETY: Z3 gives a NUL-terminated string that stays valid until its next call.
    unsafe { CStr::from_ptr(text) }.to_string_lossy().into_owned()
}

#[derive(Clone, Copy)]
pub enum Z3Setting {
    Flag(&'static CStr, bool),
    Number(&'static CStr, u32),
}

/// A Z3 solver and its latest model. Each method takes the pool that it was made with.
pub struct Kernel {
    raw: Z3_solver,
    model: Option<Z3_model>,
}

impl Kernel {
    pub fn new(context: &TermPool) -> Kernel {
        let raw = made(call!(context, Z3_mk_simple_solver));
        call!(context, Z3_solver_inc_ref, raw);
        Kernel { raw, model: None }
    }

    /// Frees it early. Otherwise it goes with its context.
    pub fn release(mut self, context: &TermPool) {
        self.forget_model(context);
        call!(context, Z3_solver_dec_ref, self.raw);
    }

    pub fn configure(&self, context: &TermPool, settings: &[Z3Setting]) {
        let parameters = made(call!(context, Z3_mk_params));
        call!(context, Z3_params_inc_ref, parameters);
        for &setting in settings {
            let (Z3Setting::Flag(name, _) | Z3Setting::Number(name, _)) = setting;
            let name = made(call!(context, Z3_mk_string_symbol, name.as_ptr()));
            match setting {
                Z3Setting::Flag(_, on) => call!(context, Z3_params_set_bool, parameters, name, on),
                Z3Setting::Number(_, n) => call!(context, Z3_params_set_uint, parameters, name, n),
            }
        }
        call!(context, Z3_solver_set_params, self.raw, parameters);
        call!(context, Z3_params_dec_ref, parameters);
    }

    /// Gives whether Z3 took it.
    pub fn assert(&self, context: &TermPool, fact: Ast) -> bool {
        call!(context, Z3_solver_assert, self.raw, fact.0);
        call!(context, Z3_get_error_code) == ErrorCode::Ok
    }

    pub fn push(&self, context: &TermPool) {
        call!(context, Z3_solver_push, self.raw);
    }

    pub fn pop(&self, context: &TermPool) {
        call!(context, Z3_solver_pop, self.raw, 1);
    }

    /// Whether there is a model, or Z3's reason for not knowing.
    pub fn check(&mut self, context: &TermPool, assumed: &[Ast]) -> Result<bool, String> {
        self.forget_model(context);
        let (count, assumed) = (assumed.len() as u32, assumed.as_ptr().cast());
        match call!(context, Z3_solver_check_assumptions, self.raw, count, assumed) {
            Z3_L_TRUE => Ok(true),
            Z3_L_FALSE => Ok(false),
            _ => Err(copy_text(call!(context, Z3_solver_get_reason_unknown, self.raw))),
        }
    }

    /// The assumptions that the latest unsatisfiable check needed.
    pub fn core(&self, context: &TermPool) -> Option<Vec<Ast>> {
        let core = call!(context, Z3_solver_get_unsat_core, self.raw)?;
        call!(context, Z3_ast_vector_inc_ref, core);
        let members = (0..call!(context, Z3_ast_vector_size, core))
            .map(|position| call!(context, Z3_ast_vector_get, core, position).map(Ast))
            .collect();
        call!(context, Z3_ast_vector_dec_ref, core);
        members
    }

    /// The value in the model of the latest satisfiable check.
    pub fn evaluate(&mut self, context: &TermPool, term: Ast) -> Option<Ast> {
        if self.model.is_none() {
            let model = call!(context, Z3_solver_get_model, self.raw)?;
            call!(context, Z3_model_inc_ref, model);
            self.model = Some(model);
        }
        let (model, mut value) = (self.model?, term.0);
        let has_value = call!(context, Z3_model_eval, model, term.0, true, &raw mut value);
        has_value.then(|| context.keep(Some(value)))
    }

    fn forget_model(&mut self, context: &TermPool) {
        if let Some(model) = self.model.take() {
            call!(context, Z3_model_dec_ref, model);
        }
    }
}
