//! The plugins work through the command line, together with the built-in parts.

use std::process::Command;

/// The exit code and stdout.
fn run(arguments: &[&str]) -> (i32, String) {
    let binary = env!("CARGO_BIN_EXE_deferent-plugin-example");
    let output = Command::new(binary).args(arguments).output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
}

#[test]
fn the_plugins_are_listed_beside_the_built_in_parts() {
    let (_, listed) = run(&["plugins"]);
    assert!(["induction", "edges", "ic3", "aiger"].iter().all(|name| listed.contains(name)));
}

#[test]
fn the_new_format_works_with_new_and_old_engines() {
    for engine in ["induction", "ic3"] {
        let check = |property| run(&["check", "models/job.edges", "-e", engine, "-p", property]);
        let (code, text) = check("node != \"broken\"");
        assert!(code == 0 && text.contains(engine) && text.contains(", checked"), "{text}");
        let (code, text) = check("node != \"done\"");
        assert!(code == 1 && text.contains("fails in tick 2"), "{text}");
    }
}

#[test]
fn the_new_engine_works_on_a_built_in_format() {
    let exclusive = "!(grant_a && grant_b)";
    assert_eq!(
        run(&["check", "../properties/arbiter.btor2", "-e", "induction", "-p", exclusive]).0,
        0
    );
}

#[test]
fn the_new_actor_is_simulated_and_proved() {
    let (_, table) = run(&["simulate", "models/blink.xml", "--ticks", "3"]);
    assert_eq!(table, "tick,Pulse.output,Lamp.output\n0,1,true\n1,1,false\n2,1,true\n");
    let check = |property| run(&["check", "models/blink.xml", "-p", property]).0;
    assert_eq!((check("Lamp.output != prev(Lamp.output, false)"), check("Lamp.output")), (0, 1));
}

#[test]
fn the_new_delay_breaks_a_loop() {
    let (_, table) = run(&["simulate", "models/tally.xml", "--ticks", "2"]);
    assert_eq!(table, "tick,One.output,Sum.output,Before.output\n0,1,1,0\n1,1,2,1\n");
    let check = |property| run(&["check", "models/tally.xml", "-p", property]).0;
    assert_eq!((check("Sum.output > 0"), check("Sum.output < 4")), (0, 1));
}
