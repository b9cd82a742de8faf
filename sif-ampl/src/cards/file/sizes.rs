//! The `$-PARAMETER` cards: the value in the formulas, the others on offer, and the one that is chosen.

use sif_syntax::{Field, Setting, lay_out, parse_real};

/// A parameter that users of the cards can set.
pub(in crate::cards) struct Size {
    pub(in crate::cards) name: String,
    pub(in crate::cards) is_integer: bool,
    /// Its value in the formulas, as on its card.
    pub(in crate::cards) value: String,
    pub(in crate::cards) remark: String,
    /// The values that a comment in the formulas offers.
    pub(in crate::cards) offers: Vec<String>,
    /// The cards do not hold below this value.
    pub(in crate::cards) least: f64,
    /// Whether `--param` gave the value, which then prevails over an earlier choice.
    pub(in crate::cards) is_set: bool,
}

/// What an earlier file has for one parameter.
pub(super) struct EarlierSize<'t> {
    /// Its cards, live or commented out; at least one.
    pub(super) settings: Vec<Setting<'t>>,
    /// Which of them was written for the value in the formulas, and that value. The card may have another by now.
    pub(super) written: Option<(usize, String)>,
}

pub(super) fn is_same_number(a: &str, b: &str) -> bool {
    parse_real(a) == parse_real(b)
}

/// A live card.
pub(super) fn card(is_integer: bool, name: &str, value: &str, remark: &str) -> String {
    let code = if is_integer { "IE" } else { "RE" };
    let card = lay_out([(Field::F1, code), (Field::F2, name), (Field::F4, value)]).unwrap_or_default();
    format!("{card:0$}$-PARAMETER     {remark}", Field::F5.columns().start).trim_end().to_owned()
}

impl EarlierSize<'_> {
    pub(super) fn name(&self) -> &str {
        self.settings[0].name
    }

    /// The values and remarks that were added to the card that was written.
    pub(super) fn additions(&self) -> impl Iterator<Item = (&str, &str)> {
        self.settings.iter().enumerate().filter_map(|(at, setting)| match &self.written {
            Some((own, value)) if *own == at => {
                (!is_same_number(value, setting.value)).then_some((setting.value, ""))
            }
            _ => Some((setting.value, setting.remark)),
        })
    }

    /// The value in force, unless the formulas have changed theirs to `value` since it was chosen.
    fn choice(&self, value: &str) -> Option<&str> {
        self.written.as_ref().filter(|written| is_same_number(&written.1, value))?;
        self.settings.iter().rfind(|setting| setting.card.is_some()).map(|setting| setting.value)
    }
}

impl Size {
    /// The card for the value in the formulas.
    pub(in crate::cards) fn card(&self) -> String {
        card(self.is_integer, &self.name, &self.value, &self.remark)
    }

    /// A card for each value on offer, in rising order, and the earlier offers that no longer hold.
    pub(super) fn cards(&self, earlier: Option<&EarlierSize>) -> (Vec<String>, Vec<String>) {
        let number = |value: &str| parse_real(value).unwrap_or(f64::NAN);
        let (mut offers, mut lost) = (vec![(self.value.as_str(), self.remark.as_str())], Vec::new());
        let more = self.offers.iter().map(|value| (value.as_str(), ""));
        for (value, remark) in earlier.into_iter().flat_map(EarlierSize::additions).chain(more) {
            let repeats =
                |own: &(&str, &str)| is_same_number(own.0, value) && (remark.is_empty() || own.1 == remark);
            if number(value) < self.least || self.is_integer && value.parse::<i32>().is_err() {
                lost.push(value.to_owned());
            } else if !offers.iter().any(repeats) {
                offers.push((value, remark));
            }
        }
        offers.sort_by(|a, b| number(a.0).total_cmp(&number(b.0)));
        let place = |value: &str| offers.iter().position(|offer| is_same_number(offer.0, value));
        let choice = earlier.filter(|_| !self.is_set).and_then(|earlier| earlier.choice(&self.value));
        let live = choice.and_then(place).or_else(|| place(&self.value));
        let line = |(at, &(value, remark)): (usize, &(&str, &str))| {
            let card = card(self.is_integer, &self.name, value, remark);
            if Some(at) == live { card } else { card.replacen(' ', "*", 1) }
        };
        (offers.iter().enumerate().map(line).collect(), lost)
    }
}
