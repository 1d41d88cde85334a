//! The chance of a decision: mixers weigh counters under hashed contexts, real features, and a sign for each neighbour.

use std::hint::select_unpredictable;

use wide::f32x4;

use crate::entropy::mixing::{Logistic, add_scaled, dot, prediction_error};
use crate::entropy::{Bit, Coder};

const CONTEXTS: usize = 8;
/// The sets of weights that each of the three mixers chooses from.
const SETS: usize = 256;
/// A counter follows about this many of its latest decisions.
const MEMORY: u8 = 100;

// A set of weights learns fast at first, and slows by a share of what is left with every decision.
const FIRST_RATE: f32 = 0.02;
const LAST_RATE: f32 = 0.004;
const SLOWING: f32 = 0.002;
const FAST_RATE: f32 = 0.005;
/// The first weight of counters and features, and of the fast model's one counter. Signs start at 0.
const FIRST_WEIGHT: f32 = 0.15;
const FIRST_FAST_WEIGHT: f32 = 0.8;
/// The weight of each of the three mixers in the final logit.
const SHARE: f32 = 0.34;

/// For four bits, low one first: 1 where it is set, else -1.
static SIGNS: [f32x4; 16] = {
    let (mut table, mut at) = ([f32x4::ZERO; 16], 0);
    while at < 16 {
        let (mut signs, mut bit) = ([-1.0; 4], 0);
        while bit < 4 {
            signs[bit] += 2.0 * (at >> bit & 1) as f32;
            bit += 1;
        }
        table[at] = f32x4::from_array(signs);
        at += 1;
    }
    table
};

/// How many quads of a mixer's inputs are signs. The four neighbours furthest to the left have none.
const SIGN_QUADS: usize = 7;

/// `first`, followed by the signs of a mask of neighbours.
#[inline(always)]
fn with_signs<const QUADS: usize>(first: &[f32x4], pattern: u32) -> [f32x4; QUADS] {
    let mut inputs = [f32x4::ZERO; QUADS];
    inputs[..QUADS - SIGN_QUADS].copy_from_slice(first);
    for at in 0..SIGN_QUADS {
        inputs[QUADS - SIGN_QUADS + at] = SIGNS[(pattern >> (4 + 4 * at) & 15) as usize];
    }
    inputs
}

/// The counter of one context. From the top: 16 bits of chance in 1/65536 less a half, 8 that tell apart
/// most of the contexts that hash here, and 8 that count the decisions. It is a plain number so that a table of them
/// comes zeroed from the system.
type Slot = u32;
const CHECK: Slot = 0xff00;

/// What the full model is given for one decision.
pub struct Decision {
    pub contexts: [u64; CONTEXTS],
    /// Inputs that come from no counter.
    pub features: [f32; 4],
    /// The mask of the neighbours for which the decision would be true.
    pub pattern: u32,
    /// The set of weights for each mixer. The first also gives the class of decision, which keeps its contexts apart.
    pub sets: [u8; 3],
}

/// Eight counters, four features and the signs, under three mixers.
pub struct FullModel {
    slots: Vec<Slot>,
    index_bits: u32,
    /// [`SETS`] for each of the three mixers.
    sets: Vec<Set>,
    /// The weight of the next decision in 1/32768, by how many came before.
    rates: [i32; 256],
    logistic: &'static Logistic,
}

#[derive(Clone, Copy)]
struct Set {
    weights: [f32x4; 3 + SIGN_QUADS],
    rate: f32,
}

impl FullModel {
    pub fn new(pixels: usize) -> Self {
        let index_bits = (pixels.ilog2().saturating_sub(1)).clamp(17, 20);
        let mut set = Set { weights: [f32x4::ZERO; _], rate: FIRST_RATE };
        set.weights[..3].fill(f32x4::splat(FIRST_WEIGHT));
        Self {
            slots: vec![0; 1 << index_bits],
            index_bits,
            sets: vec![set; 3 * SETS],
            rates: std::array::from_fn(|seen| 65_536 / (2 * seen as i32 + 3)),
            logistic: Logistic::tables(),
        }
    }

    #[inline]
    pub fn code(&mut self, coder: &mut impl Coder, decision: &Decision, bit: bool) -> bool {
        let logistic = self.logistic;
        let salt = (u64::from(decision.sets[0]) + 256).wrapping_mul(0x2545_f491_4f6c_dd1d);
        let (mut places, mut slots) = ([0; CONTEXTS], [0; CONTEXTS]);
        for at in 0..CONTEXTS {
            let salted = decision.contexts[at].wrapping_add(salt.wrapping_mul(2 * at as u64 + 1));
            let hash = salted.wrapping_mul(0x9e37_79b9_7f4a_7c15);
            places[at] = (hash >> (64 - self.index_bits)) as usize;
            let (slot, blank) = (self.slots[places[at]], (hash >> 26) as Slot & CHECK);
            slots[at] = select_unpredictable(slot & CHECK == blank, slot, blank);
        }
        let counter = |at: usize| Bit::primed((slots[at] >> 16) as u16 ^ 0x8000, slots[at] as u8);
        let counters =
            |at: usize| logistic.logits([counter(at), counter(at + 1), counter(at + 2), counter(at + 3)]);
        let inputs = with_signs(&[counters(0), counters(4), decision.features.into()], decision.pattern);
        let set = |mixer: usize| mixer * SETS + usize::from(decision.sets[mixer]);
        let mut logits = [0.0; 3];
        for (mixer, logit) in logits.iter_mut().enumerate() {
            *logit = dot(&self.sets[set(mixer)].weights, &inputs);
        }
        let bit = coder.code(logistic.squash((logits[0] + logits[1] + logits[2]) * SHARE), bit);
        for (mixer, &logit) in logits.iter().enumerate() {
            let Set { weights, rate } = &mut self.sets[set(mixer)];
            add_scaled(weights, &inputs, prediction_error(logistic.squash(logit), bit) * *rate);
            *rate += (LAST_RATE - *rate) * SLOWING;
        }
        let outcome = i32::from(if bit { i16::MAX } else { i16::MIN });
        for (&place, &slot) in places.iter().zip(&slots) {
            let (chance, seen) = (slot as i32 >> 16, slot as u8);
            let step = ((outcome - chance) * self.rates[usize::from(seen)] + (1 << 14)) >> 15;
            self.slots[place] = slot.wrapping_add_signed(step << 16) + Slot::from(seen < MEMORY);
        }
        bit
    }
}

/// A model at a tenth of the cost, for whether a rank is its likeliest: one counter and the signs.
pub struct FastModel {
    counters: Vec<Bit>,
    sets: [[f32x4; 1 + SIGN_QUADS]; 16],
    logistic: &'static Logistic,
}

impl Default for FastModel {
    fn default() -> Self {
        let mut weights = [f32x4::ZERO; _];
        weights[0] = f32x4::from_array([FIRST_FAST_WEIGHT, 0.0, 0.0, 0.0]);
        Self { counters: vec![Bit::default(); 1 << 12], sets: [weights; 16], logistic: Logistic::tables() }
    }
}

impl FastModel {
    /// Calls `code` with the chance of true, and learns from the decision that it returns.
    #[inline]
    pub fn code_with(
        &mut self,
        pattern: u32,
        set: usize,
        context: usize,
        features: [f32; 2],
        code: impl FnOnce(u16) -> bool,
    ) {
        let (counter, weights) = (&mut self.counters[context], &mut self.sets[set]);
        let inputs = with_signs(
            &[f32x4::from_array([self.logistic.logit(*counter), 1.0, features[0], features[1]])],
            pattern,
        );
        let chance = self.logistic.squash(dot(weights, &inputs));
        let bit = code(chance);
        add_scaled(weights, &inputs, prediction_error(chance, bit) * FAST_RATE);
        counter.learn(bit);
    }
}
