//! Drawing a view's strips into a depth buffer of the new view.

use bytemuck::cast;
use wide::{f32x4, i32x4};

use super::EMPTY;
use super::lanes::{ceiling, round};
use super::spans::{Ramps, Spans};
use super::strips::{Quartet, Strips, is_fringe};
use crate::geometry::Reprojection;

/// The most rows by which a strip is thickened, which bounds the work for absurd poses.
const MOST_SKIRT: f32 = 8.0;
/// When points part by this much for each pixel of parallax, a fringe has left its object and would be a
/// ghost of the outline. It is a pixel's gap at a typical edge.
const FRINGE_PARTING: f32 = 0.08;
/// What would be enlarged more than this is behind the near plane.
const MOST_ZOOM: f32 = 16.0;
/// Neighbouring strips overlap by this share of a row and of a pixel, so that rounding opens no crack.
const OVERLAP: (f32, f32) = (0.02, 1e-3);
/// An edge that climbs by fewer rows than this is level, and a strip of fewer pixels is not seen.
const LEAST: f32 = 1e-5;

/// The nearest parallax at each pixel, four to a block, with fringes marked as [`is_fringe`] reads them.
pub(super) struct DepthBuffer {
    blocks: Vec<f32x4>,
    /// Blocks in a row.
    stride: usize,
    height: usize,
    spans: Spans,
    /// That of the frame begun.
    overshoot: Option<f32>,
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
            overshoot: None,
        }
    }

    /// Starts a frame. Unless points keep their rows, it has to be drawn whole before any row is known.
    pub fn begin(&mut self, strips: &Strips, projection: &Reprojection, overshoot: Option<f32>) {
        self.overshoot = overshoot;
        if projection.along_rows.is_some() {
            return;
        }
        self.blocks.clear();
        for y in 0..strips.height() {
            for quartet in strips.row(y) {
                self.add_across_rows(quartet, y as f32, projection);
            }
        }
        self.finish(self.height);
    }

    /// Row `y` of the frame begun.
    pub fn row(&mut self, y: usize, strips: &Strips, projection: &Reprojection) -> &[f32x4] {
        let Some((slide, shift)) = projection.along_rows else {
            return &self.blocks[y * self.stride..][..self.stride];
        };
        self.blocks.clear();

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

    /// Adds the strips of row `y` from any camera. Each becomes a quadrilateral, which is drawn row by row.
    #[inline(always)]
    fn add_across_rows(
        &mut self,
        &Quartet { x, parallax, rise }: &Quartet,
        y: f32,
        projection: &Reprojection,
    ) {
        let end = |end: usize| {
            let [x, y, w] = projection.seen([x[end], f32x4::splat(y)], parallax[end]);
            [x, y, w, parallax[end]]
        };
        let (mut from, mut to, near) = (end(0), end(1), f32x4::splat(1.0 / MOST_ZOOM));
        let ahead = from[2].simd_gt(near) | to[2].simd_gt(near);
        if from[2].fast_min(to[2]).simd_lt(near).any() {
            (from, to) = (clipped(from, to, near), clipped(to, from, near));
        }
        let zooms = [f32x4::ONE / from[2], f32x4::ONE / to[2]];

        // Rows of one surface part as far as their depths differ, and each covers half of that gap.
        let parting = zooms[0].fast_max(zooms[1]) * projection.parting(y);
        let half = ((parting * rise).fast_min(f32x4::splat(MOST_SKIRT)) + (1.0 + OVERLAP.0)) * 0.5;
        let [[_, across, ..], [_, down, ..], [_, away, ..]] = projection.forth;
        let place = |[x, y, _, parallax]: [f32x4; 4], zoom: f32x4| {
            let (at, scale) = ([x * zoom, y * zoom], zoom * half);
            (at, [(across - at[0] * away) * scale, (down - at[1] * away) * scale], parallax * zoom)
        };
        let ((a, below_a, first), (b, below_b, last)) = (place(from, zooms[0]), place(to, zooms[1]));
        let areas = [below_a, below_b].map(|[x, y]| (b[0] - a[0]) * y - (b[1] - a[1]) * x);
        let faces = areas[0].fast_min(areas[1]).simd_gt(f32x4::splat(LEAST));
        let shown = ahead & faces & !is_ghost(rise, parting, self.overshoot);
        let per_area = (last - first) / (areas[0] + areas[1]);
        let slopes = [(below_a[1] + below_b[1]) * per_area, (below_a[0] + below_b[0]) * per_area];

        let corner =
            |[x, y]: [f32x4; 2], [across, down]: [f32x4; 2], sign: f32| [x + across * sign, y + down * sign];
        let [p, q, r, s] = [
            corner(a, below_a, -1.0),
            corner(b, below_b, -1.0),
            corner(b, below_b, 1.0),
            corner(a, below_a, 1.0),
        ];
        let height = f32x4::splat(self.height as f32);
        let mut row = ceiling(p[1].fast_min(q[1]).fast_min(r[1].fast_min(s[1])), height);
        let end = ceiling(p[1].fast_max(q[1]).fast_max(r[1].fast_max(s[1])), height) & shown;
        let edges = [Edge::new(p, q), Edge::new(q, r), Edge::new(r, s), Edge::new(s, p)];
        let stride = i32x4::splat(4 * self.stride as i32);
        while row.simd_lt(end).any() {
            let [left, right] = edges
                .iter()
                .fold([f32x4::splat(f32::MIN), f32x4::splat(f32::MAX)], |part, edge| edge.cut(part, row));
            let ramps = Ramps::sloping(a[0], first - (row - a[1]) * slopes[1], slopes[0], rise);
            self.spans.add(
                &mut self.blocks,
                round(row) * stride,
                [left, right + OVERLAP.1],
                &ramps,
                row.simd_lt(end),
            );
            row += f32x4::ONE;
        }
    }
}

/// An `end` of a strip, moved towards the `other` until its third coordinate is at least `near`.
#[inline(never)]
fn clipped(end: [f32x4; 4], other: [f32x4; 4], near: f32x4) -> [f32x4; 4] {
    let share = ((near - end[2]) / (other[2] - end[2])) & end[2].simd_lt(near);
    std::array::from_fn(|at| end[at] + (other[at] - end[at]) * share)
}

/// A side of four quadrilaterals whose corners go clockwise, so that one which runs down bounds them on the right.
struct Edge {
    from: [f32x4; 2],
    slope: f32x4,
    /// For the left and the right: 0 where it is that bound, and else what takes it out of reach.
    aside: [f32x4; 2],
}

impl Edge {
    #[inline(always)]
    fn new(from: [f32x4; 2], to: [f32x4; 2]) -> Self {
        let (drop, far) = (to[1] - from[1], f32x4::splat(1e30));
        let (rises, falls) = (drop.simd_lt(f32x4::splat(-LEAST)), drop.simd_gt(f32x4::splat(LEAST)));
        Self {
            from,
            slope: ((to[0] - from[0]) / drop) & (rises | falls),
            aside: [far & !rises, far & !falls],
        }
    }

    /// What it leaves of a part of a `row`.
    #[inline(always)]
    fn cut(&self, [left, right]: [f32x4; 2], row: f32x4) -> [f32x4; 2] {
        let column = self.from[0] + (row - self.from[1]) * self.slope;
        [left.fast_max(column - self.aside[0]), right.fast_min(column + self.aside[1])]
    }
}

/// The lanes in which a strip is a fringe that must not be drawn. Between two views a fringe yields to the
/// other's clean pixel. Past them, or once rows are `parting`, both may have one.
#[inline(always)]
fn is_ghost(rise: f32x4, parting: f32x4, overshoot: Option<f32>) -> f32x4 {
    let Some(overshoot) = overshoot else { return f32x4::ZERO };
    let parted = parting.fast_max(f32x4::splat(overshoot)).simd_gt(f32x4::splat(FRINGE_PARTING));
    cast::<_, f32x4>(is_fringe(rise)) & parted
}
