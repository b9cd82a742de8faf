//! Inertia correction: which shifts of the Hessian to try, given those that earlier matrices needed.

use super::settings::SETTINGS;

pub(super) struct ShiftSearch {
    decays: &'static [f64],
    growth: f64,
    last_positive: f64,
    /// The matrices since a shift that was already positive had to be raised.
    since_raised: usize,
}

impl ShiftSearch {
    pub(super) fn new(multiplications: f64) -> Self {
        let (decays, growth) = if multiplications < SETTINGS.costly_factorization {
            (SETTINGS.quick_decays, SETTINGS.quick_growth)
        } else {
            (SETTINGS.cautious_decays, SETTINGS.cautious_growth)
        };
        Self { decays, growth, last_positive: 0.0, since_raised: decays.len() }
    }

    pub(super) fn forget(&mut self) {
        (self.last_positive, self.since_raised) = (0.0, self.decays.len());
    }

    /// The shift to try first on a new matrix.
    pub(super) fn first(&mut self) -> f64 {
        self.since_raised += 1;
        self.decays.get(self.since_raised - 1).map_or(0.0, |decay| self.last_positive / decay)
    }

    /// The shift to try after one that was too small.
    pub(super) fn after(&mut self, failed: f64) -> f64 {
        let last = self.last_positive;
        if failed == 0.0 {
            return if last == 0.0 {
                SETTINGS.first_shift
            } else {
                (last / 3.0).max(SETTINGS.smallest_shift)
            };
        }
        self.since_raised = 0;
        if last == 0.0 || failed > self.growth.powf(5.5) * last {
            100.0 * failed
        } else {
            (self.growth * failed).max(last / 3.0)
        }
    }

    /// Notes a shift that gave the right inertia.
    pub(super) fn held(&mut self, shift: f64) {
        if shift > 0.0 {
            self.last_positive = shift;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The factorisations of a hundred matrices that all need a shift of 1.
    fn tries(multiplications: f64) -> usize {
        let (mut search, mut tries) = (ShiftSearch::new(multiplications), 0);
        for _ in 0..100 {
            let mut shift = search.first();
            while shift < 1.0 {
                (shift, tries) = (search.after(shift), tries + 1);
            }
            search.held(shift);
        }
        tries + 100
    }

    #[test]
    fn costly_factorisations_fail_less_often() {
        assert!(
            4 * tries(SETTINGS.costly_factorization) < 3 * tries(0.0),
            "{} and {}",
            tries(SETTINGS.costly_factorization),
            tries(0.0)
        );
    }
}
