//! depthlab's own codec, in two modes. `surface` draws the outlines of things and fits smooth surfaces between
//! them. `predictive` codes sample by sample, exactly or within a bound. `control` chooses between the two.

mod control;
mod overlays;
mod predictive;
mod surface;

#[cfg(feature = "training")]
pub use surface::training::train;

use super::{About, Codec, Encoder, Overlay, OverlayKind, Parameter, Query, Shape, Source, Values};
use crate::depth::{Photo, Plane};
use crate::{Error, Result};

use predictive::Coding;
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

    fn overlay(&self, stream: &[u8], shape: Shape, query: Query) -> Result<Photo> {
        [overlays::contours, overlays::bits][query.index](stream, shape)
    }

    fn statistics(&self, stream: &[u8], shape: Shape) -> Result<Vec<(&'static str, f64)>> {
        let Mode::Surface = Mode::read(stream)? else { return Ok(Vec::new()) };
        let names = ["share of contours", "share of surfaces", "share of edge profiles"];
        Ok(names.into_iter().zip(Decoded::new(stream, shape, false)?.shares).collect())
    }
}

/// What a stream's first byte says.
enum Mode<'a> {
    /// The byte is part of the range-coded stream, which may even be empty.
    Surface,
    /// How the ranks are coded, and the stream after the byte.
    Predictive(Coding, &'a [u8]),
}

impl<'a> Mode<'a> {
    fn read(stream: &'a [u8]) -> Result<Self> {
        match stream {
            [] | [0..128, ..] => Ok(Self::Surface),
            [128, body @ ..] => Ok(Self::Predictive(Coding::Modelled, body)),
            [129, body @ ..] => Ok(Self::Predictive(Coding::Stored, body)),
            &[free, ..] => Err(Error::Newer { what: "contour's mode", number: free.into() }),
        }
    }
}

fn decode(stream: &[u8], shape: Shape) -> Result<Plane<u16>> {
    Ok(match Mode::read(stream)? {
        Mode::Surface => Decoded::new(stream, shape, false)?.samples(shape),
        Mode::Predictive(coding, body) => predictive::decode(coding, body, shape, |_, _| {}),
    })
}

#[test]
fn free_modes_ask_for_an_update() {
    use super::toolkit::fixtures::{newer, shape};
    assert!(decode(&[], shape((9, 7), (0, 255))).is_ok());
    (0..=255).for_each(|byte| assert_eq!(newer(&Contour, &[byte, 7]), (byte > 129).then_some(byte.into())));
}
