//! The bitstream of a block's prediction. Any mode may be asked for, and the nearest that it can say comes back.

use super::block::{Direction, Mode, Motion, class};
use super::border::{MOST_TURN, Side};
use super::canvas::{Canvas, Cell};
use super::model::{Decision, Model, octave};
use super::surroundings::Surroundings;
use super::{inter, intra};
use crate::entropy::Coder;

/// The most that a curve bends, in pixels.
const MOST_BEND: i32 = 32;

impl Surroundings {
    pub fn mode(&self, coder: &mut impl Coder, model: &mut Model, canvas: &Canvas, mode: Mode) -> Mode {
        let (shape, scale) = (self.rect.shape(), self.rect.scale());
        let kinds = 3 * self.neighbours[0].mode.kind() + self.neighbours[1].mode.kind();
        let contexts = [shape, kinds, 16 * self.strongest() + self.expected];
        if self.moves() > 0 && model.bit(coder, Decision::Inter, contexts, mode.kind() == 2) {
            let (motion, base) =
                if let Mode::Inter(motion, base) = mode { (motion, base) } else { Default::default() };
            return self.motion(coder, model, canvas, motion, base);
        }
        let coherence = self.sides[usize::from(self.sides[1].energy > self.sides[0].energy)].coherence;
        let contexts = [
            25 * self.moves() + shape,
            self.strengths(),
            9 * self.moves() + kinds,
            32 * coherence + self.strongest(),
            8 * scale + self.strongest(),
        ];
        if model.bit(coder, Decision::Angular, contexts, mode.kind() == 1) {
            let direction =
                if let Mode::Angular(direction) = mode { direction } else { Direction::default() };
            return Mode::Angular(self.direction(coder, model, direction));
        }
        let is_not = |index: usize| {
            let contexts = [25 * index + shape, 64 * index + self.strengths()];
            !model.bit(coder, Decision::Smooth, contexts, mode == Mode::Smooth(index))
        };
        Mode::Smooth((0..intra::SMOOTH_MODES - 1).map(is_not).take_while(|&is_not| is_not).count())
    }

    /// The turn that the border suggests for a side, and the distance between turns.
    pub fn likely_turn(&self, side: usize) -> (i32, i32) {
        let step = intra::turn_step([self.rect.height, self.rect.width][side]);
        ((self.sides[side].turn + MOST_TURN + step / 2) / step * step - MOST_TURN, step)
    }

    fn direction(&self, coder: &mut impl Coder, model: &mut Model, direction: Direction) -> Direction {
        let [top, left] = &self.sides;
        let steep = |side: &Side| (side.turn + MOST_TURN) as usize / 28;
        let contexts = [
            self.strengths(),
            self.rect.shape(),
            8 * steep(top) + steep(left),
            octave(32.0 * (left.energy + 1e-6) / (top.energy + 1e-6), 12),
        ];
        let side = usize::from(model.bit(coder, Decision::Side, contexts, direction.side == 1));
        let (main, other) = (&self.sides[side], &self.sides[1 - side]);
        let ((likely, step), rect) =
            (self.likely_turn(side), if side == 1 { self.rect.transposed() } else { self.rect });
        let length = class(rect.height);
        let contexts = [
            rect.shape(),
            4 * main.strength + main.coherence,
            4 * steep(main) + main.coherence,
            4 * other.strength + main.strength / 2,
        ];
        let change =
            model.signed(coder, Decision::Turn, (contexts, steep(main)), (direction.turn - likely) / step);
        let turn = (likely + change.clamp(-256, 256) * step).clamp(-MOST_TURN, MOST_TURN);
        // A curve that leaves the border as expected bends the way that its chord has turned.
        let (way, size) = (if change < 0 { -1 } else { 1 }, octave(change as f32, 6));
        let contexts = [rect.shape(), 6 * length + size, 4 * main.strength + main.coherence];
        let bend = if length == 0 {
            0
        } else {
            way * model.signed(coder, Decision::Bend, (contexts, size), way * direction.bend)
        };
        let contexts = [rect.shape(), 8 * main.strength + other.strength, (turn + MOST_TURN) as usize / 12];
        let blends = model.bit(coder, Decision::Blends, contexts, direction.blends);
        Direction { side, turn, bend: bend.clamp(-MOST_BEND, MOST_BEND), blends }
    }

    fn motion(
        &self,
        coder: &mut impl Coder,
        model: &mut Model,
        canvas: &Canvas,
        wanted: Motion,
        base: usize,
    ) -> Mode {
        let (count, scale) = (self.candidates.len(), self.rect.scale());
        let is_later = |index: usize| {
            let contexts = [8 * index + count, 9 * index + scale, 16 * index + self.expected];
            model.bit(coder, Decision::Candidate, contexts, base > index)
        };
        let base = (0..count - 1).map(is_later).take_while(|&is_later| is_later).count();
        let mut motion = self.candidates[base];
        let contexts = [
            self.rect.shape(),
            8 * base + count,
            16 * scale + self.expected,
            8 * self.count(Cell::is_skipped) + self.strongest(),
        ];
        if !model.bit(coder, Decision::Changed, contexts, wanted != motion) {
            return Mode::Inter(motion, base);
        }
        if let [_, second] = canvas.references[..] {
            let context = 4 * usize::from(second.distance < 0) + usize::from(motion.uses);
            motion.uses = if model.bit(coder, Decision::Uses, [context, scale], wanted.uses == 3) {
                3
            } else {
                1 + u8::from(model.bit(coder, Decision::Uses, [8 + context, 9 + scale], wanted.uses == 2))
            };
        }
        let mut moved = 0;
        for reference in (0..2).filter(|reference| motion.uses >> reference & 1 == 1) {
            let (from, is_second) = (motion.vectors[reference], reference == 1 && motion.uses == 3);
            let changes =
                [0, 1].map(|axis| i32::from(wanted.vectors[reference][axis]) - i32::from(from[axis]));
            let unit = if canvas.has_cuts { 4 } else { 1 };
            let mut change = [0; 2];
            for axis in 0..2 {
                let far = octave(canvas.references[reference].distance as f32, 6);
                let contexts = [16 * usize::from(is_second) + 8 * axis + moved, scale, self.expected, far];
                let size = model.signed(coder, Decision::Vector, (contexts, 0), changes[axis] / unit);
                let part = (i32::from(from[axis]) + size * unit).clamp(-inter::LONGEST, inter::LONGEST);
                (motion.vectors[reference][axis], change[axis]) = (part as i16, part as i16 - from[axis]);
                moved = moved.max(octave(size as f32, 8));
            }
            // The second vector is expected to change with the first.
            if reference == 0 && motion.uses == 3 {
                let implied = inter::implied(canvas, 0, change).map(|part| part / unit as i16 * unit as i16);
                motion.vectors[1] = [0, 1].map(|axis| motion.vectors[1][axis] + implied[axis]);
            }
        }
        let step = inter::offset_step(self.rect);
        let contexts = [scale, moved, self.expected, octave(f32::from(motion.offset) / step as f32, 8)];
        let change = (i32::from(wanted.offset) - i32::from(motion.offset)) / step;
        let change =
            model.signed(coder, Decision::Offset, (contexts, (motion.offset.signum() + 1) as usize), change);
        motion.offset = (i32::from(motion.offset) + change * step).clamp(-32_000, 32_000) as i16;
        Mode::Inter(inter::completed(canvas, motion), base)
    }
}
