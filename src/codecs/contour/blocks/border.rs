//! The coded pixels above and left of a block, and what they suggest.

use super::block::{CELL, ROOT, Rect};
use super::canvas::Canvas;
use super::model::octave;

/// How many lines are kept on each side. Each begins this many pixels before the block.
pub const DEPTH: usize = 3;
/// The largest turn of a direction, which is a slope of four.
pub const MOST_TURN: i32 = 96;

/// One side, as if it were the top.
pub struct Side {
    /// From the nearest outwards. What is not coded yet repeats the last pixel that is.
    pub lines: [[f32; DEPTH + 2 * ROOT + 1]; DEPTH],
    /// How many pixels of the nearest line are real, from the block's corner on.
    pub known: usize,
    /// The turn of the lines of equal depth that cross it.
    pub turn: i32,
    /// How much the depth changes along it, below 8, and how well one direction explains that, below 4.
    pub strength: usize,
    pub coherence: usize,
    pub energy: f32,
}

impl Side {
    /// The nearest line, from the block's corner on.
    pub fn line(&self) -> &[f32] {
        &self.lines[0][DEPTH..]
    }

    pub fn corner(&self) -> f32 {
        self.lines[0][DEPTH - 1]
    }

    /// Reads the side of a `rect` whose pixels `sample` gives. All is transposed for the left.
    fn new(
        rect: Rect,
        is_coded: impl Fn(usize, usize) -> bool,
        sample: impl Fn(usize, usize) -> f32,
    ) -> Self {
        let mut side =
            Self { lines: [[0.0; _]; _], known: 0, turn: 0, strength: 0, coherence: 0, energy: 0.0 };
        if rect.y == 0 {
            return side;
        }
        let length = rect.width + rect.height;
        side.known = (rect.width..length)
            .step_by(CELL)
            .find(|at| !is_coded(rect.x + at, rect.y - 1))
            .unwrap_or(length);
        for (depth, line) in side.lines.iter_mut().enumerate() {
            let wanted = if depth == 0 { length + 1 } else { rect.width + CELL };
            let (real, rest) = line[..DEPTH + wanted].split_at_mut(DEPTH + side.known.min(wanted));
            for (at, value) in real.iter_mut().enumerate() {
                *value = sample((rect.x + at).saturating_sub(DEPTH), rect.y - 1 - depth);
            }
            rest.fill(real[real.len() - 1]);
        }
        side
    }

    /// Finds the direction from the structure tensor of the middle line.
    fn survey(&mut self, length: usize, step: f32) {
        let [near, middle, far] = &self.lines;
        let (mut xx, mut yy, mut xy) = (0.0, 0.0, 0.0);
        for at in DEPTH..DEPTH + length {
            let rise = |line: &[f32]| line[at + 1] - line[at - 1];
            let fall = |at: usize| near[at] - far[at];
            let along = 3.0 * (rise(near) + rise(far)) + 10.0 * rise(middle);
            let inward = 3.0 * (fall(at - 1) + fall(at + 1)) + 10.0 * fall(at);
            (xx, yy, xy) = (xx + along * along, yy + inward * inward, xy + along * inward);
        }
        let unit = 1.0 / (1024.0 * step * step);
        let (xx, yy, xy) = (xx * unit, yy * unit, xy * unit);
        let spread = ((xx - yy) * (xx - yy) + 4.0 * xy * xy).sqrt();
        self.turn = turn_of(2.0 * xy / (xx - yy + spread + 1e-12));
        self.energy = xx;
        self.strength = octave(xx * length as f32 * 8.0, 16) / 2;
        self.coherence = octave((xx + yy) / (xx + yy - spread + 1e-12).abs() / 8.0, 8) / 2;
    }
}

/// The turn that is nearest to a `slope`.
pub fn turn_of(slope: f32) -> i32 {
    let half = slope / (1.0 + (1.0 + slope * slope).sqrt());
    ((128.0 * half + 128.5) as i32 - 128).clamp(-MOST_TURN, MOST_TURN)
}

pub fn slope_of(turn: i32) -> f32 {
    256.0 * turn as f32 / (128 * 128 - turn * turn) as f32
}

/// The top and the left side of `rect`.
pub fn sides(canvas: &Canvas, rect: Rect) -> [Side; 2] {
    let (width, samples) = (canvas.samples.width(), canvas.samples.data());
    let mut sides = [
        Side::new(rect, |x, y| canvas.cell(x, y).is_some(), |x, y| samples[y * width + x]),
        Side::new(rect.transposed(), |y, x| canvas.cell(x, y).is_some(), |y, x| samples[y * width + x]),
    ];
    for (at, length) in [rect.width, rect.height].into_iter().enumerate() {
        match [sides[at].known, sides[1 - at].known] {
            [0, 0] => sides[at].lines = [[canvas.span.0; _]; _],
            [0, _] => sides[at].lines = [[sides[1 - at].line()[0]; _]; _],
            _ => sides[at].survey(length, canvas.step),
        }
    }
    sides
}
