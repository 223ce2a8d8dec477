//! The options of an engine: declared once beside it, set by name, and read with their type.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::RangeInclusive;

use crate::{Diagnostic, nearest_names};

/// An option whose values have the type `T`.
///
/// Declare it as a constant beside its engine, and list it in
/// [`Engine::options`](crate::Engine::options). The command line, portfolio files and
/// `deferent plugins` all derive from that.
///
/// ```
/// use deferent_core::{EngineOption, Settings};
///
/// const DEPTH: EngineOption<usize> = EngineOption::count("depth", 3, 0..=10, "deeper rarely pays");
///
/// let mut settings = Settings::default();
/// assert_eq!(settings.get(&DEPTH), 3);
/// settings.parse(&[DEPTH.info()], "depth", "5")?;
/// assert_eq!(settings.get(&DEPTH), 5);
/// assert!(settings.parse(&[DEPTH.info()], "depth", "11").is_err());
/// # Ok::<(), deferent_core::Diagnostic>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct EngineOption<T> {
    info: OptionInfo,
    read: fn(Setting) -> Option<T>,
    write: fn(T) -> Setting,
    default: T,
}

/// What users are told of an option, whatever its type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OptionInfo {
    name: &'static str,
    default: Setting,
    range: Range,
    reason: &'static str,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Range {
    Switch,
    Count(usize, usize),
    Number(f64, f64),
    Choice(&'static [&'static str]),
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Setting {
    Switch(bool),
    Count(usize),
    Number(f64),
    Choice(&'static str),
}

impl EngineOption<bool> {
    /// An option that is `on` or `off`. The `reason` says what it does, and why the default is so.
    pub const fn switch(name: &'static str, default: bool, reason: &'static str) -> Self {
        EngineOption {
            info: OptionInfo {
                name,
                default: Setting::Switch(default),
                range: Range::Switch,
                reason,
            },
            read: |setting| if let Setting::Switch(value) = setting { Some(value) } else { None },
            write: Setting::Switch,
            default,
        }
    }
}

impl EngineOption<usize> {
    /// A whole number within `range`.
    pub const fn count(
        name: &'static str,
        default: usize,
        range: RangeInclusive<usize>,
        reason: &'static str,
    ) -> Self {
        let range = Range::Count(*range.start(), *range.end());
        EngineOption {
            info: OptionInfo { name, default: Setting::Count(default), range, reason },
            read: |setting| if let Setting::Count(value) = setting { Some(value) } else { None },
            write: Setting::Count,
            default,
        }
    }
}

impl EngineOption<f64> {
    /// A real number within `range`.
    pub const fn number(
        name: &'static str,
        default: f64,
        range: RangeInclusive<f64>,
        reason: &'static str,
    ) -> Self {
        let range = Range::Number(*range.start(), *range.end());
        EngineOption {
            info: OptionInfo { name, default: Setting::Number(default), range, reason },
            read: |setting| if let Setting::Number(value) = setting { Some(value) } else { None },
            write: Setting::Number,
            default,
        }
    }
}

impl EngineOption<&'static str> {
    /// One of the words in `choices`. The first is the default.
    pub const fn choice(
        name: &'static str,
        choices: &'static [&'static str],
        reason: &'static str,
    ) -> Self {
        let (default, range) = (choices[0], Range::Choice(choices));
        EngineOption {
            info: OptionInfo { name, default: Setting::Choice(default), range, reason },
            read: |setting| if let Setting::Choice(value) = setting { Some(value) } else { None },
            write: Setting::Choice,
            default,
        }
    }
}

impl<T> EngineOption<T> {
    /// Its entry for [`Engine::options`](crate::Engine::options).
    pub const fn info(&self) -> OptionInfo {
        self.info
    }
}

impl OptionInfo {
    /// The name in `-e engine:name=value`.
    pub fn name(&self) -> &str {
        self.name
    }

    /// The default, as a user would write it.
    pub fn default_text(&self) -> String {
        self.default.to_string()
    }

    /// The values that it takes, in words.
    pub fn range_text(&self) -> String {
        match self.range {
            Range::Switch => "on or off".to_owned(),
            Range::Count(low, usize::MAX) => format!("a whole number from {low}"),
            Range::Count(low, high) => format!("a whole number from {low} to {high}"),
            Range::Number(low, high) => format!("a number from {low} to {high}"),
            Range::Choice(choices) => format!("one of {}", choices.join(", ")),
        }
    }

    /// What it does, and why the default is so.
    pub fn reason(&self) -> &str {
        self.reason
    }

    fn parse(&self, text: &str) -> Option<Setting> {
        let is_one_of = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
        match self.range {
            Range::Switch if is_one_of(&["on", "true", "yes", "1"]) => Some(Setting::Switch(true)),
            Range::Switch if is_one_of(&["off", "false", "no", "0"]) => {
                Some(Setting::Switch(false))
            }
            Range::Switch => None,
            Range::Count(low, high) => {
                text.parse().ok().filter(|value| (low..=high).contains(value)).map(Setting::Count)
            }
            Range::Number(low, high) => {
                text.parse().ok().filter(|value| (low..=high).contains(value)).map(Setting::Number)
            }
            Range::Choice(choices) => {
                choices.iter().copied().find(|&choice| is_one_of(&[choice])).map(Setting::Choice)
            }
        }
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Setting::Switch(is_on) => f.write_str(if *is_on { "on" } else { "off" }),
            Setting::Count(value) => value.fmt(f),
            Setting::Number(value) => value.fmt(f),
            Setting::Choice(word) => f.write_str(word),
        }
    }
}

/// The options that were set for a lane. All others have their defaults.
///
/// It is shown as `-e` takes it: `ctg=off,depth=5`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings(BTreeMap<&'static str, Setting>);

impl Settings {
    /// The value of `option`.
    pub fn get<T: Copy>(&self, option: &EngineOption<T>) -> T {
        self.given(option).unwrap_or(option.default)
    }

    /// The value of `option`, if it was set.
    pub fn given<T>(&self, option: &EngineOption<T>) -> Option<T> {
        self.0.get(option.info.name).copied().and_then(option.read)
    }

    /// Sets `option`.
    pub fn set<T>(&mut self, option: &EngineOption<T>, value: T) {
        self.0.insert(option.info.name, (option.write)(value));
    }

    /// Sets all that `other` sets.
    pub fn overlay(&mut self, other: &Settings) {
        self.0.extend(&other.0);
    }

    /// Sets the one of `options` that has this name, from a user's text.
    pub fn parse(
        &mut self,
        options: &[OptionInfo],
        name: &str,
        text: &str,
    ) -> Result<(), Diagnostic> {
        let Some(option) = options.iter().find(|option| option.name.eq_ignore_ascii_case(name))
        else {
            return Err(unknown_option(options, name));
        };
        let setting = option.parse(text.trim()).ok_or_else(|| {
            Diagnostic::new(format!("`{name}` takes {}, not `{text}`", option.range_text()))
        })?;
        self.0.insert(option.name, setting);
        Ok(())
    }

    /// Whether every option has its default.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The name and the value of each option that was set, as a user would write them.
    pub fn entries(&self) -> impl Iterator<Item = (&str, String)> {
        self.0.iter().map(|(name, setting)| (*name, setting.to_string()))
    }
}

impl fmt::Display for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pairs: Vec<String> =
            self.entries().map(|(name, value)| format!("{name}={value}")).collect();
        f.write_str(&pairs.join(","))
    }
}

fn unknown_option(options: &[OptionInfo], name: &str) -> Diagnostic {
    let names: Vec<&str> = options.iter().map(|option| option.name).collect();
    let note = match nearest_names(name, names.iter().copied()).first() {
        Some(nearest) => format!("did you mean `{nearest}`?"),
        None if names.is_empty() => "this engine has no options".to_owned(),
        None => format!("its options are {}", names.join(", ")),
    };
    Diagnostic::new(format!("there is no option `{name}`")).with_note(note)
}

#[cfg(test)]
mod tests {
    use super::*;

    const CTG: EngineOption<bool> = EngineOption::switch("ctg", true, "");
    const DECAY: EngineOption<f64> = EngineOption::number("decay", 0.9, 0.0..=1.0, "");
    const ORDER: EngineOption<&str> = EngineOption::choice("order", &["activity", "random"], "");
    const ALL: [OptionInfo; 3] = [CTG.info(), DECAY.info(), ORDER.info()];

    #[test]
    fn settings_read_back_as_they_are_written() {
        let mut settings = Settings::default();
        assert_eq!((settings.get(&CTG), settings.get(&ORDER)), (true, "activity"));
        for (name, text) in [("ctg", "OFF"), ("decay", "0.5"), ("order", "random")] {
            settings.parse(&ALL, name, text).unwrap();
        }
        assert_eq!((settings.get(&CTG), settings.get(&DECAY)), (false, 0.5));
        assert_eq!(settings.to_string(), "ctg=off,decay=0.5,order=random");
    }

    #[test]
    fn a_wrong_name_or_value_is_refused_with_what_is_right() {
        let refusal = |name, text| Settings::default().parse(&ALL, name, text).unwrap_err();
        assert_eq!(
            refusal("decay", "NaN").message,
            "`decay` takes a number from 0 to 1, not `NaN`"
        );
        assert!(refusal("order", "").message.contains("one of activity, random"));
        assert!(refusal("ordre", "random").to_string().contains("did you mean `order`?"));
    }
}
