//! A writer from outside is picked by its ending, as the built-in ones are.

use deferent::model::{Content, Diagnostic, LoadOptions, Product, Writer};
use deferent::{CheckOptions, Limits, Questions, Session};

struct Lengths(Product);

impl Writer for Lengths {
    fn name(&self) -> &str {
        if self.0 == Product::Model { "model lengths" } else { "run lengths" }
    }

    fn summary(&self) -> &str {
        "counts"
    }

    fn product(&self) -> Product {
        self.0
    }

    fn extensions(&self) -> &[&str] {
        &["len", "aig"]
    }

    fn write(&self, content: &Content<'_>, notes: &mut Vec<String>) -> Result<Vec<u8>, Diagnostic> {
        notes.push("only counts".to_owned());
        let steps: Vec<usize> =
            content.counterexamples.iter().map(|run| run.trace.steps.len()).collect();
        Ok(format!("{} {steps:?}", content.system.properties.len()).into())
    }
}

#[test]
fn a_plugin_adds_writers_and_replaces_a_built_in_one() {
    let mut registry = deferent::registry();
    registry.add_writer(Lengths(Product::Model));
    registry.add_writer(Lengths(Product::Witness));
    let session = Session::new(&registry, Limits::default().engine("bmc"));
    let model = session.load("tests/stored/v1/counter.btor2", &LoadOptions::default()).unwrap();
    let problem = model.ask(&Questions::default().property("count < 2")).unwrap();
    assert_eq!(session.export(&problem, "m.AIG").unwrap().bytes.unwrap(), b"1 []");
    assert!(session.export(&problem, "m.aag").unwrap().bytes.unwrap().starts_with(b"aag"));
    let report = session.check(&problem, &CheckOptions::default(), &mut ()).unwrap();
    let witness = session.witness(&report, "w.len").unwrap();
    assert_eq!(
        (witness.bytes.unwrap(), witness.notes),
        (b"1 [3]".to_vec(), vec!["only counts".to_owned()])
    );
}
