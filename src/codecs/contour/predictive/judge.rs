//! The chance of a yes: counts under hashed contexts, hints, and the neighbours' votes, weighed by mixers.

use std::hint::select_unpredictable;

use wide::f32x4;

use crate::entropy::mixing::{Logistic, add_scaled, dot, surprise};
use crate::entropy::{Bit, Coder};

const CONTEXTS: usize = 8;
/// The sets of weights that each of the three mixers chooses from.
const SETS: usize = 256;
/// A count follows about this many of its latest answers.
const MEMORY: u8 = 100;

// A set of weights learns fast at first, and slows by a share of what is left with every answer.
const FIRST_RATE: f32 = 0.02;
const LAST_RATE: f32 = 0.004;
const SLOWING: f32 = 0.002;
const GLANCE_RATE: f32 = 0.005;
/// The first weight of counts and hints, and of a glance's one count. Votes start at 0.
const FIRST_WEIGHT: f32 = 0.15;
const FIRST_GLANCE_WEIGHT: f32 = 0.8;
/// What each of the three mixers has to say in the end.
const SHARE: f32 = 0.34;

/// For four bits, low one first: 1 where it is set, else -1.
static VOTES: [f32x4; 16] = {
    let (mut table, mut at) = ([f32x4::ZERO; 16], 0);
    while at < 16 {
        let (mut votes, mut bit) = ([-1.0; 4], 0);
        while bit < 4 {
            votes[bit] += 2.0 * (at >> bit & 1) as f32;
            bit += 1;
        }
        table[at] = f32x4::from_array(votes);
        at += 1;
    }
    table
};

/// How many quads of a mixer's inputs are votes. The four neighbours furthest to the left have none.
const VOTERS: usize = 7;

/// `first`, followed by the votes of a mask of neighbours.
#[inline(always)]
fn with_votes<const QUADS: usize>(first: &[f32x4], voters: u32) -> [f32x4; QUADS] {
    let mut inputs = [f32x4::ZERO; QUADS];
    inputs[..QUADS - VOTERS].copy_from_slice(first);
    for at in 0..VOTERS {
        inputs[QUADS - VOTERS + at] = VOTES[(voters >> (4 + 4 * at) & 15) as usize];
    }
    inputs
}

/// The frequency of yes in one context. From the top: 16 bits of chance in 1/65536 less a half, 8 that tell apart
/// most of the contexts that hash here, and 8 that count the answers. It is a plain number so that a table of them
/// comes zeroed from the system.
type Slot = u32;
const CHECK: Slot = 0xff00;

/// What is known when a question is asked.
pub struct Evidence {
    pub contexts: [u64; CONTEXTS],
    /// Opinions that come from no count.
    pub hints: [f32; 4],
    /// The neighbours that speak for yes.
    pub voters: u32,
    /// The set of weights for each mixer. The first also names the question, which keeps its contexts apart.
    pub sets: [u8; 3],
}

/// The full model.
pub struct Judge {
    slots: Vec<Slot>,
    index_bits: u32,
    /// [`SETS`] for each of the three mixers.
    sets: Vec<Set>,
    /// The weight of the next answer in 1/32768, by how many came before.
    rates: [i32; 256],
    logistic: &'static Logistic,
}

#[derive(Clone, Copy)]
struct Set {
    weights: [f32x4; 3 + VOTERS],
    rate: f32,
}

impl Judge {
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
    pub fn code(&mut self, coder: &mut impl Coder, evidence: &Evidence, yes: bool) -> bool {
        let logistic = self.logistic;
        let salt = (u64::from(evidence.sets[0]) + 256).wrapping_mul(0x2545_f491_4f6c_dd1d);
        let (mut places, mut slots) = ([0; CONTEXTS], [0; CONTEXTS]);
        for at in 0..CONTEXTS {
            let salted = evidence.contexts[at].wrapping_add(salt.wrapping_mul(2 * at as u64 + 1));
            let hash = salted.wrapping_mul(0x9e37_79b9_7f4a_7c15);
            places[at] = (hash >> (64 - self.index_bits)) as usize;
            let (slot, blank) = (self.slots[places[at]], (hash >> 26) as Slot & CHECK);
            slots[at] = select_unpredictable(slot & CHECK == blank, slot, blank);
        }
        let count = |at: usize| Bit::primed((slots[at] >> 16) as u16 ^ 0x8000, slots[at] as u8);
        let counts = |at: usize| logistic.opinions([count(at), count(at + 1), count(at + 2), count(at + 3)]);
        let opinions = with_votes(&[counts(0), counts(4), evidence.hints.into()], evidence.voters);
        let set = |mixer: usize| mixer * SETS + usize::from(evidence.sets[mixer]);
        let mut mixed = [0.0; 3];
        for (mixer, log_odds) in mixed.iter_mut().enumerate() {
            *log_odds = dot(&self.sets[set(mixer)].weights, &opinions);
        }
        let yes = coder.code(logistic.squash((mixed[0] + mixed[1] + mixed[2]) * SHARE), yes);
        for (mixer, &log_odds) in mixed.iter().enumerate() {
            let Set { weights, rate } = &mut self.sets[set(mixer)];
            add_scaled(weights, &opinions, surprise(logistic.squash(log_odds), yes) * *rate);
            *rate += (LAST_RATE - *rate) * SLOWING;
        }
        let goal = i32::from(if yes { i16::MAX } else { i16::MIN });
        for (&place, &slot) in places.iter().zip(&slots) {
            let (chance, seen) = (slot as i32 >> 16, slot as u8);
            let step = ((goal - chance) * self.rates[usize::from(seen)] + (1 << 14)) >> 15;
            self.slots[place] = slot.wrapping_add_signed(step << 16) + Slot::from(seen < MEMORY);
        }
        yes
    }
}

/// A model at a tenth of the cost, for whether a rank is its likeliest: one count and the votes.
pub struct Glance {
    counts: Vec<Bit>,
    sets: [[f32x4; 1 + VOTERS]; 16],
    logistic: &'static Logistic,
}

impl Default for Glance {
    fn default() -> Self {
        let mut weights = [f32x4::ZERO; _];
        weights[0] = f32x4::from_array([FIRST_GLANCE_WEIGHT, 0.0, 0.0, 0.0]);
        Self { counts: vec![Bit::default(); 1 << 12], sets: [weights; 16], logistic: Logistic::tables() }
    }
}

impl Glance {
    /// Calls `ask` with the chance of yes, and learns from the answer it returns.
    #[inline]
    pub fn consult(
        &mut self,
        voters: u32,
        set: usize,
        context: usize,
        hints: [f32; 2],
        ask: impl FnOnce(u16) -> bool,
    ) {
        let (count, weights) = (&mut self.counts[context], &mut self.sets[set]);
        let opinions = with_votes(
            &[f32x4::from_array([self.logistic.opinion(*count), 1.0, hints[0], hints[1]])],
            voters,
        );
        let chance = self.logistic.squash(dot(weights, &opinions));
        let yes = ask(chance);
        add_scaled(weights, &opinions, surprise(chance, yes) * GLANCE_RATE);
        count.learn(yes);
    }
}
