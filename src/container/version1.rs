//! Version 1: one body under one checksum.

use super::frame::counted;
use super::{CodedFrame, CodedView, HEADER, Version, checksum, map_header};
use crate::codecs::CodedMap;
use crate::depth::{Camera, Limits};
use crate::entropy::bytes::{Cursor, Put};
use crate::{Error, Result};

/// The byte after the version is the codec's number for a lone map, and this for anything more.
const SCENE: u8 = 0;
const MAX_FRAMES: usize = 100_000;

pub fn write(frames: &[CodedFrame]) -> Vec<u8> {
    let mut file = Version::Whole.header().to_vec();
    if let Some(map) = lone_map(frames) {
        map_header::write(&mut file, map);
        file.extend(&map.data);
    } else {
        file.push(SCENE);
        file.put_number(frames.len() as u64);
        frames.iter().for_each(|frame| frame.write_views(&mut file));
    }
    file.extend(checksum(&[&file]).to_le_bytes());
    file
}

pub fn read(file: &[u8], limits: Limits) -> Result<Vec<CodedFrame>> {
    let (body, stored) =
        file.split_last_chunk().ok_or_else(|| Error::damaged("the file ends in its header"))?;
    if checksum(&[body]) != u32::from_le_bytes(*stored) {
        return Err(Error::damaged("the file's checksum does not match"));
    }
    let mut cursor = Cursor(body);
    cursor.take(HEADER)?;
    if cursor.0.first() != Some(&SCENE) {
        let map = map_header::read(&mut cursor, limits)?;
        let depth = Some(CodedMap { data: cursor.0.to_vec(), ..map });
        return Ok(vec![CodedFrame::checked(vec![CodedView { depth, ..CodedView::default() }], limits)?]);
    }
    cursor.byte()?;
    let count = counted("frames", cursor.number()?, MAX_FRAMES)?;
    let frames = (0..count).map(|_| CodedFrame::read_views(&mut cursor, limits)).collect::<Result<_>>()?;
    if cursor.0.is_empty() { Ok(frames) } else { Err(Error::damaged("bytes follow the last frame")) }
}

/// The map, if there is nothing else to store.
pub fn lone_map(frames: &[CodedFrame]) -> Option<&CodedMap> {
    let [frame] = frames else { return None };
    let [view] = frame.views.as_slice() else { return None };
    view.depth
        .as_ref()
        .filter(|_| view.photo.is_none() && frame.cameras.is_empty() && view.camera == Camera::default())
}
