//! The Multi-Picture Format (CIPA DC-007): a JPEG's list of the JPEGs that follow it.

use super::embedded::Source;
use super::exif::Directories;
use super::segments;
use crate::{Error, Result};

const APP2: u8 = 0xe2;
const ENTRIES: u16 = 0xb002;
const ENTRY_BYTES: usize = 16;
/// Of a disparity image, its place from the left.
const VIEWPOINT: u16 = 0xb101;
const DISPARITY_IMAGE: u32 = 0x02_0002;
/// Images after this many are not looked at.
const MOST_IMAGES: usize = 32;

/// An image of the list. The first is the file's own.
pub struct Image<'a> {
    kind: u32,
    /// `None` if it lies beyond the file's end.
    pub jpeg: Option<&'a [u8]>,
}

fn directories(jpeg: &[u8]) -> Option<(usize, Directories<'_>)> {
    segments::find(jpeg, APP2, b"MPF\0").next().map(|(start, bytes)| (start, Directories(bytes)))
}

pub fn images(file: &[u8]) -> Vec<Image<'_>> {
    let listed = directories(file).and_then(|(start, list)| {
        let (length, entries) = list.field(list.first_two()?[0], ENTRIES)?;
        let image = move |index: usize| {
            let word = |at: usize| list.number(entries.checked_add(index * ENTRY_BYTES + 4 * at)?, 4);
            let (kind, length, offset) = (word(0)? & 0xff_ffff, word(1)? as usize, word(2)? as usize);
            let jpeg = if index == 0 { Some(file) } else { file[start..].get(offset..) };
            // Some writers overstate the last length, and a JPEG knows its own end.
            let jpeg = jpeg.map(|rest| rest.get(..length).unwrap_or(rest));
            Some(Image { kind, jpeg: jpeg.filter(|jpeg| jpeg.starts_with(&[0xff, 0xd8])) })
        };
        Some((0..MOST_IMAGES.min(length / ENTRY_BYTES)).map_while(image).collect())
    });
    listed.unwrap_or_default()
}

/// The two leftmost views of an MPO. `None` stands for the file's own photo.
pub fn views(images: &[Image]) -> Option<Result<[Option<Source>; 2]>> {
    let is_view = |&(index, image): &(usize, &Image)| index == 0 || image.kind == DISPARITY_IMAGE;
    let mut views: Vec<_> = images.iter().enumerate().filter(is_view).collect();
    let viewpoint = |&(index, image): &(usize, &Image)| {
        let (_, fields) = directories(image.jpeg?)?;
        // The first image has the list before its own fields.
        fields.field(fields.first_two()?[usize::from(index == 0)], VIEWPOINT).map(|(_, place)| place)
    };
    if views.iter().all(|view| viewpoint(view).is_some()) {
        views.sort_by_key(viewpoint);
    }
    let [left, right] = views.first_chunk()?.map(|(index, image)| match image.jpeg {
        _ if index == 0 => Ok(None),
        Some(jpeg) => Ok(Some(Source::File(jpeg.to_vec()))),
        None => Err(Error::damaged("the MPO lists a second photo that is not there")),
    });
    Some(left.and_then(|left| Ok([left, right?])))
}
