//! Influence as the model is drawn: along links and up through subsystems.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{ComponentId, SignalId, SignalLink, System};

impl System {
    /// `roots` and every signal that feeds them through links that `follows` accepts, nearest first.
    pub fn upstream(
        &self,
        roots: &[SignalId],
        follows: impl Fn(&SignalLink) -> bool,
    ) -> Vec<SignalId> {
        let mut sources: FxHashMap<SignalId, Vec<SignalId>> = FxHashMap::default();
        for link in self.links.iter().filter(|link| follows(link)) {
            sources.entry(link.to).or_default().push(link.from);
        }
        let mut seen = FxHashSet::default();
        let mut found: Vec<SignalId> =
            roots.iter().copied().filter(|&id| seen.insert(id)).collect();
        let mut visited = 0;
        while let Some(id) = found.get(visited) {
            let feeding = sources.remove(id).unwrap_or_default();
            found.extend(feeding.into_iter().filter(|&source| seen.insert(source)));
            visited += 1;
        }
        found
    }

    /// A component and those around it, innermost first.
    pub fn lineage(&self, owner: Option<ComponentId>) -> impl Iterator<Item = ComponentId> + '_ {
        std::iter::successors(owner, |id| self.components[id.0].parent)
    }
}
