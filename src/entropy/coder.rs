//! The range coder, and the two ways to count what it would write.

use super::Bit;
use super::mixing::logarithm;

/// Writes, reads or counts binary decisions. Each method takes the value to write, which a reader ignores,
/// and returns the value that was coded.
pub trait Coder {
    /// Whether models learn from what is coded.
    const ADAPTS: bool = true;
    /// Whether the values passed in count, as they do for all but a reader.
    const WRITES: bool = true;

    /// Codes a decision that is true with probability `chance / 65536`, where `chance` is at least 1.
    fn code(&mut self, chance: u16, bit: bool) -> bool;

    /// The bits coded so far. A writer or reader knows them to within one.
    fn spent(&self) -> f64;

    /// Codes a decision under an adaptive model.
    #[inline]
    fn bit(&mut self, model: &mut Bit, bit: bool) -> bool {
        let bit = self.code(model.chance(), bit);
        if Self::ADAPTS {
            model.learn(bit);
        }
        bit
    }

    /// Codes the low `count` bits of `value`, high bit first, at one bit each.
    #[inline]
    fn raw(&mut self, count: u32, value: u32) -> u32 {
        (0..count).rev().fold(0, |coded, at| coded << 1 | u32::from(self.code(1 << 15, value >> at & 1 == 1)))
    }

    /// Codes one of `count` equally likely values, by halving the range.
    fn uniform(&mut self, count: u32, value: u32) -> u32 {
        let (mut low, mut high) = (0, count);
        while high - low > 1 {
            let middle = low + (high - low) / 2;
            let chance = (u64::from(high - middle) << 16) / u64::from(high - low);
            if self.code(chance as u16, value >= middle) { low = middle } else { high = middle }
        }
        low
    }
}

/// A byte leaves the coder whenever the range falls below this.
const TOP: u32 = 1 << 24;

/// The part of `range` that stands for true.
#[inline]
fn split(range: u32, chance: u16) -> u32 {
    ((u64::from(range) * u64::from(chance)) >> 16) as u32
}

fn bits_spent(bytes: usize, range: u32) -> f64 {
    8.0 * bytes as f64 + 32.0 - logarithm(range.into()) * std::f64::consts::LOG2_E
}

/// The encoder.
#[derive(Debug, Clone)]
pub struct Writer {
    bytes: Vec<u8>,
    low: u32,
    range: u32,
}

impl Default for Writer {
    fn default() -> Self {
        Self { bytes: Vec::new(), low: 0, range: u32::MAX }
    }
}

impl Writer {
    /// The shortest bytes that decode to what was written, given that a reader finds zeros past the end.
    pub fn finish(mut self) -> Vec<u8> {
        // The range is at least `TOP`, so it holds a multiple of `TOP`.
        self.advance(self.low.wrapping_neg() % TOP);
        self.bytes.push((self.low >> 24) as u8);
        while self.bytes.last() == Some(&0) {
            self.bytes.pop();
        }
        self.bytes
    }

    #[inline]
    fn advance(&mut self, by: u32) {
        let carried;
        (self.low, carried) = self.low.overflowing_add(by);
        if carried {
            for byte in self.bytes.iter_mut().rev() {
                *byte = byte.wrapping_add(1);
                if *byte != 0 {
                    break;
                }
            }
        }
    }
}

impl Coder for Writer {
    #[inline]
    fn code(&mut self, chance: u16, bit: bool) -> bool {
        let part = split(self.range, chance);
        if bit {
            self.advance(self.range - part);
            self.range = part;
        } else {
            self.range -= part;
        }
        while self.range < TOP {
            self.bytes.push((self.low >> 24) as u8);
            self.low <<= 8;
            self.range <<= 8;
        }
        bit
    }

    fn spent(&self) -> f64 {
        bits_spent(self.bytes.len(), self.range)
    }
}

/// The decoder. Any bytes decode to something, so every loop that it drives needs a bound of its own.
#[derive(Debug, Clone)]
pub struct Reader<'a> {
    bytes: &'a [u8],
    next: usize,
    /// How far the coded number lies above the bottom of the range.
    offset: u32,
    range: u32,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let mut reader = Self { bytes, next: 0, offset: 0, range: u32::MAX };
        (0..4).for_each(|_| reader.shift());
        reader
    }

    #[inline]
    fn shift(&mut self) {
        self.offset = self.offset << 8 | u32::from(self.bytes.get(self.next).copied().unwrap_or(0));
        self.next += 1;
    }
}

impl Coder for Reader<'_> {
    const WRITES: bool = false;

    #[inline]
    fn code(&mut self, chance: u16, _: bool) -> bool {
        let part = split(self.range, chance);
        let rest = self.range - part;
        let bit = self.offset >= rest;
        if bit {
            self.offset -= rest;
        }
        self.range = if bit { part } else { rest };
        while self.range < TOP {
            self.shift();
            self.range <<= 8;
        }
        bit
    }

    fn spent(&self) -> f64 {
        bits_spent(self.next - 4, self.range)
    }
}

/// Adds up what a [`Writer`] would spend. With `ADAPTS`, models learn as they would in writing.
#[derive(Debug, Clone, Copy, Default)]
pub struct BitCount<const ADAPTS: bool> {
    pub bits: f32,
}

/// Counts bits and trains the models.
pub type Counter = BitCount<true>;
/// Counts bits and leaves the models as they are: the price of one choice among several.
pub type Pricer = BitCount<false>;

/// The cost in bits of an event, by its probability in steps of 1/4096.
static COST: [f32; 4096] = {
    let mut table = [0.0; 4096];
    let mut at = 0;
    while at < 4096 {
        table[at] = (-logarithm((at as f64 + 0.5) / 4096.0) * std::f64::consts::LOG2_E) as f32;
        at += 1;
    }
    table
};

impl<const ADAPTS: bool> Coder for BitCount<ADAPTS> {
    const ADAPTS: bool = ADAPTS;

    #[inline]
    fn code(&mut self, chance: u16, bit: bool) -> bool {
        self.bits += COST[usize::from(if bit { chance } else { !chance }) >> 4];
        bit
    }

    fn spent(&self) -> f64 {
        self.bits.into()
    }

    #[inline]
    fn raw(&mut self, count: u32, value: u32) -> u32 {
        self.bits += count as f32;
        (u64::from(value) & ((1 << count) - 1)) as u32
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn decisions_come_back_at_their_information_content(
            decisions in prop::collection::vec((prop_oneof![1u16.., Just(1), Just(u16::MAX)], any::<bool>()), 0..400)
        ) {
            let mut writer = Writer::default();
            let mut information = 0.0;
            for &(chance, bit) in &decisions {
                writer.code(chance, bit);
                let p = f64::from(chance) / 65536.0;
                information -= if bit { p } else { 1.0 - p }.log2();
            }
            prop_assert!((writer.spent() - information).abs() < 1.0);
            let bytes = writer.finish();
            prop_assert!(bytes.len() as f64 <= information / 8.0 + 1.2);
            let mut reader = Reader::new(&bytes);
            for &(chance, bit) in &decisions {
                prop_assert_eq!(reader.code(chance, false), bit);
            }
        }

        #[test]
        fn uniform_values_cost_their_logarithm(count in 1u32..100_000, pick: u32) {
            let mut writer = Writer::default();
            writer.uniform(count, pick % count);
            prop_assert!((writer.spent() - f64::from(count).log2()).abs() < 0.01);
            prop_assert_eq!(Reader::new(&writer.finish()).uniform(count, 0), pick % count);
        }
    }
}
