//! VMT-LIB (Cimatti, Griggio and Tonetta, 2022): SMT-LIB whose annotations mark a transition system.

use deferent_core::{Diagnostic, Justice, Property, PropertyKind, Sort, System, Term};
use rustc_hash::FxHashSet;

use super::reader::{Annotation, Reader};
use super::relation::Relation;
use super::syntax::Script;

/// Hints to solvers, which change no meaning.
const HINTS: [&str; 4] = [":predicate", ":pattern", ":weight", ":qid"];

pub fn read(script: &Script<'_>) -> Result<System, Diagnostic> {
    let mut reader = Reader::new(script);
    let mut declared = Vec::new();
    for command in &script.commands {
        match script.call(command) {
            Some(("declare-fun", [name, parameters, _]))
                if !script.members(parameters).is_empty() =>
            {
                return Err(script.error(name, "Deferent does not read uninterpreted functions"));
            }
            Some(("declare-fun", [name, _, sort]) | ("declare-const", [name, sort])) => {
                declared.push(reader.declare_variable(name, sort)?);
            }
            Some(("assert", [fact])) if reader.term(fact, Sort::Bool)? == Term::TRUE => {}
            Some(("assert", _)) => {
                return Err(script.error(command, "a VMT file may only assert `true`"));
            }
            _ => reader.common_command(command)?,
        }
    }
    let annotations = std::mem::take(&mut reader.annotations);
    let mut relation = variables(&mut reader, &annotations, declared)?;
    let mut system = reader.theory.system;
    // A property must hold whatever these are, so a counterexample may choose them.
    for choice in reader.theory.choices {
        system.add_state(choice, None, choice);
    }
    let mut roles: Vec<&Annotation> = annotations.iter().filter(|a| a.keyword != ":next").collect();
    roles.retain(|annotation| !HINTS.contains(&annotation.keyword));
    roles.sort_by_key(|annotation| annotation.value.and_then(|value| script.index(value).ok()));
    for property in
        roles.extract_if(.., |role| matches!(role.keyword, ":ltl-property" | ":ltlf-property"))
    {
        let number = script.index(property.value.unwrap_or(property.at))?;
        system.notes.push(format!("p{number} is left out: Deferent does not check LTL properties"));
    }
    let primed = relation.states.iter().map(|state| state.1);
    let current: Vec<&Annotation> =
        roles.iter().copied().filter(|role| role.keyword != ":trans").collect();
    forbid(script, &system, &current, primed.collect(), "a next value")?;
    forbid(script, &system, &roles, reader.temporal.into_iter().collect(), "an LTL operator")?;
    roles
        .iter()
        .try_for_each(|annotation| assign(script, &mut system, &mut relation, annotation))?;
    relation.add_to(&mut system);
    Ok(system)
}

/// Sorts the declared variables into states, their primed copies and inputs.
fn variables<'s>(
    reader: &mut Reader<'s>,
    annotations: &[Annotation<'s>],
    mut declared: Vec<Term>,
) -> Result<Relation, Diagnostic> {
    let mut unpaired: FxHashSet<Term> = declared.iter().copied().collect();
    let mut states = Vec::new();
    for &Annotation { term, at, value, .. } in annotations.iter().filter(|a| a.keyword == ":next") {
        let primed = value.and_then(|name| name.symbol()).map(|name| {
            // MathSAT does not declare a next value that nothing else mentions.
            reader.lookup(name).unwrap_or_else(|| {
                let sort = reader.terms().sort(term);
                let var = reader.terms().var(name, sort);
                reader.bind(name, var);
                unpaired.insert(var);
                var
            })
        });
        let fits = |primed: &Term| reader.terms().sort(*primed) == reader.terms().sort(term);
        match primed.filter(fits) {
            Some(primed) if unpaired.remove(&term) && unpaired.remove(&primed) => {
                states.push((term, primed))
            }
            Some(primed) if states.contains(&(term, primed)) => {}
            _ => {
                let message =
                    "`:next` must pair two declared variables of one sort, each only once";
                return Err(reader.script.error(at, message));
            }
        }
    }
    states.sort_unstable();
    declared.retain(|var| unpaired.contains(var));
    Ok(Relation { states, inputs: declared, ..Relation::default() })
}

/// Refuses the first of `roles` whose term mentions one of `banned`.
fn forbid<'s>(
    script: &Script<'s>,
    system: &System,
    roles: &[&Annotation<'s>],
    mut banned: FxHashSet<Term>,
    what: &str,
) -> Result<(), Diagnostic> {
    let terms = &system.terms;
    for term in terms.subterms(roles.iter().map(|annotation| annotation.term)) {
        if terms.args(term).iter().any(|argument| banned.contains(argument)) {
            banned.insert(term);
        }
    }
    match roles.iter().find(|annotation| banned.contains(&annotation.term)) {
        Some(wrong) => {
            Err(script.error(wrong.at, format!("`{}` may not mention {what}", wrong.keyword)))
        }
        None => Ok(()),
    }
}

fn assign<'s>(
    script: &Script<'s>,
    system: &mut System,
    relation: &mut Relation,
    &Annotation { term, keyword, at, value }: &Annotation<'s>,
) -> Result<(), Diagnostic> {
    if system.terms.sort(term) != Sort::Bool {
        return Err(script.error(at, format!("`{keyword}` needs a Boolean term")));
    }
    let is_affirmed = value.is_none_or(|value| value.symbol() == Some("true"));
    let number = || script.index(value.unwrap_or(at));
    match keyword {
        ":init" if is_affirmed => relation.initial.push(term),
        ":trans" if is_affirmed => relation.transition.push(term),
        ":invar" if is_affirmed => system.add_constraint("invar", term),
        ":invar-property" => {
            let (name, bad) = (format!("p{}", number()?), system.terms.not(term));
            let mut property = Property::new(name, PropertyKind::Invariant, bad);
            property.place = Some(script.source().place(at.offset));
            system.properties.push(property);
        }
        // It claims that the term holds for ever from some step on.
        ":live-property" => {
            let recurring = vec![system.terms.not(term)];
            system.justice.push(Justice { name: format!("p{}", number()?), recurring });
        }
        _ => {
            return Err(
                script.error(at, format!("Deferent does not read this `{keyword}` annotation"))
            );
        }
    }
    Ok(())
}
