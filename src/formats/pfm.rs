//! Portable float maps: a text header, then 32-bit floats with the bottom row first.

use super::picture::{Picture, Pixels};
use crate::depth::{Plane, Raster, limits};
use crate::{Error, Result};

pub fn read(file: &[u8]) -> Result<Picture> {
    let channels = if file[1] == b'F' { 3 } else { 1 };
    let mut rest = &file[2..];
    let (width, height, scale): (usize, usize, f64) = (word(&mut rest)?, word(&mut rest)?, word(&mut rest)?);
    limits::check_size("the picture", width, height)?;
    let length = 4 * channels * width * height;
    // One line end closes the header, and on Windows that is two bytes.
    let skip = if rest.starts_with(b"\r\n") && rest.len() > length + 1 { 2 } else { 1 };
    let data = rest
        .get(skip..skip + length)
        .ok_or_else(|| Error::damaged("the PFM file ends before its last row"))?;
    let (floats, _) = data.as_chunks();
    let number = if scale < 0.0 { f32::from_le_bytes } else { f32::from_be_bytes };
    let plane =
        Plane::from_fn(width, height, |x, y| number(floats[((height - 1 - y) * width + x) * channels]));
    Ok(Picture::new(Pixels::Grey(plane.into())))
}

fn word<T: std::str::FromStr>(rest: &mut &[u8]) -> Result<T> {
    let text = rest.trim_ascii_start();
    let word;
    (word, *rest) = text.split_at(text.iter().position(u8::is_ascii_whitespace).unwrap_or(text.len()));
    let number = str::from_utf8(word).ok().and_then(|word| word.parse().ok());
    number.ok_or_else(|| Error::damaged("the PFM header lacks its width, height or scale"))
}

pub fn write(raster: &Raster) -> Vec<u8> {
    let (width, height) = raster.size();
    let mut file = format!("Pf\n{width} {height}\n-1.0\n").into_bytes();
    for y in (0..height).rev() {
        file.extend((0..width).flat_map(|x| (raster.value(y * width + x) as f32).to_le_bytes()));
    }
    file
}
