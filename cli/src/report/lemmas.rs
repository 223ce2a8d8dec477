//! The lemmas of proofs as text, made once for all the properties that share a proof.

use std::rc::Rc;

use deferent_analysis::Finding;
use deferent_core::Certificate;
use rustc_hash::FxHashMap;

/// The first lemmas of a proof, and how many it has in all.
pub(super) type Shown = Rc<(Vec<String>, usize)>;

/// Findings keep their certificates alive, so an address stands for one proof.
#[derive(Default)]
pub(super) struct LemmaTexts(FxHashMap<*const Certificate, Shown>);

impl LemmaTexts {
    /// `None` if the finding has no proof.
    pub fn of(
        &mut self,
        finding: &Finding,
        show: impl FnOnce(&Finding) -> (Vec<String>, usize),
    ) -> Option<Shown> {
        let shown = self.0.entry(finding.certificate()?).or_insert_with(|| show(finding).into());
        Some(shown.clone())
    }
}
