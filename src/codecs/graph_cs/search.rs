//! The encoder's choices of tree, prediction and ramp, each by the least D + λR at the coder's current prices.

use wide::{f32x4, i32x4};

use super::basis::Bases;
use super::model::{BLOCK, FRACTION, Header, Leaf, MOST_MOTION, Prediction, Ramp, Unit};
use super::predict::{INTRA_RULES, SMOOTH_RULES};
use super::reconstruction::Reconstruction;
use super::syntax::{self, Models, Node, Site};
use super::{System, h264};
use crate::codecs::Source;
use crate::depth::Plane;
use crate::entropy::{Pricer, Writer};

/// A unit that costs less than this many bits' worth is not tried split: its children would cost more.
const LEAST_SPLIT_BITS: f32 = 8.0;

/// Q over √λ. From 2.2 to 3 it changes sizes on Teddy and Art by under 1 %.
const STEP_PER_ROOT_LAMBDA: f32 = 2.5;
/// What is added to a size in steps before it is cut to a whole number. Under a half, it favours cheaper levels.
const ROUNDING: f32 = 0.4;

/// The level for a value that is counted in steps.
pub fn quantise(steps: f32) -> i32 {
    (steps + ROUNDING.copysign(steps)) as i32
}

/// A leaf and its D + λR.
#[derive(Clone, Copy)]
pub struct Choice {
    pub cost: f32,
    pub leaf: Leaf,
}

impl Choice {
    pub fn improve(&mut self, other: Self) {
        if other.cost < self.cost {
            *self = other;
        }
    }
}

/// A unit to code, and the samples that it should come close to.
pub struct Original {
    pub site: Site,
    pub samples: Vec<i32>,
    /// 0 for pixels without data or outside the map.
    pub weights: Vec<f32>,
}

impl Original {
    pub fn error(&self, rebuilt: &[i32]) -> f32 {
        let squares = self.residuals(rebuilt).map(|(residual, weight)| weight * residual * residual);
        sum(squares.fold(f32x4::ZERO, |sums, squares| sums + squares))
    }

    /// What `rebuilt` lacks, and the weights, four pixels at a time.
    fn residuals(&self, rebuilt: &[i32]) -> impl Iterator<Item = (f32x4, f32x4)> {
        let pairs = self.samples.as_chunks().0.iter().zip(rebuilt.as_chunks().0);
        pairs.zip(self.weights.as_chunks().0).map(|((&wanted, &rebuilt), &weights)| {
            (
                (i32x4::from_array(wanted) - i32x4::from_array(rebuilt)).round_float(),
                f32x4::from_array(weights),
            )
        })
    }
}

/// Adds in a fixed order, which `reduce_add` does not.
fn sum(lanes: f32x4) -> f32 {
    lanes.to_array().iter().sum()
}

pub struct Search<'a> {
    source: Source<'a>,
    pub system: System,
    pub recon: Reconstruction<'a>,
    pub models: Models,
    pub bases: &'a mut Bases,
    /// In fractional samples, squared, for each bit.
    pub lambda: f32,
}

/// Codes a map at `lambda`, in squared samples for each bit. Returns the stream and what it decodes to.
pub fn encode(source: Source, system: System, lambda: f64, bases: &mut Bases) -> (Vec<u8>, Plane<u16>) {
    let lambda = (lambda * f64::from(1 << (2 * FRACTION))) as f32;
    let header = |step_code| Header {
        graphs: system >= System::Graph,
        sensing: system >= System::Sensing,
        is_paper: source.settings.is_paper(),
        step_code,
    };
    let fine_enough = |header: &Header| header.step() as f32 <= STEP_PER_ROOT_LAMBDA * lambda.sqrt();
    let header = (0..=Header::COARSEST).map(header).rfind(fine_enough).unwrap_or(header(0));
    let recon = Reconstruction::new(source.shape, header);
    let mut search = Search { source, system, recon, models: Models::default(), bases, lambda };
    let mut writer = Writer::default();
    syntax::header(&mut writer, header);
    for tile in search.recon.tiles() {
        let mut nodes = Vec::new();
        search.tree(tile, [0; 2], &mut nodes);
        search.models.tile(&mut writer, &mut search.recon, search.bases, tile, &nodes);
    }
    (writer.finish(), search.recon.finish())
}

impl Search<'_> {
    /// Chooses and paints a unit, appends its nodes and returns their cost. `hint` is its parent's motion.
    fn tree(&mut self, unit: Unit, hint: [i32; 2], nodes: &mut Vec<Node>) -> f32 {
        let original = self.original(unit);
        let (mut best, hint) = self.best_prediction(&original, hint);
        if unit.side() == BLOCK {
            best = self.best_block(&original, best);
        } else {
            let [whole, mut cost] = [false, true].map(|split| {
                let mut pricer = Pricer::default();
                self.models.split(&mut pricer, &original.site, split);
                self.lambda * pricer.bits
            });
            best.cost += whole;
            if best.cost > self.lambda * LEAST_SPLIT_BITS {
                let start = nodes.len();
                nodes.push(None);
                for part in unit.children() {
                    if cost < best.cost {
                        cost += self.tree(part, hint, nodes);
                    }
                }
                if cost < best.cost {
                    return cost;
                }
                nodes.truncate(start);
            }
        }
        self.recon.paint(&original.site.around, &best.leaf, self.bases);
        nodes.push(Some(best.leaf));
        best.cost
    }

    fn original(&self, unit: Unit) -> Original {
        let Source { shape, samples, .. } = self.source;
        let (mut wanted, mut weights) =
            (vec![0; unit.width * unit.height], vec![0.0; unit.width * unit.height]);
        let inside = unit.x..shape.width.min(unit.x + unit.width);
        let rows = wanted.chunks_mut(unit.width).zip(weights.chunks_mut(unit.width));
        for (y, (wanted, weights)) in (unit.y..).zip(rows) {
            let row = &samples.row(y.min(shape.height - 1))[inside.clone()];
            let (own, beyond) = wanted.split_at_mut(row.len());
            own.iter_mut().zip(row).for_each(|(wanted, &sample)| *wanted = i32::from(sample) << FRACTION);
            beyond.fill(own[own.len() - 1]);
            match shape.missing {
                _ if y >= shape.height => {}
                None => weights[..row.len()].fill(1.0),
                Some(missing) => {
                    for (weight, &missing) in weights.iter_mut().zip(&missing.row(y)[inside.clone()]) {
                        *weight = if missing { 0.0 } else { 1.0 };
                    }
                }
            }
        }
        Original { site: Site::new(&self.recon, unit), samples: wanted, weights }
    }

    /// λR of a leaf.
    pub fn price(&mut self, original: &Original, leaf: &Leaf) -> f32 {
        let mut pricer = Pricer::default();
        self.models.leaf(&mut pricer, &self.recon, &original.site, leaf);
        self.lambda * pricer.bits
    }

    /// The cost of a leaf without a residual, whose samples are left in `rebuilt`. It is priced only if its error
    /// is under `limit`.
    pub fn try_bare(&mut self, original: &Original, leaf: Leaf, limit: f32, rebuilt: &mut [i32]) -> Choice {
        self.recon.predict(&original.site.around, &leaf, rebuilt);
        let error = original.error(rebuilt);
        Choice { cost: if error < limit { error + self.price(original, &leaf) } else { f32::MAX }, leaf }
    }

    /// The best leaf without residual or edge map, and the best motion.
    fn best_prediction(&mut self, original: &Original, hint: [i32; 2]) -> (Choice, [i32; 2]) {
        let around = &original.site.around;
        let mut rebuilt = vec![0; original.samples.len()];
        let motion = self.source.shape.previous.map(|_| self.best_motion(original, hint, &mut rebuilt));
        let is_paper = self.recon.header.is_paper;
        let rules = match around.entering {
            _ if is_paper => h264::modes(around.unit),
            [0, 0] => SMOOTH_RULES,
            _ => INTRA_RULES,
        };
        // A constant is what H.264's larger transforms mostly send.
        let shapes = if is_paper { 1 } else { 4 };
        let mut best = Choice { cost: f32::MAX, leaf: Leaf::bare(Prediction::Intra(0)) };
        for prediction in motion.map(Prediction::Inter).into_iter().chain((0..rules).map(Prediction::Intra)) {
            let choice = self.try_bare(original, Leaf::bare(prediction), best.cost, &mut rebuilt);
            let slanted = matches!(prediction, Prediction::Intra(SMOOTH_RULES..));
            let promising = !slanted || choice.cost < best.cost;
            best.improve(choice);
            if around.unit.side() > BLOCK && promising {
                for ramp in self.ramps(original, &rebuilt, best.cost).into_iter().take(shapes).flatten() {
                    best.improve(self.try_bare(
                        original,
                        Leaf { ramp, ..choice.leaf },
                        best.cost,
                        &mut rebuilt,
                    ));
                }
            }
        }
        (best, motion.unwrap_or(hint))
    }

    /// The least-squares ramps of a prediction that might bring its cost under `limit`.
    fn ramps(&self, original: &Original, predicted: &[i32], limit: f32) -> [Option<Ramp>; 4] {
        let unit = original.site.around.unit;
        let (mut fits, mut energies) = ([f32x4::ZERO; 4], [f32x4::ZERO; 4]);
        let pitch = 1.0 / unit.side() as f32;
        let first = f32x4::from_array([1.0, 2.0, 3.0, 4.0]) * pitch;
        let (mut across, mut down, mut column) = (first, f32x4::splat(pitch), 0);
        for (residual, weight) in original.residuals(predicted) {
            for (shape, basis) in [f32x4::ONE, across, down, across * down].into_iter().enumerate() {
                fits[shape] += weight * basis * residual;
                energies[shape] += weight * basis * basis;
            }
            (across, column) = (across + 4.0 * pitch, column + 4);
            if column == unit.width {
                (across, down, column) = (first, down + pitch, 0);
            }
        }
        let (fits, energies) = (fits.map(sum), energies.map(sum));
        // A ramp's shape, sign and size take at least three bits.
        let least_gain = original.error(predicted) + 3.0 * self.lambda - limit;
        let ramp = |shape: usize| {
            let height = if energies[shape] > 0.0 { fits[shape] / energies[shape] } else { 0.0 };
            let steps = height / Ramp::step(shape, unit, self.recon.header.step()) as f32;
            let amount = quantise(steps);
            (amount != 0 && height * fits[shape] > least_gain).then_some(Ramp { shape, amount })
        };
        std::array::from_fn(ramp)
    }

    /// Descends from the likeliest vectors, in strides that halve.
    fn best_motion(&mut self, original: &Original, hint: [i32; 2], rebuilt: &mut [i32]) -> [i32; 2] {
        let around = &original.site.around;
        let mut least = f32::MAX;
        let mut better = |motion: &[i32; 2]| {
            let cost = self.try_bare(original, Leaf::bare(Prediction::Inter(*motion)), least, rebuilt).cost;
            let improved = cost < least;
            least = least.min(cost);
            improved
        };
        let mut best =
            [around.motion, hint, [0; 2]].into_iter().filter(&mut better).fold(hint, |_, found| found);
        for stride in
            [16, 8, 4, 2, 1, 1].into_iter().filter(|&stride| stride <= around.unit.side() as i32 / 2)
        {
            let ring = [[1, 0], [-1, 0], [0, 1], [0, -1], [1, 1], [-1, 1], [1, -1], [-1, -1]].map(|way| {
                [0, 1].map(|axis| (best[axis] + stride * way[axis]).clamp(-MOST_MOTION, MOST_MOTION))
            });
            best = ring.into_iter().filter(&mut better).fold(best, |_, found| found);
        }
        best
    }
}
