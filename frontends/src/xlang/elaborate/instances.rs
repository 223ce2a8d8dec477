//! Parts, with their parameters, variables and ports.

use deferent_core::{Draw, Sort, Term};

use super::classes::{Flat, Member};
use super::declarations::Given;
use super::{Access, Context, Elaborator, each};
use crate::xlang::data::{Data, Kind};
use crate::xlang::limits::{MAX_PARTS, MAX_SCALARS};
use crate::xlang::model::{Cell, Part, Role, Variable};
use crate::xlang::problems::{Outcome, Span};
use crate::xlang::syntax::{Class, ClassKind, Direction, Name, Section, TypeName};

/// How a parameter or variable gets its first value.
enum Start {
    Given(Data),
    /// `--set name=?`.
    Free,
    Missing,
}

/// What kind of variable or port is being made.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub role: Role,
    pub dimensions: usize,
    /// Whether it is the open twin of a freed output.
    pub is_twin: bool,
}

impl<'a> Elaborator<'a, '_> {
    pub(super) fn top_instance(&mut self, class: &'a Class) -> Outcome<()> {
        self.instance(class, String::new(), &[], class.name.span)?;
        self.conclude_cuts(class.name.span)?;
        for (name, _) in &self.settings.overrides {
            if !self.settable.contains(name) && !self.was_passed_by(name) {
                return Err(self.library.problems.unknown(
                    class.name.span,
                    "parameter",
                    name,
                    &self.settable,
                ));
            }
        }
        self.join_connectors();
        self.add_unnamed_strings();
        Ok(())
    }

    /// A free string may differ from every literal, and from every other variable.
    fn add_unnamed_strings(&mut self) {
        let strings = Sort::Enum(self.strings);
        let open = self.model.cells.iter().filter(|(_, cell)| {
            let part = &self.model.parts[cell.part];
            cell.role != Role::Value && part.parent.is_none()
                || part.kind == ClassKind::Agent
                || cell.is_freed
        });
        let inputs = self.terms.system.inputs.iter().map(|input| input.var);
        let frozen = self.model.frozen.iter().map(|(var, _)| *var);
        let mut free = open.map(|(var, _)| *var).chain(inputs).chain(frozen.clone());
        if free.any(|var| self.terms.sort(var) == strings) {
            let variables = self.model.cells.keys().copied().chain(frozen);
            let count = variables.filter(|&var| self.terms.sort(var) == strings).count();
            for number in 1..=2 * count {
                self.terms.variant(self.strings, &format!("<other {number}>"));
            }
        }
    }

    /// Adds a part, and gives its members as a record.
    fn instance(
        &mut self,
        class: &'a Class,
        path: String,
        given: &[Given<'a>],
        span: Span,
    ) -> Outcome<Data> {
        if self.model.parts.len() >= MAX_PARTS {
            return self.error(
                class.name.span,
                format!("the model has more than the limit of {MAX_PARTS} parts"),
            );
        }
        let parent = (!self.model.parts.is_empty()).then_some(self.part);
        let kind = if class.kind.is_model() { class.kind } else { ClassKind::Continuous };
        let mut part = Part {
            path,
            class: class.name.text.clone(),
            kind,
            parent,
            span,
            elapsed: self.model.time,
            machine: None,
            start_faults: Vec::new(),
            faults: Vec::new(),
        };
        let real = self.terms.real_sort;
        part.elapsed = self.terms.var(&part.path_of("elapsetime"), real);
        self.part = self.model.parts.len();
        self.model.parts.push(part);
        let outer = (std::mem::take(&mut self.effect), self.context);
        let members = self.inside(class, span, |this, flat| this.fill_part(class, flat, given));
        (self.effect, self.context) = outer;
        self.part = parent.unwrap_or(0);
        members
    }

    fn fill_part(
        &mut self,
        class: &'a Class,
        flat: &Flat<'a>,
        given: &[Given<'a>],
    ) -> Outcome<Data> {
        self.context = Context::Declaration;
        let declared = each(&flat.order, |&position| {
            let member = flat.members[position];
            if self.leaves_out(member) {
                self.passed_by.push(self.model.parts[self.part].path_of(member.name()));
                return Ok(());
            }
            let outcome = self.member(class.kind, member, given);
            let (data, access) = outcome.clone().unwrap_or((Data::Infinite, Access::Broken));
            self.frame.bind(member.name(), data, access);
            outcome.map(drop)
        });
        if self.is_shell() {
            self.model.parts[self.part].start_faults = std::mem::take(&mut self.effect.faults);
            return declared.map(|()| Data::record(&class.name.text, Vec::new()));
        }
        let initial = self.initial_equations(&flat.initial_equations);
        self.model.parts[self.part].start_faults = std::mem::take(&mut self.effect.faults);
        let behaviour = match class.kind {
            ClassKind::Discrete => self.machine(&class.name, &flat.states),
            ClassKind::Function | ClassKind::Record | ClassKind::Connector => {
                declared.and_then(|()| self.actions_as_equations(flat))
            }
            _ => self.equation_section(&flat.equations),
        };
        self.model.parts[self.part].faults = std::mem::take(&mut self.effect.faults);
        declared.and(initial).and(behaviour)?;
        let field = |&member: &Member<'a>| {
            let own = self.frame.bindings[member.name()].declared.clone();
            Ok((member.name().to_owned(), self.seen_from_outside(member, own)?))
        };
        Ok(Data::record(&class.name.text, flat.members.iter().map(field).collect::<Outcome<_>>()?))
    }

    fn member(
        &mut self,
        kind: ClassKind,
        member: Member<'a>,
        given: &[Given<'a>],
    ) -> Outcome<(Data, Access)> {
        let declaration = member.declaration;
        let path = self.model.parts[self.part].path_of(member.name());
        if declaration.prefixes.section == Section::Part {
            return Ok((self.parts(member, path)?, Access::ReadOnly("a part")));
        }
        let default = self.default_of(member)?;
        let default = self.with_room(member, &path, default);
        let start = self.start(member, &path, given, &default)?;
        if declaration.prefixes.section == Section::Parameter {
            let data = self.parameter(&path, start, &default, declaration.name.span)?;
            if data != Data::Infinite {
                self.model.variables.push(Variable {
                    name: path,
                    part: self.part,
                    role: None,
                    data: data.clone(),
                });
            }
            return Ok((data, Access::ReadOnly("a parameter")));
        }
        let role = self.role(member, kind)?;
        self.refuse_cut_connector(&path, role, declaration.name.span)?;
        let start = match start {
            Start::Given(data) => Some(data),
            Start::Free => {
                self.check_may_be_free(&default, declaration.name.span)?;
                Some(default.map_named(&path, &mut |name, like| {
                    let sort = self.terms.sort(like);
                    self.terms.input(&format!("{name}.@start"), sort, Draw::Zero)
                }))
            }
            Start::Missing => None,
        };
        let shape = Shape { role, dimensions: declaration.dimensions.len(), is_twin: false };
        let data = self.variable(member, &path, shape, &default, start.as_ref())?;
        let is_input = role.direction() == Some(Direction::Input);
        Ok((data, if is_input { Access::ReadOnly("an input") } else { Access::Writable }))
    }

    fn start(
        &mut self,
        member: Member<'a>,
        path: &str,
        given: &[Given<'a>],
        default: &Data,
    ) -> Outcome<Start> {
        let declared = self.declared_value(member, given, default)?;
        if !self.settings.overrides.is_empty() {
            self.settable.push(path.to_owned());
        }
        match self.settings.overrides.iter().rfind(|(name, _)| name == path) {
            Some((_, text)) if text.trim() == "?" => Ok(Start::Free),
            Some((_, text)) => {
                let expression = self.library.expression(&format!("--set {path}"), text)?;
                let value = self.evaluate(&expression)?;
                self.convert_parameter(member, value, default, expression.span).map(Start::Given)
            }
            None => Ok(declared.map_or(Start::Missing, Start::Given)),
        }
    }

    fn check_may_be_free(&mut self, like: &Data, span: Span) -> Outcome<()> {
        if like.has_collection() {
            self.error(span, "a list or map that may have any value is not supported")
        } else {
            Ok(())
        }
    }

    fn parameter(&mut self, path: &str, start: Start, default: &Data, span: Span) -> Outcome<Data> {
        let (data, is_free) = match &start {
            Start::Given(data) => (data, false),
            _ => (default, true),
        };
        if is_free {
            self.check_may_be_free(default, span)?;
        }
        if matches!(start, Start::Missing) {
            self.library
                .problems
                .warn(span, "this parameter has no value, so a proof covers every value");
        }
        Ok(data.map_named(path, &mut |name, value| {
            let is_settled = |var: &Term| self.model.frozen.iter().any(|(frozen, _)| frozen == var);
            if !is_free && self.terms.vars_of([value]).iter().all(is_settled) {
                return value;
            }
            let sort = self.terms.sort(value);
            let var = self.terms.var(name, sort);
            self.model.frozen.push((var, (!is_free).then_some(value)));
            var
        }))
    }

    fn role(&mut self, member: Member<'a>, kind: ClassKind) -> Outcome<Role> {
        let (prefixes, span) = (member.declaration.prefixes, member.declaration.name.span);
        let is_connector = self.connector_class(member).is_some();
        let takes_connectors =
            matches!(self.model.parts[self.part].kind, ClassKind::Continuous | ClassKind::Couple);
        match prefixes.direction {
            _ if prefixes.flow && kind != ClassKind::Connector => {
                self.error(span, "`flow` belongs in a connector class")
            }
            Some(direction) => Ok(Role::Port { direction, event: prefixes.event }),
            None if prefixes.section == Section::Value => Ok(Role::Value),
            None if is_connector && takes_connectors => Ok(Role::Connector { flow: false }),
            None if is_connector => {
                self.error(span, "only continuous and couple classes have connectors")
            }
            None => self.error(span, "a port is an `input`, an `output` or a connector"),
        }
    }

    fn connector_class(&mut self, member: Member<'a>) -> Option<&'a Class> {
        let TypeName::Class(name) = &member.declaration.type_name else { return None };
        self.library.find(name).filter(|class| class.kind == ClassKind::Connector)
    }

    /// For each scalar of a connector, whether it is a flow.
    fn flows(&mut self, member: Member<'a>, data: &Data) -> Outcome<Vec<bool>> {
        let mut flows = Vec::new();
        match (data, self.connector_class(member)) {
            (Data::Group(Kind::Record(_), fields), Some(class)) => {
                for (field, data) in self.flat(class, 0)?.members.iter().zip(&**fields) {
                    flows.extend(self.flows(*field, data)?);
                }
            }
            (Data::Group(_, items), Some(_)) => {
                flows = self.flows(member, &items[0])?.repeat(items.len())
            }
            _ => {
                let (leaves, is_flow) = (data.leaves(), member.declaration.prefixes.flow);
                if is_flow && !leaves.iter().all(|&leaf| self.terms.is_real(leaf)) {
                    return self.error(member.declaration.name.span, "a flow must be real");
                }
                flows = vec![is_flow; leaves.len()];
            }
        }
        Ok(flows)
    }

    /// Makes the cells. Each element of an array of event ports is a port of its own.
    pub(super) fn variable(
        &mut self,
        member: Member<'a>,
        path: &str,
        shape: Shape,
        default: &Data,
        start: Option<&Data>,
    ) -> Outcome<Data> {
        let (span, Shape { role, dimensions, is_twin }) = (member.declaration.name.span, shape);
        if dimensions > 0 && role.is_event() {
            let ports = default.items().iter().enumerate().map(|(index, item)| {
                let start = start.map(|start| &start.items()[index]);
                let shape = Shape { dimensions: dimensions - 1, ..shape };
                self.variable(member, &format!("{path}[{index}]"), shape, item, start)
            });
            return Ok(Data::group(Kind::Array, ports.collect::<Outcome<Vec<_>>>()?));
        }
        if self.model.cells.len() + default.size() > MAX_SCALARS {
            return self.error(
                span,
                format!("the model has more than the limit of {MAX_SCALARS} scalars"),
            );
        }
        let part = &self.model.parts[self.part];
        let is_input = role.direction() == Some(Direction::Input);
        let is_open = if is_input { part.parent.is_none() } else { part.kind == ClassKind::Agent };
        // Only a property can read an agent's list, and any length covers the lengths it can have.
        let is_freed = is_twin || is_input && self.frees_input(path);
        if is_open && role != Role::Value || is_freed {
            self.check_may_be_free(default, span)?;
        }
        let mut flows = self.flows(member, default)?.into_iter();
        let mut leader = None;
        let data = start.unwrap_or(default).map_named(path, &mut |name, first| {
            let sort = self.terms.sort(first);
            // The port's own name goes to the input that feeds it.
            let symbol = self.terms.var(
                &if is_open || is_twin { format!("{name}.@held") } else { name.to_owned() },
                sort,
            );
            let role = match role {
                Role::Connector { .. } => Role::Connector { flow: flows.next() == Some(true) },
                other => other,
            };
            let is_declared = start.is_some() || first != self.terms.zero(sort);
            // A free level has any value from the start.
            let is_declared = is_declared && (role.is_event() || !is_freed);
            let leader = *leader.get_or_insert(symbol);
            let cell = Cell {
                name: name.to_owned(),
                port: path.to_owned(),
                part: self.part,
                span,
                role,
                start: is_declared.then_some(first),
                leader,
                is_freed,
            };
            self.model.cells.insert(symbol, cell);
            symbol
        });
        self.model.variables.push(Variable {
            name: path.to_owned(),
            part: self.part,
            role: Some(role),
            data: data.clone(),
        });
        Ok(data)
    }

    fn parts(&mut self, member: Member<'a>, path: String) -> Outcome<Data> {
        let declaration = member.declaration;
        let span = declaration.name.span;
        let class = match &declaration.type_name {
            _ if self.model.parts[self.part].kind != ClassKind::Couple => {
                return self.error(span, "only a couple has parts");
            }
            TypeName::Class(name) => {
                Some(self.library.class(name)?).filter(|class| class.kind.is_model())
            }
            _ => None,
        };
        let Some(class) = class else {
            return self.error(span, "a part is a `discrete`, `continuous`, `couple` or `agent`");
        };
        if let Some(value) = member.value {
            return self.error(
                value.span,
                "a part has no value: give its parameters as in `Tank tank(area = 2)`",
            );
        }
        let flat = self.flat(class, 0)?;
        let settable = flat
            .members
            .iter()
            .filter(|member| member.declaration.prefixes.section != Section::Part);
        let given = self.given(
            &declaration.modifiers,
            &[],
            &settable.map(Member::name).collect::<Vec<_>>(),
        )?;
        let dimensions = self.dimensions(&declaration.dimensions)?;
        self.part_array(class, &Name { text: path, span }, &given, &dimensions)
    }

    /// A modifier with one dimension more than its parameter gives each part its own element.
    fn part_array(
        &mut self,
        class: &'a Class,
        path: &Name,
        given: &[Given<'a>],
        dimensions: &[usize],
    ) -> Outcome<Data> {
        let Some((&count, inner)) = dimensions.split_first() else {
            if self.is_left_out(&path.text) {
                self.passed_by.push(path.text.clone());
                return Ok(Data::record(&class.name.text, Vec::new()));
            }
            return self.instance(class, path.text.clone(), given, path.span);
        };
        let flat = self.flat(class, 0)?;
        let is_spread = |given: &Given| {
            let ranks = std::iter::successors(Some(&given.value), |data| data.items().first());
            let rank = ranks.take_while(|data| matches!(data, Data::Group(Kind::Array, _))).count();
            let member = flat.members.iter().find(|member| member.name() == given.name);
            given.value.items().len() == count
                && member.is_some_and(|member| {
                    let is_list = matches!(member.declaration.type_name, TypeName::List(_));
                    rank > member.declaration.dimensions.len() + usize::from(is_list)
                })
        };
        let parts = (0..count).map(|index| {
            let mut own = given.to_vec();
            own.iter_mut()
                .filter(|given| is_spread(given))
                .for_each(|given| given.value = given.value.items()[index].clone());
            self.part_array(
                class,
                &Name { text: format!("{}[{index}]", path.text), span: path.span },
                &own,
                inner,
            )
        });
        Ok(Data::group(Kind::Array, parts.collect::<Outcome<Vec<_>>>()?))
    }
}
