//! Sources that send the run's tokens, in place of the top level's inputs and of random actors.

use deferent_core::Value;

use super::Draft;
use super::document::{array, element, setting};
use crate::moml::model::{Domain, NodeKind};
use crate::moml::tree::{Id, LinkEnd, Role};

/// The simulation of the copy takes time that grows with the square of a source's tokens.
const MAX_TOKENS: usize = 2000;
const ELSEWHERE: &str = "it is defined in another file, where a copy cannot replace it";
const CLOCK: &str = "DiscreteClock";
/// How far an added actor stands from the one that it feeds, in pixels.
const SPACING: f64 = 120.0;

/// An actor of Ptolemy's library, with these settings.
fn actor(name: &str, class: &str, position: Option<(f64, f64)>, settings: &[String]) -> String {
    let location = position.map(|(x, y)| {
        let (class, value) = ("ptolemy.kernel.util.Location", format!("[{x:?}, {y:?}]"));
        element("property", &[("name", "_location"), ("class", class), ("value", &value)], "")
    });
    let class = format!("ptolemy.actor.lib.{class}");
    let contents = settings.concat() + &location.unwrap_or_default();
    element("entity", &[("name", name), ("class", &class)], &contents)
}

/// It holds its last value, since an actor that has finished would end the run.
fn sequence(name: &str, position: Option<(f64, f64)>, values: &str) -> String {
    actor(
        name,
        "Sequence",
        position,
        &[setting("values", values), setting("holdLastOutput", "true")],
    )
}

fn link(port: &str, relation: &str) -> String {
    element("link", &[("port", port), ("relation", relation)], "")
}

impl Draft<'_> {
    /// Gives each wire from an input of the top level a source instead.
    pub fn drive_inputs(&mut self) {
        let (model, tree) = (self.model, &self.model.tree);
        for &port in &model.nodes[&model.top].inputs {
            if model.ports[&port].parameter.is_some() {
                self.refuse(port, "it is a port of the top level that sets a parameter");
                continue;
            }
            let name = &*tree[port].name;
            let is_its_own =
                |end: &LinkEnd| matches!(end, LinkEnd::Port { path, .. } if &**path == name);
            let links = tree[model.top].links.iter().filter(|link| is_its_own(&link.end));
            let (mut sources, mut is_replaced) = (Vec::new(), true);
            for (position, old) in links.enumerate() {
                let Some(relation) = &old.relation else { continue };
                let channel = format!("{name}[{position}]");
                let column = if self.run.signal(&channel).is_some() { &channel } else { name };
                let source = self.unused_name(&format!("{name} {}", position + 1));
                let place =
                    tree.position(port).map(|(x, y)| (x, y + SPACING / 2.0 * position as f64));
                sources.extend(self.input_source(port, column, &source, place));
                is_replaced &= self
                    .document
                    .replace(old.origin, &[link(&format!("{source}.output"), relation)]);
            }
            if !(self.document.replace(tree[port].origin, &sources) && is_replaced) {
                self.refuse(port, ELSEWHERE);
            }
        }
    }

    /// A name that nothing in the top level has, nor any name that starts with it.
    fn unused_name(&self, wanted: &str) -> String {
        let (tree, top) = (&self.model.tree, self.model.top);
        let others =
            || [Role::Entity, Role::Relation].into_iter().flat_map(|role| tree.children(top, role));
        let mut name = wanted.to_owned();
        while others().any(|other| tree[other].name.starts_with(&name)) {
            name.push('_');
        }
        name
    }

    fn input_source(
        &mut self,
        port: Id,
        column: &str,
        name: &str,
        position: Option<(f64, f64)>,
    ) -> Vec<String> {
        if self.domain == Domain::De {
            return vec![actor(name, CLOCK, position, &self.clock_settings(port, column))];
        }
        let mut elements = vec![sequence(name, position, &self.values(port, column))];
        let is_present = |tick: usize| !self.run.tokens(column, tick).is_empty();
        let presence: Vec<bool> = (0..self.run.ticks.len()).map(is_present).collect();
        if presence.contains(&false) {
            self.check_count(port, presence.len());
            let (gate, wire) = (format!("{name} is present"), format!("{name} presence"));
            elements.extend([
                sequence(&gate, position.map(|(x, y)| (x - SPACING, y)), &array(presence)),
                element(
                    "relation",
                    &[("name", &wire), ("class", "ptolemy.actor.TypedIORelation")],
                    "",
                ),
                link(&format!("{gate}.output"), &wire),
                link(&format!("{name}.enable"), &wire),
            ]);
        }
        elements
    }

    /// Replaces each actor that has a seed, and gives them.
    ///
    /// The element that makes one may stand in a class. So each such element becomes a bare source,
    /// and every instance gets its tokens at the end of the file.
    pub fn replace_random_actors(&mut self) -> Vec<Id> {
        let (model, tree) = (self.model, &self.model.tree);
        let is_random = |id: &Id| match model.nodes.get(id).map(|node| &node.kind) {
            Some(NodeKind::Atomic(class)) => {
                class.interface.knows("privateSeed") && !class.interface.knows("*")
            }
            _ => false,
        };
        let random: Vec<Id> = model.entities.iter().copied().filter(is_random).collect();
        // One with a mean time draws when it sends, and the others draw what they send.
        let is_timed = |id: Id| tree.property(id, "meanTime").is_some();
        for old in self.document.actors.clone() {
            let of_class = || random.iter().copied().filter(|&id| *tree[id].class == old.class);
            let Some(example) = of_class().next() else { continue };
            let made = of_class().find(|&id| tree[id].origin.offset == old.origin.offset);
            let class = if is_timed(example) { CLOCK } else { "Pulse" };
            let source = actor(&old.name, class, made.and_then(|id| tree.position(id)), &[]);
            self.document.replace(old.origin, &[source]);
        }
        for &id in &random {
            let is_extra =
                |port: &&Id| model.ports[port].width > 0 && &*tree[**port].name != "trigger";
            if let Some(&port) = model.nodes[&id].inputs.iter().find(is_extra) {
                self.refuse(
                    id,
                    &format!("no source has an input such as its `{}`", tree[port].name),
                );
            } else if tree[id].origin.source != 0 {
                self.refuse(id, ELSEWHERE);
            }
            let column = format!("{}.output", tree.path(id));
            let settings = match is_timed(id) {
                true => self.clock_settings(id, &column).concat(),
                false => self.pulse_settings(id, &column).concat(),
            };
            self.document.add_to(id, settings);
        }
        random
    }

    /// A Pulse is triggered as a random actor is, and these make it send a token in each firing.
    fn pulse_settings(&mut self, owner: Id, column: &str) -> [String; 2] {
        let indexes = array(0..self.run.events(column).len().max(1));
        [setting("indexes", &indexes), setting("values", &self.values(owner, column))]
    }

    /// These make a clock whose first cycle has the events of `column`, and is longer than the run.
    fn clock_settings(&mut self, owner: Id, column: &str) -> [String; 3] {
        let after_the_end = self.run.end().ceil() + 1.0;
        let events = self.run.events(column).into_iter();
        let mut offsets: Vec<String> =
            events.map(|(tick, _)| self.run.time(tick).to_owned()).collect();
        if offsets.is_empty() {
            offsets.push(format!("{after_the_end:?}"));
        }
        [
            setting("period", &format!("{:?}", after_the_end + 1.0)),
            setting("offsets", &array(offsets)),
            setting("values", &self.values(owner, column)),
        ]
    }

    /// The tokens of `column`. If it has none, one that is never sent gives the source its type.
    fn values(&mut self, owner: Id, column: &str) -> String {
        let (run, events) = (self.run, self.run.events(column));
        self.check_count(owner, events.len());
        if !events.is_empty() {
            return array(events.into_iter().map(|(_, token)| token));
        }
        let terms = &run.system.terms;
        let zero = run
            .signal(column)
            .map(|s| s.value.format(terms, &|term| Value::zero(terms.sort(term))));
        array([zero.filter(|zero| !zero.is_empty()).unwrap_or("0".to_owned())])
    }

    fn check_count(&mut self, owner: Id, count: usize) {
        if count > MAX_TOKENS {
            self.refuse(
                owner,
                &format!("its source would need {count} values, past the limit of {MAX_TOKENS}"),
            );
        }
    }
}
