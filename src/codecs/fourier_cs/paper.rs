//! The published variant's arithmetic code for the mask and the measurements (the paper's Fig. 1).
//!
//! Its models count and never forget, so the order of the frequencies tells them nothing.

use super::sampling::{Frequencies, Pair};
use crate::entropy::Coder;

/// A measurement's size has at most this many bits.
const MOST_BITS: usize = 30;

/// How often a decision was false, and true.
#[derive(Clone, Copy, Default)]
struct Tally([u64; 2]);

impl Tally {
    /// Krichevsky and Trofimov's estimate: half a count more on either side.
    fn code(&mut self, coder: &mut impl Coder, bit: bool) -> bool {
        let chance = ((2 * self.0[1] + 1) << 16) / (2 * (self.0[0] + self.0[1]) + 2);
        let bit = coder.code(chance.max(1) as u16, bit);
        self.0[usize::from(bit)] += 1;
        bit
    }
}

/// Codes for each pair whether it is among `given`, of which a reader has none, and if so its parts.
pub fn code(
    coder: &mut impl Coder,
    frequencies: &Frequencies,
    given: &[(Pair, [i32; 2])],
) -> Vec<(Pair, [i32; 2])> {
    let (mut given, mut coded) = (given.iter().peekable(), Vec::new());
    let (mut measured, mut longer, mut leading) =
        (Tally::default(), [Tally::default(); MOST_BITS], [Tally::default(); MOST_BITS]);
    for &pair in &frequencies.pairs {
        let own = given.next_if(|(next, _)| next.at() == pair.at());
        // The mean is always measured.
        if pair.at() != (0, 0) && !measured.code(coder, own.is_some()) {
            continue;
        }
        let mut parts = own.map_or([0; 2], |own| own.1);
        for part in &mut parts[..pair.parts(frequencies.grid)] {
            let (mut size, mut length) = (part.unsigned_abs(), 0);
            while length < MOST_BITS && longer[length].code(coder, size >> length != 0) {
                length += 1;
            }
            size = match length.checked_sub(2) {
                Some(rest) => {
                    let second = leading[rest].code(coder, size >> rest & 1 == 1);
                    (2 | u32::from(second)) << rest | coder.raw(rest as u32, size)
                }
                None => length as u32,
            };
            *part = if size != 0 && coder.raw(1, u32::from(*part < 0)) == 1 {
                -(size as i32)
            } else {
                size as i32
            };
        }
        coded.push((pair, parts));
    }
    coded
}
