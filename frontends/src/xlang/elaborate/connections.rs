//! `connect`: wires between ports, and Kirchhoff's laws between connectors.

use std::collections::BTreeMap;

use deferent_core::Term;
use petgraph::unionfind::UnionFind;

use super::Elaborator;
use crate::xlang::data::{Data, Kind};
use crate::xlang::model::{Equation, Role, Wire};
use crate::xlang::problems::{Outcome, Span};
use crate::xlang::syntax::{Direction, Expression};

/// One side of a connector's scalar. A couple's own connector has an inside as well.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct End {
    cell: Term,
    is_inside: bool,
}

pub(super) struct Joint {
    ends: [End; 2],
    span: Span,
    part: usize,
}

impl Elaborator<'_, '_> {
    pub(super) fn connect(
        &mut self,
        from: &Expression,
        to: &Expression,
        span: Span,
    ) -> Outcome<()> {
        let ends = (self.end(from), self.end(to));
        let (first, second) = (ends.0?, ends.1?);
        let mut pairs = Vec::new();
        if !self.pair_up(&first, &second, &mut pairs) {
            let (first, second) = (first.type_name(&self.terms), second.type_name(&self.terms));
            return self.error(
                span,
                format!("both ends need one type, but these are `{first}` and `{second}`"),
            );
        }
        self.spend(50 * pairs.len(), span)?;
        pairs.into_iter().try_for_each(|(from, to)| self.connect_cells(from, to, span))
    }

    fn end(&mut self, end: &Expression) -> Outcome<Data> {
        let data = self.evaluate(end)?;
        let is_port = |leaf: &Term| {
            self.model.cells.get(leaf).is_some_and(|cell| {
                cell.role != Role::Value
                    && (cell.part == self.part
                        || self.model.parts[cell.part].parent == Some(self.part))
            })
        };
        if data != Data::Infinite && data.leaves().iter().all(is_port) {
            return Ok(data);
        }
        self.error(end.span, "this is not a port of this class or of one of its parts")
    }

    /// Connectors of different classes fit when their members have the same names and types.
    fn pair_up(&self, first: &Data, second: &Data, pairs: &mut Vec<(Term, Term)>) -> bool {
        match (first, second) {
            (&Data::Scalar(from), &Data::Scalar(to)) => {
                pairs.push((from, to));
                self.terms.sort(from) == self.terms.sort(to)
            }
            _ if first.items().len() != second.items().len() => false,
            (Data::Group(Kind::Record(ours), items), Data::Group(Kind::Record(theirs), others)) => {
                ours.names.iter().zip(&**items).all(|(name, item)| {
                    theirs
                        .names
                        .iter()
                        .position(|other| other == name)
                        .is_some_and(|position| self.pair_up(item, &others[position], pairs))
                })
            }
            (Data::Group(kind, items), Data::Group(other, others)) => {
                kind == other && items.iter().zip(&**others).all(|(a, b)| self.pair_up(a, b, pairs))
            }
            _ => false,
        }
    }

    fn connect_cells(&mut self, from: Term, to: Term, span: Span) -> Outcome<()> {
        let ends = [from, to]
            .map(|cell| End { cell, is_inside: self.model.cells[&cell].part == self.part });
        let roles = [from, to].map(|cell| self.model.cells[&cell].role);
        // Seen from inside, a couple's own input is a source.
        let gives = |side: usize| {
            roles[side]
                .direction()
                .map(|direction| (direction == Direction::Output) != ends[side].is_inside)
        };
        match (gives(0), gives(1)) {
            (Some(true), Some(false)) if self.model.cells[&to].is_freed => {}
            (Some(false), Some(true)) if self.model.cells[&from].is_freed => {}
            (Some(true), Some(false)) => self.model.wires.push(Wire { from, to, span }),
            (Some(false), Some(true)) => {
                self.library
                    .problems
                    .warn(span, "the receiving port comes first here; read the other way round");
                self.model.wires.push(Wire { from: to, to: from, span });
            }
            (Some(true), Some(true)) => {
                return self.error(span, "both of these ports send, so neither can receive");
            }
            (Some(false), Some(false)) => {
                return self.error(span, "both of these ports receive, so neither can send");
            }
            (None, None) if roles[0] == roles[1] => {
                self.joints.push(Joint { ends, span, part: self.part })
            }
            (None, None) => return self.error(span, "a flow variable meets one that is no flow"),
            _ => return self.error(span, "a connector can only be connected to another connector"),
        }
        Ok(())
    }

    /// In each set of joined ends the potentials are equal and the flows sum to zero.
    pub(super) fn join_connectors(&mut self) {
        let mut ends: Vec<End> = self.joints.iter().flat_map(|joint| joint.ends).collect();
        for (&cell, _) in
            self.model.cells.iter().filter(|(_, cell)| cell.role == Role::Connector { flow: true })
        {
            ends.push(End { cell, is_inside: false });
        }
        ends.sort_unstable();
        ends.dedup();
        let mut sets = UnionFind::new(ends.len());
        for Joint { ends: pair, span, part } in &self.joints {
            let [first, second] = pair.map(|end| ends.partition_point(|other| *other < end));
            if sets.union(first, second)
                && self.model.cells[&pair[0].cell].role == (Role::Connector { flow: false })
            {
                self.model.equations.push(Equation {
                    left: pair[0].cell,
                    right: pair[1].cell,
                    span: *span,
                    part: *part,
                });
            }
        }
        let zero = self.terms.fraction(0);
        let mut sums: BTreeMap<usize, Equation> = BTreeMap::new();
        for (position, end) in ends.iter().enumerate() {
            let cell = &self.model.cells[&end.cell];
            if cell.role == (Role::Connector { flow: true }) {
                let sum = sums.entry(sets.find_mut(position)).or_insert(Equation {
                    left: zero,
                    right: zero,
                    span: cell.span,
                    part: cell.part,
                });
                let side = if end.is_inside { &mut sum.right } else { &mut sum.left };
                *side = self.terms.plus(*side, end.cell);
            }
        }
        self.model.equations.extend(sums.into_values());
    }
}
