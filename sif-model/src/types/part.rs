//! The ELEMENTS part or the GROUPS part.

use std::sync::Arc;

use sif_expr::Entry;
use sif_fortran::{
    Cards, Class, Code, Definition, Effect, Formula, Library, LineTable, Part, Scope, Statement, Symbol,
};
use sif_syntax::fortran::{Expression, Type};
use sif_syntax::{Card, CardId, CardKind, Field, Finding, Fix, PartKind, Safety, SectionKind, Span, Tree};

use super::context::Context;
use super::context::suggest;
use super::declarations::Word;
use super::statements::{Reader, card_check};
use super::symbols::Symbols;
use super::{flow, rules};
use crate::function::Function;
use crate::{Limits, calculus};

/// A type's cards, and whether they are free of errors.
type Attempt = Option<(Definition, bool)>;

/// Each declared type's function and range matrix. `called` gains the routines that the cards call.
pub(super) fn read(
    context: Context,
    findings: &mut Vec<Finding>,
    called: &mut Vec<u32>,
) -> Vec<(Function, Vec<f64>)> {
    let symbols = Symbols::read(context, findings);
    let (read, assigned, undeclared) = Default::default();
    let kinds = card_check(context, &symbols);
    let mut reader = Reader {
        context,
        symbols,
        kinds,
        findings,
        owner: None,
        read,
        assigned,
        undeclared,
        has_read_all: true,
    };
    let globals = reader.globals();
    let mut attempts = reader.individuals();
    reader.report_unused();
    let Reader { symbols: Symbols { scope, .. }, assigned, .. } = reader;
    let ranges = context.declared.values().zip(&attempts).map(|(declared, attempt)| match attempt {
        Some((definition, _)) => definition.range.clone(),
        None => vec![0.0; declared.internal.len() * declared.variables.len()],
    });
    let ranges: Vec<_> = ranges.collect();
    let mut sound: Vec<_> =
        attempts.iter_mut().flatten().filter(|attempt| attempt.1).map(|attempt| &mut attempt.0).collect();
    flow::check(&scope, globals.as_deref(), &mut sound, &assigned, findings);
    let is_usable = |attempt: &(Definition, bool)| attempt.1 && globals.is_some();
    let definitions =
        attempts.into_iter().map(|attempt| attempt.filter(is_usable).map(|attempt| attempt.0)).collect();
    let lines = LineTable::from(context.tree, context.tree.part(context.kind).map(|part| part.span));
    let mut part = Part {
        scope,
        globals: globals.unwrap_or_default(),
        definitions,
        code: Code::default(),
        limits: context.limits.clone(),
        lines,
        is_built_in: false,
    };
    called.extend(part.compile(context.library, findings));
    let part = Arc::new(part);
    let functions: Vec<_> = (0..).map(|index| Function::of(&part, index)).zip(ranges).collect();
    if context.kind == PartKind::Groups {
        findings.extend(
            functions.iter().filter_map(|(function, _)| missing_derivatives(context.tree, function.cards()?)),
        );
    }
    functions
}

/// A group type, unlike an element type, must give both derivatives.
fn missing_derivatives(tree: &Tree, cards: Cards) -> Option<Finding> {
    let lacks = |(entry, _): &(Entry, &str)| cards.definition.card(*entry).is_none();
    let (entries, codes): (Vec<_>, Vec<_>) =
        [(Entry::Gradient(0), "`G`"), (Entry::Hessian(0, 0), "`H`")].into_iter().filter(lacks).unzip();
    let edits = calculus::write_cards(tree, cards, entries.first().and(Some(&entries))?);
    let Word { text, span } = Word::of(tree.card(cards.definition.heading), Field::F2);
    let finding = Finding::new(
        &rules::CARDS,
        span,
        format!("the group type `{text}` has no {} card", codes.join(" and no ")),
    );
    Some(
        finding.with_fix(edits.map(|edits| Fix::new("Write the missing derivatives", Safety::Unsafe, edits))),
    )
}

/// A function of the decoder's own, with exact derivatives.
pub(super) fn built_in(variables: &[&str], value: &str) -> Option<Function> {
    let (mut scope, limits) = (Scope::default(), Limits::default());
    let variables = variables
        .iter()
        .map(|name| scope.add(Symbol::new(name, Span::default(), Type::Real, Class::Scalar)))
        .collect();
    let expression = Expression::parse(value, [Span::new(0, value.len())], limits.nesting).ok()?;
    let formula = Formula::resolve(&expression, &scope).ok()?;
    let statements =
        vec![Statement { card: CardId::default(), formula, effect: Effect::Output(Entry::Value) }];
    let definitions = vec![Some(Definition { variables, statements, ..Definition::default() })];
    let mut part = Part { scope, definitions, limits, is_built_in: true, ..Part::default() };
    part.compile(&Library::default(), &mut Vec::new());
    Some(Function::of(&Arc::new(part), 0))
}

impl<'t> Reader<'_, 't> {
    fn cards(&self, section: SectionKind) -> Vec<Card<'t>> {
        self.context.tree.cards_in(self.context.kind, section).collect()
    }

    /// `None` if a card has an error.
    fn globals(&mut self) -> Option<Vec<Statement>> {
        let (mut statements, mut is_sound, mut previous) = (Vec::new(), true, None);
        for card in self.cards(SectionKind::Globals) {
            self.has_read_all &= card.kind().is_some();
            is_sound &= match card.kind() {
                None => false,
                Some(CardKind::Continuation) => self.continuation(previous, card).is_some(),
                Some(_) => self.assignment(card).map(|statement| statements.push(statement)).is_some(),
            };
            previous = Some(card);
        }
        is_sound.then_some(statements)
    }

    /// By declared type.
    fn individuals(&mut self) -> Vec<Attempt> {
        let declared = self.context.declared;
        let mut attempts: Vec<Attempt> = declared.iter().map(|_| None).collect();
        let cards = self.cards(SectionKind::Individuals);
        let mut has_lost_heading =
            cards.iter().any(|card| card.kind().is_none() && declared.contains_key(card.text(Field::F2)));
        // A card with an unknown code that names a type is taken for a damaged `T` card.
        let starts = |card: &Card| {
            card.kind().map_or_else(
                || declared.contains_key(card.text(Field::F2)),
                |kind| kind == CardKind::Definition,
            )
        };
        for cards in cards.chunk_by(|_, next| !starts(next)) {
            match self.heading(cards[0], &attempts) {
                Some(index) => {
                    let (definition, is_sound) = self.definition(&declared[index], cards);
                    attempts[index] = Some((definition, is_sound && declared[index].is_sound));
                }
                None => (self.has_read_all, has_lost_heading) = (false, true),
            }
        }
        if !has_lost_heading {
            self.report_undefined(&attempts);
        }
        attempts
    }

    /// The type that a `T` card starts.
    fn heading(&mut self, card: Card, attempts: &[Attempt]) -> Option<usize> {
        let (Word { text, span }, declared) = (Word::of(card, Field::F2), self.context.declared);
        if card.kind()? != CardKind::Definition {
            return self.fail(Finding::new(
                &rules::CARDS,
                card.blame(Field::F1),
                "a `T` card must name the type first",
            ));
        }
        let Some(index) = declared.get_index_of(text) else {
            let section = if self.context.kind == PartKind::Elements {
                SectionKind::ElementType
            } else {
                SectionKind::GroupType
            };
            let finding = Finding::new(
                &rules::UNDECLARED,
                span,
                format!("`{text}` is not declared in {}", section.keyword()),
            );
            return self.fail(suggest(finding, text, declared.keys().copied(), |near| {
                card.replace(Field::F2, near)
            }));
        };
        let Some((first, _)) = &attempts[index] else { return Some(index) };
        let finding = Finding::new(&rules::CARDS, span, format!("the type `{text}` is defined twice"));
        self.fail(finding.with_related(self.context.tree.card(first.heading).blame(Field::F2), "first here"))
    }

    fn report_undefined(&mut self, attempts: &[Attempt]) {
        let Context { tree, kind, declared, .. } = self.context;
        let place = match tree.part(kind) {
            Some(_) => format!("the {} part has no `T` card for it", kind.keyword()),
            None => format!("the file has no {} part", kind.keyword()),
        };
        for (declared, _) in declared
            .values()
            .zip(attempts)
            .filter(|(declared, attempt)| declared.is_sound && attempt.is_none())
        {
            let message = format!("the type `{}` has no function: {place}", declared.name.text);
            self.findings.push(Finding::new(&rules::UNDEFINED, declared.name.span, message));
        }
    }

    fn report_unused(&mut self) {
        let scope = &self.symbols.scope;
        // A target that only takes the result of a call is there for the call's side effects.
        let has_routines = scope.symbols().iter().any(|symbol| matches!(symbol.class, Class::Routine));
        let is_used = |symbol| self.read.contains(symbol) || (has_routines && self.assigned.contains(symbol));
        for (symbol, card) in
            self.symbols.temporaries.iter().filter(|(symbol, _)| self.has_read_all && !is_used(symbol))
        {
            let Word { text, span } = Word::of(*card, Field::F2);
            let finding = |message| Finding::new(&rules::UNUSED, span, message);
            self.findings.push(if self.assigned.contains(symbol) {
                finding(format!("`{text}` is set and never read"))
            } else {
                let fix = card.removal().map(|edit| Fix::new("Remove the card", Safety::Safe, [edit]));
                finding(format!("`{text}` is never used")).with_fix(fix)
            });
        }
    }
}
