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

/// Up to four boxes.
pub(super) struct Node {
    /// For each axis, the children's low and high sides.
    sides: [[f32x4; 2]; 3],
    /// A node's index, or the complement of a solid's.
    children: [i32; 4],
}

impl Node {
    fn new(children: &[Item]) -> Self {
        // A spare lane holds a box turned inside out, which no ray enters.
        let lanes = |side: &dyn Fn(&Bounds) -> f32, spare| {
            f32x4::from_array(std::array::from_fn(|lane| {
                children.get(lane).map_or(spare, |child| side(&child.1))
            }))
        };
        Self {
            sides: [0, 1, 2].map(|axis| [lanes(&|b| b.low[axis], 1e9), lanes(&|b| b.high[axis], -1e9)]),
            children: std::array::from_fn(|lane| children.get(lane).unwrap_or(&children[0]).0),
        }
    }
}

/// A ray, laid out to be tried against four boxes at once.
struct Ray {
    origin: Vector,
    direction: Vector,
    /// For each axis: the origin, one over the direction, and which side of a box is passed first.
    axes: [(f32x4, f32x4, usize); 3],
}

impl Ray {
    #[inline(always)]
    fn new(origin: Vector, direction: Vector) -> Self {
        let axis = |i: usize| {
            let pace = 1.0 / if direction[i] == 0.0 { 1e-20 } else { direction[i] };
            (f32x4::splat(origin[i]), f32x4::splat(pace), usize::from(pace < 0.0))
        };
        Self { origin, direction, axes: [axis(0), axis(1), axis(2)] }
    }

    /// The children of `node` whose boxes it enters within `reach`, and how far along it does.
    #[inline(always)]
    fn enters(&self, node: &Node, reach: f32) -> impl Iterator<Item = (i32, f32)> {
        let (mut entry, mut exit) = (f32x4::ZERO, f32x4::splat(reach));
        for (sides, &(origin, pace, first)) in node.sides.iter().zip(&self.axes) {
            entry = entry.fast_max((sides[first] - origin) * pace);
            exit = exit.fast_min((sides[first ^ 1] - origin) * pace);
        }
        let mut entered = entry.simd_le(exit).to_bitmask();
        std::iter::from_fn(move || {
            let lane = (entered != 0).then(|| entered.trailing_zeros() as usize % 4)?;
            entered &= entered - 1;
            Some((node.children[lane], entry.as_array()[lane]))
        })
    }

    /// How far along it meets `solid`, whose box it enters at `entry`, if that is within `reach`.
    #[inline(always)]
    fn meets(&self, solid: &Solid, entry: f32, reach: f32) -> Option<f32> {
        let met = if solid.fills_bounds { Some(entry) } else { solid.meet(self.origin, self.direction) };
        met.filter(|&t| 0.0 < t && t < reach)
    }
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
        self.nodes.push(Node::new(&children));
        (self.nodes.len() as i32 - 1, children.iter().fold(children[0].1, |all, child| all.union(child.1)))
    }

    /// The indices of the solids, roughly from near to far.
    pub fn front_to_back(&self) -> Vec<usize> {
        let (mut order, mut waiting) = (Vec::new(), vec![self.nodes.len() - 1]);
        while let Some(node) = waiting.pop() {
            let children = self.nodes[node].children;
            for (lane, child) in children.into_iter().enumerate() {
                match usize::try_from(child) {
                    _ if lane > 0 && child == children[0] => {}
                    Ok(node) => waiting.push(node),
                    Err(_) => order.push(!child as usize),
                }
            }
        }
        order
    }

    /// The boxes of some solids, for [`nearest_among`](Self::nearest_among).
    pub fn boxes(&self, solids: &[usize]) -> Vec<Node> {
        let items: Vec<Item> =
            solids.iter().map(|&index| (!(index as i32), self.solids[index].bounds)).collect();
        items.chunks(4).map(Node::new).collect()
    }

    /// The nearest of the solids in `boxes` that is on the ray, and the distance to it.
    #[inline]
    pub fn nearest_among(&self, boxes: &[Node], origin: Vector, direction: Vector) -> Option<(usize, f32)> {
        let (ray, mut found, mut nearest) = (Ray::new(origin, direction), None, f32::MAX);
        for node in boxes {
            for (child, entry) in ray.enters(node, nearest) {
                if let Some(t) = ray.meets(&self.solids[!child as usize], entry, nearest) {
                    (found, nearest) = (Some((!child as usize, t)), t);
                }
            }
        }
        found
    }

    /// Whether any solid is on the ray.
    #[inline]
    pub fn blocks(&self, origin: Vector, direction: Vector) -> bool {
        let ray = Ray::new(origin, direction);
        let (mut stack, mut waiting) = ([0; STACK], 1);
        stack[0] = self.nodes.len() as i32 - 1;
        while waiting > 0 {
            waiting -= 1;
            for (child, entry) in ray.enters(&self.nodes[stack[waiting] as usize], f32::MAX) {
                if child >= 0 {
                    stack[waiting] = child;
                    waiting += 1;
                } else if ray.meets(&self.solids[!child as usize], entry, f32::MAX).is_some() {
                    return true;
                }
            }
        }
        false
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
