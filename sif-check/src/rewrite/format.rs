//! The formatter. It changes how cards look, never what they are read as.

use sif_syntax::{Card, Dialect, Edit, Field, LineKind, Span, Tree, lay_out};

use crate::columns::{attach_remark, is_plainly_right};
use crate::source::edits::apply_edits;

/// The file in fixed format, with keywords and codes in upper case, numbers at the start of their fields
/// and no blanks at the ends of lines.
///
/// Comments, line ends and Fortran stay as they are. So does a card with text out of place, since moving
/// that changes the problem: see [`realign`](crate::realign). An MPS file is left as it is.
pub fn format(tree: &Tree) -> String {
    apply_edits(tree.text(), &format_edits(tree))
}

/// The edits that [`format()`] makes: at most one for a line, in order.
pub fn format_edits(tree: &Tree) -> Vec<Edit> {
    if tree.dialect() == Dialect::Mps {
        return Vec::new();
    }
    let keywords = keywords(tree);
    let can_leave_free_format = !tree.findings().iter().any(|finding| {
        finding.is_error() && tree.lines()[tree.line_of(finding.span.start)].kind == LineKind::Free
    });
    let mut cards = tree.cards().peekable();
    let mut edits = Vec::new();
    for (number, line) in tree.lines().iter().enumerate() {
        let on_line: Vec<_> = std::iter::from_fn(|| cards.next_if(|card| card.line() == number)).collect();
        let own_keywords = || {
            let from = keywords.partition_point(|keyword| keyword.start < line.span.start);
            keywords[from..].iter().copied().take_while(|keyword| keyword.end <= line.span.end)
        };
        let written = tree.slice(line.span);
        let formatted = match line.kind {
            LineKind::Fortran => continue,
            LineKind::Format if can_leave_free_format => {
                let end = line.span.end + tree.line_end(number).len() as u32;
                edits.push(Edit::new(Span { start: line.span.start, end }, ""));
                continue;
            }
            LineKind::Blank => Some(String::new()),
            LineKind::Indicator => {
                own_keywords().next().and_then(|keyword| indicator(tree, line.span, keyword))
            }
            LineKind::Card => on_line.first().and_then(|&card| fixed_card(card)),
            LineKind::Free if can_leave_free_format => free_line(tree, line.span, &on_line, own_keywords()),
            _ => None,
        };
        let formatted = formatted.as_deref().unwrap_or(written.trim_end_matches(' '));
        if formatted != written {
            edits.push(Edit::new(line.span, formatted));
        }
    }
    let last = tree.lines().last().filter(|last| last.span.end as usize == tree.text().len());
    if let Some(last) =
        last.filter(|last| !matches!(last.kind, LineKind::Blank | LineKind::Format) && !last.span.is_empty())
    {
        match edits.last_mut().filter(|edit| edit.span == last.span) {
            Some(edit) => edit.text.push_str(tree.newline()),
            None => edits.push(Edit::new(Span { start: last.span.end, end: last.span.end }, tree.newline())),
        }
    }
    edits
}

/// Where all keywords stand, in order.
fn keywords(tree: &Tree) -> Vec<Span> {
    let of_sections = tree.sections().iter().map(|section| section.keyword);
    let mut keywords: Vec<_> = of_sections
        .chain(tree.parts().iter().filter_map(|part| part.end))
        .filter(|span| !span.is_empty())
        .collect();
    keywords.sort();
    keywords
}

fn indicator(tree: &Tree, line: Span, keyword: Span) -> Option<String> {
    let rest = tree.slice(Span { start: keyword.end, end: line.end }).trim_end_matches(' ');
    (keyword.start == line.start).then(|| tree.slice(keyword).to_ascii_uppercase() + rest)
}

fn fixed_card(card: Card) -> Option<String> {
    let spec = card.spec().filter(|spec| {
        is_plainly_right(card, &|_, _| false) && card.text(Field::F1).trim().eq_ignore_ascii_case(spec.code)
    })?;
    let text = |field| match field {
        Field::F1 => spec.code,
        Field::F4 | Field::F6 => card.text(field).trim_start(),
        _ => card.text(field),
    };
    let laid = lay_out(spec.layout().iter().map(|&field| (field, text(field))))?;
    let comment = card.comment();
    let column = if comment.is_empty() { 0 } else { (comment.start - card.whole_span().start) as usize };
    Some(format!("{laid:column$}{}", card.tree().slice(comment)))
}

fn free_line(
    tree: &Tree,
    line: Span,
    cards: &[Card],
    keywords: impl Iterator<Item = Span>,
) -> Option<String> {
    let mut items: Vec<_> =
        keywords.map(|keyword| (keyword, tree.slice(keyword).to_ascii_uppercase())).collect();
    for card in cards {
        let layout = card.spec().map_or(&Field::OF_DATA[..], |spec| spec.layout());
        let laid = lay_out(layout.iter().map(|&field| (field, card.text(field))))?;
        let laid = match card.spec() {
            Some(spec) => attach_remark(laid, spec, tree.slice(card.comment()), tree.newline()),
            None => laid,
        };
        items.push((if card.spec().is_some() { card.whole_span() } else { card.content_span() }, laid));
    }
    items.sort();
    let rest =
        tree.slice(Span { start: items.last().map_or(line.start, |(span, _)| span.end), end: line.end });
    let comment =
        rest.split_once('$').map(|(_, comment)| format!("*   {}", comment.trim()).trim_end().to_owned());
    Some(items.into_iter().map(|(_, text)| text).chain(comment).collect::<Vec<_>>().join(tree.newline()))
}
