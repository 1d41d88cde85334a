//! What a file holds, before it is taken for depth or for a photo.

use super::colour_map::Tint;
use super::gdepth::Embedded;
use super::orientation::Orientation;
use crate::depth::{Near, Photo, Plane, Raster};
use crate::{Error, Result};

/// The gaps between the two halves of a combined picture: none, or the one that Depth Anything leaves.
const GAPS: [usize; 2] = [0, 50];

/// The pixels of a file.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Picture {
    pub(super) pixels: Pixels,
    /// Where alpha is 0.
    pub(super) transparent: Option<Plane<bool>>,
    pub(super) notices: Vec<String>,
    pub(super) orientation: Orientation,
    pub(super) embedded: Option<Embedded>,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Pixels {
    /// One number a pixel, even if the file stored it three times.
    Grey(Raster),
    Colour(Photo),
}

/// The depth in a file, and what came with it.
pub(crate) struct Found {
    pub numbers: Raster,
    pub transparent: Option<Plane<bool>>,
    /// Which end is close, if the file says.
    pub near: Option<Near>,
    pub photo: Option<Photo>,
    pub orientation: Orientation,
    pub notices: Vec<String>,
}

impl Picture {
    pub(super) fn new(pixels: Pixels) -> Self {
        Self {
            pixels,
            transparent: None,
            notices: Vec::new(),
            orientation: Orientation::UPRIGHT,
            embedded: None,
        }
    }

    /// A picture of `channels` samples a pixel: grey or red, green and blue, then perhaps alpha. `level` turns a
    /// sample of a colour picture into 8 bits.
    pub(super) fn interleaved<T>(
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

    /// Whether there is depth in it: as grey, in false colour, beside a photo or in its metadata.
    pub(crate) fn holds_depth(&self) -> bool {
        match &self.pixels {
            Pixels::Grey(_) => true,
            Pixels::Colour(photo) => self.embedded.is_some() || Layout::of(photo).is_some(),
        }
    }

    pub(crate) fn into_depth(self) -> Result<Found> {
        let Self { pixels, transparent, mut notices, orientation, embedded } = self;
        if let Some(embedded) = embedded {
            let (numbers, unblurred) = embedded.read()?;
            notices.push("The depth comes from the photo's GDepth metadata".into());
            let photo = Some(unblurred.unwrap_or_else(|| Self::new(pixels).into_photo()));
            return Ok(Found {
                numbers,
                transparent: None,
                near: Some(Near::Dark),
                photo,
                orientation,
                notices,
            });
        }
        let picture = match pixels {
            Pixels::Grey(numbers) => {
                return Ok(Found { numbers, transparent, near: None, photo: None, orientation, notices });
            }
            Pixels::Colour(picture) => picture,
        };
        let Layout { tint, depth, photo } = Layout::of(&picture).ok_or_else(|| {
            Error::Mismatch("this is a colour photo, not a depth map. Add its depth map, or a second photo from beside it".into())
        })?;
        notices.extend(photo.map(|_| "The picture holds a photo and its depth, one in each half".into()));
        notices.extend(tint.notice());
        let (numbers, transparent) =
            (tint.values(&picture, depth).into(), transparent.filter(|_| photo.is_none()));
        let photo = photo.map(|[left, top, width, height]| picture.window(left, top, width, height));
        Ok(Found { numbers, transparent, near: tint.near(), photo, orientation, notices })
    }

    /// The picture as a photo, the right way up. Grey of more than 8 bits is scaled so that its highest value is white.
    pub fn into_photo(self) -> Photo {
        let photo = match self.pixels {
            Pixels::Colour(photo) => photo,
            Pixels::Grey(raster) => {
                let highest =
                    || raster.values().filter(|value| value.is_finite()).fold(f64::MIN_POSITIVE, f64::max);
                let scale = if raster.number_type().bytes() == 1 { 1.0 } else { 255.0 / highest() };
                let grey = raster.values().map(|value| (value * scale + 0.5) as u8);
                Plane::new(raster.size().0, raster.size().1, grey.map(|g| [g, g, g, 255]).collect())
            }
        };
        self.orientation.turn(photo)
    }

    pub(crate) fn orientation(&self) -> Orientation {
        self.orientation
    }
}

/// Where a colour picture has its depth and perhaps its photo, each as left, top, width and height.
struct Layout {
    tint: Tint,
    depth: [usize; 4],
    photo: Option<[usize; 4]>,
}

impl Layout {
    fn of(picture: &Photo) -> Option<Self> {
        let (width, height) = picture.size();
        let beside = GAPS
            .map(|gap| width.saturating_sub(gap) / 2)
            .map(|half| [[width - half, 0, half, height], [0, 0, half, height]]);
        let above = [[0, height - height / 2, width, height / 2], [0, 0, width, height / 2]];
        let whole = [0, 0, width, height];
        Tint::of(picture, whole).map(|tint| Self { tint, depth: whole, photo: None }).or_else(|| {
            // A wider gap leaves narrower halves, which would also pass if there were none.
            let is_gap = |half: usize| {
                (half..width - half).all(|x| picture[(x, height / 2)].iter().all(|&level| level > 235))
            };
            let splits = beside
                .into_iter()
                .rev()
                .filter(|[_, first]| width - 2 * first[2] < 2 || is_gap(first[2]))
                .chain([above]);
            splits.flat_map(|[a, b]| [(a, b), (b, a)]).find_map(|(depth, photo)| {
                let tint = Tint::of(picture, depth).filter(|tint| tint.is_smooth(picture, depth))?;
                Tint::of(picture, photo).is_none().then_some(Self { tint, depth, photo: Some(photo) })
            })
        })
    }
}
