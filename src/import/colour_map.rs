//! Depth that was saved in false colour, and the way back.

use colorous::{INFERNO, MAGMA, PLASMA, VIRIDIS};

use crate::depth::{Near, Photo, Plane};

/// Mikhailov's Turbo at every 15th of its 256 levels.
const TURBO: [u32; 18] = [
    0x30123b, 0x3f3d9c, 0x4666dd, 0x448cfd, 0x2fb1f3, 0x19d3cf, 0x22eba9, 0x51f979, 0x8bfe4b, 0xb6f735,
    0xdae236, 0xf4c43a, 0xfea12f, 0xf8741c, 0xe84b0c, 0xce2d04, 0xa91501, 0x7a0402,
];
/// Brewer's Spectral from blue to red, which is near in the pictures of both Marigold and Depth Anything.
const SPECTRAL: [u32; 11] = [
    0x5e4fa2, 0x3288bd, 0x66c2a5, 0xabdda4, 0xe6f598, 0xffffbf, 0xfee08b, 0xfdae61, 0xf46d43, 0xd53e4f,
    0x9e0142,
];
const NAMES: [&str; 7] = ["inferno", "magma", "plasma", "viridis", "turbo", "jet", "Spectral"];
/// How far from its colour map the middle pixel may lie, and nine in ten. JPEG at quality 75 stays within half of these.
const DISTANCES: [u32; 2] = [9, 30];
/// About this many pixels are looked at, squared.
const PROBES: usize = 40;

type Table = [[u8; 3]; 256];

/// How colours stand for depth.
pub enum Tint {
    /// Grey, but for the noise of JPEG's chroma.
    Grey,
    Map(&'static str, Box<Table>),
}

impl Tint {
    /// The tint that fits an `area` of `picture`, if any does.
    pub fn of(picture: &Photo, area: [usize; 4]) -> Option<Self> {
        let probes: Vec<_> = probes(area).map(|at| picture[at]).collect();
        let chroma = |[r, g, b, _]: [u8; 4]| u32::from(r.max(g).max(b) - r.min(g).min(b));
        let [middle, most] = quantiles(probes.iter().map(|&pixel| chroma(pixel)).collect())?;
        if middle <= 1 && most <= 3 {
            return Some(Self::Grey);
        }
        let fits = NAMES.into_iter().filter_map(|name| {
            let table = Box::new(table(name));
            let (levels, squares): (Vec<u8>, Vec<u32>) =
                probes.iter().map(|&pixel| nearest(&table, pixel)).unzip();
            let (total, [middle, most]) =
                (squares.iter().map(|square| square.isqrt()).sum::<u32>(), quantiles(squares)?);
            // A photo of one colour lies near any map that passes through that colour.
            let is_varied = levels.iter().max()? - levels.iter().min()? > 96;
            (middle.isqrt() <= DISTANCES[0] && most.isqrt() <= DISTANCES[1] && is_varied)
                .then_some((total, Self::Map(name, table)))
        });
        fits.min_by_key(|(total, _)| *total)
            .map(|(_, tint)| tint)
            .filter(|tint| most > 40 && tint.is_smooth(picture, area))
    }

    /// Whether an `area` varies, and yet changes little between neighbours, as depth does and a photo does not.
    pub fn is_smooth(&self, picture: &Photo, area: [usize; 4]) -> bool {
        let pair = |(x, y): (usize, usize)| {
            (self.value(picture[(x, y)]), self.value(picture.clamped(x as isize + 1, y as isize + 1)))
        };
        let (levels, steps): (Vec<u8>, Vec<u32>) =
            probes(area).map(pair).map(|(a, b)| (a, u32::from(a.abs_diff(b)))).unzip();
        let allowed = 3 + (600 / area[2].min(area[3]).max(1)) as u32;
        quantiles(steps).is_some_and(|[middle, _]| middle <= allowed)
            && levels.iter().any(|level| level.abs_diff(levels[0]) > 24)
    }

    fn value(&self, pixel: [u8; 4]) -> u8 {
        match self {
            Self::Grey => pixel[1],
            Self::Map(_, table) => nearest(table, pixel).0,
        }
    }

    /// The levels in an `area` of `picture`.
    pub fn values(&self, picture: &Photo, [left, top, width, height]: [usize; 4]) -> Plane<u8> {
        // Few colours occur, so most are looked up once. No pixel has an alpha of 0.
        let mut known = vec![([0; 4], 0); 1 << 16];
        Plane::from_fn(width, height, |x, y| {
            let pixel = picture[(left + x, top + y)];
            let slot = &mut known[(u32::from_le_bytes(pixel).wrapping_mul(0x9e37_79b1) >> 16) as usize];
            if slot.0 != pixel {
                *slot = (pixel, self.value(pixel));
            }
            slot.1
        })
    }

    pub fn near(&self) -> Option<Near> {
        matches!(self, Self::Map("Spectral", _)).then_some(Near::Bright)
    }

    pub fn notice(&self) -> Option<String> {
        let Self::Map(name, _) = self else { return None };
        Some(format!("The depth is in the false colours of {name}, which were turned back into 256 levels"))
    }
}

fn probes([left, top, width, height]: [usize; 4]) -> impl Iterator<Item = (usize, usize)> {
    let spaced = |start: usize, length: usize| (start..start + length).step_by(length / PROBES + 1);
    spaced(top, height).flat_map(move |y| spaced(left, width).map(move |x| (x, y)))
}

/// The median and the ninth decile.
fn quantiles(mut values: Vec<u32>) -> Option<[u32; 2]> {
    values.sort_unstable();
    Some([*values.get(values.len() / 2)?, values[values.len() * 9 / 10]])
}

/// The level whose colour is nearest to `pixel`, and the squared distance.
fn nearest(table: &Table, pixel: [u8; 4]) -> (u8, u32) {
    let square = |colour: &[u8; 3]| {
        let [r, g, b] = [0, 1, 2].map(|channel| i32::from(colour[channel]) - i32::from(pixel[channel]));
        // JPEG keeps brightness far better than colour, so brightness counts more.
        let brightness = (77 * r + 150 * g + 29 * b) / 64;
        (r * r + g * g + b * b + brightness * brightness) as u32
    };
    (0..=255).zip(table.iter().map(square)).min_by_key(|&(_, square)| square).unwrap_or_default()
}

fn table(name: &str) -> Table {
    std::array::from_fn(|level| {
        let at = level as f32 / 255.0;
        let between = |stops: &[u32]| {
            let place = at * (stops.len() - 1) as f32;
            let [a, b] =
                [place as usize, place.ceil() as usize].map(|stop| stops[stop].to_be_bytes().map(f32::from));
            [1, 2, 3].map(|channel| (a[channel] + (b[channel] - a[channel]) * place.fract() + 0.5) as u8)
        };
        // Each of jet's channels rises over one stretch and falls over another.
        let trapezium = |[a, b, c, d]: [f32; 4]| (255.0 * ((at - a) / (b - a)).min((d - at) / (d - c))) as u8;
        let listed = |gradient: colorous::Gradient| gradient.eval_rational(level, 256).as_array();
        match name {
            "inferno" => listed(INFERNO),
            "magma" => listed(MAGMA),
            "plasma" => listed(PLASMA),
            "viridis" => listed(VIRIDIS),
            "turbo" => between(&TURBO),
            "jet" => [[0.35, 0.66, 0.89, 1.11], [0.125, 0.375, 0.64, 0.91], [-0.11, 0.11, 0.34, 0.65]]
                .map(trapezium),
            _ => between(&SPECTRAL),
        }
    })
}
