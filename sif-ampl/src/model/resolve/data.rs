//! The statements after `data;`: lists, templates and tables.

use sif_syntax::{Finding, Span};

use super::items::Items;
use super::resolver::Resolver;
use crate::model::entities::{Command, Kind};
use crate::rules::{self, Outcome, fail};
use crate::syntax::Word;
use crate::syntax::script::Statement;
use crate::value::{Key, Members, Value};

/// A place in a template.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Given(Value),
    /// `*`
    Open,
    /// `:`, which the heading of a table's column fills.
    Heading,
}

struct Template(Vec<Place>);

impl Template {
    fn open(length: usize) -> Self {
        Self(vec![Place::Open; length])
    }

    /// Reads a template in round or square brackets, if one is next.
    fn take(items: &mut Items, length: usize) -> Outcome<Option<Self>> {
        let Some((_, close)) = [("[", "]"), ("(", ")")].into_iter().find(|pair| items.take(pair.0)) else {
            return Ok(None);
        };
        let (start, mut places) = (items.last, Vec::new());
        while !items.take(close) {
            let mark =
                [("*", Place::Open), (":", Place::Heading)].into_iter().find(|mark| items.take(mark.0));
            places.push(mark.map_or_else(|| items.value().map(Place::Given), |mark| Ok(mark.1))?);
        }
        if places.len() != length {
            return fail(
                &rules::NAME,
                start.cover(items.last),
                format!("{length} subscripts are needed here, not {}", places.len()),
            );
        }
        Ok(Some(Self(places)))
    }

    fn count(&self, place: Place) -> usize {
        self.0.iter().filter(|&&own| own == place).count()
    }

    fn filled(&self, open: &[Value], headings: &[Value]) -> Key {
        let (mut open, mut headings) = (open.iter().copied(), headings.iter().copied());
        let fill = |place: &Place| match *place {
            Place::Given(value) => Some(value),
            Place::Open => open.next(),
            Place::Heading => headings.next(),
        };
        self.0.iter().filter_map(fill).collect()
    }

    /// The next subscripts of a list.
    fn next_key(&self, items: &mut Items) -> Outcome<Key> {
        if self.count(Place::Heading) > 0 {
            return fail(&rules::SYNTAX, items.last, "a template with `:` needs a table after it");
        }
        let open = items.key(self.count(Place::Open))?;
        Ok(if open.len() == self.0.len() { open } else { self.filled(&open, &[]) })
    }

    /// The template for a table with so many lines of headings: they fill the last places, or the first.
    fn for_table(&self, lines: usize, is_transposed: bool) -> Option<Self> {
        let mut places = self.0.clone();
        let mut open: Vec<_> = places.iter_mut().filter(|place| **place == Place::Open).collect();
        if !is_transposed {
            open.reverse();
        }
        let wanted = if self.count(Place::Heading) == 0 { lines } else { 0 };
        open.into_iter().take(wanted).for_each(|place| *place = Place::Heading);
        Some(Self(places)).filter(|template| template.count(Place::Heading) == lines)
    }
}

/// Where an entry stands, which tells a set how to read it.
#[derive(Clone, Copy, PartialEq)]
enum Layout {
    List,
    Table,
}

type Receiver<'r> = &'r mut dyn FnMut(&mut Items, Key, Layout) -> Outcome<()>;

/// Reads lists and tables, and hands on the subscripts of each entry.
fn entries(items: &mut Items, length: usize, receive: Receiver) -> Outcome<()> {
    let (mut template, mut is_transposed) = (Template::open(length), false);
    while !items.is_done() {
        if length > 1 && (items.take_all(&["(", "tr", ")"]) || items.take_all(&["[", "tr", "]"])) {
            is_transposed = true;
            items.take_assignment();
            if !items.is_at(&["["]) && !items.is_at(&["("]) {
                items.take(":");
                table(items, &template, true, receive)?;
            }
        } else if let Some(new) = Template::take(items, length)? {
            if new.count(Place::Open) + new.count(Place::Heading) > 0 {
                (template, is_transposed) = (new, false);
            } else {
                items.take_assignment();
                receive(items, new.filled(&[], &[]), Layout::List)?;
            }
        } else if items.take(":") {
            table(items, &template, is_transposed, receive)?;
        } else if !items.take_assignment() {
            let key = template.next_key(items)?;
            receive(items, key, Layout::List)?;
        }
    }
    Ok(())
}

fn table(items: &mut Items, template: &Template, is_transposed: bool, receive: Receiver) -> Outcome<()> {
    let (start, mut columns, mut lines) = (items.last, Vec::<Vec<Value>>::new(), 0);
    while lines == 0 || items.take(":") {
        let mut line = Vec::new();
        while !items.is_at(&[":"]) && !items.is_at(&[":="]) && !items.is_at(&["="]) {
            line.push(items.value()?);
        }
        if line.is_empty() || lines > 0 && line.len() != columns.len() {
            return fail(&rules::SYNTAX, items.last, "each line of headings needs one for every column");
        }
        columns.resize(line.len(), Vec::new());
        columns.iter_mut().zip(line).for_each(|(column, heading)| column.push(heading));
        lines += 1;
    }
    items.take_assignment();
    let Some(template) = template.for_table(lines, is_transposed).filter(|it| it.count(Place::Open) > 0)
    else {
        return fail(
            &rules::NAME,
            start,
            format!("this table gives at least {} subscripts, and fewer are needed", lines + 1),
        );
    };
    while items.is_at_value() {
        let row = items.key(template.count(Place::Open))?;
        columns.iter().try_for_each(|column| receive(items, template.filled(&row, column), Layout::Table))?;
    }
    Ok(())
}

impl<'t> Resolver<'t> {
    pub(super) fn data(&mut self, statement: &Statement<'t>, commands: &mut Vec<Command>) -> Outcome<()> {
        let (keyword, end) = (statement.tokens[0], statement.tokens[statement.tokens.len() - 1]);
        let (missing, strings) = (self.missing_marks.last().copied().unwrap_or("."), &self.program.strings);
        let inner = &statement.tokens[1..statement.tokens.len() - usize::from(end.text == ";")];
        let mut items = Items::new(inner, missing, strings, keyword.span)?;
        if end.text != ";" {
            return fail(&rules::SYNTAX, end.span, format!("expected `;` after `{}`", end.text));
        }
        if keyword.text == "set" {
            return self.set_data(&mut items, commands);
        }
        let default = default(&mut items)?;
        if items.take(":") {
            return self.columns(&mut items, default, commands);
        }
        let Some(entity) = self.receiver(items.next()?.word, false)? else { return Ok(()) };
        self.set_default(entity, self::default(&mut items)?.or(default))?;
        let length = self.program.entities[entity].indices.len();
        entries(&mut items, length, &mut |items, key, _| self.datum(items, entity, key, commands))
    }

    /// The entity that a name in data stands for; `None` if its values are of no use.
    fn receiver(&mut self, name: Word, is_set: bool) -> Outcome<Option<usize>> {
        if self.late_names.contains(name.text) && !self.declared.contains_key(name.text) {
            return Ok(None);
        }
        let at = self.entity(name)?;
        let entity = &self.program.entities[at];
        let fault = match entity.kind {
            Kind::Constraint if !is_set => {
                self.warn(name.span, "the start values of multipliers are passed over");
                return Ok(None);
            }
            _ if entity.definition.is_some() => "is defined by its declaration, and takes no data",
            Kind::Set(_) if !is_set => "is a set",
            Kind::Param | Kind::Var if is_set => "is not a set",
            _ => {
                self.with_data.insert(at);
                return Ok(Some(at));
            }
        };
        fail(&rules::NAME, name.span, format!("`{}` {fault}", name.text))
    }

    /// A value that the entity can hold.
    fn fitting(&self, entity: usize, value: Value, span: Span) -> Outcome<Value> {
        let entity = &self.program.entities[entity];
        if entity.is_symbolic || value.number().is_some() {
            return Ok(value);
        }
        let text = self.program.strings.text(value);
        if let Some(infinity) = text.parse().ok().filter(|number: &f64| number.is_infinite()) {
            return Ok(Value::Number(infinity));
        }
        let finding =
            Finding::new(&rules::VALUE, span, format!("`{}` needs a number here, not `{text}`", entity.name));
        Err(Box::new(
            finding
                .with_help("only a `symbolic` parameter takes strings; an entry before this may be missing"),
        ))
    }

    fn set_default(&mut self, at: usize, default: Option<(Value, Span)>) -> Outcome<()> {
        let Some((value, span)) = default else { return Ok(()) };
        let value = self.fitting(at, value, span)?;
        let entity = &mut self.program.entities[at];
        self.declared_defaults.entry(at).or_insert(entity.default);
        (entity.default, entity.value_span) = (Some(self.program.graph.constant(value)), Some(span));
        self.program.note_uses(at);
        Ok(())
    }

    fn datum(&self, items: &mut Items, entity: usize, key: Key, commands: &mut Vec<Command>) -> Outcome<()> {
        if let Some(value) = items.entry()? {
            commands.push(Command::Datum {
                entity,
                key,
                value: self.fitting(entity, value, items.last)?,
                span: items.last,
            });
        }
        Ok(())
    }

    fn add_member(&self, members: &mut Members, key: Key, span: Span) -> Outcome<()> {
        let (at, is_new) = members.insert_full(key);
        if is_new {
            Ok(())
        } else {
            fail(
                &rules::VALUE,
                span,
                format!("`{}` is in this set twice", self.program.tuple_text(&members[at])),
            )
        }
    }

    fn set_data(&mut self, items: &mut Items<'t>, commands: &mut Vec<Command>) -> Outcome<()> {
        let name = items.next()?.word;
        let Some(entity) = self.receiver(name, true)? else { return Ok(()) };
        let declared = &self.program.entities[entity];
        let (subscripts, dimension) =
            (declared.indices.len(), if let Kind::Set(own) = declared.kind { own } else { 1 });
        let own =
            if subscripts > 0 && items.is_at(&["["]) { Template::take(items, subscripts)? } else { None };
        let key = own.map_or_else(Key::default, |own| own.filled(&[], &[]));
        if key.len() != subscripts {
            return fail(
                &rules::NAME,
                name.span,
                format!("each member of `{}` takes a statement, with its subscripts", name.text),
            );
        }
        let mut members = Members::default();
        entries(items, dimension, &mut |items, member, layout| match if layout == Layout::Table {
            items.next()?.word.text
        } else {
            "+"
        } {
            "+" => self.add_member(&mut members, member, items.last),
            "-" => Ok(()),
            _ => fail(&rules::SYNTAX, items.last, "the table of a set holds only `+` and `-`"),
        })?;
        commands.push(Command::SetData { entity, key, members: members.into(), span: name.span });
        Ok(())
    }

    /// `param: a b := ...`, or `param: S: a b := ...`, which gives the set `S` too.
    fn columns(
        &mut self,
        items: &mut Items<'t>,
        default: Option<(Value, Span)>,
        commands: &mut Vec<Command>,
    ) -> Outcome<()> {
        let (mut set, mut columns) = (None, Vec::new());
        while !items.take_assignment() {
            let name = items.next()?.word;
            if items.take(":") {
                set = self.receiver(name, true)?.map(|entity| (entity, name.span));
            } else {
                columns.push(self.receiver(name, false)?);
            }
        }
        let entities = &self.program.entities;
        let of_set = set.map(|(at, _)| match entities[at].kind {
            Kind::Set(dimension) if entities[at].indices.is_empty() => dimension,
            _ => usize::MAX,
        });
        let mut lengths = columns.iter().flatten().map(|&at| entities[at].indices.len()).chain(of_set);
        let Some(length) = lengths.next() else { return Ok(()) };
        if length == usize::MAX || lengths.any(|other| other != length) {
            return fail(
                &rules::NAME,
                items.last,
                "the columns of a table need the same number of subscripts",
            );
        }
        columns.iter().flatten().try_for_each(|&column| self.set_default(column, default))?;
        let (mut members, mut template) = (Members::default(), Template::open(length));
        while !items.is_done() {
            template = Template::take(items, length)?.unwrap_or(template);
            let key = template.next_key(items)?;
            if set.is_some() {
                self.add_member(&mut members, key.clone(), items.last)?;
            }
            for column in &columns {
                match *column {
                    Some(column) => self.datum(items, column, key.clone(), commands)?,
                    None => drop(items.entry()?),
                }
            }
        }
        commands.extend(set.map(|(entity, span)| Command::SetData {
            entity,
            key: Key::default(),
            members: members.into(),
            span,
        }));
        Ok(())
    }
}

fn default(items: &mut Items) -> Outcome<Option<(Value, Span)>> {
    if items.take("default") { Ok(Some((items.value()?, items.last))) } else { Ok(None) }
}
