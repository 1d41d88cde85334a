//! Drawing a view's strips into a depth buffer of the new view.

use bytemuck::cast;
use wide::{f32x4, i32x4};

use super::EMPTY;
use super::pose::Projection;
use super::strips::{Strip, Strips};

/// The columns of a block's four pixels, from its first.
pub(super) const LANES: f32x4 = f32x4::new([0.0, 1.0, 2.0, 3.0]);
/// The most rows by which a strip is thickened, which bounds the work for absurd poses.
const MOST_SKIRT: f32 = 8.0;
/// When points part by this much for each pixel of parallax, a fringe has left its object and would be a
/// ghost of the outline. It is a pixel's gap at a typical edge.
const FRINGE_PARTING: f32 = 0.08;

/// The nearest parallax at each pixel, four to a block. The last bit of each marks a fringe.
pub(super) struct DepthBuffer {
    blocks: Vec<f32x4>,
    /// Blocks in a row.
    stride: usize,
    height: usize,
}

/// All ones in the lanes of `parallax` that come from a [`Strip::fringe`].
#[inline(always)]
pub(super) fn fringe(parallax: f32x4) -> f32x4 {
    cast((cast::<_, i32x4>(parallax) << 31) >> 31)
}

impl DepthBuffer {
    pub fn new(width: usize, height: usize) -> Self {
        let stride = width.div_ceil(4);
        // Only reserved: a camera that stays on the baseline never touches more than the first row.
        Self { blocks: Vec::with_capacity(stride * height), stride, height }
    }

    /// Starts a frame. Unless points keep their rows, it has to be drawn whole before any row is known.
    pub fn begin(&mut self, strips: &Strips, projection: &Projection) {
        let rows = if projection.keeps_rows() { 1 } else { self.height };
        self.blocks.clear();
        self.blocks.resize(self.stride * rows, f32x4::splat(EMPTY));
        if !projection.keeps_rows() {
            for y in 0..self.height {
                for strip in strips.row(y) {
                    self.draw_across_rows(strip, y as f32, projection);
                }
            }
        }
    }

    /// Row `y` of the frame begun.
    pub fn row(&mut self, y: usize, strips: &Strips, projection: &Projection) -> &[f32x4] {
        if !projection.keeps_rows() {
            return &self.blocks[y * self.stride..][..self.stride];
        }
        self.blocks.fill(f32x4::splat(EMPTY));
        let (slide, shift) = (projection.slide[0], projection.shift[0]);
        // Between two views a fringe yields to the other's clean pixel. Past them, both may have one.
        let keeps_fringes = projection.overshoot <= FRINGE_PARTING;
        for strip in strips.row(y).iter().filter(|strip| keeps_fringes || !strip.fringe) {
            let x = [0, 1].map(|end| strip.x[end] + slide * strip.parallax[end] + shift);
            draw_span(&mut self.blocks, x, strip.parallax, strip.fringe);
        }
        &self.blocks
    }

    /// Draws the part of a strip that lies on each row it crosses.
    fn draw_across_rows(&mut self, strip: &Strip, y: f32, projection: &Projection) -> Option<()> {
        let zoom = [projection.zoom(strip.parallax[0])?, projection.zoom(strip.parallax[1])?];
        let x = [0, 1].map(|end| projection.seen(0, strip.x[end], strip.parallax[end], zoom[end]));
        let y = [0, 1].map(|end| projection.seen(1, y, strip.parallax[end], zoom[end]));
        let parallax = [0, 1].map(|end| strip.parallax[end] * zoom[end]);

        // Rows of one surface part as far as their depths differ, and each covers half of that gap.
        let (top, bottom) = if y[0] < y[1] { (y[0], y[1]) } else { (y[1], y[0]) };
        let parting = (projection.slide[1] + projection.forward * (y[0] - projection.centre[1])).abs()
            + projection.forward.abs() * (bottom - top);
        if strip.fringe && parting.max(projection.overshoot) > FRINGE_PARTING {
            return None;
        }
        let skirt = if parting * strip.rise() < MOST_SKIRT { parting * strip.rise() } else { MOST_SKIRT };
        let half = 0.5 * (1.0 + skirt) * if zoom[0] > zoom[1] { zoom[0] } else { zoom[1] };

        let rows = index(top - half + 1.0, self.height)..index(bottom + half + 1.0, self.height);
        for row in rows {
            let blocks = &mut self.blocks[row * self.stride..][..self.stride];
            let (above, below) = (row as f32 - half, row as f32 + half);
            if above <= top && bottom <= below {
                draw_span(blocks, x, parallax, strip.fringe);
            } else if bottom > top {
                let borders = if y[0] < y[1] { [above, below] } else { [below, above] };
                let shares = borders.map(|border| ((border - y[0]) / (y[1] - y[0])).clamp(0.0, 1.0));
                let part = |ends: [f32; 2]| shares.map(|share| ends[0] * (1.0 - share) + ends[1] * share);
                draw_span(blocks, part(x), part(parallax), strip.fringe);
            }
        }
        Some(())
    }
}

/// `at` rounded down into `0..=most`. A signed conversion is several times faster on x86.
#[inline(always)]
fn index(at: f32, most: usize) -> usize {
    ((at as i32).max(0) as usize).min(most)
}

/// Draws a ramp of parallax over the pixel centres in `x[0]..x[1]`, where it is nearer than what is there.
#[inline(always)]
fn draw_span(row: &mut [f32x4], x: [f32; 2], parallax: [f32; 2], fringe: bool) {
    let (first, end) = (index(x[0] * 0.25, row.len()), index(x[1] * 0.25 + 1.0, row.len()));
    // A strip that is turned round shows its back, which something nearer hides.
    if x[1] <= x[0] || first >= end {
        return;
    }
    let slope = f32x4::splat((parallax[1] - parallax[0]) / (x[1] - x[0]));
    let (left, right, start) = (f32x4::splat(x[0]), f32x4::splat(x[1]), f32x4::splat(parallax[0]));
    let (keep, flag): (f32x4, f32x4) = (cast(i32x4::splat(!1)), cast(i32x4::splat(fringe.into())));
    let mut columns = f32x4::splat((4 * first) as f32) + LANES;
    for block in &mut row[first..end] {
        let ramp = (start + slope * (columns - left)) & keep | flag;
        let inside = columns.simd_ge(left) & columns.simd_lt(right);
        *block = (inside & ramp.simd_gt(*block)).select(ramp, *block);
        columns += f32x4::splat(4.0);
    }
}
