//! The results of a function: its value and its derivatives.

/// How many derivatives to compute.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Order {
    /// Values alone.
    Value,
    /// Values and first derivatives.
    Gradient,
    /// Values, first and second derivatives.
    Hessian,
}

/// A result of a function: what an `F`, `G` or `H` card gives.
///
/// Variables are counted from 0, and are the internal ones if the type has any.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Entry {
    /// The value.
    Value,
    /// The derivative by a variable.
    Gradient(usize),
    /// The second derivative by two variables, the later one first.
    Hessian(usize, usize),
}

impl Entry {
    /// All entries up to an order, in the order of their indices.
    pub fn all(dimension: usize, order: Order) -> impl Iterator<Item = Self> + Clone {
        let hessian = (0..dimension).flat_map(|i| (0..=i).map(move |j| Self::Hessian(i, j)));
        let entries = [Self::Value].into_iter().chain((0..dimension).map(Self::Gradient)).chain(hessian);
        entries.take_while(move |entry| entry.order() <= order)
    }

    /// Its place among the results of a function of `dimension` variables.
    #[inline]
    pub fn index(self, dimension: usize) -> usize {
        match self {
            Self::Value => 0,
            Self::Gradient(i) => 1 + i,
            Self::Hessian(i, j) => 1 + dimension + triangle(i) + j,
        }
    }

    /// How often it is differentiated.
    pub fn order(self) -> Order {
        match self {
            Self::Value => Order::Value,
            Self::Gradient(_) => Order::Gradient,
            Self::Hessian(..) => Order::Hessian,
        }
    }
}

/// The number of entries in the lower triangle of a square matrix; also where a row of it starts.
#[inline]
pub const fn triangle(order: usize) -> usize {
    order * (order + 1) / 2
}
