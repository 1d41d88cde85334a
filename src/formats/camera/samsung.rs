//! The trailer of Samsung's portraits: named blocks, and a directory of them at the file's end.

use super::embedded::{Depth, Scale, Source};
use crate::depth::{Limits, Near, Plane};
use crate::formats::array::check_picture;
use crate::formats::picture::Pixels;
use crate::{Error, Result};

const PHOTO: usize = 0x0001;
const DEPTH_MAP: usize = 0x0ab1;
const EXTRA_INFO: usize = 0x0ab3;
/// For each version of the extra information, which of its words are the map's width and height.
const SIZE_WORDS: [(usize, [usize; 2]); 5] =
    [(1, [9, 10]), (3, [12, 13]), (4, [17, 18]), (5, [20, 19]), (6, [22, 21])];
/// Blocks after this many are not looked at.
const MOST_BLOCKS: usize = 256;

struct Block<'a> {
    kind: usize,
    name: &'a [u8],
    data: &'a [u8],
}

fn word(bytes: &[u8], index: usize) -> Option<usize> {
    bytes.as_chunks().0.get(index).map(|&word| u32::from_le_bytes(word) as usize)
}

fn blocks(file: &[u8]) -> Option<Vec<Block<'_>>> {
    let (rest, length) = file.strip_suffix(b"SEFT")?.split_last_chunk::<4>()?;
    let (before, directory) = rest.split_at(rest.len().checked_sub(word(length, 0)?)?);
    let entries = directory.strip_prefix(b"SEFH")?.get(8..)?.chunks_exact(12);
    let block = |entry: &[u8]| {
        let block = before[before.len().checked_sub(word(entry, 1)?)?..].get(..word(entry, 2)?)?;
        let (name, data) = block.get(8..)?.split_at_checked(word(block, 1)?)?;
        Some(Block { kind: word(entry, 0)? >> 16, name, data })
    };
    Some(entries.take(word(directory, 2)?.min(MOST_BLOCKS)).filter_map(block).collect())
}

/// The depth of a photo that is stored at `photo` pixels. `turn` does to the map what was done to the photo since.
pub fn depth(
    file: &[u8],
    photo: (usize, usize),
    limits: Limits,
    turn: impl FnOnce(Plane<u8>) -> Result<Plane<u8>>,
) -> Result<Option<Depth>> {
    let blocks = blocks(file).unwrap_or_default();
    let first = |kind| blocks.iter().filter(|block| block.kind == kind).min_by_key(|block| block.name);
    let Some(map) = first(DEPTH_MAP) else { return Ok(None) };
    let (width, height) = first(EXTRA_INFO).and_then(|extra| size(extra.data, map.data.len(), photo)).ok_or_else(|| {
        let cause = "this Samsung portrait does not give its depth map's size in a known way. Add a depth map as a PNG";
        Error::Unsupported(cause.into())
    })?;
    check_picture((width, height), 1, limits)?;
    let map = Source::Decoded(Pixels::Grey(turn(Plane::new(width, height, map.data.to_vec()))?.into()));
    let unblurred = first(PHOTO).filter(|photo| photo.name == b"DualShot_1");
    Ok(Some(Depth {
        unblurred: unblurred.map(|photo| Source::File(photo.data.to_vec())),
        ..Depth::new("the Samsung portrait's own map", map, Scale::Relative(Near::Dark))
    }))
}

/// Other versions move the size about, but it is still two words in a row whose product is the map's `length`.
fn size(extra: &[u8], length: usize, photo: (usize, usize)) -> Option<(usize, usize)> {
    let at = |[width, height]: [usize; 2]| {
        word(extra, width)
            .zip(word(extra, height))
            .filter(|&(w, h)| w.min(h) > 1 && w.checked_mul(h) == Some(length))
    };
    let known = SIZE_WORDS.iter().find(|(version, _)| word(extra, 0) == Some(*version));
    known.and_then(|&(_, words)| at(words)).or_else(|| {
        let (a, b) = (1..extra.len() / 4).find_map(|index| at([index - 1, index]))?;
        Some(if (a > b) == (photo.0 > photo.1) { (a, b) } else { (b, a) })
    })
}
