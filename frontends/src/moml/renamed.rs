//! Names that older versions of Ptolemy II used, and that it still reads.

use std::borrow::Cow;

/// The name that a class goes by today.
pub(super) fn current_name(class: &str) -> Cow<'_, str> {
    match class {
        "ptolemy.domains.sr.lib.Default" => "ptolemy.actor.lib.Default".into(),
        "ptolemy.domains.sr.lib.Latch" => "ptolemy.domains.sr.lib.Current".into(),
        "ptolemy.domains.de.lib.SingleEvent" => "ptolemy.actor.lib.SingleEvent".into(),
        "ptolemy.domains.de.lib.Sampler" => "ptolemy.domains.de.lib.MostRecent".into(),
        "ptolemy.domains.sr.lib.SingleTokenCommutator" => {
            "ptolemy.actor.lib.SingleTokenCommutator".into()
        }
        "ptolemy.actor.lib.GetCurrentMicrostep" => "ptolemy.actor.lib.CurrentMicrostep".into(),
        "ptolemy.actor.hoc.MultiInstanceComposite" => {
            "ptolemy.actor.lib.hoc.MultiInstanceComposite".into()
        }
        "ptolemy.domains.sdf.kernel.SDFIOPort" => "ptolemy.actor.TypedIOPort".into(),
        "ptolemy.moml.Location" => "ptolemy.kernel.util.Location".into(),
        "ptolemy.kernel.util.VersionAttribute" => {
            "ptolemy.kernel.attributes.VersionAttribute".into()
        }
        "ptolemy.kernel.attributes.FileAttribute" => "ptolemy.data.expr.FileParameter".into(),
        "ptolemy.data.unit.UnitAttribute" => "ptolemy.moml.unit.UnitAttribute".into(),
        "ptolemy.moml.SharedParameter" => "ptolemy.actor.parameters.SharedParameter".into(),
        "org.kepler.moml.NamedObjId"
        | "org.kepler.moml.NamedObjIdReferralList"
        | "org.kepler.sms.SemanticType" => "ptolemy.kernel.util.StringAttribute".into(),
        "org.kepler.moml.CompositeClassEntity" => "ptolemy.actor.TypedCompositeActor".into(),
        _ => match class.strip_prefix("ptolemy.domains.fsm.") {
            Some(rest) => format!("ptolemy.domains.modal.{rest}").into(),
            None => class.into(),
        },
    }
}

/// The name that a port or a parameter of a class goes by today.
pub(super) fn current_member<'a>(class: &str, name: &'a str) -> &'a str {
    match (class, name) {
        ("ptolemy.domains.de.lib.Server", "newServiceTime") => "serviceTime",
        ("ptolemy.domains.de.lib.VariableDelay", "defaultDelay") => "delay",
        ("ptolemy.actor.lib.Sleep", "delay") => "sleepTime",
        _ => name,
    }
}
