//! Unprojecting and projecting in one step, four points at a time.

use nalgebra::{Matrix3, Vector3};
use wide::f32x4;

use super::{Lens, Pinhole};

/// Three rows that multiply a point's column, its row, 1 and its parallax.
type Map = [[f32; 4]; 3];

/// From one camera's pixels to another's, whose centres are whole numbers here.
///
/// A point's parallax `p` is a constant over its depth. It is seen at `H (x, y, 1) + e p`, where `H` is the homography
/// of the points at infinity and `e` the epipole, and its new parallax is `p` over the third coordinate.
#[derive(Debug, Clone, Copy)]
pub struct Reprojection {
    pub forth: Map,
    back: Map,
    /// If every point stays in its row: how far it moves for each pixel of parallax, and how far all move.
    pub along_rows: Option<(f32, f32)>,
    /// The middle of the first camera's picture.
    pub middle: [f32; 2],
    /// About how many pixels two points part for each pixel of parallax between them.
    pub travel: f32,
}

impl Reprojection {
    fn new(from: &Lens, to: &Lens, homography: Matrix3<f32>, epipole: Vector3<f32>) -> Self {
        let inverse = homography.try_inverse().unwrap_or_default();
        let map = |h: Matrix3<f32>, e: Vector3<f32>| {
            [0, 1, 2].map(|row| [h[(row, 0)], h[(row, 1)], h[(row, 2)], e[row]])
        };
        let middle = |lens: &Lens| [lens.size.0, lens.size.1].map(|side| (side - 1) as f32 / 2.0);
        let [x, y] = middle(to);
        let travel =
            Vector3::new(epipole.x - x * epipole.z, epipole.y - y * epipole.z, x.max(y) * epipole.z).norm();
        let back = map(inverse, -(inverse * epipole));
        Self { forth: map(homography, epipole), back, along_rows: None, middle: middle(from), travel }
    }

    /// The camera goes `right` and `down`, and `forward` times its focal length. Its picture is moved by `shift`.
    pub fn moved(lens: &Lens, [right, down]: [f32; 2], forward: f32, shift: [f32; 2]) -> Self {
        let homography = Matrix3::new(1.0, 0.0, shift[0], 0.0, 1.0, shift[1], 0.0, 0.0, 1.0);
        let [x, y] = lens.centre.map(|at| (at - 0.5) * forward);
        let general = Self::new(lens, lens, homography, -Vector3::new(right + x, down + y, forward));
        if down != 0.0 || forward != 0.0 {
            return general;
        }
        Self { along_rows: Some((-right, shift[0])), travel: right.abs(), ..general }
    }

    /// Between any two cameras, where parallax is `scale` over depth.
    pub fn between(from: &Pinhole, to: &Pinhole, scale: f32) -> Self {
        let intrinsics = |Lens { focal: [across, down], centre: [x, y], .. }| {
            Matrix3::new(across, 0.0, x - 0.5, 0.0, down, y - 0.5, 0.0, 0.0, 1.0)
        };
        let turn = to.pose.axes().transpose();
        let rays = from.pose.axes() * intrinsics(from.lens).try_inverse().unwrap_or_default();
        let way = Vector3::from(from.pose.centre()) - Vector3::from(to.pose.centre());
        let seen = intrinsics(to.lens) * turn;
        Self::new(&from.lens, &to.lens, seen * rays, seen * way / scale)
    }

    /// Where points `at` some columns and rows are seen, before the division by the third coordinate.
    #[inline(always)]
    pub fn seen(&self, at: [f32x4; 2], parallax: f32x4) -> [f32x4; 3] {
        apply(&self.forth, at, parallax)
    }

    /// The columns, the rows and the parallax in their own view of points that are `seen` with some parallax.
    #[inline(always)]
    pub fn origins(&self, at: [f32x4; 2], seen: f32x4) -> [f32x4; 3] {
        let [x, y, w] = apply(&self.back, at, seen);
        let shrink = f32x4::ONE / w;
        [x * shrink, y * shrink, seen * shrink]
    }

    /// About how many of its own rows a point of row `y` moves against its neighbours for each pixel of parallax.
    pub fn parting(&self, y: f32) -> f32 {
        (self.back[1][3] - y * self.back[2][3]).abs()
    }
}

#[inline(always)]
fn apply(map: &Map, [x, y]: [f32x4; 2], parallax: f32x4) -> [f32x4; 3] {
    let row = |[across, down, constant, away]: [f32; 4]| (y * down + constant) + x * across + parallax * away;
    [row(map[0]), row(map[1]), row(map[2])]
}
