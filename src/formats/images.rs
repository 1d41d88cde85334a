//! BMP and WebP, which the `image` crate decodes.

use std::io::Cursor;

use image::codecs::{bmp::BmpDecoder, webp::WebPDecoder};
use image::{ImageDecoder, ImageError};

use super::array::{check_holds, undecodable};
use super::picture::Picture;
use crate::depth::limits;
use crate::{Error, Result};

/// BMP's run-length code spends two bytes on up to 255 pixels.
const BMP_PIXELS_A_BYTE: usize = 128;

pub fn read(file: &[u8]) -> Result<Picture> {
    if file.starts_with(b"BM") {
        let decoder = BmpDecoder::new(Cursor::new(file)).map_err(fault)?;
        let (width, height) = size(&decoder)?;
        check_holds(file, width * height, BMP_PIXELS_A_BYTE)?;
        decode(decoder)
    } else {
        decode(WebPDecoder::new(Cursor::new(file)).map_err(fault)?)
    }
}

fn size(decoder: &impl ImageDecoder) -> Result<(usize, usize)> {
    let (width, height) = decoder.dimensions();
    let (width, height) = (width as usize, height as usize);
    limits::check_size("the picture", width, height).map(|()| (width, height))
}

/// Both formats have eight bits a sample.
fn decode(decoder: impl ImageDecoder) -> Result<Picture> {
    let (size, channels) = (size(&decoder)?, decoder.color_type().channel_count().into());
    let mut samples = vec![0; decoder.total_bytes() as usize];
    decoder.read_image(&mut samples).map_err(fault)?;
    Ok(Picture::interleaved(&samples, channels, size, |sample| sample))
}

fn fault(cause: ImageError) -> Error {
    match cause {
        ImageError::Unsupported(cause) => Error::Unsupported(format!("{cause}. Save the picture as PNG")),
        cause => undecodable("picture", cause),
    }
}
