//! NumPy arrays.

use std::io;

use npyz::{AutoSerialize, WriteOptions, WriterBuilder};

use super::array::Layout;
use super::picture::Picture;
use crate::depth::{NumberType, Raster};
use crate::{Error, Result};

pub fn read(file: &[u8]) -> Result<Picture> {
    let (layout, start) = header(file)?;
    layout.read(&file[start..], None)
}

/// How the array lies, and the byte at which it starts.
///
/// The three fields are picked out here, because `npyz` allocates and multiplies whatever a header claims.
pub fn header(file: &[u8]) -> Result<(Layout, usize)> {
    let damaged = || Error::damaged("the NumPy header lacks its type, order or shape");
    let (length, rest) = match file.strip_prefix(b"\x93NUMPY").ok_or_else(damaged)? {
        [1, _, a, b, rest @ ..] => (u32::from_le_bytes([*a, *b, 0, 0]) as usize, rest),
        [2 | 3, _, a, b, c, d, rest @ ..] => (u32::from_le_bytes([*a, *b, *c, *d]) as usize, rest),
        _ => return Err(damaged()),
    };
    let text = String::from_utf8_lossy(rest.get(..length).ok_or_else(damaged)?);
    let field = |key, end| {
        let value = text.split_once(key).and_then(|(_, rest)| rest.split_once(':')?.1.split(end).next());
        value.map(|value| value.trim_matches([' ', '(', '}', '\'', '"', '\n'])).ok_or_else(damaged)
    };
    let descr = field("descr", ',')?;
    let fortran = field("fortran_order", ',')? == "True";
    // Python 2 wrote an L after each side.
    let sides = field("shape", ')')?.split([',', ' ', 'L']).filter(|side| !side.is_empty());
    let shape: Vec<usize> = sides.map(|side| side.parse().map_err(|_| damaged())).collect::<Result<_>>()?;
    let layout = lay_out(number_type(descr)?, descr.starts_with('>'), &shape, fortran)?;
    Ok((layout, file.len() - rest.len() + length))
}

fn number_type(descr: &str) -> Result<NumberType> {
    Ok(match descr.trim_start_matches(['<', '>', '|', '=']) {
        "u1" | "b1" => NumberType::U8,
        "u2" => NumberType::U16,
        "u4" => NumberType::U32,
        "u8" => NumberType::U64,
        "i1" => NumberType::I8,
        "i2" => NumberType::I16,
        "i4" => NumberType::I32,
        "i8" => NumberType::I64,
        "f2" => NumberType::F16,
        "f4" => NumberType::F32,
        "f8" => NumberType::F64,
        _ => {
            return Err(Error::Unsupported(
                "the array does not hold plain real numbers of up to 64 bits. Save it with astype('float32')"
                    .into(),
            ));
        }
    })
}

/// Finds the rows, columns and channels among the axes of `shape`.
fn lay_out(kind: NumberType, big_endian: bool, shape: &[usize], fortran: bool) -> Result<Layout> {
    let mut sides = shape;
    while let [1, _, _, _, ..] = sides {
        sides = &sides[1..];
    }
    let stride = |axis: usize| {
        let faster = if fortran { &sides[..axis] } else { &sides[axis + 1..] };
        faster.iter().copied().fold(1, usize::saturating_mul)
    };
    let (rows, channels, apart) = match *sides {
        [_, _] | [_, _, 1] | [_, _, 1, 1] => (0, 1, 0),
        [1, _, _] => (1, 1, 0),
        [_, _, channels @ (3 | 4)] => (0, channels, stride(2)),
        [3, _, _] => (1, 3, stride(0)),
        _ => {
            return Err(Error::Unsupported(format!(
                "the array's shape is {:?}, which is not one picture. Save one map, of shape (height, width)",
                &shape[..shape.len().min(8)]
            )));
        }
    };
    let (size, strides) = ((sides[rows + 1], sides[rows]), [stride(rows + 1), stride(rows), apart]);
    Ok(Layout { kind, big_endian, size, channels, strides })
}

pub fn write(raster: &Raster) -> io::Result<Vec<u8>> {
    fn write_as<T: AutoSerialize>(raster: &Raster, convert: impl Fn(f64) -> T) -> io::Result<Vec<u8>> {
        let (width, height) = raster.size();
        let mut file = Vec::with_capacity(128 + width * height * size_of::<T>());
        let options = WriteOptions::new().default_dtype().shape(&[height as u64, width as u64]);
        let mut writer = options.writer(&mut file).begin_nd()?;
        writer.extend(raster.values().map(convert))?;
        writer.finish()?;
        Ok(file)
    }
    match raster.number_type() {
        NumberType::U8 => write_as(raster, |value| value as u8),
        NumberType::U16 => write_as(raster, |value| value as u16),
        NumberType::U32 => write_as(raster, |value| value as u32),
        NumberType::U64 => write_as(raster, |value| value as u64),
        NumberType::I8 => write_as(raster, |value| value as i8),
        NumberType::I16 => write_as(raster, |value| value as i16),
        NumberType::I32 => write_as(raster, |value| value as i32),
        NumberType::I64 => write_as(raster, |value| value as i64),
        NumberType::F16 => write_as(raster, npyz::half::f16::from_f64),
        NumberType::F32 => write_as(raster, |value| value as f32),
        NumberType::F64 => write_as(raster, |value| value),
    }
}
