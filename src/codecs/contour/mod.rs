//! depthlab's own codec, in two modes. `surface` draws the outlines of things and fits smooth surfaces between
//! them. `predictive` codes sample by sample, exactly or within a bound. `control` chooses between the two.

mod control;
mod overlays;
mod predictive;
mod surface;

#[cfg(feature = "training")]
pub use surface::training::train;

use super::{About, Codec, Encoder, Overlay, OverlayKind, Parameter, Shape, Source, Values};
use crate::Result;
use crate::depth::{Photo, Plane};

use surface::Decoded;

pub struct Contour;

static ABOUT: About = About {
    name: "contour",
    id: 8,
    title: "Contour",
    summary: "Ours, made for depth: sharp outlines, smooth surfaces, down to lossless",
    how_it_works: "Depth maps are smooth surfaces with sharp borders, so Contour first traces the borders, \
        with a small neural network guessing each turn. \
        It then fits a smooth surface that is cut along them, from coarse to fine. \
        Near lossless it switches to guessing each sample from its neighbours.",
    parameters: &[Parameter {
        key: "effort",
        label: "Effort",
        help: "How hard the lossy mode searches. Each level adds the time of the first, for about 1 % in all",
        values: Values::Whole { min: 1, max: 4, default: 1 },
    }],
    overlays: &[
        Overlay {
            name: "contours",
            label: "Contours",
            help: "The lines along which the surface is cut",
            kind: OverlayKind::Layer,
        },
        Overlay {
            name: "bits",
            label: "Bits spent",
            help: "The brighter a place, the more bits it took",
            kind: OverlayKind::Layer,
        },
    ],
    tunes_for_view: true,
    predicts: true,
    exact: true,
    ..About::PLAIN
};

impl Codec for Contour {
    fn about(&self) -> &'static About {
        &ABOUT
    }

    fn encoder<'a>(&self, source: Source<'a>) -> Result<Box<dyn Encoder + 'a>> {
        Ok(Box::new(control::Control::new(source)))
    }

    fn encode_within(&self, source: Source, bound: u16, reserved: Option<u16>) -> Option<Vec<u8>> {
        Some(predictive::encode_avoiding(&source, bound.into(), reserved))
    }

    fn decode(&self, stream: &[u8], shape: Shape) -> Result<Plane<u16>> {
        decode(stream, shape)
    }

    fn overlay(
        &self,
        index: usize,
        stream: &[u8],
        shape: Shape,
        _: Option<Source>,
        _: (usize, usize),
    ) -> Result<Photo> {
        [overlays::contours, overlays::bits][index](stream, shape)
    }

    fn statistics(&self, stream: &[u8], shape: Shape) -> Result<Vec<(&'static str, f64)>> {
        if is_predictive(stream) {
            return Ok(Vec::new());
        }
        let names = ["share of contours", "share of surfaces", "share of edge profiles"];
        Ok(names.into_iter().zip(Decoded::new(stream, shape, false)?.shares).collect())
    }
}

fn is_predictive(stream: &[u8]) -> bool {
    stream.first().is_some_and(|&mode| mode >= 128)
}

fn decode(stream: &[u8], shape: Shape) -> Result<Plane<u16>> {
    if is_predictive(stream) {
        predictive::decode(stream, shape)
    } else {
        Ok(Decoded::new(stream, shape, false)?.samples(shape))
    }
}
