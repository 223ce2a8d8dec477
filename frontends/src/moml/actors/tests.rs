//! Holds each interface against the ports and parameters that its Java class makes.

use super::{Interface, Library};

/// Listed by reflection on Ptolemy II 11.0.devel. A line holds a class, its ports and each of its
/// parameters, with tabs between them. `<` marks an input, `>` an output and `*` a multiport.
const JAVA_CLASSES: &str = include_str!("java_classes.tsv");

/// What an interface leaves out or gets wrong.
fn gaps(interface: &Interface, line: &str) -> Vec<String> {
    let mut cells = line.split('\t').skip(1);
    let ours: Vec<String> = (interface.ports.iter())
        .map(|port| {
            let (arrow, star) =
                (if port.is_input { "<" } else { ">" }, if port.is_multiport { "*" } else { "" });
            format!("{arrow}{}{star}", port.name)
        })
        .collect();
    let theirs = cells.next().unwrap_or_default().split_whitespace();
    let mut gaps: Vec<String> =
        theirs.filter(|port| !ours.iter().any(|own| own == port)).map(str::to_owned).collect();
    for cell in cells {
        let (name, default) = cell.split_once('=').unwrap_or((cell, ""));
        let modelled = interface.parameters.iter().find(|parameter| parameter.name == name);
        let has_other_default = modelled.is_some_and(|own| own.default.replace(' ', "") != default);
        if !interface.knows(name) || has_other_default {
            gaps.push(cell.to_owned());
        }
    }
    gaps.iter().map(|gap| format!("{}: {gap}", interface.class)).collect()
}

#[test]
fn every_port_and_parameter_of_a_java_class_is_accounted_for() {
    let mut missing = Vec::new();
    for (class, actor) in &Library::default().classes {
        let interface = &actor.interface;
        // Displays have no effect. The others are written in MoML, or need a library of their own.
        if interface.knows("*") || interface.has_class_file || class.contains(".colt.") {
            continue;
        }
        match JAVA_CLASSES
            .lines()
            .find(|line| line.split('\t').next() == class.strip_prefix("ptolemy."))
        {
            Some(line) => missing.extend(gaps(interface, line)),
            None => missing.push(format!("{class} is not listed")),
        }
    }
    missing.sort();
    assert!(missing.is_empty(), "{}", missing.join("\n"));
}
