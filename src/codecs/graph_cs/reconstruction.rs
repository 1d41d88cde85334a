//! The picture as it is rebuilt, the same in encoder and decoder, and what a unit can see of it.

use super::basis::{Bases, DCT, Pixels, synthesise};
use super::model::{BLOCK, FRACTION, Header, Leaf, Prediction, Transform, Unit, size_class};
use super::{h264, predict, sensing};
use crate::codecs::Shape;
use crate::depth::Plane;

/// Neighbours count as an edge apart if they differ by over this many eighths of the step. From 2 to 4 it
/// changes sizes on Teddy and Art by under 1 %.
const JUMP_EIGHTHS: i32 = 3;
/// A difference of one sample is a slope's stair, and never an edge.
const LEAST_JUMP: i32 = 3 << (FRACTION - 1);

/// What later units need to know of a block.
#[derive(Debug, Clone, Copy, Default)]
struct Cell {
    size_class: u8,
    has_edge_map: bool,
    has_residual: bool,
    inter: bool,
    motion: [i16; 2],
}

/// What is decoded around a unit.
pub struct Neighbourhood {
    pub unit: Unit,
    /// Twice the unit's side up its left, the corner, then twice its side along its top. Pixels that are not
    /// decoded yet repeat the nearest that is.
    pub border: Vec<i32>,
    /// The least difference between neighbours that counts as an edge.
    pub jump: i32,
    /// How many edges meet the unit's left and its top.
    pub entering: [usize; 2],
    /// Of the blocks to the left and above, how many are in smaller units, have an edge map, have a residual,
    /// and come from the frame before.
    pub finer: usize,
    pub edge_maps: usize,
    pub residuals: usize,
    pub inter: usize,
    /// The motion to expect.
    pub motion: [i32; 2],
    /// For a block, the edges above and to the left of the pixels around it, as 8×8 bits with the block at (2, 2).
    /// The published variant does without.
    pub outer_edges: Option<[u64; 2]>,
}

impl Neighbourhood {
    /// The pixel above column `x`, or the corner for -1.
    pub fn top(&self, x: isize) -> i32 {
        self.border[(2 * self.unit.side() as isize + 1 + x) as usize]
    }

    /// The pixel left of row `y`, or the corner for -1.
    pub fn left(&self, y: isize) -> i32 {
        self.border[(2 * self.unit.side() as isize - 1 - y) as usize]
    }
}

pub struct Reconstruction<'a> {
    pub shape: Shape<'a>,
    pub header: Header,
    samples: Plane<i32>,
    cells: Plane<Cell>,
}

/// The place of a pixel's block in coding order.
fn coding_order((x, y): (usize, usize), tile: usize) -> (usize, usize, usize) {
    const SPREAD: [usize; 16] = [0, 1, 4, 5, 16, 17, 20, 21, 64, 65, 68, 69, 80, 81, 84, 85];
    (y / tile, x / tile, SPREAD[x % tile / BLOCK] + 2 * SPREAD[y % tile / BLOCK])
}

impl<'a> Reconstruction<'a> {
    pub fn new(shape: Shape<'a>, header: Header) -> Self {
        let (columns, rows) = (shape.width.div_ceil(BLOCK), shape.height.div_ceil(BLOCK));
        let samples = Plane::filled(columns * BLOCK, rows * BLOCK, 0);
        Self { shape, header, samples, cells: Plane::filled(columns, rows, Cell::default()) }
    }

    pub fn tiles(&self) -> impl Iterator<Item = Unit> + use<> {
        Unit::roots(self.samples.size(), self.header.tile().ilog2())
    }

    /// How many pixels are decoded down the unit's left and along its top, of twice its side.
    fn decoded_reach(&self, unit: Unit) -> (usize, usize) {
        let (Unit { x, y, .. }, side) = (unit, unit.side());
        let order = |x, y| coding_order((x, y), self.header.tile());
        let reach = |next_x, next_y| side << usize::from(order(next_x, next_y) < order(x, y));
        let left = x.checked_sub(1).map_or(0, |left| reach(left, y + side).min(self.samples.height() - y));
        let top = y.checked_sub(1).map_or(0, |above| reach(x + side, above).min(self.samples.width() - x));
        (left, top)
    }

    /// See [`Neighbourhood::border`].
    fn border(&self, unit: Unit, (left, top): (usize, usize)) -> Vec<i32> {
        let (Unit { x, y, .. }, length) = (unit, 2 * unit.side());
        let corner = match (x, y) {
            (0, 0) => (i32::from(self.shape.span.0) + i32::from(self.shape.span.1)) << (FRACTION - 1),
            _ => self.samples[(x.saturating_sub(1), y.saturating_sub(1))],
        };
        let mut border = vec![corner; 2 * length + 1];
        if left > 0 {
            let downwards = border[..length].iter_mut().rev().enumerate();
            downwards.for_each(|(down, sample)| *sample = self.samples[(x - 1, y + down.min(left - 1))]);
        }
        if top > 0 {
            let (above, onwards) = (&self.samples.row(y - 1)[x..][..top], border[length + 1..].iter_mut());
            onwards.enumerate().for_each(|(across, sample)| *sample = above[across.min(top - 1)]);
        }
        border
    }

    /// See [`Neighbourhood::outer_edges`].
    fn outer_edges(&self, unit: Unit, (left, top): (usize, usize), jump: i32) -> [u64; 2] {
        // The decoded pixels are two columns and two rows, and where those cross.
        let (first_column, first_row) = (if left > 0 { 0 } else { 2 }, if top > 0 { 0 } else { 2 });
        let mut edges = [0; 2];
        for row in first_row..(2 + left).min(8) {
            for column in first_column..if row < 2 { (2 + top).min(8) } else { 2 } {
                let (x, y) = (unit.x + column - 2, unit.y + row - 2);
                let cut = |other| (self.samples[(x, y)] - self.samples[other]).abs() > jump;
                edges[0] |= u64::from(row > first_row && cut((x, y - 1))) << (8 * row + column);
                edges[1] |= u64::from(column > first_column && cut((x - 1, y))) << (8 * row + column);
            }
        }
        edges
    }

    pub fn neighbourhood(&self, unit: Unit) -> Neighbourhood {
        let reach = self.decoded_reach(unit);
        let border = self.border(unit, reach);
        let jump = (self.header.step() * JUMP_EIGHTHS / 8).max(LEAST_JUMP);
        let entering = [unit.side(), 2 * unit.side()].map(|from| {
            border[from..=from + unit.side()]
                .windows(2)
                .filter(|pair| (pair[0] - pair[1]).abs() > jump)
                .count()
        });
        let (column, row) = (unit.x / BLOCK, unit.y / BLOCK);
        let cells = [
            column.checked_sub(1).map(|column| self.cells[(column, row)]),
            row.checked_sub(1).map(|row| self.cells[(column, row)]),
        ];
        let cells = || cells.iter().flatten();
        let moving = cells().find(|cell| cell.inter).or(cells().next());
        Neighbourhood {
            unit,
            border,
            jump,
            entering,
            finer: cells().filter(|cell| usize::from(cell.size_class) < size_class(unit)).count(),
            edge_maps: cells().filter(|cell| cell.has_edge_map).count(),
            residuals: cells().filter(|cell| cell.has_residual).count(),
            inter: cells().filter(|cell| cell.inter).count(),
            motion: moving.map_or([0; 2], |cell| cell.motion.map(i32::from)),
            outer_edges: (unit.side() == BLOCK && !self.header.is_paper)
                .then(|| self.outer_edges(unit, reach, jump)),
        }
    }

    /// Fills `out`, row by row, with the leaf's prediction and ramp.
    pub fn predict(&self, around: &Neighbourhood, leaf: &Leaf, out: &mut [i32]) {
        let unit = around.unit;
        match (leaf.prediction, self.shape.previous) {
            (Prediction::Intra(rule), _) if self.header.is_paper => h264::intra(around, rule, out),
            (Prediction::Intra(rule), _) => predict::intra(around, rule, out),
            (Prediction::Inter(motion), Some(previous)) => predict::inter(unit, previous, motion, out),
            _ => out.copy_from_slice(&predict::linked(around, leaf.edges)),
        }
        if leaf.ramp.amount != 0 {
            predict::ramp(unit, leaf.ramp, self.header.step(), out);
        }
        self.clamp(out);
    }

    /// Adds the leaf's residual to its prediction.
    pub fn add_residual(&self, leaf: &Leaf, bases: &mut Bases, block: &mut [i32]) {
        let step = self.header.step();
        let residual: Pixels = match leaf.transform {
            Transform::None => return,
            Transform::Dct => synthesise(&DCT, &leaf.levels, step),
            Transform::Graph => synthesise(bases.of(leaf.edges), &leaf.levels, step),
            Transform::Sensed(count) => sensing::recover(bases.of(leaf.edges), &leaf.levels, count, step),
        };
        block.iter_mut().zip(residual).for_each(|(sample, residual)| *sample += residual);
        self.clamp(block);
    }

    fn clamp(&self, samples: &mut [i32]) {
        let [low, high] = [self.shape.span.0, self.shape.span.1].map(|end| i32::from(end) << FRACTION);
        samples.iter_mut().for_each(|sample| *sample = (*sample).max(low).min(high));
    }

    /// Rebuilds a unit.
    pub fn paint(&mut self, around: &Neighbourhood, leaf: &Leaf, bases: &mut Bases) {
        let unit = around.unit;
        let mut samples = vec![0; unit.width * unit.height];
        self.predict(around, leaf, &mut samples);
        self.add_residual(leaf, bases, &mut samples);
        for (y, row) in (unit.y..).zip(samples.chunks(unit.width)) {
            self.samples.row_mut(y)[unit.x..][..unit.width].copy_from_slice(row);
        }
        let motion = if let Prediction::Inter(motion) = leaf.prediction { Some(motion) } else { None };
        let cell = Cell {
            size_class: size_class(unit) as u8,
            has_edge_map: leaf.has_edge_map(),
            has_residual: leaf.transform != Transform::None || leaf.ramp.amount != 0,
            inter: motion.is_some(),
            motion: motion.unwrap_or(around.motion).map(|along| along as i16),
        };
        for row in unit.y / BLOCK..(unit.y + unit.height) / BLOCK {
            self.cells.row_mut(row)[unit.x / BLOCK..][..unit.width / BLOCK].fill(cell);
        }
    }

    /// The map in whole samples.
    pub fn finish(&self) -> Plane<u16> {
        Plane::from_fn(self.shape.width, self.shape.height, |x, y| {
            ((self.samples[(x, y)] + (1 << (FRACTION - 1))) >> FRACTION) as u16
        })
    }
}
