//! Matrices, whose sizes never change.

use deferent_core::Term;

use super::{Algebra, Kind, Operator, Outcome, Refusal, Token, Type};
use crate::moml::limits::MAX_ELEMENTS;

impl Token {
    /// The entries of a matrix, row by row. There is at least one. A scalar is a matrix of one.
    pub(in crate::moml) fn rows(&self) -> Outcome<Vec<Vec<Token>>> {
        match self {
            Token::Matrix(rows) if !rows.is_empty() => {
                rows.iter().map(|row| Ok(row.fixed_items()?.to_vec())).collect()
            }
            Token::Scalar(..) => Ok(vec![vec![self.clone()]]),
            Token::Union(_) => Err(Refusal::unsupported("a matrix of changing size or type")),
            _ => Err(self.mismatch("a matrix")),
        }
    }
}

fn size_of(rows: &[Vec<Token>]) -> [usize; 2] {
    [rows.len(), rows.first().map_or(0, Vec::len)]
}

fn check_size([rows, columns]: [usize; 2]) -> Outcome {
    match rows.saturating_mul(columns) {
        0 => Err(Refusal::unsupported("a matrix without entries")),
        1..=MAX_ELEMENTS => Ok(()),
        _ => Err(Refusal::invalid(format!("a matrix passes the limit of {MAX_ELEMENTS} elements"))),
    }
}

impl Algebra {
    /// A matrix whose entries are widened to one type.
    pub(in crate::moml) fn matrix_of(&mut self, rows: &[Vec<Token>]) -> Outcome<Token> {
        let entries = || rows.iter().flatten();
        if entries().any(|entry| *entry == Token::Never) {
            return Ok(Token::Never);
        }
        check_size(size_of(rows))?;
        if rows.iter().any(|row| row.len() != rows[0].len()) {
            return Err(Refusal::invalid("the rows of a matrix differ in length"));
        }
        let common = entries().fold(Type::Never, |so_far, entry| so_far.widened(&entry.type_of()));
        if !matches!(
            common,
            Type::Scalar(Kind::Boolean | Kind::Int | Kind::Long | Kind::Double | Kind::Fixed(_))
        ) {
            return Err(Refusal::unsupported(format!("a matrix of {common}")));
        }
        let rows =
            rows.iter().map(|row| self.convert(&Token::array(row.clone()), &array_of(&common)));
        Ok(Token::Matrix(rows.collect::<Outcome<_>>()?))
    }

    /// The matrix that has these entries, row by row.
    pub(in crate::moml) fn reshape(
        &mut self,
        entries: &[Token],
        rows: usize,
        columns: usize,
    ) -> Outcome<Token> {
        check_size([rows, columns])?;
        if entries.len() != rows * columns {
            return Err(Refusal::invalid(format!(
                "{} values do not fill a {rows} by {columns} matrix",
                entries.len()
            )));
        }
        self.matrix_of(&entries.chunks(columns).map(<[Token]>::to_vec).collect::<Vec<_>>())
    }

    /// A matrix with `value` on its diagonal, and zeros elsewhere.
    pub(in crate::moml) fn diagonal(
        &mut self,
        kind: Kind,
        [rows, columns]: [usize; 2],
        value: i64,
    ) -> Outcome<Token> {
        check_size([rows, columns])?;
        let zero = self.zero_of(&Type::Scalar(kind));
        let marked = if value == 0 { zero.clone() } else { self.one_like(&zero)? };
        let entry =
            |at: usize| if at / columns == at % columns { marked.clone() } else { zero.clone() };
        self.reshape(&(0..rows * columns).map(entry).collect::<Vec<_>>(), rows, columns)
    }

    /// The row that `[start:step:end]` stands for.
    pub(in crate::moml) fn range(
        &mut self,
        start: &Token,
        step: &Token,
        end: &Token,
    ) -> Outcome<Vec<Token>> {
        let span = self.binary(Operator::Subtract, end, start)?;
        let (Some(distance), Some(stride)) = (self.as_f64(&span), self.as_f64(step)) else {
            return Err(Refusal::unsupported("a range with changing bounds"));
        };
        if stride == 0.0 || distance * stride < 0.0 {
            return Err(Refusal::invalid("the step of a range does not lead to its end"));
        }
        let steps = self.binary(Operator::Divide, &span, step)?;
        let count = (self.as_f64(&steps).unwrap_or(0.0) as usize).saturating_add(1);
        check_size([1, count])?;
        let mut row = vec![start.clone()];
        for at in 1..count {
            let next = self.binary(Operator::Add, &row[at - 1], step)?;
            row.push(next);
        }
        Ok(row)
    }

    pub(in crate::moml) fn transposed(&mut self, matrix: &Token) -> Outcome<Token> {
        let rows = matrix.rows()?;
        let column = |at: usize| rows.iter().map(|row| row[at].clone()).collect();
        self.matrix_of(&(0..rows[0].len()).map(column).collect::<Vec<_>>())
    }

    pub(in crate::moml) fn map_entries(
        &mut self,
        matrix: &Token,
        function: &mut dyn FnMut(&mut Algebra, &Token) -> Outcome<Token>,
    ) -> Outcome<Token> {
        let rows = matrix.rows()?;
        let entries = rows
            .iter()
            .flatten()
            .map(|entry| function(self, entry))
            .collect::<Outcome<Vec<_>>>()?;
        self.reshape(&entries, rows.len(), rows[0].len())
    }

    /// The sum of the products of pairs, added to `zero` from the left.
    pub(in crate::moml) fn dot<'t>(
        &mut self,
        zero: Token,
        pairs: impl IntoIterator<Item = (&'t Token, &'t Token)>,
    ) -> Outcome<Token> {
        pairs.into_iter().try_fold(zero, |sum, (left, right)| {
            let product = self.binary(Operator::Multiply, left, right)?;
            self.binary(Operator::Add, &sum, &product)
        })
    }

    pub(super) fn on_matrices(
        &mut self,
        operator: Operator,
        left: &Token,
        right: &Token,
    ) -> Outcome<Token> {
        let (a, b) = (left.rows()?, right.rows()?);
        let divides = matches!(operator, Operator::Divide | Operator::Remainder);
        if [&a, &b]
            .iter()
            .any(|rows| matches!(rows[0][0], Token::Scalar(Kind::Boolean | Kind::Fixed(_), _)))
        {
            return Err(Refusal::unsupported("arithmetic on Boolean or fixed-point matrices"));
        }
        match (size_of(&a), size_of(&b)) {
            (_, size)
                if divides
                    && (left.term().is_some()
                        || size != [1, 1]
                        || operator == Operator::Remainder && right.term().is_none()) =>
            {
                Err(Refusal::unsupported("dividing by a matrix"))
            }
            (_, [1, 1]) => {
                let matrix = self.matrix_of(&a)?;
                self.map_entries(&matrix, &mut |algebra, entry| {
                    algebra.binary(operator, entry, &b[0][0])
                })
            }
            ([1, 1], _) => self.map_entries(right, &mut |algebra, entry| {
                algebra.binary(operator, &a[0][0], entry)
            }),
            ([rows, inner], [other, columns])
                if operator == Operator::Multiply && inner == other =>
            {
                check_size([rows * columns, inner.div_ceil(10)])?;
                let zero = self.zero_like(&a[0][0])?;
                let entries = (0..rows * columns).map(|at| {
                    self.dot(
                        zero.clone(),
                        a[at / columns].iter().zip(b.iter().map(|row| &row[at % columns])),
                    )
                });
                let entries = entries.collect::<Outcome<Vec<_>>>()?;
                self.reshape(&entries, rows, columns)
            }
            (size @ [rows, columns], other) if operator != Operator::Multiply && size == other => {
                let pairs = a.iter().flatten().zip(b.iter().flatten());
                let entries =
                    pairs.map(|(a, b)| self.binary(operator, a, b)).collect::<Outcome<Vec<_>>>()?;
                self.reshape(&entries, rows, columns)
            }
            _ => Err(Refusal::invalid("the sizes of two matrices do not fit")),
        }
    }

    pub(super) fn are_matrices_equal(&mut self, left: &Token, right: &Token) -> Outcome<Term> {
        let (a, b) = (left.rows()?, right.rows()?);
        let mut are_equal = Term::from(size_of(&a) == size_of(&b));
        for (a, b) in a.iter().flatten().zip(b.iter().flatten()) {
            let is_equal = self.test(Operator::Equal, a, b)?;
            are_equal = self.and(are_equal, is_equal);
        }
        Ok(are_equal)
    }
}

fn array_of(element: &Type) -> Type {
    Type::Array { element: element.clone().into(), shortest: 0, longest: 0 }
}
