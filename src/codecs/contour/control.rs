//! Choosing the mode, and meeting a size.

use super::blocks::{self, Clip, Work};
use super::surface::{Pass, SurfaceEncoder};
use super::{decode, edges, predictive};
use crate::Result;
use crate::codecs::{Encoder, Goal, Shape, Source, Tune, rate};
use crate::depth::Plane;
use crate::edition::require_whole;

/// √λ at quality 0, as a share of the span, and just below quality 1, in samples.
const COARSEST: f32 = 1.0;
const FINEST: f32 = 0.25;
/// Below this many bits a pixel, surfaces beat prediction on every map tried, so prediction is not tried.
const PREDICTION_FROM: f32 = 0.12;
/// The error bound that costs about what surfaces do at the same λ, in √λ.
const BOUND: f32 = 1.0;
/// A usual map takes this many bits a pixel at a √λ of one twentieth of its span, and its size goes with this power of √λ.
const USUAL_RATE: (f32, f32) = (0.045, -0.5);
/// Contours are made again until the size is within this share of the budget, or for so many passes. The surface
/// alone, which is cheaper to make, then takes up the rest.
const NEAR_ENOUGH: (f32, usize) = (0.04, 5);

pub struct Control<'a> {
    source: Source<'a>,
    /// Narrowed to one at the first pass. Frames that are predicted have none, unless they are tuned for the view.
    surfaces: Vec<SurfaceEncoder<'a>>,
    effort: usize,
    tries_blocks: bool,
}

/// √λ at a `quality`.
fn root_of(shape: Shape, quality: f64) -> f32 {
    let coarsest = COARSEST * f32::from(shape.range());
    coarsest * libm::powf(FINEST / coarsest, quality as f32)
}

/// The streams of a run of frames in blocks, unless the `goal` is so near lossless that prediction may do better.
pub fn run(sources: Vec<Source>, goal: Goal, progress: &dyn Fn(f32)) -> Option<Vec<Vec<u8>>> {
    require_whole().ok()?;
    let (first, middle, count) = (sources[0], sources[sources.len() / 2], sources.len());
    let (clip, effort) =
        (Clip::new(sources, edges::are_sharp(middle.samples)), first.settings.whole("effort"));
    let is_far = |each: usize| {
        8.0 * each as f32 <= PREDICTION_FROM * first.shape.pixels() as f32
            || predictive::encode(&first, 0.0).len() > each
    };
    let pass = match goal {
        Goal::Quality(quality) => {
            let root = Some(root_of(first.shape, quality)).filter(|&root| root >= 1.0)?;
            clip.at(
                root * root,
                if first.settings.is_draft { Work::Sketch } else { Work::Effort(effort) },
                progress,
            )
        }
        Goal::Bytes(budget) if is_far(budget / count) => clip.within(budget, effort, progress),
        _ => return None,
    };
    Some(pass.streams)
}

impl<'a> Control<'a> {
    pub fn new(source: Source<'a>) -> Self {
        let textures = source.textures.filter(|_| source.settings.tune == Tune::View);
        let effort = if source.settings.is_draft { 0 } else { source.settings.whole("effort") };
        let moves = source.shape.previous.is_some() && textures.is_none();
        let surfaces = match moves {
            true => Vec::new(),
            false => SurfaceEncoder::candidates(source.samples, source.shape, textures, effort.max(1)),
        };
        Self {
            source,
            surfaces,
            effort,
            tries_blocks: moves || (textures.is_none() && edges::may_be_soft(source.samples)),
        }
    }

    /// The stream that `code` makes in blocks, with its λ and what it decodes to.
    fn blocks(&self, code: impl FnOnce(Clip) -> blocks::Pass) -> Result<(Vec<u8>, f32, Plane<u16>)> {
        require_whole()?;
        let is_soft_still = self.tries_blocks && !self.surfaces.is_empty();
        let mut pass =
            code(Clip::new(vec![self.source], !is_soft_still && edges::are_sharp(self.source.samples)));
        Ok((pass.streams.remove(0), pass.lambda, pass.samples(self.source.samples.size())))
    }

    fn bits_per_pixel(&self, bytes: usize) -> f32 {
        8.0 * bytes as f32 / self.source.shape.pixels() as f32
    }

    /// The squared error of what a `stream` is `decoded` to, plus `lambda` times its bits.
    fn cost(&self, stream: &[u8], decoded: &Plane<u16>, lambda: f32) -> f64 {
        let Shape { span: (low, high), missing, .. } = self.source.shape;
        let squares = decoded.data().iter().zip(self.source.samples.data());
        let squares =
            squares.map(|(&got, &wanted)| u64::from(got.max(low).min(high).abs_diff(wanted)).pow(2));
        let error: u64 = match missing {
            Some(missing) => {
                squares.zip(missing.data()).map(|(square, &gap)| if gap { 0 } else { square }).sum()
            }
            None => squares.sum(),
        };
        error as f64 + f64::from(lambda) * 8.0 * stream.len() as f64
    }

    /// A pass at `lambda` by the way of making surfaces that does best there, or that did when first asked.
    fn surface(&mut self, lambda: f32) -> Result<Pass> {
        let mut ways = std::mem::take(&mut self.surfaces).into_iter();
        let mut best = ways.next().expect("every map has a way");
        let mut pass = best.pass(lambda)?;
        let cost = |pass: &Pass| self.cost(&pass.stream, &pass.samples(self.source.shape), lambda);
        let mut least = None;
        for mut way in ways {
            let other = way.pass(lambda)?;
            let its_cost = cost(&other);
            if its_cost < *least.get_or_insert_with(|| cost(&pass)) {
                (best, pass, least) = (way, other, Some(its_cost));
            }
        }
        self.surfaces = vec![best];
        Ok(pass)
    }

    fn surface_within(&mut self, budget: usize, progress: &dyn Fn(f32)) -> Result<Vec<u8>> {
        let (finest, coarsest) = (root_of(self.source.shape, 1.0), root_of(self.source.shape, 0.0));
        let mut root = coarsest / 20.0
            * libm::powf(self.bits_per_pixel(budget.max(1)) / USUAL_RATE.0, 1.0 / USUAL_RATE.1);
        let (mut power, mut last) = (USUAL_RATE.1, None);
        let mut pass = 0;
        loop {
            pass += 1;
            root = root.clamp(finest, coarsest);
            let Pass { stream, contours, .. } = self.surface(root * root)?;
            progress(1.0 - libm::powf(0.6, pass as f32));
            let excess = libm::logf(stream.len().max(1) as f32 / (0.99 * budget.max(1) as f32));
            let is_stuck = root == if excess > 0.0 { coarsest } else { finest };
            if (0.98 * budget as f32..=budget as f32).contains(&(stream.len() as f32))
                || (is_stuck && excess < 0.0)
            {
                return Ok(stream);
            }
            if excess.abs() < NEAR_ENOUGH.0 || pass >= NEAR_ENOUGH.1 || is_stuck {
                // Quality 0.5 is this λ, and each end a factor of 16 in √λ away.
                let scaled = |quality: f64| root * libm::powf(16.0, 1.0 - 2.0 * quality as f32);
                let first = 0.5 - f64::from(excess).clamp(-0.3, 0.3);
                let stream = rate::search(budget, first, &|_| {}, |quality| {
                    Ok(self.surfaces[0].finish(&contours, scaled(quality).powi(2)))
                })?;
                if stream.len() <= budget || is_stuck {
                    return Ok(stream);
                }
            }
            if let Some((last_root, last_excess)) = last.replace((root, excess)) {
                let measured: f32 = (excess - last_excess) / libm::logf(root / last_root);
                power = if measured.is_finite() { measured.clamp(-1.5, -0.2) } else { power };
            }
            // Past the last pass only ever coarser, so that the search ends.
            root *= libm::expf(-excess / power).clamp(if pass >= NEAR_ENOUGH.1 { 1.3 } else { 0.1 }, 10.0);
        }
    }
}

/// The stream with the lowest score so far.
struct Best(Vec<u8>, f64);

impl Best {
    fn offer(&mut self, stream: Vec<u8>, score: f64) {
        if score < self.1 {
            *self = Self(stream, score);
        }
    }
}

impl Encoder for Control<'_> {
    fn pass(&mut self, quality: f64) -> Result<Vec<u8>> {
        if quality >= 1.0 {
            return Ok(predictive::encode(&self.source, 0.0));
        }
        let (root, mut best) = (root_of(self.source.shape, quality), Best(Vec::new(), f64::INFINITY));
        let lambda = root * root;
        if self.tries_blocks {
            let (stream, _, samples) =
                self.blocks(|clip| clip.at(lambda, Work::Effort(self.effort), &|_| {}))?;
            best = Best(stream.clone(), self.cost(&stream, &samples, lambda));
        }
        if !self.surfaces.is_empty() {
            let pass = self.surface(lambda)?;
            best.offer(
                pass.stream.clone(),
                self.cost(&pass.stream, &pass.samples(self.source.shape), lambda),
            );
        }
        let is_for_view = self.source.settings.tune == Tune::View && root > 1.0;
        if !is_for_view && (self.bits_per_pixel(best.0.len()) > PREDICTION_FROM || root < 1.0) {
            let (stream, samples) =
                predictive::encode_with_samples(&self.source, (BOUND * root - 0.5).max(0.0));
            best.offer(stream.clone(), self.cost(&stream, &samples, lambda));
        }
        Ok(best.0)
    }

    fn within(&mut self, budget: usize, progress: &dyn Fn(f32)) -> Result<Vec<u8>> {
        let (shape, is_for_view) = (self.source.shape, self.source.settings.tune == Tune::View);
        let is_generous = self.bits_per_pixel(budget) > PREDICTION_FROM;
        let lossless = is_generous.then(|| predictive::encode(&self.source, 0.0));
        if let Some(lossless) = lossless.as_ref().filter(|lossless| lossless.len() <= budget) {
            return Ok(lossless.clone());
        }
        // A stream that is too long is worse than any that fits, and the longer the worse.
        let score = |own: &Self, stream: &[u8], samples: &Plane<u16>| {
            if stream.len() > budget { 1e30 * stream.len() as f64 } else { own.cost(stream, samples, 0.0) }
        };
        let (mut best, mut tries_surface) = (Best(Vec::new(), f64::INFINITY), !self.surfaces.is_empty());
        let is_full = |stream: &[u8]| stream.len() as f32 >= 0.97 * budget as f32;
        if self.tries_blocks {
            let (stream, lambda, samples) = self.blocks(|clip| clip.within(budget, self.effort, progress))?;
            if tries_surface && stream.len() <= budget {
                let probe = self.surface(lambda)?;
                tries_surface = self.cost(&probe.stream, &probe.samples(shape), lambda)
                    < self.cost(&stream, &samples, lambda);
            }
            best = Best(stream.clone(), score(self, &stream, &samples));
        }
        if tries_surface {
            let stream = self.surface_within(budget, if self.tries_blocks { &|_| {} } else { progress })?;
            if !self.tries_blocks && is_full(&stream) && (lossless.is_none() || is_for_view) {
                return Ok(stream);
            }
            best.offer(stream.clone(), score(self, &stream, &decode(&stream, shape)?));
        }
        // Surfaces run out of detail, and blocks do not.
        if !self.tries_blocks && !is_full(&best.0) && !is_for_view {
            let (stream, _, samples) = self.blocks(|clip| clip.within(budget, self.effort, &|_| {}))?;
            best.offer(stream.clone(), score(self, &stream, &samples));
        }
        // Prediction stands a chance only within reach of lossless.
        if !is_full(&best.0) || lossless.is_some_and(|lossless| lossless.len() <= 6 * budget) {
            let widest = f64::from(shape.range()) + 1.0;
            let bounded = |quality: f64| {
                Ok(predictive::encode(&self.source, ((libm::pow(widest, 1.0 - quality) - 1.0) / 2.0) as f32))
            };
            let stream = rate::search(budget, 0.8, &|_| {}, bounded)?;
            best.offer(stream.clone(), score(self, &stream, &decode(&stream, shape)?));
        }
        Ok(best.0)
    }
}
