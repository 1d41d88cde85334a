//! Between a camera's own space and its pixels.

use nalgebra::Point3;

/// A camera's intrinsics, in pixels of a picture of one size. The first pixel's centre is at (0.5, 0.5).
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Lens {
    /// The picture's width and height.
    pub size: (usize, usize),
    /// The focal length across and down.
    pub focal: [f32; 2],
    /// The principal point.
    pub centre: [f32; 2],
}

impl Lens {
    /// A lens with square pixels, whose axis goes through the middle of the picture.
    pub fn centred(size: (usize, usize), focal: f32) -> Self {
        Self { size, focal: [focal; 2], centre: [size.0, size.1].map(|side| side as f32 / 2.0) }
    }

    /// The same field of view, for a picture of another `size`.
    pub(crate) fn resized(&self, size: (usize, usize)) -> Self {
        let scales = [size.0 as f32 / self.size.0 as f32, size.1 as f32 / self.size.1 as f32];
        let scaled = |[x, y]: [f32; 2]| [x * scales[0], y * scales[1]];
        Self { size, focal: scaled(self.focal), centre: scaled(self.centre) }
    }

    /// Whether its numbers are ones that a real camera could have.
    pub(crate) fn is_sound(&self) -> bool {
        let is_side = |side: usize| (1..1 << 16).contains(&side);
        is_side(self.size.0)
            && is_side(self.size.1)
            && self.focal.iter().all(|focal| (1e-3..1e8).contains(focal))
            && self.centre.iter().all(|at| at.abs() < 1e8)
    }

    #[inline]
    pub(crate) fn project(&self, point: Point3<f32>) -> [f32; 2] {
        [0, 1].map(|axis| point[axis] * self.focal[axis] / point.z + self.centre[axis])
    }

    #[inline]
    pub(crate) fn unproject(&self, pixel: [f32; 2], depth: f32) -> Point3<f32> {
        let [x, y] = [0, 1].map(|axis| (pixel[axis] - self.centre[axis]) * depth / self.focal[axis]);
        Point3::new(x, y, depth)
    }
}
