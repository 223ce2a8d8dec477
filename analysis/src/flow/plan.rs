//! Plans for the free choices of a run: which values, and when they come.

use deferent_core::{Draw, Flow, Op, Sort, System, Term, Value};
use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::decimal;
use super::evaluate::{Assignment, Jumps, Known, Program};

/// A real that nothing bounds is tried up to this size.
const UNBOUNDED: f64 = 1e6;

/// From `time` on these choices hold. Those that bring events hold only at `time`.
pub(super) struct Switch {
    pub time: f64,
    pub choices: Vec<(Term, Value)>,
}

/// It has at least one switch, whose choices are also those of the start.
pub(super) struct Plan {
    pub switches: Vec<Switch>,
}

/// The free variables, and the values that the constraints allow them.
pub(super) struct Freedom<'a> {
    system: &'a System,
    /// Each free variable, with the real that holds its value where that is another.
    free: Vec<(Term, Term)>,
    /// The ends of each real that the constraints bound, or that is drawn from a range.
    pub ranges: FxHashMap<Term, (f64, f64)>,
}

impl<'a> Freedom<'a> {
    pub fn of(system: &'a System, (flow, delay): (&Flow, Term)) -> Freedom<'a> {
        let terms = &system.terms;
        let mut ranges = FxHashMap::default();
        let mut alone: FxHashMap<Term, Vec<Term>> = FxHashMap::default();
        let constraints = system.constraints.iter().filter(|c| c.term != flow.constraint);
        for part in constraints.flat_map(|constraint| terms.flatten(Op::And, constraint.term)) {
            let mut numbers = terms.vars_of([part]);
            numbers.retain(|&var| terms.sort(var) != Sort::Bool);
            if let [var] = numbers[..]
                && terms.sort(var) == Sort::Real
            {
                alone.entry(var).or_default().push(part);
            }
        }
        ranges.extend(
            alone.iter().filter_map(|(&var, parts)| Some((var, range(system, var, parts)?))),
        );
        for input in &system.inputs {
            if let Draw::Uniform { low, high } = input.draw {
                ranges.entry(input.var).or_insert((low, high));
            }
        }
        let mut own: Vec<Term> = flow.variables.iter().map(|moving| moving.end).collect();
        own.extend(
            flow.crossings.iter().flat_map(|c| [c.at_start, c.lasts, c.at_end]).chain([delay]),
        );
        let inputs = system.inputs.iter().map(|input| input.var).filter(|var| !own.contains(var));
        let parameters = system.states.iter().filter(|state| state.init.is_none());
        let holder = |var: Term| {
            let holds = |value: Term| value == var || terms.args(value).contains(&var);
            let mut holders = system.states.iter().filter(|state| {
                terms.sort(state.var) == terms.sort(var)
                    && (state.init == Some(var)
                        || terms.op(state.next) == Op::Ite && holds(state.next))
            });
            holders.next().filter(|_| !ranges.contains_key(&var)).map_or(var, |state| state.var)
        };
        let free = inputs.chain(parameters.map(|state| state.var)).map(|var| (var, holder(var)));
        Freedom { system, free: free.collect(), ranges }
    }

    pub fn is_empty(&self) -> bool {
        self.free.is_empty()
    }

    pub fn has_draws(&self) -> bool {
        self.system.inputs.iter().any(|input| matches!(input.draw, Draw::Uniform { .. }))
    }

    /// Choices with every event present, and each number placed in its range by `share`, which is
    /// asked about the variable that holds it and gives a fraction from 0 to 1.
    pub fn choices(&self, mut share: impl FnMut(Term) -> f64) -> Vec<(Term, Value)> {
        let terms = &self.system.terms;
        let choice = |&(var, holder): &(Term, Term)| {
            let share = share(holder);
            let (low, high) = self.ranges.get(&holder).copied().unwrap_or((-UNBOUNDED, UNBOUNDED));
            let number = low * (1.0 - share) + high * share;
            let value = match terms.sort(var) {
                Sort::Real => Value::real(decimal(number, 12)),
                Sort::Int => Value::int((8.0 * share - 4.0) as i64),
                Sort::Bool => Value::Bool(true),
                Sort::Enum(id) => {
                    Value::Enum(id, (share * (terms.variants(id).len() - 1) as f64).round() as u32)
                }
                other => Value::zero(other),
            };
            (var, value)
        };
        self.free.iter().map(choice).collect()
    }

    pub fn constant(&self, share: f64) -> Plan {
        Plan { switches: vec![Switch { time: 0.0, choices: self.choices(|_| share) }] }
    }

    /// Values that are often extreme, at times that are spaced on some scale up to `horizon`.
    pub fn random(&self, random: &mut Rng, horizon: f64) -> Plan {
        let spacing = horizon.clamp(1e-6, 100.0) * 0.5f64.powf(1.0 + 9.0 * random.f64());
        let (is_periodic, is_extreme) = (random.u8(..3) == 0, random.bool());
        let mut time = 0.0;
        let switches = (0..24).map(|count| {
            let mut choices = self.choices(|_| match (is_periodic, is_extreme) {
                (true, _) => f64::from(count % 2),
                (false, true) => f64::from(random.bool()),
                (false, false) => random.f64(),
            });
            for (_, value) in choices.iter_mut().filter(|(_, value)| value.sort() == Sort::Bool) {
                *value = Value::Bool(is_periodic || random.u8(..4) > 0);
            }
            let switch = Switch { time, choices };
            time += if is_periodic { spacing } else { 2.0 * spacing * random.f64() };
            switch
        });
        Plan { switches: switches.collect() }
    }
}

/// The stretch of values that meet `conditions`, found by halving from one that does.
fn range(system: &System, var: Term, conditions: &[Term]) -> Option<(f64, f64)> {
    let terms = &system.terms;
    let program = Program::new(terms, conditions.iter().copied());
    let flags = terms.vars_of(conditions.iter().copied()).into_iter();
    let mut all: Assignment = flags.map(|flag| (flag, Some(true).into())).collect();
    let mut is_allowed = |value: f64| {
        all.insert(var, Known::Exact(Value::real(decimal(value, 12))));
        program.run(&all, Jumps::Enclose).iter().all(|holds| holds.truth() == Some(true))
    };
    let constants = terms.subterms(conditions.iter().copied()).into_iter();
    let mut marks: Vec<f64> = constants.filter_map(|term| terms.value(term)?.to_f64()).collect();
    marks.extend([0.0, -UNBOUNDED, UNBOUNDED]);
    marks.sort_by(f64::total_cmp);
    let between: Vec<f64> = marks.windows(2).map(|pair| f64::midpoint(pair[0], pair[1])).collect();
    let inside = marks.into_iter().chain(between).find(|&value| is_allowed(value))?;
    let [low, high] = [-UNBOUNDED, UNBOUNDED].map(|mut outside| {
        let mut allowed = inside;
        for _ in 0..100 {
            let middle = f64::midpoint(allowed, outside);
            *(if is_allowed(middle) { &mut allowed } else { &mut outside }) = middle;
        }
        decimal(allowed, 12).to_f64().value()
    });
    Some((low, high))
}
