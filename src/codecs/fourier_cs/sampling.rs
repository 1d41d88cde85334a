//! Which frequencies are measured: variable-density masks in conjugate pairs (the paper's section 3.1).

use rustfft::num_complex::Complex32;

use super::transform::{Spectrum, Transform, half_plane};
use crate::depth::Random;

/// The radius of the highest frequency along either axis.
const NYQUIST: usize = 4096;
/// A core of this radius reaches the corners, so that everything is measured.
pub const WHOLE: u16 = 5793;
/// How many masks a seed offers.
pub const CANDIDATES: u8 = 8;
/// A chance of 1.
const CERTAIN: u64 = 1 << 16;

/// One frequency, which stands for its conjugate too.
#[derive(Debug, Clone, Copy)]
pub struct Pair {
    pub u: u16,
    pub v: u16,
    radius: u16,
}

impl Pair {
    /// Its place in a [`Spectrum`].
    pub fn at(self) -> (usize, usize) {
        (self.v.into(), self.u.into())
    }

    /// The conjugate's place, in the two columns where a [`Spectrum`] holds both.
    pub fn mirror(self, (width, height): (usize, usize)) -> Option<(usize, usize)> {
        let (v, u) = self.at();
        (u == 0 || u == width / 2).then(|| ((height - v) % height, u))
    }

    /// How many real numbers its value is: one if it is its own conjugate, else two.
    pub fn parts(self, grid: (usize, usize)) -> usize {
        if self.mirror(grid) == Some(self.at()) { 1 } else { 2 }
    }
}

/// The chance of being measured: 1 within the core, and (core / radius) ^ falloff outside.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Density {
    pub core: u16,
    pub falloff: u8,
}

impl Density {
    /// The chance at every radius, in 1/65536.
    fn chances(self) -> Vec<u64> {
        let core = u64::from(self.core);
        let chance = |radius| (0..self.falloff).fold(CERTAIN, |chance, _| chance * core / radius);
        (0..=WHOLE.into()).map(|radius| if radius <= core { CERTAIN } else { chance(radius) }).collect()
    }
}

/// All that a decoder needs to draw a mask.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pattern {
    pub density: Density,
    pub seed: u32,
    pub candidate: u8,
}

/// Every conjugate pair of a grid, lowest radius first.
pub struct Frequencies {
    pub grid: (usize, usize),
    pub pairs: Vec<Pair>,
    /// By radius, how many pairs lie there.
    counts: Vec<usize>,
}

impl Frequencies {
    pub fn new(grid: (usize, usize)) -> Self {
        let (width, height) = grid;
        let squared = |index: usize, side: usize| (index * NYQUIST / (side / 2)).pow(2);
        let mut pairs = Vec::with_capacity((width / 2 + 1) * height);
        for u in 0..=width / 2 {
            let last = if u == 0 || u == width / 2 { height / 2 } else { height - 1 };
            pairs.extend((0..=last).map(|v| {
                let radius = (squared(u, width) + squared(v.min(height - v), height)).isqrt();
                Pair { u: u as u16, v: v as u16, radius: radius as u16 }
            }));
        }
        let mut counts = vec![0; usize::from(WHOLE) + 1];
        pairs.iter().for_each(|pair| counts[usize::from(pair.radius)] += 1);
        // A counting sort. Pairs of one radius keep their order, which the format depends on.
        let start = |sum: &mut usize, count: &usize| Some(std::mem::replace(sum, *sum + count));
        let (mut places, mut sorted) = (counts.iter().scan(0, start).collect::<Vec<_>>(), pairs.clone());
        for pair in pairs {
            let place = &mut places[usize::from(pair.radius)];
            sorted[*place] = pair;
            *place += 1;
        }
        Self { grid, pairs: sorted, counts }
    }

    /// The density with the smallest core that is expected to measure a share `rate` of the pairs.
    pub fn density(&self, rate: f64, falloff: u8) -> Density {
        let wanted = (rate * self.pairs.len() as f64 * CERTAIN as f64) as u64;
        let cores: Vec<u16> = (0..WHOLE).collect();
        let core = cores.partition_point(|&core| {
            let chances = Density { core, falloff }.chances();
            chances.iter().zip(&self.counts).map(|(chance, &count)| chance * count as u64).sum::<u64>()
                < wanted
        });
        Density { core: core as u16, falloff }
    }

    /// The pairs that `pattern` measures, lowest radius first. The mean is always among them.
    pub fn mask(&self, pattern: Pattern) -> Vec<Pair> {
        let chances = pattern.density.chances();
        let mut random = Random(u64::from(pattern.candidate) << 32 | u64::from(pattern.seed));
        self.pairs
            .iter()
            .copied()
            .filter(|pair| random.next() >> 48 < chances[usize::from(pair.radius)])
            .collect()
    }

    /// The peak of the point-spread function (eq. 3) without its main lobe. For the paper each frequency counts by one
    /// over its chance, as in Lustig, Donoho and Pauly's "Sparse MRI". Otherwise the density's mean is taken away.
    pub fn sidelobe(&self, pattern: Pattern, is_paper: bool, transform: &mut Transform) -> f32 {
        let chances = pattern.density.chances();
        let chance = |pair: &Pair| chances[usize::from(pair.radius)] as f32 / CERTAIN as f32;
        let weight = |pair: &Pair, drawn: f32| match is_paper {
            true if drawn == 0.0 => (*pair, Complex32::from(-1.0)),
            true => (*pair, Complex32::from(1.0 / chance(pair) - 1.0)),
            false => (*pair, Complex32::from(drawn - chance(pair))),
        };
        let mask = self.mask(pattern);
        let weights =
            self.pairs.iter().map(|pair| weight(pair, 0.0)).chain(mask.iter().map(|pair| weight(pair, 1.0)));
        let spread = transform.picture(scatter(self.grid, weights));
        // `f32::max` is a function call in wasm.
        let beside = spread.data().iter().skip(is_paper.into());
        beside.fold(0.0, |peak, value| if value.abs() > peak { value.abs() } else { peak })
    }
}

/// The spectrum of a real picture that has these values, and zero elsewhere. Later values replace earlier ones.
pub fn scatter(grid: (usize, usize), values: impl Iterator<Item = (Pair, Complex32)>) -> Spectrum {
    let mut spectrum = half_plane(grid, Complex32::ZERO);
    for (pair, value) in values {
        if let Some(mirror) = pair.mirror(grid) {
            spectrum[mirror] = value.conj();
        }
        spectrum[pair.at()] = value;
    }
    spectrum
}
