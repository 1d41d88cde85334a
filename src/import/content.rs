//! Whether a file's pixels are depth, a photo or both.

use super::layout::Layout;
use super::names::Looks;
use super::texture::Texture;
use super::{byte_order, parts};
use crate::depth::{Limits, NoData, Photo, Plane, Raster};
use crate::formats::{self, Orientation, Picture, Pixels, Request, Stated};
use crate::{Error, Result};

pub(super) fn request(limits: Limits) -> Request<'static> {
    Request::new(limits, &parts::likeliest)
}

/// The part of `file` that is likeliest to be meant.
pub(super) fn read(file: &[u8], limits: Limits) -> Result<Picture> {
    formats::read(file, request(limits)).map(byte_order::corrected)
}

/// The numbers of a depth file as stored, or those that its false colours stand for, with what the user should know.
pub fn read_numbers(file: &[u8]) -> Result<(Raster, Vec<String>)> {
    let limits = Limits::default();
    read(file, limits)?.into_depth(limits, None).map(|found| (found.numbers, found.notices))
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
    /// Where and in what colours it was, and the size of that picture.
    pub layout: Option<(Layout, (usize, usize))>,
}

impl Picture {
    /// Whether there is depth in it: as grey, in false colour, beside a photo or in its metadata.
    pub(super) fn looks(&self) -> Looks {
        match &self.pixels {
            _ if self.embedded.is_some() => Looks::Depth,
            Pixels::Grey(numbers) => Looks::Grey(Texture::of_numbers(numbers)),
            Pixels::Colour(photo) => Layout::of(photo).map_or(Looks::Photo, |layout| layout.looks(photo)),
        }
    }

    /// A sequence's later frames are read as its first was, with the `known` layout.
    pub(super) fn into_depth(
        self,
        limits: Limits,
        known: Option<&(Layout, (usize, usize))>,
    ) -> Result<Found> {
        let size = self.size();
        let known = known.filter(|known| known.1 == size).map(|known| known.0.clone());
        let Self { pixels, transparent, mut notices, orientation, embedded, stated, .. } = self;
        if let Some(embedded) = embedded {
            let (depth, unblurred) = embedded.read(request(limits))?;
            let found = depth.into_depth(limits, None)?;
            notices.extend(found.notices);
            let photo = Some(Self::new(unblurred.unwrap_or(pixels)).into_photo());
            return Ok(Found { photo, orientation, notices, ..found });
        }
        let (layout, picture) = match pixels {
            Pixels::Grey(numbers) => {
                match known
                    .filter(|known| known.photo.is_some())
                    .or_else(|| Layout::of_grey(&numbers))
                    .filter(|_| stated == Stated::default())
                {
                    Some(layout) => (Some(layout), Self::new(Pixels::Grey(numbers)).into_photo()),
                    None => {
                        return Ok(Found {
                            numbers,
                            transparent,
                            stated,
                            photo: None,
                            orientation,
                            notices,
                            layout: None,
                        });
                    }
                }
            }
            Pixels::Colour(picture) => (known.or_else(|| Layout::of(&picture)), picture),
        };
        let Layout { tint, depth, photo } = layout.clone().ok_or_else(|| {
            Error::Mismatch("this is a colour photo, not a depth map. Add its depth map, or a second photo from beside it".into())
        })?;
        notices.extend(photo.map(|_| "The picture holds a photo and its depth, one in each half".into()));
        notices.extend(tint.notice());
        let (levels, transparent) = (tint.levels(&picture, depth), transparent.filter(|_| photo.is_none()));
        let has_holes = levels.data().contains(&None);
        // Holes take level 0, so what had that level moves up by one.
        let numbers = Plane::from_fn(depth[2], depth[3], |x, y| match levels[(x, y)] {
            Some(level) if !has_holes => level,
            Some(level) if !transparent.as_ref().is_some_and(|clear| clear[(x, y)]) => level.max(1),
            _ => 0,
        });
        notices.extend(
            has_holes.then(|| "Black, white or grey among the false colours is taken for no data".into()),
        );
        let stated = Stated {
            near: tint.near(),
            no_data: has_holes.then_some(NoData::Value(0.0)),
            ..Stated::default()
        };
        let photo = photo.map(|[left, top, width, height]| picture.window(left, top, width, height));
        Ok(Found {
            numbers: numbers.into(),
            transparent,
            stated,
            photo,
            orientation,
            notices,
            layout: layout.map(|layout| (layout, size)),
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
