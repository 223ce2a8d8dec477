//! Deferent's whole command line, with more engines, a pass, a frontend and two MoML actors.

mod delay;
mod edges;
mod induction;
mod low_bits_first;
mod toggle;
mod twins;

use deferent::moml::Moml;

fn main() {
    let mut registry = deferent::registry();
    registry.add_pass(twins::Twins);
    registry.add_engine(induction::Induction);
    registry.add_engine(low_bits_first::engine());
    registry.add_frontend(edges::Edges);
    registry.add_frontend(Moml::default().with_actor(toggle::Toggle).with_actor(delay::Delay));
    deferent::run_command_line(&registry)
}
