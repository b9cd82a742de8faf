//! A quick test of whether a line could be right. Few of a card's thousands of small edits pass it.

use foldhash::HashSet;
use sif_model::{Limits, Names, Scope, intrinsic_names};
use sif_syntax::fortran::{Expression, NodeKind};
use sif_syntax::{
    Card, CardKind, CardSpec, Context, Field, FieldSpec, Namespace, Operation, Operator, ParameterFunction,
    PartKind, Role, SectionKind, Span, Tree, parse_integer, parse_real,
};

use super::vocabulary::{Vocabulary, split_name};
use crate::columns::{is_number, name_before, needs_number};
use crate::repair::evidence::counts;

/// Fortran tells names apart by so many characters.
const FORTRAN_NAME: usize = 6;
const PARTS: [PartKind; 3] = [PartKind::Data, PartKind::Elements, PartKind::Groups];

/// Judges the lines that could stand in the place of one.
pub(super) struct Screen<'s> {
    tree: &'s Tree,
    vocabulary: &'s Vocabulary<'s>,
    written: &'s str,
    card: Option<Card<'s>>,
    /// The row of the table that the parser gave the card without a warning. Its code may still be unusual.
    accepted: Option<&'static CardSpec>,
    /// `None` between parts.
    context: Option<Context>,
    /// Whether the line's columns have no finding. Its oddities, such as unread text, are then accepted.
    is_laid_out: bool,
    surroundings: Surroundings,
}

/// What an expression on the line goes with.
#[derive(Default)]
struct Surroundings {
    /// The expressions of the cards that it would continue, and of those that continue it.
    before: String,
    after: String,
    variables: HashSet<String>,
    functions: HashSet<String>,
}

/// A field's text without the blanks at its end.
pub(super) fn cut(line: &str, field: Field) -> &str {
    let columns = field.columns();
    line.get(columns.start.min(line.len())..columns.end.min(line.len())).unwrap_or_default().trim_end()
}

/// A line without its `$` remark, and the column of that.
fn without_remark(line: &str) -> (&str, Option<usize>) {
    let start = line.match_indices(" $").map(|(at, _)| at).find(|&at| at > Field::F2.columns().start);
    (&line[..start.unwrap_or(line.len())], start)
}

/// Whether text reads as a sentence.
pub(super) fn is_prose(text: &str) -> bool {
    text.split_whitespace().filter(|word| word.contains(char::is_lowercase)).count() > 1
}

impl<'s> Screen<'s> {
    pub(super) fn new(
        tree: &'s Tree,
        names: &Names,
        vocabulary: &'s Vocabulary<'s>,
        line: usize,
        is_laid_out: bool,
    ) -> Self {
        let span = tree.lines()[line].span;
        let context = tree.section_at(span.start).map(|section| section.context);
        let surroundings = Surroundings::of(tree, names, span).unwrap_or_default();
        let (written, card) = (tree.slice(span).trim_end(), tree.card_at(span.start));
        let is_flagged = tree.findings().iter().any(|it| counts(it) && span.touches(it.span.start));
        let accepted = card.and_then(Card::spec).filter(|_| !is_flagged);
        Self { tree, vocabulary, written, card, accepted, context, is_laid_out, surroundings }
    }

    pub(super) fn written(&self) -> &'s str {
        self.written
    }

    /// What the line says, without the blanks that mean nothing. `None` if it cannot be right.
    pub(super) fn read(&self, line: &str) -> Option<String> {
        if !line.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
            return None;
        }
        if line.starts_with(' ') {
            self.read_card(line)
        } else {
            self.is_indicator(line).then(|| line.to_owned())
        }
    }

    fn is_indicator(&self, line: &str) -> bool {
        let (keyword, name) = line.split_at(line.len().min(Field::F3.columns().start));
        let keyword = keyword.trim_end();
        if name.is_empty() {
            return keyword == "ENDATA" || SectionKind::ALL.iter().any(|it| it.keywords().contains(&keyword));
        }
        let mut parts = self.tree.parts().iter();
        PARTS.iter().any(|part| part.keyword() == keyword)
            && (self.written.split_whitespace().nth(1) == name.split(' ').next()
                || parts.any(|part| self.tree.slice(part.name) == name))
    }

    fn read_card(&self, line: &str) -> Option<String> {
        let (line, remark) = without_remark(line);
        // A remark that has left its field shows that the whole card has moved.
        let is_at_field = |at: usize| Field::OF_DATA.iter().any(|field| field.columns().start == at + 1);
        if !self.is_laid_out && remark.is_some_and(|at| at <= Field::F5.columns().start && !is_at_field(at)) {
            return None;
        }
        let spec = self.spec(line)?;
        let fields = || spec.used_fields();
        let is_right = fields().all(|(field, role)| self.is_field_right(line, spec, field, role))
            && self.may_leave_unread(&unread(line, spec))
            && (!spec.has_expression() || self.is_expression_right(spec, cut(line, Field::F7)));
        is_right.then(|| {
            let text = |(field, role): (Field, &FieldSpec)| match role.role {
                Role::Expression => cut(line, field).replace(' ', ""),
                _ => cut(line, field).trim_start().to_owned(),
            };
            format!("{:?}", (spec.code, fields().map(text).collect::<Vec<_>>(), remark))
        })
    }

    fn spec(&self, line: &str) -> Option<&'static CardSpec> {
        let code = cut(line, Field::F1);
        self.context?.card(code).or(self.accepted.filter(|_| code == cut(self.written, Field::F1)))
    }

    fn is_field_right(&self, line: &str, spec: &CardSpec, field: Field, role: &FieldSpec) -> bool {
        let (text, has) = (cut(line, field), |field| !cut(line, field).is_empty());
        let has_or_needs_none = |field| has(field) || spec.field(field).role == Role::Unused;
        let is_accepted = self.is_laid_out && text == cut(self.written, field);
        match role.role {
            Role::Integer | Role::Real if text.is_empty() => {
                is_accepted || role.optional && !needs_number(spec, field, has(name_before(field)))
            }
            Role::Integer | Role::Real => {
                is_number(text)
                    && (role.role == Role::Real || parse_integer(text).is_some())
                    && (is_accepted || !text.trim_start().contains(' '))
                    && has_or_needs_none(name_before(field))
            }
            _ if text.is_empty() => role.optional,
            _ if role.keywords.contains(&text) => true,
            Role::Function => ParameterFunction::named(text).is_some(),
            Role::Expression => true,
            // Blanks before a name are part of it, and no edit should add them.
            _ if text.starts_with(' ') && text != cut(self.written, field) => false,
            _ => {
                (field != Field::F5 || has_or_needs_none(Field::F3)) && self.is_name_right(text, field, role)
            }
        }
    }

    /// A name that is used must be declared. One that is declared must be on another card too, or be as typed.
    fn is_name_right(&self, text: &str, field: Field, role: &FieldSpec) -> bool {
        let (stem, indices) = split_name(text, role);
        let is_index = |index: &str| self.vocabulary.declares(Namespace::Integer, index.trim_end(), false);
        let has_right_indices = match indices {
            _ if !role.expands => true,
            Some(indices) => indices.strip_suffix(')').is_some_and(|list| list.split(',').all(is_index)),
            None => !text.contains(')'),
        };
        let is_declared = |namespace| self.vocabulary.declares(namespace, stem, indices.is_some());
        let is_like = |word: &str| {
            let (typed, its_indices) = split_name(word, role);
            typed == stem && its_indices.is_some() == indices.is_some()
        };
        has_right_indices
            && match role.role {
                Role::Uses(namespace) => is_declared(namespace),
                Role::Defines(namespace) if is_like(cut(self.written, field)) => {
                    let mentions = self.vocabulary.usage(namespace, stem).mentions;
                    // A new code must not turn the card into one that declares something useless.
                    let is_new_role = self.card.and_then(Card::spec).is_some_and(|spec| {
                        spec.code == cut(self.written, Field::F1) && spec.field(field).role != role.role
                    });
                    (mentions > 1 || !stem.contains([' ', '\''])) && (mentions > 0 || !is_new_role)
                }
                Role::Defines(namespace) => {
                    let usage = self.vocabulary.usage(namespace, stem);
                    let code = self.card.and_then(Card::spec).map(|spec| spec.code);
                    self.written.split(' ').any(|word| Some(word) != code && is_like(word))
                        || usage.mentions > 0
                        || usage.is_intrinsic
                        || is_declared(namespace)
                }
                _ => false,
            }
    }

    fn is_expression_right(&self, spec: &CardSpec, expression: &str) -> bool {
        // Compilers allow `X * +Y`, but nobody who has not written it meant it.
        let signs_after_operator = |text: &str| {
            let bytes = || text.bytes().filter(|&byte| byte != b' ');
            bytes()
                .zip(bytes().skip(1))
                .filter(|(one, next)| b"+-*/".contains(one) && b"+-".contains(next))
                .count()
        };
        signs_after_operator(expression) <= signs_after_operator(self.written)
            && self.surroundings.accept(spec, expression)
    }

    /// An edit must not get rid of a word by leaving it unread.
    fn may_leave_unread(&self, text: &str) -> bool {
        let as_written = || {
            let spec = self.card.and_then(Card::spec).filter(|_| self.is_laid_out)?;
            Some(unread(without_remark(self.written).0, spec))
        };
        text.is_empty() || is_prose(text) || as_written().as_deref() == Some(text)
    }

    /// Whether a parameter card's name spells its value, as in `IE 1 1` and `IA N-1 N -1`.
    pub(super) fn spells_value(&self, line: &str) -> bool {
        self.spec(line).is_some_and(|spec| spells_value(spec, |field| cut(line, field)))
    }
}

/// As [`Screen::spells_value`], for a card with these fields.
pub(super) fn spells_value<'t>(spec: &CardSpec, text: impl Fn(Field) -> &'t str) -> bool {
    let (CardKind::Integer(operation) | CardKind::Real(operation)) = spec.kind else { return false };
    let spelt = match operation {
        Operation::Number => Some(text(Field::F2)),
        Operation::WithNumber(Operator::Add) => {
            text(Field::F2).strip_prefix(text(Field::F3)).filter(|rest| rest.starts_with(['+', '-']))
        }
        _ => None,
    };
    spelt.is_some_and(|spelt| is_number(spelt) && parse_real(spelt) == parse_real(text(Field::F4)))
}

/// The text of a line outside the fields that its card reads.
fn unread(line: &str, spec: &CardSpec) -> String {
    let is_read = |at: &usize| spec.used_fields().any(|(field, _)| field.columns().contains(at));
    let rest = line.char_indices().skip(Field::F1.columns().end).filter(|(at, _)| !is_read(at));
    rest.map(|(_, character)| character).collect::<String>().trim().to_owned()
}

fn fortran_name(name: &str) -> String {
    name[..name.floor_char_boundary(FORTRAN_NAME)].to_ascii_uppercase()
}

impl Surroundings {
    /// `None` outside the function parts.
    fn of(tree: &Tree, names: &Names, line: Span) -> Option<Self> {
        let section = tree.section_at(line.start).filter(|section| section.context.part != PartKind::Data)?;
        let earlier = tree.cards_of(section).rev().skip_while(|card| card.whole_span().start >= line.start);
        let later = tree.cards_of(section).skip_while(|card| card.whole_span().start <= line.start);
        let continues = |card: &Card| card.kind() == Some(CardKind::Continuation);
        let head = earlier.clone().find(|card| !continues(card));
        let statement = head.into_iter().flat_map(Card::with_continuations);
        let before = statement.take_while(|card| card.whole_span().start < line.start);
        let heading = earlier.clone().find(|card| card.kind() == Some(CardKind::Definition));
        let owner =
            heading.and_then(|card| names.at(card.span(Field::F2).start)).map(|it| Scope::Type(it.symbol));
        let declared_in = |scope: Option<Scope>| {
            let symbols = names.symbols().map(|(_, symbol)| symbol);
            let own =
                symbols.filter(move |symbol| Some(symbol.scope) == scope && symbol.definition.is_some());
            own.map(|symbol| fortran_name(symbol.name.as_str()))
        };
        let temporaries = declared_in(Some(Scope::Part(section.context.part)));
        let is_callable = |card: &Card| tree.fortran().is_some() || card.text(Field::F2).contains('(');
        let callable = tree.cards_in(section.context.part, SectionKind::Temporaries).filter(is_callable);
        let callable = callable.filter_map(|card| card.text(Field::F2).split('(').next());
        Some(Self {
            before: before.map(|card| card.text(Field::F7)).collect(),
            after: later.take_while(continues).map(|card| card.text(Field::F7)).collect(),
            variables: declared_in(owner).chain(temporaries).collect(),
            functions: intrinsic_names().chain(callable).map(fortran_name).collect(),
        })
    }

    /// Whether the statement is valid Fortran in known names, with `expression` on this card.
    fn accept(&self, spec: &CardSpec, expression: &str) -> bool {
        let before = if spec.kind == CardKind::Continuation { self.before.as_str() } else { "" };
        let text = [before, expression, &self.after].concat();
        let is_known = |kind: &NodeKind| match kind {
            NodeKind::Name(name) => self.variables.contains(&fortran_name(name)),
            NodeKind::Call { name, .. } => self.functions.contains(&fortran_name(name)),
            _ => true,
        };
        is_balanced(&text)
            && Expression::parse(&text, [Span::new(0, text.len())], Limits::default().nesting)
                .is_ok_and(|parsed| parsed.nodes().iter().all(|node| is_known(&node.kind)))
    }
}

/// Whether as many brackets close as open.
pub(super) fn is_balanced(text: &str) -> bool {
    text.bytes().map(|byte| i32::from(byte == b'(') - i32::from(byte == b')')).sum::<i32>() == 0
}
