//! One pass of the lossy encoder, in two halves: the contours, and a surface between them.

use super::atoms::{Basis, Coefficients};
use super::cracks::Cracks;
use super::descent::{Descent, Equations};
use super::network::Network;
use super::objective::Objective;
use super::prices::Prices;
use super::profiles::EdgeBand;
use super::pyramid::Pyramid;
use super::samples::HeightField;
use super::straighten::Straightener;
use super::view::Sensitivity;
use super::{
    Header, MOST_PIXELS_IN_SMALL_CELLS, Models, RateMap, heights, outline, select, sharpen, shrink, specks,
    step_of, view,
};
use crate::Result;
use crate::codecs::{Shape, Textures};
use crate::depth::Plane;
use crate::entropy::{Coder, Counter, Writer};

/// A crack pays for itself at a jump of this many √λ.
const JUMP: f32 = 0.65;
/// The same for a soft edge, whose slope atoms follow more easily: this many √λ, plus this many 255ths of the span.
const SOFT_JUMP: (f32, f32) = (0.4, 8.0);
/// Where it pays, a jump must be larger by this many times the map's roughness.
const NOISE: f32 = 2.0;
/// Specks are parted from their surroundings by this share of that jump.
const SPECK_JUMP: f32 = 0.55;
/// The paths kept in straightening, for each level of effort.
const BEAM: usize = 6;
/// The step of an atom of norm 1, in √λ.
const STEP: f32 = 3.3;
/// λ's multiples in the sweeps of the first fit and of the second. Starting high places the atoms that matter most first.
const TEMPERATURES: [[f32; 3]; 2] = [[8.0, 4.0, 2.0], [1.3, 1.0, 1.0]];
/// For the view, steps are finer and contours are straightened less by this factor: the weights are only a guess.
const VIEW_FACTOR: f32 = 0.7;
/// Below these √λ in 255ths of the span, cells of 2 and of 4 pixels pay. Soft edges need them three times as early.
const FINE: (f32, f32) = (0.9, 10.0);
/// A map is shrunk while the mean squared error of that alone is under this, times √λ in 255ths of the span.
const SHRINKING_ERROR: f32 = 0.03;

/// Ground truth has a softness below this range and estimated depth mostly above it. Within it, both ways are tried.
const MAYBE_SOFT: std::ops::Range<f32> = 0.1..0.33;

/// Codes one map. `lambda` is always the squared error that one bit is worth.
pub struct SurfaceEncoder<'a> {
    samples: &'a Plane<u16>,
    shape: Shape<'a>,
    textures: Option<&'a Textures>,
    header: Header,
    effort: usize,
    /// What a jump must exceed on top of the usual, so that a sensor's noise is not taken for edges.
    noise: f32,
    /// The mean squared error of shrinking the map two and three times, if that is worth a thought.
    shrinking: Vec<f32>,
    prepared: Option<Prepared<'a>>,
    prices: Prices,
    pub(super) models: Models,
}

/// The map at the size that it is coded at.
struct Prepared<'a> {
    header: Header,
    /// With its edges sharp.
    objective: Objective<'a>,
    /// As it is, if its edges are soft.
    soft: Option<Objective<'a>>,
    blank: Cracks,
}

/// The first half of a stream, and all about the second that does not depend on λ.
pub struct Contours {
    header: Header,
    writer: Writer,
    pub(super) models: Models,
    basis: Basis,
    band: Option<EdgeBand>,
    equations: Equations,
}

/// A whole stream, and what it was made of.
pub struct Pass {
    pub stream: Vec<u8>,
    pub contours: Contours,
    surface: HeightField,
}

impl Pass {
    /// What the stream decodes to.
    pub fn samples(&self, shape: Shape) -> Plane<u16> {
        self.surface.samples(self.contours.header, &self.contours.basis.pyramid, shape)
    }
}

impl Prepared<'_> {
    /// The share of λ and of steps that is used.
    fn view_factor(&self) -> f32 {
        if self.objective.view.is_some() { VIEW_FACTOR } else { 1.0 }
    }

    /// The cracks that pay at `lambda`, and the heights that they were found in. `unit` is one 255th of the span.
    fn find_cracks(&self, lambda: f32, unit: f32, noise: f32) -> (Cracks, Plane<f32>) {
        let is_soft = self.header.is_soft;
        let mut jump = noise
            + if is_soft { SOFT_JUMP.0 * lambda.sqrt() + SOFT_JUMP.1 * unit } else { JUMP * lambda.sqrt() };
        loop {
            let lambda = if is_soft { lambda.max(2.0 * jump * jump) } else { lambda };
            let plain = specks::without_specks(&self.objective, lambda, (SPECK_JUMP * jump).max(1.5));
            let cracks = select::select(&self.objective, &plain, &self.blank, jump);
            if cracks.count() <= self.blank.limit() {
                return (cracks, plain);
            }
            // This is noise, not outlines.
            jump = 2.0 * jump.max(1.0);
        }
    }

    /// The side of the finest cells that pay at `lambda`.
    fn finest(&self, lambda: f32, unit: f32) -> usize {
        let fineness = lambda.sqrt() / unit / if self.header.is_soft { 3.0 } else { 1.0 };
        if fineness < FINE.0 && self.blank.width * self.blank.height <= MOST_PIXELS_IN_SMALL_CELLS {
            2
        } else if fineness < FINE.1 {
            4
        } else {
            8
        }
    }

    /// The equations after a first fit, if that changes them: pixels far from the surface weigh less in a view, and
    /// what profiles will add is left to them.
    fn revised(&self, contours: &Contours, coefficients: &Coefficients, lambda: f32) -> Option<Equations> {
        if self.soft.is_none() && self.objective.view.is_none() {
            return None;
        }
        let mut surface = contours.basis.surface(coefficients);
        let weights = self.objective.weights_at(&surface);
        let mut heights = &self.objective.heights;
        if let Some((band, soft)) = contours.band.as_ref().zip(self.soft.as_ref()) {
            let mut softened = surface.clone();
            band.code(
                &mut Counter::default(),
                &mut softened,
                coefficients.step,
                Some((&soft.heights, lambda)),
            );
            let missed = soft.heights.data().iter().zip(softened.data()).map(|(wanted, got)| wanted - got);
            surface.data_mut().iter_mut().zip(missed).for_each(|(height, missed)| *height += missed);
            heights = &surface;
        }
        Some(Equations::new(&contours.basis, heights, weights.as_ref()))
    }
}

impl<'a> SurfaceEncoder<'a> {
    /// An encoder for each way of coding the map that may turn out best: as it is or as the change since the frame
    /// before, with sharp edges or with soft ones. With `textures` they are tuned for the view.
    pub fn candidates(
        samples: &'a Plane<u16>,
        shape: Shape<'a>,
        textures: Option<&'a Textures>,
        effort: usize,
    ) -> Vec<Self> {
        let new = |is_change, is_soft| {
            let header = Header { is_change, is_soft, shrink: 1, finest: 0 };
            Self {
                samples,
                shape,
                textures,
                header,
                effort,
                noise: 0.0,
                shrinking: Vec::new(),
                prepared: None,
                prices: Prices::new(),
                models: Models::trained(),
            }
        };
        let (sharp, mut soft) = (new(false, false), new(false, true));
        let heights = samples.map(f32::from);
        let softness = sharpen::softness(&heights, sharp.unit()).0;
        if softness > MAYBE_SOFT.start && shape.missing.is_none() {
            soft.shrinking = (2..=3).map(|factor| shrink::shrunk(&heights, factor).1).collect();
        }
        let noise = NOISE * sharpen::roughness(&heights);
        let noisy = |is_change| (noise > 0.0).then(|| Self { noise, ..new(is_change, false) });
        let still = [
            noisy(false),
            shape.previous.and_then(|_| noisy(true)),
            (softness < MAYBE_SOFT.end).then_some(sharp),
            (softness > MAYBE_SOFT.start).then_some(soft),
        ];
        still
            .into_iter()
            .chain([shape.previous.map(|_| new(true, softness >= MAYBE_SOFT.end))])
            .flatten()
            .collect()
    }

    /// One 255th of the span, and at least one sample.
    fn unit(&self) -> f32 {
        (f32::from(self.shape.range()) / 255.0).max(1.0)
    }

    fn prepare(&self, shrink: usize) -> Prepared<'a> {
        let header = Header { shrink, ..self.header };
        let (base, range) = header.scale(&self.shape);
        let mut heights = self.samples.map(|sample| f32::from(sample) - base);
        if let Some(previous) = self.shape.previous.filter(|_| self.header.is_change) {
            heights
                .data_mut()
                .iter_mut()
                .zip(previous.data())
                .for_each(|(height, &before)| *height -= f32::from(before));
        }
        let mut view =
            self.textures.map(|textures| view::sensitivity(self.samples, textures, self.shape.span));
        if shrink > 1 {
            heights = shrink::shrunk(&heights, shrink).0;
            view = view.map(|Sensitivity { weights, limits }| Sensitivity {
                weights: shrink::means(&weights, shrink),
                limits: shrink::means(&limits, shrink),
            });
        }
        let mut objective = Objective { heights, missing: self.shape.missing, range, view };
        let soft = header.is_soft.then(|| {
            let sharp = sharpen::sharpened(&sharpen::sharpened(&objective.heights, self.unit()), self.unit());
            Objective {
                heights: std::mem::replace(&mut objective.heights, sharp),
                view: objective.view.clone(),
                ..objective
            }
        });
        Prepared { header, objective, soft, blank: header.blank(&self.shape) }
    }

    pub fn pass(&mut self, lambda: f32) -> Result<Pass> {
        let contours = self.contours(lambda)?;
        let (stream, surface) = self.finish_with(&mut contours.models.heights.clone(), &contours, lambda);
        Ok(Pass { stream, contours, surface })
    }

    /// Chooses and codes the contours.
    pub(super) fn contours(&mut self, lambda: f32) -> Result<Contours> {
        let unit = self.unit();
        let allowed = SHRINKING_ERROR * lambda.sqrt() * unit;
        let shrink = 1 + self.shrinking.iter().take_while(|&&error| error < allowed).count();
        let kept = self.prepared.take().filter(|prepared| prepared.header.shrink == shrink);
        let prepared = kept.unwrap_or_else(|| self.prepare(shrink));
        let prepared = &*self.prepared.insert(prepared);
        let (Prepared { objective, soft, blank, .. }, lambda) = (prepared, lambda / (shrink * shrink) as f32);

        let (mut cracks, plain) = prepared.find_cracks(lambda, unit, self.noise);
        // Straightening lengthens no chain, so the limit on cracks holds after it too.
        let (truth, beam) = (soft.as_ref().unwrap_or(objective), BEAM * self.effort);
        Straightener::new(
            truth,
            &plain,
            &self.models.turns,
            &mut self.prices,
            lambda * prepared.view_factor(),
            beam,
        )
        .run(&mut cracks);
        // Dropped specks weigh less in a view.
        let weights = objective.weights_at(&plain);
        drop(plain);

        let (mut writer, mut models) = (Writer::default(), self.models.clone());
        let header = Header { finest: prepared.finest(lambda, unit), ..prepared.header }
            .code(&mut writer, &self.shape);
        outline::code(&mut writer, &mut models.turns, blank.clone(), Some(&cracks), &mut RateMap::default())?;
        let basis = Basis::new(Pyramid::new(&cracks, objective.missing, header.finest));
        let equations = Equations::new(&basis, &objective.heights, weights.as_ref());
        Ok(Contours {
            header,
            writer,
            models,
            basis,
            band: header.is_soft.then(|| EdgeBand::new(&cracks)),
            equations,
        })
    }

    /// Another stream with the `contours` that were made last, and a new surface between them.
    pub fn finish(&self, contours: &Contours, lambda: f32) -> Vec<u8> {
        self.finish_with(&mut contours.models.heights.clone(), contours, lambda).0
    }

    pub(super) fn finish_with(
        &self,
        network: &mut Network,
        contours: &Contours,
        lambda: f32,
    ) -> (Vec<u8>, HeightField) {
        let prepared = self.prepared.as_ref().expect("making contours prepares the map");
        let (Contours { header, basis, .. }, mut writer) = (contours, contours.writer.clone());
        let (lambda, range) = (lambda / (header.shrink * header.shrink) as f32, prepared.objective.range);
        let wanted = STEP * lambda.sqrt() * prepared.view_factor();
        let code = (0..1023).find(|&code| step_of(code) >= wanted).unwrap_or(1023);
        let mut coefficients = basis.zero(step_of(writer.raw(10, code)));
        let fit = |equations, coefficients: &mut Coefficients, temperatures: [f32; 3]| {
            let lambdas = temperatures.into_iter().flat_map(|t| std::iter::repeat_n(t * lambda, self.effort));
            Descent { basis, equations, range }.run(coefficients, lambdas);
        };
        fit(&contours.equations, &mut coefficients, TEMPERATURES[0]);
        let revised = prepared.revised(contours, &coefficients, lambda);
        fit(revised.as_ref().unwrap_or(&contours.equations), &mut coefficients, TEMPERATURES[1]);

        heights::code(&mut writer, network, basis, &mut coefficients, range, &mut RateMap::default());
        let surface = if let Some((band, soft)) = contours.band.as_ref().zip(prepared.soft.as_ref()) {
            let mut heights = basis.surface(&coefficients);
            band.code(&mut writer, &mut heights, coefficients.step, Some((&soft.heights, lambda)));
            HeightField::Soft(heights)
        } else {
            HeightField::Sharp(basis.values(&coefficients))
        };
        (writer.finish(), surface)
    }
}
