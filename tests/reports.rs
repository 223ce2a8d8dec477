//! The files that `check` writes: HTML in a real browser, VCD, CSV and JUnit.

use std::fs::read_to_string;
use std::os::unix::fs::MetadataExt;
use std::process::Command;

use quick_xml::events::Event;

use deferent_needs::needs;

use crate::harness::{Scratch, deferent, example};

const HOSTILE: [&str; 2] = ["=1+1,\"q\"", "</script><img/src=x/onerror=document.title='run'>$end"];

/// A counter of three bits that adds its first input, and fails at 5. Its names are hard to quote.
fn hostile_circuit(scratch: &Scratch) -> String {
    let [input, state] = HOSTILE;
    let text = format!(
        "1 sort bitvec 1\n2 sort bitvec 3\n3 input 1 {input}\n4 state 2 {state}\n5 zero 2\n6 init 2 4 5\n\
         7 uext 2 3 2\n8 add 2 4 7\n9 next 2 4 8\n10 constd 2 5\n11 eq 1 4 10\n12 bad 11 <b>&\u{1}'\"\n"
    );
    scratch.file("<i>.btor2", text)
}

/// Checks with BMC, whose counterexample is the shortest, and gives the file that `flag` writes.
fn written(scratch: &Scratch, flag: &str, arguments: &[&str]) -> String {
    let path = scratch.path("written");
    let run =
        deferent(&[&["check", "-e", "bmc", "--bound", "12", flag, &path], arguments].concat());
    assert_eq!(run.code, 1, "{run:#?}");
    read_to_string(path).unwrap()
}

/// What `script`, a function's body, returns in the page.
fn in_browser(scratch: &Scratch, page: &str, script: &str) -> String {
    let probe = format!(
        "<script>document.body.textContent = 'RESULT:' + (() => {{ {script} }})() + ':END'</script></body>"
    );
    let path = scratch.file("page.html", page.replace("</body>", &probe));
    let mut browser = Command::new(std::env::var("CHROMIUM").unwrap_or("chromium".to_owned()));
    browser.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-sync",
    ]);
    browser.args(["--disable-background-networking", "--disable-component-update", "--dump-dom"]);
    // Chromium does not start as root with its sandbox on.
    browser
        .args(std::fs::metadata(&path).is_ok_and(|file| file.uid() == 0).then_some("--no-sandbox"));
    browser.arg(format!("--user-data-dir={}", scratch.path("profile")));
    let output = browser.arg(format!("file://{path}")).output().expect("the browser starts");
    let dom = String::from_utf8_lossy(&output.stdout);
    let result = dom.split_once("<body>RESULT:").and_then(|(_, rest)| rest.split_once(":END"));
    result.expect(&dom).0.to_owned()
}

#[needs("chromium|$CHROMIUM")]
#[test]
fn stepping_moves_the_active_state_and_the_values() {
    let scratch = Scratch::new();
    let page = written(&scratch, "--report", &[&example("x/thermostat.x"), "-p", "time < 9"]);
    let script = "const text = (query) => document.querySelector(query).textContent;
        const look = () => [text('#position'), text('#machines .node.active'), text('#machines .edge.active'),
            [...document.querySelectorAll('.wave')].some((wave) => wave.textContent.startsWith('temperature22'))];
        document.getElementById('all-signals').click();
        const last = look();
        document.getElementById('previous').click();
        return last + '|' + look();";
    let seen = in_browser(&scratch, &page, script);
    let expected = "tick 1 of 1, time 9.0, fails here,cooling,temperature &lt; 18,false|\
                    tick 0 of 1, time 1.0,heating,temperature &gt;= 22,true";
    assert_eq!(seen, expected);
}

#[needs("chromium|$CHROMIUM")]
#[test]
fn names_stay_text_in_the_page() {
    let scratch = Scratch::new();
    let page = written(&scratch, "--report", &[&hostile_circuit(&scratch)]);
    assert!(!page.contains("<img") && !page.contains("<b>") && !page.contains("<i>"));
    let script = "return [document.querySelectorAll('img, b, i').length, document.title == 'run',
        document.querySelectorAll('.wave').length, document.querySelector('#waves').textContent.includes('<img/src')]";
    let seen = in_browser(&scratch, &page, script);
    assert_eq!(seen, "0,false,2,true");
}

#[test]
fn a_proof_shows_its_invariant_and_needs_no_network() {
    let scratch = Scratch::new();
    let path = scratch.path("page.html");
    assert_eq!(
        deferent(&[
            "check",
            &example("x/watchdog.x"),
            "-e",
            "ic3",
            "--only",
            "no_needless_reset",
            "--report",
            &path
        ])
        .code,
        0
    );
    let page = read_to_string(path).unwrap();
    assert!(page.contains("class=\"lemmas\"") && page.contains("dog.@left"));
    assert!(
        !page.contains("src=") && !page.contains("href=") && page.contains("default-src 'none'")
    );
}

#[test]
fn the_dump_reads_back_with_the_counter_rising() {
    let scratch = Scratch::new();
    let dump = written(&scratch, "--vcd", &[&hostile_circuit(&scratch)]);
    let mut parser = vcd::Parser::new(dump.as_bytes());
    let header = parser.parse_header().unwrap();
    assert!(header.find_var(&["<i>", HOSTILE[0]]).is_some(), "{dump}");
    let counts = parser.filter_map(|command| match command.unwrap() {
        vcd::Command::ChangeVector(_, bits) => Some(bits.to_string()),
        _ => None,
    });
    assert_eq!(counts.collect::<Vec<_>>(), ["000", "001", "010", "011", "100", "101"]);
}

#[test]
fn simulate_replays_a_counterexample() {
    let scratch = Scratch::new();
    let last_row = |model: &str, property: &str, numbers: &str| {
        let table = written(&scratch, "--csv", &[model, "-p", property]);
        let run = deferent(&[
            "simulate",
            model,
            "--inputs",
            &scratch.file("run.csv", table),
            "--numbers",
            numbers,
        ]);
        assert_eq!((run.code, &*run.stderr), (0, ""));
        run.stdout.lines().last().unwrap().to_owned()
    };
    for numbers in ["ideal", "machine"] {
        let row = last_row(&example("x/watchdog.x"), "present(dog.reset) -> time != 8.5", numbers);
        assert!(
            row.contains(",true,hung,")
                && (row.split(',').nth(1).unwrap().parse::<f64>().unwrap() - 8.5).abs() < 1e-9,
            "{row}"
        );
    }
    let circuit = hostile_circuit(&scratch);
    let table = written(&scratch, "--csv", &[&circuit]);
    assert!(table.starts_with("tick,\"'=1+1,\"\"q\"\"\"\n0,true\n"), "{table}");
    let replayed = deferent(&["simulate", &circuit, "--inputs", &scratch.file("run.csv", table)]);
    assert!(
        replayed.stdout.lines().last().unwrap().split(',').filter(|cell| *cell == "5").count() == 2,
        "{replayed:#?}"
    );
}

#[test]
fn junit_marks_failures_and_undecided_properties() {
    let scratch = Scratch::new();
    let document = written(&scratch, "--junit", &[&hostile_circuit(&scratch), "-p", "tick >= 0"]);
    let mut reader = quick_xml::Reader::from_str(&document);
    let mut elements = Vec::new();
    loop {
        match reader.read_event().unwrap() {
            Event::Start(element) => elements.push(element.name().into_inner().to_owned()),
            Event::Eof => break,
            _ => {}
        }
    }
    assert_eq!(
        elements,
        ["testsuites", "testsuite", "testcase", "error", "testcase", "failure", "system-out"]
    );
    assert!(
        document.contains(r#"tests="2" failures="1" errors="1""#) && !document.contains('\u{1}')
    );
}

#[test]
fn an_output_never_replaces_the_model_and_a_missing_run_is_mentioned() {
    let scratch = Scratch::new();
    let model = scratch.file("m.x", read_to_string(example("x/thermostat.x")).unwrap());
    deferent(&["check", &model, "--report", &model]).assert_refused(&["also the model"]);
    deferent(&["check", &model, "--junit", &scratch.path("no/such.xml")])
        .assert_refused(&["folder does not exist"]);
    let run = deferent(&["check", &model, "--vcd", &scratch.path("none.vcd")]);
    assert!(run.code == 0 && run.stderr.contains("no counterexample"), "{run:#?}");
}
