//! The problems of a benchmark: single files, folders, and index files with expected verdicts.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::record::Verdict;
use deferent_analysis::extension;
use deferent_analysis::outside::read_text;
use deferent_core::Source;

const MODEL_EXTENSIONS: [&str; 9] =
    ["aag", "aig", "btor", "btor2", "moml", "smt2", "vmt", "x", "xml"];
const INDEX_NAME: &str = "index.tsv";

#[derive(Clone, Debug)]
pub(super) struct Problem {
    /// The path as the user reached it, with `#property` if the problem is one property of it.
    pub name: String,
    pub path: PathBuf,
    /// The same problem as Horn clauses, where the index names such a file.
    pub horn: Option<PathBuf>,
    pub property: Option<String>,
    pub expected: Option<Verdict>,
    /// The index that lists it.
    index: Option<PathBuf>,
}

impl Problem {
    fn new(path: &Path, property: Option<&str>) -> Result<Self, String> {
        let absolute = path
            .metadata()
            .and_then(|_| std::path::absolute(path))
            .map_err(|error| format!("{}: {error}", path.display()))?;
        let tidy: PathBuf = path.strip_prefix(".").unwrap_or(path).components().collect();
        let suffix = property.map(|property| format!("#{property}")).unwrap_or_default();
        Ok(Self {
            name: format!("{}{suffix}", tidy.display()),
            path: absolute,
            horn: None,
            property: property.map(str::to_owned),
            expected: None,
            index: None,
        })
    }

    /// The files that its runs may read.
    pub fn files(&self) -> Vec<PathBuf> {
        let beside = MODEL_EXTENSIONS
            .iter()
            .chain(&["props"])
            .map(|ending| self.path.with_extension(ending));
        let own = [self.path.clone(), self.path.with_added_extension("props")];
        let listed = self.horn.iter().chain(&self.index).cloned();
        own.into_iter().chain(beside).chain(listed).filter(|file| file.is_file()).collect()
    }
}

pub(super) fn collect(sources: &[PathBuf]) -> Result<Vec<Problem>, String> {
    let mut problems = Vec::new();
    for source in sources {
        let before = problems.len();
        if source.is_dir() {
            add_folder(source, &mut problems)?;
        } else if matches!(extension(source).as_str(), "tsv" | "csv") {
            problems.extend(read_index(source)?);
        } else {
            problems.push(single_file(source)?);
        }
        if problems.len() == before {
            return Err(format!("{} holds no problem", source.display()));
        }
    }
    let mut seen = BTreeSet::new();
    problems.retain(|problem| seen.insert(problem.name.clone()));
    Ok(problems)
}

/// A file named by itself still takes its expected verdict from an index beside it.
fn single_file(path: &Path) -> Result<Problem, String> {
    let problem = Problem::new(path, None)?;
    let listed = read_index(&path.with_file_name(INDEX_NAME)).unwrap_or_default();
    Ok(listed.into_iter().find(|row| row.name == problem.name).unwrap_or(problem))
}

fn add_folder(folder: &Path, problems: &mut Vec<Problem>) -> Result<(), String> {
    let index = folder.join(INDEX_NAME);
    if index.is_file() {
        problems.extend(read_index(&index)?);
        return Ok(());
    }
    let mut entries: Vec<PathBuf> = folder
        .read_dir()
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect())
        .map_err(|error| format!("{}: {error}", folder.display()))?;
    entries.sort();
    for path in entries {
        let kind = extension(&Source::unpacked_name(&path));
        let hidden = path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
        if hidden || (kind == "smt2" && path.with_extension("vmt").exists()) {
            continue;
        }
        if path.is_dir() && !path.is_symlink() {
            add_folder(&path, problems)?;
        } else if MODEL_EXTENSIONS.contains(&kind.as_str()) {
            problems.push(Problem::new(&path, None)?);
        }
    }
    Ok(())
}

fn read_index(index: &Path) -> Result<Vec<Problem>, String> {
    let text = read_text(index)?;
    let located = |line: u64, problem: String| format!("{}:{line}: {problem}", index.display());
    let header = text.lines().find(|line| !line.trim().is_empty() && !line.starts_with('#'));
    let separator = "\t;,".bytes().find(|&byte| header.unwrap_or("").contains(byte as char));
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator.unwrap_or(b'\t'))
        .comment(Some(b'#'))
        .flexible(true)
        .trim(csv::Trim::All)
        .from_reader(text.as_bytes());
    let titles = reader.headers().map_err(|error| located(1, error.to_string()))?.clone();
    let column = |name: &str| {
        titles
            .iter()
            .position(|title| title.split(' ').next().unwrap_or("").eq_ignore_ascii_case(name))
    };
    if column("file").is_none() {
        return Err(located(1, "the first row must name the columns, one of them `file`".into()));
    }
    let folder = index.parent().unwrap_or(Path::new(""));
    let mut problems = Vec::new();
    for row in reader.records() {
        let row = row.map_err(|error| format!("{}: {error}", index.display()))?;
        let line = row.position().map_or(0, csv::Position::line);
        let cell = |name| column(name).and_then(|at| row.get(at)).filter(|text| !text.is_empty());
        let Some(file) = cell("file") else { continue };
        let mut problem =
            Problem::new(&folder.join(file), cell("property")).map_err(|why| located(line, why))?;
        problem.horn = cell("horn").and_then(|horn| std::path::absolute(folder.join(horn)).ok());
        problem.expected = expectation(cell("expected")).map_err(|why| located(line, why))?;
        problem.index = Some(index.to_owned());
        problems.push(problem);
    }
    Ok(problems)
}

fn expectation(cell: Option<&str>) -> Result<Option<Verdict>, String> {
    let text = cell.unwrap_or("unknown");
    match text.split('@').next().unwrap_or(text).to_ascii_lowercase().as_str() {
        "safe" | "holds" | "proved" => Ok(Some(Verdict::Safe)),
        "unsafe" | "fails" | "falsified" => Ok(Some(Verdict::Unsafe)),
        "unknown" => Ok(None),
        _ => Err(format!("`{text}` is not an expected verdict; write safe, unsafe or unknown")),
    }
}
