//! What an actor class tells the directors about when to fire it.

use super::Interface;

/// How an actor takes tokens under DE, where they wait at its inputs until it does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::moml) enum Intake {
    /// Each firing takes one token from every channel that has one.
    #[default]
    Eager,
    /// It declines until it has all that it needs.
    Waiting,
    /// It leaves some tokens for a later microstep.
    Deferring,
    /// It leaves some tokens, and one event may let it work off all that have waited.
    Draining,
    /// It takes from its channels in turn, whatever its rates under SDF.
    InTurns,
    /// As `Eager`, whatever its rates under SDF.
    OneByOne,
}

/// Which of an actor's requests to be fired at a later time still count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::moml) enum Requests {
    #[default]
    None,
    /// It asks again in each firing, for the earliest time that it needs.
    Latest,
    /// Each makes a tick, even if the actor has changed its plans since.
    All,
    /// A clock, which has one at a time unless an input or its `stopTime` interferes.
    Periodic,
}

#[derive(Clone, Debug, Default)]
pub(in crate::moml) struct Scheduling {
    pub intake: Intake,
    pub requests: Requests,
    /// Whether the order of an input and a request with one tag cannot matter to it.
    pub ignores_ties: bool,
    /// A parameter that must be `true` for that to hold.
    pub ties_matter_unless: Option<&'static str>,
    /// Whether what it sends on part of its inputs may differ from what it sends on all.
    pub is_hasty: bool,
    independent: Vec<(&'static str, &'static str)>,
}

impl Scheduling {
    pub fn is_untimed(&self) -> bool {
        self.requests == Requests::None
    }

    pub fn is_independent(&self, input: &str, output: &str) -> bool {
        self.independent.contains(&(input, output))
    }
}

impl Interface {
    /// Says that the actor is fired before all its inputs are known, perhaps several times in a
    /// tick. Its firing must then look at [`Channel::is_known`](crate::moml::Channel::is_known).
    #[must_use]
    pub fn non_strict(mut self) -> Interface {
        self.is_strict = false;
        self
    }

    /// Says that the inputs so far affect only later ticks, so that the actor breaks a loop.
    /// What it sends must not depend on them.
    #[must_use]
    pub fn delayed(mut self) -> Interface {
        self.ports.iter_mut().for_each(|port| port.is_delayed = port.is_input);
        self
    }

    /// Says that the actor calls [`Firing::require`](crate::moml::Firing::require) for tokens on
    /// several channels. Under DE the early ones then wait for the others.
    #[must_use]
    pub fn waiting(self) -> Interface {
        self.intake(Intake::Waiting)
    }

    /// Says that the actor calls [`Firing::fire_after`](crate::moml::Firing::fire_after).
    #[must_use]
    pub fn timed(self) -> Interface {
        self.requesting(Requests::All)
    }

    pub(super) fn requesting(mut self, requests: Requests) -> Interface {
        self.scheduling.requests = requests;
        self
    }

    pub(super) fn intake(mut self, intake: Intake) -> Interface {
        self.scheduling.intake = intake;
        self
    }

    pub(super) fn hasty(mut self) -> Interface {
        self.scheduling.is_hasty = true;
        self
    }

    pub(super) fn ignoring_ties(mut self) -> Interface {
        self.scheduling.ignores_ties = true;
        self
    }

    pub(super) fn ignoring_ties_if(mut self, parameter: &'static str) -> Interface {
        self.scheduling.ties_matter_unless = Some(parameter);
        self.ignoring_ties()
    }

    /// Ptolemy's `removeDependency`, which changes only the order of firings.
    pub(super) fn independent(mut self, input: &'static str, output: &'static str) -> Interface {
        self.scheduling.independent.push((input, output));
        self
    }
}
