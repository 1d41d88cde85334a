//! Linear prediction whose weights are fitted, by least squares, to the pixels coded nearby.

use wide::f32x4;

use crate::entropy::mixing::{add_scaled, dot};

/// The columns that share one set of weights.
pub const STRIP: usize = 16;
const PIXELS_BETWEEN_FITS: u32 = 12;
/// How much the strips on either side count in a fit.
const SIDE_SHARE: f32 = 0.5;
/// How much of its past a strip remembers after a fit.
const KEPT_SHARE: f32 = 0.7;
/// Pulls weights towards 0 where the pixels do not settle them.
const RIDGE: f32 = 0.3;
/// Rounds of coordinate descent in a fit. It starts from the weights of the last, so few will do.
const SWEEPS: usize = 4;

/// A number for each of up to 16 taps.
pub type Taps = [f32x4; 4];

/// The normal equations: the taps' products with the target, then with each tap.
type Equations = [Taps; 17];

#[derive(Clone, Copy)]
struct Strip {
    equations: Equations,
    weights: Taps,
    /// Pixels learnt since the weights were fitted.
    fresh: u32,
}

pub struct Regression {
    /// With an idle one at either end.
    strips: Vec<Strip>,
    /// How many taps are in use. The others keep a weight of 0.
    taps: usize,
}

fn lanes(taps: &Taps) -> &[f32; 16] {
    bytemuck::cast_ref(taps)
}

impl Regression {
    pub fn new(width: usize, taps: usize) -> Self {
        let strip = Strip { equations: [[f32x4::ZERO; _]; _], weights: [f32x4::ZERO; _], fresh: 0 };
        Self { strips: vec![strip; width.div_ceil(STRIP) + 2], taps }
    }

    #[inline]
    pub fn predict(&self, x: usize, taps: &Taps) -> f32 {
        dot(taps, &self.strips[x / STRIP + 1].weights)
    }

    #[inline]
    pub fn learn(&mut self, x: usize, taps: &Taps, target: f32, weight: f32) {
        let strip = &mut self.strips[x / STRIP + 1];
        let weighted = [taps[0] * weight, taps[1] * weight, taps[2] * weight, taps[3] * weight];
        let [targets, products @ ..] = &mut strip.equations;
        add_scaled(targets, &weighted, target);
        for (row, &tap) in products.iter_mut().zip(&lanes(taps)[..self.taps]) {
            add_scaled(row, &weighted, tap);
        }
        strip.fresh += 1;
    }

    /// Improves the weights of the strip that starts at `x`, from its equations and its two neighbours'.
    pub fn refit(&mut self, x: usize) {
        let [left, strip, right] = &mut self.strips[x / STRIP..][..3] else { return };
        if strip.fresh < PIXELS_BETWEEN_FITS {
            return;
        }
        strip.fresh = 0;
        let mut sums: Equations = [[f32x4::ZERO; _]; _];
        let sides = left.equations.as_flattened().iter().zip(right.equations.as_flattened());
        let terms = sums[..=self.taps].as_flattened_mut().iter_mut().zip(strip.equations.as_flattened_mut());
        for ((sum, own), (left, right)) in terms.zip(sides) {
            *sum = *own + (*left + *right) * SIDE_SHARE;
            // The tiny addend keeps idle terms out of the slow subnormal numbers.
            *own = *own * KEPT_SHARE + 1e-12;
        }
        let (mut residuals, rows) = (sums[0], &sums[1..=self.taps]);
        let weights: &mut [f32; 16] = bytemuck::cast_mut(&mut strip.weights);
        rows.iter().zip(&*weights).for_each(|(row, &weight)| add_scaled(&mut residuals, row, -weight));
        for _ in 0..SWEEPS {
            for (tap, (row, weight)) in rows.iter().zip(&mut *weights).enumerate() {
                let step = (lanes(&residuals)[tap] - RIDGE * *weight) * (1.0 / (lanes(row)[tap] + RIDGE));
                *weight += step;
                add_scaled(&mut residuals, row, -step);
            }
        }
    }
}
