//! What both sides know around a block before it is coded, and the predictions that follow from that.

use super::block::{CELL, Mode, Motion, Rect};
use super::border::{self, Side};
use super::canvas::{Canvas, Cell};
use super::model::octave;
use super::{inter, intra};
use crate::depth::Plane;

pub struct Surroundings {
    pub rect: Rect,
    pub sides: [Side; 2],
    pub candidates: Vec<Motion>,
    /// The cells above and to the left.
    pub neighbours: [Cell; 2],
    /// The [`contrast`] of the first reference, where the first candidate points.
    pub expected: usize,
}

/// How much detail a block has, below 16: the energy of its second differences.
pub fn contrast(block: &Plane<f32>, step: f32) -> usize {
    let mut sums = [0.0f32; 4];
    let (samples, width) = (block.data(), block.width());
    for y in (0..block.height()).step_by(CELL) {
        let row = |row: usize| samples[(y + row) * width..][..width].as_chunks::<4>().0;
        let (a, b, c, d) = (row(0), row(1), row(2), row(3));
        for at in 0..width / 4 {
            for lane in 0..4 {
                let (top, upper, lower, bottom) = (a[at][lane], b[at][lane], c[at][lane], d[at][lane]);
                let (down, across) = ((top - upper) - (lower - bottom), [a, b, c, d][lane][at]);
                let across = (across[0] - across[1]) - (across[2] - across[3]);
                sums[lane] += down * down + across * across;
            }
        }
    }
    octave(((sums[0] + sums[1]) + (sums[2] + sums[3])) * 128.0 / (step * step), 16)
}

impl Surroundings {
    pub fn new(canvas: &Canvas, rect: Rect) -> Self {
        let Rect { x, y, width, height } = rect;
        let places = [(x + width / 2, y.wrapping_sub(1)), (x.wrapping_sub(1), y + height / 2)];
        let candidates = inter::candidates(canvas, rect);
        let expected = candidates.first().map_or(0, |motion| {
            let whole = motion.vectors[0].map(|part| part & !3);
            1 + contrast(&inter::moved(canvas.references[0].samples, rect, whole), canvas.step).min(14)
        });
        let neighbours = places.map(|(x, y)| canvas.cell(x, y).copied().unwrap_or_default());
        Self { rect, sides: border::sides(canvas, rect), candidates, neighbours, expected }
    }

    /// The side that the prediction of `mode` has on top, and the other.
    pub fn sides_of(&self, mode: Mode) -> [&Side; 2] {
        let main = usize::from(mode.is_transposed());
        [&self.sides[main], &self.sides[1 - main]]
    }

    /// How many of the two neighbours pass a `test`.
    pub fn count(&self, test: impl Fn(&Cell) -> bool) -> usize {
        self.neighbours.iter().filter(|cell| cell.is_done && test(cell)).count()
    }

    pub fn strengths(&self) -> usize {
        8 * self.sides[0].strength + self.sides[1].strength
    }

    pub fn strongest(&self) -> usize {
        self.sides[0].strength.max(self.sides[1].strength)
    }

    /// 1 in a picture that has references.
    pub fn moves(&self) -> usize {
        self.candidates.len().min(1)
    }

    /// The prediction, transposed if its `mode` is.
    pub fn predict(&self, canvas: &Canvas, mode: Mode) -> Plane<f32> {
        let ([main, other], Rect { width, height, .. }) = (self.sides_of(mode), self.rect);
        match mode {
            Mode::Smooth(index) => intra::smooth(&self.sides, self.rect, index),
            Mode::Angular(direction) => {
                let size = if direction.side == 1 { (height, width) } else { (width, height) };
                let mut block = Plane::filled(size.0, size.1, 0.0);
                let quads = block.data_mut().as_chunks_mut().0;
                intra::angular([main, other], size, direction, 1, |at, quad| quads[at] = quad.to_array());
                block
            }
            Mode::Inter(motion, _) => inter::predict(canvas, self.rect, motion),
        }
    }
}
