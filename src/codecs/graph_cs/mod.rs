//! Graph transforms and compressed sensing: each 4×4 block gets a basis that does not reach across its edges.
//!
//! A block's pixels are a graph whose links are cut at depth edges. Its Laplacian's eigenvectors make the residual
//! sparse, so a few coefficients, or a few Hadamard measurements, describe it. After Lee and Ortega's poster:
//! `graph`, `basis` and `sensing` are its tools, and the rest is the predictive coder that they work in.
//! docs/codecs/graph-cs.md gives the bitstream.

mod basis;
mod block;
mod graph;
mod h264;
mod model;
mod overlays;
mod predict;
mod reconstruction;
mod search;
mod sensing;
mod syntax;
#[cfg(test)]
mod tests;

use self::basis::Bases;
use self::model::{BLOCK, Header, Leaf, Prediction, Unit};
use self::reconstruction::Reconstruction;
use super::{About, Codec, Encoder, Overlay, OverlayKind, Parameter, Query, Shape, Source, Values, rate};
use crate::codecs::toolkit::drawing::Drawing;
use crate::depth::{Photo, Plane};
use crate::entropy::Reader;
use crate::{Error, Result};

/// λ at quality 0, over the squared range. It leaves little but the tiles' mean heights.
const COARSEST_LAMBDA: f64 = 2.0;

/// The poster's four systems. Each has the tools of those before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum System {
    Dct,
    Graph,
    Sensing,
    Coherence,
}

/// In the order of the parameter's words.
const SYSTEMS: [System; 4] = [System::Coherence, System::Sensing, System::Graph, System::Dct];

pub struct GraphCs;

static ABOUT: About = About {
    name: "graph-cs",
    id: 7,
    title: "Graph transform",
    summary: "A video coder whose 4×4 transforms are cut to fit the edges",
    how_it_works: "Each part of the map is predicted from its neighbours or from the frame before. \
        Where an object's border crosses a small block, the links between the pixels on either side are cut. \
        What the prediction missed is then made of patterns that stop at the cuts, so the border stays sharp.",
    citation: Some(
        "Lee and Ortega, Adaptive compressed sensing for depthmap compression using graph-based transform, 2012",
    ),
    parameters: &[
        Parameter {
            key: "system",
            label: "System",
            help: "dct has no edge maps; graph adds them and their transform; sensing adds Hadamard measurements \
            with sparse recovery; coherence also weighs mutual coherence in the search for edge maps",
            values: Values::Choice { words: &["coherence", "sensing", "graph", "dct"] },
        },
        Parameter::variant(
            "tuned also predicts along an edge map's links, and may code a block directly in its graph's basis; \
        paper has H.264's block tools and the poster's measurements alone",
        ),
    ],
    overlays: &[
        Overlay {
            name: "edges",
            label: "Edge maps",
            help: "Orange lines are the cut links between pixels",
            kind: OverlayKind::Layer,
        },
        Overlay {
            name: "modes",
            label: "Modes",
            help: "Grey is predicted from neighbours, violet from the frame before, yellow along an edge map. \
                Blue adds a DCT, green a graph transform, pink Hadamard measurements",
            kind: OverlayKind::Layer,
        },
        Overlay {
            name: "basis",
            label: "A block's graph and basis",
            help: "Left, the block with its links in green and its edges in orange. Right, its 16 basis pictures, \
                the smoothest first, framed if the file holds their coefficient",
            kind: OverlayKind::Detail,
        },
    ],
    predicts: true,
    max_pixels: 1 << 23,
    ..About::PLAIN
};

impl Codec for GraphCs {
    fn about(&self) -> &'static About {
        &ABOUT
    }

    fn encoder<'a>(&self, source: Source<'a>) -> Result<Box<dyn Encoder + 'a>> {
        let (range, system) = (f64::from(source.shape.range()), SYSTEMS[source.settings.whole("system")]);
        // Kept from pass to pass.
        let mut bases = Bases::default();
        Ok(Box::new(move |quality| {
            let lambda = rate::geometric(COARSEST_LAMBDA * range * range, rate::FINEST_LAMBDA, quality);
            Ok(search::encode(source, system, lambda, &mut bases).0)
        }))
    }

    fn decode(&self, stream: &[u8], shape: Shape) -> Result<Plane<u16>> {
        read(stream, shape, &mut |_, _| {})
    }

    fn overlay(&self, stream: &[u8], shape: Shape, query: Query) -> Result<Photo> {
        if let Some(draw) = [overlays::draw_edges, overlays::draw_mode].get(query.index) {
            let mut drawing = Drawing::new(shape.width, shape.height);
            read(stream, shape, &mut |unit, leaf| draw(&mut drawing, unit, leaf))?;
            return Ok(drawing.finish());
        }
        let (x, y) = query.at;
        let (corner, mut chosen) = ((x - x % BLOCK, y - y % BLOCK), Leaf::bare(Prediction::Intra(0)));
        let map = read(stream, shape, &mut |unit, leaf| {
            if (unit.x, unit.y) == corner {
                chosen = *leaf;
            }
        })?;
        Ok(overlays::detail(&map.window(corner.0, corner.1, BLOCK, BLOCK), &chosen))
    }

    fn statistics(&self, stream: &[u8], shape: Shape) -> Result<Vec<(&'static str, f64)>> {
        let mut shares = overlays::Shares::default();
        read(stream, shape, &mut |unit, leaf| shares.count(unit, leaf))?;
        Ok(shares.finish())
    }
}

/// Decodes a stream, and shows `visit` every leaf.
fn read(stream: &[u8], shape: Shape, visit: &mut dyn FnMut(Unit, &Leaf)) -> Result<Plane<u16>> {
    let mut reader = Reader::new(stream);
    let header = syntax::header(&mut reader, Header::default());
    if header.sensing && !header.graphs {
        return Err(Error::Newer { what: "graph-cs's system", number: 0b0101 });
    }
    let mut recon = Reconstruction::new(shape, header);
    let (mut models, mut bases) = (syntax::Models::default(), Bases::default());
    for tile in recon.tiles() {
        for (unit, leaf) in models.tile(&mut reader, &mut recon, &mut bases, tile, &[]) {
            visit(unit, &leaf);
        }
    }
    Ok(recon.finish())
}
