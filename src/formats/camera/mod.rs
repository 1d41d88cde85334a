//! Files from cameras and phones, which may hold depth or a second view beside their photo.

mod apple;
mod embedded;
mod exif;
mod google;
#[cfg(feature = "heic")]
mod heic;
mod jpeg;
mod mpf;
mod samsung;
mod segments;
mod xmp;

pub use embedded::{Embedded, Pair};

use super::Parser;

/// The parser for `file`, if it begins as one of these formats.
pub fn parser(file: &[u8]) -> Option<Parser> {
    match file {
        [0xff, 0xd8, 0xff, ..] => Some(jpeg::read),
        #[cfg(feature = "heic")]
        _ if is_heic(file) => Some(heic::read),
        #[cfg(not(feature = "heic"))]
        _ if is_heic(file) => Some(|_, _| {
            let cause = "HEIC needs the feature `heic`, which this build lacks. Export the photo as JPEG";
            Err(crate::Error::LeftOut(cause.into()))
        }),
        _ => None,
    }
}

fn is_heic(file: &[u8]) -> bool {
    matches!(file.get(4..12), Some(b"ftypheic" | b"ftypheix" | b"ftypheim" | b"ftypheis" | b"ftypmif1"))
}
