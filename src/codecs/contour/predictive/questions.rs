//! One rank as a series of questions: is it this likely one? Failing those, in which range does it lie?

use wide::f32x4;

use super::judge::{Evidence, Judge};
use super::spread::{Spread, odds, rough_log};
use super::window::{WITHIN, Window, nearest_four};
use crate::entropy::Coder;
use crate::entropy::mixing::truncated;

const MOST_GUESSES: usize = 12;
/// From this scale on, the ranks next to the expected one are too unlikely to be worth a question each.
const NOISY: f32 = 4.0;

/// What is known of a pixel before its rank.
pub struct Pixel<'a> {
    pub window: &'a Window,
    /// Which square of the map it lies in.
    pub tile: u64,
    /// The number of levels.
    pub levels: i32,
    /// What the regression expects, and how far off it has been nearby.
    pub expected: f32,
    pub scale: f32,
    /// The rank on the other side of the edge that is nearest.
    pub beyond: i32,
    /// The rank in the frame before, moved as the neighbours have moved, and how well those agree.
    pub before: Option<(i32, u64)>,
    /// Whether the left and the upper neighbour are missing.
    pub gaps: u64,
    /// Whether the window's plane was refused already.
    pub refused: bool,
    /// The runs of equal ranks that end above it and to its left.
    pub runs: u64,
}

/// The questions about one pixel.
struct Inquiry<'a, C> {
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

/// `value` rounded, kept within `most` of 0, and counted from `-most`.
#[inline]
fn bucket(value: f32, most: u32) -> u64 {
    truncated(value + most as f32 + 0.5, 2 * most).into()
}

/// Writes `rank`, or reads one.
pub fn code<C: Coder>(coder: &mut C, judge: &mut Judge, pixel: &Pixel, rank: i32) -> i32 {
    let Pixel { window, expected, scale, beyond, .. } = *pixel;
    let (w, n, nw, ne) = (window.at(-1, 0), window.at(0, 1), window.at(-1, 1), window.at(1, 1));
    let likeliest = window.plane();
    let wide = 0.3 + 0.5 * scale;
    let spread = Spread::new([expected, w as f32, n as f32, beyond as f32], [scale, wide, wide, 1.0 + wide]);
    let mut inquiry = Inquiry {
        coder,
        judge,
        pixel,
        rank,
        rest: spread.mass(0, pixel.levels),
        spread,
        noise: truncated(2.0 * rough_log(scale) + 7.0, 23).into(),
        refused: [(0, f32x4::ZERO); MOST_GUESSES],
        refusals: 0,
        ruled_out: 0,
    };
    if pixel.refused {
        inquiry.refuse(likeliest, inquiry.spread.mass(likeliest, likeliest + 1), window.equal(likeliest));
    }
    let nearest = truncated(expected + 0.5, u16::MAX.into()) as i32;
    let toward = if expected > nearest as f32 { 1 } else { -1 };
    let before = pixel.before.map_or(-1, |(rank, _)| rank);
    let only = |condition, rank| if condition { rank } else { -1 };
    let (guesses, first_kind): (&[i32], _) = if scale < NOISY {
        (&[likeliest, w, n, ne, nearest, nearest + toward, nearest - toward, before, nw, beyond, 0], 0)
    } else {
        let repeats = w == nw || n == nw || w == n;
        let far = |rank: i32| only((rank as f32 - expected).abs() > 3.0 * scale, rank);
        let steady = pixel.before.is_some_and(|(_, agreement)| agreement & 3 == 3);
        let zero = only(window.equal(0) != 0, 0);
        (&[only(steady, before), only(repeats, likeliest), zero, far(w), far(n), far(ne)], 11)
    };
    let found = guesses.iter().zip(first_kind..).find(|&(&guess, kind)| inquiry.is(guess, kind));
    found.map_or_else(|| inquiry.search(), |(&rank, _)| rank)
}

impl<C: Coder> Inquiry<'_, C> {
    fn refuse(&mut self, guess: i32, mass: f32x4, holders: u32) {
        self.refused[self.refusals] = (guess, mass);
        self.refusals += 1;
        self.ruled_out |= holders;
        self.rest -= mass;
    }

    /// Asks about `guess`, unless it is no rank or was refused. `kind` tells where the guess came from.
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
        // Slopes up and down are alike, so patterns tell only whether a neighbour is across from the expected rank.
        let rising = pixel.expected > guess as f32;
        let (side, sign) = if rising { (below, 1) } else { (above, -1) };
        let steps = window.steps(guess, sign);
        let pattern = |a: u32, b: u32, mask: u32| u64::from(a & mask) << 32 | u64::from(b & mask);
        let step = |rank: i32, most: i32| ((sign * (rank - guess)).clamp(-most, most) + most) as u64;
        let offset = sign as f32 * (pixel.expected - guess as f32);
        let near = nearest_four(equal);
        let (again, further) = (u64::from(self.refusals > 0), u64::from(equal >> 13 & 1 | equal >> 19 & 2));
        let turn = kind << 2 | u64::from(guess == 0) << 1 | again;
        let contexts = [
            steps | pixel.gaps << 4,
            pattern(equal, side, WITHIN[9]),
            pattern(equal, 0, u32::MAX),
            pattern(equal, self.ruled_out, WITHIN[8]) ^ bucket(offset * 3.0, 4),
            (window.far_from(guess) << 5 | self.noise) << 4 | near,
            bucket(sharp * 2.0, 24) << 8 | near << 4 | (self.noise / 2),
            match pixel.before {
                Some((rank, agreement)) => (step(rank, 3) << 8 | agreement) << 4 | near,
                None => pixel.tile << 32 | u64::from(equal & WITHIN[5]),
            },
            pixel.runs << 4 | near,
        ];
        let evidence = Evidence {
            contexts,
            voters: equal,
            hints: [sharp * 0.7, broad * 0.7, 0.5, (offset.abs().min(1.5) - 0.5) * -3.0],
            sets: [
                turn as u8,
                (near << 3 | again << 2 | further) as u8,
                (self.noise.min(15) << 3 | again << 2 | near & 1 | near >> 1 & 2) as u8,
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
            pattern(WITHIN[5]),
            (bucket(sharp * 3.0, 24) << 5) | (self.noise / 2),
            bucket(broad * 2.0, 24) << 5 | bucket(vote, 5),
            side(at(-1, 0)) << 8 | side(at(0, 1)) << 4 | side(at(1, 1)),
            side(pixel.beyond as f32) << 8 | bucket(sharp, 8) << 2 | pixel.gaps,
            (split as u64) << 1 | u64::from(up),
            match pixel.before {
                Some((rank, agreement)) => side(rank as f32) << 8 | agreement,
                None => pixel.tile,
            },
        ];
        let evidence = Evidence {
            contexts,
            voters: outer,
            hints: [sharp * 2.0, broad, 0.5, vote * 0.7],
            sets: [
                turn as u8,
                128 + bucket(vote, 5) as u8,
                (128 + (self.noise << 2 | (kind.min(1) + kind / 13))) as u8,
            ],
        };
        self.judge.code(self.coder, &evidence, (self.rank >= split) == up) == up
    }
}
