//! The exact modes: lossless, and within a bound for every sample. `docs/codecs/contour-exact.md` specifies them.
//!
//! Each sample becomes the rank of a *level*, and the ranks are coded exactly. Without a bound the levels are
//! the values that occur; under one, neighbouring values share a level. So the decoder never learns the bound.
//!
//! The numbers in the models were found by varying one at a time, on Middlebury and sensor maps.

mod binarisation;
mod levels;
mod mixers;
mod neighbourhood;
mod prior;
mod quick;
mod regression;
mod scan;

use levels::{Histogram, Levels};

use crate::codecs::{Shape, Source};
use crate::depth::Plane;
use crate::edition::IS_WHOLE;
use crate::entropy::{Coder, Reader, Writer};

/// How the ranks are coded, as the stream's first byte.
#[derive(Clone, Copy, PartialEq)]
pub enum Coding {
    Modelled = 128,
    /// All equally likely, for noise.
    Stored = 129,
    /// With few models, for speed.
    Quick = 132,
}

/// With fewer pixels a level than this, which values occur may be mere chance, and a full grid is tried too.
const PIXELS_FOR_A_SURE_LEVEL: usize = 16;

/// Codes the samples so that none is off by more than the ceiling of `bound`. The stream starts with its mode.
pub fn encode(source: &Source, bound: f32) -> Vec<u8> {
    encode_avoiding(source, bound, None)
}

/// As [`encode`], and no sample decodes to `reserved`, which must not occur.
pub fn encode_avoiding(source: &Source, bound: f32, reserved: Option<u16>) -> Vec<u8> {
    shortest(source, bound, reserved).0
}

/// As [`encode`], with what the stream decodes to where there is data.
pub fn encode_with_samples(source: &Source, bound: f32) -> (Vec<u8>, Plane<u16>) {
    let (stream, levels) = shortest(source, bound, None);
    (stream, source.samples.map(|sample| levels.values[usize::from(levels.rank(sample))]))
}

/// The shortest stream of those worth trying, and its levels.
fn shortest(source: &Source, bound: f32, reserved: Option<u16>) -> (Vec<u8>, Levels) {
    let histogram = Histogram::of(source);
    let write = |coding: Coding, levels: &Levels| {
        let mut writer = Writer::default();
        levels::code(&mut writer, &levels.values, source.shape.span);
        let mut ranks = source.samples.map(|sample| levels.rank(sample));
        code_ranks(&mut writer, coding, &levels.values, source.shape, &mut ranks, |_, _| {});
        [vec![coding as u8], writer.finish()].concat()
    };
    let occurring = histogram.levels(bound, reserved);
    if IS_WHOLE && source.settings.whole("effort") == 0 {
        let (quick, bits) = (write(Coding::Quick, &occurring), occurring.values.len().ilog2() as usize);
        let stored = (8 * quick.len() > histogram.pixels() * bits).then(|| write(Coding::Stored, &occurring));
        return (stored.filter(|stored| stored.len() < quick.len()).unwrap_or(quick), occurring);
    }
    let grid = histogram.grid(bound, reserved);
    let stream = write(Coding::Modelled, &occurring);
    let (count, pixels) = (occurring.values.len(), histogram.pixels());
    let is_sparse = count * PIXELS_FOR_A_SURE_LEVEL > pixels && count < grid.values.len();
    let is_noise = 8 * stream.len() as u64 > pixels as u64 * u64::from(grid.values.len().ilog2());
    let on_grid =
        [is_sparse.then(|| write(Coding::Modelled, &grid)), is_noise.then(|| write(Coding::Stored, &grid))];
    match on_grid.into_iter().flatten().min_by_key(Vec::len) {
        Some(shorter) if shorter.len() < stream.len() => (shorter, grid),
        _ => (stream, occurring),
    }
}

/// What each pixel of `body` costs.
pub fn bits_per_pixel(coding: Coding, body: &[u8], shape: Shape) -> Plane<f32> {
    let (mut bits, mut before) = (Plane::filled(shape.width, shape.height, 0.0), None);
    decode(coding, body, shape, |reader, index| {
        let spent = reader.spent();
        bits.data_mut()[index] = (spent - before.replace(spent).unwrap_or(spent)) as f32;
    });
    bits
}

/// Reads the `body` that follows the first byte.
pub fn decode(
    coding: Coding,
    body: &[u8],
    shape: Shape,
    after_pixel: impl FnMut(&Reader, usize),
) -> Plane<u16> {
    let mut reader = Reader::new(body);
    let levels = levels::code(&mut reader, &[], shape.span);
    let mut plane = Plane::filled(shape.width, shape.height, 0);
    code_ranks(&mut reader, coding, &levels, shape, &mut plane, after_pixel);
    plane.data_mut().iter_mut().for_each(|rank| *rank = levels[usize::from(*rank)]);
    plane
}

/// Writes or reads `ranks`, and leaves each below the number of `levels`.
fn code_ranks<C: Coder>(
    coder: &mut C,
    coding: Coding,
    levels: &[u16],
    shape: Shape,
    ranks: &mut Plane<u16>,
    mut after_pixel: impl FnMut(&C, usize),
) {
    if coding != Coding::Stored && levels.len() > 1 {
        let previous = shape.previous.map(|previous| levels::nearest_ranks(levels, previous));
        let side_info = scan::SideInfo { levels, missing: shape.missing, previous: previous.as_ref() };
        return match coding {
            Coding::Quick if IS_WHOLE || !C::WRITES => quick::code(coder, side_info, ranks, after_pixel),
            _ => scan::code(coder, side_info, ranks, after_pixel),
        };
    }
    for (index, rank) in ranks.data_mut().iter_mut().enumerate() {
        if shape.missing.is_none_or(|missing| !missing.data()[index]) {
            *rank = coder.uniform(levels.len() as u32, (*rank).into()) as u16;
            after_pixel(coder, index);
        }
    }
}
