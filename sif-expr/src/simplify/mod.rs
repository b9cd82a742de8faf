//! The one simplifier. It merges like terms and like factors, which it knows by their node ids.

mod algebra;
mod simplifier;
mod sum;

pub use algebra::Shaping;
pub use simplifier::Simplifier;
