//! The probabilities: logistic regression on a few contexts of each decision, trained ahead and learning as it codes.

use crate::entropy::Coder;
use crate::entropy::mixing::{Logistic, prediction_error};

/// The most contexts that a decision has, and the most values that a context has.
const CONTEXTS: usize = 6;
const VALUES: usize = 256;
pub const WEIGHTS: usize = (Decision::Snaps as usize + 1) * CONTEXTS * VALUES;
/// How sure a weight is at first, how fast that grows, and where it stops.
const SURENESS: [f32; 3] = [20.0, 1.5, 200.0];
/// A stored weight is a signed byte, in steps of this.
pub const WEIGHT_STEP: f32 = 1.0 / 16.0;

#[derive(Clone, Copy)]
pub enum Decision {
    Splits,
    Quarters,
    Columns,
    Inter,
    Angular,
    Smooth,
    Side,
    Turn,
    Bend,
    Blends,
    Sign,
    Candidate,
    Changed,
    Uses,
    Vector,
    Offset,
    Cuts,
    Seed,
    Coded,
    Transform,
    Significant,
    Level,
    Negative,
    Last,
    Crosses,
    Snaps,
}

#[derive(Clone)]
pub struct Model {
    /// Each weight, and how sure it is.
    weights: Vec<[f32; 2]>,
    logistic: &'static Logistic,
    /// The weights and the outcome of each decision, if they are being collected for training.
    #[cfg(feature = "training")]
    pub examples: Option<Vec<(Vec<u16>, bool)>>,
}

impl Model {
    pub fn load(stored: &[u8]) -> Self {
        Self {
            weights: stored.iter().map(|&byte| [f32::from(byte as i8) * WEIGHT_STEP, SURENESS[0]]).collect(),
            logistic: Logistic::tables(),
            #[cfg(feature = "training")]
            examples: None,
        }
    }

    // Inlining speeds up the search, which the small modules lack.
    #[cfg_attr(any(decoder, first_view), inline(never))]
    #[cfg_attr(not(any(decoder, first_view)), inline(always))]
    pub fn bit<C: Coder, const N: usize>(
        &mut self,
        coder: &mut C,
        decision: Decision,
        contexts: [usize; N],
        bit: bool,
    ) -> bool {
        let weights = &mut self.weights[decision as usize * CONTEXTS * VALUES..][..N * VALUES];
        let mut logit = 0.0;
        for (table, context) in contexts.into_iter().enumerate() {
            debug_assert!(context < VALUES);
            logit += weights[table * VALUES + context % VALUES][0];
        }
        let chance = self.logistic.squash(logit);
        let bit = coder.code(chance, bit);
        if C::ADAPTS {
            self.learn(decision, &contexts, chance, bit);
        }
        bit
    }

    /// A step of Newton's method for each weight on its own.
    #[inline(never)]
    fn learn(&mut self, decision: Decision, contexts: &[usize], chance: u16, bit: bool) {
        let place = |(table, context): (usize, &usize)| {
            (decision as usize * CONTEXTS + table) * VALUES + context % VALUES
        };
        let (error, share) = (prediction_error(chance, bit), f32::from(chance) / 65536.0);
        for at in contexts.iter().enumerate().map(place) {
            let [weight, sureness] = &mut self.weights[at];
            *sureness = (*sureness + SURENESS[1] * share * (1.0 - share)).min(SURENESS[2]);
            *weight += error / *sureness;
        }
        #[cfg(feature = "training")]
        if let Some(examples) = &mut self.examples {
            examples.push((contexts.iter().enumerate().map(|pair| place(pair) as u16).collect(), bit));
        }
    }

    /// Codes a number in the bins 0, 1, 2, 3–4, 5–8 and so on. Each context is below 32. Whatever the bytes, the
    /// result is at most 2²⁴.
    #[cfg_attr(any(decoder, first_view), inline(never))]
    #[cfg_attr(not(any(decoder, first_view)), inline)]
    pub fn unsigned<const N: usize>(
        &mut self,
        coder: &mut impl Coder,
        decision: Decision,
        mut contexts: [usize; N],
        value: u32,
    ) -> u32 {
        let (mut bin, mut most) = (0, 0);
        contexts.iter_mut().for_each(|context| *context *= 8);
        while bin < 25 && self.bit(coder, decision, contexts, value > most) {
            contexts.iter_mut().for_each(|context| *context += usize::from(bin < 7));
            (bin, most) = (bin + 1, 1 << bin);
        }
        if bin < 3 {
            return most;
        }
        most / 2 + 1 + coder.raw(bin as u32 - 2, value.wrapping_sub(most / 2 + 1))
    }

    /// Codes a number whose sign has a context of its own.
    pub fn signed<const N: usize>(
        &mut self,
        coder: &mut impl Coder,
        decision: Decision,
        (contexts, sign): ([usize; N], usize),
        value: i32,
    ) -> i32 {
        let size = self.unsigned(coder, decision, contexts, value.unsigned_abs()) as i32;
        let is_negative =
            size > 0 && self.bit(coder, Decision::Sign, [8 * decision as usize + sign], value < 0);
        if is_negative { -size } else { size }
    }
}

/// 0 below 1, then one more for each doubling, up to `count - 1`.
#[inline]
pub fn octave(value: f32, count: usize) -> usize {
    ((value.abs().to_bits() >> 23) as usize).saturating_sub(126).min(count - 1)
}
