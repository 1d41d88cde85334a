//! What a file holds, before it is taken for depth or for a photo.

use super::camera::{Embedded, Pair};
use super::orientation::Orientation;
use crate::depth::{Near, NoData, Photo, Plane, Raster};

/// The pixels of a file.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Picture {
    pub pixels: Pixels,
    /// How many frames the file holds. They are counted for the first one only.
    pub frames: usize,
    /// Where alpha is 0.
    pub transparent: Option<Plane<bool>>,
    pub notices: Vec<String>,
    pub orientation: Orientation,
    pub stated: Stated,
    /// The depth that a photo carries.
    pub embedded: Option<Embedded>,
    /// The two views of a stereo camera's file.
    pub pair: Option<Pair>,
    /// The highest sample that the header allows, for 16-bit samples that writers store in either byte order.
    pub loose_order: Option<u16>,
}

/// What a file or its format says of its numbers. It beats any guess.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Stated {
    /// Which value means no data, or that none does.
    pub no_data: Option<NoData>,
    /// Which end is close.
    pub near: Option<Near>,
    pub quantity: Option<Quantity>,
    /// The focal length, as a share of the width as stored.
    pub focal: Option<f32>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Quantity {
    /// Distance along the camera's axis. The unit may be unknown.
    Distance { units_per_metre: Option<f32> },
    /// Inverse depth of unknown scale.
    Inverse,
}

/// An array of an archive, or a channel of a render.
pub(crate) struct Part {
    /// As the file gives it. Layers and their channel are joined by dots.
    pub name: String,
    pub kind: PartKind,
}

pub(crate) enum PartKind {
    Array {
        pixels: usize,
        channels: usize,
    },
    /// An array of a shape or type that is no picture's.
    Other,
    /// `alone` if its layer has no other.
    Channel {
        alone: bool,
    },
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Pixels {
    /// One number a pixel, even if the file stored it three times.
    Grey(Raster),
    Colour(Photo),
}

impl Picture {
    pub fn new(pixels: Pixels) -> Self {
        Self {
            pixels,
            frames: 1,
            transparent: None,
            notices: Vec::new(),
            orientation: Orientation::UPRIGHT,
            stated: Stated::default(),
            embedded: None,
            pair: None,
            loose_order: None,
        }
    }

    /// A picture of `channels` samples a pixel: grey or red, green and blue, then perhaps alpha. `level` turns a
    /// sample of a colour picture into 8 bits.
    pub fn interleaved<T>(
        samples: &[T],
        channels: usize,
        (width, height): (usize, usize),
        level: impl Fn(T) -> u8,
    ) -> Self
    where
        T: Copy + PartialEq + Default,
        Raster: From<Plane<T>>,
    {
        let pixels = samples.chunks_exact(channels);
        let is_clear = |pixel: &[T]| pixel[channels - 1] == T::default();
        // An alpha channel that is 0 throughout is one that its writer did not fill in.
        let has_mask =
            channels.is_multiple_of(2) && pixels.clone().any(is_clear) && !pixels.clone().all(is_clear);
        let transparent = has_mask.then(|| Plane::new(width, height, pixels.clone().map(is_clear).collect()));
        // NaN equals nothing, not even itself.
        let same = |a: T, b: T| a == b || a.ne(&a);
        let pixels = if channels < 3
            || pixels.clone().all(|pixel| same(pixel[0], pixel[1]) && same(pixel[1], pixel[2]))
        {
            Pixels::Grey(Plane::new(width, height, pixels.map(|pixel| pixel[0]).collect()).into())
        } else {
            Pixels::Colour(Plane::new(
                width,
                height,
                pixels.map(|p| [level(p[0]), level(p[1]), level(p[2]), 255]).collect(),
            ))
        };
        Self { transparent, ..Self::new(pixels) }
    }

    /// Width and height, as stored.
    pub fn size(&self) -> (usize, usize) {
        match &self.pixels {
            Pixels::Grey(raster) => raster.size(),
            Pixels::Colour(photo) => photo.size(),
        }
    }
}
