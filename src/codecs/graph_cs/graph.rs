//! A block's graph, the poster's bounds on its coherence, and the greedy search for its edge map.

use wide::u8x16;

use super::basis::{HADAMARD, Pixels};
use crate::codecs::toolkit::sort::sort_few;

/// The links of a 4×4 block that are cut. Link 2p joins pixel p to the one above it and link 2p + 1 to the one
/// on its left, so eight of the 32 lead out of the block. The other 24 are the poster's edge map.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub struct Edges(pub u32);

/// The links with both ends in the block.
pub const INNER: u32 = 0xfdfd_fda8;

/// The two pixels of an inner link.
pub const fn ends(link: usize) -> (usize, usize) {
    (link / 2, link / 2 - if link.is_multiple_of(2) { 4 } else { 1 })
}

/// The positions of the bits that are set.
pub fn each(mut bits: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let at = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        at
    })
}

/// For each Hadamard row, the inner links across which it changes sign.
static SIGN_CHANGES: [u32; 16] = {
    let mut table = [0; 16];
    let mut at = 0;
    while at < 16 * 32 {
        let (row, link) = (at / 32, at % 32);
        if INNER >> link & 1 == 1 && HADAMARD[row][ends(link).0] != HADAMARD[row][ends(link).1] {
            table[row] |= 1 << link;
        }
        at += 1;
    }
    table
};

impl Edges {
    pub fn cuts(self, link: usize) -> bool {
        self.0 >> link & 1 == 1
    }

    /// The pixels at the ends of each inner link that is not cut.
    pub fn links(self) -> impl Iterator<Item = (usize, usize)> {
        each(!self.0 & INNER).map(ends)
    }

    /// Each pixel's group, named by the group's first pixel.
    pub fn groups(self) -> [u8; 16] {
        let mut groups = std::array::from_fn(|pixel| pixel as u8);
        self.links().for_each(|link| join(&mut groups, link));
        groups
    }

    /// Whether some group has no link out of the block.
    pub fn encloses_a_group(self) -> bool {
        let groups = self.groups();
        let open: u32 = each(!self.0 & !INNER).fold(0, |open, link| open | 1 << groups[link / 2]);
        groups.iter().any(|group| open >> group & 1 == 0)
    }

    /// μ_lower and μ_upper, for Hadamard rows of unit length.
    pub fn coherence_bounds(self, groups: &[u8; 16]) -> (f32, f32) {
        let mut sizes = [0u8; 16];
        groups.iter().for_each(|&group| sizes[usize::from(group)] += 1);
        let links = !self.0 & INNER;
        let changes = SIGN_CHANGES.iter().fold(0, |most, row| (row & links).count_ones().max(most));
        // Entries are ±1/4, so a change of sign adds 1/4 to the sum of squares.
        let lower = changes as f32 / 4.0 / (2 * links.count_ones().max(1)) as f32;
        (lower.sqrt(), (f32::from(sizes.into_iter().fold(0, u8::max)) / 16.0).sqrt())
    }
}

fn join(groups: &mut [u8; 16], (a, b): (usize, usize)) {
    let (kept, lost) = (groups[a].min(groups[b]), groups[a].max(groups[b]));
    let all = u8x16::from_array(*groups);
    *groups = all.simd_eq(u8x16::splat(lost)).select(u8x16::splat(kept), all).to_array();
}

/// The poster's cost of an edge map: log₂(1 + μ² Σ aᵢⱼ (xᵢ − xⱼ)² / 2Q²) + km.
#[derive(Debug, Clone, Copy)]
pub struct EdgeCost {
    /// Q.
    pub step: f32,
    /// 2ᵏ: an edge goes unless that multiplies the logarithm's argument by this much.
    pub growth: f32,
    /// Whether μ is the mean of the coherence bounds, or else that of a block without edges.
    pub coherence: bool,
}

/// μ of a block without edges, (√⅛ + 1) / 2.
const PLAIN_COHERENCE: f32 = 0.676_776_7;

impl EdgeCost {
    /// The least difference at which an edge stays in a block that is otherwise flat.
    pub fn least_jump(self) -> f32 {
        self.step * (2.0 * (self.growth - 1.0)).sqrt() / PLAIN_COHERENCE
    }

    /// Starts with an edge wherever pixels differ, then visits the edges from the weakest up and removes each
    /// whose removal lowers the cost.
    pub fn search(self, block: &Pixels) -> Edges {
        let (mut order, mut count, mut edges) = ([(0, 0); 24], 0, Edges(0));
        for link in each(INNER) {
            let jump = block[ends(link).0].abs_diff(block[ends(link).1]);
            if jump > 0 {
                order[count] = (jump, link);
                count += 1;
                edges.0 |= 1 << link;
            }
        }
        sort_few(&mut order[..count], |(jump, _)| jump);
        let (mut groups, mut roughness, mut cost) = (edges.groups(), 0.0, 1.0);
        for &(jump, link) in &order[..count] {
            let (fewer, mut joined) = (Edges(edges.0 ^ 1 << link), groups);
            let rougher = roughness + (jump as f32 / self.step) * (jump as f32 / self.step) / 2.0;
            let mut coherence = PLAIN_COHERENCE;
            if self.coherence {
                join(&mut joined, ends(link));
                let (lower, upper) = fewer.coherence_bounds(&joined);
                coherence = (lower + upper) / 2.0;
            }
            let new_cost = 1.0 + rougher * coherence * coherence;
            if new_cost < cost * self.growth {
                (edges, groups, roughness, cost) = (fewer, joined, rougher, new_cost);
            }
        }
        edges
    }
}
