//! Blocks, lines and leaves, and how they paint pixels. All in integers, since the decoder runs on it.

use crate::codecs::Shape;
use crate::codecs::toolkit::square::Square;
use crate::depth::Plane;

/// The map is cut into tiles of 2⁷ = 128 pixels a side, each a quadtree. That keeps time linear in pixels.
pub const TILE_LEVEL: u32 = 7;
/// The smallest block that a line may divide is 4×4.
pub const LEAST_LINE_LEVEL: u32 = 2;
/// One sample, in the fixed point of surfaces.
pub const ONE: i64 = 1 << 12;
/// A slope is at most the widest span in one pixel, which bounds what damaged bytes can add up to.
const STEEPEST: i64 = ONE << 16;

/// The paper's word for a node of its quadtree.
pub type Block = Square;

/// The roots, row by row.
pub fn tiles(shape: Shape) -> impl Iterator<Item = Block> + use<> {
    Block::roots((shape.width, shape.height), TILE_LEVEL)
}

/// What lines need of a block.
impl Block {
    pub fn takes_line(self) -> bool {
        self.level >= LEAST_LINE_LEVEL
    }

    /// How many pixel corners lie on the outline.
    pub fn perimeter(self) -> usize {
        2 * (self.width + self.height)
    }

    /// The pixel corner number `index` on the outline, clockwise from the bottom left, relative to the block.
    pub fn corner(self, index: usize) -> (usize, usize) {
        let (width, height) = (self.width, self.height);
        match index {
            _ if index <= height => (0, height - index),
            _ if index <= height + width => (index - height, 0),
            _ if index <= 2 * height + width => (width, index - height - width),
            _ => (self.perimeter() - index, height),
        }
    }
}

/// A line between two numbered corners of a block's outline. Their order does not matter.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Line(pub u16, pub u16);

impl Line {
    /// The line between two corners, whose numbers wrap around.
    pub fn across(block: Block, from: usize, to: usize) -> Self {
        Self((from % block.perimeter()) as u16, (to % block.perimeter()) as u16)
    }

    pub fn ends(self) -> [usize; 2] {
        [self.0.into(), self.1.into()]
    }

    /// By row of the block, how many pixels are on side 0: left of the line, or above a level one.
    #[inline]
    pub fn cuts(self, block: Block) -> impl Fn(usize) -> usize {
        let [a, b] = self.ends().map(|end| block.corner(end)).map(|(x, y)| (x as i32, y as i32));
        let ((x0, y0), (x1, y1)) = if a.1 <= b.1 { (a, b) } else { (b, a) };
        let (across, down) = (x1 - x0, y1 - y0);
        move |row| {
            if down == 0 {
                return if (row as i32) < y0 { block.width } else { 0 };
            }
            let crossing = across * (2 * (row as i32 - y0) + 1) + down * (2 * x0 - 1);
            ((crossing.max(0) as u32).div_ceil(2 * down as u32) as usize).min(block.width)
        }
    }
}

/// The size and place of a block or of one side of its line, from which quantiser steps follow.
#[derive(Debug, Clone, Copy)]
pub struct Region {
    /// At least 1.
    pub pixels: u32,
    /// The pixel nearest the centroid, where a plane's height depends least on its slopes.
    pub centre: (usize, usize),
    /// The longest row, and the number of rows. At least 1.
    pub extent: [usize; 2],
}

impl Region {
    pub fn whole(block: Block) -> Self {
        let Block { x, y, width, height, .. } = block;
        Self {
            pixels: (width * height) as u32,
            centre: (x + width / 2, y + height / 2),
            extent: [width, height],
        }
    }

    pub fn sides(block: Block, line: Line) -> [Self; 2] {
        let cuts = line.cuts(block);
        let mut totals = [[0; 5]; 2];
        for row in 0..block.height {
            let cut = cuts(row);
            for (total, (from, to)) in totals.iter_mut().zip([(0, cut), (cut, block.width)]) {
                let ([pixels, x, y, longest, rows], run) = (*total, to - from);
                let (x, y) = (x + run * (from + to), y + run * (2 * row + 1));
                *total = [pixels + run, x, y, longest.max(run), rows + run.min(1)];
            }
        }
        totals.map(|[pixels, x, y, longest, rows]| {
            let pixels = pixels.max(1);
            Self {
                pixels: pixels as u32,
                centre: (block.x + x / (2 * pixels), block.y + y / (2 * pixels)),
                extent: [longest.max(1), rows.max(1)],
            }
        })
    }
}

/// The paper's f(x, y) = ax + by + c, over the whole map so that neighbours can share it. In units of 1/[`ONE`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Affine {
    origin: i64,
    pub slopes: [i32; 2],
}

impl Affine {
    pub fn flat(sample: u16) -> Self {
        Self { origin: i64::from(sample) * ONE, slopes: [0; 2] }
    }

    /// The surface with these slopes that is `height` high at `point`.
    pub fn through(point: (usize, usize), height: i64, slopes: [i64; 2]) -> Self {
        let tilt = Self { origin: 0, slopes: slopes.map(|slope| slope.clamp(-STEEPEST, STEEPEST) as i32) };
        Self { origin: height - tilt.height(point), ..tilt }
    }

    #[inline]
    pub fn height(self, (x, y): (usize, usize)) -> i64 {
        self.origin + i64::from(self.slopes[0]) * x as i64 + i64::from(self.slopes[1]) * y as i64
    }

    /// The height rounded to a sample within `span`.
    #[inline]
    pub fn sample(self, point: (usize, usize), span: (u16, u16)) -> u16 {
        ((self.height(point) + ONE / 2) / ONE).clamp(span.0.into(), span.1.into()) as u16
    }
}

/// What fills a block that is not split further.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Leaf {
    /// The paper's mode 1.
    Whole(Affine),
    /// The paper's mode 2.
    Divided(Line, [Affine; 2]),
}

impl Leaf {
    pub fn paint(self, block: Block, span: (u16, u16), map: &mut Plane<u16>) {
        // A level line at the top leaves the whole block on side 1.
        let top = Line::across(block, block.height, block.height);
        let (cuts, surfaces) = match self {
            Self::Whole(surface) => (top.cuts(block), [surface; 2]),
            Self::Divided(line, surfaces) => (line.cuts(block), surfaces),
        };
        for y in block.y..block.y + block.height {
            let cut = cuts(y - block.y);
            for (column, sample) in map.row_mut(y)[block.x..][..block.width].iter_mut().enumerate() {
                *sample = surfaces[usize::from(column >= cut)].sample((block.x + column, y), span);
            }
        }
    }
}

/// A value for every block of one tile that takes a line.
pub struct PerBlock<T>(Vec<Option<T>>);

impl<T: Copy> PerBlock<T> {
    /// Asks `work` about each block from the top down. Where it has no answer, the blocks inside get none.
    pub fn new(tile: Block, mut work: impl FnMut(Block) -> Option<T>) -> Self {
        let (mut values, mut pending) = (Vec::new(), vec![tile]);
        while let Some(block) = pending.pop() {
            let Some(value) = work(block) else { continue };
            values.resize(values.len().max(Self::index(block) + 1), None);
            values[Self::index(block)] = Some(value);
            pending.extend(block.children().filter(|child| child.takes_line()));
        }
        Self(values)
    }

    pub fn get(&self, block: Block) -> Option<T> {
        *self.0.get(Self::index(block))?
    }

    /// Level by level from the top, and row by row in each.
    fn index(block: Block) -> usize {
        let across = 1 << (TILE_LEVEL - block.level);
        let (column, row) =
            ((block.x >> block.level) & (across - 1), (block.y >> block.level) & (across - 1));
        (across * across - 1) / 3 + row * across + column
    }
}
