//! The values and derivatives of a batch.

/// Laid out as [`Place`](super::layout::Place) says.
pub(super) struct Results {
    pub(super) values: Vec<f64>,
    /// In the elemental variables.
    pub(super) slot_gradients: Vec<f64>,
    /// Only of members that have internal variables.
    pub(super) internal_gradients: Vec<f64>,
    /// Empty until second derivatives are asked for.
    pub(super) hessians: Vec<f64>,
}
