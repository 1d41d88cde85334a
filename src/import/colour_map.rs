//! Depth that was saved in false colour, and the way back.

use colorous::{INFERNO, MAGMA, PLASMA, VIRIDIS};
use wide::{f32x4, i32x4};

use super::survey::{OUTLIERS, quantile};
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
/// Jet as OpenCV and MATLAB have it, and as RealSense's viewer does.
const OPENCV_JET: [u32; 9] =
    [0x000080, 0x0000ff, 0x0080ff, 0x00ffff, 0x80ff80, 0xffff00, 0xff8000, 0xff0000, 0x800000];
const REALSENSE_JET: [u32; 5] = [0x0000ff, 0x00ffff, 0xffff00, 0xff0000, 0x320000];
const NAMES: [&str; 9] =
    ["inferno", "magma", "plasma", "viridis", "turbo", "jet", "Spectral", "OpenCV's jet", "RealSense's jet"];
/// How far from its colour map the middle pixel may lie, and nine in ten. JPEG at quality 75 stays within half of these.
const DISTANCES: [u32; 2] = [9, 30];
/// A photo of one colour lies near any map that passes through that colour. So a picture must run over the first
/// number of levels, and fit the more closely the further it falls short of the second.
const SPREAD: [u32; 2] = [12, 128];
/// A pixel whose squared distance from a colour map is over this is no part of it.
const OFF_THE_MAP: u32 = 40 * 40;
/// About this many pixels are looked at, squared.
const PROBES: usize = 48;

/// The red, green and blue of 256 levels, four at a time.
type Table = [[f32x4; 3]; 64];
/// Left, top, width and height.
pub type Area = [usize; 4];

/// How colours stand for depth.
#[derive(Debug, Clone)]
pub enum Tint {
    /// Grey, but for the noise of JPEG's chroma.
    Grey,
    /// `hole` is the level of the grey that marks missing pixels.
    Map { name: &'static str, table: Box<Table>, hole: Option<u8> },
}

impl Tint {
    /// The tint that fits an `area` of `picture`, if any does.
    pub fn of(picture: &Photo, area: Area) -> Option<Self> {
        let pixels: Vec<_> = probes(area).map(|at| picture[at]).collect();
        // JPEG bleeds colour over the border from a photo beside it.
        let [across, down] = [area[2], area[3]].map(|length| (length / 16).min(16));
        let inner = [area[0] + across, area[1] + down, area[2] - 2 * across, area[3] - 2 * down];
        let chromas = sorted(probes(inner).map(|at| chroma(picture[at])));
        if [(0.5, 1), (0.9, 3), (0.98, 6), (0.995, 24)]
            .into_iter()
            .all(|(share, most)| quantile(&chromas, share) <= most)
        {
            return (!pixels.is_empty()).then_some(Self::Grey);
        }
        let greys = sorted(pixels.iter().filter(|&&pixel| chroma(pixel) <= 12).map(|pixel| pixel[1].into()));
        // Holes have one shade, which the greys of a photo do not.
        let is_one_shade = quantile(&greys, 0.75) - quantile(&greys, 0.25) <= 24;
        let shade = (200 * greys.len() > pixels.len() && is_one_shade).then(|| quantile(&greys, 0.5) as u8);
        let fits = NAMES.into_iter().filter_map(|name| {
            let table = Box::new(table(name));
            let hole = shade.filter(|&shade| nearest(&table, [shade; 4]).1 > OFF_THE_MAP);
            Some((misfit(&table, hole, &pixels)?, Self::Map { name, table, hole }))
        });
        fits.min_by_key(|(misfit, _)| *misfit)
            .map(|(_, tint)| tint)
            .filter(|tint| tint.is_smooth(picture, area))
    }

    /// Whether an `area` varies, and yet changes little between neighbours, as depth does and a photo does not.
    pub fn is_smooth(&self, picture: &Photo, area: Area) -> bool {
        let pair = |(x, y): (usize, usize)| {
            let (own, next) = (picture[(x, y)], picture.clamped(x as isize + 1, y as isize + 1));
            self.level(own).zip(self.level(next)).map(|(a, b)| (u32::from(a), u32::from(a.abs_diff(b))))
        };
        let (levels, steps): (Vec<u32>, Vec<u32>) = probes(area).filter_map(pair).unzip();
        let allowed = 3 + (600 / area[2].min(area[3]).max(1)) as u32;
        let least = if matches!(self, Self::Grey) { 2 * SPREAD[0] } else { SPREAD[0] };
        quantile(&sorted(steps), 0.5) <= allowed && spread(levels) >= least
    }

    /// The level that `pixel` stands for, unless it is a hole.
    fn level(&self, pixel: [u8; 4]) -> Option<u8> {
        match self {
            Self::Grey => Some(pixel[1]),
            Self::Map { table, hole, .. } => {
                let (level, square) = nearest(table, pixel);
                let is_stray = square > OFF_THE_MAP && (hole.is_some() || chroma(pixel) == 0);
                (!is_stray && !is_hole(*hole, pixel, square)).then_some(level)
            }
        }
    }

    /// The levels in an `area` of `picture`, and `None` in its holes.
    pub fn levels(&self, picture: &Photo, [left, top, width, height]: Area) -> Plane<Option<u8>> {
        // Few colours occur, so most are looked up once. No pixel has an alpha of 0.
        let mut known = vec![([0; 4], None); 1 << 16];
        Plane::from_fn(width, height, |x, y| {
            let pixel = picture[(left + x, top + y)];
            let slot = &mut known[(u32::from_le_bytes(pixel).wrapping_mul(0x9e37_79b1) >> 16) as usize];
            if slot.0 != pixel {
                *slot = (pixel, self.level(pixel));
            }
            slot.1
        })
    }

    pub fn near(&self) -> Option<Near> {
        matches!(self, Self::Map { name: "Spectral", .. }).then_some(Near::Bright)
    }

    pub fn notice(&self) -> Option<String> {
        let Self::Map { name, .. } = self else { return None };
        Some(format!("The depth is in the false colours of {name}, which were turned back into 256 levels"))
    }
}

/// How far `pixels` lie from `table` in all, if they are its colours and holes.
fn misfit(table: &Table, hole: Option<u8>, pixels: &[[u8; 4]]) -> Option<u32> {
    let matches = pixels.iter().map(|&pixel| (pixel, nearest(table, pixel)));
    let kept: Vec<_> = matches.filter(|&(pixel, (_, square))| !is_hole(hole, pixel, square)).collect();
    let distances = sorted(kept.iter().map(|(_, (_, square))| square.isqrt()));
    let spread = spread(kept.iter().map(|&(_, (level, _))| level.into())).min(SPREAD[1]);
    let is_close = |(share, most): (f64, u32)| {
        quantile(&distances, share) <= (most * (spread + SPREAD[0]) / SPREAD[1]).min(most)
    };
    let is_colourful = quantile(&sorted(kept.iter().map(|&(pixel, _)| chroma(pixel))), 0.9) > 40;
    // JPEG smears holes into the colours around them.
    let most = if hole.is_some() { 0.75 } else { 0.9 };
    let fits = spread >= SPREAD[0] && [0.5, most].into_iter().zip(DISTANCES).all(is_close);
    // A pixel that one map leaves as a hole and another explains speaks for the other.
    let holes = (pixels.len() - kept.len()) as u32;
    (fits && is_colourful && 10 * kept.len() >= pixels.len()).then(|| distances.iter().sum::<u32>() + holes)
}

/// Whether `pixel` is closer to the shade of holes than to the colour map, from which it lies by `square`.
fn is_hole(hole: Option<u8>, pixel: [u8; 4], square: u32) -> bool {
    hole.is_some_and(|shade| {
        (squared_distances([f32x4::splat(shade.into()); 3], pixel).to_array()[0] as u32) < square
    })
}

/// Whether most of an `area` is close to grey.
pub fn is_pale(picture: &Photo, area: Area) -> bool {
    quantile(&sorted(probes(area).map(|at| chroma(picture[at]))), 0.5) <= 3
}

fn chroma([r, g, b, _]: [u8; 4]) -> u32 {
    u32::from(r.max(g).max(b) - r.min(g).min(b))
}

fn probes([left, top, width, height]: Area) -> impl Iterator<Item = (usize, usize)> {
    let spaced = |start: usize, length: usize| (start..start + length).step_by((length / PROBES + 1) | 1);
    spaced(top, height).flat_map(move |y| spaced(left, width).map(move |x| (x, y)))
}

fn sorted(values: impl IntoIterator<Item = u32>) -> Vec<u32> {
    let mut values: Vec<_> = values.into_iter().collect();
    values.sort_unstable();
    values
}

/// How many levels lie between the ends of `levels`, outliers aside.
fn spread(levels: impl IntoIterator<Item = u32>) -> u32 {
    let levels = sorted(levels);
    quantile(&levels, 1.0 - OUTLIERS) - quantile(&levels, OUTLIERS)
}

fn squared_distances(colours: [f32x4; 3], pixel: [u8; 4]) -> i32x4 {
    let [r, g, b] = [0, 1, 2].map(|channel| colours[channel] - f32::from(pixel[channel]));
    // JPEG keeps brightness far better than colour, so brightness counts more.
    let brightness = ((r * 77.0 + g * 150.0 + b * 29.0) * (1.0 / 64.0)).fast_trunc_int().round_float();
    (r * r + g * g + b * b + brightness * brightness).fast_trunc_int()
}

/// The level whose colour is nearest to `pixel`, and the squared distance.
fn nearest(table: &Table, pixel: [u8; 4]) -> (u8, u32) {
    let (mut least, mut levels) = (i32x4::splat(i32::MAX), i32x4::from([0, 1, 2, 3]));
    for &colours in table {
        (least, levels) = (least.min(squared_distances(colours, pixel) << 8 | levels), levels + 4);
    }
    let least = least.reduce_min() as u32;
    (least as u8, least >> 8)
}

fn table(name: &str) -> Table {
    let colour = |level: usize| {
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
            "OpenCV's jet" => between(&OPENCV_JET),
            "RealSense's jet" => between(&REALSENSE_JET),
            _ => between(&SPECTRAL),
        }
    };
    std::array::from_fn(|at| {
        let colours = [0, 1, 2, 3].map(|lane| colour(4 * at + lane));
        [0, 1, 2].map(|channel| colours.map(|colour| f32::from(colour[channel])).into())
    })
}
