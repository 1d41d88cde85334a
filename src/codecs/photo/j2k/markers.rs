//! The marker segments around the packets (Annex A): 82 bytes for a grey picture.

use super::layout::{BLOCK_POWER, GUARD_BITS, Layout};
use crate::{Error, Result};

const START_OF_CODESTREAM: [u8; 2] = [0xff, 0x4f];
const SIZE: u8 = 0x51;
const CODING_STYLE: u8 = 0x52;
const QUANTISATION: u8 = 0x5c;
const START_OF_TILE: u8 = 0x90;
const START_OF_DATA: [u8; 2] = [0xff, 0x93];
const END_OF_CODESTREAM: [u8; 2] = [0xff, 0xd9];

/// The offset of the low byte of the number of components. Three bytes for each follow it.
const COMPONENTS_AT: usize = 41;
/// The offset of the number of levels in the coding style's segment.
const LEVELS_AT: usize = 9;
/// The bytes of a tile part before its packets.
const TILE_HEADER: usize = 14;

/// The whole codestream.
pub fn write(layout: &Layout, packets: &[u8]) -> Vec<u8> {
    [&header(layout, packets.len()), packets, &END_OF_CODESTREAM].concat()
}

/// The layout and packets of a codestream that [`write`] gave, if it has this `size` and its number of
/// components and bits are `wanted`.
pub fn read(stream: &[u8], size: (usize, usize), wanted: fn(usize, u8) -> bool) -> Result<(Layout, &[u8])> {
    let parse = || {
        let components = usize::from(*stream.get(COMPONENTS_AT)?);
        let bits = stream.get(COMPONENTS_AT + 1)?.checked_add(1)?;
        let levels = usize::from(*stream.get(COMPONENTS_AT + 1 + 3 * components + LEVELS_AT)?);
        let known =
            matches!(components, 1 | 3) && (8..=16).contains(&bits) && levels <= Layout::most_levels(size);
        let layout = (known && wanted(components, bits))
            .then(|| Layout::with_levels(size, components, bits, levels))?;
        let packets = stream.get(header(&layout, 0).len()..)?.strip_suffix(&END_OF_CODESTREAM)?;
        stream.starts_with(&header(&layout, packets.len())).then_some((layout, packets))
    };
    parse().ok_or_else(|| {
        Error::damaged("the JPEG 2000 inside is not of the size and kind that the header gives")
    })
}

fn header(layout: &Layout, packet_bytes: usize) -> Vec<u8> {
    let mut header = START_OF_CODESTREAM.to_vec();
    let mut segment = |marker: u8, fields: &[&[u8]]| {
        let body = fields.concat();
        header.extend([0xff, marker, 0, body.len() as u8 + 2]);
        header.extend(body);
    };
    // The picture and its one tile have the same size, and no offset.
    let extent = [layout.size.0 as u32, layout.size.1 as u32, 0, 0].map(u32::to_be_bytes).concat();
    let components = [layout.bits - 1, 1, 1].repeat(layout.components);
    segment(SIZE, &[&[0, 0], &extent, &extent, &[0, layout.components as u8], &components]);
    // Default precincts, layer-first order, one layer; then plain blocks and the 9/7 wavelet.
    let (colour, block) = (u8::from(layout.components == 3), BLOCK_POWER - 2);
    segment(CODING_STYLE, &[&[0, 0, 0, 1, colour], &[layout.levels as u8, block, block, 0, 0]]);
    // Style 1 derives every band's step from the lowest band's.
    segment(QUANTISATION, &[&[GUARD_BITS << 5 | 1, layout.exponent(0) << 3, 0]]);
    segment(START_OF_TILE, &[&[0, 0], &((TILE_HEADER + packet_bytes) as u32).to_be_bytes(), &[0, 1]]);
    header.extend(START_OF_DATA);
    header
}
