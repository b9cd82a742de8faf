//! `table NAME IN "CSV" "FILE": SET <- [key, key], parameter ~ column;`

use sif_syntax::{Finding, nearest};

use super::joined::Sources;
use super::numerals::Data;
use super::sheet::Sheet;
use crate::rules::{self, Outcome, fail};
use crate::syntax::script::FileName;
use crate::syntax::token::{Class, Token, span_of, unquoted};

/// MathProg's name for the number of a row.
const ROW_NUMBER: &str = "RECNO";

#[derive(Clone, Debug)]
pub(super) struct Table {
    /// Whether it is read where it stands. AMPL waits for `read table`.
    pub(super) is_mathprog: bool,
    pub(super) file: FileName,
    set: Option<String>,
    keys: Vec<String>,
    /// Each with its column.
    parameters: Vec<(String, String)>,
}

fn text(token: &Token) -> String {
    if token.class == Class::Text { unquoted(token.text).into_owned() } else { token.text.to_owned() }
}

/// `name`, or `name ~ column`.
fn field(tokens: &[Token], statement: &[Token]) -> Outcome<(String, String)> {
    match tokens {
        [name] => Ok((text(name), text(name))),
        [name, Token { text: "~", .. }, column] => Ok((text(name), text(column))),
        _ => {
            let span = span_of(if tokens.is_empty() { statement } else { tokens });
            fail(&rules::UNSUPPORTED, span, "a column of a table must be `name` or `name ~ column`")
        }
    }
}

impl Table {
    /// `None` for a table that is only written, or is not in CSV.
    pub(super) fn parse(tokens: &[Token]) -> Outcome<Option<Self>> {
        let find = |text: &str| tokens.iter().position(|token| token.text == text);
        let Some(colon) =
            find(":").filter(|&colon| tokens[..colon].iter().all(|it| !["OUT", "{"].contains(&it.text)))
        else {
            return Ok(None);
        };
        let arguments = &tokens
            [find("IN").or(find("INOUT")).filter(|&at| at < colon).map_or(2, |at| at + 1).min(colon)..colon];
        let is_mathprog =
            arguments.first().is_some_and(|driver| driver.class == Class::Text && text(driver) == "CSV");
        let literal = |token: &Token| FileName { text: Some(text(token)), span: token.span };
        let is_csv =
            |token: &&Token| token.class == Class::Text && text(token).to_lowercase().ends_with(".csv");
        let file = match (is_mathprog, arguments) {
            (true, [_, name]) if name.class == Class::Text => literal(name),
            (true, [_, expression @ ..]) if !expression.is_empty() => {
                FileName { text: None, span: span_of(expression) }
            }
            _ if let Some(name) = arguments.iter().find(is_csv) => literal(name),
            _ => return Ok(None),
        };
        let (Some(open), Some(close)) = (find("[").filter(|&at| at > colon), find("]")) else {
            return fail(
                &rules::SYNTAX,
                tokens[colon].span,
                "a table needs its key columns in square brackets",
            );
        };
        let set = match tokens[colon + 1..open] {
            [] | [_, Token { text: "-", .. }, Token { text: ">", .. }] => None,
            [name, Token { text: "<", .. }, Token { text: "-", .. }, ..] => Some(text(&name)),
            _ => {
                return fail(
                    &rules::SYNTAX,
                    span_of(&tokens[colon..open]),
                    "expected `SET <- [` or `[` after `:`",
                );
            }
        };
        let is_comma = |token: &Token| [",", ";"].contains(&token.text);
        let keys = tokens[open + 1..close.max(open + 1)].split(is_comma).filter(|key| !key.is_empty());
        let keys = keys.map(|key| Ok(field(key, tokens)?.1)).collect::<Outcome<_>>()?;
        let columns = tokens[close + 1..].split(is_comma).filter_map(|column| match column.split_last()? {
            (Token { text: "OUT", .. }, _) => None,
            (Token { text: "IN" | "INOUT", .. }, rest) => Some(field(rest, tokens)),
            _ => Some(field(column, tokens)),
        });
        Ok(Some(Self { is_mathprog, file, set, keys, parameters: columns.collect::<Outcome<_>>()? }))
    }

    /// Appends the table's rows as data.
    pub(super) fn insert(&self, sources: &mut Sources, file: usize) {
        sources.write_data(file, |sources| self.write(sources, file));
    }

    fn write(&self, sources: &mut Sources, file: usize) -> Outcome<()> {
        let names: Vec<_> =
            self.keys.iter().chain(self.parameters.iter().map(|it| &it.1)).map(String::as_str).collect();
        let sheet = Sheet::read(&sources.files[file].text, &names)?;
        let column = |name: &str| {
            sheet.column(name).ok_or_else(|| {
                let row = sheet.header[0].place.0;
                let message = format!("the header, in row {row}, has no column `{name}`");
                let mut finding = Finding::new(&rules::FILE, sheet.header_span(), message);
                let close = nearest(name, sheet.header.iter().map(|cell| &*cell.text));
                finding.help = close.map(|close| format!("did you mean `{close}`?"));
                Box::new(finding)
            })
        };
        let key =
            |name: &String| if name == ROW_NUMBER { Ok(sheet.column(name)) } else { column(name).map(Some) };
        let data = Data {
            file,
            sheet: &sheet,
            set: self.set.as_deref(),
            keys: self.keys.iter().map(key).collect::<Outcome<_>>()?,
            parameters: self
                .parameters
                .iter()
                .map(|(name, own)| Ok((&**name, column(own)?)))
                .collect::<Outcome<_>>()?,
            heeds_quotes: self.is_mathprog,
        };
        if data.set.is_none() && data.parameters.is_empty() { Ok(()) } else { data.write(sources) }
    }
}
