//! Terms as SMT-LIB text that means exactly what the evaluator computes.

use std::fmt::Write;

use deferent_core::{Diagnostic, Integer, Op, Scalar, Sort, Term, Terms, Value};
use rustc_hash::{FxHashMap, FxHashSet};

/// A term whose text is longer gets a name of its own.
const INLINE_LENGTH: usize = 200;

/// Words and prefixes that solvers keep for themselves, with or without bars.
const RESERVED: &str = "_ abs and apply array as assert bag char choice complement concat const cos \
    cot csc default distinct div div0 divisible echo equals equiv eqrange euler exists exit exp false \
    forall iand if iff implies include insert intersection is ite lambda let log2 map match member \
    mod mod0 nat2bv not or par pi piand pop pow2 pto push rem rem0 repeat reset sec select sep \
    setminus simplify sin singleton sqrt store subset tan true tuple union update wand witness xor \
    acos acosh asin asinh atan atanh cosh sinh tanh extract Constant Variable NaN RNA RNE RTN RTP RTZ \
    BINARY DECIMAL HEXADECIMAL NUMERAL STRING";
const RESERVED_PREFIXES: &str = "arc bag. bv div_ ext_ ff. fmf. fp int is_ mod_ nullable. re. real. \
    rel. rotate_ round sbv_ sep. seq. set. sign_ str. table. to_ tuple. ubv_ zero_ char.";

/// An enumeration is an integer: the variant's position.
pub fn sort(of: Sort) -> String {
    match of {
        Sort::Bool => "Bool".to_owned(),
        Sort::Int | Sort::Enum(_) => "Int".to_owned(),
        Sort::Real => "Real".to_owned(),
        Sort::BitVec(width) => format!("(_ BitVec {width})"),
        Sort::Float64 => "(_ FloatingPoint 11 53)".to_owned(),
        Sort::Array { index, element } => {
            format!("(Array {} {})", sort(index.into()), sort(element.into()))
        }
    }
}

/// `(op a b ...)`, or the only operand, or `empty`.
pub fn junction(op: &str, empty: &str, operands: impl IntoIterator<Item = String>) -> String {
    let operands: Vec<String> = operands.into_iter().filter(|operand| operand != empty).collect();
    match &operands[..] {
        [] => empty.to_owned(),
        [only] => only.clone(),
        _ => format!("({op} {})", operands.join(" ")),
    }
}

pub struct Printer<'a> {
    terms: &'a Terms,
    /// A user's name has no `!`, so the names that we add cannot clash with one.
    names: FxHashMap<Term, String>,
}

impl<'a> Printer<'a> {
    pub fn new(terms: &'a Terms, variables: impl IntoIterator<Item = Term>) -> Printer<'a> {
        let mut taken = FxHashSet::default();
        let name = |var: Term| {
            let is_unsafe = |c: char| "|\\!".contains(c) || c.is_control();
            let mut name = terms.name(var).replace(is_unsafe, "_");
            let is_reserved = !name.starts_with(|c: char| c.is_alphabetic() || c == '_')
                || RESERVED.split(' ').any(|word| word == name)
                || RESERVED_PREFIXES.split(' ').any(|prefix| name.starts_with(prefix));
            if is_reserved || !taken.insert(name.clone()) {
                name = format!("v{}!{name}", var.index());
            }
            (var, name)
        };
        Printer { terms, names: variables.into_iter().map(name).collect() }
    }

    /// The symbol of a variable, or with a `suffix` such as `!next` of its copy.
    pub fn symbol(&self, var: Term, suffix: &str) -> String {
        let name = &self.names[&var];
        let is_simple = name.chars().all(|c| c.is_ascii_alphanumeric() || "_.!$".contains(c));
        if is_simple { format!("{name}{suffix}") } else { format!("|{name}{suffix}|") }
    }

    /// What `join` makes of the texts of `roots`, inside the `let`s that those need.
    pub fn formula(
        &self,
        roots: &[Term],
        join: impl FnOnce(Vec<String>) -> String,
    ) -> Result<String, Diagnostic> {
        let terms = self.terms;
        let order = terms.subterms(roots.iter().copied());
        let mut is_shared: FxHashMap<Term, bool> = FxHashMap::default();
        let uses = order.iter().flat_map(|&term| {
            let op = terms.op(term);
            let repeats = matches!(
                op,
                Op::Div
                    | Op::Rem
                    | Op::DivEuclid
                    | Op::ModEuclid
                    | Op::FloatToBits(_)
                    | Op::BitsToInt
            );
            terms.args(term).iter().map(move |&argument| (argument, repeats))
        });
        for (term, repeats) in uses.chain(roots.iter().map(|&root| (root, false))) {
            is_shared.entry(term).and_modify(|shared| *shared = true).or_insert(repeats);
        }
        let mut texts: FxHashMap<Term, String> = FxHashMap::default();
        let (mut output, mut open) = (String::new(), 0);
        for term in order {
            let arguments: Vec<&str> = terms.args(term).iter().map(|a| texts[a].as_str()).collect();
            let mut text = match terms.value(term) {
                Some(value) => constant(value),
                None if terms.is_var(term) => self.variable(term)?,
                None => self.application(term, &arguments)?,
            };
            if is_shared[&term] && !arguments.is_empty() || text.len() > INLINE_LENGTH {
                let _ = write!(output, "\n  (let ((t!{open} {text}))");
                (text, open) = (format!("t!{open}"), open + 1);
            }
            texts.insert(term, text);
        }
        let body = join(roots.iter().map(|root| texts[root].clone()).collect());
        Ok(format!("{output}\n  {body}{}", ")".repeat(open)))
    }

    pub fn conjunction(&self, conditions: &[Term]) -> Result<String, Diagnostic> {
        self.formula(conditions, |texts| junction("and", "true", texts))
    }

    /// That the variable, if it is an enumeration, stands for a variant.
    pub fn range(&self, var: Term, suffix: &str) -> Option<String> {
        let Sort::Enum(id) = self.terms.sort(var) else { return None };
        let (symbol, count) = (self.symbol(var, suffix), self.terms.variants(id).len());
        Some(format!("(and (<= 0 {symbol}) (< {symbol} {count}))"))
    }

    fn variable(&self, var: Term) -> Result<String, Diagnostic> {
        match self.terms.sort(var) {
            Sort::Array { element: Scalar::Enum(_), .. } => {
                Err(refusal("an array of enumerations"))
            }
            _ => Ok(self.symbol(var, "")),
        }
    }

    fn application(&self, term: Term, arguments: &[&str]) -> Result<String, Diagnostic> {
        let (op, operands) = (self.terms.op(term), self.terms.args(term));
        let (first, a) = (self.terms.sort(operands[0]), arguments[0]);
        let head = match (op, first) {
            (Op::Math(function), _) => {
                return Err(refusal(&format!("the function `{}`", function.name())));
            }
            (Op::Rem, Sort::Float64) => return Err(refusal("a remainder of doubles")),
            (Op::Div | Op::Rem | Op::DivEuclid | Op::ModEuclid, Sort::Int | Sort::Real) => {
                let divisor = self.terms.value(operands[1]).and_then(Value::to_rational);
                return Ok(division(
                    op,
                    first,
                    a,
                    arguments[1],
                    divisor.is_none_or(|d| d.is_zero()),
                ));
            }
            (Op::FloatToBits(width), _) => return Ok(saturation(a, width)),
            (Op::BitsToInt, Sort::BitVec(width)) => {
                let range = Integer::ONE << width as usize;
                return Ok(format!("(- (bv2nat {a}) (ite (bvslt {a} (_ bv0 {width})) {range} 0))"));
            }
            (Op::Extract { high, low }, _) => format!("(_ extract {high} {low})"),
            (Op::ZeroExtend(more), _) => format!("(_ zero_extend {more})"),
            (Op::SignExtend(more), _) => format!("(_ sign_extend {more})"),
            (Op::IntToBits(width), _) => format!("(_ int2bv {width})"),
            (Op::ConstArray(_), _) => format!("(as const {})", sort(self.terms.sort(term))),
            _ => operator(op, first).to_owned(),
        };
        // Nested conjunctions and disjunctions read better flat.
        let nested = format!("({head} ");
        let flat = arguments.iter().map(|text| match text.strip_prefix(&nested) {
            Some(inner) if matches!(&*head, "and" | "or") => &inner[..inner.len() - 1],
            _ => text,
        });
        Ok(format!("({head} {})", flat.collect::<Vec<_>>().join(" ")))
    }
}

fn refusal(what: &str) -> Diagnostic {
    Diagnostic::new(format!("SMT-LIB has no exact form for {what}"))
}

fn operator(op: Op, first: Sort) -> &'static str {
    let by_sort = |[plain, word, double]: [&'static str; 3]| match first {
        Sort::BitVec(_) => word,
        Sort::Float64 => double,
        _ => plain,
    };
    match op {
        Op::Not => by_sort(["not", "bvnot", ""]),
        Op::And => by_sort(["and", "bvand", ""]),
        Op::Or => by_sort(["or", "bvor", ""]),
        Op::Xor => by_sort(["xor", "bvxor", ""]),
        Op::Neg => by_sort(["-", "bvneg", "fp.neg"]),
        Op::Add => by_sort(["+", "bvadd", "fp.add RNE"]),
        Op::Sub => by_sort(["-", "bvsub", "fp.sub RNE"]),
        Op::Mul => by_sort(["*", "bvmul", "fp.mul RNE"]),
        Op::Div => by_sort(["", "bvsdiv", "fp.div RNE"]),
        Op::Lt => by_sort(["<", "bvslt", "fp.lt"]),
        Op::Le => by_sort(["<=", "bvsle", "fp.leq"]),
        Op::Rem => "bvsrem",
        Op::Ite => "ite",
        Op::Eq => "=",
        Op::UnsignedDiv => "bvudiv",
        Op::UnsignedRem => "bvurem",
        Op::UnsignedLt => "bvult",
        Op::UnsignedLe => "bvule",
        Op::SignedMod => "bvsmod",
        Op::ShiftLeft => "bvshl",
        Op::ShiftRightLogical => "bvlshr",
        Op::ShiftRightArithmetic => "bvashr",
        Op::Concat => "concat",
        Op::Select => "select",
        Op::Store => "store",
        Op::ToReal => "to_real",
        Op::Floor => "to_int",
        Op::BitsToFloat => "(_ to_fp 11 53) RNE",
        Op::FloatEq => "fp.eq",
        Op::FloatFloor => "fp.roundToIntegral RTN",
        _ => unreachable!("{op:?} has a spelling of its own"),
    }
}

fn division(op: Op, of: Sort, a: &str, b: &str, may_be_zero: bool) -> String {
    let zero = constant(&Value::zero(of));
    let mirrored = |f: &str, x: &str, rest: &str| {
        format!("(ite (>= {x} {zero}) ({f} {x}{rest}) (- ({f} (- {x}){rest})))")
    };
    let usual = match (op, of) {
        (Op::Div, Sort::Real) => format!("(/ {a} {b})"),
        (Op::Rem, Sort::Real) => {
            format!("(- {a} (* {b} (to_real {})))", mirrored("to_int", &format!("(/ {a} {b})"), ""))
        }
        (Op::Div, _) => mirrored("div", a, &format!(" {b}")),
        (Op::Rem, _) => mirrored("mod", a, &format!(" {b}")),
        (Op::DivEuclid, _) => format!("(div {a} {b})"),
        _ => format!("(mod {a} {b})"),
    };
    let fallback = if matches!(op, Op::Div | Op::DivEuclid) { &zero } else { a };
    if may_be_zero { format!("(ite (= {b} {zero}) {fallback} {usual})") } else { usual }
}

/// Java's cast from a double to a word.
fn saturation(x: &str, width: u32) -> String {
    let limit = Integer::ONE << (width as usize - 1);
    let edge = limit.to_f64().value();
    let [top, bottom] = [edge, -edge].map(|bound| constant(&Value::float(bound)));
    let [most, least] =
        [&limit - 1, -limit].map(|bound: Integer| constant(&Value::bits(width, bound)));
    format!(
        "(ite (fp.isNaN {x}) (_ bv0 {width}) (ite (fp.geq {x} {top}) {most} \
         (ite (fp.leq {x} {bottom}) {least} ((_ fp.to_sbv {width}) RTZ {x}))))"
    )
}

fn constant(value: &Value) -> String {
    let signed = |text: String| match text.strip_prefix('-') {
        Some(magnitude) => format!("(- {magnitude})"),
        None => text,
    };
    match value {
        Value::Bool(truth) => truth.to_string(),
        Value::Int(number) => signed(number.to_string()),
        Value::Real(number) if number.is_int() => signed(format!("{}.0", number.numerator())),
        Value::Real(number) => {
            format!(
                "(/ {} {}.0)",
                signed(format!("{}.0", number.numerator())),
                number.denominator()
            )
        }
        Value::BitVec(bits) => format!("(_ bv{} {})", bits.unsigned(), bits.width()),
        Value::Float(number) => {
            let bits = format!("{:064b}", number.get().to_bits());
            format!("(fp #b{} #b{} #b{})", &bits[..1], &bits[1..12], &bits[12..])
        }
        Value::Enum(_, position) => position.to_string(),
        Value::Array(array) => {
            let stores = "(store ".repeat(array.entries().count());
            let filled = format!(
                "((as const {}) {})",
                sort(value.sort()),
                constant(array.default_element())
            );
            let entries = array
                .entries()
                .map(|(at, element)| format!(" {} {})", constant(at), constant(element)));
            format!("{stores}{filled}{}", entries.collect::<String>())
        }
    }
}
