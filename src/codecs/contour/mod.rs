//! depthlab's own codec. The first byte of a stream is its mode.

mod predictive;

use super::{About, Codec, Encoder, Overlay, OverlayKind, Shape, Source};
use crate::Result;
use crate::depth::{Photo, Plane};

pub struct Contour;

static ABOUT: About = About {
    name: "contour",
    id: 8,
    title: "Contour",
    summary: "Made for depth: lossless, or within an error bound",
    how_it_works: "Depth maps are smooth surfaces with sharp borders. \
        Each sample is guessed from the shapes that its neighbours form. \
        The guesses improve as the map goes by, and only the surprises cost bits.",
    overlays: &[Overlay {
        name: "bits",
        label: "Bits spent",
        help: "The brighter a place, the more bits it took",
        kind: OverlayKind::Layer,
    }],
    predicts: true,
    exact: true,
    ..About::PLAIN
};

impl Codec for Contour {
    fn about(&self) -> &'static About {
        &ABOUT
    }

    fn encoder<'a>(&self, source: Source<'a>) -> Result<Box<dyn Encoder + 'a>> {
        Ok(Box::new(Bounded(source)))
    }

    fn encode_within(&self, source: Source, bound: u16, reserved: Option<u16>) -> Option<Vec<u8>> {
        Some(predictive::encode_avoiding(&source, bound.into(), reserved))
    }

    fn decode(&self, stream: &[u8], shape: Shape) -> Result<Plane<u16>> {
        predictive::decode(stream, shape)
    }

    fn overlay(
        &self,
        _: usize,
        stream: &[u8],
        shape: Shape,
        _: Option<Source>,
        _: (usize, usize),
    ) -> Result<Photo> {
        Ok(predictive::bits_per_pixel(stream, shape)?.map(|bits| [255, 200, 40, (128.0 * bits.sqrt()) as u8]))
    }
}

struct Bounded<'a>(Source<'a>);

impl Encoder for Bounded<'_> {
    fn pass(&mut self, quality: f64) -> Result<Vec<u8>> {
        let step = libm::pow(f64::from(self.0.shape.range()) + 1.0, 1.0 - quality);
        Ok(predictive::encode(&self.0, ((step - 1.0) / 2.0) as f32))
    }
}
