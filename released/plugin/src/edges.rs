//! A frontend: a walk on a directed graph, given as lines of `from -> to`.

use std::path::Path;

use deferent::model::{
    Datum, Diagnostic, Diagnostics, Frontend, LoadOptions, Signal, SignalKind, Sort, Source,
    System, Term,
};

pub struct Edges;

impl Frontend for Edges {
    fn name(&self) -> &str {
        "edges"
    }

    fn summary(&self) -> &str {
        "a walk on a graph, from its first node"
    }

    fn extensions(&self) -> &[&str] {
        &["edges"]
    }

    fn load(&self, path: &Path, options: &LoadOptions) -> Result<System, Diagnostics> {
        if let Some((name, _)) = options.overrides.first() {
            return Err(Diagnostic::new(format!("a graph has no parameter `{name}`")).into());
        }
        let source = Source::read(path)?;
        let edges = parse(&source)?;
        let &(start, _) = edges.first().ok_or_else(|| source.error(0, "the graph has no edge"))?;

        let mut system = System::new("graph");
        let nodes = system.terms.declare_enum([start]);
        let node = system.terms.var("node", Sort::Enum(nodes));
        let mut next = node;
        for (from, to) in edges {
            let is_chosen = system.add_input(&format!("{from} to {to}"), Sort::Bool);
            let terms = &mut system.terms;
            let [from, to] = [from, to].map(|name| terms.variant(nodes, name));
            let is_there = terms.eq(node, from);
            let is_taken = terms.and(is_there, is_chosen);
            next = terms.ite(is_taken, to, next);
        }
        let start = system.terms.variant(nodes, start);
        system.add_state(node, Some(start), next);
        system.add_signal(Signal::new("node", SignalKind::Output, Term::TRUE, Datum::plain(node)));
        system.finish()?;
        Ok(system)
    }
}

fn parse(source: &Source) -> Result<Vec<(&str, &str)>, Diagnostic> {
    let (mut edges, mut offset) = (Vec::new(), 0);
    for line in source.text().split_inclusive('\n') {
        match line.split_once("->") {
            Some((from, to)) => edges.push((from.trim(), to.trim())),
            None if line.trim().is_empty() => {}
            None => return Err(source.error(offset, "expected `from -> to`")),
        }
        offset += line.len();
    }
    Ok(edges)
}
