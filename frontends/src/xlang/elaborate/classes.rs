//! A class merged with those that it extends.

use std::rc::Rc;

use deferent_core::limits::MAX_NESTING;
use petgraph::algo::toposort;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::{Elaborator, each};
use crate::xlang::problems::Outcome;
use crate::xlang::syntax::{Base, Class, ClassKind, Declaration, Expression, State, Statement};

#[derive(Clone, Copy)]
pub(super) struct Member<'a> {
    pub declaration: &'a Declaration,
    /// Its declared value, or the one that an `extends` gave it.
    pub value: Option<&'a Expression>,
}

impl<'a> Member<'a> {
    pub fn name(&self) -> &'a str {
        &self.declaration.name.text
    }
}

#[derive(Default)]
pub(super) struct Flat<'a> {
    pub members: Vec<Member<'a>>,
    /// Positions in `members`, each after those that its declaration reads.
    pub order: Vec<usize>,
    pub equations: Vec<&'a Statement>,
    pub initial_equations: Vec<&'a Statement>,
    pub actions: Vec<&'a Statement>,
    pub states: Vec<&'a State>,
}

impl<'a> Elaborator<'a, '_> {
    /// `depth` counts the classes that led here by `extends`.
    pub(super) fn flat(&mut self, class: &'a Class, depth: usize) -> Outcome<Rc<Flat<'a>>> {
        if let Some(known) = self.flattened.get(&class.name.span) {
            return known.clone();
        }
        let flat = self.merge(class, depth).map(Rc::new);
        self.flattened.insert(class.name.span, flat.clone());
        flat
    }

    fn merge(&mut self, class: &'a Class, depth: usize) -> Outcome<Flat<'a>> {
        for import in &class.imports {
            if self.library.find(&import.path).is_none() {
                self.library.problems.warn(
                    import.path.span,
                    format!("the imported class `{}` was not found", import.path.text),
                );
            }
        }
        let mut flat = Flat::default();
        for base in &class.bases {
            self.inherit(class, base, depth, &mut flat)?;
        }
        flat.members.extend(
            class
                .declarations
                .iter()
                .map(|declaration| Member { declaration, value: declaration.value.as_ref() }),
        );
        flat.equations.extend(&class.equations);
        flat.initial_equations.extend(&class.initial_equations);
        flat.actions.extend(&class.actions);
        flat.states.extend(&class.states);
        self.check_sections(class)?;
        flat.order = self.declaration_order(&flat.members)?;
        Ok(flat)
    }

    fn inherit(
        &mut self,
        class: &Class,
        base: &'a Base,
        depth: usize,
        flat: &mut Flat<'a>,
    ) -> Outcome<()> {
        let (parent, span) = (self.library.class(&base.class)?, base.class.span);
        if parent.kind != class.kind {
            return self.error(
                span,
                format!(
                    "a `{}` class cannot extend a `{}` class",
                    class.kind.word(),
                    parent.kind.word()
                ),
            );
        }
        if depth >= MAX_NESTING {
            let message = format!(
                "`{}` extends itself, or is part of a chain of more than {MAX_NESTING} classes",
                class.name.text
            );
            return self.error(span, message);
        }
        let inherited = self.flat(parent, depth + 1)?;
        self.spend(
            inherited.members.len()
                + inherited.equations.len()
                + inherited.initial_equations.len()
                + inherited.actions.len()
                + inherited.states.len(),
            span,
        )?;
        let mut members = inherited.members.clone();
        for modifier in &base.modifiers {
            let Some(name) = &modifier.name else {
                return self.error(modifier.value.span, "write this as `name = value`");
            };
            let Some(member) = members.iter_mut().find(|member| member.name() == name.text) else {
                return Err(self.library.problems.unknown(
                    name.span,
                    "inherited member",
                    &name.text,
                    members.iter().map(Member::name),
                ));
            };
            member.value = Some(&modifier.value);
        }
        flat.members.extend(members);
        flat.equations.extend(&inherited.equations);
        flat.initial_equations.extend(&inherited.initial_equations);
        flat.actions.extend(&inherited.actions);
        flat.states.extend(&inherited.states);
        Ok(())
    }

    fn check_sections(&mut self, class: &Class) -> Outcome<()> {
        use ClassKind::*;
        let first = |statements: &[Statement]| statements.first().map(|statement| statement.span);
        let sections: [(_, _, &[ClassKind]); 4] = [
            ("equations or connections", first(&class.equations), &[Continuous, Couple]),
            ("initial equations", first(&class.initial_equations), &[Continuous, Couple, Discrete]),
            ("an `action` section", first(&class.actions), &[Function]),
            ("states", class.states.first().map(|state| state.name.span), &[Discrete]),
        ];
        each(sections, |(what, span, allowed)| match span {
            Some(span) if !allowed.contains(&class.kind) => {
                self.error(span, format!("a `{}` class cannot have {what}", class.kind.word()))
            }
            _ => Ok(()),
        })
    }

    fn declaration_order(&mut self, members: &[Member<'a>]) -> Outcome<Vec<usize>> {
        let mut graph = DiGraph::<(), ()>::new();
        let mut nodes: FxHashMap<&str, NodeIndex> = FxHashMap::default();
        each(members, |member| match nodes.insert(member.name(), graph.add_node(())) {
            Some(_) => self.error(
                member.declaration.name.span,
                format!("`{}` is declared twice", member.name()),
            ),
            None => Ok(()),
        })?;
        for member in members {
            let declaration = member.declaration;
            let modifiers = declaration.modifiers.iter().map(|modifier| &modifier.value);
            let mut names = Vec::new();
            modifiers
                .chain(&declaration.dimensions)
                .chain(member.value)
                .for_each(|read| read.collect_names(&mut names));
            for read in names.iter().filter_map(|name| nodes.get(name)) {
                graph.add_edge(nodes[member.name()], *read, ());
            }
        }
        // Reversed, the order keeps that of the text where nothing speaks against it.
        match toposort(&graph, None) {
            Ok(order) => Ok(order.into_iter().rev().map(NodeIndex::index).collect()),
            Err(cycle) => {
                let name = &members[cycle.node_id().index()].declaration.name;
                self.error(name.span, format!("the value of `{}` depends on itself", name.text))
            }
        }
    }
}
