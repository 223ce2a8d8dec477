//! Delayed, non-strict, timed and multirate actors, written with the public API alone.

use deferent_core::{Frontend, LoadOptions, Simulator, Term};
use deferent_frontends::moml::{Actor, Channel, Firing, Interface, Moml, Operator, Outcome};

type Behaviour = fn(&mut Firing<'_, '_>) -> Outcome;

struct Plugin(Interface, Behaviour, Behaviour);

impl Actor for Plugin {
    fn interface(&self) -> Interface {
        self.0.clone()
    }

    fn initialize(&self, firing: &mut Firing<'_, '_>) -> Outcome {
        self.1(firing)
    }

    fn fire(&self, firing: &mut Firing<'_, '_>) -> Outcome {
        self.2(firing)
    }
}

/// The first cells of `P.output`, where `P` is the plugin. It is fed by a Ramp, or by itself.
fn outputs(plugin: Plugin, director: &str, source: Option<&str>) -> Vec<String> {
    let ramp = r#"<entity name="Ramp" class="ptolemy.actor.lib.Ramp"/>"#;
    let wiring = source.map_or(String::new(), |source| {
        format!(
            r#"{}<relation name="r" class="ptolemy.actor.TypedIORelation"/>
            <link port="{source}.output" relation="r"/><link port="P.input" relation="r"/>"#,
            if source == "Ramp" { ramp } else { "" }
        )
    });
    let text = format!(
        r#"<entity name="top" class="ptolemy.actor.TypedCompositeActor">
        <property name="D" class="ptolemy.domains.{}.kernel.{director}Director"/>
        <entity name="P" class="org.example.P"/>{wiring}</entity>"#,
        director.to_lowercase()
    );
    let name = format!("plugin-{}.xml", std::thread::current().name().unwrap_or("only"));
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&path, text).unwrap();
    let system = Moml::default().with_actor(plugin).load(&path, &LoadOptions::default()).unwrap();
    let signal = system.signals.iter().find(|signal| signal.name == "P.output").unwrap();
    let mut simulator = Simulator::new(&system, signal.terms());
    let step = |_| {
        simulator.step(&[]);
        assert!(!system.properties.iter().any(|fault| simulator.holds(fault.bad)));
        simulator.cell(signal)
    };
    (0..3).map(step).collect()
}

fn transformer() -> Interface {
    Interface::new("org.example.P").inputs("input").outputs("output")
}

#[test]
fn a_delayed_actor_breaks_a_loop() {
    let start: Behaviour = |f| {
        let one = f.integer(1);
        f.keep("last", one);
        Ok(())
    };
    let doubles: Behaviour = |f| {
        let last = f.state("last");
        f.send("output", last);
        let input = f.take("input");
        f.binary(Operator::Add, &input, &input).map(|sum| f.keep("last", sum))
    };
    let plugin = Plugin(transformer().delayed(), start, doubles);
    assert_eq!(outputs(plugin, "SR", Some("P")), ["1", "2", "4"]);
}

#[test]
fn a_non_strict_actor_settles_a_loop() {
    let answers: Behaviour = |f| {
        let seven = f.integer(7);
        f.send("output", seven);
        Ok(())
    };
    let plugin = Plugin(transformer().non_strict(), |_| Ok(()), answers);
    assert_eq!(outputs(plugin, "SR", Some("P")), ["7", "7", "7"]);
}

#[test]
fn a_timed_actor_is_fired_when_it_asks() {
    fn wait(f: &mut Firing<'_, '_>) -> Outcome {
        f.parameter("gap").and_then(|gap| f.fire_after(&gap))
    }
    let tells_time: Behaviour = |f| {
        let time = f.time();
        f.send("output", time);
        wait(f)
    };
    let plugin = Plugin(transformer().parameter("gap", "1.5").timed(), wait, tells_time);
    assert_eq!(outputs(plugin, "DE", None), ["1.5", "3.0", "4.5"]);
}

#[test]
fn a_multirate_actor_gets_its_block() {
    let reverses: Behaviour = |f| {
        let block = f.require_all("input").into_iter().rev();
        f.send_each("output", block.map(|token| Channel::new(Term::TRUE, token)).collect());
        Ok(())
    };
    let blocks = transformer().parameter("size", "2").rate("input", &["size"]);
    let plugin = Plugin(blocks.rate("output", &["size"]), |_| Ok(()), reverses);
    assert_eq!(outputs(plugin, "SDF", Some("Ramp")), ["1|0", "3|2", "5|4"]);
}
