//! Sorts, values and terms as JSON. Variables and variants go by name, so they survive an edit.

use std::sync::Arc;

use deferent_core::limits::MAX_BIT_WIDTH;
use deferent_core::{
    ArrayValue, EnumId, Lemmas, MathFunction, Natural, Op, Rational, Scalar, Sort, System, Term,
    Terms, Value,
};
use rustc_hash::FxHashMap;
use serde_json::{Value as Json, json};

/// The operators without a parameter. These names are part of the file format.
#[rustfmt::skip]
const OPERATORS: [(&str, Op); 43] = [
    ("not", Op::Not), ("and", Op::And), ("or", Op::Or), ("xor", Op::Xor), ("ite", Op::Ite),
    ("eq", Op::Eq), ("neg", Op::Neg), ("add", Op::Add), ("sub", Op::Sub), ("mul", Op::Mul),
    ("div", Op::Div), ("rem", Op::Rem), ("lt", Op::Lt), ("le", Op::Le),
    ("ediv", Op::DivEuclid), ("emod", Op::ModEuclid), ("smod", Op::SignedMod),
    ("udiv", Op::UnsignedDiv), ("urem", Op::UnsignedRem),
    ("ult", Op::UnsignedLt), ("ule", Op::UnsignedLe), ("concat", Op::Concat),
    ("shl", Op::ShiftLeft), ("lshr", Op::ShiftRightLogical), ("ashr", Op::ShiftRightArithmetic),
    ("select", Op::Select), ("store", Op::Store), ("to_real", Op::ToReal), ("floor", Op::Floor),
    ("bits_to_int", Op::BitsToInt), ("bits_to_float", Op::BitsToFloat),
    ("float_eq", Op::FloatEq), ("float_floor", Op::FloatFloor),
    ("sin", Op::Math(MathFunction::Sin)), ("cos", Op::Math(MathFunction::Cos)),
    ("tan", Op::Math(MathFunction::Tan)), ("asin", Op::Math(MathFunction::Asin)),
    ("acos", Op::Math(MathFunction::Acos)), ("atan", Op::Math(MathFunction::Atan)),
    ("exp", Op::Math(MathFunction::Exp)), ("ln", Op::Math(MathFunction::Ln)),
    ("sqrt", Op::Math(MathFunction::Sqrt)), ("pow", Op::Math(MathFunction::Pow)),
];

/// Numbers are strings, since JSON readers round large ones.
pub(super) fn write_value(terms: &Terms, value: &Value) -> Json {
    match value {
        Value::Bool(value) => json!(value),
        Value::Int(value) => json!(value.to_string()),
        Value::Real(value) => json!(value.to_string()),
        Value::BitVec(bits) => json!(bits.unsigned().to_string()),
        Value::Float(value) => json!(format!("{:?}", value.get())),
        Value::Enum(id, position) => json!(*terms.variants(*id)[*position as usize]),
        Value::Array(array) => {
            let entry = |(index, element)| [write_value(terms, index), write_value(terms, element)];
            let entries: Vec<_> = array.entries().map(entry).collect();
            json!({"default": write_value(terms, array.default_element()), "entries": entries})
        }
    }
}

pub(super) fn read_value(terms: &Terms, sort: Sort, json: &Json) -> Option<Value> {
    let text = json.as_str();
    Some(match sort {
        Sort::Bool => Value::Bool(json.as_bool()?),
        Sort::Int => Value::Int(text?.parse().ok()?),
        Sort::Real => Value::real(read_rational(text?)?),
        Sort::BitVec(width) => {
            let fits = |number: &Natural| (number >> width as usize).is_zero();
            Value::bits(width, text?.parse().ok().filter(fits)?)
        }
        Sort::Float64 => Value::float(text?.parse().ok()?),
        Sort::Enum(id) => Value::Enum(
            id,
            terms.variants(id).iter().position(|name| Some(&**name) == text)? as u32,
        ),
        Sort::Array { index, element } => {
            let mut array =
                ArrayValue::filled(index, read_value(terms, element.into(), &json["default"])?);
            for entry in json["entries"].as_array()? {
                let at = read_value(terms, index.into(), &entry[0])?;
                array.set(at, read_value(terms, element.into(), &entry[1])?);
            }
            Value::Array(Arc::new(array))
        }
    })
}

pub(super) fn read_rational(text: &str) -> Option<Rational> {
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
    let denominator = denominator.parse().ok().filter(|number: &Natural| !number.is_zero())?;
    Some(Rational::from_parts(numerator.parse().ok()?, denominator))
}

/// Spells the sorts of one system. An enumeration is known by the first variable that has it.
struct SortNames(Vec<(EnumId, String)>);

impl SortNames {
    fn of(system: &System) -> SortNames {
        let terms = &system.terms;
        let mut all = terms.subterms(system.roots());
        all.sort_by_key(|&term| !terms.is_var(term));
        let mut names: Vec<(EnumId, String)> = Vec::new();
        for term in all {
            let (Sort::Enum(id) | Sort::Array { element: Scalar::Enum(id), .. }) = terms.sort(term)
            else {
                continue;
            };
            if names.iter().all(|known| known.0 != id) {
                let name = match terms.name(term) {
                    "" => format!("enum {}", names.len()),
                    var => format!("enum of {var}"),
                };
                names.push((id, name));
            }
        }
        SortNames(names)
    }

    fn write(&self, sort: Sort) -> Option<String> {
        Some(match sort {
            Sort::Bool => "bool".into(),
            Sort::Int => "int".into(),
            Sort::Real => "real".into(),
            Sort::BitVec(width) => format!("bv{width}"),
            Sort::Float64 => "float64".into(),
            Sort::Enum(id) => self.0.iter().find(|known| known.0 == id)?.1.clone(),
            Sort::Array { index, element } => {
                format!("array {} {}", self.write(index.into())?, self.write(element.into())?)
            }
        })
    }

    fn read(&self, text: &str) -> Option<Sort> {
        let Some(parts) = text.strip_prefix("array ") else {
            return self.scalar(text).map(Sort::from);
        };
        let (index, element) = parts.split_once(' ')?;
        Op::ConstArray(self.scalar(index)?).result_sort(&[self.scalar(element)?.into()]).ok()
    }

    fn scalar(&self, text: &str) -> Option<Scalar> {
        Some(match (text, text.strip_prefix("bv")) {
            ("bool", _) => Scalar::Bool,
            ("int", _) => Scalar::Int,
            ("real", _) => Scalar::Real,
            ("float64", _) => Scalar::Float64,
            (_, Some(width)) => {
                Scalar::BitVec(width.parse().ok().filter(|w| (1..=MAX_BIT_WIDTH).contains(w))?)
            }
            _ => Scalar::Enum(self.0.iter().find(|known| known.1 == text)?.0),
        })
    }
}

/// A table of terms, each a list such as `["and", 4, 7]` whose numbers are earlier rows, and the
/// row of each lemma and then of each bit of `rank`. `None` if a lemma has a sort that the system lacks.
pub(super) fn write_terms(
    system: &System,
    lemmas: &Lemmas,
    rank: &[Term],
) -> Option<(Vec<Json>, Vec<usize>)> {
    let (terms, sorts) = (&lemmas.terms, SortNames::of(system));
    // Small lemmas outlive an edit better than their conjunction.
    let conjuncts = lemmas.roots.iter().flat_map(|&root| terms.flatten(Op::And, root));
    let roots: Vec<Term> = conjuncts.chain(rank.iter().copied()).collect();
    let order = terms.subterms(roots.iter().copied());
    let rows: FxHashMap<Term, usize> = order.iter().copied().zip(0..).collect();
    let row = |&term: &Term| {
        let name = match terms.op(term) {
            Op::Var(_) => return Some(json!(["var", terms.name(term)])),
            Op::Const(_) => {
                let value = write_value(terms, terms.value(term)?);
                return Some(json!(["const", sorts.write(terms.sort(term))?, value]));
            }
            op => write_op(&sorts, op)?,
        };
        Some(
            [json!(name)]
                .into_iter()
                .chain(terms.args(term).iter().map(|a| json!(rows[a])))
                .collect(),
        )
    };
    Some((
        order.iter().map(row).collect::<Option<_>>()?,
        roots.iter().map(|root| rows[root]).collect(),
    ))
}

fn write_op(sorts: &SortNames, op: Op) -> Option<String> {
    Some(match op {
        Op::Extract { high, low } => format!("extract {high} {low}"),
        Op::ZeroExtend(more) => format!("zero_extend {more}"),
        Op::SignExtend(more) => format!("sign_extend {more}"),
        Op::IntToBits(width) => format!("int_to_bits {width}"),
        Op::FloatToBits(width) => format!("float_to_bits {width}"),
        Op::ConstArray(index) => format!("fill {}", sorts.write(index.into())?),
        _ => OPERATORS.iter().find(|entry| entry.1 == op)?.0.to_owned(),
    })
}

fn read_op(sorts: &SortNames, text: &str) -> Option<Op> {
    let Some((name, rest)) = text.split_once(' ') else {
        return OPERATORS.iter().find(|entry| entry.0 == text).map(|entry| entry.1);
    };
    Some(match (name, rest.split_once(' ')) {
        ("extract", Some((high, low))) => {
            Op::Extract { high: high.parse().ok()?, low: low.parse().ok()? }
        }
        ("zero_extend", _) => Op::ZeroExtend(rest.parse().ok()?),
        ("sign_extend", _) => Op::SignExtend(rest.parse().ok()?),
        ("int_to_bits", _) => Op::IntToBits(rest.parse().ok()?),
        ("float_to_bits", _) => Op::FloatToBits(rest.parse().ok()?),
        ("fill", _) => Op::ConstArray(sorts.scalar(rest)?),
        _ => return None,
    })
}

/// Builds a table's terms in `terms`. A row that makes no sense for this system gives `None`.
pub(super) fn read_terms(system: &System, terms: &mut Terms, table: &[Json]) -> Vec<Option<Term>> {
    let sorts = SortNames::of(system);
    let variables = variables(system);
    let mut built: Vec<Option<Term>> = Vec::new();
    for row in table {
        let mut build = || match row[0].as_str()? {
            "var" => variables.get(row[1].as_str()?).copied(),
            "const" => {
                Some(terms.constant(read_value(terms, sorts.read(row[1].as_str()?)?, &row[2])?))
            }
            name => {
                let earlier = |at: &Json| *built.get(at.as_u64()? as usize)?;
                let arguments: Vec<Term> =
                    row.as_array()?[1..].iter().map(earlier).collect::<Option<_>>()?;
                terms.try_apply(read_op(&sorts, name)?, &arguments).ok()
            }
        };
        let term = build();
        built.push(term);
    }
    built
}

/// The inputs and states by name.
pub(super) fn variables(system: &System) -> FxHashMap<&str, Term> {
    let all = system
        .inputs
        .iter()
        .map(|input| input.var)
        .chain(system.states.iter().map(|state| state.var));
    all.map(|var| (system.terms.name(var), var)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn terms_of_every_sort_come_back_as_they_were() {
        let mut system = System::new("sorts");
        let colour = system.terms.declare_enum(["red", "a \"green\""]);
        let mut table = ArrayValue::filled(Scalar::BitVec(70), Value::Enum(colour, 1));
        table.set(Value::bits(70, -1), Value::Enum(colour, 0));
        let third = Rational::from_parts((-1).into(), 3u8.into());
        let values = [
            Value::int(-5),
            Value::real(third),
            Value::float(f64::NAN),
            Value::float(-0.0),
            Value::Array(Arc::new(table)),
            Value::bits(9, 300),
        ];
        let mut roots = Vec::new();
        for value in values {
            let (var, constant) =
                (system.add_input("x y", value.sort()), system.terms.constant(value));
            roots.push(system.terms.eq(var, constant));
        }
        roots.push(system.terms.extract(system.inputs[5].var, 4, 2));
        system.finish().unwrap();
        let lemmas = Lemmas { terms: system.terms.clone(), roots };
        let (table, rows) = write_terms(&system, &lemmas, &[]).unwrap();
        let built = read_terms(&system, &mut system.terms.clone(), &table);
        assert_eq!(rows.iter().map(|&row| built[row].unwrap()).collect::<Vec<_>>(), lemmas.roots);
    }
}
