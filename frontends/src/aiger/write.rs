//! Writes a Boolean system as an AIGER file.

use deferent_core::{Diagnostic, Op, Sort, System, Term};
use rustc_hash::FxHashMap;

use super::circuit::{Circuit, Latch, Literal};
use crate::hardware::{leaves, with_constraints_only};

/// The two forms of an AIGER file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Ascii,
    Binary,
}

/// The file for a system, with its inputs, states and properties in their order and by name.
pub fn write(system: &System, encoding: Encoding) -> Result<Vec<u8>, Diagnostic> {
    let system = with_constraints_only(system.clone());
    let mut circuit = Circuit::of(&system)?;
    let name = |var| system.terms.name(var);
    let sections: [(char, Vec<&str>); 5] = [
        ('i', system.inputs.iter().map(|input| name(input.var)).collect()),
        ('l', system.states.iter().map(|state| name(state.var)).collect()),
        ('b', system.properties.iter().map(|property| &*property.name).collect()),
        ('c', system.constraints.iter().map(|constraint| &*constraint.name).collect()),
        ('j', system.justice.iter().map(|justice| &*justice.name).collect()),
    ];
    for (letter, names) in sections {
        let named = names.iter().enumerate().filter(|(_, name)| !name.trim().is_empty());
        circuit
            .symbols
            .extend(named.map(|(at, name)| ((letter, at), name.replace(char::is_control, " "))));
    }
    Ok(circuit.to_bytes(encoding))
}

/// Numbers terms, and makes gates for them.
struct Gates {
    literals: FxHashMap<Term, Literal>,
    first: Literal,
    gates: Vec<[Literal; 2]>,
}

impl Gates {
    fn and(&mut self, left: Literal, right: Literal) -> Literal {
        self.gates.push([left.max(right), left.min(right)]);
        self.first + 2 * (self.gates.len() as Literal - 1)
    }

    fn choice(&mut self, condition: Literal, then: Literal, otherwise: Literal) -> Literal {
        let (first, second) = (self.and(condition, then), self.and(condition ^ 1, otherwise));
        self.and(first ^ 1, second ^ 1) ^ 1
    }

    fn all(&self, terms: impl IntoIterator<Item = Term>) -> Vec<Literal> {
        terms.into_iter().map(|term| self.literals[&term]).collect()
    }

    fn add(&mut self, system: &System, term: Term) -> Option<()> {
        let operands = self.all(system.terms.args(term).iter().copied());
        let literal = match (system.terms.op(term), &operands[..]) {
            _ if system.terms.sort(term) != Sort::Bool => return None,
            (Op::Var(_), _) => *self.literals.get(&term)?,
            (Op::Const(_), _) => (term == Term::TRUE).into(),
            (Op::Not, &[a]) => a ^ 1,
            (Op::And, &[a, b]) => self.and(a, b),
            (Op::Or, &[a, b]) => self.and(a ^ 1, b ^ 1) ^ 1,
            (Op::Xor, &[a, b]) => self.choice(a, b ^ 1, b),
            (Op::Eq, &[a, b]) => self.choice(a, b, b ^ 1),
            (Op::Ite, &[a, b, c]) => self.choice(a, b, c),
            _ => return None,
        };
        self.literals.insert(term, literal);
        Some(())
    }
}

impl Circuit {
    /// The circuit of a system that has no initial conditions or guards, without symbols.
    pub(super) fn of(system: &System) -> Result<Circuit, Diagnostic> {
        let literals: FxHashMap<Term, Literal> = leaves(system).zip((2..).step_by(2)).collect();
        let first = 2 * (1 + literals.len() as Literal);
        let mut gates = Gates { literals, first, gates: Vec::new() };
        for term in system.terms.subterms(system.roots().chain(system.liveness_terms())) {
            gates.add(system, term).ok_or_else(|| {
                Diagnostic::new(format!("AIGER has no form for `{}`", system.terms.show(term)))
            })?;
        }
        let latches = system.states.iter().map(|state| Latch {
            next: gates.literals[&state.next],
            reset: gates.literals[&state.init.unwrap_or(state.var)],
            line: 0,
        });
        Ok(Circuit {
            inputs: system.inputs.len(),
            latches: latches.collect(),
            bad: gates.all(system.properties.iter().map(|property| property.bad)),
            constraints: gates.all(system.constraints.iter().map(|constraint| constraint.term)),
            justice: system
                .justice
                .iter()
                .map(|j| gates.all(j.recurring.iter().copied()))
                .collect(),
            fairness: gates.all(system.fairness.iter().copied()),
            gates: gates.gates,
            ..Circuit::default()
        })
    }

    pub(super) fn to_bytes(&self, encoding: Encoding) -> Vec<u8> {
        let is_ascii = encoding == Encoding::Ascii;
        let mut bytes = if is_ascii { b"aag " } else { b"aig " }.to_vec();
        line(&mut bytes, &self.header());
        for input in (1..=self.inputs as Literal).filter(|_| is_ascii) {
            line(&mut bytes, &[2 * input]);
        }
        for (position, latch) in self.latches.iter().enumerate() {
            let fields = [self.latch_literal(position), latch.next, latch.reset];
            line(&mut bytes, &fields[usize::from(!is_ascii)..if latch.reset == 0 { 2 } else { 3 }]);
        }
        let sizes = self.justice.iter().map(|literals| literals.len() as u32).collect();
        let sections = [&self.outputs, &self.bad, &self.constraints, &sizes];
        for &number in sections.into_iter().chain(&self.justice).chain([&self.fairness]).flatten() {
            line(&mut bytes, &[number]);
        }
        let literals = (self.latch_literal(self.latches.len())..).step_by(2);
        for (&[larger, smaller], literal) in self.gates.iter().zip(literals) {
            if is_ascii {
                line(&mut bytes, &[literal, larger, smaller]);
            } else {
                delta(&mut bytes, literal - larger);
                delta(&mut bytes, larger - smaller);
            }
        }
        let mut symbols: Vec<_> = self.symbols.iter().collect();
        symbols.sort_by_key(|&(&(letter, position), _)| ("ilobcjf".find(letter), position));
        for ((letter, position), name) in symbols {
            bytes.extend(format!("{letter}{position} {name}\n").bytes());
        }
        bytes
    }

    fn header(&self) -> Vec<u32> {
        let (inputs, latches, gates) = (self.inputs, self.latches.len(), self.gates.len());
        let mut counts = vec![inputs + latches + gates, inputs, latches, self.outputs.len(), gates];
        counts.extend([
            self.bad.len(),
            self.constraints.len(),
            self.justice.len(),
            self.fairness.len(),
        ]);
        while counts.len() > 5 && counts.last() == Some(&0) {
            counts.pop();
        }
        counts.into_iter().map(|count| count as u32).collect()
    }
}

fn line(bytes: &mut Vec<u8>, numbers: &[u32]) {
    let words: Vec<String> = numbers.iter().map(u32::to_string).collect();
    bytes.extend(words.join(" ").bytes().chain([b'\n']));
}

fn delta(bytes: &mut Vec<u8>, mut value: u32) {
    while value >= 0x80 {
        bytes.push(value as u8 | 0x80);
        value >>= 7;
    }
    bytes.push(value as u8);
}
