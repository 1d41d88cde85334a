//! BMP and WebP, which the `image` crate decodes.

use std::io::Cursor;

use image::codecs::{bmp::BmpDecoder, webp::WebPDecoder};
use image::{ImageDecoder, ImageError};

use super::Request;
use super::array::{check_holds, check_picture, undecodable};
use super::picture::Picture;
use crate::{Error, Result};

/// BMP's run-length code spends two bytes on up to 255 pixels.
const BMP_PIXELS_A_BYTE: usize = 128;

pub fn read(file: &[u8], request: Request) -> Result<Picture> {
    if file.starts_with(b"BM") {
        let decoder = BmpDecoder::new(Cursor::new(file)).map_err(fault)?;
        check_holds(file, check_picture(size(&decoder), 1, request.limits)?, BMP_PIXELS_A_BYTE)?;
        decode(decoder, request)
    } else {
        decode(WebPDecoder::new(Cursor::new(file)).map_err(fault)?, request)
    }
}

fn size(decoder: &impl ImageDecoder) -> (usize, usize) {
    (decoder.dimensions().0 as usize, decoder.dimensions().1 as usize)
}

/// Both formats have eight bits a sample.
fn decode(decoder: impl ImageDecoder, request: Request) -> Result<Picture> {
    let (size, channels) = (size(&decoder), decoder.color_type().channel_count().into());
    let mut samples = vec![0; check_picture(size, channels, request.limits)?];
    decoder.read_image(&mut samples).map_err(fault)?;
    Ok(Picture::interleaved(&samples, channels, size, |sample| sample))
}

fn fault(cause: ImageError) -> Error {
    match cause {
        ImageError::Unsupported(cause) => Error::Unsupported(format!("{cause}. Save the picture as PNG")),
        cause => undecodable("picture", cause),
    }
}
