//! A MoML actor with state: each token on `input` flips the value that it sends.

use deferent::model::Term;
use deferent::moml::{Actor, Firing, Interface, Operator, Outcome};

pub struct Toggle;

impl Actor for Toggle {
    fn interface(&self) -> Interface {
        Interface::new("org.example.Toggle")
            .inputs("input")
            .outputs("output:boolean")
            .parameter("initiallyOn", "false")
    }

    fn initialize(&self, firing: &mut Firing<'_, '_>) -> Outcome {
        let is_on = firing.parameter("initiallyOn")?;
        firing.keep("isOn", is_on);
        Ok(())
    }

    fn fire(&self, firing: &mut Firing<'_, '_>) -> Outcome {
        firing.take("input");
        let was_on = firing.state("isOn");
        let is_on = firing.binary(Operator::Equal, &was_on, &Term::FALSE.into())?;
        firing.send("output", is_on.clone());
        firing.keep("isOn", is_on);
        Ok(())
    }
}
