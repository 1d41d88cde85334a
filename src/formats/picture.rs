//! What a file holds, before it is taken for depth or for a photo.

use crate::depth::{Photo, Plane, Raster};
use crate::{Error, Result};

/// The pixels of a file.
#[derive(Debug, Clone, PartialEq)]
pub struct Picture(pub(super) Pixels);

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Pixels {
    /// One number a pixel, even if the file stored it three times.
    Grey(Raster),
    Colour(Photo),
}

impl Picture {
    /// A picture of `channels` samples a pixel: grey or red, green and blue, then perhaps alpha. `level` turns a
    /// sample of a colour picture into 8 bits.
    pub(super) fn interleaved<T>(
        samples: &[T],
        channels: usize,
        (width, height): (usize, usize),
        level: impl Fn(T) -> u8,
    ) -> Self
    where
        T: Copy + PartialEq,
        Raster: From<Plane<T>>,
    {
        let pixels = samples.chunks_exact(channels);
        Self(if channels < 3 || pixels.clone().all(|pixel| pixel[0] == pixel[1] && pixel[1] == pixel[2]) {
            Pixels::Grey(Plane::new(width, height, pixels.map(|pixel| pixel[0]).collect()).into())
        } else {
            Pixels::Colour(Plane::new(
                width,
                height,
                pixels.map(|p| [level(p[0]), level(p[1]), level(p[2]), 255]).collect(),
            ))
        })
    }

    /// Width and height.
    pub fn size(&self) -> (usize, usize) {
        match &self.0 {
            Pixels::Grey(raster) => raster.size(),
            Pixels::Colour(photo) => photo.size(),
        }
    }

    pub(crate) fn is_grey(&self) -> bool {
        matches!(self.0, Pixels::Grey(_))
    }

    /// The numbers of a depth map, as stored.
    pub fn into_numbers(self) -> Result<Raster> {
        match self.0 {
            Pixels::Grey(raster) => Ok(raster),
            Pixels::Colour(_) => Err(Error::Mismatch(
                "this is a colour photo, not a depth map. Give a grey map of its depth, or a second photo from beside it".into(),
            )),
        }
    }

    /// The picture as a photo. Grey of more than 8 bits is scaled so that its highest value is white.
    pub fn into_photo(self) -> Photo {
        match self.0 {
            Pixels::Colour(photo) => photo,
            Pixels::Grey(raster) => {
                let highest =
                    || raster.values().filter(|value| value.is_finite()).fold(f64::MIN_POSITIVE, f64::max);
                let scale = if raster.number_type().bytes() == 1 { 1.0 } else { 255.0 / highest() };
                let grey = raster.values().map(|value| (value * scale + 0.5) as u8);
                Plane::new(raster.size().0, raster.size().1, grey.map(|g| [g, g, g, 255]).collect())
            }
        }
    }
}
