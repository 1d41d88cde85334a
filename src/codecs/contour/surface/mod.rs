//! The lossy mode: edges exactly, surfaces smoothly.
//!
//! The stream holds the cracks (`outline`), then the heights of a smooth surface that is cut along them (`heights`),
//! then for soft edges their `profiles`. Both sides derive the surface's `atoms` from the cracks, by way of the
//! `pyramid` of each `level`'s pieces. The encoder drops `specks`, `select`s the cracks, `straighten`s them
//! and fits the surface by `descent`.
//!
//! Tuning constants were found one at a time on six Middlebury scenes and two estimated maps. Half or double
//! most of them costs under 2 % in size.

mod atoms;
mod bilinear;
mod cracks;
mod descent;
mod encoder;
mod heights;
mod history;
mod level;
mod network;
mod objective;
mod outline;
mod prices;
mod profiles;
mod pyramid;
mod samples;
mod select;
mod sets;
mod sharpen;
mod shrink;
mod specks;
mod straighten;
#[cfg(test)]
mod tests;
#[cfg(feature = "training")]
pub mod training;
mod view;

pub use encoder::{Pass, SurfaceEncoder};
pub use sharpen::softness;

use atoms::Basis;
use cracks::{Cracks, EAST, SOUTH};
use network::Network;
use profiles::EdgeBand;
use pyramid::Pyramid;
use samples::HeightField;

use crate::codecs::Shape;
use crate::depth::Plane;
use crate::entropy::{Coder, Reader};
use crate::{Error, Result};

/// Both networks' starting weights, which are part of the format. `examples/train_contour.rs` made them.
static WEIGHTS: &[u8; Network::stored_bytes(outline::ROWS) + Network::stored_bytes(heights::ROWS)] =
    include_bytes!("weights.bin");

/// Cells of 2×2 pixels take 50 bytes a pixel, so larger maps than this may not use them.
const MOST_PIXELS_IN_SMALL_CELLS: usize = 1 << 22;

/// The networks, as trained and then as they have learnt from one map.
#[derive(Clone)]
struct Models {
    turns: Network,
    heights: Network,
}

impl Models {
    fn load(weights: &[u8]) -> Self {
        let (turns, heights) = weights.split_at(Network::stored_bytes(outline::ROWS));
        Self { turns: Network::load(turns), heights: Network::load(heights) }
    }

    fn trained() -> Self {
        Self::load(WEIGHTS)
    }
}

/// What a stream says first.
#[derive(Debug, Clone, Copy, Default)]
struct Header {
    /// Whether the surface is the change since the frame before.
    is_change: bool,
    /// The map is coded at one over this of its size: 1, 2 or 3.
    shrink: usize,
    /// The side of the finest cells: 2, 4 or 8.
    finest: usize,
    /// Whether edges have profiles.
    is_soft: bool,
}

impl Header {
    fn code(self, coder: &mut impl Coder, shape: &Shape) -> Self {
        // This keeps the stream's first byte below 128, which tells it from the predictive mode's.
        coder.raw(1, 0);
        Self {
            is_change: shape.previous.is_some() && coder.raw(1, self.is_change.into()) == 1,
            shrink: 1 + if shape.missing.is_some() {
                0
            } else {
                coder.uniform(3, self.shrink.saturating_sub(1) as u32) as usize
            },
            finest: 2 << coder.uniform(3, (self.finest / 4) as u32),
            is_soft: coder.raw(1, self.is_soft.into()) == 1,
        }
    }

    /// The value of height 0, and the greatest height.
    fn scale(self, shape: &Shape) -> (f32, u32) {
        let range = shape.range();
        if self.is_change {
            (-f32::from(range), 2 * u32::from(range))
        } else {
            (shape.span.0.into(), range.into())
        }
    }

    fn blank(self, shape: &Shape) -> Cracks {
        Cracks::new(shape.width.div_ceil(self.shrink), shape.height.div_ceil(self.shrink), shape.missing)
    }
}

/// The bits spent at each pixel, if they are wanted.
#[derive(Default)]
struct RateMap {
    bits: Option<Plane<f32>>,
    recorded: f64,
}

impl RateMap {
    /// Puts the bits since the last call down to the pixel nearest to `position`.
    #[inline]
    fn record(&mut self, coder: &impl Coder, position: impl FnOnce() -> (usize, usize)) {
        if let Some(bits) = &mut self.bits {
            let ((x, y), (width, height)) = (position(), bits.size());
            bits[(x.min(width - 1), y.min(height - 1))] += (coder.spent() - self.recorded) as f32;
            self.recorded = coder.spent();
        }
    }
}

/// The step that a 10-bit code stands for: 48 codes to an octave, from 1/4.
fn step_of(code: u32) -> f32 {
    (48 + code % 48) as f32 * (1u32 << (code / 48)) as f32 / 192.0
}

/// All that a stream holds.
pub struct Decoded {
    header: Header,
    cracks: Cracks,
    pyramid: Pyramid,
    surface: HeightField,
    rate_map: RateMap,
    /// The shares of the bits that go to cracks, heights and profiles.
    pub shares: [f64; 3],
}

impl Decoded {
    /// Reads `stream`, and with `record` keeps track of where its bits go.
    pub fn new(stream: &[u8], shape: Shape, record: bool) -> Result<Self> {
        let (mut reader, mut models) = (Reader::new(stream), Models::trained());
        let header = Header::default().code(&mut reader, &shape);
        let blank = header.blank(&shape);
        if header.finest == 2 && blank.width * blank.height > MOST_PIXELS_IN_SMALL_CELLS {
            return Err(Error::damaged("the surface is too fine for a map of its size"));
        }
        let mut rate_map =
            RateMap { bits: record.then(|| Plane::filled(blank.width, blank.height, 0.0)), recorded: 0.0 };
        let cracks = outline::code(&mut reader, &mut models.turns, blank, None, &mut rate_map)?;
        let after_cracks = reader.spent();
        let basis = Basis::new(Pyramid::new(&cracks, shape.missing, header.finest));
        let mut coefficients = basis.zero(step_of(reader.raw(10, 0)));
        heights::code(
            &mut reader,
            &mut models.heights,
            &basis,
            &mut coefficients,
            header.scale(&shape).1,
            &mut rate_map,
        );
        let (values, after_heights) = (basis.values(&coefficients), reader.spent());
        let Basis { pyramid, atoms } = basis;
        drop(atoms);
        let surface = if header.is_soft {
            let mut heights = pyramid.paint(&values);
            let band = EdgeBand::new(&header.blank(&shape).with_cracks_of(&cracks));
            band.code(&mut reader, &mut heights, coefficients.step, None);
            HeightField::Soft(heights)
        } else {
            HeightField::Sharp(values)
        };
        let shares = [after_cracks, after_heights - after_cracks, reader.spent() - after_heights]
            .map(|bits| bits / reader.spent());
        Ok(Self { header, cracks, pyramid, surface, rate_map, shares })
    }

    pub fn samples(&self, shape: Shape) -> Plane<u16> {
        self.surface.samples(self.header, &self.pyramid, shape)
    }

    /// The two ends of every crack, as corners of the map's pixels.
    pub fn cracks(&self) -> impl Iterator<Item = [(usize, usize); 2]> {
        let cracks = &self.cracks;
        let edges = (0..cracks.corners.len()).flat_map(|corner| [(corner, EAST), (corner, SOUTH)]);
        let place =
            |corner| <[usize; 2]>::from(cracks.position(corner)).map(|at| at * self.header.shrink).into();
        edges
            .filter(|&(corner, to)| cracks.has(corner, to))
            .map(move |(corner, to)| [place(corner), place(cracks.step(corner, to))])
    }

    /// The bits spent at each pixel, if they were recorded, and how many of the map's pixels one of these is across.
    pub fn bits(self) -> Option<(Plane<f32>, usize)> {
        self.rate_map.bits.map(|bits| (bits, self.header.shrink))
    }
}
