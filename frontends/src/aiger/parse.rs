//! The syntax of AIGER files.

use std::path::Path;

use deferent_core::limits::{MAX_CIRCUIT_INPUTS, MAX_TERMS};
use deferent_core::{Diagnostic, Place, Source};

use super::circuit::{Circuit, Latch, Literal};
use super::renumber::{Definitions, renumber};

/// A byte offset, and what is wrong there.
pub(super) type Fault = (usize, String);

/// The first line decides between ASCII and binary, whatever the file is called.
pub(super) fn parse(path: &Path, bytes: &[u8]) -> Result<Circuit, Diagnostic> {
    if bytes.starts_with(b"aig ") {
        return Parser::new(bytes, true).circuit().map_err(|(offset, message)| {
            let line = 1 + bytes[..offset].iter().filter(|&&byte| byte == b'\n').count() as u32;
            Diagnostic::at(Place { line, ..Place::whole_file(path) }, message)
                .with_note(format!("at byte {offset} of this binary file"))
        });
    }
    let source = Source::decode(path, bytes, None);
    let parser = Parser::new(source.text().as_bytes(), false);
    parser.circuit().map_err(|(offset, message)| source.error(offset, message))
}

/// The counts of the first line, after the largest variable.
struct Header {
    inputs: usize,
    latches: usize,
    outputs: usize,
    gates: usize,
    bad: usize,
    constraints: usize,
    justice: usize,
    fairness: usize,
}

struct Parser<'a> {
    bytes: &'a [u8],
    is_binary: bool,
    offset: usize,
    line: u32,
    largest_variable: u32,
    definitions: Definitions,
}

impl<'a> Parser<'a> {
    fn new(bytes: &'a [u8], is_binary: bool) -> Parser<'a> {
        let definitions = Definitions::default();
        Parser { bytes, is_binary, offset: 0, line: 1, largest_variable: 0, definitions }
    }

    fn circuit(mut self) -> Result<Circuit, Fault> {
        let header = self.header()?;
        let mut circuit = Circuit { inputs: header.inputs, ..Circuit::default() };
        if !self.is_binary {
            self.lines(header.inputs, |parser| parser.definition("an input"))?;
        }
        circuit.latches = self.lines(header.latches, Self::latch)?;
        circuit.outputs = self.literals(header.outputs, "an output")?;
        circuit.bad = self.literals(header.bad, "a bad state")?;
        circuit.constraints = self.literals(header.constraints, "a constraint")?;
        let sizes =
            self.lines(header.justice, |parser| parser.number("a justice property's size"))?;
        for size in sizes {
            circuit.justice.push(self.literals(size as usize, "a justice literal")?);
        }
        circuit.fairness = self.literals(header.fairness, "a fairness constraint")?;
        circuit.gates = if self.is_binary {
            let first = circuit.latch_literal(header.latches);
            let literals = (first..).step_by(2).take(header.gates);
            literals.map(|literal| self.binary_gate(literal)).collect::<Result<_, _>>()?
        } else {
            self.lines(header.gates, Self::ascii_gate)?
        };
        self.symbols(&header, &mut circuit)?;
        if !self.is_binary {
            renumber(&mut circuit, &self.definitions)?;
        }
        Ok(circuit)
    }

    fn header(&mut self) -> Result<Header, Fault> {
        self.skip_blank_lines();
        let start = self.offset;
        let fail = |message: String| Err((start, message));
        let magic = self.rest().get(..3).unwrap_or_default();
        if !self.is_binary && !magic.eq_ignore_ascii_case(b"aag") {
            return fail(match magic {
                b"aig" => "this binary AIGER file was damaged by saving it as text".into(),
                _ => "an AIGER file starts with `aag` or `aig`".into(),
            });
        }
        self.offset += 3;
        self.largest_variable = self.number("the largest variable")?;
        let mut counts = [0; 8];
        for (at, count) in counts.iter_mut().enumerate() {
            if at < 4 || !self.at_line_end() {
                *count = self.number("the header's counts, M I L O A")? as usize;
            }
        }
        if self.is_binary && self.rest().starts_with(b"\r") {
            return fail("this binary AIGER file was damaged by converting its line ends".into());
        }
        self.end_line()?;
        let [inputs, latches, outputs, gates, bad, constraints, justice, fairness] = counts;
        let (variables, largest) = (inputs + latches + gates, self.largest_variable as usize);
        if inputs > MAX_CIRCUIT_INPUTS {
            return fail(format!(
                "{inputs} inputs are more than the limit of {MAX_CIRCUIT_INPUTS}"
            ));
        }
        if variables > MAX_TERMS / 2 {
            let limit = MAX_TERMS / 2;
            return fail(format!("{variables} variables are more than the limit of {limit}"));
        }
        if variables > largest || self.is_binary && variables != largest {
            return fail(format!(
                "inputs, latches and gates add up to {variables}, but M in the header is {largest}"
            ));
        }
        Ok(Header { inputs, latches, outputs, gates, bad, constraints, justice, fairness })
    }

    /// Nothing is reserved ahead, since the header may claim more than the file holds.
    fn lines<T>(
        &mut self,
        count: usize,
        mut read: impl FnMut(&mut Self) -> Result<T, Fault>,
    ) -> Result<Vec<T>, Fault> {
        let line = |_| {
            self.skip_blank_lines();
            let item = read(self)?;
            self.end_line().map(|()| item)
        };
        (0..count).map(line).collect()
    }

    fn literals(&mut self, count: usize, what: &str) -> Result<Vec<Literal>, Fault> {
        self.lines(count, |parser| parser.reference(what))
    }

    fn latch(&mut self) -> Result<Latch, Fault> {
        if !self.is_binary {
            self.definition("a latch")?;
        }
        let next = self.reference("a latch's next value")?;
        let reset = if self.at_line_end() { 0 } else { self.reference("a latch's reset")? };
        Ok(Latch { next, reset, line: self.line })
    }

    fn ascii_gate(&mut self) -> Result<[Literal; 2], Fault> {
        self.definition("a gate")?;
        Ok([self.reference("a gate's operand")?, self.reference("a gate's operand")?])
    }

    fn binary_gate(&mut self, literal: Literal) -> Result<[Literal; 2], Fault> {
        let start = self.offset;
        let first = literal.checked_sub(self.delta()?).filter(|&first| first < literal);
        let second = first.unwrap_or(0).checked_sub(self.delta()?);
        let invalid = || (start, format!("gate {literal} has an operand that is out of range"));
        first.zip(second).map(<[Literal; 2]>::from).ok_or_else(invalid)
    }

    /// Seven bits a byte, lowest first.
    fn delta(&mut self) -> Result<u32, Fault> {
        let mut value = 0u64;
        for (at, &byte) in self.rest().iter().take(5).enumerate() {
            value |= u64::from(byte & 0x7f) << (7 * at);
            if byte < 0x80 {
                self.offset += at + 1;
                return Ok(u32::try_from(value).unwrap_or(u32::MAX));
            }
        }
        let problem = match self.rest().len() {
            0..5 => "the file ends before its last gate",
            _ => "a gate's operand is too large",
        };
        Err((self.offset, problem.into()))
    }

    fn symbols(&mut self, header: &Header, circuit: &mut Circuit) -> Result<(), Fault> {
        loop {
            self.skip_blank_lines();
            let start = self.offset;
            let Some(&letter) = self.rest().first() else { return Ok(()) };
            self.offset += 1;
            let is_numbered = self.rest().first().is_some_and(u8::is_ascii_digit);
            let count = match letter {
                b'c' if !is_numbered => break,
                b'i' => header.inputs,
                b'l' => header.latches,
                b'o' => header.outputs,
                b'b' => header.bad,
                b'c' => header.constraints,
                b'j' => header.justice,
                b'f' => header.fairness,
                _ => {
                    return Err((
                        start,
                        "expected a symbol or `c`: the header's counts end here".into(),
                    ));
                }
            };
            let key = (char::from(letter), self.number("the position of a symbol")? as usize);
            if key.1 >= count {
                return Err((start, format!("there is no `{}{}` to name", key.0, key.1)));
            }
            let text = self.rest().split(|&byte| byte == b'\n').next().unwrap_or_default();
            self.offset += text.len();
            let name = String::from_utf8_lossy(text.trim_ascii()).into_owned();
            if !name.is_empty() && circuit.symbols.insert(key, name).is_some() {
                return Err((start, format!("`{}{}` is named twice", key.0, key.1)));
            }
        }
        let comments = String::from_utf8_lossy(self.rest());
        circuit.comments = comments.lines().skip(1).map(str::to_owned).collect();
        Ok(())
    }

    fn definition(&mut self, what: &str) -> Result<(), Fault> {
        let (literal, start) = self.literal(what)?;
        if literal < 2 || literal % 2 == 1 {
            return Err((start, format!("{what} needs an even literal above 0, not {literal}")));
        }
        self.definitions.define(literal, start)
    }

    fn reference(&mut self, what: &str) -> Result<Literal, Fault> {
        let (literal, start) = self.literal(what)?;
        if !self.is_binary {
            self.definitions.mention(literal, start);
        }
        Ok(literal)
    }

    fn literal(&mut self, what: &str) -> Result<(Literal, usize), Fault> {
        self.skip_blanks();
        let (start, literal) = (self.offset, self.number(what)?);
        if literal / 2 > self.largest_variable {
            let largest = self.largest_variable;
            return Err((
                start,
                format!("{what} is {literal}, but the last variable is {largest}"),
            ));
        }
        Ok((literal, start))
    }

    fn number(&mut self, what: &str) -> Result<u32, Fault> {
        self.skip_blanks();
        let digits = self.rest().iter().take_while(|byte| byte.is_ascii_digit());
        let (length, value) = digits.fold((0, 0u64), |(length, value), digit| {
            (length + 1, value.saturating_mul(10).saturating_add(u64::from(digit - b'0')))
        });
        let problem = match u32::try_from(value) {
            Ok(value) if length > 0 => {
                self.offset += length;
                return Ok(value);
            }
            Ok(_) if self.rest().is_empty() => format!("the file ends before {what}"),
            Ok(_) => format!("expected a number for {what}"),
            Err(_) => format!("this number is past the limit of {}", u32::MAX),
        };
        Err((self.offset, problem))
    }

    fn rest(&self) -> &'a [u8] {
        &self.bytes[self.offset..]
    }

    fn skip_blanks(&mut self) {
        self.offset += self.rest().iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
    }

    fn at_line_end(&mut self) -> bool {
        self.skip_blanks();
        matches!(self.rest().first(), None | Some(b'\n' | b'\r'))
    }

    fn end_line(&mut self) -> Result<(), Fault> {
        if !self.at_line_end() {
            return Err((self.offset, "expected the end of the line".into()));
        }
        self.offset = self.bytes.len().min(self.offset + 1);
        self.line += 1;
        Ok(())
    }

    fn skip_blank_lines(&mut self) {
        while self.at_line_end() && !self.rest().is_empty() {
            self.offset += 1;
            self.line += 1;
        }
    }
}
