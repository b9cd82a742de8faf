//! A type's function under study: its written derivatives beside the exact ones, and cards for the latter.

mod comparison;
mod compose;
mod passage;
mod symbolic;
mod traced;
mod writing;

use sif_fortran::Cards;
use sif_syntax::{CardId, Edit, Tree};

use crate::function::Function;
use crate::{Cancel, Order};
pub use comparison::{Comparison, Pair, Truncation};
pub use compose::{Composer, FunctionCards, Operand};
pub use sif_expr::Entry;
use symbolic::Symbolic;
use traced::Traced;
pub(crate) use writing::write_cards;

/// With more variables than this, a Hessian has too many entries to compare or to write.
const MOST_VARIABLES: usize = 300;

/// Compares the `G` and `H` cards of one type with the exact derivatives of its `F` card.
///
/// A *point* holds the elemental variables, or a group's argument, and then the parameters.
pub struct Calculus<'p> {
    cards: Cards<'p>,
    method: Method<'p>,
}

enum Method<'p> {
    Symbolic(Box<Symbolic>),
    Traced(Box<Traced<'p>>),
}

impl<'p> Calculus<'p> {
    pub(crate) fn new(function: &'p Function) -> Option<Self> {
        let cards =
            function.cards().filter(|cards| !cards.definition.reads_unset && !cards.part.is_built_in)?;
        let order = cards.definition.written_order().min(affordable_order(cards));
        let method = match Symbolic::new(cards, order) {
            Some(symbolic) => Method::Symbolic(Box::new(symbolic)),
            None => Method::Traced(Box::new(Traced::new(cards, order))),
        };
        Some(Self { cards, method })
    }

    /// The `T` card.
    pub fn heading(&self) -> CardId {
        self.cards.definition.heading
    }

    /// The entries that have cards, in the order of the text.
    pub fn cards(&self) -> impl Iterator<Item = (Entry, CardId)> + use<'p> {
        self.cards
            .definition
            .statements
            .iter()
            .filter_map(|statement| Some((statement.entry()?, statement.card)))
    }

    /// The highest order that has a card. Up to it, an entry without a card is zero.
    pub fn written_order(&self) -> Order {
        self.cards.definition.written_order()
    }

    /// Whether the function runs Fortran routines or shares state, so that rounding is only estimated.
    pub fn is_traced(&self) -> bool {
        matches!(self.method, Method::Traced(_))
    }

    /// The steps that routines have taken in all comparisons so far.
    pub fn steps(&self) -> u64 {
        if let Method::Traced(traced) = &self.method { traced.steps() } else { 0 }
    }

    /// The highest order that can be compared and written, given the number of variables.
    pub fn affordable_order(&self) -> Order {
        affordable_order(self.cards)
    }

    /// About the number of operations that [`Calculus::margins`] takes.
    pub fn size(&self) -> usize {
        self.symbolic().map_or(0, Symbolic::size)
    }

    /// `None` if the function's routines fail at the point, or have used up the steps set aside for them.
    pub fn compare(&mut self, point: &[f64], cancel: &Cancel) -> Option<Comparison> {
        match &mut self.method {
            Method::Symbolic(symbolic) => Some(symbolic.compare::<false>(point)),
            Method::Traced(traced) => traced.compare(point, cancel),
        }
    }

    /// As [`Calculus::compare`], with constants such as `0.3333` counted as rounded in their last digit.
    pub fn compare_coarsely(&self, point: &[f64]) -> Option<Comparison> {
        self.symbolic().map(|symbolic| symbolic.compare::<true>(point))
    }

    /// For each comparison, `ABS`, `SIGN`, `MAX` and `MIN` that depends on the variables, a number
    /// whose sign tells which way it goes.
    pub fn margins(&self, point: &[f64]) -> Vec<f64> {
        self.symbolic().map_or_else(Vec::new, |symbolic| symbolic.margins(point))
    }

    /// The assignments that drop a fraction from a value which does not depend on the variables.
    pub fn truncations(&self, point: &[f64]) -> Vec<Truncation> {
        self.symbolic().map_or_else(Vec::new, |symbolic| symbolic.truncations(self.cards, point))
    }

    /// The edits that give these entries their exact formulas, in place of their cards or on new ones.
    ///
    /// `None` if the function calls routines, is in free format, or has derivatives too long to write.
    pub fn write(&self, tree: &Tree, entries: &[Entry]) -> Option<Vec<Edit>> {
        write_cards(tree, self.cards, entries)
    }

    /// By [`Entry::index`], whether an entry is wanted and is proved right while the inputs lie in these intervals.
    pub(crate) fn prove(
        &self,
        variables: &[[f64; 2]],
        parameters: &[[f64; 2]],
        is_wanted: impl Fn(usize) -> bool,
    ) -> Vec<bool> {
        self.symbolic()
            .map_or_else(Vec::new, |symbolic| symbolic.prove(self.cards, variables, parameters, is_wanted))
    }

    /// Finds the branches and peaks of all the cards; `None` if they call routines.
    pub(crate) fn explorer(&self) -> Option<sif_expr::Explorer> {
        self.symbolic().map(|symbolic| symbolic.explorer(self.cards))
    }

    fn symbolic(&self) -> Option<&Symbolic> {
        if let Method::Symbolic(symbolic) = &self.method { Some(symbolic) } else { None }
    }
}

fn affordable_order(cards: Cards) -> Order {
    if cards.definition.dimension() > MOST_VARIABLES { Order::Gradient } else { Order::Hessian }
}
