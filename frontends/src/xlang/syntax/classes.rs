//! Classes, their sections and their declarations.

use super::lexer::Token;
use super::{
    Base, Class, ClassKind, Declaration, Direction, Import, Name, Parser, Prefixes, Section, State,
    TypeName,
};
use crate::xlang::problems::Outcome;

const SECTIONS: [&str; 8] =
    ["parameter", "value", "port", "part", "connection", "action", "equation", "state"];

impl Parser<'_> {
    pub(super) fn file(&mut self) -> Vec<Class> {
        let mut classes = Vec::new();
        while !self.at_end_of_file() {
            match self.class() {
                Ok(class) => classes.push(class),
                Err(_) => {
                    while !self.at_end_of_file() && !self.at_class() {
                        self.advance();
                    }
                }
            }
        }
        classes
    }

    fn class_kind(&self) -> Option<ClassKind> {
        ClassKind::ALL.into_iter().find(|kind| self.at(kind.word()))
    }

    pub(super) fn at_class(&self) -> bool {
        self.class_kind().is_some()
    }

    pub(super) fn at_section(&self) -> bool {
        let word = self.spelling(0);
        (SECTIONS.contains(&word) && self.spelling(1) == ":")
            || (word == "initial" && self.spelling(1) == "equation")
    }

    fn at_end_of_section(&self) -> bool {
        self.at("end") || self.at_section() || self.at_class() || self.at_end_of_file()
    }

    fn class(&mut self) -> Outcome<Class> {
        let Some(kind) = self.class_kind() else {
            return Err(self.expected(
                "a class (`discrete`, `continuous`, `couple`, `connector`, \
                 `record`, `function` or `agent`)",
            ));
        };
        self.advance();
        let mut class = Class {
            kind,
            name: self.name()?,
            imports: Vec::new(),
            bases: Vec::new(),
            declarations: Vec::new(),
            equations: Vec::new(),
            initial_equations: Vec::new(),
            actions: Vec::new(),
            states: Vec::new(),
        };
        self.eat(":");
        while !self.at("end") && !self.at_class() && !self.at_end_of_file() {
            self.recovering(|parser| parser.member(&mut class));
        }
        if self.at_end_of_file() {
            self.problems
                .warn(class.name.span, "this class has no `end;`: the end of the file closes it");
        } else {
            self.end()?;
        }
        Ok(class)
    }

    fn member(&mut self, class: &mut Class) -> Outcome<()> {
        if self.at_section() {
            return self.section(class);
        }
        if self.eat("import") {
            let path = self.class_name()?;
            let last = path.text.rsplit('.').next().unwrap_or_default().to_owned();
            let alias = if self.eat("as") { self.name()?.text } else { last };
            class.imports.push(Import { path, alias });
        } else if self.eat("extends") || self.eat("extend") {
            class.bases.push(Base { class: self.class_name()?, modifiers: self.arguments()? });
        } else if self.at("parameter") {
            self.declaration(Section::Parameter, &mut class.declarations)?;
        } else if class.kind == ClassKind::Agent {
            self.skip_plans();
        } else {
            return Err(
                self.expected("a section such as `parameter:`, `value:`, `port:` or `state:`")
            );
        }
        self.eat(";");
        Ok(())
    }

    /// Plans have no published syntax, so skip to a section of declarations or the class's last `end`.
    fn skip_plans(&mut self) {
        self.warn_here("an agent's behaviour is not read: it may send anything at any time");
        let mut last_end = None;
        loop {
            if self.at("end") {
                last_end = Some(self.position);
            }
            self.advance();
            if self.at_section() && matches!(self.spelling(0), "parameter" | "port") {
                return;
            }
            if self.at_class() || self.at_end_of_file() {
                self.position = last_end.unwrap_or(self.position);
                return;
            }
        }
    }

    fn section(&mut self, class: &mut Class) -> Outcome<()> {
        let word = self.spelling(0).to_owned();
        if class.kind == ClassKind::Agent
            && !matches!(word.as_str(), "parameter" | "value" | "port")
        {
            self.skip_plans();
            return Ok(());
        }
        self.position += if word == "initial" { 2 } else { 1 };
        self.expect(":")?;
        match word.as_str() {
            "parameter" => self.declarations(Section::Parameter, class),
            "value" => self.declarations(Section::Value, class),
            "port" => self.declarations(Section::Port, class),
            "part" => self.declarations(Section::Part, class),
            "connection" | "equation" => class.equations.extend(self.statements()),
            "initial" => class.initial_equations.extend(self.statements()),
            "action" => class.actions.extend(self.statements()),
            _ => {
                while !self.at_end_of_section() {
                    class.states.extend(self.recovering(Self::state));
                }
            }
        }
        Ok(())
    }

    fn declarations(&mut self, section: Section, class: &mut Class) {
        while !self.at_end_of_section() {
            if class.kind == ClassKind::Agent && (self.at("plan") || self.spelling(1) == ":") {
                return self.skip_plans();
            }
            self.recovering(|parser| parser.declaration(section, &mut class.declarations));
        }
    }

    pub(super) fn declaration(
        &mut self,
        section: Section,
        declared: &mut Vec<Declaration>,
    ) -> Outcome<()> {
        let prefixes = self.prefixes(section);
        let mut type_name = self.type_name()?;
        loop {
            let name = match &type_name {
                TypeName::Class(class) if section == Section::Part && self.at(";") => {
                    self.default_part_name(class)
                }
                _ => self.name()?,
            };
            let mut dimensions = Vec::new();
            while self.eat("[") {
                dimensions.extend(self.indices()?);
            }
            let modifiers = self.arguments()?;
            let value = if self.eat("=") { Some(self.expression()?) } else { None };
            declared.push(Declaration {
                prefixes,
                type_name: type_name.clone(),
                name,
                dimensions,
                modifiers,
                value,
            });
            if !self.eat(",") {
                return self.semicolon();
            }
            let is_bare_name = matches!(self.token(), Token::Name(_))
                && !matches!(self.lexeme(1).token, Token::Name(_) | Token::Fixed("<" | "."));
            if !is_bare_name {
                type_name = self.type_name()?;
            }
        }
    }

    /// `Tank;` declares the part `tank`.
    fn default_part_name(&mut self, class: &Name) -> Name {
        let mut letters = class.text.rsplit('.').next().unwrap_or_default().chars();
        let text: String =
            letters.next().into_iter().flat_map(char::to_lowercase).chain(letters).collect();
        self.problems.warn(class.span, format!("this part has no name, so it is called `{text}`"));
        Name { text, span: class.span }
    }

    fn prefixes(&mut self, section: Section) -> Prefixes {
        let mut prefixes = Prefixes { section, direction: None, event: false, flow: false };
        loop {
            let word = self.spelling(0);
            prefixes.event |= matches!(word, "event" | "event_input" | "event_output");
            match word {
                "parameter" | "constant" => prefixes.section = Section::Parameter,
                "input" | "event_input" => prefixes.direction = Some(Direction::Input),
                "output" | "event_output" => prefixes.direction = Some(Direction::Output),
                "flow" => prefixes.flow = true,
                "event" => {}
                _ => return prefixes,
            }
            self.advance();
        }
    }

    fn type_name(&mut self) -> Outcome<TypeName> {
        let word = self.spelling(0);
        let simple = match word {
            "int" => TypeName::Int,
            "real" | "Real" => TypeName::Real,
            "bool" => TypeName::Bool,
            "string" => TypeName::Text,
            "list" | "map" if self.spelling(1) == "<" => {
                let is_map = word == "map";
                self.position += 2;
                return self.nested(|parser| parser.collection_type(is_map));
            }
            _ if word == "out" || matches!(self.token(), Token::Name(_)) => {
                return Ok(TypeName::Class(self.class_name()?));
            }
            _ => return Err(self.expected("a type")),
        };
        self.advance();
        Ok(simple)
    }

    fn collection_type(&mut self, is_map: bool) -> Outcome<TypeName> {
        let first = Box::new(self.type_name()?);
        let collection = if is_map {
            self.expect(",")?;
            TypeName::Map(first, Box::new(self.type_name()?))
        } else {
            TypeName::List(first)
        };
        self.expect(">")?;
        Ok(collection)
    }

    fn class_name(&mut self) -> Outcome<Name> {
        let start = self.span();
        let lost_underscore = self.eat("out");
        let mut text = self.name()?.text;
        while self.eat(".") {
            text.push('.');
            text.push_str(&self.name()?.text);
        }
        let span = start.to(self.previous_span());
        if lost_underscore {
            text.insert_str(0, "out_");
            self.problems.warn(span, format!("read as `{text}`"));
        }
        Ok(Name { text, span })
    }

    fn state(&mut self) -> Outcome<State> {
        if self.at("inital") {
            self.warn_here("read as `initial`");
        }
        let initial = self.eat("initial") || self.eat("inital");
        self.expect("state")?;
        let name = self.name()?;
        let mut state =
            State { name, initial, handlers: Vec::new(), setup: Vec::new(), equations: Vec::new() };
        while !self.at("state")
            && !self.at("initial")
            && (self.at("equation") || !self.at_end_of_section())
        {
            self.recovering(|parser| parser.state_member(&mut state));
        }
        // Without its `end` the state is still whole, and the next one starts here.
        let _reported = self.end();
        Ok(state)
    }

    fn state_member(&mut self, state: &mut State) -> Outcome<()> {
        if self.at("when") {
            state.handlers.push(self.handler()?);
            return Ok(());
        }
        if !self.eat("catch") {
            return Err(self.expected("`when`, `catch` or `end`"));
        }
        self.eat(":");
        state.setup.extend(self.statements());
        self.expect("equation")?;
        self.eat(":");
        state.equations.extend(self.statements());
        self.end()
    }
}
