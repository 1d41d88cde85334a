//! Writing depth maps and pictures for other programs.

use std::io::Cursor;

use tiff::encoder::{TiffEncoder, colortype};

use super::{npy, pfm};
use crate::depth::{DepthMap, NumberType, Photo, Raster};
use crate::{Error, Result};

/// A format that depth can be written in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum DepthFormat {
    /// Grey PNG of 8 or 16 bits.
    Png,
    /// A NumPy array of the map's own type.
    Npy,
    /// A portable float map.
    Pfm,
    /// TIFF of 8 or 16-bit integers, or of floats.
    Tiff,
}

impl DepthFormat {
    /// The format that a file name or a bare extension asks for.
    pub fn of(name: &str) -> Result<Self> {
        match name.rsplit('.').next().unwrap_or_default().to_ascii_lowercase().as_str() {
            "png" => Ok(Self::Png),
            "npy" => Ok(Self::Npy),
            "pfm" => Ok(Self::Pfm),
            "tif" | "tiff" => Ok(Self::Tiff),
            _ => Err(Error::Setting(format!(
                "\"{name}\" names no depth format. End it in .png, .npy, .pfm or .tif"
            ))),
        }
    }
}

/// Writes a map's values. PNG, which holds no floats, gets the 16-bit samples of a quantised map.
///
/// ```
/// use depthlab::{DepthFormat, DepthMap, Meaning, NoData, Plane};
///
/// let map = DepthMap::new(Plane::filled(4, 3, 1.5f32), Meaning::default(), NoData::None)?;
/// assert!(depthlab::write_depth(&map, DepthFormat::Npy)?.starts_with(b"\x93NUMPY"));
/// # Ok::<(), depthlab::Error>(())
/// ```
pub fn write_depth(map: &DepthMap, format: DepthFormat) -> Result<Vec<u8>> {
    let as_samples = format == DepthFormat::Png && map.info().quantisation.is_some();
    write_numbers(&if as_samples { map.samples().clone().into() } else { map.to_raster() }, format)
}

/// Writes numbers unchanged, or refuses where `format` cannot hold them.
pub fn write_numbers(raster: &Raster, format: DepthFormat) -> Result<Vec<u8>> {
    let cannot_hold =
        |format| Error::Mismatch(format!("{format} cannot hold these values unchanged. Write .npy or .tif"));
    match format {
        DepthFormat::Npy => Ok(npy::write(raster)),
        DepthFormat::Tiff => tiff(raster).map_err(unwritable),
        DepthFormat::Pfm if raster.values().all(|v| v.is_nan() || f64::from(v as f32) == v) => {
            Ok(pfm::write(raster))
        }
        DepthFormat::Pfm => Err(cannot_hold("PFM")),
        DepthFormat::Png if raster.number_type() == NumberType::U8 => {
            let bytes: Vec<u8> = raster.values().map(|value| value as u8).collect();
            png(&bytes, raster.size(), png::ColorType::Grayscale, png::BitDepth::Eight)
        }
        DepthFormat::Png if raster.values().all(|value| f64::from(value as u16) == value) => {
            let bytes: Vec<u8> = raster.values().flat_map(|value| (value as u16).to_be_bytes()).collect();
            png(&bytes, raster.size(), png::ColorType::Grayscale, png::BitDepth::Sixteen)
        }
        DepthFormat::Png => Err(cannot_hold("PNG")),
    }
}

/// Writes a picture as PNG, with alpha if any pixel needs it.
pub fn write_png(photo: &Photo) -> Result<Vec<u8>> {
    if photo.data().iter().any(|pixel| pixel[3] != 255) {
        return png(photo.bytes(), photo.size(), png::ColorType::Rgba, png::BitDepth::Eight);
    }
    png(&opaque(photo), photo.size(), png::ColorType::Rgb, png::BitDepth::Eight)
}

fn opaque(photo: &Photo) -> Vec<u8> {
    photo.data().iter().flat_map(|&[r, g, b, _]| [r, g, b]).collect()
}

fn png(bytes: &[u8], size: (usize, usize), colour: png::ColorType, depth: png::BitDepth) -> Result<Vec<u8>> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, size.0 as u32, size.1 as u32);
    encoder.set_color(colour);
    encoder.set_depth(depth);
    let mut writer = encoder.write_header().map_err(unwritable)?;
    writer.write_image_data(bytes).and_then(|()| writer.finish()).map_err(unwritable)?;
    Ok(file)
}

fn tiff(raster: &Raster) -> tiff::TiffResult<Vec<u8>> {
    let mut file = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut file)?;
    let (width, height) = (raster.size().0 as u32, raster.size().1 as u32);
    match raster {
        Raster::Whole(NumberType::U8, plane) => {
            encoder.write_image::<colortype::Gray8>(width, height, plane.map(|sample| sample as u8).data())
        }
        Raster::Whole(_, plane) => encoder.write_image::<colortype::Gray16>(width, height, plane.data()),
        Raster::Single(_, plane) => {
            encoder.write_image::<colortype::Gray32Float>(width, height, plane.data())
        }
        Raster::Double(_, plane) => {
            encoder.write_image::<colortype::Gray64Float>(width, height, plane.data())
        }
    }?;
    Ok(file.into_inner())
}

fn unwritable(cause: impl std::fmt::Display) -> Error {
    Error::Unsupported(format!("the file cannot be written ({cause}). Try another format"))
}
