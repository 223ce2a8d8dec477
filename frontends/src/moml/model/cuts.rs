//! `--free` and `--component`: edits of the tree that put free sources in place of real ones.
//!
//! A *stand-in* is an added actor without an encoding, so each director lets it send anything. It
//! must have the type and width of the port that it stands for. Those come from a *survey*: the
//! whole model, built and typed first.

mod component;
mod signal;

use deferent_core::{Diagnostics, LoadOptions};
use rustc_hash::FxHashMap;

use super::build::{Builder, PARAMETER};
use super::{HELPER_PREFIX, Model};
use crate::moml::actors::Library;
use crate::moml::run;
use crate::moml::token::Type;
use crate::moml::tree::{Id, Role, Tree};

const STAND_IN: &str = "(stand-in)";

/// What was cut, for the encoding.
#[derive(Default)]
pub(in crate::moml) struct Cuts {
    pub sources: Vec<FreeSource>,
    /// The names of the ports that `--free` has cut.
    pub freed: Vec<String>,
    /// Variables that something outside the component sets.
    pub variables: Vec<Id>,
    pub notes: Vec<String>,
}

/// The output of a stand-in.
pub(in crate::moml) struct FreeSource {
    pub output: Id,
    /// The port that it stands for.
    pub original: Id,
    /// Whether the original still gets its own tokens, which nothing reads any more.
    pub is_bypassed: bool,
    of: Type,
}

/// What the whole model says of a port.
#[derive(Clone)]
struct Surveyed {
    is_input: bool,
    is_multiport: bool,
    width: usize,
    of: Type,
}

/// What is known before the tree is edited.
#[derive(Default)]
pub(super) struct Plan {
    /// By their paths. Empty if the whole model cannot be built.
    ports: FxHashMap<String, Surveyed>,
    /// The composites around the component whose directors have no encoding.
    undirected: Vec<Id>,
    /// Variables that something outside the component sets.
    variables: Vec<Id>,
}

impl Model {
    /// Builds the model with the cuts that `options` ask for.
    pub(in crate::moml) fn build(
        mut tree: Tree,
        top: Id,
        library: &Library,
        options: &LoadOptions,
    ) -> Result<Model, Diagnostics> {
        if options.free.is_empty() && options.component.is_none() {
            return Model::build_as_planned(tree, top, library, options, None);
        }
        let mut plan = Plan::default();
        let survey = |tree: &Tree| {
            let whole = Model::build_as_planned(tree.clone(), top, library, options, None)?;
            Ok::<_, Diagnostics>(whole.survey(options))
        };
        if let Some(path) = &options.component {
            plan.undirected = component::replace_unknown_directors(&mut tree, top, path);
            let whole = survey(&tree);
            plan.variables = component::hide_surroundings_early(&mut tree, top, path);
            plan.ports = whole.unwrap_or_default();
        } else {
            plan.ports = survey(&tree).or_else(|refusal| {
                signal::forget_sources(&mut tree, top, &options.free);
                survey(&tree).map_err(|_| refusal)
            })?;
        }
        Model::build_as_planned(tree, top, library, options, Some(&plan))
    }

    fn survey(&self, options: &LoadOptions) -> FxHashMap<String, Surveyed> {
        let types = run::port_types(self, options);
        let type_of = |port: &Id| types.get(port).cloned().unwrap_or_default();
        let of_nodes = self.ports.iter().map(|(id, port)| {
            let (is_input, is_multiport, width) = (port.is_input, port.is_multiport, port.width);
            let of = Some(type_of(id)).filter(Type::is_sized).unwrap_or(port.declared.clone());
            (*id, Surveyed { is_input, is_multiport, width, of })
        });
        let of_transparent = self.aliases.iter().map(|(id, channels)| {
            let [is_input, is_multiport] =
                ["input", "multiport"].map(|f| self.tree.has_flag(*id, f));
            let arriving = channels.iter().flatten().map(|source| type_of(&source.port));
            let of = arriving.fold(Type::Never, |so_far, of| so_far.widened(&of));
            (*id, Surveyed { is_input, is_multiport, width: channels.len(), of })
        });
        of_nodes.chain(of_transparent).map(|(id, port)| (self.tree.path(id), port)).collect()
    }

    /// Whether this actor was added by a cut.
    pub fn is_stand_in(&self, id: Id) -> bool {
        &*self.tree[id].class == STAND_IN
    }

    /// Takes the cuts over, once the graph is wired.
    pub(super) fn adopt(&mut self, cuts: Cuts) {
        for FreeSource { output, original, of, .. } in &cuts.sources {
            let port = self.ports.get_mut(output).expect("a stand-in has its output");
            if of.is_sized() {
                port.declared = of.clone();
            }
            // The free inputs are named after their port, and the user knows the original's name.
            let (name, parent) = (self.tree[*original].name.clone(), self.tree[*original].parent);
            (self.tree[*output].name, self.tree[*output].parent) = (name, parent);
        }
        self.written.extend(cuts.variables.iter().map(|&id| (id, super::Writer::Actor)));
        self.cuts = cuts;
    }
}

impl Builder<'_> {
    /// Edits the tree, whose actors must then be found anew.
    pub(super) fn cut(&mut self, plan: &Plan, options: &LoadOptions) -> Cuts {
        let mut cuts = Cuts::default();
        if let Some(path) = &options.component {
            self.isolate(path, plan, &mut cuts);
            self.find_actors();
        }
        for name in &options.free {
            if self.errors.is_empty() && !cuts.freed.contains(name) {
                self.free_port(name, plan, &mut cuts);
            }
        }
        cuts
    }

    /// Adds an actor without an encoding, and without ports so far.
    fn add_stand_in(&mut self, container: Id, original: Id) -> Id {
        let tree = &mut self.model.tree;
        let name = format!("{HELPER_PREFIX}free {}", tree.path(original).replace('.', " "));
        let taken = tree.child(container, Role::Entity, &name).map_or("", |_| " source");
        let id = tree.add(Some(container), Role::Entity, &(name + taken), STAND_IN);
        tree[id].origin = tree[original].origin;
        id
    }

    /// Gives a stand-in the port `input` or `output`.
    fn add_stand_in_port(&mut self, stand_in: Id, direction: &str, like: &Surveyed) -> Id {
        let tree = &mut self.model.tree;
        let port = tree.add(Some(stand_in), Role::Port, direction, "");
        for flag in [direction].into_iter().chain(like.is_multiport.then_some("multiport")) {
            tree.default_property(port, flag, "ptolemy.kernel.util.Attribute", "true");
        }
        port
    }

    /// Joins these ports by a new relation.
    fn wire(&mut self, container: Id, ports: &[Id], width: usize) {
        let relation = self.add_relation(container);
        self.set_parameter(relation, "width", &width.max(1).to_string());
        ports.iter().for_each(|&port| self.link(port, relation));
    }

    fn set_parameter(&mut self, owner: Id, name: &str, value: &str) {
        let tree = &mut self.model.tree;
        let id = tree.default_property(owner, name, PARAMETER, value);
        tree[id].value = Some(tree.intern(value));
    }
}
