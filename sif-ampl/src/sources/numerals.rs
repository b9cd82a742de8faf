//! The cells of a sheet as AMPL data. Numbers may have a decimal comma, and marks between their thousands.

use sif_syntax::{Finding, Span};

use super::joined::Sources;
use super::sheet::{Cell, Sheet};
use crate::rules::{self, Outcome};
use crate::syntax::token::{number, quoted};

/// What can stand between thousands and nowhere else.
const GAPS: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '’'];

/// What a row of sums is called.
const TOTALS: [&str; 4] = ["total", "totals", "grand total", "sum"];

/// The number in AMPL's spelling, if the text is one with this decimal mark.
fn read(text: &str, mark: char) -> Option<String> {
    let text = text.replace('−', "-");
    let (whole, fraction) =
        text.split_once(mark).map_or((&*text, None), |(whole, fraction)| (whole, Some(fraction)));
    let is_gap = |letter: char| GAPS.contains(&letter) || letter == if mark == '.' { ',' } else { '.' };
    let groups: Vec<_> = whole.trim_start_matches(['+', '-']).split(is_gap).collect();
    let is_digits = |group: &&str| group.bytes().all(|byte| byte.is_ascii_digit());
    let is_grouped = (1..=3).contains(&groups[0].len())
        && !groups[0].starts_with('0')
        && groups.iter().all(is_digits)
        && groups[1..].iter().all(|group| group.len() == 3);
    let plain =
        whole.replace(is_gap, "") + &fraction.map_or_else(String::new, |fraction| format!(".{fraction}"));
    ((groups.len() == 1 || is_grouped) && number(&plain).is_some()).then_some(plain)
}

/// A statement of data that is made of a sheet's columns.
pub(super) struct Data<'d> {
    pub(super) file: usize,
    pub(super) sheet: &'d Sheet,
    /// The set that the keys make, if they do.
    pub(super) set: Option<&'d str>,
    /// `None` is the number of the row.
    pub(super) keys: Vec<Option<usize>>,
    pub(super) parameters: Vec<(&'d str, usize)>,
    /// Whether `"1"` beside an unquoted number is a string, as it is to glpsol.
    pub(super) heeds_quotes: bool,
}

impl Sheet {
    /// A cell that is a subscript or a member.
    pub(super) fn key(&self, cell: &Cell) -> Outcome<String> {
        if cell.text.is_empty() {
            return Err(Box::new(
                cell.finding(&rules::FILE, "this cell is empty, and a subscript is needed"),
            ));
        }
        let plain = if self.separator == b',' { cell.text.clone() } else { cell.text.replace(',', ".") };
        Ok(if number(&plain).is_some() { plain } else { quoted(&cell.text).into_owned() })
    }
}

impl Data<'_> {
    /// Appends the statement, which must stand after `data;`.
    pub(super) fn write(&self, sources: &mut Sources) -> Outcome<()> {
        let (file, sheet, header) = (self.file, self.sheet, self.sheet.header_span());
        let start = match (self.set, &self.parameters[..]) {
            (Some(set), []) => format!("set {set}"),
            (Some(set), _) => format!("param : {set} :"),
            (None, _) => "param :".to_owned(),
        };
        sources.write(file, header, &start);
        for &(name, column) in &self.parameters {
            sources.write(file, header, " ");
            sources.write_cell(file, &sheet.header[column], name);
        }
        sources.write(file, header, " :=");
        let is_bare_number = |cell: &Cell| !cell.is_quoted && number(&cell.text).is_some();
        let heeds_quotes = self.heeds_quotes && sheet.rows.iter().flatten().any(is_bare_number);
        let (mark, mut warning) = (self.decimal_mark(), None);
        for (at, row) in sheet.rows.iter().enumerate() {
            sources.write(file, row[0].span, "\n");
            for &key in &self.keys {
                let cell = &row[key.unwrap_or(0)];
                let text = match key {
                    None => (at + 1).to_string(),
                    Some(_) if heeds_quotes && cell.is_quoted && number(&cell.text).is_some() => {
                        quoted(&cell.text).into_owned()
                    }
                    Some(_) => sheet.key(cell)?,
                };
                sources.write_cell(file, cell, &format!("{text} "));
            }
            for &(_, column) in &self.parameters {
                sources.write_cell(
                    file,
                    &row[column],
                    &format!("{} ", self.value(&row[column], mark, &mut warning)),
                );
            }
        }
        sources.write(file, Span { start: header.end, ..header }, ";\n");
        warning.into_iter().chain(self.total_row()).for_each(|finding| sources.report(file, finding));
        Ok(())
    }

    /// A last row that is called a total is read like any other, with a warning.
    fn total_row(&self) -> Option<Finding> {
        let cell = &self.sheet.rows.last()?[(*self.keys.first()?)?];
        let is_total = TOTALS.iter().any(|word| cell.text.trim_end_matches(':').eq_ignore_ascii_case(word));
        let finding = cell.finding(&rules::AMBIGUOUS, &format!("`{}` is read as a member", cell.text));
        is_total.then(|| finding.with_help("if this row adds up the others, delete it"))
    }

    /// The decimal mark of the numbers that can be read in one way only, if they agree.
    fn decimal_mark(&self) -> Option<char> {
        let cells = || {
            self.sheet
                .rows
                .iter()
                .flat_map(|row| self.parameters.iter().map(|&(_, column)| &*row[column].text))
        };
        let needs = |own: char, other: char| {
            cells().any(|text| {
                text.contains([own, other]) && read(text, own).is_some() && read(text, other).is_none()
            })
        };
        match (needs('.', ','), needs(',', '.')) {
            (true, false) => Some('.'),
            (false, true) => Some(','),
            _ => None,
        }
    }

    /// `1,250` has two readings. If no other number decides between them, the first such cell gets a warning.
    fn value(&self, cell: &Cell, mark: Option<char>, warning: &mut Option<Finding>) -> String {
        match (read(&cell.text, '.'), read(&cell.text, ',')) {
            _ if cell.text.is_empty() => ".".to_owned(),
            (Some(by_point), Some(by_comma)) if by_point != by_comma => {
                let (has_comma, separator) = (cell.text.contains(','), self.sheet.separator);
                let is_usual =
                    separator == if has_comma { b';' } else { b',' } || !has_comma && separator == b'\t';
                let guess = if has_comma && separator != b',' { ',' } else { '.' };
                let chosen = if mark.unwrap_or(guess) == ',' { by_comma } else { by_point };
                if mark.is_none() && !is_usual && warning.is_none() {
                    let finding =
                        cell.finding(&rules::AMBIGUOUS, &format!("`{}` is read as {chosen}", cell.text));
                    *warning =
                        Some(finding.with_help("save the numbers without marks between their thousands"));
                }
                chosen
            }
            (Some(number), _) | (_, Some(number)) => number,
            (None, None) => quoted(&cell.text).into_owned(),
        }
    }
}
