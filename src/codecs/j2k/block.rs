//! The three coding passes over a block's bit planes (Annex D), written once for both directions.

use super::layout::{Band, Site};
use super::mq::{Context, Decisions, Decoder, Encoder};
use super::packet::Contribution;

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

/// Codes `values`, which are given row by row in units of the step.
pub fn encode(site: &Site, values: &[f32]) -> CodedBlock {
    let mut block = Block::new(site, Encoder::new());
    let mut exact = vec![0.0; block.flags.len()];
    for (at, value) in block.places().zip(values) {
        exact[at] = value.abs();
        block.magnitudes[at] = (exact[at] as u32).min((1 << site.planes) - 1);
        block.flags[at] = if *value < 0.0 { NEGATIVE } else { 0 };
    }
    let Some(top) = block.magnitudes.iter().max().and_then(|largest| largest.checked_ilog2()) else {
        return CodedBlock::default();
    };
    let (mut marks, mut gains) = (Vec::new(), Vec::new());
    let untouched = squared_error(&exact, &block.estimates);
    for pass in 0..=3 * top {
        block.pass(top, pass);
        marks.push(block.coder.mark());
        gains.push(untouched - squared_error(&exact, &block.estimates));
    }
    let (data, lengths) = block.coder.finish(&marks);
    CodedBlock { data, zero_planes: site.planes - 1 - top, ends: lengths.into_iter().zip(gains).collect() }
}

/// The values of a block, row by row in units of the step. `part` has no more passes than its planes allow.
pub fn decode(site: &Site, part: &Contribution) -> impl Iterator<Item = f32> {
    let mut block = Block::new(site, Decoder::new(part.data));
    (0..part.passes).for_each(|pass| block.pass(site.planes - 1 - part.zero_planes, pass));
    block.places().map(move |at| {
        if block.flags[at] & NEGATIVE == 0 { block.estimates[at] } else { -block.estimates[at] }
    })
}

/// Sums in four lanes, so that the additions do not wait for each other.
fn squared_error(exact: &[f32], estimates: &[f32]) -> f64 {
    let mut sums = [0.0; 4];
    for (exact, estimates) in exact.as_chunks::<4>().0.iter().zip(estimates.as_chunks::<4>().0) {
        for lane in 0..4 {
            let error = f64::from(exact[lane] - estimates[lane]);
            sums[lane] += error * error;
        }
    }
    sums.iter().sum()
}

/// The planes have a border of one coefficient. An encoder starts with magnitudes and signs; a decoder fills
/// them in.
struct Block<C> {
    coder: C,
    width: usize,
    height: usize,
    flags: Vec<u16>,
    magnitudes: Vec<u32>,
    /// The middle of the magnitudes that the passes so far leave possible, or 0 while insignificant.
    estimates: Vec<f32>,
    contexts: [Context; UNIFORM + 1],
    /// The significance context for each set of neighbours.
    by_neighbours: [u8; 256],
}

impl<C: Decisions> Block<C> {
    fn new(site: &Site, coder: C) -> Self {
        let (width, height) = (site.columns.len(), site.rows.len());
        let area = (width + 2) * (height + 2);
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
            contexts,
            by_neighbours: std::array::from_fn(|set| significance_context(site.band, set as u8)),
        }
    }

    fn places(&self) -> impl Iterator<Item = usize> + use<C> {
        let width = self.width;
        (1..=self.height).flat_map(move |y| (1..=width).map(move |x| y * (width + 2) + x))
    }

    /// Pass number `pass` of a block whose highest plane is `top`. That plane has only a clean-up pass.
    fn pass(&mut self, top: u32, pass: u32) {
        let (plane, stride) = (top - pass.div_ceil(3), self.width + 2);
        for y in (0..self.height).step_by(STRIPE) {
            let rows = STRIPE.min(self.height - y);
            for first in (y + 1) * stride + 1..(y + 2) * stride - 1 {
                let column = (0..rows).map(|row| first + row * stride);
                let any = column.clone().fold(0, |any, at| any | self.flags[at]);
                match pass % 3 {
                    1 if any & NEIGHBOURS != 0 => column.for_each(|at| self.propagate(at, plane)),
                    2 if any & SIGNIFICANT != 0 => column.for_each(|at| self.refine(at, plane)),
                    0 => {
                        let quiet = rows == STRIPE && any & (NEIGHBOURS | SIGNIFICANT) == 0;
                        let done = if quiet { self.run(first, plane) } else { 0 };
                        (done..rows).for_each(|row| self.clean_up(first + row * stride, plane));
                    }
                    _ => {}
                }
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
    fn run(&mut self, first: usize, plane: u32) -> usize {
        let stride = self.width + 2;
        let row = (0..STRIPE).find(|row| self.bit(first + row * stride, plane)).unwrap_or(STRIPE);
        if !self.code(RUN, row < STRIPE) {
            return STRIPE;
        }
        let row =
            2 * usize::from(self.code(UNIFORM, row & 2 != 0)) + usize::from(self.code(UNIFORM, row & 1 != 0));
        self.become_significant(first + row * stride, plane);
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
        let (above, below) = (at - self.width - 2, at + self.width + 2);
        let sign = |at: usize| match self.flags[at] & (SIGNIFICANT | NEGATIVE) {
            SIGNIFICANT => 1i32,
            0 | NEGATIVE => 0,
            _ => -1,
        };
        let lean = 3 * (sign(at - 1) + sign(at + 1)).signum() + (sign(above) + sign(below)).signum();
        let (context, flip) = (SIGN + lean.unsigned_abs() as usize, lean < 0);
        let negative = self.code(context, (self.flags[at] & NEGATIVE != 0) ^ flip) ^ flip;
        self.flags[at] |= SIGNIFICANT | if negative { NEGATIVE } else { 0 };
        let around = [at - 1, at + 1, above, below, above - 1, above + 1, below - 1, below + 1];
        for (bit, neighbour) in around.into_iter().enumerate() {
            self.flags[neighbour] |= 1 << bit;
        }
        self.record(at, plane, true);
    }

    fn record(&mut self, at: usize, plane: u32, bit: bool) {
        self.magnitudes[at] |= u32::from(bit) << plane;
        self.estimates[at] = ((self.magnitudes[at] >> plane << 1 | 1) << plane) as f32 * 0.5;
    }

    fn bit(&self, at: usize, plane: u32) -> bool {
        self.magnitudes[at] >> plane & 1 != 0
    }

    #[inline]
    fn code(&mut self, context: usize, bit: bool) -> bool {
        self.coder.code(&mut self.contexts[context], bit)
    }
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
