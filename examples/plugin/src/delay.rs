//! A MoML actor that breaks a loop: it sends the token that it last had on `input`.

use deferent::moml::{Actor, Firing, Interface, Outcome};

pub struct Delay;

impl Actor for Delay {
    fn interface(&self) -> Interface {
        // `delayed` lets a director ask for the output before it knows the input.
        Interface::new("org.example.Delay")
            .inputs("input")
            .delayed()
            .outputs("output")
            .parameter("first", "0")
    }

    fn initialize(&self, firing: &mut Firing<'_, '_>) -> Outcome {
        let first = firing.parameter("first")?;
        firing.keep("last", first);
        Ok(())
    }

    fn fire(&self, firing: &mut Firing<'_, '_>) -> Outcome {
        let last = firing.state("last");
        firing.send("output", last);
        let input = firing.take("input");
        firing.keep("last", input);
        Ok(())
    }
}
