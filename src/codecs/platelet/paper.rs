//! The paper's coder: top-down decisions (section 4) and a fixed-length code (section 5).

use std::collections::BTreeMap;

use super::fit::{LeastSquares, Sums};
use super::model::{Affine, Block, Leaf, Line, ONE, PerBlock, Region, tiles};
use super::ransac::{self, Dictionary};
use crate::codecs::{Shape, Source};
use crate::depth::Random;
use crate::entropy::{Coder, Reader, Writer};
use crate::{Error, Result};

const MODE_BITS: u32 = 2;
const PARAMETER_BITS: u32 = 8;
/// The modes as written: the paper's numbers less one.
const WHOLE: u32 = 0;
const DIVIDED: u32 = 1;
const SPLIT: u32 = 2;
/// RANSAC's tolerance, as a share of the RMS error of one plane over the block.
const TOLERANCE: f64 = 0.3;

/// A plane's height at its region's centre, and its two slopes plus 128.
type PlaneCode = [u8; 3];

/// A leaf's parameters.
#[derive(Clone, Copy)]
enum LeafCode {
    Whole(PlaneCode),
    Divided([u8; 2], [PlaneCode; 2]),
}

/// A leaf and its squared error.
type Candidate = (LeafCode, f64);

/// The corners between line ends that one byte can tell apart.
fn stride(block: Block) -> usize {
    block.perimeter().div_ceil(1 << PARAMETER_BITS)
}

/// The steps of heights and of slopes. The steepest slope crosses the span within the block.
fn steps(shape: Shape, block: Block) -> (i64, i64) {
    let range = i64::from(shape.range()) * ONE;
    ((range / 255).max(ONE), (range >> (7 + block.level)).max(1))
}

fn surface(shape: Shape, block: Block, region: Region, [height, a, b]: PlaneCode) -> Affine {
    let (height_step, slope_step) = steps(shape, block);
    let height = i64::from(shape.span.0) * ONE + i64::from(height) * height_step;
    Affine::through(region.centre, height, [a, b].map(|slope| (i64::from(slope) - 128) * slope_step))
}

fn quantise(shape: Shape, block: Block, height: f64, slopes: [f64; 2]) -> PlaneCode {
    let (height_step, slope_step) = steps(shape, block);
    let [a, b] = slopes.map(|slope| (slope * ONE as f64 / slope_step as f64 + 128.5) as u8);
    [((height - f64::from(shape.span.0)) * ONE as f64 / height_step as f64 + 0.5) as u8, a, b]
}

fn whole(shape: Shape, block: Block, fit: &LeastSquares) -> Candidate {
    let (region, slopes) = (Region::whole(block), fit.slopes());
    let code = quantise(shape, block, fit.height_at(region.centre, slopes), slopes.into());
    (LeafCode::Whole(code), fit.error(surface(shape, block, region, code)))
}

/// Every block's divided leaf, which does not depend on λ.
pub struct Analysis(Vec<PerBlock<Candidate>>);

impl Analysis {
    pub fn new(source: &Source, seed: u64) -> Self {
        let (shape, mut random) = (source.shape, Random(seed));
        let mut dictionaries = BTreeMap::new();
        let by_tile = tiles(shape).map(|tile| {
            let sums = Sums::new(source, tile);
            PerBlock::new(tile, |block| {
                let moments = sums.whole(block);
                let (count, error) = (moments.fit().count, moments.fit().plane_error());
                if error < 0.25 {
                    return None;
                }
                let tolerance = (TOLERANCE * (error / count).sqrt()).max(0.5);
                let dictionary = dictionaries
                    .entry((block.width, block.height))
                    .or_insert_with(|| Dictionary::new(block, stride(block)));
                let (line, planes) = ransac::divide(source, block, dictionary, tolerance, &mut random);
                let (regions, fits) = (Region::sides(block, line), sums.sides(block, &moments, line));
                let codes = [0, 1].map(|side| {
                    let ([a, b, c], (x, y)) = (planes[side].into(), regions[side].centre);
                    quantise(shape, block, a * (x - block.x) as f64 + b * (y - block.y) as f64 + c, [a, b])
                });
                let error = |side: usize| fits[side].error(surface(shape, block, regions[side], codes[side]));
                let ends = line.ends().map(|end| (end / stride(block)) as u8);
                Some((LeafCode::Divided(ends, codes), error(0) + error(1)))
            })
        });
        Self(by_tile.collect())
    }

    pub fn write(&self, writer: &mut Writer, source: &Source, lambda: f64) {
        for (tile, divided) in tiles(source.shape).zip(&self.0) {
            TopDown { shape: source.shape, sums: Sums::new(source, tile), divided, lambda }
                .write(writer, tile);
        }
    }
}

struct TopDown<'a> {
    shape: Shape<'a>,
    sums: Sums,
    divided: &'a PerBlock<Candidate>,
    lambda: f64,
}

impl TopDown<'_> {
    /// The cheaper of modes 1 and 2, and its D + λR.
    fn best_leaf(&self, block: Block) -> (LeafCode, f64) {
        let priced = |(code, error): Candidate, parameters: u32| {
            (code, error + self.lambda * f64::from(MODE_BITS + parameters * PARAMETER_BITS))
        };
        let whole = priced(whole(self.shape, block, &self.sums.whole(block).fit()), 3);
        let divided = self.divided.get(block).map(|candidate| priced(candidate, 8));
        divided.filter(|divided| divided.1 < whole.1).unwrap_or(whole)
    }

    /// Splits a block if its children, as leaves, cost less than it does.
    fn write(&self, writer: &mut Writer, block: Block) {
        let (code, cost) = self.best_leaf(block);
        let children = || block.children().map(|child| self.best_leaf(child).1).sum::<f64>();
        // A block at the map's border may have one child with all its pixels, which hides any gain further down.
        let lone_child = || block.children().count() == 1 && block.width * block.height > 1;
        if block.level > 0 && (lone_child() || children() + self.lambda * f64::from(MODE_BITS) < cost) {
            writer.raw(MODE_BITS, SPLIT);
            return block.children().for_each(|child| self.write(writer, child));
        }
        let (mode, fields) = match &code {
            LeafCode::Whole(plane) => (WHOLE, [&[], plane.as_slice()]),
            LeafCode::Divided(ends, planes) => (DIVIDED, [ends.as_slice(), planes.as_flattened()]),
        };
        writer.raw(MODE_BITS, mode);
        for &byte in fields.into_iter().flatten() {
            writer.raw(PARAMETER_BITS, byte.into());
        }
    }
}

/// Reads the tree under `block`, and shows `visit` each leaf.
pub fn read(
    reader: &mut Reader,
    shape: Shape,
    block: Block,
    visit: &mut dyn FnMut(Block, Leaf),
) -> Result<()> {
    fn bytes<const N: usize>(reader: &mut Reader) -> [u8; N] {
        [(); N].map(|()| reader.raw(PARAMETER_BITS, 0) as u8)
    }
    match reader.raw(MODE_BITS, 0) {
        WHOLE => visit(block, Leaf::Whole(surface(shape, block, Region::whole(block), bytes(reader)))),
        DIVIDED if block.takes_line() => {
            let [from, to] = bytes(reader).map(|end| usize::from(end) * stride(block));
            let line = Line::across(block, from, to);
            let surfaces =
                Region::sides(block, line).map(|region| surface(shape, block, region, bytes(reader)));
            visit(block, Leaf::Divided(line, surfaces));
        }
        SPLIT if block.level > 0 => {
            block.children().try_for_each(|child| read(reader, shape, child, visit))?
        }
        3 => return Err(Error::Newer { what: "platelet's block mode", number: 3 }),
        _ => return Err(Error::damaged("a platelet block has a mode that it cannot take")),
    }
    Ok(())
}
