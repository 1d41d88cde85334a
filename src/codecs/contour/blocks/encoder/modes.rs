//! Ranking a block's predictions by a guess of what each would cost.

use std::cell::OnceCell;

use wide::f32x4;

use super::motion;
use super::search::window;
use super::{Effort, Target};
use crate::codecs::contour::blocks::block::{Direction, Mode, Motion, Rect};
use crate::codecs::contour::blocks::border::{MOST_TURN, turn_of};
use crate::codecs::contour::blocks::canvas::{Canvas, transposed};
use crate::codecs::contour::blocks::model::Model;
use crate::codecs::contour::blocks::surroundings::Surroundings;
use crate::codecs::contour::blocks::{inter, intra};
use crate::depth::Plane;
use crate::entropy::Pricer;

/// The bits that the best error so far must be worth to try: another candidate, a search for motion, smooth modes
/// and the parent's, and directions, all in a picture with references; directions in one without; the target's own.
const WORTH: [f32; 6] = [3.0, 36.0, 12.0, 50.0, 2.0, 15.0];
/// Errors worth more bits than this count with their root.
const KNEE: f32 = 4.0;
/// A mode that ranks over this multiple of the best is neither refined nor coded.
const NEAR: f32 = 1.3;
/// Directions this far apart are tried first where an edge crosses the border.
const GRID: usize = 32;

/// What one block should look like, and the squared error that a bit is worth.
pub struct Goal {
    upright: Target,
    transposed: OnceCell<Target>,
    pub lambda: f32,
    pub effort: Effort,
}

impl Goal {
    pub fn new(target: &Target, rect: Rect, lambda: f32, effort: Effort) -> Self {
        let upright =
            Target { samples: window(&target.samples, rect, 1), weights: window(&target.weights, rect, 1) };
        Self { upright, transposed: OnceCell::new(), lambda, effort }
    }

    /// The target as the prediction of `mode` lies.
    pub fn target(&self, mode: Mode) -> &Target {
        let Target { samples, weights } = &self.upright;
        let turned = || Target { samples: transposed(samples), weights: transposed(weights) };
        if mode.is_transposed() { self.transposed.get_or_init(turned) } else { &self.upright }
    }
}

pub fn quads(samples: &[f32]) -> impl Iterator<Item = f32x4> {
    samples.as_chunks::<4>().0.iter().map(|&quad| f32x4::from_array(quad))
}

/// The sum of the lanes, in an order that all builds share.
pub fn total(sums: f32x4) -> f32 {
    let [a, b, c, d] = sums.to_array();
    (a + b) + (c + d)
}

/// The sums of the weighted errors' squares, of those errors, and of the weights' squares.
pub fn moments(samples: &Plane<f32>, target: &Target) -> [f32; 3] {
    let (mut squares, mut errors, mut weights) = (f32x4::ZERO, f32x4::ZERO, f32x4::ZERO);
    for ((got, wanted), weight) in
        quads(samples.data()).zip(quads(target.samples.data())).zip(quads(target.weights.data()))
    {
        let error = (wanted - got) * weight;
        (squares, errors, weights) =
            (squares + error * error, errors + error * weight, weights + weight * weight);
    }
    [total(squares), total(errors), total(weights)]
}

#[derive(Clone, Copy)]
pub struct Ranked {
    /// A guess of the cost, in which coefficients take the edge off large errors.
    pub rank: f32,
    pub error: f32,
    pub bits: f32,
    pub mode: Mode,
}

pub struct Ranking<'a> {
    pub canvas: &'a Canvas<'a>,
    model: &'a mut Model,
    pub around: &'a Surroundings,
    pub goal: &'a Goal,
    /// Each mode that was asked for, and what came of it.
    tried: Vec<(Mode, Ranked)>,
    pub best: Ranked,
}

impl<'a> Ranking<'a> {
    pub fn new(canvas: &'a Canvas, model: &'a mut Model, around: &'a Surroundings, goal: &'a Goal) -> Self {
        let best = Ranked { rank: f32::MAX, error: f32::MAX, bits: 0.0, mode: Mode::default() };
        Self { canvas, model, around, goal, tried: Vec::with_capacity(24), best }
    }

    /// The modes worth coding, given that of the `parent`, and the one `known` from an earlier try of this block.
    pub fn best(mut self, parent: Option<Mode>, known: Option<Mode>) -> Vec<Ranked> {
        let (is_still, is_new) = (self.around.candidates.is_empty(), known.is_none());
        let is_open = |ranking: &Self, bits: f32| {
            ranking.best.error > bits * ranking.goal.effort.haste * ranking.goal.lambda
        };
        for (base, &motion) in self.around.candidates.iter().enumerate() {
            if is_open(&self, WORTH[0]) {
                self.rank(Mode::Inter(motion, base));
            }
        }
        if is_open(&self, WORTH[2]) {
            match known.or(parent) {
                Some(Mode::Inter(motion, _)) => _ = self.rank(Mode::Inter(motion, 0)),
                Some(mode) => _ = self.rank(mode),
                None => {}
            }
            if !is_still && is_new && self.around.rect.scale() > 1 && is_open(&self, WORTH[1]) {
                motion::search(&mut self);
            }
        }
        if is_still || is_open(&self, WORTH[2]) {
            (0..intra::SMOOTH_MODES).for_each(|index| _ = self.rank(Mode::Smooth(index)));
        }
        let own = is_open(&self, if is_still { WORTH[4] } else { WORTH[3] })
            .then(|| self.search_directions(is_new));
        let mut ranked: Vec<Ranked> = Vec::new();
        for _ in 0..self.goal.effort.modes {
            let is_fresh = |new: &Ranked| {
                new.rank <= NEAR * self.best.rank && ranked.iter().all(|old| old.mode != new.mode)
            };
            ranked.extend(self.best_of(is_fresh));
        }
        // An edge that the border does not show still suits the transform along it.
        let own = own.filter(|own| {
            self.goal.effort.modes > 1
                && is_open(&self, WORTH[5])
                && self.best.mode.kind() < 2
                && ranked.iter().all(|old| old.mode != own.mode)
        });
        ranked.extend(own.or(ranked.is_empty().then_some(self.best)));
        ranked
    }

    pub fn best_of(&self, is_wanted: impl Fn(&Ranked) -> bool) -> Option<Ranked> {
        self.tried
            .iter()
            .map(|tried| tried.1)
            .filter(is_wanted)
            .reduce(|a, b| if b.rank < a.rank { b } else { a })
    }

    /// The nearest mode that the syntax has, and its bits.
    fn priced(&mut self, mode: Mode) -> (Mode, f32) {
        let mut pricer = Pricer::default();
        (self.around.mode(&mut pricer, self.model, self.canvas, mode), pricer.bits)
    }

    pub fn rank(&mut self, mode: Mode) -> Ranked {
        if let Some(&(_, ranked)) = self.tried.iter().find(|tried| tried.0 == mode) {
            return ranked;
        }
        let (asked, (mut mode, mut bits)) = (mode, self.priced(mode));
        let (target, lambda) = (self.goal.target(mode), self.goal.lambda);
        let error = match mode {
            Mode::Smooth(_) => moments(&self.around.predict(self.canvas, mode), target)[0],
            Mode::Angular(direction) => {
                let [samples, weights] =
                    [&target.samples, &target.weights].map(|plane| plane.data().as_chunks::<4>().0);
                let (size, mut sums) = (target.samples.size(), f32x4::ZERO);
                let stride = (size.1 / 8).max(1);
                intra::angular(self.around.sides_of(mode), size, direction, stride, |at, quad| {
                    let error = (f32x4::from_array(samples[at]) - quad) * f32x4::from_array(weights[at]);
                    sums += error * error;
                });
                total(sums) * stride as f32
            }
            Mode::Inter(motion, base) => {
                let [mut error, sum, count] = moments(&self.around.predict(self.canvas, mode), target);
                let (step, unit) = (inter::offset_step(self.around.rect) as f32, self.canvas.step / 64.0);
                let change = (sum / (count + 1e-9) / (step * unit)).round() * step;
                let gain = change * unit * (2.0 * sum - change * unit * count);
                if gain > lambda {
                    let offset = (f32::from(motion.offset) + change) as i16;
                    let (other, more) = self.priced(Mode::Inter(Motion { offset, ..motion }, base));
                    if gain > lambda * (more - bits) {
                        (mode, bits, error) = (other, more, (error - gain).max(0.0));
                    }
                }
                error
            }
        };
        let knee = KNEE * lambda;
        let eased = if error > knee { 2.0 * (error * knee).sqrt() - knee } else { error };
        let ranked = Ranked { rank: eased + lambda * bits, error, bits, mode };
        self.tried.push((asked, ranked));
        if ranked.rank < self.best.rank {
            self.best = ranked;
        }
        ranked
    }

    /// Searches both sides' directions, and gives the one along which the target itself runs.
    fn search_directions(&mut self, is_new: bool) -> Ranked {
        let target = &self.goal.upright.samples;
        let (mut xx, mut yy, mut xy) = (0.0, 0.0, 0.0);
        let stride = 1 + self.around.rect.scale() / 3;
        for y in (1..target.height()).step_by(stride) {
            for (above, below) in target.row(y - 1).windows(2).zip(target.row(y).windows(2)).step_by(stride) {
                let (falling, rising) = (below[1] - above[0], above[1] - below[0]);
                let (across, down) = (falling + rising, falling - rising);
                (xx, yy, xy) = (xx + across * across, yy + down * down, xy + across * down);
            }
        }
        let spread = ((xx - yy) * (xx - yy) + 4.0 * xy * xy).sqrt();
        let owns = [0, 1].map(|side| {
            let ((likely, step), main) = (self.around.likely_turn(side), &self.around.sides[side]);
            let own = turn_of(2.0 * xy / (if side == 0 { xx - yy } else { yy - xx } + spread + 1e-12));
            let plain = |turn| Mode::Angular(Direction { side, turn, bend: 0, blends: true });
            let is_edge = is_new && self.goal.effort.modes > 1 && main.strength >= 2;
            let grid = (-MOST_TURN + GRID as i32 / 2..MOST_TURN).step_by(GRID).filter(|_| is_edge);
            grid.chain([likely]).for_each(|turn| _ = self.rank(plain(turn)));
            self.rank(plain(own + (step / 2) * (own - likely).signum()))
        });
        for side in 0..2 {
            let start = self
                .best_of(|ranked| matches!(ranked.mode, Mode::Angular(direction) if direction.side == side));
            let Some(mut best) = start.filter(|start| start.rank <= NEAR * self.best.rank) else { continue };
            let (step, scale) = (self.around.likely_turn(side).1, self.around.rect.classes()[1 - side]);
            let mut stride = if is_new { [1, 1, 1, 2, 4][scale] } else { 1 };
            for _ in 0..8 {
                let before = best.rank;
                for (turn, bend) in
                    [(1, 0), (-1, 0), (0, 1), (0, -1)].into_iter().take(if scale == 0 { 2 } else { 4 })
                {
                    let Mode::Angular(from) = best.mode else { break };
                    let next = Direction {
                        turn: from.turn + turn * stride * step,
                        bend: from.bend + bend * stride,
                        ..from
                    };
                    best = Some(self.rank(Mode::Angular(next)))
                        .filter(|next| next.rank < best.rank)
                        .unwrap_or(best);
                }
                stride /= 1 + i32::from(best.rank == before);
                if stride == 0 {
                    break;
                }
            }
            if let Mode::Angular(direction) = best.mode {
                self.rank(Mode::Angular(Direction { blends: !direction.blends, ..direction }));
            }
        }
        owns[usize::from(yy > xx)]
    }
}
