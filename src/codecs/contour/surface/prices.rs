//! What a turn costs, for the search along contours.

use super::history::{History, SAME_SIDE, STRAIGHT};
use super::network::{Features, Network};
use crate::entropy::{Coder, Pricer};

/// The bits of going straight, to the same side and to the other, by the last 17 steps: a cache of what one
/// network says. It serves every λ.
pub struct Prices(Vec<(u32, [f32; 3])>);

impl Prices {
    const INDEX_BITS: u32 = 14;

    pub fn new() -> Self {
        // No history turns straight back, as one with this key would.
        Self(vec![(2, [0.0; 3]); 1 << Self::INDEX_BITS])
    }

    #[inline]
    pub fn of(&mut self, network: &Network, history: History) -> [f32; 3] {
        // The network is told the steps as turns from the newest, so four headings share a price.
        let key = history.relative() as u32;
        let known = &mut self.0[(key.wrapping_mul(0x9e37_79b9) >> (32 - Self::INDEX_BITS)) as usize];
        if known.0 != key {
            *known = (key, Self::evaluate(network, history));
        }
        known.1
    }

    fn evaluate(network: &Network, history: History) -> [f32; 3] {
        let mut features = Features::NONE;
        history.describe_recent(&mut features);
        let event = network.begin(&features);
        let [straight, same] = [STRAIGHT, SAME_SIDE].map(|output| network.chance(&event, output));
        let bits = |chance, bit| {
            let mut pricer = Pricer::default();
            pricer.code(chance, bit);
            pricer.bits
        };
        let turn = bits(straight, false);
        [bits(straight, true), turn + bits(same, true), turn + bits(same, false)]
    }
}
