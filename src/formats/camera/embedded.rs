//! What a photo carries beside itself: depth or a second view. Damage to those is reported only when they are read,
//! so that the file still serves as a photo.

use crate::depth::{Near, NoData, NumberType, Raster};
use crate::formats::picture::{Picture, Pixels, Quantity, Stated};
use crate::formats::{self, Request};
use crate::{Error, Result};

type Size = (usize, usize);

/// A picture inside a file. It lies as the file's photo is stored.
#[derive(Debug, Clone, PartialEq)]
pub enum Source {
    File(Vec<u8>),
    Decoded(Pixels),
}

impl Source {
    fn read(&self, request: Request) -> Result<Picture> {
        match self {
            Self::File(file) => formats::read(file, request).map(|picture| Picture::new(picture.pixels)),
            Self::Decoded(pixels) => Ok(Picture::new(pixels.clone())),
        }
    }
}

/// What a map's samples stand for. `ends` belong to the lowest and the highest sample of their type.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Scale {
    /// Nothing is known but, perhaps, which end is near.
    Unknown(Option<Near>),
    /// Inverse depth of unknown scale.
    Relative(Near),
    /// Samples are linear in distance.
    Linear { ends: [f64; 2], units_per_metre: Option<f32> },
    /// Samples are linear in the inverse of distance. `ends` are such inverses.
    Inverse { ends: [f64; 2], units_per_metre: Option<f32> },
}

/// A depth map as a maker stores it.
#[derive(Debug, Clone, PartialEq)]
pub struct Depth {
    /// Where it was found, as the end of a sentence.
    pub origin: &'static str,
    pub map: Source,
    pub scale: Scale,
    /// Whether some samples may stand for no data.
    pub has_holes: bool,
    /// Whether distance is measured along each pixel's ray, not along the camera's axis.
    pub is_radial: bool,
    /// The photo before its background was blurred.
    pub unblurred: Option<Source>,
    /// The focal length, as a share of the longer side.
    pub focal: Option<f32>,
}

impl Depth {
    pub fn new(origin: &'static str, map: Source, scale: Scale) -> Self {
        Self { origin, map, scale, has_holes: false, is_radial: false, unblurred: None, focal: None }
    }
}

/// The depth that a photo carries.
#[derive(Debug, Clone, PartialEq)]
pub struct Embedded {
    depth: Result<Depth>,
    photo: Size,
    /// What EXIF says, as a share of the longer side.
    focal: Option<f32>,
}

impl Embedded {
    pub(super) fn of(found: Result<Option<Depth>>, photo: Size, focal: Option<f32>) -> Option<Self> {
        found.transpose().map(|depth| Self { depth, photo, focal })
    }

    /// The depth, and the photo before its background was blurred, if that is there too.
    pub fn read(&self, request: Request) -> Result<(Picture, Option<Pixels>)> {
        let depth = self.depth.as_ref().map_err(Error::clone)?;
        let samples = grey(depth.map.read(request)?.pixels)?;
        let size @ (width, height) = samples.size();
        let mut notices = vec![format!("The depth comes from {}", depth.origin)];
        if !is_same_shape(size, self.photo) {
            let (wide, high) = self.photo;
            notices.push(format!(
                "The depth is {width}×{height} and its photo {wide}×{high}, which is another shape, so they may not \
                line up. If the photo was edited, use the original"
            ));
        }
        notices.extend(depth.is_radial.then(|| {
            "Its distances run along each pixel's ray and are kept so, which makes flat things bulge in 3D".into()
        }));
        let (numbers, near, quantity) = match depth.scale {
            Scale::Unknown(near) => (samples, near, None),
            Scale::Relative(near) => (samples, Some(near), Some(Quantity::Inverse)),
            Scale::Linear { ends, units_per_metre } | Scale::Inverse { ends, units_per_metre } => {
                notices
                    .extend(units_per_metre.is_none().then(|| "The file gives its distances no unit".into()));
                let numbers = distances(&samples, ends, matches!(depth.scale, Scale::Inverse { .. }));
                (numbers, Some(Near::Dark), Some(Quantity::Distance { units_per_metre }))
            }
        };
        let stated = Stated {
            no_data: (!depth.has_holes).then_some(NoData::None),
            near,
            quantity,
            focal: share_of_width(depth.focal, size).or(share_of_width(self.focal, size)),
        };
        let unblurred = depth.unblurred.as_ref().and_then(|photo| photo.read(request).ok());
        let unblurred = unblurred.filter(|photo| is_same_shape(photo.size(), self.photo));
        Ok((
            Picture { notices, stated, ..Picture::new(Pixels::Grey(numbers)) },
            unblurred.map(|photo| photo.pixels),
        ))
    }
}

/// The two views of a stereo camera, the left one first.
#[derive(Debug, Clone, PartialEq)]
pub struct Pair {
    /// `None` stands for the file's own photo.
    pub(super) views: Result<[Option<Source>; 2]>,
    /// As a share of the longer side.
    pub(super) focal: Option<f32>,
}

impl Pair {
    /// The left and the right view of the file whose photo is `own`.
    pub fn read(&self, own: &Picture, request: Request) -> Result<[Picture; 2]> {
        let [left, right] = self.views.as_ref().map_err(Error::clone)?.each_ref().map(|view| {
            let view = match view {
                Some(source) => source.read(request)?,
                None => Picture::new(own.pixels.clone()),
            };
            let stated = Stated { focal: share_of_width(self.focal, view.size()), ..Stated::default() };
            Ok(Picture { orientation: own.orientation, stated, ..view })
        });
        Ok([left?, right?])
    }
}

/// Grey that was coded as colour comes back with its channels a little apart.
fn grey(pixels: Pixels) -> Result<Raster> {
    match pixels {
        Pixels::Grey(samples) => Ok(samples),
        Pixels::Colour(photo)
            if photo.data().iter().all(|[r, g, b, _]| r.abs_diff(*g).max(b.abs_diff(*g)) < 8) =>
        {
            Ok(photo.map(|[_, green, ..]| green).into())
        }
        Pixels::Colour(_) => Err(Error::damaged("the depth in the photo's metadata is not grey")),
    }
}

fn distances(samples: &Raster, [first, last]: [f64; 2], is_inverse: bool) -> Raster {
    let top = match samples.number_type() {
        NumberType::U8 => 255.0,
        NumberType::U16 => 65535.0,
        _ => 1.0,
    };
    Raster::from_values(NumberType::F32, samples.size(), |index| {
        let share = samples.value(index) / top;
        let value = (1.0 - share) * first + share * last;
        if is_inverse { 1.0 / value } else { value }
    })
}

/// Whether two aspect ratios are within 3 % and a pixel of each other.
fn is_same_shape(a: Size, b: Size) -> bool {
    let ratio = |(width, height): Size| width as f32 / height as f32;
    (ratio(a) / ratio(b) - 1.0).abs() < 0.03 + 1.0 / a.0.min(a.1) as f32
}

/// A focal length that is a share of the longer side as a share of the width, if a lens could have it.
fn share_of_width(focal: Option<f32>, (width, height): Size) -> Option<f32> {
    focal
        .map(|focal| focal * width.max(height) as f32 / width as f32)
        .filter(|focal| (0.05..100.0).contains(focal))
}
