//! Input that is past the limits, or no model at all, is refused within a cap on time and memory.

use std::os::unix::process::CommandExt;

use crate::harness::{Run, Scratch, command, example};

const DEEP: usize = 100_000;
const CPU_SECONDS: u64 = 30;
const MEMORY_BYTES: u64 = 2 << 30;

/// Runs `inspect` on a new file. Passing a cap ends it by a signal, which fails the test.
fn inspect(name: &str, content: impl AsRef<[u8]>) -> Run {
    let scratch = Scratch::new();
    let mut command = command(&["inspect", &scratch.file(name, content)]);
    let cap = || {
        for (resource, most) in [(libc::RLIMIT_CPU, CPU_SECONDS), (libc::RLIMIT_DATA, MEMORY_BYTES)]
        {
            // SAFETY: the limit outlives the call.
            unsafe { libc::setrlimit(resource, &libc::rlimit { rlim_cur: most, rlim_max: most }) };
        }
        Ok(())
    };
    // SAFETY: between fork and exec the closure only makes system calls.
    unsafe { command.pre_exec(cap) }.output().unwrap().into()
}

/// The `count` texts that `item` gives for each number and the next.
fn chain(count: usize, item: impl Fn(usize, usize) -> String) -> String {
    (0..count).map(|at| item(at, at + 1)).collect()
}

fn moml(prologue: &str, body: &str) -> String {
    format!(
        r#"<?xml version="1.0"?>{prologue}<entity name="top" class="ptolemy.actor.TypedCompositeActor">
        <property name="d" class="ptolemy.domains.sr.kernel.SRDirector"/>{body}</entity>"#
    )
}

fn constant(value: &str) -> String {
    format!(
        r#"<entity name="C" class="ptolemy.actor.lib.Const"><property name="value" value="{value}"/></entity>"#
    )
}

#[test]
fn noise_and_empty_files_are_refused_in_every_format() {
    let noise: Vec<u8> =
        (0..1u32 << 16).map(|at| (at.wrapping_mul(2_654_435_761) >> 13) as u8).collect();
    for ending in ["aig", "aag", "btor2", "vmt", "smt2", "x", "xml"] {
        let name = format!("model.{ending}");
        inspect(&name, &noise).assert_refused(&[&name]);
        inspect(&name, "").assert_refused(&[&name]);
    }
}

#[test]
fn sizes_that_a_file_only_claims_are_not_believed() {
    inspect("m.aig", "aig 4000000000 1 0 1 3999999999\n2\n").assert_refused(&["limit"]);
    inspect("m.aag", "aag 1 1 0 4000000000 0\n2\n").assert_refused(&["ends before"]);
    inspect("m.btor2", "1 sort bitvec 4000000000\n").assert_refused(&["limit"]);
    inspect("m.vmt", "(declare-fun x () (_ BitVec 4000000000))").assert_refused(&["1048576"]);
    inspect("m.x", "couple T part: C c[1000000000]; end; couple C end;").assert_refused(&["limit"]);
}

#[test]
fn deep_brackets_are_refused() {
    let brackets = format!("{}1{}", "(".repeat(DEEP), ")".repeat(DEEP));
    inspect("m.x", format!("continuous C value: int n = {brackets}; end;"))
        .assert_refused(&["200"]);
    inspect("m.smt2", "(".repeat(DEEP)).assert_refused(&["never closed"]);
    inspect("m.xml", moml("", &constant(&brackets))).assert_refused(&["200"]);
    let opening = r#"<entity name="e" class="ptolemy.actor.TypedCompositeActor">"#;
    inspect("m.xml", moml("", &(opening.repeat(DEEP) + &"</entity>".repeat(DEEP))))
        .assert_refused(&["200"]);
}

#[test]
fn what_doubles_sixty_times_is_refused() {
    let parts = chain(60, |at, next| format!("couple C{at} part: C{next} a, b; end;"));
    inspect("m.x", parts + "couple C60 end;").assert_refused(&["limit"]);
    let bases =
        chain(60, |at, next| format!("continuous C{at} extends C{next}; extends C{next}; end;"));
    inspect("m.x", bases + "continuous C60 equation: 1 = 1; end;").assert_refused(&["limit"]);
    let entities = chain(60, |at, next| format!(r#"<!ENTITY e{next} "&e{at};&e{at};">"#));
    let prologue = format!(r#"<!DOCTYPE entity [<!ENTITY e0 "1">{entities}]>"#);
    inspect("m.xml", moml(&prologue, &constant("&e60;"))).assert_refused(&["entit"]);
}

#[test]
fn a_variable_that_keeps_growing_is_refused() {
    let gears = std::fs::read_to_string(example("moml/gears.xml")).unwrap();
    for growth in ["{tooth}", "{inner = tooth}", "{tooth, tooth}"] {
        inspect("m.xml", gears.replace("(tooth + 1) % 16", growth))
            .assert_refused(&["m.xml:", "Small", "array"]);
    }
}

#[test]
fn a_class_cannot_extend_itself() {
    inspect("m.x", "discrete A extends A; end;").assert_refused(&["extends itself"]);
    let body = r#"<class name="A" extends="A"/><entity name="a" class="A"/>"#;
    inspect("m.xml", moml("", body)).assert_refused(&["itself"]);
}

#[test]
fn external_entities_are_never_read() {
    let scratch = Scratch::new();
    let prologue = format!(
        r#"<!DOCTYPE entity [<!ENTITY x SYSTEM "file://{}">]>"#,
        scratch.file("value", "424242")
    );
    let run = inspect("m.xml", moml(&prologue, &constant("&x;")));
    run.assert_refused(&["entit"]);
    assert!(!run.stderr.contains("424242"));
}
