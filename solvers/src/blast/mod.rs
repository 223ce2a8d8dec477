//! Bit-blasting: a finite system as an and-inverter graph, with the same runs.

pub mod layout;
mod standalone;
mod words;

use deferent_core::{GaveUp, Op, Sort, System, Term, Terms};
use rustc_hash::FxHashSet;

use super::aig::{Aig, Lit};
pub use standalone::{Blasted, bit_blast};
use words::LitWord;

/// Past this many gates, by a generous estimate, bits are no better than words.
const MAX_GATES: usize = 40_000_000;

/// One bit of a variable of the system.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct BitOrigin {
    pub var: Term,
    pub position: usize,
}

pub struct StateBit {
    pub origin: BitOrigin,
    pub lit: Lit,
    pub init: Option<Lit>,
    pub next: Lit,
}

/// The parts of a [`System`], bit by bit.
pub struct Lowered {
    pub aig: Aig,
    pub inputs: Vec<(BitOrigin, Lit)>,
    pub states: Vec<StateBit>,
    pub initial: Vec<Lit>,
    pub constraints: Vec<Lit>,
    pub guards: Vec<Lit>,
    pub bads: Vec<Lit>,
    /// The further Boolean terms that were asked for.
    pub also: Vec<Lit>,
}

/// What a state of an enumeration means when its bits are the code of no variant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SpareCodes {
    /// The first variant, so that every state of the graph is one of the system.
    FirstVariant,
    /// Nothing, where no run gets there. This takes fewer gates.
    Unreachable,
}

/// What is known about blasting a system, without doing it.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    gates: usize,
    has_arrays: bool,
}

impl Estimate {
    /// Whether a solver that reasons about whole words and arrays may well do better.
    pub fn favours_words(self) -> bool {
        self.has_arrays || self.gates > 2_000_000
    }

    pub fn has_large_arrays(self) -> bool {
        self.has_arrays && self.gates > 4_000_000
    }
}

pub fn estimate(system: &System) -> Result<Estimate, GaveUp> {
    estimate_terms(&system.terms, &system.terms.subterms(system.roots()))
}

fn estimate_terms(terms: &Terms, order: &[Term]) -> Result<Estimate, GaveUp> {
    let mut estimate = Estimate { gates: 0, has_arrays: false };
    for &term in order {
        let sort = terms.sort(term);
        let width = layout::width(terms, sort)
            .ok_or_else(|| GaveUp(format!("a value of type {sort} cannot be turned into bits")))?;
        let operand = terms.args(term).first().and_then(|&a| layout::width(terms, terms.sort(a)));
        let size = width.max(operand.unwrap_or(0));
        estimate.has_arrays |= matches!(sort, Sort::Array { .. });
        estimate.gates += match terms.op(term) {
            Op::Mul => 4 * size * size,
            Op::Div | Op::Rem | Op::UnsignedDiv | Op::UnsignedRem | Op::SignedMod => {
                6 * size * size
            }
            Op::ShiftLeft | Op::ShiftRightLogical | Op::ShiftRightArithmetic => {
                3 * size * (size.ilog2() as usize + 1)
            }
            Op::Extract { .. } => width,
            _ if size == 1 => 1,
            _ => 4 * size,
        };
        if estimate.gates > MAX_GATES {
            return Err(GaveUp(format!("it would take more than {MAX_GATES} gates")));
        }
    }
    Ok(estimate)
}

pub fn lower(system: &System, also: &[Term], spare: SpareCodes) -> Result<Lowered, GaveUp> {
    let terms = &system.terms;
    let order = terms.subterms(system.roots().chain(also.iter().copied()));
    estimate_terms(terms, &order)?;
    let spans = vec![(0, 0); order.last().map_or(0, |newest| newest.index() + 1)];
    let mut blaster = Blaster { terms, aig: Aig::default(), bits: Vec::new(), spans };

    let mut inputs = Vec::new();
    let state_vars: FxHashSet<Term> = system.states.iter().map(|state| state.var).collect();
    for &var in order.iter().filter(|&&term| terms.is_var(term) && !state_vars.contains(&term)) {
        inputs.extend(blaster.declare(var, true));
    }
    let may_be_spare = |init: Option<Term>| init.is_none() || spare == SpareCodes::FirstVariant;
    let leaves: Vec<_> =
        system.states.iter().map(|s| blaster.declare(s.var, may_be_spare(s.init))).collect();
    order.iter().filter(|&&term| !terms.is_var(term)).for_each(|&term| blaster.blast(term));

    let mut states = Vec::new();
    for (state, leaves) in system.states.iter().zip(leaves) {
        states.extend(leaves.into_iter().map(|(origin, lit)| StateBit {
            origin,
            lit,
            init: state.init.map(|init| blaster.word(init)[origin.position]),
            next: blaster.word(state.next)[origin.position],
        }));
    }
    let lit = |term: &Term| blaster.word(*term)[0];
    Ok(Lowered {
        inputs,
        states,
        initial: system.initial.iter().map(lit).collect(),
        constraints: system.constraints.iter().map(|constraint| lit(&constraint.term)).collect(),
        guards: system.guards.iter().map(lit).collect(),
        bads: system.properties.iter().map(|property| lit(&property.bad)).collect(),
        also: also.iter().map(lit).collect(),
        aig: blaster.aig,
    })
}

struct Blaster<'a> {
    terms: &'a Terms,
    aig: Aig,
    bits: Vec<Lit>,
    /// Where the bits of each term start and end.
    spans: Vec<(u32, u32)>,
}

impl Blaster<'_> {
    fn width(&self, term: Term) -> usize {
        layout::width(self.terms, self.terms.sort(term)).expect("the estimate saw every term")
    }

    fn word(&self, term: Term) -> &[Lit] {
        let (start, end) = self.spans[term.index()];
        &self.bits[start as usize..end as usize]
    }

    fn define(&mut self, term: Term, word: &[Lit]) {
        let start = self.bits.len() as u32;
        self.bits.extend_from_slice(word);
        self.spans[term.index()] = (start, self.bits.len() as u32);
    }

    fn declare(&mut self, var: Term, may_be_spare: bool) -> Vec<(BitOrigin, Lit)> {
        let leaves: LitWord = (0..self.width(var)).map(|_| self.aig.leaf()).collect();
        let mut word = leaves.clone();
        if let Sort::Enum(id) = self.terms.sort(var)
            && may_be_spare
        {
            let last = self.terms.variants(id).len().saturating_sub(1);
            let last: LitWord =
                (0..word.len()).map(|bit| Lit::constant(last >> bit & 1 == 1)).collect();
            let is_spare = words::unsigned_less(&mut self.aig, &last, &leaves);
            word.iter_mut().for_each(|bit| *bit = self.aig.and(*bit, !is_spare));
        }
        self.define(var, &word);
        leaves
            .into_iter()
            .enumerate()
            .map(|(position, lit)| (BitOrigin { var, position }, lit))
            .collect()
    }

    fn blast(&mut self, term: Term) {
        let (op, arguments) = (self.terms.op(term), self.terms.args(term));
        let is_boolean = self.terms.sort(term) == Sort::Bool;
        let first_bit = |position: usize| self.word(arguments[position])[0];
        match op {
            // Circuits are nothing else, so these allocate nothing.
            Op::Not if is_boolean => self.define(term, &[!first_bit(0)]),
            Op::And if is_boolean => {
                let (left, right) = (first_bit(0), first_bit(1));
                let gate = self.aig.and(left, right);
                self.define(term, &[gate]);
            }
            _ => {
                let word = self.blast_word(term);
                self.define(term, &word);
            }
        }
    }

    fn blast_word(&mut self, term: Term) -> LitWord {
        if let Some(value) = self.terms.value(term) {
            return layout::encode(self.terms, value).into_iter().map(Lit::constant).collect();
        }
        let (arguments, width) = (self.terms.args(term), self.width(term));
        let Blaster { aig, bits, spans, .. } = self;
        let [a, b, c] = [0, 1, 2].map(|position| {
            let (start, end) = arguments.get(position).map_or((0, 0), |a| spans[a.index()]);
            &bits[start as usize..end as usize]
        });
        let extended = |fill: Lit| [a, &vec![fill; width - a.len()]].concat();
        match self.terms.op(term) {
            Op::Not => words::not(a),
            Op::And => words::zip(a, b, |a, b| aig.and(a, b)),
            Op::Or => words::zip(a, b, |a, b| aig.or(a, b)),
            Op::Xor => words::zip(a, b, |a, b| aig.xor(a, b)),
            Op::Ite => words::choose(aig, a[0], b, c),
            Op::Eq => vec![words::equal(aig, a, b)],
            Op::Neg => words::negate_if(aig, Lit::TRUE, a),
            Op::Add => words::add(aig, a, b, Lit::FALSE).0,
            Op::Sub => words::add(aig, a, &words::not(b), Lit::TRUE).0,
            Op::Mul => words::multiply(aig, a, b),
            Op::Div => words::divide_signed(aig, a, b).0,
            Op::Rem => words::divide_signed(aig, a, b).1,
            Op::SignedMod => words::signed_modulo(aig, a, b),
            Op::UnsignedDiv => words::divide(aig, a, b).0,
            Op::UnsignedRem => words::divide(aig, a, b).1,
            Op::Lt => vec![words::signed_less(aig, a, b)],
            Op::Le => vec![!words::signed_less(aig, b, a)],
            Op::UnsignedLt => vec![words::unsigned_less(aig, a, b)],
            Op::UnsignedLe => vec![!words::unsigned_less(aig, b, a)],
            Op::ShiftLeft => words::shift_left(aig, a, b),
            Op::ShiftRightLogical => words::shift_right(aig, a, b, Lit::FALSE),
            Op::ShiftRightArithmetic => words::shift_right(aig, a, b, words::sign(a)),
            Op::Concat => [b, a].concat(),
            Op::Extract { high, low } => a[low as usize..=high as usize].to_vec(),
            Op::ZeroExtend(_) => extended(Lit::FALSE),
            Op::SignExtend(_) => extended(words::sign(a)),
            Op::Select => words::select(aig, a, b),
            Op::Store => words::store(aig, a, b, c),
            Op::ConstArray(_) => a.repeat(width / a.len()),
            op => unreachable!("{op:?} needs a sort that the estimate refuses"),
        }
    }
}
