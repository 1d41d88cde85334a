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
