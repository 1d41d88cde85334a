//! One rank as a series of binary decisions: is it this likely one? Failing those, in which range does it lie?

use wide::f32x4;

use super::mixers::{Decision, FullModel};
use super::neighbourhood::{Neighbourhood, WITHIN, nearest_four};
use super::prior::{Prior, odds, rough_log};
use crate::entropy::Coder;
use crate::entropy::mixing::truncated;

const MOST_CANDIDATES: usize = 12;
/// From this scale on, the ranks next to the expected one are too unlikely to be worth a decision each.
const NOISY: f32 = 4.0;

/// What is known of a pixel before its rank.
pub struct Pixel<'a> {
    pub around: &'a Neighbourhood,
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
    /// Whether [`Neighbourhood::plane`] is excluded already.
    pub excluded: bool,
    /// The runs of equal ranks that end above it and to its left.
    pub runs: u64,
}

/// The decisions about one pixel.
struct Binariser<'a, C> {
    coder: &'a mut C,
    full_model: &'a mut FullModel,
    pixel: &'a Pixel<'a>,
    /// The rank to write.
    rank: i32,
    prior: Prior,
    /// The scale in half octaves.
    noise: u64,
    excluded: [(i32, f32x4); MOST_CANDIDATES],
    exclusions: usize,
    /// The neighbours whose rank is excluded.
    excluded_mask: u32,
    /// The mass of the ranks not excluded.
    rest: f32x4,
}

/// `value` rounded, kept within `most` of 0, and counted from `-most`.
#[inline]
fn bucket(value: f32, most: u32) -> u64 {
    truncated(value + most as f32 + 0.5, 2 * most).into()
}

/// Writes `rank`, or reads one.
pub fn code<C: Coder>(coder: &mut C, full_model: &mut FullModel, pixel: &Pixel, rank: i32) -> i32 {
    let Pixel { around, expected, scale, beyond, .. } = *pixel;
    let (w, n, nw, ne) = (around.at(-1, 0), around.at(0, 1), around.at(-1, 1), around.at(1, 1));
    let likeliest = around.plane();
    let wide = 0.3 + 0.5 * scale;
    let prior = Prior::new([expected, w as f32, n as f32, beyond as f32], [scale, wide, wide, 1.0 + wide]);
    let mut binariser = Binariser {
        coder,
        full_model,
        pixel,
        rank,
        rest: prior.mass(0, pixel.levels),
        prior,
        noise: truncated(2.0 * rough_log(scale) + 7.0, 23).into(),
        excluded: [(0, f32x4::ZERO); MOST_CANDIDATES],
        exclusions: 0,
        excluded_mask: 0,
    };
    if pixel.excluded {
        binariser.exclude(likeliest, binariser.prior.mass(likeliest, likeliest + 1), around.equal(likeliest));
    }
    let nearest = truncated(expected + 0.5, u16::MAX.into()) as i32;
    let toward = if expected > nearest as f32 { 1 } else { -1 };
    let before = pixel.before.map_or(-1, |(rank, _)| rank);
    let only = |condition, rank| if condition { rank } else { -1 };
    let (candidates, first_kind): (&[i32], _) = if scale < NOISY {
        (&[likeliest, w, n, ne, nearest, nearest + toward, nearest - toward, before, nw, beyond, 0], 0)
    } else {
        let repeats = w == nw || n == nw || w == n;
        let far = |rank: i32| only((rank as f32 - expected).abs() > 3.0 * scale, rank);
        let steady = pixel.before.is_some_and(|(_, agreement)| agreement & 3 == 3);
        let zero = only(around.equal(0) != 0, 0);
        (&[only(steady, before), only(repeats, likeliest), zero, far(w), far(n), far(ne)], 11)
    };
    let found = candidates.iter().zip(first_kind..).find(|&(&candidate, kind)| binariser.is(candidate, kind));
    found.map_or_else(|| binariser.search(), |(&rank, _)| rank)
}

impl<C: Coder> Binariser<'_, C> {
    fn exclude(&mut self, candidate: i32, mass: f32x4, equal: u32) {
        self.excluded[self.exclusions] = (candidate, mass);
        self.exclusions += 1;
        self.excluded_mask |= equal;
        self.rest -= mass;
    }

    /// Codes whether the rank is `candidate`, unless it is no rank or is excluded. `kind` tells where it came from.
    #[inline]
    fn is(&mut self, candidate: i32, kind: u64) -> bool {
        let pixel = self.pixel;
        if !(0..pixel.levels).contains(&candidate)
            || self.excluded[..self.exclusions].iter().any(|&(rank, _)| rank == candidate)
        {
            return false;
        }
        let around = pixel.around;
        let mass = self.prior.mass(candidate, candidate + 1);
        let [sharp, broad] = odds(mass, self.rest - mass);
        let (equal, above) = (around.equal(candidate), around.above(candidate));
        let below = !(equal | above);
        // Slopes up and down are alike, so patterns tell only whether a neighbour is across from the expected rank.
        let rising = pixel.expected > candidate as f32;
        let (side, sign) = if rising { (below, 1) } else { (above, -1) };
        let steps = around.steps(candidate, sign);
        let pattern = |a: u32, b: u32, mask: u32| u64::from(a & mask) << 32 | u64::from(b & mask);
        let step = |rank: i32, most: i32| ((sign * (rank - candidate)).clamp(-most, most) + most) as u64;
        let offset = sign as f32 * (pixel.expected - candidate as f32);
        let near = nearest_four(equal);
        let (again, further) = (u64::from(self.exclusions > 0), u64::from(equal >> 13 & 1 | equal >> 19 & 2));
        // The source of the candidate, whether it is 0, and whether any rank is excluded.
        let class = kind << 2 | u64::from(candidate == 0) << 1 | again;
        let contexts = [
            // The six nearest neighbours' differences from the candidate, and the missing neighbours.
            steps | pixel.gaps << 4,
            // Within 3 pixels, who equals the candidate and who lies across from the expected rank.
            pattern(equal, side, WITHIN[9]),
            // Which of all 32 neighbours equal it.
            pattern(equal, 0, u32::MAX),
            // Within √8 pixels, who equals it and who is excluded; its distance from the expected rank.
            pattern(equal, self.excluded_mask, WITHIN[8]) ^ bucket(offset * 3.0, 4),
            // Which of eight neighbours are far from it, the noise, and which of the nearest four equal it.
            (around.far_from(candidate) << 5 | self.noise) << 4 | near,
            // Its odds around the expected rank, the nearest four, and the noise.
            bucket(sharp * 2.0, 24) << 8 | near << 4 | (self.noise / 2),
            // Its difference from the frame before, that frame's agreement and the nearest four. Without such a
            // frame, the tile and who equals it within √5 pixels.
            match pixel.before {
                Some((rank, agreement)) => (step(rank, 3) << 8 | agreement) << 4 | near,
                None => pixel.tile << 32 | u64::from(equal & WITHIN[5]),
            },
            // The column's and the row's runs, and the nearest four.
            pixel.runs << 4 | near,
        ];
        let decision = Decision {
            contexts,
            pattern: equal,
            features: [sharp * 0.7, broad * 0.7, 0.5, (offset.abs().min(1.5) - 0.5) * -3.0],
            // By class; by the nearest four, any exclusion, and (2, 1) and (1, 2); by noise, any exclusion, N and W.
            sets: [
                class as u8,
                (near << 3 | again << 2 | further) as u8,
                (self.noise.min(15) << 3 | again << 2 | near & 1 | near >> 1 & 2) as u8,
            ],
        };
        let bit = self.full_model.code(self.coder, &decision, self.rank == candidate);
        self.exclude(candidate, mass, equal);
        bit
    }

    /// The number and the mass of the ranks from `from` up to `to` that are not excluded.
    fn open(&self, from: i32, to: i32) -> (i32, f32x4) {
        let inside = self.excluded[..self.exclusions].iter().filter(|(rank, _)| (from..to).contains(rank));
        inside.fold((to - from, self.prior.mass(from, to)), |(count, mass), excluded| {
            (count - 1, mass - excluded.1)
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

    /// Whether the rank is in the upper of two adjoining ranges. The decision coded is whether it is in the outer.
    fn is_upper(&mut self, [low, split, high]: [i32; 3], up: bool, kind: u64) -> bool {
        let (lower, upper) = (self.open(low, split), self.open(split, high));
        if lower.0 == 0 || upper.0 == 0 {
            return lower.0 == 0;
        }
        let pixel = self.pixel;
        let around = pixel.around;
        let [sharp, broad] = if up { odds(upper.1, lower.1) } else { odds(lower.1, upper.1) };
        let from = |rank: i32| if rank == 0 { u32::MAX } else { around.above(rank - 1) };
        let (past, inside) = (from(split), from(low) & !around.above(high - 1) & !self.excluded_mask);
        let outer = if up { past } else { !past };
        let pattern = |mask: u32| u64::from(inside & mask) << 32 | u64::from(outer & mask);
        let sign = if up { 1.0 } else { -1.0 };
        let side = |rank: f32| bucket(sign * (rank - split as f32 + 0.5) / pixel.scale * 1.5, 4);
        let at = |dx, up| around.at(dx, up) as f32;
        let count = |mask: u32| (mask & inside).count_ones() as f32;
        let balance = rough_log((count(outer) + 0.5) / (count(!outer) + 0.5));
        // Above the classes of candidates: the stage of the search, and whether over two ranks are excluded.
        let class = 128 + (kind << 1 | u64::from(self.exclusions > 2));
        let contexts = [
            // The scale of the errors nearby.
            self.noise,
            // Within √5 pixels, who is in the range and who is on the outer side.
            pattern(WITHIN[5]),
            // The outer part's odds around the expected rank, and the noise.
            (bucket(sharp * 3.0, 24) << 5) | (self.noise / 2),
            // Its odds by the whole prior, and by the neighbours in the range.
            bucket(broad * 2.0, 24) << 5 | bucket(balance, 5),
            // How far past the split W, N and NE lie.
            side(at(-1, 0)) << 8 | side(at(0, 1)) << 4 | side(at(1, 1)),
            // The same for the rank beyond the nearest edge, the odds, and the missing neighbours.
            side(pixel.beyond as f32) << 8 | bucket(sharp, 8) << 2 | pixel.gaps,
            // The split itself and the direction, which learns the map's histogram.
            (split as u64) << 1 | u64::from(up),
            // How far past the split the frame before lies, and its agreement. Without such a frame, the tile.
            match pixel.before {
                Some((rank, agreement)) => side(rank as f32) << 8 | agreement,
                None => pixel.tile,
            },
        ];
        let decision = Decision {
            contexts,
            pattern: outer,
            features: [sharp * 2.0, broad, 0.5, balance * 0.7],
            // By class; by the neighbours' balance; by noise, and first split, striding or halving.
            sets: [
                class as u8,
                128 + bucket(balance, 5) as u8,
                (128 + (self.noise << 2 | (kind.min(1) + kind / 13))) as u8,
            ],
        };
        self.full_model.code(self.coder, &decision, (self.rank >= split) == up) == up
    }
}
