//! A plain JPEG of a depth map that was first changed, where no view would show it, to need fewer coefficients.
//!
//! The photos give each pixel a parabola that prices its error (`penalty`). Each 8×8 block then trades those
//! penalties against its count of non-zero coefficients, by a series of quadratic programmes (`solve`) whose
//! weights follow the last solution (`reweight`).
//!
//! Cheung, Ishida, Kubota and Ortega, "Transform domain sparsification of depth maps using iterative quadratic
//! programming", 2011.

mod block;
mod overlays;
mod penalty;
mod reweight;
mod segments;
mod solve;
#[cfg(test)]
mod tests;

use block::{AREA, SIDE};
use reweight::Reweighting;

use super::{
    About, Codec, Encoder, Overlay, OverlayKind, Parameter, Query, Shape, Source, Values, jfif, rate,
};
use crate::depth::{Photo, Plane};
use crate::{Error, Result};

/// The most by which λ is multiplied, to fill a budget that lies between the sizes of two tables.
const MOST_BOOST: f64 = 16.0;

pub struct SparseJpeg;

static ABOUT: About = About {
    name: "sparse-jpeg",
    id: 3,
    title: "Sparsified JPEG",
    summary: "A plain JPEG that drops the detail which no rendered view would show",
    how_it_works: "Where a photo is plain, a wrong depth moves pixels onto others that look the same. \
        The encoder measures that freedom at every pixel, and uses it to write each 8×8 block with fewer waves. \
        The result is an ordinary JPEG that any program opens.",
    citation: Some(
        "Cheung, Ishida, Kubota and Ortega, \
        Transform domain sparsification of depth maps using iterative quadratic programming, 2011",
    ),
    parameters: &[
        Parameter {
            key: "rho",
            label: "Mismatch threshold ρ",
            help: "How many grey levels worse a pixel must match the other photo \
                for its depth to count as wrong",
            values: Values::Real { min: 1.0, max: 100.0, default: 30.0 },
        },
        Parameter {
            key: "lambda",
            label: "Fidelity λ",
            help: "The weight of view errors against sparsity at quality 50. Lower drops more coefficients",
            values: Values::Real { min: 0.0001, max: 1.0, default: 0.005 },
        },
        Parameter {
            key: "tau",
            label: "Norm τ",
            help: "0 counts the coefficients, 1 sums their sizes",
            values: Values::Real { min: 0.0, max: 1.0, default: 0.0 },
        },
        Parameter {
            key: "epsilon",
            label: "Softening ε",
            help: "Lower holds dropped coefficients more firmly at zero",
            values: Values::Real { min: 0.001, max: 10.0, default: 0.1 },
        },
        Parameter {
            key: "rounds",
            label: "Rounds",
            help: "The most solves for a block. It stops sooner once its quantised coefficients settle",
            values: Values::Whole { min: 1, max: 30, default: 6 },
        },
        Parameter::variant(
            "tuned lets λ follow the quantiser; paper keeps one λ at all qualities, 0.05 unless set",
        ),
    ],
    paper_defaults: &[("lambda", 0.05)],
    overlays: &[
        Overlay {
            name: "curvature",
            label: "Penalty curvature",
            help: "Yellow where a small depth error would show in a rendered view, purple where it would not",
            kind: OverlayKind::Picture,
        },
        Overlay {
            name: "coefficients-before",
            label: "Coefficients before",
            help: "Non-zero AC coefficients per block in a plain JPEG with the same table: \
                purple none, yellow 24 or more",
            kind: OverlayKind::Picture,
        },
        Overlay {
            name: "coefficients-after",
            label: "Coefficients after",
            help: "Non-zero AC coefficients per block in this file: purple none, yellow 24 or more",
            kind: OverlayKind::Picture,
        },
    ],
    uses_textures: true,
    extensions: &["jpg", "jpeg"],
    max_bits: 8,
    ..About::PLAIN
};

impl Codec for SparseJpeg {
    fn about(&self) -> &'static About {
        &ABOUT
    }

    fn encoder<'a>(&self, source: Source<'a>) -> Result<Box<dyn Encoder + 'a>> {
        let curvatures = penalty::curvatures(&source, source.settings.number("rho") as f32);
        Ok(Box::new(Penalised { source, curvatures }))
    }

    fn decode(&self, stream: &[u8], shape: Shape) -> Result<Plane<u16>> {
        jfif::grey_from_jpeg(stream, (shape.width, shape.height))
    }

    fn overlay(&self, stream: &[u8], shape: Shape, query: Query) -> Result<Photo> {
        let name = ABOUT.overlays[query.index].name;
        match (name, query.source) {
            ("coefficients-after", _) => {
                Ok(overlays::counts(&overlays::count_in_file(stream, shape)?, shape))
            }
            (_, None) => Err(Error::Setting(format!(
                "the overlay \"{name}\" is drawn from the original scene, which the file does not hold. \
                Open the original too, or choose \"coefficients-after\""
            ))),
            ("curvature", Some(source)) => Ok(overlays::curvature(&source)),
            (_, Some(source)) => {
                Ok(overlays::counts(&overlays::count_in_samples(source.samples, stream)?, shape))
            }
        }
    }

    fn statistics(&self, stream: &[u8], shape: Shape) -> Result<Vec<(&'static str, f64)>> {
        let counts = overlays::count_in_file(stream, shape)?.into_data();
        let (blocks, flat) = (counts.len() as f64, counts.iter().filter(|&&count| count == 0).count());
        Ok(vec![
            ("flat blocks", flat as f64 / blocks),
            ("non-zero AC coefficients", counts.iter().sum::<usize>() as f64 / (blocks * (AREA - 1) as f64)),
        ])
    }
}

/// A map with its penalties, which every quality shares.
struct Penalised<'a> {
    source: Source<'a>,
    curvatures: Plane<f32>,
}

impl Penalised<'_> {
    /// The file for the table of `quality`, with λ multiplied by `boost`.
    fn write(&self, quality: f64, boost: f64) -> Result<Vec<u8>> {
        let (table, settings) = (jfif::quantisation_table(quality), self.source.settings);
        let steps = block::steps(table);
        // With one λ for all tables, the finest would keep no more coefficients than a middling one.
        let fineness = block::steps(jfif::quantisation_table(0.5)).sum() / steps.sum();
        let reweighting = Reweighting {
            lambda: settings.number("lambda") * if settings.is_paper() { 1.0 } else { boost * fineness },
            tau: settings.number("tau"),
            epsilon: settings.number("epsilon"),
            rounds: settings.whole("rounds"),
        };
        let (width, height) = block::padded_for_header(self.source.samples.size());
        let mut sparse = Plane::filled(width, height, 0);
        for row in 0..height.div_ceil(SIDE) {
            for column in 0..width.div_ceil(SIDE) {
                let truth = block::cut_shifted(self.source.samples, column, row);
                let indices = reweighting.sparsify(&truth, block::cut(&self.curvatures, column, row), &steps);
                // From the centres of their bins, rounding the pixels seldom carries coefficients into others.
                block::paste(&block::inverse(&indices.component_mul(&steps)), &mut sparse, column, row);
            }
        }
        // The padding was solved for too. Left to itself the JPEG encoder would repeat the border instead.
        let mut file = jfif::grey_to_jpeg(&sparse, table)?;
        segments::set_size(&mut file, self.source.samples.size())?;
        Ok(file)
    }
}

impl Encoder for Penalised<'_> {
    fn pass(&mut self, quality: f64) -> Result<Vec<u8>> {
        self.write(quality, 1.0)
    }

    fn within(&mut self, budget: usize, progress: &dyn Fn(f32)) -> Result<Vec<u8>> {
        let boosted = |quality| {
            let pass = |share| self.write(quality, libm::pow(MOST_BOOST, share));
            (!self.source.settings.is_paper()).then(|| rate::search(budget, 0.1, &|_| {}, pass))
        };
        rate::search_with_top_up(budget, progress, |quality| self.write(quality, 1.0), boosted)
    }

    fn notices(&self) -> Vec<String> {
        let fallback = "sparse-jpeg has no photo for this map, so it falls back to a uniform penalty. \
            Add the photo to spend the bits where a rendered view needs them";
        self.source.textures.is_none().then(|| fallback.into()).into_iter().collect()
    }
}
