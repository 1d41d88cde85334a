//! How much of the sky each point misses: a blurred grid of where the solids are.
//!
//! One look-up stands in for dozens of rays, has no noise, and is the same from every camera.

use wide::f32x4;

use super::shapes::Solid;
use super::{Vector, lanes};
use crate::depth::{larger, smaller};

/// Cells across, up and deep.
const CELLS: [usize; 3] = [112, 40, 96];
const SIZE: f32x4 = f32x4::from_array([CELLS[0] as f32, CELLS[1] as f32, CELLS[2] as f32, 0.0]);
const STRIDES: [usize; 3] = [1, CELLS[0], CELLS[0] * CELLS[1]];
/// Rounds of a three-tap blur, which spread a cell over about two.
const BLURS: usize = 4;

pub(super) struct Occlusion {
    density: Vec<f32>,
    corner: Vector,
    cell: f32,
}

impl Occlusion {
    /// A grid that is `width` across, around the origin and standing just below it.
    pub fn new(solids: &[Solid], width: f32) -> Self {
        let cell = width / CELLS[0] as f32;
        let corner = Vector::new(CELLS[0] as f32, 7.0, CELLS[2] as f32) * (-0.5 * cell);
        let mut density = vec![0.0; STRIDES[2] * CELLS[2]];
        for solid in solids.iter().filter(|solid| !solid.paint.glows) {
            let [xs, ys, zs] = [0, 1, 2].map(|axis| {
                let past =
                    |side: Vector| (((side[axis] - corner[axis]) / cell + 1.0) as usize).min(CELLS[axis]);
                past(solid.bounds.low)..past(solid.bounds.high)
            });
            for (z, y) in zs.flat_map(|z| ys.clone().map(move |y| (z, y))) {
                for x in xs
                    .clone()
                    .filter(|&x| solid.contains(corner + Vector::new(x as f32, y as f32, z as f32) * cell))
                {
                    density[x + y * STRIDES[1] + z * STRIDES[2]] = 1.0;
                }
            }
        }
        let mut before = density.clone();
        for stride in STRIDES.repeat(BLURS) {
            std::mem::swap(&mut before, &mut density);
            let taps = before.iter().zip(&before[stride..]).zip(&before[2 * stride..]);
            density[stride..]
                .iter_mut()
                .zip(taps)
                .for_each(|(cell, ((a, b), c))| *cell = (a + b + c) * (1.0 / 3.0));
        }
        Self { density, corner, cell }
    }

    /// The share of the sky's light that reaches a surface at `point`.
    #[inline]
    pub fn openness(&self, point: Vector, normal: Vector) -> f32 {
        let at = lanes(point - self.corner) / self.cell + lanes(normal) * 2.0;
        let ([x, _, z, _], [right, top, back, _]) = (at.to_array(), (SIZE - at).to_array());
        // The blur wraps round at the borders, so the effect fades out before them.
        let margin = [right, z, back, top].into_iter().fold(x, smaller);
        if margin <= 4.0 || !at.simd_ge(f32x4::ZERO).all() {
            return 1.0;
        }
        let whole = at.fast_trunc_int();
        let ([x, y, z, _], [u, v, w, _]) = (whole.to_array(), (at - whole.round_float()).to_array());
        let index = x as usize + y as usize * STRIDES[1] + z as usize * STRIDES[2];
        let along = |i: usize| self.density[i] + (self.density[i + 1] - self.density[i]) * u;
        let up = |i: usize| along(i) * (1.0 - v) + along(i + STRIDES[1]) * v;
        let density = up(index) * (1.0 - w) + up(index + STRIDES[2]) * w;
        let open = 1.0 - larger(density - 0.18, 0.0) * smaller((margin - 4.0) / 8.0, 1.0);
        open * open * open
    }
}
