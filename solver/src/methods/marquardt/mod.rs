//! Damped Newton and Gauss-Newton steps, after Levenberg (1944) and Marquardt (1963), on an augmented Lagrangian.
//!
//! It is made for fits and systems of equations whose valleys are long and curved. Second-order corrections bend each
//! step along the valley, and a shrinking ridge (Tikhonov) term keeps the variables bounded.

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
