//! Least squares from prefix sums, and the search for the line that suits it best.

use nalgebra::{Matrix2, SVector, Vector2};

use super::model::{Affine, Block, Line, ONE};
use crate::codecs::Source;

/// Added to the spread of positions, so that pixels in one row or column fit a plane that is level across it.
const RIDGE: f64 = 1e-4;
/// How many corners of the outline the line search starts from, for blocks up to 8×8 and for larger ones.
const COARSE_CORNERS: [usize; 2] = [16, 32];

/// Sums of 1, x, x², v, xv and v² over the known samples v of part of a row.
type RowSums = SVector<f64, 6>;

/// Sums over the known samples of a region.
#[derive(Clone, Copy, Default)]
pub struct Moments {
    plain: RowSums,
    /// Of y, xy, y² and yv.
    by_row: SVector<f64, 4>,
}

impl Moments {
    #[inline]
    fn add(&mut self, y: f64, row: RowSums) {
        self.plain += row;
        self.by_row += SVector::from([row[0], row[1], row[0] * y, row[3]]) * y;
    }

    #[inline]
    pub fn fit(&self) -> LeastSquares {
        let ([count, x, xx, v, xv, vv], [y, xy, yy, yv]) = (self.plain.into(), self.by_row.into());
        // `f64::max` is a function call in wasm.
        let share = if count > 1.0 { 1.0 / count } else { 1.0 };
        let (centroid, mean) = (Vector2::new(x, y) * share, v * share);
        let cross = xy - x * centroid.y;
        LeastSquares {
            count,
            centroid,
            mean,
            spread: Matrix2::new(xx - x * centroid.x, cross, cross, yy - y * centroid.y),
            trend: Vector2::new(xv - x * mean, yv - y * mean),
            flat_error: vv - v * mean,
        }
    }
}

/// A region's moments about its centroid. They give any plane's squared error without a visit to the pixels.
#[derive(Clone, Copy)]
pub struct LeastSquares {
    pub count: f64,
    centroid: Vector2<f64>,
    pub mean: f64,
    spread: Matrix2<f64>,
    trend: Vector2<f64>,
    /// The squared error of the best constant.
    pub flat_error: f64,
}

impl LeastSquares {
    /// The slopes of the best plane, in samples a pixel.
    #[inline]
    pub fn slopes(&self) -> Vector2<f64> {
        (self.spread + Matrix2::identity() * RIDGE).try_inverse().unwrap_or_default() * self.trend
    }

    /// The squared error of the best plane.
    #[inline]
    pub fn plane_error(&self) -> f64 {
        self.flat_error - self.slopes().dot(&self.trend)
    }

    /// The best height at `point` for a plane with these slopes.
    #[inline]
    pub fn height_at(&self, point: (usize, usize), slopes: Vector2<f64>) -> f64 {
        self.mean + slopes.dot(&(Vector2::new(point.0 as f64, point.1 as f64) - self.centroid))
    }

    /// The squared error of `surface`, before it is rounded to samples.
    #[inline]
    pub fn error(&self, surface: Affine) -> f64 {
        let slopes = in_samples(surface.slopes.map(i64::from));
        let bias = surface.height((0, 0)) as f64 / ONE as f64 - self.height_at((0, 0), slopes);
        self.flat_error + slopes.dot(&(self.spread * slopes - 2.0 * self.trend)) + self.count * bias * bias
    }
}

/// Fixed-point slopes in samples a pixel.
#[inline]
pub fn in_samples(slopes: [i64; 2]) -> Vector2<f64> {
    slopes.map(|slope| slope as f64 / ONE as f64).into()
}

/// The sample at a pixel, unless it is missing.
#[inline]
pub fn known(source: &Source, point: (usize, usize)) -> Option<f64> {
    source.shape.missing.is_none_or(|missing| !missing[point]).then(|| source.samples[point].into())
}

/// Prefix sums along the rows of one tile. A region costs its height, not its area.
pub struct Sums {
    tile: Block,
    prefixes: Vec<RowSums>,
}

impl Sums {
    pub fn new(source: &Source, tile: Block) -> Self {
        let mut prefixes = Vec::with_capacity((tile.width + 1) * tile.height);
        for y in tile.y..tile.y + tile.height {
            let mut sums = RowSums::zeros();
            prefixes.push(sums);
            for x in tile.x..tile.x + tile.width {
                if let Some(v) = known(source, (x, y)) {
                    let x = x as f64;
                    sums += RowSums::from([1.0, x, x * x, v, x * v, v * v]);
                }
                prefixes.push(sums);
            }
        }
        Self { tile, prefixes }
    }

    /// The moments of the first `length(row)` pixels in each row of `block`.
    #[inline]
    fn leading(&self, block: Block, length: impl Fn(usize) -> usize) -> Moments {
        let mut moments = Moments::default();
        let pitch = self.tile.width + 1;
        let (mut start, mut y) = ((block.y - self.tile.y) * pitch + block.x - self.tile.x, block.y as f64);
        for row in 0..block.height {
            moments.add(y, self.prefixes[start + length(row)] - self.prefixes[start]);
            (start, y) = (start + pitch, y + 1.0);
        }
        moments
    }

    pub fn whole(&self, block: Block) -> Moments {
        self.leading(block, |_| block.width)
    }

    /// Both sides of `line`, given the `whole` block's moments.
    #[inline]
    pub fn sides(&self, block: Block, whole: &Moments, line: Line) -> [LeastSquares; 2] {
        let first = self.leading(block, line.cuts(block));
        [first.fit(), Moments { plain: whole.plain - first.plain, by_row: whole.by_row - first.by_row }.fit()]
    }

    /// The best line for two constants and the best for two planes, each side refitted for every line tried.
    /// None if the block is flat.
    pub fn best_lines(&self, block: Block) -> Option<[Line; 2]> {
        let whole = self.whole(block);
        if whole.fit().flat_error < 0.25 {
            return None;
        }
        let errors = |line| {
            let [a, b] = self.sides(block, &whole, line);
            [a.flat_error + b.flat_error, a.plane_error() + b.plane_error()]
        };
        let stride = block.perimeter().div_ceil(COARSE_CORNERS[usize::from(block.level > 3)]);
        let mut best = [(f64::INFINITY, Line(0, 0)); 2];
        dictionary(block, stride).for_each(|line| {
            for (best, error) in best.iter_mut().zip(errors(line)) {
                if error < best.0 {
                    *best = (error, line);
                }
            }
        });
        Some([0, 1].map(|kind| refine(block, best[kind], stride / 2, |line| errors(line)[kind])))
    }
}

/// Every line through `block` between corners whose numbers are multiples of `stride`.
pub fn dictionary(block: Block, stride: usize) -> impl Iterator<Item = Line> {
    let corners = move |first| (first..block.perimeter()).step_by(stride);
    let lines =
        corners(0).flat_map(move |from| corners(from + stride).map(move |to| Line(from as u16, to as u16)));
    lines.filter(move |line| {
        let [a, b] = line.ends().map(|end| block.corner(end));
        !(a.0 == b.0 && (a.0 == 0 || a.0 == block.width) || a.1 == b.1 && (a.1 == 0 || a.1 == block.height))
    })
}

/// The eight lines whose ends lie `step` corners or none from those of `line`.
pub fn nearby(block: Block, line: Line, step: usize) -> impl Iterator<Item = Line> {
    let ([from, to], moves) = (line.ends(), [0, step, block.perimeter() - step]);
    (1..9).map(move |at| Line::across(block, from + moves[at / 3], to + moves[at % 3]))
}

/// Moves the ends of a line while its error falls, in ever smaller steps.
fn refine(block: Block, mut best: (f64, Line), mut step: usize, error: impl Fn(Line) -> f64) -> Line {
    while step > 0 {
        let start = best.1;
        for line in nearby(block, start, step) {
            let error = error(line);
            if error < best.0 {
                best = (error, line);
            }
        }
        if best.1 == start {
            step /= 2;
        }
    }
    best.1
}
