//! Decoding one image item, which is a coded picture or a grid of them.

use heic_rs::context::Context;
use heic_rs::hevc::{self, Frame};
use heic_rs::{Image, Nclx, PixelLayout, Transform, color, grid, transform};

use super::{fault, sps, unsupported};
use crate::depth::{Limits, Photo, Plane, Raster};
use crate::formats::array::check_picture;
use crate::formats::picture::Picture;
use crate::{Error, Result};

/// The most tiles in a grid. Phones use tiles of 512×512, of which 64 megapixels have 250.
const MOST_TILES: usize = 1024;
/// The most NAL units in a tile: the slices of H.265's highest level.
const MOST_UNITS: usize = 600;
/// Tiles may hold four times the pixels of their picture, and this many more.
const PADDING: u64 = 1 << 20;
/// What a coded pixel takes: two copies of three 16-bit planes, and the decoder's notes.
const BYTES_A_PIXEL: u64 = 16;

/// An item as a photo, the right way up.
pub fn photo(heic: &Context, id: u32, limits: Limits) -> Result<Picture> {
    let (about, (frame, coded_colour)) = (heic.props(id).map_err(fault)?, frame(heic, id, limits)?);
    let colour = about.nclx.unwrap_or(coded_colour);
    let image = color::convert(&frame, None, colour, PixelLayout::Rgb8, u64::MAX, None).map_err(fault)?;
    drop(frame);
    let image = transform::apply_all(image, &about.transforms).map_err(fault)?;
    Ok(Picture::interleaved(&image.data, 3, (image.width as usize, image.height as usize), |level| level))
}

/// An item's luma as it was coded, in 8 bits or stretched to 16. Without turns of its own, it takes its photo's.
pub fn samples(heic: &Context, id: u32, turns: &[Transform], limits: Limits) -> Result<Raster> {
    let (mut steps, (frame, _)) = (heic.props(id).map_err(fault)?.transforms, frame(heic, id, limits)?);
    if steps.iter().all(|step| matches!(step, Transform::Crop(_))) {
        steps.extend(turns);
    }
    let luma = Plane::from_fn(frame.width as usize, frame.height as usize, |x, y| {
        u32::from(frame.y[y * frame.y_stride as usize + x]).to_le_bytes()
    });
    let (luma, top) = (transformed(&luma, &steps)?.map(u32::from_le_bytes), (1 << frame.bit_depth) - 1);
    Ok(match top {
        255 => luma.map(|level| level as u8).into(),
        _ => luma.map(|level| ((level * 65535 + top / 2) / top) as u16).into(),
    })
}

/// Crops, turns and mirrors pixels of any four bytes.
pub fn transformed(pixels: &Photo, steps: &[Transform]) -> Result<Photo> {
    let (width, height) = (pixels.width() as u32, pixels.height() as u32);
    let image = Image { data: pixels.bytes().to_vec(), width, height, layout: PixelLayout::Rgba8 };
    let image = transform::apply_all(image, steps).map_err(fault)?;
    Ok(Plane::new(image.width as usize, image.height as usize, image.data.as_chunks().0.to_vec()))
}

/// An item's planes, and how its tiles say that they make colours.
fn frame(heic: &Context, id: u32, limits: Limits) -> Result<(Frame, Nclx)> {
    let (width, height) = heic.props(id).and_then(|about| heic.coded_size(id, &about)).map_err(fault)?;
    check_picture((width as usize, height as usize), 4, limits)?;
    let whole = heic_rs::Grid { rows: 1, columns: 1, output_width: width, output_height: height };
    let (layout, tiles) = heic.grid(id).map_err(fault)?.unwrap_or((whole, vec![id]));
    if (layout.output_width, layout.output_height) != (width, height) {
        return Err(Error::damaged("the HEIC gives a picture two sizes"));
    }
    if tiles.len() > MOST_TILES {
        return Err(unsupported("it is over the limit of 1024 tiles"));
    }
    let (mut frames, mut colour, mut pixels, mut bytes) = (Vec::new(), Nclx::default(), 0, 0);
    for tile in tiles {
        let about = heic.props(tile).map_err(fault)?;
        let coding = about.hvcc.ok_or_else(|| unsupported("its pictures are not HEVC"))?;
        let (sets, data) = (coding.parameter_sets(), heic.item_data(tile).map_err(fault)?);
        // The decoder sets memory aside by the parameter sets, whatever size the container gives.
        for set in sets.iter().filter(|set| sps::is_sps(set)) {
            let set =
                sps::read(set).ok_or_else(|| Error::damaged("the HEIC has an unsound parameter set"))?;
            // `heic-rs` 0.1.4 misreads what x265 writes in these formats, at times without a word.
            if set.chroma_format > 1 {
                return Err(unsupported("its colour is 4:2:2 or 4:4:4"));
            }
            (pixels, colour) = (pixels + set.pixels, about.nclx.unwrap_or(set.colour));
        }
        bytes += data.len() as u64;
        if pixels > 4 * u64::from(width) * u64::from(height) + PADDING || bytes > 16 * heic.file.len() as u64
        {
            return Err(Error::damaged("the HEIC's tiles hold far more than its picture"));
        }
        limits.check_memory("the picture", pixels * BYTES_A_PIXEL)?;
        let units = coding.split_nals(&data).map_err(fault)?;
        if units.len() + sets.len() > MOST_UNITS {
            return Err(unsupported("a tile is over the limit of 600 slices"));
        }
        frames.push(hevc::decode_still(&sets, &units).map_err(fault)?);
    }
    Ok((grid::compose(&layout, &frames, u64::MAX).map_err(fault)?, colour))
}
