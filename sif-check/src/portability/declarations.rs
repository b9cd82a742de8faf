//! The Fortran declarations that SIFDecode writes for a function part.
//!
//! It tells names apart by their exact text, keeps the first declaration of each, and then writes six
//! characters of it.

use foldhash::{HashMap, HashSet};
use sif_fortran::is_intrinsic;
use sif_model::Limits;
use sif_syntax::fortran::{Expression, Node, NodeKind, Routines};
use sif_syntax::{Card, CardKind, Field, Finding, Fix, PartKind, Safety, SectionKind, TemporaryKind, Tree};

use super::rules;

const NAME_LENGTH: usize = 6;
/// SIFDecode reads so much of a group type on its `T` card, and of a variable on an `R` card.
const SHORT_FIELD: usize = 8;
/// A name that SIFDecode reserves in the ELEMENTS part and does not write.
const RESERVED: &str = "LFUVAL";

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Role {
    /// A variable or parameter of a type.
    Member,
    Temporary,
    Intrinsic,
    External,
}

#[derive(Clone, Copy)]
pub(super) struct Declared<'t> {
    pub(super) card: Card<'t>,
    pub(super) field: Field,
    role: Role,
}

impl<'t> Declared<'t> {
    pub(super) fn text(self) -> &'t str {
        self.card.text(self.field)
    }

    /// The name that the compiler sees.
    pub(super) fn in_fortran(self) -> String {
        let cut = &self.text()[..self.text().floor_char_boundary(NAME_LENGTH)];
        cut.split('(').next().unwrap_or(cut).replace(' ', "").to_ascii_uppercase()
    }

    pub(super) fn finding(self, message: String) -> Finding {
        Finding::new(&rules::DECLARATION, self.card.blame(self.field), message)
    }

    fn removal(self) -> Option<Fix> {
        self.card.removal().map(|edit| Fix::new("Remove the card", Safety::Safe, [edit]))
    }
}

pub(super) fn check(tree: &Tree) -> Vec<Finding> {
    let mut findings = Vec::new();
    for part in [PartKind::Elements, PartKind::Groups] {
        let declared = read(tree, part);
        findings.extend(repeats(tree, part, &declared));
        findings.extend(declared.iter().filter_map(|&own| alone(tree, part, own)));
        findings.extend(tree.cards_in(part, SectionKind::Individuals).flat_map(long_names));
    }
    findings
}

/// The declarations of a part that SIFDecode keeps, in its order.
pub(super) fn read(tree: &Tree, part: PartKind) -> Vec<Declared<'_>> {
    let section = if part == PartKind::Elements { SectionKind::ElementType } else { SectionKind::GroupType };
    let cards = tree
        .cards_in(PartKind::Data, section)
        .filter(|card| card.kind().is_some_and(|kind| !kind.is_control()));
    let members = cards.flat_map(|card| {
        let count = if card.kind() == Some(CardKind::GroupVariable) { 1 } else { 2 };
        [Field::F3, Field::F5].into_iter().take(count).map(move |field| Declared {
            card,
            field,
            role: Role::Member,
        })
    });
    let temporaries = tree.cards_in(part, SectionKind::Temporaries).filter_map(|card| {
        let role = match card.kind()? {
            CardKind::Temporary(TemporaryKind::Intrinsic) => Role::Intrinsic,
            CardKind::Temporary(TemporaryKind::External) => Role::External,
            _ => Role::Temporary,
        };
        Some(Declared { card, field: Field::F2, role })
    });
    let mut seen = HashSet::default();
    let all = members.chain(temporaries).filter(|own| !own.text().is_empty());
    all.filter(|own| seen.insert((own.text(), own.role == Role::External))).collect()
}

/// The parsed expressions of a part.
pub(super) fn expressions(tree: &Tree, part: PartKind) -> impl Iterator<Item = (Card<'_>, Expression)> {
    let cards = [SectionKind::Globals, SectionKind::Individuals]
        .into_iter()
        .flat_map(move |own| tree.cards_in(part, own));
    let first = cards.filter(|card| {
        card.spec().is_some_and(|spec| spec.has_expression() && spec.kind != CardKind::Continuation)
    });
    first.filter_map(|card| Some((card, Expression::of_card(card, Limits::default().nesting).ok()?)))
}

/// The field in which a card names what it assigns to.
pub(super) fn target_field(card: Card) -> Option<Field> {
    match card.kind()? {
        CardKind::Assign => Some(Field::F2),
        CardKind::AssignIf | CardKind::AssignUnless => Some(Field::F3),
        _ => None,
    }
}

fn is_assigned(tree: &Tree, part: PartKind, name: &str) -> bool {
    let mut cards =
        [SectionKind::Globals, SectionKind::Individuals].into_iter().flat_map(|own| tree.cards_in(part, own));
    cards.any(|card| target_field(card).is_some_and(|field| card.text(field).eq_ignore_ascii_case(name)))
}

/// Two declarations of one Fortran name. Where they would also be one to us, that is an error already.
fn repeats(tree: &Tree, part: PartKind, declared: &[Declared]) -> Vec<Finding> {
    let (mut findings, mut by_name) = (Vec::new(), HashMap::<_, Vec<Declared>>::default());
    for &own in declared {
        let earlier = by_name.entry(own.in_fortran()).or_default();
        let clashes = |other: &&Declared| match (other.role, own.role) {
            (Role::Member, Role::Member) => other.card.text(Field::F2) != own.card.text(Field::F2),
            (Role::Member, Role::Temporary) => other.text().eq_ignore_ascii_case(own.text()),
            (Role::Member, Role::Intrinsic) => true,
            (Role::Temporary, Role::Intrinsic) => is_assigned(tree, part, own.text()),
            (Role::Intrinsic | Role::External, Role::Intrinsic | Role::External) => true,
            _ => false,
        };
        findings.extend(earlier.iter().find(clashes).map(|other| {
            let message = format!("gfortran refuses a second declaration of `{}`", own.in_fortran());
            let finding = own.finding(message).with_related(other.card.blame(other.field), "the first");
            finding.with_fix(own.removal().filter(|_| own.role == Role::Intrinsic))
        }));
        if earlier.iter().all(|other| other.role != own.role) {
            earlier.push(own);
        }
    }
    findings
}

fn alone(tree: &Tree, part: PartKind, own: Declared) -> Option<Finding> {
    let (text, name) = (own.text(), own.text().replace(' ', "").to_ascii_uppercase());
    match own.role {
        Role::Member | Role::Temporary if part == PartKind::Elements && text == RESERVED => {
            Some(own.finding(format!("SIFDecode keeps the name `{text}` for itself")))
        }
        Role::Intrinsic if is_intrinsic(&name) && !is_intrinsic(&own.in_fortran()) => {
            let message =
                format!("SIFDecode cuts this to `{}`, which gfortran does not know", own.in_fortran());
            Some(own.finding(message).with_fix(own.removal()))
        }
        Role::Intrinsic if is_intrinsic(&name) && is_assigned(tree, part, text) => Some(
            own.finding(format!("gfortran refuses assignments to the intrinsic function `{text}`"))
                .with_fix(own.removal()),
        ),
        Role::External if is_intrinsic(&name) => external_intrinsic(tree, part, own, &name),
        _ => None,
    }
}

/// An `F` card with the name of an intrinsic function. We call the file's own only if it has a type.
fn external_intrinsic(tree: &Tree, part: PartKind, own: Declared, name: &str) -> Option<Finding> {
    let calls = |node: &Node| matches!(&node.kind, NodeKind::Call { name: called, .. } if called == name);
    expressions(tree, part).find(|(_, expression)| expression.nodes().iter().any(calls))?;
    if Routines::parse(tree, Limits::default().nesting)
        .routines
        .iter()
        .all(|routine| routine.identifier.name != name)
    {
        let message =
            format!("this makes `{name}` a function of the file, which has none, so CUTEst cannot be linked");
        return Some(own.finding(message).with_fix(own.removal()));
    }
    let has_type =
        read(tree, part).iter().any(|other| other.role == Role::Temporary && other.in_fortran() == name);
    let message = format!(
        "without an `R` card, CUTEst misreads the file's `{name}`, and we call the intrinsic function"
    );
    (!has_type).then(|| own.finding(message))
}

fn long_names(card: Card) -> Vec<Finding> {
    let fields: &[Field] = match (card.kind(), card.context().part) {
        (Some(CardKind::Transformation), _) => &[Field::F3, Field::F5],
        (Some(CardKind::Definition), PartKind::Groups) => &[Field::F2],
        _ => &[],
    };
    let finding = |&field: &Field| {
        let message = "SIFDecode reads eight characters of this name, and then does not find it";
        Finding::new(&rules::DECLARATION, card.blame(field), message)
    };
    fields.iter().filter(|&&field| card.text(field).len() > SHORT_FIELD).map(finding).collect()
}
