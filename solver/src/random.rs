//! Numbers that look random, and are the same in every run.

/// A linear congruential generator, with Knuth's constants.
#[derive(Default)]
pub(crate) struct Random(pub(crate) u64);

impl Random {
    fn advance(&mut self) -> u64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        self.0
    }

    pub(crate) fn below(&mut self, end: usize) -> usize {
        (((self.advance() >> 32) * end as u64) >> 32) as usize
    }

    /// A number between -1 and 1.
    pub(crate) fn signed(&mut self) -> f64 {
        (self.advance() >> 11) as f64 / (1u64 << 52) as f64 - 1.0
    }
}
