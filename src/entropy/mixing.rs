//! Logistic mixing: several models' opinions on one decision, weighed by how well each has done.
//!
//! All arithmetic is IEEE single precision in a fixed order, and the tables are built from `+ - * /` alone, so
//! every build computes the same probabilities.

use wide::f32x4;

use super::{Bit, Coder};

/// The natural logarithm of a positive number, by the series of 2 artanh((x - 1) / (x + 1)).
pub const fn logarithm(mut x: f64) -> f64 {
    let mut doublings = 0.0;
    while x > 1.5 {
        (x, doublings) = (x / 2.0, doublings + 1.0);
    }
    while x < 0.75 {
        (x, doublings) = (x * 2.0, doublings - 1.0);
    }
    let ratio = (x - 1.0) / (x + 1.0);
    let (mut sum, mut power, mut term) = (0.0, ratio, 1.0);
    while term < 24.0 {
        (sum, power, term) = (sum + power / term, power * ratio * ratio, term + 2.0);
    }
    2.0 * sum + doublings * std::f64::consts::LN_2
}

/// Log-odds are tabulated from `-REACH` to `REACH`, in `STEPS` steps a unit.
const REACH: f32 = 12.0;
const STEPS: f32 = 64.0;
const ENTRIES: usize = (2.0 * REACH * STEPS) as usize;

/// ln(p / (1 - p)) at the middle of each 1/1024 of probability.
static STRETCH: [f32; 1024] = {
    let mut table = [0.0; 1024];
    let mut at = 0;
    while at < 1024 {
        table[at] = logarithm((at as f64 + 0.5) / (1023.5 - at as f64)) as f32;
        at += 1;
    }
    table
};

/// 65536 / (1 + e⁻ˣ) at the middle of each step of x, kept from 1 to 65535.
static SQUASH: [u16; ENTRIES] = {
    /// e to the power of 1/128, half a step.
    const HALF_STEP: f64 = 1.007_843_097_206_448;
    let mut table = [0; ENTRIES];
    let (mut at, mut odds) = (0, HALF_STEP);
    while at < ENTRIES / 2 {
        let chance = (65536.0 * odds / (1.0 + odds) + 0.5) as u16;
        table[ENTRIES / 2 + at] = chance;
        table[ENTRIES / 2 - 1 - at] = !chance + 1;
        (at, odds) = (at + 1, odds * HALF_STEP * HALF_STEP);
    }
    table
};

/// How far a model is trusted, by the number n of decisions it has seen: n / (n + 1.5).
static TRUST: [f32; 256] = {
    let mut table = [0.0; 256];
    let mut seen = 0;
    while seen < 256 {
        table[seen] = seen as f32 / (seen as f32 + 1.5);
        seen += 1;
    }
    table
};

/// A model that has seen nothing, and so has no say in a mix.
pub const BLANK: Bit = Bit::primed(1 << 15, 0);

/// A model's log-odds, scaled by how much it has seen.
#[inline]
pub fn opinion(model: Bit) -> f32 {
    STRETCH[usize::from(model.chance() >> 6)] * TRUST[usize::from(model.seen())]
}

/// The probability, in 1/65536, that has these log-odds.
#[inline]
pub fn squash(log_odds: f32) -> u16 {
    SQUASH[(((log_odds + REACH) * STEPS) as usize).min(ENTRIES - 1)]
}

/// The weights of `4 * QUADS` opinions.
#[derive(Debug, Clone, Copy)]
pub struct Mixer<const QUADS: usize>([f32x4; QUADS]);

impl<const QUADS: usize> Mixer<QUADS> {
    pub fn new(weight: f32) -> Self {
        Self([f32x4::splat(weight); QUADS])
    }

    /// The weighted sum of `opinions`.
    #[inline]
    pub fn mix(&self, opinions: &[[f32; 4]; QUADS]) -> f32 {
        let mut sum = f32x4::ZERO;
        for (weights, &opinions) in self.0.iter().zip(opinions) {
            sum += *weights * f32x4::from(opinions);
        }
        let [a, b, c, d] = sum.to_array();
        (a + b) + (c + d)
    }

    /// Moves the weights by `step` times the opinions.
    #[inline]
    pub fn learn(&mut self, opinions: &[[f32; 4]; QUADS], step: f32) {
        for (weights, &opinions) in self.0.iter_mut().zip(opinions) {
            *weights += f32x4::from(opinions) * f32x4::splat(step);
        }
    }

    /// Codes a decision under the mix of `opinions`, and learns from it at `rate`.
    #[inline]
    pub fn code<C: Coder>(
        &mut self,
        coder: &mut C,
        opinions: &[[f32; 4]; QUADS],
        rate: f32,
        bit: bool,
    ) -> bool {
        let chance = squash(self.mix(opinions));
        let bit = coder.code(chance, bit);
        if C::ADAPTS {
            self.learn(opinions, rate * (f32::from(u8::from(bit)) - f32::from(chance) / 65536.0));
        }
        bit
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tables_agree_with_the_platform_functions() {
        for x in [1e-9, 0.3, 0.75, 1.0, 1.49, 7.0, 4e9] {
            assert!((logarithm(x) - f64::ln(x)).abs() < 1e-12, "{x}");
        }
        for step in -600..600 {
            let x = (step as f32 + 0.5) / STEPS;
            assert!((f32::from(squash(x)) - 65536.0 / (1.0 + (-x).exp())).abs() < 0.6, "{x}");
        }
        assert_eq!((squash(-99.0), squash(99.0)), (1, 65535));
    }
}
