//! Damped Newton and Gauss-Newton steps, after Levenberg (1944) and Marquardt (1963), on an augmented Lagrangian.
//!
//! It is made for fits and systems of equations whose valleys are long and curved. Each step is
//! bent to follow the valley, and a vanishing ridge keeps it from running along one that has no end.

mod attempt;
mod damping;
mod merit;
mod model;
mod normal_matrix;
mod settings;
mod stages;
mod step;

pub(crate) use attempt::Attempt;
pub(crate) use normal_matrix::curved_groups;
