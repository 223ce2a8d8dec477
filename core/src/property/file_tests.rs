use super::{PropertyFile, Statement};
use crate::Source;

fn parse(text: &str) -> PropertyFile {
    PropertyFile::parse(Source::new("f", text)).unwrap()
}

fn refusal(text: &str) -> String {
    PropertyFile::parse(Source::new("f", text)).unwrap_err().to_string()
}

#[test]
fn later_keywords_stay_names() {
    for version in ["", "version 1", "version 2"] {
        let text = "invariant lemma\nreach contract: drive\nassume requirement > guarantee";
        let file = parse(&format!("{version}\n{text}"));
        let paths: Vec<usize> = file.statements.iter().map(|s| s.paths().len()).collect();
        assert_eq!(paths, [1, 1, 2]);
    }
    let is_lemma = |text| Statement::parse(Source::new("-p", text)).unwrap().is_lemma;
    assert!(!["lemma", "lemma(2) > 0", "lemma - 1 > 0", "lemma != 3"].into_iter().any(is_lemma));
    assert!(["lemma a > 0", "lemma: (a > 0)", "lemma !a", "lemma up: a"].into_iter().all(is_lemma));
    assert!(refusal("version 1\nlemma a").contains("needs version 2"));
}

#[test]
fn a_pattern_matches_within_one_level() {
    let file = parse("version 2 contract Stage*, row[*].`a b`, *x*y {guarantee out > 0}");
    let [stage, row, inner] = &file.contracts[0].components[..] else { panic!("{file:?}") };
    assert!(stage.matches("Stage") && stage.matches("Stage12"));
    assert!(!stage.matches("Stage1.Delay") && !stage.matches("AStage"));
    assert!(row.matches("row[3].a b") && !row.matches("row[3]"));
    assert!(inner.matches("xy") && inner.matches("axby") && !inner.matches("yx"));
    assert_eq!(file.contracts[0].statements[0].name, "out > 0");
}

#[test]
fn a_requirement_has_its_fields() {
    let file = parse(
        "version 2\r\nrequirement REQ-1 {}\r\nrequirement \"1.2.3\" { type: Functional; \
         level: systemReq\r\n text: \"One \"\r\n \"two.\" parent: REQ-1 verified_by: a, \"b c\" }",
    );
    let child = &file.requirements[1];
    let fields = [&child.kind, &child.level, &child.text, &child.parent];
    let fields = fields.map(|field| field.as_deref().unwrap());
    assert_eq!(fields, ["Functional", "systemReq", "One two.", "REQ-1"]);
    assert_eq!((&*child.id, &*child.verified_by[1].0), ("1.2.3", "b c"));
}

#[test]
fn a_mistake_in_a_block_is_named() {
    for (text, message) in [
        ("contract A { assume x }", "at least one `guarantee`"),
        ("contract A { guarantee x", "no closing"),
        ("contract A { garantee x }", "did you mean `guarantee`"),
        ("contract { guarantee x }", "a component's path"),
        ("requirement A {} requirement A {}", "two requirements"),
        ("requirement A { parent: B }", "no requirement `B`"),
        ("requirement A { parent: B } requirement B { parent: A }", "contains itself"),
        ("requirement A { type: a type: b }", "given twice"),
        ("requirement A { text: plain }", "double quotes"),
        ("drive a b", "expected `=`"),
    ] {
        let refusal = refusal(&format!("version 2 {text}"));
        assert!(refusal.contains(message), "{refusal}");
    }
}
