//! A model as displays of `amsmath`.

use sif_expr::{Notation, Piece, Precedence, latex_text};

use super::expression::Printer;
use super::listing::{Data, Entry, Item, Listing};
use crate::graph::Id;
use crate::model::{Action, Kind};

/// The room for a formula with its range, in characters as [`Notation::lines`] counts them.
const WIDTH: usize = 84;
/// A wider range goes below its formula.
const WIDEST_RANGE: usize = 26;
/// TeX holds a whole display in memory, so a long one is cut into several.
const MOST_LINES: usize = 200;

/// The parts of the display, in order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    Minimize,
    Maximize,
    Constraints,
    Bounds,
    Definitions,
    Start,
}

impl Part {
    fn label(self) -> &'static str {
        match self {
            Self::Minimize => "minimize",
            Self::Maximize => "maximize",
            Self::Constraints => "subject to",
            Self::Bounds => "over",
            Self::Definitions => "where",
            Self::Start => "starting at",
        }
    }
}

/// A formula, and the range of its indices.
struct Row {
    part: Part,
    formula: Piece,
    range: Option<Piece>,
}

fn word(text: impl Into<String>) -> Piece {
    Piece::new(text, Precedence::Atom)
}

fn fits(piece: &Piece, width: usize) -> bool {
    // A break at the end shows whether what stands before it fits.
    Notation::Latex.lines(piece.clone().join(" ", word("."), Precedence::Choice), width + 2).len() == 1
}

/// `a, b, c`
fn listed(pieces: impl Iterator<Item = Piece>, gap: &str) -> Piece {
    pieces.reduce(|all, next| all.between("", ",").join(gap, next, Precedence::Choice)).unwrap_or(word(""))
}

fn rows(printer: Printer, item: &Item) -> Vec<Row> {
    let (n, graph) = (printer.notation, &printer.program.graph);
    let range = |generator: Id| {
        let indexing = printer.indexing(generator);
        (!indexing.levels.is_empty()).then(|| printer.ranges(&indexing, |_| true))
    };
    let equation = |left: Piece, right: Id| left.join(" = ", printer.piece(right), Precedence::Power);
    let at = match item {
        Item::Declaration(entity) => *entity,
        Item::Check(test) => {
            return vec![Row { part: Part::Definitions, formula: printer.piece(*test), range: None }];
        }
        Item::Data(data) => return data.columns.iter().map(|column| values(printer, data, column)).collect(),
        Item::Assignment(assignment) => {
            let parts = graph.yielded(assignment.generator);
            let part = match assignment.action {
                Action::Fix => Part::Constraints,
                _ if graph[parts[0]].varies => Part::Start,
                _ => Part::Definitions,
            };
            return vec![Row {
                part,
                formula: equation(printer.piece(parts[0]), parts[1]),
                range: range(assignment.generator),
            }];
        }
    };
    let entity = &printer.program.entities[at];
    let (own, row) = (printer.member(at, &entity.indices), |part, formula| Row {
        part,
        formula,
        range: range(entity.generator),
    });
    match (entity.kind, entity.definition) {
        (Kind::Minimize, Some(body)) => vec![row(Part::Minimize, printer.piece(body))],
        (Kind::Maximize, Some(body)) => vec![row(Part::Maximize, printer.piece(body))],
        (Kind::Constraint, Some(body)) => {
            vec![row(Part::Constraints, printer.bounded(entity.lower, printer.piece(body), entity.upper))]
        }
        (_, Some(value)) => vec![row(Part::Definitions, equation(own, value))],
        (Kind::Var, None) => {
            let bounded = printer.bounded(entity.lower, own.clone(), entity.upper);
            let kind = if entity.is_binary {
                r" \in \{0, 1\}"
            } else if entity.is_integer {
                r" \text{ integer}"
            } else {
                ""
            };
            let start = entity.default.map(|start| row(Part::Start, equation(own, start)));
            [row(Part::Bounds, bounded.between("", kind))].into_iter().chain(start).collect()
        }
        _ => {
            let default =
                |value| n.relation(own, "=", printer.piece(value)).between("", r" \text{ unless listed}");
            entity.default.map(|value| row(Part::Definitions, default(value))).into_iter().collect()
        }
    }
}

/// A vector as a tuple of its values, a matrix as a tuple of rows, and other data member by member.
fn values(printer: Printer, data: &Data, (entity, values): &(usize, Vec<f64>)) -> Row {
    let (n, keys) = (printer.notation, &data.keys);
    let member =
        |key: &[i64]| n.subscripted(printer.name(*entity), key.iter().map(|&it| n.number(it as f64)));
    let tuple = |values: &[f64]| listed(values.iter().map(|&value| n.number(value)), " ").between("(", ")");
    let span = |keys: &[Vec<i64>], values: &[f64]| {
        let ends = format!(r"({}, \dots, {})", member(&keys[0]), member(&keys[keys.len() - 1]));
        word(ends).join(" = ", tuple(values), Precedence::Atom)
    };
    let follows = |a: &Vec<i64>, b: &Vec<i64>| {
        a.split_last().zip(b.split_last()).is_some_and(|(a, b)| a.1 == b.1 && a.0 + 1 == *b.0)
    };
    let mut rest = &values[..];
    let runs = keys.chunk_by(follows).flat_map(|run| {
        let own = rest.split_off(..run.len()).unwrap_or_default();
        let single =
            |(key, &value): (&Vec<i64>, &f64)| word(format!("{} = {}", member(key), n.number(value)));
        if run.len() > 3 { vec![span(run, own)] } else { run.iter().zip(own).map(single).collect() }
    });
    Row { part: Part::Definitions, formula: listed(runs, r" \; "), range: None }
}

/// The lines of a row, each with the range that stands beside it, if any. `room` is kept for ranges.
fn lines(row: Row, room: usize) -> Vec<(String, String)> {
    let n = Notation::Latex;
    let beside = row.range.as_ref().filter(|range| fits(range, WIDEST_RANGE)).map(Piece::to_string);
    let formula = if row.range.is_some() { row.formula.between("", ",") } else { row.formula };
    let mut lines = n.lines(formula, WIDTH - room);
    // A sign at the start of a line is a binary one only if something stands before it.
    lines.iter_mut().skip(1).for_each(|line| line.insert_str(0, r"\quad {}"));
    let below =
        row.range.filter(|_| beside.is_none()).into_iter().flat_map(|range| n.lines(range, WIDTH - room - 4));
    let mut lines: Vec<_> = lines
        .into_iter()
        .chain(below.map(|line| format!(r"\qquad {line}")))
        .map(|it| (it, String::new()))
        .collect();
    lines.last_mut().into_iter().zip(beside).for_each(|(last, range)| last.1 = range);
    lines
}

pub(crate) fn latex_statement(listing: &Listing, entry: &Entry) -> String {
    let printer = Printer { program: &listing.program, notation: Notation::Latex };
    let mut all = Vec::new();
    for row in rows(printer, &entry.item) {
        let label =
            matches!(row.part, Part::Minimize | Part::Maximize | Part::Start).then(|| row.part.label());
        let start = all.len();
        for (formula, range) in lines(row, 0) {
            all.push(if range.is_empty() { formula } else { format!(r"{formula} \quad {range}") });
        }
        all[start].insert_str(0, &label.map(|label| format!(r"\text{{{label}}} \quad ")).unwrap_or_default());
    }
    match (&all[..], &entry.item) {
        ([], Item::Declaration(entity)) => {
            printer.member(*entity, &listing.program.entities[*entity].indices).to_string()
        }
        ([only], _) => only.clone(),
        _ => format!(r"\begin{{aligned}} & {} \end{{aligned}}", all.join(r" \\ & ")),
    }
}

/// Short rows without a range share a line, except for constraints.
fn packed(rows: Vec<Row>, width: usize) -> Vec<Row> {
    let mut packed: Vec<Row> = Vec::new();
    for row in rows {
        let is_loose =
            |other: &Row| other.range.is_none() && other.part == row.part && row.part > Part::Constraints;
        let last =
            packed.last_mut().filter(|last| is_loose(last) && is_loose(&row) && fits(&row.formula, width));
        let joined = last
            .map(|last| (listed([last.formula.clone(), row.formula.clone()].into_iter(), r" \quad "), last));
        match joined.filter(|(joined, _)| fits(joined, width)) {
            Some((joined, last)) => last.formula = joined,
            None => packed.push(row),
        }
    }
    packed
}

pub(crate) fn latex(listing: &Listing) -> String {
    let printer = Printer { program: &listing.program, notation: Notation::Latex };
    let mut all: Vec<_> = listing.entries.iter().flat_map(|entry| rows(printer, &entry.item)).collect();
    all.sort_by_key(|row| row.part);
    let has_ranges = all.iter().any(|row| row.range.as_ref().is_some_and(|range| fits(range, WIDEST_RANGE)));
    let room = if has_ranges { WIDEST_RANGE } else { 0 };
    let (mut table, mut previous) = (Vec::new(), None);
    for row in packed(all, WIDTH - room - 8) {
        let mut label = (previous.replace(row.part) != Some(row.part))
            .then(|| format!(r"\text{{{}}} \quad ", row.part.label()));
        for (formula, range) in lines(row, room) {
            let range = if range.is_empty() { range } else { format!(" && {range}") };
            table.push(format!("{}& {formula}{range}", label.take().unwrap_or_default()));
        }
    }
    let mut text = format!("% {}\n", listing.name);
    for display in table.chunks(MOST_LINES) {
        text += &format!(
            "{{\\allowdisplaybreaks\n\\begin{{align*}}\n{}\n\\end{{align*}}}}\n",
            display.join(" \\\\\n")
        );
    }
    listing.tail.iter().fold(text, |text, line| text + format!("% {line}").trim_end() + "\n")
}

pub(crate) fn latex_document(listing: &Listing) -> String {
    let preamble = "\\documentclass{article}\n\\usepackage{amsmath}\n\\usepackage[margin=2cm]{geometry}";
    let title = latex_text(&listing.name);
    format!("{preamble}\n\\begin{{document}}\n\\section*{{{title}}}\n{}\\end{{document}}\n", latex(listing))
}
