//! EXIF orientation: how stored pixels are turned to stand upright.

use super::Pixels;
use crate::depth::{DepthMap, Photo};

/// The EXIF number, from 1 to 8.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Orientation(u8);

impl Orientation {
    pub const UPRIGHT: Self = Self(1);

    pub fn of(exif: Option<&[u8]>) -> Self {
        exif.and_then(image::metadata::Orientation::from_exif_chunk)
            .map_or(Self::UPRIGHT, |found| Self(found.to_exif()))
    }

    /// From the number in a TIFF tag.
    pub fn numbered(number: usize) -> Self {
        if (1..=8).contains(&number) { Self(number as u8) } else { Self::UPRIGHT }
    }

    pub fn turn(self, photo: Photo) -> Photo {
        if self == Self::UPRIGHT {
            return photo;
        }
        let ((width, height), source) = self.mapping(photo.size());
        Photo::from_fn(width, height, |x, y| photo[source(x, y)])
    }

    pub fn turn_pixels(self, pixels: Pixels) -> Pixels {
        match pixels {
            Pixels::Grey(numbers) if self != Self::UPRIGHT => {
                let (size, source) = self.mapping(numbers.size());
                Pixels::Grey(numbers.rearranged(size, &source))
            }
            Pixels::Colour(photo) => Pixels::Colour(self.turn(photo)),
            upright => upright,
        }
    }

    pub fn turn_map(self, map: DepthMap) -> DepthMap {
        let (size, source) = self.mapping(map.size());
        if self == Self::UPRIGHT { map } else { map.rearranged(size, source) }
    }

    pub fn size(self, stored: (usize, usize)) -> (usize, usize) {
        self.mapping(stored).0
    }

    /// The upright size, and where each upright pixel is stored.
    fn mapping(
        self,
        (width, height): (usize, usize),
    ) -> ((usize, usize), impl Fn(usize, usize) -> (usize, usize)) {
        let (swaps, mirrors, flips) =
            (self.0 > 4, matches!(self.0, 2 | 3 | 7 | 8), matches!(self.0, 3 | 4 | 6 | 7));
        let source = move |x, y| {
            let (x, y) = if swaps { (y, x) } else { (x, y) };
            (if mirrors { width - 1 - x } else { x }, if flips { height - 1 - y } else { y })
        };
        (if swaps { (height, width) } else { (width, height) }, source)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_orientation_turns_as_the_image_crate_does() {
        let photo = Photo::from_fn(3, 2, |x, y| [x as u8, y as u8, 0, 255]);
        for number in 1..=8 {
            let mut image =
                image::DynamicImage::from(image::RgbaImage::from_raw(3, 2, photo.bytes().into()).unwrap());
            image.apply_orientation(image::metadata::Orientation::from_exif(number).unwrap());
            assert_eq!(Orientation(number).turn(photo.clone()).bytes(), image.as_bytes(), "{number}");
        }
    }
}
