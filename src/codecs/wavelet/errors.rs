//! The error matrix: what each pixel would cost at each disparity. It is made one tile at a time, never whole.

use wide::f32x8;

use crate::codecs::Source;
use crate::depth::Plane;

/// The side of a tile. A row of it is one vector.
pub const TILE: usize = 8;
pub const LANES: usize = 8;
/// A label is one byte.
pub const MOST_LABELS: usize = 256;

/// The paper's E⁽⁰⁾. A *label* is a disparity's index, from 0.
pub trait Errors {
    fn size(&self) -> (usize, usize);

    /// How many labels there are, from 1 to [`MOST_LABELS`].
    fn labels(&self) -> usize;

    /// Writes the errors of the tile whose top left pixel is `corner`. Those of its pixel `(x, y)` start at
    /// `(y * TILE + x) * stride`. What follows a pixel's last label is left alone.
    fn fill(&self, corner: (usize, usize), tile: &mut [f32], stride: usize);

    /// The lowest and highest label that a pixel may want. Details wider than a block wants are not tried.
    fn wanted(&self, _pixel: (usize, usize)) -> (u8, u8) {
        (0, u8::MAX)
    }

    /// The size of the part of a tile that lies in the map.
    fn tile_size(&self, (left, top): (usize, usize)) -> (usize, usize) {
        let (width, height) = self.size();
        (TILE.min(width - left), TILE.min(height - top))
    }
}

/// The squared distance to a map that is given. Pixels without data cost nothing.
pub struct SquaredError<'a> {
    target: Plane<u8>,
    missing: Option<&'a Plane<bool>>,
    /// Each label as a float.
    ramp: Vec<f32>,
}

impl<'a> SquaredError<'a> {
    pub fn new(source: &Source<'a>) -> Self {
        let (low, high) = source.shape.span;
        Self {
            target: source.samples.map(|sample| (sample.clamp(low, high) - low) as u8),
            missing: source.shape.missing,
            ramp: (0..=high - low).map(f32::from).collect(),
        }
    }
}

impl Errors for SquaredError<'_> {
    fn size(&self) -> (usize, usize) {
        self.target.size()
    }

    fn labels(&self) -> usize {
        self.ramp.len()
    }

    fn fill(&self, corner: (usize, usize), tile: &mut [f32], stride: usize) {
        let (width, height) = self.tile_size(corner);
        for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
            let pixel = (corner.0 + x, corner.1 + y);
            let weight = if self.missing.is_some_and(|missing| missing[pixel]) { 0.0 } else { 1.0 };
            let target = f32::from(self.target[pixel]);
            for (error, label) in tile[(y * TILE + x) * stride..].iter_mut().zip(&self.ramp) {
                *error = weight * (label - target) * (label - target);
            }
        }
    }

    fn wanted(&self, pixel: (usize, usize)) -> (u8, u8) {
        (self.target[pixel], self.target[pixel])
    }
}

/// The values of `row` from `at` on, as one vector.
#[inline(always)]
pub fn load(row: &[f32], at: usize) -> f32x8 {
    bytemuck::pod_read_unaligned(bytemuck::cast_slice(&row[at..at + LANES]))
}
