//! The bitstream: a header, then the quantised measurements, written and read by the same lines.

use rustfft::num_complex::Complex32;

use super::levels::LEVELS;
use super::paper;
use super::recover::Solver;
use super::sampling::{CANDIDATES, Density, Frequencies, Pair, Pattern, WHOLE, scatter};
use super::transform::{Spectrum, half_plane};
use crate::depth::Plane;
use crate::entropy::bytes::{Cursor, Put};
use crate::entropy::{Coder, Reader, Unsigned, Writer};
use crate::{Error, Result};

/// A measurement's size is guessed from those coded within this many frequencies of it.
const REACH: usize = 3;
/// The running mean of the radial band counts as this many neighbours.
const BAND_WEIGHT: u64 = 3;
/// The band's mean forgets over this many pairs.
const BAND_MEMORY: u64 = 32;
/// Two classes an octave, of expected sizes from 1/32 up.
const CLASSES: usize = 28;

/// The first byte of the published variant's stream.
const PAPER: u8 = 8;

/// The quantiser's step: 256 codes an octave, from 1/8 of a level.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Step(pub u16);

impl Step {
    pub const COARSEST: Self = Self(4095);

    pub fn size(self) -> f32 {
        ((256 + u32::from(self.0 & 255)) << (self.0 >> 8)) as f32 / 2048.0
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Variant {
    Tuned {
        pattern: Pattern,
        step: Step,
    },
    /// With the scale factor k of eq. 4, at least 1.
    Paper {
        scale: u16,
    },
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Header {
    pub variant: Variant,
    pub solver: Solver,
}

impl Header {
    /// The quantiser's step, in levels.
    pub fn step(self) -> f32 {
        match self.variant {
            Variant::Tuned { step, .. } => step.size(),
            Variant::Paper { scale } => LEVELS / f32::from(scale),
        }
    }
}

/// All that a stream holds.
pub struct Measurements {
    pub header: Header,
    pub grid: (usize, usize),
    /// Each measured pair, with its real and imaginary parts in steps.
    pub indices: Vec<(Pair, [i32; 2])>,
}

impl Measurements {
    /// Quantises `spectrum` on `mask`. The zero bin is `dead_zone` steps wide.
    pub fn take(
        header: Header,
        grid: (usize, usize),
        mask: &[Pair],
        spectrum: &Spectrum,
        dead_zone: f32,
    ) -> Self {
        let (step, rounding) = (header.step(), 1.0 - dead_zone / 2.0);
        let quantise = |value: f32| (value / step + rounding.copysign(value)) as i32;
        let indices = mask.iter().map(|&pair| {
            let value = spectrum[pair.at()];
            (pair, [quantise(value.re), if pair.parts(grid) == 1 { 0 } else { quantise(value.im) }])
        });
        Self { header, grid, indices: indices.collect() }
    }

    /// The measured values, and zero elsewhere.
    pub fn zero_filled(&self) -> Spectrum {
        let step = self.header.step();
        let value = |[re, im]: [i32; 2]| Complex32::new(re as f32, im as f32) * step;
        scatter(self.grid, self.indices.iter().map(|&(pair, parts)| (pair, value(parts))))
    }

    /// Which places of a spectrum are measured.
    pub fn measured(&self) -> Plane<bool> {
        scatter(self.grid, self.indices.iter().map(|&(pair, _)| (pair, Complex32::ONE)))
            .map(|one| one.re > 0.0)
    }

    pub fn write(mut self, frequencies: &Frequencies) -> Vec<u8> {
        let Header { variant, solver } = self.header;
        let (first, numbers) = match variant {
            Variant::Tuned { pattern: Pattern { density, seed, candidate }, step } => {
                (density.falloff << 4 | candidate, vec![seed, density.core.into(), step.0.into()])
            }
            Variant::Paper { scale } => (PAPER, vec![scale.into()]),
        };
        let mut stream = vec![first];
        numbers.into_iter().for_each(|number| stream.put_number(number.into()));
        stream.extend([solver.variation, solver.sparsity, solver.rounds]);
        let mut writer = Writer::default();
        self.code(&mut writer, frequencies);
        stream.extend(writer.finish());
        stream
    }

    pub fn read(stream: &[u8], frequencies: &Frequencies) -> Result<Self> {
        let mut cursor = Cursor(stream);
        let (variant, is_in_range) = match cursor.byte()? {
            PAPER => {
                let scale = cursor.number()?;
                (Variant::Paper { scale }, scale > 0)
            }
            first if first & 15 >= CANDIDATES => {
                return Err(Error::Newer { what: "fourier-cs's mask", number: (first & 15).into() });
            }
            first => {
                let (seed, core, step) = (cursor.number()?, cursor.number()?, Step(cursor.number()?));
                let pattern =
                    Pattern { density: Density { core, falloff: first >> 4 }, seed, candidate: first & 15 };
                (Variant::Tuned { pattern, step }, core <= WHOLE && step.0 <= Step::COARSEST.0)
            }
        };
        let solver = Solver { variation: cursor.byte()?, sparsity: cursor.byte()?, rounds: cursor.byte()? };
        if !is_in_range || solver.variation == 0 {
            return Err(Error::damaged("the fourier-cs header holds a value out of its range"));
        }
        let mut read =
            Self { header: Header { variant, solver }, grid: frequencies.grid, indices: Vec::new() };
        if let Variant::Tuned { pattern, .. } = variant {
            read.indices = frequencies.mask(pattern).into_iter().map(|pair| (pair, [0; 2])).collect();
        }
        read.code(&mut Reader::new(cursor.0), frequencies);
        Ok(read)
    }

    fn code(&mut self, coder: &mut impl Coder, frequencies: &Frequencies) {
        if let Variant::Paper { .. } = self.header.variant {
            self.indices = paper::code(coder, frequencies, &self.indices);
            return;
        }
        let mut models = [Unsigned::default(); CLASSES];
        // One more than each coded pair's |re| + |im|, so that 0 stands for not coded.
        let mut sizes = half_plane(self.grid, 0u16);
        // In 1/16, like every expected size here.
        let mut band = 0;
        for (coded, (pair, parts)) in (1..).zip(&mut self.indices) {
            let (sum, count) = neighbours(&sizes, pair.at());
            let expected = (16 * sum + BAND_WEIGHT * band) / (count + BAND_WEIGHT);
            let model = &mut models[((expected * expected + 1).ilog2() as usize).min(CLASSES - 1)];
            for part in &mut parts[..pair.parts(self.grid)] {
                let size = model.code(coder, part.unsigned_abs()) as i32;
                *part = if size != 0 && coder.raw(1, u32::from(*part < 0)) == 1 { -size } else { size };
            }
            let size = (parts[0].abs() + parts[1].abs()).min(4095) as u16;
            sizes[pair.at()] = size + 1;
            let memory = BAND_MEMORY.min(1 + coded / 8);
            band = (band * (memory - 1) + 16 * u64::from(size) + memory / 2) / memory;
        }
    }
}

/// The sum and the number of the sizes coded around a place.
fn neighbours(sizes: &Plane<u16>, (v, u): (usize, usize)) -> (u64, u64) {
    let (mut sum, mut count) = (0, 0);
    for column in u.saturating_sub(REACH)..sizes.height().min(u + REACH + 1) {
        for &size in &sizes.row(column)[v.saturating_sub(REACH)..sizes.width().min(v + REACH + 1)] {
            sum += u64::from(size);
            count += u64::from(size > 0);
        }
    }
    (sum - count, count)
}
