//! Executes a model on terms, in the phases that Ptolemy II has.
//!
//! Firing a node gives its outputs at once, and its `postfire` as a list of [`Effect`]s. Both
//! branches of every decision are taken, each under its condition: `when` says whether the real
//! tool would be here, and every write to the store is made under it. Outputs are relative: they
//! say what a node sends if it is fired, so constant presence stays constant inside refinements.

mod abstraction;
mod balance;
mod cuts;
mod dataflow;
mod drift;
mod events;
mod faults;
mod firing;
mod fixed_point;
mod inbox;
pub(super) mod machine;
mod node;
mod precisions;
pub(super) mod queue;
mod races;
mod requests;
mod signals;
mod store;
mod sweeps;
mod ties;
pub(super) mod time;
mod typing;
mod variables;

use std::collections::BTreeMap;
use std::ops::{Deref, DerefMut};
use std::rc::Rc;

pub(super) use cuts::port_types;
use deferent_core::{Diagnostic, Diagnostics, Draw, LoadOptions, Sort, System, Term};
pub use firing::Firing;
use rustc_hash::{FxHashMap, FxHashSet};

use super::limits::{MAX_STEP_TERMS, MAX_WORK};
use super::model::{Causality, Domain, Model, Source};
use super::token::{Algebra, Kind, Outcome, Refusal, Token, Type};
use super::tree::Id;

/// Stands, among the values of a free string, for all that the model does not mention.
const ANOTHER_STRING: &str = "(another string)";

/// One channel of a port in one step.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Channel {
    /// False while a feedback loop has not settled it.
    pub(super) known: Term,
    /// Whether it has a token.
    pub present: Term,
    /// Means nothing unless it is present.
    pub value: Token,
}

impl Channel {
    pub(super) const ABSENT: Channel =
        Channel { known: Term::TRUE, present: Term::FALSE, value: Token::Never };
    pub(super) const UNKNOWN: Channel =
        Channel { known: Term::FALSE, present: Term::FALSE, value: Token::Never };

    /// A channel that has `value` where `present` holds, and is else absent.
    pub fn new(present: Term, value: Token) -> Channel {
        Channel { known: Term::TRUE, present, value }
    }

    /// False while a loop has not settled it. Only a non-strict actor can see that.
    pub fn is_known(&self) -> Term {
        self.known
    }

    /// The same channel, but unknown unless `condition` holds.
    #[must_use]
    pub fn known_if(self, algebra: &mut Algebra, condition: Term) -> Channel {
        let [known, present] = [self.known, self.present].map(|own| algebra.and(own, condition));
        Channel { known, present, value: self.value }
    }
}

/// The channels of some ports. Where SDF moves several tokens, each channel's follow one another.
type Wires = FxHashMap<Id, Vec<Channel>>;

fn channel(wires: &Wires, port: Id, at: usize) -> Channel {
    wires.get(&port).and_then(|channels| channels.get(at)).cloned().unwrap_or(Channel::ABSENT)
}

/// What comes of firing a node.
struct Reaction {
    outputs: Wires,
    effects: Vec<Effect>,
    /// False if its `prefire` declines.
    is_ready: Term,
    /// Whether a machine enters a final state.
    is_finishing: Term,
    /// The channels whose tokens stay where they are under DE, each with its condition.
    left: Vec<(Source, Term)>,
    /// The channels that lose a token even if it declines.
    taken_anyway: Vec<Source>,
    /// The outputs on which it writes absence. That empties receivers, which saying nothing does not.
    cleared: BTreeMap<Id, Term>,
}

impl Default for Reaction {
    fn default() -> Reaction {
        Reaction {
            outputs: Wires::default(),
            effects: Vec::new(),
            is_ready: Term::TRUE,
            is_finishing: Term::FALSE,
            left: Vec::new(),
            taken_anyway: Vec::new(),
            cleared: BTreeMap::new(),
        }
    }
}

/// A part of `postfire`.
struct Effect {
    when: Term,
    owner: Id,
    deed: Deed,
}

enum Deed {
    Write(Rc<str>, Token),
    /// A variable is set once the whole model has finished its iteration.
    SetLater(Id, Token),
    /// A request to be fired again after this long.
    Wake(Term),
    /// The same, but a director with a period may ignore it.
    WakeIfPossible(Term),
    Commit(Box<machine::Commit>),
}

/// Something that a step did.
enum Event {
    Sent {
        port: Id,
        channel: usize,
        round: u64,
        when: Term,
        value: Token,
    },
    /// A switch joins two of its channels.
    Routed {
        from: Source,
        to: Source,
        when: Term,
    },
    Taken {
        transition: Id,
        when: Term,
    },
    SetLater {
        variable: Id,
        when: Term,
        value: Token,
    },
}

/// A point to which a sweep over a loop can go back.
#[derive(Clone, Copy)]
struct Checkpoint {
    writes: usize,
    faults: usize,
    events: usize,
}

/// What type inference finds out.
#[derive(Default)]
struct Inference {
    port_types: FxHashMap<Id, Type>,
    /// For each variable, or each actor with state, the nodes that read it.
    readers: FxHashMap<Id, Vec<Id>>,
    /// For each variable, the Ramps that start anew when it is set.
    restarts: FxHashMap<Id, Vec<firing::Restart>>,
    /// The readers of each port.
    sinks: FxHashMap<Id, Vec<Id>>,
}

pub(super) struct Run<'m> {
    pub model: &'m Model,
    options: &'m LoadOptions,
    algebra: Algebra,
    inference: Inference,
    store: store::Store,
    variables: variables::Variables,
    clocks: time::Clocks,
    drifts: drift::Drifts,
    causality: Causality,
    sharing: races::Sharing,
    /// What each SR, SDF and DE director has worked out from its structure.
    sweeps: FxHashMap<Id, Rc<sweeps::Sweeps>>,
    schedules: FxHashMap<Id, Rc<balance::Schedule>>,
    networks: FxHashMap<Id, Rc<events::Network>>,
    events: Vec<Event>,
    /// The tokens that each output sends before the first step, by channel.
    initial_tokens: FxHashMap<Source, Vec<Channel>>,
    /// Tells apart the firings of one node within an SDF iteration.
    round: u64,
    loops: faults::Loops,
    circumstances: machine::Circumstances,
    delivery: inbox::Delivery,

    /// Whether an error transition may catch what is thrown here.
    is_catching: bool,
    free_values: FxHashMap<(Id, String, u64), Token>,
    abstractions: FxHashMap<(Id, String), usize>,
    errors: Vec<Diagnostic>,
    refused: FxHashSet<(Id, String)>,
    work: usize,
}

impl Deref for Run<'_> {
    type Target = Algebra;

    fn deref(&self) -> &Algebra {
        &self.algebra
    }
}

impl DerefMut for Run<'_> {
    fn deref_mut(&mut self) -> &mut Algebra {
        &mut self.algebra
    }
}

/// The system of a model, or all that is wrong with it.
pub(super) fn encode(model: &Model, options: &LoadOptions) -> Result<System, Diagnostics> {
    let mut typing = Run::new(model, options, true);
    typing::infer_types(&mut typing);
    if !typing.errors.is_empty() {
        return Err(Diagnostics(typing.errors));
    }
    let mut run = Run::new(model, options, false);
    (run.inference, run.store) = (std::mem::take(&mut typing.inference), typing.store.emptied());
    drop(typing);
    run.sharing = races::Sharing::find(&mut run);
    run.initialize_model();
    let mut signals = signals::Signals::at_start(&mut run);
    run.step_model();
    signals.complete(&mut run);
    cuts::show(&mut run, &signals);
    if run.errors.is_empty() {
        typing::check_resolved(&mut run);
        typing::check_targets(&mut run);
    }
    let mut system = run.algebra.system;
    if !run.errors.is_empty() {
        let refused = system.abstractions.into_iter().filter(|abstraction| !abstraction.permitted);
        return Err(Diagnostics(run.errors.into_iter().chain(refused.map(|a| a.what)).collect()));
    }
    system.warnings.clone_from(&model.warnings);
    cuts::finish(model, options, &mut system)?;
    system.finish()?;
    Ok(system)
}

impl<'m> Run<'m> {
    fn new(model: &'m Model, options: &'m LoadOptions, is_typing: bool) -> Run<'m> {
        let mut algebra = Algebra::new(&model.tree[model.top].name, options, is_typing);
        Run {
            model,
            options,
            clocks: time::Clocks::new(&mut algebra),
            algebra,
            drifts: Default::default(),
            inference: Inference::default(),
            store: Default::default(),
            variables: Default::default(),
            schedules: FxHashMap::default(),
            events: Vec::new(),
            initial_tokens: FxHashMap::default(),
            round: 0,
            loops: Default::default(),
            circumstances: machine::Circumstances::PLAIN,
            delivery: Default::default(),
            causality: Causality::default(),
            sharing: Default::default(),
            sweeps: FxHashMap::default(),
            networks: FxHashMap::default(),
            is_catching: false,
            free_values: FxHashMap::default(),
            abstractions: FxHashMap::default(),
            errors: Vec::new(),
            refused: FxHashSet::default(),
            work: 0,
        }
    }

    /// Runs `initialize`, and turns what it leaves in the store into state variables.
    fn initialize_model(&mut self) {
        let top = self.model.top;
        self.initialize_variables();
        self.attempt(top, time::start_clock);
        node::initialize(self, top);
        self.attempt(top, requests::advance);
        for event in std::mem::take(&mut self.events) {
            let Event::Sent { port, channel, when: Term::TRUE, value, .. } = event else {
                continue;
            };
            let node = self.model.ports[&port].node;
            if self.model.domain_around(node) == Domain::Sdf {
                let tokens = self.initial_tokens.entry(Source { port, channel }).or_default();
                tokens.push(Channel::new(Term::TRUE, value));
            }
        }
        // A draw made while initializing is not the draw of the first step.
        self.free_values.clear();
        self.declare_states();
        for mut fault in std::mem::take(&mut self.faults) {
            if fault.condition == Term::TRUE {
                self.report(
                    fault.site,
                    &Refusal::invalid(format!("{}, before the first tick", fault.what)),
                );
                continue;
            }
            let name = format!("{}.@failed_to_start", self.model.tree.label(fault.site));
            let failed = self.var(&name, Sort::Bool);
            self.system.add_state(failed, Some(fault.condition), Term::FALSE);
            fault.condition = failed;
            self.faults.push(fault);
        }
    }

    /// Runs one iteration of the top level.
    fn step_model(&mut self) {
        let top = self.model.top;
        self.attempt(top, time::mark_end);
        let was_finished = node::is_finished(self, top);
        let inputs = abstraction::free_inputs(self);
        let reaction = node::fire(self, top, inputs);
        self.apply_effects(reaction.effects);
        let settings = self.events.iter().filter_map(|event| match event {
            Event::SetLater { variable, when, value } => Some((*variable, *when, value.clone())),
            _ => None,
        });
        for (variable, when, value) in settings.collect::<Vec<_>>() {
            self.under(when, |run| run.attempt(variable, |run| run.assign(variable, &value)));
        }
        self.attempt(top, time::advance_clock);
        self.attempt(top, requests::advance);
        let finished = node::is_finished(self, top);
        if self.model.nodes[&top].composite().is_some() && finished != was_finished {
            let goes_on = self.not(finished);
            self.system.guards.push(goes_on);
        }
    }

    /// Runs `body` where `condition` holds as well.
    fn under<T>(&mut self, condition: Term, body: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.narrow(condition);
        let result = body(self);
        self.when = outer;
        result
    }

    /// Runs `body` on behalf of `site`. A refusal is kept for the user, and the run goes on.
    fn attempt<T: Default>(&mut self, site: Id, body: impl FnOnce(&mut Self) -> Outcome<T>) -> T {
        let outer = (std::mem::replace(&mut self.site, site), self.when);
        let result = body(self);
        (self.site, self.when) = outer;
        result.unwrap_or_else(|refusal| {
            // Types are still growing, so what does not fit yet may fit later.
            if !self.is_typing {
                self.report(site, &refusal);
            }
            T::default()
        })
    }

    fn describe(&self, site: Id, refusal: &Refusal) -> Diagnostic {
        let (tree, object) = (&self.model.tree, refusal.object.unwrap_or(site));
        tree.error(object, format!("`{}`: {}", tree.label(object), refusal.message))
    }

    fn report(&mut self, site: Id, refusal: &Refusal) {
        let object =
            if self.work > MAX_WORK { self.model.top } else { refusal.object.unwrap_or(site) };
        if self.refused.insert((object, refusal.message.clone())) {
            self.errors.push(self.describe(site, refusal));
        }
    }

    /// Counts work, so that a model that unrolls without end is refused.
    pub(super) fn spend(&mut self, amount: usize) -> Outcome {
        self.work =
            if self.len() > MAX_STEP_TERMS { usize::MAX } else { self.work.saturating_add(amount) };
        if self.work <= MAX_WORK {
            return Ok(());
        }
        let refusal = Refusal::invalid("one step of the model passes the limit on unrolled size");
        self.report(self.model.top, &refusal);
        Err(refusal)
    }

    fn checkpoint(&mut self) -> Checkpoint {
        Checkpoint {
            writes: self.store.checkpoint(),
            faults: self.faults.len(),
            events: self.events.len(),
        }
    }

    fn roll_back(&mut self, checkpoint: Checkpoint) {
        self.store.roll_back(checkpoint.writes);
        self.faults.truncate(checkpoint.faults);
        self.events.truncate(checkpoint.events);
    }

    fn effect(&self, owner: Id, deed: Deed) -> Effect {
        Effect { when: self.when, owner, deed }
    }

    fn apply_effects(&mut self, effects: Vec<Effect>) {
        let outer = self.when;
        for Effect { when, owner, deed } in effects {
            if when == Term::FALSE && !self.is_typing && self.store.is_sealed {
                continue;
            }
            self.when = when;
            self.attempt(owner, |run| match deed {
                Deed::Write(name, value) => run.write(owner, &name, &value),
                Deed::SetLater(variable, value) if run.is_typing => run.assign(variable, &value),
                Deed::SetLater(variable, value) => {
                    run.events.push(Event::SetLater { variable, when, value });
                    Ok(())
                }
                Deed::Wake(delay) => time::request_firing(run, owner, delay, true),
                Deed::WakeIfPossible(delay) => time::request_firing(run, owner, delay, false),
                Deed::Commit(commit) => machine::commit(run, owner, *commit),
            });
        }
        self.when = outer;
    }

    /// A token that is free in every step. Asking again in the same firing gives the same one.
    fn free(&mut self, owner: Id, suffix: &str, of: &Type, draw: Draw) -> Token {
        let key = (owner, format!("{suffix} {of:?}"), self.round);
        if let Some(known) = self.free_values.get(&key) {
            return known.clone();
        }
        let name = format!("{}{suffix}", self.model.tree.label(owner));
        let token = self.assemble(of, &name, &mut |algebra, name, kind| {
            let sort = algebra.sort_of(kind);
            if kind == Kind::String {
                algebra.string(ANOTHER_STRING);
            }
            let var = algebra.system.add_input(name, sort);
            algebra.system.inputs.last_mut().expect("one was just added").draw = draw;
            var
        });
        self.free_values.insert(key, token.clone());
        token
    }

    fn free_condition(&mut self, owner: Id, suffix: &str, draw: Draw) -> Term {
        self.free(owner, suffix, &Type::Scalar(Kind::Boolean), draw).term().unwrap_or(Term::FALSE)
    }

    fn all_known(&mut self, wires: &Wires) -> Term {
        self.all(wires.values().flatten().map(|channel| channel.known))
    }

    fn any_present(&mut self, wires: &Wires) -> Term {
        self.any(wires.values().flatten().map(|channel| channel.present))
    }

    /// `first` if it is present, and else `second`.
    fn first_present(&mut self, first: &Channel, second: &Channel) -> Channel {
        self.select_channel(first.present, &Channel::new(Term::TRUE, first.value.clone()), second)
    }

    /// `then` where `condition` holds, and else `otherwise`.
    fn select_channel(&mut self, condition: Term, then: &Channel, otherwise: &Channel) -> Channel {
        let value = match (then.present, otherwise.present) {
            _ if self.is_typing || then.present == otherwise.present => {
                self.select(condition, &then.value, &otherwise.value)
            }
            (Term::FALSE, _) => otherwise.value.clone(),
            (_, Term::FALSE) => then.value.clone(),
            _ => self.select(condition, &then.value, &otherwise.value),
        };
        let known = self.ite(condition, then.known, otherwise.known);
        Channel { known, present: self.ite(condition, then.present, otherwise.present), value }
    }

    /// A number for the given repetition within the present round.
    fn round_after(&self, repetition: usize) -> u64 {
        let mixed =
            (self.round ^ repetition as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29);
        if repetition == 0 { self.round } else { mixed }
    }

    /// A token of this type that is no constant.
    fn placeholder(&mut self, of: &Type) -> Token {
        self.assemble(of, "", &mut |algebra, _, kind| {
            let (name, sort) = (format!("@{kind:?}"), algebra.sort_of(kind));
            algebra.find_var(&name).unwrap_or_else(|| algebra.var(&name, sort))
        })
    }

    fn port_type(&self, port: Id) -> Type {
        self.inference.port_types.get(&port).cloned().unwrap_or_default()
    }

    fn accumulate<K: Ord>(&mut self, conditions: &mut BTreeMap<K, Term>, key: K, condition: Term) {
        let known = conditions.entry(key).or_insert(Term::FALSE);
        *known = self.or(*known, condition);
    }
}
