//! Unprojecting and projecting in one step, for a camera that moves without turning.

use wide::f32x4;

use super::Lens;

/// Points that the dolly enlarges more than this are behind the near plane.
const MOST_ZOOM: f32 = 16.0;

/// A pinhole camera's move, in image terms. A point at column or row `at` with parallax `p`, which is the focal
/// length over its depth, is seen at `centre + (at - centre + slide * p + shift) / (1 - forward * p)`.
#[derive(Debug, Clone, Copy)]
pub struct Reprojection {
    pub slide: [f32; 2],
    pub shift: [f32; 2],
    pub forward: f32,
    pub centre: [f32; 2],
    /// About how many pixels two points part for each pixel of parallax between them.
    pub travel: f32,
}

impl Reprojection {
    /// The camera goes `right` and `down`, and `forward` times its focal length. Its picture is moved by `shift`.
    pub fn new(lens: &Lens, [right, down]: [f32; 2], forward: f32, shift: [f32; 2]) -> Self {
        let centre = lens.centre.map(|at| at - 0.5);
        let outward = forward * centre[0].max(centre[1]);
        let travel = (right * right + down * down + outward * outward).sqrt();
        Self { slide: [-right, -down], shift, forward, centre, travel }
    }

    /// Whether every point stays in its row.
    pub fn keeps_rows(&self) -> bool {
        self.slide[1] == 0.0 && self.forward == 0.0
    }

    /// How much the dolly enlarges things at `parallax`, and the lanes in which it has not passed them.
    #[inline(always)]
    pub fn zoom(&self, parallax: f32x4) -> (f32x4, f32x4) {
        let left = f32x4::ONE - parallax * self.forward;
        (f32x4::ONE / left, left.simd_gt(f32x4::splat(1.0 / MOST_ZOOM)))
    }

    /// Where coordinates `at` along `axis` are seen.
    #[inline(always)]
    pub fn seen(&self, axis: usize, at: f32x4, parallax: f32x4, zoom: f32x4) -> f32x4 {
        (at - self.centre[axis] + parallax * self.slide[axis] + self.shift[axis]) * zoom + self.centre[axis]
    }

    /// The columns and rows in their own photo of four points that are `seen` with some parallax.
    #[inline(always)]
    pub fn origins(&self, at: [f32x4; 2], seen: f32x4) -> [f32x4; 2] {
        let shrink = f32x4::ONE / (seen * self.forward + 1.0);
        let back = |axis: usize| {
            (at[axis] - self.centre[axis] - seen * self.slide[axis]) * shrink
                + (self.centre[axis] - self.shift[axis])
        };
        [back(0), back(1)]
    }

    /// The parallax in its own view of a point that is `seen` with another.
    pub fn before_dolly(&self, seen: f32) -> f32 {
        seen / (1.0 + self.forward * seen)
    }
}
