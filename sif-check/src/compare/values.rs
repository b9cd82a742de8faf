//! The elements and groups of one problem at one point.

use sif_model::{Evaluator, Order};

pub(super) struct Values {
    pub(super) elements: Vec<f64>,
    /// Beside the entries of the elements' variables.
    pub(super) gradients: Vec<f64>,
    /// Each group's argument, and its value and slope before it is scaled.
    pub(super) groups: Vec<[f64; 3]>,
}

impl Values {
    /// Routines are too slow to differentiate at every point, so their derivatives are left as NaN.
    pub(super) fn new(evaluator: &mut Evaluator, x: &[f64]) -> Option<Self> {
        let problem = evaluator.problem();
        let has_slopes = !problem.calls_routines();
        evaluator.evaluate(x, if has_slopes { Order::Gradient } else { Order::Value }).ok()?;
        let (elements, mut own) = (problem.elements(), Vec::new());
        let mut gradients = Vec::with_capacity(elements.variables.entries().len());
        for (element, &kind) in elements.types.iter().enumerate() {
            let kind = &problem.element_types()[kind as usize];
            own.resize(kind.dimension(), f64::NAN);
            if has_slopes {
                evaluator.element_gradient(element, &mut own);
            }
            let count = kind.variables.len();
            let through_range = |slot: usize| {
                let column = kind.range.iter().skip(slot).step_by(count);
                column
                    .zip(&own)
                    .filter(|(factor, _)| **factor != 0.0)
                    .map(|(factor, slope)| factor * slope)
                    .sum()
            };
            gradients.extend(
                (0..count).map(|slot| if kind.range.is_empty() { own[slot] } else { through_range(slot) }),
            );
        }
        let group = |(at, scale): (usize, &f64)| {
            let slope = if has_slopes { evaluator.group_slopes()[at] } else { f64::NAN };
            [evaluator.group_arguments()[at], evaluator.group_values()[at] * scale, slope * scale]
        };
        Some(Self {
            elements: (0..problem.element_count()).map(|element| evaluator.element_value(element)).collect(),
            gradients,
            groups: problem.groups().scales.iter().enumerate().map(group).collect(),
        })
    }
}
