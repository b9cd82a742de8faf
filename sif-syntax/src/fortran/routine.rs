//! Fixed-form source, cut into statements and routines.

use super::declaration::{Extras, type_prefix};
use super::grammar::{identifier, identifiers};
use super::packed::{Packed, Parsed, Piece};
use super::statement::{assignment, statement};
use super::{Action, Identifier, Specification, Statement, StatementKind, Type, rules};
use crate::{Finding, LineKind, Span, Tree};

const CONTINUATION_COLUMN: usize = 5;
const LAST_COLUMN: usize = 72;

/// The Fortran after a file's last part.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Routines {
    /// The routines in order.
    pub routines: Vec<Routine>,
    /// One finding for each stretch of text that belongs to no routine.
    pub strays: Vec<Finding>,
}

/// A function, a subroutine or a `BLOCK DATA` unit.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Routine {
    /// Which of them it is.
    pub kind: RoutineKind,
    /// Its name, which `BLOCK DATA` may leave empty.
    pub identifier: Identifier,
    /// Its dummy arguments.
    pub arguments: Vec<Identifier>,
    /// The statements that could be read, with `END` as a last `RETURN`.
    pub statements: Vec<Statement>,
    /// What its declarations say beyond their statements.
    pub specifications: Vec<Specification>,
    /// What could not be read.
    pub findings: Vec<Finding>,
}

/// What a routine is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RoutineKind {
    /// A function, with the type that its first line gives it.
    Function(Option<Type>),
    /// A subroutine.
    Subroutine,
    /// First values for `COMMON` blocks.
    BlockData,
}

/// A line that is not a comment.
struct SourceLine {
    label: Span,
    continues: bool,
    body: Span,
}

impl Routines {
    /// Parses a file's trailing Fortran. `nesting` limits the depth of brackets.
    pub fn parse(tree: &Tree, nesting: usize) -> Self {
        let lines = tree.lines().iter().filter(|line| line.kind == LineKind::Fortran);
        let mut lines = lines.filter_map(|line| source_line(tree, line.span)).peekable();
        let (mut reader, mut packed) = (Reader::default(), Packed::default());
        while let Some(first) = lines.next() {
            packed.clear();
            packed.push(tree.text(), first.body);
            while let Some(next) = lines.next_if(|line| line.continues) {
                packed.push(tree.text(), next.body);
            }
            reader.read(label(tree, first.label), packed.whole(tree.text(), first.label, nesting));
        }
        reader.finish()
    }
}

fn source_line(tree: &Tree, line: Span) -> Option<SourceLine> {
    let column = |column| tree.offset_of_column(line, column);
    let text = tree.slice(Span { start: line.start, end: column(LAST_COLUMN) });
    let words = text.trim_start();
    let is_remark = words.starts_with('!') && text.len() - words.len() != CONTINUATION_COLUMN;
    if words.is_empty() || is_remark || text.starts_with(['C', 'c', '*']) {
        return None;
    }
    // A tab among the first columns leads to column 7, or to column 6 if a digit follows it.
    if let Some(tab) = text.bytes().take(CONTINUATION_COLUMN + 1).position(|byte| byte == b'\t') {
        let continues = matches!(text.as_bytes().get(tab + 1), Some(b'1'..=b'9'));
        let label = Span { start: line.start, end: line.start + tab as u32 };
        return Some(SourceLine {
            label,
            continues,
            body: Span { start: label.end + 1 + u32::from(continues), ..line },
        });
    }
    let mark = Span { start: column(CONTINUATION_COLUMN), end: column(CONTINUATION_COLUMN + 1) };
    let label = Span { start: line.start, end: mark.start };
    let continues = !matches!(tree.slice(mark), "" | " " | "0") && tree.slice(label).trim().is_empty();
    Some(SourceLine { label, continues, body: Span { start: mark.end, end: column(LAST_COLUMN) } })
}

fn label(tree: &Tree, span: Span) -> Parsed<Option<u32>> {
    let digits = tree.slice(span).trim().replace(' ', "");
    let message = "columns 1-5 hold only a label; a statement starts in column 7";
    let label = (!digits.is_empty()).then(|| digits.parse()).transpose();
    label.map_err(|_| Box::new(Finding::new(&rules::STATEMENT, span, message)))
}

#[derive(Default)]
struct Reader {
    done: Routines,
    current: Option<Routine>,
    is_straying: bool,
}

impl Reader {
    fn read(&mut self, label: Parsed<Option<u32>>, text: Piece) {
        let Some(routine) = &mut self.current else {
            match label.and_then(|_| heading(text)) {
                Ok(routine) => (self.current, self.is_straying) = (Some(routine), false),
                Err(finding) if !std::mem::replace(&mut self.is_straying, true) => {
                    self.done.strays.push(*finding)
                }
                Err(_) => {}
            }
            return;
        };
        let is_end = is_end(text);
        let mut extras = Extras::default();
        let kind =
            if is_end { Ok(StatementKind::Action(Action::Return)) } else { statement(text, &mut extras) };
        match label.and_then(|label| Ok(Statement { label, span: text.span(), kind: kind? })) {
            Ok(statement) => routine.statements.push(statement),
            Err(finding) => routine.findings.push(*finding),
        }
        let implied = |declaration| Statement {
            label: None,
            span: text.span(),
            kind: StatementKind::Declaration(declaration),
        };
        routine.statements.extend(extras.declarations.into_iter().map(implied));
        routine.specifications.append(&mut extras.specifications);
        if is_end {
            self.done.routines.extend(self.current.take());
        }
    }

    fn finish(mut self) -> Routines {
        if let Some(mut routine) = self.current {
            let Identifier { name, span } = &routine.identifier;
            routine.findings.push(Finding::new(
                &rules::STATEMENT,
                *span,
                format!("`{name}` has no END statement"),
            ));
            self.done.routines.push(routine);
        }
        self.done
    }
}

fn is_end(text: Piece) -> bool {
    let names_unit =
        |rest: Piece| ["FUNCTION", "SUBROUTINE", "BLOCKDATA"].iter().any(|unit| rest.after(unit).is_some());
    text.after("END").is_some_and(|rest| rest.is_empty() || (names_unit(rest) && assignment(text).is_none()))
}

fn heading(text: Piece) -> Parsed<Routine> {
    let prefix = type_prefix(text);
    let (declared, untyped) = prefix.map_or((None, text), |(kind, _, rest)| (Some(kind), rest));
    let (kind, rest) = if let Some(rest) = untyped.after("FUNCTION") {
        (RoutineKind::Function(declared), rest)
    } else if let Some(rest) = text.after("SUBROUTINE") {
        (RoutineKind::Subroutine, rest)
    } else if let Some(rest) = text.after("BLOCKDATA") {
        (RoutineKind::BlockData, rest)
    } else if text.after("RECURSIVE").is_some() {
        return Err(text.unsupported("a RECURSIVE routine"));
    } else {
        let unsupported = statement(text, &mut Extras::default())
            .err()
            .filter(|finding| finding.rule == &rules::UNSUPPORTED);
        return Err(unsupported.unwrap_or_else(|| text.expected("FUNCTION, SUBROUTINE or BLOCK DATA")));
    };
    let (name, rest) = rest.take_name();
    let arguments = match rest.bracketed() {
        Some((list, _)) if list.bytes.contains(&b'*') => return Err(list.unsupported("an alternate return")),
        Some((list, after)) if after.is_empty() => identifiers(list)?,
        None if rest.is_empty() => Vec::new(),
        _ => return Err(rest.expected("only a list of arguments")),
    };
    let identifier = match kind {
        RoutineKind::BlockData => Identifier { name: name.text().to_owned(), span: text.span() },
        _ => identifier(name)?,
    };
    let width = prefix.map(|(_, width, _)| Specification::Width(identifier.name.clone(), width));
    Ok(Routine {
        kind,
        identifier,
        arguments,
        statements: Vec::new(),
        specifications: width.into_iter().collect(),
        findings: Vec::new(),
    })
}
