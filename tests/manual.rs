//! Runs the commands that the manual shows, and compares what they print with what it says.
//!
//! `docs/contributing.md` describes the form of an example.

use std::path::Path;
use std::process::Command;

use crate::harness::{Run, Scratch};

/// A command line, and the lines that the page says it prints, if it says.
struct Example {
    command: String,
    output: Option<Vec<String>>,
}

/// The language and the lines of each fenced block.
fn blocks(page: &str) -> Vec<(&str, Vec<&str>)> {
    let (mut lines, mut blocks) = (page.lines(), Vec::new());
    while let Some(language) = lines.find_map(|line| line.strip_prefix("```")) {
        blocks.push((language, lines.by_ref().take_while(|line| *line != "```").collect()));
    }
    blocks
}

/// A word in capitals, such as `MODEL`, stands for a file of the reader's own.
fn can_run(command: &str) -> bool {
    let is_placeholder =
        |word: &str| word.len() > 1 && word.chars().all(|c| c.is_ascii_uppercase());
    let mut words = command.split_whitespace().take_while(|&word| word != "#");
    matches!(words.next(), Some("deferent" | "scripts/deferent" | "cd" | "cat" | "z3"))
        && !words.any(|word| word.split('.').next().is_some_and(is_placeholder))
}

fn examples(page: &str, with_bare_commands: bool) -> Vec<Example> {
    let mut examples: Vec<Example> = Vec::new();
    for (language, lines) in blocks(&page.replace("\\\n", "")) {
        for line in lines {
            match (language, line.strip_prefix("$ ")) {
                ("console", Some(command)) => {
                    examples.push(Example { command: command.into(), output: Some(Vec::new()) })
                }
                ("console", None) => {
                    let output = examples.last_mut().and_then(|last| last.output.as_mut());
                    output.expect("a console block starts with a command").push(line.into());
                }
                ("sh", _) if with_bare_commands => {
                    examples.push(Example { command: line.into(), output: None })
                }
                _ => {}
            }
        }
    }
    examples.retain(|example| can_run(&example.command));
    examples
}

/// The lines without what differs from run to run: the winning engine, its time and its lemmas.
fn stable_lines<'l>(lines: impl Iterator<Item = &'l str>) -> Vec<String> {
    let (mut stable, mut lemma_indent) = (Vec::new(), usize::MAX);
    for line in lines {
        let (indent, mut words) =
            (line.len() - line.trim_start().len(), Vec::from_iter(line.split_whitespace()));
        if indent > lemma_indent || words.is_empty() {
            continue;
        }
        lemma_indent = usize::MAX;
        if indent > 0 && matches!(words[0], "invariant" | "invariant," | "invariant:") {
            lemma_indent = indent;
            continue;
        }
        let is_credit = |part: &[&str]| matches!(part, ["by", _, "in", _, "s" | "s," | "s;"]);
        if let Some(at) = words.windows(5).position(is_credit) {
            (words[at + 1], words[at + 3]) = ("ENGINE", "TIME");
        }
        stable.push(words.join(" ").replace('…', "..."));
    }
    stable
}

/// Results are printed as the race decides them. This puts those that the page shows first, in its
/// order.
fn in_order_of<'l>(shown: &[String], printed: &'l str) -> Vec<&'l str> {
    let lines = Vec::from_iter(printed.lines());
    let mut entries = Vec::from_iter(lines.chunk_by(|_, next| next.starts_with(' ')));
    let is_result =
        |entry: &[&str]| entry[0].starts_with("proved ") || entry[0].starts_with("falsified ");
    let place = |entry: &&[&str]| {
        let heading = stable_lines(entry[..1].iter().copied());
        let is_heading =
            |line: &String| line != "..." && agree(std::slice::from_ref(line), &heading);
        shown.iter().position(is_heading).unwrap_or(usize::MAX)
    };
    for results in entries.chunk_by_mut(|a, b| is_result(a) && is_result(b)) {
        results.sort_by_key(place);
    }
    entries.concat()
}

/// `...` alone stands for any lines, and at the end of a line for the rest of it.
fn agree(shown: &[String], printed: &[String]) -> bool {
    match (shown.split_first(), printed.split_first()) {
        (None, rest) => rest.is_none(),
        (Some((line, shown)), _) if line == "..." => {
            (0..=printed.len()).any(|skipped| agree(shown, &printed[skipped..]))
        }
        (Some((line, shown)), Some((actual, printed))) => {
            let is_same = match line.strip_suffix("...") {
                Some(start) => actual.starts_with(start.trim_end()),
                None => line == actual,
            };
            is_same && agree(shown, printed)
        }
        (Some(_), None) => false,
    }
}

/// Runs the examples of a page one after another, in a folder that has a copy of `examples`.
fn run_page(name: &str, with_bare_commands: bool) {
    let (root, scratch) = (Path::new(env!("CARGO_MANIFEST_DIR")), Scratch::new());
    let binary = Path::new(env!("CARGO_BIN_EXE_deferent"));
    let tools = [binary.parent().unwrap().to_owned(), root.join(".z3/bin")];
    let inherited = std::env::var_os("PATH").unwrap_or_default();
    let path = std::env::join_paths(tools.into_iter().chain(std::env::split_paths(&inherited)));
    let (path, mut folder) = (path.unwrap(), Path::new(&scratch.path("")).to_owned());
    copy_folder(&root.join("examples"), &folder.join("examples"));
    let examples = examples(&std::fs::read_to_string(root.join(name)).unwrap(), with_bare_commands);
    assert!(examples.iter().any(|example| example.output.is_some()), "{name} shows no output");
    for Example { command, output } in examples {
        if let Some(inner) = command.strip_prefix("cd ") {
            folder.push(inner.trim());
            continue;
        }
        let script = format!("exec 2>&1; {}", command.trim_start_matches("scripts/"));
        let mut shell = Command::new("sh");
        shell.args(["-c", &script]).current_dir(&folder).env("PATH", &path);
        let Run { code, stdout, .. } = shell.output().expect("a shell starts").into();
        let is_right = match &output {
            Some(shown) => {
                let shown = stable_lines(shown.iter().map(String::as_str));
                let printed = stable_lines(stdout.lines());
                agree(&shown, &printed)
                    || agree(&shown, &stable_lines(in_order_of(&shown, &stdout).into_iter()))
            }
            None => matches!(code, 0 | 1 | 3 | 10 | 20),
        };
        assert!(is_right, "in {name}, `{command}` exits with {code} and prints:\n{stdout}");
    }
}

fn copy_folder(from: &Path, to: &Path) {
    std::fs::create_dir_all(to).unwrap();
    for entry in std::fs::read_dir(from).unwrap().map(Result::unwrap) {
        let (source, copy) = (entry.path(), to.join(entry.file_name()));
        if source.is_file() {
            std::fs::copy(source, copy).unwrap();
        } else if entry.file_name() != "target" {
            copy_folder(&source, &copy);
        }
    }
}

#[test]
fn the_readme_shows_what_its_commands_print() {
    run_page("README.md", true);
}

#[test]
fn the_tutorial_shows_what_its_commands_print() {
    run_page("docs/tutorial.md", true);
}

#[test]
fn other_pages_show_what_their_commands_print() {
    let pages = "actors closed-loops continuous contracts formats limits moml moml-input properties ranges settle trust x-language";
    for page in pages.split(' ') {
        run_page(&format!("docs/{page}.md"), false);
    }
}

#[test]
fn another_engine_is_no_drift_but_another_verdict_is() {
    let shown =
        "proved  safe\n  by ic3 in 0.1 s, checked\n  invariant:\n    x > 0\n...\n1 proved ...";
    let agrees = |text: &str| agree(&stable_lines(shown.lines()), &stable_lines(text.lines()));
    assert!(agrees("proved safe\n  by kind in 7.25 s, checked\nnote: more\n1 proved (ideal)"));
    assert!(!agrees("unknown safe\n  by kind in 7.25 s, checked\n1 proved"));
    assert!(!agrees("proved safe\n  by kind in 7.25 s\n1 proved"));
    assert!(!agrees("proved safe\n  by kind in 7.25 s, checked\n1 proved\nwarning: new"));
}
