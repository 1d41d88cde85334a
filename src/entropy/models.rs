//! Adaptive models for decisions, symbols and integers.

use super::Coder;

/// A model stops speeding up its forgetting after this many decisions, and so keeps following the data.
const MEMORY: usize = 255;

/// The weight of the next decision in 1/65536, by how many came before: 1 / (n + 1.5).
static RATE: [u16; MEMORY + 1] = {
    let mut table = [0; MEMORY + 1];
    let mut seen = 0;
    while seen <= MEMORY {
        table[seen] = (131_072 / (2 * seen + 3)) as u16;
        seen += 1;
    }
    table
};

/// The running frequency of one binary decision: 24 bits of probability above an 8-bit count.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Bit(u32);

impl Default for Bit {
    fn default() -> Self {
        Self::primed(1 << 15, 1)
    }
}

impl Bit {
    /// A model that has seen `seen` decisions, true at a rate of `chance / 65536`.
    pub const fn primed(chance: u16, seen: u8) -> Self {
        Self((chance as u32) << 16 | seen as u32)
    }

    /// The probability of true in 1/65536, at least 1.
    #[inline]
    pub fn chance(self) -> u16 {
        ((self.0 >> 16) as u16).max(1)
    }

    /// The probability of true in 1/1024, rounded down.
    #[inline]
    pub fn rough_chance(self) -> usize {
        (self.0 >> 22) as usize
    }

    /// How many decisions it has learnt from, up to 255.
    #[inline]
    pub fn seen(self) -> u8 {
        self.0 as u8
    }

    #[inline]
    pub fn learn(&mut self, bit: bool) {
        let (chance, seen) = (i64::from(self.0 >> 8), self.seen());
        let outcome = if bit { (1 << 24) - 1 } else { 0 };
        let chance = chance + (((outcome - chance) * i64::from(RATE[usize::from(seen)])) >> 16);
        self.0 = (chance as u32) << 8 | u32::from(seen.saturating_add(1));
    }
}

/// One of `N` values, as a balanced tree of adaptive decisions.
#[derive(Debug, Clone, Copy)]
pub struct Symbol<const N: usize>([Bit; N]);

impl<const N: usize> Default for Symbol<N> {
    fn default() -> Self {
        Self([Bit::default(); N])
    }
}

impl<const N: usize> Symbol<N> {
    pub fn code(&mut self, coder: &mut impl Coder, value: usize) -> usize {
        let (mut low, mut high) = (0, N);
        while high - low > 1 {
            let middle = (low + high) / 2;
            if coder.bit(&mut self.0[middle], value >= middle) { low = middle } else { high = middle }
        }
        low
    }
}

/// Integers have at most this many bits, which bounds what damaged bytes can decode to.
const MAX_BITS: usize = 24;

/// An integer below 2²⁴ in Exp-Golomb bins. The bin and the first bit within it are adaptive.
#[derive(Debug, Clone, Copy, Default)]
pub struct Unsigned {
    longer: [Bit; MAX_BITS],
    leading: [Bit; MAX_BITS],
}

impl Unsigned {
    /// Codes `value`. Whatever the bytes, the result is below 2²⁵.
    #[inline]
    pub fn code(&mut self, coder: &mut impl Coder, value: u32) -> u32 {
        let number = value.saturating_add(1);
        let mut length = 0;
        while length < MAX_BITS && coder.bit(&mut self.longer[length], number >> (length + 1) != 0) {
            length += 1;
        }
        let Some(rest) = length.checked_sub(1) else { return 0 };
        let leading = coder.bit(&mut self.leading[rest], number >> rest & 1 == 1);
        ((2 | u32::from(leading)) << rest | coder.raw(rest as u32, number)) - 1
    }
}

/// An integer of either sign: whether it is zero, its sign, then its size.
#[derive(Debug, Clone, Copy, Default)]
pub struct Signed {
    nonzero: Bit,
    negative: Bit,
    size: Unsigned,
}

impl Signed {
    /// Codes `value`, of a size below 2²⁴. Whatever the bytes, the result's is at most 2²⁵.
    #[inline]
    pub fn code(&mut self, coder: &mut impl Coder, value: i32) -> i32 {
        if !coder.bit(&mut self.nonzero, value != 0) {
            return 0;
        }
        let negative = coder.bit(&mut self.negative, value < 0);
        let size = self.size.code(coder, value.unsigned_abs().saturating_sub(1)) as i32 + 1;
        if negative { -size } else { size }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::{Counter, Pricer, Reader, Writer};
    use super::*;
    use crate::testing::seeded;

    fn code_all(coder: &mut impl Coder, values: &[(i32, usize)]) -> Vec<(i32, usize)> {
        let (mut number, mut symbol) = (Signed::default(), Symbol::<5>::default());
        values.iter().map(|&(n, s)| (number.code(coder, n), symbol.code(coder, s))).collect()
    }

    proptest! {
        #![proptest_config(seeded(100))]

        #[test]
        fn values_come_back_and_are_counted_as_written(
            values in prop::collection::vec((prop_oneof![-3..3, -0xff_ffff..0xff_ffff], 0..5usize), 0..200)
        ) {
            let (mut writer, mut counter) = (Writer::default(), Counter::default());
            prop_assert_eq!(&code_all(&mut writer, &values), &values);
            code_all(&mut counter, &values);
            prop_assert!((writer.spent() - counter.spent()).abs() < 1.0 + 0.002 * writer.spent());
            let bytes = writer.finish();
            prop_assert_eq!(code_all(&mut Reader::new(&bytes), &vec![(0, 0); values.len()]), values);
        }
    }

    #[test]
    fn a_model_nears_the_entropy_of_its_source() {
        let (mut model, mut counter) = (Bit::default(), Counter::default());
        (0..10_000).for_each(|at| _ = counter.bit(&mut model, at % 10 == 0));
        let entropy = -(0.1f64 * 0.1f64.log2() + 0.9 * 0.9f64.log2());
        assert!((counter.spent() / 10_000.0 - entropy).abs() < 0.01);
    }

    #[test]
    fn pricing_leaves_the_model_alone() {
        let mut model = Bit::default();
        Pricer::default().bit(&mut model, true);
        assert_eq!(model, Bit::default());
    }
}
