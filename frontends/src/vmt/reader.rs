//! Sorts, terms and definitions: what VMT-LIB and Horn clauses have in common.

use deferent_core::limits::{MAX_BIT_WIDTH, MAX_TERMS};
use deferent_core::{Diagnostic, Op, Sort, Term, Terms, Value};
use rustc_hash::FxHashMap;

use super::floats;
use super::syntax::{Form, Node, Script};
use super::theory::{self, Theory};

/// Terms that definitions with parameters may expand to, for each byte of the file.
const EXPANSION_PER_BYTE: usize = 100;
const EXPANSION_ALLOWANCE: usize = 1_000_000;

/// A function with parameters, which is expanded at each use.
struct Macro {
    parameters: Vec<Term>,
    body: Term,
    /// The atoms and quantifiers that were read for the body, inner ones first.
    opaque: Vec<Term>,
}

/// An attribute of `(! term ...)`.
pub struct Annotation<'s> {
    pub term: Term,
    pub keyword: &'s str,
    pub at: &'s Node<'s>,
    pub value: Option<&'s Node<'s>>,
}

/// An uninterpreted predicate on these arguments.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Atom {
    pub predicate: usize,
    pub arguments: Vec<Term>,
}

/// A formula that our terms cannot hold. It reads as a Boolean variable of its own.
#[derive(Clone)]
pub enum Opaque {
    Atom(Atom),
    Quantified { is_universal: bool, variables: Vec<Term>, body: Term },
}

/// A name that a command has introduced, so that a `pop` can take it back.
enum Declared<'s> {
    Function(&'s str),
    Sort(&'s str),
}

enum Work<'s> {
    Read(&'s Node<'s>),
    /// Its arguments are the newest values.
    Apply {
        call: &'s Node<'s>,
        count: usize,
    },
    /// The values of these names are the newest.
    Bind(Vec<&'s str>),
    Unbind(Vec<&'s str>),
    /// Its body is the newest value.
    Quantify {
        binder: &'s Node<'s>,
        variables: Vec<Term>,
    },
}

pub struct Reader<'s> {
    pub script: &'s Script<'s>,
    pub theory: Theory,
    pub annotations: Vec<Annotation<'s>>,
    /// Names and argument sorts.
    pub predicates: Vec<(&'s str, Vec<Sort>)>,
    pub opaque: FxHashMap<Term, Opaque>,
    pub reads_quantifiers: bool,
    /// The variables that stand for formulas of linear temporal logic.
    pub temporal: Vec<Term>,
    /// The keys of `opaque`, oldest first.
    opaque_order: Vec<Term>,
    atoms: FxHashMap<Atom, Term>,
    declared: Vec<Declared<'s>>,
    predicate_names: FxHashMap<&'s str, usize>,
    /// The innermost binding is last.
    names: FxHashMap<&'s str, Vec<Term>>,
    macros: FxHashMap<&'s str, Macro>,
    sorts: FxHashMap<&'s str, Sort>,
}

impl<'s> Reader<'s> {
    pub fn new(script: &'s Script<'s>) -> Reader<'s> {
        let constants = [("true", vec![Term::TRUE]), ("false", vec![Term::FALSE])];
        let sorts = [
            ("Bool", Sort::Bool),
            ("Int", Sort::Int),
            ("Real", Sort::Real),
            ("Float64", Sort::Float64),
        ];
        Reader {
            script,
            theory: Theory::default(),
            annotations: Vec::new(),
            predicates: Vec::new(),
            opaque: FxHashMap::default(),
            reads_quantifiers: false,
            temporal: Vec::new(),
            opaque_order: Vec::new(),
            atoms: FxHashMap::default(),
            declared: Vec::new(),
            predicate_names: FxHashMap::default(),
            names: constants.into_iter().collect(),
            macros: FxHashMap::default(),
            sorts: sorts.into_iter().collect(),
        }
    }

    pub fn terms(&mut self) -> &mut Terms {
        &mut self.theory.system.terms
    }

    /// Carries out a command that means the same in every dialect.
    pub fn common_command(&mut self, command: &'s Node<'s>) -> Result<(), Diagnostic> {
        let script = self.script;
        match script.call(command) {
            Some(("define-fun", [name, parameters, sort, body])) => {
                self.define(name, script.pairs(parameters)?, sort, body)
            }
            Some(("define-const", [name, sort, body])) => self.define(name, Vec::new(), sort, body),
            Some(("define-sort", [name, parameters, sort]))
                if script.members(parameters).is_empty() =>
            {
                let sort = self.sort(sort)?;
                self.declared.push(Declared::Sort(script.name(name)?));
                match self.sorts.insert(script.name(name)?, sort) {
                    Some(_) => Err(script.error(name, "this sort is defined twice")),
                    None => Ok(()),
                }
            }
            Some(("set-info" | "set-option" | "set-logic" | "check-sat" | "exit" | "echo", _)) => {
                Ok(())
            }
            Some((name, _)) if name.starts_with("get-") => Ok(()),
            Some((name, _)) => {
                Err(script.error(command, format!("Deferent does not read this `{name}` command")))
            }
            None => {
                Err(script.error(command, "expected a command, such as `(declare-fun x () Int)`"))
            }
        }
    }

    /// A mark for [`Reader::forget_since`].
    pub fn declarations(&self) -> usize {
        self.declared.len()
    }

    pub fn forget_since(&mut self, mark: usize) {
        for declared in self.declared.split_off(mark.min(self.declared.len())) {
            match declared {
                Declared::Sort(name) => drop(self.sorts.remove(name)),
                Declared::Function(name) => {
                    self.names.remove(name);
                    self.macros.remove(name);
                    self.predicate_names.remove(name);
                }
            }
        }
    }

    fn new_name(&mut self, node: &Node<'s>) -> Result<&'s str, Diagnostic> {
        let name = self.script.name(node)?;
        let is_other = self.macros.contains_key(name) || self.predicate_names.contains_key(name);
        if is_other || self.lookup(name).is_some() {
            return Err(self.script.error(node, format!("`{name}` is declared twice")));
        }
        self.declared.push(Declared::Function(name));
        Ok(name)
    }

    pub fn lookup(&self, name: &str) -> Option<Term> {
        self.names.get(name)?.last().copied()
    }

    pub fn declare_variable(
        &mut self,
        name: &Node<'s>,
        sort: &Node<'s>,
    ) -> Result<Term, Diagnostic> {
        let (name, sort) = (self.new_name(name)?, self.sort(sort)?);
        let var = self.terms().var(name, sort);
        self.bind(name, var);
        Ok(var)
    }

    /// Declares a variable that each rule quantifies for itself.
    pub fn declare_placeholder(
        &mut self,
        name: &Node<'s>,
        sort: &Node<'s>,
    ) -> Result<(), Diagnostic> {
        let name = self.new_name(name)?;
        self.bind_placeholders(&[(name, sort)]).map(drop)
    }

    pub fn declare_predicate(
        &mut self,
        name: &Node<'s>,
        sorts: &[Node<'s>],
    ) -> Result<(), Diagnostic> {
        let sorts = sorts.iter().map(|sort| self.sort(sort)).collect::<Result<_, _>>()?;
        let name = self.new_name(name)?;
        self.predicate_names.insert(name, self.predicates.len());
        self.predicates.push((name, sorts));
        Ok(())
    }

    /// The predicate of this name, on new variables.
    pub fn any_atom(&mut self, name: &str) -> Option<Term> {
        let predicate = *self.predicate_names.get(name)?;
        let (terms, sorts) = (&mut self.theory.system.terms, &self.predicates[predicate].1);
        let fresh = |(position, &sort)| placeholder(terms, &format!("x{position}"), sort);
        let arguments = sorts.iter().enumerate().map(fresh).collect();
        Some(self.stand_in(Opaque::Atom(Atom { predicate, arguments })))
    }

    /// The variable for a formula. Equal atoms get the same one.
    fn stand_in(&mut self, formula: Opaque) -> Term {
        let atom = if let Opaque::Atom(atom) = &formula { Some(atom.clone()) } else { None };
        if let Some(&known) = atom.as_ref().and_then(|atom| self.atoms.get(atom)) {
            return known;
        }
        let var = placeholder(self.terms(), "atom", Sort::Bool);
        self.atoms.extend(atom.map(|atom| (atom, var)));
        self.opaque.insert(var, formula);
        self.opaque_order.push(var);
        var
    }

    /// The body of a definition, with `arguments` for its parameters and new bound variables.
    fn expand(&mut self, name: &str, arguments: Vec<Term>) -> Term {
        let Macro { parameters, body, opaque } = &self.macros[name];
        let mut replacements: FxHashMap<Term, Term> =
            parameters.iter().copied().zip(arguments).collect();
        let (body, opaque) = (*body, opaque.clone());
        let terms = &mut self.theory.system.terms;
        for formula in opaque.iter().map(|var| &self.opaque[var]) {
            let Opaque::Quantified { variables, .. } = formula else { continue };
            for &var in variables {
                let name = written_name(terms, var).unwrap_or_default();
                replacements.insert(var, placeholder(terms, &name, terms.sort(var)));
            }
        }
        for var in opaque {
            let mut copy = self.opaque[&var].clone();
            let terms = self.terms();
            match &mut copy {
                Opaque::Atom(atom) => {
                    atom.arguments = terms.substitute(&atom.arguments, &mut replacements)
                }
                Opaque::Quantified { variables, body, .. } => {
                    *variables = terms.substitute(variables, &mut replacements);
                    *body = terms.substitute(&[*body], &mut replacements)[0];
                }
            }
            replacements.insert(var, self.stand_in(copy));
        }
        self.terms().substitute(&[body], &mut replacements)[0]
    }

    pub fn bind(&mut self, name: &'s str, term: Term) {
        self.names.entry(name).or_default().push(term);
    }

    fn unbind(&mut self, name: &str) {
        self.names.get_mut(name).and_then(Vec::pop);
    }

    /// Binds each name to a new variable that stands in for something else.
    fn bind_placeholders(
        &mut self,
        list: &[(&'s str, &Node<'s>)],
    ) -> Result<Vec<Term>, Diagnostic> {
        let bind = |&(name, sort): &(&'s str, &Node<'s>)| {
            let sort = self.sort(sort)?;
            let var = placeholder(self.terms(), name, sort);
            self.bind(name, var);
            Ok(var)
        };
        list.iter().map(bind).collect()
    }

    fn define(
        &mut self,
        name: &Node<'s>,
        declared: Vec<(&'s str, &Node<'s>)>,
        sort: &Node<'s>,
        body: &'s Node<'s>,
    ) -> Result<(), Diagnostic> {
        let (name, sort) = (self.new_name(name)?, self.sort(sort)?);
        let (parameters, earlier) = (self.bind_placeholders(&declared)?, self.opaque_order.len());
        let term = self.term(body, sort)?;
        declared.iter().for_each(|parameter| self.unbind(parameter.0));
        let opaque = self.opaque_order[earlier..].to_vec();
        match parameters[..] {
            [] => self.bind(name, term),
            _ => drop(self.macros.insert(name, Macro { parameters, body: term, opaque })),
        }
        Ok(())
    }

    pub fn sort(&self, node: &Node<'s>) -> Result<Sort, Diagnostic> {
        let Some(("Array", [index, element])) = self.script.call(node) else {
            return self.named_sort(node);
        };
        let scalar = |part: &Node<'s>| {
            let is_array = matches!(self.script.call(part), Some(("Array", _)));
            let sort = if is_array { None } else { self.named_sort(part)?.scalar() };
            sort.ok_or_else(|| self.script.error(part, "Deferent does not read nested arrays"))
        };
        match (scalar(index)?, scalar(element)?) {
            (at, _) if Sort::from(at) == Sort::Float64 => {
                Err(self.script.error(index, "Deferent does not read arrays indexed by doubles"))
            }
            (index, element) => Ok(Sort::Array { index, element }),
        }
    }

    fn named_sort(&self, node: &Node<'s>) -> Result<Sort, Diagnostic> {
        let script = self.script;
        let found = match script.call(node) {
            Some(("_", [name, bits])) if name.symbol() == Some("BitVec") => {
                let width = theory::width(script.index(bits)?);
                Some(Sort::BitVec(width.map_err(|message| script.error(bits, message))?))
            }
            Some(("_", [name, exponent, precision])) if name.symbol() == Some("FloatingPoint") => {
                ((script.index(exponent)?, script.index(precision)?) == (11, 53))
                    .then_some(Sort::Float64)
            }
            _ => node.symbol().and_then(|name| self.sorts.get(name).copied()),
        };
        found.ok_or_else(|| {
            (script.error(node, "Deferent does not read this sort"))
                .with_note("it reads Bool, Int, Real, BitVec, Float64 and arrays of those")
        })
    }

    /// Reads a term that must have this sort.
    pub fn term(&mut self, root: &'s Node<'s>, sort: Sort) -> Result<Term, Diagnostic> {
        let (mut pending, mut values) = (vec![Work::Read(root)], Vec::new());
        let allowed = self.script.source().text().len().saturating_mul(EXPANSION_PER_BYTE);
        let limit = allowed.saturating_add(EXPANSION_ALLOWANCE).min(MAX_TERMS);
        while let Some(work) = pending.pop() {
            match work {
                Work::Read(node) => self.open(node, &mut pending)?,
                Work::Apply { call, count } => {
                    let arguments = values.split_off(values.len() - count);
                    let term = self.apply(call, &arguments)?;
                    if self.terms().len() > limit || is_huge(self.terms().value(term)) {
                        let message = "this expands beyond the limits on terms and numbers";
                        return Err(self.script.error(call, message));
                    }
                    values.push(term);
                }
                Work::Bind(names) => {
                    let bound = values.split_off(values.len() - names.len());
                    names.into_iter().zip(bound).for_each(|(name, term)| self.bind(name, term));
                }
                Work::Unbind(names) => names.into_iter().for_each(|name| self.unbind(name)),
                Work::Quantify { binder, variables } => {
                    let body = values.pop().expect("the body was read just now");
                    let body = theory::coerce(self.terms(), body, Sort::Bool);
                    let body = body.map_err(|why| self.script.error(binder, why))?;
                    let is_universal = binder.symbol() == Some("forall");
                    values.push(self.stand_in(Opaque::Quantified {
                        is_universal,
                        variables,
                        body,
                    }));
                }
            }
        }
        theory::coerce(self.terms(), values[0], sort).map_err(|why| self.script.error(root, why))
    }

    /// Schedules the reading of a node's parts.
    fn open(&mut self, node: &'s Node<'s>, pending: &mut Vec<Work<'s>>) -> Result<(), Diagnostic> {
        let script = self.script;
        let arguments = match (script.call(node), script.members(node)) {
            (Some(("let", [bindings, body])), _) => {
                let bindings = script.pairs(bindings)?;
                let names: Vec<&str> = bindings.iter().map(|binding| binding.0).collect();
                pending.extend([Work::Unbind(names.clone()), Work::Read(body), Work::Bind(names)]);
                pending.extend(bindings.iter().rev().map(|binding| Work::Read(binding.1)));
                return Ok(());
            }
            (Some(("forall" | "exists", [list, body])), [binder, ..]) if self.reads_quantifiers => {
                let bound = script.pairs(list)?;
                let variables = self.bind_placeholders(&bound)?;
                pending.push(Work::Quantify { binder, variables });
                pending.push(Work::Unbind(bound.iter().map(|binding| binding.0).collect()));
                pending.push(Work::Read(body));
                return Ok(());
            }
            (Some((binder @ ("forall" | "exists" | "lambda" | "match"), _)), _) => {
                return Err(script.error(node, format!("Deferent does not read `{binder}` here")));
            }
            (Some(("_", _)), _) | (_, []) => &[],
            (Some(("!" | "as", rest)), _) => &rest[..rest.len().min(1)],
            (_, [head, rest @ ..]) => self.without_rounding(head, rest)?,
        };
        pending.push(Work::Apply { call: node, count: arguments.len() });
        pending.extend(arguments.iter().rev().map(Work::Read));
        Ok(())
    }

    /// The arguments after the rounding mode, which must be one that our operators have.
    fn without_rounding(
        &self,
        head: &Node<'s>,
        arguments: &'s [Node<'s>],
    ) -> Result<&'s [Node<'s>], Diagnostic> {
        let modes = match head.symbol().or_else(|| self.script.members(head).get(1)?.symbol()) {
            Some("to_fp") if arguments.len() == 1 => return Ok(arguments),
            Some("fp.add" | "fp.sub" | "fp.mul" | "fp.div" | "to_fp" | "to_fp_unsigned") => {
                &["RNE"][..]
            }
            Some("fp.roundToIntegral") => &["RTN", "RTP", "RTZ"],
            _ => return Ok(arguments),
        };
        match arguments.split_first() {
            Some((mode, rest)) if modes.contains(&rounding_mode(mode)) => Ok(rest),
            _ => Err(self
                .script
                .error(head, format!("Deferent reads this only with {}", modes.join(", ")))),
        }
    }

    fn apply(&mut self, node: &'s Node<'s>, arguments: &[Term]) -> Result<Term, Diagnostic> {
        let script = self.script;
        let is_leaf =
            script.members(node).is_empty() || matches!(script.call(node), Some(("_", _)));
        let head = if is_leaf { node } else { &script.members(node)[0] };
        let built = match (&head.form, script.call(head), arguments) {
            (Form::Number(text), _, []) => theory::numeral(self.terms(), text),
            (Form::Symbol("!"), _, &[term]) => {
                self.annotate(term, &script.members(node)[2..])?;
                Ok(term)
            }
            (Form::Symbol("as"), _, &[term]) if script.members(node).len() == 3 => {
                let sort = self.sort(&script.members(node)[2])?;
                theory::coerce(self.terms(), term, sort)
            }
            (Form::Symbol("fp.roundToIntegral"), _, &[number])
                if self.terms().sort(number) == Sort::Float64 =>
            {
                Ok(match rounding_mode(&script.members(node)[1]) {
                    "RTN" => self.terms().apply(Op::FloatFloor, &[number]),
                    mode => floats::rounded(self.terms(), number, mode == "RTP"),
                })
            }
            (Form::Symbol(name), ..) => return self.named(head, name, arguments),
            (_, Some(("_", [name, indices @ ..])), _) => {
                let indices: Vec<u32> =
                    indices.iter().map(|i| script.index(i)).collect::<Result<_, _>>()?;
                match (script.name(name)?, &indices[..], arguments) {
                    // Without a rounding mode, the word holds the bits of the double.
                    ("to_fp", [11, 53], &[word]) if script.members(node).len() == 2 => {
                        let refusal =
                            "Deferent reads the bits of a double only from a 64-bit constant";
                        floats::from_bits(self.terms(), word).ok_or(refusal.to_owned())
                    }
                    (name, indices, _) => self.indexed(name, indices, arguments),
                }
            }
            (_, Some(("as", [name, sort])), &[element]) if name.symbol() == Some("const") => {
                let Sort::Array { index, element: wanted } = self.sort(sort)? else {
                    return Err(script.error(sort, "expected an array sort"));
                };
                let element = theory::coerce(self.terms(), element, wanted.into());
                element.map(|element| self.terms().apply(Op::ConstArray(index), &[element]))
            }
            _ => Err("expected a term".to_owned()),
        };
        built.map_err(|message| script.error(head, message))
    }

    fn indexed(&mut self, name: &str, indices: &[u32], arguments: &[Term]) -> Result<Term, String> {
        match (name.strip_prefix("bv"), indices, arguments) {
            (Some(digits), &[width], []) if digits.bytes().all(|digit| digit.is_ascii_digit()) => {
                let (value, width) =
                    (theory::numeral(self.terms(), digits)?, theory::width(width)?);
                Ok(self.terms().apply(Op::IntToBits(width), &[value]))
            }
            _ => self.theory.apply(name, indices, arguments),
        }
    }

    fn named(
        &mut self,
        head: &Node<'s>,
        name: &str,
        arguments: &[Term],
    ) -> Result<Term, Diagnostic> {
        let script = self.script;
        let located = |message: String| script.error(head, message);
        if let Some(term) = self.lookup(name).filter(|_| arguments.is_empty()) {
            return Ok(term);
        }
        let terms = &mut self.theory.system.terms;
        if let Some(Macro { parameters, .. }) = self.macros.get(name) {
            let sorts: Vec<Sort> =
                parameters.iter().map(|&parameter| terms.sort(parameter)).collect();
            let arguments = fit(terms, name, arguments, &sorts).map_err(located)?;
            return Ok(self.expand(name, arguments));
        }
        if let Some(&predicate) = self.predicate_names.get(name) {
            let arguments =
                fit(terms, name, arguments, &self.predicates[predicate].1).map_err(located)?;
            return Ok(self.stand_in(Opaque::Atom(Atom { predicate, arguments })));
        }
        if let (true, Some(&first)) = (name.starts_with("ltl."), arguments.first())
            && !self.reads_quantifiers
        {
            return Ok(*self.temporal.push_mut(placeholder(terms, "ltl", terms.sort(first))));
        }
        let built = match name.strip_prefix('-').filter(|rest| rest.starts_with(char::is_numeric)) {
            // Not standard, but Z3 takes it.
            Some(digits) if arguments.is_empty() => {
                theory::numeral(terms, digits).map(|number| terms.neg(number))
            }
            _ => self.theory.apply(name, &[], arguments),
        };
        built.map_err(|message| {
            let bound = self.names.iter().filter(|entry| !entry.1.is_empty());
            located(message).suggesting(name, bound.map(|entry| entry.0))
        })
    }

    fn annotate(&mut self, term: Term, mut attributes: &'s [Node<'s>]) -> Result<(), Diagnostic> {
        while let [at, rest @ ..] = attributes {
            let Form::Keyword(keyword) = at.form else {
                return Err(self.script.error(at, "expected an attribute, such as `:next`"));
            };
            let value = rest.first().filter(|value| !matches!(value.form, Form::Keyword(_)));
            attributes = &rest[usize::from(value.is_some())..];
            match (keyword, value) {
                (":named", Some(name)) => {
                    let name = self.new_name(name)?;
                    self.bind(name, term);
                }
                _ => self.annotations.push(Annotation { term, keyword, at, value }),
            }
        }
        Ok(())
    }
}

/// A variable that stands in for something else. No symbol of a file has a bar in it.
fn placeholder(terms: &mut Terms, name: &str, sort: Sort) -> Term {
    terms.var(&format!("|{name}"), sort)
}

/// The name that the file gave to a bound variable. `None` for any other term.
pub fn written_name(terms: &Terms, var: Term) -> Option<String> {
    let name = terms.name(var).strip_prefix('|')?;
    Some(name.rsplit_once('#').map_or(name, |(stem, _)| stem).to_owned())
}

/// The short name of a rounding mode.
fn rounding_mode<'s>(node: &Node<'s>) -> &'s str {
    match node.symbol().unwrap_or_default() {
        "roundNearestTiesToEven" => "RNE",
        "roundTowardNegative" => "RTN",
        "roundTowardPositive" => "RTP",
        "roundTowardZero" => "RTZ",
        short => short,
    }
}

fn fit(
    terms: &mut Terms,
    name: &str,
    arguments: &[Term],
    sorts: &[Sort],
) -> Result<Vec<Term>, String> {
    if arguments.len() != sorts.len() {
        return Err(format!("`{name}` takes {} arguments, not {}", sorts.len(), arguments.len()));
    }
    arguments.iter().zip(sorts).map(|(&term, &sort)| theory::coerce(terms, term, sort)).collect()
}

/// Repeated squaring makes such constants from a few lines.
fn is_huge(value: Option<&Value>) -> bool {
    let words = match value {
        Some(Value::Int(number)) => number.as_sign_words().1.len(),
        Some(Value::Real(number)) => {
            number.numerator().as_sign_words().1.len() + number.denominator().as_words().len()
        }
        _ => 0,
    };
    words > MAX_BIT_WIDTH as usize / 64
}
