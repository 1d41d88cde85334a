//! The walk over the pixels: a short cut where all is flat, and predictions for the questions elsewhere.

use super::judge::Judge;
use super::questions::{self, Pixel};
use super::regression::{Regression, STRIP};
use super::window::{MARGIN, Rows, Window, within};
use crate::depth::Plane;
use crate::entropy::{Bit, Coder};

/// What both sides know before the first rank.
#[derive(Clone, Copy)]
pub struct Known<'a> {
    /// The number of levels.
    pub levels: usize,
    pub missing: Option<&'a Plane<bool>>,
    /// The frame before, as ranks of this one's levels.
    pub previous: Option<&'a Plane<u16>>,
}

/// The neighbours that the regression weighs, as columns to the right and rows up.
const TAPS: [(isize, usize); 12] =
    [(-1, 0), (0, 1), (-1, 1), (1, 1), (-2, 0), (0, 2), (-2, 1), (2, 1), (-1, 2), (1, 2), (-3, 0), (0, 3)];

/// Writes or reads `ranks`. `after_pixel` hears the index of each one coded.
pub fn code<C: Coder>(
    coder: &mut C,
    known: Known,
    ranks: &mut Plane<u16>,
    after_pixel: impl FnMut(&C, usize),
) {
    match known.previous {
        None => Scan::<3>::new(known, ranks.size()).run(coder, ranks, after_pixel),
        Some(_) => Scan::<4>::new(known, ranks.size()).run(coder, ranks, after_pixel),
    }
}

struct Scan<'a, const QUADS: usize> {
    known: Known<'a>,
    judge: Judge,
    regression: Regression<QUADS>,
    /// The square roots of the regression's errors, in this row and the two above.
    errors: [Vec<f32>; 3],
    calm: Vec<Bit>,
    /// For each column, the rank before the last jump down it. Also the one before the last jump along a row.
    over_edge: Vec<i32>,
    left_of_edge: i32,
    /// For each column, for how many rows its rank has stayed.
    heights: Vec<u8>,
    run: u8,
}

impl<'a, const QUADS: usize> Scan<'a, QUADS> {
    fn new(known: Known<'a>, (width, height): (usize, usize)) -> Self {
        Self {
            known,
            judge: Judge::new(width * height),
            regression: Regression::new(width),
            errors: std::array::from_fn(|_| vec![0.0; width + 2 * MARGIN]),
            calm: vec![Bit::default(); 1 << 10],
            over_edge: vec![0; width],
            left_of_edge: 0,
            heights: vec![0; width],
            run: 0,
        }
    }

    fn run<C: Coder>(
        mut self,
        coder: &mut C,
        ranks: &mut Plane<u16>,
        mut after_pixel: impl FnMut(&C, usize),
    ) {
        let (width, height) = ranks.size();
        let mut rows = Rows::new(width);
        for y in 0..height {
            for (x, slot) in ranks.row_mut(y).iter_mut().enumerate() {
                if x % STRIP == 0 {
                    self.regression.refit(x);
                }
                let window = rows.window(x);
                let (w, n) = (window.at(-1, 0), window.at(0, 1));
                self.errors[0][x + MARGIN] = 0.0;
                let rank = if self.is_missing(x, y) {
                    self.errors[0][x + MARGIN] = self.errors[1][x + MARGIN];
                    if y == 0 || self.is_missing(x, y - 1) { w } else { n }
                } else {
                    let rank = self.pixel(coder, &window, (x, y), (*slot).into());
                    after_pixel(coder, y * width + x);
                    rank
                };
                *slot = rank as u16;
                rows.set(x, rank);
                if (rank - n).abs() > 3 {
                    self.over_edge[x] = n;
                }
                if (rank - w).abs() > 3 {
                    self.left_of_edge = w;
                }
                self.heights[x] = if rank == n { self.heights[x].saturating_add(1) } else { 0 };
                self.run = if rank == w { self.run.saturating_add(1) } else { 0 };
            }
            rows.advance();
            self.errors.rotate_right(1);
        }
    }

    #[inline]
    fn is_missing(&self, x: usize, y: usize) -> bool {
        self.known.missing.is_some_and(|missing| missing[(x, y)])
    }

    #[inline]
    fn pixel(&mut self, coder: &mut impl Coder, window: &Window, (x, y): (usize, usize), rank: i32) -> i32 {
        let w = window.at(-1, 0);
        let unequal = !window.equal(w);
        let is_calm = unequal & const { within(5) } == 0;
        if is_calm {
            let changes = self
                .known
                .previous
                .is_some_and(|old| old[(x, y)] != old[(x.saturating_sub(1), y.saturating_sub(1))]);
            let context = (unequal.count_ones().min(7) as usize) << 3
                | usize::from(unequal & const { within(10) } == 0) << 2
                | usize::from(w == 0) << 1
                | usize::from(changes);
            let context = context << 3 | (self.heights[x] as usize + 1).ilog2().min(7) as usize;
            if coder.bit(&mut self.calm[context], rank == w) {
                return w;
            }
        }
        self.busy_pixel(coder, window, (x, y), is_calm, rank)
    }

    fn busy_pixel(
        &mut self,
        coder: &mut impl Coder,
        window: &Window,
        (x, y): (usize, usize),
        left_refused: bool,
        rank: i32,
    ) -> i32 {
        let (w, n, nw) = (window.at(-1, 0), window.at(0, 1), window.at(-1, 1));
        let plane = (w + n - nw).clamp(w.min(n), w.max(n));
        let [here, up, higher] = self.errors.each_ref().map(|row| &row[x + MARGIN - 2..][..5]);
        let root = (2.0 * (here[1] + up[2])
            + (up[1] + up[3]) * 1.5
            + (here[0] + higher[2])
            + (up[0] + up[4] + higher[1] + higher[3]) * 0.5)
            / 11.0;
        let scale = 0.1 + 0.9 * root * root;

        let mut taps = [[0.0; 4]; QUADS];
        let flat = taps.as_flattened_mut();
        let gentle = (w - nw)
            .abs()
            .min((n - window.at(1, 1)).abs())
            .max((n - nw).abs().min((w - window.at(-2, 0)).abs()));
        let limit = 4.0 + 8.0 * gentle as f32;
        flat.iter_mut().zip(TAPS).for_each(|(tap, (dx, up))| *tap = (window.at(dx, up) - plane) as f32);
        let before = self.known.previous.map(|old| {
            let old = |dx, dy| i32::from(old.clamped(x as isize + dx, y as isize + dy));
            let (same, left, upper) = (old(0, 0), old(-1, 0), old(0, -1));
            let temporal = [same - plane, same - left, same - upper, old(1, 0) + old(0, 1) - 2 * same];
            flat.iter_mut().skip(TAPS.len()).zip(temporal).for_each(|(tap, value)| *tap = value as f32);
            let agreement =
                [same == left, same == upper, old(1, -1) == window.at(1, 1), upper == n, left == w];
            let moved = if w - left == n - upper { same + w - left } else { same };
            (moved, agreement.into_iter().fold(0, |all, bit| all << 1 | u64::from(bit)))
        });
        flat.iter_mut().for_each(|tap| *tap = tap.clamp(-limit, limit));
        let levels = self.known.levels as i32;
        let expected = (plane as f32 + self.regression.predict(x, &taps)).max(0.0).min((levels - 1) as f32);

        let is_far = |rank: &i32| (rank - w).abs() > 3 && (rank - n).abs() > 3;
        let others = [
            window.at(1, 1),
            window.at(2, 1),
            window.at(-2, 0),
            window.at(0, 2),
            window.at(4, 1),
            window.at(3, 3),
            self.over_edge[x],
        ];
        let beyond = others.into_iter().find(is_far).unwrap_or(self.left_of_edge);
        let gaps = u64::from(self.is_missing(x.saturating_sub(1), y)) << 1
            | u64::from(self.is_missing(x, y.saturating_sub(1)));
        let size = |length: u8| u64::from((u32::from(length) + 1).pow(2).ilog2());
        let runs =
            size(self.heights[x]) << 10 | size(self.run) << 5 | size(self.heights[x.saturating_sub(1)]);
        let pixel =
            Pixel { window, x, y, levels, plane, expected, scale, beyond, before, gaps, left_refused, runs };
        let rank = questions::code(coder, &mut self.judge, &pixel, rank);

        let error = (rank as f32 - expected).abs();
        self.errors[0][x + MARGIN] = error.min(4.0 * scale + 1.0).sqrt();
        let doubt = 0.5 + scale + 0.5 * error;
        self.regression.learn(x, &taps, (rank - plane) as f32, 1.0 / (doubt * doubt));
        rank
    }
}
