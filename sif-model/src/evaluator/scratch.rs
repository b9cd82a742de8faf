//! Room for the products, so that they allocate nothing.

use crate::Problem;

pub(super) struct Scratch {
    /// By group: what the gradient of its argument is multiplied by.
    pub(super) group_factors: Vec<f64>,
    /// By position: what an element's gradient is multiplied by.
    pub(super) gradient_weights: Vec<f64>,
    /// By position: what an element's Hessian is multiplied by.
    pub(super) hessian_weights: Vec<f64>,
    /// By position: an element's derivative along the direction.
    pub(super) rates: Vec<f64>,
    /// Room for three vectors of one element's variables.
    pub(super) local: Vec<f64>,
}

impl Scratch {
    pub(super) fn new(problem: &Problem) -> Self {
        let per_element = || vec![0.0; problem.element_count()];
        let widest = problem.element_types.iter().map(|kind| kind.variables.len()).max().unwrap_or(0);
        Self {
            group_factors: vec![0.0; problem.group_count()],
            gradient_weights: per_element(),
            hessian_weights: per_element(),
            rates: per_element(),
            local: vec![0.0; 3 * widest],
        }
    }
}
