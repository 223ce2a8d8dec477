//! Requirements in a report, each with how it stands.

use deferent_analysis::{Requirement, RequirementStatus};
use serde_json::{Value, json};

/// Deeper requirements are indented no further.
const MAX_INDENT: usize = 8;
/// JSON has them all.
const MAX_REASONS: usize = 3;

/// Its id and text, with its type and level.
pub(super) fn heading(requirement: &Requirement) -> String {
    let text = requirement.text.as_ref().map_or(String::new(), |text| format!(": {text}"));
    format!("{}{}{text}", requirement.id, sort(requirement))
}

/// Its type and level in brackets, if it has any.
pub(super) fn sort(Requirement { kind, level, .. }: &Requirement) -> String {
    let words: Vec<&str> = kind.iter().chain(level).map(String::as_str).collect();
    if words.is_empty() { String::new() } else { format!(" ({})", words.join(", ")) }
}

/// Why it stands as it does.
pub(super) fn grounds(requirement: &Requirement) -> String {
    match (&requirement.reasons[..], &requirement.verified_by[..]) {
        ([], []) => "all that it contains is met".to_owned(),
        ([], names) => format!("verified by {}", names.join(", ")),
        (reasons, _) if reasons.len() <= MAX_REASONS => reasons.join("; "),
        (reasons, _) => {
            format!(
                "{}; and {} more",
                reasons[..MAX_REASONS].join("; "),
                reasons.len() - MAX_REASONS
            )
        }
    }
}

pub(super) fn indent(requirement: &Requirement) -> usize {
    2 * requirement.depth.min(MAX_INDENT)
}

/// The verdict whose colour it has on the page.
pub(super) fn colour(requirement: &Requirement) -> &'static str {
    match requirement.status {
        RequirementStatus::Met => "proved",
        RequirementStatus::Broken => "falsified",
        _ => "unknown",
    }
}

pub(super) fn lines(all: &[Requirement]) -> Vec<String> {
    let mut lines = Vec::from_iter(all.first().map(|_| "requirements:".to_owned()));
    for requirement in all {
        let (status, indent) = (requirement.status, " ".repeat(indent(requirement)));
        lines.push(format!("  {status:<11}  {indent}{}", heading(requirement)));
        lines.push(format!("  {:<11}  {indent}{}", "", grounds(requirement)));
    }
    lines
}

pub(super) fn json(all: &[Requirement]) -> Value {
    let one = |requirement: &Requirement| {
        json!({
            "id": requirement.id,
            "status": requirement.status.to_string(),
            "type": requirement.kind,
            "level": requirement.level,
            "text": requirement.text,
            "parent": requirement.parent,
            "verified_by": requirement.verified_by,
            "reasons": requirement.reasons,
            "place": requirement.place.to_string(),
        })
    };
    all.iter().map(one).collect()
}
