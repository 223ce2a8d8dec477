//! Writes systems and proofs as SMT-LIB, for other tools to check.

use deferent_core::{Certificate, Diagnostic, System, Term};

use super::print::{Printer, junction, sort};

const NEXT: &str = "!next";

/// A system as formulas over the variables of one step and the next values.
struct Formulas<'a> {
    system: &'a System,
    printer: Printer<'a>,
    /// The states, and the inputs that the initial condition reads.
    remembered: Vec<Term>,
    inputs: Vec<Term>,
}

impl<'a> Formulas<'a> {
    fn new(system: &'a System) -> Result<Formulas<'a>, Diagnostic> {
        if let Some(justice) = system.justice.first() {
            let message =
                format!("`{}` is not an invariant, so it cannot be written", justice.name);
            return Err(Diagnostic::new(message));
        }
        let inits = system.states.iter().filter_map(|state| state.init);
        let at_start = system.terms.vars_of(inits.chain(system.initial.iter().copied()));
        let (early, inputs): (Vec<Term>, Vec<Term>) = system
            .inputs
            .iter()
            .map(|i| i.var)
            .partition(|var| at_start.binary_search(var).is_ok());
        let remembered: Vec<Term> =
            system.states.iter().map(|state| state.var).chain(early).collect();
        let printer = Printer::new(&system.terms, remembered.iter().chain(&inputs).copied());
        Ok(Formulas { system, printer, remembered, inputs })
    }

    fn all(&self) -> Vec<Term> {
        [&self.remembered[..], &self.inputs].concat()
    }

    /// Each variable through `pattern`, which gets its symbol and its sort.
    fn each(
        &self,
        vars: &[Term],
        suffix: &str,
        pattern: impl Fn(String, String) -> String,
    ) -> String {
        let entry = |&var: &Term| {
            pattern(self.printer.symbol(var, suffix), sort(self.system.terms.sort(var)))
        };
        vars.iter().map(entry).collect()
    }

    fn symbols(&self, vars: &[Term], suffix: &str) -> String {
        self.each(vars, suffix, |symbol, _| format!(" {symbol}"))
    }

    fn parameters(&self, vars: &[Term], suffix: &str) -> String {
        self.each(vars, suffix, |symbol, sort| format!(" ({symbol} {sort})"))
    }

    fn declarations(&self, vars: &[Term], suffix: &str) -> String {
        self.each(vars, suffix, |symbol, sort| format!("(declare-fun {symbol} () {sort})\n"))
    }

    /// That each state equals its value, that `conditions` hold, and that `free` are in range.
    fn assignment(
        &self,
        values: Vec<(Term, Term)>,
        suffix: &str,
        conditions: &[Term],
        free: &[Term],
    ) -> Result<String, Diagnostic> {
        let roots: Vec<Term> =
            values.iter().map(|pair| pair.1).chain(conditions.to_vec()).collect();
        self.printer.formula(&roots, |mut texts| {
            for (text, (var, _)) in texts.iter_mut().zip(values) {
                *text = format!("(= {} {text})", self.printer.symbol(var, suffix));
            }
            texts.extend(free.iter().filter_map(|&var| self.printer.range(var, "")));
            junction("and", "true", texts)
        })
    }

    fn initial(&self) -> Result<String, Diagnostic> {
        let states = &self.system.states;
        let inits = states.iter().filter_map(|state| Some((state.var, state.init?))).collect();
        let free: Vec<Term> = states.iter().filter(|s| s.init.is_none()).map(|s| s.var).collect();
        self.assignment(inits, "", &self.system.initial, &free)
    }

    /// That the step meets the constraints and `conditions`, and gives states these next values.
    fn step(&self, nexts: Vec<(Term, Term)>, conditions: &[Term]) -> Result<String, Diagnostic> {
        let constraints = self.system.constraints.iter().map(|constraint| constraint.term);
        let inputs: Vec<Term> = self.system.inputs.iter().map(|input| input.var).collect();
        self.assignment(
            nexts,
            NEXT,
            &constraints.chain(conditions.to_vec()).collect::<Vec<_>>(),
            &inputs,
        )
    }

    fn transition(&self) -> Result<String, Diagnostic> {
        self.step(self.system.states.iter().map(|s| (s.var, s.next)).collect(), &self.system.guards)
    }
}

/// A name inside a comment, where a line break would end the comment.
fn remark(name: &str) -> String {
    name.replace(char::is_control, " ")
}

/// The system in VMT-LIB. Its properties are numbered in order.
pub fn write_vmt(system: &System) -> Result<String, Diagnostic> {
    let formulas = Formulas::new(system)?;
    let mut text = formulas.declarations(&formulas.all(), "");
    text += &formulas.declarations(&formulas.remembered, NEXT);
    for &var in &formulas.remembered {
        let [link, now, next] =
            ["!state", "", NEXT].map(|suffix| formulas.printer.symbol(var, suffix));
        text += &format!(
            "(define-fun {link} () {} (! {now} :next {next}))\n",
            sort(system.terms.sort(var))
        );
    }
    text += &format!("(define-fun init! () Bool (!{} :init true))\n", formulas.initial()?);
    text += &format!("(define-fun trans! () Bool (!{} :trans true))\n", formulas.transition()?);
    for (number, property) in system.properties.iter().enumerate() {
        let (name, fails) = (remark(&property.name), formulas.step(Vec::new(), &[property.bad])?);
        text += &format!(
            "; {name}\n(define-fun property!{number} () Bool (! (not{fails}) :invar-property {number}))\n"
        );
    }
    Ok(text + "(assert true)\n")
}

/// The system as Horn clauses, which are satisfiable exactly if all its properties hold.
pub fn write_horn(system: &System) -> Result<String, Diagnostic> {
    let formulas = Formulas::new(system)?;
    let state = &formulas.remembered;
    let reached = |suffix: &str| call("reached!", &formulas.symbols(state, suffix));
    let clause = |variables: String, body: String, head: String| match variables.trim_start() {
        "" => format!("(assert (=> {body}\n  {head}))\n"),
        variables => format!("(assert (forall ({variables})\n  (=> {body}\n  {head})))\n"),
    };
    let sorts = formulas.each(state, "", |_, sort| format!(" {sort}"));
    let mut text =
        format!("(set-logic HORN)\n(declare-fun reached! ({}) Bool)\n", sorts.trim_start());
    let now = formulas.parameters(&formulas.all(), "");
    text += &clause(formulas.parameters(state, ""), formulas.initial()?, reached(""));
    let body = format!("(and {}{})", reached(""), formulas.transition()?);
    text += &clause(now.clone() + &formulas.parameters(state, NEXT), body, reached(NEXT));
    for property in &system.properties {
        let body = format!("(and {}{})", reached(""), formulas.step(Vec::new(), &[property.bad])?);
        text += &format!("; {}\n", remark(&property.name));
        text += &clause(now.clone(), body, "false".to_owned());
    }
    Ok(text + "(check-sat)\n")
}

fn call(function: &str, arguments: &str) -> String {
    if arguments.is_empty() { function.to_owned() } else { format!("({function}{arguments})") }
}

/// A script that any SMT solver answers with `unsat` exactly if the certificate proves these
/// properties of the system.
pub fn write_certificate(
    system: &System,
    properties: &[usize],
    certificate: &Certificate,
) -> Result<String, Diagnostic> {
    let mut whole = system.clone();
    let unknown = || Diagnostic::new("the certificate mentions a variable that the model lacks");
    let variable = certificate.declare_universal(&mut whole.terms);
    let source = &certificate.lemmas;
    let mut claim = whole.terms.import(&source.terms, &source.roots).ok_or_else(unknown)?;
    let proved: Vec<_> = properties.iter().map(|&at| system.properties[at].clone()).collect();
    let mut goods: Vec<Term> = proved.iter().map(|it| whole.terms.not(it.bad)).collect();
    if let Some((variable, universal)) = variable.zip(certificate.universal.as_ref()) {
        let values = whole.terms.import(&source.terms, &universal.instances).ok_or_else(unknown)?;
        let instances = assume_instances(&mut whole, variable, &values, &claim);
        goods.iter_mut().for_each(|good| *good = whole.terms.implies(instances, *good));
    }
    claim.splice(0..0, goods);
    let slice = whole.slice_with(proved, &claim);
    let formulas = Formulas::new(&slice)?;
    let (all, states) = (formulas.all(), &formulas.remembered[..slice.states.len()]);
    let now = formulas.parameters(&all, "");
    let mut text = "; Deferent certificate, version 1. The answer `unsat` proves:\n".to_owned();
    text.extend(
        slice.properties.iter().map(|property| format!(";   {}\n", remark(&property.name))),
    );
    text += "(set-logic ALL)\n";
    let definitions = [
        ("initial!", now.clone(), formulas.initial()?),
        ("allowed!", now.clone(), formulas.step(Vec::new(), &[])?),
        ("step!", now.clone() + &formulas.parameters(states, NEXT), formulas.transition()?),
        ("claim!", now, formulas.printer.conjunction(&claim)?),
    ];
    for (name, parameters, body) in definitions {
        text += &format!("(define-fun {name} ({}) Bool{body})\n", parameters.trim_start());
    }
    text.extend(
        (0..=certificate.depth).map(|step| formulas.declarations(&all, &format!("!{step}"))),
    );
    Ok(text + &flaws(&formulas, states, certificate))
}

/// Makes a universal variable a state that never changes, and lets each step assume the lemmas at
/// these values of it. Gives what the steps assume.
fn assume_instances(system: &mut System, variable: Term, values: &[Term], lemmas: &[Term]) -> Term {
    let terms = &mut system.terms;
    let at = |&value| terms.substitute(lemmas, &mut [(variable, value)].into_iter().collect());
    let instances: Vec<Term> = values.iter().chain([&variable]).flat_map(at).collect();
    let instances = terms.all(instances);
    system.add_state(variable, None, variable);
    system.guards.push(instances);
    instances
}

/// Asserts that the base case or the induction step has a counterexample.
fn flaws(formulas: &Formulas<'_>, states: &[Term], certificate: &Certificate) -> String {
    let (depth, printer) = (certificate.depth, &formulas.printer);
    let symbols = |vars: &[Term], step: usize| formulas.symbols(vars, &format!("!{step}"));
    let at = |name: &str, step: usize| call(name, &symbols(&formulas.all(), step));
    let leaves =
        |step: usize| call("step!", &(symbols(&formulas.all(), step) + &symbols(states, step + 1)));
    let breaks =
        |step: usize| format!("(and {} (not {}))", at("allowed!", step), at("claim!", step));
    let last = depth + usize::from(certificate.simple_path) - 1;
    let base = (0..last).rev().fold(breaks(last), |later, step| {
        format!("(or {}\n    (and {}\n    {later}))", breaks(step), leaves(step))
    });
    let mut path: Vec<String> = states.iter().filter_map(|&var| printer.range(var, "!0")).collect();
    path.extend((0..depth).flat_map(|step| [at("claim!", step), leaves(step)]));
    for second in (1..=depth).filter(|_| certificate.simple_path) {
        path.extend((0..second).map(|first| {
            let differences = states.iter().map(|&var| {
                let [a, b] = [first, second].map(|step| printer.symbol(var, &format!("!{step}")));
                format!("(distinct {a} {b})")
            });
            junction("or", "false", differences)
        }));
    }
    format!(
        "(assert (or\n  ; The claim fails early in some run.\n  (and {}\n    {base})\n  \
         ; It holds in {depth} step(s) and fails in the next.\n  (and {}\n    {})))\n(check-sat)\n",
        at("initial!", 0),
        path.join("\n    "),
        breaks(depth),
    )
}
