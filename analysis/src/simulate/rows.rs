//! Turns steps into rows. They are the same, unless the model's own tool joins two steps.

use deferent_core::{Signal, SignalKind, Simulator, System, Term};

const ABSENT: &str = "absent";

pub(super) struct Rows<'a> {
    columns: &'a [Signal],
    ended: Option<Term>,
    continues: Option<Term>,
    /// The cells of a step that waits for the next.
    begun: Option<Vec<String>>,
    has_joined: bool,
}

impl<'a> Rows<'a> {
    pub fn new(system: &System, columns: &'a [Signal], may_join: bool) -> Rows<'a> {
        let continues = system.continues_row.filter(|_| may_join);
        Rows { columns, ended: system.ended, continues, begun: None, has_joined: false }
    }

    /// Takes the latest step, and gives the cells of the row that it completes.
    pub fn add(&mut self, simulator: &Simulator<'_>) -> Option<Vec<String>> {
        let mut cells: Vec<String> = self.columns.iter().map(|s| simulator.cell(s)).collect();
        let earlier = self.begun.take().into_iter().flatten();
        for ((signal, cell), earlier) in self.columns.iter().zip(&mut cells).zip(earlier) {
            if !is_port(signal) || cell == ABSENT {
                *cell = earlier;
            } else if earlier != ABSENT {
                *cell = format!("{earlier}|{cell}");
            }
        }
        if self.continues.is_some_and(|continues| simulator.holds(continues)) {
            (self.begun, self.has_joined) = (Some(cells), true);
            return None;
        }
        Some(cells)
    }

    /// The row that is still to come once the run has ended.
    pub fn last(&mut self, simulator: &Simulator<'_>) -> Option<Vec<String>> {
        if self.has_joined && self.ended.is_some_and(|ended| simulator.holds(ended)) {
            let cell = |signal: &Signal| {
                if is_port(signal) { ABSENT.to_owned() } else { simulator.cell(signal) }
            };
            return Some(self.columns.iter().map(cell).collect());
        }
        self.begun.take()
    }
}

fn is_port(signal: &Signal) -> bool {
    matches!(signal.kind, SignalKind::Input | SignalKind::Output) && signal.owner.is_some()
}
