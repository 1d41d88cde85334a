//! The map cut into pieces at every scale.
//!
//! A *piece* is a connected part of one square cell. On it the surface is bilinear, given by its values at the
//! cell's four corners. Each level is built from the one below, so pixels are visited once.

use std::ops::Range;

use wide::{f32x4, i32x4};

use super::bilinear::Moments;
use super::cracks::{Cracks, EAST, SOUTH, low_bits};
use super::level::{Level, NONE};
use super::sets::Sets;
use crate::depth::Plane;

/// Pixels of one finest cell: a byte for each row, with its left pixel in the low bit.
type Pixels = u64;
const LEFT_COLUMN: Pixels = 0x0101_0101_0101_0101;
const TOP_ROW: Pixels = 0xff;

pub struct Pyramid {
    /// From fine to coarse.
    pub levels: Vec<Level>,
    /// The area of each region: a connected part of the whole map.
    pub areas: Vec<f32>,
    /// By piece of the finest level.
    pixels: Vec<Pixels>,
    size: (usize, usize),
}

impl Pyramid {
    /// The finest cells have a side of `finest`: 2, 4 or 8. The coarsest cover about a quarter of the longer side.
    pub fn new(cracks: &Cracks, missing: Option<&Plane<bool>>, finest: usize) -> Self {
        let (base, pixels) = finest_level(cracks, missing, finest);
        let mut levels = vec![base];
        while let Some(top) = levels.last_mut().filter(|top| top.columns.max(top.rows) > 4) {
            let above = top.coarser();
            levels.push(above);
        }
        Self { areas: number_regions(&mut levels), levels, pixels, size: (cracks.width, cracks.height) }
    }

    /// Calls `visit(piece, y, xs)` for each run of pixels in a row that lie in one piece of the finest level.
    #[inline]
    pub fn for_runs(&self, mut visit: impl FnMut(usize, usize, Range<usize>)) {
        let base = &self.levels[0];
        for row in 0..base.rows {
            for column in 0..base.columns {
                for piece in base.pieces_of(base.cell(column, row)) {
                    for (y, &bits) in (row * base.size..).zip(&self.pixels[piece].to_le_bytes()[..base.size])
                    {
                        let (mut bits, mut x) = (u32::from(bits), column * base.size);
                        while bits != 0 {
                            let gap = bits.trailing_zeros();
                            let length = (bits >> gap).trailing_ones();
                            x += (gap + length) as usize;
                            visit(piece, y, x - length as usize..x);
                            bits >>= gap + length;
                        }
                    }
                }
            }
        }
    }

    /// Where each pixel of a finest cell's row or column lies, from 0 to 1.
    pub fn positions(&self) -> [f32; 8] {
        positions(self.levels[0].size)
    }

    /// The surface whose finest pieces have these corner `values`. It is 0 at missing pixels.
    pub fn paint(&self, values: &[f32x4]) -> Plane<f32> {
        let (width, height) = self.size;
        let mut surface = Vec::with_capacity(width * height);
        self.paint_rows(values, &mut |row| surface.extend_from_slice(row));
        Plane::new(width, height, surface)
    }

    /// Hands the rows of [`Self::paint`] to `take`, without ever holding them all.
    pub fn paint_rows(&self, values: &[f32x4], take: &mut dyn FnMut(&[f32])) {
        let (base, positions, (width, height)) = (&self.levels[0], self.positions(), self.size);
        let stride = base.columns * base.size + 4;
        let (mut band, lanes) = (vec![0.0; base.size * stride], i32x4::from([1, 2, 4, 8]));
        for row in 0..base.rows {
            band.fill(0.0);
            for column in 0..base.columns {
                for piece in base.pieces_of(base.cell(column, row)) {
                    let [a, b, c, d] = values[piece].to_array().map(f32x4::splat);
                    for (quad, &us) in
                        positions.as_chunks::<4>().0[..base.size.div_ceil(4)].iter().enumerate()
                    {
                        let (mut pixels, mut at) =
                            (self.pixels[piece] >> (4 * quad), column * base.size + 4 * quad);
                        for &v in &positions[..base.size] {
                            let (left, right) = (a + (c - a) * v, b + (d - b) * v);
                            let is_own = (i32x4::splat(pixels as i32) & lanes).simd_eq(lanes);
                            let heights = (left + (right - left) * f32x4::from(us))
                                & bytemuck::cast::<_, f32x4>(is_own);
                            if let Some(target) = band[at..].first_chunk_mut() {
                                *target = (f32x4::from(*target) | heights).to_array();
                            }
                            (pixels, at) = (pixels >> 8, at + stride);
                        }
                    }
                }
            }
            (0..base.size.min(height - row * base.size)).for_each(|y| take(&band[y * stride..][..width]));
        }
    }
}

fn positions(size: usize) -> [f32; 8] {
    std::array::from_fn(|at| (at as f32 + 0.5) / size as f32)
}

/// Gives every piece its region, and returns the regions' areas.
fn number_regions(levels: &mut [Level]) -> Vec<f32> {
    let (mut areas, mut above): (Vec<f32>, Option<&Level>) = (Vec::new(), None);
    for level in levels.iter_mut().rev() {
        // Linked pieces without a parent exist only at the top.
        let mut top = above.is_none().then(|| Sets::new(level.pieces.len()));
        if let Some(sets) = &mut top {
            level.links.iter().flatten().for_each(|&(a, b)| sets.join(a, b));
        }
        for at in 0..level.pieces.len() {
            let parent = level.pieces[at].parent;
            level.pieces[at].region = if let Some(above) = above.filter(|_| parent != NONE) {
                above.pieces[parent as usize].region
            } else {
                let root = top.as_mut().map_or(at, |sets| sets.root(at as u32) as usize);
                let region = if root == at {
                    areas.push(0.0);
                    areas.len() as u32 - 1
                } else {
                    level.pieces[root].region
                };
                areas[region as usize] += level.moments_of(at).mass();
                region
            };
        }
        above = Some(level);
    }
    areas
}

/// One finest cell.
struct Block {
    /// The pixels that have data.
    known: Pixels,
    /// The pixels that no crack parts from the one to their left, and from the one above.
    joined: [Pixels; 2],
}

impl Block {
    #[inline]
    fn at(cracks: &Cracks, missing: Option<&Plane<bool>>, (left, top): (usize, usize), size: usize) -> Self {
        let (width, height) = (size.min(cracks.width - left), size.min(cracks.height - top));
        let mut block = Self { known: rectangle(width, height), joined: [Pixels::MAX; 2] };
        for y in 0..height {
            let corners = cracks.eight_from(cracks.corner(left, top + y));
            block.joined[0] ^= low_bits(corners >> SOUTH) << (8 * y);
            block.joined[1] ^= low_bits(corners >> EAST) << (8 * y);
            if let Some(missing) = missing {
                let gaps = missing.row(top + y)[left..][..width].iter();
                block.known ^= gaps.rfold(0, |bits, &gap| bits << 1 | Pixels::from(gap)) << (8 * y);
            }
        }
        block
    }

    /// The piece of the first of the pixels `among`.
    #[inline]
    fn flood(&self, among: Pixels) -> Pixels {
        let across = self.joined[0] & among & among << 1 & !LEFT_COLUMN;
        let down = self.joined[1] & among & among << 8;
        let mut piece = among & among.wrapping_neg();
        loop {
            let mut grown = piece | piece << 1 & across | (piece & across) >> 1;
            grown |= grown << 8 & down | (grown & down) >> 8;
            if grown == piece {
                return piece;
            }
            piece = grown;
        }
    }
}

/// The top left `width` × `height` pixels of a cell.
#[inline]
fn rectangle(width: usize, height: usize) -> Pixels {
    (LEFT_COLUMN >> (64 - 8 * height)) * (TOP_ROW >> (8 - width))
}

/// The level whose cells have a side of `size` pixels, and the pixels of each of its pieces.
fn finest_level(cracks: &Cracks, missing: Option<&Plane<bool>>, size: usize) -> (Level, Vec<Pixels>) {
    let basis = positions(size).map(Moments::basis);
    // The sums along each possible row. At these sizes every sum is exact, so their order does not matter.
    let mut rows = [f32x4::ZERO; 256];
    for bits in 1..1usize << size {
        rows[bits] = rows[bits & (bits - 1)] + basis[bits.trailing_zeros() as usize];
    }
    let moments = |pixels: Pixels| {
        let mut sum = Moments::default();
        (0..size).for_each(|y| sum.add_row(rows[usize::from((pixels >> (8 * y)) as u8)], basis[y]));
        sum
    };
    let (whole, cells) = (rectangle(size, size), (cracks.width.div_ceil(size), cracks.height.div_ceil(size)));
    let mut pixels = Vec::with_capacity(cells.0 * cells.1 * 5 / 4);
    let level = Level::build(size, cells, moments(whole), |level, column, row| {
        let block = Block::at(cracks, missing, (column * size, row * size), size);
        let is_uncut = block.known & block.joined[0] & block.joined[1] == whole;
        let mut rest = block.known;
        while rest != 0 {
            let own = if is_uncut { whole } else { block.flood(rest) };
            let piece = level.add_piece(column, row, (own != whole).then(|| moments(own)));
            pixels.push(own);
            rest ^= own;
            for (axis, edge, across) in [(0, LEFT_COLUMN, size - 1), (1, TOP_ROW, 8 * (size - 1))] {
                let open = own & block.joined[axis] & edge;
                for other in level.pieces_of(level.cell(column, row) - level.pitch(axis)) {
                    if pixels[other] >> across & open != 0 {
                        level.link(axis, (other as u32, piece));
                    }
                }
            }
        }
    });
    (level, pixels)
}
