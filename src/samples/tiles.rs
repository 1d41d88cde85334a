//! Which solids may show in each part of a picture, so that a camera's rays need not search the tree.

use super::Vector;
use super::bvh::{Bounds, Bvh, Node};

/// Tiles across a picture, which makes them 8 pixels wide at the usual width.
const ACROSS: usize = 96;
/// A ray goes up to a third of a pixel from its pixel's centre. The rest allows for rounding.
const MARGIN: f32 = 0.75;

pub(super) struct Tiles {
    /// In pixels.
    side: usize,
    columns: usize,
    boxes: Vec<Vec<Node>>,
}

impl Tiles {
    /// For a picture of `size`. `project` gives the column and row of a point, unless it is behind the camera.
    pub fn new(tree: &Bvh, size: (usize, usize), project: impl Fn(Vector) -> Option<[f32; 2]>) -> Self {
        let side = size.0.div_ceil(ACROSS);
        let counts = [size.0, size.1].map(|pixels| pixels.div_ceil(side));
        let mut solids = vec![Vec::new(); counts[0] * counts[1]];
        for index in tree.front_to_back() {
            let [low, high] = outline(tree.solids[index].bounds, &project);
            let [columns, rows] = [0, 1].map(|axis| {
                let tiles = |pixels: f32| (pixels / side as f32) as usize;
                tiles(low[axis] - MARGIN)..tiles(high[axis] + MARGIN + side as f32).min(counts[axis])
            });
            for row in rows {
                columns.clone().for_each(|column| solids[row * counts[0] + column].push(index));
            }
        }
        Self { side, columns: counts[0], boxes: solids.iter().map(|solids| tree.boxes(solids)).collect() }
    }

    /// The boxes of all that the rays of pixel `(x, y)` may meet.
    #[inline]
    pub fn at(&self, x: usize, y: usize) -> &[Node] {
        &self.boxes[y / self.side * self.columns + x / self.side]
    }
}

/// The top left and bottom right of where a box is seen. One that reaches behind the camera may be anywhere.
fn outline(bounds: Bounds, project: impl Fn(Vector) -> Option<[f32; 2]>) -> [[f32; 2]; 2] {
    let (mut low, mut high) = ([f32::MAX; 2], [f32::MIN; 2]);
    for corner in 0..8 {
        let point = Vector::from_fn(|axis, _| [bounds.low, bounds.high][corner >> axis & 1][axis]);
        let Some(seen) = project(point) else { return [[f32::MIN; 2], [f32::MAX; 2]] };
        (low, high) = ([0, 1].map(|i| low[i].min(seen[i])), [0, 1].map(|i| high[i].max(seen[i])));
    }
    [low, high]
}
