//! Logistic mixing: a weighted sum of several models' logits for one decision, with weights that learn.
//!
//! All arithmetic is IEEE single precision in a fixed order, and the tables are built from `+ - * /` alone, so
//! every build computes the same probabilities.

use std::sync::LazyLock;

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

/// Logits are tabulated from `-REACH` to `REACH`, in `STEPS` steps a unit.
const REACH: f32 = 12.0;
const STEPS: f32 = 64.0;
const ENTRIES: usize = (2.0 * REACH * STEPS) as usize;

/// A model that has seen nothing, and so has a logit of 0.
pub const UNTRAINED: Bit = Bit::primed(1 << 15, 0);

/// `value as u32`, but at most `most`, which is below 2²⁴. It takes half as long as the cast, which is on the path
/// from each decision to the next.
#[inline]
pub fn truncated(value: f32, most: u32) -> u32 {
    let value = if value > 0.0 { value } else { 0.0 };
    let value = if value < most as f32 { value } else { most as f32 };
    f32x4::splat(value).fast_trunc_int().to_array()[0] as u32
}

/// The sum of the products of two lists: lane by lane, then the lanes in pairs.
#[inline]
pub fn dot<const QUADS: usize>(a: &[f32x4; QUADS], b: &[f32x4; QUADS]) -> f32 {
    let [p, q, r, s] = (1..QUADS).fold(a[0] * b[0], |sum, at| sum + a[at] * b[at]).to_array();
    (p + q) + (r + s)
}

/// Adds `factor` times `terms` to `sums`.
#[inline]
pub fn add_scaled<const QUADS: usize>(sums: &mut [f32x4; QUADS], terms: &[f32x4; QUADS], factor: f32) {
    (0..QUADS).for_each(|at| sums[at] += terms[at] * factor);
}

/// By how much a `chance` in 1/65536 fell short of what happened.
#[inline]
pub fn prediction_error(chance: u16, bit: bool) -> f32 {
    f32::from(u8::from(bit)) - f32::from(chance) / 65536.0
}

/// From probabilities to logits, ln(p / (1 - p)), and back.
pub struct Logistic {
    /// The logit at the middle of each 1/1024 of probability.
    stretch: [f32; 1024],
    /// 65536 / (1 + e⁻ˣ) at the middle of each step of x, kept from 1 to 65535. The rest of the table is unused,
    /// and saves a check of the index.
    squash: [u16; ENTRIES.next_power_of_two()],
    /// What scales a model's logit, by the number n of decisions it has seen: n / (n + 1.5).
    confidence: [f32; 256],
}

impl Logistic {
    /// The tables are made at their first use. As constants they would add 7 KB to a gzipped wasm module.
    pub fn tables() -> &'static Self {
        static TABLES: LazyLock<Logistic> = LazyLock::new(Logistic::new);
        &TABLES
    }

    fn new() -> Self {
        /// e to the power of 1/128, half a step.
        const HALF_STEP: f64 = 1.007_843_097_206_448;
        let mut tables = Self { stretch: [0.0; _], squash: [0; _], confidence: [0.0; _] };
        for (at, logit) in tables.stretch.iter_mut().enumerate() {
            *logit = logarithm((at as f64 + 0.5) / (1023.5 - at as f64)) as f32;
        }
        let mut odds = HALF_STEP;
        for at in 0..ENTRIES / 2 {
            let chance = (65536.0 * odds / (1.0 + odds) + 0.5) as u16;
            tables.squash[ENTRIES / 2 + at] = chance;
            tables.squash[ENTRIES / 2 - 1 - at] = chance.wrapping_neg();
            odds = odds * HALF_STEP * HALF_STEP;
        }
        for (seen, confidence) in tables.confidence.iter_mut().enumerate() {
            *confidence = seen as f32 / (seen as f32 + 1.5);
        }
        tables
    }

    /// [`Self::logit`] of four models.
    #[inline]
    pub fn logits(&self, [a, b, c, d]: [Bit; 4]) -> f32x4 {
        f32x4::from_array([self.logit(a), self.logit(b), self.logit(c), self.logit(d)])
    }

    /// A model's input to a mixer: its stretched probability, scaled by how much it has seen.
    #[inline]
    pub fn logit(&self, model: Bit) -> f32 {
        self.stretch[model.rough_chance()] * self.confidence[usize::from(model.seen())]
    }

    /// The probability, in 1/65536, that has this logit.
    #[inline]
    pub fn squash(&self, logit: f32) -> u16 {
        self.squash[truncated((logit + REACH) * STEPS, ENTRIES as u32 - 1) as usize % self.squash.len()]
    }
}

/// [`Logistic::logit`], for callers that do not hold the tables.
#[inline]
pub fn logit(model: Bit) -> f32 {
    Logistic::tables().logit(model)
}

/// The weights of `4 * QUADS` inputs.
#[derive(Debug, Clone, Copy)]
pub struct Mixer<const QUADS: usize>([f32x4; QUADS]);

impl<const QUADS: usize> Mixer<QUADS> {
    pub fn new(weight: f32) -> Self {
        Self([f32x4::splat(weight); QUADS])
    }

    /// Codes a decision under the mix of `inputs`, and learns from it at `rate`.
    #[inline]
    pub fn code<C: Coder>(
        &mut self,
        coder: &mut C,
        inputs: &[[f32; 4]; QUADS],
        rate: f32,
        bit: bool,
    ) -> bool {
        let inputs = inputs.map(f32x4::from_array);
        let chance = Logistic::tables().squash(dot(&self.0, &inputs));
        let bit = coder.code(chance, bit);
        if C::ADAPTS {
            add_scaled(&mut self.0, &inputs, rate * prediction_error(chance, bit));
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
        let squash = |x| Logistic::tables().squash(x);
        for step in -600..600 {
            let x = (step as f32 + 0.5) / STEPS;
            assert!((f32::from(squash(x)) - 65536.0 / (1.0 + (-x).exp())).abs() < 0.6, "{x}");
        }
        assert_eq!((squash(-99.0), squash(99.0)), (1, 65535));
    }

    #[test]
    fn truncation_agrees_with_the_cast() {
        for value in
            [f32::NAN, f32::NEG_INFINITY, -3.5, -0.0, 0.99, 1.0, 41.999, 42.0, 42.5, 3e9, f32::INFINITY]
        {
            assert_eq!(truncated(value, 42), (value as u32).min(42), "{value}");
        }
    }
}
