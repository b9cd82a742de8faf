//! Help with the names on `*>` lines: hover, completion, and the solved values of a file that has no cards.

use sif_ampl::{Instance, Model, Symbol, SymbolKind, Token, TokenKind};
use sif_check::FORMULA_MARK;
use sif_syntax::{Edit, Span, Tree};

use super::solution::Solution;
use crate::document::{Language, Snapshot};
use crate::lsp::{CompletionItem, CompletionItemKind, CompletionList};
use crate::markdown::{block, code};
use crate::solved::Listing;
use crate::words;

/// The most lines shown of a declaration, which may end in a long table.
const MOST_LINES: usize = 8;

pub(super) fn is_on_formula(tree: &Tree, cursor: u32) -> bool {
    let start = tree.lines()[tree.line_of(cursor)].span.start;
    tree.slice(Span { start, end: cursor }).starts_with(FORMULA_MARK)
}

/// The name under the cursor, and where it stands.
pub(super) fn symbol_at(snapshot: &Snapshot, cursor: u32) -> Option<(&Symbol, Span)> {
    let is_in_formulas = snapshot.language == Language::Model || is_on_formula(snapshot.tree(), cursor);
    let model = is_in_formulas.then(|| snapshot.formulas())??;
    model.symbols().iter().find_map(|symbol| {
        symbol.occurrences.iter().find(|span| span.touches(cursor)).map(|&span| (symbol, span))
    })
}

pub(super) fn hover(
    snapshot: &Snapshot,
    cursor: u32,
    solution: Option<Solution<'_>>,
) -> Option<(Span, Vec<String>)> {
    let (symbol, span) = symbol_at(snapshot, cursor)?;
    let mut paragraphs = vec![
        format!("**{}** {}", words::capitalized(symbol.kind.noun()), code(&symbol.name)),
        block("ampl", &declaration(snapshot.tree(), symbol).join("\n")),
    ];
    if let Some(instance) = snapshot.instance() {
        let value = instance.value_of(&symbol.name).filter(|_| symbol.kind == SymbolKind::Parameter);
        paragraphs.extend(value.map(|value| format!("Value: {}", code(&words::real(value)))));
        if let Some((listing, members)) = members(instance, symbol) {
            paragraphs.extend(match members[..] {
                [] => None,
                [(_, only)] => Some(format!("On cards: {}", code(only))),
                [(_, first), .., (_, last)] => {
                    let count = words::count(members.len() as u64, symbol.kind.noun());
                    Some(format!("{count}. On cards: {} to {}", code(first), code(last)))
                }
            });
            let solved = solution.and_then(|solution| solution.describe_named(listing, members.into_iter()));
            paragraphs.extend(solved.map(|solved| words::capitalized(&solved)));
        }
    }
    Some((span, paragraphs))
}

/// For the hints of a file that has only formulas: the end of each declaration, with its solved values.
pub(super) fn solved_values(snapshot: &Snapshot, within: Span, solution: Solution<'_>) -> Vec<(u32, String)> {
    let symbols = snapshot
        .formulas()
        .into_iter()
        .flat_map(Model::symbols)
        .filter(|symbol| within.touches(symbol.declaration.end));
    let described = symbols.filter_map(|symbol| {
        let (listing, members) = members(snapshot.instance()?, symbol)?;
        Some((symbol.declaration.end, solution.describe_named(listing, members.into_iter())?))
    });
    described.collect()
}

/// The variables or constraints of a declaration: their places, and their names on cards.
pub(super) fn members<'i>(
    instance: &'i Instance,
    symbol: &Symbol,
) -> Option<(Listing, Vec<(usize, &'i str)>)> {
    let own = |(place, (span, name)): (usize, (Span, &'i String))| {
        (span.start == symbol.declaration.start).then_some((place, name.as_str()))
    };
    match symbol.kind {
        SymbolKind::Variable => {
            let all = instance.variables().iter().map(|it| (it.span, &it.sif_name));
            Some((Listing::Variables, all.enumerate().filter_map(own).collect()))
        }
        SymbolKind::Constraint => {
            let all = instance.constraints().iter().map(|it| (it.span, &it.sif_name));
            Some((Listing::Constraints, all.enumerate().filter_map(own).collect()))
        }
        _ => None,
    }
}

/// Its first lines, without their marks.
fn declaration<'t>(tree: &'t Tree, symbol: &Symbol) -> Vec<&'t str> {
    let mut lines = tree.slice(symbol.declaration).lines();
    let first = lines.next();
    let unmarked =
        |line: &'t str| line.strip_prefix(FORMULA_MARK).or((!line.starts_with('*')).then_some(line));
    let mut all = first.into_iter().chain(lines.filter_map(unmarked));
    let mut shown: Vec<_> = all.by_ref().take(MOST_LINES).collect();
    shown.extend(all.next().map(|_| "…"));
    shown
}

pub(super) fn completion(snapshot: &Snapshot, cursor: u32) -> Option<CompletionList> {
    let (tree, model) = (snapshot.tree(), snapshot.formulas());
    let line = tree.lines()[tree.line_of(cursor)].span;
    let before = tree.slice(Span { start: line.start + FORMULA_MARK.len() as u32, end: cursor });
    let lead = before.trim_end_matches(|letter: char| letter.is_ascii_alphanumeric() || letter == '_');
    let typed = Span { start: cursor - (before.len() - lead.len()) as u32, end: cursor };
    let tokens = model.map_or(&[][..], Model::tokens);
    let earlier = &tokens[..tokens.partition_point(|token| token.span.start < typed.start)];
    let is_in_text = earlier.last().is_some_and(|last| match last.kind {
        TokenKind::Comment => line.touches(last.span.start) && !tree.slice(last.span).ends_with("*/"),
        _ => last.span.end > typed.start,
    });
    let is_number = tree.slice(typed).starts_with(|first: char| first.is_ascii_digit());
    // Editors ask after any character, and no name can follow these.
    if is_in_text || is_number || lead.ends_with([';', ')', ']', '\'', '"']) && typed.is_empty() {
        return None;
    }
    let declared = model.into_iter().flat_map(Model::symbols).filter(|symbol| {
        symbol.kind != SymbolKind::Index
            && symbol.occurrences.first().is_some_and(|name| name.end < typed.start)
    });
    let names = declared.map(|symbol| {
        let kind = if symbol.kind == SymbolKind::Variable {
            CompletionItemKind::VARIABLE
        } else {
            CompletionItemKind::VALUE
        };
        (symbol.name.as_str(), kind, declaration(tree, symbol).first().copied().unwrap_or_default())
    });
    let offers = open_indices(tree, earlier)
        .map(|index| (index, CompletionItemKind::VALUE, SymbolKind::Index.noun()))
        .chain(names)
        .chain(sif_ampl::functions().map(|name| (name, CompletionItemKind::FUNCTION, "function")))
        .chain(sif_ampl::keywords().map(|word| (word, CompletionItemKind::KEYWORD, "keyword")));
    let mut seen = std::collections::HashSet::new();
    let items =
        offers.filter(|(label, ..)| seen.insert(*label)).enumerate().map(|(rank, (label, kind, detail))| {
            CompletionItem {
                kind: Some(kind),
                sort_text: Some(format!("{rank:05}")),
                text_edit: Some(snapshot.text.edit(&Edit::new(typed, label)).into()),
                ..CompletionItem::new_simple(label.to_owned(), detail.to_owned())
            }
        });
    // Mark the list incomplete: the editor splits words as for cards, and would not ask again when the next name
    // begins.
    Some(CompletionList { is_incomplete: true, items: items.collect() })
}

/// The indices that the statement has bound so far, read from its tokens because it cannot be parsed yet.
fn open_indices<'t>(tree: &'t Tree, earlier: &[Token]) -> impl Iterator<Item = &'t str> {
    let statement = earlier.iter().rev().take_while(|token| tree.slice(token.span) != ";");
    // Read backwards, `in` is followed by one name, or by a list of them in brackets.
    let bound = statement.scan(false, move |is_binding, token| {
        let (text, is_name) =
            (tree.slice(token.span), matches!(token.kind, TokenKind::Name(None | Some(SymbolKind::Index))));
        let index = (*is_binding && is_name).then_some(text);
        *is_binding = text == "in" || *is_binding && (is_name || [")", ","].contains(&text));
        Some(index)
    });
    bound.flatten()
}
