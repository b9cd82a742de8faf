//! Compares derivatives by running a function's code on dual numbers.

use super::comparison::{Comparison, Pair};
use sif_expr::{Dual, Entry, Tile};
use sif_fortran::{Cards, Direct, Session};

use crate::{Cancel, Order};

/// The steps after which no further point is tried. Dual steps count several times.
const STEPS_FOR_A_TYPE: u64 = 6_000_000;
const STEPS_FOR_A_RUN: u64 = 20_000_000;
const DUAL_STEP: u64 = 4;
/// A part with more cells than this is not traced, since each dual cell takes 208 bytes.
const MOST_CELLS: usize = 1 << 20;
/// The rounding that is allowed for, relative to the largest entry of the same order.
const ROUNDING: f64 = 1e-12;

/// One that runs the cards as written, and one that differentiates `F`.
type Sessions<'p> = (Session<'p, Direct<f64>>, Session<'p, Direct<Dual>>);

pub(super) struct Traced<'p> {
    cards: Cards<'p>,
    /// The highest order whose cards have run within their steps.
    order: Order,
    sessions: Option<Sessions<'p>>,
}

impl<'p> Traced<'p> {
    pub(super) fn new(cards: Cards<'p>, order: Order) -> Self {
        Self { cards, order, sessions: None }
    }

    pub(super) fn steps(&self) -> u64 {
        self.sessions.as_ref().map_or(0, |(plain, dual)| plain.machine.steps + DUAL_STEP * dual.machine.steps)
    }

    pub(super) fn compare(&mut self, point: &[f64], cancel: &Cancel) -> Option<Comparison> {
        let (cards, dimension) = (self.cards, self.cards.definition.dimension());
        if cards.part.cell_count() > MOST_CELLS || self.steps() > STEPS_FOR_A_TYPE {
            return None;
        }
        let (plain, dual) = self.sessions.get_or_insert_with(|| {
            (Session::new(cards.part, Direct::default()), Session::new(cards.part, Direct::default()))
        });

        plain.machine.budget = plain.machine.budget.min(STEPS_FOR_A_RUN);
        dual.machine.budget = plain.machine.budget / DUAL_STEP;
        let mut variables = vec![0.0; dimension];
        let seen = std::cell::Cell::from_mut(&mut variables[..]).as_slice_of_cells();
        let note = |index: usize, value| {
            seen[index].set(value);
            value
        };
        let mut run = |order| {
            plain.begin(cancel)?;
            plain.run(cards, point, note, order, cancel)
        };
        if run(self.order).is_err() {
            // Second derivatives may cost far more than the rest.
            run(Order::Gradient).ok().filter(|()| self.order == Order::Hessian)?;
            self.order = Order::Gradient;
        }
        let mut entries =
            vec![Pair { written: 0.0, exact: 0.0, rounding: 0.0 }; Entry::all(dimension, self.order).count()];
        for (entry, value) in plain.outputs(cards).filter(|(entry, _)| entry.order() <= self.order) {
            entries[entry.index(dimension)].written = value;
        }
        entries[0].exact = entries[0].written;
        differentiate(dual, cards, point, self.order, &mut entries, cancel)?;
        let (first, second) = entries.split_at_mut_checked(1 + dimension)?;
        [&mut first[1..], second].into_iter().for_each(allow_for_rounding);
        Some(Comparison { variables, entries, is_guarded: false })
    }
}

fn differentiate(
    session: &mut Session<Direct<Dual>>,
    cards: Cards,
    point: &[f64],
    order: Order,
    entries: &mut [Pair],
    cancel: &Cancel,
) -> Option<()> {
    let dimension = cards.definition.dimension();
    for tile in Tile::cover(dimension, order == Order::Hessian).filter(|_| order > Order::Value) {
        session.machine.reset();
        session.begin(cancel).ok()?;
        session.run(cards, point, |index, value| tile.seed(index, value), Order::Value, cancel).ok()?;
        let result = session.value(cards);
        let gradient = tile.gradient(result, dimension).map(|(i, value)| (Entry::Gradient(i), value));
        let hessian = tile.hessian(result, dimension).map(|(i, j, value)| (Entry::Hessian(i, j), value));
        for (entry, value) in gradient.chain(hessian).filter(|(entry, _)| entry.order() <= order) {
            entries[entry.index(dimension)].exact = value;
        }
    }
    Some(())
}

fn allow_for_rounding(entries: &mut [Pair]) {
    let largest = entries.iter().map(|pair| pair.exact.abs()).fold(0.0, f64::max);
    entries.iter_mut().for_each(|pair| pair.rounding = ROUNDING * largest + f64::MIN_POSITIVE);
}
