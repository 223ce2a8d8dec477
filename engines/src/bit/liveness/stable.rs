//! Stabilising constraints (Claessen and Sörensson, 2012).
//!
//! A signal that can only rise, or only fall, ends up constant on every endless run. Once it is
//! taken to be constant, others may turn out to be of that kind. And if one of its values rules out
//! a condition that must recur, a run against the claim ends up with the other value.
//!
//! Each question is about one step from any state. Most have a step as their answer, so the steps
//! found so far are kept, each with 63 neighbours, and are asked before the solver is.

use std::collections::VecDeque;
use std::sync::Arc;

use deferent_core::{Link, Op, Sort, System, Term};
use deferent_solvers::aig::{Aig, Lit};
use deferent_solvers::blast::{self, SpareCodes, layout};
use deferent_solvers::network::Network;
use deferent_solvers::sat::{Cadical, SatUnrolling, Timed};

use super::rank::Rank;

/// The words of kept steps beyond which the oldest are dropped.
const MAX_SAMPLE_WORDS: usize = 1 << 22;
const MAX_SAMPLE_BATCHES: usize = 256;
/// About as many gates are solved and simulated in a unit of [`Link::count_work`].
const GATES_PER_WORK: usize = 400;
/// With less work than this many queries take, the search would not get anywhere.
const LEAST_QUERIES: u64 = 200;

/// A Boolean term over states, in this step and in the next.
#[derive(Clone, Copy)]
struct Signal {
    terms: [Term; 2],
    lits: [Lit; 2],
    is_stable: bool,
}

/// Adds to `rank` what it finds with about this much work.
pub(super) fn add_stabilising_signals(rank: &mut Rank, link: &Arc<dyn Link>, work: u64) {
    let Some(now) = state_signals(&mut rank.system, work) else { return };
    let Some(next) = rank.system.after_this_step(&now) else { return };
    let is_live = rank.is_live_step();
    let is_live = rank.system.terms.all(rank.invariants.iter().copied().chain([is_live]));
    let wanted = [&now[..], &next, &rank.monitor.conditions, &[is_live]].concat();
    let Ok(lowered) = blast::lower(&rank.system, &wanted, SpareCodes::FirstVariant) else { return };
    let signal = |at: usize| Signal {
        terms: [now[at], next[at]],
        lits: [lowered.also[at], lowered.also[now.len() + at]],
        is_stable: false,
    };
    let signals = (0..now.len()).map(signal).collect();
    let (needs, is_live) = lowered.also[2 * now.len()..].split_at(rank.monitor.conditions.len());
    let restrictions = lowered.aig.conjuncts(is_live);
    let leaves: Vec<Lit> = (lowered.inputs.iter().map(|input| input.1))
        .chain(lowered.states.iter().map(|state| state.lit))
        .collect();
    let kept = leaves.iter().chain(&restrictions).chain(&lowered.also).copied();
    let (network, table) = Network::new(&lowered.aig, kept);
    let solver = Cadical::new(crate::bit::unroll::stop_for(link), 0, false);
    let mut steps = LiveSteps {
        aig: &lowered.aig,
        leaves,
        solver: SatUnrolling::new(&network, vec![Lit::NONE; network.var_count()], Box::new(solver)),
        table,
        clauses: Vec::new(),
        samples: VecDeque::new(),
        random: fastrand::Rng::with_seed(0),
        link: &**link,
        work_left: work,
    };
    restrictions.iter().for_each(|&lit| steps.require(&[lit]));
    // What was found before the work ran out is sound by itself.
    _ = steps.stabilise(rank, signals, needs);
}

/// The bits of the states, and then the gates that read no input. None if the system is too large.
fn state_signals(system: &mut System, work: u64) -> Option<Vec<Term>> {
    let order = system.terms.subterms(system.roots());
    if (order.len() / GATES_PER_WORK) as u64 * LEAST_QUERIES > work {
        return None;
    }
    let System { terms, states, .. } = system;
    let mut reads_input = vec![true; terms.len()];
    states.iter().for_each(|state| reads_input[state.var.index()] = false);
    let mut gates = Vec::new();
    for term in order.into_iter().filter(|&term| !terms.is_var(term)) {
        let arguments = terms.args(term);
        reads_input[term.index()] = arguments.iter().any(|argument| reads_input[argument.index()]);
        let is_gate = !arguments.is_empty() && terms.op(term) != Op::Not;
        if is_gate && terms.sort(term) == Sort::Bool && !reads_input[term.index()] {
            gates.push(term);
        }
    }
    let mut signals = Vec::new();
    for state in states {
        let sort = terms.sort(state.var);
        if !matches!(sort, Sort::Array { .. }) {
            let positions = 0..layout::width(terms, sort)?;
            signals.extend(positions.map(|position| layout::bit_of(terms, state.var, position)));
        }
    }
    signals.append(&mut gates);
    Some(signals)
}

/// The values of all gates in 64 steps.
struct Batch {
    words: Vec<u64>,
    /// Those of the steps that are live.
    live: u64,
}

impl Batch {
    fn require(&mut self, clause: &[Lit]) {
        self.live &= clause.iter().fold(0, |holds, lit| holds | lit.word(&self.words));
    }
}

/// The steps that can be in the endless part of a run against the claim, as far as is known.
struct LiveSteps<'a> {
    aig: &'a Aig,
    leaves: Vec<Lit>,
    solver: SatUnrolling<'a>,
    /// For each variable of the graph, its literal in the solver's network.
    table: Vec<Lit>,
    clauses: Vec<Vec<Lit>>,
    /// The newest first.
    samples: VecDeque<Batch>,
    random: fastrand::Rng,
    link: &'a dyn Link,
    work_left: u64,
}

impl LiveSteps<'_> {
    /// Goes through the signals until it learns nothing more. Gives `None` if it was stopped.
    fn stabilise(&mut self, rank: &mut Rank, mut open: Vec<Signal>, needs: &[Lit]) -> Option<()> {
        loop {
            let known = self.clauses.len();
            for mut signal in std::mem::take(&mut open) {
                signal.is_stable = signal.is_stable || self.make_stable(rank, signal)?;
                if !signal.is_stable || !self.fix_value(rank, signal, needs)? {
                    open.push(signal);
                }
            }
            self.spend(open.len() * self.samples.len() / 16)?;
            if self.clauses.len() == known {
                return Some(());
            }
        }
    }

    /// Gives whether the signal ends up constant. From then on no live step changes it.
    fn make_stable(&mut self, rank: &mut Rank, signal: Signal) -> Option<bool> {
        let [now, next] = signal.lits;
        let (can_rise, can_fall) = (self.allow(&[!now, next])?, self.allow(&[now, !next])?);
        if can_rise != can_fall {
            let rising = negated_if(can_fall, signal.terms, &mut rank.system);
            rank.add_rising(rising);
            self.require(&[now ^ can_fall, next ^ can_rise]);
        }
        Some(!(can_rise && can_fall))
    }

    /// Gives whether a stable signal has only one value left in the live steps.
    fn fix_value(&mut self, rank: &mut Rank, signal: Signal, needs: &[Lit]) -> Option<bool> {
        let now = signal.lits[0];
        if !self.allow(&[now])? || !self.allow(&[!now])? {
            return Some(true);
        }
        for is_negated in [false, true] {
            for (condition, &need) in needs.iter().enumerate() {
                if !self.allow(&[now ^ is_negated, need])? {
                    let starving = negated_if(is_negated, signal.terms, &mut rank.system);
                    rank.add_starving(starving, condition);
                    self.require(&[now ^ !is_negated]);
                    return Some(true);
                }
            }
        }
        Some(false)
    }

    fn require(&mut self, clause: &[Lit]) {
        let timed = self.encode(clause);
        self.solver.add_clause(&timed);
        self.samples.iter_mut().for_each(|batch| batch.require(clause));
        self.samples.retain(|batch| batch.live != 0);
        self.clauses.push(clause.to_vec());
    }

    /// Whether all of `lits` hold in some live step.
    fn allow(&mut self, lits: &[Lit]) -> Option<bool> {
        let shows = |batch: &Batch| {
            lits.iter().fold(batch.live, |steps, lit| steps & lit.word(&batch.words)) != 0
        };
        if self.samples.iter().any(shows) {
            return Some(true);
        }
        let timed = self.encode(lits);
        self.link.count_queries(1);
        let is_allowed = self.solver.solve(&timed[1..], &timed[..1])?;
        if is_allowed {
            self.keep_step();
        }
        self.spend(if is_allowed { self.aig.var_count() } else { 0 })?;
        Some(is_allowed)
    }

    /// Keeps the solver's step, and neighbours of it in which ever more leaves are flipped.
    fn keep_step(&mut self) {
        let mut words = vec![0; self.aig.var_count()];
        for leaf in &self.leaves {
            let is_set = self.solver.value(0, leaf.through(&self.table));
            words[leaf.var()] = u64::from(is_set).wrapping_neg();
            words[leaf.var()] ^= self.random.u64(..) & !0 << 48;
        }
        for step in 1..48 {
            for _ in 0..=step / 12 {
                if let Some(leaf) = self.random.choice(&self.leaves) {
                    words[leaf.var()] ^= 1 << step;
                }
            }
        }
        self.aig.simulate(&mut words);
        let mut batch = Batch { words, live: !0 };
        self.clauses.iter().for_each(|clause| batch.require(clause));
        self.samples.truncate(MAX_SAMPLE_BATCHES.min(MAX_SAMPLE_WORDS / self.aig.var_count()));
        self.samples.push_front(batch);
    }

    fn encode(&mut self, lits: &[Lit]) -> Vec<Timed> {
        lits.iter().map(|lit| self.solver.at(0, lit.through(&self.table))).collect()
    }

    fn spend(&mut self, gates: usize) -> Option<()> {
        let work = 1 + (gates / GATES_PER_WORK) as u64;
        self.link.count_work(work);
        self.work_left = self.work_left.checked_sub(work)?;
        self.link.proceed().then_some(())
    }
}

fn negated_if(negates: bool, signal: [Term; 2], system: &mut System) -> [Term; 2] {
    if negates { signal.map(|term| system.terms.not(term)) } else { signal }
}
