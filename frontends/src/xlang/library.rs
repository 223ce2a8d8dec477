//! The files of a model and the classes in them. Files beside it are read when a class is missed.

use std::path::{Path, PathBuf};

use deferent_core::{Diagnostic, Place, Source};
use rustc_hash::{FxHashMap, FxHashSet};
use typed_arena::Arena;

use super::limits::MAX_SOURCE_BYTES;
use super::problems::{Outcome, Problem, Problems, Reported, Span, listing};
use super::syntax::{self, Class, ClassKind, Expression, Name, TypeName};

pub(super) const EXTENSIONS: [&str; 2] = ["x", "xl"];

pub(super) fn is_x_file(path: &Path) -> bool {
    path.extension()
        .is_some_and(|ending| EXTENSIONS.iter().any(|known| ending.eq_ignore_ascii_case(known)))
}

/// The X files directly in a folder, by name. Hidden ones are left-overs of editors and archives.
pub(super) fn files_in(folder: &Path) -> Vec<PathBuf> {
    let listed = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    let names = listed.read_dir().into_iter().flatten().flatten().map(|entry| entry.file_name());
    let visible = names.filter(|name| !name.as_encoded_bytes().starts_with(b"."));
    let mut files: Vec<PathBuf> = visible.map(|name| folder.join(name)).collect();
    files.retain(|file| is_x_file(file) && file.is_file());
    files.sort();
    files
}

fn read(path: &Path) -> Result<Source, Diagnostic> {
    // A pipe has no length until it is read.
    let stated = path.metadata().map_or(0, |file| file.len());
    let source = (stated <= MAX_SOURCE_BYTES).then(|| Source::read(path)).transpose()?;
    source.filter(|source| stated > 0 || source.text().len() as u64 <= MAX_SOURCE_BYTES).ok_or_else(
        || {
            let limit = MAX_SOURCE_BYTES >> 20;
            let message = format!("this file is larger than the limit of {limit} MiB for X");
            Diagnostic::at(Place::whole_file(path), message)
        },
    )
}

struct File<'a> {
    source: Source,
    classes: FxHashMap<&'a str, &'a Class>,
    /// Dotted paths by the names that `import` gives them.
    imports: FxHashMap<&'a str, &'a str>,
    /// Its syntax errors, which only count once one of its classes is used.
    held_back: Option<Problems>,
}

pub(super) struct Library<'a> {
    pub problems: Problems,
    arena: &'a Arena<Class>,
    files: Vec<File<'a>>,
    /// The position in `files` of each canonical path.
    parsed: FxHashMap<PathBuf, usize>,
    /// The classes of the file or folder that the user named.
    own: Vec<&'a Class>,
    model_path: PathBuf,
    roots: Vec<PathBuf>,
    found: FxHashMap<(usize, String), Option<&'a Class>>,
}

impl<'a> Library<'a> {
    pub fn open(
        path: &Path,
        class_path: &[PathBuf],
        arena: &'a Arena<Class>,
    ) -> Result<Self, Diagnostic> {
        let (folder, paths) = match path.is_dir() {
            true => (path, files_in(path)),
            false => (path.parent().unwrap_or(path), vec![path.to_owned()]),
        };
        let mut library = Library {
            problems: Problems::default(),
            arena,
            files: Vec::new(),
            parsed: FxHashMap::default(),
            own: Vec::new(),
            model_path: path.to_owned(),
            roots: std::iter::once(folder.to_owned()).chain(class_path.iter().cloned()).collect(),
            found: FxHashMap::default(),
        };
        for path in paths {
            let file = library.add(read(&path)?);
            library.parsed.insert(path.canonicalize().unwrap_or(path), file);
            library.adopt(file);
            library.own.extend(library.files[file].classes.values());
        }
        if library.own.is_empty() && library.problems.errors.is_empty() {
            return Err(Diagnostic::at(Place::whole_file(path), "there is no X class here"));
        }
        library.own.sort_by_key(|class| class.name.span);
        Ok(library)
    }

    /// The canonical path of every file that was parsed.
    pub fn paths(&self) -> Vec<PathBuf> {
        let mut paths: Vec<PathBuf> = self.parsed.keys().cloned().collect();
        paths.sort();
        paths
    }

    fn add(&mut self, source: Source) -> usize {
        let mut problems = Problems::default();
        let (mut classes, mut imports) = (FxHashMap::default(), FxHashMap::default());
        for class in
            &*self.arena.alloc_extend(syntax::parse(source.text(), self.files.len(), &mut problems))
        {
            if classes.insert(class.name.text.as_str(), class).is_some() {
                problems.error(
                    class.name.span,
                    format!("the class `{}` is defined twice", class.name.text),
                );
            }
            for import in &class.imports {
                let path = import.path.text.as_str();
                if let Some(other) =
                    imports.insert(import.alias.as_str(), path).filter(|other| *other != path)
                {
                    problems.error(
                        import.path.span,
                        format!("in this file `{}` already stands for `{other}`", import.alias),
                    );
                }
            }
        }
        self.files.push(File { source, classes, imports, held_back: Some(problems) });
        self.files.len() - 1
    }

    fn adopt(&mut self, file: usize) {
        if let Some(problems) = self.files[file].held_back.take() {
            self.problems.absorb(problems);
        }
    }

    /// Parses a file only if it mentions `class`.
    fn file_at(&mut self, path: &Path, class: &str) -> Option<usize> {
        let key = path.canonicalize().ok().filter(|path| path.is_file())?;
        if let Some(&known) = self.parsed.get(&key) {
            return Some(known);
        }
        let file = self.add(read(path).ok().filter(|source| source.text().contains(class))?);
        self.parsed.insert(key, file);
        Some(file)
    }

    /// Parses a value from the command line; `label` stands for its file in messages.
    pub fn expression(&mut self, label: &str, text: &str) -> Outcome<Expression> {
        let source = Source::new(label, text);
        let expression =
            syntax::parse_expression(source.text(), self.files.len(), &mut self.problems);
        self.files.push(File {
            source,
            classes: FxHashMap::default(),
            imports: FxHashMap::default(),
            held_back: None,
        });
        expression
    }

    /// The class that `name` means where it is written.
    pub fn class(&mut self, name: &Name) -> Outcome<&'a Class> {
        self.find(name).ok_or_else(|| {
            let known = self.files.iter().flat_map(|file| file.classes.keys().copied());
            self.problems.unknown(
                name.span,
                "class",
                &name.text,
                known.chain(["int", "real", "bool", "string"]),
            )
        })
    }

    /// Whether the file in which `name` is written defines or imports it.
    pub fn is_introduced(&self, name: &Name) -> bool {
        let file = &self.files[name.span.file];
        file.classes.contains_key(&*name.text) || file.imports.contains_key(&*name.text)
    }

    pub fn find(&mut self, name: &Name) -> Option<&'a Class> {
        let key = (name.span.file, name.text.clone());
        if let Some(&known) = self.found.get(&key) {
            return known;
        }
        let class = self.search(name);
        if let Some(class) = class {
            self.adopt(class.name.span.file);
        }
        self.found.insert(key, class);
        class
    }

    /// Looks in the file itself, then in the folders of a dotted path, then in the roots themselves.
    fn search(&mut self, name: &Name) -> Option<&'a Class> {
        let file = &self.files[name.span.file];
        let path = file.imports.get(name.text.as_str()).copied().unwrap_or(&name.text);
        if let Some(class) = file.classes.get(path) {
            return Some(class);
        }
        let (package, last) = path.rsplit_once('.').unwrap_or(("", path));
        let in_this_file = file.classes.get(last).copied();
        let roots: Vec<PathBuf> = file
            .source
            .path()
            .parent()
            .map(Path::to_owned)
            .into_iter()
            .chain(self.roots.clone())
            .collect();
        let packages: Vec<PathBuf> =
            roots.iter().map(|root| root.join(package.replace('.', "/"))).collect();
        let mut search = |folders: &[PathBuf]| {
            folders.iter().find_map(|folder| self.search_folder(folder, last, name.span))
        };
        search(&packages).or(in_this_file).or_else(|| search(&roots))
    }

    /// A file named after the class is preferred to the others of its folder.
    fn search_folder(&mut self, folder: &Path, class: &str, used_at: Span) -> Option<&'a Class> {
        let (named, others): (Vec<PathBuf>, Vec<PathBuf>) = files_in(folder)
            .into_iter()
            .partition(|file| file.file_stem().is_some_and(|stem| stem == class));
        [named, others].into_iter().find_map(|paths| {
            let files: Vec<usize> =
                paths.iter().filter_map(|path| self.file_at(path, class)).collect();
            let found: Vec<&Class> = files
                .iter()
                .filter_map(|&file| self.files[file].classes.get(class).copied())
                .collect();
            if found.len() > 1 {
                let places =
                    listing(found.iter().map(|class| self.place(class.name.span).to_string()));
                self.problems.error(
                    used_at,
                    format!("the class `{class}` is defined more than once: {places}"),
                );
            }
            found.first().copied()
        })
    }

    /// The class that the user asked for, or else the one model that no other uses.
    pub fn top_class(&mut self, wanted: Option<&str>) -> Outcome<&'a Class> {
        let first = self.own.first().ok_or(Reported)?.name.span;
        let mut models = self.own.clone();
        if let Some(wanted) = wanted {
            let found = models.iter().copied().find(|class| class.name.text == wanted);
            let known = models.iter().map(|class| &class.name.text);
            return found.ok_or_else(|| self.problems.unknown(first, "class", wanted, known));
        }
        if models.iter().any(|class| class.kind.is_model()) {
            models.retain(|class| class.kind.is_model());
        }
        let mut used = FxHashSet::default();
        for class in &models {
            let parts =
                class.declarations.iter().filter_map(|declaration| match &declaration.type_name {
                    TypeName::Class(name) => Some(name),
                    _ => None,
                });
            let names = parts.chain(class.bases.iter().map(|base| &base.class));
            used.extend(names.filter_map(|name| self.find(name)).map(|class| class.name.span));
        }
        if let Some(first) =
            models.first().filter(|_| models.iter().all(|class| used.contains(&class.name.span)))
        {
            // They contain or extend one another, which flattening will point out.
            return Ok(first);
        }
        let stem = self.model_path.file_stem().unwrap_or_default();
        let preferences: [&dyn Fn(&Class) -> bool; 3] = [
            &|class| !used.contains(&class.name.span),
            &|class| stem.eq_ignore_ascii_case(&class.name.text),
            &|class| class.kind == ClassKind::Couple,
        ];
        for preferred in preferences {
            if models.iter().any(|class| preferred(class)) {
                models.retain(|class| preferred(class));
            }
        }
        if let [only] = models[..] {
            return Ok(only);
        }
        let names = listing(models.iter().map(|class| &class.name.text));
        let message = format!(
            "several classes could be the model ({names}): choose one with `--set @top=NAME`"
        );
        Err(self.problems.error(models[0].name.span, message))
    }

    pub fn place(&self, span: Span) -> Place {
        self.files[span.file].source.place(span.start)
    }

    /// The source text, on one line.
    pub fn text(&self, span: Span) -> String {
        let text =
            self.files[span.file].source.text().get(span.start..span.end).unwrap_or_default();
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    pub fn describe(&self, problems: &[Problem]) -> Vec<Diagnostic> {
        let mut ordered: Vec<&Problem> = problems.iter().collect();
        ordered.sort_by_key(|problem| problem.span);
        let describe = |problem: &Problem| {
            let diagnostic =
                self.files[problem.span.file].source.error(problem.span.start, &problem.message);
            problem.note.iter().fold(diagnostic, Diagnostic::with_note)
        };
        ordered.into_iter().map(describe).collect()
    }
}
