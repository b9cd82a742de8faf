//! A model in AMPL's notation. A linear one without start values is MathProg too.

use sif_expr::{Notation, Piece, Precedence};

use super::expression::Printer;
use super::layout::{Blocks, word};
use super::listing::{Data, Entry, Item, Listing};
use crate::graph::Id;
use crate::model::{Action, Kind};

const WIDTH: usize = 100;
const INDENT: &str = "    ";
/// A wider matrix is printed in blocks of so many columns.
const MATRIX_COLUMNS: usize = 8;

/// The text so far, and the place of each statement in it.
#[derive(Default)]
struct Page {
    lines: Vec<String>,
    statements: Vec<std::ops::Range<usize>>,
}

pub(crate) fn ampl(listing: &Listing) -> String {
    Page::of(listing).lines.join("\n") + "\n"
}

/// For each entry, its first line and its text.
pub(crate) fn ampl_statements(listing: &Listing) -> Vec<(usize, String)> {
    let Page { lines, statements } = Page::of(listing);
    statements.into_iter().map(|range| (range.start, lines[range].join("\n"))).collect()
}

impl Page {
    fn of(listing: &Listing) -> Self {
        let (mut page, printer) =
            (Self::default(), Printer { program: &listing.program, notation: Notation::Ampl });
        page.comments(std::slice::from_ref(&listing.name));
        page.lines.extend((!listing.head.is_empty()).then(|| "#".to_owned()));
        page.comments(&listing.head);
        let (mut previous, mut last_remark) = (None, "");
        for entry in &listing.entries {
            let paragraph = paragraph(listing, entry);
            if previous.replace(paragraph) != Some(paragraph) {
                page.lines.push(String::new());
                page.lines.extend((paragraph == Paragraph::Data).then(|| "data;".to_owned()));
            }
            let mut lines = statement(printer, &entry.item);
            if !entry.remark.is_empty() && std::mem::replace(&mut last_remark, &entry.remark) != entry.remark
            {
                // What a setting offers has to stand on its line.
                if paragraph == Paragraph::Parameters
                    || lines.len() == 1 && lines[0].len() + entry.remark.len() + 4 <= WIDTH
                {
                    lines[0] += &format!("  # {}", entry.remark);
                } else {
                    page.comments(std::slice::from_ref(&entry.remark));
                }
            }
            page.statements.push(page.lines.len()..page.lines.len() + lines.len());
            page.lines.append(&mut lines);
        }
        page.lines.extend((!listing.tail.is_empty()).then(String::new));
        page.comments(&listing.tail);
        page
    }

    fn comments(&mut self, lines: &[String]) {
        self.lines.extend(lines.iter().map(|line| format!("# {line}").trim_end().to_owned()));
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Paragraph {
    Parameters,
    Variables,
    Definitions,
    Objective,
    Constraints,
    Data,
}

fn paragraph(listing: &Listing, entry: &Entry) -> Paragraph {
    match &entry.item {
        Item::Declaration(entity) => match &listing.program.entities[*entity] {
            entity if entity.is_unknown() => Paragraph::Variables,
            entity => match entity.kind {
                Kind::Var => Paragraph::Definitions,
                Kind::Minimize | Kind::Maximize => Paragraph::Objective,
                Kind::Constraint => Paragraph::Constraints,
                _ => Paragraph::Parameters,
            },
        },
        Item::Check(_) => Paragraph::Parameters,
        Item::Assignment(_) => Paragraph::Variables,
        Item::Data(_) => Paragraph::Data,
    }
}

/// `head{indexing}`, with the indices that `users` need.
fn heading(printer: Printer, head: String, generator: Id, users: &[Id]) -> Piece {
    let indexing = printer.indexing(generator);
    if indexing.levels.is_empty() {
        return word(head);
    }
    let is_used = |index: Id| users.iter().any(|&user| printer.program.graph[user].free.contains(&index));
    printer.ranges(&indexing, is_used).between(&format!("{head}{{"), "}")
}

/// A head and a body on one line, or else the body on the lines below.
fn lines(head: Piece, body: Blocks) -> Vec<String> {
    let broken = |blocks: Blocks| blocks.lines(Notation::Ampl, WIDTH - INDENT.len(), INDENT);
    let (mut lines, body) = (broken(head.into()), broken(body.between("", ";")));
    match (&mut lines[..], &body[..]) {
        ([.., last], [body]) if body == ";" => *last += body,
        ([head], [body]) if head.len() + body.len() < WIDTH => *head += &format!(" {body}"),
        _ => lines.extend(body),
    }
    lines.iter_mut().skip(1).for_each(|line| line.insert_str(0, INDENT));
    lines
}

fn statement(printer: Printer, item: &Item) -> Vec<String> {
    match item {
        Item::Declaration(entity) => declaration(printer, *entity),
        Item::Check(test) => lines(word("check"), printer.piece(*test).into()),
        Item::Assignment(assignment) => {
            let parts = printer.program.graph.yielded(assignment.generator);
            let keyword = if assignment.action == Action::Fix { "fix" } else { "let" };
            let head = heading(printer, keyword.to_owned(), assignment.generator, &parts);
            lines(head.between("", &format!(" {} :=", printer.piece(parts[0]))), printer.blocks(parts[1]))
        }
        Item::Data(data) => table(printer, data),
    }
}

fn declaration(printer: Printer, at: usize) -> Vec<String> {
    let entity = &printer.program.entities[at];
    let users: Vec<_> =
        [entity.definition, entity.default, entity.lower, entity.upper].into_iter().flatten().collect();
    let head =
        |keyword: &str| heading(printer, format!("{keyword} {}", entity.name), entity.generator, &users);
    let keyword = match (entity.kind, entity.definition) {
        (Kind::Minimize, Some(body)) => {
            return lines(head("minimize").between("", ":"), printer.blocks(body));
        }
        (Kind::Maximize, Some(body)) => {
            return lines(head("maximize").between("", ":"), printer.blocks(body));
        }
        (Kind::Constraint, Some(body)) => {
            return lines(
                head("subject to").between("", ":"),
                printer.bounded(entity.lower, body, entity.upper),
            );
        }
        (Kind::Var, Some(body)) => return lines(head("var").between("", " ="), printer.blocks(body)),
        (Kind::Set(_), Some(body)) => return lines(head("set").between("", " :="), printer.blocks(body)),
        (_, Some(body)) if entity.lower.is_none() => {
            return lines(head("param").between("", " :="), printer.blocks(body));
        }
        (Kind::Var, _) => "var",
        _ => "param",
    };
    let kind = if entity.is_binary { Some("binary") } else { entity.is_integer.then_some("integer") };
    let default = if entity.kind == Kind::Var { ":=" } else { "default" };
    let values =
        [(":=", entity.definition), (">=", entity.lower), ("<=", entity.upper), (default, entity.default)];
    let values = values.into_iter().filter_map(|(sign, value)| {
        Some(
            printer.notation.operand(printer.piece(value?), Precedence::Sum).between(&format!("{sign} "), ""),
        )
    });
    lines(head(keyword), Blocks::listed(kind.map(word).into_iter().chain(values), ","))
}

/// Rows of cells, with each column aligned to the right.
fn aligned(rows: &[Vec<String>]) -> impl Iterator<Item = String> {
    let count = rows.iter().map(Vec::len).max().unwrap_or(0);
    let widths: Vec<_> = (0..count)
        .map(|at| rows.iter().filter_map(|row| row.get(at)).map(String::len).max().unwrap_or(0))
        .collect();
    rows.iter()
        .map(move |row| row.iter().zip(&widths).map(|(cell, width)| format!("  {cell:>width$}")).collect())
}

fn table(printer: Printer, data: &Data) -> Vec<String> {
    let name = |column: &(usize, Vec<f64>)| printer.name(column.0).to_string();
    let number = |value: &f64| printer.notation.number(*value).to_string();
    let key = |key: &[i64]| key.iter().map(i64::to_string).collect::<Vec<_>>().join(" ");
    let mut lines = Vec::new();
    match (&data.columns[..], data.matrix_width().filter(|&width| width > 1)) {
        ([column], Some(width)) => {
            lines.push(format!("param {}", name(column)));
            for start in (0..width).step_by(MATRIX_COLUMNS) {
                let block = start..width.min(start + MATRIX_COLUMNS);
                let top = data.keys[block.clone()].iter().map(|key| key[1].to_string());
                let mut rows =
                    vec![[":".to_owned()].into_iter().chain(top).chain([":=".to_owned()]).collect()];
                for (keys, values) in data.keys.chunks(width).zip(column.1.chunks(width)) {
                    rows.push(
                        [keys[0][0].to_string()]
                            .into_iter()
                            .chain(values[block.clone()].iter().map(number))
                            .collect(),
                    );
                }
                lines.extend(aligned(&rows));
            }
        }
        ([column], _) => {
            let cells: Vec<_> =
                data.keys.iter().zip(&column.1).map(|(own, value)| [key(own), number(value)]).collect();
            let widest = |at: usize| cells.iter().map(|cell| cell[at].len()).max().unwrap_or(0);
            let (keys, values) = (widest(0), widest(1));
            lines.push(format!("param {} :=", name(column)));
            for row in cells.chunks((WIDTH / (keys + values + 5)).clamp(1, 10)) {
                let row: String =
                    row.iter().map(|[key, value]| format!("    {key:>keys$} {value:<values$}")).collect();
                lines.push(row.trim_end().to_owned());
            }
        }
        (columns, _) => {
            let mut rows = vec![
                ["param:".to_owned()]
                    .into_iter()
                    .chain(columns.iter().map(name))
                    .chain([":=".to_owned()])
                    .collect(),
            ];
            for (at, own) in data.keys.iter().enumerate() {
                rows.push(
                    [key(own)]
                        .into_iter()
                        .chain(columns.iter().map(|column| number(&column.1[at])))
                        .collect(),
                );
            }
            lines.extend(aligned(&rows).map(|line| line[2..].to_owned()));
        }
    }
    lines.last_mut().into_iter().for_each(|last| last.push(';'));
    lines
}
