//! Moving contours to where they cost least: a beam search along each chain, which weighs the bits that the
//! network gives a path against the error of the pixels that change sides.
//!
//! A path keeps in step with the original, joined to it by a connector that runs first across and then down. The
//! pixels that the connector sweeps are, by Green's theorem, those between the two.

use super::cracks::{Chain, Cracks, STEPS, opposite};
use super::history::History;
use super::network::Network;
use super::objective::Objective;
use super::prices::Prices;
use crate::depth::Plane;

/// How far a path may stray from the original, in pixels. Two is slower and no better.
const REACH: i32 = 1;
/// Paths this many bits behind the best are dropped.
const MARGIN: f32 = 8.0;
/// The bits that a step is taken to cost in catching up.
const LAG: f32 = 0.8;
/// Of paths that end in one place and agree in these bits, their last six steps, only the best is kept.
const ALIKE: u64 = 0xfff;

/// A place on the lattice of corners, or the way from one to another.
type Point = (i32, i32);

fn step_of(direction: u8) -> Point {
    let (x, y) = STEPS[usize::from(direction & 3)];
    (x as i32, y as i32)
}

#[derive(Clone, Copy)]
struct Path {
    /// Its end, from the original's corner.
    offset: Point,
    history: History,
    cost: f32,
    /// What the pixels from the right side and from the left have added to the cost since it left the original.
    swept: [f32; 2],
    /// Its last step's place in the log.
    last: u32,
    /// The last of the original's corners that it touched.
    passed: u32,
    /// A step that is not in the log yet.
    step: Option<u8>,
}

impl Path {
    /// Whether it ends on the original's corner number `at`.
    fn has_rejoined(&self, at: u32) -> bool {
        self.offset == (0, 0) && self.passed == at
    }

    /// What alike paths share.
    fn state(&self) -> u64 {
        let place = (self.offset.0 + REACH) << 4 | (self.offset.1 + REACH);
        u64::from(self.passed) << 32 | (place as u64) << 24 | self.history.steps & ALIKE
    }
}

/// The candidate paths for one step of the original.
#[derive(Default)]
struct Candidates {
    paths: Vec<Path>,
    /// By path.
    states: Vec<u64>,
    /// By path, its cost plus a guess at what it takes to catch up with the original, and its index.
    ranks: Vec<(f32, u32)>,
    /// The least of those.
    best: f32,
}

impl Candidates {
    #[inline]
    fn add(&mut self, path: Path, rank: f32) {
        self.best = if rank < self.best { rank } else { self.best };
        let state = path.state();
        match self.states.iter().position(|&other| other == state) {
            Some(at) if path.cost < self.paths[at].cost => (self.paths[at], self.ranks[at].0) = (path, rank),
            Some(_) => {}
            None => {
                self.ranks.push((rank, self.paths.len() as u32));
                self.states.push(state);
                self.paths.push(path);
            }
        }
    }
}

/// One step of the original.
struct Stride<'a> {
    cracks: &'a Cracks,
    /// All the original's corners, and the number of the one that the step ends at.
    corners: &'a [usize],
    at: u32,
    /// Where that one lies.
    end: Point,
    step: Point,
    /// Where the next few steps lead from there.
    ahead: Point,
    /// The heights to its left and right.
    sides: (f32, f32),
}

pub struct Straightener<'a> {
    objective: &'a Objective<'a>,
    /// The heights to either side of the original contours.
    sides: &'a Plane<f32>,
    network: &'a Network,
    prices: &'a mut Prices,
    lambda: f32,
    /// How many paths are kept.
    beam: usize,
    /// What it costs to move a pixel from the right side to the left, for pixels near the search, with their indices.
    flips: [(u32, f32); 256],
    /// Every step taken, with the place of the one before.
    log: Vec<(u32, u8)>,
    candidates: Candidates,
}

impl<'a> Straightener<'a> {
    pub fn new(
        objective: &'a Objective<'a>,
        sides: &'a Plane<f32>,
        network: &'a Network,
        prices: &'a mut Prices,
        lambda: f32,
        beam: usize,
    ) -> Self {
        Self {
            objective,
            sides,
            network,
            prices,
            lambda,
            beam,
            flips: [(0, 0.0); 256],
            log: Vec::new(),
            candidates: Candidates::default(),
        }
    }

    pub fn run(&mut self, cracks: &mut Cracks) {
        for chain in cracks.chains().into_iter().filter(|chain| chain.directions.len() > 2) {
            let Some(directions) = self.search(cracks, &chain) else { continue };
            for (chain, crack) in [(&chain, false), (&Chain { start: chain.start, directions }, true)] {
                cracks.edges(chain).for_each(|(corner, direction)| cracks.set(corner, direction, crack));
            }
        }
    }

    /// The directions of the best path between the ends of `chain`.
    fn search(&mut self, cracks: &Cracks, chain: &Chain) -> Option<Vec<u8>> {
        let mut corners = vec![chain.start];
        corners.extend(cracks.edges(chain).map(|(corner, direction)| cracks.step(corner, direction)));
        self.flips.fill((u32::MAX, 0.0));
        self.log.clear();
        self.log.push((0, 0));
        let history = History { length: u8::MAX, ..History::new(chain.directions[0]) };
        let mut paths = vec![Path {
            offset: (0, 0),
            history,
            cost: 0.0,
            swept: [0.0; 2],
            last: 0,
            passed: 0,
            step: None,
        }];
        let (x, y) = cracks.position(chain.start);
        let (mut end, mut last) = ((x as i32, y as i32), 0);
        for (at, &direction) in chain.directions.iter().enumerate() {
            let ((left, right), step) = (cracks.sides(corners[at], direction), step_of(direction));
            let sides = (self.sides.data()[left], self.sides.data()[right]);
            let ahead = chain.directions[at + 1..].iter().take(4).map(|&to| step_of(to));
            let ahead = ahead.fold((0, 0), |sum, step| (sum.0 + step.0, sum.1 + step.1));
            end = (end.0 + step.0, end.1 + step.1);
            let stride = Stride { cracks, corners: &corners, at: at as u32 + 1, end, step, ahead, sides };
            self.candidates.best = f32::INFINITY;
            paths.drain(..).for_each(|path| self.extend(path, &stride));
            last = self.keep_best(&mut paths, stride.at)?;
        }
        let places = std::iter::successors(Some(last), |&place| Some(self.log[place as usize].0));
        let mut directions: Vec<u8> =
            places.take_while(|&place| place != 0).map(|place| self.log[place as usize].1).collect();
        directions.reverse();
        Some(directions)
    }

    /// Considers each way for `path` to go on while the original takes a `stride`: by waiting, or by one step.
    #[inline]
    fn extend(&mut self, path: Path, stride: &Stride) {
        let &Stride { cracks, corners, at, end: (x, y), step: (across, down), sides, .. } = stride;
        let offset = (path.offset.0 - across, path.offset.1 - down);
        let is_in_reach = |(x, y): Point| x.abs().max(y.abs()) <= REACH;
        let mut path = Path { offset, step: None, ..path };
        if down != 0 {
            self.sweep(&mut path, -down, sides, offset.0, |along| (x + along, y - down.max(0)));
        }
        if is_in_reach(offset) {
            self.consider(path, stride);
        }
        let from = corners[at as usize]
            .wrapping_add_signed(offset.0 as isize + offset.1 as isize * cracks.stride() as isize);
        let ways = [path.history.heading(), path.history.same_side(), opposite(path.history.same_side())];
        for (way, bits) in ways.into_iter().zip(self.prices.of(self.network, path.history)) {
            let step = step_of(way);
            let (moved, to) = ((offset.0 + step.0, offset.1 + step.1), cracks.step(from, way));
            if !is_in_reach(moved) || cracks.is_settled(from, way) {
                continue;
            }
            // Touching the original only in its own order keeps a path from winding round a pixel twice.
            let mut passed = path.passed;
            if cracks.corners[to] != 0 {
                let later =
                    corners.get(passed as usize + 1..corners.len().min(at as usize + 6)).unwrap_or_default();
                let skipped =
                    later.iter().position(|&corner| corner == to).filter(|_| to != corners[0] || passed > 0);
                let Some(skipped) = skipped else { continue };
                passed += 1 + skipped as u32;
            }
            let (history, cost) = (path.history.then(way), path.cost + self.lambda * bits);
            let mut path = Path { offset: moved, history, cost, passed, step: Some(way), ..path };
            if step.0 != 0 {
                self.sweep(&mut path, step.0, sides, offset.1, |along| {
                    (x + offset.0 + step.0.min(0), y + along)
                });
            }
            self.consider(path, stride);
        }
    }

    #[inline(always)]
    fn consider(&mut self, mut path: Path, &Stride { at, ahead, .. }: &Stride) {
        if path.offset == (0, 0) {
            // A gain can only be a pixel taken for one of the other side, as behind a thin object.
            path.cost -= 2.0 * (path.swept[0].min(0.0) + path.swept[1].min(0.0));
            path.swept = [0.0; 2];
        }
        let behind = (ahead.0 - path.offset.0).abs() + (ahead.1 - path.offset.1).abs();
        let rank = path.cost + self.lambda * LAG * behind as f32;
        if rank < self.candidates.best + self.lambda * MARGIN || path.has_rejoined(at) {
            self.candidates.add(path, rank);
        }
    }

    /// Moves the best candidates to `paths`. The best that ends on the original's corner number `at` always stays,
    /// so that one reaches the end. Returns its place in the log.
    fn keep_best(&mut self, paths: &mut Vec<Path>, at: u32) -> Option<u32> {
        let Candidates { paths: considered, states, ranks, best } = &mut self.candidates;
        let (worst, mut rejoined) = (*best + self.lambda * MARGIN, None);
        ranks.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (place, (rank, index)) in ranks.drain(..).enumerate() {
            let mut path = considered[index as usize];
            let has_rejoined = rejoined.is_none() && path.has_rejoined(at);
            if has_rejoined || (place < self.beam && rank < worst) {
                if let Some(step) = path.step {
                    self.log.push((path.last, step));
                    path.last = self.log.len() as u32 - 1;
                }
                rejoined = if has_rejoined { Some(path.last) } else { rejoined };
                paths.push(path);
            }
        }
        considered.clear();
        states.clear();
        rejoined
    }

    /// Adds to `path` the flips of `pixel(along)` from 0 to `length`, as an integral with this `sign`.
    #[inline]
    fn sweep(
        &mut self,
        path: &mut Path,
        sign: i32,
        (left, right): (f32, f32),
        length: i32,
        pixel: impl Fn(i32) -> Point,
    ) {
        let (width, height) = self.sides.size();
        let pixels = (length.min(0)..length.max(0)).map(pixel).map(|(x, y)| (x as usize, y as usize));
        for (x, y) in pixels.filter(|&(x, y)| x < width && y < height) {
            // A pixel keeps the cost it first had, or sweeping it forth and back would leave a remainder.
            let (index, known) = (y * width + x, &mut self.flips[y % 16 * 16 + x % 16]);
            if known.0 != index as u32 {
                *known = (index as u32, self.objective.loss(index, left) - self.objective.loss(index, right));
            }
            let cost = known.1 * (sign * length.signum()) as f32;
            path.cost += cost;
            path.swept = if known.1 < 0.0 {
                [path.swept[0], path.swept[1] + cost]
            } else {
                [path.swept[0] + cost, path.swept[1]]
            };
        }
    }
}
