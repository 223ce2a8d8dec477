//! `deferent bench`, with small shell scripts as its peers.

use deferent_needs::needs;

use crate::harness::{Run, Scratch, deferent};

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

    fn bench(&self, results: &str, options: &[&str]) -> Run {
        let results = self.path(results);
        let common = ["bench", &self.index, "--definitions", &self.peers, "--results", &results];
        deferent(&[&common, options].concat())
    }
}

/// Problems, solved, safe, unsafe, unique, wrong and errors.
fn counts(run: &Run, solver: &str) -> String {
    let row = run.stdout.lines().find(|line| line.starts_with(solver));
    let cells = row.unwrap_or_else(|| panic!("{}{}", run.stdout, run.stderr)).split_whitespace();
    cells.skip(1).take(7).collect::<Vec<_>>().join(" ")
}

#[test]
fn verdicts_are_counted_and_a_wrong_one_fails_the_run() {
    let suite = Suite::new();
    let (csv, html) = (suite.path("runs.csv"), suite.path("page.html"));
    let run =
        suite.bench("r", &["-s", "deferent,optimist", "-j", "2", "--csv", &csv, "--html", &html]);
    assert_eq!(counts(&run, "deferent"), "2 2 1 1 1 0 0");
    assert_eq!(counts(&run, "optimist"), "2 1 1 0 0 1 0");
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
