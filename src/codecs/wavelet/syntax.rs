//! The wavelet model's bitstream: the root's low-pass, then the details level by level.
//!
//! A whole level is known before the next begins, so the low-pass on either side of a node tells much about its detail.

use super::transform::{Node, Point, Steps, children, grid, pyramid, root_level, synthesise};
use crate::depth::Plane;
use crate::entropy::mixing::{Mixer, UNTRAINED, logit};
use crate::entropy::{Bit, Coder};

const CONTEXTS: usize = 8;
/// Every context is below this.
const CONTEXT_VALUES: usize = 343;
/// A detail of up to 255 steps has at most this many bits after its leading one.
const MOST_LENGTH: usize = 7;

// The decisions about a node.
const SIGNIFICANT: usize = 0;
const NONZERO: usize = 1;
const NEGATIVE: usize = 2;
const LONGER: usize = 3;
const DECISIONS: usize = LONGER + MOST_LENGTH;

/// The mixers start at twice the mean of their inputs, which are small at first, and learn slowly.
const FIRST_WEIGHT: f32 = 0.25;
const LEARNING_RATE: f32 = 0.015;

struct Models {
    bits: Vec<[Bit; DECISIONS]>,
    mixers: [Mixer<2>; DECISIONS],
}

impl Models {
    fn decide(
        &mut self,
        coder: &mut impl Coder,
        contexts: &[usize; CONTEXTS],
        decision: usize,
        bit: bool,
    ) -> bool {
        let slots: [usize; CONTEXTS] = std::array::from_fn(|at| at * CONTEXT_VALUES + contexts[at]);
        let inputs = slots.map(|slot| logit(self.bits[slot][decision]));
        let bit = self.mixers[decision].code(coder, &bytemuck::cast(inputs), LEARNING_RATE, bit);
        slots.into_iter().for_each(|slot| self.bits[slot][decision].learn(bit));
        bit
    }

    /// Codes a detail in steps, which is known not to be zero if `certain`.
    fn detail(
        &mut self,
        coder: &mut impl Coder,
        contexts: &[usize; CONTEXTS],
        certain: bool,
        steps: i32,
    ) -> i32 {
        if !certain && !self.decide(coder, contexts, NONZERO, steps != 0) {
            return 0;
        }
        let negative = self.decide(coder, contexts, NEGATIVE, steps < 0);
        let (size, mut length) = (steps.unsigned_abs(), 0);
        while length < MOST_LENGTH && self.decide(coder, contexts, LONGER + length, size >> (length + 1) != 0)
        {
            length += 1;
        }
        let size = (1 << length | coder.raw(length as u32, size)) as i32;
        if negative { -size } else { size }
    }
}

/// A node as the decoder knows it. Until it is coded, `significant` says whether it may be.
#[derive(Clone, Copy, Default)]
struct CodedNode {
    node: Node,
    parent_detail: i16,
    is_second: bool,
}

/// The contexts of the node at `(x, y)`, from those of its level: low-pass all round, details to the left and above.
fn contexts(nodes: &Plane<CodedNode>, level: usize, (x, y): Point, step: i32) -> [usize; CONTEXTS] {
    let own = nodes[(x, y)];
    let low = i32::from(own.node.low);
    let neighbour = |along: isize, across: isize| {
        let (right, down) = if level % 2 == 1 { (along, across) } else { (across, along) };
        let point = (x.wrapping_add_signed(right), y.wrapping_add_signed(down));
        let inside = point.0 < nodes.width() && point.1 < nodes.height();
        if inside { nodes[point].node } else { Node { low: own.node.low, ..Node::default() } }
    };
    let (previous, beside) = (neighbour(-1, 0), neighbour(0, -1));
    let before = synthesise(previous.low.into(), previous.detail.into()).1 - low;
    let after = low - i32::from(neighbour(1, 0).low);
    let parallel = i32::from(beside.detail);
    // The number of bits in twice the value in steps, up to 8.
    let size = |value: i32| (i32::BITS - (2 * value.abs() / step).leading_zeros()).min(8) as usize;
    let coarse = |value: i32| [0, 1, 1, 2, 2, 3, 3, 3, 3][size(value)];
    let signed = |value: i32| if value < 0 { 3 - coarse(value) } else { 3 + coarse(value) };
    let significant = 2 * usize::from(previous.significant) + usize::from(beside.significant);
    // A second child's sibling lies across this level's direction of pairing.
    let sibling = if own.is_second { 1 + usize::from(beside.significant) } else { 0 };
    let sides = [beside, neighbour(0, 1)].map(|side| coarse(i32::from(side.low) - low));
    [
        // The level, and which of the two coded neighbours are significant.
        level.min(20) * 4 + significant,
        // The steps into and out of the node along its axis, and the level.
        (signed(before) * 7 + signed(after)) * 4 + level.min(7) / 2,
        // The detail beside it, and the significant neighbours.
        signed(parallel) * 4 + significant,
        // The whole rise along its axis, and the level.
        size(before + after) * 12 + level.min(11),
        // The steps to either side across its axis, and the larger one along it.
        (sides[0] * 4 + sides[1]) * 4 + coarse(before.abs().max(after.abs())),
        // The parent's detail, whether the sibling is significant, and the level.
        (size(own.parent_detail.into()) * 3 + sibling) * 4 + level.min(3),
        // The detail beside it and the larger step, by size alone.
        size(parallel) * 9 + size(before.abs().max(after.abs())),
        // Both steps and the detail beside it, with their signs.
        (signed(before) * 7 + signed(after)) * 7 + signed(parallel),
    ]
}

/// Writes `map`, whose details are multiples of their steps, or reads one. `visit` sees the level, place and detail
/// of each node that is not flat.
pub fn code(
    coder: &mut impl Coder,
    (size, labels): (Point, usize),
    steps: Steps,
    map: Option<&Plane<u8>>,
    mut visit: impl FnMut(usize, Point, i32),
) -> Plane<u8> {
    let truth = map.map(pyramid);
    let truth = |level: usize, point: Point| truth.as_ref().map_or(Node::default(), |all| all[level][point]);
    let mut models = Models {
        bits: vec![[UNTRAINED; DECISIONS]; CONTEXTS * CONTEXT_VALUES],
        mixers: [Mixer::new(FIRST_WEIGHT); DECISIONS],
    };
    let top = root_level(size);
    let low = coder.uniform(labels as u32, truth(top, (0, 0)).low.into()) as u8;
    let mut nodes = Plane::filled(
        1,
        1,
        CodedNode { node: Node { low, detail: 0, significant: true }, ..CodedNode::default() },
    );
    for level in (1..=top).rev() {
        let ((width, height), step) = (grid(size, level - 1), steps.at(level));
        let mut below = Plane::filled(width, height, CodedNode::default());
        for point in (0..grid(size, level).1).flat_map(|y| (0..grid(size, level).0).map(move |x| (x, y))) {
            let (first, second) = children(level, point, below.size());
            let mut node = nodes[point].node;
            if node.significant && second.is_some() {
                let (contexts, truth) = (contexts(&nodes, level, point, step), truth(level, point));
                node.significant = models.decide(coder, &contexts, SIGNIFICANT, truth.significant);
                if node.significant {
                    let detail =
                        step * models.detail(coder, &contexts, level == 1, i32::from(truth.detail) / step);
                    node.detail = detail.clamp(-255, 255) as i16;
                    visit(level, point, node.detail.into());
                }
                nodes[point].node = node;
            }
            let child = |low: i32, is_second| CodedNode {
                node: Node {
                    low: low.clamp(0, labels as i32 - 1) as u8,
                    detail: 0,
                    significant: node.significant,
                },
                parent_detail: node.detail,
                is_second,
            };
            let (a, b) = synthesise(node.low.into(), node.detail.into());
            below[first] = child(a, false);
            if let Some(second) = second {
                below[second] = child(b, true);
            }
        }
        nodes = below;
    }
    nodes.map(|known| known.node.low)
}
