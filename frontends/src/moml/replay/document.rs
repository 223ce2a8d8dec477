//! Edits to the text of a MoML file: elements are replaced in place, or added at the end.

use std::collections::BTreeMap;
use std::fmt::Write;

use deferent_core::Diagnostic;
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};
use rustc_hash::FxHashMap;

use crate::moml::renamed::current_name;
use crate::moml::tree::{Id, Origin, Role, Tree};

/// It names no encoding, since the copy is plain ASCII.
const DECLARATION: &str = r#"<?xml version="1.0" standalone="no"?>"#;
const INDENT: &str = "\n    ";

#[derive(Clone)]
pub(super) struct ActorElement {
    pub origin: Origin,
    pub name: String,
    pub class: String,
}

impl ActorElement {
    fn of(tag: &BytesStart<'_>, start: usize) -> Option<ActorElement> {
        let attribute = |key: &str| {
            let raw = tag.try_get_attribute(key).ok()??.value;
            Some(quick_xml::escape::unescape(&raw).ok()?.into_owned())
        };
        if tag.name().0 != "entity" {
            return None;
        }
        let (name, class) = (attribute("name")?, current_name(&attribute("class")?).to_string());
        Some(ActorElement { origin: Origin { source: 0, offset: start as u32 }, name, class })
    }
}

pub(super) struct Document<'a> {
    tree: &'a Tree,
    text: &'a str,
    /// For the start of each element, its end.
    ends: FxHashMap<usize, usize>,
    /// Each element that makes or reopens an actor and states its class.
    pub actors: Vec<ActorElement>,
    /// Where the end tag of the top level starts.
    closing: usize,
    /// By the start of the text that each replaces, with its end.
    replacements: BTreeMap<usize, (usize, String)>,
    additions: String,
}

impl<'a> Document<'a> {
    pub fn new(tree: &'a Tree) -> Result<Document<'a>, Diagnostic> {
        let source = &tree.sources[0];
        let (ends, actors, closing, additions) = Default::default();
        let replacements = BTreeMap::from([(0, (0, format!("{DECLARATION}\n")))]);
        let mut document =
            Document { tree, text: source.text(), ends, actors, closing, replacements, additions };
        let (mut reader, mut open) = (Reader::from_str(source.text()), Vec::new());
        loop {
            let start = reader.buffer_position() as usize;
            let event =
                reader.read_event().map_err(|error| source.error(start, error.to_string()))?;
            let end = reader.buffer_position() as usize;
            if let Event::Start(tag) | Event::Empty(tag) = &event {
                document.actors.extend(ActorElement::of(tag, start));
            }
            match event {
                Event::Decl(_) => drop(document.replacements.insert(0, (end, DECLARATION.into()))),
                Event::Start(_) => open.push(start),
                Event::Empty(_) => drop(document.ends.insert(start, end)),
                Event::End(_) => {
                    document.ends.insert(open.pop().unwrap_or(start), end);
                    document.closing = start;
                }
                Event::Eof if document.closing > 0 => return Ok(document),
                Event::Eof => {
                    return Err(
                        source.error(0, "a model with no contents of its own cannot be replayed")
                    );
                }
                _ => {}
            }
        }
    }

    /// Puts `elements` in place of the one at `origin`. Gives false if that is in another file.
    pub fn replace(&mut self, origin: Origin, elements: &[String]) -> bool {
        let start = origin.offset as usize;
        let Some(&end) = self.ends.get(&start).filter(|_| origin.source == 0) else { return false };
        self.replacements.insert(start, (end, elements.join(INDENT)));
        true
    }

    /// Adds `element` to `container`. MoML lets a later element reopen an object by its name.
    pub fn add_to(&mut self, container: Id, mut element: String) {
        let tree = self.tree;
        for id in tree.ancestry(container).filter(|&id| tree[id].parent.is_some()) {
            let tag = match tree[id].role {
                Role::Entity => "entity",
                Role::Port => "port",
                Role::Relation => "relation",
                Role::Property => "property",
            };
            element = self::element(tag, &[("name", &tree[id].name)], &element);
        }
        self.additions += INDENT;
        self.additions += &element;
    }

    pub fn finish(mut self) -> String {
        let added = format!(
            "    <!-- What follows makes the model repeat one run. -->{}\n",
            self.additions
        );
        self.replacements.insert(self.closing, (self.closing, added));
        let (mut edited, mut done) = (String::new(), 0);
        for (start, (end, replacement)) in self.replacements {
            // What lies inside a replaced element is gone with it.
            let Some(kept) = self.text.get(done..start) else { continue };
            edited += kept;
            edited += &replacement;
            done = end;
        }
        edited += &self.text[done..];
        // Plain ASCII reads alike in whichever encoding the reader takes it to be.
        let mut ascii = String::with_capacity(edited.len());
        for character in edited.chars() {
            match character.is_ascii() {
                true => ascii.push(character),
                false => drop(write!(ascii, "&#{};", u32::from(character))),
            }
        }
        ascii
    }
}

pub(super) fn element(tag: &str, attributes: &[(&str, &str)], contents: &str) -> String {
    let attribute = |&(name, value): &(&str, &str)| {
        format!(r#" {name}="{}""#, quick_xml::escape::escape(value).replace('\n', "&#10;"))
    };
    let attributes: String = attributes.iter().map(attribute).collect();
    match contents {
        "" => format!("<{tag}{attributes}/>"),
        _ => format!("<{tag}{attributes}>{contents}</{tag}>"),
    }
}

/// Sets a property that its owner has already.
pub(super) fn setting(name: &str, value: &str) -> String {
    element("property", &[("name", name), ("value", value)], "")
}

/// Makes a new parameter.
pub(super) fn parameter(name: &str, value: &str) -> String {
    let class = "ptolemy.data.expr.Parameter";
    element("property", &[("name", name), ("class", class), ("value", value)], "")
}

/// An array in the expression language.
pub(super) fn array(items: impl IntoIterator<Item = impl ToString>) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    format!("{{{}}}", items.join(", "))
}
