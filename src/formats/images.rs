//! The formats that the `image` crate decodes.

use std::io::Cursor;

use image::{DynamicImage, ImageDecoder, ImageError, ImageReader};

use super::picture::Picture;
use crate::depth::limits;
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
    Ok(match image.as_flat_samples_u16() {
        Some(flat) => {
            Picture::interleaved(flat.samples, channels, (width, height), |sample| (sample >> 8) as u8)
        }
        None => Picture::interleaved(image.as_bytes(), channels, (width, height), |sample| sample),
    })
}

fn fault(cause: ImageError) -> Error {
    match cause {
        ImageError::Unsupported(cause) => Error::Unsupported(format!("{cause}. Save the picture as PNG")),
        cause => Error::damaged(format!("the picture does not decode ({cause})")),
    }
}
