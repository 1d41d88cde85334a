//! The encoder, and its trade between measurement rate and dead zone (the paper's section 3.3).

use super::levels;
use super::recover::{Solver, WEIGHT_UNIT, recover};
use super::sampling::{Frequencies, Pair, Pattern};
use super::syntax::{Header, Measurements, Step};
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

    /// What the user has set, and otherwise what tends to be best for the budget.
    fn first_plan(&self, budget: usize) -> Plan {
        let (width, height) = self.frequencies.grid;
        let bits_per_pixel = 8.0 * budget as f64 / (width * height) as f64;
        // Fitted to the best rates for Cones, Art, Aloe and Teddy from 0.08 to 1 bit per pixel.
        let bits_per_measurement = 5.6 * libm::pow(bits_per_pixel.clamp(0.06, 1.0), 0.3);
        let rate = self.fixed("rate").unwrap_or((bits_per_pixel / bits_per_measurement).min(1.0));
        let falloff = self.fixed("falloff").map_or(if rate < SCARCE { 2 } else { 1 }, |power| power as u8);
        Plan { rate, falloff }
    }

    fn measure(&self, pattern: Pattern, mask: &[Pair], step: Step) -> Measurements {
        let settings = self.source.settings;
        let weight = |key| (settings.number(key) as f32 / WEIGHT_UNIT + 0.5) as u8;
        let solver = Solver {
            variation: weight("gamma"),
            sparsity: weight("tau"),
            rounds: settings.whole("rounds") as u8,
        };
        let dead_zone = settings.number("dead-zone") as f32;
        Measurements::take(
            Header { pattern, step, solver },
            self.frequencies.grid,
            mask,
            &self.spectrum,
            dead_zone,
        )
    }

    /// The stream with the finest step that fits the budget.
    fn fill(&mut self, plan: Plan, budget: usize) -> Result<Vec<u8>> {
        let density = self.frequencies.density(plan.rate, plan.falloff);
        let seed = self.source.settings.whole("seed") as u32;
        let pattern = self.frequencies.least_coherent(density, seed, &mut self.transform);
        let mask = self.frequencies.mask(pattern);
        rate::search(budget, 0.7, &|_| {}, |fineness| {
            let step = Step((f64::from(Step::COARSEST.0) * (1.0 - fineness)) as u16);
            Ok(self.measure(pattern, &mask, step).write())
        })
    }

    fn attempt(&mut self, plan: Plan, budget: usize) -> Result<Attempt> {
        let stream = self.fill(plan, budget)?;
        if stream.len() > budget {
            return Ok(Attempt { plan, stream, error: u64::MAX });
        }
        let Source { shape, samples, .. } = self.source;
        let read = Measurements::read(&stream, &self.frequencies)?;
        let decoded = levels::to_samples(&recover(&read, &mut self.transform, &|_| {}), shape);
        let error = (decoded.data().iter().zip(samples.data()).enumerate())
            .filter(|&(at, _)| shape.missing.is_none_or(|missing| !missing.data()[at]))
            .map(|(_, (decoded, &sample))| u64::from(decoded.abs_diff(sample)).pow(2))
            .sum();
        Ok(Attempt { plan, stream, error })
    }
}

impl Encoder for Sensor<'_> {
    fn pass(&mut self, quality: f64) -> Result<Vec<u8>> {
        let ((least, most), (width, height)) = (BITS_PER_PIXEL, self.frequencies.grid);
        let bits = rate::geometric(least, most, quality) * (width * height) as f64;
        let budget = (bits / 8.0) as usize + SPARE_BYTES;
        self.fill(self.first_plan(budget), budget)
    }

    fn within(&mut self, budget: usize, progress: &dyn Fn(f32)) -> Result<Vec<u8>> {
        let first = self.first_plan(budget);
        if self.fixed("rate").is_some() {
            return self.fill(first, budget);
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
