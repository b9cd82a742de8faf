//! A CSV file as a spreadsheet saves it: with any of three separators, and perhaps a title above its header.

use sif_syntax::{Finding, Span};

use crate::rules::{self, Outcome, fail};

/// Of two that fit equally, the first is taken: in a single column, a comma is a decimal comma.
const SEPARATORS: [u8; 3] = *b";\t,";
/// The header is looked for among so many rows.
const MOST_TITLE_ROWS: usize = 30;

#[derive(Clone, Debug)]
pub(super) struct Cell {
    pub(super) text: String,
    pub(super) span: Span,
    pub(super) is_quoted: bool,
    /// The row and the column, counted from 1.
    pub(super) place: (u32, u32),
}

#[derive(Debug)]
pub(super) struct Sheet {
    pub(super) separator: u8,
    pub(super) header: Vec<Cell>,
    /// Each as long as the header. Empty rows are left out.
    pub(super) rows: Vec<Vec<Cell>>,
}

/// Whether a header gives a name, whatever its letter case, and with blanks or hyphens for underscores.
pub(super) fn is_named(header: &str, name: &str) -> bool {
    fn plain(text: &str) -> impl Iterator<Item = char> {
        text.chars()
            .flat_map(char::to_lowercase)
            .map(|letter| if " -".contains(letter) { '_' } else { letter })
    }
    plain(header).eq(plain(name))
}

impl Sheet {
    /// The header is the row that has the most of `names`.
    pub(super) fn read(text: &str, names: &[&str]) -> Outcome<Self> {
        let mut best: Option<((usize, usize), u8, usize)> = None;
        for separator in SEPARATORS {
            for (at, row) in rows(text, separator).take(MOST_TITLE_ROWS).enumerate() {
                let named =
                    row.iter().filter(|cell| names.iter().any(|name| is_named(&cell.text, name))).count();
                let score = (named, row.iter().filter(|cell| !cell.text.is_empty()).count());
                if best.is_none_or(|(highest, ..)| score > highest) {
                    best = Some((score, separator, at));
                }
            }
        }
        let Some((_, separator, at)) = best else {
            return fail(&rules::FILE, Span::default(), "this file is empty");
        };
        let mut all = rows(text, separator).skip(at);
        let mut sheet = Self { separator, header: all.next().unwrap_or_default(), rows: all.collect() };
        sheet.rows.iter_mut().try_for_each(|row| check(text, row, sheet.header.len()))?;
        Ok(sheet)
    }

    /// The column with a header, spelt exactly so if there is one.
    pub(super) fn column(&self, name: &str) -> Option<usize> {
        let find = |is_it: &dyn Fn(&str) -> bool| self.header.iter().position(|cell| is_it(&cell.text));
        find(&|header| header == name).or_else(|| find(&|header| is_named(header, name)))
    }

    pub(super) fn header_span(&self) -> Span {
        self.header.iter().map(|cell| cell.span).reduce(Span::cover).unwrap_or_default()
    }
}

impl Cell {
    pub(super) fn finding(&self, rule: &'static sif_syntax::Rule, message: &str) -> Finding {
        Finding::new(rule, self.span, format!("{message} (row {}, column {})", self.place.0, self.place.1))
    }
}

fn check(text: &str, row: &mut Vec<Cell>, length: usize) -> Outcome<()> {
    let is_open = |cell: &&Cell| cell.is_quoted && !text[cell.span.range()].trim()[1..].contains('"');
    let finding = match (row.iter().find(is_open), row.iter().skip(length).find(|cell| !cell.text.is_empty()))
    {
        (Some(cell), _) => cell.finding(&rules::FILE, "this quote is never closed"),
        (_, Some(cell)) => cell
            .finding(&rules::FILE, &format!("the header has only {length} columns"))
            .with_help("a cell that holds the separator needs quotes"),
        _ if row.len() < length => row[row.len() - 1]
            .finding(&rules::FILE, &format!("this row ends early: the header has {length} columns")),
        _ => {
            row.truncate(length);
            return Ok(());
        }
    };
    Err(Box::new(finding))
}

/// The rows that are not empty.
fn rows(text: &str, separator: u8) -> impl Iterator<Item = Vec<Cell>> {
    let reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let (mut row, mut counted) = (1, 0);
    let cells = move |record: csv::StringRecord| {
        let start =
            text.floor_char_boundary(record.position().map_or(0, |position| position.byte() as usize));
        let mut start = text.len() - text[start..].trim_start_matches(['\r', '\n', '\u{feff}']).len();
        row += text[counted..start].replace("\r\n", "\n").matches(['\n', '\r']).count() as u32;
        counted = start;
        let cell = |(field, column): (&str, u32)| {
            let span = Span::new(start, start + field_length(&text.as_bytes()[start..], separator));
            start = text.len().min(span.end as usize + 1);
            let raw = text[span.range()].trim();
            // After a blank, the reader takes quotes for text.
            let field = field.trim();
            let field = field
                .strip_prefix('"')
                .and_then(|it| it.strip_suffix('"'))
                .filter(|_| field == raw)
                .unwrap_or(field);
            Cell {
                text: field.replace(['\n', '\r'], " "),
                span,
                is_quoted: raw.starts_with('"'),
                place: (row, column),
            }
        };
        record.iter().zip(1..).map(cell).collect::<Vec<_>>()
    };
    reader
        .into_records()
        .map_while(Result::ok)
        .map(cells)
        .filter(|row| row.iter().any(|cell| !cell.text.is_empty()))
}

/// The reader tells where a row starts, but not where its cells do.
fn field_length(bytes: &[u8], separator: u8) -> usize {
    let (has_quotes, mut is_inside) = (bytes.first() == Some(&b'"'), false);
    let ends = |&byte: &u8| {
        is_inside ^= has_quotes && byte == b'"';
        !is_inside && [separator, b'\n', b'\r'].contains(&byte)
    };
    bytes.iter().position(ends).unwrap_or(bytes.len())
}
