//! The gradient and Hessian products of a weighted sum of groups, with no matrix assembled.

use super::Evaluator;
use super::layout::Run;
use super::scratch::Scratch;
use sif_expr::triangle;

/// `weight · value`, except that a weight of zero also removes a value that is not finite.
#[inline]
pub(super) fn weighted(weight: f64, value: f64) -> f64 {
    if weight == 0.0 { 0.0 } else { weight * value }
}

impl Evaluator<'_> {
    /// Writes the gradient of `Σ weight · group value`. Needs [`Order::Gradient`](super::Order).
    pub fn gradient(&mut self, group_weights: &[f64], out: &mut [f64]) {
        assert_eq!(group_weights.len(), self.slopes.len(), "one weight for each group");
        let Scratch { group_factors, gradient_weights, .. } = &mut self.scratch;
        for ((factor, &weight), &slope) in group_factors.iter_mut().zip(group_weights).zip(&self.slopes) {
            *factor = weighted(weight, slope);
        }
        out.fill(0.0);
        gradient_weights.fill(0.0);
        self.linear.add_transposed_product(group_factors, out);
        self.uses.add_transposed_product(group_factors, gradient_weights);
        self.add_element_gradients(out);
    }

    /// Writes the Hessian of `Σ weight · group value`, times `direction`. Needs
    /// [`Order::Hessian`](super::Order).
    pub fn hessian_product(&mut self, group_weights: &[f64], direction: &[f64], out: &mut [f64]) {
        assert_eq!(group_weights.len(), self.slopes.len(), "one weight for each group");
        out.fill(0.0);
        let is_curved = !self.typed_groups.results.values.is_empty();
        if is_curved {
            self.find_element_rates(direction);
        }
        self.weigh_groups(group_weights, direction, out);
        if is_curved {
            self.add_element_gradients(out);
        }
        for index in 0..self.elements.layout.runs.len() {
            let run = self.elements.layout.runs[index];
            self.add_element_products(&run, direction, out);
        }
    }

    /// For each elemental variable of each element: the variable, the element's position, the derivative.
    #[inline(always)]
    fn slot_derivatives<'b>(batch: &'b super::Batch) -> impl Iterator<Item = (usize, usize, f64)> + 'b {
        let slots = batch.layout.slots.iter().zip(&batch.layout.owners).zip(&batch.results.slot_gradients);
        slots.map(|((&variable, &owner), &derivative)| (variable as usize, owner as usize, derivative))
    }

    fn add_element_gradients(&self, out: &mut [f64]) {
        let weights = &self.scratch.gradient_weights[..];
        for (variable, owner, derivative) in Self::slot_derivatives(&self.elements) {
            out[variable] += weighted(weights[owner], derivative);
        }
    }

    fn find_element_rates(&mut self, direction: &[f64]) {
        let rates = &mut self.scratch.rates[..];
        rates.fill(0.0);
        for (variable, owner, derivative) in Self::slot_derivatives(&self.elements) {
            rates[owner] += weighted(direction[variable], derivative);
        }
    }

    /// Adds the linear share of each group's rank-one term, and finds the elements' weights.
    fn weigh_groups(&mut self, group_weights: &[f64], direction: &[f64], out: &mut [f64]) {
        let groups = &self.problem.groups;
        let Scratch { gradient_weights, hessian_weights, rates, .. } = &mut self.scratch;
        gradient_weights.fill(0.0);
        hessian_weights.fill(0.0);
        for (group, &weight) in group_weights.iter().enumerate().filter(|(_, weight)| **weight != 0.0) {
            let positions = &self.use_positions[groups.elements.range(group)];
            let uses =
                groups.elements[group].iter().zip(positions).map(|(term, &at)| (term.factor, at as usize));
            let slope = weight * self.slopes[group];
            uses.clone().for_each(|(factor, at)| hessian_weights[at] += slope * factor);
            if self.curvatures[group] == 0.0 {
                continue;
            }
            let linear = groups.linear[group].iter().map(|term| (term.factor, term.index as usize));
            let rate = linear.clone().map(|(factor, at)| factor * direction[at]).sum::<f64>()
                + uses.clone().map(|(factor, at)| factor * rates[at]).sum::<f64>();
            let bend = weighted(rate, weight * self.curvatures[group]);
            linear.for_each(|(factor, at)| out[at] += bend * factor);
            uses.for_each(|(factor, at)| gradient_weights[at] += bend * factor);
        }
    }

    fn add_element_products(&mut self, run: &Run, direction: &[f64], out: &mut [f64]) {
        let (shape, end) = (&run.shape, run.start.after(&run.shape, run.count));
        if shape.slots == 0 {
            return;
        }
        let slots = self.elements.layout.slots[run.start.slot..end.slot].chunks_exact(shape.slots);
        let hessians = self.elements.results.hessians[run.start.hessian..end.hessian]
            .chunks_exact(triangle(shape.dimension));
        let weights = &self.scratch.hessian_weights[run.start.position..end.position];
        let members = slots.zip(hessians).zip(weights).filter(|(_, weight)| **weight != 0.0);
        let (local, rest) = self.scratch.local.split_at_mut(shape.dimension);
        let (product, rest) = rest.split_at_mut(shape.dimension);
        let spread = &mut rest[..shape.slots];
        for ((slots, hessian), &weight) in members {
            match (slots, hessian) {
                (&[i], &[h]) => out[i as usize] += weighted(direction[i as usize], weight * h),
                (&[i, j], &[ii, ij, jj]) => {
                    let (u, v) = (weight * direction[i as usize], weight * direction[j as usize]);
                    out[i as usize] += weighted(u, ii) + weighted(v, ij);
                    out[j as usize] += weighted(u, ij) + weighted(v, jj);
                }
                _ => {
                    shape.gather(slots, direction, local);
                    symmetric_product(hessian, local, product);
                    shape.spread(product, spread);
                    slots
                        .iter()
                        .zip(&*spread)
                        .for_each(|(&slot, value)| out[slot as usize] += weight * value);
                }
            }
        }
    }
}

fn symmetric_product(packed: &[f64], vector: &[f64], out: &mut [f64]) {
    for (i, &own) in vector.iter().enumerate() {
        let row = &packed[triangle(i)..triangle(i + 1)];
        let mut sum = weighted(own, row[i]);
        for ((out, &entry), &other) in out[..i].iter_mut().zip(row).zip(vector) {
            *out += weighted(own, entry);
            sum += weighted(other, entry);
        }
        out[i] = sum;
    }
}
