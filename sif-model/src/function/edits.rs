//! Edits to the cards of a function part that keep to the columns.

use std::cmp::Reverse;

use sif_syntax::{Card, CardKind, Edit, Field, SectionKind, Span, lay_out};

const WIDTH: usize = Field::F7.width();

/// Cuts an expression into pieces of at most `width` columns.
fn wrap(text: &str, width: usize) -> Vec<&str> {
    let (mut pieces, mut rest) = (Vec::new(), text.trim_end());
    while rest.len() > width {
        let (piece, tail) = rest.split_at(best_cut(rest, width));
        pieces.push(piece.trim_end());
        rest = tail.trim_start();
    }
    pieces.push(rest);
    pieces
}

/// Adds the cards of a statement, with as many continuations as it needs; `None` if a name does not fit.
pub(crate) fn add_statement(
    lines: &mut Vec<String>,
    code: &str,
    [second, third]: [&str; 2],
    expression: &str,
) -> Option<()> {
    let (pieces, continued) = (wrap(expression, WIDTH), format!("{code}+"));
    lines.push(lay_out([
        (Field::F1, code),
        (Field::F2, second),
        (Field::F3, third),
        (Field::F7, pieces[0]),
    ])?);
    for piece in &pieces[1..] {
        lines.push(lay_out([(Field::F1, continued.as_str()), (Field::F7, piece)])?);
    }
    Some(())
}

/// Late in the field, outside as many brackets as possible, and before a sum's operator rather than a product's.
fn best_cut(text: &str, width: usize) -> usize {
    let (bytes, mut depth) = (text.as_bytes(), 0);
    let rated = (0..=width).filter_map(|at| {
        let strength = match bytes[at..] {
            [b' ', b'+' | b'-', b' ', ..] => Some(0),
            [b' ', b'*' | b'/', b' ', ..] => Some(1),
            [b' ', ..] => Some(5),
            [b'(' | b')' | b',', ..] => Some(9),
            _ => None,
        };
        let cost = strength.map(|strength| strength + 2 * depth);
        depth += i32::from(bytes[at] == b'(') - i32::from(bytes[at] == b')');
        Some((cost?, at)).filter(|_| at >= width / 3)
    });
    rated.min_by_key(|&(cost, at)| (cost, Reverse(at))).map_or(text.floor_char_boundary(width), |(_, at)| at)
}

/// Turns edits inside a statement's expression into one edit for each card that they touch, with
/// new continuation cards where the text outgrows field 7. The edits must be sorted.
pub(crate) fn rewrite_expression(first: Card, edits: &[Edit]) -> Option<Vec<Edit>> {
    let (mut rewritten, mut rest) = (Vec::new(), edits);
    for card in first.with_continuations() {
        let field = card.span(Field::F7);
        let count = rest
            .iter()
            .take_while(|edit| field.start <= edit.span.start && edit.span.end <= field.end)
            .count();
        let own = rest.split_off(..count)?;
        if !own.is_empty() {
            let mut text = card.text(Field::F7).to_owned();
            for Edit { span, text: new } in own.iter().rev() {
                text.replace_range(
                    (span.start - field.start) as usize..(span.end - field.start) as usize,
                    new,
                );
            }
            rewritten.push(refill(card, &text)?);
        }
    }
    rest.is_empty().then_some(rewritten)
}

fn refill(card: Card, text: &str) -> Option<Edit> {
    if card.is_free() {
        return (text.len() <= WIDTH).then(|| Edit::new(card.span(Field::F7), text));
    }
    // SIFDecode loses the last column of an `E` card in GLOBALS.
    let is_short =
        card.kind() == Some(CardKind::AssignUnless) && card.section().kind() == SectionKind::Globals;
    let width = WIDTH - usize::from(is_short);
    if let Some(edit) = card.replace(Field::F7, text).filter(|_| text.len() <= width) {
        return Some(edit);
    }
    let (tree, pieces) = (card.tree(), wrap(text, width));
    let mut edit = card.replace(Field::F7, pieces[0])?;
    let (line, code) = (card.whole_span(), format!("{}+", card.spec()?.code.get(..1)?));
    edit.text = (edit.text + tree.slice(Span { start: edit.span.end, end: line.end })).trim_end().to_owned();
    edit.span.end = line.end;
    for piece in &pieces[1..] {
        edit.text += tree.newline();
        edit.text += &lay_out([(Field::F1, code.as_str()), (Field::F7, piece)])?;
    }
    Some(edit)
}

/// The edit that declares temporaries, each a code and a name, in the part that holds `card`.
pub(crate) fn declare_temporaries<'n>(
    card: Card,
    temporaries: impl IntoIterator<Item = (&'n str, &'n str)>,
) -> Option<Edit> {
    let tree = card.tree();
    let is_first = |section: &&sif_syntax::Section| {
        section.context.part == card.context().part && section.kind() != SectionKind::Preamble
    };
    let section = tree.sections().iter().find(is_first).filter(|_| !card.is_free())?;
    let mut lines = temporaries
        .into_iter()
        .map(|(code, name)| lay_out([(Field::F1, code), (Field::F2, name)]))
        .collect::<Option<Vec<_>>>()?;
    let line = if section.kind() == SectionKind::Temporaries {
        tree.line_of(section.span.end) + 1
    } else {
        lines.insert(0, SectionKind::Temporaries.keyword().to_owned());
        tree.line_of(section.keyword.start)
    };
    let start = tree.lines().get(line)?.span.start;
    Some(Edit::new(
        Span { start, end: start },
        lines.iter().flat_map(|line| [line, tree.newline()]).collect::<String>(),
    ))
}
