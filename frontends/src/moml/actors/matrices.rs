//! Actors on vectors and matrices.

use deferent_core::Term;

use super::arithmetic::map;
use super::{Interface, Library, domain_lib, lib};
use crate::moml::Operator::{Add, Multiply};
use crate::moml::model::Domain;
use crate::moml::{Channel, Firing, Outcome, Refusal, Token};

pub(super) fn register(library: &mut Library) {
    let assembles = lib("VectorAssembler").inputs("input*:double").outputs("output").waiting();
    library.define(assembles.parameter("isColumn:boolean", "true"), |f| {
        let (entries, is_column) = (f.require_all("input"), f.fixed_flag("isColumn")?);
        vector(f, &entries, is_column).map(|vector| f.send("output", vector))
    });
    library.define(
        lib("VectorDisassembler").inputs("input:[double]").outputs("output*:double"),
        disassemble,
    );
    library.define(
        lib("ArrayToMatrix").transformer().parameter("rowVector:boolean", "true"),
        |f| {
            need_output_type(f)?;
            let is_row = f.fixed_flag("rowVector")?;
            map_known(f, |f, array| vector(f, array.fixed_items()?, !is_row))
        },
    );
    library.define(
        lib("MatrixToArray").transformer().parameter("columnMajor:boolean", "false"),
        |f| {
            need_output_type(f)?;
            let is_by_columns = f.fixed_flag("columnMajor")?;
            map_known(f, |f, matrix| {
                let ordered = if is_by_columns { f.transposed(matrix)? } else { matrix.clone() };
                Ok(Token::array(ordered.rows()?.concat()))
            })
        },
    );
    let crops = lib("SubMatrix")
        .transformer()
        .port_parameter("row:int", "0")
        .port_parameter("column:int", "0");
    library.define(
        crops.port_parameter("rowSpan:int", "1").port_parameter("columnSpan:int", "1"),
        |f| map_known(f, crop),
    );
    library.define(
        domain_lib("sdf", "DotProduct").inputs("input1 input2").outputs("output").waiting(),
        dot_product,
    );
    let sized = |name, input, size| {
        domain_lib("sdf", name)
            .inputs(input)
            .outputs("output")
            .parameter("rows:int", size)
            .parameter("columns:int", size)
    };
    for collects in
        [sized("SequenceToMatrix", "input", "1"), sized("DoubleToMatrix", "input:double", "2")]
    {
        library.define(collects.rate("input", &["rows", "columns"]), collect);
    }
    // A matrix of another size is refused in any case.
    let loose = sized("MatrixToSequence", "input", "1").inert("enforceMatrixSize");
    for spreads in [loose, sized("MatrixToDouble", "input:[double]", "2")] {
        library.define(spreads.rate("output", &["rows", "columns"]), spread);
    }
    let system = ["A", "B", "C"]
        .into_iter()
        .fold(lib("LinearDifferenceEquationSystem"), |system, name| matrix(system, name, "[1.0]"));
    let system = matrix(matrix(system, "D", "[0.0]"), "initialStates", "[0.0]")
        .transformer()
        .outputs("state");
    library.define_with(
        system,
        |f| f.steady("initialStates").map(|initial| f.keep("states", initial)),
        state_space,
    );
}

fn matrix(interface: Interface, name: &str, default: &str) -> Interface {
    interface.parameter(&format!("{name}:[double]"), default)
}

/// As [`map`], for a function that needs the shape of its argument.
fn map_known(
    f: &mut Firing,
    function: impl FnOnce(&mut Firing, &Token) -> Outcome<Token>,
) -> Outcome {
    map(f, |f, input| if *input == Token::Never { Ok(Token::Never) } else { function(f, input) })
}

/// The Java class says nothing from which the type of its output could be inferred.
fn need_output_type(f: &Firing) -> Outcome {
    match f.has_stated_type("output") {
        true => Ok(()),
        false => Err(Refusal::unsupported("this actor without a type on its `output`")),
    }
}

fn vector(f: &mut Firing, entries: &[Token], is_column: bool) -> Outcome<Token> {
    if is_column {
        f.reshape(entries, entries.len(), 1)
    } else {
        f.reshape(entries, 1, entries.len())
    }
}

fn disassemble(f: &mut Firing) -> Outcome {
    let input = f.take("input");
    if input == Token::Never {
        return Ok(());
    }
    let rows = input.rows()?;
    f.fault((rows.len() > 1 && rows[0].len() > 1).into(), "a matrix that is no vector");
    let entries = rows.into_iter().flatten().take(f.width("output"));
    f.send_each("output", entries.map(|entry| Channel::new(Term::TRUE, entry)).collect());
    Ok(())
}

fn crop(f: &mut Firing, matrix: &Token) -> Outcome<Token> {
    // It leaves these tokens unread until it has a matrix, and DE fires it until they are read.
    if f.domain() == Domain::De && ["row", "column"].iter().any(|port| f.is_driven(port)) {
        return Err(Refusal::unsupported("a connected `row` or `column` under DE"));
    }
    f.update_parameters()?;
    let (top, left) = (f.parameter("row")?, f.parameter("column")?);
    let (rows, columns) = (f.size("rowSpan", 1)?, f.size("columnSpan", 1)?);
    let mut entries = Vec::new();
    for at in 0..rows * columns {
        f.run.spend(1)?;
        let [down, across] = [at / columns, at % columns].map(|n| f.integer(n as i64));
        let (row, column) = (f.binary(Add, &top, &down)?, f.binary(Add, &left, &across)?);
        let row = f.element(matrix, &row)?;
        entries.push(f.element(&row, &column)?);
    }
    f.reshape(&entries, rows, columns)
}

fn dot_product(f: &mut Firing) -> Outcome {
    let (left, right) =
        (f.take_block("input1", 1)?.remove(0), f.take_block("input2", 1)?.remove(0));
    let (left, right) = match (&left, &right) {
        (Token::Never, _) | (_, Token::Never) => return Ok(()),
        (Token::Matrix(a), Token::Matrix(b)) if a.len() == b.len() => {
            (left.rows()?.concat(), right.rows()?.concat())
        }
        _ => (left.fixed_items()?.to_vec(), right.fixed_items()?.to_vec()),
    };
    if left.len() != right.len() || left.is_empty() {
        return Err(Refusal::invalid("its inputs must have one size, which is not zero"));
    }
    let first = f.binary(Multiply, &left[0], &right[0])?;
    f.dot(first, left.iter().zip(&right).skip(1)).map(|sum| f.send("output", sum))
}

fn collect(f: &mut Firing) -> Outcome {
    f.need_dataflow()?;
    let (rows, columns) = (f.size("rows", 1)?, f.size("columns", 1)?);
    let entries = f.take_block("input", rows * columns)?;
    f.reshape(&entries, rows, columns).map(|matrix| f.send("output", matrix))
}

fn spread(f: &mut Firing) -> Outcome {
    f.need_dataflow()?;
    let (size, input) = ([f.size("rows", 1)?, f.size("columns", 1)?], f.take("input"));
    if input == Token::Never {
        return Ok(());
    }
    match input.rows()? {
        rows if [rows.len(), rows[0].len()] == size => f.send_block("output", rows.concat()),
        _ => Err(Refusal::unsupported("a matrix whose size is not `rows` by `columns`")),
    }
}

/// `x' = Ax + Bu` and `y = Cx + Du`. A vector of one entry is sent as that entry.
fn state_space(f: &mut Firing) -> Outcome {
    let (input, states) = (f.take_block("input", 1)?.remove(0), f.state("states"));
    let mut combine = |of_states, of_input| {
        let (left, right) = (f.parameter(of_states)?, f.parameter(of_input)?);
        let free = f.binary(Multiply, &left, &states)?;
        f.dot(free, [(&right, &input)])
    };
    let (output, next) = (combine("C", "D")?, combine("A", "B")?);
    f.keep("states", next);
    for (port, vector) in [("output", output), ("state", states)] {
        let entries = vector.rows().unwrap_or_default().concat();
        f.send(port, if let [only] = &entries[..] { only.clone() } else { vector });
    }
    Ok(())
}
