//! Wavelet disparity: the map whose error plus rate is least, found exactly by dynamic programming.
//!
//! The integer Haar (S) transform makes a tree of a map (`transform`), so the best of all maps can be found node by
//! node (`programme`, `min_plus`) for any error that adds up over pixels. With the mismatch between photos as that
//! error (`matching`, `estimator`), coding the map also estimates it; with the distance to a given map (`errors`), it
//! is a plain codec. After Maitre, Shinagawa and Do, "Rate-distortion optimal depth maps in the wavelet domain for
//! free-viewpoint rendering", 2007. docs/codecs/wavelet.md gives the bitstream.

mod errors;
mod estimator;
mod matching;
mod min_plus;
mod programme;
mod quadtree;
mod range;
mod stream;
mod syntax;
#[cfg(test)]
mod tests;
mod transform;

pub use estimator::Estimator;

use self::errors::SquaredError;
use self::stream::{Part, Tuning};
use self::transform::{Point, Steps};
use super::{About, Codec, Encoder, Overlay, OverlayKind, Parameter, Query, Shape, Source, Values, rate};
use crate::Result;
use crate::codecs::toolkit::drawing::Drawing;
use crate::depth::{Photo, Plane};

/// A single pixel's step over √λ, for wavelet details and for quadtree leaves: the best of a few on Teddy and Cones.
const STEP_OVER_ROOT_LAMBDA: [f32; 2] = [6.0, 2.5];
/// About what the range coder spends more on a detail of twice the size.
const BITS_PER_DOUBLING: f32 = 1.5;

const LEAF_COLOUR: [u8; 4] = [64, 200, 255, 170];
const COARSE_COLOUR: [u8; 4] = [64, 200, 255, 200];
const FINE_COLOUR: [u8; 4] = [255, 96, 48, 255];
/// Details up to this level, which cover 8×4 pixels, are drawn as fine.
const FINE_LEVELS: usize = 5;

pub struct Wavelet;

static ABOUT: About = About {
    name: "wavelet",
    id: 5,
    title: "Wavelet",
    summary: "The best Haar wavelet map for its size, which can also be estimated from photos alone",
    how_it_works: "The map is halved again and again, and only the difference between each two halves is stored. \
        Dynamic programming finds the differences that give the least error for their bits. \
        Given photos and no depth, the error is how badly the photos match, so coding the map also finds it.",
    citation: Some(
        "Maitre, Shinagawa and Do, Rate-distortion optimal depth maps in the wavelet domain for free-viewpoint \
        rendering, 2007",
    ),
    parameters: &[
        Parameter {
            key: "model",
            label: "Model",
            help: "wavelet codes the differences between halves; quadtree, the paper's baseline, codes flat squares",
            values: Values::Choice { words: &["wavelet", "quadtree"] },
        },
        Parameter::variant(
            "tuned prices details as the range coder does and predicts squares from their neighbours; \
                paper has a Laplace law, and squares that stand alone",
        ),
        Parameter {
            key: "outlier",
            label: "Outlier",
            help: "In estimating, differences between photos count up to this many grey levels, so that hidden \
                points do not decide. The paper variant has no limit, which is 255",
            values: Values::Real { min: 1.0, max: 255.0, default: 80.0 },
        },
    ],
    paper_defaults: &[("outlier", 255.0)],
    overlays: &[Overlay {
        name: "details",
        label: "Details or leaves",
        help: "Each line parts two halves whose difference is stored: blue for large blocks, orange for small. \
            With the quadtree model, squares are the leaves",
        kind: OverlayKind::Layer,
    }],
    max_bits: 8,
    max_pixels: 1 << 22,
    ..About::PLAIN
};

impl Codec for Wavelet {
    fn about(&self) -> &'static About {
        &ABOUT
    }

    fn encoder<'a>(&self, source: Source<'a>) -> Result<Box<dyn Encoder + 'a>> {
        Ok(Box::new(Given { errors: SquaredError::new(&source), source }))
    }

    fn decode(&self, stream: &[u8], shape: Shape) -> Result<Plane<u16>> {
        Ok(read(stream, shape, &mut |_, _, _| {}).map(|label| shape.span.0 + u16::from(label)))
    }

    fn overlay(&self, stream: &[u8], shape: Shape, _: Query) -> Result<Photo> {
        let mut drawing = Drawing::new(shape.width, shape.height);
        read(stream, shape, &mut |part, (x, y), (width, height)| {
            let Part::Detail(level) = part else {
                return drawing.rectangle((x, y), (width, height), LEAF_COLOUR);
            };
            let colour = if level <= FINE_LEVELS { FINE_COLOUR } else { COARSE_COLOUR };
            if level % 2 == 1 {
                drawing.line((x + width / 2, y), (x + width / 2, y + height), colour);
            } else {
                drawing.line((x, y + height / 2), (x + width, y + height / 2), colour);
            }
        });
        Ok(drawing.finish())
    }

    /// The share of the details that are not zero, or the leaves for each pixel.
    fn statistics(&self, stream: &[u8], shape: Shape) -> Result<Vec<(&'static str, f64)>> {
        let (mut name, mut count) = ("non-zero details", 0.0);
        read(stream, shape, &mut |part, _, _| {
            count += 1.0;
            if matches!(part, Part::Leaf) {
                name = "leaves per pixel";
            }
        });
        Ok(vec![(name, count / shape.pixels() as f64)])
    }
}

fn read(stream: &[u8], shape: Shape, visit: &mut dyn FnMut(Part, Point, Point)) -> Plane<u8> {
    let labels = usize::from(shape.span.1 - shape.span.0) + 1;
    stream::read(stream, ((shape.width, shape.height), labels), visit)
}

/// The encoder of a map that is given.
struct Given<'a> {
    source: Source<'a>,
    errors: SquaredError<'a>,
}

impl Given<'_> {
    /// The stream at the λ of `quality`, with the steps of `step_quality`.
    fn write(&self, quality: f64, step_quality: f64) -> Vec<u8> {
        let Source { shape, settings, .. } = self.source;
        let lambda = |quality| rate::lambda(shape, quality) as f32;
        let step = STEP_OVER_ROOT_LAMBDA[settings.whole("model")] * lambda(step_quality).sqrt();
        let steps = Steps((step as u32).min((1 << Steps::BITS) - 1));
        let tuning = Tuning { steps, bits_per_doubling: BITS_PER_DOUBLING };
        stream::write(&self.errors, settings, lambda(quality), tuning, &|_| {})
    }
}

impl Encoder for Given<'_> {
    fn pass(&mut self, quality: f64) -> Result<Vec<u8>> {
        Ok(self.write(quality, quality))
    }

    /// Steps are whole numbers, so sizes jump. A budget inside a jump is filled by moving λ alone.
    fn within(&mut self, budget: usize, progress: &dyn Fn(f32)) -> Result<Vec<u8>> {
        let with_steps_of = |fitting| {
            let pass = |quality| Ok(self.write(quality, fitting));
            (fitting < 1.0).then(|| rate::search(budget, fitting, &|_| {}, pass))
        };
        rate::search_with_top_up(budget, progress, |quality| Ok(self.write(quality, quality)), with_steps_of)
    }
}
