//! ZIP archives of NumPy arrays, of which the likeliest depth map is read.

use std::cmp::Reverse;
use std::io::{Cursor, Read};

use zip::ZipArchive;

use super::array::{Layout, undecodable};
use super::npy;
use super::picture::Picture;
use crate::{Error, Result};

const MAX_ARRAYS: usize = 1000;
/// NumPy writes 128 bytes for a picture.
const MAX_HEADER_BYTES: usize = 4096;
/// Arrays up to 4×4 are camera matrices, whatever they are called.
const MATRIX: usize = 16;

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

pub fn read(file: &[u8]) -> Result<Picture> {
    let mut archive = ZipArchive::new(Cursor::new(file)).map_err(fault)?;
    if archive.len() > MAX_ARRAYS {
        return Err(Error::Unsupported(format!(
            "an archive may hold {MAX_ARRAYS} arrays at most. Save the map alone"
        )));
    }
    let mut arrays = Vec::new();
    let mut refusal = None;
    for index in 0..archive.len() {
        let (name, start) = unpack(&mut archive, index, MAX_HEADER_BYTES)?;
        match npy::header(&start) {
            Ok((layout, start)) => arrays.push((index, name, layout, start)),
            Err(cause) => refusal = refusal.or(Some(cause)),
        }
    }
    let best = arrays.iter().min_by_key(|(_, name, layout, _)| Reverse(likelihood(name, layout)));
    // A lone camera matrix must not stand in for a map that was refused.
    let best = best.filter(|(_, name, layout, _)| refusal.is_none() || likelihood(name, layout).0);
    let (index, name, layout, start) = best.ok_or_else(|| refusal.unwrap_or_else(|| fault("it is empty")))?;
    // Asking for one byte more reaches the end of the entry, where its checksum is tested.
    let (_, bytes) = unpack(&mut archive, *index, start + layout.length()? + 1)?;
    let mut picture = layout.read(&bytes[*start..], None)?;
    if arrays.len() > 1 {
        picture.notices.push(format!("The archive holds {} arrays, and “{name}” was read.", archive.len()));
    }
    Ok(picture)
}

/// Ranks an array as the depth map: by its name, then grey before colour, then by size.
fn likelihood(name: &str, layout: &Layout) -> (bool, bool, bool, bool, usize) {
    let (name, pixels) = (name.to_lowercase(), layout.size.0.saturating_mul(layout.size.1));
    let exact = ["depth", "disp", "disparity"].contains(&name.as_str());
    (
        pixels > MATRIX || exact,
        exact,
        name.contains("depth") || name.contains("disp"),
        layout.channels == 1,
        pixels,
    )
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
