//! Coding a block's levels from low frequencies to high, and choosing them by rate and distortion.

use std::sync::LazyLock;

use super::block::class;
use super::border::{DEPTH, Side};
use super::model::{Decision, Model, octave};
use super::transform::{BAND, Spectrum, Transform};
use crate::depth::Plane;
use crate::entropy::{Coder, Pricer};

/// No list of levels goes on for a coefficient under this many steps.
const LEAST_LEVEL: f32 = 0.65;

/// The columns and rows of the coefficients, by diagonals.
pub fn scan(transform: &Transform) -> &'static [(u8, u8)] {
    static SCANS: LazyLock<Vec<Vec<(u8, u8)>>> = LazyLock::new(|| {
        let diagonals = || (0..2 * BAND as u8).flat_map(|sum| (0..=sum).map(move |row| (sum - row, row)));
        let within =
            |at: u8| diagonals().filter(|(column, row)| column / 4 <= at / 4 && row / 4 <= at % 4).collect();
        (0..16).map(within).collect()
    });
    &SCANS[transform.across.count() - 4 + transform.down.count() / 4 - 1]
}

/// What both sides know while a block's levels are coded.
pub struct Contexts {
    family: usize,
    shape: usize,
    contrast: usize,
    /// The sizes of the levels so far, with two empty rows and columns before them.
    sizes: [[u8; BAND + 3]; BAND + 2],
    /// The sum of those on each diagonal, after two empty ones.
    diagonals: [u8; 2 * BAND + 2],
    count: usize,
    run: usize,
    /// The spectra of what the first row and the first column still lack to continue the border, in steps.
    gaps: [[f32; BAND]; 2],
    firsts: [[f32; BAND]; 2],
}

impl Contexts {
    /// For the `prediction` between two `sides`, whose [`contrast`](super::surroundings::contrast) is known.
    pub fn new(
        transform: &Transform,
        sides: [&Side; 2],
        prediction: &Plane<f32>,
        contrast: usize,
        step: f32,
    ) -> Self {
        let ((width, height), samples) = (prediction.size(), prediction.data());
        let gap = |side: &Side, length: usize, (along, inward): (usize, usize)| -> Vec<f32> {
            let [near, far, _] = &side.lines;
            let gap = |at: usize| {
                let (first, second) = (samples[at * along], samples[at * along + inward]);
                let slope = near[DEPTH + at] - far[DEPTH + at] + (second - first);
                (near[DEPTH + at] + 0.5 * slope - first) / step
            };
            (0..if side.known > 0 { length } else { 0 }).map(gap).collect()
        };
        let mut top = gap(sides[0], width, (1, width));
        if let Some(&by) = transform.rotations.first().filter(|_| !top.is_empty()) {
            top.rotate_right(by);
        }
        let gaps =
            [transform.across.analyse(&top), transform.down.analyse(&gap(sides[1], height, (width, 1)))];
        let counts = [sides[0].known > 0, sides[1].known > 0 && transform.rotations.is_empty()];
        let firsts = [transform.down.first(), transform.across.first()];
        Self {
            family: transform.family,
            shape: 5 * class(width) + class(height),
            contrast,
            sizes: [[0; _]; _],
            diagonals: [0; _],
            count: 0,
            run: 0,
            gaps,
            firsts: [0, 1].map(|side| if counts[side] { firsts[side] } else { [0.0; BAND] }),
        }
    }

    /// The coefficient that would best close the gaps, in steps.
    #[inline]
    fn expected(&self, (column, row): (usize, usize)) -> f32 {
        let (down, across) = (self.firsts[0][row], self.firsts[1][column]);
        (self.gaps[0][column] * down + self.gaps[1][row] * across) / (down * down + across * across + 1e-9)
    }

    /// Codes the level at a place.
    #[inline(always)]
    fn level(
        &self,
        coder: &mut impl Coder,
        model: &mut Model,
        place @ (column, row): (usize, usize),
        level: i32,
    ) -> i32 {
        let size = |left: usize, up: usize| usize::from(self.sizes[row + 2 - up][column + 2 - left]);
        let (left, up) = (size(1, 0), size(0, 1));
        let others = size(1, 1) + size(2, 0) + size(0, 2) + usize::from(self.sizes[row + 1][column + 3]);
        let (diagonal, expected) = (grade(column + row), self.expected(place));
        let pull = octave(expected * 8.0, 8);
        let contexts = [
            64 * self.family + 8 * column.min(7) + row.min(7),
            128 * usize::from(column == 0 || row == 0) + 16 * others.min(7) + 4 * left.min(3) + up.min(3),
            8 * self.shape + diagonal,
            64 * self.family + 8 * grade(self.count) + grade(self.run),
            64 * self.family + 8 * pull + diagonal,
            16 * self.contrast + 8 * usize::from(self.family == 3) + diagonal,
        ];
        if !model.bit(coder, Decision::Significant, contexts, level != 0) {
            return 0;
        }
        let around = 2 * (left + up) + others;
        let around = if around < 16 { around } else { 7 + octave((around * around) as f32, 24) };
        let contexts = [
            around,
            8 * self.family + diagonal,
            8 * self.family + pull,
            self.shape,
            2 * self.contrast + usize::from(self.count == 0),
        ];
        let size =
            1 + model.unsigned(coder, Decision::Level, contexts, level.unsigned_abs().saturating_sub(1))
                as i32;
        let contexts = [
            64 * self.family + 8 * pull + diagonal,
            32 * self.family + 4 * pull + (size as usize - 1).min(3),
            8 * self.shape + pull,
        ];
        let is_against = model.bit(coder, Decision::Negative, contexts, (level < 0) != (expected < 0.0));
        if is_against != (expected < 0.0) { -size } else { size }
    }

    #[inline]
    fn note(&mut self, (column, row): (usize, usize), level: i32) {
        if level == 0 {
            self.run += 1;
            return;
        }
        let size = level.unsigned_abs().min(63) as u8;
        self.sizes[row + 2][column + 2] = size;
        self.diagonals[column + row + 2] = self.diagonals[column + row + 2].saturating_add(size);
        (self.count, self.run) = (self.count + 1, 0);
        self.gaps[0][column] -= level as f32 * self.firsts[0][row];
        self.gaps[1][row] -= level as f32 * self.firsts[1][column];
    }

    /// Codes whether the level just noted is the last.
    #[inline]
    fn is_last(
        &self,
        coder: &mut impl Coder,
        model: &mut Model,
        (column, row): (usize, usize),
        is_last: bool,
    ) -> bool {
        let diagonal = grade(column + row);
        let recent = |back: usize| grade(self.diagonals[column + row + 2 - back].into());
        let lacking = |side: usize| {
            let energy = self.gaps[side][..8].iter().fold(0.0, |sum, gap| sum + gap * gap);
            if self.firsts[side][0] == 0.0 { 0.0 } else { energy }
        };
        let contexts = [
            64 * self.family + 8 * column.min(7) + row.min(7),
            64 * recent(2).min(3) + 8 * recent(1) + recent(0),
            8 * self.shape + diagonal,
            64 * self.family + 8 * grade(self.count) + usize::from(self.sizes[row + 2][column + 2]).min(7),
            16 * octave((lacking(0) + lacking(1)) * 256.0, 16) + 4 * self.family + diagonal / 2,
            16 * self.contrast + 8 * usize::from(self.family == 3) + diagonal,
        ];
        model.bit(coder, Decision::Last, contexts, is_last)
    }

    /// Codes `levels`, of which there is at least one.
    pub fn code(
        mut self,
        coder: &mut impl Coder,
        model: &mut Model,
        scan: &[(u8, u8)],
        levels: &[i32],
    ) -> Vec<i32> {
        let mut coded = Vec::new();
        for (at, &(column, row)) in scan.iter().enumerate() {
            let place = (column.into(), row.into());
            let level = self.level(coder, model, place, levels.get(at).copied().unwrap_or(0));
            self.note(place, level);
            coded.push(level);
            if level != 0 && self.is_last(coder, model, place, at + 1 == levels.len()) {
                break;
            }
        }
        coded
    }

    /// The levels for a `spectrum`, and what they change of the squared error plus `lambda` times their bits. Both are
    /// in units of the `step`. Each is the best after those before it, and the list ends where that is best.
    pub fn quantise(
        mut self,
        model: &mut Model,
        scan: &[(u8, u8)],
        spectrum: &Spectrum,
        step: f32,
        lambda: f32,
    ) -> (Vec<i32>, f32) {
        let value = |&(column, row): &(u8, u8)| spectrum[usize::from(row) % BAND][usize::from(column) % BAND];
        let reach =
            scan.iter().rposition(|place| value(place).abs() > LEAST_LEVEL * step).map_or(0, |last| last + 1);
        let (mut levels, mut cost, mut best) = (Vec::with_capacity(reach), 0.0, (0, f32::MAX));
        for place in &scan[..reach] {
            let (value, place) = (value(place) / step, (place.0.into(), place.1.into()));
            let mut try_level = |size: i32| {
                let (level, mut pricer) = (if value < 0.0 { -size } else { size }, Pricer::default());
                self.level(&mut pricer, model, place, level);
                (level, level as f32 * (level as f32 - 2.0 * value) + lambda * pricer.bits)
            };
            let nearest = (value.abs() + 0.5) as i32;
            let mut choice = try_level(nearest);
            if nearest > 0 && value.abs() < nearest as f32 + 0.1 {
                let lower = try_level(nearest - 1);
                choice = if lower.1 < choice.1 { lower } else { choice };
            }
            cost += choice.1;
            self.note(place, choice.0);
            levels.push(choice.0);
            if choice.0 != 0 {
                let [ending, going_on] = [true, false].map(|is_last| {
                    let mut pricer = Pricer::default();
                    self.is_last(&mut pricer, model, place, is_last);
                    cost + lambda * pricer.bits
                });
                if ending < best.1 {
                    best = (levels.len(), ending);
                }
                cost = going_on;
            }
        }
        levels.truncate(best.0);
        (levels, best.1)
    }
}

/// A class below 8 of a diagonal or a count.
#[inline]
fn grade(count: usize) -> usize {
    [0, 1, 2, 3, 4, 4, 5, 5, 5, 6, 6, 6, 6, 6, 7][count.min(14)]
}

/// Adds to `block` the residual that `levels` stand for.
pub fn add_residual(transform: &Transform, levels: &[i32], step: f32, block: &mut Plane<f32>) {
    let coefficients = scan(transform).iter().zip(levels).filter(|(_, level)| **level != 0);
    let value =
        |(&(column, row), &level): (&(u8, u8), &i32)| ((column.into(), row.into()), level as f32 * step);
    transform.add_inverse(coefficients.map(value), block);
}
