//! TIFF: what its tags say. Pages of one size and type are frames, and bands that are no colours are parts.
//!
//! The `tiff` crate only writes. Reading, it panics on planar tiles, refuses some valid LZW, inverts WhiteIsZero
//! floats, and sets aside whatever memory a tag claims.

mod chunks;
mod pages;

use std::collections::HashSet;

use super::array::{Layout, cut_short, undecodable};
use super::picture::{Part, PartKind, Picture, Pixels};
use super::{Orientation, Request, Want};
use crate::depth::{Near, NoData, NumberType, Raster, limits};
use crate::{Error, Result};
use chunks::Chunks;
use pages::{Page, Tag};

/// Each frame is found by walking the pages before it.
const MAX_PAGES: usize = 20_000;
const MAX_BANDS: usize = 1000;
const WHITE_IS_ZERO: usize = 0;
const RGB: usize = 2;
const PREVIEW_OR_MASK: usize = 0b101;

pub fn read(file: &[u8], request: Request) -> Result<Picture> {
    let (tags, pages, others) = find_page(file, request.frame)?;
    let [width, height, bands, bits, format] = tags.shape()?;
    let photometric = tags.number(Tag::PhotometricInterpretation, 1)?;
    if photometric > RGB || !(1..=MAX_BANDS).contains(&bands) {
        return Err(unsupported(format!("{bands} channels of photometric interpretation {photometric}")));
    }
    for (tag, first) in [(Tag::BitsPerSample, bits), (Tag::SampleFormat, format)] {
        if tags.numbers(tag)?.any(|other| other != first) {
            return Err(unsupported("channels of different types"));
        }
    }
    let mut layout = Layout::interleaved(number_type(bits, format)?, file[0] == b'M', (width, height), bands);
    layout.length(request.limits)?;
    let chunks = tags.chunks(width)?;
    let bytes = chunks.unpack(file, tags, &layout, request.limits)?;
    if chunks.is_planar {
        layout.strides = [1, width, width * height];
    }
    let colours = if photometric == RGB { 3 } else { 1 };
    let has_alpha = bands == colours + 1 && matches!(tags.number(Tag::ExtraSamples, 2)?, 1 | 2);
    // `tifffile` writes an array of three or four frames as the planes of one RGB page.
    let is_stack =
        chunks.is_planar && photometric == RGB && pages == 1 && request.want == Want::Depth && bits > 8;
    let (mut frames, mut band) = (pages, 0);
    if is_stack && !layout.is_grey(&bytes) {
        (frames, band, layout.channels) = (bands, request.frame, 1);
    } else if colours == 1 && bands > 1 && !has_alpha && !layout.repeats(&bytes) {
        let kind = || PartKind::Array { pixels: width * height, channels: 1 };
        let parts: Vec<_> =
            (1..=bands).map(|band| Part { name: format!("band{band}"), kind: kind() }).collect();
        (band, layout.channels) = ((request.choose)(&parts).ok_or_else(|| unsupported("no such band"))?, 1);
    } else if !has_alpha {
        layout.channels = colours.min(bands);
    }
    if request.frame >= frames {
        return Err(cut_short());
    }
    let mut picture = layout.read(&bytes[band * layout.strides[2] * layout.kind.bytes()..], None)?;
    picture.orientation = Orientation::numbered(tags.number(Tag::Orientation, 1).unwrap_or(1));
    picture.stated.no_data = tags.no_data(layout.kind);
    picture
        .notices
        .extend((others > 0).then(|| format!("Pages of another size or type were left out: {others}")));
    if photometric == WHITE_IS_ZERO {
        white_is_zero(&mut picture, request.want);
    }
    Ok(Picture { frames, ..picture })
}

/// Photos and bytes are read as they look. Deeper numbers are measurements, and are kept.
fn white_is_zero(picture: &mut Picture, want: Want) {
    let notice = if let Pixels::Grey(Raster::Whole(kind, samples)) = &mut picture.pixels
        && (*kind == NumberType::U8 || want == Want::Photo)
    {
        let top = if *kind == NumberType::U8 { 255 } else { u16::MAX };
        *samples = samples.map(|sample| top - sample);
        if let Some(NoData::Value(marker)) = &mut picture.stated.no_data {
            *marker = f64::from(top) - *marker;
        }
        "The TIFF says that 0 is white, so its samples were inverted"
    } else {
        picture.stated.near = Some(Near::Dark);
        "The TIFF says that 0 is white, so low values are near"
    };
    picture.notices.push(notice.into());
}

/// The page that is `frame`, or the last. Then the number of frames, and of other pages that are no previews or masks.
fn find_page(file: &[u8], frame: usize) -> Result<(Page<'_>, usize, usize)> {
    let (mut page, mut seen, mut walked) = (Page::first(file)?, HashSet::new(), 0);
    let (mut found, mut first, mut frames, mut others) = (page, None, 0, 0);
    while seen.insert(page.offset) {
        walked += page.entries.len();
        if seen.len() > MAX_PAGES {
            return Err(Error::Unsupported(format!("a TIFF may have {MAX_PAGES} pages at most. Split it")));
        } else if walked > file.len() {
            return Err(undecodable("TIFF", "its pages overlap"));
        }
        if page.number(Tag::NewSubfileType, 0)? & PREVIEW_OR_MASK == 0 {
            let shape = page.shape()?;
            if *first.get_or_insert(shape) == shape {
                found = if frames <= frame { page } else { found };
                frames += 1;
            } else {
                others += 1;
            }
        }
        match page.next()? {
            Some(next) if frame == 0 || frames <= frame => page = next,
            _ => break,
        }
    }
    Ok((found, frames.max(1), others))
}

impl Page<'_> {
    /// Width, height, bands, bits and sample format.
    fn shape(self) -> Result<[usize; 5]> {
        let [width, height] = [Tag::ImageWidth, Tag::ImageLength].map(|tag| self.number(tag, 0));
        let [bands, bits, format] =
            [Tag::SamplesPerPixel, Tag::BitsPerSample, Tag::SampleFormat].map(|tag| self.number(tag, 1));
        Ok([width?, height?, bands?, bits?, format?])
    }

    fn chunks(self, width: usize) -> Result<Chunks> {
        let (size, offsets, lengths) = if self.numbers(Tag::TileOffsets)?.next().is_some() {
            let size = (self.number(Tag::TileWidth, 0)?, self.number(Tag::TileLength, 0)?);
            (size, Tag::TileOffsets, Tag::TileByteCounts)
        } else {
            ((width, self.number(Tag::RowsPerStrip, usize::MAX)?), Tag::StripOffsets, Tag::StripByteCounts)
        };
        // Strips often claim more rows than there are, so only the width is bounded.
        limits::check_size("a tile", size.0, size.1.min(1))?;
        Ok(Chunks {
            size,
            is_planar: self.number(Tag::PlanarConfiguration, 1)? == 2,
            compression: self.number(Tag::Compression, 1)?,
            predictor: self.number(Tag::Predictor, 1)?,
            offsets,
            lengths,
        })
    }

    /// GDAL's tag, which is text, and so may have more or fewer digits than the samples.
    fn no_data(self, kind: NumberType) -> Option<NoData> {
        let value: f64 = str::from_utf8(self.values(Tag::GdalNoData).ok()?.0)
            .ok()?
            .trim_matches(['\0', ' '])
            .parse()
            .ok()?;
        let largest = f64::from(f32::MAX).copysign(value);
        Some(match kind {
            _ if !value.is_finite() => NoData::None,
            NumberType::F32 if (value / largest - 1.0).abs() < 1e-5 => NoData::Value(largest),
            NumberType::F32 => NoData::Value((value as f32).into()),
            NumberType::F16 => NoData::Value(half::f16::from_f64(value).into()),
            _ => NoData::Value(value),
        })
    }
}

fn number_type(bits: usize, format: usize) -> Result<NumberType> {
    use NumberType::*;
    let kinds: &[_] = match format {
        1 => &[U8, U16, U32, U64],
        2 => &[I8, I16, I32, I64],
        3 => &[F16, F32, F64],
        _ => return Err(unsupported(format!("sample format {format}"))),
    };
    let found = kinds.iter().copied().find(|kind| 8 * kind.bytes() == bits);
    found.ok_or_else(|| unsupported(format!("{bits} bits a sample")))
}

fn unsupported(what: impl std::fmt::Display) -> Error {
    Error::Unsupported(format!(
        "this kind of TIFF is not read ({what}). Save it as grey or RGB, plain or with LZW or Deflate"
    ))
}
