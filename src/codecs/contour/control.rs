//! Choosing the mode, and meeting a size.

use super::surface::{Pass, SurfaceEncoder};
use super::{decode, predictive};
use crate::Result;
use crate::codecs::{Encoder, Shape, Source, Tune, rate};
use crate::depth::Plane;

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
    /// Narrowed to one at the first pass.
    surfaces: Vec<SurfaceEncoder<'a>>,
}

impl<'a> Control<'a> {
    pub fn new(source: Source<'a>) -> Self {
        let textures = source.textures.filter(|_| source.settings.tune == Tune::View);
        Self {
            source,
            surfaces: SurfaceEncoder::candidates(
                source.samples,
                source.shape,
                textures,
                source.settings.whole("effort"),
            ),
        }
    }

    /// √λ at a `quality`.
    fn root(&self, quality: f64) -> f32 {
        let coarsest = COARSEST * f32::from(self.source.shape.range());
        coarsest * libm::powf(FINEST / coarsest, quality as f32)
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
        let (finest, coarsest) = (self.root(1.0), self.root(0.0));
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

impl Encoder for Control<'_> {
    fn pass(&mut self, quality: f64) -> Result<Vec<u8>> {
        if quality >= 1.0 {
            return Ok(predictive::encode(&self.source, 0.0));
        }
        let root = self.root(quality);
        let (pass, lambda) = (self.surface(root * root)?, root * root);
        let is_for_view = self.source.settings.tune == Tune::View && root > 1.0;
        if !is_for_view && (self.bits_per_pixel(pass.stream.len()) > PREDICTION_FROM || root < 1.0) {
            let (stream, samples) =
                predictive::encode_with_samples(&self.source, (BOUND * root - 0.5).max(0.0));
            if self.cost(&stream, &samples, lambda)
                < self.cost(&pass.stream, &pass.samples(self.source.shape), lambda)
            {
                return Ok(stream);
            }
        }
        Ok(pass.stream)
    }

    fn within(&mut self, budget: usize, progress: &dyn Fn(f32)) -> Result<Vec<u8>> {
        let is_generous = self.bits_per_pixel(budget) > PREDICTION_FROM;
        let lossless = is_generous.then(|| predictive::encode(&self.source, 0.0));
        if let Some(lossless) = lossless.as_ref().filter(|lossless| lossless.len() <= budget) {
            return Ok(lossless.clone());
        }
        let surface = self.surface_within(budget, progress)?;
        let is_full = surface.len() as f32 >= 0.97 * budget as f32;
        // Prediction stands a chance only where the surfaces run out of detail, or within reach of lossless.
        if is_full
            && lossless
                .is_none_or(|lossless| lossless.len() > 6 * budget || self.source.settings.tune == Tune::View)
        {
            return Ok(surface);
        }
        let widest = f64::from(self.source.shape.range()) + 1.0;
        let bounded = |quality: f64| {
            Ok(predictive::encode(&self.source, ((libm::pow(widest, 1.0 - quality) - 1.0) / 2.0) as f32))
        };
        let predicted = rate::search(budget, 0.8, &|_| {}, bounded)?;
        let error =
            |stream| decode(stream, self.source.shape).map(|samples| self.cost(stream, &samples, 0.0));
        Ok(if predicted.len() <= budget && error(&predicted)? < error(&surface)? {
            predicted
        } else {
            surface
        })
    }
}
