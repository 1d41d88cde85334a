//! A tree of bounding boxes, four to a node, so that a ray is tried against few solids.

use wide::f32x4;

use super::Vector;
use super::shapes::Solid;

/// Room for the children that wait while others are visited: three for each level of the tree.
const STACK: usize = 64;
/// From this level on, solids are split by count, so that the stack holds for 65,536 of them.
const BALANCED_FROM: usize = 12;

#[derive(Clone, Copy)]
pub(super) struct Bounds {
    pub low: Vector,
    pub high: Vector,
}

impl Bounds {
    fn union(self, other: Self) -> Self {
        Self { low: self.low.inf(&other.low), high: self.high.sup(&other.high) }
    }

    fn half_area(self) -> f32 {
        let size = self.high - self.low;
        size.x * size.y + size.y * size.z + size.z * size.x
    }
}

struct Node {
    /// For each axis, the children's low and high sides.
    sides: [[f32x4; 2]; 3],
    /// A node's index, or the complement of a solid's.
    children: [i32; 4],
}

pub(super) struct Bvh {
    pub solids: Vec<Solid>,
    /// The root is last.
    nodes: Vec<Node>,
}

type Item = (i32, Bounds);

impl Bvh {
    /// There are at least two `solids`.
    pub fn new(solids: Vec<Solid>) -> Self {
        let mut items: Vec<Item> = (0..).zip(&solids).map(|(index, solid)| (!index, solid.bounds)).collect();
        let mut tree = Self { solids, nodes: Vec::new() };
        tree.gather(&mut items, 0);
        tree
    }

    fn gather(&mut self, items: &mut [Item], level: usize) -> Item {
        if let [only] = items {
            return *only;
        }
        let quarters = halve(items, level).into_iter().flat_map(|half| halve(half, level));
        let mut children: Vec<Item> =
            quarters.filter(|part| !part.is_empty()).map(|part| self.gather(part, level + 1)).collect();
        // Cameras look along z and the last child is visited first, so near solids rule out far ones.
        children.sort_by(|a, b| b.1.low.z.total_cmp(&a.1.low.z));
        // A spare lane holds a box turned inside out, which no ray enters.
        let lanes = |side: &dyn Fn(&Bounds) -> f32, spare| {
            f32x4::new(std::array::from_fn(|lane| children.get(lane).map_or(spare, |child| side(&child.1))))
        };
        self.nodes.push(Node {
            sides: [0, 1, 2].map(|axis| [lanes(&|b| b.low[axis], 1e9), lanes(&|b| b.high[axis], -1e9)]),
            children: std::array::from_fn(|lane| children.get(lane).unwrap_or(&children[0]).0),
        });
        (self.nodes.len() as i32 - 1, children.iter().fold(children[0].1, |all, child| all.union(child.1)))
    }

    /// The nearest solid on the ray and the distance to it, or with `ANY` the first that is found.
    #[inline]
    pub fn cast<const ANY: bool>(&self, origin: Vector, direction: Vector) -> Option<(usize, f32)> {
        let axis = |i: usize| {
            let pace = 1.0 / if direction[i] == 0.0 { 1e-20 } else { direction[i] };
            (f32x4::splat(origin[i]), f32x4::splat(pace), usize::from(pace < 0.0))
        };
        let axes = [axis(0), axis(1), axis(2)];
        let (mut found, mut nearest) = (None, f32::MAX);
        let (mut stack, mut waiting) = ([0; STACK], 1);
        stack[0] = self.nodes.len() as i32 - 1;
        while waiting > 0 {
            waiting -= 1;
            let node = &self.nodes[stack[waiting] as usize];
            let (mut entry, mut exit) = (f32x4::ZERO, f32x4::splat(nearest));
            for (sides, &(origin, pace, first)) in node.sides.iter().zip(&axes) {
                entry = entry.fast_max((sides[first] - origin) * pace);
                exit = exit.fast_min((sides[first ^ 1] - origin) * pace);
            }
            let mut entered = entry.simd_le(exit).to_bitmask();
            while entered != 0 {
                let lane = entered.trailing_zeros() as usize % 4;
                entered &= entered - 1;
                let (child, entry) = (node.children[lane], entry.as_array()[lane]);
                if child >= 0 {
                    stack[waiting] = child;
                    waiting += 1;
                    continue;
                }
                let solid = &self.solids[!child as usize];
                let met = if solid.fills_bounds { Some(entry) } else { solid.meet(origin, direction) };
                if let Some(t) = met.filter(|&t| 0.0 < t && t < nearest) {
                    (found, nearest) = (Some((!child as usize, t)), t);
                    if ANY {
                        return found;
                    }
                }
            }
        }
        found
    }
}

/// Splits `items` where the surface area heuristic is least.
fn halve(items: &mut [Item], level: usize) -> [&mut [Item]; 2] {
    let sort =
        |items: &mut [Item], axis: usize| items.sort_by(|a, b| a.1.low[axis].total_cmp(&b.1.low[axis]));
    let areas = |items: &mut dyn Iterator<Item = &Item>| -> Vec<f32> {
        let grow = |all: &mut Option<Bounds>, item: &Item| {
            Some(all.insert(all.map_or(item.1, |all| all.union(item.1))).half_area())
        };
        items.scan(None, grow).collect()
    };
    let (count, mut best) = (items.len(), (f32::MAX, 0, items.len() / 2));
    if level < BALANCED_FROM {
        for axis in 0..3 {
            sort(items, axis);
            let (before, after) = (areas(&mut items.iter()), areas(&mut items.iter().rev()));
            for at in 1..count {
                let cost = before[at - 1] * at as f32 + after[count - at - 1] * (count - at) as f32;
                if cost < best.0 {
                    best = (cost, axis, at);
                }
            }
        }
    }
    sort(items, best.1);
    items.split_at_mut(best.2).into()
}
