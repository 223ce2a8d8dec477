//! Suggestions for mistyped names.

const MAX_SUGGESTIONS: usize = 3;
const MIN_SIMILARITY: f64 = 0.5;
/// Comparing is quadratic in length, and nobody mistypes a longer name.
const MAX_NAME_BYTES: usize = 500;

/// The few `known` names that are most like `wrong`, best first.
pub fn nearest_names<S: AsRef<str>>(
    wrong: &str,
    known: impl IntoIterator<Item = S>,
) -> Vec<String> {
    if wrong.len() > MAX_NAME_BYTES {
        return Vec::new();
    }
    let wrong = wrong.to_lowercase();
    let similarity = |name: &str| {
        let name = name.to_lowercase();
        // People leave out the start or the end of a path.
        let is_part =
            name.ends_with(&format!(".{wrong}")) || name.starts_with(&format!("{wrong}."));
        let spelling = strsim::normalized_damerau_levenshtein(&wrong, &name);
        if is_part { spelling.max(0.9) } else { spelling }
    };
    let mut scored: Vec<(f64, String)> = (known.into_iter())
        .filter(|name| name.as_ref().len() <= MAX_NAME_BYTES)
        .map(|name| (similarity(name.as_ref()), name.as_ref().to_owned()))
        .filter(|(score, _)| *score >= MIN_SIMILARITY)
        .collect();
    scored.sort_by(|a, b| b.0.total_cmp(&a.0).then_with(|| a.1.cmp(&b.1)));
    scored.dedup();
    scored.into_iter().take(MAX_SUGGESTIONS).map(|(_, name)| name).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn typos_and_partial_paths_are_found() {
        let known = ["Ramp.output", "Light.Cgrn", "time"];
        assert_eq!(super::nearest_names("ramp.ouptut", known), ["Ramp.output"]);
        assert_eq!(super::nearest_names("Cgrn", known), ["Light.Cgrn"]);
        assert!(super::nearest_names("pressure", known).is_empty());
    }
}
