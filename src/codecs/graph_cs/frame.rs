//! The picture as it is rebuilt, the same in encoder and decoder, and what a unit can see of it.

use super::basis::{Bases, DCT, Pixels, rescale, synthesise};
use super::model::{BLOCK, FRACTION, Header, Leaf, Lift, Prediction, TILE, Transform, Unit};
use super::{predict, sensing};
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
    level: u8,
    has_edge_map: bool,
    has_residual: bool,
    inter: bool,
    motion: [i16; 2],
}

/// What is decoded around a unit.
pub struct Surround {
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
    pub outer_edges: [u64; 2],
}

impl Surround {
    /// The pixel above column `x`, or the corner for -1.
    pub fn top(&self, x: isize) -> i32 {
        self.border[(2 * self.unit.side as isize + 1 + x) as usize]
    }

    /// The pixel left of row `y`, or the corner for -1.
    pub fn left(&self, y: isize) -> i32 {
        self.border[(2 * self.unit.side as isize - 1 - y) as usize]
    }
}

pub struct Frame<'a> {
    pub shape: Shape<'a>,
    pub header: Header,
    samples: Plane<i32>,
    cells: Plane<Cell>,
}

/// The place of a pixel's block in coding order.
fn coding_order(x: usize, y: usize) -> (usize, usize, usize) {
    const SPREAD: [usize; 16] = [0, 1, 4, 5, 16, 17, 20, 21, 64, 65, 68, 69, 80, 81, 84, 85];
    (y / TILE, x / TILE, SPREAD[x % TILE / BLOCK] + 2 * SPREAD[y % TILE / BLOCK])
}

impl<'a> Frame<'a> {
    pub fn new(shape: Shape<'a>, header: Header) -> Self {
        let (columns, rows) = (shape.width.div_ceil(BLOCK), shape.height.div_ceil(BLOCK));
        let samples = Plane::filled(columns * BLOCK, rows * BLOCK, 0);
        Self { shape, header, samples, cells: Plane::filled(columns, rows, Cell::default()) }
    }

    pub fn tiles(&self) -> impl Iterator<Item = Unit> + use<> {
        let (width, height) = self.samples.size();
        Unit { x: 0, y: 0, side: TILE, width, height }.parts(TILE)
    }

    pub fn surround(&self, unit: Unit) -> Surround {
        let now = coding_order(unit.x, unit.y);
        let decoded = |across: isize, down: isize| {
            let (x, y) = (unit.x.checked_add_signed(across)?, unit.y.checked_add_signed(down)?);
            let inside = x < self.samples.width() && y < self.samples.height();
            (inside && coding_order(x, y) < now).then(|| self.samples[(x, y)])
        };
        let reach = 2 * unit.side as isize;
        let line = (-reach..=reach).map(|at| if at < 0 { decoded(-1, -1 - at) } else { decoded(at - 1, -1) });
        let middle = (i32::from(self.shape.span.0) + i32::from(self.shape.span.1)) << (FRACTION - 1);
        let mut last = line.clone().flatten().next().unwrap_or(middle);
        let border: Vec<_> = line
            .map(|sample| {
                last = sample.unwrap_or(last);
                last
            })
            .collect();
        let jump = (self.header.step() * JUMP_EIGHTHS / 8).max(LEAST_JUMP);
        let entering = [unit.side, 2 * unit.side].map(|from| {
            border[from..=from + unit.side].windows(2).filter(|pair| (pair[0] - pair[1]).abs() > jump).count()
        });
        let (column, row) = (unit.x / BLOCK, unit.y / BLOCK);
        let cells = [
            column.checked_sub(1).map(|column| self.cells[(column, row)]),
            row.checked_sub(1).map(|row| self.cells[(column, row)]),
        ];
        let cells = || cells.iter().flatten();
        let moving = cells().find(|cell| cell.inter).or(cells().next());
        Surround {
            unit,
            border,
            jump,
            entering,
            finer: cells().filter(|cell| usize::from(cell.level) < unit.level()).count(),
            edge_maps: cells().filter(|cell| cell.has_edge_map).count(),
            residuals: cells().filter(|cell| cell.has_residual).count(),
            inter: cells().filter(|cell| cell.inter).count(),
            motion: moving.map_or([0; 2], |cell| cell.motion.map(i32::from)),
            outer_edges: if unit.side == BLOCK { edges_among(decoded, jump) } else { [0; 2] },
        }
    }

    /// Fills `out`, row by row, with the leaf's prediction and lift.
    pub fn predict(&self, around: &Surround, leaf: &Leaf, out: &mut [i32]) {
        let unit = around.unit;
        match (leaf.prediction, self.shape.previous) {
            (Prediction::Intra(rule), _) => predict::intra(around, rule, out),
            (Prediction::Inter(motion), Some(previous)) => predict::inter(unit, previous, motion, out),
            _ => out.copy_from_slice(&predict::linked(around, leaf.edges)),
        }
        let Lift { shape, amount } = leaf.lift;
        if amount != 0 {
            let step = Lift::step(shape, unit, self.header.step());
            let ramp = |grows: bool, at: usize| if grows { at + 1 } else { unit.side } as i64;
            for (y, row) in out.chunks_mut(unit.width).enumerate() {
                let height = i64::from(amount) * ramp(shape & 2 != 0, y);
                for (x, sample) in row.iter_mut().enumerate() {
                    *sample += rescale(height * ramp(shape & 1 != 0, x), step, 2 * unit.side.ilog2());
                }
            }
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
    pub fn paint(&mut self, around: &Surround, leaf: &Leaf, bases: &mut Bases) {
        let unit = around.unit;
        let mut samples = vec![0; unit.width * unit.height];
        self.predict(around, leaf, &mut samples);
        self.add_residual(leaf, bases, &mut samples);
        for (y, row) in (unit.y..).zip(samples.chunks(unit.width)) {
            self.samples.row_mut(y)[unit.x..][..unit.width].copy_from_slice(row);
        }
        let motion = if let Prediction::Inter(motion) = leaf.prediction { Some(motion) } else { None };
        let cell = Cell {
            level: unit.level() as u8,
            has_edge_map: leaf.has_edge_map(),
            has_residual: leaf.transform != Transform::None || leaf.lift.amount != 0,
            inter: motion.is_some(),
            motion: motion.unwrap_or(around.motion).map(|along| along as i16),
        };
        unit.parts(BLOCK).for_each(|block| self.cells[(block.x / BLOCK, block.y / BLOCK)] = cell);
    }

    /// The map in whole samples.
    pub fn finish(&self) -> Plane<u16> {
        Plane::from_fn(self.shape.width, self.shape.height, |x, y| {
            ((self.samples[(x, y)] + (1 << (FRACTION - 1))) >> FRACTION) as u16
        })
    }
}

/// See [`Surround::outer_edges`].
fn edges_among(decoded: impl Fn(isize, isize) -> Option<i32>, jump: i32) -> [u64; 2] {
    let pixels: [_; 64] = std::array::from_fn(|at| {
        let (x, y) = (at as isize % 8 - 2, at as isize / 8 - 2);
        if x < 0 || y < 0 { decoded(x, y) } else { None }
    });
    [8, 1].map(|back| {
        let cut = |&at: &usize| pixels[at].zip(pixels[at - back]).is_some_and(|(a, b)| (a - b).abs() > jump);
        (back..64).filter(|at| back == 8 || at % 8 != 0).filter(cut).map(|at| 1 << at).sum()
    })
}
