//! What the check finds out about a type.

use sif_syntax::CardId;

use crate::calculus::{Entry, Truncation};
use crate::{Name, Order};
use sif_expr::{decimal, rounded};

/// The most variables and parameters that are quoted of a point.
const MOST_QUOTED: usize = 8;

/// The verdict on one element type or group type.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TypeVerdict {
    /// The type's name.
    pub name: Name,
    /// Whether it is a group type.
    pub is_group: bool,
    /// Its place among the problem's element types or group types.
    pub index: usize,
    /// Its `T` card in INDIVIDUALS.
    pub heading: CardId,
    /// Its `F` card.
    pub value_card: Option<CardId>,
    /// The variables that derivatives are taken in.
    pub variables: Vec<Name>,
    /// The highest order that has a card.
    pub written_order: Order,
    /// The points at which the function had a value and was compared. With none, nothing is known.
    pub points: usize,
    /// The `G` and `H` cards that were compared at one of them at least.
    pub cards: usize,
    /// Whether every card is proved right, within the bounds and for the parameters that the problem has.
    /// If not, and there is no mismatch, the cards are right at all points that were sampled.
    pub is_proved: bool,
    /// The entries that are not the derivatives of `F`.
    pub mismatches: Vec<Mismatch>,
    /// An element that starts on a kink.
    pub kink: Option<Kink>,
    /// The assignments that drop a fraction, each with an element or group in which it does.
    pub truncations: Vec<(Option<Name>, Truncation)>,
}

/// A derivative that differs from the exact one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mismatch {
    /// Which derivative.
    pub entry: Entry,
    /// Its card. Without one it counts as zero.
    pub card: Option<CardId>,
    /// How serious the difference is.
    pub fault: Fault,
    /// Its value as written.
    pub written: f64,
    /// Its exact value.
    pub exact: f64,
    /// The element or group that lent its parameters; `None` if nothing uses the type.
    pub user: Option<Name>,
    /// The variables and then the parameters that show the difference.
    pub point: Vec<(Name, f64)>,
}

/// From the least to the most serious.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Fault {
    /// The entry differs only where a guard has tripped.
    Guarded,
    /// The entry has no value in a part of the function's domain.
    PartlyUndefined,
    /// The entry differs slightly, or by no more than its constants' last digits.
    Inexact,
    /// An entry from routines differs at a few points, where they may have lost their accuracy.
    Sporadic,
    /// The entry is wrong, but it is a derivative by a variable that never moves.
    Fixed,
    /// The entry is wrong. Only this is an error.
    Wrong,
}

impl Fault {
    /// Why the difference is no error.
    pub fn remark(self) -> Option<&'static str> {
        match self {
            Self::Guarded => Some("they differ only where the function guards against a tiny or huge value"),
            Self::PartlyUndefined => Some("they agree where the card has a value"),
            Self::Inexact => Some("is a constant given to too few digits?"),
            Self::Fixed => Some("this does no harm while the variable is fixed in every element"),
            Self::Sporadic => Some("they agree at most other points; is one case of the routine wrong?"),
            Self::Wrong => None,
        }
    }
}

/// A jump in an element's gradient at the start point.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Kink {
    /// The element.
    pub element: Name,
    /// An index into [`TypeVerdict::variables`].
    pub variable: usize,
    /// The derivative on the two sides.
    pub slopes: [f64; 2],
}

impl TypeVerdict {
    /// An entry as its card would start, in backticks: `H X Y`.
    pub fn label(&self, entry: Entry) -> String {
        match entry {
            Entry::Value => "`F`".to_owned(),
            Entry::Gradient(_) if self.is_group => "`G`".to_owned(),
            Entry::Hessian(..) if self.is_group => "`H`".to_owned(),
            Entry::Gradient(i) => format!("`G {}`", self.variables[i]),
            Entry::Hessian(i, j) => format!("`H {} {}`", self.variables[j], self.variables[i]),
        }
    }

    /// One of the type's mismatches in words, with both values and the point.
    pub fn describe(&self, mismatch: &Mismatch) -> String {
        let Mismatch { entry, written, exact, ref point, .. } = *mismatch;
        let values = point.iter().map(|&(name, value)| format!("{name} = {}", distinct_number(value, value)));
        let more = (point.len() > MOST_QUOTED).then(|| format!("and {} more", point.len() - MOST_QUOTED));
        let (label, place) =
            (self.label(entry), values.take(MOST_QUOTED).chain(more).collect::<Vec<_>>().join(", "));
        let (written, exact) = (distinct_number(written, exact), distinct_number(exact, written));
        let what = if entry.order() == Order::Gradient { "derivative" } else { "second derivative" };
        match mismatch.card {
            Some(_) => format!("{label} gives {written}, but the {what} of `F` is {exact}, at {place}"),
            None => format!("{label} has no card and counts as 0, but it is {exact} at {place}"),
        }
    }
}

/// A number to the digits that tell it from `other`, and six at least.
pub fn distinct_number(value: f64, other: f64) -> String {
    // A result has one such number for each constraint, so the usual case must be quick.
    if value == other && (1e-4..1e6).contains(&value.abs()) {
        let scale = 10f64.powi(5 - value.abs().log10().floor() as i32);
        return ((value * scale).round() / scale).to_string();
    }
    let differs = |&digits: &usize| rounded(value, digits) != rounded(other, digits);
    decimal(value, (5..16).take_while(|_| value != other).find(differs).map_or(6, |digits| digits + 1))
}
