//! An AIGER file as data, and its meaning as a system.

use std::path::Path;

use deferent_core::{
    Diagnostic, Justice, Property, PropertyKind, SignalKind, Sort, System, Term, Terms,
};
use rustc_hash::FxHashMap;

use crate::hardware::{self, Names, Wire};

/// Twice a variable's number, plus one if it is negated. Variable 0 is false.
pub(super) type Literal = u32;

/// A circuit numbered as the binary format wants: inputs, latches, then gates after their operands.
#[derive(Default)]
pub(super) struct Circuit {
    pub inputs: usize,
    pub latches: Vec<Latch>,
    pub gates: Vec<[Literal; 2]>,
    pub outputs: Vec<Literal>,
    pub bad: Vec<Literal>,
    pub constraints: Vec<Literal>,
    pub justice: Vec<Vec<Literal>>,
    pub fairness: Vec<Literal>,
    /// By the letter of a section and a position in it.
    pub symbols: FxHashMap<(char, usize), String>,
    pub comments: Vec<String>,
}

pub(super) struct Latch {
    pub next: Literal,
    /// The latch's own literal leaves it free.
    pub reset: Literal,
    /// Where the file defines it.
    pub line: u32,
}

/// The term of each variable of a circuit.
pub(super) struct Wiring(Vec<Term>);

impl Wiring {
    pub fn term(&self, terms: &mut Terms, literal: Literal) -> Term {
        let term = self.0[literal as usize / 2];
        if literal % 2 == 1 { terms.not(term) } else { term }
    }

    pub fn all(&self, terms: &mut Terms, literals: &[Literal]) -> Vec<Term> {
        literals.iter().map(|&literal| self.term(terms, literal)).collect()
    }
}

impl Circuit {
    pub fn latch_literal(&self, position: usize) -> Literal {
        2 * (1 + self.inputs + position) as Literal
    }

    /// Before version 1.9 there was no section of properties, and outputs served as bad states.
    pub fn bad_states(&self) -> &[Literal] {
        if self.bad.is_empty() && self.justice.is_empty() { &self.outputs } else { &self.bad }
    }

    fn name(&self, section: char, position: usize) -> String {
        let symbol = self.symbols.get(&(section, position));
        symbol.cloned().unwrap_or_else(|| format!("{section}{position}"))
    }

    /// Builds the gates over `leaves`: a term for each input, then for each latch.
    pub fn wire(&self, terms: &mut Terms, leaves: &[Term]) -> Wiring {
        self.wire_around(terms, leaves, &FxHashMap::default())
    }

    /// As [`Circuit::wire`], with these terms in place of the gates of these variables.
    fn wire_around(
        &self,
        terms: &mut Terms,
        leaves: &[Term],
        cut: &FxHashMap<usize, Term>,
    ) -> Wiring {
        let mut wiring = Wiring(Vec::with_capacity(1 + leaves.len() + self.gates.len()));
        wiring.0.push(Term::FALSE);
        wiring.0.extend(leaves);
        for operands in &self.gates {
            let [left, right] = operands.map(|literal| wiring.term(terms, literal));
            wiring
                .0
                .push(cut.get(&wiring.0.len()).copied().unwrap_or_else(|| terms.and(left, right)));
        }
        wiring
    }

    pub fn to_system(&self, path: &Path) -> Result<System, Diagnostic> {
        self.to_system_around(path, &[])
    }

    /// The system in which these variables of gates are inputs of these names.
    pub fn to_system_around(
        &self,
        path: &Path,
        cuts: &[(usize, String)],
    ) -> Result<System, Diagnostic> {
        let mut system = hardware::system_for(path);
        let mut leaves = Vec::new();
        for position in 0..self.inputs {
            leaves.push(system.add_input(&self.name('i', position), Sort::Bool));
            hardware::show_variable(&mut system, leaves[position], SignalKind::Input);
        }
        for position in 0..self.latches.len() {
            let var = system.terms.var(&self.name('l', position), Sort::Bool);
            hardware::show_variable(&mut system, var, SignalKind::Variable);
            leaves.push(var);
        }
        let cut =
            cuts.iter().map(|(gate, name)| (*gate, system.add_input(name, Sort::Bool))).collect();
        let wiring = self.wire_around(&mut system.terms, &leaves, &cut);
        for (position, latch) in self.latches.iter().enumerate() {
            let is_reset = latch.reset != self.latch_literal(position);
            let init = is_reset.then(|| wiring.term(&mut system.terms, latch.reset));
            let next = wiring.term(&mut system.terms, latch.next);
            system.add_state(leaves[self.inputs + position], init, next);
        }
        let outputs = wiring.all(&mut system.terms, &self.outputs).into_iter().enumerate();
        let wires =
            outputs.map(|(at, term)| Wire { name: self.name('o', at), term, is_output: true });
        hardware::show_wires(&mut system, wires);
        self.add_claims(&mut system, &wiring);
        super::yosys::describe(self, &wiring, &mut system, path);
        hardware::finish(system, path, self.latches.iter().map(|latch| latch.line))
    }

    fn add_claims(&self, system: &mut System, wiring: &Wiring) {
        let mut names = Names::default();
        let section = if self.bad.is_empty() { 'o' } else { 'b' };
        for (at, bad) in wiring.all(&mut system.terms, self.bad_states()).into_iter().enumerate() {
            let symbol = self.symbols.get(&(section, at)).cloned();
            let name = names.unique(symbol.unwrap_or_else(|| format!("b{at}")));
            system.properties.push(Property::new(name, PropertyKind::Invariant, bad));
        }
        for (at, term) in wiring.all(&mut system.terms, &self.constraints).into_iter().enumerate() {
            system.add_constraint(self.name('c', at), term);
        }
        for (at, literals) in self.justice.iter().enumerate() {
            let recurring = wiring.all(&mut system.terms, literals);
            system.justice.push(Justice { name: names.unique(self.name('j', at)), recurring });
        }
        system.fairness = wiring.all(&mut system.terms, &self.fairness);
    }
}
