//! A system without its memories and multipliers.
//!
//! A product, a quotient or a read of a memory becomes a new input. A memory keeps a cell only for
//! each address that never changes, which is how a test bench watches one word of it. Each new
//! variable stands for a term of the original, and with those terms put back each step is the
//! original's. So a proof carries over by substitution.

use deferent_core::{Certificate, Op, Sort, System, Term, Terms, Trace, Value};
use deferent_solvers::blast::layout;
use rustc_hash::{FxHashMap, FxHashSet};

/// Smaller memories and narrower products cost little as gates.
const LEAST_MEMORY_BITS: usize = 512;
const LEAST_PRODUCT_WIDTH: u32 = 12;
/// More cells for one memory would undo the saving.
const MAX_CELLS: usize = 8;

/// What is left out, or put back, as one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// All memories of this sort.
    Memories(Sort),
    Product(Term),
}

/// The parts that are worth leaving out. Memories that are compared as wholes must stay.
pub fn costly_parts(system: &System) -> Vec<Part> {
    let terms = &system.terms;
    let (mut parts, mut compared) = (Vec::new(), Vec::new());
    for term in terms.subterms(system.roots()) {
        let part = match (terms.op(term), terms.args(term), terms.sort(term)) {
            (Op::Eq, &[left, _], _) => {
                compared.push(Part::Memories(terms.sort(left)));
                continue;
            }
            (Op::Select, &[memory, _], _) => {
                let bits = layout::width(terms, terms.sort(memory));
                bits.is_none_or(|bits| bits >= LEAST_MEMORY_BITS)
                    .then(|| Part::Memories(terms.sort(memory)))
            }
            (
                Op::Mul | Op::Div | Op::Rem | Op::UnsignedDiv | Op::UnsignedRem | Op::SignedMod,
                arguments,
                Sort::BitVec(LEAST_PRODUCT_WIDTH..),
            ) => arguments.iter().all(|&a| terms.value(a).is_none()).then_some(Part::Product(term)),
            _ => None,
        };
        parts.extend(part.filter(|part| matches!(part, Part::Product(_)) || !parts.contains(part)));
    }
    parts.retain(|part| matches!(part, Part::Product(_)) || !compared.contains(part));
    parts
}

pub struct Abstraction {
    pub system: System,
    /// Each new variable, with the term of the original that it stands for.
    pub meanings: Vec<(Term, Term)>,
}

impl Abstraction {
    pub fn new(original: &System, parts: &[Part]) -> Abstraction {
        let mut system = original.relation();
        let is_left_out =
            |terms: &Terms, var: Term| parts.contains(&Part::Memories(terms.sort(var)));
        let order = system.terms.subterms(system.roots());
        let mut builder = Builder::new(std::mem::take(&mut system.terms));
        let memories: Vec<_> =
            system.states.extract_if(.., |state| is_left_out(&builder.terms, state.var)).collect();
        system.inputs.retain(|input| !is_left_out(&builder.terms, input.var));
        let addresses = steady_addresses(original, &order);
        for memory in &memories {
            let sort = builder.terms.sort(memory.var);
            let own = addresses.iter().filter(|entry| entry.0 == sort).take(MAX_CELLS);
            own.for_each(|&(_, address)| builder.add_cell(memory.var, address));
        }
        for term in order {
            let operand = builder.terms.args(term).first().copied();
            let image = match (builder.terms.op(term), operand) {
                _ if is_left_out(&builder.terms, term) => continue,
                (Op::Select, Some(memory)) if is_left_out(&builder.terms, memory) => {
                    builder.read(memory, builder.terms.args(term)[1])
                }
                (_, Some(_)) if parts.contains(&Part::Product(term)) => builder.input_for(term),
                (op, Some(_)) => {
                    let arguments: Vec<Term> =
                        builder.terms.args(term).iter().map(|a| builder.images[a]).collect();
                    builder.terms.apply(op, &arguments)
                }
                (_, None) => term,
            };
            builder.images.insert(term, image);
        }
        let mut cells = Vec::new();
        for memory in &memories {
            for (address, cell) in builder.cells.get(&memory.var).cloned().unwrap_or_default() {
                let init = memory.init.map(|init| builder.read(init, address));
                cells.push((cell, init, builder.read(memory.next, address)));
            }
        }
        let Builder { terms, images, inputs, meanings, .. } = builder;
        system.terms = terms;
        system.rewrite(|_, term| images[&term]);
        inputs.into_iter().for_each(|input| system.declare_input(input));
        for (cell, init, next) in cells {
            system.add_state(cell, init, next);
        }
        system.terms.freeze();
        Abstraction { system, meanings }
    }

    /// A run of another abstraction of the same system, in the variables of this one.
    pub fn adopt(&self, run: &Trace, other: &Abstraction) -> Trace {
        let theirs: FxHashMap<Term, Term> = other.meanings.iter().copied().collect();
        let mut terms = self.system.terms.clone();
        let ours: FxHashMap<Term, Term> =
            self.meanings.iter().map(|&(v, term)| (term, v)).collect();
        let mut renamed = |var: Term| match theirs.get(&var) {
            Some(&meaning) => ours.get(&terms.import(&other.system.terms, &[meaning])?[0]).copied(),
            None => Some(var),
        };
        let mut step = |given: &Vec<(Term, Value)>| {
            given.iter().filter_map(|(var, value)| Some((renamed(*var)?, value.clone()))).collect()
        };
        Trace::new(run.steps.iter().map(&mut step).collect())
    }

    pub fn lift(&self, mut certificate: Certificate) -> Certificate {
        let lemmas = &mut certificate.lemmas;
        let mut meanings = self.meanings.iter().copied().collect();
        lemmas.roots = lemmas.terms.substitute(&lemmas.roots, &mut meanings);
        certificate
    }
}

/// The addresses of reads that are the same in every step, each with the sort of its memory.
fn steady_addresses(system: &System, order: &[Term]) -> Vec<(Sort, Term)> {
    let terms = &system.terms;
    let frozen = system.states.iter().filter(|state| state.next == state.var);
    let mut steady: FxHashSet<Term> = frozen.map(|state| state.var).collect();
    let mut addresses = Vec::new();
    for &term in order.iter().filter(|&&term| !terms.is_var(term)) {
        if let (Op::Select, &[memory, address]) = (terms.op(term), terms.args(term)) {
            let entry = (terms.sort(memory), address);
            if steady.contains(&address) && !addresses.contains(&entry) {
                addresses.push(entry);
            }
        } else if terms.args(term).iter().all(|argument| steady.contains(argument)) {
            steady.insert(term);
        }
    }
    addresses
}

struct Builder {
    terms: Terms,
    /// What each term of the original becomes. The memories that are left out become nothing.
    images: FxHashMap<Term, Term>,
    /// For each memory, the addresses in the original that have a cell, and those cells.
    cells: FxHashMap<Term, Vec<(Term, Term)>>,
    /// For a memory and an address of the original, what is read there.
    reads: FxHashMap<(Term, Term), Term>,
    inputs: Vec<Term>,
    meanings: Vec<(Term, Term)>,
}

impl Builder {
    fn new(terms: Terms) -> Builder {
        let (images, cells, reads, inputs, meanings) = Default::default();
        Builder { terms, images, cells, reads, inputs, meanings }
    }

    fn variable_for(&mut self, meaning: Term) -> Term {
        let var = self.terms.var("@abstract", self.terms.sort(meaning));
        self.meanings.push((var, meaning));
        var
    }

    fn input_for(&mut self, meaning: Term) -> Term {
        let input = self.variable_for(meaning);
        *self.inputs.push_mut(input)
    }

    fn add_cell(&mut self, memory: Term, address: Term) {
        let meaning = self.terms.apply(Op::Select, &[memory, address]);
        let cell = self.variable_for(meaning);
        self.cells.entry(memory).or_default().push((address, cell));
        self.reads.insert((memory, address), cell);
    }

    /// Chains of writes can be long, so this does not recurse.
    fn read(&mut self, memory: Term, address: Term) -> Term {
        let sort = self.terms.sort(memory);
        let is_done =
            |t: Term| self.terms.sort(t) != sort || self.reads.contains_key(&(t, address));
        for version in self.terms.subterms_until([memory], is_done) {
            let within = |older: Term| self.reads[&(older, address)];
            let value = match (self.terms.op(version), self.terms.args(version)) {
                (Op::Store, &[older, place, value]) => {
                    let (old, new) = (within(older), self.images[&value]);
                    let is_there = self.terms.eq(self.images[&place], self.images[&address]);
                    self.terms.ite(is_there, new, old)
                }
                (Op::Ite, &[condition, then, otherwise]) => {
                    self.terms.ite(self.images[&condition], within(then), within(otherwise))
                }
                (Op::ConstArray(_), &[value]) => self.images[&value],
                _ => self.read_unknown(version, address),
            };
            self.reads.insert((version, address), value);
        }
        self.reads[&(memory, address)]
    }

    /// A read of a variable or of a table of constants: a cell if the address is one's, or anything.
    fn read_unknown(&mut self, memory: Term, address: Term) -> Term {
        let meaning = self.terms.apply(Op::Select, &[memory, address]);
        if self.terms.value(meaning).is_some() {
            return meaning;
        }
        let mut value = self.input_for(meaning);
        for (place, cell) in self.cells.get(&memory).cloned().unwrap_or_default() {
            let is_there = self.terms.eq(self.image_of_steady(place), self.images[&address]);
            value = self.terms.ite(is_there, cell, value);
        }
        value
    }

    /// A steady address may come later than a read that it is compared with. It reads no memory.
    fn image_of_steady(&self, address: Term) -> Term {
        self.images.get(&address).copied().unwrap_or(address)
    }
}
