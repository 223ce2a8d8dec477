//! SMT-LIB's built-in functions and numerals, as our terms.

use deferent_core::limits::MAX_BIT_WIDTH;
use deferent_core::{Integer, Natural, Op, Rational, Scalar, Sort, System, Term, Terms};
use rustc_hash::FxHashMap;

use super::floats;
use super::syntax::MAX_NUMERAL_LENGTH;
use crate::overflow;

/// Arguments of `distinct`, whose expansion is quadratic.
const MAX_DISTINCT: usize = 2000;

type Built = Result<Term, String>;

pub fn numeral(terms: &mut Terms, text: &str) -> Built {
    if text.len() > MAX_NUMERAL_LENGTH {
        return Err(format!("this number is longer than the limit of {MAX_NUMERAL_LENGTH} digits"));
    }
    let parse = |digits: &str, radix: u32| {
        let is_plain = digits.chars().all(|digit| digit.is_digit(radix));
        let number = is_plain.then(|| Natural::from_str_radix(digits, radix).ok()).flatten();
        number.ok_or_else(|| format!("`{text}` is not a number"))
    };
    for (prefix, bits_per_digit) in [("#b", 1), ("#x", 4)] {
        if let Some(digits) = text.strip_prefix(prefix) {
            let width = width(digits.len() as u32 * bits_per_digit)?;
            return Ok(terms.bits(width, parse(digits, 1 << bits_per_digit)?));
        }
    }
    Ok(match text.split_once('.') {
        None => terms.int(parse(text, 10)?),
        Some((whole, fraction)) => {
            let scaled = parse(&[whole, fraction].concat(), 10)?.into();
            terms.real(Rational::from_parts(scaled, Natural::from(10u8).pow(fraction.len())))
        }
    })
}

pub fn width(bits: u32) -> Result<u32, String> {
    let is_allowed = (1..=MAX_BIT_WIDTH).contains(&bits);
    is_allowed.then_some(bits).ok_or(format!("a bit-vector has from 1 to {MAX_BIT_WIDTH} bits"))
}

/// `term` as a `sort`, which an integer can be if that is Real.
pub fn coerce(terms: &mut Terms, term: Term, sort: Sort) -> Built {
    match (terms.sort(term), sort) {
        (found, _) if found == sort => Ok(term),
        (Sort::Int, Sort::Real) => Ok(as_real(terms, term)),
        (found, _) => Err(format!("expected a term of sort {sort}, not {found}")),
    }
}

/// In a logic of reals a numeral is a real, and so is a choice between numerals.
fn as_real(terms: &mut Terms, integer: Term) -> Term {
    let parts = terms.subterms_until([integer], |part| terms.sort(part) != Sort::Int);
    if !parts.iter().all(|&part| matches!(terms.op(part), Op::Const(_) | Op::Ite)) {
        return terms.apply(Op::ToReal, &[integer]);
    }
    let mut reals: FxHashMap<Term, Term> = FxHashMap::default();
    for part in parts {
        let real = match *terms.args(part) {
            [condition, then, otherwise] => terms.ite(condition, reals[&then], reals[&otherwise]),
            _ => terms.apply(Op::ToReal, &[part]),
        };
        reals.insert(part, real);
    }
    reals[&integer]
}

/// Builds applications in a system.
#[derive(Default)]
pub struct Theory {
    pub system: System,
    /// Variables for what SMT-LIB leaves open but fixed, such as the quotient of each dividend by
    /// zero. Each dialect decides who chooses them.
    pub choices: Vec<Term>,
    choices_by_name: FxHashMap<&'static str, Term>,
}

impl Theory {
    pub fn apply(&mut self, name: &str, indices: &[u32], arguments: &[Term]) -> Built {
        let terms = &mut self.system.terms;
        let sorts: Vec<Sort> = arguments.iter().map(|&argument| terms.sort(argument)).collect();
        let mut arguments = arguments.to_vec();
        let wants_reals = match (name, &sorts[..]) {
            ("select" | "store", [Sort::Array { index, element }, ..]) => {
                for (argument, &sort) in arguments[1..].iter_mut().zip([index, element]) {
                    *argument = coerce(terms, *argument, sort.into())?;
                }
                false
            }
            _ => {
                matches!(name, "/" | "to_real" | "to_int" | "is_int") || sorts.contains(&Sort::Real)
            }
        };
        for argument in &mut arguments {
            if wants_reals && terms.sort(*argument) == Sort::Int {
                *argument = as_real(terms, *argument);
            }
        }
        let fits = |sort: &Sort| match name {
            "not" | "and" | "or" | "xor" | "=>" | "implies" => *sort == Sort::Bool,
            "+" | "-" | "*" | "/" | "<" | "<=" | ">" | ">=" | "abs" | "to_real" => {
                matches!(sort, Sort::Int | Sort::Real)
            }
            _ if name.starts_with("bv") => sort.width().is_some(),
            _ => !name.starts_with("fp.") || *sort == Sort::Float64,
        };
        let built = match indices {
            _ if !sorts.iter().all(fits) => Err(Refusal::Sorts),
            [] => self.plain(name, &arguments),
            _ => indexed(terms, name, indices, &arguments),
        };
        built.map_err(|refusal| match refusal {
            Refusal::Unknown => {
                format!("`{name}` is neither declared nor a function that Deferent reads")
            }
            Refusal::Sorts => {
                let sorts: Vec<String> = sorts.iter().take(6).map(Sort::to_string).collect();
                format!("`{name}` does not apply to ({})", sorts.join(", "))
            }
            Refusal::TooLarge => format!("this `{name}` is too large to expand"),
        })
    }

    fn plain(&mut self, name: &str, arguments: &[Term]) -> Result<Term, Refusal> {
        let terms = &mut self.system.terms;
        match (name, arguments) {
            ("and", []) => Ok(Term::TRUE),
            ("or", []) => Ok(Term::FALSE),
            ("-", &[only]) => apply(terms, Op::Neg, &[only]),
            ("to_real", &[only]) => Ok(only),
            ("=>" | "implies", [premises @ .., conclusion]) => {
                let premise = terms.all(premises.iter().copied());
                Ok(terms.implies(premise, *conclusion))
            }
            ("/" | "div" | "mod", [first, rest @ ..]) if !rest.is_empty() => {
                let op = [Op::Div, Op::DivEuclid, Op::ModEuclid];
                let op = op[usize::from(name != "/") + usize::from(name == "mod")];
                rest.iter()
                    .try_fold(*first, |dividend, &divisor| self.divide(op, dividend, divisor))
            }
            // Z3's `rem` is `mod` with the sign of the divisor.
            ("rem", &[dividend, divisor]) => {
                let rest = self.divide(Op::ModEuclid, dividend, divisor)?;
                let terms = &mut self.system.terms;
                let (zero, opposite) = (terms.int(0), terms.neg(rest));
                let is_negative = terms.lt(divisor, zero);
                Ok(terms.ite(is_negative, opposite, rest))
            }
            ("fp.min" | "fp.max", &[a, b]) => {
                let names = match name {
                    "fp.min" => ["min of +0 and -0 is first", "min of -0 and +0 is first"],
                    _ => ["max of +0 and -0 is first", "max of -0 and +0 is first"],
                };
                let choices = names.map(|name| self.choice(name, Sort::Bool));
                Ok(floats::extreme(&mut self.system.terms, name == "fp.min", [a, b], choices))
            }
            _ => match (direct(name), comparison(name)) {
                (Some((op, true)), _) if !arguments.is_empty() => (arguments[1..].iter())
                    .try_fold(arguments[0], |so_far, &next| apply(terms, op, &[so_far, next])),
                (Some((op, _)), _) => apply(terms, op, arguments),
                (_, Some((op, is_reversed))) if arguments.len() > 1 => {
                    arguments.windows(2).try_fold(Term::TRUE, |so_far, pair| {
                        let pair =
                            if is_reversed { [pair[1], pair[0]] } else { [pair[0], pair[1]] };
                        apply(terms, op, &pair).map(|holds| terms.and(so_far, holds))
                    })
                }
                (_, Some(_)) => Err(Refusal::Sorts),
                _ => derived(terms, name, arguments),
            },
        }
    }

    fn divide(&mut self, op: Op, dividend: Term, divisor: Term) -> Result<Term, Refusal> {
        let system = &mut self.system;
        let result = apply(&mut system.terms, op, &[dividend, divisor])?;
        let sort = system.terms.sort(result);
        let zero = system.terms.zero(sort);
        let is_zero = system.terms.eq(divisor, zero);
        if is_zero == Term::FALSE {
            return Ok(result);
        }
        let (name, number) = match op {
            Op::ModEuclid => ("remainder by zero", Scalar::Int),
            Op::DivEuclid => ("quotient by zero", Scalar::Int),
            _ => ("real quotient by zero", Scalar::Real),
        };
        let table = self.choice(name, Sort::Array { index: number, element: number });
        let open = self.system.terms.apply(Op::Select, &[table, dividend]);
        Ok(self.system.terms.ite(is_zero, open, result))
    }

    fn choice(&mut self, name: &'static str, sort: Sort) -> Term {
        *self.choices_by_name.entry(name).or_insert_with(|| {
            // Stored evidence knows both kinds of quotient by one name.
            *self.choices.push_mut(self.system.terms.var(name.trim_start_matches("real "), sort))
        })
    }
}

enum Refusal {
    Unknown,
    Sorts,
    TooLarge,
}

fn apply(terms: &mut Terms, op: Op, arguments: &[Term]) -> Result<Term, Refusal> {
    let term = terms.try_apply(op, arguments).map_err(|_| Refusal::Sorts)?;
    Ok(without_negative_factor(terms, term).unwrap_or(term))
}

/// Printers write `-x` as a product with a word of all ones. As gates that is a whole multiplier,
/// through which no SAT solver sees, and the checker takes the terms as they are read.
fn without_negative_factor(terms: &mut Terms, product: Term) -> Option<Term> {
    let (Op::Mul, &[word, factor]) = (terms.op(product), terms.args(product)) else { return None };
    terms.sort(product).width()?;
    if terms.value(factor)?.to_integer()? >= 0.into() {
        return None;
    }
    let magnitude = terms.neg(factor);
    let multiple = terms.mul(word, magnitude);
    Some(terms.neg(multiple))
}

/// The operator of this name, and whether it takes any number of arguments.
fn direct(name: &str) -> Option<(Op, bool)> {
    // Z3 prints `bvudiv_i` and the like where it knows that the divisor is not zero.
    Some(match name.strip_suffix("_i").filter(|_| name.starts_with("bv")).unwrap_or(name) {
        "and" | "bvand" => (Op::And, true),
        "or" | "bvor" => (Op::Or, true),
        "xor" | "bvxor" => (Op::Xor, true),
        "+" | "bvadd" | "fp.add" => (Op::Add, true),
        "-" | "bvsub" | "fp.sub" => (Op::Sub, true),
        "*" | "bvmul" | "fp.mul" => (Op::Mul, true),
        "concat" => (Op::Concat, true),
        "not" | "bvnot" => (Op::Not, false),
        "ite" => (Op::Ite, false),
        "bvneg" | "fp.neg" => (Op::Neg, false),
        "bvsdiv" | "fp.div" => (Op::Div, false),
        "bvsrem" => (Op::Rem, false),
        "bvudiv" => (Op::UnsignedDiv, false),
        "bvurem" => (Op::UnsignedRem, false),
        "bvsmod" => (Op::SignedMod, false),
        "bvshl" => (Op::ShiftLeft, false),
        "bvlshr" => (Op::ShiftRightLogical, false),
        "bvashr" => (Op::ShiftRightArithmetic, false),
        "select" => (Op::Select, false),
        "store" => (Op::Store, false),
        "to_int" => (Op::Floor, false),
        "sbv_to_int" => (Op::BitsToInt, false),
        _ => return None,
    })
}

/// The comparison of this name, and whether its arguments are the other way round.
fn comparison(name: &str) -> Option<(Op, bool)> {
    Some(match name {
        "=" | "iff" => (Op::Eq, false),
        "fp.eq" => (Op::FloatEq, false),
        "<" | "bvslt" | "fp.lt" => (Op::Lt, false),
        "<=" | "bvsle" | "fp.leq" => (Op::Le, false),
        ">" | "bvsgt" | "fp.gt" => (Op::Lt, true),
        ">=" | "bvsge" | "fp.geq" => (Op::Le, true),
        "bvult" => (Op::UnsignedLt, false),
        "bvule" => (Op::UnsignedLe, false),
        "bvugt" => (Op::UnsignedLt, true),
        "bvuge" => (Op::UnsignedLe, true),
        _ => return None,
    })
}

/// Functions that stand for several of our operators.
fn derived(terms: &mut Terms, name: &str, arguments: &[Term]) -> Result<Term, Refusal> {
    let negated = |terms: &mut Terms, op: Op| apply(terms, op, arguments).map(|t| terms.not(t));
    match (name, arguments) {
        ("distinct", _) if arguments.len() > MAX_DISTINCT => Err(Refusal::TooLarge),
        ("distinct", _) => {
            let mut some_equal = Term::FALSE;
            for (position, &a) in arguments.iter().enumerate() {
                for &b in &arguments[..position] {
                    let equal = apply(terms, Op::Eq, &[a, b])?;
                    some_equal = terms.or(some_equal, equal);
                }
            }
            Ok(terms.not(some_equal))
        }
        ("abs", &[number]) => {
            let (zero, opposite) = (terms.zero(terms.sort(number)), terms.neg(number));
            let is_negative = terms.lt(number, zero);
            Ok(terms.ite(is_negative, opposite, number))
        }
        ("is_int", &[real]) => {
            let floor = apply(terms, Op::Floor, &[real])?;
            let floor = terms.apply(Op::ToReal, &[floor]);
            Ok(terms.eq(floor, real))
        }
        ("bvnand", _) => negated(terms, Op::And),
        ("bvnor", _) => negated(terms, Op::Or),
        ("bvxnor", _) => negated(terms, Op::Xor),
        ("bvcomp", _) => {
            let (equal, one, zero) =
                (apply(terms, Op::Eq, arguments)?, terms.bits(1, 1), terms.bits(1, 0));
            Ok(terms.ite(equal, one, zero))
        }
        ("bv2nat" | "bv2int" | "ubv_to_int", _) => {
            let widened = apply(terms, Op::ZeroExtend(1), arguments)?;
            apply(terms, Op::BitsToInt, &[widened])
        }
        ("bvredor" | "bvredand", &[word]) => {
            let width = terms.sort(word).width().ok_or(Refusal::Sorts)?;
            let uniform = terms.bits(width, if name == "bvredor" { 0 } else { -1 });
            let is_uniform = derived(terms, "bvcomp", &[word, uniform])?;
            Ok(if name == "bvredor" { terms.not(is_uniform) } else { is_uniform })
        }
        ("bvnego", &[word]) => {
            let minus_one = terms.number(terms.sort(word), -1);
            overflow::test(terms, "sdivo", word, minus_one).ok_or(Refusal::Sorts)
        }
        (
            "bvuaddo" | "bvsaddo" | "bvusubo" | "bvssubo" | "bvumulo" | "bvsmulo" | "bvsdivo",
            &[a, b],
        ) => overflow::test(terms, &name["bv".len()..], a, b).ok_or(Refusal::Sorts),
        (_, &[number]) if name.starts_with("fp.") => {
            floats::unary(terms, name, number).ok_or(Refusal::Unknown)
        }
        ("fp", &[sign, exponent, fraction])
            if (terms.sort(sign), terms.sort(exponent)) == (Sort::BitVec(1), Sort::BitVec(11)) =>
        {
            let upper = apply(terms, Op::Concat, &[sign, exponent])?;
            let whole = apply(terms, Op::Concat, &[upper, fraction])?;
            floats::from_bits(terms, whole).ok_or(Refusal::Sorts)
        }
        ("abs" | "is_int" | "to_real" | "=>" | "/" | "div" | "mod" | "rem" | "fp", _) => {
            Err(Refusal::Sorts)
        }
        _ => Err(Refusal::Unknown),
    }
}

fn indexed(
    terms: &mut Terms,
    name: &str,
    indices: &[u32],
    arguments: &[Term],
) -> Result<Term, Refusal> {
    let bits = arguments.first().and_then(|&first| terms.sort(first).width());
    match (name, indices, arguments) {
        ("extract", &[high, low], _) => apply(terms, Op::Extract { high, low }, arguments),
        ("zero_extend", &[more], _) => apply(terms, Op::ZeroExtend(more), arguments),
        ("sign_extend", &[more], _) => apply(terms, Op::SignExtend(more), arguments),
        ("int2bv" | "int_to_bv" | "nat2bv", &[width], _) => {
            apply(terms, Op::IntToBits(width), arguments)
        }
        ("to_fp", [11, 53], &[number]) => floats::converted(terms, number).ok_or(Refusal::Sorts),
        ("to_fp_unsigned", [11, 53], _) => {
            let widened = apply(terms, Op::ZeroExtend(1), arguments)?;
            apply(terms, Op::BitsToFloat, &[widened])
        }
        ("repeat", &[count @ (1..)], &[word]) => {
            if bits.ok_or(Refusal::Sorts)?.saturating_mul(count) > MAX_BIT_WIDTH {
                return Err(Refusal::TooLarge);
            }
            (0..count.ilog2()).rev().try_fold(word, |so_far, bit| {
                let doubled = apply(terms, Op::Concat, &[so_far, so_far])?;
                if count >> bit & 1 == 0 {
                    Ok(doubled)
                } else {
                    apply(terms, Op::Concat, &[doubled, word])
                }
            })
        }
        ("rotate_left" | "rotate_right", &[distance], &[word]) => {
            let bits = bits.ok_or(Refusal::Sorts)?;
            let right =
                if name == "rotate_right" { distance } else { bits - distance % bits } % bits;
            if right == 0 {
                return Ok(word);
            }
            let parts = [terms.extract(word, right - 1, 0), terms.extract(word, bits - 1, right)];
            apply(terms, Op::Concat, &parts)
        }
        ("divisible", &[divisor @ (1..)], &[number]) => {
            let (divisor, zero) = (terms.int(Integer::from(divisor)), terms.int(0));
            apply(terms, Op::ModEuclid, &[number, divisor]).map(|rest| terms.eq(rest, zero))
        }
        ("NaN", [11, 53], []) => Ok(terms.float(f64::NAN)),
        ("+oo", [11, 53], []) => Ok(terms.float(f64::INFINITY)),
        ("-oo", [11, 53], []) => Ok(terms.float(f64::NEG_INFINITY)),
        ("+zero", [11, 53], []) => Ok(terms.float(0.0)),
        ("-zero", [11, 53], []) => Ok(terms.float(-0.0)),
        _ => Err(Refusal::Unknown),
    }
}
