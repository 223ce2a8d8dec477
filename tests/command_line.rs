//! The contract of the command line: exit codes, JSON, limits, signals and output that fails.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::os::fd::FromRawFd;
use std::os::unix::process::CommandExt;
use std::process::Stdio;
use std::ptr::null_mut;

use crate::harness::{Run, Scratch, command, deferent};

pub const ARBITER: &str = "examples/properties/arbiter.btor2";

/// A counter of 64 bits, whose last value no engine reaches.
const ENDLESS: &str =
    "1 sort bitvec 64\n2 zero 1\n3 state 1 count\n4 init 1 3 2\n5 inc 1 3\n6 next 1 3 5\n";
const OUT_OF_REACH: &str = "count != 0xffffffffffffffff";

#[test]
fn the_exit_code_is_the_worst_verdict() {
    let code = |rest: &[&str]| deferent(&[&["check", ARBITER], rest].concat()).code;
    assert_eq!(code(&["-p", "!(grant_a && grant_b)"]), 0);
    assert_eq!(code(&["-p", "true", "-p", "!grant_a"]), 1);
    assert_eq!(code(&["-p", "grant_a +"]), 2);
    assert_eq!(code(&["--no-such-option"]), 2);
    assert_eq!(code(&["-p", "!(grant_a && grant_b)", "-e", "bmc", "--bound", "5"]), 3);
}

#[test]
fn json_lists_the_properties_in_order() {
    let run =
        deferent(&["check", ARBITER, "--json", "-p", "!(grant_a && grant_b)", "-p", "!grant_b"]);
    assert_eq!(run.verdicts(), ["proved", "falsified@1"]);
    let json = run.json();
    assert_eq!(json["schema"], 1);
    let (proved, falsified) = (&json["properties"][0], &json["properties"][1]);
    assert_eq!(
        (&proved["name"], &proved["certified"]),
        (&"!(grant_a && grant_b)".into(), &true.into())
    );
    assert!(proved["engine"].is_string() && proved["seconds"].is_f64());
    assert_eq!(falsified["trace"]["columns"][1], "grant_b");
    assert_eq!(falsified["trace"]["rows"][1][1], "true");
    assert_eq!(run.stderr, "", "piped output has no progress lines");
}

#[test]
fn a_bounded_search_says_how_far_it_got() {
    let scratch = Scratch::new();
    let model = scratch.file("endless.btor2", ENDLESS);
    let run =
        deferent(&["check", &model, "-p", OUT_OF_REACH, "-e", "bmc", "--bound", "7", "--json"]);
    assert_eq!(run.verdicts(), ["unknown"]);
    assert_eq!(run.json()["properties"][0]["depth"], 7);
}

#[test]
fn an_unchecked_proof_is_labelled() {
    let run = deferent(&["check", ARBITER, "-p", "!(grant_a && grant_b)", "--no-certify"]);
    assert!(run.stdout.contains("NOT checked"), "{run:?}");
}

#[test]
fn limits_end_a_run_with_what_is_known() {
    let scratch = Scratch::new();
    let model = scratch.file("endless.btor2", ENDLESS);
    let check = ["check", &model, "--json", "-p", OUT_OF_REACH, "-p", "count < 3"];
    let timed = deferent(&[&check[..], &["-t", "2"]].concat());
    assert_eq!(timed.verdicts(), ["unknown", "falsified@3"]);
    assert!(timed.json()["properties"][0]["reason"].as_str().unwrap().contains("time limit"));
    let starved = deferent(&[&check[..], &["--memory", "1M"]].concat());
    assert_eq!(starved.code, 3);
    assert!(starved.json()["properties"][0]["reason"].as_str().unwrap().contains("memory limit"));
}

#[test]
fn an_interrupt_prints_what_is_known() {
    let scratch = Scratch::new();
    let model = scratch.file("endless.btor2", ENDLESS);
    let mut check = command(&["check", &model, "-p", OUT_OF_REACH, "-p", "count < 3", "-t", "60"]);
    let mut child = check.stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.next().unwrap().starts_with("falsified"), "a verdict is printed at once");
    // SAFETY: the call takes no pointer, and the child has not been waited for.
    unsafe { libc::kill(child.id() as i32, libc::SIGINT) };
    let rest = lines.collect::<Vec<_>>().join("\n");
    assert!(rest.contains("interrupted") && rest.contains("1 falsified, 1 unknown"), "{rest}");
    assert_eq!(child.wait().unwrap().code(), Some(1));
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let endless = ["simulate", ARBITER, "--ticks", "1000000000"];
    for (arguments, code) in [(endless, 0), (["check", ARBITER, "-p", "!grant_a"], 1)] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let run = Run::from(command(&arguments).stdout(writer).output().unwrap());
        assert_eq!((run.code, run.stderr.as_str()), (code, ""));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let full = File::create("/dev/full").unwrap();
    let run = Run::from(command(&["check", ARBITER, "-p", "true"]).stdout(full).output().unwrap());
    run.assert_refused(&["cannot write the output"]);
}

#[test]
fn wrong_names_get_suggestions() {
    let check = |rest: &[&str]| deferent(&[&["check", ARBITER], rest].concat());
    check(&["-p", "grnt_a", "-p", "reqest_b"])
        .assert_refused(&["mean `grant_a`", "mean `request_b`"]);
    check(&["-p", "true", "-e", "bcm"]).assert_refused(&["no engine named `bcm`", "bmc"]);
    check(&["-p", "safe: true", "--only", "save"]).assert_refused(&["did you mean `safe`"]);
    check(&[]).assert_refused(&["no property to check"]);
    deferent(&["check", "missing.xml"]).assert_refused(&["missing.xml: cannot read"]);
}

#[test]
fn control_characters_in_names_do_not_reach_the_terminal() {
    let scratch = Scratch::new();
    let model = scratch.file("odd.aag", "aag 1 1 0 0 0 1\n2\n2\ni0 in\x1b[2J\nb0 bad\x1b[2J\n");
    for command in ["check", "inspect"] {
        let stdout = deferent(&[command, &model]).stdout;
        assert!(stdout.contains("bad\\u{1b}[2J") && !stdout.contains('\x1b'), "{stdout}");
    }
}

#[test]
fn the_tool_describes_itself() {
    let version = deferent(&["--version"]).stdout;
    assert!(version.contains("Z3 5.") && version.contains("CaDiCaL 3."), "{version}");
    assert!(deferent(&["--help"]).stdout.contains("Examples:"));
    assert!(deferent(&["completions", "bash"]).stdout.contains("--abstract-unknown"));
    let plugins = deferent(&["plugins", "--json"]).json();
    let has = |list: &str, name: &str| {
        plugins[list].as_array().unwrap().iter().any(|p| p["name"] == name)
    };
    assert!(has("engines", "ic3") && has("frontends", "moml"), "{plugins}");
}

#[test]
fn inspect_lists_what_a_property_can_name() {
    let json =
        deferent(&["inspect", "examples/properties/gate.xml", "--set", "hold=5", "--json"]).json();
    let find = |list: &str, name: &str| {
        json[list].as_array().unwrap().iter().find(|entry| entry["name"] == name).unwrap().clone()
    };
    assert_eq!(find("signals", "Openings.output")["type"], "integer");
    assert_eq!(find("parameters", "hold")["value"], "5");
    assert_eq!(find("states", "Gate.state")["initial"], "\"closed\"");
    assert_eq!(find("machines", "Gate")["states"][3], "jammed");
}

#[test]
fn a_terminal_gets_a_live_line_for_each_engine() {
    let (mut reader, mut writer) = (0, 0);
    let mut size = libc::winsize { ws_row: 40, ws_col: 100, ws_xpixel: 0, ws_ypixel: 0 };
    // SAFETY: the pointers are null or to live values, and each new descriptor gets one owner.
    let (mut screen, terminal) = unsafe {
        assert_eq!(
            libc::openpty(&mut reader, &mut writer, null_mut(), null_mut(), &raw mut size),
            0
        );
        (File::from_raw_fd(reader), File::from_raw_fd(writer))
    };
    let scratch = Scratch::new();
    let model = scratch.file("endless.btor2", ENDLESS);
    let mut check = command(&["check", &model, "-p", OUT_OF_REACH, "-t", "1.5"]);
    let child = check.env("TERM", "xterm").stdout(Stdio::piped()).stderr(terminal).spawn().unwrap();
    drop(check);
    let mut shown = Vec::new();
    // Reading ends with an error once the other side is closed.
    _ = screen.read_to_end(&mut shown);
    let shown = String::from_utf8_lossy(&shown);
    assert!(["bmc", "depth", "ic3"].iter().all(|word| shown.contains(word)), "{shown}");
    assert!(Run::from(child.wait_with_output().unwrap()).stdout.starts_with("unknown"));
}

#[test]
fn a_file_that_cannot_be_written_whole_is_left_as_it_was() {
    let scratch = Scratch::new();
    let witness = scratch.file("witness.json", "old");
    let mut check = command(&["check", ARBITER, "-p", "!grant_a", "--witness", &witness]);
    let allow_ten_bytes = || {
        // SAFETY: both calls may be made after a fork, and the pointer is to a live value.
        unsafe {
            libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
            libc::setrlimit(libc::RLIMIT_FSIZE, &libc::rlimit { rlim_cur: 10, rlim_max: 10 });
        }
        Ok(())
    };
    // SAFETY: the closure neither allocates nor takes a lock.
    let run = Run::from(unsafe { check.pre_exec(allow_ten_bytes) }.output().unwrap());
    run.assert_refused(&["witness.json: cannot write this file"]);
    assert_eq!(std::fs::read_to_string(&witness).unwrap(), "old");
    assert_eq!(std::fs::read_dir(scratch.path("")).unwrap().count(), 1, "no draft is left");
}
