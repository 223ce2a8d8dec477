//! `deferent bench`, with small shell scripts as its peers.

use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};

use deferent_needs::needs;
use serde_json::Value;

use crate::harness::{Run, Scratch, command, deferent};

const SAFE: &str = "aag 1 0 1 0 0 1\n2 2\n2\n";
const UNSAFE: &str = "aag 1 0 1 0 0 1\n2 3\n2\n";
const PEERS: &str = r#"version = 1
[solver.optimist]
program = ["sh"]
arguments = ["-c", "echo safe", "{model}"]
reads = ["aag"]
safe = { line = ["safe"] }
[solver.sleeper]
program = ["sh"]
arguments = ["-c", "sleep 60", "{model}"]
reads = ["aag"]
safe = { exit = [0] }
[solver.glutton]
program = ["sh"]
arguments = ["-c", "head -c 300000000 /dev/zero | tail -n 1 | sleep 60", "{model}"]
reads = ["aag"]
safe = { exit = [0] }
[solver.spinner]
program = ["sh"]
arguments = ["-c", "(while :; do :; done) & wait", "{model}"]
reads = ["aag"]
safe = { exit = [0] }
[solver.reporter]
program = ["sh"]
arguments = ["-c", "grep Cpus_allowed_list /proc/self/status; echo forged > {evidence}", "{model}"]
version_arguments = ["-c", "echo reporter 1.2"]
reads = ["aag"]
safe = { exit = [0] }
[solver.broken]
program = ["sh"]
arguments = ["-c", "echo no licence >&2; exit 7", "{model}"]
reads = ["aag"]
safe = { exit = [0] }
"#;

struct Suite {
    scratch: Scratch,
    index: String,
    peers: String,
}

impl Suite {
    fn new() -> Suite {
        let scratch = Scratch::new();
        scratch.file("=it's <safe>.aag", SAFE);
        scratch.file("toggle.aag", UNSAFE);
        let index = "\u{feff}File;Expected\r\n=it's <safe>.aag;safe\r\n\r\ntoggle.aag;Unsafe\r\n";
        Suite {
            index: scratch.file("index.csv", index),
            peers: scratch.file("peers.toml", PEERS),
            scratch,
        }
    }

    fn path(&self, name: &str) -> String {
        self.scratch.path(name)
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn records(&self, name: &str) -> Vec<Value> {
        self.read(name).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    fn script(&self, name: &str, body: &str) -> String {
        let path = self.scratch.file(name, format!("#!/bin/sh\n{body}\n"));
        std::fs::set_permissions(&path, PermissionsExt::from_mode(0o755)).unwrap();
        path
    }

    fn bench(&self, results: &str, options: &[&str]) -> Run {
        let results = self.path(results);
        let common = ["bench", &self.index, "--definitions", &self.peers, "--results", &results];
        deferent(&[&common, options].concat())
    }
}

/// Problems, solved, safe, unsafe, unique, wrong and errors.
fn counts(run: &Run, solver: &str) -> String {
    let row = run.stdout.lines().find_map(|line| line.strip_prefix(solver));
    let cells = row.unwrap_or_else(|| panic!("{}{}", run.stdout, run.stderr)).split_whitespace();
    cells.take(7).collect::<Vec<_>>().join(" ")
}

#[test]
fn verdicts_are_counted_and_a_wrong_one_fails_the_run() {
    let suite = Suite::new();
    let (csv, html) = (suite.path("runs.csv"), suite.path("page.html"));
    let run =
        suite.bench("r", &["-s", "deferent,optimist", "-j", "2", "--csv", &csv, "--html", &html]);
    assert_eq!(counts(&run, "deferent"), "2 2 1 1 1 0 0");
    assert_eq!(counts(&run, "optimist"), "2 1 1 0 0 1 0");
    assert_eq!(counts(&run, "virtual best"), "2 2 1 1 1 0 0");
    assert_eq!(run.code, 1);
    assert!(suite.read("runs.csv").contains("toggle.aag,optimist,safe,unsafe,wrong"));
    let page = suite.read("page.html");
    assert!(page.matches("<svg").count() == 2 && !page.contains("<safe>"));
}

#[test]
fn limits_and_crashes_are_told_apart() {
    let suite = Suite::new();
    for (solver, limit, verdict, code) in [
        ("sleeper", "--timeout=0.2", "timeout", 0),
        ("glutton", "--memory=30M", "memout", 0),
        ("broken", "--timeout=10", "exit code 7: no licence", 3),
    ] {
        let run = suite.bench(solver, &["-s", solver, limit]);
        assert_eq!(suite.read(solver).matches(verdict).count(), 2, "{}", run.stderr);
        assert_eq!(run.code, code);
    }
}

#[test]
fn a_killed_run_resumes_and_a_changed_limit_repeats() {
    let suite = Suite::new();
    suite.bench("r", &[]);
    let whole = suite.read("r");
    suite.scratch.file("r", &whole[..whole.len() - 20]);
    let run = suite.bench("r", &[]);
    assert!(run.stderr.contains("1 of 2 runs"), "{}", run.stderr);
    assert_eq!(counts(&run, "deferent"), "2 2 1 1 2 0 0");
    assert_eq!(suite.read("r").lines().next(), whole.lines().next());
    suite.bench("r", &["-t", "11"]);
    assert_eq!(suite.read("r").lines().count(), 4);
}

#[test]
fn a_file_that_holds_no_results_is_left_alone() {
    let suite = Suite::new();
    assert_eq!(suite.bench("toggle.aag", &[]).code, 2);
    assert_eq!(suite.read("toggle.aag"), UNSAFE);
}

#[test]
fn shards_merge_into_the_whole() {
    let suite = Suite::new();
    assert_eq!(counts(&suite.bench("a", &["--shard", "1/2"]), "deferent"), "1 1 1 0 1 0 0");
    assert_eq!(counts(&suite.bench("b", &["--shard", "2/2"]), "deferent"), "1 1 0 1 1 0 0");
    let merged = deferent(&["bench", "--merge", &suite.path("a"), &suite.path("b")]);
    assert_eq!(counts(&merged, "deferent"), "2 2 1 1 2 0 0");
}

#[needs("$DEFERENT_SLURM_FOLDER")]
#[test]
fn slurm_tasks_are_merged_retried_or_reported() {
    let suite = Suite::new();
    // Each kills its task, which is the process that started it: one once a problem, one always.
    let saboteurs = r#"version = 1
        [solver.flaky]
        program = ["sh"]
        arguments = ["-c", 'mkdir "$0.tried" && kill -9 $PPID; exit 0', "{model}"]
        reads = ["aag"]
        safe = { exit = [20] }
        [solver.fatal]
        program = ["sh"]
        arguments = ["-c", "kill -9 $PPID", "{model}"]
        reads = ["aag"]
        safe = { exit = [20] }"#;
    let saboteurs = suite.scratch.file("saboteurs.toml", saboteurs);
    let on_slurm = ["--slurm", "--slurm-retries=1", "--definitions", &saboteurs, "-s"];

    let run = suite.bench("retried", &[&on_slurm[..], &["deferent,flaky"]].concat());
    assert_eq!(run.stderr.matches("Slurm job").count(), 2, "{}", run.stderr);
    assert_eq!(counts(&run, "deferent"), "2 2 1 1 2 0 0");
    assert_eq!((counts(&run, "flaky").as_str(), run.code), ("2 0 0 0 0 0 0", 0));

    let run = suite.bench("lost", &[&on_slurm[..], &["deferent,fatal"]].concat());
    assert_eq!(counts(&run, "deferent"), "2 2 1 1 2 0 0");
    assert_eq!((run.stdout.matches("lost: fatal").count(), run.code), (2, 3));
}

#[test]
fn cpu_time_counts_children_and_is_a_limit() {
    let suite = Suite::new();
    suite.bench("r", &["-s", "spinner", "--cpu-timeout=0.1", "-t", "600", "--shard=1/2"]);
    let record = &suite.records("r")[0];
    assert!(
        record["verdict"] == "timeout" && record["cpu_seconds"].as_f64() > Some(0.1),
        "{record}"
    );
}

#[test]
fn a_record_says_what_ran_where_and_its_log_what_it_printed() {
    let suite = Suite::new();
    suite.bench("r", &["-s", "reporter", "--pin", "--logs", &suite.path("logs"), "--shard=1/2"]);
    let record = &suite.records("r")[0];
    assert_eq!(
        (&record["solver_version"], &record["command"][1]),
        (&"reporter 1.2".into(), &"-c".into())
    );
    assert!(record["host"].is_string());
    let log = std::fs::read_to_string(record["log"].as_str().unwrap()).unwrap();
    assert!(log.contains(&format!("Cpus_allowed_list:\t{}\n", record["cores"][0])), "{log}");
}

#[test]
fn a_validator_accepts_our_evidence_and_refuses_a_forgery() {
    let suite = Suite::new();
    let certify =
        format!("'{}' certify \"$1\" \"$2\"; [ $? = \"$3\" ]", env!("CARGO_BIN_EXE_deferent"));
    let validator = suite.script("validate", &certify);
    let safe = format!("--validate-safe={validator} {{model}} {{evidence}}.aig 0");
    let not_safe = format!("--validate-unsafe={validator} {{model}} {{evidence}} 1");
    let run = suite.bench("r", &["-s", "deferent,reporter,optimist", &safe, &not_safe, "-t", "60"]);
    let judged: Vec<Value> =
        suite.records("r").iter().map(|record| record["validation"].clone()).collect();
    assert_eq!(judged, ["accepted", "refused", "missing"].repeat(2), "{run:#?}");
    assert!(run.code == 1 && run.stdout.contains("invalid: reporter says safe"), "{run:#?}");
}

#[test]
fn no_output_replaces_an_input() {
    let suite = Suite::new();
    suite.bench("r", &["-s", "optimist"]);
    let (results, before) = (suite.path("r"), suite.read("r"));
    deferent(&["bench", "--merge", &results, "--csv", &results]).assert_refused(&["input"]);
    for target in [&suite.path("toggle.aag"), &suite.index, &suite.peers] {
        suite.bench("r", &["--html", target]).assert_refused(&["input"]);
    }
    suite.bench("r", &["--csv", &results]).assert_refused(&["output"]);
    assert_eq!((suite.read("r"), suite.read("toggle.aag").as_str()), (before, UNSAFE));
}

#[test]
fn sigterm_ends_a_benchmark_as_ctrl_c_does() {
    let suite = Suite::new();
    let peer = "version = 1\n[solver.impatient]\nprogram = ['sh']\nreads = ['aag']\nsafe = { exit = [0] }\n\
                arguments = ['-c', 'kill -TERM $PPID; sleep 60', '{model}']";
    let peer = suite.scratch.file("impatient.toml", peer);
    std::fs::create_dir(suite.path("tmp")).unwrap();
    let results = suite.path("r");
    let mut bench = command(&[
        "bench",
        &suite.index,
        "--definitions",
        &peer,
        "-s",
        "impatient",
        "--results",
        &results,
    ]);
    let run = Run::from(bench.env("TMPDIR", suite.path("tmp")).output().unwrap());
    assert!(run.code == 3 && run.stderr.contains("interrupted"), "{run:#?}");
    assert_eq!(
        (suite.read("r").len(), std::fs::read_dir(suite.path("tmp")).unwrap().count()),
        (0, 0)
    );
}

/// The mock's job is on the cluster `far`, where it waits until it is looked at, and then runs on
/// one core.
#[needs("taskset")]
#[test]
fn a_job_on_another_cluster_with_other_cores_is_awaited() {
    let suite = Suite::new();
    let folder = suite.path("");
    suite.script(
        "sbatch",
        &format!("for last; do :; done; echo \"$last\" > {folder}/job; echo '7;far'"),
    );
    suite.script(
        "squeue",
        &format!(
            r#"case "$*" in *--clusters=far*) ;; *) exit 0;; esac
            [ -z "$SQUEUE_PARTITION" ] && [ -e {folder}/job ] || exit 0
            core=$(sed -n 's/^Cpus_allowed_list:\s*\([0-9]*\).*/\1/p' /proc/self/status)
            for task in 1 2; do SLURM_ARRAY_TASK_ID=$task taskset -c $core sh "$(cat {folder}/job)" >&2; done
            rm {folder}/job; echo 'CLUSTER: far'; echo 7"#
        ),
    );
    let results = suite.path("r");
    let mut bench: Command = command(&["bench", &suite.index, "--results", &results, "-t", "60"]);
    bench.args(["--slurm", "--slurm-option=--clusters=far", "--config", "mine=-e ic3"]);
    bench.env("PATH", format!("{folder}:{}", std::env::var("PATH").unwrap()));
    let run =
        Run::from(bench.env("SQUEUE_PARTITION", "idle").stdin(Stdio::null()).output().unwrap());
    assert_eq!(counts(&run, "mine"), "2 2 1 1 2 0 0");
    assert_eq!((run.stderr.matches("Slurm job").count(), run.code), (1, 0), "{run:#?}");
}
