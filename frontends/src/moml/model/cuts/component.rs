//! `--component`: all around one actor is hidden, and stand-ins feed its inputs.
//!
//! The composites that contain it stay as empty shells, so that its paths and the parameters in
//! its scope stay too. The top level takes over the director that fired it.

use deferent_core::Diagnostic;

use super::{Cuts, FreeSource, Plan};
use crate::moml::model::build::{Builder, MULTI_INSTANCE, PARAMETER};
use crate::moml::model::{Domain, HELPER_PREFIX, NodeKind, directors};
use crate::moml::tree::{CONTROLLER, Id, Link, LinkEnd, Role, Tree};

const SR_DIRECTOR: &str = "ptolemy.domains.sr.kernel.SRDirector";
const DE_DIRECTOR: &str = "ptolemy.domains.de.kernel.DEDirector";
const COMPOSITE: &str = "ptolemy.actor.TypedCompositeActor";

/// An expression can still name what is inside a class definition, but nothing there runs.
fn hide(tree: &mut Tree, id: Id) {
    tree[id].is_class_definition = true;
}

fn directors_of(tree: &Tree, id: Id) -> Vec<Id> {
    tree.children(id, Role::Property).filter(|&p| tree[p].class.ends_with("Director")).collect()
}

fn domain_of(tree: &Tree, id: Id) -> Option<Domain> {
    let director = *directors_of(tree, id).last()?;
    directors::director(&tree[director].class).map(|(domain, _)| domain)
}

/// The top level and the actors along `path`, as far as the file has them. The copies of a
/// MultiInstanceComposite are made later.
fn lineage(tree: &Tree, top: Id, path: &str) -> Vec<Id> {
    let mut found = vec![top];
    for name in path.split('.') {
        let Some(inner) = tree.child(found[found.len() - 1], Role::Entity, name) else { break };
        found.push(inner);
    }
    found
}

/// Gives each composite around the component whose director has no encoding one that has, so
/// that its contents are read. Returns those composites.
pub(super) fn replace_unknown_directors(tree: &mut Tree, top: Id, path: &str) -> Vec<Id> {
    let mut around = lineage(tree, top, path);
    let has_events = around.iter().any(|&id| domain_of(tree, id) == Some(Domain::De));
    around.truncate(path.split('.').count());
    around.retain(|&id| {
        let is_modal = tree.child(id, Role::Entity, CONTROLLER).is_some();
        let needs_director = id == top || !directors_of(tree, id).is_empty();
        needs_director && !is_modal && domain_of(tree, id).is_none()
    });
    for &id in &around {
        directors_of(tree, id).into_iter().for_each(|director| hide(tree, director));
        add_director(tree, id, if has_events { DE_DIRECTOR } else { SR_DIRECTOR });
    }
    around
}

fn add_director(tree: &mut Tree, id: Id, class: &str) -> Id {
    tree.add(Some(id), Role::Property, &format!("{HELPER_PREFIX}director{}", tree.size), class)
}

/// Hides the other actors before any of them can be refused, and gives the variables that they
/// set. What makes copies or chooses refinements is still needed for a while.
pub(super) fn hide_surroundings_early(tree: &mut Tree, top: Id, path: &str) -> Vec<Id> {
    let lineage = lineage(tree, top, path);
    let mut variables = Vec::new();
    for (depth, &outer) in lineage.iter().enumerate().take(path.split('.').count()) {
        let inner = lineage.get(depth + 1);
        let others = tree.children(outer, Role::Entity).filter(|id| Some(id) != inner);
        for other in others.collect::<Vec<_>>() {
            variables.extend(variables_set_within(tree, other));
            if &*tree[other].class != MULTI_INSTANCE && &*tree[other].name != CONTROLLER {
                hide(tree, other);
            }
        }
    }
    variables
}

/// The variables outside `entity` that a SetVariable or a set action inside it may name. They
/// are found by their text, since what is hidden may be beyond the rest of the frontend.
fn variables_set_within(tree: &Tree, entity: Id) -> Vec<Id> {
    let (mut pending, mut found) = (vec![entity], Vec::new());
    while let Some(id) = pending.pop() {
        pending.extend(tree.children(id, Role::Entity));
        let attributes = tree.children(id, Role::Relation).flat_map(|transition| {
            tree.children(transition, Role::Property).filter(|&attribute| {
                &*tree[attribute].name == "setActions"
                    || tree.short_class(attribute) == "CommitActionsAttribute"
            })
        });
        let actions = attributes.filter_map(|attribute| tree[attribute].value.as_deref());
        let assigned = actions.flat_map(|text| text.split(';'));
        let assigned = assigned.filter_map(|action| Some(action.split_once('=')?.0.trim()));
        let named = tree.text(id, "variableName").filter(|_| tree.short_class(id) == "SetVariable");
        found.extend(assigned.chain(named).filter_map(|name| variable_seen_from(tree, id, name)));
    }
    let is_shared = &*tree[entity].name == CONTROLLER;
    found.retain(|&variable| is_shared || !tree.ancestry(variable).any(|id| id == entity));
    found
}

fn variable_seen_from(tree: &Tree, user: Id, name: &str) -> Option<Id> {
    tree.ancestry(user).find_map(|scope| {
        let extenders = tree.children(scope, Role::Property);
        let extenders = extenders.filter(|&id| tree.short_class(id) == "ScopeExtendingAttribute");
        let holders = tree.child(scope, Role::Entity, CONTROLLER).into_iter().chain([scope]);
        holders.chain(extenders).find_map(|holder| tree.find(holder, Role::Property, name))
    })
}

/// Whether a link from outside ends at something inside the component.
fn is_reached_into(tree: &Tree, component: Id) -> bool {
    let mut prefix = format!("{}.", tree[component].name);
    tree.ancestry(component).skip(1).any(|shell| {
        let is_inside = |path: &str| path.starts_with(&prefix);
        let enters = |link: &Link| {
            link.relation.as_deref().is_some_and(is_inside)
                || match &link.end {
                    LinkEnd::Relation(path) => is_inside(path),
                    LinkEnd::Port { path, .. } => {
                        is_inside(path) && path[prefix.len()..].contains('.')
                    }
                }
        };
        let is_entered = tree[shell].links.iter().any(enters);
        prefix = format!("{}.{prefix}", tree[shell].name);
        is_entered
    })
}

impl Builder<'_> {
    pub(super) fn isolate(&mut self, path: &str, plan: &Plan, cuts: &mut Cuts) {
        let model = &self.model;
        let is_wanted = |id: &&Id| **id != model.top && model.tree.path(**id) == path;
        let Some(&component) = model.entities.iter().find(is_wanted) else {
            let error = Diagnostic::new(format!("the model has no component named `{path}`"));
            let owners = plan.ports.keys().filter_map(|port| Some(port.rsplit_once('.')?.0));
            let owners = std::collections::BTreeSet::from_iter(owners);
            return self.errors.push(error.suggesting(path, owners));
        };
        if is_reached_into(&model.tree, component) {
            return self.refuse(component, "a wire enters it through no port, so it cannot be cut");
        }
        let Some(director) = self.director_for(component, plan, cuts) else {
            let why = "it has no director of its own, and the one around it is not supported";
            return self.refuse(component, why);
        };
        let tree = &self.model.tree;
        let surveyed = |port: Id| {
            let surveyed = plan.ports.get(&tree.path(port)).cloned();
            (port, surveyed.unwrap_or_else(|| self.guess_at(port)))
        };
        let ports: Vec<_> = tree.children(component, Role::Port).map(surveyed).collect();
        let shells: Vec<Id> = tree.ancestry(component).collect();
        // The copies of a MultiInstanceComposite were not there when the plan was made.
        let inner = shells[1..].iter().flat_map(|&shell| tree.children(shell, Role::Entity));
        let others = inner.filter(|id| !shells.contains(id));
        cuts.variables.extend(others.flat_map(|other| variables_set_within(tree, other)));
        cuts.variables.extend(&plan.variables);
        for pair in shells.windows(2) {
            self.empty_shell(pair[1], pair[0], cuts);
        }
        cuts.variables.sort();
        cuts.variables.dedup();
        self.direct_top_level(director);
        let is_atomic = matches!(
            self.model.nodes.get(&component).map(|node| &node.kind),
            Some(NodeKind::Atomic(_))
        );
        for (port, like) in ports {
            // A trigger, or a port that sets a parameter, acts differently once it is connected.
            let sets_parameter = self.model.ports.get(&port).is_some_and(|p| p.parameter.is_some());
            if like.width == 0 && (is_atomic || sets_parameter || !like.is_input) {
                continue;
            }
            let mut ends = vec![port];
            if like.is_input {
                let stand_in = self.add_stand_in(shells[1], port);
                let (output, of) = (self.add_stand_in_port(stand_in, "output", &like), like.of);
                cuts.sources.push(FreeSource { output, original: port, is_bypassed: false, of });
                ends.push(output);
            }
            self.wire(shells[1], &ends, like.width);
        }
    }

    /// The director around the component, or else one like its own. A machine needs none.
    fn director_for(&mut self, component: Id, plan: &Plan, cuts: &mut Cuts) -> Option<Id> {
        let model = &self.model;
        let director_of = |id: Id| Some(model.nodes.get(&id)?.composite()?.director);
        let supported = |id: Id| director_of(id).filter(|_| !plan.undirected.contains(&id));
        let around =
            || model.tree.ancestry(component).skip(1).filter(|id| model.nodes.contains_key(id));
        let nearest = around().next().and_then(supported);
        // A machine that refines a state keeps the time of the director around the modal model.
        let outer = around().find(|&id| director_of(id).is_some()).and_then(supported);
        if let Some(director) = nearest.or(director_of(component)).or(outer) {
            return Some(director);
        }
        model.nodes.get(&component)?;
        let (name, top) = (model.tree.label(component), model.top);
        cuts.notes.push(format!("`{name}` is fired once in each tick, as under SR"));
        Some(add_director(&mut self.model.tree, top, SR_DIRECTOR))
    }

    /// Leaves nothing in `shell` but `kept` and the parameters.
    fn empty_shell(&mut self, shell: Id, kept: Id, cuts: &mut Cuts) {
        let model = &mut self.model;
        if let Some(controller) = model.tree.child(shell, Role::Entity, CONTROLLER) {
            // A refinement sees the variables of its controller.
            let own = model.tree.children(controller, Role::Property);
            for variable in own.filter(|&id| model.is_variable(id)).collect::<Vec<_>>() {
                let name = model.tree[variable].name.clone();
                if let Some(shadowed) = model.tree.property(shell, &name) {
                    model.tree.remove(shadowed);
                }
                let copy = model.tree.copy(variable, Some(shell), &name);
                cuts.variables.iter_mut().filter(|id| **id == variable).for_each(|id| *id = copy);
            }
        }
        let tree = &mut model.tree;
        let roles = [Role::Entity, Role::Port, Role::Relation].into_iter();
        let contents = roles.flat_map(|role| tree.children(shell, role)).filter(|&id| id != kept);
        for id in contents.chain(directors_of(tree, shell)).collect::<Vec<_>>() {
            hide(tree, id);
        }
        for id in tree.children(shell, Role::Property).collect::<Vec<_>>() {
            if tree[id].class.ends_with("PortParameter") {
                tree[id].class = tree.intern(PARAMETER);
                cuts.variables.push(id);
            }
        }
        tree[shell].links.clear();
        tree[shell].class = tree.intern(COMPOSITE);
    }

    fn direct_top_level(&mut self, director: Id) {
        let (top, tree) = (self.model.top, &mut self.model.tree);
        let name = match tree[director].parent == Some(top) {
            true => tree[director].name.to_string(),
            false => format!("{HELPER_PREFIX}director"),
        };
        let copy = tree.copy(director, Some(top), &name);
        tree[copy].is_class_definition = false;
        if domain_of(tree, top) == Some(Domain::Sdf) {
            self.set_parameter(copy, "allowDisconnectedGraphs", "true");
        }
    }
}
