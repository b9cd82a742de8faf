//! The ELEMENT TYPE and GROUP TYPE sections.

use foldhash::HashMap;
use indexmap::IndexMap;
use sif_syntax::{Card, CardKind, Field, Finding, PartKind, SectionKind, Span, Tree};

use super::rules;
use crate::{Limits, Name};

/// The text of a field, and where to report it.
#[derive(Clone, Copy)]
pub(super) struct Word<'t> {
    pub(super) text: &'t str,
    pub(super) span: Span,
}

impl<'t> Word<'t> {
    pub(super) fn of(card: Card<'t>, field: Field) -> Self {
        Self { text: card.text(field), span: card.blame(field) }
    }
}

pub(super) struct DeclaredType<'t> {
    pub(super) name: Word<'t>,
    pub(super) variables: Vec<Word<'t>>,
    pub(super) internal: Vec<Word<'t>>,
    pub(super) parameters: Vec<Word<'t>>,
    /// Whether its cards, and so its function, have a meaning.
    pub(super) is_sound: bool,
}

pub(super) type DeclaredTypes<'t> = IndexMap<&'t str, DeclaredType<'t>, foldhash::fast::RandomState>;

impl<'t> DeclaredType<'t> {
    /// The variables that derivatives are taken in.
    pub(super) fn own_variables(&self) -> &[Word<'t>] {
        if self.internal.is_empty() { &self.variables } else { &self.internal }
    }

    pub(super) fn members(&self) -> impl Iterator<Item = &Word<'t>> {
        self.variables.iter().chain(&self.internal).chain(&self.parameters)
    }
}

pub(super) fn names(words: &[Word]) -> Vec<Name> {
    words.iter().map(|word| Name::truncated(word.text)).collect()
}

pub(super) fn read<'t>(
    tree: &'t Tree,
    part: PartKind,
    limits: &Limits,
    findings: &mut Vec<Finding>,
) -> DeclaredTypes<'t> {
    let section = if part == PartKind::Elements { SectionKind::ElementType } else { SectionKind::GroupType };
    let (mut types, mut previous) = (DeclaredTypes::default(), None);
    for card in
        tree.cards_in(PartKind::Data, section).filter(|card| !card.kind().is_some_and(CardKind::is_control))
    {
        let name = Word::of(card, Field::F2);
        if card.kind().is_some() && name.text.is_empty() {
            findings.push(Finding::new(&rules::DECLARATION, name.span, "field 2 needs the name of the type"));
            continue;
        }
        if let Some(known) =
            types.get(name.text).filter(|_| card.kind().is_some() && previous != Some(name.text))
        {
            let message = format!("the cards of the type `{}` must stand together", name.text);
            findings.push(
                Finding::new(&rules::DECLARATION, name.span, message)
                    .with_related(known.name.span, "its first card"),
            );
        }
        previous = Some(name.text);
        let new =
            || DeclaredType { name, variables: vec![], internal: vec![], parameters: vec![], is_sound: true };
        add_members(types.entry(name.text).or_insert_with(new), card, findings);
    }
    for declared in types.values_mut() {
        let before = findings.len();
        drop_repeats(declared, findings);
        let fault = declared.is_sound.then(|| check_counts(declared, part, limits)).flatten();
        findings.extend(fault);
        declared.is_sound &= findings.len() == before;
        if !declared.is_sound {
            declared.internal.clear();
        }
    }
    types
}

fn add_members<'t>(declared: &mut DeclaredType<'t>, card: Card<'t>, findings: &mut Vec<Finding>) {
    let (first, second) = (Word::of(card, Field::F3), Word::of(card, Field::F5));
    let (list, words) = match card.kind() {
        Some(CardKind::GroupVariable) if !declared.variables.is_empty() => {
            let message = format!("the group type `{}` is declared twice", declared.name.text);
            let finding = Finding::new(&rules::DECLARATION, card.blame(Field::F2), message);
            return findings.push(finding.with_related(declared.name.span, "first here"));
        }
        Some(CardKind::GroupVariable) => (&mut declared.variables, &[first][..]),
        Some(CardKind::ElementalVariables) => (&mut declared.variables, &[first, second][..]),
        Some(CardKind::InternalVariables) => (&mut declared.internal, &[first, second][..]),
        Some(_) => (&mut declared.parameters, &[first, second][..]),
        None => return declared.is_sound = false,
    };
    list.extend(words.iter().filter(|word| !word.text.is_empty()));
}

/// An internal variable may have the name of an elemental one; no other names may repeat.
fn drop_repeats(declared: &mut DeclaredType, findings: &mut Vec<Finding>) {
    let owner = declared.name.text;
    let mut keep_new = |list: &mut Vec<Word>, seen: &mut HashMap<String, Span>| {
        list.retain(|word| {
            let Some(first) = seen.insert(word.text.to_owned(), word.span) else { return true };
            let message = format!("the type `{owner}` has the name `{}` already", word.text);
            let (first, second) = (first.min(word.span), first.max(word.span));
            findings
                .push(Finding::new(&rules::DECLARATION, second, message).with_related(first, "first here"));
            false
        });
    };
    let mut seen = HashMap::default();
    keep_new(&mut declared.parameters, &mut seen);
    keep_new(&mut declared.variables, &mut seen.clone());
    keep_new(&mut declared.internal, &mut seen);
}

fn check_counts(declared: &DeclaredType, part: PartKind, limits: &Limits) -> Option<Finding> {
    let (Word { text: name, span }, variables, internal) =
        (declared.name, declared.variables.len(), declared.internal.len());
    let (rule, span, message) = if variables == 0 && part == PartKind::Groups {
        (
            &rules::DECLARATION,
            span,
            format!("the group type `{name}` needs a `GV` card that names its variable"),
        )
    } else if internal >= variables.max(1) {
        let message = format!(
            "`{name}` has {internal} internal variables, and needs fewer than its {variables} elemental ones"
        );
        (&rules::DECLARATION, declared.internal[internal - 1].span, message)
    } else if sif_expr::triangle(variables) > limits.entities {
        let message = format!(
            "`{name}` has {variables} variables, so its Hessian has more than {} entries",
            limits.entities
        );
        (sif_fortran::STORAGE, span, message)
    } else {
        return None;
    };
    Some(Finding::new(rule, span, message))
}
