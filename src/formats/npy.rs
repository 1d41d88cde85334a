//! NumPy arrays.

use std::io;

use npyz::{AutoSerialize, WriteOptions, WriterBuilder};

use crate::depth::{NumberType, Raster};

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
