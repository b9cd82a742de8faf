//! A model as displays of `amsmath`.

use sif_expr::{Notation, Piece, latex_text};

use super::expression::Printer;
use super::layout::{Blocks, word};
use super::listing::{Data, Entry, Item, Listing};
use crate::graph::Id;
use crate::model::{Action, Kind};

/// The room beside the labels on a page of LaTeX's `article`, as [`Notation::width`] counts.
const WIDTH: usize = 55;
/// The least room between a formula and its range.
const GAP: usize = 3;
/// A sign at the start of a line is a binary one only if something stands before it.
const INDENT: &str = r"\quad {}";
/// TeX holds a whole display in memory, so a long one is cut into several.
const MOST_LINES: usize = 200;

/// The parts of the display, in order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    Minimize,
    Maximize,
    Constraints,
    Fixed,
    Bounds,
    Definitions,
    Start,
}

impl Part {
    fn label(self) -> &'static str {
        match self {
            Self::Minimize => "minimize",
            Self::Maximize => "maximize",
            Self::Constraints | Self::Fixed => "subject to",
            Self::Bounds => "over",
            Self::Definitions => "where",
            Self::Start => "starting at",
        }
    }
}

/// A formula, and the range of its indices.
struct Row {
    part: Part,
    formula: Blocks,
    range: Option<Piece>,
}

/// One line of a display.
struct Line {
    formula: String,
    /// Empty, or short enough to stand beside the formula.
    range: String,
}

fn width(text: &str) -> usize {
    Notation::Latex.width(text)
}

fn rows(printer: Printer, item: &Item) -> Vec<Row> {
    let graph = &printer.program.graph;
    let row = |part: Part, formula: Blocks, generator: Id| {
        let indexing = printer.indexing(generator);
        Row {
            part,
            formula,
            range: (!indexing.levels.is_empty()).then(|| printer.ranges(&indexing, |_| true)),
        }
    };
    let equation = |left: &Piece, right: Id| printer.blocks(right).between(&format!("{left} = "), "");
    let at = match item {
        Item::Declaration(entity) => *entity,
        Item::Check(test) => {
            return vec![Row { part: Part::Definitions, formula: printer.piece(*test).into(), range: None }];
        }
        Item::Data(data) => {
            return data.columns.iter().flat_map(|column| values(printer, data, column)).collect();
        }
        Item::Assignment(assignment) => {
            let parts = graph.yielded(assignment.generator);
            let part = match assignment.action {
                Action::Fix => Part::Fixed,
                _ if graph[parts[0]].varies => Part::Start,
                _ => Part::Definitions,
            };
            return vec![row(part, equation(&printer.piece(parts[0]), parts[1]), assignment.generator)];
        }
    };
    let entity = &printer.program.entities[at];
    let (own, row) =
        (printer.member(at, &entity.indices), |part, formula| row(part, formula, entity.generator));
    match (entity.kind, entity.definition) {
        (Kind::Minimize, Some(body)) => vec![row(Part::Minimize, printer.blocks(body))],
        (Kind::Maximize, Some(body)) => vec![row(Part::Maximize, printer.blocks(body))],
        (Kind::Constraint, Some(body)) => {
            vec![row(Part::Constraints, printer.bounded(entity.lower, body, entity.upper))]
        }
        (_, Some(value)) => vec![row(Part::Definitions, equation(&own, value))],
        (Kind::Var, None) => {
            let kind = match (entity.is_binary, entity.is_integer) {
                (true, _) => r" \in \{0, 1\}",
                (_, true) => r" \text{ integer}",
                _ if entity.lower.or(entity.upper).is_none() => r" \text{ free}",
                _ => "",
            };
            let start = entity.default.map(|start| row(Part::Start, equation(&own, start)));
            let bounded = printer.between(entity.lower, own.into(), entity.upper).between("", kind);
            [row(Part::Bounds, bounded)].into_iter().chain(start).collect()
        }
        _ => {
            let default = |value| equation(&own, value).between("", r" \text{ unless listed}");
            entity.default.map(|value| row(Part::Definitions, default(value))).into_iter().collect()
        }
    }
}

/// Members that follow each other as a tuple of their values, and others one by one.
fn values(printer: Printer, data: &Data, (entity, values): &(usize, Vec<f64>)) -> Vec<Row> {
    let n = printer.notation;
    let member =
        |key: &[i64]| n.subscripted(printer.name(*entity), key.iter().map(|&it| n.number(it as f64)));
    let follows = |a: &Vec<i64>, b: &Vec<i64>| {
        a.split_last().zip(b.split_last()).is_some_and(|(a, b)| a.1 == b.1 && a.0 + 1 == *b.0)
    };
    let (mut rest, mut formulas) = (&values[..], Vec::new());
    for run in data.keys.chunk_by(follows) {
        let own = rest.split_off(..run.len()).unwrap_or_default().iter().map(|&value| n.number(value));
        if let [first, _, _, .., last] = run {
            let mut formula = Blocks::from(word(format!(r"({}, \dots, {})", member(first), member(last))));
            formula.append(Blocks::listed(own, ",").between("= (", ")"));
            formulas.push(formula);
        } else {
            formulas.extend(
                run.iter()
                    .zip(own)
                    .map(|(key, value)| Blocks::from(word(format!("{} = {value}", member(key))))),
            );
        }
    }
    formulas.into_iter().map(|formula| Row { part: Part::Definitions, formula, range: None }).collect()
}

/// A range that does not fit beside the last line goes below it.
fn lines(Row { formula, range, .. }: Row) -> Vec<Line> {
    let formula = if range.is_some() { formula.between("", ",") } else { formula };
    let mut lines = formula.lines(Notation::Latex, WIDTH - width(INDENT), INDENT);
    // The minus of a negative term has no blank after it, and must get no space as a binary sign does.
    lines
        .iter_mut()
        .filter(|line| line.starts_with('-') && !line.starts_with("- "))
        .for_each(|line| line.replace_range(..1, "{-}"));
    lines.iter_mut().skip(1).for_each(|line| line.insert_str(0, INDENT));
    let mut lines: Vec<_> = lines.into_iter().map(|formula| Line { formula, range: String::new() }).collect();
    for range in range.into_iter().flat_map(|range| Notation::Latex.lines(range, WIDTH - GAP)) {
        match lines
            .last_mut()
            .filter(|last| last.range.is_empty() && width(&last.formula) + GAP + width(&range) <= WIDTH)
        {
            Some(last) => last.range = range,
            None => lines.push(Line { formula: String::new(), range }),
        }
    }
    lines
}

pub(crate) fn latex_statement(listing: &Listing, entry: &Entry) -> String {
    let printer = Printer { program: &listing.program, notation: Notation::Latex };
    let mut all = Vec::new();
    for row in rows(printer, &entry.item) {
        let is_labelled = matches!(row.part, Part::Minimize | Part::Maximize | Part::Start);
        let mut label = is_labelled.then(|| format!(r"\text{{{}}} \quad ", row.part.label()));
        for Line { formula, range } in lines(row) {
            let gap = if range.is_empty() { "" } else { r" \quad " };
            all.push(format!("{}{formula}{gap}{range}", label.take().unwrap_or_default()));
        }
    }
    match (&all[..], &entry.item) {
        ([], Item::Declaration(entity)) => {
            printer.member(*entity, &listing.program.entities[*entity].indices).to_string()
        }
        ([only], _) => only.clone(),
        _ => format!(r"\begin{{aligned}} & {} \end{{aligned}}", all.join(r" \\ & ")),
    }
}

/// The lines of the whole model, each with its label. Short rows without a range share a line, except constraints.
fn labelled_lines(listing: &Listing) -> Vec<(&'static str, Line)> {
    let printer = Printer { program: &listing.program, notation: Notation::Latex };
    let mut rows: Vec<_> = listing.entries.iter().flat_map(|entry| rows(printer, &entry.item)).collect();
    rows.sort_by_key(|row| row.part);
    let (mut all, mut previous, mut open) = (Vec::<(&str, Line)>::new(), "", None);
    for row in rows {
        let part = row.part;
        let own = lines(row);
        let is_short = part > Part::Constraints && matches!(&own[..], [only] if only.range.is_empty());
        let fits = |last: &&mut (&str, Line)| width(&last.1.formula) + GAP + width(&own[0].formula) <= WIDTH;
        match all.last_mut().filter(|_| is_short && open == Some(part)).filter(fits) {
            Some(last) => last.1.formula += &format!(r", \quad {}", own[0].formula),
            None => {
                let mut label =
                    Some(part.label()).filter(|&label| std::mem::replace(&mut previous, label) != label);
                all.extend(own.into_iter().map(|line| (label.take().unwrap_or(""), line)));
            }
        }
        open = is_short.then_some(part);
    }
    all
}

pub(crate) fn latex(listing: &Listing) -> String {
    let mut text = format!("% {}\n", listing.name);
    for lines in labelled_lines(listing).chunks(MOST_LINES) {
        // A column of ranges needs room on every line. Where there is none, they stand at the right margin.
        let widest =
            |part: fn(&Line) -> &str| lines.iter().map(|line| width(part(&line.1))).max().unwrap_or(0);
        let has_column = widest(|line| &line.formula) + GAP + widest(|line| &line.range) <= WIDTH;
        let line = |(label, Line { formula, range }): &(&str, Line)| {
            let label = if label.is_empty() { String::new() } else { format!(r"\text{{{label}}} \quad ") };
            match range.is_empty() {
                true => format!("{label}& {formula}"),
                false if has_column => format!("{label}& {formula} && {range}"),
                false => format!(r"{label}& {formula} \tag*{{${range}$}}"),
            }
        };
        let body = lines.iter().map(line).collect::<Vec<_>>().join(" \\\\\n");
        text += &format!("{{\\allowdisplaybreaks\n\\begin{{align*}}\n{body}\n\\end{{align*}}}}\n");
    }
    listing.tail.iter().fold(text, |text, line| text + format!("% {line}").trim_end() + "\n")
}

pub(crate) fn latex_document(listing: &Listing) -> String {
    let preamble = "\\documentclass{article}\n\\usepackage{amsmath}";
    let title = latex_text(&listing.name);
    format!("{preamble}\n\\begin{{document}}\n\\section*{{{title}}}\n{}\\end{{document}}\n", latex(listing))
}
