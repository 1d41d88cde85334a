//! Telling a grey photo from depth. Depth is made of slopes and steps, and a photo is full of ridges and valleys.

use super::survey::{self, OUTLIERS, quantile};
use crate::depth::{NumberType, Plane, Raster};

/// A picture is averaged to about this many cells along its shorter side, which takes out noise and dither.
/// One of fewer pixels than that says too little.
const CELLS: usize = 96;
/// Ridges are sought at these distances in cells, over these shares of the range, and count by these weights.
const RIDGES: [(usize, f32, f32); 2] = [(3, 0.04, 2.0), (8, 0.06, 0.5)];
/// Few depth maps have more ridges than the first, and none of those tried has more than the second.
const LIKELY: f32 = 0.22;
const CLEAR: f32 = 0.4;
/// A photo's light and dark lie in large regions: this share of its variance is between the fields of a 4×4 grid.
const UNEVEN: f32 = 0.1;
/// A camera's grain bends more than this share of the pixels away from their neighbours' line.
const BENT: f32 = 0.1;

/// How much an 8-bit picture is like a photo.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Texture {
    ridges: f32,
    /// Alike all over, as noise and test patterns are.
    is_even: bool,
    /// Made of planes from pixel to pixel, as drawn and rendered depth is, however many ridges they form.
    is_planar: bool,
}

impl Texture {
    /// Deeper numbers than 8 bits are no photo's.
    pub fn of_numbers(numbers: &Raster) -> Self {
        match numbers {
            Raster::Whole(NumberType::U8, plane) => Self::of(plane.size(), |x, y| plane[(x, y)] as u8),
            _ => Self::default(),
        }
    }

    /// Of a picture of `size`. Level 0 may be a hole, and is left out.
    pub fn of(size @ (width, height): (usize, usize), level: impl Fn(usize, usize) -> u8) -> Self {
        if width.min(height) < CELLS {
            return Self::default();
        }
        let side = (width.min(height) / CELLS).max(2);
        let cells = Plane::from_fn(width / side, height / side, |x, y| {
            let rows =
                (y * side..(y + 1) * side).flat_map(|y| (x * side..(x + 1) * side).map(move |x| (x, y)));
            let sum =
                rows.map(|(x, y)| level(x, y)).try_fold(0, |sum, l| (l > 0).then_some(sum + u32::from(l)));
            sum.map_or(f32::NAN, |sum| sum as f32 / (side * side) as f32)
        });
        let mut known: Vec<_> = cells.data().iter().copied().filter(|cell| !cell.is_nan()).collect();
        known.sort_unstable_by(f32::total_cmp);
        let range = quantile(&known, 1.0 - OUTLIERS) - quantile(&known, OUTLIERS);
        let step = |(x, y)| level(x, y).abs_diff(level(x + 1, y));
        let mut steps: Vec<_> = survey::places((width - 1, height)).map(step).collect();
        steps.sort_unstable();
        let noise = (2.5 * f32::from(quantile(&steps, 0.5)) / side as f32).max(2.0);
        let ridges =
            RIDGES.map(|(reach, share, weight)| weight * ridges(&cells, reach, noise.max(share * range)));
        // A few cells between holes say too little.
        let ridges = if 4 * known.len() < cells.data().len() { 0.0 } else { ridges.iter().sum() };
        let bend = |a: u8, b: u8, c: u8| (u16::from(a) + u16::from(c)).abs_diff(2 * u16::from(b));
        let is_bent = |&(x, y): &(usize, usize)| {
            let corner = level(x, y);
            bend(corner, level(x + 1, y), level(x + 2, y)).max(bend(corner, level(x, y + 1), level(x, y + 2)))
                > 1
        };
        let places: Vec<_> = survey::places((width - 2, height - 2)).collect();
        let is_planar = (places.iter().filter(|at| is_bent(at)).count() as f32) < BENT * places.len() as f32;
        Self { ridges, is_even: is_even(size, &level), is_planar }
    }

    pub fn may_be_photo(self) -> bool {
        self.ridges > LIKELY && !self.is_even
    }

    pub fn is_clearly_photo(self) -> bool {
        self.ridges > CLEAR && !self.is_even && !self.is_planar
    }

    /// Whether this is the photo, of two pictures that may be a photo and its `depth`.
    pub fn is_photo_beside(self, depth: Self) -> bool {
        self.ridges > LIKELY / 2.0 + 1.5 * depth.ridges && !self.is_planar
    }
}

/// The share of cells that are over `height` above or below both those `reach` away, across or down.
fn ridges(cells: &Plane<f32>, reach: usize, height: f32) -> f32 {
    let (mut found, mut tried) = (0, 0);
    for y in reach..cells.height() - reach {
        for x in reach..cells.width() - reach {
            for ends in [[(x - reach, y), (x + reach, y)], [(x, y - reach), (x, y + reach)]] {
                let [a, b] = ends.map(|end| cells[(x, y)] - cells[end]);
                tried += usize::from(!(a * b).is_nan());
                found += usize::from(a * b > 0.0 && a.abs().min(b.abs()) > height);
            }
        }
    }
    found as f32 / tried.max(1) as f32
}

fn is_even(size @ (width, height): (usize, usize), level: impl Fn(usize, usize) -> u8) -> bool {
    let (mut fields, mut squares) = ([(0.0, 0.0); 16], 0.0);
    for (x, y) in survey::places(size) {
        let (field, level) = (&mut fields[4 * y / height * 4 + 4 * x / width], f64::from(level(x, y)));
        (*field, squares) = ((field.0 + level, field.1 + 1.0), squares + level * level);
    }
    let (sum, count) = fields.iter().fold((0.0, 0.0), |all, field| (all.0 + field.0, all.1 + field.1));
    let (between, mean) =
        (fields.iter().map(|(sum, count)| sum * sum / count).sum::<f64>(), sum * sum / count);
    between - mean <= f64::from(UNEVEN) * (squares - mean)
}
