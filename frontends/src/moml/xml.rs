//! Reads MoML into a [`Tree`], copying classes into their instances.
//!
//! The DOCTYPE is skipped: nothing is fetched, and no entity that it declares is expanded.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use deferent_core::limits::MAX_NESTING;
use deferent_core::{Diagnostic, Source};
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use rustc_hash::FxHashMap;

use super::limits::MAX_OBJECTS;
use super::renamed::{current_member, current_name};
use super::tree::{Id, Link, LinkEnd, Origin, Role, Tree};

/// Elements that say nothing about behaviour.
const IGNORED: [&str; 6] = ["doc", "configure", "vertex", "location", "rendition", "import"];

/// The one class whose `configure` element holds its contents.
const LAZY_COMPOSITE: &str = "ptolemy.actor.LazyTypedCompositeActor";

type Result<T> = std::result::Result<T, Diagnostic>;

/// The text of a file, in the encoding that it declares.
pub(super) fn source(path: &Path) -> Result<Source> {
    let bytes = Source::read_bytes(path)?;
    Ok(Source::decode(path, &bytes, declared_encoding(&bytes)))
}

/// Reads the model in `source`. Classes that are not `is_built_in` are looked for as files.
pub(super) fn read(
    source: Source,
    class_path: &[PathBuf],
    is_built_in: &dyn Fn(&str) -> bool,
) -> Result<(Tree, Id)> {
    let mut loader = Loader {
        tree: Tree::default(),
        class_path,
        is_built_in,
        class_files: FxHashMap::default(),
        open_files: Vec::new(),
        open_objects: Vec::new(),
    };
    let top = loader.read_source(source, None)?;
    Ok((loader.tree, top))
}

struct Loader<'a> {
    tree: Tree,
    class_path: &'a [PathBuf],
    is_built_in: &'a dyn Fn(&str) -> bool,
    class_files: FxHashMap<PathBuf, Id>,
    open_files: Vec<PathBuf>,
    /// What each open element stands for, in all open files.
    open_objects: Vec<Option<Id>>,
}

/// A start tag.
struct Element<'a> {
    tag: &'a str,
    attributes: Vec<(&'a str, Cow<'a, str>)>,
    source: &'a Source,
    origin: Origin,
}

impl<'a> Element<'a> {
    fn new(start: &'a BytesStart<'_>, source: &'a Source, origin: Origin) -> Result<Element<'a>> {
        let mut element = Element { tag: start.name().0, attributes: Vec::new(), source, origin };
        for attribute in start.attributes().with_checks(false) {
            let attribute =
                attribute.map_err(|error| element.error(format!("bad XML: {error}")))?;
            // Ptolemy's parser keeps line breaks in values, and `//` comments rely on them.
            let value = match attribute.value {
                Cow::Borrowed(raw) => quick_xml::escape::unescape(raw).map_err(Into::into),
                Cow::Owned(_) => attribute.normalized_value(XmlVersion::default()),
            };
            let value = value.map_err(|error| {
                let note = "entities that a DOCTYPE declares are never expanded";
                element.error(format!("bad XML: {error}")).with_note(note)
            })?;
            element.attributes.push((attribute.key.0, value));
        }
        Ok(element)
    }

    fn get(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| *key == name).map(|(_, value)| &**value)
    }

    fn need(&self, name: &str) -> Result<&str> {
        self.get(name).ok_or_else(|| self.error(format!("`<{}>` needs a `{name}`", self.tag)))
    }

    fn error(&self, message: impl Into<String>) -> Diagnostic {
        self.source.error(self.origin.offset as usize, message)
    }

    /// Drawings, icons and palettes, whose contents may name classes and files that are not there.
    fn is_decoration(&self) -> bool {
        let is_drawing =
            self.get("class").is_some_and(|class| class.starts_with("ptolemy.vergil."));
        IGNORED.contains(&self.tag)
            || self.tag == "property" && (is_drawing || self.get("name") == Some("_library"))
    }
}

impl Loader<'_> {
    /// Reads a file into `container`, and returns its root.
    fn read_file(&mut self, path: &Path, container: Option<Id>) -> Result<Id> {
        self.read_source(source(path)?, container)
    }

    fn read_source(&mut self, source: Source, container: Option<Id>) -> Result<Id> {
        let source = Rc::new(source);
        self.tree.size += source.text().len() / 1000;
        self.tree.sources.push(source.clone());
        self.open_files.push(identity(source.path()));
        let root = self.read_elements(&source, container)?;
        self.open_files.pop();
        root.ok_or_else(|| source.error(0, "this file holds no MoML model"))
    }

    fn read_elements(&mut self, source: &Source, container: Option<Id>) -> Result<Option<Id>> {
        let number = self.tree.sources.len() as u32 - 1;
        let mut reader = Reader::from_str(source.text());
        let floor = self.open_objects.len();
        let mut root = None;
        loop {
            let origin = Origin { source: number, offset: reader.buffer_position() as u32 };
            let event = reader.read_event().map_err(|error| {
                source.error(reader.error_position() as usize, format!("bad XML: {error}"))
            })?;
            match &event {
                Event::Start(start) | Event::Empty(start) => {
                    let element = Element::new(start, source, origin)?;
                    let object = match self.open_objects[floor..].last() {
                        None if root.is_some() => Err(element.error("a second top-level element")),
                        None => self.enter(&element, container),
                        Some(None) => Ok(None),
                        Some(&parent) => self.enter(&element, parent),
                    }?;
                    root = root.or(object);
                    self.check_limits(&element)?;
                    if matches!(event, Event::Start(_)) {
                        self.open_objects.push(object);
                    }
                }
                Event::End(_) => drop(self.open_objects.pop()),
                Event::Eof if self.open_objects.len() == floor => return Ok(root),
                Event::Eof => {
                    return Err(
                        source.error(source.text().len(), "the file ends inside an element")
                    );
                }
                _ => {}
            }
        }
    }

    fn check_limits(&self, element: &Element<'_>) -> Result<()> {
        if self.open_objects.len() + self.open_files.len() > MAX_NESTING {
            return Err(element.error(format!("nested deeper than the limit of {MAX_NESTING}")));
        }
        if self.tree.size > MAX_OBJECTS {
            return Err(
                element.error(format!("the model passes the limit of {MAX_OBJECTS} objects"))
            );
        }
        Ok(())
    }

    /// Acts on an element, and returns the object that its children belong to.
    fn enter(&mut self, element: &Element<'_>, parent: Option<Id>) -> Result<Option<Id>> {
        if let "entity" | "model" | "class" = element.tag {
            return self.entity(element, parent).map(Some);
        }
        let Some(parent) = parent else {
            let message = format!("this is not MoML: it starts with `<{}>`", element.tag);
            return Err(element.error(message).with_note("a model starts with `<entity>`"));
        };
        match element.tag {
            "configure" if &*self.tree[parent].class == LAZY_COMPOSITE => {
                if element.get("source").is_some() {
                    self.include(element, parent)?;
                }
                return Ok(Some(parent));
            }
            _ if element.is_decoration() => {}
            "group" if element.get("name").is_some_and(|name| !name.is_empty()) => {
                return Err(element.error("a `<group>` that renames its contents is not supported"));
            }
            "group" => return Ok(Some(parent)),
            "display" => {
                self.tree[parent].display_name =
                    element.get("name").map(|name| self.tree.intern(name))
            }
            "property" | "director" => return self.member(element, parent, Role::Property),
            "port" => return self.member(element, parent, Role::Port),
            "relation" => return self.member(element, parent, Role::Relation),
            "link" => self.link(element, parent)?,
            "unlink" => self.unlink(element, parent)?,
            "input" => self.include(element, parent)?,
            "deleteEntity" => self.delete(element, parent, Role::Entity)?,
            "deletePort" => self.delete(element, parent, Role::Port)?,
            "deleteRelation" => self.delete(element, parent, Role::Relation)?,
            "deleteProperty" => self.delete(element, parent, Role::Property)?,
            other => return Err(element.error(format!("the element `<{other}>` is not supported"))),
        }
        Ok(None)
    }

    fn member(&mut self, element: &Element<'_>, parent: Id, role: Role) -> Result<Option<Id>> {
        let name = match element.tag {
            "director" => element.get("name").unwrap_or("director"),
            _ => element.need("name")?,
        };
        let (parent, name) = match name.rsplit_once('.') {
            Some((path, last)) => match self.tree.find(parent, Role::Entity, path) {
                Some(inner) => (inner, last),
                None => (parent, name),
            },
            None => (parent, name),
        };
        let name = current_member(&self.tree[parent].class, name);
        let known = self.tree.child(parent, role, name);
        let id = known.unwrap_or_else(|| self.tree.add(Some(parent), role, name, ""));
        if let Some(class) = element.get("class") {
            self.tree[id].class = self.tree.intern(&current_name(class));
        }
        let changes_value =
            element.get("value").is_some_and(|value| self.tree[id].value.as_deref() != Some(value));
        if changes_value && !name.starts_with('_') && !self.tree[parent].name.starts_with('_') {
            self.check_class_is_unused(element, parent)?;
        }
        if let Some(value) = element.get("value") {
            self.tree[id].value = Some(self.tree.intern(value));
        }
        if known.is_none() || element.get("value").is_some() {
            self.tree[id].origin = element.origin;
        }
        Ok(Some(id))
    }

    /// Ptolemy II passes a change of a class on to the instances that it already has.
    fn check_class_is_unused(&self, element: &Element<'_>, changed: Id) -> Result<()> {
        let tree = &self.tree;
        match tree.ancestry(changed).find(|&id| tree[id].has_instances) {
            Some(class) => Err(element.error(format!(
                "changing the class `{}` after it has instances is not supported",
                tree[class].name
            ))),
            None => Ok(()),
        }
    }

    fn entity(&mut self, element: &Element<'_>, parent: Option<Id>) -> Result<Id> {
        let name = element.get("name").unwrap_or_default();
        if let Some(known) = parent.and_then(|parent| self.tree.find(parent, Role::Entity, name)) {
            return Ok(known);
        }
        parent.map_or(Ok(()), |parent| self.check_class_is_unused(element, parent))?;
        let is_class = element.tag == "class";
        let class = current_name(element.need(if is_class { "extends" } else { "class" })?);
        if is_class && class == name {
            return Err(element.error(format!("the class `{name}` extends itself")));
        }
        let id = match self.find_class(element, parent, &class)? {
            Some(base) if self.open_objects.contains(&Some(base)) => {
                return Err(element.error(format!("the class `{class}` contains itself")));
            }
            Some(base) => {
                let instance = self.tree.copy(base, parent, name);
                (self.tree[base].has_instances, self.tree[instance].has_instances) = (true, false);
                instance
            }
            None => self.tree.add(parent, Role::Entity, name, &class),
        };
        self.tree[id].is_class_definition = is_class;
        self.tree[id].origin = element.origin;
        Ok(id)
    }

    /// The definition of a class that is written in MoML.
    fn find_class(
        &mut self,
        at: &Element<'_>,
        scope: Option<Id>,
        name: &str,
    ) -> Result<Option<Id>> {
        let tree = &self.tree;
        let below_top = name.strip_prefix('.').and_then(|name| Some(name.split_once('.')?.1));
        let local = (scope.into_iter().flat_map(|scope| tree.ancestry(scope)))
            .filter_map(|scope| tree.find(scope, Role::Entity, below_top.unwrap_or(name)))
            .find(|&found| tree[found].is_class_definition);
        if local.is_some() || (self.is_built_in)(name) {
            return Ok(local);
        }
        let Some(path) = self.class_file(at, name) else { return Ok(None) };
        let key = identity(&path);
        if self.open_files.contains(&key) {
            return Err(at.error(format!("the class `{name}` extends or contains itself")));
        }
        if !self.class_files.contains_key(&key) {
            let definition = self.read_file(&path, None)?;
            self.class_files.insert(key.clone(), definition);
        }
        Ok(Some(self.class_files[&key]))
    }

    fn class_file(&self, at: &Element<'_>, name: &str) -> Option<PathBuf> {
        let folder = at.source.path().parent().unwrap_or(Path::new(""));
        let steps: Vec<&str> = name.split('.').collect();
        if steps.iter().any(|step| step.is_empty() || step.contains(['/', '\\'])) {
            return None;
        }
        let nested: PathBuf = steps.iter().collect();
        let roots = std::iter::once(folder).chain(self.class_path.iter().map(PathBuf::as_path));
        let stems = roots.map(|root| root.join(&nested));
        // A demo names its neighbours by their full package, so the package must be this folder.
        let package: PathBuf = steps[..steps.len() - 1].iter().collect();
        let here = identity(at.source.path());
        let is_in_package = here.parent().is_some_and(|here| {
            here.ends_with(&package) || !name.starts_with("ptolemy.") || name.contains(".demo.")
        });
        let neighbour = is_in_package.then(|| folder.join(steps[steps.len() - 1]));
        let endings = |stem: PathBuf| ["xml", "moml"].map(|ending| stem.with_extension(ending));
        // A model may be named like a class of some other package that it uses.
        let neighbours = neighbour.into_iter().flat_map(endings);
        let files = stems.flat_map(endings).chain(neighbours.filter(|path| identity(path) != here));
        let stated = at.get("source").map(|source| folder.join(source));
        stated.into_iter().chain(files).find(|path| path.is_file())
    }

    fn include(&mut self, element: &Element<'_>, parent: Id) -> Result<()> {
        let name = element.need("source")?;
        let path = element.source.path().with_file_name(name);
        if !path.is_file() {
            return Err(element.error(format!("`{name}` is not a file beside this one")));
        }
        if self.open_files.contains(&identity(&path)) {
            return Err(element.error(format!("`{name}` includes itself")));
        }
        self.tree.size += MAX_OBJECTS / 10_000;
        self.read_file(&path, Some(parent)).map(drop)
    }

    fn link(&mut self, element: &Element<'_>, parent: Id) -> Result<()> {
        self.check_class_is_unused(element, parent)?;
        let (end, relation) = match element.get("port") {
            Some(path) => {
                let position = element.get("insertAt").or(element.get("insertInsideAt"));
                let position = position.map(|text| {
                    let message = format!("`{text}` is not a position for a link");
                    text.trim().parse::<u16>().map(usize::from).map_err(|_| element.error(message))
                });
                let (path, position) = (self.tree.intern(path), position.transpose()?);
                (LinkEnd::Port { path, position }, element.get("relation"))
            }
            None => {
                let first = self.tree.intern(element.need("relation1")?);
                (LinkEnd::Relation(first), Some(element.need("relation2")?))
            }
        };
        let relation = relation.map(|name| self.tree.intern(name));
        self.tree[parent].links.push(Link { end, relation, origin: element.origin });
        self.tree.size += 1;
        Ok(())
    }

    fn unlink(&mut self, element: &Element<'_>, parent: Id) -> Result<()> {
        let (port, relation) = (element.need("port")?, element.need("relation")?);
        self.tree[parent].links.retain(|link| {
            let is_port = matches!(&link.end, LinkEnd::Port { path, .. } if &**path == port);
            !(is_port && link.relation.as_deref() == Some(relation))
        });
        Ok(())
    }

    fn delete(&mut self, element: &Element<'_>, parent: Id, role: Role) -> Result<()> {
        let name = element.need("name")?;
        let found = self.tree.find(parent, role, name);
        self.tree.remove(found.ok_or_else(|| element.error(format!("there is no `{name}` here")))?);
        self.tree[parent].links.retain(|link| match (&link.end, role) {
            (_, Role::Relation) if link.relation.as_deref() == Some(name) => false,
            (LinkEnd::Relation(other), Role::Relation) => &**other != name,
            (LinkEnd::Port { path, .. }, Role::Port) => &**path != name,
            (LinkEnd::Port { path, .. }, Role::Entity) => {
                path.rsplit_once('.').is_none_or(|(entity, _)| entity != name)
            }
            _ => true,
        });
        Ok(())
    }
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

fn declared_encoding(bytes: &[u8]) -> Option<&str> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let (_, rest) = str::from_utf8(declaration).ok()?.split_once("encoding")?;
    rest.split(['"', '\'']).nth(1)
}
