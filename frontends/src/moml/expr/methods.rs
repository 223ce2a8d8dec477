//! The fields and methods of tokens, and indexing.

use crate::moml::token::{Algebra, Kind, Operator, Outcome, Refusal, Token, Type};

impl Algebra {
    /// An item of an array or a matrix. Any other value is its own first item.
    pub(super) fn index(&mut self, base: &Token, indexes: &[Token]) -> Outcome<Token> {
        match (base, indexes) {
            (Token::Array(..), [index]) => self.element(base, index),
            (Token::Matrix(_), [row, column]) => {
                let row = self.element(base, row)?;
                self.element(&row, column)
            }
            (Token::Scalar(..), [_] | [_, _])
                if indexes.iter().all(|index| self.as_i64(index) == Some(0)) =>
            {
                Ok(base.clone())
            }
            _ => Err(base.mismatch("a function, an array with one index or a matrix with two")),
        }
    }

    /// A field of a record, or a method of any token.
    pub(in crate::moml) fn member(
        &mut self,
        base: &Token,
        name: &str,
        arguments: &[Token],
    ) -> Outcome<Token> {
        use Token::{Array, Matrix, Record, Scalar};
        if let (Some(field), []) = (base.field(name), arguments) {
            return Ok(field.clone());
        }
        let operator = match (base, name, arguments) {
            (Token::Never, ..) => return Ok(Token::Never),
            (Array(items, length), "length", []) => {
                return Ok(Scalar(Kind::Int, self.length(items, *length)));
            }
            (Record(fields), "length", []) => return Ok(self.integer(fields.len() as i64)),
            (Record(_), "get", [label]) if let Some(label) = self.text_of(label) => {
                return base
                    .field(&label)
                    .cloned()
                    .ok_or_else(|| Refusal::unsupported("`get` of a missing field"));
            }
            (_, "isNil", []) => return Ok(deferent_core::Term::from(base.is_nil()).into()),
            (Token::Nil, "zero" | "one", []) => {
                return Err(Refusal::unsupported("this method of `nil`"));
            }
            (_, "toString", []) => return self.written(base),
            (_, "zero", []) => return self.zero_like(base),
            (_, "one", []) => return self.one_like(base),
            (Record(_), _, []) => {
                return Err(base.mismatch(&format!("a record with the field `{name}`")));
            }
            (Array(..), "getElement", [index]) => return self.element(base, index),
            (Array(..), "subarray", [from, count @ ..]) if count.len() < 2 => {
                return self.subarray(base, from, count.first());
            }
            (Array(..), "update", [index, item]) => return self.update(base, index, item),
            (Array(..), "append", [other @ Array(..)]) => {
                return self.join_strictly(&[base.clone(), other.clone()]);
            }
            (Array(..), "reverse", []) => {
                self.need_an_element(base);
                return Ok(Token::array(base.fixed_items()?.iter().rev().cloned().collect()));
            }
            (Matrix(rows), "getRowCount", []) => return Ok(self.integer(rows.len() as i64)),
            (Matrix(_), "getColumnCount", []) => {
                return Ok(self.integer(base.rows()?[0].len() as i64));
            }
            (Matrix(_), "toArray", []) => return Ok(Token::array(base.rows()?.concat())),
            (Scalar(..), "absolute", []) => return self.absolute(base),
            (Scalar(Kind::Fixed(_), _), "convertToDouble", []) => {
                return self.fixed_to_double(base);
            }
            (Scalar(..), "doubleValue", []) => {
                return self.convert(base, &Type::Scalar(Kind::Double));
            }
            (Scalar(..), "longValue", []) => return self.convert(base, &Type::Scalar(Kind::Long)),
            (Scalar(..), "intValue", []) => return self.convert(base, &Type::Scalar(Kind::Int)),
            (
                Scalar(Kind::String, _) | Token::Phrase(_),
                "equals",
                [Scalar(Kind::String, _) | Token::Phrase(_)],
            )
            | (_, "isEqualTo", [_]) => Operator::Equal,
            (Scalar(..), "isLessThan", [_]) => Operator::Less,
            (Scalar(..), "isGreaterThan", [_]) => Operator::Greater,
            (_, "add", [_]) => Operator::Add,
            (_, "subtract", [_]) => Operator::Subtract,
            (_, "multiply", [_]) => Operator::Multiply,
            (_, "divide", [_]) => Operator::Divide,
            (_, "modulo", [_]) => Operator::Remainder,
            _ => {
                return Err(Refusal::unsupported(format!(
                    "the method `{name}` of {}",
                    base.type_of()
                )));
            }
        };
        self.binary(operator, base, &arguments[0])
    }
}
