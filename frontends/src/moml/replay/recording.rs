//! What the signals and machines of a system do on one run.

use deferent_core::{Datum, Signal, SignalKind, Simulator, System, Term, Trace};
use rustc_hash::FxHashMap;

pub(super) struct Recording<'a> {
    pub system: &'a System,
    pub ticks: Vec<Tick>,
    /// By the heading of a column, the position of its signal.
    positions: FxHashMap<String, usize>,
}

pub(super) struct Tick {
    /// For each signal its tokens, as Ptolemy II writes them. Parameters have theirs only in tick 0.
    tokens: Vec<Vec<String>>,
    /// For each machine, the positions of the transitions that it takes.
    pub taken: Vec<Vec<usize>>,
    /// The positions of the properties that fail.
    pub failing: Vec<usize>,
    /// Whether the model's own run no longer has this tick.
    pub is_past_the_end: bool,
}

impl<'a> Recording<'a> {
    pub fn of(system: &'a System, trace: &Trace) -> Recording<'a> {
        let taken = system.machines.iter().flat_map(|m| &m.transitions).map(|edge| edge.taken);
        let observed =
            system.signals.iter().flat_map(Signal::terms).chain(taken).chain(system.ended);
        let mut simulator = Simulator::new(system, observed).rounding();
        let mut ticks = Vec::new();
        for given in &trace.steps {
            let has_stopped = !ticks.is_empty() && !simulator.guards_hold();
            simulator.step(given);
            ticks.push(Tick::of(system, &simulator, ticks.is_empty(), has_stopped));
        }
        // Of two signals of one name, the later is the one that a table shows.
        let positions = system.signals.iter().map(Signal::column_name).zip(0..).collect();
        Recording { system, ticks, positions }
    }

    pub fn signal(&self, column: &str) -> Option<&'a Signal> {
        self.positions.get(column).map(|&position| &self.system.signals[position])
    }

    /// What the signal with this heading carries in a tick; nothing if there is no such signal.
    pub fn tokens(&self, column: &str, tick: usize) -> &[String] {
        self.positions.get(column).map_or(&[], |&position| &self.ticks[tick].tokens[position])
    }

    /// All its tokens in order, each with its tick.
    pub fn events(&self, column: &str) -> Vec<(usize, &'_ str)> {
        let of_tick =
            |tick| self.tokens(column, tick).iter().map(move |token| (tick, token.as_str()));
        (0..self.ticks.len()).flat_map(of_tick).collect()
    }

    pub fn time(&self, tick: usize) -> &str {
        self.tokens("@time", tick).first().map_or("0.0", String::as_str)
    }

    /// The time of the last tick.
    pub fn end(&self) -> f64 {
        self.time(self.ticks.len() - 1).parse().unwrap_or(0.0)
    }
}

impl Tick {
    fn of(system: &System, simulator: &Simulator<'_>, is_first: bool, has_stopped: bool) -> Tick {
        let text =
            |datum: &Datum| datum.format(&system.terms, &|term| simulator.value(term).clone());
        let tokens = |signal: &Signal| match &signal.value {
            _ if !simulator.holds(signal.present) => Vec::new(),
            _ if signal.kind == SignalKind::Parameter && !is_first => Vec::new(),
            Datum::Each(cases) => cases
                .iter()
                .filter(|case| simulator.holds(case.0))
                .map(|case| text(&case.1))
                .collect(),
            datum => vec![text(datum)],
        };
        let holding = |conditions: &mut dyn Iterator<Item = Term>| {
            conditions
                .enumerate()
                .filter(|(_, term)| simulator.holds(*term))
                .map(|(at, _)| at)
                .collect()
        };
        let machines = system.machines.iter();
        Tick {
            tokens: system.signals.iter().map(tokens).collect(),
            taken: machines.map(|m| holding(&mut m.transitions.iter().map(|t| t.taken))).collect(),
            failing: holding(&mut system.properties.iter().map(|property| property.bad)),
            is_past_the_end: has_stopped
                || system.ended.is_some_and(|ended| simulator.holds(ended)),
        }
    }
}
