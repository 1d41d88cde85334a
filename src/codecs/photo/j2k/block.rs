//! The three coding passes over a block's bit planes (Annex D), written once for both directions.

use std::ops::Range;

use super::layout::{Band, Site};
use super::mq::{Context, Decisions, Decoder, Encoder};
use super::packet::Contribution;
use crate::depth::Plane;

/// A coefficient's flags. The low byte says which neighbours are significant: two beside it, two above and
/// below, and four diagonal ones.
const NEIGHBOURS: u16 = 0xff;
const SIGNIFICANT: u16 = 1 << 8;
const NEGATIVE: u16 = 1 << 9;
/// It was coded in this plane's significance pass.
const VISITED: u16 = 1 << 10;
const REFINED: u16 = 1 << 11;

/// Where each kind of context starts. Those for significance come first.
const SIGN: usize = 9;
const REFINEMENT: usize = 14;
const RUN: usize = 17;
const UNIFORM: usize = 18;

/// Blocks are scanned in stripes of this many rows, column by column.
const STRIPE: usize = 4;
/// In the flags of a whole column, the lowest bit of each row's.
const EACH_ROW: u64 = 0x0001_0001_0001_0001;

/// A block coded to its last plane.
#[derive(Default)]
pub struct CodedBlock {
    data: Vec<u8>,
    zero_planes: u32,
    /// By pass: the bytes up to its end, and by how much the squared error has fallen, in squared steps.
    pub ends: Vec<(usize, f64)>,
}

impl CodedBlock {
    pub fn cut(&self, passes: usize) -> Contribution<'_> {
        let length = passes.checked_sub(1).map_or(0, |last| self.ends[last].0);
        Contribution { passes: passes as u32, zero_planes: self.zero_planes, data: &self.data[..length] }
    }
}

/// Codes a block of its resolution's `plane`, in units of `step`.
pub fn encode(site: &Site, plane: &Plane<f32>, step: f32) -> CodedBlock {
    let mut block = Block::new(site, Encoder::new());
    block.exact = vec![0.0; block.flags.len()];
    for (row, (y, columns)) in site.lines(plane.width()).enumerate() {
        for (at, value) in block.places(row).zip(&plane.row(y)[columns]) {
            block.exact[at] = value.abs() / step;
            block.flags[at] = if *value < 0.0 { NEGATIVE } else { 0 };
        }
    }
    let most = (1 << site.planes) - 1;
    block.magnitudes = block.exact.iter().map(|&size| (size as i32).min(most) as u32).collect();
    let Some(top) = block.magnitudes.iter().max().and_then(|largest| largest.checked_ilog2()) else {
        return CodedBlock::default();
    };
    let (mut marks, mut gains) = (Vec::new(), Vec::new());
    for pass in 0..=3 * top {
        block.pass(top, pass);
        marks.push(block.coder.mark());
        gains.push(block.gain);
    }
    let (data, lengths) = block.coder.finish(&marks);
    CodedBlock { data, zero_planes: site.planes - 1 - top, ends: lengths.into_iter().zip(gains).collect() }
}

/// Decodes a block into its resolution's `plane`. `part` has no more passes than its planes allow.
pub fn decode(site: &Site, part: &Contribution, step: f32, plane: &mut Plane<f32>) {
    let mut block = Block::new(site, Decoder::new(part.data));
    (0..part.passes).for_each(|pass| block.pass(site.planes - 1 - part.zero_planes, pass));
    for (row, (y, columns)) in site.lines(plane.width()).enumerate() {
        for (at, value) in block.places(row).zip(&mut plane.row_mut(y)[columns]) {
            *value = block.estimates[at] * if block.flags[at] & NEGATIVE == 0 { step } else { -step };
        }
    }
}

/// Coefficients lie in scanning order, so that one load has a column's flags, with a spare column and stripe on
/// each side. An encoder starts with magnitudes and signs; a decoder fills them in.
struct Block<C> {
    coder: C,
    width: usize,
    height: usize,
    flags: Vec<u16>,
    magnitudes: Vec<u32>,
    /// The middle of the magnitudes that the passes so far leave possible, or 0 while insignificant.
    estimates: Vec<f32>,
    /// The magnitudes before rounding, which only an encoder has, and how far their squared error has fallen.
    exact: Vec<f32>,
    gain: f64,
    contexts: [Context; UNIFORM + 1],
    /// The significance context for each set of neighbours.
    by_neighbours: [u8; 256],
}

impl<C: Decisions> Block<C> {
    fn new(site: &Site, coder: C) -> Self {
        let (width, height) = (site.columns.len(), site.rows.len());
        let area = (width + 2) * (height.div_ceil(STRIPE) + 2) * STRIPE;
        let mut contexts = [Context::at_state(0); UNIFORM + 1];
        // Table D.7.
        [contexts[0], contexts[RUN], contexts[UNIFORM]] = [4, 3, 46].map(Context::at_state);
        Self {
            coder,
            width,
            height,
            flags: vec![0; area],
            magnitudes: vec![0; area],
            estimates: vec![0.0; area],
            exact: Vec::new(),
            gain: 0.0,
            contexts,
            by_neighbours: std::array::from_fn(|set| significance_context(site.band, set as u8)),
        }
    }

    /// From a coefficient to the one in its place in the next stripe.
    fn pitch(&self) -> usize {
        (self.width + 2) * STRIPE
    }

    /// Where the coefficients of a row lie.
    fn places(&self, row: usize) -> impl Iterator<Item = usize> + use<C> {
        let border = (row / STRIPE + 1) * self.pitch() + row % STRIPE;
        (1..self.width + 1).map(move |column| border + column * STRIPE)
    }

    /// Pass number `pass` of a block whose highest plane is `top`. That plane has only a clean-up pass.
    fn pass(&mut self, top: u32, pass: u32) {
        let plane = top - pass.div_ceil(3);
        match pass % 3 {
            1 => self.scan(|block, column, flags| {
                if any(flags, NEIGHBOURS) {
                    column.for_each(|at| block.propagate(at, plane));
                }
            }),
            2 => self.scan(|block, column, flags| {
                if any(flags, SIGNIFICANT) {
                    column.for_each(|at| block.refine(at, plane));
                }
            }),
            _ => self.scan(|block, column, flags| {
                let quiet = column.len() == STRIPE && !any(flags, NEIGHBOURS | SIGNIFICANT);
                let done = if quiet { block.run(column.start, plane) } else { 0 };
                (column.start + done..column.end).for_each(|at| block.clean_up(at, plane));
            }),
        }
    }

    /// Shows `visit` each column's places and flags.
    #[inline]
    fn scan(&mut self, visit: impl Fn(&mut Self, Range<usize>, u64)) {
        for y in (0..self.height).step_by(STRIPE) {
            let rows = STRIPE.min(self.height - y);
            for first in self.places(y) {
                let flags =
                    bytemuck::pod_read_unaligned(bytemuck::cast_slice(&self.flags[first..][..STRIPE]));
                visit(self, first..first + rows, flags);
            }
        }
    }

    #[inline]
    fn propagate(&mut self, at: usize, plane: u32) {
        if self.flags[at] & SIGNIFICANT == 0 && self.flags[at] & NEIGHBOURS != 0 {
            self.significance(at, plane);
            self.flags[at] |= VISITED;
        }
    }

    #[inline]
    fn refine(&mut self, at: usize, plane: u32) {
        let flags = self.flags[at];
        if flags & (SIGNIFICANT | VISITED) == SIGNIFICANT {
            let context = if flags & REFINED != 0 { 2 } else { usize::from(flags & NEIGHBOURS != 0) };
            let bit = self.code(REFINEMENT + context, self.bit(at, plane));
            self.record(at, plane, bit);
            self.flags[at] |= REFINED;
        }
    }

    #[inline]
    fn clean_up(&mut self, at: usize, plane: u32) {
        if self.flags[at] & (SIGNIFICANT | VISITED) == 0 {
            self.significance(at, plane);
        }
        self.flags[at] &= !VISITED;
    }

    /// Codes a column with nothing significant near it, up to its first set bit. Returns the rows done.
    #[inline]
    fn run(&mut self, first: usize, plane: u32) -> usize {
        let row = (0..STRIPE).find(|row| self.bit(first + row, plane)).unwrap_or(STRIPE);
        if !self.code(RUN, row < STRIPE) {
            return STRIPE;
        }
        let row =
            2 * usize::from(self.code(UNIFORM, row & 2 != 0)) + usize::from(self.code(UNIFORM, row & 1 != 0));
        self.become_significant(first + row, plane);
        row + 1
    }

    #[inline]
    fn significance(&mut self, at: usize, plane: u32) {
        let context = self.by_neighbours[usize::from(self.flags[at] & NEIGHBOURS)];
        if self.code(context.into(), self.bit(at, plane)) {
            self.become_significant(at, plane);
        }
    }

    /// Codes the sign (tables D.2 and D.3), and tells the neighbours.
    fn become_significant(&mut self, at: usize, plane: u32) {
        let leap = self.pitch() - (STRIPE - 1);
        let above = at - if at.is_multiple_of(STRIPE) { leap } else { 1 };
        let below = at + if at % STRIPE == STRIPE - 1 { leap } else { 1 };
        let sign = |at: usize| match self.flags[at] & (SIGNIFICANT | NEGATIVE) {
            SIGNIFICANT => 1i32,
            0 | NEGATIVE => 0,
            _ => -1,
        };
        let lean =
            3 * (sign(at - STRIPE) + sign(at + STRIPE)).signum() + (sign(above) + sign(below)).signum();
        let (context, flip) = (SIGN + lean.unsigned_abs() as usize, lean < 0);
        let negative = self.code(context, (self.flags[at] & NEGATIVE != 0) ^ flip) ^ flip;
        self.flags[at] |= SIGNIFICANT | if negative { NEGATIVE } else { 0 };
        let around = [
            at - STRIPE,
            at + STRIPE,
            above,
            below,
            above - STRIPE,
            above + STRIPE,
            below - STRIPE,
            below + STRIPE,
        ];
        for (bit, neighbour) in around.into_iter().enumerate() {
            self.flags[neighbour] |= 1 << bit;
        }
        self.record(at, plane, true);
    }

    fn record(&mut self, at: usize, plane: u32, bit: bool) {
        self.magnitudes[at] |= u32::from(bit) << plane;
        let estimate = ((self.magnitudes[at] >> plane << 1 | 1) << plane) as i32 as f32 * 0.5;
        let before = std::mem::replace(&mut self.estimates[at], estimate);
        if let Some(exact) = self.exact.get(at) {
            let [old, new] = [before, estimate].map(|estimate| f64::from(exact - estimate));
            self.gain += old * old - new * new;
        }
    }

    fn bit(&self, at: usize, plane: u32) -> bool {
        self.magnitudes[at] >> plane & 1 != 0
    }

    #[inline]
    fn code(&mut self, context: usize, bit: bool) -> bool {
        self.coder.code(&mut self.contexts[context], bit)
    }
}

/// Whether any row of a column has any of the `wanted` flags.
fn any(column: u64, wanted: u16) -> bool {
    column & (EACH_ROW * u64::from(wanted)) != 0
}

/// Table D.1.
fn significance_context(band: Band, neighbours: u8) -> u8 {
    let [beside, upright, diagonal] = [0x03, 0x0c, 0xf0].map(|kind| (neighbours & kind).count_ones() as u8);
    let (along, across) = if band.high == (1, 0) { (upright, beside) } else { (beside, upright) };
    match (band.high, along, across, diagonal) {
        ((1, 1), _, _, 0 | 1) => 3 * diagonal + (along + across).min(2),
        ((1, 1), _, _, 2) => 6 + (along + across).min(1),
        ((1, 1), ..) => 8,
        (_, 0, 0, _) => diagonal.min(2),
        (_, 0, _, _) => 2 + across,
        (_, 1, 0, _) => 5 + diagonal.min(1),
        (_, 1, _, _) => 7,
        _ => 8,
    }
}
