//! Why a property is unknown, as text and as JSON.

use deferent_analysis::{Explanation, Finding, GoalKind};
use serde_json::{Value, json};

use super::table;

const SHOWN_LEMMAS: usize = 12;
const SHOWN_SUSPECTS: usize = 12;

/// A heading and its indented details, if the finding has an explanation.
pub(super) fn lines(finding: &Finding) -> Vec<String> {
    let Some(explanation) = &finding.explanation else { return Vec::new() };
    let mut lines = vec![format!("why {} is unknown", finding.name())];
    let standing = if finding.kind() == GoalKind::Reach { "not reached" } else { "safe" };
    lines.extend(finding.depth().map(|tick| format!("  {standing} up to tick {tick}")));
    if explanation.lemma_count > 0 {
        lines.push("  proved on the way, checked:".to_owned());
        let shown = explanation.lemmas.iter().take(SHOWN_LEMMAS);
        lines.extend(shown.map(|lemma| format!("    {lemma}")));
        if explanation.lemma_count > SHOWN_LEMMAS {
            lines.push(format!("    and {} more", explanation.lemma_count - SHOWN_LEMMAS));
        }
    }
    if let Some(run) = &explanation.induction {
        lines.push("  counterexample to induction, from a possibly unreachable state:".to_owned());
        lines.extend(table::lines(run, None).iter().map(|line| format!("    {line}")));
        lines.extend(suspects(explanation).map(|suspects| format!("  {suspects}")));
        lines.push("  if no run gets there, a `lemma` that says why may complete the proof".into());
    }
    lines
}

/// A sentence on how the counterexample to induction starts.
pub(super) fn suspects(Explanation { suspects, .. }: &Explanation) -> Option<String> {
    suspects.first()?;
    let shown = table::assignments(&suspects[..suspects.len().min(SHOWN_SUSPECTS)]);
    let rest = match suspects.len().saturating_sub(SHOWN_SUSPECTS) {
        0 => String::new(),
        count => format!(" and {count} more"),
    };
    Some(format!("tick n differs from the initial state in {shown}{rest}"))
}

pub(super) fn json(explanation: &Explanation) -> Value {
    let induction = explanation.induction.as_ref().map(|run| {
        let mut object = table::json(run);
        object["possibly_unreachable"] = true.into();
        object["suspects"] = table::by_name(&explanation.suspects);
        object
    });
    json!({
        "invariant": explanation.lemmas,
        "lemmas": explanation.lemma_count,
        "counterexample_to_induction": induction,
    })
}
