//! Colour pictures.

use super::Plane;

/// A picture in 8-bit sRGB: red, green, blue and alpha.
pub type Photo = Plane<[u8; 4]>;

impl Photo {
    /// Brightness from 0 to 255, by ITU-R BT.601.
    pub(crate) fn luma(&self) -> Plane<f32> {
        self.map(|[r, g, b, _]| 0.299 * f32::from(r) + 0.587 * f32::from(g) + 0.114 * f32::from(b))
    }

    /// Four bytes a pixel, top row first.
    pub fn bytes(&self) -> &[u8] {
        self.data().as_flattened()
    }
}
