//! What helps when a run passes a bound of the encoding.

/// How a bound of the encoding, such as the places of a queue, is raised.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum RaisedBy {
    /// This [override](crate::LoadOptions::overrides). A session tries it by itself, unless the
    /// user has set that name.
    Setting { name: String, value: String },
    /// The same, but the model states the present value. That is meant, so only the user changes it.
    StatedSetting { name: String, value: String },
    /// Machine numbers, with which a run goes on with Infinity or NaN.
    MachineNumbers,
    /// Nothing: what the model does there is not modelled.
    Nothing,
}

impl RaisedBy {
    /// What to tell the user to raise it with, as in `--set queueCapacity=16`.
    pub fn advice(&self) -> Option<String> {
        match self {
            RaisedBy::Setting { name, value } => Some(format!("--set {name}={value}")),
            RaisedBy::StatedSetting { name, value } => {
                Some(format!("the model's parameter or --set {name}={value}"))
            }
            RaisedBy::MachineNumbers => Some("--numbers machine".to_owned()),
            RaisedBy::Nothing => None,
        }
    }
}
