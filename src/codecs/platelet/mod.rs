//! Platelets: a quadtree whose leaves are one plane, or two planes that meet along a straight line.
//!
//! Depth is smooth surfaces between sharp edges, so a leaf can hold an edge without the ringing of a transform.
//! Each block takes the form with the least D + λR. After Morvan, Farin and de With, "Coding of depth-maps using
//! piecewise linear functions", 2005: `paper` and `ransac` follow it, while `search`, `syntax`, `predict` and
//! `quantise` are the tuned variant. docs/codecs/platelet.md gives both bitstreams.

mod fit;
mod model;
mod paper;
mod predict;
mod quantise;
mod ransac;
mod search;
mod syntax;
#[cfg(test)]
mod tests;

use self::model::{Block, Leaf, tiles};
use super::{About, Codec, Encoder, Overlay, OverlayKind, Parameter, Query, Shape, Source, Values, rate};
use crate::Result;
use crate::codecs::toolkit::drawing::Drawing;
use crate::depth::{Photo, Plane};
use crate::entropy::{Coder, Reader, Writer};

const BLOCK_COLOUR: [u8; 4] = [64, 200, 255, 170];
const LINE_COLOUR: [u8; 4] = [255, 96, 48, 255];

pub struct Platelet;

static ABOUT: About = About {
    name: "platelet",
    id: 2,
    title: "Platelets",
    summary: "A quadtree of planes, with straight cuts that keep edges sharp",
    how_it_works: "The map is cut into squares, large where it is smooth and small where it is busy. \
        Each square holds one tilted plane, or two that meet along a straight line. \
        The lines follow object borders, so these stay sharp however small the file.",
    citation: Some("Morvan, Farin and de With, Coding of depth-maps using piecewise linear functions, 2005"),
    parameters: &[
        Parameter::variant(
            "tuned predicts planes from their neighbours and range-codes them; \
                paper decides from the top down, and has a fixed-length code",
        ),
        Parameter {
            key: "seed",
            label: "Seed",
            help: "Starts the random draws with which the paper variant fits its planes",
            values: Values::Seed { default: 1 },
        },
    ],
    overlays: &[Overlay {
        name: "quadtree",
        label: "Quadtree and lines",
        help: "Blue squares are the leaves. An orange line divides its square between two planes",
        kind: OverlayKind::Layer,
    }],
    max_pixels: 1 << 23,
    ..About::PLAIN
};

impl Codec for Platelet {
    fn about(&self) -> &'static About {
        &ABOUT
    }

    fn encoder<'a>(&self, source: Source<'a>) -> Result<Box<dyn Encoder + 'a>> {
        let variant = match source.settings.is_paper() {
            false => Variant::Tuned(search::Analysis::new(&source)),
            true => Variant::Paper(paper::Analysis::new(&source, source.settings.whole("seed") as u64)),
        };
        Ok(Box::new(move |quality| {
            let (lambda, mut writer) = (rate::lambda(source.shape, quality), Writer::default());
            writer.raw(1, matches!(variant, Variant::Paper(_)).into());
            match &variant {
                Variant::Tuned(analysis) => analysis.write(&mut writer, &source, lambda),
                Variant::Paper(analysis) => analysis.write(&mut writer, &source, lambda),
            }
            Ok(writer.finish())
        }))
    }

    fn decode(&self, stream: &[u8], shape: Shape) -> Result<Plane<u16>> {
        let mut map = Plane::filled(shape.width, shape.height, 0);
        read_leaves(stream, shape, &mut |block, leaf| leaf.paint(block, shape.span, &mut map))?;
        Ok(map)
    }

    fn overlay(&self, stream: &[u8], shape: Shape, _: Query) -> Result<Photo> {
        let mut drawing = Drawing::new(shape.width, shape.height);
        read_leaves(stream, shape, &mut |block, leaf| {
            drawing.rectangle((block.x, block.y), (block.width, block.height), BLOCK_COLOUR);
            if let Leaf::Divided(line, _) = leaf {
                let [from, to] =
                    line.ends().map(|end| block.corner(end)).map(|(x, y)| (block.x + x, block.y + y));
                drawing.line(from, to, LINE_COLOUR);
            }
        })?;
        Ok(drawing.finish())
    }

    /// Each kind's share of the leaves. A divided leaf counts as two planes if either side is tilted.
    fn statistics(&self, stream: &[u8], shape: Shape) -> Result<Vec<(&'static str, f64)>> {
        let mut counts = [0.0; 4];
        read_leaves(stream, shape, &mut |_, leaf| {
            let (first_kind, surfaces) = match leaf {
                Leaf::Whole(surface) => (0, [surface; 2]),
                Leaf::Divided(_, surfaces) => (2, surfaces),
            };
            counts[first_kind + usize::from(surfaces.iter().any(|surface| surface.slopes != [0; 2]))] += 1.0;
        })?;
        let leaves: f64 = counts.iter().sum();
        let kinds = ["constant", "plane", "two constants", "two planes"];
        Ok(kinds.into_iter().zip(counts.map(|count| count / leaves)).collect())
    }
}

enum Variant {
    Tuned(search::Analysis),
    Paper(paper::Analysis),
}

/// Shows `visit` every leaf of a stream of either variant. The leaves cover each pixel once.
fn read_leaves(stream: &[u8], shape: Shape, visit: &mut dyn FnMut(Block, Leaf)) -> Result<()> {
    let mut reader = Reader::new(stream);
    if reader.raw(1, 0) == 1 {
        return tiles(shape).try_for_each(|tile| paper::read(&mut reader, shape, tile, visit));
    }
    let quantiser = quantise::Quantiser { code: reader.raw(u8::BITS, 0) as u8, span: shape.span };
    let mut state = syntax::State::new(quantiser, shape);
    tiles(shape).for_each(|tile| state.tree(&mut reader, tile, &mut [].iter(), visit));
    Ok(())
}
