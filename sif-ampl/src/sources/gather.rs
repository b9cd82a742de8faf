//! Puts each file in the place of the command that names it. That command stays, as a comment.

use std::collections::VecDeque;

use foldhash::{HashMap, HashSet};
use sif_model::DecodeOptions;
use sif_syntax::{Finding, Source, Span};

use super::columns;
use super::input::Input;
use super::joined::{SourceFile, Sources};
use super::paths::{FileReader, Place};
use super::table::Table;
use crate::model::{self, last_value};
use crate::rules;
use crate::stack::on_deep_stack;
use crate::syntax::script::{FileName, Shape, Statement, file_name, split};
use crate::syntax::token::{Class, Token, tokens, without_comments};
use crate::vocabulary::PASSED_OVER;

/// Files may name files so deep, and so often in all.
const MOST_DEPTH: usize = 32;
const MOST_FILES: usize = 10_000;

impl Sources {
    /// Joins a model, the files that it names, and data files. One is CSV if its name says so.
    ///
    /// The data files count as if they stood before the first `solve`.
    pub fn gather(
        model: SourceFile,
        data: Vec<SourceFile>,
        read: FileReader,
        options: &DecodeOptions,
    ) -> Self {
        let mut sources = Self::default();
        sources.files = std::iter::once(model).chain(data).collect();
        let (sheets, others): (_, Vec<_>) =
            (1..sources.files.len()).partition(|&file| sources.files[file].is_csv());
        let place = Place::given(&sources, 0);
        let mut gatherer =
            Gatherer { sources, read, options, sheets, others: others.into(), state: State::default() };
        gatherer.file(&place, false, false);
        gatherer.insert_data();
        if gatherer.state.needs_end {
            gatherer.sources.write(0, Span::default(), "\nend;\n");
        }
        gatherer.sources
    }
}

struct Gatherer<'g, 'r> {
    sources: Sources,
    read: FileReader<'r>,
    options: &'g DecodeOptions,
    /// The data files that are still to be put in: those in CSV, and the others.
    sheets: Vec<usize>,
    others: VecDeque<usize>,
    state: State,
}

#[derive(Default)]
struct State {
    open: Vec<usize>,
    count: usize,
    /// AMPL's tables, which wait for `read table`.
    tables: HashMap<String, (Place, Table)>,
    /// The names that the model's own data give values to.
    own_data: HashSet<String>,
    /// Whether a `data;` may still be in force.
    has_data: bool,
    input: Input,
    is_solved: bool,
    /// Whether nothing that follows can bear on the problem.
    is_over: bool,
    /// Whether the `end;` of an included model was taken out. It marks the whole as MathProg.
    needs_end: bool,
}

/// A file, and how much of it has been copied.
struct Cursor<'c> {
    place: &'c Place,
    copied: u32,
    is_in_command: bool,
}

impl Gatherer<'_, '_> {
    fn file(&mut self, place: &Place, is_data: bool, is_in_command: bool) {
        let text = self.sources.files[place.file].text.clone();
        let code = without_comments(&tokens(&text));
        let statements = split(&code, is_data, model::nesting(self.options));
        let (is_model, end) =
            (self.state.open.is_empty() && place.file == 0, Span::new(text.len(), text.len()));
        let is_replaced = is_model && self.note_own_data(&statements);
        let mut cursor = Cursor { place, copied: 0, is_in_command };
        self.state.open.push(place.file);
        for statement in &statements {
            self.insert_input(&mut cursor, statement);
            let stops = statement.has(&["solve", "quit", "exit"]) || is_model && statement.keyword == "end";
            if stops && !is_in_command && self.has_data_files() {
                self.copy_to(&mut cursor, statement.span());
                self.insert_data();
            }
            match statement.keyword {
                "end" if !is_model => {
                    self.state.needs_end |= !is_data;
                    self.comment_out(&mut cursor, statement.span().cover(end));
                }
                "end" => self.state.needs_end = false,
                _ if is_replaced && matches!(statement.shape, Shape::Data) => {
                    self.comment_out(&mut cursor, statement.span())
                }
                _ => self.statement(&mut cursor, statement, false),
            }
            self.state.is_over |= ["quit", "exit"].contains(&statement.keyword);
        }
        self.state.open.pop();
        self.copy_to(&mut cursor, end);
        if !is_model || self.has_data_files() {
            statements.last().inspect(|last| self.close(place, last));
        }
    }

    /// A statement that a file leaves open would run on into the next.
    fn close(&mut self, place: &Place, last: &Statement) {
        let Some(token) = last.tokens.last().filter(|token| token.text != ";") else { return };
        match last.shape {
            Shape::Plain if last.keyword == "end" => {}
            Shape::Plain
                if last.keyword == "solve" || PASSED_OVER.contains(&last.keyword) || self.state.is_solved =>
            {
                self.sources.write(place.file, token.span, "\n;");
            }
            Shape::Plain | Shape::Data => {
                let message = if token.text.starts_with("/*") {
                    "this comment is never closed"
                } else {
                    "expected `;` before the end of the file"
                };
                self.sources.report(place.file, Finding::new(&rules::SYNTAX, token.span, message));
            }
            _ => {}
        }
    }

    /// As in glpsol, data files replace the data section of a MathProg model; true if they do.
    fn note_own_data(&mut self, statements: &[Statement]) -> bool {
        let receivers = |statements: &[Statement]| -> HashSet<String> {
            let data = statements.iter().filter(|statement| matches!(statement.shape, Shape::Data));
            data.flat_map(Statement::receivers).map(str::to_owned).collect()
        };
        self.state.own_data = receivers(statements);
        let clashes = |&file: &usize| {
            let code = without_comments(&tokens(&self.sources.files[file].text));
            !receivers(&split(&code, true, model::nesting(self.options))).is_disjoint(&self.state.own_data)
        };
        let is_mathprog = statements.last().is_some_and(|last| last.keyword == "end");
        let start = statements.iter().find(|statement| matches!(statement.shape, Shape::Data));
        let Some(start) = start.filter(|_| is_mathprog && self.others.iter().any(clashes)) else {
            return false;
        };
        let message = "the model's own data are passed over, since a data file gives some of them again";
        self.sources.report(0, Finding::new(&rules::PASSED_OVER, start.tokens[0].span, message));
        self.state.own_data.clear();
        true
    }

    fn has_data_files(&self) -> bool {
        !self.sheets.is_empty() || !self.others.is_empty()
    }

    /// Puts in the data files that the user named.
    fn insert_data(&mut self) {
        while let Some(file) = self.others.pop_front() {
            self.sources.announce(file);
            self.included(&Place::given(&self.sources, file), true, false);
        }
        let sheets = std::mem::take(&mut self.sheets);
        if !sheets.is_empty() {
            let (text, options) = (self.sources.text(), self.options);
            let program = on_deep_stack(|| model::read(text, options).program);
            columns::insert(&mut self.sources, &sheets, &program, &self.state.own_data);
        }
    }

    fn included(&mut self, place: &Place, is_data: bool, is_in_command: bool) {
        let (open, close) = if is_in_command {
            ("{ ", "\nmodel; }\n")
        } else {
            ("", if is_data { "\nmodel;\n" } else { "\n" })
        };
        self.sources.write(
            place.file,
            Span::default(),
            &format!("{open}{}", if is_data { "data;\n" } else { "" }),
        );
        self.file(place, is_data, is_in_command);
        self.sources.write(place.file, Span::default(), close);
    }

    fn copy_to(&mut self, cursor: &mut Cursor, span: Span) {
        if cursor.copied < span.start {
            self.sources.copy(cursor.place.file, Span { start: cursor.copied, end: span.start });
            cursor.copied = span.start;
        }
    }

    fn comment_out(&mut self, cursor: &mut Cursor, span: Span) {
        self.copy_to(cursor, span);
        let lines = self.sources.files[cursor.place.file].text[span.range()].split(['\n', '\r']);
        let comment: String =
            lines.filter(|line| !line.trim().is_empty()).flat_map(|line| ["# ", line, "\n"]).collect();
        self.sources.write(cursor.place.file, span, &comment);
        cursor.copied = span.end;
    }

    fn statement(&mut self, cursor: &mut Cursor, statement: &Statement, is_inner: bool) {
        let is_in_command = is_inner || cursor.is_in_command;
        if self.state.is_over || self.state.is_solved && is_in_command {
            return;
        }
        match (&statement.shape, statement.keyword) {
            (Shape::File(name, is_data), keyword) => {
                self.copy_to(cursor, statement.span());
                if let Some(place) = self.open(cursor.place, name) {
                    self.comment_out(cursor, statement.span());
                    if !is_data && !is_in_command && std::mem::take(&mut self.state.has_data) {
                        self.sources.write(place.file, Span::default(), "model;\n");
                    }
                    self.included(&place, *is_data, is_in_command);
                    if *is_data && keyword == "include" && !is_in_command {
                        self.sources.write(place.file, Span::default(), "data;\n");
                    }
                }
            }
            (Shape::Plain, "data") => self.state.has_data = true,
            (Shape::Data, _) => self.include_values(cursor, statement.tokens),
            (Shape::Plain, "table") => self.table(cursor, statement, is_in_command),
            (Shape::Plain, "read") if statement.word(1) == "table" && !is_in_command => {
                if let Some((place, table)) = self.state.tables.get(statement.word(2)).cloned() {
                    self.comment_out(cursor, statement.span());
                    self.read_table(&place, &table);
                }
            }
            (Shape::Read(own), _) => {
                if let Some(redirection) = self.state.input.redirection(&statement.tokens[..*own]) {
                    self.copy_to(cursor, redirection);
                    cursor.copied = redirection.end;
                }
            }
            (Shape::Plain, "close") => self.state.input.close(statement),
            (Shape::Plain, "solve") => self.state.is_solved = true,
            (Shape::Plain, "reset" | "update") if statement.word(1) != "options" => {
                self.state.is_over = self.state.is_solved
            }
            _ => statement.children().iter().for_each(|inner| self.statement(cursor, inner, true)),
        }
    }

    /// `param a := include a.txt;`
    fn include_values(&mut self, cursor: &mut Cursor, tokens: &[Token]) {
        for at in (0..tokens.len()).filter(|&at| tokens[at].text == "include") {
            let (name, _) = file_name(&tokens[at + 1..]);
            let is_file = tokens.get(at + 1).is_some_and(|it| it.class == Class::Text)
                || name.text.as_ref().is_some_and(|text| text.contains('.') && text.parse::<f64>().is_err());
            if is_file
                && cursor.copied <= tokens[at].span.start
                && let Some(place) = self.open(cursor.place, &name)
            {
                self.comment_out(cursor, tokens[at].span.cover(name.span));
                self.sources.copy(place.file, Span::new(0, self.sources.files[place.file].text.len()));
                self.sources.write(place.file, Span::default(), "\n");
            }
        }
    }

    /// Puts in the values of a file before the statement that starts to `read` it.
    fn insert_input(&mut self, cursor: &mut Cursor, statement: &Statement) {
        let counts = !cursor.is_in_command && !self.state.is_solved && !self.state.is_over;
        let Some(name) = self.state.input.unopened(statement).filter(|_| counts) else { return };
        self.copy_to(cursor, statement.span());
        if let Some(place) = self.open(cursor.place, &name) {
            self.state.input.open(name, &mut self.sources, place.file);
        }
    }

    fn table(&mut self, cursor: &mut Cursor, statement: &Statement, is_in_command: bool) {
        match Table::parse(statement.tokens) {
            Ok(Some(table)) if table.is_mathprog && !is_in_command => {
                self.comment_out(cursor, statement.span());
                self.read_table(cursor.place, &table);
            }
            Ok(Some(table)) => {
                drop(self.state.tables.insert(statement.word(1).to_owned(), (cursor.place.clone(), table)))
            }
            Ok(None) => {}
            Err(finding) => self.fail(cursor.place.file, *finding),
        }
    }

    fn read_table(&mut self, place: &Place, table: &Table) {
        let earlier = self.sources.findings.len();
        if let Some(sheet) = self.open(place, &table.file) {
            table.insert(&mut self.sources, sheet.file);
        }
        // After `solve`, a table that cannot be read is one that a report would have read.
        if self.state.is_solved {
            self.sources.findings.truncate(earlier);
        }
    }

    fn open(&mut self, place: &Place, name: &FileName) -> Option<Place> {
        self.state.count += 1;
        let is_too_much = self.state.count > MOST_FILES
            || self.state.open.len() > MOST_DEPTH
            || self.sources.text().len() > Source::DEFAULT_LIMIT;
        let opened = match name.text.clone().or_else(|| self.computed(place, name.span)) {
            _ if is_too_much => {
                self.state.is_over = true;
                Err("the files that the model names are too many, too large or too deeply nested".to_owned())
            }
            Some(text) => place.open(&text, &mut self.sources, self.read).and_then(|place| {
                match self.state.open.contains(&place.file) {
                    true => Err(format!("`{text}` is named from within itself")),
                    false => Ok(place),
                }
            }),
            None => Err("the name of this file has no value before the commands are run".to_owned()),
        };
        opened.map_err(|message| self.fail(place.file, Finding::new(&rules::FILE, name.span, message))).ok()
    }

    /// The name that an expression gives, after the statements so far.
    fn computed(&self, place: &Place, expression: Span) -> Option<String> {
        let expression = &self.sources.files[place.file].text[expression.range()];
        let (text, options) =
            (format!("{}\nmodel; param _file symbolic := {expression};", self.sources.text()), self.options);
        let is_solved = self.state.is_solved;
        on_deep_stack(|| {
            let read = model::read(&text, options);
            (read.findings.is_empty() && !is_solved).then(|| last_value(&read.program, options)).flatten()
        })
    }

    /// After `solve` a file is not needed, and its command is left as it is.
    fn fail(&mut self, file: usize, finding: Finding) {
        if !self.state.is_solved {
            self.sources.report(file, finding);
        }
    }
}
