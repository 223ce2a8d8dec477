//! The one way in to every question.

use std::path::Path;

use deferent_core::{LoadOptions, Numbers, Registry};
use deferent_engines::Pool;

use crate::check::{self, CheckOptions, Observer};
use crate::error::Error;
use crate::exchange::{
    self, Evidence, Written, certify, competition, export, replay, write, writers,
};
use crate::findings::{Finding, Report};
use crate::flow;
use crate::limits::Limits;
use crate::outside::Outsiders;
use crate::problem::{Model, Origin, Problem};
use crate::raising::{self, Withholding};
use crate::ranges::{self, ParameterRange, RangeOptions, RangeReport, SignalRange};
use crate::search::Search;
use crate::settle::{self, SettleReport};
use crate::simulate::{SimulateOptions, Simulation};
use crate::stack::on_large_stack;
use crate::watch::SettleOptions;

/// Frontends, engines and limits: all that is needed to answer questions about models.
///
/// Every command of the `deferent` program is a call of one of these methods. A session prints
/// nothing, writes no file, and handles no signal. Several threads may use one at once, and then
/// share its processors. Dropping it waits for lanes that are still stopping.
#[derive(Clone)]
pub struct Session {
    registry: Registry,
    limits: Limits,
    /// The processors that all races of all its calls share.
    pool: Pool,
}

impl Session {
    /// A session with the frontends and engines of `registry`.
    pub fn new(registry: &Registry, limits: Limits) -> Session {
        let make_pool = if limits.owns_process { Pool::for_whole_process } else { Pool::new };
        Session {
            registry: writers::with_built_in(registry),
            pool: make_pool(limits.threads),
            limits,
        }
    }

    /// Reads a model with the frontend that suits its file.
    pub fn load(&self, path: impl AsRef<Path>, options: &LoadOptions) -> Result<Model, Error> {
        Model::load(&self.registry, Origin::new(path.as_ref(), options))
    }

    /// Proves each property or finds a run that breaks it, as `deferent check` does.
    ///
    /// A limit or a cancellation is no error: what is still open then is reported as unknown.
    /// The report is about another problem if a bound of the encoding had to be raised.
    pub fn check(
        &self,
        problem: &Problem,
        options: &CheckOptions,
        observer: &mut dyn Observer,
    ) -> Result<Report, Error> {
        // A second check, with higher bounds, has only the time that the first one leaves.
        let session = Session { limits: self.limits.started_now(), ..self.clone() };
        let mut withholding = Withholding::new(problem, observer);
        let report = session.check_as_it_is(problem, options, &mut withholding)?;
        let raised = match withholding.has_passed_bound() {
            true => withholding.raised(&self.registry, &session.search_aside()?),
            false => None,
        };
        let Some(raised) = raised else {
            withholding.release();
            return Ok(report);
        };
        let mut report =
            session.check_as_it_is(&raised, options, &mut withholding.for_the_rest())?;
        raising::tell_settings(problem, &mut report);
        Ok(report)
    }

    fn check_as_it_is(
        &self,
        problem: &Problem,
        options: &CheckOptions,
        observer: &mut dyn Observer,
    ) -> Result<Report, Error> {
        let outsiders = Outsiders::read(&options.outside).map_err(Error::input)?;
        let registry = outsiders.added_to(&self.registry).map_err(Error::input)?;
        let mut search = Search::new(&registry, &self.limits, &self.pool)?;
        search.shortens_runs = options.shorten;
        search.options.keep_invariants = options.advice;
        if self.limits.portfolio.is_some() {
            search.add_engines(&registry.engines()[self.registry.engines().len()..]);
        }
        problem.require_goals()?;
        if [&options.witness, &options.certificate, &options.reuse]
            .iter()
            .any(|file| file.is_some())
        {
            flow::refuse(&problem.system, "stored evidence")?;
        }
        if problem.system.numbers == Some(Numbers::Machine) {
            flow::refuse(&problem.system, "a check with machine numbers")?;
        }
        outsiders.admit(&problem.system);
        if let Some(path) = &options.witness {
            write::prepare_witness(problem, path, &self.registry)?;
        }
        if let Some(path) = &options.certificate {
            write::prepare_certificate(problem, path, &self.registry, &mut search)?;
        }
        if options.replay {
            replay::replayer(problem, &self.registry)?;
        }
        if let Some(path) = &options.reuse {
            on_large_stack(|| exchange::reuse(path, problem, &mut search))?;
        }
        let mut report = check::run(problem, &registry, &search, options, observer);
        report.warnings.extend(outsiders.await_their_end());
        Ok(report)
    }

    /// Checks evidence from elsewhere, as `deferent certify` does.
    ///
    /// A property whose evidence is refused is unknown, with the reason.
    pub fn certify(&self, problem: &Problem, evidence: &Evidence) -> Result<Report, Error> {
        flow::refuse(&problem.system, "stored evidence")?;
        let search = self.search()?;
        on_large_stack(|| certify::run(problem, evidence, &search))
    }

    /// Proves that the transients of part of a model end, as `deferent settle` does.
    ///
    /// Only the runs in which all `assumptions` hold in every tick count.
    pub fn settle(
        &self,
        model: Model,
        options: &SettleOptions,
        assumptions: &[String],
    ) -> Result<SettleReport, Error> {
        flow::refuse(&model.system, "settling")?;
        let search = self.search()?;
        on_large_stack(|| settle::run(model, options, assumptions, &search))
    }

    /// Finds proved bounds for signals, as `deferent ranges` does.
    ///
    /// `observer` hears all that is known so far, up to ten times a second. A limit or a
    /// cancellation is no error. Each bound is checked, whatever the limits say of that.
    pub fn ranges(
        &self,
        model: Model,
        options: &RangeOptions,
        observer: &mut (dyn FnMut(&[SignalRange]) + Send),
    ) -> Result<RangeReport, Error> {
        flow::refuse(&model.system, "finding ranges")?;
        let search = self.checking_search()?;
        on_large_stack(|| ranges::signals::run(model, options, &search, observer))
    }

    /// Finds the interval of a parameter over which the problem's invariants hold, as
    /// `deferent ranges --parameter` does. The model is read again, with the parameter left open.
    ///
    /// `observer` hears what is known before each question.
    pub fn parameter_range(
        &self,
        problem: &Problem,
        name: &str,
        observer: &mut (dyn FnMut(&ParameterRange) + Send),
    ) -> Result<ParameterRange, Error> {
        let search = self.checking_search()?;
        on_large_stack(|| ranges::parameter::run(problem, name, &self.registry, &search, observer))
    }

    /// Gets a model ready to run, as `deferent simulate` does.
    pub fn simulate(&self, model: Model, options: &SimulateOptions) -> Result<Simulation, Error> {
        let search = self.search()?;
        on_large_stack(|| Simulation::new(model, options, &self.registry, search))
    }

    /// The problem for another checker, in the format that a file of this name has.
    pub fn export(&self, problem: &Problem, name: impl AsRef<Path>) -> Result<Written, Error> {
        flow::refuse(&problem.system, "export")?;
        let name = name.as_ref();
        Ok(on_large_stack(|| export::problem(problem, name, &self.registry))?)
    }

    /// The counterexamples of a report, as `--witness` would write them to a file of this name.
    pub fn witness(&self, report: &Report, name: impl AsRef<Path>) -> Result<Written, Error> {
        let name = name.as_ref();
        flow::refuse(&report.problem.system, "stored evidence")?;
        on_large_stack(|| write::witness(report, name, &self.registry))
    }

    /// The proofs of a report, as `--certificate` would write them to a file of this name.
    pub fn certificate(&self, report: &Report, name: impl AsRef<Path>) -> Result<Written, Error> {
        let name = name.as_ref();
        flow::refuse(&report.problem.system, "stored evidence")?;
        on_large_stack(|| write::certificate(report, name, &self.registry))
    }

    /// A copy of the model that repeats the run of one of the report's findings in the model's own
    /// tool, as `--replay` writes it. It is an error, which names the cause, if no copy can.
    pub fn replay(&self, report: &Report, finding: &Finding) -> Result<Written, Error> {
        replay::model(&report.problem, finding, &self.registry)
    }

    /// What `--hwmcc` prints. Without witnesses, or for a model that is no circuit, it is one word.
    pub fn competition_answer(
        &self,
        report: &Report,
        with_witnesses: bool,
    ) -> Result<Written, Error> {
        competition::answer(report, with_witnesses)
    }

    /// A search with the standard lanes, whichever engines were chosen.
    fn search_aside(&self) -> Result<Search, Error> {
        let mut limits = self.limits.clone();
        (limits.engines, limits.portfolio) = (Vec::new(), None);
        Ok(Search::new(&self.registry, &limits, &self.pool)?)
    }

    /// A search in which every proof goes to the checker.
    fn checking_search(&self) -> Result<Search, Error> {
        Ok(Search::new(&self.registry, &self.limits.clone().certify(true), &self.pool)?)
    }

    fn search(&self) -> Result<Search, Error> {
        Ok(Search::new(&self.registry, &self.limits, &self.pool)?)
    }
}
