//! Other people's files: a parser reports what a file says, and `import` guesses the rest. Bytes in, bytes out.

mod array;
mod calibration;
mod camera;
mod dumps;
#[cfg(feature = "more-formats")]
mod exr;
pub(crate) mod foreign;
mod glb;
#[cfg(feature = "more-formats")]
mod images;
mod npy;
#[cfg(feature = "more-formats")]
mod npz;
mod orientation;
mod pfm;
mod picture;
mod ply;
mod png;
mod pnm;
pub(crate) mod raw;
pub(crate) mod rigs;
mod table;
pub(crate) mod text;
#[cfg(feature = "more-formats")]
mod tiff;
mod write;

pub(crate) use calibration::{Calibration, Snapshot, read_dmin};
pub use glb::write_glb;
pub(crate) use orientation::Orientation;
pub(crate) use picture::{Part, PartKind, Picture, Pixels, Quantity, Stated};
pub use ply::write_ply;
pub use rigs::json::read_camera;
pub use write::{DepthFormat, write_depth, write_numbers, write_png};

use crate::depth::Limits;
use crate::{Error, Result};

/// Reads a picture or an array of numbers. The format is told from the content, never from a name.
pub(crate) fn read(file: &[u8], request: Request) -> Result<Picture> {
    match parser(file) {
        Some(read) => read(file, request),
        None if file.is_empty() => Err(Error::damaged("the file is empty")),
        None => match foreign::by_content(file) {
            Some(refusal) => Err(refusal),
            None if text::has_numbers(file) => table::read(file, request),
            None => Err(unknown_format()),
        },
    }
}

pub(crate) fn unknown_format() -> Error {
    Error::Unsupported(
        "the format is not one that depthlab reads. Save it as PNG, TIFF, EXR, PFM or .npy".into(),
    )
}

/// A file with the same frames, any of which is read without unpacking those before it.
#[cfg_attr(not(feature = "more-formats"), allow(unused_variables))]
pub(crate) fn seekable(file: Vec<u8>, request: Request) -> Result<Vec<u8>> {
    #[cfg(feature = "more-formats")]
    if is_npz(&file) {
        return npz::extract(&file, request);
    }
    Ok(file)
}

/// What a parser is asked for.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub limits: Limits,
    /// Picks the part to read of a file that has named ones, unless none will do.
    pub choose: &'a dyn Fn(&[Part]) -> Option<usize>,
    /// Which of a stack's frames to read.
    pub frame: usize,
    pub want: Want,
}

impl<'a> Request<'a> {
    /// Asks for the first frame, whatever it shows.
    pub fn new(limits: Limits, choose: &'a dyn Fn(&[Part]) -> Option<usize>) -> Self {
        Self { limits, choose, frame: 0, want: Want::Either }
    }
}

/// What a file is read as. Three planes are frames of depth, or the colours of a photo.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Want {
    Depth,
    Photo,
    Either,
}

/// Whether `file` begins as one of the formats that are read. A table in text has no such beginning.
pub fn is_picture(file: &[u8]) -> bool {
    parser(file).is_some()
}

/// Whether `file` is of a format that may have named parts: TIFF, EXR or `.npz`.
pub(crate) fn has_parts(file: &[u8]) -> bool {
    matches!(file, [b'I', b'I', ..] | [b'M', b'M', ..] | [0x76, 0x2f, ..]) || is_npz(file)
}

type Parser = fn(&[u8], Request) -> Result<Picture>;

/// A reader that is only built with the feature `more-formats`.
macro_rules! optional {
    ($read:path, $format:literal) => {{
        #[cfg(feature = "more-formats")]
        let read: Parser = $read;
        #[cfg(not(feature = "more-formats"))]
        let read: Parser = |_, _| {
            let advice =
                " needs the feature `more-formats`, which this build lacks. Save it as PNG, PFM or .npy";
            Err(Error::LeftOut([$format, advice].concat()))
        };
        read
    }};
}

fn parser(file: &[u8]) -> Option<Parser> {
    Some(match file {
        [b'P', b'f' | b'F', space, ..] if space.is_ascii_whitespace() => pfm::read,
        [b'P', b'2' | b'3' | b'5' | b'6', next, ..] if next.is_ascii_whitespace() || *next == b'#' => {
            pnm::read
        }
        [0x89, b'P', b'N', b'G', ..] => png::read,
        [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => npy::read,
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => optional!(tiff::read, "TIFF"),
        [0x76, 0x2f, 0x31, 0x01, ..] => optional!(exr::read, "EXR"),
        [b'B', b'M', ..] if matches!(file.get(14..18), Some([12..=124, 0, 0, 0])) => {
            optional!(images::read, "BMP")
        }
        [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => optional!(images::read, "WebP"),
        [b'P', b'I', b'E', b'H', _, _, 0, 0, _, _, 0, 0, ..] => dumps::sintel,
        _ if is_npz(file) => optional!(npz::read, ".npz"),
        _ if file.starts_with(b"YUV4MPEG2 ") => raw::y4m,
        _ if file.get(12..20) == Some(b"\x89PNG\r\n\x1a\n") => dumps::ros,
        _ if dumps::colmap_header(file).is_some() => dumps::colmap,
        _ => return camera::parser(file),
    })
}

fn is_npz(file: &[u8]) -> bool {
    first_entry(file).is_some_and(|name| name.ends_with(b".npy"))
}

/// The name of the first file in a ZIP archive.
fn first_entry(archive: &[u8]) -> Option<&[u8]> {
    let length = u16::from_le_bytes(*archive.strip_prefix(b"PK\x03\x04")?.get(22..)?.first_chunk()?);
    archive.get(30..30 + usize::from(length))
}
