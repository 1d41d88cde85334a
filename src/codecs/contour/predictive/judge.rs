//! The chance of a yes: counts under hashed contexts, mixed in two layers.

use crate::entropy::mixing::{Mixer, opinion, squash};
use crate::entropy::{Bit, Coder};

pub const CONTEXTS: usize = 12;
/// The sets of weights that each mixer of the first layer chooses from.
const SETS: usize = 256;

/// The frequency of yes in one context. `check` tells most other contexts that hash here apart.
#[derive(Clone, Copy, Default)]
struct Slot {
    chance: u16,
    seen: u8,
    check: u8,
}

static RATE: [i32; 256] = {
    let mut table = [0; 256];
    let mut seen = 0;
    while seen < 256 {
        table[seen] = (65_536 / (2 * seen + 3)) as i32;
        seen += 1;
    }
    table
};

/// What is known when a question is asked.
pub struct Evidence {
    pub contexts: [u64; CONTEXTS],
    /// Opinions that come from no count.
    pub hints: [f32; 4],
    /// The set of weights for each mixer.
    pub sets: [u8; 3],
}

pub struct Judge {
    slots: Vec<Slot>,
    index_bits: u32,
    mixers: Vec<(Mixer<4>, f32)>,
    last: Mixer<1>,
}

impl Judge {
    pub fn new(pixels: usize) -> Self {
        let index_bits = (pixels.ilog2() + 1).clamp(16, 22);
        Self {
            slots: vec![Slot::default(); 1 << index_bits],
            index_bits,
            mixers: vec![(Mixer::new(0.12), 0.02); 3 * SETS],
            last: Mixer::new(0.34),
        }
    }

    #[inline]
    pub fn code(&mut self, coder: &mut impl Coder, evidence: &Evidence, yes: bool) -> bool {
        let mut opinions = [evidence.hints; 4];
        let mut places = [0; CONTEXTS];
        for (at, context) in evidence.contexts.iter().enumerate() {
            let hash = (context ^ context >> 29)
                .wrapping_mul(16)
                .wrapping_add(at as u64 + 1)
                .wrapping_mul(0x9e37_79b9_7f4a_7c15);
            places[at] = (hash >> (64 - self.index_bits)) as usize;
            let (slot, check) = (&mut self.slots[places[at]], (hash >> 34) as u8);
            if slot.check != check {
                *slot = Slot { chance: 0, seen: 0, check };
            }
            opinions.as_flattened_mut()[at] = opinion(Bit::primed(slot.chance ^ 0x8000, slot.seen));
        }
        let sets: [usize; 3] = std::array::from_fn(|at| at * SETS + usize::from(evidence.sets[at]));
        let [a, b, c] = sets.map(|set| self.mixers[set].0.mix(&opinions).clamp(-12.0, 12.0));
        let yes = self.last.code(coder, &[[a, b, c, 0.0]], 0.002, yes);
        for (set, log_odds) in sets.into_iter().zip([a, b, c]) {
            let (mixer, boost) = &mut self.mixers[set];
            let error = f32::from(u8::from(yes)) - f32::from(squash(log_odds)) / 65536.0;
            mixer.learn(&opinions, error * *boost);
            *boost += (0.003 - *boost) * 0.004;
        }
        let goal = if yes { 65_535 } else { 0 };
        for place in places {
            let slot = &mut self.slots[place];
            let chance = i32::from(slot.chance ^ 0x8000);
            slot.chance = (chance + (((goal - chance) * RATE[usize::from(slot.seen)] + (1 << 14)) >> 15))
                as u16
                ^ 0x8000;
            slot.seen = slot.seen.saturating_add(1);
        }
        yes
    }
}
