//! Where a rank is expected: four Student's t distributions of two degrees of freedom, one a lane. Their tails
//! are heavy, as errors at edges are, and their integral needs only a square root.

use wide::f32x4;

/// Added to every mass, so that rounding cannot make one vanish.
const LEAST_MASS: f32 = 1e-7;

pub struct Prior {
    centres: f32x4,
    sharpness: f32x4,
}

impl Prior {
    #[inline]
    pub fn new(centres: [f32; 4], scales: [f32; 4]) -> Self {
        Self { centres: centres.into(), sharpness: f32x4::ONE / f32x4::from(scales) }
    }

    /// The mass of the ranks under `rank`, less a half, doubled.
    #[inline]
    pub fn below(&self, rank: i32) -> f32x4 {
        let t = (f32x4::splat(rank as f32 - 0.5) - self.centres) * self.sharpness;
        t / (t * t + 2.0).sqrt()
    }

    /// The mass of the ranks from `from` up to but not including `to`, doubled.
    #[inline]
    pub fn mass(&self, from: i32, to: i32) -> f32x4 {
        self.below(to) - self.below(from)
    }
}

/// The base 2 logarithm to within 0.09: a float's bits, read as a number.
#[inline]
pub fn rough_log(x: f32) -> f32 {
    (x.to_bits() as i32 - (127 << 23)) as f32 / (1 << 23) as f32
}

/// The log-odds, to base 2, of `bit` against `no`: by the first lane, and by all four.
#[inline]
pub fn odds(bit: f32x4, no: f32x4) -> [f32; 2] {
    let pair = |mass: f32x4| {
        let [a, b, c, d] = mass.max(f32x4::splat(LEAST_MASS)).to_array();
        (a, (a + b) + (c + d))
    };
    let (bit, no) = (pair(bit), pair(no));
    [rough_log(bit.0 / no.0), rough_log(bit.1 / no.1)]
}
