//! PNG, with the samples as stored: no gamma, profile or bit depth rescales them.

use std::io::Cursor;

use png::{ColorType, Decoder, Transformations};

use super::array::{check_holds, check_picture, undecodable};
use super::picture::Picture;
use super::{Orientation, Request};
use crate::Result;

/// Deflate spends at least two bits on a run of 258 bytes.
const BEST_RATIO: usize = 1032;

pub fn read(file: &[u8], request: Request) -> Result<Picture> {
    let fault = |cause| undecodable("picture", cause);
    let mut decoder = Decoder::new(Cursor::new(file));
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    decoder.set_transformations(Transformations::EXPAND);
    let header = decoder.read_header_info().map_err(fault)?;
    let size @ (width, height) = (header.width as usize, header.height as usize);
    // A palette unpacks to as many as four channels.
    let pixel_bytes = if header.color_type == ColorType::Indexed { 4 } else { header.bytes_per_pixel() };
    check_picture(size, pixel_bytes, request.limits)?;
    check_holds(file, width * height / 8 * header.bits_per_pixel(), BEST_RATIO)?;
    let (stored, bits) = (header.color_type, header.bit_depth as usize);

    let mut reader = decoder.read_info().map_err(fault)?;
    let channels = reader.output_color_type().0.samples();
    let mut bytes = vec![0; width * height * channels * bits.div_ceil(8)];
    reader.next_frame(&mut bytes).map_err(fault)?;
    // eXIf may follow the pixels, which are whole even if the rest is not.
    _ = reader.finish();
    let exif = reader.info().exif_metadata.as_deref();
    let orientation = Orientation::of(exif.map(|exif| exif.strip_prefix(b"Exif\0\0").unwrap_or(exif)));
    if bits == 16 {
        let samples: Vec<_> = bytes.as_chunks().0.iter().copied().map(u16::from_be_bytes).collect();
        drop(bytes);
        return Ok(Picture {
            orientation,
            ..Picture::interleaved(&samples, channels, size, |sample| (sample >> 8) as u8)
        });
    }
    if stored == ColorType::Grayscale && bits < 8 {
        // The decoder widened each sample by repeating its bits.
        bytes.iter_mut().for_each(|sample| *sample >>= 8 - bits);
    }
    Ok(Picture { orientation, ..Picture::interleaved(&bytes, channels, size, |sample| sample) })
}
