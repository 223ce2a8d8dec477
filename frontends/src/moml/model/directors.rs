//! The parameters of directors, state machines, states and transitions.
//!
//! Each parameter of the Java class is modelled, inert or fixed, as for an actor.

use super::Domain;
use crate::moml::actors::Interface;

/// The domain of a director's class, and its parameters.
pub(super) fn director(class: &str) -> Option<(Domain, Interface)> {
    let common = Interface::new(class)
        .parameter("startTime:double", "")
        .parameter("stopTime:double", "")
        .optional("timeResolution")
        .inert("synchronizeToRealTime localClock Scheduler");
    Some(match class.strip_prefix("ptolemy.")? {
        "domains.sr.kernel.SRDirector" | "actor.sched.FixedPointDirector" => {
            (Domain::Sr, common.parameter("iterations:int", "0").parameter("period:double", "0.0"))
        }
        "domains.sdf.kernel.SDFDirector" => (
            Domain::Sdf,
            common
                .parameter("AUTO", "-1")
                .parameter("UNBOUNDED", "0")
                .parameter("iterations:int", "AUTO")
                .parameter("period:double", "0.0")
                .parameter("vectorizationFactor:int", "1")
                .parameter("allowDisconnectedGraphs:boolean", "false")
                // A rate that changes is refused where it is read.
                .inert("allowRateChanges constrainBufferSizes"),
        ),
        "domains.de.kernel.DEDirector" => (
            Domain::De,
            common
                .optional("stopWhenQueueIsEmpty")
                .fixed("enforceMicrostepSemantics", "false")
                .inert("isCQAdaptive minBinCount binCountFactor"),
        ),
        _ => return None,
    })
}

/// The director that a modal model or a Case makes for itself.
pub(super) fn modal_director() -> Interface {
    Interface::new("")
        .fixed("startTime", "")
        .fixed("stopTime", "")
        .fixed("timeResolution", "1E-10")
        .inert("controllerName localClock")
}

/// The `localClock` of a director of this class.
pub(super) fn local_clock(class: &str) -> Interface {
    let clock = Interface::new("").optional("globalTimeResolution");
    if director(class).is_some() {
        clock.optional("clockRate")
    } else {
        clock.fixed("clockRate", "1.0")
    }
}

/// An FSMActor, a modal model or its controller.
pub(super) fn machine() -> Interface {
    Interface::new("")
        .optional("directorClass initialStateName stateDependentCausality")
        // Reading these is refused in the expression that does so.
        .inert("errorClass errorMessage errorCause probability timeout")
        // Every draw is possible, whatever the seed.
        .inert("seed resetSeedOnEachRun")
        // Ptolemy II no longer reads it.
        .inert("finalStateNames")
}

pub(super) fn state() -> Interface {
    Interface::new("")
        .optional("refinementName isInitialState isFinalState")
        .inert("saveRefinementsInConfigurer isRiskAnalysisState isReachabilityAnalysisState")
}

pub(super) fn transition() -> Interface {
    Interface::new("")
        .optional("guardExpression outputActions setActions refinementName history reset")
        .optional("preemptive immediate defaultTransition nondeterministic error termination")
        .inert("annotation exitAngle gamma fsmTransitionParameterName showFSMTransitionParameter")
}
