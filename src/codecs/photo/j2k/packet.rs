//! Packets: a header that says what each block gives (Annex B.10), then the blocks' bytes.

use super::layout::{Grid, Layout};
use crate::depth::Plane;
use crate::{Error, Result};

/// The bits of a length before any are added for the passes or by the header, Lblock.
const LEAST_LENGTH_BITS: u32 = 3;
/// A block's 4096 coefficients never take 2 to this power of bytes.
const MOST_LENGTH_BITS: u32 = 24;

/// What one block gives to the codestream.
#[derive(Debug, Clone, Copy, Default)]
pub struct Contribution<'a> {
    pub passes: u32,
    /// How many of its band's highest planes are empty in this block.
    pub zero_planes: u32,
    pub data: &'a [u8],
}

impl Contribution<'_> {
    /// What it adds to the codestream. Only the share of the tag trees is an estimate.
    pub fn bits(&self) -> usize {
        const TAG_BITS: usize = 4;
        if self.passes == 0 {
            return 0;
        }
        let mut count = TAG_BITS + 8 * self.data.len();
        code_length(&mut count, self.passes, self.data.len());
        code_passes(&mut count, self.passes);
        count
    }
}

/// The packets for one contribution from each of the layout's blocks.
pub fn write(layout: &Layout, parts: &[Contribution]) -> Vec<u8> {
    let mut writer = Writer { bytes: Vec::new(), free: 0 };
    let mut entries: Vec<_> = parts.iter().map(|part| (*part, part.data.len())).collect();
    for packet in &layout.packets {
        code_header(&mut writer, layout, packet, &mut entries);
        if writer.bytes.last() == Some(&0xff) {
            writer.bytes.push(0);
        }
        writer.free = 0;
        blocks(packet).for_each(|block| writer.bytes.extend(parts[block].data));
    }
    writer.bytes
}

/// The contribution of each of the layout's blocks.
pub fn read<'a>(layout: &Layout, mut bytes: &'a [u8]) -> Result<Vec<Contribution<'a>>> {
    let damaged = || Error::damaged("a packet of the JPEG 2000 inside does not decode");
    let mut entries = vec![(Contribution::default(), 0); layout.sites.len()];
    for packet in &layout.packets {
        let mut reader = Reader { bytes, taken: 0, byte: 0, left: 0 };
        code_header(&mut reader, layout, packet, &mut entries);
        bytes = bytes.get(reader.taken + usize::from(reader.byte == 0xff)..).ok_or_else(damaged)?;
        for block in blocks(packet) {
            let (part, length) = &mut entries[block];
            (part.data, bytes) = bytes.split_at_checked(*length).ok_or_else(damaged)?;
            if part.passes > (3 * (layout.sites[block].planes - part.zero_planes)).saturating_sub(2) {
                return Err(damaged());
            }
        }
    }
    Ok(entries.into_iter().map(|(part, _)| part).collect())
}

fn blocks(packet: &[Grid]) -> impl Iterator<Item = usize> {
    packet.iter().flat_map(|grid| grid.blocks.clone())
}

/// Writes or fills in the `entries` of a packet's blocks: their contributions without data, and its length.
fn code_header(bits: &mut dyn Bits, layout: &Layout, packet: &[Grid], entries: &mut [(Contribution, usize)]) {
    if !bits.bit(blocks(packet).any(|block| entries[block].0.passes > 0)) {
        return;
    }
    for grid in packet.iter().filter(|grid| !grid.blocks.is_empty()) {
        let (entries, planes) = (&mut entries[grid.blocks.clone()], layout.sites[grid.blocks.start].planes);
        let parts = Plane::from_fn(grid.columns, entries.len() / grid.columns, |x, y| {
            entries[y * grid.columns + x].0
        });
        let mut first_layers = TagTree::new(parts.map(|part| u32::from(part.passes == 0)));
        let mut zero_planes =
            TagTree::new(parts.map(|part| if part.passes == 0 { planes } else { part.zero_planes }));
        for (index, (part, length)) in entries.iter_mut().enumerate() {
            let at = (index % grid.columns, index / grid.columns);
            if first_layers.code(bits, at, 1) == 0 {
                part.zero_planes = zero_planes.code(bits, at, planes);
                part.passes = code_passes(bits, part.passes);
                *length = code_length(bits, part.passes, *length);
            }
        }
    }
}

/// Table B.4: a field of all ones leads on to the next.
fn code_passes(bits: &mut dyn Bits, passes: u32) -> u32 {
    let mut total = 1;
    for width in [1, 1, 2, 5, 7] {
        let ones = (1 << width) - 1;
        let field = bits.number(passes.saturating_sub(total).min(ones), width);
        total += field;
        if field < ones {
            break;
        }
    }
    total
}

fn code_length(bits: &mut dyn Bits, passes: u32, length: usize) -> usize {
    let mut width = LEAST_LENGTH_BITS + passes.ilog2();
    while width < MOST_LENGTH_BITS && bits.bit(length >> width != 0) {
        width += 1;
    }
    bits.number(length as u32, width) as usize
}

/// A quadtree of minima, leaves first.
struct TagTree(Vec<Plane<Node>>);

#[derive(Clone, Copy)]
struct Node {
    /// Only a writer has it.
    value: u32,
    at_least: u32,
    known: bool,
}

impl TagTree {
    fn new(mut values: Plane<u32>) -> Self {
        let mut levels = Vec::new();
        loop {
            levels.push(values.map(|value| Node { value, at_least: 0, known: false }));
            if values.size() == (1, 1) {
                return Self(levels);
            }
            values = Plane::from_fn(values.width().div_ceil(2), values.height().div_ceil(2), |x, y| {
                let child =
                    |index: isize| values.clamped(2 * x as isize + index % 2, 2 * y as isize + index / 2);
                (0..4).map(child).fold(u32::MAX, u32::min)
            });
        }
    }

    /// Codes the value of a leaf, or that it is at least `limit`, and returns the lesser of the two.
    fn code(&mut self, bits: &mut dyn Bits, (x, y): (usize, usize), limit: u32) -> u32 {
        let mut at_least = 0;
        for (level, nodes) in self.0.iter_mut().enumerate().rev() {
            let node = &mut nodes[(x >> level, y >> level)];
            node.at_least = node.at_least.max(at_least);
            while !node.known && node.at_least < limit {
                node.known = bits.bit(node.value == node.at_least);
                node.at_least += u32::from(!node.known);
            }
            at_least = node.at_least;
        }
        at_least
    }
}

/// A header's bits in either direction. A byte after 0xff holds only seven.
trait Bits {
    fn bit(&mut self, bit: bool) -> bool;

    fn number(&mut self, value: u32, width: u32) -> u32 {
        (0..width).rev().fold(0, |number, place| number << 1 | u32::from(self.bit(value >> place & 1 != 0)))
    }
}

/// Counts.
impl Bits for usize {
    fn bit(&mut self, bit: bool) -> bool {
        *self += 1;
        bit
    }
}

struct Writer {
    bytes: Vec<u8>,
    free: u32,
}

impl Bits for Writer {
    fn bit(&mut self, bit: bool) -> bool {
        if self.free == 0 {
            self.free = if self.bytes.last() == Some(&0xff) { 7 } else { 8 };
            self.bytes.push(0);
        }
        self.free -= 1;
        let last = self.bytes.len() - 1;
        self.bytes[last] |= u8::from(bit) << self.free;
        bit
    }
}

/// Past the end it reads zeros, and `taken` shows it.
struct Reader<'a> {
    bytes: &'a [u8],
    taken: usize,
    byte: u8,
    left: u32,
}

impl Bits for Reader<'_> {
    fn bit(&mut self, _: bool) -> bool {
        if self.left == 0 {
            self.left = if self.byte == 0xff { 7 } else { 8 };
            self.byte = self.bytes.get(self.taken).copied().unwrap_or(0);
            self.taken += 1;
        }
        self.left -= 1;
        self.byte >> self.left & 1 != 0
    }
}
