use std::path::{Path, PathBuf};

use super::*;

/// The lines of the errors that reading `text` from the grammar's `rule` gives.
fn error_lines(text: &str, rule: &str) -> Vec<usize> {
    let mut problems = Problems::default();
    let mut parser = Parser::new(text, 0, &mut problems);
    while !parser.at_end_of_file() {
        match rule {
            "decl" => drop(
                parser.recovering(|parser| parser.declaration(Section::Value, &mut Vec::new())),
            ),
            "stmt" | "handler" => drop(parser.recovering(Parser::statement)),
            _ => drop(parser.file()),
        }
    }
    problems.errors.iter().map(|error| text[..error.span.start].matches('\n').count() + 1).collect()
}

fn shared_examples() -> Option<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/xlang");
    if !folder.exists() {
        eprintln!("skipped: {} is missing", folder.display());
    }
    folder.exists().then_some(folder)
}

#[test]
fn the_published_examples_parse_as_their_indexes_say() {
    let Some(folder) = shared_examples() else { return };
    let read = |path: String| std::fs::read_to_string(folder.join(path)).unwrap();
    for (part, index) in [("spec", "INDEX.tsv"), ("public", "SOURCES.tsv")] {
        for line in read(format!("{part}/{index}")).lines().skip(1) {
            let cells: Vec<&str> = line.split('\t').collect();
            let errors = error_lines(&read(format!("{part}/{}", cells[0])), cells[2]);
            let is_broken = cells[2] == "none"
                || cells[3].contains("must be rejected")
                || cells[3].starts_with("syntax error");
            assert_eq!(!errors.is_empty(), is_broken, "{}: {errors:?}", cells[0]);
            assert!(!cells[3].ends_with("at line 11") || errors == [11], "{errors:?}");
        }
    }
}

#[test]
fn several_errors_are_found_in_one_pass() {
    let text = "continuous C\nvalue:\n real x = ;\n real y\n real z;\nequation:\n x = (1;\n y = 2;\n z = 1 < 2 < 3;\nend;";
    assert_eq!(error_lines(text, "file"), [3, 4, 7, 9]);
}
