//! The part of a stored proof which says that its lemmas hold for every value of a variable.

use deferent_core::{Certificate, Lemmas, Sort, System, Universal};
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use super::codec;

#[derive(Serialize, Deserialize)]
pub(super) struct StoredUniversal {
    variable: String,
    /// Rows of `terms`.
    instances: Vec<usize>,
    terms: Vec<Json>,
}

impl StoredUniversal {
    pub fn of(system: &System, certificate: &Certificate) -> Option<StoredUniversal> {
        let (universal, terms) = (certificate.universal.as_ref()?, &certificate.lemmas.terms);
        let variable = terms.name(universal.variable).to_owned();
        let instances = Lemmas { terms: terms.clone(), roots: universal.instances.clone() };
        let (terms, instances) = codec::write_terms(system, &instances, &[])?;
        Some(StoredUniversal { variable, instances, terms })
    }

    /// The system with the variable as one more input, so that lemmas can be read in it.
    pub fn read(&self, system: &System) -> (System, Universal) {
        let mut wider = system.relation();
        let variable = wider.add_input(&self.variable, Sort::Int);
        let mut terms = wider.terms.clone();
        let built = codec::read_terms(&wider, &mut terms, &self.terms);
        let instances = self.instances.iter().filter_map(|&row| *built.get(row)?).collect();
        wider.terms = terms;
        (wider, Universal::new(variable, instances))
    }
}
