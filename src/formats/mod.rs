//! Other people's files, to and from the model. Bytes in, bytes out: nothing here touches a file system.

mod calibration;
mod colour_map;
mod gdepth;
mod guess;
mod images;
mod jpeg;
mod names;
mod no_data;
mod npy;
mod orientation;
mod pairing;
mod pfm;
mod picture;
mod scale;
mod write;

pub(crate) use calibration::Calibration;
pub(crate) use guess::interpret;
pub use guess::{Hints, Kind};
pub use names::{Assignment, Role};
pub(crate) use names::{Looks, assign, names_disparity};
pub use pairing::Fit;
pub(crate) use pairing::{fitted, turned_with};
pub use picture::Picture;
pub(crate) use scale::disparity_scale;
pub use write::{DepthFormat, write_depth, write_numbers, write_png};

use crate::{Error, Result};

/// Reads a picture or an array of numbers. The format is told from the content, never from a name.
pub fn read(file: &[u8]) -> Result<Picture> {
    match reader(file) {
        Some(read) => read(file),
        None if file.is_empty() => Err(Error::damaged("the file is empty")),
        None => Err(Error::Unsupported(
            "the format is not one that depthlab reads. Save it as PNG, JPEG, PGM or PFM".into(),
        )),
    }
}

/// Reads the numbers of a depth file as [`Picture::into_numbers`] does, with what the user should know about them.
pub fn read_numbers(file: &[u8]) -> Result<(crate::depth::Raster, Vec<String>)> {
    read(file)?.into_depth().map(|found| (found.numbers, found.notices))
}

/// Whether `file` begins as one of the formats that [`read`] takes.
pub fn is_picture(file: &[u8]) -> bool {
    reader(file).is_some()
}

type Reader = fn(&[u8]) -> Result<Picture>;

fn reader(file: &[u8]) -> Option<Reader> {
    Some(match file {
        [b'P', b'f' | b'F', space, ..] if space.is_ascii_whitespace() => pfm::read,
        [b'P', b'1'..=b'7', ..] | [0x89, b'P', b'N', b'G', ..] => images::read,
        [0xff, 0xd8, 0xff, ..] => jpeg::read,
        _ => return None,
    })
}
