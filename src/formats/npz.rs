//! ZIP archives of NumPy arrays.

use std::io::{Cursor, Read};

use zip::ZipArchive;

use super::Request;
use super::array::{check_length, cut_short, undecodable};
use super::npy::{self, Array};
use super::picture::{Part, PartKind, Picture};
use crate::depth::limits::MAX_FILE_BYTES;
use crate::{Error, Result};

const MAX_ARRAYS: usize = 1000;
/// NumPy writes 128 bytes for a picture.
const MAX_HEADER_BYTES: usize = 4096;

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

pub fn read(file: &[u8], request: Request) -> Result<Picture> {
    let (mut archive, index, array) = choose(file, request)?;
    // Asking for one byte more reaches the end of the entry, where its checksum is tested.
    array.read(&unpack(&mut archive, index, array.end(request.frame.min(array.frames - 1)) + 1)?.1, request)
}

/// The chosen array as a `.npy` file.
pub fn extract(file: &[u8], request: Request) -> Result<Vec<u8>> {
    let (mut archive, index, array) = choose(file, request)?;
    Ok(unpack(&mut archive, index, array.end(array.frames - 1) + 1)?.1)
}

/// The archive, and the chosen array with its index, if all of it is within the limits.
fn choose<'a>(file: &'a [u8], request: Request) -> Result<(Archive<'a>, usize, Array)> {
    let mut archive = ZipArchive::new(Cursor::new(file)).map_err(fault)?;
    if archive.len() > MAX_ARRAYS {
        return Err(Error::Unsupported(format!(
            "an archive may hold {MAX_ARRAYS} arrays at most. Save the map alone"
        )));
    }
    let (mut parts, mut headers) = (Vec::new(), Vec::new());
    for index in 0..archive.len() {
        let (name, start) = unpack(&mut archive, index, MAX_HEADER_BYTES)?;
        let header = npy::header(&start);
        let kind = header.as_ref().map_or(PartKind::Other, |Array { layout, .. }| PartKind::Array {
            pixels: layout.size.0.saturating_mul(layout.size.1),
            channels: layout.channels,
        });
        parts.push(Part { name, kind });
        headers.push(header);
    }
    let index = (request.choose)(&parts).ok_or_else(|| fault("it is empty"))?;
    let array = headers.swap_remove(index)?;
    array.layout.length(request.limits)?;
    let length = array.end(array.frames - 1);
    if length > MAX_FILE_BYTES && array.frames > 1 {
        return Err(Error::Unsupported(format!(
            "its {} frames unpack to over the limit of {} MB. Save them as a file each",
            array.frames,
            MAX_FILE_BYTES >> 20
        )));
    }
    check_length(length, request.limits)?;
    if archive.by_index(index).map_err(fault)?.size() < length as u64 {
        return Err(cut_short());
    }
    Ok((archive, index, array))
}

/// An array's name and up to `most` of its bytes. Memory grows with what is there, not with what is claimed.
fn unpack(archive: &mut Archive, index: usize, most: usize) -> Result<(String, Vec<u8>)> {
    let entry = archive.by_index(index).map_err(fault)?;
    let name = String::from_utf8_lossy(entry.name_raw()).trim_end_matches(".npy").into();
    let mut bytes = Vec::new();
    entry.take(most as u64).read_to_end(&mut bytes).map_err(fault)?;
    Ok((name, bytes))
}

fn fault(cause: impl std::fmt::Display) -> Error {
    undecodable("archive", cause)
}
