//! One pass of the lossy encoder, in two halves: the contours, and a surface between them.

use super::atoms::Basis;
use super::cracks::Cracks;
use super::fit::{Fit, Projection};
use super::goal::Goal;
use super::profiles::Fringe;
use super::pyramid::Pyramid;
use super::straighten::Straightener;
use super::{
    Header, Ledger, MOST_PIXELS_IN_SMALL_CELLS, Models, heights, outline, select, sharpen, shrink, specks,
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
/// λ's multiples in the fit's sweeps. Starting high places the atoms that matter most first.
const HEATS: [f32; 6] = [8.0, 4.0, 2.0, 1.3, 1.0, 1.0];
/// For the view, steps are finer and contours are straightened less by this factor: the weights are only a guess.
const CAUTION: f32 = 0.7;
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
    pub(super) models: Models,
}

/// The map at the size that it is coded at.
struct Prepared<'a> {
    header: Header,
    /// With its edges sharp.
    goal: Goal<'a>,
    /// As it is, if its edges are soft.
    soft: Option<Goal<'a>>,
    blank: Cracks,
}

/// The first half of a stream.
pub struct Contours {
    writer: Writer,
    pub(super) models: Models,
    basis: Basis,
    fringe: Option<Fringe>,
    /// The goal's weights with dropped specks left out, unless all pixels weigh the same.
    weights: Option<Plane<f32>>,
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
                models: Models::trained(),
            }
        };
        let (sharp, mut soft) = (new(false, false), new(false, true));
        let heights = samples.map(f32::from);
        let softness = sharpen::softness(&heights, sharp.unit());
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
            view = view
                .map(|(weights, limits)| (shrink::means(&weights, shrink), shrink::means(&limits, shrink)));
        }
        let mut goal = Goal { heights, missing: self.shape.missing, range, view };
        let soft = header.is_soft.then(|| {
            let sharp = sharpen::sharpened(&sharpen::sharpened(&goal.heights, self.unit()), self.unit());
            Goal { heights: std::mem::replace(&mut goal.heights, sharp), view: goal.view.clone(), ..goal }
        });
        Prepared { header, goal, soft, blank: header.blank(&self.shape) }
    }

    /// The whole stream.
    pub fn pass(&mut self, lambda: f32) -> Result<Vec<u8>> {
        let contours = self.contours(lambda)?;
        Ok(self.finish(&contours, lambda))
    }

    /// Chooses and codes the contours.
    pub fn contours(&mut self, lambda: f32) -> Result<Contours> {
        let allowed = SHRINKING_ERROR * lambda.sqrt() * self.unit();
        let shrink = 1 + self.shrinking.iter().take_while(|&&error| error < allowed).count();
        let kept = self.prepared.take().filter(|prepared| prepared.header.shrink == shrink);
        let (prepared, unit) = (kept.unwrap_or_else(|| self.prepare(shrink)), self.unit());
        let Prepared { header, goal, soft, blank } = self.prepared.insert(prepared);
        let (lambda, pixels) = (lambda / (shrink * shrink) as f32, blank.width * blank.height);
        let mut jump = if soft.is_some() {
            SOFT_JUMP.0 * lambda.sqrt() + SOFT_JUMP.1 * unit
        } else {
            JUMP * lambda.sqrt()
        };
        jump += self.noise;
        let (cracks, plain) = loop {
            let plain = specks::without_specks(
                goal,
                if soft.is_some() { lambda.max(2.0 * jump * jump) } else { lambda },
                (SPECK_JUMP * jump).max(1.5),
            );
            let mut cracks = select::select(goal, &plain, blank, jump);
            // Straightening lengthens no chain, so the limit holds after it too.
            if cracks.count() <= blank.limit() {
                Straightener::new(
                    soft.as_ref().unwrap_or(goal),
                    &plain,
                    &self.models.turns,
                    lambda * if goal.view.is_some() { CAUTION } else { 1.0 },
                    BEAM * self.effort,
                )
                .run(&mut cracks);
                break (cracks, plain);
            }
            // This is noise, not outlines.
            jump = 2.0 * jump.max(1.0);
        };
        let fineness = lambda.sqrt() / unit / if soft.is_some() { 3.0 } else { 1.0 };
        let may_be_small = fineness < FINE.0 && pixels <= MOST_PIXELS_IN_SMALL_CELLS;
        let finest = if may_be_small {
            2
        } else if fineness < FINE.1 {
            4
        } else {
            8
        };
        let (mut writer, mut models) = (Writer::default(), self.models.clone());
        Header { finest, ..*header }.code(&mut writer, &self.shape);
        outline::code(&mut writer, &mut models.turns, blank, Some(&cracks), &mut Ledger::default())?;
        let (basis, fringe) = (
            Basis::new(Pyramid::new(&cracks, goal.missing, finest)),
            soft.as_ref().map(|_| Fringe::new(&cracks)),
        );
        Ok(Contours { writer, models, basis, fringe, weights: goal.weights_at(&plain) })
    }

    /// The whole stream: the `contours` that were made last, and a surface fitted between them.
    pub fn finish(&self, contours: &Contours, lambda: f32) -> Vec<u8> {
        self.finish_with(&mut contours.models.clone(), contours, lambda)
    }

    pub(super) fn finish_with(&self, models: &mut Models, contours: &Contours, lambda: f32) -> Vec<u8> {
        let Some(Prepared { header, goal, soft, .. }) = &self.prepared else { return Vec::new() };
        let (basis, lambda, mut writer) =
            (&contours.basis, lambda / (header.shrink * header.shrink) as f32, contours.writer.clone());
        let wanted = STEP * lambda.sqrt() * if goal.view.is_some() { CAUTION } else { 1.0 };
        let code = (0..1023).find(|&code| step_of(code) >= wanted).unwrap_or(1023);
        let mut coefficients = basis.zero(step_of(writer.raw(10, code)));
        let soft = contours.fringe.as_ref().zip(soft.as_ref().map(|soft| (&soft.heights, lambda)));
        let sweeps = HEATS.map(|heat| std::iter::repeat_n(heat * lambda, self.effort));
        let mut projection = Projection::new(basis, &goal.heights, contours.weights.as_ref());
        for (half, sweeps) in sweeps.chunks(3).enumerate() {
            if half > 0 && (soft.is_some() || goal.view.is_some()) {
                // Now that there is a surface, pixels far from it weigh less, and what profiles will add is left to them.
                let mut surface = basis.surface(&coefficients);
                let weights = goal.weights_at(&surface);
                if let Some((fringe, soft)) = soft {
                    let mut softened = surface.clone();
                    fringe.code(&mut Counter::default(), &mut softened, coefficients.step, Some(soft));
                    let missed = soft.0.data().iter().zip(softened.data()).map(|(wanted, got)| wanted - got);
                    surface.data_mut().iter_mut().zip(missed).for_each(|(height, missed)| *height += missed);
                }
                projection = Projection::new(
                    basis,
                    if soft.is_some() { &surface } else { &goal.heights },
                    weights.as_ref(),
                );
            }
            Fit { basis, projection: &projection, range: goal.range }
                .run(&mut coefficients, sweeps.iter().cloned().flatten());
        }
        heights::code(
            &mut writer,
            &mut models.heights,
            basis,
            &mut coefficients,
            goal.range,
            &mut Ledger::default(),
        );
        if let Some((fringe, soft)) = soft {
            fringe.code(&mut writer, &mut basis.surface(&coefficients), coefficients.step, Some(soft));
        }
        writer.finish()
    }
}
