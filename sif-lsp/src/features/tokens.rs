//! Semantic tokens: each word coloured by what the decoder takes it for.

use sif_ampl::{Model, SymbolKind, TokenKind};
use sif_check::FORMULA_MARK;
use sif_model::Occurrence;
use sif_syntax::{Card, Field, LineKind, Namespace, Role, Span, Tree};

use crate::document::{Language, Snapshot};
use crate::lsp::{
    Range, SemanticToken, SemanticTokenModifier, SemanticTokenType, SemanticTokens, SemanticTokensLegend,
};
use crate::peer::Encoding;

/// A longer file is coloured only by ranges: megabytes of tokens after each edit would stall the editor.
const MOST_LINES: usize = 20_000;

/// In the order of the legend.
#[derive(Clone, Copy)]
enum Colour {
    Keyword,
    Comment,
    Number,
    Parameter,
    Variable,
    Group,
    Function,
    Type,
    Member,
    Label,
    Quoted,
}

pub(crate) fn legend() -> SemanticTokensLegend {
    use SemanticTokenType as Type;
    SemanticTokensLegend {
        token_types: vec![
            Type::KEYWORD,
            Type::COMMENT,
            Type::NUMBER,
            Type::ENUM_MEMBER,
            Type::VARIABLE,
            Type::STRUCT,
            Type::FUNCTION,
            Type::TYPE,
            Type::PARAMETER,
            Type::NAMESPACE,
            Type::STRING,
        ],
        token_modifiers: vec![SemanticTokenModifier::DECLARATION],
    }
}

struct Token {
    span: Span,
    colour: Colour,
    is_declaration: bool,
}

fn token(span: Span, colour: Colour) -> Token {
    Token { span, colour, is_declaration: false }
}

pub(crate) fn semantic_tokens(snapshot: &Snapshot, range: Option<Range>) -> Option<SemanticTokens> {
    if range.is_none() && snapshot.tree().lines().len() > MOST_LINES {
        return None;
    }
    let (tree, names) = (snapshot.tree(), snapshot.names());
    let within = range.map_or(Span::new(0, tree.text().len()), |range| snapshot.whole_lines(range));
    // Of two tokens that start together the first counts, so a formula's mark takes the place of its comment.
    let formulas = snapshot.formulas().into_iter().flat_map(|model| formula_tokens(tree, model));
    let mut tokens: Vec<_> = formulas.filter(|token| within.touches(token.span.start)).collect();
    if snapshot.language == Language::FormulasPreview {
        return Some(SemanticTokens {
            result_id: None,
            data: encode(tree, &tokens, snapshot.text.encoding()),
        });
    }
    tokens.extend(structure(tree).filter(|token| within.touches(token.span.start)));
    for card in tree.cards().filter(|card| within.touches(card.whole_span().start)) {
        card_tokens(card, &mut tokens);
    }
    let name = |occurrence: &Occurrence| {
        let symbol = names.symbol(occurrence.symbol);
        let is_declaration = symbol.definition == Some(occurrence.span);
        Token { span: occurrence.span, colour: colour_of(symbol.namespace), is_declaration }
    };
    tokens.extend(
        names.occurrences().iter().filter(|occurrence| within.touches(occurrence.span.start)).map(name),
    );
    tokens.retain(|token| !token.span.is_empty());
    tokens.sort_by_key(|token| token.span.start);
    tokens.dedup_by(|later, earlier| later.span.start < earlier.span.end);
    Some(SemanticTokens { result_id: None, data: encode(tree, &tokens, snapshot.text.encoding()) })
}

fn structure(tree: &Tree) -> impl Iterator<Item = Token> {
    // The modifier lets a theme set keywords apart from codes.
    let indicator = |span| Token { span, colour: Colour::Keyword, is_declaration: true };
    let parts = tree.parts().iter().flat_map(move |part| {
        let end = part.end.unwrap_or_default();
        [indicator(part.keyword), token(part.name, Colour::Label), indicator(end)]
    });
    let sections = tree.sections().iter().map(move |section| indicator(section.keyword));
    let lines = tree.lines().iter().filter_map(|line| match line.kind {
        LineKind::Comment | LineKind::Skipped => Some(token(line.span, Colour::Comment)),
        LineKind::Format => Some(token(line.span, Colour::Keyword)),
        _ => None,
    });
    parts.chain(sections).chain(lines)
}

fn formula_tokens(tree: &Tree, model: &Model) -> impl Iterator<Item = Token> {
    let lines = tree.lines().iter().filter(|line| tree.slice(line.span).starts_with(FORMULA_MARK));
    let marks = lines.map(|line| Span { end: line.span.start + FORMULA_MARK.len() as u32, ..line.span });
    let words = model.tokens().iter().filter_map(|word| {
        let colour = match word.kind {
            TokenKind::Keyword => Colour::Keyword,
            TokenKind::Function => Colour::Function,
            TokenKind::Name(Some(SymbolKind::Parameter | SymbolKind::Index)) => Colour::Parameter,
            TokenKind::Name(Some(SymbolKind::Set)) => Colour::Type,
            TokenKind::Name(Some(SymbolKind::Objective | SymbolKind::Constraint)) => Colour::Group,
            TokenKind::Name(_) => Colour::Variable,
            TokenKind::Number => Colour::Number,
            TokenKind::String => Colour::Quoted,
            TokenKind::Comment => Colour::Comment,
            _ => return None,
        };
        Some(token(word.span, colour))
    });
    marks.map(|mark| token(mark, Colour::Comment)).chain(words)
}

/// All but the names.
fn card_tokens(card: Card<'_>, tokens: &mut Vec<Token>) {
    let Some(spec) = card.spec() else { return };
    for &field in spec.layout().iter().filter(|&&field| !card.text(field).is_empty()) {
        let (holds, span) = (spec.field(field), card.blame(field));
        tokens.extend(match holds.role {
            Role::Code => Some(token(span, Colour::Keyword)),
            Role::Unused => Some(token(span, Colour::Comment)),
            Role::Integer | Role::Real => Some(token(span, Colour::Number)),
            Role::Function => Some(token(span, Colour::Function)),
            _ if field != Field::F7 && holds.keywords.contains(&card.text(field)) => {
                Some(token(span, Colour::Quoted))
            }
            _ => None,
        });
    }
    tokens.push(token(card.comment(), Colour::Comment));
}

fn colour_of(namespace: Namespace) -> Colour {
    match namespace {
        Namespace::Integer | Namespace::Real => Colour::Parameter,
        Namespace::Variable | Namespace::Temporary => Colour::Variable,
        Namespace::Group => Colour::Group,
        Namespace::Element => Colour::Function,
        Namespace::ElementType | Namespace::GroupType => Colour::Type,
        Namespace::Vector => Colour::Label,
        _ => Colour::Member,
    }
}

fn encode(tree: &Tree, tokens: &[Token], encoding: Encoding) -> Vec<SemanticToken> {
    let (mut line, mut previous) = (0, 0);
    let relative = |token: &Token| {
        let delta_line =
            tree.lines()[line + 1..].iter().take_while(|next| next.span.start <= token.span.start).count();
        line += delta_line;
        let from = if delta_line > 0 { tree.lines()[line].span.start } else { previous };
        previous = token.span.start;
        SemanticToken {
            delta_line: delta_line as u32,
            delta_start: encoding.length(tree.slice(Span { start: from, end: token.span.start })),
            length: encoding.length(tree.slice(token.span)),
            token_type: token.colour as u32,
            token_modifiers_bitset: u32::from(token.is_declaration),
        }
    };
    tokens.iter().map(relative).collect()
}
