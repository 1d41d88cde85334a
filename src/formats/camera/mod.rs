//! Files from cameras and phones, which may hold depth or a second view beside their photo.

mod gdepth;
mod jpeg;

pub use gdepth::Embedded;

use super::Parser;

/// The parser for `file`, if it begins as one of these formats.
pub fn parser(file: &[u8]) -> Option<Parser> {
    file.starts_with(&[0xff, 0xd8, 0xff]).then_some(jpeg::read)
}
