//! Comments, blank lines and columns that SIFDecode reads in its own way.

use sif_syntax::{
    Card, CardKind, Edit, Field, Finding, Fix, LineKind, PartKind, Safety, SectionKind, Span, TemporaryKind,
    Tree, lay_out,
};

use super::rules;

const MOST_CARDS_ON_A_LINE: usize = 20;
/// SIFDecode skips a line of a function part in which so many columns are blank.
const KEYWORD_COLUMNS: usize = 12;
const END_OF_FILE_MARK: char = '\x1a';

pub(super) fn check(tree: &Tree) -> Vec<Finding> {
    let mut findings = lines(tree);
    findings.extend(end_mark(tree));
    findings.extend(indented_fortran(tree));
    findings.extend(groups_part_without_types(tree));
    for section in tree.sections().iter().filter(|section| section.context.part != PartKind::Data) {
        findings.extend(tree.cards_of(section).filter_map(function_card));
    }
    findings
}

fn mended(span: Span, message: &str, title: &str, edit: Edit) -> Finding {
    Finding::new(&rules::LAYOUT, span, message).with_fix(Fix::new(title, Safety::Safe, [edit]))
}

fn lines(tree: &Tree) -> Vec<Finding> {
    let end = tree.parts().last().map_or(0, |part| part.span.end);
    let (mut findings, mut is_free) = (Vec::new(), false);
    let lines = &tree.lines()[..=tree.line_of(end)];
    for run in lines.chunk_by(|line, next| line.kind == LineKind::Comment && next.kind == LineKind::Comment) {
        let span = run[0].span.cover(run[run.len() - 1].span);
        match run[0].kind {
            LineKind::Format => is_free = tree.slice(span).to_ascii_uppercase().contains("FREE"),
            LineKind::Free => {
                findings.extend(free_line(tree, span));
                let ends = |share: &str| {
                    ["ENDATA", "FIXED FORMAT"].iter().any(|word| share.trim().starts_with(word))
                };
                is_free = !tree.slice(span).split('$').take(1).flat_map(|text| text.split(';')).any(ends);
            }
            LineKind::Comment if is_free => findings.extend(free_comments(tree, span)),
            LineKind::Blank if tree.slice(span).contains('\t') => {
                let message = "SIFDecode refuses a line of tabs, which is not blank to it";
                findings.push(mended(span, message, "Remove the tabs", Edit::new(span, "")));
            }
            _ => {}
        }
    }
    findings
}

/// To SIFDecode these lines are cards with the code `*`.
fn free_comments(tree: &Tree, span: Span) -> Option<Finding> {
    let (text, section) = (tree.slice(span), tree.section_at(span.start)?.kind());
    let fits_a_card = |line: &str| {
        let mut words = line.split(' ').filter(|word| !word.is_empty());
        let fits = |field: Field| words.next().is_none_or(|word| word.len() <= field.width());
        [Field::F1, Field::F2, Field::F3].into_iter().all(fits)
            && words.next().is_none()
            && !line.contains(['_', ';'])
    };
    // These two pass over cards with an unknown code.
    if matches!(section, SectionKind::Preamble | SectionKind::ObjectBound) && text.lines().all(fits_a_card) {
        return None;
    }
    let (place, newline) = (tree.lines()[tree.line_of(span.start)].span, tree.newline());
    let message = "in free format, `*` starts no comment for SIFDecode";
    // Offers, recorded solutions, formulas and directives are known by their `*`.
    let is_prose = |line: &str| {
        (line == "*" || line.starts_with("* "))
            && !["sif-check:", "lassification", "LASSIFICATION"].iter().any(|it| line.contains(it))
    };
    Some(if text.lines().all(is_prose) {
        let lines: Vec<_> = text.lines().map(|line| line.replacen('*', "$", 1)).collect();
        mended(place, message, "Start the comment with `$`", Edit::new(span, lines.join(newline)))
    } else {
        let fixed = ["FIXED FORMAT", text, "FREE FORMAT"].join(newline);
        mended(place, message, "Put the comment in fixed format", Edit::new(span, fixed))
    })
}

fn free_line(tree: &Tree, line: Span) -> Option<Finding> {
    let text = tree.slice(line).split('$').next()?;
    if let Some(rest) = text.trim_start().strip_prefix(';') {
        let span = Span::new(line.start as usize, line.start as usize + text.len() - rest.len());
        return Some(mended(
            span,
            "SIFDecode crashes on a line that starts with `;`",
            "Remove it",
            Edit::new(span, ""),
        ));
    }
    let count = text.split(';').filter(|card| !card.trim().is_empty()).count();
    let message =
        || format!("this line has {count} cards, and SIFDecode has room for {MOST_CARDS_ON_A_LINE}");
    (count > MOST_CARDS_ON_A_LINE).then(|| Finding::new(&rules::LAYOUT, line, message()))
}

fn end_mark(tree: &Tree) -> Option<Finding> {
    let text = tree.text();
    let span = Span::new(
        text.trim_end().strip_suffix(END_OF_FILE_MARK)?.trim_end_matches(END_OF_FILE_MARK).len(),
        text.len(),
    );
    let message = "SIFDecode and gfortran take the Ctrl-Z at the end for text, and refuse it";
    Some(mended(span, message, "Remove it", Edit::new(span, "")))
}

/// While SIFDecode looks for a GROUPS part, it skips lines as it does in one.
fn indented_fortran(tree: &Tree) -> Option<Finding> {
    let line = tree.lines()[tree.line_of(tree.fortran()?.start)].span;
    let text = tree.slice(line).trim_start_matches(' ');
    let indent = Span { start: line.start, end: line.end - text.len() as u32 };
    let message = "SIFDecode drops this line, since the first line of Fortran is blank in columns 1-12";
    (indent.range().len() >= KEYWORD_COLUMNS
        && !text.starts_with('!')
        && tree.part(PartKind::Groups).is_none())
    .then(|| mended(line, message, "Start in column 7", Edit::new(indent, "      ")))
}

/// Without group types, SIFDecode stops reading the part at GLOBALS or INDIVIDUALS.
fn groups_part_without_types(tree: &Tree) -> Option<Finding> {
    let part = tree.part(PartKind::Groups)?;
    let mut sections = tree.sections().iter().filter(|section| section.context.part == PartKind::Groups);
    let has_types = tree
        .cards_in(PartKind::Data, SectionKind::GroupType)
        .any(|card| card.kind().is_none_or(|kind| !kind.is_control()));
    let section = sections.find(|section| section.kind() >= SectionKind::Globals).filter(|_| !has_types)?;
    let has_functions = tree.cards_in(PartKind::Groups, SectionKind::Individuals).next().is_some();
    let message = "with no group type declared, SIFDecode takes the rest of this part for Fortran";
    (!has_functions)
        .then(|| mended(section.keyword, message, "Remove the GROUPS part", Edit::new(part.span, "")))
}

fn function_card(card: Card) -> Option<Finding> {
    let (tree, line, kind) = (card.tree(), card.whole_span(), card.kind()?);
    let columns = |field: Field| {
        let [start, end] =
            [field.columns().start, field.columns().end].map(|at| tree.offset_of_column(line, at));
        Span { start, end }
    };
    if card.is_free() {
        let message = "in free format, SIFDecode ends an expression at `_`, and refuses the rest";
        let has_underscore = card.spec()?.has_expression() && card.text(Field::F7).contains('_');
        return has_underscore.then(|| Finding::new(&rules::LAYOUT, card.blame(Field::F7), message));
    }
    let comment = card.comment();
    let is_commented = |field| {
        !comment.is_empty()
            && comment.start <= columns(field).start
            && !tree.slice(columns(field)).trim().is_empty()
    };
    match kind {
        CardKind::Temporary(TemporaryKind::External) if is_commented(Field::F3) => Some(card_comment(card)),
        CardKind::Transformation if is_commented(Field::F4) || is_commented(Field::F6) => {
            Some(card_comment(card))
        }
        CardKind::AssignUnless if card.section().kind() == SectionKind::Globals => last_column(card),
        _ => None,
    }
}

fn card_comment(card: Card) -> Finding {
    let tree = card.tree();
    let remark = tree.slice(card.comment()).trim_start_matches('$').trim();
    let edit = Edit::new(card.whole_span(), format!("*   {remark}{}{}", tree.newline(), card.content()));
    mended(
        card.comment(),
        "SIFDecode refuses this comment, which it reads as data",
        "Move it to a line of its own",
        edit,
    )
}

/// SIFDecode's `IF (.NOT. ...)` pushes this card's last column beyond Fortran's.
fn last_column(card: Card) -> Option<Finding> {
    let (field, text) = (card.span(Field::F7), card.text(Field::F7));
    if text.len() < Field::F7.width() || !text.is_ascii() || text.contains('!') {
        return None;
    }
    let shorter = match text.strip_prefix(' ') {
        Some(rest) => format!("{rest} "),
        None => {
            let (head, tail) = text.split_at(text.rfind(' ').unwrap_or(text.len() - 1));
            let next = lay_out([(Field::F1, "E+"), (Field::F7, tail.trim_start())])?;
            [head, card.tree().newline(), &next].concat()
        }
    };
    let message = "SIFDecode loses column 65 of an `E` card in GLOBALS";
    let edit = Edit::new(Span { start: field.start, end: card.whole_span().end }, shorter.trim_end());
    Some(mended(Span { start: field.end - 1, end: field.end }, message, "Keep the column free", edit))
}
