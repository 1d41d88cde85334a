//! Moving contours to where they cost least: a beam search along each chain, which weighs the bits that the
//! network gives a path against the error of the pixels that change sides.
//!
//! A path keeps in step with the original, joined to it by a rung that runs first across and then down. The
//! pixels that the rung sweeps are, by Green's theorem, those between the two.

use super::cracks::{Chain, Cracks, STEPS, opposite};
use super::goal::Goal;
use super::network::{Features, Network};
use super::trail::{SAME_SIDE, STRAIGHT, Trail};
use crate::depth::Plane;
use crate::entropy::{Coder, Pricer};

/// How far a path may stray from the original, in pixels. Two is slower and no better.
const REACH: isize = 1;
/// Paths this many bits behind the best are dropped.
const MARGIN: f32 = 8.0;
/// The bits that a step is taken to cost in catching up.
const LAG: f32 = 0.8;
/// Of paths that end in one place and agree in these bits, their last six steps, only the best is kept.
const ALIKE: u64 = 0xfff;

#[derive(Clone, Copy)]
struct Path {
    /// Its end, from the original's corner.
    offset: (isize, isize),
    trail: Trail,
    cost: f32,
    /// What the pixels from the right side and from the left have added to the cost since it left the original.
    swept: [f32; 2],
    /// The cost, plus a guess at what it takes to catch up with the original.
    rank: f32,
    /// Its last step's place in the log.
    last: u32,
    /// The last of the original's corners that it touched.
    passed: usize,
    /// A step that is not in the log yet.
    step: Option<u8>,
}

pub struct Straightener<'a> {
    goal: &'a Goal<'a>,
    /// The heights to either side of the original contours.
    sides: &'a Plane<f32>,
    network: &'a Network,
    lambda: f32,
    /// The bits of going straight, to the same side and to the other, by the last 17 steps.
    prices: Vec<(u64, [f32; 3])>,
    /// What it costs to move a pixel from the right side to the left, for pixels near the search, with their indices.
    flips: [(usize, f32); 256],
    /// Every step taken, with the place of the one before.
    log: Vec<(u32, u8)>,
    /// How many paths are kept.
    beam: usize,
}

impl<'a> Straightener<'a> {
    pub fn new(
        goal: &'a Goal<'a>,
        sides: &'a Plane<f32>,
        network: &'a Network,
        lambda: f32,
        beam: usize,
    ) -> Self {
        Self {
            goal,
            sides,
            network,
            lambda,
            prices: vec![(u64::MAX, [0.0; 3]); 1 << 14],
            flips: [(0, 0.0); 256],
            log: Vec::new(),
            beam,
        }
    }

    pub fn run(&mut self, cracks: &mut Cracks) {
        for chain in cracks.chains().into_iter().filter(|chain| chain.directions.len() > 2) {
            let better = Chain { start: chain.start, directions: self.search(cracks, &chain) };
            for (chain, crack) in [(&chain, false), (&better, true)] {
                cracks.edges(chain).for_each(|(corner, direction)| cracks.set(corner, direction, crack));
            }
        }
    }

    fn search(&mut self, cracks: &Cracks, chain: &Chain) -> Vec<u8> {
        let mut corners: Vec<usize> = cracks.edges(chain).map(|(corner, _)| corner).collect();
        corners.extend(
            corners.last().zip(chain.directions.last()).map(|(&corner, &to)| cracks.step(corner, to)),
        );
        let stride = cracks.stride() as isize;
        self.flips.fill((usize::MAX, 0.0));
        self.log.clear();
        self.log.push((0, 0));
        let trail = Trail { length: u8::MAX, ..Trail::new(chain.directions[0]) };
        let mut paths = vec![Path {
            offset: (0, 0),
            trail,
            cost: 0.0,
            swept: [0.0; 2],
            rank: 0.0,
            last: 0,
            passed: 0,
            step: None,
        }];
        let mut next: Vec<Path> = Vec::new();
        let (x, y) = cracks.position(chain.start);
        let (mut x, mut y) = (x as isize, y as isize);
        for (at, &direction) in chain.directions.iter().enumerate() {
            let (left, right) = cracks.sides(corners[at], direction);
            let sides = (self.sides.data()[left], self.sides.data()[right]);
            let (across, down) = STEPS[usize::from(direction)];
            (x, y) = (x + across, y + down);
            let ahead = chain.directions[at + 1..].iter().take(4).map(|&to| STEPS[usize::from(to)]);
            let ahead = ahead.fold((0, 0), |sum, step| (sum.0 + step.0, sum.1 + step.1));
            let lambda = self.lambda;
            let mut offer = |mut path: Path| {
                if path.offset == (0, 0) {
                    // A gain can only be a pixel taken for one of the other side, as behind a thin object.
                    path.cost -= 2.0 * (path.swept[0].min(0.0) + path.swept[1].min(0.0));
                    path.swept = [0.0; 2];
                }
                path.rank = path.cost
                    + lambda
                        * LAG
                        * ((ahead.0 - path.offset.0).abs() + (ahead.1 - path.offset.1).abs()) as f32;
                match next.iter_mut().find(|other| {
                    (other.offset, other.passed) == (path.offset, path.passed)
                        && (other.trail.steps ^ path.trail.steps) & ALIKE == 0
                }) {
                    Some(other) if path.cost < other.cost => *other = path,
                    Some(_) => {}
                    None => next.push(path),
                }
            };
            for path in &paths {
                let offset = (path.offset.0 - across, path.offset.1 - down);
                let mut path = Path { offset, step: None, ..*path };
                if down != 0 {
                    self.sweep(&mut path, -down, sides, offset.0, |along| (x + along, y - down.max(0)));
                }
                if offset.0.abs().max(offset.1.abs()) <= REACH {
                    offer(path);
                }
                let from = corners[at + 1].wrapping_add_signed(offset.0 + offset.1 * stride);
                let ways = [path.trail.heading(), path.trail.same_side(), opposite(path.trail.same_side())];
                for (way, bits) in ways.into_iter().zip(self.price(path.trail)) {
                    let step = STEPS[usize::from(way)];
                    let (moved, to) = ((offset.0 + step.0, offset.1 + step.1), cracks.step(from, way));
                    if moved.0.abs().max(moved.1.abs()) > REACH || cracks.is_settled(from, way) {
                        continue;
                    }
                    // Touching the original only in its own order keeps a path from winding round a pixel twice.
                    let later = corners.get(path.passed + 1..corners.len().min(at + 7)).unwrap_or_default();
                    let mut passed = path.passed;
                    if cracks.corners[to] != 0 {
                        let skipped = later
                            .iter()
                            .position(|&corner| corner == to)
                            .filter(|_| to != chain.start || passed > 0);
                        let Some(skipped) = skipped else { continue };
                        passed += 1 + skipped;
                    }
                    let cost = path.cost + lambda * bits;
                    let mut path = Path {
                        offset: moved,
                        trail: path.trail.then(way),
                        cost,
                        passed,
                        step: Some(way),
                        ..path
                    };
                    if step.0 != 0 {
                        self.sweep(&mut path, step.0, sides, offset.1, |along| {
                            (x + offset.0 + step.0.min(0), y + along)
                        });
                    }
                    offer(path);
                }
            }
            next.sort_unstable_by(|a, b| a.rank.total_cmp(&b.rank));
            // The best path that is on the original always stays, so that one reaches the end.
            let Some(home) = next.iter().position(|path| path.offset == (0, 0) && path.passed == at + 1)
            else {
                return chain.directions.clone();
            };
            let worst = next[0].rank + lambda * MARGIN;
            paths.clear();
            for (place, path) in next.drain(..).enumerate() {
                if place == home || (place < self.beam && path.rank < worst) {
                    self.log.extend(path.step.map(|step| (path.last, step)));
                    paths.push(Path {
                        last: path.step.map_or(path.last, |_| self.log.len() as u32 - 1),
                        ..path
                    });
                }
            }
        }
        let last = paths
            .iter()
            .find(|path| path.offset == (0, 0) && path.passed + 1 == corners.len())
            .map_or(0, |path| path.last);
        let places = std::iter::successors(Some(last), |&place| Some(self.log[place as usize].0));
        let mut directions: Vec<u8> =
            places.take_while(|&place| place != 0).map(|place| self.log[place as usize].1).collect();
        directions.reverse();
        directions
    }

    /// Adds to `path` the flips of `pixel(along)` from 0 to `length`, as an integral with this `sign`.
    #[inline]
    fn sweep(
        &mut self,
        path: &mut Path,
        sign: isize,
        (left, right): (f32, f32),
        length: isize,
        pixel: impl Fn(isize) -> (isize, isize),
    ) {
        let (width, height) = self.sides.size();
        for (x, y) in (length.min(0)..length.max(0))
            .map(pixel)
            .map(|(x, y)| (x as usize, y as usize))
            .filter(|&(x, y)| x < width && y < height)
        {
            // A pixel keeps the cost it first had, or sweeping it forth and back would leave a remainder.
            let (index, known) = (y * width + x, &mut self.flips[y % 16 * 16 + x % 16]);
            if known.0 != index {
                *known = (index, self.goal.loss(index, left) - self.goal.loss(index, right));
            }
            let cost = known.1 * (sign * length.signum()) as f32;
            path.cost += cost;
            path.swept[usize::from(known.1 < 0.0)] += cost;
        }
    }

    #[inline]
    fn price(&mut self, trail: Trail) -> [f32; 3] {
        let key = (trail.steps & ((1 << 34) - 1)) << 1 | u64::from(trail.mirrored);
        let known = &mut self.prices[(key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 50) as usize];
        if known.0 != key {
            let mut features = Features::NONE;
            trail.describe_recent(&mut features);
            let event = self.network.begin(&features);
            let [straight, same] = [STRAIGHT, SAME_SIDE].map(|output| self.network.chance(&event, output));
            let bits = |chance, bit| {
                let mut pricer = Pricer::default();
                pricer.code(chance, bit);
                pricer.bits
            };
            let turn = bits(straight, false);
            *known = (key, [bits(straight, true), turn + bits(same, true), turn + bits(same, false)]);
        }
        known.1
    }
}
