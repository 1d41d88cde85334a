//! Pictures of the spectrum, the mask, and what recovery adds.

use super::transform::Spectrum;
use crate::codecs::toolkit::drawing::shade;
use crate::depth::{Photo, Plane};

/// The powers of ten, in levels, at the two ends of the spectrum's colour scale.
const DECADES: (f32, f32) = (-0.5, 3.0);

/// The whole frequency plane from its half, with the mean in the middle.
fn unfold(half: &Photo) -> Photo {
    let (width, height) = (2 * (half.height() - 1), half.width());
    Photo::from_fn(width, height, |x, y| {
        let (u, v) = ((x + width / 2) % width, (y + height / 2) % height);
        if u <= width / 2 { half[(v, u)] } else { half[((height - v) % height, width - u)] }
    })
}

pub fn spectrum(spectrum: &Spectrum) -> Photo {
    unfold(&spectrum.map(|value| {
        let share = (libm::log10f(value.norm_sqr()) / 2.0 - DECADES.0) / (DECADES.1 - DECADES.0);
        shade(colorous::INFERNO, share.into())
    }))
}

pub fn mask(measured: &Plane<bool>) -> Photo {
    unfold(&measured.map(|measured| if measured { [255; 4] } else { [0, 0, 0, 255] }))
}

/// Two maps in grey, from the lowest sample of `span` to the highest.
pub fn side_by_side(maps: [Plane<u16>; 2], (low, high): (u16, u16)) -> Photo {
    let (width, height) = maps[0].size();
    Photo::from_fn(2 * width, height, |x, y| {
        let grey =
            (u32::from(maps[x / width][(x % width, y)] - low) * 255 / u32::from(high - low).max(1)) as u8;
        [grey, grey, grey, 255]
    })
}
