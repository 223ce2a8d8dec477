//! The lines of a BTOR2 file.

use deferent_core::limits::{MAX_BIT_WIDTH, MAX_CONSTANT_BITS, MAX_TERMS};
use deferent_core::{
    Diagnostic, Integer, Justice, Natural, Op, Place, Property, PropertyKind, Scalar, SignalKind,
    Sort, Source, System, Term, Value,
};
use rustc_hash::FxHashMap;

use super::operators::{self, as_boolean, as_word, width_of};
use crate::hardware::{self, Names, Wire};

#[rustfmt::skip]
const KEYWORDS: [&str; 19] = [
    "sort", "input", "state", "init", "next", "bad", "constraint", "fair", "justice", "output",
    "zero", "one", "ones", "const", "constd", "consth", "slice", "uext", "sext",
];

pub(super) fn parse(source: &Source) -> Result<System, Diagnostic> {
    read_lines(source, FxHashMap::default())?.finish(source)
}

/// As [`parse`], with an input in place of the node behind each wire that `free` names. The name
/// of a node may come after its readers, so the file is read twice.
pub(super) fn parse_with_cuts(source: &Source, free: &[String]) -> Result<System, Diagnostic> {
    let whole = read_lines(source, FxHashMap::default())?;
    let (mut cuts, mut freed) = (FxHashMap::default(), Vec::new());
    for name in free {
        let Some(at) = whole.wires.iter().position(|wire| wire.name == *name) else { continue };
        let mut id = whole.wire_nodes[at];
        while let Some(&renamed) = whole.aliases.get(&id) {
            id = renamed;
        }
        let (terms, term) = (&whole.system.terms, whole.wires[at].term);
        let is_computed = whole.term_of(id).is_some_and(|node| !terms.is_var(node))
            && terms.value(term).is_none();
        if is_computed && terms.find_var(name).is_none() {
            cuts.insert(id, name.clone());
            freed.push(name.clone());
        }
    }
    let mut system = read_lines(source, cuts)?.finish(source)?;
    system.freed = freed;
    Ok(system)
}

fn read_lines(source: &Source, cuts: FxHashMap<u64, String>) -> Result<Reader, Diagnostic> {
    let system = hardware::system_for(source.path());
    let mut reader = Reader { system, cuts, ..Reader::default() };
    let mut start = 0;
    for (text, number) in source.text().split('\n').zip(1..) {
        let mut line = Line { source, number, rest: text, end: start + text.len(), latest: start };
        if !line.is_over() {
            reader.read(&mut line)?;
        }
        start = line.end + 1;
    }
    if reader.nodes.is_empty() {
        return Err(Diagnostic::at(Place::whole_file(source.path()), "this file holds no circuit"));
    }
    Ok(reader)
}

/// The words of one line, up to its comment.
struct Line<'a> {
    source: &'a Source,
    number: u32,
    rest: &'a str,
    /// Offsets of the line's end, and of the word that was read last.
    end: usize,
    latest: usize,
}

impl<'a> Line<'a> {
    fn is_over(&mut self) -> bool {
        self.rest = self.rest.trim_ascii_start();
        self.rest.is_empty() || self.rest.starts_with(';')
    }

    fn optional_word(&mut self) -> Option<&'a str> {
        let is_over = self.is_over();
        self.latest = self.end - self.rest.len();
        let length = self.rest.bytes().take_while(|byte| !byte.is_ascii_whitespace()).count();
        let word;
        (word, self.rest) = if is_over { return None } else { self.rest.split_at(length) };
        Some(word)
    }

    /// A word that is no symbol, so that a comment may follow it with no blank in between.
    fn word(&mut self, what: &str) -> Result<&'a str, Diagnostic> {
        let word = self.optional_word().ok_or_else(|| self.error(format!("expected {what}")))?;
        let Some((word, _)) = word.split_once(';') else { return Ok(word) };
        self.rest = "";
        Ok(word)
    }

    fn number<T: std::str::FromStr>(&mut self, what: &str) -> Result<T, Diagnostic> {
        self.word(what)?.parse().map_err(|_| self.error(format!("expected {what}")))
    }

    fn error(&self, message: impl Into<String>) -> Diagnostic {
        self.source.error(self.latest, message)
    }

    /// The place in a Verilog source that its comment or symbol gives, or else its own.
    fn place(&self) -> Place {
        let before = &self.source.text()[..self.end];
        let text = before.rsplit('\n').next().unwrap_or_default();
        let last = text.split_once(';').map(|parts| parts.1).or(text.split_whitespace().last());
        let own = || Place { line: self.number, ..Place::whole_file(self.source.path()) };
        last.and_then(hardware::verilog_place).unwrap_or_else(own)
    }
}

#[derive(Clone, Copy)]
enum Node {
    Sort(Sort),
    Term(Term),
    /// A position in [`Reader::states`].
    State(usize),
    /// A line that nothing may refer to.
    Statement,
}

struct OpenState {
    var: Term,
    init: Option<Term>,
    next: Option<Term>,
    init_line: u32,
}

#[derive(Default)]
struct Reader {
    system: System,
    nodes: FxHashMap<u64, Node>,
    states: Vec<OpenState>,
    wires: Vec<Wire>,
    /// The node of each wire.
    wire_nodes: Vec<u64>,
    /// The nodes that only give another a name, as Yosys does with an extension by no bits.
    aliases: FxHashMap<u64, u64>,
    /// The node that was read last as an operand.
    latest_operand: u64,
    /// The nodes that become inputs, with their names.
    cuts: FxHashMap<u64, String>,
    outputs: usize,
    /// The widths of all constant nodes together, which are computed and kept as they are read.
    constant_bits: u64,
    claim_names: Names,
}

impl Reader {
    fn read(&mut self, line: &mut Line) -> Result<(), Diagnostic> {
        let id = line.number::<std::num::NonZeroU64>("a node's id, a number above 0")?.get();
        if self.nodes.contains_key(&id) {
            return Err(line.error(format!("node {id} is defined twice")));
        }
        let keyword = line.word("an operator")?;
        let node = match keyword {
            "sort" => Node::Sort(self.sort_definition(line)?),
            "input" | "state" => self.variable(keyword, line)?,
            "init" | "next" => self.update(keyword, line).map(|()| Node::Statement)?,
            "bad" | "constraint" | "fair" | "justice" | "output" => {
                self.statement(keyword, line).map(|()| Node::Statement)?
            }
            _ => {
                let term = self.expression(keyword, line)?;
                Node::Term(self.computed(id, keyword, term))
            }
        };
        if let (Some(symbol), Node::Term(term)) = (line.optional_word(), node) {
            self.wires.push(Wire { name: symbol.to_owned(), term, is_output: false });
            self.wire_nodes.push(id);
        }
        if line.optional_word().is_some() {
            return Err(line.error("expected the end of the line; a comment starts with `;`"));
        }
        self.nodes.insert(id, node);
        self.charge(node).map_err(|limit| line.error(format!("this is past the limit of {limit}")))
    }

    /// The term of a node that computes `term`: an input, if the node is cut.
    fn computed(&mut self, id: u64, keyword: &str, term: Term) -> Term {
        let sort = self.system.terms.sort(term);
        if keyword == "uext" && self.term_of(self.latest_operand) == Some(term) {
            self.aliases.insert(id, self.latest_operand);
        }
        match self.cuts.get(&id) {
            Some(name) => self.system.add_input(&format!("{name}.@free"), sort),
            None => term,
        }
    }

    fn term_of(&self, id: u64) -> Option<Term> {
        match self.nodes.get(&id)? {
            Node::Term(term) => Some(*term),
            Node::State(position) => Some(self.states[*position].var),
            _ => None,
        }
    }

    /// Gives the limit that the circuit passes with this node.
    fn charge(&mut self, node: Node) -> Result<(), String> {
        let terms = &self.system.terms;
        if let Node::Term(term) = node
            && let Some(Value::BitVec(bits)) = terms.value(term)
        {
            self.constant_bits += u64::from(bits.width());
        }
        if self.constant_bits > MAX_CONSTANT_BITS {
            return Err(format!("{MAX_CONSTANT_BITS} bits in all constants"));
        }
        if terms.len() > MAX_TERMS { Err(format!("{MAX_TERMS} terms")) } else { Ok(()) }
    }

    fn sort_definition(&self, line: &mut Line) -> Result<Sort, Diagnostic> {
        match line.word("`bitvec` or `array`")? {
            "bitvec" => match line.number::<u64>("a width")? {
                1 => Ok(Sort::Bool),
                width if (2..=MAX_BIT_WIDTH.into()).contains(&width) => {
                    Ok(Sort::BitVec(width as u32))
                }
                _ => Err(line.error(format!("a width is from 1 to the limit of {MAX_BIT_WIDTH}"))),
            },
            "array" => {
                let mut part = || match width_of(self.sort(line)?) {
                    Some(width) => Ok(Scalar::BitVec(width)),
                    None => Err(line.error("arrays inside arrays are not supported")),
                };
                Ok(Sort::Array { index: part()?, element: part()? })
            }
            _ => Err(line.error("expected `bitvec` or `array`")),
        }
    }

    fn sort(&self, line: &mut Line) -> Result<Sort, Diagnostic> {
        let id = line.number("a sort's id")?;
        match self.nodes.get(&id) {
            Some(Node::Sort(sort)) => Ok(*sort),
            _ => Err(line.error(format!("no earlier line defines a sort {id}"))),
        }
    }

    /// A negative id stands for the node's complement.
    fn operand(&mut self, line: &mut Line) -> Result<Term, Diagnostic> {
        let id: i64 = line.number("an operand's id")?;
        let node = id.unsigned_abs();
        self.latest_operand = node;
        let term = self.term_of(node).ok_or_else(|| match self.nodes.contains_key(&node) {
            true => line.error(format!("node {node} has no value")),
            false => line.error(format!("no earlier line defines {node}")),
        })?;
        if id > 0 {
            return Ok(term);
        }
        self.system
            .terms
            .try_apply(Op::Not, &[term])
            .map_err(|_| line.error("an array has no complement"))
    }

    fn condition(&mut self, line: &mut Line) -> Result<Term, Diagnostic> {
        let term = self.operand(line)?;
        match self.system.terms.sort(term) {
            Sort::Bool => Ok(term),
            other => Err(line.error(format!("expected one bit, not {other}"))),
        }
    }

    fn variable(&mut self, keyword: &str, line: &mut Line) -> Result<Node, Diagnostic> {
        let sort = self.sort(line)?;
        if keyword == "input" {
            let name = symbol_or(line, 'i', self.system.inputs.len());
            let var = self.system.add_input(&name, sort);
            hardware::show_variable(&mut self.system, var, SignalKind::Input);
            return Ok(Node::Term(var));
        }
        let var = self.system.terms.var(&symbol_or(line, 's', self.states.len()), sort);
        hardware::show_variable(&mut self.system, var, SignalKind::Variable);
        self.states.push(OpenState { var, init: None, next: None, init_line: 0 });
        Ok(Node::State(self.states.len() - 1))
    }

    fn update(&mut self, keyword: &str, line: &mut Line) -> Result<(), Diagnostic> {
        let sort = self.sort(line)?;
        let Some(&Node::State(position)) = self.nodes.get(&line.number("a state's id")?) else {
            return Err(line.error(format!("`{keyword}` needs a state here")));
        };
        let mut value = self.operand(line)?;
        let (terms, state) = (&mut self.system.terms, &mut self.states[position]);
        if let ("init", Sort::Array { index, .. }) = (keyword, sort) {
            let element = as_word(terms, value);
            value = terms.try_apply(Op::ConstArray(index), &[element]).unwrap_or(value);
        }
        let (held, given) = (terms.sort(state.var), terms.sort(value));
        if held != sort || given != sort {
            return Err(
                line.error(format!("`{keyword}` of {sort} gives {given} to a state of {held}"))
            );
        }
        let slot = if keyword == "init" { &mut state.init } else { &mut state.next };
        if slot.replace(value).is_some() {
            return Err(line.error(format!("this state has two `{keyword}` lines")));
        }
        if keyword == "init" {
            state.init_line = line.number;
        }
        Ok(())
    }

    fn statement(&mut self, keyword: &str, line: &mut Line) -> Result<(), Diagnostic> {
        match keyword {
            "output" => {
                let term = self.operand(line)?;
                let name = symbol_or(line, 'o', self.outputs);
                self.wires.push(Wire { name, term, is_output: true });
                self.wire_nodes.push(self.latest_operand);
                self.outputs += 1;
            }
            "bad" => {
                let bad = self.condition(line)?;
                let name =
                    self.claim_names.unique(symbol_or(line, 'b', self.system.properties.len()));
                let mut property = Property::new(name, PropertyKind::Invariant, bad);
                property.place = Some(line.place());
                self.system.properties.push(property);
            }
            "constraint" => {
                let term = self.condition(line)?;
                let name = symbol_or(line, 'c', self.system.constraints.len());
                self.system.add_constraint(name, term);
            }
            "fair" => {
                let term = self.condition(line)?;
                self.system.fairness.push(term);
            }
            _ => {
                let count: usize = line.number("the number of conditions")?;
                let recurring =
                    (0..count).map(|_| self.condition(line)).collect::<Result<_, _>>()?;
                let name = self.claim_names.unique(symbol_or(line, 'j', self.system.justice.len()));
                self.system.justice.push(Justice { name, recurring });
            }
        }
        Ok(())
    }

    fn expression(&mut self, keyword: &str, line: &mut Line) -> Result<Term, Diagnostic> {
        let (arity, start) = (operators::arity(keyword), line.latest);
        if arity.is_none() && !KEYWORDS.contains(&keyword) {
            let known = [&KEYWORDS[..], &operators::UNARY, &operators::BINARY, &operators::TERNARY];
            let unknown = line.error(format!("`{keyword}` is not a BTOR2 operator"));
            return Err(unknown.suggesting(keyword, known.concat()));
        }
        if keyword == "udivo" && self.system.notes.is_empty() {
            let note = "BTOR2 names `udivo` without defining it: it is read as a division by zero";
            self.system.notes.push(note.to_owned());
        }
        let sort = self.sort(line)?;
        let term = match (keyword, arity) {
            (_, Some(arity)) => {
                let mut operands = [Term::FALSE; 3];
                for operand in &mut operands[..arity] {
                    *operand = self.operand(line)?;
                }
                operators::apply(&mut self.system.terms, keyword, &operands[..arity])
            }
            ("slice" | "uext" | "sext", _) => self.resized(keyword, line)?,
            _ => {
                let width = width_of(sort).ok_or_else(|| line.error("a constant is no array"))?;
                Some(self.system.terms.bits(width, constant(keyword, width, line)?))
            }
        };
        let terms = &mut self.system.terms;
        let problem = match term.map(|term| as_boolean(terms, term)) {
            Some(term) if terms.sort(term) == sort => return Ok(term),
            Some(term) => format!("this `{keyword}` gives {}, not {sort}", terms.sort(term)),
            None => format!("`{keyword}` does not apply to operands of these sorts"),
        };
        Err(line.source.error(start, problem))
    }

    fn resized(&mut self, keyword: &str, line: &mut Line) -> Result<Option<Term>, Diagnostic> {
        let operand = self.operand(line)?;
        let op = match (keyword, line.number("a number of bits")?) {
            ("slice", high) => Op::Extract { high, low: line.number("the lowest bit")? },
            ("uext", more) => Op::ZeroExtend(more),
            (_, more) => Op::SignExtend(more),
        };
        let word = as_word(&mut self.system.terms, operand);
        Ok(self.system.terms.try_apply(op, &[word]).ok())
    }

    fn finish(mut self, source: &Source) -> Result<System, Diagnostic> {
        let system = &mut self.system;
        for &OpenState { var, init, next, .. } in &self.states {
            let next = next.unwrap_or_else(|| {
                let name = super::feeder_name(system.terms.name(var));
                system.add_input(&name, system.terms.sort(var))
            });
            system.add_state(var, init, next);
        }
        hardware::show_wires(system, self.wires);
        let init_lines = self.states.iter().map(|state| state.init_line);
        hardware::finish(self.system, source.path(), init_lines)
    }
}

fn symbol_or(line: &mut Line, letter: char, position: usize) -> String {
    line.optional_word().map_or_else(|| format!("{letter}{position}"), str::to_owned)
}

fn constant(keyword: &str, width: u32, line: &mut Line) -> Result<Integer, Diagnostic> {
    let (radix, what) = match keyword {
        "zero" => return Ok(Integer::ZERO),
        "one" => return Ok(Integer::ONE),
        "ones" => return Ok(Integer::NEG_ONE),
        "const" => (2, "binary digits"),
        "constd" => (10, "a decimal number"),
        _ => (16, "hexadecimal digits"),
    };
    let text = line.word(what)?;
    let negated = text.strip_prefix('-').filter(|_| radix == 10);
    let digits = negated.unwrap_or(text);
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Err(line.error(format!("expected {what}")));
    }
    let width = width as usize;
    if radix == 2 && digits.len() != width {
        return Err(line.error(format!("expected {width} binary digits, not {}", digits.len())));
    }
    // Checking the length first spares us the conversion of an endless number.
    let is_short = digits.trim_start_matches('0').len() <= width;
    match (is_short.then(|| Natural::from_str_radix(digits, radix)), negated) {
        (Some(Ok(value)), None) if value < Natural::ONE << width => Ok(value.into()),
        (Some(Ok(value)), Some(_)) if value <= Natural::ONE << (width - 1) => {
            Ok(-Integer::from(value))
        }
        _ => Err(line.error(format!("this number does not fit in {width} bits"))),
    }
}
