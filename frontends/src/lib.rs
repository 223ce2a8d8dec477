//! Deferent's readers and writers of model formats.

pub mod aiger;
pub mod btor2;
mod hardware;
pub mod moml;
mod overflow;
pub mod vmt;
mod witness;
pub mod xlang;

use deferent_core::Registry;
pub use witness::{Claim, Witness};

/// Adds the built-in frontends.
pub fn register(registry: &mut Registry) {
    registry.add_frontend(aiger::Aiger);
    registry.add_frontend(btor2::Btor2);
    registry.add_frontend(moml::Moml::default());
    registry.add_frontend(vmt::Vmt);
    registry.add_frontend(xlang::XLanguage);
}

/// The first line that is neither blank nor a comment after `;`.
fn first_statement(text: &str) -> &str {
    let mut lines = text.lines().map(str::trim);
    lines.find(|line| !line.is_empty() && !line.starts_with(';')).unwrap_or_default()
}
