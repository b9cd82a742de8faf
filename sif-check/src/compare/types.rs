//! Which element types and group types of the two problems have the same function.

use std::cell::{LazyCell, RefCell};

use foldhash::{HashMap, HashSet};
use sif_model::calculus::Calculus;
use sif_model::{Cancel, Name};
use sif_syntax::{Card, CardId, CardKind, Field, PartKind, SectionKind, Tree};

use super::equal::Function;
use super::points::unit;
use super::side::{NEW, OLD, Side};

/// The sizes of the variables at which two functions are compared by themselves.
const REACHES: [f64; 12] = [1.0, 1.0, 3.0, 0.1, -1.0, -3.0, -3.0, 10.0, -10.0, -10.0, 100.0, -100.0];

/// One type of one problem.
#[derive(Clone, Copy)]
pub(super) struct Type {
    pub(super) name: Name,
    /// Its `T` card. The types of the QUADRATIC section have none.
    pub(super) heading: Option<CardId>,
    /// Types share a class if their `F` cards say the same but for the names of their inputs, or are proved equal.
    pub(super) class: u32,
    /// Types share this if all their cards say the same.
    pub(super) whole_class: u32,
}

pub(super) struct Types<'a> {
    sides: [Side<'a>; 2],
    pub(super) elements: [Vec<Type>; 2],
    pub(super) groups: [Vec<Type>; 2],
    agreements: RefCell<HashMap<(bool, [usize; 2]), bool>>,
}

impl<'a> Types<'a> {
    pub(super) fn new(sides: [Side<'a>; 2]) -> Self {
        let mut classes = Classes::default();
        let mut elements = sides.map(|side| {
            let part = Part::new(side.tree, PartKind::Elements, &mut classes);
            let kinds = side.problem().element_types().iter().map(|kind| {
                let inputs = [&kind.variables[..], &kind.internal, &kind.parameters];
                part.classify(kind.name, inputs, &kind.range, &mut classes)
            });
            kinds.collect()
        });
        let mut groups = sides.map(|side| {
            let part = Part::new(side.tree, PartKind::Groups, &mut classes);
            let kinds = side.problem().group_types().iter().map(|kind| {
                part.classify(kind.name, [&[kind.variable], &[], &kind.parameters], &[], &mut classes)
            });
            kinds.collect()
        });
        merge_equal(&mut elements, |side, at| {
            let kind = &sides[side].problem().element_types()[at];
            Some(Function::new(&kind.graph().ok()?, [kind.variables.len(), kind.parameters.len()]))
        });
        merge_equal(&mut groups, |side, at| {
            let kind = &sides[side].problem().group_types()[at];
            Some(Function::new(&kind.graph().ok()?, [1, kind.parameters.len()]))
        });
        Self { sides, elements, groups, agreements: RefCell::default() }
    }

    pub(super) fn of(&self, is_group: bool) -> &[Vec<Type>; 2] {
        if is_group { &self.groups } else { &self.elements }
    }

    /// Whether an old and a new type of as many inputs give the same values at a few points.
    ///
    /// This only tells which part of a function to blame, once the function is known to differ.
    pub(super) fn agree(
        &self,
        is_group: bool,
        kinds: [usize; 2],
        parameters: &[f64],
        cancel: &Cancel,
    ) -> bool {
        let compare = || {
            let problems = self.sides.map(Side::problem);
            let calculus = |side: usize| match is_group {
                true => Calculus::of_group(&problems[side].group_types()[kinds[side]]),
                false => Calculus::of_element(&problems[side].element_types()[kinds[side]]),
            };
            let count = if is_group { 1 } else { problems[NEW].element_types()[kinds[NEW]].variables.len() };
            let (Some(mut old), Some(mut new)) = (calculus(OLD), calculus(NEW)) else { return true };
            REACHES.iter().enumerate().all(|(number, &reach)| {
                let draw =
                    |slot| if reach > 0.0 { unit(number, slot) } else { 2.0 * unit(number, slot) - 1.0 };
                let point: Vec<_> =
                    (0..count).map(|slot| reach * draw(slot)).chain(parameters.to_vec()).collect();
                let values = old.compare(&point, cancel).zip(new.compare(&point, cancel));
                values.map(|(old, new)| (old.entries[0], new.entries[0])).is_none_or(|(old, new)| {
                    let allowed = 1e-9 * old.written.abs() + 100.0 * (old.rounding + new.rounding);
                    let gap = (old.written - new.written).abs();
                    !gap.is_finite() || gap <= allowed
                })
            })
        };
        *self.agreements.borrow_mut().entry((is_group, kinds)).or_insert_with(compare)
    }
}

/// Gives each old type whose class the new problem lacks the class of a new type that is proved equal to it.
fn merge_equal(types: &mut [Vec<Type>; 2], function: impl Fn(usize, usize) -> Option<Function>) {
    let present: HashSet<_> = types[NEW].iter().map(|kind| kind.class).collect();
    let [old, new] = types;
    let candidates = LazyCell::new(|| {
        new.iter()
            .enumerate()
            .filter_map(|(at, kind)| Some((function(NEW, at)?, kind.class)))
            .collect::<Vec<_>>()
    });
    for (at, kind) in old.iter_mut().enumerate().filter(|(_, kind)| !present.contains(&kind.class)) {
        let equal =
            function(OLD, at).and_then(|own| candidates.iter().find(|(other, _)| own.is_proved_equal(other)));
        kind.class = equal.map_or(kind.class, |&(_, class)| class);
    }
}

/// Numbers the distinct texts.
#[derive(Default)]
struct Classes(HashMap<String, u32>);

impl Classes {
    fn of(&mut self, text: String) -> u32 {
        let next = self.0.len() as u32;
        *self.0.entry(text).or_insert(next)
    }
}

/// A function part.
struct Part<'t> {
    headings: HashMap<&'t str, Card<'t>>,
    /// The class of what all its types share: temporaries that are not real, globals and routines.
    surroundings: u32,
}

impl<'t> Part<'t> {
    fn new(tree: &'t Tree, kind: PartKind, classes: &mut Classes) -> Self {
        let individuals = tree.cards_in(kind, SectionKind::Individuals);
        let headings = individuals.clone().filter(|card| card.kind() == Some(CardKind::Definition));
        let integers =
            tree.cards_in(kind, SectionKind::Temporaries).filter(|card| card.text(Field::F1) == "I");
        let mut text = format!("{kind:?}");
        text += &spelled(integers.chain(tree.cards_in(kind, SectionKind::Globals)), &[]);
        if let Some(fortran) = tree.fortran() {
            // Through a routine's state, any type can change the values of another.
            text += &spelled(individuals.filter(|&card| !is_derivative(card)), &[]);
            let code = tree.slice(fortran).lines().filter(|line| !line.starts_with(['C', 'c', '*', '!']));
            code.for_each(|line| text.extend(line.split_whitespace()));
        }
        Self {
            headings: headings.map(|card| (card.text(Field::F2), card)).collect(),
            surroundings: classes.of(text),
        }
    }

    fn classify(&self, name: Name, inputs: [&[Name]; 3], range: &[f64], classes: &mut Classes) -> Type {
        let Some(&heading) = self.headings.get(name.as_str()) else {
            let class = classes.of(name.to_string());
            return Type { name, heading: None, class, whole_class: class };
        };
        let cards = definition(heading).filter(|card| card.kind() != Some(CardKind::Transformation));
        let (derivatives, value): (Vec<_>, Vec<_>) = cards.partition(|&card| is_derivative(card));
        let shape = format!("{} {:?} {range:?}", self.surroundings, inputs.map(<[Name]>::len));
        let inputs = inputs.concat();
        let class = classes.of(shape + &spelled(value.into_iter(), &inputs));
        let whole_class = classes.of(format!("{class}{}", spelled(derivatives.into_iter(), &inputs)));
        Type { name, heading: Some(heading.id()), class, whole_class }
    }
}

/// The cards after a `T` card, up to the next.
pub(crate) fn definition(heading: Card) -> impl Iterator<Item = Card> {
    let cards = std::iter::successors(heading.next(), |card| card.next());
    cards.take_while(|card| card.kind() != Some(CardKind::Definition))
}

/// Whether a card is a `G` or `H` card, or continues one.
pub(crate) fn is_derivative(card: Card) -> bool {
    card.spec().is_some_and(|spec| spec.code.starts_with(['G', 'H']))
}

/// The statements of some cards without their layout, and with numbers in place of the names of `inputs`.
fn spelled<'t>(cards: impl Iterator<Item = Card<'t>>, inputs: &[Name]) -> String {
    let mut text = String::new();
    for (card, spec) in cards.filter_map(|card| Some((card, card.spec()?))) {
        if spec.kind != CardKind::Continuation {
            text.extend([";", spec.code, ":", card.text(Field::F2), ":", card.text(Field::F3), ":"]);
        }
        text += card.text(Field::F7);
    }
    let text = text.replace(' ', "").to_uppercase();
    let places: HashMap<_, _> = inputs.iter().map(|name| name.as_str().to_uppercase()).zip(0..).collect();
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let words = text.split_inclusive(|letter| !is_word(letter)).map(|piece| {
        let word = piece.trim_end_matches(|letter| !is_word(letter));
        places
            .get(word)
            .map_or_else(|| piece.to_owned(), |place: &u32| format!("#{place}{}", &piece[word.len()..]))
    });
    words.collect()
}
