//! The cracks in the stream: a raster scan finds a contour's first corner, and from there all that is joined to
//! it is walked, depth first.

use super::RateMap;
use super::cracks::{CRACK, Cracks, EAST, SETTLED, SOUTH, STEPS, cracked_bytes, low_bits, opposite};
use super::history::{self, History, IRREGULAR, SAME_SIDE, STRAIGHT};
use super::network::{Features, Network};
use crate::depth::Plane;
use crate::entropy::{Bit, Coder};
use crate::{Error, Result};

// The network's rows after those of the history.
const NEIGHBOURS: usize = history::ROWS;
const OPEN: usize = NEIGHBOURS + 28;
const WAITING: usize = OPEN + 8;
const SCAN: usize = WAITING + 81;
pub const ROWS: usize = SCAN + 3;

/// The side of the cells in which the scan remembers where contours have been.
const CELL: usize = 4;
/// A contour of fewer cracks than this is a speck. Specks come in swarms.
const SPECK: usize = 16;

/// Codes `truth`, or reads the cracks if there is none. `blank` is the map without cracks. In the result,
/// every edge that was coded is settled.
pub fn code(
    coder: &mut impl Coder,
    network: &mut Network,
    blank: Cracks,
    truth: Option<&Cracks>,
    rate_map: &mut RateMap,
) -> Result<Cracks> {
    let (width, height) = (blank.width, blank.height);
    let mut walk = Walk {
        near: Plane::filled(width / CELL + 7, height / CELL + 7, 0),
        left: blank.limit(),
        cracks: blank,
        truth,
        network,
        waiting: Vec::new(),
        first: 0,
        branches: [Bit::default(); 36],
    };
    let (mut starts, mut openings) = ([StartCounter::default(); 24], [Bit::default(); 4]);
    for y in 0..=height {
        starts.iter_mut().for_each(StartCounter::refresh);
        let row = walk.cracks.corner(0, y)..walk.cracks.corner(width + 1, y);
        let (real, mut x) = (truth.map(|truth| &truth.corners[row.clone()]), 0);
        while let Some((at, kind)) = scan(
            coder,
            &mut starts,
            &walk.cracks.corners[row.clone()],
            walk.near.row(y / CELL + 3),
            (x, y),
            real,
        ) {
            let (state, real) = (walk.cracks.corners[row.start + at], real.map_or(0, |real| real[at]));
            let (can_east, can_south) = (state & SETTLED << EAST == 0, state & SETTLED << SOUTH == 0);
            let east =
                can_east && (!can_south || coder.bit(&mut openings[kind & 1], real & CRACK << EAST != 0));
            let south =
                can_south && (!east || coder.bit(&mut openings[2 + (kind & 1)], real & CRACK << SOUTH != 0));
            walk.contour(coder, row.start + at, [east, south], rate_map)?;
            x = at + 1;
        }
    }
    Ok(walk.cracks)
}

/// How often contours have started in one context. They are too rare for a [`Bit`], which forgets.
#[derive(Clone, Copy, Default)]
struct StartCounter {
    found: u32,
    scanned: u32,
    chance: u16,
}

impl StartCounter {
    fn refresh(&mut self) {
        let chance = (2 * u64::from(self.found) + 1) * 32768 / (u64::from(self.scanned) + 500);
        self.chance = chance.clamp(1, 65535) as u16;
    }
}

/// Codes the corners of a `row` from `x` on, up to one where a contour starts. Returns its column and its kind.
fn scan(
    coder: &mut impl Coder,
    starts: &mut [StartCounter; 24],
    row: &[u8],
    near: &[u8],
    (mut x, y): (usize, usize),
    truth: Option<&[u8]>,
) -> Option<(usize, usize)> {
    /// Plain corners far from any contour are coded this many at a time.
    const RUN: usize = 4 * CELL;
    let starts_at = |x: usize| truth.is_some_and(|truth| truth[x] & 15 != 0);
    while x < row.len() {
        let cells = near.get(x / CELL + 3..x / CELL + 3 + RUN / CELL);
        if x % RUN == 0 && cells == Some(&[0; RUN / CELL]) && row.get(x..x + RUN) == Some(&[0; RUN]) {
            let chance = starts[0].chance.min(2048) * RUN as u16;
            if !coder.code(chance, truth.is_some() && (x..x + RUN).any(starts_at)) {
                (starts[0].scanned, x) = (starts[0].scanned + RUN as u32, x + RUN);
                continue;
            }
            let at = coder.uniform(RUN as u32, (x..x + RUN).position(starts_at).unwrap_or(0) as u32);
            (starts[0].scanned, starts[0].found) = (starts[0].scanned + at + 1, starts[0].found + 1);
            starts[0].refresh();
            return Some((x + at as usize, 0));
        }
        if !row[x] & (SETTLED << EAST | SETTLED << SOUTH) != 0 {
            let kind = if x == 0 || y == 0 { 2 } else { usize::from(row[x] != 0) };
            let counter = &mut starts[8 * kind + usize::from(near[x / CELL + 3] & 7)];
            counter.scanned += 1;
            if coder.code(counter.chance, starts_at(x)) {
                counter.found += 1;
                counter.refresh();
                return Some((x, kind));
            }
        }
        x += 1;
    }
    None
}

struct Walk<'a> {
    cracks: Cracks,
    truth: Option<&'a Cracks>,
    network: &'a mut Network,
    /// By cell: 1 beside a contour, 3 on one, and 4 more near a speck.
    near: Plane<u8>,
    /// Cracks that have been coded but not followed, as the corner they leave and their direction.
    waiting: Vec<(usize, u8)>,
    /// Where the scan stands. No crack that has not been coded touches an earlier corner.
    first: usize,
    /// How many more cracks are allowed.
    left: usize,
    branches: [Bit; 36],
}

impl Walk<'_> {
    fn contour(
        &mut self,
        coder: &mut impl Coder,
        first: usize,
        [east, south]: [bool; 2],
        rate_map: &mut RateMap,
    ) -> Result<()> {
        let allowed = self.left;
        self.first = first;
        for (direction, crack) in [(SOUTH, south), (EAST, east)] {
            self.settle(first, direction, crack)?;
        }
        while let Some((from, direction)) = self.waiting.pop() {
            let mut corner = self.cracks.step(from, direction);
            let mut history = self.history_to(corner, direction);
            while let Some(direction) = self.visit(coder, corner, history)? {
                rate_map.record(coder, || self.cracks.position(corner));
                (corner, history) = (self.cracks.step(corner, direction), history.then(direction));
            }
            rate_map.record(coder, || self.cracks.position(corner));
        }
        if allowed - self.left < SPECK {
            let (x, y) = self.cracks.position(first);
            for y in y / CELL + 3..y / CELL + 7 {
                self.near.row_mut(y)[x / CELL..x / CELL + 7].iter_mut().for_each(|cell| *cell |= 4);
            }
        }
        Ok(())
    }

    /// Codes the edges ahead of `corner`, and returns the one to follow.
    #[inline]
    fn visit(&mut self, coder: &mut impl Coder, corner: usize, history: History) -> Result<Option<u8>> {
        let ahead = [history.heading(), history.same_side(), opposite(history.same_side())];
        let open =
            ahead.map(|to| !self.cracks.is_settled(corner, to) && self.cracks.step(corner, to) > self.first);
        let (x, y) = self.cracks.position(corner);
        self.mark_near(x / CELL + 3, y / CELL + 3);
        let Some(last_open) = open.iter().rposition(|&open| open) else { return Ok(None) };
        let real =
            [0, 1, 2].map(|at| open[at] && self.truth.is_some_and(|truth| truth.has(corner, ahead[at])));
        let joins = ahead.iter().any(|&to| self.cracks.has(corner, to));
        if !joins {
            let mut features = Features::NONE;
            history.describe(&mut features);
            self.describe(&mut features, corner, (x, y), history, open);
            let (network, is_irregular) =
                (&mut *self.network, real.iter().filter(|&&crack| crack).count() != 1);
            let mut event = network.begin(&features);
            let taken = (!network.code(coder, &mut event, IRREGULAR, is_irregular)).then(|| {
                let takes = |&at: &usize| {
                    open[at] && network.code(coder, &mut event, [STRAIGHT, SAME_SIDE][at], real[at])
                };
                (0..last_open).find(takes).unwrap_or(last_open)
            });
            network.end(&event);
            if let Some(taken) = taken {
                (0..3).for_each(|at| self.cracks.mark(corner, ahead[at], SETTLED * u8::from(open[at])));
                self.add_crack(corner, ahead[taken])?;
                return Ok(Some(ahead[taken]));
            }
        }
        let mut chosen = [false; 3];
        for at in (0..3).filter(|&at| open[at]) {
            let so_far = chosen.iter().filter(|&&crack| crack).count();
            let context = 18 * usize::from(joins) + 6 * so_far + 2 * at + usize::from(at == last_open);
            chosen[at] = coder.bit(&mut self.branches[context], real[at]);
        }
        for at in (0..3).rev().filter(|&at| open[at]) {
            self.settle(corner, ahead[at], chosen[at])?;
        }
        Ok(chosen.contains(&true).then(|| self.waiting.pop()).flatten().map(|(_, direction)| direction))
    }

    /// Settles an edge. If it is a `crack`, it waits to be followed.
    fn settle(&mut self, corner: usize, direction: u8, crack: bool) -> Result<()> {
        self.cracks.mark(corner, direction, SETTLED);
        if crack {
            self.add_crack(corner, direction)?;
            self.waiting.push((corner, direction));
        }
        Ok(())
    }

    #[inline]
    fn add_crack(&mut self, corner: usize, direction: u8) -> Result<()> {
        self.cracks.mark(corner, direction, CRACK);
        self.left = self.left.checked_sub(1).ok_or_else(|| Error::damaged("the contours do not end"))?;
        Ok(())
    }

    #[inline]
    fn mark_near(&mut self, x: usize, y: usize) {
        if self.near[(x, y)] & 2 == 0 {
            (y - 1..=y + 1)
                .for_each(|y| self.near.row_mut(y)[x - 1..=x + 1].iter_mut().for_each(|cell| *cell |= 1));
            self.near[(x, y)] |= 2;
        }
    }

    /// The history of a walk that came to `corner` in `direction` along coded cracks, as straight as they allow.
    fn history_to(&self, mut corner: usize, direction: u8) -> History {
        let (mut steps, mut count) = ([direction; 24], 1);
        while count < steps.len() {
            let later = steps[count - 1];
            corner = self.cracks.step(corner, opposite(later));
            let mut ways = [later, (later + 1) & 3, (later + 3) & 3].into_iter();
            let Some(earlier) = ways.find(|&way| self.cracks.has(corner, opposite(way))) else { break };
            (steps[count], count) = (earlier, count + 1);
        }
        steps[..count - 1].iter().rfold(History::new(steps[count - 1]), |history, &step| history.then(step))
    }

    /// Which corners have a crack: a byte for each of 0 to 3 steps forward, with a bit for each of -3 to 3 steps to
    /// the side of the last turn.
    #[inline]
    fn cracked_ahead(&self, corner: usize, history: History) -> u32 {
        let (forward, side) =
            (self.cracks.offset(history.heading()), self.cracks.offset(history.same_side()));
        let row = |offset: isize| cracked_bytes(self.cracks.eight_from(corner.wrapping_add_signed(offset)));
        if forward.abs() == 1 {
            let first = 3 * forward.min(0) - 3 * side;
            let cracked = (0..7).fold(0, |all, at| all | (row(first + at * side) as u32) << at);
            if forward < 0 { cracked.swap_bytes() } else { cracked }
        } else {
            (0..4).fold(0, |all, at| {
                let row = row(at * forward - 3);
                let row = if side < 0 { row.swap_bytes() >> 8 } else { row };
                all | (low_bits(row) as u32 & 0x7f) << (8 * at)
            })
        }
    }

    /// Adds the features of what lies around `corner`.
    #[inline(always)]
    fn describe(
        &self,
        features: &mut Features,
        corner: usize,
        (x, y): (usize, usize),
        history: History,
        open: [bool; 3],
    ) {
        // The corner itself always has a crack, and serves as the hidden layer's bias.
        let mut cracked = self.cracked_ahead(corner, history);
        while cracked != 0 {
            let bit = cracked.trailing_zeros() as usize;
            features.add(NEIGHBOURS + bit - bit / 8);
            cracked &= cracked - 1;
        }
        features.add(OPEN + open.iter().rfold(0, |bits, &open| 2 * bits + usize::from(open)));
        // A contour tends to close on the crack that has waited least.
        if let Some(&(from, direction)) = self.waiting.last() {
            let (to_x, to_y) = self.cracks.position(self.cracks.step(from, direction));
            let bucket = |direction: u8| {
                let (along_x, along_y) = STEPS[usize::from(direction)];
                let way = (to_x as isize - x as isize) * along_x + (to_y as isize - y as isize) * along_y;
                (4 + way.signum() * [0, 1, 2, 2, 3, 3, 3, 3, 3, 4][way.unsigned_abs().min(9)]) as usize
            };
            features.add(WAITING + 9 * bucket(history.heading()) + bucket(history.same_side()));
        }
        let below_scan = y - self.cracks.position(self.first).1;
        if below_scan < 3 {
            features.add(SCAN + below_scan);
        }
    }
}
