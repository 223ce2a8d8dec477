//! Values as the cells of a CSV file.

use std::sync::Arc;

use deferent_core::property::parse_decimal;
use deferent_core::{ArrayValue, Integer, Rational, Sort, Style, Terms, Value};

/// What makes a spreadsheet run a cell as a formula.
const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

/// Whether a spreadsheet would run the cell. Numbers and our own `@` headings do no harm.
fn is_formula(cell: &str) -> bool {
    let is_inert =
        |rest: &str| rest.chars().all(|c| c.is_ascii_alphanumeric() || ".|-".contains(c));
    cell.starts_with(FORMULA_STARTS) && !cell.strip_prefix(['-', '@']).is_some_and(is_inert)
}

/// Appends one line of CSV. A cell that looks like a formula gets a leading apostrophe.
pub fn write_csv_row(text: &mut String, cells: &[String]) {
    for (position, cell) in cells.iter().enumerate() {
        let separator = if position > 0 { "," } else { "" };
        let guard = if is_formula(cell) { "'" } else { "" };
        if cell.contains([',', '"', '\n', '\r']) {
            text.extend([separator, "\"", guard, &cell.replace('"', "\"\""), "\""]);
        } else {
            text.extend([separator, guard, cell]);
        }
    }
    text.push('\n');
}

/// A cell without the apostrophe that keeps it from being a formula.
pub(super) fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| rest.starts_with(FORMULA_STARTS)).unwrap_or(cell)
}

/// Reads what any [`Style`] writes, and fractions such as `1/3`.
pub(super) fn parse(terms: &Terms, sort: Sort, cell: &str) -> Option<Value> {
    let cell = cell.trim();
    Some(match sort {
        Sort::Bool if cell.eq_ignore_ascii_case("true") || cell == "1" => Value::Bool(true),
        Sort::Bool if cell.eq_ignore_ascii_case("false") || cell == "0" => Value::Bool(false),
        Sort::Bool => return None,
        Sort::Int => Value::Int(whole(cell)?),
        Sort::BitVec(width) => {
            let (number, size) = (whole(cell)?, Integer::ONE << width as usize);
            let fits = number < size && &number * 2 >= -size;
            fits.then(|| Value::bits(width, number))?
        }
        Sort::Real => Value::real(fraction(cell)?),
        Sort::Float64 => {
            Value::float(cell.parse().ok().or_else(|| Some(fraction(cell)?.to_f64().value()))?)
        }
        Sort::Enum(id) => {
            let is_meant = |value: &Value| {
                [Style::Plain, Style::Quoted].iter().any(|style| style.format(terms, value) == cell)
            };
            (0..terms.variants(id).len() as u32).map(|at| Value::Enum(id, at)).find(is_meant)?
        }
        Sort::Array { index, element } => {
            let (entries, default) =
                cell.strip_prefix('[')?.strip_suffix(']')?.rsplit_once("else")?;
            let mut array = ArrayValue::filled(index, parse(terms, element.into(), default)?);
            for entry in entries.split(',').filter(|entry| !entry.trim().is_empty()) {
                let (at, value) = entry.split_once("->")?;
                array.set(parse(terms, index.into(), at)?, parse(terms, element.into(), value)?);
            }
            Value::Array(Arc::new(array))
        }
    })
}

fn whole(cell: &str) -> Option<Integer> {
    let digits = ["L", "ub", "s"].iter().find_map(|suffix| cell.strip_suffix(suffix));
    let number = fraction(digits.unwrap_or(cell))?;
    number.denominator().is_one().then(|| number.numerator().clone())
}

fn fraction(cell: &str) -> Option<Rational> {
    let cell = cell.trim_start_matches('(').trim_end_matches(')');
    let (top, bottom) = cell.split_once('/').unwrap_or((cell, "1"));
    let bottom = parse_decimal(bottom.trim()).filter(|bottom| *bottom != Rational::ZERO)?;
    Some(parse_decimal(top.trim())? / bottom)
}

#[cfg(test)]
mod tests {
    use deferent_core::Scalar;

    use super::*;

    #[test]
    fn written_values_read_back() {
        let mut terms = Terms::default();
        let words = terms.declare_enum(["a \"b\"", "c"]);
        let mut array = ArrayValue::filled(Scalar::Int, Value::int(7));
        array.set(Value::int(-1), Value::int(2));
        let values = [
            Value::Bool(true),
            Value::int(-7),
            Value::bits(8, 200),
            Value::real(Rational::from(-1) / Rational::from(3)),
            Value::float(1.0737418235e9),
            Value::float(f64::NEG_INFINITY),
            Value::Enum(words, 0),
            Value::Array(Arc::new(array)),
        ];
        for value in values {
            let cell = Style::Exact.format(&terms, &value);
            assert_eq!(parse(&terms, value.sort(), &cell), Some(value), "{cell}");
        }
        assert_eq!(parse(&terms, Sort::BitVec(8), "256"), None);
        assert_eq!(parse(&terms, Sort::Int, "1.5"), None);
    }

    #[test]
    fn names_stay_text_in_a_spreadsheet() {
        let mut text = String::new();
        write_csv_row(
            &mut text,
            &["=1+1", "-7", "@time", "@SUM(A1)", "a,\"b\""].map(str::to_owned),
        );
        assert_eq!(text, "'=1+1,-7,@time,'@SUM(A1),\"a,\"\"b\"\"\"\n");
    }
}
