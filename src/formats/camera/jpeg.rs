//! JPEG photos and depth maps.

use jpeg_decoder::{Decoder, PixelFormat};

use super::embedded::{Depth, Embedded, Pair, Source};
use super::{apple, exif, google, mpf, samsung, segments};
use crate::formats::Request;
use crate::formats::array::check_picture;
use crate::formats::orientation::Orientation;
use crate::formats::picture::Picture;
use crate::{Error, Result};

pub fn read(file: &[u8], request: Request) -> Result<Picture> {
    let mut decoder = Decoder::new(file);
    decoder.read_info().map_err(fault)?;
    let info = decoder.info().ok_or_else(|| Error::damaged("the JPEG has no frame header"))?;
    let size = (usize::from(info.width), usize::from(info.height));
    check_picture(size, info.pixel_format.pixel_bytes(), request.limits)?;
    // Even a flat block of 8×8 pixels takes a bit, so a short file cannot ask for much memory.
    if size.0 * size.1 / 512 > file.len() {
        return Err(Error::damaged("the JPEG is too short for its size"));
    }
    let mut samples = decoder.decode().map_err(fault)?;
    let channels = info.pixel_format.pixel_bytes();
    if samples.len() != size.0 * size.1 * channels {
        return Err(Error::damaged("the JPEG ends before its last row"));
    }
    if info.pixel_format == PixelFormat::L16 {
        let samples: Vec<u16> = bytemuck::pod_collect_to_vec(&samples);
        return Ok(Picture::interleaved(&samples, 1, size, |sample| (sample >> 8) as u8));
    }
    if info.pixel_format == PixelFormat::CMYK32 {
        for [inks @ .., black] in samples.as_chunks_mut::<4>().0 {
            *inks = inks.map(|ink| (u16::from(255 - ink) * u16::from(255 - *black) / 255) as u8);
        }
    }
    let (images, focal) = (mpf::images(file), decoder.exif_data().and_then(|exif| exif::focal(exif, size)));
    Ok(Picture {
        orientation: Orientation::of(decoder.exif_data()),
        embedded: Embedded::of(depth(file, &images, size, request), size, focal),
        pair: mpf::views(&images).map(|views| Pair { views, focal }),
        ..Picture::interleaved(&samples, channels, size, |sample| sample)
    })
}

/// The first depth map that any maker's way finds, or else the first fault.
fn depth(
    file: &[u8],
    images: &[mpf::Image],
    size: (usize, usize),
    request: Request,
) -> Result<Option<Depth>> {
    let packets = segments::xmp(file);
    let auxiliary = images.iter().skip(1).filter_map(|image| image.jpeg);
    let found = auxiliary
        .map(|jpeg| apple::depth(&segments::xmp(jpeg), || Ok(Source::File(jpeg.to_vec()))))
        .chain([google::dynamic_depth(file, &packets), google::gdepth(&packets)])
        .chain([samsung::depth(file, size, request.limits, Ok)]);
    found.filter_map(Result::transpose).min_by_key(Result::is_err).transpose()
}

fn fault(cause: jpeg_decoder::Error) -> Error {
    match cause {
        jpeg_decoder::Error::Unsupported(_) => {
            Error::Unsupported(format!("{cause}. Save the picture as PNG"))
        }
        cause => Error::damaged(format!("the JPEG does not decode ({cause})")),
    }
}
