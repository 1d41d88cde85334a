//! ZIP archives of NumPy arrays.

use std::io::{Cursor, Read};

use zip::ZipArchive;

use super::Request;
use super::array::{Layout, undecodable};
use super::npy;
use super::picture::{Part, PartKind, Picture};
use crate::{Error, Result};

const MAX_ARRAYS: usize = 1000;
/// NumPy writes 128 bytes for a picture.
const MAX_HEADER_BYTES: usize = 4096;

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

pub fn read(file: &[u8], request: Request) -> Result<Picture> {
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
        let kind = header.as_ref().map_or(PartKind::Other, |(Layout { size, channels, .. }, _)| {
            PartKind::Array { pixels: size.0.saturating_mul(size.1), channels: *channels }
        });
        parts.push(Part { name, kind });
        headers.push(header);
    }
    let index = (request.choose)(&parts).ok_or_else(|| fault("it is empty"))?;
    let pictures = headers.iter().flatten().count();
    let (layout, start) = headers.swap_remove(index)?;
    // Asking for one byte more reaches the end of the entry, where its checksum is tested.
    let (name, bytes) = unpack(&mut archive, index, start + layout.length(request.limits)? + 1)?;
    let mut picture = layout.read(&bytes[start..], None)?;
    if pictures > 1 {
        picture.notices.push(format!("The archive holds {} arrays, and “{name}” was read.", archive.len()));
    }
    Ok(picture)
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
