//! One rank as a series of questions: is it this likely one? Failing those, in which range does it lie?

use wide::f32x4;

use super::judge::{Evidence, Judge};
use super::spread::{Spread, odds, rough_log};
use super::window::{Window, within};
use crate::entropy::Coder;

const MOST_GUESSES: usize = 16;

/// What is known of a pixel before its rank.
pub struct Pixel<'a> {
    pub window: &'a Window,
    pub x: usize,
    pub y: usize,
    /// The number of levels.
    pub levels: i32,
    /// The plane through the three nearest neighbours, kept between the left and the upper one.
    pub plane: i32,
    /// What the regression expects, and how far off it has been nearby.
    pub expected: f32,
    pub scale: f32,
    /// The rank on the other side of the edge that is nearest.
    pub beyond: i32,
    /// The rank in the frame before, moved as the neighbours have moved, and how well those agree.
    pub before: Option<(i32, u64)>,
    /// Whether the left and the upper neighbour are missing.
    pub gaps: u64,
    /// Whether the left neighbours have been refused already.
    pub left_refused: bool,
    /// How far the left rank goes on in the rows above, and has come in this one.
    pub runs: u64,
}

pub struct Inquiry<'a, C> {
    coder: &'a mut C,
    judge: &'a mut Judge,
    pixel: &'a Pixel<'a>,
    /// The answer, for a writer.
    rank: i32,
    spread: Spread,
    /// The scale in half octaves.
    noise: u64,
    refused: [(i32, f32x4); MOST_GUESSES],
    refusals: usize,
    /// The neighbours whose rank was refused.
    ruled_out: u32,
    /// The mass of the ranks not refused.
    rest: f32x4,
}

fn bucket(value: f32, most: i32) -> u64 {
    ((value + most as f32 + 0.5) as i32).clamp(0, 2 * most) as u64
}

pub fn code<C: Coder>(coder: &mut C, judge: &mut Judge, pixel: &Pixel, rank: i32) -> i32 {
    let Pixel { window, expected, scale, beyond, plane, .. } = *pixel;
    let (w, n, nw, ne) = (window.at(-1, 0), window.at(0, 1), window.at(-1, 1), window.at(1, 1));
    let wide = 0.3 + 0.5 * scale;
    let spread = Spread::new([expected, w as f32, n as f32, beyond as f32], [scale, wide, wide, 1.0 + wide]);
    let mut inquiry = Inquiry {
        coder,
        judge,
        pixel,
        rank,
        rest: spread.mass(0, pixel.levels),
        spread,
        noise: ((2.0 * rough_log(scale) + 7.0) as u64).min(23),
        refused: [(0, f32x4::ZERO); MOST_GUESSES],
        refusals: 0,
        ruled_out: 0,
    };
    if pixel.left_refused {
        inquiry.refuse(w, inquiry.spread.mass(w, w + 1), window.equal(w));
    }
    let nearest = (expected + 0.5) as i32;
    let toward = if expected > nearest as f32 { 1 } else { -1 };
    let before = pixel.before.map_or(-1, |(rank, _)| rank);
    let only = |condition, rank| if condition { rank } else { -1 };
    let found = if scale < 1.5 {
        let guesses = [plane, w, n, ne, nearest, nearest + toward, nearest - toward, before, nw, beyond, 0];
        guesses.into_iter().zip(0..).find(|&(guess, kind)| inquiry.is(guess, kind))
    } else {
        let repeats = w == nw || n == nw || w == n;
        let far = |rank: i32| only((rank as f32 - expected).abs() > 3.0 * scale, rank);
        let steady = pixel.before.is_some_and(|(_, agreement)| agreement & 3 == 3);
        let guesses = [
            only(steady, before),
            only(repeats, plane),
            only(window.equal(0) != 0, 0),
            far(w),
            far(n),
            far(ne),
        ];
        guesses.into_iter().zip(11..).find(|&(guess, kind)| inquiry.is(guess, kind))
    };
    found.map_or_else(|| inquiry.search(), |(rank, _)| rank)
}

impl<C: Coder> Inquiry<'_, C> {
    fn refuse(&mut self, guess: i32, mass: f32x4, holders: u32) {
        self.refused[self.refusals] = (guess, mass);
        self.refusals += 1;
        self.ruled_out |= holders;
        self.rest -= mass;
    }

    #[inline]
    fn is(&mut self, guess: i32, kind: u64) -> bool {
        let pixel = self.pixel;
        if !(0..pixel.levels).contains(&guess)
            || self.refused[..self.refusals].iter().any(|&(rank, _)| rank == guess)
        {
            return false;
        }
        let window = pixel.window;
        let mass = self.spread.mass(guess, guess + 1);
        let [sharp, broad] = odds(mass, self.rest - mass);
        let (equal, above) = (window.equal(guess), window.above(guess));
        let below = !(equal | above);
        // Slopes up and down are alike, so patterns tell only whether a neighbour is on the side of most.
        let rising = (above & within(10)).count_ones() > (below & within(10)).count_ones();
        let (side, sign) = if rising { (below, 1) } else { (above, -1) };
        let close =
            window.above((guess - 2).max(0)) & !window.above((guess + 1).min(pixel.levels - 1)) | equal;
        let pattern = |a: u32, b: u32, mask: u32| u64::from(a & mask) << 32 | u64::from(b & mask);
        let step = |rank: i32, most: i32| ((sign * (rank - guess)).clamp(-most, most) + most) as u64;
        let offset = sign as f32 * (pixel.expected - guess as f32);
        let near = u64::from(equal >> 7 & 1 | equal >> 9 & 14);
        let turn = kind << 2 | u64::from(guess == 0) << 1 | u64::from(self.refusals > 0);
        let steps = [(-1, 0), (0, 1), (-1, 1), (1, 1), (-2, 0), (0, 2)]
            .iter()
            .fold(0, |all, &(dx, up)| all << 3 | step(window.at(dx, up), 3));
        let count = |mask: u32| u64::from(mask.count_ones());
        let contexts = [
            steps << 2 | pixel.gaps,
            pattern(equal, side, within(5)),
            pattern(equal, side, within(10)),
            pattern(equal, side, within(18)),
            pattern(equal, 0, u32::MAX),
            pattern(equal, self.ruled_out, within(8)) ^ bucket(offset * 3.0, 4),
            pattern(equal, close, within(4)) << 5 ^ self.noise,
            bucket(sharp * 2.0, 24) << 8 | near << 4 | self.noise / 2,
            ((count(equal & within(10)) << 5 | count(equal & !within(10))) << 5 | count(side)) << 4 | near,
            (guess as u64) << 4 | near,
            match pixel.before {
                Some((rank, agreement)) => (step(rank, 3) << 8 | agreement) << 4 | near,
                None => ((pixel.x as u64 / 16) << 16 | pixel.y as u64 / 16) << 4 | near,
            },
            pixel.runs << 4 | near,
        ];
        let evidence = Evidence {
            contexts: contexts.map(|context| context.wrapping_add(turn.wrapping_mul(0x2545_f491_4f6c_dd1d))),
            hints: [sharp * 0.7, broad * 0.7, 0.5, (offset.abs().min(1.5) - 0.5) * -3.0],
            sets: [
                turn as u8,
                (near << 3 | self.refusals.min(3) as u64 * 2 | count(equal) / 16 & 1) as u8,
                (self.noise << 2 | self.refusals.min(3) as u64) as u8,
            ],
        };
        let yes = self.judge.code(self.coder, &evidence, self.rank == guess);
        self.refuse(guess, mass, equal);
        yes
    }

    /// The number and the mass of the ranks from `from` up to `to` that were not refused.
    fn open(&self, from: i32, to: i32) -> (i32, f32x4) {
        let inside = self.refused[..self.refusals].iter().filter(|(rank, _)| (from..to).contains(rank));
        inside.fold((to - from, self.spread.mass(from, to)), |(count, mass), refused| {
            (count - 1, mass - refused.1)
        })
    }

    /// Finds the side of the expected rank, then steps outwards in growing strides, then halves.
    fn search(&mut self) -> i32 {
        let middle = (self.pixel.expected as i32 + 1).min(self.pixel.levels - 1);

        let (mut low, mut high) = (0, self.pixel.levels);
        let up = self.is_upper([low, middle, high], true, 0);
        *(if up { &mut low } else { &mut high }) = middle;
        let (mut stride, mut stage, mut found) = ((self.pixel.scale * 0.8) as i32 + 1, 1, false);
        while high - low > 1 {
            found |= stride >= high - low;
            let (split, kind) = match (found, up) {
                (true, _) => ((low + high) / 2, 12 + (high - low).ilog2().min(4) as u64),
                (false, true) => (low + stride, stage.min(12)),
                (false, false) => (high - stride, stage.min(12)),
            };
            let upper = self.is_upper([low, split, high], up, kind);
            *(if upper { &mut low } else { &mut high }) = split;
            found |= upper != up;
            if !found && stage > 1 {
                stride *= 2;
            }
            stage += 1;
        }
        low
    }

    /// Whether the rank is in the upper of two adjoining ranges. The question asked is whether it is in the outer.
    fn is_upper(&mut self, [low, split, high]: [i32; 3], up: bool, kind: u64) -> bool {
        let (lower, upper) = (self.open(low, split), self.open(split, high));
        if lower.0 == 0 || upper.0 == 0 {
            return lower.0 == 0;
        }
        let pixel = self.pixel;
        let window = pixel.window;
        let [sharp, broad] = if up { odds(upper.1, lower.1) } else { odds(lower.1, upper.1) };
        let from = |rank: i32| if rank == 0 { u32::MAX } else { window.above(rank - 1) };
        let (past, inside) = (from(split), from(low) & !window.above(high - 1) & !self.ruled_out);
        let outer = if up { past } else { !past };
        let pattern = |mask: u32| u64::from(inside & mask) << 32 | u64::from(outer & mask);
        let sign = if up { 1.0 } else { -1.0 };
        let side = |rank: f32| bucket(sign * (rank - split as f32 + 0.5) / pixel.scale * 1.5, 4);
        let at = |dx, up| window.at(dx, up) as f32;
        let votes = |mask: u32| (mask & inside).count_ones() as f32;
        let vote = rough_log((votes(outer) + 0.5) / (votes(!outer) + 0.5));
        let turn = 128 + (kind << 1 | u64::from(self.refusals > 2));
        let contexts = [
            self.noise,
            pattern(within(2)),
            pattern(within(5)),
            bucket(sharp * 3.0, 24) << 5 | self.noise / 2,
            bucket(broad * 2.0, 24) << 5 | bucket(vote, 5),
            side(at(-1, 0)) << 8 | side(at(0, 1)) << 4 | side(at(1, 1)),
            side(at(-1, 0) + at(0, 1) - at(-1, 1)) << 8
                | side(2.0 * at(0, 1) - at(0, 2)) << 4
                | side(2.0 * at(-1, 0) - at(-2, 0)),
            side(pixel.beyond as f32) << 8 | bucket(sharp, 8) << 2 | pixel.gaps,
            (split as u64) << 1 | u64::from(up),
            side(pixel.plane as f32) << 8 | bucket(sharp * 2.0, 12),
            match pixel.before {
                Some((rank, agreement)) => side(rank as f32) << 8 | agreement,
                None => (pixel.x as u64 / 16) << 16 | pixel.y as u64 / 16,
            },
            u64::from(window.equal(pixel.plane) & within(4)) << 1 | u64::from(up),
        ];
        let evidence = Evidence {
            contexts: contexts.map(|context| context.wrapping_add(turn.wrapping_mul(0x2545_f491_4f6c_dd1d))),
            hints: [sharp * 2.0, broad * 1.0, 0.5, vote * 0.7],
            sets: [
                turn as u8,
                128 + bucket(vote, 5) as u8,
                (128 + (self.noise << 2 | kind.min(1) + kind / 13)) as u8,
            ],
        };
        self.judge.code(self.coder, &evidence, (self.rank >= split) == up) == up
    }
}
