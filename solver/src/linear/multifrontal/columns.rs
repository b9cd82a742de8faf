//! The factor that a run of fronts leaves, and solves with it.

use super::front::{Front, InversePivot};
use crate::linear::dense::{dot, subtract_multiple};

/// The fronts' pivot columns, end to end.
#[derive(Default)]
pub(super) struct Columns {
    /// The pivots and rows of each front.
    shapes: Vec<(usize, usize)>,
    steps: Vec<u32>,
    /// Each column from below its diagonal down.
    multipliers: Vec<f64>,
    pivots: Vec<InversePivot>,
}

impl Columns {
    pub(super) fn clear(&mut self) {
        self.shapes.clear();
        self.steps.clear();
        self.multipliers.clear();
        self.pivots.clear();
    }

    #[inline(always)]
    pub(super) fn push(&mut self, front: &Front) {
        if front.pivots.is_empty() {
            return;
        }
        self.shapes.push((front.pivots.len(), front.size()));
        self.steps.extend_from_slice(&front.steps);
        self.pivots.extend_from_slice(&front.pivots);
        for column in 0..front.pivots.len() {
            self.multipliers.extend_from_slice(&front.column(column)[1..]);
        }
    }

    /// Replaces each pivot by its absolute value, and puts its negative eigenvector in `vector`.
    pub(super) fn reflect_pivots(&mut self, vector: &mut [f64]) {
        let starts =
            self.shapes.iter().scan(0, |start, &(_, size)| Some(std::mem::replace(start, *start + size)));
        let steps =
            starts.zip(&self.shapes).flat_map(|(start, &(width, _))| &self.steps[start..start + width]);
        let mut pivots = self.pivots.iter_mut().zip(steps.map(|&step| step as usize));
        while let Some((first, step)) = pivots.next() {
            let Some((second, next_step)) = (first.next != 0.0).then(|| pivots.next()).flatten() else {
                vector[step] = f64::from(first.diagonal < 0.0);
                first.diagonal = first.diagonal.abs();
                continue;
            };
            let (a, b, c) = (first.diagonal, first.next, second.diagonal);
            let least = 0.5 * (a + c) - (0.5 * (a - c)).hypot(b);
            let length = if least < 0.0 { b.hypot(least - a) } else { f64::INFINITY };
            (vector[step], vector[next_step]) = (b / length, (least - a) / length);
            // The square root of the pivot's square.
            let determinant = (a * c - b * b).abs();
            let trace = (a * a + 2.0 * b * b + c * c + 2.0 * determinant).sqrt();
            first.diagonal = (a * a + b * b + determinant) / trace;
            first.next = b * (a + c) / trace;
            second.diagonal = (b * b + c * c + determinant) / trace;
        }
    }

    /// Applies the inverse of `L D`.
    #[inline(always)]
    pub(super) fn solve_forwards(&self, vector: &mut [f64], gathered: &mut [f64]) {
        let (mut steps, mut multipliers, mut pivots) =
            (&self.steps[..], &self.multipliers[..], &self.pivots[..]);
        for &(width, size) in &self.shapes {
            let local = &mut gathered[..size];
            local.iter_mut().zip(steps).for_each(|(entry, &step)| *entry = vector[step as usize]);
            let mut from_previous = 0.0;
            for (at, pivot) in pivots[..width].iter().enumerate() {
                let (own, below) = (local[at], &mut local[at + 1..]);
                subtract_multiple(below, own, multipliers);
                multipliers = &multipliers[below.len()..];
                let from_next = if pivot.next == 0.0 { 0.0 } else { pivot.next * below[0] };
                local[at] = pivot.diagonal * own + from_previous + from_next;
                from_previous = pivot.next * own;
            }
            local.iter().zip(steps).for_each(|(entry, &step)| vector[step as usize] = *entry);
            (steps, pivots) = (&steps[size..], &pivots[width..]);
        }
    }

    /// Applies the inverse of `L'`.
    #[inline(always)]
    pub(super) fn solve_backwards(&self, vector: &mut [f64], gathered: &mut [f64]) {
        let (mut steps_left, mut multipliers_left) = (self.steps.len(), self.multipliers.len());
        for &(width, size) in self.shapes.iter().rev() {
            steps_left -= size;
            let (local, steps) = (&mut gathered[..size], &self.steps[steps_left..]);
            local.iter_mut().zip(steps).for_each(|(entry, &step)| *entry = vector[step as usize]);
            for at in (0..width).rev() {
                let below = &local[at + 1..];
                multipliers_left -= below.len();
                local[at] -= dot(below, &self.multipliers[multipliers_left..][..below.len()]);
                vector[steps[at] as usize] = local[at];
            }
        }
    }
}
