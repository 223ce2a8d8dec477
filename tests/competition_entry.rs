//! Problems as competitions hand them over, and the entry points that they call.

use std::fs::File;
use std::process::Command;

use deferent_needs::needs;

use crate::circuits::circuit;
use crate::harness::{Run, Scratch, command, deferent};

const TOGGLE: &str = "aag 1 0 1 0 0 1\n2 3\n2\n";
const WORD: &str = "; a comment\n1 sort bitvec 1\n2 input 1\n3 bad 2\n";
const CLAUSES: &str = "; a comment\n(declare-fun p (Int) Bool) (assert (p 0)) (assert (not (p 0)))";

fn piped(file: &str, options: &[&str]) -> Run {
    let mut check = command(&[&["check", "-"], options].concat());
    check.stdin(File::open(file).unwrap()).output().unwrap().into()
}

#[test]
fn the_format_of_standard_input_is_told_from_its_text() {
    let scratch = Scratch::new();
    for (text, answer) in [(TOGGLE, "1\nb0\n"), (WORD, "sat\nb0\n"), (CLAUSES, "sat\n")] {
        let run = piped(&scratch.file("m", text), &["--hwmcc"]);
        assert!(run.code == 10 && run.stdout.starts_with(answer), "{run:#?}");
    }
    piped(&scratch.file("m", "module m;"), &[]).assert_refused(&["standard input"]);
}

#[needs("gzip", "xz")]
#[test]
fn packed_files_read_like_plain_ones() {
    let scratch = Scratch::new();
    for (packer, ending) in [("gzip", "gz"), ("xz", "xz")] {
        for (name, text) in [("m.aag", TOGGLE), ("m.btor2", WORD), ("m.smt2", CLAUSES)] {
            let plain = scratch.file(name, text);
            let expected = deferent(&["check", &plain, "--hwmcc", "-e", "bmc"]).stdout;
            assert!(Command::new(packer).arg(&plain).status().unwrap().success());
            let packed = format!("{plain}.{ending}");
            assert_eq!(deferent(&["check", &packed, "--hwmcc", "-e", "bmc"]).stdout, expected);
            assert_eq!(piped(&packed, &["--hwmcc", "-e", "bmc"]).stdout, expected);
            let bytes = std::fs::read(&packed).unwrap();
            std::fs::write(&packed, &bytes[..bytes.len() - 9]).unwrap();
            deferent(&["check", &packed]).assert_refused(&["cannot unpack"]);
        }
    }
}

/// Runs an entry point as it stands in a release, with the binary beside it.
fn entry(scratch: &Scratch, name: &str, arguments: &[&str]) -> Run {
    let source = format!("{}/scripts/entry/{name}", env!("CARGO_MANIFEST_DIR"));
    std::fs::copy(source, scratch.path(name)).unwrap();
    std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_deferent"), scratch.path("deferent")).ok();
    Command::new("sh").arg(scratch.path(name)).args(arguments).output().unwrap().into()
}

#[test]
fn the_entry_points_answer_and_leave_their_evidence() {
    let scratch = Scratch::new();
    let (witness, proof) = (scratch.path("certificate.sat"), scratch.path("certificate.unsat"));
    let cases = [
        ("hwmcc-bit-level", "m.aag", "aag 1 0 1 0 0 1|2 3|2", "sat\n"),
        ("hwmcc-bit-level", "m.aag", "aag 1 0 1 0 0 1|2 2|2", "unsat\n"),
        ("hwmcc-liveness", "m.aag", "aag 1 0 1 0 0 0 0 1|2 3|1|2", "sat\n"),
        ("hwmcc-word-level", "m.btor2", "6 bad -3", "sat\n"),
    ];
    for (name, file, lines, answer) in cases {
        let model = circuit(&scratch, file, lines);
        let run = entry(&scratch, name, &[&model, &witness, &proof]);
        assert_eq!(run.stdout, answer, "{run:#?}");
        let (evidence, code) = if answer == "sat\n" { (&witness, 1) } else { (&proof, 0) };
        assert_eq!(deferent(&["certify", &model, evidence]).code, code, "{name}");
    }
    let live = circuit(&scratch, "m.aag", "aag 1 0 1 0 0 0 0 1|2 1|1|3");
    assert_eq!(entry(&scratch, "hwmcc-liveness", &[&live, &witness, &proof]).stdout, "unsat\n");
    assert!(String::from_utf8_lossy(&std::fs::read(&proof).unwrap()).contains("l1 < "));
    assert_eq!(entry(&scratch, "chc-comp", &[&scratch.file("m.smt2", CLAUSES)]).stdout, "unsat\n");
}
