//! depthlab's own codec, in three modes. `surface` draws the outlines of things and fits smooth surfaces between
//! them. `blocks` predicts and transforms, for soft edges and video. `predictive` codes sample by sample, exactly or
//! within a bound. `control` chooses among them.

mod blocks;
mod control;
mod edges;
mod overlays;
mod photo;
mod predictive;
mod surface;

#[cfg(feature = "training")]
pub use {blocks::training::train as train_blocks, surface::training::train};

pub use photo::{photo_from_blocks, photo_to_blocks};

use super::{About, Codec, Encoder, Goal, Overlay, OverlayKind, Parameter, Query, Shape, Source, Values};
use crate::depth::{Photo, Plane};
use crate::{Error, Result};

use blocks::Start;
use predictive::Coding;
use surface::Decoded;

pub struct Contour;

static ABOUT: About = About {
    name: "contour",
    id: 8,
    title: "Contour",
    summary: "Ours, made for depth: measured or estimated, still or moving, down to lossless",
    how_it_works: "Depth maps are smooth surfaces with sharp borders, so Contour first traces the borders, \
        with a small neural network guessing each turn. \
        It then fits a smooth surface that is cut along them, from coarse to fine. \
        Soft edges and video are coded in blocks instead, which follow curves and motion, and a second network cleans up. \
        Near lossless it switches to guessing each sample from its neighbours.",
    parameters: &[Parameter {
        key: "effort",
        label: "Effort",
        help: "How hard the lossy modes search. Each level takes longer, for a few percent in all. \
            Programs that record may also give 0, at which the exact modes keep up with a sensor",
        values: Values::Whole { min: 1, max: 4, default: 1 },
    }],
    overlays: &[
        Overlay {
            name: "contours",
            label: "Contours, blocks and motion",
            help: "The lines along which the surface is cut. Soft depth and video show blocks instead: blue if smooth, \
                yellow along a curve, pink if copied and corrected, green if cut. White lines show motion",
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
    records: true,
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

    fn codes_runs(&self) -> bool {
        true
    }

    fn encode_run(&self, sources: Vec<Source>, goal: Goal, progress: &dyn Fn(f32)) -> Option<Vec<Vec<u8>>> {
        control::run(sources, goal, progress)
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
    Blocks(Start, &'a [u8]),
}

impl<'a> Mode<'a> {
    fn read(stream: &'a [u8]) -> Result<Self> {
        match stream {
            [] | [0..128, ..] => Ok(Self::Surface),
            [128, body @ ..] => Ok(Self::Predictive(Coding::Modelled, body)),
            [129, body @ ..] => Ok(Self::Predictive(Coding::Stored, body)),
            [130, body @ ..] => Ok(Self::Blocks(Start::Begins, body)),
            [131, body @ ..] => Ok(Self::Blocks(Start::Continues, body)),
            [132, body @ ..] => Ok(Self::Predictive(Coding::Quick, body)),
            &[free, ..] => Err(Error::Newer { what: "contour's mode", number: free.into() }),
        }
    }
}

fn decode(stream: &[u8], shape: Shape) -> Result<Plane<u16>> {
    Ok(match Mode::read(stream)? {
        Mode::Surface => Decoded::new(stream, shape, false)?.samples(shape),
        Mode::Predictive(coding, body) => predictive::decode(coding, body, shape, |_, _| {}),
        Mode::Blocks(start, body) => blocks::decode(start, body, shape)?,
    })
}

#[test]
fn free_modes_ask_for_an_update() {
    use super::toolkit::fixtures::{newer, shape};
    assert!(decode(&[], shape((9, 7), (0, 255))).is_ok());
    (0..=255).for_each(|byte| assert_eq!(newer(&Contour, &[byte, 7]), (byte > 132).then_some(byte.into())));
}
