//! Raises a bound of the encoding that a run passes, if the model keeps a somewhat larger one.

use deferent_core::{Progress, Property, RaisedBy, Registry};
use deferent_engines::Answer;
use rustc_hash::FxHashSet;

use crate::check::Observer;
use crate::findings::{Finding, Report, Verdict};
use crate::problem::{Bounds, Origin, Problem};
use crate::search::{ASIDE, Search};

/// How often the bounds are raised, each time as their faults suggest.
pub(crate) const MAX_RAISES: usize = 3;

/// Hands findings on, but for those that another check with higher bounds may still change.
pub(crate) struct Withholding<'a> {
    problem: &'a Problem,
    observer: &'a mut dyn Observer,
    can_raise: bool,
    withheld: Vec<Finding>,
    told: FxHashSet<String>,
}

impl<'a> Withholding<'a> {
    pub fn new(problem: &'a Problem, observer: &'a mut dyn Observer) -> Withholding<'a> {
        let bounds = Bounds::of(&problem.system).list;
        let can_raise = bounds.iter().any(|bound| setting_for(problem, bound.fault).is_some());
        Withholding {
            problem,
            observer,
            can_raise,
            withheld: Vec::new(),
            told: FxHashSet::default(),
        }
    }

    /// Whether a run passes a bound that could be raised.
    pub fn has_passed_bound(&self) -> bool {
        self.withheld.iter().any(|finding| self.setting_of(finding).is_some())
    }

    /// The same problem with bounds that it is proved to keep, if a run passes one of this one's.
    pub fn raised(&self, registry: &Registry, search: &Search) -> Option<Problem> {
        let mut settings: Vec<(String, String)> =
            self.withheld.iter().filter_map(|finding| self.setting_of(finding)).collect();
        let mut origin = self.problem.origin.clone()?;
        for _ in 0..MAX_RAISES {
            if settings.is_empty() || search.is_over() {
                return None;
            }
            settings.drain(..).for_each(|setting| apply(&mut origin, setting));
            let raised = self.problem.reloaded(registry, origin.clone()).ok()?;
            let bounds = Bounds::of(&raised.system);
            let budget = search.remaining().map_or(ASIDE, |left| left / 4);
            let outcomes = search.probe(&raised.system, &bounds.conditions(), budget);
            for (bound, outcome) in bounds.list.iter().zip(outcomes) {
                match outcome.answer {
                    Answer::Proved(_) => {}
                    Answer::Falsified(_) => settings.push(setting_for(self.problem, bound.fault)?),
                    Answer::Unknown(_) => return None,
                }
            }
            if settings.is_empty() {
                return Some(raised);
            }
        }
        None
    }

    /// Hands on what it has withheld, since no other check follows.
    pub fn release(self) {
        self.withheld.iter().for_each(|finding| self.observer.decided(finding));
    }

    /// The observer for the other check, which leaves out the findings that were told already.
    pub fn for_the_rest(self) -> impl Observer + 'a {
        Withholding { can_raise: false, ..self }
    }

    /// The setting that raises the bound which the finding's run passes, if that is what it is.
    fn setting_of(&self, finding: &Finding) -> Option<(String, String)> {
        finding.trace()?;
        setting_for(self.problem, self.problem.property(&finding.goal)?)
    }
}

impl Observer for Withholding<'_> {
    fn decided(&mut self, finding: &Finding) {
        if !self.can_raise {
            if !self.told.contains(finding.name()) {
                self.observer.decided(finding);
            }
        } else if finding.verdict() == Verdict::Unknown || self.setting_of(finding).is_some() {
            self.withheld.push(finding.clone());
        } else {
            self.told.insert(finding.name().to_owned());
            self.observer.decided(finding);
        }
    }

    fn progress(&mut self, lane: &str, progress: &Progress) {
        self.observer.progress(lane, progress);
    }
}

/// Says in `report` which settings were added to those of the `asked` problem.
pub(crate) fn tell_settings(asked: &Problem, report: &mut Report) {
    fn overrides(problem: &Problem) -> &[(String, String)] {
        problem.origin.as_ref().map_or(&[], |origin| &origin.options.overrides)
    }
    let given = overrides(asked);
    for (name, value) in overrides(&report.problem).iter().filter(|set| !given.contains(set)) {
        report.warnings.push(format!(
            "a run passes the usual bound of the encoding, so the check used --set {name}={value}"
        ));
    }
}

fn setting_for(problem: &Problem, bound: &Property) -> Option<(String, String)> {
    free_setting(problem.origin.as_ref()?, bound.raised_by.as_ref()?)
}

/// The setting that raises a bound, unless the model or the `asked` options have chosen its value.
pub(crate) fn free_setting(asked: &Origin, raised_by: &RaisedBy) -> Option<(String, String)> {
    let RaisedBy::Setting { name, value } = raised_by else { return None };
    let is_named = |path: &str| path.rsplit('.').next() == name.rsplit('.').next();
    let is_chosen = asked.options.overrides.iter().any(|set| is_named(&set.0));
    (!is_chosen).then(|| (name.clone(), value.clone()))
}

/// Has the model read with `setting`, in place of an earlier one of its name.
pub(crate) fn apply(origin: &mut Origin, setting: (String, String)) {
    origin.options.overrides.retain(|known| known.0 != setting.0);
    origin.options.overrides.push(setting);
}
