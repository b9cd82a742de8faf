//! The single numbers, variables and types in which two versions of a group differ.

use std::collections::BTreeMap;

use sif_model::{Elements, Name};

use super::aspect::Aspect;
use super::difference::{Detail, Difference, Fact, Place};
use super::names::Pairing;
use super::pair::Pair;
use super::side::{NEW, OLD, is_close};

/// A relative change below this is one of digits, which no other change is meant to make up for.
const SLIGHT: f64 = 1e-6;

/// What makes the functions of two groups differ. `None` if they are built too differently to say.
pub(super) fn of_differing(pair: &Pair, groups: [usize; 2]) -> Option<Vec<Difference>> {
    let found = list(pair, groups, true)?;
    if found.is_empty() { list(pair, groups, false) } else { Some(found) }
}

/// For groups that no sample point tells apart: the changed numbers, if nothing could make up for them.
///
/// So a change in the tenth digit counts, and so does one to a threshold that no sample reaches.
pub(super) fn of_agreeing(pair: &Pair, groups: [usize; 2]) -> Option<Vec<Difference>> {
    let found = list(pair, groups, true)?;
    let numbers =
        |one: &Difference| if let Detail::Numbers(numbers) = one.detail { Some(numbers) } else { None };
    let numbers: Vec<_> = found.iter().map(numbers).collect::<Option<_>>()?;
    let is_slight = numbers.iter().all(|&numbers| is_close(numbers, SLIGHT));
    let is_lone = matches!(numbers[..], [[old, new]] if old != -new && old * new != 0.0);
    (!found.is_empty() && (is_slight || is_lone)).then_some(found)
}

/// `samples_types` takes types for the same if a few values are; otherwise their cards must be.
fn list(pair: &Pair, groups: [usize; 2], samples_types: bool) -> Option<Vec<Difference>> {
    let mut items = Items { pair, groups, samples_types, found: Vec::new() };
    pair.settings.itemizes.then(|| items.elements())??;
    items.coefficients();
    items.function();
    let (constants, scales) = (
        [OLD, NEW].map(|side| pair.groups(side).constants[groups[side]]),
        [OLD, NEW].map(|side| pair.groups(side).scales[groups[side]]),
    );
    let name = pair.groups(NEW).names[groups[NEW]];
    items.numbers(Aspect::Constant, (name, None), constants, |side| {
        pair.place(side, groups[side], Fact::Constant)
    });
    items.numbers(Aspect::Scale, (name, None), scales, |side| pair.place(side, groups[side], Fact::Scale));
    Some(items.found)
}

struct Items<'p, 'a> {
    pair: &'p Pair<'a>,
    groups: [usize; 2],
    samples_types: bool,
    found: Vec<Difference>,
}

/// What a difference is about, and its owner.
type Subject = (Name, Option<Name>);

impl<'p> Items<'p, '_> {
    fn push(
        &mut self,
        aspect: Aspect,
        (name, owner): Subject,
        detail: Detail,
        place: impl Fn(usize) -> Place,
    ) {
        self.found.push(Difference {
            aspect,
            name,
            owner,
            detail,
            places: [OLD, NEW].map(|side| Some(place(side))),
        });
    }

    fn numbers(
        &mut self,
        aspect: Aspect,
        subject: Subject,
        numbers: [f64; 2],
        place: impl Fn(usize) -> Place,
    ) {
        if !is_close(numbers, self.pair.settings.tolerance) {
            self.push(aspect, subject, Detail::Numbers(numbers), place);
        }
    }

    fn group_name(&self) -> Name {
        self.pair.groups(NEW).names[self.groups[NEW]]
    }

    fn all_elements(&self, side: usize) -> &'p Elements {
        self.pair.sides[side].problem().elements()
    }

    fn coefficients(&mut self) {
        let (pair, groups, matching) = (self.pair, self.groups, self.pair.terms.matching);
        let mut factors = BTreeMap::<u32, [f64; 2]>::new();
        for side in [OLD, NEW] {
            for term in &pair.groups(side).linear[groups[side]] {
                factors.entry(matching.shared[side][term.index as usize]).or_default()[side] = term.factor;
            }
        }
        for (shared, factors) in factors {
            let name = pair.variable_name(shared);
            self.numbers(Aspect::Coefficient, (name, Some(self.group_name())), factors, |side| {
                let names = &pair.sides[side].problem().variables().names;
                let own = matching.members[shared as usize][side].map_or(name, |at| names[at]);
                pair.place(side, groups[side], |group| Fact::Coefficient(group, own))
            });
        }
    }

    /// The group's type and parameters.
    fn function(&mut self) {
        let (pair, groups, name) = (self.pair, self.groups, self.group_name());
        let kinds = [OLD, NEW].map(|side| pair.groups(side).types[groups[side]].map(|kind| kind as usize));
        let values = [OLD, NEW].map(|side| &pair.groups(side).parameters[groups[side]]);
        let typing = |side: usize| pair.place(side, groups[side], Fact::GroupType);
        match kinds {
            [None, None] => {}
            [Some(old), Some(new)] if values[OLD].len() == values[NEW].len() => {
                let kinds = [old, new];
                self.types(true, kinds, name, values[NEW], typing);
                let names =
                    [OLD, NEW].map(|side| &pair.sides[side].problem().group_types()[kinds[side]].parameters);
                for (at, &parameter) in names[NEW].iter().enumerate() {
                    let place =
                        |side| pair.place(side, groups[side], |it| Fact::GroupParameter(it, names[side][at]));
                    self.numbers(
                        Aspect::GroupParameter,
                        (parameter, Some(name)),
                        values.map(|it| it[at]),
                        place,
                    );
                }
            }
            _ => {
                let type_name = |side: usize| kinds[side].map(|kind| pair.types.groups[side][kind].name);
                self.push(Aspect::Type, (name, None), named([OLD, NEW].map(type_name)), typing);
            }
        }
    }

    /// Blames the `T` card of `user` if its old type is still there, and else the type's own cards.
    fn types(
        &mut self,
        is_group: bool,
        kinds: [usize; 2],
        user: Name,
        values: &[f64],
        typing: impl Fn(usize) -> Place,
    ) {
        let (types, cancel) = (self.pair.types, &self.pair.settings.cancel);
        let [old, new] = [OLD, NEW].map(|side| types.of(is_group)[side][kinds[side]]);
        if old.class == new.class || self.samples_types && types.agree(is_group, kinds, values, cancel) {
            return;
        }
        let is_retyped =
            old.name != new.name && types.of(is_group)[NEW].iter().any(|kind| kind.name == old.name);
        match old.heading.zip(new.heading).map(<[_; 2]>::from).filter(|_| !is_retyped) {
            Some(headings) => {
                let place = |side: usize| Place { card: headings[side], fact: Fact::Function };
                self.push(Aspect::Function, (new.name, None), Detail::Remark(String::new()), place);
            }
            None => self.push(Aspect::Type, (user, None), named([Some(old.name), Some(new.name)]), typing),
        }
    }

    /// `None` if each side has elements that the other has nothing like.
    fn elements(&mut self) -> Option<()> {
        let (pair, groups) = (self.pair, self.groups);
        let weights = [OLD, NEW].map(|side| {
            let mut weights = BTreeMap::<usize, f64>::new();
            for term in &pair.groups(side).elements[groups[side]] {
                *weights.entry(term.index as usize).or_default() += term.factor;
            }
            weights
        });
        let all = [OLD, NEW].map(|side| self.all_elements(side));
        let class = |side: usize, at: usize| pair.terms.elements.of[side][at];
        let shape = |side: usize, at: usize| (all[side].variables[at].len(), all[side].parameters[at].len());
        let is_product = |side: usize, at: usize| self.is_product(side, at);
        let variables = |side: usize, at: usize| -> Vec<_> {
            all[side].variables[at].iter().map(|&it| pair.terms.matching.shared[side][it as usize]).collect()
        };
        let kind = |side: usize, at: usize| pair.types.elements[side][all[side].types[at] as usize].class;
        // The elements of QUADRATIC are known by their variables alone.
        let apart = |side: usize, at: usize| is_product(side, at).then_some(side);
        let mut pairing = Pairing::new(weights.each_ref().map(|weights| weights.keys().copied().collect()));
        pairing.by_key(|side, at| (class(side, at), all[side].names[at]));
        pairing.by_key(class);
        pairing
            .by_key(|side, at| (all[side].names[at], shape(side, at), variables(side, at), apart(side, at)));
        pairing.by_key(|side, at| (kind(side, at), variables(side, at), apart(side, at)));
        pairing.by_key(|side, at| (all[side].names[at], shape(side, at), kind(side, at), apart(side, at)));
        pairing.by_balanced_key(|side, at| (shape(side, at), variables(side, at), apart(side, at)));
        pairing.by_balanced_key(|side, at| (kind(side, at), apart(side, at)));
        if [OLD, NEW].iter().all(|&side| pairing.left[side].iter().any(|&at| !is_product(side, at))) {
            return None;
        }
        let [removed, added] = &pairing.left;
        let members = pairing.pairs.iter().map(|pair| pair.map(Some));
        let members = members.chain(removed.iter().map(|&old| [Some(old), None]));
        for member in members.chain(added.iter().map(|&new| [None, Some(new)])) {
            self.weight(member, [OLD, NEW].map(|side| member[side].map_or(0.0, |at| weights[side][&at])));
            if let [Some(old), Some(new)] = member
                && class(OLD, old) != class(NEW, new)
            {
                self.element([old, new]);
            }
        }
        Some(())
    }

    fn is_product(&self, side: usize, element: usize) -> bool {
        self.pair.types.elements[side][self.all_elements(side).types[element] as usize].heading.is_none()
    }

    fn weight(&mut self, member: [Option<usize>; 2], weights: [f64; 2]) {
        if is_close(weights, self.pair.settings.tolerance) {
            return;
        }
        let (pair, groups) = (self.pair, self.groups);
        let described = [OLD, NEW].map(|side| {
            let (from, at) =
                member[side].map_or((1 - side, member[1 - side].unwrap_or_default()), |at| (side, at));
            let (elements, names) = (self.all_elements(from), &pair.sides[from].problem().variables().names);
            if !self.is_product(from, at) {
                let name = elements.names[at];
                return (
                    (name, Some(self.group_name())),
                    pair.place(side, groups[side], |it| Fact::Weight(it, name)),
                );
            }
            let variables = &elements.variables[at];
            let [first, last] = [0, variables.len() - 1].map(|slot| names[variables[slot] as usize]);
            let mut place =
                pair.place(side, groups[side], |_| Fact::Product(first.min(last), first.max(last)));
            if from == side {
                place.card = pair.sides[side].decoded.origins.elements[at].card;
            }
            ((Name::of_any_length(&format!("{first}*{last}")), None), place)
        });
        self.numbers(Aspect::Weight, described[NEW].0, weights, |side| described[side].1);
    }

    /// Two elements of as many variables and parameters.
    fn element(&mut self, elements: [usize; 2]) {
        let (pair, all) = (self.pair, [OLD, NEW].map(|side| self.all_elements(side)));
        let names = [OLD, NEW].map(|side| all[side].names[elements[side]]);
        let kinds = [OLD, NEW].map(|side| all[side].types[elements[side]] as usize);
        let declared = [OLD, NEW].map(|side| &pair.sides[side].problem().element_types()[kinds[side]]);
        let values = [OLD, NEW].map(|side| &all[side].parameters[elements[side]]);
        let place = |side: usize, fact| Place {
            card: pair.sides[side].decoded.origins.elements[elements[side]].card,
            fact,
        };
        self.types(false, kinds, names[NEW], values[NEW], |side| place(side, Fact::ElementType(names[side])));
        for (slot, &name) in declared[NEW].variables.iter().enumerate() {
            let own = [OLD, NEW].map(|side| all[side].variables[elements[side]][slot] as usize);
            if pair.terms.matching.shared[OLD][own[OLD]] != pair.terms.matching.shared[NEW][own[NEW]] {
                let detail = named(
                    [OLD, NEW].map(|side| Some(pair.sides[side].problem().variables().names[own[side]])),
                );
                let place =
                    |side| place(side, Fact::ElementVariable(names[side], declared[side].variables[slot]));
                self.push(Aspect::ElementVariable, (name, Some(names[NEW])), detail, place);
            }
        }
        for (at, &name) in declared[NEW].parameters.iter().enumerate() {
            let place =
                |side| place(side, Fact::ElementParameter(names[side], declared[side].parameters[at]));
            self.numbers(Aspect::ElementParameter, (name, Some(names[NEW])), values.map(|it| it[at]), place);
        }
    }
}

fn named(names: [Option<Name>; 2]) -> Detail {
    Detail::Texts(Box::new(
        names.map(|name| name.map_or_else(|| "none".to_owned(), |name| format!("`{name}`"))),
    ))
}
