//! The cards that hold expressions.

use foldhash::HashSet;
use sif_fortran::{
    CardCheck, CardUse, Class, Effect, Formula, Statement, Step, Symbol, SymbolId, intrinsic_names,
    is_intrinsic,
};
use sif_syntax::fortran::{Expression, NodeKind, Type};
use sif_syntax::{Card, CardKind, Field, Finding, Fix, Safety, SectionKind, Span};

use super::context::{Context, suggest};
use super::declarations::{DeclaredType, Word};
use super::symbols::{NAME_LENGTH, Symbols};
use super::{literals, rules};
use crate::function::rewrite_expression;

/// SIFDecode reads eight characters of field 3 on a card with an expression.
const SHORT_FIELD: usize = 8;

/// Reads the cards of one function part.
pub(super) struct Reader<'r, 't> {
    pub(super) context: Context<'r, 't>,
    pub(super) symbols: Symbols<'t>,
    pub(super) kinds: CardCheck<'r>,
    pub(super) findings: &'r mut Vec<Finding>,
    /// The type whose cards are being read.
    pub(super) owner: Option<&'r DeclaredType<'t>>,
    /// What expressions and conditions mention.
    pub(super) read: HashSet<SymbolId>,
    /// What some card assigns to.
    pub(super) assigned: HashSet<SymbolId>,
    /// The temporaries that have been reported as not declared, so that their uses need not be.
    pub(super) undeclared: HashSet<String>,
    /// Whether every card could be read, so that `read` is complete.
    pub(super) has_read_all: bool,
}

impl<'t> Reader<'_, 't> {
    /// Reports a finding, and has nothing to return.
    pub(super) fn fail<T>(&mut self, finding: Finding) -> Option<T> {
        self.findings.push(finding);
        None
    }

    /// An `A`, `I` or `E` card.
    pub(super) fn assignment(&mut self, card: Card<'t>) -> Option<Statement> {
        let is_guarded = card.kind() != Some(CardKind::Assign);
        let target = self.temporary(card, if is_guarded { Field::F3 } else { Field::F2 });
        let condition = is_guarded.then(|| self.condition(card));
        let mut usage = None;
        if let Some(&(Step::Symbol(symbol) | Step::Element(symbol, _))) = target.as_ref().map(Formula::last) {
            self.assigned.insert(symbol);
            usage = Some(if is_guarded { CardUse::AssignIf(symbol) } else { CardUse::Assign(symbol) });
        }
        let formula = self.formula(card, usage)?;
        let guard = match condition {
            Some(condition) => Some((condition?, card.kind() == Some(CardKind::AssignIf))),
            None => None,
        };
        Some(Statement { card: card.id(), formula, effect: Effect::Assign { target: target?, guard } })
    }

    fn condition(&mut self, card: Card<'t>) -> Option<Formula> {
        let condition = self.temporary(card, Field::F2)?;
        if let Step::Symbol(symbol) | Step::Element(symbol, _) = condition.last() {
            self.read.insert(*symbol);
        }
        if condition.kind == Type::Logical {
            return Some(condition);
        }
        let message =
            format!("the condition `{}` must be a logical, declared by an `L` card", card.text(Field::F2));
        self.fail(Finding::new(sif_fortran::OPERANDS, condition.span(), message))
    }

    /// The temporary that a field names.
    fn temporary(&mut self, card: Card<'t>, field: Field) -> Option<Formula> {
        let Word { text, span } = short_field(card, field);
        let Some(&symbol) = self.symbols.on_cards.get(text) else {
            self.has_read_all = false;
            let message = match text {
                "" => format!("{field} needs the name of a temporary"),
                _ => format!("`{text}` is not declared in TEMPORARIES"),
            };
            self.undeclared.insert(text.to_ascii_uppercase());
            let known = self.symbols.temporaries.iter().map(|(_, card)| card.text(Field::F2));
            let finding = suggest(Finding::new(&rules::UNDECLARED, span, message), text, known, |near| {
                card.replace(field, near)
            });
            // With a declared name close by, this may be a slip of the pen.
            let safety = if finding.fixes.is_empty() { Safety::Unsafe } else { Safety::Suggestion };
            let finding = finding.with_fix(self.declaration(card, text, safety));
            return if self.symbols.is_complete { self.fail(finding) } else { None };
        };
        let scope = &self.symbols.scope;
        match scope[symbol].class {
            Class::Scalar => Some(Formula::of_step(Step::Symbol(symbol), span, scope[symbol].kind)),
            Class::Array(_) => {
                Formula::resolve(&Expression::parse(card.tree().text(), [span], 1).ok()?, scope).ok()
            }
            _ => self.fail(Finding::new(
                &rules::UNDECLARED,
                span,
                format!("`{text}` is a function, not a temporary"),
            )),
        }
    }

    /// The fix that declares the target of an `A` card.
    fn declaration(&self, card: Card, name: &str, safety: Safety) -> Option<Fix> {
        let expression = Expression::of_card(card, self.context.limits.nesting).ok()?;
        let is_logical =
            Formula::resolve(&expression, &self.symbols.scope).is_ok_and(|value| value.kind == Type::Logical);
        let temporary = (if is_logical { "L" } else { "R" }, name);
        let edit = crate::function::declare_temporaries(card, [temporary]).filter(|_| !name.is_empty())?;
        (card.kind() == Some(CardKind::Assign)).then(|| Fix::new(format!("Declare `{name}`"), safety, [edit]))
    }

    /// A card's expression, as a value of the type that its use asks for, if that is known.
    pub(super) fn formula(&mut self, card: Card<'t>, usage: Option<CardUse>) -> Option<Formula> {
        let wanted = usage.map(|usage| match usage {
            CardUse::Assign(target) | CardUse::AssignIf(target) => self.symbols.scope[target].kind,
            CardUse::Value | CardUse::Derivative => Type::Real,
        });
        // A continuation of another kind of card is reported when its turn comes.
        if card.with_continuations().any(|other| letter(other) != letter(card)) {
            self.has_read_all = false;
            return None;
        }
        let expression = match Expression::of_card(card, self.context.limits.nesting) {
            Ok(expression) => expression,
            Err(finding) => {
                self.has_read_all = false;
                return self.fail(*finding);
            }
        };
        let names = expression.nodes().iter().filter_map(|node| match &node.kind {
            NodeKind::Name(name) => Some((name, node.span, false)),
            NodeKind::Call { name, name_span, .. } => Some((name, *name_span, true)),
            _ => None,
        });
        let mut seen = HashSet::default();
        let names = names.filter(|(name, ..)| seen.insert(*name));
        if names.filter(|&(name, span, is_called)| !self.look_up(name, span, is_called, card)).count() > 0 {
            self.has_read_all = false;
            return None;
        }
        self.findings.extend(literals::integer_divisions(card, &expression, &self.symbols.scope, wanted));
        let formula = Formula::resolve(&expression, &self.symbols.scope).and_then(|formula| match wanted {
            Some(kind) => formula.converted(kind),
            None => Ok(formula),
        });
        if let Some(usage) = usage.filter(|_| formula.is_ok()) {
            let fit = |edits: &[_]| rewrite_expression(card, edits);
            self.findings.extend(self.kinds.card(&self.symbols.scope, &expression, usage, fit));
        }
        formula.map_or_else(|finding| self.fail(*finding), Some)
    }

    /// Says whether a name in an expression has a meaning.
    fn look_up(&mut self, name: &str, span: Span, is_called: bool, card: Card) -> bool {
        let scope = &mut self.symbols.scope;
        if !is_called && scope.find(name).is_none() && self.symbols.intrinsics.iter().any(|own| own == name) {
            scope.add(Symbol::new(name, span, Type::Real, Class::Intrinsic));
        }
        if let Some(symbol) = scope.find(name) {
            let is_first_use = self.read.insert(symbol);
            if name.len() > NAME_LENGTH && scope[symbol].name != name && is_first_use {
                let message = format!(
                    "SIFDecode declares `{name}` as `{}`, so there it has no value",
                    scope[symbol].name
                );
                self.findings.push(Finding::new(&rules::PORTABLE_NAME, span, message));
            }
            if is_called && scope[symbol].name != name && self.context.library.function(name).is_some() {
                scope[symbol].name = name.to_owned();
            }
            return true;
        }
        if is_called && is_intrinsic(name) {
            return true;
        }
        if let Some(kind) = self.context.library.function(name) {
            scope.add(Symbol::new(name, span, kind, Class::Routine));
            let message =
                format!("the function `{name}` needs an `R` or `I` card in TEMPORARIES for its type");
            let is_implied = kind == Type::Integer && matches!(name.as_bytes(), [b'I'..=b'N', ..]);
            self.findings.extend((!is_implied).then(|| Finding::new(&rules::PORTABLE_NAME, span, message)));
            return true;
        }
        if self.symbols.is_complete
            && !self.undeclared.contains(name)
            && self.owner.is_none_or(|owner| owner.is_sound)
        {
            self.findings.push(self.unknown(name, span, is_called, card));
        }
        false
    }

    fn unknown(&self, name: &str, span: Span, is_called: bool, card: Card) -> Finding {
        let replace = |near: &str| literals::respell(card, span, near);
        let finding = |message| Finding::new(sif_fortran::UNKNOWN_NAME, span, message);
        let temporaries =
            self.symbols.temporaries.iter().map(|(symbol, _)| self.symbols.scope[*symbol].name.as_str());
        if is_called {
            let known = intrinsic_names().chain(self.context.library.function_names());
            return suggest(
                finding(format!("`{name}` is not a function that Fortran or this file has")),
                name,
                known,
                replace,
            );
        }
        let members =
            self.owner.into_iter().flat_map(|owner| owner.own_variables().iter().chain(&owner.parameters));
        let message = match self.owner {
            Some(owner) => {
                format!("`{name}` is not a variable or parameter of `{}`, nor a temporary", owner.name.text)
            }
            None => format!("`{name}` is not a temporary"),
        };
        suggest(finding(message), name, members.map(|word| word.text).chain(temporaries), replace)
    }
}

/// The check of kinds, which must know in advance what the part assigns to.
pub(super) fn card_check<'r>(context: Context<'r, 'r>, symbols: &Symbols) -> CardCheck<'r> {
    let target = |card: Card| match card.kind()? {
        CardKind::Assign => symbols.on_cards.get(card.text(Field::F2)).copied(),
        CardKind::AssignIf | CardKind::AssignUnless => {
            symbols.on_cards.get(short_field(card, Field::F3).text).copied()
        }
        _ => None,
    };
    let targets = |section| context.tree.cards_in(context.kind, section).filter_map(target);
    let members = context.declared.values().flat_map(DeclaredType::members);
    let own = members.filter_map(|word| symbols.on_cards.get(word.text).copied());
    CardCheck::new(
        context.tree,
        context.interfaces,
        targets(SectionKind::Globals),
        own.chain(targets(SectionKind::Individuals)),
    )
}

/// The first letter of a card's code, which its continuations repeat.
pub(super) fn letter(card: Card) -> Option<char> {
    card.spec()?.code.chars().next()
}

/// Field 2 or 3 of a card with an expression.
pub(super) fn short_field(card: Card, field: Field) -> Word {
    let word = Word::of(card, field);
    let length = if field == Field::F3 && !card.is_free() { SHORT_FIELD } else { word.text.len() };
    Word { text: word.text[..word.text.floor_char_boundary(length)].trim_end_matches(' '), ..word }
}
