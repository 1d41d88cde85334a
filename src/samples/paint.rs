//! Colours, and the noise and patterns that surfaces are painted with.

use std::f32::consts::TAU;
use std::rc::Rc;

use wide::f32x4;

use super::{Vector, lanes};

/// Linear light. Squaring stands in for the sRGB curve.
pub(super) type Colour = Vector;

pub(super) fn rgb(hex: u32) -> Colour {
    let [_, r, g, b] = hex.to_be_bytes();
    Vector::new(r.into(), g.into(), b.into()).map(|level| level * level * (1.0 / 65025.0))
}

/// A point on a surface.
pub(super) struct Spot {
    pub at: Vector,
    /// The same in the solid's own space, which moves with it.
    pub own: Vector,
    /// The width that one pixel covers there.
    pub blur: f32,
}

#[derive(Clone)]
pub(super) struct Paint {
    pub colour: Rc<dyn Fn(&Spot) -> Colour>,
    /// The strength of its highlight.
    pub gloss: f32,
    /// Whether it shines by itself.
    pub glows: bool,
}

impl Paint {
    pub fn new(colour: impl Fn(&Spot) -> Colour + 'static) -> Self {
        Self { colour: Rc::new(colour), gloss: 0.0, glows: false }
    }

    /// Two colours in blotches, `frequency` to a unit of length.
    pub fn mottled(dark: u32, light: u32, frequency: f32) -> Self {
        let (dark, light) = (rgb(dark), rgb(light));
        Self::new(move |spot| mix(dark, light, 0.5 + spot.clouds(spot.at, frequency, 2)))
    }

    pub fn glossy(self, gloss: f32) -> Self {
        Self { gloss, ..self }
    }

    pub fn glowing(self) -> Self {
        Self { glows: true, ..self }
    }
}

impl Spot {
    /// Octaves of noise at `at`, mostly within ±0.5. Those too fine for a pixel fade out.
    pub fn clouds(&self, at: Vector, frequency: f32, octaves: usize) -> f32 {
        let (mut sum, mut strength, mut at, mut fineness) = (0.0, 0.8, at * frequency, self.blur * frequency);
        for _ in 0..octaves {
            if fineness < 1.0 {
                sum += strength * noise(at) * if fineness < 0.5 { 1.0 } else { 2.0 - 2.0 * fineness };
            }
            // Turning each octave hides the lattice.
            at = Vector::new(2.0 * at.y + 1.5 * at.z, 2.0 * at.z - 1.5 * at.y, 2.5 * at.x);
            (strength, fineness) = (strength * 0.6, fineness * 2.5);
        }
        sum
    }

    /// A brightness around 1: the fine texture that stereo matching holds on to.
    pub fn grain(&self, frequency: f32, strength: f32) -> f32 {
        1.0 + strength * self.clouds(self.at, frequency, 1)
    }

    /// 1 where `distance` is negative and 0 where it is positive, with an edge one pixel wide.
    pub fn within(&self, distance: f32) -> f32 {
        (0.5 - distance / self.blur).clamp(0.0, 1.0)
    }
}

pub(super) fn mix(from: Colour, to: Colour, share: f32) -> Colour {
    from + (to - from) * share.clamp(0.0, 1.0)
}

/// The whole number below `x`, and what is left. Unlike `floor`, it is no library call on any target.
#[inline]
pub(super) fn split(x: f32) -> (i32, f32) {
    let whole = (x as i32).saturating_sub((x < 0.0).into());
    (whole, x - whole as f32)
}

/// How far `x` is from the nearest whole number.
pub(super) fn off_whole(x: f32) -> f32 {
    0.5 - (split(x).1 - 0.5).abs()
}

/// The share of a turn, from 0 to 1, at which `(x, y)` lies.
pub(super) fn bearing(x: f32, y: f32) -> f32 {
    libm::atan2f(y, x) / TAU + 0.5
}

/// A number from 0 to 1 for each point of the lattice.
#[inline]
pub(super) const fn hash(x: i32, y: i32, z: i32) -> f32 {
    let seed = x
        .wrapping_mul(0x2c1b_3c6d)
        .wrapping_add(y.wrapping_mul(0x297a_2d39))
        .wrapping_add(z.wrapping_mul(0x5851_f42d));
    ((seed ^ seed >> 15).wrapping_mul(0x2545_f491) >> 8 & 0xff_ffff) as f32 * (1.0 / 16_777_216.0)
}

/// The steps through [`LATTICE`] for one unit of y and of z. They leave no short period along any axis.
const ROW: usize = 67;
const LAYER: usize = 1579;
const PERIOD: usize = 4096;
/// Random values within ±0.5, repeated far enough past the period for a whole cell to be read.
static LATTICE: [f32; PERIOD + LAYER + ROW + 1] = {
    let (mut values, mut index) = ([0.0; PERIOD + LAYER + ROW + 1], 0);
    while index < values.len() {
        values[index] = hash((index % PERIOD) as i32, 0, 0) - 0.5;
        index += 1;
    }
    values
};

/// Value noise within ±0.5.
#[inline]
fn noise(at: Vector) -> f32 {
    // Adding 1.5 × 2²³ rounds to a whole number, which is then in the low bits.
    let (at, magic) = (lanes(at), f32x4::splat(12_582_912.0));
    let rounded = at + magic;
    let past = at - (rounded - magic) + 0.5;
    let [u, v, w, _] = (past * past * (3.0 - past - past)).to_array();
    let [x, y, z, _]: [u32; 4] = bytemuck::cast(rounded);
    let cell = (x as usize % PERIOD + y as usize % PERIOD * ROW + z as usize % PERIOD * LAYER) % PERIOD;
    let side = |i: usize| {
        f32x4::from_array([LATTICE[i], LATTICE[i + ROW], LATTICE[i + LAYER], LATTICE[i + LAYER + ROW]])
    };
    let [a, b, c, d] = (side(cell) + (side(cell + 1) - side(cell)) * u).to_array();
    let (front, back) = (a + (b - a) * v, c + (d - c) * v);
    front + (back - front) * w
}

/// Planks that run across the picture, `width` wide.
pub(super) fn planks(dark: u32, light: u32, width: f32) -> Paint {
    let (dark, light) = (rgb(dark), rgb(light));
    Paint::new(move |spot| {
        let across = (spot.at.z + 0.22 * spot.at.x) / width;
        let own = hash(split(across).0, 0, 1);
        let along = Vector::new(0.09 * spot.at.x + 9.0 * own, spot.at.y, across * width);
        let rings = off_whole(5.0 * spot.clouds(along, 3.0, 1));
        let tone = 0.05 + 0.4 * own + 0.7 * rings + 0.7 * spot.clouds(along, 30.0, 1);
        let joint = spot.within(off_whole(across) * width - 0.008);
        mix(dark, light, tone) * (spot.grain(32.0, 0.25) * (1.0 - 0.75 * joint))
    })
}
