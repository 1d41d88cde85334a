//! The walk over the pixels. The fast model codes most of them, and the full model the rest.

use wide::{f32x4, i32x4};

use super::binarisation::{self, Pixel};
use super::mixers::{FastModel, FullModel};
use super::neighbourhood::{MARGIN, Neighbourhood, Rows, WITHIN, nearest_four};
use super::regression::{Regression, STRIP, Taps};
use crate::depth::Plane;
use crate::entropy::{Bit, Coder};

/// The neighbours that the regression weighs, as columns to the right and rows up.
const TAPS: [(isize, usize); 12] =
    [(-1, 0), (0, 1), (-1, 1), (1, 1), (-2, 0), (0, 2), (-2, 1), (2, 1), (-1, 2), (1, 2), (-3, 0), (0, 3)];
/// Ranks further apart than this lie on two sides of an edge.
const EDGE: i32 = 3;
/// Above this chance, 0.9, the fast model codes. At 0.98, disparity maps shrink by 1 % and take half as long again.
const FAST_CHANCE: u16 = 58_982;

/// What both sides know before the first rank.
#[derive(Clone, Copy)]
pub struct SideInfo<'a> {
    pub levels: &'a [u16],
    pub missing: Option<&'a Plane<bool>>,
    /// The frame before, as ranks of this one's levels.
    pub previous: Option<&'a Plane<u16>>,
}

/// Writes or reads `ranks`. `after_pixel` gets the index of each one coded.
pub fn code<C: Coder>(
    coder: &mut C,
    side_info: SideInfo,
    ranks: &mut Plane<u16>,
    after_pixel: impl FnMut(&C, usize),
) {
    Scan::new(side_info, ranks.size()).run(coder, ranks, after_pixel);
}

/// The runs of equal ranks behind a pixel, along its row or its column.
#[derive(Clone, Copy, Default)]
struct Runs {
    /// How often the rank has repeated, and how often the one before it did.
    run: u8,
    last_run: u8,
    /// The rank before the last edge.
    over_edge: u16,
}

impl Runs {
    /// Takes in a pixel whose rank `repeats` or not, and at which the surface goes `from` one rank `to` another.
    #[inline]
    fn extend(&mut self, repeats: bool, from: i32, to: i32) {
        (self.run, self.last_run) =
            if repeats { (self.run.saturating_add(1), self.last_run) } else { (0, self.run) };
        self.over_edge = if (to - from).abs() > EDGE { from as u16 } else { self.over_edge };
    }

    /// Six bits on the run's length, and on how it compares: the stairs of a slope are evenly wide.
    #[inline]
    fn context(self) -> u64 {
        let lead = (i32::from(self.run) - i32::from(self.last_run)).clamp(-3, 2) + 3;
        lead as u64 | u64::from((u32::from(self.run) + 1).ilog2() / 2) << 3
    }
}

struct Scan<'a> {
    side_info: SideInfo<'a>,
    flat: [Bit; 16],
    full_model: FullModel,
    regression: Regression,
    /// The square roots of the regression's errors, in this row and the two above.
    errors: [Vec<f32>; 3],
    columns: Vec<Runs>,
    row: Runs,
    /// The rank of a 0 that stands apart from the other levels, and so most likely for a hole without a mask.
    hole: Option<i32>,
    /// The ranks with such holes filled in.
    filled: Rows,
}

impl<'a> Scan<'a> {
    fn new(side_info: SideInfo<'a>, (width, height): (usize, usize)) -> Self {
        Self {
            side_info,
            flat: Default::default(),
            full_model: FullModel::new(width * height),
            regression: Regression::new(width, TAPS.len() + side_info.previous.map_or(0, |_| 4)),
            errors: std::array::from_fn(|_| vec![0.0; width + 2 * MARGIN]),
            columns: vec![Runs::default(); width],
            row: Runs::default(),
            hole: matches!(*side_info.levels, [0, a, b, ..] if a / 4 > b - a).then_some(0),
            filled: Rows::new(width),
        }
    }

    fn run<C: Coder>(
        mut self,
        coder: &mut C,
        ranks: &mut Plane<u16>,
        mut after_pixel: impl FnMut(&C, usize),
    ) {
        let (width, height) = ranks.size();
        let (mut rows, mut fast_model) = (Rows::new(width), FastModel::default());
        for y in 0..height {
            self.errors[0].fill(0.0);
            let (mut around, mut left) = (rows.around(0), self.filled.at(0, -1, 0));
            for (x, slot) in ranks.row_mut(y).iter_mut().enumerate() {
                if x % STRIP == 0 {
                    self.regression.refit(x);
                }
                let (w, n) = (around.at(-1, 0), around.at(0, 1));
                let rank = if self.is_missing(x, y) {
                    self.errors[0][x + MARGIN] = self.errors[1][x + MARGIN];
                    if y == 0 || self.is_missing(x, y - 1) { w } else { n }
                } else {
                    let rank = self.pixel(coder, &mut fast_model, &around, (x, y), (*slot).into());
                    after_pixel(coder, y * width + x);
                    rank
                };
                *slot = rank as u16;
                rows.slide(&mut around, x, rank);
                let upper = self.filled.at(x, 0, 1);
                let filled = match Some(rank) == self.hole {
                    false => rank,
                    true if y == 0 || (n == rank && w != rank) => left,
                    true => upper,
                };
                self.filled.set(x, filled);
                self.columns[x].extend(rank == n, upper, filled);
                self.row.extend(rank == w, left, filled);
                left = filled;
            }
            rows.advance();
            self.filled.advance();
            (1..3).for_each(|up| self.errors.swap(0, up));
        }
    }

    #[inline]
    fn is_missing(&self, x: usize, y: usize) -> bool {
        self.side_info.missing.is_some_and(|missing| missing[(x, y)])
    }

    #[inline]
    fn pixel(
        &mut self,
        coder: &mut impl Coder,
        fast_model: &mut FastModel,
        around: &Neighbourhood,
        (x, y): (usize, usize),
        mut rank: i32,
    ) -> i32 {
        let likeliest = around.plane();
        let equal = around.equal(likeliest);
        let moves = self.side_info.previous.is_some_and(|old| i32::from(old[(x, y)]) != likeliest);
        let (column, row) = (self.columns[x], self.row);
        let flags = usize::from(moves) << 1 | usize::from(likeliest == 0);
        if !equal & WITHIN[10] == 0 {
            // The flags, whether all 32 neighbours are equal, and whether the column's run is long.
            let model = &mut self.flat
                [flags << 2 | usize::from(equal == u32::MAX) << 1 | usize::from(column.run > 8)];
            return if coder.bit(model, rank == likeliest) {
                likeliest
            } else {
                self.code_in_full(coder, *around, (x, y), true, rank)
            };
        }
        let near = nearest_four(equal) as usize;
        // The next six: (-2, 0), (-2, 1), (2, 1), (-1, 2), (0, 2) and (1, 2).
        let further = equal >> 6 & 1 | equal >> 8 & 2 | equal >> 11 & 4 | equal >> 15 & 0x38;
        let context = (flags << 4 | near) << 6 | further as usize;
        let is_long = |runs: Runs| f32::from(u8::from(runs.run >= runs.last_run));
        fast_model.code_with(equal, near, context, [is_long(column), is_long(row)], |chance| {
            let is_fast = chance > FAST_CHANCE;
            rank = match is_fast && coder.code(chance, rank == likeliest) {
                true => likeliest,
                false => self.code_in_full(coder, *around, (x, y), is_fast, rank),
            };
            rank == likeliest
        });
        rank
    }

    /// Codes a rank by the full model. With `excluded`, it is known not to be the likeliest.
    #[inline(never)]
    fn code_in_full(
        &mut self,
        coder: &mut impl Coder,
        around: Neighbourhood,
        (x, y): (usize, usize),
        excluded: bool,
        rank: i32,
    ) -> i32 {
        let filled = self.filled.around(x);
        let at = |dx, up| filled.at(dx, up);
        let (w, n, nw, plane) = (at(-1, 0), at(0, 1), at(-1, 1), filled.plane());
        let errors = |up: usize| &self.errors[up][x + MARGIN - 2..x + MARGIN + 3];
        let (here, up, top) = (errors(0), errors(1), errors(2));
        let near = 2.0 * (here[1] + up[2]) + 1.5 * (up[1] + up[3]) + (here[0] + top[2]);
        let root = (near + 0.5 * (up[0] + up[4] + top[1] + top[3])) / 11.0;
        // Of two steps in each direction, the smaller is the surface's slope even beside an edge.
        let slope =
            (w - nw).abs().min((n - at(1, 1)).abs()).max((n - nw).abs().min((w - at(-2, 0)).abs())) as f32;
        let scale = 0.25 + 0.6 * root * root + 0.02 * slope;

        let mut differences = [[0; 4]; 4];
        let (spatial, temporal) = differences.split_at_mut(3);
        spatial.as_flattened_mut().iter_mut().zip(TAPS).for_each(|(tap, (dx, up))| *tap = at(dx, up) - plane);
        let before = self.side_info.previous.map(|old| {
            let old = |dx, dy| i32::from(old.clamped(x as isize + dx, y as isize + dy));
            let (same, left, upper) = (old(0, 0), old(-1, 0), old(0, -1));
            temporal[0] = [same - plane, same - left, same - upper, old(1, 0) + old(0, 1) - 2 * same];
            let (w, n) = (around.at(-1, 0), around.at(0, 1));
            let agreement =
                [same == left, same == upper, old(1, -1) == around.at(1, 1), upper == n, left == w];
            let moved = if w - left == n - upper { same + w - left } else { same };
            (moved, agreement.into_iter().fold(0, |all, bit| all << 1 | u64::from(bit)))
        });
        let limit = f32x4::splat(2.0 + 4.0 * slope);
        let taps: Taps =
            differences.map(|quad| i32x4::from(quad).round_float().fast_min(limit).fast_max(-limit));
        let levels = self.side_info.levels.len() as i32;
        let expected = (plane as f32 + self.regression.predict(x, &taps)).max(0.0).min((levels - 1) as f32);

        let column = self.columns[x];
        let others = [at(1, 1), at(2, 1), at(-2, 0), at(0, 2), at(4, 1), at(3, 3), column.over_edge.into()];
        let is_far = |rank: &i32| (rank - w).abs().min((rank - n).abs()) > EDGE;
        let beyond = others.into_iter().find(is_far).unwrap_or(self.row.over_edge.into());
        let gaps = u64::from(self.is_missing(x.saturating_sub(1), y)) << 1
            | u64::from(self.is_missing(x, y.saturating_sub(1)));
        let (runs, tile) =
            (column.context() << 6 | self.row.context(), (x as u64 / 32) << 16 | (y as u64 / 32));
        let pixel =
            Pixel { around: &around, tile, levels, excluded, expected, scale, beyond, before, gaps, runs };
        let rank = binarisation::code(coder, &mut self.full_model, &pixel, rank);

        self.errors[0][x + MARGIN] = if Some(rank) == self.hole {
            root
        } else {
            // Weighing by the pixel's own error keeps edges out of the fit.
            let error = (rank as f32 - expected).abs();
            let deviation = 1.0 + scale + 0.7 * error;
            self.regression.learn(x, &taps, (rank - plane) as f32, 1.0 / (deviation * deviation));
            error.min(6.0 * scale + 1.0).sqrt()
        };
        rank
    }
}
