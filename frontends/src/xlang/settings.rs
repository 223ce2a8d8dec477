//! The user's choices, with the `--set @name=value` ones that belong to X.

use deferent_core::{Diagnostic, LoadOptions, Numbers, Rational};

use super::limits::MAX_SCALARS;

pub(super) struct Settings {
    pub numbers: Numbers,
    pub overflow: bool,
    pub step: Option<Rational>,
    /// Whether differential equations may stay unsolved.
    pub continuous: bool,
    /// New values by path.
    pub overrides: Vec<(String, String)>,
    /// The paths of the signals to cut from their sources.
    pub free: Vec<String>,
    /// The path of the one part to read.
    pub component: Option<String>,
    /// The class to run, where several could be meant.
    pub top: Option<String>,
    /// How many rounds of events at one instant count as endless.
    pub rounds: usize,
    /// How often a loop is unrolled when its end is not known beforehand.
    pub turns: usize,
    /// The capacity of a list or map.
    pub items: usize,
    /// How many switches of if-equations may set one another off at one instant.
    pub switches: usize,
}

impl Settings {
    pub fn new(options: &LoadOptions) -> Result<Settings, Diagnostic> {
        if options.step.as_ref().is_some_and(|step| *step <= Rational::ZERO) {
            return Err(Diagnostic::new("`--step` must be greater than 0"));
        }
        let mut settings = Settings {
            numbers: options.numbers,
            overflow: options.overflow,
            step: options.step.clone(),
            continuous: options.continuous,
            overrides: Vec::new(),
            free: options.free.clone(),
            component: options.component.clone(),
            top: None,
            rounds: 100,
            turns: 32,
            items: 16,
            switches: 4,
        };
        for (name, value) in &options.overrides {
            let bound = || {
                let bound =
                    value.trim().parse().ok().filter(|bound| (1..=MAX_SCALARS).contains(bound));
                bound.ok_or_else(|| {
                    Diagnostic::new(format!(
                        "`{name}` takes a whole number from 1 to {MAX_SCALARS}"
                    ))
                })
            };
            match name.as_str() {
                "@top" => settings.top = Some(value.trim().to_owned()),
                "@rounds" => settings.rounds = bound()?,
                "@turns" => settings.turns = bound()?,
                "@items" => settings.items = bound()?,
                "@switches" => settings.switches = bound()?,
                _ if name.starts_with('@') => {
                    let error = Diagnostic::new(format!("there is no setting `{name}`"));
                    return Err(error
                        .with_note("X has `@top`, `@rounds`, `@turns`, `@items` and `@switches`"));
                }
                _ => settings.overrides.push((name.clone(), value.clone())),
            }
        }
        Ok(settings)
    }
}
