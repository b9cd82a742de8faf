//! Says of an unknown entry of an array which index is out of range, and which loop takes it there.

use sif_syntax::{Card, Field, Finding};

use crate::Name;
use crate::fields::{self, MOST_INDICES};

const ORDINALS: [&str; MOST_INDICES] = ["first", "second", "third"];

/// An index that no declared entry of its array has.
pub(crate) struct OutOfRange<'t> {
    card: Card<'t>,
    /// The parameter in the brackets.
    index: &'t str,
    /// What the declared entries have in its place.
    declared: String,
}

impl<'t> OutOfRange<'t> {
    /// `name` is what a field expands to. `None` if the array is unknown too, or only has a gap there.
    pub(crate) fn find<'n>(
        card: Card<'t>,
        field: Field,
        name: &Name,
        known: impl Iterator<Item = &'n Name>,
    ) -> Option<Self> {
        let array = fields::array_name(card, field, card.text(field)).ok()??;
        let count = array.indices.iter().flatten().count();
        let values = |name: &Name| {
            let mut numbers = name.as_str().strip_prefix(array.stem)?.split(',');
            let mut values = [0; MOST_INDICES];
            values[..count]
                .iter_mut()
                .try_for_each(|value| numbers.next()?.parse().ok().map(|number: i32| *value = number))?;
            numbers.next().is_none().then_some(values)
        };
        let own = values(name)?;
        let ranges = known
            .filter(|other| *other != name)
            .filter_map(values)
            .map(|values| values.map(|value| (value, value)));
        let ranges = ranges.reduce(|all, one| {
            std::array::from_fn(|at| (all[at].0.min(one[at].0), all[at].1.max(one[at].1)))
        })?;
        let at = (0..count).find(|&at| !(ranges[at].0..=ranges[at].1).contains(&own[at]))?;
        let (stem, (first, last)) = (array.stem, ranges[at]);
        let declared = match count {
            1 if own[at] > last => format!("`{name}` is past the last one declared, `{stem}{last}`"),
            1 => format!("`{name}` is before the first one declared, `{stem}{first}`"),
            _ => {
                format!("the {} index of `{name}` is outside those declared, {first} to {last}", ORDINALS[at])
            }
        };
        Some(Self { card, index: array.indices[at]?.0, declared })
    }

    /// Words a finding, which ends with `effect`, and points it at the loop.
    pub(crate) fn describe(self, mut finding: Finding, effect: &str) -> Finding {
        finding.message = format!("index out of range: {}{effect}", self.declared);
        let tree = self.card.tree();
        let mut loops = tree.loops_around(self.card.id()).map(|around| tree.card(around.open)).peekable();
        let innermost = loops.peek().copied();
        let is_source = |open: &Card| {
            let mut parts = self.index.split(['+', '-', '*', '/']);
            parts.any(|part| {
                part.trim_start_matches(|character: char| character.is_ascii_digit()) == open.text(Field::F2)
            })
        };
        match loops.find(is_source).or(innermost) {
            Some(open) => {
                let [index, first, last] = [Field::F2, Field::F3, Field::F5].map(|field| open.text(field));
                finding
                    .with_related(open.content_span(), format!("`{index}` runs from `{first}` to `{last}`"))
            }
            None => finding,
        }
    }
}
