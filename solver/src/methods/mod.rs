//! The methods. None knows of another, or of the portfolio.

pub(crate) mod interior_point;
pub mod lancelot;
pub(crate) mod marquardt;
