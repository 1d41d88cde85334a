//! The first picture of a TIFF file.

use std::io::Cursor;

use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::{ColorType, TiffError};

use super::Request;
use super::array::{Layout, check_holds, check_length, check_picture, undecodable};
use super::picture::Picture;
use crate::depth::{NumberType, limits};
use crate::{Error, Result};

/// LZW at its best spends 12 bits on a run of under 4,096 bytes. Deflate and PackBits do worse.
const BEST_RATIO: usize = 2731;

pub fn read(file: &[u8], request: Request) -> Result<Picture> {
    let mut bounds = Limits::default();
    bounds.decoding_buffer_size = limits::MAX_FILE_BYTES;
    bounds.intermediate_buffer_size = limits::MAX_FILE_BYTES;
    let mut decoder = Decoder::new(Cursor::new(file)).map_err(fault)?.with_limits(bounds);
    let (width, height) = decoder.dimensions().map_err(fault)?;
    let size @ (width, height) = (width as usize, height as usize);
    request.limits.check_size("the picture", width, height)?;
    // Strips often claim more rows than there are, so only the width of a strip or tile is bounded.
    limits::check_size("a tile", decoder.chunk_dimensions().0 as usize, 1)?;
    let (channels, bits) = match decoder.colortype().map_err(fault)? {
        ColorType::Gray(bits) => (1, bits),
        ColorType::GrayA(bits) => (2, bits),
        ColorType::RGB(bits) => (3, bits),
        ColorType::RGBA(bits) => (4, bits),
        ColorType::Multiband { bit_depth, num_samples: channels @ 1..=4 } => (channels.into(), bit_depth),
        other => return Err(unsupported(format!("{other:?} pixels"))),
    };
    if !matches!(bits, 8 | 16 | 32 | 64) {
        return Err(unsupported(format!("{bits} bits a sample")));
    }
    let length = decoder.image_buffer_layout().map_err(fault)?.complete_len;
    check_picture(size, channels * usize::from(bits / 8), request.limits)?;
    check_length(length, request.limits)?;
    check_holds(file, length, BEST_RATIO)?;

    let mut numbers = DecodingResult::U8(Vec::new());
    let planes = decoder.read_image_to_buffer(&mut numbers).map_err(fault)?.planes;
    let mut layout = Layout::interleaved(number_type(&numbers), cfg!(target_endian = "big"), size, channels);
    if planes > 1 {
        layout.strides = [1, width, width * height];
    }
    layout.read(numbers.as_buffer(0).as_bytes(), None)
}

fn number_type(numbers: &DecodingResult) -> NumberType {
    match numbers {
        DecodingResult::U8(_) => NumberType::U8,
        DecodingResult::U16(_) => NumberType::U16,
        DecodingResult::U32(_) => NumberType::U32,
        DecodingResult::U64(_) => NumberType::U64,
        DecodingResult::I8(_) => NumberType::I8,
        DecodingResult::I16(_) => NumberType::I16,
        DecodingResult::I32(_) => NumberType::I32,
        DecodingResult::I64(_) => NumberType::I64,
        DecodingResult::F16(_) => NumberType::F16,
        DecodingResult::F32(_) => NumberType::F32,
        DecodingResult::F64(_) => NumberType::F64,
    }
}

fn unsupported(what: impl std::fmt::Display) -> Error {
    Error::Unsupported(format!(
        "this kind of TIFF is not read ({what}). Save it as grey or RGB, plain or with LZW or Deflate"
    ))
}

fn fault(cause: TiffError) -> Error {
    match cause {
        TiffError::UnsupportedError(cause) => unsupported(cause),
        cause => undecodable("TIFF", cause),
    }
}
