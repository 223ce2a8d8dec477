//! Deferent's whole command line, with one more engine, pass, frontend and MoML actor.

mod edges;
mod explore;
mod toggle;
mod twins;

use deferent::moml::Moml;

fn main() {
    let mut registry = deferent::registry();
    registry.add_engine(explore::Explore);
    registry.add_pass(twins::Twins);
    registry.add_frontend(edges::Edges);
    registry.add_frontend(Moml::default().with_actor(toggle::Toggle));
    deferent::run_command_line(&registry)
}
