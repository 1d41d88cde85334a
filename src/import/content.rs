//! Whether a file's pixels are depth, a photo or both.

use super::colour_map::Tint;
use super::{byte_order, parts};
use crate::depth::{Limits, Photo, Plane, Raster};
use crate::formats::{self, Orientation, Picture, Pixels, Request, Stated};
use crate::{Error, Result};

/// The gaps between the two halves of a combined picture: none, or the one that Depth Anything leaves.
const GAPS: [usize; 2] = [0, 50];

fn request(limits: Limits) -> Request<'static> {
    Request::new(limits, &parts::likeliest)
}

/// The part of `file` that is likeliest to be meant.
pub(super) fn read(file: &[u8], limits: Limits) -> Result<Picture> {
    formats::read(file, request(limits)).map(byte_order::corrected)
}

/// The numbers of a depth file as stored, or those that its false colours stand for, with what the user should know.
pub fn read_numbers(file: &[u8]) -> Result<(Raster, Vec<String>)> {
    let limits = Limits::default();
    read(file, limits)?.into_depth(limits).map(|found| (found.numbers, found.notices))
}

/// A picture file as a photo, the right way up.
pub fn read_photo(file: &[u8]) -> Result<Photo> {
    read(file, Limits::default()).map(Picture::into_photo)
}

/// The depth in a file, and what came with it.
pub(super) struct Found {
    pub numbers: Raster,
    pub transparent: Option<Plane<bool>>,
    pub stated: Stated,
    pub photo: Option<Photo>,
    pub orientation: Orientation,
    pub notices: Vec<String>,
}

impl Picture {
    /// Whether there is depth in it: as grey, in false colour, beside a photo or in its metadata.
    pub(super) fn holds_depth(&self) -> bool {
        match &self.pixels {
            Pixels::Grey(_) => true,
            Pixels::Colour(photo) => self.embedded.is_some() || Layout::of(photo).is_some(),
        }
    }

    pub(super) fn into_depth(self, limits: Limits) -> Result<Found> {
        let Self { pixels, transparent, mut notices, orientation, embedded, stated, .. } = self;
        if let Some(embedded) = embedded {
            let (depth, unblurred) = embedded.read(request(limits))?;
            let found = depth.into_depth(limits)?;
            notices.extend(found.notices);
            let photo = Some(Self::new(unblurred.unwrap_or(pixels)).into_photo());
            return Ok(Found { photo, orientation, notices, ..found });
        }
        let picture = match pixels {
            Pixels::Grey(numbers) => {
                return Ok(Found { numbers, transparent, stated, photo: None, orientation, notices });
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
        Ok(Found {
            numbers,
            transparent,
            stated: Stated { near: tint.near(), ..Stated::default() },
            photo,
            orientation,
            notices,
        })
    }

    /// The picture as a photo, the right way up. Grey of more than 8 bits is scaled so that its highest value is white.
    pub(super) fn into_photo(self) -> Photo {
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
