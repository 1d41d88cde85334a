//! Portable float maps: a text header, then 32-bit floats with the bottom row first.

use super::Request;
use super::array::Layout;
use super::picture::{Picture, Pixels};
use super::pnm::Text;
use crate::Result;
use crate::depth::{NumberType, Plane, Raster};

pub fn read(file: &[u8], request: Request) -> Result<Picture> {
    let mut text = Text(&file[2..]);
    let size @ (width, height) = (text.number("width")?, text.number("height")?);
    let big_endian = text.number::<f64>("scale")? >= 0.0;
    let layout = Layout::interleaved(NumberType::F32, big_endian, size, if file[1] == b'F' { 3 } else { 1 });
    let bytes = text.binary(layout.length(request.limits)?)?;
    let rows = bytes.rchunks(bytes.len() / height);
    if layout.channels == 3 {
        return layout.read(&rows.collect::<Vec<_>>().concat(), None);
    }
    let number = if big_endian { f32::from_be_bytes } else { f32::from_le_bytes };
    let mut numbers = Vec::with_capacity(width * height);
    numbers.extend(rows.flat_map(|row| row.as_chunks().0).copied().map(number));
    Ok(Picture::new(Pixels::Grey(Plane::new(width, height, numbers).into())))
}

pub fn write(raster: &Raster) -> Vec<u8> {
    let (width, height) = raster.size();
    let mut file = format!("Pf\n{width} {height}\n-1.0\n").into_bytes();
    for y in (0..height).rev() {
        file.extend((0..width).flat_map(|x| (raster.value(y * width + x) as f32).to_le_bytes()));
    }
    file
}
