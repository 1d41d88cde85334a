//! The formats that the `image` crate decodes.

use std::io::Cursor;

use image::{DynamicImage, ImageDecoder, ImageError, ImageReader};

use super::picture::{Picture, Pixels};
use crate::depth::{Photo, Plane, Raster, limits};
use crate::{Error, Result};

pub fn read(file: &[u8]) -> Result<Picture> {
    let mut reader =
        ImageReader::new(Cursor::new(file)).with_guessed_format().map_err(|cause| fault(cause.into()))?;
    reader.no_limits();
    let decoder = reader.into_decoder().map_err(fault)?;
    let (width, height) = decoder.dimensions();
    let (width, height) = (width as usize, height as usize);
    limits::check_size("the picture", width, height)?;
    let image = DynamicImage::from_decoder(decoder).map_err(fault)?;
    let channels = usize::from(image.color().channel_count());
    let grey = match (image.as_flat_samples_u8(), image.as_flat_samples_u16()) {
        (Some(flat), _) => grey(flat.samples, channels, width, height),
        (_, Some(flat)) => grey(flat.samples, channels, width, height),
        _ => None,
    };
    let colour = || {
        Pixels::Colour(Photo::new(
            width,
            height,
            image.to_rgb8().pixels().map(|p| [p[0], p[1], p[2], 255]).collect(),
        ))
    };
    Ok(Picture(grey.map_or_else(colour, Pixels::Grey)))
}

/// The first channel, if the colour channels all equal it.
fn grey<T: Copy + PartialEq>(samples: &[T], channels: usize, width: usize, height: usize) -> Option<Raster>
where
    Raster: From<Plane<T>>,
{
    let pixels = samples.chunks_exact(channels);
    (channels < 3 || pixels.clone().all(|pixel| pixel[0] == pixel[1] && pixel[1] == pixel[2]))
        .then(|| Plane::new(width, height, pixels.map(|pixel| pixel[0]).collect()).into())
}

fn fault(cause: ImageError) -> Error {
    match cause {
        ImageError::Unsupported(cause) => Error::Unsupported(format!("{cause}. Save the picture as PNG")),
        cause => Error::damaged(format!("the picture does not decode ({cause})")),
    }
}
