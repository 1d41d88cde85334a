//! The boxes that `heic-rs` does not read, and limits on those that it reads without any.

use heic_rs::boxes::{BoxHeader, BoxIter};
use heic_rs::context::Context;
use heic_rs::meta::iloc::Construction;

use super::{fault, unsupported};
use crate::Result;

/// The most bytes in `meta`, and in the tables of items within it. A photo of 48 megapixels has 20 KB of tables.
const MOST_META_BYTES: usize = 1 << 20;
const MOST_TABLE_BYTES: usize = 128 << 10;
/// The most properties of one item.
const MOST_PROPERTIES: usize = 32;

/// The box `meta` without its version.
fn meta(file: &[u8]) -> &[u8] {
    named(file, b"meta").next().and_then(|meta| meta.payload.get(4..)).unwrap_or_default()
}

fn named<'a>(boxes: &'a [u8], name: &'a [u8; 4]) -> impl Iterator<Item = BoxHeader<'a>> {
    BoxIter::new(boxes).flatten().filter(|found| found.is(name))
}

fn word(bytes: &[u8], index: usize) -> Option<u32> {
    bytes.as_chunks().0.get(index).copied().map(u32::from_be_bytes)
}

/// Parses the container, if that takes bounded time and memory.
pub fn open(file: &[u8]) -> Result<Context<'_>> {
    let meta = meta(file);
    let associations = named(meta, b"iprp").flat_map(|properties| named(properties.payload, b"ipma"));
    let tables =
        [b"iinf", b"iloc", b"iref"].into_iter().flat_map(|name| named(meta, name)).chain(associations);
    if meta.len() > MOST_META_BYTES
        || tables.map(|table| table.payload.len()).sum::<usize>() > MOST_TABLE_BYTES
    {
        return Err(unsupported("it is over the limit of 1 MB of metadata or 128 KB of item tables"));
    }
    // Such extents take no bytes, so a short table could list millions.
    if named(meta, b"iloc").any(|table| table.payload.get(4) == Some(&0)) {
        return Err(unsupported("its extents have neither offset nor length"));
    }
    let heic = Context::open(file).map_err(fault)?;
    if heic.meta.locations.iter().any(|place| place.construction == Construction::Item) {
        return Err(unsupported("it builds items from other items"));
    }
    if heic.meta.props.assoc.iter().any(|(_, properties)| properties.len() > MOST_PROPERTIES) {
        return Err(unsupported("an item is over the limit of 32 properties"));
    }
    Ok(heic)
}

/// The items of the left and the right view.
pub fn stereo_group(file: &[u8]) -> Option<[u32; 2]> {
    let group = named(meta(file), b"grpl").find_map(|groups| named(groups.payload, b"ster").next())?.payload;
    // A version and the group's number come before the count.
    (word(group, 2)? == 2).then_some([word(group, 3)?, word(group, 4)?])
}

/// The focal length as a share of the longer side, from the item's intrinsic matrix.
pub fn focal(heic: &Context, item: u32) -> Option<f32> {
    let (matrix, size) = (heic.meta.props.find(item, b"cmin")?.payload, heic.props(item).ok()?.ispe?);
    // The flags hold the denominator's exponent.
    let share_of_width = word(matrix, 1)? as f32 / (1u32 << (word(matrix, 0)? >> 8 & 31)) as f32;
    Some(share_of_width * size.width as f32 / size.width.max(size.height) as f32)
}
