//! Drawing a view's strips into a depth buffer of the new view.

use bytemuck::cast;
use wide::{f32x4, i32x4};

use super::EMPTY;
use super::lanes::{ceiling, round, within};
use super::spans::{Ramps, Spans};
use super::strips::{Quartet, Strips, is_fringe};
use crate::geometry::Reprojection;

/// The most rows by which a strip is thickened, which bounds the work for absurd poses.
const MOST_SKIRT: f32 = 8.0;
/// When points part by this much for each pixel of parallax, a fringe has left its object and would be a
/// ghost of the outline. It is a pixel's gap at a typical edge.
const FRINGE_PARTING: f32 = 0.08;
/// A level strip is taken to climb by this many rows, so that its drop can be divided by.
const LEAST_CLIMB: f32 = 1e-9;

/// The nearest parallax at each pixel, four to a block, with fringes marked as [`is_fringe`] reads them.
pub(super) struct DepthBuffer {
    blocks: Vec<f32x4>,
    /// Blocks in a row.
    stride: usize,
    height: usize,
    spans: Spans,
    /// That of the frame begun.
    overshoot: f32,
}

impl DepthBuffer {
    pub fn new(width: usize, height: usize) -> Self {
        let stride = width.div_ceil(4);
        // Only reserved: a camera that stays on the baseline never touches more than the first row.
        Self {
            blocks: Vec::with_capacity(stride * height),
            stride,
            height,
            spans: Spans::new(width),
            overshoot: 0.0,
        }
    }

    /// Starts a frame. Unless points keep their rows, it has to be drawn whole before any row is known.
    pub fn begin(&mut self, strips: &Strips, projection: &Reprojection, overshoot: f32) {
        self.overshoot = overshoot;
        if projection.keeps_rows() {
            return;
        }
        self.blocks.clear();
        for y in 0..self.height {
            for quartet in strips.row(y) {
                self.add_across_rows(quartet, f32x4::splat(y as f32), projection);
            }
        }
        self.finish(self.height);
    }

    /// Row `y` of the frame begun.
    pub fn row(&mut self, y: usize, strips: &Strips, projection: &Reprojection) -> &[f32x4] {
        if !projection.keeps_rows() {
            return &self.blocks[y * self.stride..][..self.stride];
        }
        self.blocks.clear();
        let (slide, shift) = (projection.slide[0], projection.shift[0]);
        for &Quartet { x, parallax, rise } in strips.row(y) {
            let x = [x[0] + parallax[0] * slide + shift, x[1] + parallax[1] * slide + shift];
            let shown = !is_ghost(rise, f32x4::ZERO, self.overshoot);
            self.spans.add(&mut self.blocks, i32x4::ZERO, x, &Ramps::new(x, parallax, rise), shown);
        }
        self.finish(1);
        &self.blocks
    }

    fn finish(&mut self, rows: usize) {
        self.spans.draw(&mut self.blocks);
        self.blocks.resize(self.stride * rows, f32x4::splat(EMPTY));
    }

    /// Adds the part of each strip of row `y` that lies on each row it crosses.
    #[inline(always)]
    fn add_across_rows(
        &mut self,
        &Quartet { x, parallax, rise }: &Quartet,
        y: f32x4,
        projection: &Reprojection,
    ) {
        let [(left_zoom, left_ahead), (right_zoom, right_ahead)] =
            [projection.zoom(parallax[0]), projection.zoom(parallax[1])];
        let ends = |axis: usize, at: [f32x4; 2]| {
            [
                projection.seen(axis, at[0], parallax[0], left_zoom),
                projection.seen(axis, at[1], parallax[1], right_zoom),
            ]
        };
        let (x, y) = (ends(0, x), ends(1, [y; 2]));
        let ramps = Ramps::new(x, [parallax[0] * left_zoom, parallax[1] * right_zoom], rise);

        // Rows of one surface part as far as their depths differ, and each covers half of that gap.
        let (top, bottom) = (y[0].fast_min(y[1]), y[0].fast_max(y[1]));
        let parting = ((y[0] - projection.centre[1]) * projection.forward + projection.slide[1]).abs()
            + (bottom - top) * projection.forward.abs();
        let skirt = (parting * rise).fast_min(f32x4::splat(MOST_SKIRT));
        let half = (skirt + 1.0) * left_zoom.fast_max(right_zoom) * 0.5;

        let height = f32x4::splat(self.height as f32);
        let shown = left_ahead & right_ahead & x[0].simd_lt(x[1]) & !is_ghost(rise, parting, self.overshoot);
        let (mut row, end) = (ceiling(top - half, height), ceiling(bottom + half, height) & shown);
        let drop = y[1] - y[0];
        let per_row = f32x4::ONE / drop.simd_eq(f32x4::ZERO).select(f32x4::splat(-LEAST_CLIMB), drop);
        let (reach, stride) = (half.copysign(per_row), i32x4::splat(4 * self.stride as i32));
        while row.simd_lt(end).any() {
            let column = |border: f32x4| {
                let share = within((border - y[0]) * per_row, f32x4::ONE);
                x[0] * (f32x4::ONE - share) + x[1] * share
            };
            let part = [column(row - reach), column(row + reach)];
            self.spans.add(&mut self.blocks, round(row) * stride, part, &ramps, row.simd_lt(end));
            row += f32x4::ONE;
        }
    }
}

/// The lanes in which a strip is a fringe that must not be drawn. Between two views a fringe yields to the
/// other's clean pixel. Past them, or once rows are `parting`, both may have one.
#[inline(always)]
fn is_ghost(rise: f32x4, parting: f32x4, overshoot: f32) -> f32x4 {
    let parted = parting.fast_max(f32x4::splat(overshoot)).simd_gt(f32x4::splat(FRINGE_PARTING));
    cast::<_, f32x4>(is_fringe(rise)) & parted
}
