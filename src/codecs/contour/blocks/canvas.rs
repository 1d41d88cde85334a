//! A picture while its blocks are coded.

use super::block::{CELL, Leaf, Mode, Rect};
use crate::depth::Plane;

/// What later blocks and the filters know of 4×4 pixels.
#[derive(Debug, Clone, Copy, Default)]
pub struct Cell {
    pub is_done: bool,
    /// The top left corner of its block, and that block's width and height.
    pub corner: [u16; 2],
    pub size: [u8; 2],
    pub mode: Mode,
    pub is_cut: bool,
    /// How many levels its block lists.
    pub levels: u16,
}

impl Cell {
    pub fn of(rect: Rect, leaf: &Leaf) -> Self {
        Self {
            is_done: true,
            corner: [rect.x as u16, rect.y as u16],
            size: [rect.width as u8, rect.height as u8],
            mode: leaf.mode,
            is_cut: leaf.cut.is_some(),
            levels: leaf.levels.len() as u16,
        }
    }

    /// Whether it only repeats what references show.
    pub fn is_skipped(&self) -> bool {
        matches!(self.mode, Mode::Inter(..)) && self.levels == 0 && !self.is_cut
    }
}

/// What the overlays show of a block.
#[derive(Debug, Clone, Copy)]
pub struct Trace {
    /// Its left, top, width and height.
    pub rect: [u16; 4],
    /// The [kind](Mode::kind) of its mode, or 3 if it is skipped, or 4 if it is cut.
    pub kind: u8,
    /// How it moves from one frame to the next, in 1/16 of a pixel.
    pub motion: [i16; 2],
    /// The bits of the stream up to its end.
    pub spent: f32,
}

/// A picture that blocks may copy from.
#[derive(Clone, Copy)]
pub struct Reference<'a> {
    pub samples: &'a Plane<f32>,
    /// How many frames earlier it is. Never 0.
    pub distance: i32,
}

pub struct Canvas<'a> {
    pub samples: Plane<f32>,
    pub cells: Plane<Cell>,
    /// The quantiser's step.
    pub step: f32,
    pub span: (f32, f32),
    pub has_cuts: bool,
    /// None, one or two.
    pub references: Vec<Reference<'a>>,
    pub traces: Vec<Trace>,
}

impl<'a> Canvas<'a> {
    /// A canvas for at least `size`.
    pub fn new(
        size: (usize, usize),
        step: f32,
        span: (f32, f32),
        has_cuts: bool,
        references: Vec<Reference<'a>>,
    ) -> Self {
        let (columns, rows) = (size.0.div_ceil(CELL), size.1.div_ceil(CELL));
        let (samples, cells) =
            (Plane::filled(CELL * columns, CELL * rows, 0.0), Plane::filled(columns, rows, Cell::default()));
        Self { samples, cells, step, span, has_cuts, references, traces: Vec::new() }
    }

    /// The cell of a pixel, if that is in the picture and coded.
    #[inline]
    pub fn cell(&self, x: usize, y: usize) -> Option<&Cell> {
        let (x, y) = (x / CELL, y / CELL);
        (x < self.cells.width() && y < self.cells.height())
            .then(|| &self.cells[(x, y)])
            .filter(|cell| cell.is_done)
    }

    pub fn put(&mut self, rect: Rect, samples: &Plane<f32>, cell: Cell) {
        self.samples.paste((rect.x, rect.y), samples);
        self.mark(rect, cell);
    }

    pub fn mark(&mut self, rect: Rect, cell: Cell) {
        for y in rect.y / CELL..(rect.y + rect.height) / CELL {
            self.cells.row_mut(y)[rect.x / CELL..][..rect.width / CELL].fill(cell);
        }
    }
}

/// Brings `samples` into a span.
pub fn clamp(samples: &mut Plane<f32>, (low, high): (f32, f32)) {
    samples.data_mut().iter_mut().for_each(|sample| *sample = at_most(at_least(*sample, low), high));
}

/// As `f32::max`, but one instruction.
#[inline(always)]
pub fn at_least(value: f32, least: f32) -> f32 {
    if value > least { value } else { least }
}

#[inline(always)]
pub fn at_most(value: f32, most: f32) -> f32 {
    if value < most { value } else { most }
}

#[inline]
pub fn add_scaled(sums: &mut [f32], terms: &[f32], factor: f32) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term * factor);
}

pub fn transposed(block: &Plane<f32>) -> Plane<f32> {
    let mut turned = Plane::filled(block.height(), block.width(), 0.0);
    for y in 0..block.height() {
        turned.data_mut()[y..]
            .iter_mut()
            .step_by(block.height())
            .zip(block.row(y))
            .for_each(|(to, from)| *to = *from);
    }
    turned
}

/// The lowest and the highest of samples whose number is a multiple of four.
pub fn extremes(samples: &[f32]) -> (f32, f32) {
    let (mut low, mut high) = ([f32::MAX; 4], [f32::MIN; 4]);
    for quad in samples.as_chunks::<4>().0 {
        (0..4)
            .for_each(|at| (low[at], high[at]) = (at_most(low[at], quad[at]), at_least(high[at], quad[at])));
    }
    (low.into_iter().fold(f32::MAX, at_most), high.into_iter().fold(f32::MIN, at_least))
}
