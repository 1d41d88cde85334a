//! The encoder, and its trade between measurement rate and dead zone (the paper's section 3.3).

use super::levels;
use super::recover::{Solver, WEIGHT_UNIT, recover};
use super::sampling::{Frequencies, Pair, Pattern};
use super::syntax::{Header, Measurements, Step, Variant};
use super::transform::{Spectrum, Transform};
use crate::Result;
use crate::codecs::{Encoder, Source, rate};

/// The bits per pixel at quality 0 and 1. Their logarithm rises evenly between.
const BITS_PER_PIXEL: (f64, f64) = (0.01, 10.0);
/// What a pass allows on top of those, for the header and for models that are still learning.
const SPARE_BYTES: usize = 16;
/// Under this measurement rate, a mask that keeps closer to the low frequencies may do better.
const SCARCE: f64 = 0.05;
/// The ratio between neighbouring measurement rates in the search. The optimum is flat over about this much.
const RATE_STRIDE: f64 = 1.15;
/// The most measurement rates that the search tries. Each costs a recovery.
const MOST_ATTEMPTS: usize = 4;
/// The published search's step from one measurement rate to the next.
const PAPER_STRIDE: f64 = 0.05;
/// Under this many bits a pixel that step is made finer, since the first mask alone would take half of them.
const PAPER_LEAST_BITS: f64 = 0.3;
/// The k that gives the finest step.
pub const FINEST_SCALE: u16 = 2048;

/// A map with its spectrum, which every quality shares.
pub struct Sensor<'a> {
    source: Source<'a>,
    transform: Transform,
    frequencies: Frequencies,
    spectrum: Spectrum,
}

/// How many frequencies to measure, and how to spread them.
#[derive(Clone, Copy)]
struct Plan {
    rate: f64,
    falloff: u8,
}

/// A stream with its squared error, which is `u64::MAX` if it is over the budget.
struct Attempt {
    plan: Plan,
    stream: Vec<u8>,
    error: u64,
    /// Whether the published variant's finest step fits.
    has_room: bool,
}

impl<'a> Sensor<'a> {
    pub fn new(source: Source<'a>) -> Self {
        let picture = levels::from_samples(source.samples, source.shape);
        let mut transform = Transform::new(picture.size());
        let spectrum = transform.spectrum(&picture);
        Self { source, transform, frequencies: Frequencies::new(picture.size()), spectrum }
    }

    /// The value of a parameter for which 0 leaves the choice to the encoder.
    fn fixed(&self, key: &str) -> Option<f64> {
        Some(self.source.settings.number(key)).filter(|&value| value > 0.0)
    }

    fn bits_per_pixel(&self, budget: usize) -> f64 {
        8.0 * budget as f64 / (self.frequencies.grid.0 * self.frequencies.grid.1) as f64
    }

    /// What the user has set, and otherwise what tends to be best for the budget.
    fn first_plan(&self, budget: usize) -> Plan {
        let bits_per_pixel = self.bits_per_pixel(budget);
        // Fitted to the best rates for Cones, Art, Aloe and Teddy from 0.08 to 1 bit per pixel.
        let bits_per_measurement = 5.6 * libm::pow(bits_per_pixel.clamp(0.06, 1.0), 0.3);
        let rate = self.fixed("rate").unwrap_or((bits_per_pixel / bits_per_measurement).min(1.0));
        let falloff = self.fixed("falloff").map_or(if rate < SCARCE { 2 } else { 1 }, |power| power as u8);
        Plan { rate, falloff }
    }

    fn write(&self, variant: Variant, mask: &[Pair]) -> Vec<u8> {
        let settings = self.source.settings;
        let weight = |key| (settings.number(key) as f32 / WEIGHT_UNIT + 0.5) as u8;
        let solver = Solver {
            variation: weight("gamma"),
            sparsity: weight("tau"),
            rounds: settings.whole("rounds") as u8,
        };
        let dead_zone = settings.number("dead-zone") as f32;
        Measurements::take(Header { variant, solver }, self.frequencies.grid, mask, &self.spectrum, dead_zone)
            .write(&self.frequencies)
    }

    /// Of the masks that the seed gives, the one with the lowest sidelobe.
    fn least_coherent(&mut self, plan: Plan) -> Pattern {
        let settings = self.source.settings;
        let (density, seed) =
            (self.frequencies.density(plan.rate, plan.falloff), settings.whole("seed") as u32);
        let patterns =
            (0..settings.whole("masks") as u8).map(|candidate| Pattern { density, seed, candidate });
        let rated = patterns.map(|pattern| {
            (self.frequencies.sidelobe(pattern, settings.is_paper(), &mut self.transform), pattern)
        });
        rated.min_by(|a, b| a.0.total_cmp(&b.0)).expect("there are candidates").1
    }

    /// The stream with the finest step that fits the budget.
    fn fill(&mut self, plan: Plan, budget: usize) -> Result<Vec<u8>> {
        let pattern = self.least_coherent(plan);
        let mask = self.frequencies.mask(pattern);
        if self.source.settings.is_paper() {
            let write = |scale| self.write(Variant::Paper { scale }, &mask);
            let largest =
                || Vec::from_iter(1..=FINEST_SCALE).partition_point(|&scale| write(scale).len() <= budget);
            return Ok(write(
                self.fixed("scale").map_or_else(|| largest().max(1) as u16, |scale| scale as u16),
            ));
        }
        if let Some(scale) = self.fixed("scale") {
            let step = Step((256.0 * libm::log2(f64::from(FINEST_SCALE) / scale)) as u16);
            return Ok(self.write(Variant::Tuned { pattern, step }, &mask));
        }
        rate::search(budget, 0.7, &|_| {}, |fineness| {
            let step = Step((f64::from(Step::COARSEST.0) * (1.0 - fineness)) as u16);
            Ok(self.write(Variant::Tuned { pattern, step }, &mask))
        })
    }

    /// The paper's search: every multiple of a measurement rate, each with the largest k that fits, until the error
    /// rises again.
    fn search_as_published(&mut self, first: Plan, budget: usize, progress: &dyn Fn(f32)) -> Result<Vec<u8>> {
        let stride = PAPER_STRIDE * (self.bits_per_pixel(budget) / PAPER_LEAST_BITS).min(1.0);
        let mut best = self.attempt(Plan { rate: stride, ..first }, budget)?;
        for count in 2..=(1.0 / PAPER_STRIDE).round() as u8 {
            progress(1.0 - 1.0 / f32::from(count));
            let next = self.attempt(Plan { rate: stride * f64::from(count), ..first }, budget)?;
            // While the finest step fits, nothing is traded yet, and a rise is the luck of a small map's mask.
            if next.error < best.error {
                best = next;
            } else if !next.has_room || best.error == 0 {
                break;
            }
        }
        Ok(best.stream)
    }

    fn attempt(&mut self, plan: Plan, budget: usize) -> Result<Attempt> {
        let stream = self.fill(plan, budget)?;
        if stream.len() > budget {
            return Ok(Attempt { plan, stream, error: u64::MAX, has_room: false });
        }
        let Source { shape, samples, .. } = self.source;
        let read = Measurements::read(&stream, &self.frequencies)?;
        let decoded = levels::to_samples(&recover(&read, &mut self.transform, &|_| {}), shape);
        let error = (decoded.data().iter().zip(samples.data()).enumerate())
            .filter(|&(at, _)| shape.missing.is_none_or(|missing| !missing.data()[at]))
            .map(|(_, (decoded, &sample))| u64::from(decoded.abs_diff(sample)).pow(2))
            .sum();
        let has_room = matches!(read.header.variant, Variant::Paper { scale: FINEST_SCALE });
        Ok(Attempt { plan, stream, error, has_room })
    }
}

impl Encoder for Sensor<'_> {
    fn pass(&mut self, quality: f64) -> Result<Vec<u8>> {
        let ((least, most), (width, height)) = (BITS_PER_PIXEL, self.frequencies.grid);
        let bits = rate::geometric(least, most, quality) * (width * height) as f64;
        let budget = (bits / 8.0) as usize + SPARE_BYTES;
        if self.source.settings.is_paper() || self.fixed("scale").is_some() {
            return self.within(budget, &|_| {});
        }
        self.fill(self.first_plan(budget), budget)
    }

    fn within(&mut self, budget: usize, progress: &dyn Fn(f32)) -> Result<Vec<u8>> {
        let first = self.first_plan(budget);
        if self.fixed("scale").is_some() && self.fixed("rate").is_none() {
            let pass = |share| self.fill(Plan { rate: rate::geometric(1e-4, 1.0, share), ..first }, budget);
            return rate::search(budget, 0.5, progress, pass);
        }
        if self.fixed("rate").is_some() {
            return self.fill(first, budget);
        }
        if self.source.settings.is_paper() {
            return self.search_as_published(first, budget, progress);
        }
        let mut best = self.attempt(first, budget)?;
        if first.rate < SCARCE && self.fixed("falloff").is_none() {
            let wider = self.attempt(Plan { falloff: 1, ..first }, budget)?;
            best = std::cmp::min_by_key(best, wider, |attempt| attempt.error);
        }
        // Walk towards more measurements while that helps. If the first stride does not, walk the other way.
        let mut stride = RATE_STRIDE;
        for done in 1..MOST_ATTEMPTS {
            progress(done as f32 / MOST_ATTEMPTS as f32);
            let next =
                self.attempt(Plan { rate: (best.plan.rate * stride).min(1.0), ..best.plan }, budget)?;
            if next.error < best.error {
                best = next;
            } else if done == 1 {
                stride = stride.recip();
            } else {
                break;
            }
        }
        Ok(best.stream)
    }
}
