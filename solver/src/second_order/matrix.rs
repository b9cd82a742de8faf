//! The Lagrangian's Hessian on the null space of the strongly active constraints, as one sparse matrix.
//!
//! The matrix is `[H A'; A −εI]`. It has as many negative eigenvalues as `A` has rows just where `H` is positive
//! definite on the null space of `A` (Gould, Math. Program. 32, 1985), and `ε` lets the rows be dependent.
//! A group's term `κ a a'` is not formed: it has the row `(√|κ| a', −sign κ)`.

use fastrand::Rng;

use super::point::{Activity, Point};
use super::settings::SETTINGS;
use crate::Stop;
use crate::linear::vector::{all_finite, max_abs, norm_inf};
use crate::linear::{Breakdown, Factors, MatrixKind, SymmetricMatrix};

/// The test could not be finished: the solve was stopped, or the factors are too large.
pub(super) struct Unfinished;

/// Its unknowns are the free variables in their scales, then the active constraints, then the curved groups.
pub(super) struct ReducedHessian {
    matrix: SymmetricMatrix,
    factors: Factors,
    free: Vec<usize>,
    rows: Vec<usize>,
    /// The constraints' rows, each with a largest entry of 1: row, column and entry.
    jacobian: Vec<(usize, usize, f64)>,
    diagonal: Vec<f64>,
    /// For each free variable, the sum of the magnitudes in its row of `H`. That bounds the eigenvalues.
    pub(super) magnitudes: Vec<f64>,
    /// For each free variable, its entry of the Lagrangian's gradient.
    pub(super) residuals: Vec<f64>,
    /// What `H` and the gradient have been divided by.
    pub(super) unit: f64,
    wanted_negatives: usize,
}

impl ReducedHessian {
    /// `None` if a second derivative is not finite.
    pub(super) fn new(point: &Point<'_>, stop: &Stop) -> Result<Option<Self>, Unfinished> {
        let with = |activities: &[Activity], is_strong: bool| -> Vec<usize> {
            (0..activities.len()).filter(|&at| (activities[at] == Activity::Strong) == is_strong).collect()
        };
        let (free, rows) = (with(&point.variables, false), with(&point.constraints, true));
        let mut columns = vec![None; point.variables.len()];
        free.iter().enumerate().for_each(|(column, &variable)| columns[variable] = Some(column));
        let scaled =
            |(variable, entry): (usize, f64)| Some((columns[variable]?, entry * point.scales[variable]));

        let (mut entries, mut magnitudes) = (Vec::new(), vec![0.0; free.len()]);
        for (row, &variable) in free.iter().enumerate() {
            let pattern = point.elements.pattern();
            let values = point.elements.values()[pattern.range(variable)].iter().copied();
            for (column, entry) in
                pattern[variable].iter().map(|&it| it as usize).zip(values).filter_map(scaled)
            {
                let entry = entry * point.scales[variable];
                magnitudes[row] += entry.abs();
                magnitudes[column] += if column == row { 0.0 } else { entry.abs() };
                entries.push((row, column, entry));
            }
        }
        let curved: Vec<_> =
            (0..point.curvatures.len()).filter(|&group| point.curvatures[group] != 0.0).collect();
        for &group in &curved {
            let gradient = point.argument_gradient(group).filter_map(scaled);
            let length =
                point.curvatures[group].abs() * gradient.clone().map(|(_, entry)| entry.abs()).sum::<f64>();
            gradient.for_each(|(column, entry)| magnitudes[column] += length * entry.abs());
        }
        let mut residuals: Vec<_> = free.iter().map(|&j| point.gradient[j] * point.scales[j]).collect();
        if !all_finite(&magnitudes) {
            return Ok(None);
        }
        let unit =
            Some(norm_inf(&magnitudes).max(norm_inf(&residuals))).filter(|it| it.is_normal()).unwrap_or(1.0);
        let of_hessian = entries.iter_mut().map(|entry| &mut entry.2);
        of_hessian.chain(&mut magnitudes).chain(&mut residuals).for_each(|value| *value /= unit);

        let mut jacobian = Vec::new();
        for (row, &constraint) in rows.iter().enumerate() {
            let gradient = point.constraint_gradient(constraint).filter_map(scaled).filter(|it| it.1 != 0.0);
            let length = max_abs(gradient.clone().map(|(_, entry)| entry));
            jacobian.extend(gradient.map(|(column, entry)| (row, column, entry / length)));
            entries.push((free.len() + row, free.len() + row, -SETTINGS.row_regularization));
        }
        entries.extend(jacobian.iter().map(|&(row, column, entry)| (free.len() + row, column, entry)));
        let (first_group, mut wanted_negatives) = (free.len() + rows.len(), rows.len());
        for (&group, row) in curved.iter().zip(first_group..) {
            let (root, sign) =
                ((point.curvatures[group].abs() / unit).sqrt(), point.curvatures[group].signum());
            entries
                .extend(point.argument_gradient(group).filter_map(scaled).map(|it| (row, it.0, root * it.1)));
            entries.push((row, row, -sign));
            wanted_negatives += usize::from(sign > 0.0);
        }

        let positions: Vec<_> = entries.iter().map(|&(row, column, _)| (row as u32, column as u32)).collect();
        let (mut matrix, places) = SymmetricMatrix::with_entries(first_group + curved.len(), &positions);
        entries.iter().zip(places).for_each(|(entry, place)| matrix.values[place as usize] += entry.2);
        let factors = Factors::new(&matrix, MatrixKind::Indefinite, stop).map_err(|_| Unfinished)?;
        let diagonal = (0..free.len()).map(|column| matrix.diagonal(column)).collect();
        Ok(Some(Self {
            matrix,
            factors,
            free,
            rows,
            jacobian,
            diagonal,
            magnitudes,
            residuals,
            unit,
            wanted_negatives,
        }))
    }

    /// About how many multiplications a factorisation takes.
    pub(super) fn multiplications(&self) -> f64 {
        self.factors.multiplications()
    }

    /// Whether `H` plus this diagonal is positive definite on the null space. If so, it can then be solved with.
    pub(super) fn is_definite(&mut self, shifts: &[f64], stop: &Stop) -> Result<bool, Unfinished> {
        for (column, shift) in shifts.iter().enumerate() {
            self.matrix.set_diagonal(column, self.diagonal[column] + shift);
        }
        match self.factors.factorize(&self.matrix, self.wanted_negatives, stop) {
            Ok(negatives) => Ok(negatives == self.wanted_negatives),
            Err(Breakdown::Singular { .. } | Breakdown::TooManyNegatives) => Ok(false),
            Err(Breakdown::Crowded | Breakdown::Stopped) => Err(Unfinished),
        }
    }

    /// Minimises `½ d'Hd − b'd` on the null space. Both are by free variables, in their scales.
    pub(super) fn solve(&mut self, b: &[f64]) -> Vec<f64> {
        let mut whole = b.to_vec();
        whole.resize(self.matrix.size(), 0.0);
        self.factors.solve(&mut whole);
        whole.truncate(b.len());
        whole
    }

    /// Whether a direction of size 1 keeps the active constraints as they are.
    pub(super) fn is_tangent(&self, direction: &[f64]) -> bool {
        let mut changes = vec![0.0; self.rows.len()];
        self.jacobian.iter().for_each(|&(row, column, entry)| changes[row] += entry * direction[column]);
        norm_inf(&changes) <= SETTINGS.direction_tolerance
    }

    /// A direction of the free variables in their scales, as one of all variables.
    pub(super) fn unscaled(&self, point: &Point<'_>, direction: &[f64]) -> Vec<f64> {
        let mut whole = vec![0.0; point.scales.len()];
        self.free.iter().zip(direction).for_each(|(&j, entry)| whole[j] = entry * point.scales[j]);
        whole
    }

    /// A seeded direction of the free variables, which leaves each weakly active bound inwards.
    pub(super) fn random_direction(&self, point: &Point<'_>) -> Vec<f64> {
        let mut random = Rng::with_seed(0);
        let entry = |&variable: &usize| match point.variables[variable] {
            Activity::Weak(inwards) => inwards,
            _ => if random.bool() { 1.0 } else { -1.0 },
        } * (1.0 + random.f64());
        self.free.iter().map(entry).collect()
    }

    /// The constraints whose gradients are linearly dependent, with each other or with the active bounds.
    ///
    /// Inverse iteration finds a `w` with `A'w = 0` if there is one, since its eigenvalue `−ε` is the smallest.
    pub(super) fn dependent_constraints(&mut self) -> Vec<usize> {
        let (rows, mut random) = (self.free.len()..self.free.len() + self.rows.len(), Rng::with_seed(0));
        let mut weights: Vec<f64> = rows.clone().map(|_| 1.0 + random.f64()).collect();
        for _ in 0..if rows.is_empty() { 0 } else { 2 } {
            let mut whole = vec![0.0; self.matrix.size()];
            whole[rows.clone()].copy_from_slice(&weights);
            self.factors.solve(&mut whole);
            let size = norm_inf(&whole[rows.clone()]);
            weights = whole[rows.clone()].iter().map(|weight| weight / size).collect();
        }
        let mut sums = vec![0.0; self.free.len()];
        self.jacobian.iter().for_each(|&(row, column, entry)| sums[column] += entry * weights[row]);
        let (is_null, least) =
            (norm_inf(&sums) <= SETTINGS.direction_tolerance, SETTINGS.direction_tolerance.sqrt());
        self.rows
            .iter()
            .zip(weights)
            .filter(|(_, weight)| is_null && weight.abs() > least)
            .map(|it| *it.0)
            .collect()
    }
}
