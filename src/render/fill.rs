//! Filling what no view saw, from the background around it.
//!
//! A hole pixel looks left, right, up and down for the hole's shores. The farther shores lend it their
//! texture, mirrored: repeating one colour would draw stripes, and averaging would leave a smudge.

use std::array::from_fn;
use std::ops::Add;

use bytemuck::cast;
use wide::{f32x4, i32x4, u8x16};

use super::lanes::round;
use super::{EMPTY, Frame, is_empty};
use crate::depth::Photo;
use crate::geometry::Reprojection;

/// The colour of a frame in which nothing at all is seen.
pub(super) const NOTHING: [u8; 4] = [16, 16, 20, 255];
/// Points within this much parallax of a shore, plus [`SHORE_SLOPE`] for each pixel, lie on its surface.
const SAME_SURFACE: f32 = 1.0;
const SHORE_SLOPE: f32 = 0.1;
/// Shores in this nearest share of the depth around a hole lend it nothing. Judged by eye.
const LEAST_BEHIND: f32 = 0.25;

/// A shore with less than this share of the heaviest one's weight is not read. It would change a pixel by 3 % at most.
const LEAST_SHARE: f32 = 1.0 / 32.0;

/// A run of hole pixels along a row or a column: the positions of its shores, which are the pixels before and
/// after it, and then their parallax. That is [`EMPTY`] past the frame's border.
type Gap = [f32; 4];

/// The gap from `start` on in a line of `length` pixels. What follows `start` has not been filled yet.
#[inline(always)]
fn gap(start: usize, length: usize, parallax: impl Fn(usize) -> f32) -> Gap {
    let end = (start + 1..length).find(|&at| parallax(at) != EMPTY).unwrap_or(length);
    let shore = |at: usize| if at < length { parallax(at) } else { EMPTY };
    [start as f32 - 1.0, end as f32, shore(start.wrapping_sub(1)), shore(end)]
}

/// A pixel of a hole.
#[derive(Clone, Copy, Default)]
struct Hole {
    x: usize,
    /// Along its row, and along its column.
    gaps: [Gap; 2],
    /// The distances to its shores to the left, to the right, above and below.
    distances: [u32; 4],
    /// Their shares of it.
    weights: [f32; 4],
}

/// What one shore lends to a hole pixel.
#[derive(Clone, Copy)]
struct Loan {
    x: usize,
    /// The index of the pixel that is lent.
    lent: usize,
    colour: [u8; 4],
    weight: f32,
}

/// Fills a row in several short loops, so that the processor waits for many far-flung pixels at once.
pub(super) struct Filler {
    /// The last gap met in each column.
    columns: Vec<Gap>,
    holes: Vec<Hole>,
    loans: Vec<Loan>,
}

impl Filler {
    pub fn new(width: usize) -> Self {
        Self {
            columns: vec![[0.0; 4]; width],
            holes: Vec::with_capacity(width.next_multiple_of(4)),
            loans: Vec::with_capacity(4 * width),
        }
    }

    /// Marks the pixels of `frame` whose parallax is [`EMPTY`] as holes, and gives them colour and parallax.
    /// `projection` is that of the closest view.
    pub fn fill(&mut self, frame: &mut Frame, projection: &Reprojection) {
        frame.holes.data_mut().fill(false);
        self.columns.fill([0.0; 4]);
        for y in 0..frame.holes.height() {
            self.find_holes(frame, y);
            self.weigh_shores(frame.parallax.row_mut(y), y, *projection);
            self.find_loans(frame, y);
            paint(&mut self.loans, &mut frame.photo, y);
            if self.holes.len() == frame.holes.width() {
                fill_corners(frame, y);
            }
        }
    }

    #[inline(never)]
    fn find_holes(&mut self, frame: &mut Frame, y: usize) {
        self.holes.clear();
        let (parallax, mut from) = (&frame.parallax, 0);
        let (row, marks) = (parallax.row(y), frame.holes.row_mut(y));
        while let Some(start) = first_empty(row, from) {
            let across = gap(start, row.len(), |x| row[x]);
            from = across[1] as usize;
            self.holes.extend((start..from).zip(&mut self.columns[start..from]).map(|(x, down)| {
                if down[1] <= y as f32 {
                    *down = gap(y, parallax.height(), |y| parallax[(x, y)]);
                }
                marks[x] = true;
                Hole { x, gaps: [across, *down], ..Hole::default() }
            }));
        }
    }

    /// Also writes the `parallax` of the holes. That of one with no shore stays empty.
    #[inline(never)]
    fn weigh_shores(&mut self, parallax: &mut [f32], y: usize, projection: Reprojection) {
        let Some(&last) = self.holes.last() else { return };
        let count = self.holes.len();
        self.holes.resize(count.next_multiple_of(4), last);
        for holes in self.holes.as_chunks_mut::<4>().0 {
            let at =
                [i32x4::from_array(from_fn(|i| holes[i].x as i32)).round_float(), f32x4::splat(y as f32)];
            let gaps = |axis: usize| f32x4::transpose(from_fn(|i| f32x4::from_array(holes[i].gaps[axis])));
            let (across, down) = (gaps(0), gaps(1));
            let distances = [at[0] - across[0], across[1] - at[0], at[1] - down[0], down[1] - at[1]];
            let shores = lenders([across[2], across[3], down[2], down[3]], at, &projection);
            let weights = weights(shores, distances);
            let depths = merged(from_fn(|i| shores[i] * weights[i]), Add::add);
            let (distances, weights) = (f32x4::transpose(distances), f32x4::transpose(weights));
            for (i, hole) in holes.iter_mut().enumerate() {
                (hole.distances, hole.weights) = (cast(round(distances[i])), weights[i].to_array());
                parallax[hole.x] = depths.to_array()[i];
            }
        }
        self.holes.truncate(count);
    }

    #[inline(never)]
    fn find_loans(&mut self, frame: &Frame, y: usize) {
        self.loans.clear();
        let (width, height) = frame.photo.size();
        let steps = [-1, 1, -(width as isize), width as isize];
        for Hole { x, distances, weights, .. } in &self.holes {
            let to_border = [*x, width - 1 - x, y, height - 1 - y];
            let mut lenders = f32x4::from_array(*weights).simd_gt(f32x4::ZERO).to_bitmask();
            while lenders != 0 {
                let lane = lenders.trailing_zeros() as usize % 4;
                lenders &= lenders - 1;
                let (step, distance) = (steps[lane], distances[lane] as usize);
                let shore = (y * width + x).wrapping_add_signed(step * distance as isize);
                let lent = mirrored(frame, shore, step, distance.min(to_border[lane] - distance));
                self.loans.push(Loan { x: *x, lent, colour: NOTHING, weight: weights[lane] });
            }
        }
    }
}

/// The first empty pixel from column `from` on. Most of a row has none, so it is searched 16 at a time.
#[inline(always)]
fn first_empty(row: &[f32], from: usize) -> Option<usize> {
    let mut start = from;
    for &chunk in row[from..].as_chunks::<16>().0 {
        let [a, b, c, d] = cast::<_, [f32x4; 4]>(chunk).map(is_empty);
        if (a | b | c | d).any() {
            let lanes = a.to_bitmask() | b.to_bitmask() << 4 | c.to_bitmask() << 8 | d.to_bitmask() << 12;
            return Some(start + lanes.trailing_zeros() as usize);
        }
        start += 16;
    }
    (start..row.len()).find(|&x| row[x] == EMPTY)
}

/// Of four hole pixels, one in each lane: a vector for their shores to the left, right, above and below.
type Shores = [f32x4; 4];

/// The parallax of the shores that count, for pixels `at` some columns and rows. What the photo's border cut
/// off goes on, however near it is, so the shores on the other axis then become [`EMPTY`].
#[inline(always)]
fn lenders([left, right, up, down]: Shores, at: [f32x4; 2], projection: &Reprojection) -> Shores {
    let cut_off = |axis: usize, before: f32x4, after: f32x4| {
        let (origin, centre) = (projection.origins(at, before + after)[axis], projection.middle[axis]);
        (is_empty(before) ^ is_empty(after)) & (origin - centre).abs().simd_gt(f32x4::splat(centre))
    };
    let (sideways, upright) = (cut_off(0, left, right), cut_off(1, up, down));
    let (row_counts, column_counts) = (sideways | !upright, upright | !sideways);
    [left & row_counts, right & row_counts, up & column_counts, down & column_counts]
}

/// The share of each of `shores`, from their parallax and `distances`. With no shore at all, all are 0.
#[inline(always)]
fn weights(shores: Shores, distances: Shores) -> Shores {
    let near = merged(shores, f32x4::fast_max);
    let far = merged(from_fn(|i| is_empty(shores[i]).select(near, shores[i])), f32x4::fast_min);
    // The object that uncovered the hole is nearer than this.
    let nearest_lender = (near - far + 0.1 * SAME_SURFACE) * (1.0 - LEAST_BEHIND);
    let pulls: Shores = from_fn(|i| {
        let behind = (nearest_lender - (shores[i] - far)).fast_max(f32x4::ZERO);
        let pull = (behind & !is_empty(shores[i])) / distances[i];
        pull * pull
    });
    let least = merged(pulls, f32x4::fast_max) * LEAST_SHARE;
    let pulls: Shores = from_fn(|i| pulls[i] & pulls[i].simd_gt(least));
    let scale = f32x4::ONE / merged(pulls, Add::add).fast_max(f32x4::splat(f32::MIN_POSITIVE));
    from_fn(|i| pulls[i] * scale)
}

#[inline(always)]
fn merged([left, right, up, down]: Shores, merge: impl Fn(f32x4, f32x4) -> f32x4) -> f32x4 {
    merge(merge(left, right), merge(up, down))
}

/// Gives each hole pixel of row `y` the sum of its `loans`, which follow each other.
#[inline(never)]
fn paint(loans: &mut [Loan], photo: &mut Photo, y: usize) {
    let pixels = photo.data();
    loans.iter_mut().for_each(|loan| loan.colour = pixels[loan.lent]);
    let (row, mut sum, mut last) = (photo.row_mut(y), f32x4::ZERO, 0);
    for &Loan { x, colour, weight, .. } in &*loans {
        let goes_on: f32x4 = cast(i32x4::splat(-i32::from(x == last)));
        sum = (sum & goes_on) + to_floats(colour) * weight;
        (row[x], last) = (to_bytes(sum), x);
    }
}

#[inline(always)]
fn to_floats(pixel: [u8; 4]) -> f32x4 {
    let bytes: u8x16 = cast(i32x4::splat(i32::from_ne_bytes(pixel)));
    let twice = u8x16::interleave_low(bytes, bytes);
    (cast::<_, i32x4>(u8x16::interleave_low(twice, twice)) & 0xff).round_float()
}

#[inline(always)]
fn to_bytes(colour: f32x4) -> [u8; 4] {
    let pack = |wide| u8x16::narrow_i16x8(wide, wide);
    cast::<_, [[u8; 4]; 4]>(pack(cast(pack(cast(round(colour))))))[0]
}

/// The pixel `inland` steps past `shore`, or a closer one if that is not on the shore's surface.
#[inline(always)]
fn mirrored(frame: &Frame, shore: usize, step: isize, mut inland: usize) -> usize {
    let depths = frame.parallax.data();
    while inland > 0 {
        let index = shore.wrapping_add_signed(step * inland as isize);
        let on_surface = (depths[index] - depths[shore]).abs() <= SAME_SURFACE + SHORE_SLOPE * inland as f32;
        // Holes that are still to come are not marked yet.
        if on_surface && depths[index] != EMPTY && !frame.holes.data()[index] {
            return index;
        }
        inland /= 2;
    }
    shore
}

/// Fills the pixels of row `y` that have no shore in their row or column, from those just filled.
fn fill_corners(frame: &mut Frame, y: usize) {
    let (colours, depths) = (frame.photo.row_mut(y), frame.parallax.row_mut(y));
    let Some(first) = depths.iter().position(|&parallax| parallax != EMPTY) else {
        return colours.fill(NOTHING);
    };
    let mut shore = first;
    for x in (first..depths.len()).chain((0..first).rev()) {
        if depths[x] != EMPTY {
            shore = x;
            continue;
        }
        let from = if x < first {
            (2 * first - x).min(depths.len() - 1)
        } else {
            (2 * shore).saturating_sub(x).max(first)
        };
        (colours[x], depths[x]) = (colours[from], depths[from]);
    }
}
