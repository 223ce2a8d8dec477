//! Deferent's whole command line, with one more engine, frontend and MoML actor.

mod edges;
mod explore;

fn main() {
    let mut registry = deferent::registry();
    registry.add_engine(explore::Explore);
    registry.add_frontend(edges::Edges);
    deferent::run_command_line(&registry)
}
