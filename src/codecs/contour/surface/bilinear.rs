//! Bilinear functions on one square cell, as their four corner values row by row.

use wide::f32x4;

/// The sums over a piece of (1-u)², u(1-u), u² in its lanes, times the same three of v in its rows, where u and v
/// run from 0 to 1 across the cell. Every inner product of its four corners' functions is one of these.
#[derive(Debug, Clone, Copy, Default)]
pub struct Moments([f32x4; 3]);

impl Moments {
    /// The three terms at one `position`.
    pub fn basis(position: f32) -> f32x4 {
        f32x4::from_array([
            (1.0 - position) * (1.0 - position),
            position * (1.0 - position),
            position * position,
            0.0,
        ])
    }

    /// Adds a row of pixels that has the terms `v`, and whose own sums are in the lanes of `row`.
    #[inline]
    pub fn add_row(&mut self, row: f32x4, v: f32x4) {
        self.0.iter_mut().zip(v.as_array()).for_each(|(sum, &v)| *sum += row * v);
    }

    /// Adds a piece of the level below, which lies in `quadrant` of the cell.
    #[inline]
    pub fn add_child(&mut self, child: &Self, quadrant: u8) {
        /// What each term of the first and of the second half adds to the three terms of the whole.
        static HALVES: [[f32x4; 3]; 2] = {
            let quarters = f32x4::from_array([0.25, 0.25, 0.25, 0.0]);
            [
                [f32x4::from_array([1.0, 0.0, 0.0, 0.0]), f32x4::from_array([1.0, 0.5, 0.0, 0.0]), quarters],
                [quarters, f32x4::from_array([0.0, 0.5, 1.0, 0.0]), f32x4::from_array([0.0, 0.0, 1.0, 0.0])],
            ]
        };
        let (across, down) = (&HALVES[usize::from(quadrant & 1)], &HALVES[usize::from(quadrant >> 1 & 1)]);
        for (row, &v) in child.0.iter().zip(down) {
            let [left, middle, right, _] = row.to_array();
            self.add_row(across[0] * left + across[1] * middle + across[2] * right, v);
        }
    }

    /// The inner products of `corner`'s function with all four. Corners go row by row.
    #[inline]
    pub fn column(&self, corner: usize) -> f32x4 {
        let (top, bottom, at) =
            (self.0[corner >> 1 & 1].to_array(), self.0[(corner >> 1 & 1) + 1].to_array(), corner & 1);
        f32x4::from([top[at], top[at + 1], bottom[at], bottom[at + 1]])
    }

    #[inline]
    pub fn times(&self, values: f32x4) -> f32x4 {
        let [a, b, c, d] = values.to_array().map(f32x4::splat);
        (self.column(0) * a + self.column(1) * b) + (self.column(2) * c + self.column(3) * d)
    }

    #[inline]
    pub fn energy(&self, corner: usize) -> f32 {
        self.0[corner & 2].to_array()[2 * (corner & 1)]
    }

    /// The piece's area.
    pub fn mass(&self) -> f32 {
        let [a, b, c, d] = self.times(f32x4::ONE).to_array();
        (a + b) + (c + d)
    }
}

/// The corner values of the bilinear function `parent` on one `quadrant` of its cell.
#[inline]
pub fn refine(parent: f32x4, quadrant: u8) -> f32x4 {
    let half = f32x4::splat(0.5);
    let [a, b, c, d] = parent.to_array();
    let [a, b, c, d] = ((parent + f32x4::from(if quadrant & 1 == 0 { [a, a, c, c] } else { [b, b, d, d] }))
        * half)
        .to_array();
    (f32x4::from([a, b, c, d]) + f32x4::from(if quadrant & 2 == 0 { [a, b, a, b] } else { [c, d, c, d] }))
        * half
}

/// One `corner` of [`refine`].
#[inline]
pub fn refine_corner(parent: &f32x4, quadrant: u8, corner: usize) -> f32 {
    let (values, quadrant) = (parent.as_array(), usize::from(quadrant));
    let across = |row: usize| (values[row | corner & 1] + values[row | quadrant & 1]) * 0.5;
    (across(corner & 2) + across(quadrant & 2)) * 0.5
}

/// The transpose of [`refine`]: a child's inner products as its parent's.
#[inline]
pub fn gather(child: f32x4, quadrant: u8) -> f32x4 {
    let half = child * f32x4::splat(0.5);
    let [a, b, c, d] = half.to_array();
    let half = (half
        + f32x4::from(if quadrant & 2 == 0 { [a + c, b + d, 0.0, 0.0] } else { [0.0, 0.0, a + c, b + d] }))
        * f32x4::splat(0.5);
    let [a, b, c, d] = half.to_array();
    half + f32x4::from(if quadrant & 1 == 0 { [a + b, 0.0, c + d, 0.0] } else { [0.0, a + b, 0.0, c + d] })
}
