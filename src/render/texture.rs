//! Reading a photo between its pixels.
//!
//! Four pixels of a frame mostly show four neighbours in the photo, so each tap of the filter is one load for
//! all of them. Only on depth edges and steep slopes does each pixel fetch its own taps.

use std::array;

use bytemuck::cast;
use wide::{f32x4, i16x8, i32x4};

use super::cubic::{BITS, Colours, ONE, Weights, weights};
use super::is_empty;
use super::lanes::{Channels, Shortlist, block_columns, columns, four, round, spread, widen, within};
use crate::depth::{Photo, Plane};
use crate::geometry::Reprojection;

/// How far a pixel may lie outside the interval that its taps are for. The cubic joins the next one without
/// a kink, so a quarter pixel costs Middlebury pairs under 0.01 dB.
const STRAY: i32 = ONE / 4;
/// Four pixels that lie within this of one height are all read at that height. The error is that of a strip
/// which strays by its whole tolerance, one baseline away.
const TILT: i32 = ONE / 8;
/// The columns that the taps of four neighbours span, in whole blocks.
const WINDOW: usize = 8;

/// The weights of each height between two rows.
type WeightTable = [Weights; ONE as usize];

/// A photo to be read at any position. Past the border, the border repeats.
pub(super) struct Texture {
    /// With room for the filter's taps: one more pixel before in each direction, two below, and enough after
    /// for a whole [`WINDOW`].
    padded: Photo,
    /// The last column and row of the photo, in all lanes.
    last: [f32x4; 2],
}

impl Texture {
    pub fn new(photo: &Photo) -> Self {
        let (width, height) = photo.size();
        let mut pixels = Vec::with_capacity((width + WINDOW - 1) * (height + 3));
        for y in 0..height + 3 {
            let row = photo.row(y.clamp(1, height) - 1);
            pixels.push(row[0]);
            pixels.extend_from_slice(row);
            pixels.extend([row[width - 1]; WINDOW - 2]);
        }
        Self {
            padded: Plane::new(width + WINDOW - 1, height + 3, pixels),
            last: [width, height].map(|side| f32x4::splat((side - 1) as f32)),
        }
    }

    /// The padded pixels from each of the first four rows on, all as many.
    #[inline(always)]
    fn tap_rows(&self) -> [&[[u8; 4]]; 4] {
        let (pixels, width) = (self.padded.data(), self.padded.width());
        let from = |row: usize| &pixels[row * width..][..pixels.len() - 3 * width];
        [from(0), from(1), from(2), from(3)]
    }

    /// Positions along `axis`, brought onto the photo, in 64ths.
    #[inline(always)]
    fn inside(&self, axis: usize, at: f32x4) -> i32x4 {
        round(within(at, self.last[axis]) * ONE as f32)
    }
}

/// Reads the colours of one row of a frame.
pub(super) struct Sampler {
    colours: Vec<Colours>,
    windows: Vec<Window>,
    /// The blocks whose pixels are not neighbours in the photo.
    scattered: Shortlist,
    down: WeightTable,
}

/// The [`WINDOW`] columns and four rows of a photo that a block is read from.
#[derive(Clone, Copy, Default)]
struct Window {
    /// The index of its first pixel.
    corner: u32,
    /// The block's height in the photo, in 64ths.
    height: u32,
    /// How far each pixel lies past its second column.
    past: i16x8,
}

impl Sampler {
    pub fn new(width: usize) -> Self {
        Self {
            colours: vec![Colours::default(); width.div_ceil(4)],
            windows: vec![Window::default(); width.div_ceil(4)],
            scattered: Shortlist::new(width),
            down: array::from_fn(|past| weights(i16x8::splat(past as i16))),
        }
    }

    /// The colours of the points that are `seen` with some parallax in row `y`. Empty pixels get any colour.
    pub fn row(
        &mut self,
        texture: &Texture,
        projection: &Reprojection,
        y: usize,
        seen: &[f32x4],
    ) -> &[Colours] {
        match projection.along_rows {
            Some(along) => self.read_along_row(texture, along, y, seen),
            None => self.read_anywhere(texture, *projection, y, seen),
        }
        &self.colours
    }

    #[inline(never)]
    fn read_along_row(&mut self, texture: &Texture, (slide, shift): (f32, f32), y: usize, seen: &[f32x4]) {
        let row = texture.padded.row(y + 1);
        let (slide, shift) = (f32x4::splat(slide), f32x4::splat(shift));
        let origins = |x: f32x4, seen: f32x4| x - seen * slide - shift;
        let last_column = round(texture.last[0]);
        let blocks = self.colours.iter_mut().zip(seen).zip(columns());
        let scattered = self.scattered.of(blocks.map(|((colours, &seen), x)| {
            let run = Run::new(origins(x, seen), last_column);
            let first = run.first.to_array()[0] as usize;
            let tap = |tap: usize| widen(four(&row[first..first + WINDOW], tap));
            *colours = Colours::filtered([tap(0), tap(1), tap(2), tap(3)], &weights(run.past));
            any_seen(run.strays, seen)
        }));
        for &block in scattered {
            let x = texture.inside(0, origins(block_columns(block), seen[block]));
            let taps = |lane: usize| four(row, (x >> BITS).to_array()[lane] as usize);
            let [a, b, c, d] = cast(f32x4::transpose([taps(0), taps(1), taps(2), taps(3)]));
            self.colours[block] = Colours::filtered([widen(a), widen(b), widen(c), widen(d)], &weights_at(x));
        }
    }

    #[inline(never)]
    fn read_anywhere(&mut self, texture: &Texture, projection: Reprojection, y: usize, seen: &[f32x4]) {
        let y = f32x4::splat(y as f32);
        let origins = |x: f32x4, seen: f32x4| projection.origins([x, y], seen);
        let (last_column, lowest) = (round(texture.last[0]), round(texture.last[1] * ONE as f32));
        let width = texture.padded.width() as i32;
        let blocks = self.windows.iter_mut().zip(seen).zip(columns());
        let scattered = self.scattered.of(blocks.map(|((window, &seen), x)| {
            let [x, y, _] = origins(x, seen);
            let (run, heights) = (Run::new(x, last_column), round(y * ONE as f32));
            let level = middle(heights).max(i32x4::ZERO).min(lowest);
            let [column, height] = [run.first.to_array()[0], level.to_array()[0]];
            *window = Window {
                corner: ((height >> BITS) * width + column) as u32,
                height: height as u32,
                past: run.past,
            };
            any_seen(run.strays | (TILT - (heights - level).abs()), seen)
        }));
        read_windows(texture, &self.windows, &self.down, &mut self.colours);
        for &block in scattered {
            let [x, y, _] = origins(block_columns(block), seen[block]);
            self.colours[block] = read_scattered(texture, &self.down, x, y);
        }
    }
}

#[inline(never)]
fn read_windows(texture: &Texture, windows: &[Window], down: &WeightTable, colours: &mut [Colours]) {
    let rows = texture.tap_rows();
    let Some(last) = rows[0].len().checked_sub(WINDOW) else { return };
    for (colours, window) in colours.iter_mut().zip(windows) {
        let (corner, down) = ((window.corner as usize).min(last), &down[window.height as usize % down.len()]);
        let (near, far) = (filtered_down(rows, corner, down), filtered_down(rows, corner + 4, down));
        let taps = [near, shifted::<1>(near, far), shifted::<2>(near, far), shifted::<3>(near, far)];
        *colours = Colours::filtered(taps, &weights(window.past));
    }
}

/// The colours at any four points.
#[inline(never)]
fn read_scattered(texture: &Texture, down: &WeightTable, x: f32x4, y: f32x4) -> Colours {
    let (x, y, rows) = (texture.inside(0, x), texture.inside(1, y), texture.tap_rows());
    let corners = ((y >> BITS) * texture.padded.width() as i32 + (x >> BITS)).to_array();
    let taps = |lane: usize| {
        filtered_down(rows, corners[lane] as usize, &down[y.to_array()[lane] as usize % down.len()])
    };
    let [a, b, c, d] = [taps(0), taps(1), taps(2), taps(3)];
    let half = |i: usize| -> [i16x8; 4] { cast(f32x4::transpose(cast([a[i], b[i], c[i], d[i]]))) };
    let (even, odd) = (half(0), half(1));
    Colours::filtered(array::from_fn(|tap| [even[tap], odd[tap]]), &weights_at(x))
}

/// The four columns of `rows` from `first` on, each filtered from top to bottom.
#[inline(always)]
fn filtered_down(rows: [&[[u8; 4]]; 4], first: usize, weights: &Weights) -> Channels {
    let tap = |row: usize| widen(four(rows[row], first));
    Colours::filtered([tap(0), tap(1), tap(2), tap(3)], weights).levels()
}

/// Four positions, measured from four pixels in a row.
struct Run {
    /// The column of the first pixel, in all lanes.
    first: i32x4,
    /// How far each position is past its pixel.
    past: i16x8,
    /// Negative in the lanes where that is too far from 0 to 1.
    strays: i32x4,
}

impl Run {
    #[inline(always)]
    fn new(x: f32x4, last_column: i32x4) -> Self {
        let starts = round(x * ONE as f32) - i32x4::from_array([0, ONE, 2 * ONE, 3 * ONE]);
        let first = (middle(starts) >> BITS).max(i32x4::ZERO).min(last_column);
        let past = starts - (first << BITS);
        Self { first, past: spread(past), strays: (past + STRAY) | (ONE + STRAY - past) }
    }
}

/// Whether any lane of `faults` is negative where a point is `seen`.
#[inline(always)]
fn any_seen(faults: i32x4, seen: f32x4) -> bool {
    (cast::<_, f32x4>(faults) & !is_empty(seen)).to_bitmask() != 0
}

/// The mean of the two middle lanes, in all.
#[inline(always)]
fn middle(values: i32x4) -> i32x4 {
    let [_, second, third, _] = values.to_array();
    (i32x4::splat(second) + i32x4::splat(third)) >> 1
}

/// The four pixels from the `BY`th of `near` on, where `far` follows it.
#[inline(always)]
fn shifted<const BY: usize>(near: Channels, far: Channels) -> Channels {
    let half = |i: usize| {
        let both: [u32; 8] = cast([near[i], far[i]]);
        cast([both[BY], both[BY + 1], both[BY + 2], both[BY + 3]])
    };
    [half(0), half(1)]
}

/// The [`weights`] of four positions in 64ths.
#[inline(always)]
fn weights_at(positions: i32x4) -> Weights {
    weights(spread(positions & (ONE - 1)))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::depth::Random;

    /// Keys, "Cubic convolution interpolation for digital image processing", equation 4, with a = -0.6.
    fn kernel(distance: f32) -> f32 {
        match distance.abs() {
            s if s < 1.0 => 1.4 * s * s * s - 2.4 * s * s + 1.0,
            s => -0.6 * (s - 1.0) * (s - 2.0) * (s - 2.0),
        }
    }

    fn convolved(photo: &Photo, [x, y]: [f32; 2], channel: usize) -> f32 {
        let (x, y) = (x.clamp(0.0, (photo.width() - 1) as f32), y.clamp(0.0, (photo.height() - 1) as f32));
        let taps =
            |at: f32| (at as isize - 1..=at as isize + 2).map(move |tap| (tap, kernel(tap as f32 - at)));
        let level = |x, y| f32::from(photo.clamped(x, y)[channel]);
        taps(y).flat_map(|(y, down)| taps(x).map(move |(x, across)| down * across * level(x, y))).sum()
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(200))]
        #[test]
        fn flat_and_broken_surfaces_are_read_by_keys_cubic(rises: bool, depths in 1..4usize, seed: u64) {
            let mut random = Random(seed);
            let photo = Plane::from_fn(32, 12, |_, _| (random.next() as u32 & 0x7f7f_7f7f).to_le_bytes());
            let mut eighths = || random.below(8) as f32 / 8.0;
            let (slide, shift) = ([-1.0, f32::from(rises)], [1.0 + eighths(), if rises { eighths() } else { 0.0 }]);
            let projection = Reprojection::moved(&crate::Lens::centred((32, 12), 1.0), slide.map(|by| -by), 0.0, shift);
            let seen: [f32x4; 8] = cast([(); 32].map(|()| 1.0 + 2.0 * random.below(depths) as f32));
            let colours = Sampler::new(32).row(&Texture::new(&photo), &projection, 8, &seen).to_vec();
            // The outer blocks may stray past the border, which on noise shows.
            for x in 4..28 {
                let parallax = seen[x / 4].to_array()[x % 4];
                let origin = [(0, x), (1, 8)].map(|(axis, at)| at as f32 - slide[axis] * parallax - shift[axis]);
                for (channel, &level) in colours[x / 4].bytes().to_array()[x % 4 * 4..][..4].iter().enumerate() {
                    // Rounding to 64ths moves each of the four outer weights by up to 2 levels of this noise.
                    let error = f32::from(level) - convolved(&photo, origin, channel).max(0.0);
                    prop_assert!(error.abs() < 8.0, "{error} at {origin:?}");
                }
            }
        }
    }
}
