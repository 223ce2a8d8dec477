//! The objects of a MoML file, as Ptolemy II holds them after parsing.

use std::ops::{Index, IndexMut};
use std::rc::Rc;

use deferent_core::{Diagnostic, Place, Source};
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) const CONTROLLER: &str = "_Controller";

/// An object in a [`Tree`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Id(u32);

/// The name spaces within one container.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Role {
    Entity,
    Port,
    Relation,
    Property,
}

/// A position in one of [`Tree::sources`].
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Origin {
    pub source: u32,
    pub offset: u32,
}

/// What a `link` element joins to a relation.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum LinkEnd {
    Port { path: Rc<str>, position: Option<usize> },
    Relation(Rc<str>),
}

/// Links are kept by name, because the ports of built-in actors appear in no file.
#[derive(Clone, Debug)]
pub(super) struct Link {
    pub end: LinkEnd,
    /// `None` leaves a channel empty.
    pub relation: Option<Rc<str>>,
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub(super) struct Object {
    pub role: Role,
    pub name: Rc<str>,
    /// For an instance of a MoML class, the Java class that it comes down from.
    pub class: Rc<str>,
    pub value: Option<Rc<str>>,
    pub parent: Option<Id>,
    pub is_class_definition: bool,
    /// Whether it is a class that has been copied into an instance or a subclass.
    pub has_instances: bool,
    /// The name that Vergil shows, which some actors also label fields with.
    pub display_name: Option<Rc<str>>,
    pub origin: Origin,
    pub links: Vec<Link>,
    children: Vec<Id>,
}

/// The model and the classes that it draws on.
#[derive(Clone, Default)]
pub(super) struct Tree {
    pub sources: Vec<Rc<Source>>,
    objects: Vec<Object>,
    by_name: FxHashMap<(Id, Role, *const u8), Id>,
    texts: FxHashSet<Rc<str>>,
    /// Objects and links made so far.
    pub size: usize,
}

impl Index<Id> for Tree {
    type Output = Object;

    fn index(&self, id: Id) -> &Object {
        &self.objects[id.0 as usize]
    }
}

impl IndexMut<Id> for Tree {
    fn index_mut(&mut self, id: Id) -> &mut Object {
        &mut self.objects[id.0 as usize]
    }
}

impl Tree {
    /// The one shared copy of `text`. Its address serves as a key.
    pub fn intern(&mut self, text: &str) -> Rc<str> {
        if let Some(known) = self.texts.get(text) {
            return known.clone();
        }
        let shared: Rc<str> = text.into();
        self.texts.insert(shared.clone());
        shared
    }

    pub fn add(&mut self, parent: Option<Id>, role: Role, name: &str, class: &str) -> Id {
        let object = Object {
            role,
            name: self.intern(name),
            class: self.intern(class),
            value: None,
            parent,
            is_class_definition: false,
            has_instances: false,
            display_name: None,
            origin: parent.map(|parent| self[parent].origin).unwrap_or_default(),
            links: Vec::new(),
            children: Vec::new(),
        };
        self.insert(object)
    }

    fn insert(&mut self, object: Object) -> Id {
        let id = Id(self.objects.len() as u32);
        if let Some(parent) = object.parent {
            self.by_name.insert((parent, object.role, object.name.as_ptr()), id);
            self[parent].children.push(id);
        }
        self.size += 1 + object.links.len();
        self.objects.push(object);
        id
    }

    /// A deep copy of `original`, which must not contain `parent`.
    pub fn copy(&mut self, original: Id, parent: Option<Id>, name: &str) -> Id {
        let name = self.intern(name);
        let root =
            self.insert(Object { name, parent, children: Vec::new(), ..self[original].clone() });
        let mut pending = vec![(original, root)];
        while let Some((from, to)) = pending.pop() {
            for child in self[from].children.clone() {
                let copy = Object { parent: Some(to), children: Vec::new(), ..self[child].clone() };
                pending.push((child, self.insert(copy)));
            }
        }
        root
    }

    pub fn remove(&mut self, id: Id) {
        if let Some(parent) = self[id].parent {
            let key = (parent, self[id].role, self[id].name.as_ptr());
            self.by_name.remove(&key);
            self[parent].children.retain(|&child| child != id);
        }
    }

    pub fn child(&self, parent: Id, role: Role, name: &str) -> Option<Id> {
        self.by_name.get(&(parent, role, self.texts.get(name)?.as_ptr())).copied()
    }

    /// The children in one role, without class definitions.
    pub fn children(&self, parent: Id, role: Role) -> impl Iterator<Item = Id> + '_ {
        let is_wanted = move |&id: &Id| self[id].role == role && !self[id].is_class_definition;
        self[parent].children.iter().copied().filter(is_wanted)
    }

    /// The object at a dotted path below `start`.
    pub fn find(&self, start: Id, role: Role, path: &str) -> Option<Id> {
        let Some((containers, name)) = path.rsplit_once('.') else {
            return self.child(start, role, path);
        };
        let container = containers.split('.').try_fold(start, |container, step| {
            let roles = [Role::Entity, Role::Property, Role::Port, Role::Relation];
            roles.into_iter().find_map(|role| self.child(container, role, step))
        })?;
        self.child(container, role, name)
    }

    pub fn property(&self, owner: Id, name: &str) -> Option<Id> {
        self.child(owner, Role::Property, name)
    }

    /// The text of a property, unless it is missing or blank.
    pub fn text(&self, owner: Id, name: &str) -> Option<&str> {
        let value = self[self.property(owner, name)?].value.as_deref()?;
        Some(value.trim()).filter(|text| !text.is_empty())
    }

    /// Whether a port is marked `input`, `output` or `multiport`.
    pub fn has_flag(&self, port: Id, name: &str) -> bool {
        self.property(port, name).is_some() && self.text(port, name) != Some("false")
    }

    /// Gives `owner` this property, unless the file has set it.
    pub fn default_property(&mut self, owner: Id, name: &str, class: &str, value: &str) -> Id {
        let known = self.property(owner, name);
        let id = known.unwrap_or_else(|| self.add(Some(owner), Role::Property, name, class));
        self[id].class = self.intern(class);
        if self[id].value.is_none() {
            self[id].value = Some(self.intern(value));
        }
        id
    }

    /// `id` and its containers, from the inside out.
    pub fn ancestry(&self, id: Id) -> impl Iterator<Item = Id> + '_ {
        std::iter::successors(Some(id), |&id| self[id].parent)
    }

    /// The class name without its package.
    pub fn short_class(&self, id: Id) -> &str {
        self[id].class.rsplit('.').next().unwrap_or_default()
    }

    /// The dotted name below the top level, in which a controller stands for its modal model.
    pub fn path(&self, id: Id) -> String {
        let inner = self.ancestry(id).filter(|&id| self[id].parent.is_some());
        let mut names: Vec<&str> =
            inner.map(|id| &*self[id].name).filter(|&name| name != CONTROLLER).collect();
        names.reverse();
        names.join(".")
    }

    /// As [`Tree::path`], but never empty.
    pub fn label(&self, id: Id) -> String {
        let top = self.ancestry(id).last().unwrap_or(id);
        Some(self.path(id)).filter(|path| !path.is_empty()).unwrap_or(self[top].name.to_string())
    }

    /// The line that the object starts on.
    pub fn place(&self, id: Id) -> Place {
        self.place_of(self[id].origin)
    }

    pub fn place_of(&self, origin: Origin) -> Place {
        self.sources[origin.source as usize].line_of(origin.offset as usize)
    }

    pub fn error(&self, id: Id, message: impl Into<String>) -> Diagnostic {
        Diagnostic::at(self.place(id), message)
    }

    /// Where Vergil draws the object.
    pub fn position(&self, id: Id) -> Option<(f64, f64)> {
        let text = self.text(id, "_location")?.trim_matches(['[', ']', '{', '}']);
        let (x, y) = text.split_once(',')?;
        let coordinate = |text: &str| text.trim().parse().ok().filter(|n: &f64| n.is_finite());
        Some((coordinate(x)?, coordinate(y)?))
    }

    /// Whether the top level says that it was saved by this version of Ptolemy II or an older one.
    pub fn is_saved_by_at_most(&self, top: Id, version: (u32, u32)) -> bool {
        self.text(top, "_createdBy").is_some_and(|text| {
            let mut parts = text.split(['.', '-', '_']).map(|part| part.parse().unwrap_or(0));
            (parts.next().unwrap_or(0), parts.next().unwrap_or(0)) <= version
        })
    }
}
