//! The checker, and the results that only it can make.

use std::collections::BTreeMap;
use std::sync::Arc;

use deferent_core::{Certificate, ReplayError, System, Trace};

use crate::claim::InductionClaim;
use crate::error::{CertificateError, Stop};
use crate::{rounding, sat, smt, universal};

/// Checks evidence about one system. Properties are positions in that system.
#[derive(Clone)]
pub struct Checker<'a> {
    system: &'a System,
    threads: usize,
    stop: Stop,
    z3_effort: u32,
}

impl<'a> Checker<'a> {
    /// A checker that uses one thread and runs to the end.
    pub fn new(system: &'a System) -> Checker<'a> {
        Checker { system, threads: 1, stop: Arc::new(|| false), z3_effort: 0 }
    }

    /// Lets the check of a proof use up to this many threads.
    pub fn threads(self, threads: usize) -> Checker<'a> {
        Checker { threads, ..self }
    }

    /// Gives up when one query takes Z3 more than this many of its own units, which do not depend
    /// on the machine. 0 is no limit.
    pub fn z3_effort(self, z3_effort: u32) -> Checker<'a> {
        Checker { z3_effort, ..self }
    }

    /// Ends the check of a proof when `stop` gives true.
    pub fn stop(self, stop: Stop) -> Checker<'a> {
        Checker { stop, ..self }
    }

    /// Checks that `certificate` proves all of `properties`.
    pub fn proof(
        &self,
        properties: &[usize],
        certificate: Arc<Certificate>,
    ) -> Result<CheckedProof, CertificateError> {
        let claims = match &certificate.universal {
            Some(universal) => universal::claims(self.system, properties, &certificate, universal)?,
            None => vec![InductionClaim::new(self.system, properties, &certificate)?],
        };
        for claim in claims {
            let claim = rounding::over_the_reals(&claim).unwrap_or(claim);
            if sat::suits(&claim) {
                sat::check(&claim, self.threads, &self.stop)?;
            } else {
                smt::check(&claim, self.z3_effort, &self.stop)?;
            }
        }
        Ok(CheckedProof { properties: properties.into(), certificate })
    }

    /// Replays `trace`, and gives a counterexample for each of `properties` that fails on it.
    pub fn counterexamples(
        &self,
        properties: &[usize],
        trace: &Trace,
    ) -> Result<Vec<Option<CheckedTrace>>, ReplayError> {
        // What lies outside the cone cannot change the outcome, and may be costly to run.
        let asked = properties.iter().map(|&property| self.system.properties[property].clone());
        let failing_steps = trace.replay(&self.system.slice(asked.collect()))?;
        // Properties that fail in the same step share one copy of the run.
        let mut prefixes: BTreeMap<usize, Arc<Trace>> = BTreeMap::new();
        let mut checked = Vec::new();
        for (&property, step) in properties.iter().zip(failing_steps) {
            checked.push(step.map(|step| {
                let prefix = || Arc::new(Trace::new(trace.steps[..=step].to_vec()));
                CheckedTrace {
                    property,
                    trace: prefixes.entry(step).or_insert_with(prefix).clone(),
                }
            }));
        }
        Ok(checked)
    }
}

/// A certificate that the [`Checker`] has accepted. Nothing else can make one.
#[derive(Clone, Debug)]
pub struct CheckedProof {
    properties: Arc<[usize]>,
    certificate: Arc<Certificate>,
}

impl CheckedProof {
    /// The properties that it proves.
    pub fn properties(&self) -> &[usize] {
        &self.properties
    }

    /// The certificate, exactly as it was checked.
    pub fn certificate(&self) -> &Arc<Certificate> {
        &self.certificate
    }
}

/// A counterexample that the [`Checker`] has replayed. Nothing else can make one.
#[derive(Clone, Debug)]
pub struct CheckedTrace {
    property: usize,
    trace: Arc<Trace>,
}

impl CheckedTrace {
    /// The property that fails.
    pub fn property(&self) -> usize {
        self.property
    }

    /// The run, which ends in the first step in which the property fails.
    pub fn trace(&self) -> &Arc<Trace> {
        &self.trace
    }

    /// That step, counted from 0.
    pub fn step(&self) -> usize {
        self.trace.steps.len() - 1
    }
}
