//! The cards that define one type's function.

use foldhash::HashMap;
use sif_expr::Entry;
use sif_fortran::{CardUse, Definition, Effect, Statement};
use sif_syntax::{Card, CardKind, Field, Finding, PartKind, Span, parse_real};

use super::coefficients::{self, Coefficient};
use super::context::suggest;
use super::declarations::{DeclaredType, Word, names};
use super::rules;
use super::statements::{Reader, letter, short_field};

/// A function as far as it has been read.
struct Draft<'d, 't> {
    declared: &'d DeclaredType<'t>,
    range: Vec<f64>,
    coefficients: Vec<Coefficient<'t>>,
    statements: Vec<Statement>,
    /// The entries that have a card, readable or not.
    given: HashMap<Entry, Span>,
    is_sound: bool,
}

impl<'r, 't> Reader<'r, 't> {
    /// Reads a `T` card and the cards after it. The result says whether they were free of errors.
    pub(super) fn definition(
        &mut self,
        declared: &'r DeclaredType<'t>,
        cards: &[Card<'t>],
    ) -> (Definition, bool) {
        self.owner = Some(declared);
        self.kinds.start_type();
        let range = vec![0.0; declared.internal.len() * declared.variables.len()];
        let mut draft = Draft {
            declared,
            range,
            coefficients: Vec::new(),
            statements: Vec::new(),
            given: HashMap::default(),
            is_sound: true,
        };
        for (&previous, &card) in cards.iter().zip(&cards[1..]) {
            draft.is_sound &= self.card(previous, card, &mut draft).is_some() && !card.is_broken();
        }
        if cards.iter().all(|card| card.kind().is_some()) {
            self.check_complete(cards[0], &mut draft);
        }
        let statements = draft.is_sound.then_some(draft.statements.as_slice());
        self.findings.extend(coefficients::check(declared, &draft.coefficients, statements));
        let definition = Definition {
            heading: cards[0].id(),
            variables: self.symbols.of(&declared.variables),
            internal: self.symbols.of(&declared.internal),
            parameters: self.symbols.of(&declared.parameters),
            variable_names: names(declared.own_variables()).iter().map(ToString::to_string).collect(),
            range: draft.range,
            statements: draft.statements,
            ..Definition::default()
        };
        (definition, draft.is_sound)
    }

    fn card(&mut self, previous: Card<'t>, card: Card<'t>, draft: &mut Draft<'r, 't>) -> Option<()> {
        let statement = match card.kind() {
            None => {
                self.has_read_all = false;
                return None;
            }
            Some(CardKind::Continuation) => return self.continuation(Some(previous), card),
            Some(CardKind::Transformation) => return self.transformation(card, draft),
            Some(CardKind::Value | CardKind::Gradient | CardKind::Hessian) => {
                let entry = self.entry(card, draft);
                let usage =
                    if card.kind() == Some(CardKind::Value) { CardUse::Value } else { CardUse::Derivative };
                let formula = self.formula(card, Some(usage))?;
                Statement { card: card.id(), formula, effect: Effect::Output(entry?) }
            }
            Some(_) => self.assignment(card)?,
        };
        draft.statements.push(statement);
        Some(())
    }

    /// Checks that a `+` card has the letter of the card before it.
    pub(super) fn continuation(&mut self, previous: Option<Card>, card: Card) -> Option<()> {
        let own = letter(card)?;
        if previous.is_some_and(|previous| letter(previous).is_none_or(|letter| letter == own)) {
            return Some(());
        }
        let message = format!("`{own}+` must follow an `{own}` or `{own}+` card");
        self.fail(Finding::new(&rules::CARDS, card.blame(Field::F1), message))
    }

    /// What an `F`, `G` or `H` card gives.
    fn entry(&mut self, card: Card<'t>, draft: &mut Draft<'r, 't>) -> Option<Entry> {
        let is_group = self.context.kind == PartKind::Groups;
        let declared = draft.declared;
        let mut variable =
            |field| if is_group { Some(0) } else { self.derivative_variable(card, field, declared) };
        let entry = match card.kind() {
            Some(CardKind::Gradient) => Entry::Gradient(variable(Field::F2)?),
            Some(CardKind::Hessian) => {
                let (i, j) = (variable(Field::F2), variable(Field::F3));
                Entry::Hessian(i?.max(j?), i?.min(j?))
            }
            _ => Entry::Value,
        };
        let place = card.blame(Field::F1);
        if let Some(first) = draft.given.insert(entry, place) {
            let what = if entry == Entry::Value { "value" } else { "derivative" };
            let finding =
                Finding::new(&rules::CARDS, card.content_span(), format!("this {what} is given twice"));
            return self.fail(finding.with_related(first, "first here"));
        }
        let has_late_value = || {
            std::iter::successors(card.next(), |card| card.next())
                .take_while(|card| card.kind() != Some(CardKind::Definition))
                .any(|card| card.kind() == Some(CardKind::Value))
        };
        if draft.given.len() == 1 && entry != Entry::Value && has_late_value() {
            return self.fail(Finding::new(&rules::CARDS, place, "derivatives must follow the `F` card"));
        }
        let mut named = [Field::F2, Field::F3].into_iter().map(|field| short_field(card, field));
        match named.find(|word| is_group && !word.text.is_empty()) {
            Some(word) => self.fail(Finding::new(
                &rules::CARDS,
                word.span,
                "in the GROUPS part this field must be blank",
            )),
            None => Some(entry),
        }
    }

    fn derivative_variable(
        &mut self,
        card: Card<'t>,
        field: Field,
        declared: &DeclaredType,
    ) -> Option<usize> {
        let noun = if declared.internal.is_empty() { "a variable" } else { "an internal variable" };
        self.member(card, field, short_field(card, field), declared.own_variables(), noun)
    }

    fn member(&mut self, card: Card, field: Field, word: Word, list: &[Word], noun: &str) -> Option<usize> {
        list.iter().position(|member| member.text == word.text).or_else(|| {
            let owner = self.owner.filter(|owner| owner.is_sound)?.name.text;
            let message = match word.text {
                "" => format!("{field} needs {noun} of `{owner}`"),
                text => format!("`{text}` is not {noun} of `{owner}`"),
            };
            let (finding, known) =
                (Finding::new(&rules::UNDECLARED, word.span, message), list.iter().map(|word| word.text));
            self.fail(suggest(finding, word.text, known, |near| card.replace(field, near)))
        })
    }

    fn transformation(&mut self, card: Card<'t>, draft: &mut Draft<'r, 't>) -> Option<()> {
        let DeclaredType { variables, internal, .. } = draft.declared;
        let named = continued_card(card);
        let row =
            self.member(named, Field::F2, Word::of(named, Field::F2), internal, "an internal variable")?;
        for (name, number) in [(Field::F3, Field::F4), (Field::F5, Field::F6)] {
            let word = Word::of(card, name);
            if word.text.is_empty() {
                continue;
            }
            let column = self.member(card, name, word, variables, "an elemental variable")?;
            let value = self.coefficient(card, number)?;
            draft.coefficients.push(Coefficient { card, field: number, row, column, value });
            let old = std::mem::replace(&mut draft.range[row * variables.len() + column], value);
            if old != 0.0 {
                let message = format!("this replaces the earlier coefficient of `{}`, {old}", word.text);
                self.findings.push(Finding::new(&rules::RANGE, word.span, message));
            }
        }
        Some(())
    }

    fn coefficient(&mut self, card: Card, field: Field) -> Option<f64> {
        let Word { text, span } = Word::of(card, field);
        parse_real(text).or_else(|| {
            let message = format!("`{}` is not a number", text.trim().escape_debug());
            self.fail(Finding::new(&crate::rules::BAD_NUMBER, span, message))
        })
    }

    fn check_complete(&mut self, heading: Card, draft: &mut Draft) {
        let Word { text: name, span } = Word::of(heading, Field::F2);
        if !draft.given.contains_key(&Entry::Value) {
            self.findings.push(Finding::new(
                &rules::CARDS,
                span,
                format!("the type `{name}` has no `F` card"),
            ));
            draft.is_sound = false;
        }
        let rows = draft.range.chunks(draft.declared.variables.len().max(1)).zip(&draft.declared.internal);
        for (_, word) in rows.filter(|(row, _)| draft.is_sound && row.iter().all(|&factor| factor == 0.0)) {
            let message = format!(
                "the internal variable `{}` has no coefficient on an `R` card, so it is 0",
                word.text
            );
            self.findings
                .push(Finding::new(&rules::RANGE, span, message).with_related(word.span, "declared here"));
        }
    }
}

/// The `R` card that an `R+` card without a name continues; for any other card, itself.
fn continued_card(card: Card) -> Card {
    let lacks_name = |card: &Card| {
        card.text(Field::F2).is_empty() && card.spec().is_some_and(|spec| spec.field(Field::F2).optional)
    };
    let run = std::iter::successors(Some(card), |card| card.previous());
    run.take_while(|card| card.kind() == Some(CardKind::Transformation))
        .find(|card| !lacks_name(card))
        .unwrap_or(card)
}
