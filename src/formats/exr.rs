//! OpenEXR. Blocks are unpacked one by one, so that the other passes of a render take no memory.

use std::io::Cursor;

use exr::block::reader::ChunksReader;
use exr::meta::attribute::SampleType;
use exr::meta::header::Header;

use super::array::{Layout, check_holds, check_length, check_picture, cut_short, undecodable};
use super::picture::{Part, PartKind, Picture, Pixels};
use super::{Request, Want};
use crate::depth::{Limits, NumberType, Plane, Raster};
use crate::{Error, Result};

/// Generous for one block: the lossy methods code a flat 8×8 square in two numbers, and then deflate those.
const BEST_RATIO: usize = 1 << 16;

pub fn read(file: &[u8], request: Request) -> Result<Picture> {
    let reader = exr::block::read(Cursor::new(file), false).map_err(fault)?;
    let (part, wanted) = choose(reader.headers(), request)?;
    let header = reader.headers()[part].clone();
    let kind = match header.channels.list[wanted[0]].sample_type {
        SampleType::F16 => NumberType::F16,
        SampleType::F32 => NumberType::F32,
        SampleType::U32 => NumberType::U32,
    };
    let size @ (width, _) = (header.layer_size.width(), header.layer_size.height());
    let channels = wanted.len();
    let strides = [1, width.saturating_mul(channels), width];
    let layout = Layout { kind, big_endian: cfg!(target_endian = "big"), size, channels, strides };
    let length = layout.length(request.limits)?;
    let block = header.max_block_pixel_size().min(header.layer_size).area();
    let block = block.saturating_mul(header.channels.bytes_per_pixel);
    check_length(block, request.limits)?;
    check_holds(file, block, BEST_RATIO)?;

    let chunks =
        reader.filter_chunks(false, |_, _, block| block.layer == part && block.level == (0, 0).into());
    let (mut bytes, mut filled) = (Vec::new(), 0);
    for block in chunks.map_err(fault)?.sequential_decompressor(false) {
        let block = block.map_err(fault)?;
        if block.index.layer != part || block.index.level != (0, 0).into() {
            return Err(undecodable("EXR", "a block is out of place"));
        }
        for line in block.lines(&header.channels) {
            let Some(channel) = wanted.iter().position(|&index| index == line.location.channel) else {
                continue;
            };
            let at = line.location.position;
            let start = ((at.y() * channels + channel) * width + at.x()) * kind.bytes();
            let end = start + line.value.len();
            // Memory grows with the rows that are there, not with those that are claimed.
            bytes.resize(end.max(bytes.len()), 0);
            bytes[start..end].copy_from_slice(line.value);
            filled = line.value.len().saturating_add(filled);
        }
    }
    if filled < length {
        return Err(cut_short());
    }
    let tone = if request.want == Want::Photo { srgb } else { |level| level };
    displayed(layout.read_toned(&bytes, Some(1.0), tone)?, &header, file, request.limits)
}

/// A render's light is linear, and a photo's levels are not.
fn srgb(light: f64) -> f64 {
    if light < 0.003_130_8 { 12.92 * light } else { 1.055 * libm::pow(light, 1.0 / 2.4) - 0.055 }
}

/// The display window of a `picture` of the data window. What lies outside the data is missing.
fn displayed(mut picture: Picture, header: &Header, file: &[u8], limits: Limits) -> Result<Picture> {
    let (data, display) = (header.data_window(), header.shared_attributes.display_window);
    if data == display {
        return Ok(picture);
    }
    let size @ (width, height) = (display.size.width(), display.size.height());
    check_holds(file, check_picture(size, 4, limits)?, BEST_RATIO)?;
    let source = |x: usize, y: usize| {
        let along = |at: usize, shown: i32, stored: i32, length| {
            usize::try_from(at as i64 + i64::from(shown) - i64::from(stored)).ok().filter(|&at| at < length)
        };
        let column = along(x, display.position.x(), data.position.x(), data.size.width())?;
        Some(
            along(y, display.position.y(), data.position.y(), data.size.height())? * data.size.width()
                + column,
        )
    };
    picture.pixels = match &picture.pixels {
        Pixels::Colour(photo) => Pixels::Colour(Plane::from_fn(width, height, |x, y| {
            source(x, y).map_or([0, 0, 0, 255], |at| photo.data()[at])
        })),
        Pixels::Grey(raster) => {
            let kind = raster.number_type();
            let outside = if kind.is_float() { f64::NAN } else { 0.0 };
            if !kind.is_float() && !data.contains(display) {
                picture.transparent = Some(Plane::from_fn(width, height, |x, y| source(x, y).is_none()));
            }
            let value = |at| source(at % width, at / width).map_or(outside, |at| raster.value(at));
            Pixels::Grey(Raster::from_values(kind, size, value))
        }
    };
    let (wide, high) = (data.size.width(), data.size.height());
    picture.notices.push(format!("The EXR's data of {wide}×{high} was placed in its display window"));
    Ok(picture)
}

/// The header to read, and its channels: the one chosen, with green and blue if that is red.
fn choose(headers: &[Header], request: Request) -> Result<(usize, Vec<usize>)> {
    let (mut places, mut parts) = (Vec::new(), Vec::new());
    for (part, header) in headers.iter().enumerate().filter(|(_, header)| !header.deep) {
        let layer = header.own_attributes.layer_name.as_ref().map(ToString::to_string).unwrap_or_default();
        for (index, channel) in header.channels.list.iter().enumerate() {
            let kind = PartKind::Channel { alone: header.channels.list.len() == 1 };
            let name =
                if layer.is_empty() { channel.name.to_string() } else { format!("{layer}.{}", channel.name) };
            parts.push(Part { name, kind });
            places.push((part, index));
        }
    }
    let (part, index) = (request.choose)(&parts)
        .map(|chosen| places[chosen])
        .ok_or_else(|| Error::Unsupported("the EXR has only deep channels. Save it flat".into()))?;
    let list = &headers[part].channels.list;
    let name = list[index].name.to_string();
    let beside = |colour| {
        let name = format!("{}{colour}", name.strip_suffix('R')?);
        list.iter().position(|other| other.name.eq(&name) && other.sample_type == list[index].sample_type)
    };
    Ok((part, beside('G').zip(beside('B')).map_or(vec![index], |(green, blue)| vec![index, green, blue])))
}

fn fault(cause: exr::error::Error) -> Error {
    match cause {
        exr::error::Error::NotSupported(what) => {
            Error::Unsupported(format!("this kind of EXR is not read ({what}). Save it with ZIP compression"))
        }
        cause => undecodable("EXR", cause),
    }
}
