//! JPEG files, for the codecs that write them and for the photos of a scene.

use jpeg_decoder::{Decoder, PixelFormat};
use jpeg_encoder::{
    Encoder, ImageBuffer, JpegColorType, QuantizationTableType, SamplingFactor, rgb_to_ycbcr,
};

use crate::depth::{Photo, Plane};
use crate::{Error, Result};

/// The luminance table of ITU-T T.81 Annex K, row by row.
#[rustfmt::skip]
const ANNEX_K: [u16; 64] = [
    16, 11, 10, 16,  24,  40,  51,  61,
    12, 12, 14, 19,  26,  58,  60,  55,
    14, 13, 16, 24,  40,  57,  69,  56,
    14, 17, 22, 29,  51,  87,  80,  62,
    18, 22, 37, 56,  68, 109, 103,  77,
    24, 35, 55, 64,  81, 104, 113,  92,
    49, 64, 78, 87, 103, 121, 120, 101,
    72, 92, 95, 98, 112, 100, 103,  99,
];

/// The table of libjpeg's quality `100 * quality`, which here need not be a whole number.
pub fn quantisation_table(quality: f64) -> [u16; 64] {
    let scale = if quality < 0.5 { 0.5 / quality.max(0.01) } else { 2.0 - 2.0 * quality };
    ANNEX_K.map(|step| (f64::from(step) * scale + 0.5).clamp(1.0, 255.0) as u16)
}

/// A grey baseline JPEG with optimised Huffman tables.
pub fn grey_to_jpeg(samples: &Plane<u8>, table: [u16; 64]) -> Result<Vec<u8>> {
    /// The segment that defines quantisation table 1, and its length. The encoder writes it even without chroma.
    const CHROMA_TABLE: ([u8; 5], usize) = ([0xff, 0xdb, 0, 67, 1], 69);
    let mut file = write(Samples::Grey(samples), 50, |encoder| {
        let table = QuantizationTableType::Custom(Box::new(table));
        encoder.set_quantization_tables(table.clone(), table);
    })?;
    if let Some(at) = file.windows(5).position(|bytes| bytes == CHROMA_TABLE.0) {
        file.drain(at..at + CHROMA_TABLE.1);
    }
    Ok(file)
}

/// A colour JPEG at a `quality` from 0 to 1.
pub fn photo_to_jpeg(photo: &Photo, quality: f64) -> Result<Vec<u8>> {
    let quality = (100.0 * quality).round().clamp(1.0, 100.0) as u8;
    write(Samples::Colour(photo), quality, |encoder| {
        encoder.set_sampling_factor(SamplingFactor::F_2_2);
        encoder
            .set_quantization_tables(QuantizationTableType::ImageMagick, QuantizationTableType::ImageMagick);
    })
}

pub fn grey_from_jpeg(file: &[u8], size: (usize, usize)) -> Result<Plane<u16>> {
    let samples = read(file, size, PixelFormat::L8)?;
    Ok(Plane::new(size.0, size.1, samples.into_iter().map(u16::from).collect()))
}

pub fn photo_from_jpeg(file: &[u8], size: (usize, usize)) -> Result<Photo> {
    let samples = read(file, size, PixelFormat::RGB24)?;
    Ok(Photo::new(size.0, size.1, samples.as_chunks().0.iter().map(|&[r, g, b]| [r, g, b, 255]).collect()))
}

/// The encoder's input. Its own kinds of input would compile it nine times over, 150 KB more of wasm.
enum Samples<'a> {
    Grey(&'a Plane<u8>),
    Colour(&'a Photo),
}

impl Samples<'_> {
    /// The limits keep both within 16 bits.
    fn size(&self) -> (usize, usize) {
        match self {
            Self::Grey(samples) => samples.size(),
            Self::Colour(photo) => photo.size(),
        }
    }
}

impl ImageBuffer for Samples<'_> {
    fn get_jpeg_color_type(&self) -> JpegColorType {
        match self {
            Self::Grey(_) => JpegColorType::Luma,
            Self::Colour(_) => JpegColorType::Ycbcr,
        }
    }

    fn width(&self) -> u16 {
        self.size().0 as u16
    }

    fn height(&self) -> u16 {
        self.size().1 as u16
    }

    fn fill_buffers(&self, y: u16, [luma, blue, red, _]: &mut [Vec<u8>; 4]) {
        match self {
            Self::Grey(samples) => luma.extend_from_slice(samples.row(y.into())),
            Self::Colour(photo) => {
                let pixels = || photo.row(y.into()).iter().map(|&[r, g, b, _]| rgb_to_ycbcr(r, g, b));
                luma.extend(pixels().map(|pixel| pixel.0));
                blue.extend(pixels().map(|pixel| pixel.1));
                red.extend(pixels().map(|pixel| pixel.2));
            }
        }
    }
}

fn write(picture: Samples, quality: u8, set_up: impl FnOnce(&mut Encoder<&mut Vec<u8>>)) -> Result<Vec<u8>> {
    let mut file = Vec::new();
    let mut encoder = Encoder::new(&mut file, quality);
    encoder.set_optimized_huffman_tables(true);
    set_up(&mut encoder);
    encoder.encode_image(picture).map_err(|cause| {
        Error::Unsupported(format!("JPEG cannot hold this picture ({cause}). Scale it down"))
    })?;
    Ok(file)
}

/// The decoder is built without SIMD, which keeps the samples the same in every build.
fn read(file: &[u8], size: (usize, usize), format: PixelFormat) -> Result<Vec<u8>> {
    let damaged = |cause| Error::damaged(format!("the JPEG inside does not decode ({cause})"));
    let unexpected = || Error::damaged("the JPEG inside is not of the size and kind that the header gives");
    let mut decoder = Decoder::new(file);
    decoder.read_info().map_err(damaged)?;
    if decoder
        .info()
        .is_none_or(|info| (info.width.into(), info.height.into()) != size || info.pixel_format != format)
    {
        return Err(unexpected());
    }
    let samples = decoder.decode().map_err(damaged)?;
    if samples.len() == size.0 * size.1 * format.pixel_bytes() { Ok(samples) } else { Err(unexpected()) }
}
