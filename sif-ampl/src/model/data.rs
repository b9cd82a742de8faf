//! The statements after `data;`: lists, slices and tables.

use sif_syntax::Span;

use super::entities::{Command, Kind};
use super::resolve::Resolver;
use crate::rules::{self, Outcome, fail};
use crate::syntax::Word;
use crate::syntax::token::{Class, Token, number};
use crate::value::{Key, Value};

const PUNCTUATION: [&str; 9] = [":=", "=", ":", "[", "]", "(", ")", ",", "*"];

/// The items of a statement, without its commas.
struct Items<'t> {
    items: std::iter::Peekable<std::vec::IntoIter<Item<'t>>>,
    last: Span,
}

#[derive(Clone, Copy)]
struct Item<'t> {
    /// The text of its first token.
    word: Word<'t>,
    /// `None` for punctuation, and for the point that stands for a missing value.
    value: Option<Value>,
}

/// A subscript for each index, or `None` where the data give it.
type Slice = Vec<Option<Value>>;

impl<'t> Items<'t> {
    fn take(&mut self, text: &str) -> bool {
        self.items.next_if(|item| item.word.text == text).is_some()
    }

    fn take_assignment(&mut self) -> bool {
        self.take(":=") || self.take("=")
    }

    fn is_at_value(&mut self) -> bool {
        self.items.peek().is_some_and(|item| item.value.is_some())
    }

    fn is_done(&mut self) -> bool {
        self.items.peek().is_none()
    }

    fn next(&mut self) -> Outcome<Item<'t>> {
        let Some(item) = self.items.next() else {
            return fail(&rules::SYNTAX, self.last, "the data end in the middle of an entry");
        };
        self.last = item.word.span;
        Ok(item)
    }

    /// A value, or `None` for a point.
    fn entry(&mut self) -> Outcome<Option<Value>> {
        match self.next()? {
            Item { value: None, word } if word.text != "." => {
                fail(&rules::SYNTAX, word.span, format!("expected a value, found `{}`", word.text))
            }
            item => Ok(item.value),
        }
    }

    fn value(&mut self) -> Outcome<Value> {
        self.entry()?.map_or_else(|| fail(&rules::SYNTAX, self.last, "only a value can be left out"), Ok)
    }

    fn key(&mut self, length: usize) -> Outcome<Key> {
        (0..length).map(|_| self.value()).collect()
    }

    /// What stands before `close`, where `*` leaves a place open.
    fn slice(&mut self, close: &str, length: usize) -> Outcome<Slice> {
        let mut slice = Slice::new();
        while !self.take(close) {
            slice.push(if self.take("*") { None } else { Some(self.value()?) });
        }
        if slice.len() != length {
            return fail(
                &rules::NAME,
                self.last,
                format!("{length} subscripts are needed here, not {}", slice.len()),
            );
        }
        Ok(slice)
    }
}

fn open_places(slice: &Slice) -> usize {
    slice.iter().filter(|place| place.is_none()).count()
}

fn filled(slice: &Slice, given: &[Value]) -> Key {
    let mut given = given.iter().copied();
    slice.iter().filter_map(|place| place.or_else(|| given.next())).collect()
}

impl<'t> Resolver<'t> {
    pub(super) fn data(
        &mut self,
        keyword: Word,
        tokens: &[Token<'t>],
        commands: &mut Vec<Command>,
    ) -> Outcome<()> {
        let mut items = Items { items: self.items(tokens).into_iter().peekable(), last: keyword.span };
        if keyword.text == "set" {
            return self.set_data(&mut items, commands);
        }
        let default = if items.take("default") { Some(items.value()?) } else { None };
        if items.take(":") {
            return self.columns(&mut items, default, commands);
        }
        let entity = self.receiver(items.next()?.word, false)?;
        let default = if items.take("default") { Some(items.value()?) } else { default };
        self.set_default(entity, default);
        entries(&mut items, entity, self.program.entities[entity].indices.len(), commands)
    }

    /// Tokens that touch, as in `-1` or `New-York`, are one item.
    fn items(&mut self, tokens: &[Token<'t>]) -> Vec<Item<'t>> {
        let is_apart = |token: &Token| token.class == Class::Text || PUNCTUATION.contains(&token.text);
        let touch = |a: &Token, b: &Token| a.span.end == b.span.start && !is_apart(a) && !is_apart(b);
        let item = |run: &[Token<'t>]| {
            let text: String = run.iter().map(|token| token.text).collect();
            let value = match run[0] {
                Token { class: Class::Text, text, .. } => Some(self.string(&text[1..text.len() - 1])),
                first if is_apart(&first) || text == "." => None,
                _ => Some(number(&text).map_or_else(|| self.string(&text), Value::Number)),
            };
            Item { word: Word { text: run[0].text, span: run[0].span.cover(run[run.len() - 1].span) }, value }
        };
        tokens.chunk_by(touch).filter(|run| run[0].text != ",").map(item).collect()
    }

    fn receiver(&mut self, name: Word<'t>, is_set: bool) -> Outcome<usize> {
        let at = self.entity(name)?;
        let entity = &self.program.entities[at];
        let fault = match entity.kind {
            _ if entity.definition.is_some() => "is defined by its declaration, and takes no data",
            Kind::Set(_) if !is_set => "is a set",
            Kind::Param | Kind::Var if is_set => "is not a set",
            _ => return Ok(at),
        };
        fail(&rules::NAME, name.span, format!("`{}` {fault}", name.text))
    }

    fn set_default(&mut self, entity: usize, default: Option<Value>) {
        if let Some(default) = default {
            self.program.entities[entity].default = Some(self.program.graph.constant(default));
        }
    }

    fn set_data(&mut self, items: &mut Items<'t>, commands: &mut Vec<Command>) -> Outcome<()> {
        let entity = self.receiver(items.next()?.word, true)?;
        let subscripts = self.program.entities[entity].indices.len();
        let dimension =
            if let Kind::Set(dimension) = self.program.entities[entity].kind { dimension } else { 1 };
        items.take("[");
        let key = items.key(subscripts)?;
        items.take("]");
        items.take_assignment();
        let (mut members, mut slice) = (Vec::new(), vec![None; dimension]);
        while !items.is_done() {
            if items.take(":") {
                return fail(
                    &rules::UNSUPPORTED,
                    items.last,
                    "a set as a table is not supported: list its pairs",
                );
            } else if !items.take("(") {
                members.push(filled(&slice, &items.key(open_places(&slice))?));
                continue;
            }
            match items.slice(")", dimension)? {
                whole if open_places(&whole) == 0 => members.push(filled(&whole, &[])),
                open => slice = open,
            }
        }
        commands.push(Command::SetData { entity, key, members });
        Ok(())
    }

    /// `param: a b := ...`, or `param: S: a b := ...`, which gives the set `S` too.
    fn columns(
        &mut self,
        items: &mut Items<'t>,
        default: Option<Value>,
        commands: &mut Vec<Command>,
    ) -> Outcome<()> {
        let (mut set, mut columns) = (None, Vec::new());
        while !items.take_assignment() {
            let name = items.next()?.word;
            if items.take(":") {
                set = Some(self.receiver(name, true)?);
            } else {
                columns.push(self.receiver(name, false)?);
            }
        }
        let length = |column: &usize| self.program.entities[*column].indices.len();
        let subscripts = columns.first().map_or(0, length);
        let fits = set
            .is_none_or(|set| self.program.entities[set].kind == Kind::Set(subscripts) && length(&set) == 0);
        if columns.is_empty() || !fits || columns.iter().any(|column| length(column) != subscripts) {
            return fail(
                &rules::NAME,
                items.last,
                "the columns of a table need the same number of subscripts",
            );
        }
        columns.iter().for_each(|&column| self.set_default(column, default));
        let mut members = Vec::new();
        while !items.is_done() {
            let key = items.key(subscripts)?;
            columns.iter().try_for_each(|&column| datum(items, column, key.clone(), commands))?;
            members.push(key);
        }
        commands.extend(set.map(|entity| Command::SetData { entity, key: Key::default(), members }));
        Ok(())
    }
}

fn datum(items: &mut Items, entity: usize, key: Key, commands: &mut Vec<Command>) -> Outcome<()> {
    commands.extend(items.entry()?.map(|value| Command::Datum { entity, key, value, span: items.last }));
    Ok(())
}

/// The lists and tables of one parameter or variable.
fn entries(items: &mut Items, entity: usize, subscripts: usize, commands: &mut Vec<Command>) -> Outcome<()> {
    let (mut slice, mut is_transposed) = (vec![None; subscripts], false);
    while !items.is_done() {
        if let Some(close) =
            [("[", "]"), ("(", ")")].iter().find(|pair| items.take(pair.0)).map(|pair| pair.1)
        {
            is_transposed = items.take("tr") && items.take(close);
            if !is_transposed {
                slice = items.slice(close, subscripts)?;
            }
        } else if items.take(":") {
            table(items, entity, &slice, is_transposed, commands)?;
        } else if !items.take_assignment() {
            let key = filled(&slice, &items.key(open_places(&slice))?);
            datum(items, entity, key, commands)?;
        }
    }
    Ok(())
}

fn table(
    items: &mut Items,
    entity: usize,
    slice: &Slice,
    is_transposed: bool,
    commands: &mut Vec<Command>,
) -> Outcome<()> {
    let mut headings = Vec::new();
    while !items.take_assignment() {
        headings.push(items.value()?);
    }
    if open_places(slice) < 2 {
        return fail(&rules::NAME, items.last, "a table gives two subscripts, and fewer are needed here");
    }
    while items.is_at_value() {
        let row = items.key(open_places(slice) - 1)?;
        for heading in &headings {
            let mut parts = [&row[..], std::slice::from_ref(heading)];
            parts.rotate_left(usize::from(is_transposed));
            datum(items, entity, filled(slice, &parts.concat()), commands)?;
        }
    }
    Ok(())
}
