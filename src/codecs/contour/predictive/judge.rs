//! The chance of a yes: counts under hashed contexts, hints, and the neighbours' votes, weighed by mixers.

use std::array::from_fn;
use std::hint::select_unpredictable;

use wide::f32x4;

use crate::entropy::mixing::{Mixer, opinion, squash};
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
/// The first weight of counts and hints. Votes start at 0.
const FIRST_WEIGHT: f32 = 0.15;

/// The weight of the next answer in 1/32768, by how many came before.
static RATE: [i32; 256] = {
    let (mut table, mut seen) = ([0; 256], 0);
    while seen < 256 {
        table[seen] = (65_536 / (2 * seen + 3)) as i32;
        seen += 1;
    }
    table
};

/// For four bits, low one first: 1 where it is set, else -1.
static VOTES: [[f32; 4]; 16] = {
    let (mut table, mut at) = ([[0.0; 4]; 16], 0);
    while at < 64 {
        table[at / 4][at % 4] = if (at / 4) >> (at % 4) & 1 == 1 { 1.0 } else { -1.0 };
        at += 1;
    }
    table
};

/// `first`, followed by the votes of the top bits of a mask of neighbours.
#[inline]
fn with_votes<const QUADS: usize>(first: &[[f32; 4]], voters: u32) -> [[f32; 4]; QUADS] {
    from_fn(|at| {
        first.get(at).copied().unwrap_or_else(|| VOTES[(voters >> (32 - 4 * (QUADS - at)) & 15) as usize])
    })
}

#[inline]
fn error(chance: u16, yes: bool) -> f32 {
    f32::from(u8::from(yes)) - f32::from(chance) / 65536.0
}

/// The frequency of yes in one context.
#[derive(Clone, Copy, Default)]
#[repr(align(4))]
struct Slot {
    /// In 1/65536, less a half.
    chance: i16,
    seen: u8,
    /// Tells apart most of the contexts that hash here.
    check: u8,
}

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
    /// Each set of weights, and its learning rate.
    mixers: Vec<[(Mixer<10>, f32); 3]>,
}

impl Judge {
    pub fn new(pixels: usize) -> Self {
        let index_bits = (pixels.ilog2().saturating_sub(1)).clamp(17, 20);
        let mut mixer = Mixer::new(0.0);
        mixer.learn(&from_fn(|at| [f32::from(u8::from(at < 3)); 4]), FIRST_WEIGHT);
        Self {
            slots: vec![Slot::default(); 1 << index_bits],
            index_bits,
            mixers: vec![[(mixer, FIRST_RATE); 3]; SETS],
        }
    }

    #[inline]
    pub fn code(&mut self, coder: &mut impl Coder, evidence: &Evidence, yes: bool) -> bool {
        let salt = (u64::from(evidence.sets[0]) + 256).wrapping_mul(0x2545_f491_4f6c_dd1d);
        let hashes: [u64; CONTEXTS] = from_fn(|at| {
            let salted = evidence.contexts[at].wrapping_add(salt.wrapping_mul(2 * at as u64 + 1));
            salted.wrapping_mul(0x9e37_79b9_7f4a_7c15)
        });
        let places: [usize; CONTEXTS] = from_fn(|at| (hashes[at] >> (64 - self.index_bits)) as usize);
        let slots: [Slot; CONTEXTS] = from_fn(|at| {
            let (slot, check) = (self.slots[places[at]], (hashes[at] >> 34) as u8);
            select_unpredictable(slot.check == check, slot, Slot { check, ..Slot::default() })
        });
        let counts = |from: usize| {
            let count = |at: usize| {
                opinion(Bit::primed(slots[from + at].chance as u16 ^ 0x8000, slots[from + at].seen))
            };
            f32x4::new([count(0), count(1), count(2), count(3)]).to_array()
        };
        let opinions = with_votes(&[counts(0), counts(4), evidence.hints], evidence.voters);
        let mixed: [f32; 3] = from_fn(|at| self.mixers[usize::from(evidence.sets[at])][at].0.mix(&opinions));
        let yes = coder.code(squash((mixed[0] + mixed[1] + mixed[2]) * 0.34), yes);
        for (at, log_odds) in mixed.into_iter().enumerate() {
            let (mixer, rate) = &mut self.mixers[usize::from(evidence.sets[at])][at];
            mixer.learn(&opinions, error(squash(log_odds), yes) * *rate);
            *rate += (LAST_RATE - *rate) * SLOWING;
        }
        let goal = i32::from(if yes { i16::MAX } else { i16::MIN });
        for (&place, &Slot { chance, seen, check }) in places.iter().zip(&slots) {
            let step = ((goal - i32::from(chance)) * RATE[usize::from(seen)] + (1 << 14)) >> 15;
            self.slots[place] = Slot {
                chance: (i32::from(chance) + step) as i16,
                seen: seen + u8::from(seen < MEMORY),
                check,
            };
        }
        yes
    }
}

/// A model at a tenth of the cost, for whether a rank is its likeliest: one count and the votes.
pub struct Glance {
    counts: Vec<Bit>,
    mixers: [Mixer<8>; 16],
}

impl Default for Glance {
    fn default() -> Self {
        let mut mixer = Mixer::new(0.0);
        mixer.learn(&from_fn(|at| [f32::from(u8::from(at == 0)), 0.0, 0.0, 0.0]), 0.8);
        Self { counts: vec![Bit::default(); 1 << 12], mixers: [mixer; 16] }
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
        let (count, mixer) = (&mut self.counts[context], &mut self.mixers[set]);
        let opinions = with_votes(&[[opinion(*count), 1.0, hints[0], hints[1]]], voters);
        let chance = squash(mixer.mix(&opinions));
        let yes = ask(chance);
        mixer.learn(&opinions, error(chance, yes) * GLANCE_RATE);
        count.learn(yes);
    }
}
