//! How a picture divides into resolutions, bands, packets and blocks (Annex B), and the bands' steps (Annex E).

use std::ops::Range;

/// Blocks have sides of 2 to this power, the most that the standard allows for squares.
pub const BLOCK_POWER: u8 = 6;
const BLOCK_SIDE: usize = 1 << BLOCK_POWER;
/// The default side of a precinct, in pixels of its resolution.
const PRECINCT_SIDE: usize = 1 << 15;
/// With this many, a 16-bit coefficient has 23 bit planes, which an `f32` still holds with its half step.
pub const MOST_LEVELS: usize = 6;
/// One is enough: the 9/7 filters gain less than twice their nominal range.
pub const GUARD_BITS: u8 = 1;

/// One subband.
#[derive(Debug, Clone, Copy)]
pub struct Band {
    /// 0 for the lowest band, then 1 for the coarsest details.
    pub resolution: usize,
    /// 1 where it is high-pass and 0 where it is low-pass, along x and y.
    pub high: (usize, usize),
}

/// Where a block lies, in coefficients of its band.
#[derive(Debug, Clone)]
pub struct Site {
    pub component: usize,
    pub band: Band,
    /// The bit planes of its band's magnitudes, M_b.
    pub planes: u32,
    pub columns: Range<usize>,
    pub rows: Range<usize>,
}

impl Site {
    /// Its rows in its resolution's plane of the pyramid, which is `width` wide: each y, with the span of x.
    pub fn lines(&self, width: usize) -> impl Iterator<Item = (usize, Range<usize>)> {
        let (stride, high) = (if self.band.resolution == 0 { 1 } else { 2 }, self.band.high);
        let left = high.0 * width.div_ceil(2);
        self.rows
            .clone()
            .map(move |y| (stride * y + high.1, left + self.columns.start..left + self.columns.end))
    }
}

/// The blocks that one band gives to one packet.
#[derive(Debug)]
pub struct Grid {
    /// Their places in [`Layout::sites`], row by row.
    pub blocks: Range<usize>,
    pub columns: usize,
}

/// All that the main header says, and what follows from it.
#[derive(Debug)]
pub struct Layout {
    pub size: (usize, usize),
    pub components: usize,
    pub bits: u8,
    pub levels: usize,
    /// Every block, in the codestream's order.
    pub sites: Vec<Site>,
    pub packets: Vec<Vec<Grid>>,
}

impl Layout {
    /// The encoder's choice: a lowest band whose longer side is 8 to 16 where the picture allows.
    pub fn new(size: (usize, usize), components: usize, bits: u8) -> Self {
        let wanted = size.0.max(size.1).ilog2().saturating_sub(3) as usize;
        Self::with_levels(size, components, bits, wanted.min(Self::most_levels(size)))
    }

    /// The most levels that leave no band empty.
    pub fn most_levels(size: (usize, usize)) -> usize {
        (size.0.min(size.1).max(1).ilog2() as usize).min(MOST_LEVELS)
    }

    pub fn with_levels(size: (usize, usize), components: usize, bits: u8, levels: usize) -> Self {
        let mut layout = Self { size, components, bits, levels, sites: Vec::new(), packets: Vec::new() };
        for resolution in 0..=levels {
            let (width, height) = layout.size_at(resolution);
            let bands: &[_] = if resolution == 0 { &[(0, 0)] } else { &[(1, 0), (0, 1), (1, 1)] };
            for component in 0..components {
                for rows in pieces(0..height, PRECINCT_SIDE) {
                    for columns in pieces(0..width, PRECINCT_SIDE) {
                        let grid =
                            |&high| layout.add_blocks(component, Band { resolution, high }, &columns, &rows);
                        let packet = bands.iter().map(grid).collect();
                        layout.packets.push(packet);
                    }
                }
            }
        }
        layout
    }

    /// Adds the blocks of `band` in the precinct that covers `columns` and `rows` of its resolution.
    fn add_blocks(
        &mut self,
        component: usize,
        band: Band,
        columns: &Range<usize>,
        rows: &Range<usize>,
    ) -> Grid {
        let blocks = |span: &Range<usize>, high: usize| {
            let halved = span.start / 2..(span.end + 1 - high) / 2;
            pieces(if band.resolution == 0 { span.clone() } else { halved }, BLOCK_SIDE)
        };
        let (first, planes) = (self.sites.len(), u32::from(GUARD_BITS + self.exponent(band.resolution)) - 1);
        for rows in blocks(rows, band.high.1) {
            let site = |columns| Site { component, band, planes, columns, rows: rows.clone() };
            self.sites.extend(blocks(columns, band.high.0).map(site));
        }
        Grid { blocks: first..self.sites.len(), columns: blocks(columns, band.high.0).count() }
    }

    pub fn size_at(&self, resolution: usize) -> (usize, usize) {
        let scale = 1 << (self.levels - resolution);
        (self.size.0.div_ceil(scale), self.size.1.div_ceil(scale))
    }

    /// How many times the picture was split to give the bands of `resolution`.
    pub fn level(&self, resolution: usize) -> usize {
        self.levels + 1 - resolution.max(1)
    }

    /// ε_b, derived from the lowest band's. It makes every step worth about half a level of the samples.
    pub fn exponent(&self, resolution: usize) -> u8 {
        self.bits + 1 + self.level(resolution) as u8
    }

    /// Δ_b of equation E-3, with a mantissa of 0.
    pub fn step(&self, band: Band) -> f32 {
        let range = usize::from(self.bits) + band.high.0 + band.high.1;
        (1u32 << range) as f32 / (1u32 << self.exponent(band.resolution)) as f32
    }
}

fn pieces(span: Range<usize>, side: usize) -> impl Iterator<Item = Range<usize>> {
    span.clone().step_by(side).map(move |start| start..span.end.min(start + side))
}
