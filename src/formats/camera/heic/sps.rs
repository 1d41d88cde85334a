//! What `heic-rs` keeps to itself of a sequence parameter set (H.265, 7.3.2.2): the size before cropping, and the
//! colour matrix and range, which iPhones state nowhere else.

use heic_rs::{MatrixCoefficients, Nclx, Range};

/// No parameter set comes near this many bytes.
const MOST_BYTES: usize = 4096;

pub struct Sps {
    pub pixels: u64,
    /// 0 for grey, then 4:2:0, 4:2:2 and 4:4:4.
    pub chroma_format: u32,
    pub colour: Nclx,
}

pub fn is_sps(unit: &[u8]) -> bool {
    unit.first().is_some_and(|header| header >> 1 & 63 == 33)
}

pub fn read(unit: &[u8]) -> Option<Sps> {
    let unit = unit.get(2..).filter(|unit| unit.len() <= MOST_BYTES)?;
    // A 3 after two zeros is there to keep start codes out.
    let bytes = unit.iter().enumerate().filter(|&(at, _)| !unit[..=at].ends_with(&[0, 0, 3]));
    let bits = &mut Bits { bytes: bytes.map(|(_, &byte)| byte).collect(), at: 4 };
    let sub_layers = bits.fixed(3)?;
    skip_profiles(bits, sub_layers)?;
    let [_, chroma_format] = bits.numbers()?;
    bits.at += u32::from(chroma_format == 3);
    let [width, height] = bits.numbers()?;
    if bits.flag()? {
        bits.numbers::<4>()?; // The conformance window
    }
    let [_, _, order_bits] = bits.numbers()?;
    for _ in 0..=if bits.flag()? { sub_layers } else { 0 } {
        bits.numbers::<3>()?; // Buffering
    }
    bits.numbers::<6>()?; // Block sizes
    if bits.flag()? && bits.flag()? {
        skip_scaling_lists(bits)?;
    }
    bits.at += 2;
    if bits.flag()? {
        bits.at += 8; // PCM
        bits.numbers::<2>()?;
        bits.at += 1;
    }
    skip_references(bits, order_bits + 4)?;
    bits.at += 2;
    Some(Sps {
        pixels: u64::from(width) * u64::from(height),
        chroma_format,
        colour: colour(bits).unwrap_or_default(),
    })
}

/// The start of the video usability information (E.2.1).
fn colour(bits: &mut Bits) -> Option<Nclx> {
    bits.flag()?.then_some(())?;
    if bits.flag()? && bits.fixed(8)? == 255 {
        bits.at += 32; // The aspect ratio
    }
    bits.at += u32::from(bits.flag()?); // Overscan
    bits.flag()?.then_some(())?;
    bits.at += 3;
    let range = if bits.flag()? { Range::Full } else { Range::Limited };
    let matrix = match if bits.flag()? { bits.fixed(24)? & 255 } else { 2 } {
        0 => MatrixCoefficients::Identity,
        1 => MatrixCoefficients::Bt709,
        9 | 10 => MatrixCoefficients::Bt2020Ncl,
        _ => MatrixCoefficients::Bt601,
    };
    Some(Nclx { matrix, range, ..Nclx::default() })
}

fn skip_profiles(bits: &mut Bits, sub_layers: u32) -> Option<()> {
    bits.at += 1 + 96;
    let present = if sub_layers > 0 { bits.fixed(16)? } else { 0 };
    for flags in (0..sub_layers).map(|layer| present >> (14 - 2 * layer)) {
        bits.at += 88 * (flags >> 1 & 1) + 8 * (flags & 1);
    }
    Some(())
}

fn skip_scaling_lists(bits: &mut Bits) -> Option<()> {
    for (lists, numbers) in [(6, 16), (6, 64), (6, 65), (2, 65)] {
        for _ in 0..lists {
            for _ in 0..if bits.flag()? { numbers } else { 1 } {
                bits.number()?;
            }
        }
    }
    Some(())
}

/// Skips the short-term (7.3.7) and long-term reference pictures.
fn skip_references(bits: &mut Bits, order_bits: u32) -> Option<()> {
    let mut pictures = 0;
    for set in 0..bits.number()? {
        if set > 0 && bits.flag()? {
            bits.at += 1;
            bits.number()?;
            pictures =
                (0..=pictures).try_fold(0, |kept, _| Some(kept + u32::from(bits.flag()? || bits.flag()?)))?;
        } else {
            pictures = bits.numbers::<2>()?.iter().sum();
            for _ in 0..pictures {
                bits.number()?;
                bits.at += 1;
            }
        }
    }
    for _ in 0..if bits.flag()? { bits.number()? } else { 0 } {
        bits.at += order_bits;
        bits.flag()?;
    }
    Some(())
}

struct Bits {
    bytes: Vec<u8>,
    at: u32,
}

impl Bits {
    fn flag(&mut self) -> Option<bool> {
        let bit = self.bytes.get(self.at as usize / 8)? << (self.at % 8) >> 7;
        self.at += 1;
        Some(bit == 1)
    }

    fn fixed(&mut self, count: u32) -> Option<u32> {
        (0..count).try_fold(0, |sum, _| Some(sum << 1 | u32::from(self.flag()?)))
    }

    /// An Exp-Golomb number. No sound one here has over 16 bits, and larger ones overflow in the decoder.
    fn number(&mut self) -> Option<u32> {
        let zeros = (0..=16).find(|_| self.flag() == Some(true))?;
        Some((1 << zeros) - 1 + self.fixed(zeros)?)
    }

    fn numbers<const N: usize>(&mut self) -> Option<[u32; N]> {
        let mut numbers = [0; N];
        for number in &mut numbers {
            *number = self.number()?;
        }
        Some(numbers)
    }
}
