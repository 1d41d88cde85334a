//! Depth behind a few bytes of header: COLMAP's `.bin`, Sintel's `.dpt` and ROS's compressedDepth.

use super::array::Layout;
use super::picture::{Picture, Pixels, Quantity, Stated};
use super::{Request, png};
use crate::depth::{NoData, NumberType, Raster};
use crate::{Error, Result};

fn distance(units_per_metre: Option<f32>, no_data: Option<NoData>) -> Stated {
    Stated { quantity: Some(Quantity::Distance { units_per_metre }), no_data, ..Stated::default() }
}

fn floats(bytes: &[u8], size: (usize, usize), stated: Stated, request: Request) -> Result<Picture> {
    let layout = Layout::interleaved(NumberType::F32, false, size, 1);
    layout.length(request.limits)?;
    Ok(Picture { stated, ..layout.read(bytes, None)? })
}

/// The numbers of `width&height&channels&`, and what follows them.
pub fn colmap_header(file: &[u8]) -> Option<([usize; 3], &[u8])> {
    let mut rest = file;
    let mut number = || {
        let end = rest.iter().take(10).position(|&byte| byte == b'&')?;
        let word = rest.split_off(..=end)?;
        str::from_utf8(&word[..end]).ok()?.parse().ok()
    };
    Some(([number()?, number()?, number()?], rest))
}

pub fn colmap(file: &[u8], request: Request) -> Result<Picture> {
    match colmap_header(file) {
        Some(([width, height, 1], bytes)) => {
            floats(bytes, (width, height), distance(None, Some(NoData::Value(0.0))), request)
        }
        _ => Err(Error::Unsupported(
            "this COLMAP array is no depth map. Take the file of the same name in depth_maps".into(),
        )),
    }
}

/// `file` has its 12 bytes of header.
pub fn sintel(file: &[u8], request: Request) -> Result<Picture> {
    let side = |at: usize| usize::from(u16::from_le_bytes([file[at], file[at + 1]]));
    let (size, bytes) = ((side(4), side(8)), &file[12..]);
    if !bytes.is_empty() && bytes.len() as u64 == 8 * size.0 as u64 * size.1 as u64 {
        return Err(Error::Unsupported("this is optical flow (.flo), not depth. Take the .dpt file".into()));
    }
    floats(bytes, size, distance(Some(1.0), None), request)
}

/// `file` has its 12 bytes of header: a format, then A and B of z = A / (sample − B).
pub fn ros(file: &[u8], request: Request) -> Result<Picture> {
    let [a, b] = [4, 8].map(|at| f32::from_le_bytes([file[at], file[at + 1], file[at + 2], file[at + 3]]));
    let mut picture = png::read(&file[12..], request)?;
    let Pixels::Grey(Raster::Whole(NumberType::U16, samples)) = &picture.pixels else {
        return Err(Error::damaged("the PNG in this ROS compressedDepth message is not 16-bit grey"));
    };
    // The encoding is named outside these bytes. For 32FC1, A = q (q + 1) with a quantisation q of 1 or more, and
    // B = 1 − A / the greatest depth. For 16UC1 both are whatever was in memory.
    let (encoding, stated) = if (2.0..1e8).contains(&a) && (0.1..1e4).contains(&(a / (1.0 - b))) {
        let metres = samples.map(|sample| if sample == 0 { f32::NAN } else { a / (f32::from(sample) - b) });
        picture.pixels = Pixels::Grey(metres.into());
        ("32FC1, in metres", distance(Some(1.0), Some(NoData::None)))
    } else {
        ("16UC1, in millimetres", distance(Some(1000.0), Some(NoData::Value(0.0))))
    };
    picture.notices.push(format!("This ROS compressedDepth message was read as {encoding}"));
    Ok(Picture { stated, ..picture })
}
