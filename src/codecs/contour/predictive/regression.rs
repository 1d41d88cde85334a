//! Linear prediction whose weights are fitted, by least squares, to the pixels coded nearby.

use wide::f32x4;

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

/// The normal equations of `4 * QUADS` taps.
#[derive(Clone, Copy)]
struct Equations<const QUADS: usize> {
    products: [[[f32x4; QUADS]; 4]; QUADS],
    targets: [f32x4; QUADS],
}

impl<const QUADS: usize> Equations<QUADS> {
    const ZERO: Self = Self { products: [[[f32x4::ZERO; QUADS]; 4]; QUADS], targets: [f32x4::ZERO; QUADS] };

    fn terms(&self) -> impl Iterator<Item = &f32x4> {
        self.products.as_flattened().as_flattened().iter().chain(&self.targets)
    }

    fn terms_mut(&mut self) -> impl Iterator<Item = &mut f32x4> {
        self.products.as_flattened_mut().as_flattened_mut().iter_mut().chain(&mut self.targets)
    }
}

#[derive(Clone, Copy)]
struct Strip<const QUADS: usize> {
    equations: Equations<QUADS>,
    weights: [[f32; 4]; QUADS],
    /// Pixels learnt since the weights were fitted.
    fresh: u32,
}

pub struct Regression<const QUADS: usize>(Vec<Strip<QUADS>>);

#[inline]
fn dot<const QUADS: usize>(a: [f32x4; QUADS], b: &[[f32; 4]; QUADS]) -> f32 {
    let [p, q, r, s] = a.iter().zip(b).fold(f32x4::ZERO, |sum, (&a, &b)| sum + a * f32x4::from(b)).to_array();
    (p + q) + (r + s)
}

impl<const QUADS: usize> Regression<QUADS> {
    pub fn new(width: usize) -> Self {
        let strip = Strip { equations: Equations::ZERO, weights: [[0.0; 4]; QUADS], fresh: 0 };
        Self(vec![strip; width.div_ceil(STRIP) + 2])
    }

    #[inline]
    pub fn predict(&self, x: usize, taps: &[[f32; 4]; QUADS]) -> f32 {
        dot(taps.map(f32x4::from), &self.0[x / STRIP + 1].weights)
    }

    #[inline]
    pub fn learn(&mut self, x: usize, taps: &[[f32; 4]; QUADS], target: f32, weight: f32) {
        let strip = &mut self.0[x / STRIP + 1];
        let weighted = taps.map(|quad| f32x4::from(quad) * weight);
        let Equations { products, targets } = &mut strip.equations;
        let add = |row: &mut [f32x4; QUADS], factor: f32| {
            row.iter_mut().zip(weighted).for_each(|(sum, quad)| *sum += quad * factor);
        };
        products.as_flattened_mut().iter_mut().zip(taps.as_flattened()).for_each(|(row, &tap)| add(row, tap));
        add(targets, target);
        strip.fresh += 1;
    }

    /// Improves the weights of the strip that starts at `x`, from its equations and its two neighbours'.
    pub fn refit(&mut self, x: usize) {
        let [left, strip, right] = &mut self.0[x / STRIP..][..3] else { return };
        if strip.fresh < PIXELS_BETWEEN_FITS {
            return;
        }
        strip.fresh = 0;
        let mut sum = Equations::<QUADS>::ZERO;
        let sides = left.equations.terms().zip(right.equations.terms());
        for ((sum, own), (left, right)) in sum.terms_mut().zip(strip.equations.terms_mut()).zip(sides) {
            *sum = *own + (*left + *right) * SIDE_SHARE;
            // The tiny addend keeps idle terms out of the slow subnormal numbers.
            *own = *own * KEPT_SHARE + 1e-12;
        }
        let rows = sum.products.as_flattened();
        let mut residuals = sum.targets;
        let weights = strip.weights.as_flattened_mut();
        let shift = |residuals: &mut [f32x4; QUADS], row: &[f32x4; QUADS], by: f32| {
            residuals.iter_mut().zip(row).for_each(|(residual, &quad)| *residual -= quad * by);
        };
        rows.iter().zip(&*weights).for_each(|(row, &weight)| shift(&mut residuals, row, weight));
        for _ in 0..SWEEPS {
            for (tap, (row, weight)) in rows.iter().zip(&mut *weights).enumerate() {
                let lane = |quads: &[f32x4; QUADS]| quads[tap / 4].as_array()[tap % 4];
                let step = (lane(&residuals) - RIDGE * *weight) * (1.0 / (lane(row) + RIDGE));
                *weight += step;
                shift(&mut residuals, row, step);
            }
        }
    }
}
